//! Maps a value to attributes and nodes. What an option, a variant or a pointer becomes depends
//! on the form of its content, so each waits on a stack until that content is complete.

mod emit;
mod tree;

use super::layout::{Layout, Symbol, escape, name};
use super::options::Settings;
use super::pool::Pool;
use super::wire::{Revision, Type};
use crate::codec::{Label, Prim, Scalar, Sink};
use crate::limits::Meter;
use crate::schema::{self, Choice, Id, Kind, Node, Tag};
use crate::{Error, Limits, Result, Schema};
use tree::{DraftId, Member, NOTHING, Role, Tree};

/// How many distinct string values revision 1 pools. The rest of the pool is left to names.
const POOLED_VALUES: usize = 60_000;

pub(crate) struct Writer<'a> {
    nodes: &'a [Node],
    layout: &'a Layout,
    settings: &'a Settings,
    limits: &'a Limits,
    meter: Meter,
    symbols: Pool,
    /// For revision 1: which symbols have been the value of a string attribute, and how many.
    is_value: Vec<bool>,
    values: usize,
    tree: Tree,
    wrappers: Vec<Wrapper>,
    /// For each object, whether a `Shared` has begun to write it.
    begun: Vec<bool>,
    /// The name of the dynamic struct's field whose value comes next.
    key: Symbol,
}

/// What a complete value is.
#[derive(Clone, Copy)]
enum Form {
    None,
    Node(DraftId),
    Attribute(Type, u64),
}

#[derive(Clone, Copy)]
enum Wrapper {
    Some,
    Variant(Symbol),
    Shared(u32),
}

#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// The name of the member that the value becomes.
    name: Symbol,
    is_field: bool,
    /// How many of [`Writer::wrappers`] wait for it.
    wrappers: u32,
    meaning: Meaning,
    /// The struct or the enum that [`Place::meaning`] speaks of.
    subject: Symbol,
}

/// What the next call stands for, where its schema node does not tell. In a dynamic position
/// structs and variants arrive as maps, and unit variants as strings.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Itself,
    /// It is written already.
    Nothing,
    UnitVariant,
    Struct,
    Field,
    FieldName,
    /// A map of one entry, or that entry. The subject is [`NOTHING`] but for a struct variant.
    Variant,
    VariantEntry,
    MapEntry,
}

impl Place {
    #[inline]
    fn member(name: Symbol, is_field: bool) -> Self {
        Place { name, is_field, wrappers: 0, meaning: Meaning::Itself, subject: NOTHING }
    }

    #[inline]
    fn meaning(self, meaning: Meaning, subject: Symbol) -> Self {
        Place { meaning, subject, ..self }
    }
}

pub(crate) struct Open<'a> {
    at: Place,
    compound: Compound<'a>,
    /// Where its members start among the pending ones.
    base: usize,
}

#[derive(Clone, Copy)]
enum Compound<'a> {
    /// The node type and the names of the fields.
    Struct(Symbol, &'a [Symbol]),
    Seq,
    Chain,
    Map,
    /// Whatever the meaning of its place says.
    Meant,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        settings: &'a Settings,
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &'a Limits,
    ) -> Self {
        Writer {
            nodes: schema.nodes(),
            layout,
            settings,
            limits,
            meter: Meter::writing(limits),
            symbols: layout.symbols.clone(),
            is_value: Vec::new(),
            values: 0,
            tree: Tree::default(),
            wrappers: Vec::new(),
            begun: Vec::new(),
            key: NOTHING,
        }
    }

    /// Makes a complete value a member of the innermost open node.
    #[inline(always)]
    fn put(&mut self, at: Place, form: Form) -> Result<()> {
        let member = match form {
            Form::Attribute(ty, bits) if at.wrappers == 0 => Member::attribute(at.name, ty, bits),
            Form::Node(draft) if at.wrappers == 0 => Member::child(at.name, draft),
            _ => return self.put_wrapped(at, form),
        };
        self.tree.pending.push(member);
        Ok(())
    }

    fn put_wrapped(&mut self, at: Place, mut form: Form) -> Result<()> {
        for _ in 0..at.wrappers {
            if let Some(wrapper) = self.wrappers.pop() {
                form = self.wrap(wrapper, form)?;
            }
        }
        let member = match form {
            Form::None if at.is_field && !self.settings.hints => return Ok(()),
            Form::None if at.is_field => {
                Member::attribute(name::NONE, Type::String, at.name.into())
            }
            _ => self.member(at.name, form)?,
        };
        self.tree.pending.push(member);
        Ok(())
    }

    #[inline]
    fn wrap(&mut self, wrapper: Wrapper, form: Form) -> Result<Form> {
        let draft = match form {
            Form::Node(id) => Some(self.tree.draft(id)),
            _ => None,
        };
        let ty = match (wrapper, draft) {
            (Wrapper::Some, Some(draft)) if draft.ty != name::SOME => return Ok(form),
            (Wrapper::Some, None) if !matches!(form, Form::None) => return Ok(form),
            (Wrapper::Some, _) => name::SOME,
            (Wrapper::Variant(ty), Some(draft)) if draft.role == Role::Struct && draft.ty == ty => {
                draft.role = Role::Nodeset;
                return Ok(form);
            }
            (Wrapper::Variant(ty), _) => ty,
            (Wrapper::Shared(object), Some(draft))
                if draft.ty != name::SOME && draft.object == NOTHING =>
            {
                draft.object = object;
                return Ok(form);
            }
            (Wrapper::Shared(_), _) => name::SHARED,
        };
        let content = self.member(name::FIRST, form)?;
        let node = self.tree.around(ty, Some(content))?;
        if let Wrapper::Shared(object) = wrapper {
            self.tree.draft(node).object = object;
        }
        Ok(Form::Node(node))
    }

    #[inline]
    fn member(&mut self, name: Symbol, form: Form) -> Result<Member> {
        Ok(match form {
            Form::None => Member::child(name, self.tree.around(name::NONE, None)?),
            Form::Node(draft) => Member::child(name, draft),
            Form::Attribute(ty, bits) => Member::attribute(name, ty, bits),
        })
    }

    #[inline]
    fn inside(&mut self, at: Place, wrapper: Wrapper) -> Place {
        self.wrappers.push(wrapper);
        Place { wrappers: at.wrappers + 1, ..at }
    }

    fn string(&mut self, at: Place, value: &str) -> Result<()> {
        let form = match self.pooled(value.as_bytes()) {
            Some(symbol) => {
                self.meter.charge(value.len())?;
                Form::Attribute(Type::String, symbol.into())
            }
            None => Form::Node(self.tree.blob(name::STR, value.as_bytes())?),
        };
        self.put(at, form)
    }

    /// The symbol of a string value, if the pool has room for it.
    #[inline]
    fn pooled(&mut self, value: &[u8]) -> Option<Symbol> {
        if value.len() > u16::MAX.into() {
            return None;
        }
        if self.settings.header.revision != Revision::One {
            return Some(self.symbols.intern(value));
        }
        if self.values == POOLED_VALUES {
            let symbol = self.symbols.find(value)?;
            return self.is_value.get(symbol as usize)?.then_some(symbol);
        }
        let symbol = self.symbols.intern(value);
        self.is_value.resize(self.symbols.len(), false);
        self.values += usize::from(!std::mem::replace(&mut self.is_value[symbol as usize], true));
        Some(symbol)
    }

    /// The symbol of a name that a reader of a dynamic position hands out as a string.
    fn handed_out(&mut self, name: &str) -> Result<Symbol> {
        self.meter.charge(name.len())?;
        Ok(self.symbols.intern(name.as_bytes()))
    }

    fn wide_integer(&mut self, at: Place, ty: Symbol, bits: u128) -> Result<()> {
        let base = self.tree.pending.len();
        self.tree.pending.extend([
            Member::attribute(name::FIRST, Type::Uint64, bits as u64),
            Member::attribute(name::SECOND, Type::Uint64, (bits >> 64) as u64),
        ]);
        let node = self.tree.close(ty, Role::Other, base)?;
        self.put(at, Form::Node(node))
    }

    fn begun(&mut self, object: usize) -> &mut bool {
        if object >= self.begun.len() {
            self.begun.resize(object + 1, false);
        }
        &mut self.begun[object]
    }
}

#[inline]
fn enum_attribute(name: Symbol, value: Symbol) -> Form {
    Form::Attribute(Type::Enum, u64::from(name) << 32 | u64::from(value))
}

impl<'a> Sink for Writer<'a> {
    type At = Place;
    type Open = Open<'a>;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<Place> {
        Ok(Place::member(name::FIRST, false))
    }

    fn finish(mut self) -> Result<Vec<u8>> {
        let root =
            self.tree.pending.pop().ok_or_else(|| Error::mismatch("no value was written"))?;
        let root = self.tree.boxed(root)?;
        let file = emit::emit(&self.tree, root, &self.symbols, self.begun.len(), self.settings)?;
        self.meter.settle(self.limits, file.len())?;
        Ok(file)
    }

    #[inline]
    fn unit(&mut self, at: Place, _: Id) -> Result<()> {
        if at.meaning == Meaning::Nothing {
            return Ok(());
        }
        let node = self.tree.around(name::UNIT, None)?;
        self.put(at, Form::Node(node))
    }

    #[inline(always)]
    fn scalar(&mut self, at: Place, id: Id, value: Scalar) -> Result<()> {
        let bits = value.bits() as u64;
        let (ty, bits) = match value.prim() {
            Prim::I32 if self.layout.shapes[id].wrapped => (Type::Int, bits as i32 as u64),
            Prim::U32 if self.layout.shapes[id].wrapped => (Type::Uint, bits),
            Prim::Bool => (Type::Bool, bits),
            Prim::U8 => (Type::Uint8, bits),
            Prim::U16 => (Type::Uint16, bits),
            Prim::U32 => (Type::Uint32, bits),
            Prim::U64 => (Type::Uint64, bits),
            Prim::I8 => (Type::Int8, bits),
            Prim::I16 => (Type::Int16, bits),
            Prim::I32 => (Type::Int32, bits),
            Prim::I64 => (Type::Int64, bits),
            Prim::F32 => (Type::Float, bits),
            Prim::F64 => (Type::Double, bits),
            Prim::U128 => return self.wide_integer(at, name::U128, value.bits()),
            Prim::I128 => return self.wide_integer(at, name::I128, value.bits()),
            Prim::Char => {
                let letter = value.as_char().unwrap_or_default();
                return self.string(at, letter.encode_utf8(&mut [0; 4]));
            }
        };
        self.put(at, Form::Attribute(ty, bits))
    }

    #[inline]
    fn text(&mut self, at: Place, _: Id, value: &str) -> Result<()> {
        match at.meaning {
            Meaning::Nothing => Ok(()),
            Meaning::FieldName => {
                self.key = self.handed_out(&escape(value))?;
                Ok(())
            }
            Meaning::UnitVariant => {
                let value = self.handed_out(value)?;
                self.put(at, enum_attribute(at.subject, value))
            }
            _ => self.string(at, value),
        }
    }

    fn bytes(&mut self, at: Place, _: Id, value: &[u8]) -> Result<()> {
        let node = self.tree.blob(name::BYTES, value)?;
        self.put(at, Form::Node(node))
    }

    #[inline]
    fn none(&mut self, at: Place, _: Id) -> Result<()> {
        self.put(at, Form::None)
    }

    #[inline]
    fn some(&mut self, at: Place, _: Id) -> Result<Place> {
        Ok(self.inside(at, Wrapper::Some))
    }

    #[inline]
    fn variant(&mut self, at: Place, id: Id, choice: Choice) -> Result<Place> {
        let shape = &self.layout.shapes[id];
        let written = at.meaning(Meaning::Nothing, NOTHING);
        if shape.kind == Kind::Dynamic {
            return match Tag::from_index(choice.index) {
                Tag::None => self.none(at, id).map(|()| written),
                Tag::Some => self.some(at, id),
                _ => Ok(at),
            };
        }
        let form = self.nodes[id].parts[choice.index].form;
        if form == schema::Form::Unit {
            self.put(at, enum_attribute(shape.name, shape.values.symbol(choice)))?;
            return Ok(written);
        }
        let ty = shape.members.symbol(choice);
        let payload = self.inside(at, Wrapper::Variant(ty));
        Ok(if form == schema::Form::Struct {
            payload.meaning(Meaning::Struct, ty)
        } else {
            payload
        })
    }

    #[inline]
    fn open(&mut self, at: Place, id: Id, _: Option<usize>) -> Result<Open<'a>> {
        let shape = &self.layout.shapes[id];
        let compound = match (at.meaning, shape.kind) {
            (Meaning::Itself, Kind::Struct) => Compound::Struct(shape.name, &shape.members.parts),
            (Meaning::Struct, Kind::Struct) => Compound::Struct(at.subject, &shape.members.parts),
            (Meaning::Itself, Kind::Map) => Compound::Map,
            (Meaning::Itself, Kind::Seq) if shape.wrapped => Compound::Chain,
            (Meaning::Itself, _) => Compound::Seq,
            _ => Compound::Meant,
        };
        Ok(Open { at, compound, base: self.tree.pending.len() })
    }

    #[inline]
    fn part(&mut self, open: &mut Open<'a>, index: usize) -> Result<Place> {
        let at = open.at;
        let item = Place::member(name::FIRST, false);
        Ok(match open.compound {
            Compound::Struct(_, fields) => Place::member(fields[index], true),
            Compound::Seq | Compound::Chain => item,
            Compound::Map => item.meaning(Meaning::MapEntry, NOTHING),
            Compound::Meant => match (at.meaning, index) {
                (Meaning::Struct, _) => item.meaning(Meaning::Field, NOTHING),
                (Meaning::Field, 0) => item.meaning(Meaning::FieldName, NOTHING),
                (Meaning::Field, _) => Place::member(self.key, true),
                (Meaning::Variant, _) => at.meaning(Meaning::VariantEntry, at.subject),
                (Meaning::VariantEntry, 0) => item.meaning(Meaning::Nothing, NOTHING),
                (Meaning::VariantEntry, _) if at.subject == NOTHING => {
                    at.meaning(Meaning::Itself, NOTHING)
                }
                (Meaning::VariantEntry, _) => at.meaning(Meaning::Struct, at.subject),
                (_, 0) => item,
                _ => Place::member(name::SECOND, false),
            },
        })
    }

    #[inline]
    fn close(&mut self, Open { at, compound, base }: Open<'a>, _: usize) -> Result<()> {
        let form = match compound {
            Compound::Struct(ty, _) => Form::Node(self.tree.close(ty, Role::Struct, base)?),
            Compound::Seq => Form::Node(self.tree.close_columns(name::SEQ, base, 1)?),
            Compound::Map => Form::Node(self.tree.close_columns(name::MAP, base, 2)?),
            Compound::Chain => self.tree.close_chain(base)?.map_or(Form::None, Form::Node),
            Compound::Meant if at.meaning == Meaning::Struct => {
                if self.settings.type_key {
                    self.meter.charge(self.symbols.get(at.subject).len())?;
                }
                Form::Node(self.tree.close(at.subject, Role::Struct, base)?)
            }
            Compound::Meant => return Ok(()),
        };
        self.put(at, form)
    }

    fn shared(&mut self, at: Place, id: Id, object: usize) -> Result<Option<Place>> {
        if std::mem::replace(self.begun(object), true) {
            return self.weak(at, id, object).map(|()| None);
        }
        Ok(Some(self.inside(at, Wrapper::Shared(object as u32))))
    }

    fn weak(&mut self, at: Place, _: Id, object: usize) -> Result<()> {
        self.begun(object);
        self.put(at, Form::Attribute(Type::Link, object as u64))
    }

    fn label(&mut self, at: Place, label: Label) -> Result<Place> {
        Ok(match label {
            Label::Struct(name) => {
                at.meaning(Meaning::Struct, self.symbols.intern(escape(name).as_bytes()))
            }
            Label::UnitVariant(name) => {
                at.meaning(Meaning::UnitVariant, self.symbols.intern(name.as_bytes()))
            }
            Label::NewtypeVariant(name)
            | Label::TupleVariant(name)
            | Label::StructVariant(name) => {
                let ty = self.handed_out(&escape(name))?;
                let subject = if matches!(label, Label::StructVariant(_)) { ty } else { NOTHING };
                self.inside(at, Wrapper::Variant(ty)).meaning(Meaning::Variant, subject)
            }
        })
    }
}
