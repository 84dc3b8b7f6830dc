//! Maps a value to attributes and nodes.
//!
//! A value always goes to the place that was handed out last, so the writer keeps that place and
//! the open compounds itself, and the core has nothing to carry.

mod emit;
mod place;
mod tree;
mod wrap;

use super::de::Reader;
use super::layout::{Layout, Symbol, escape, name};
use super::options::Settings;
use super::wire::{Revision, Type};
use crate::base::limits::Meter;
use crate::base::pool::Pool;
use crate::base::{Prim, Scalar};
use crate::schema::{self, Choice, Id, Kind, Node, Tag};
use crate::wire::walk;
use crate::wire::{Label, Sink};
use crate::{Error, Limits, Result, Schema};
use place::{Destination, Meaning};
use tree::{Member, NOTHING, Role, Tree};
use wrap::{Form, Wrapper};

/// How many distinct string values revision 1 pools. The rest of the pool is left to names.
const POOLED_VALUES: usize = 60_000;

pub(super) struct Writer<'a> {
    schema: &'a Schema,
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
    at: Destination,
    open: Vec<Open<'a>>,
    wrappers: Vec<Wrapper>,
    /// For each object, whether a `Shared` has begun to write it.
    begun: Vec<bool>,
    /// The name of the dynamic struct's field whose value comes next.
    key: Symbol,
}

struct Open<'a> {
    at: Destination,
    compound: Compound,
    /// The node type of a struct, and the names of its fields.
    ty: Symbol,
    fields: &'a [Symbol],
    /// Where its members start among the pending ones.
    base: usize,
}

#[derive(Clone, Copy)]
enum Compound {
    Struct,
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
        capacity: usize,
    ) -> Self {
        Writer {
            schema,
            nodes: schema.nodes(),
            layout,
            settings,
            limits,
            meter: Meter::writing(limits),
            symbols: layout.symbols.clone(),
            is_value: Vec::new(),
            values: 0,
            tree: Tree::for_file_of(capacity),
            at: Destination::member(name::FIRST, false),
            open: Vec::new(),
            wrappers: Vec::new(),
            begun: Vec::new(),
            key: NOTHING,
        }
    }

    fn string(&mut self, value: &str) -> Result<()> {
        let Some(symbol) = self.pooled(value.as_bytes()) else {
            return self.blob(name::STR, value.as_bytes());
        };
        self.meter.charge(value.len())?;
        self.put(Form::Attribute(Type::String, symbol.into()))
    }

    fn blob(&mut self, ty: Symbol, bytes: &[u8]) -> Result<()> {
        let node = self.tree.blob(ty, bytes)?;
        self.put(Form::Node(node))
    }

    /// Text in a dynamic position that stands for something else.
    fn name(&mut self, name: &str) -> Result<()> {
        match self.at.meaning {
            Meaning::FieldName => self.key = self.handed_out(&escape(name))?,
            Meaning::UnitVariant => {
                let value = self.handed_out(name)?;
                self.put(enum_attribute(self.at.subject, value))?;
            }
            _ => {}
        }
        Ok(())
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
        if symbol as usize >= self.is_value.len() {
            self.is_value.resize(2 * self.symbols.len(), false);
        }
        self.values += usize::from(!std::mem::replace(&mut self.is_value[symbol as usize], true));
        Some(symbol)
    }

    /// The symbol of a name that a reader of a dynamic position hands out as a string.
    fn handed_out(&mut self, name: &str) -> Result<Symbol> {
        self.meter.charge(name.len())?;
        Ok(self.symbols.intern(name.as_bytes()))
    }

    fn wide_integer(&mut self, ty: Symbol, bits: u128) -> Result<()> {
        let base = self.tree.pending.len();
        self.tree.pending.extend([
            Member::attribute(name::FIRST, Type::Uint64, bits as u64),
            Member::attribute(name::SECOND, Type::Uint64, (bits >> 64) as u64),
        ]);
        let node = self.tree.close(ty, Role::Other, base)?;
        self.put(Form::Node(node))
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

// These land in code that is generic over the user's types, so debug builds do not inline them.
impl Sink for Writer<'_> {
    type At = ();
    type Open = ();

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<()> {
        Ok(())
    }

    fn finish(mut self) -> Result<Vec<u8>> {
        let root =
            self.tree.pending.pop().ok_or_else(|| Error::mismatch("no value was written"))?;
        let root = self.tree.boxed(root)?;
        // This has had room for the longest list, and the file is about to need as much.
        self.tree.pending = Vec::new();
        let file = emit::emit(&self.tree, root, &self.symbols, self.begun.len(), self.settings)?;
        self.meter.settle(self.limits, file.len()).map_err(|error| {
            let reader = Reader::new(self.settings, self.schema, self.layout, self.limits, &file);
            walk::locate_overspending(error, reader, self.nodes, self.limits)
        })?;
        Ok(file)
    }

    #[inline]
    fn unit(&mut self, (): (), _: Id) -> Result<()> {
        if self.at.meaning == Meaning::Nothing {
            return Ok(());
        }
        let node = self.tree.around(name::UNIT, None)?;
        self.put(Form::Node(node))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, (): (), id: Id, value: Scalar) -> Result<()> {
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
            Prim::U128 => return self.wide_integer(name::U128, value.bits()),
            Prim::I128 => return self.wide_integer(name::I128, value.bits()),
            Prim::Char => {
                let letter = value.as_char().unwrap_or_default();
                return self.string(letter.encode_utf8(&mut [0; 4]));
            }
        };
        self.put(Form::Attribute(ty, bits))
    }

    #[inline]
    fn text(&mut self, (): (), _: Id, value: &str) -> Result<()> {
        match self.at.meaning {
            Meaning::Nothing | Meaning::FieldName | Meaning::UnitVariant => self.name(value),
            _ => self.string(value),
        }
    }

    fn bytes(&mut self, (): (), _: Id, value: &[u8]) -> Result<()> {
        self.blob(name::BYTES, value)
    }

    #[inline]
    fn none(&mut self, (): (), _: Id) -> Result<()> {
        self.put(Form::None)
    }

    #[inline]
    fn some(&mut self, (): (), _: Id) -> Result<()> {
        self.inside(Wrapper::Some);
        Ok(())
    }

    fn variant(&mut self, (): (), id: Id, choice: Choice) -> Result<()> {
        let shape = &self.layout.shapes[id];
        if shape.kind == Kind::Dynamic {
            return self.tag((), id, Tag::from_index(choice.index));
        }
        let form = self.nodes[id].parts[choice.index].form;
        if form == schema::Form::Unit {
            self.at.meaning = Meaning::Nothing;
            return self.put(enum_attribute(shape.name, shape.values.symbol(choice)));
        }
        let ty = shape.members.symbol(choice);
        self.inside(Wrapper::Variant(ty));
        if form == schema::Form::Struct {
            self.at.mean(Meaning::Struct, ty);
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tag(&mut self, (): (), id: Id, tag: Tag) -> Result<()> {
        match tag {
            Tag::None => self.put(Form::None).map(|()| self.at.meaning = Meaning::Nothing),
            Tag::Some => self.some((), id),
            _ => Ok(()),
        }
    }

    fn open(&mut self, (): (), id: Id, _: Option<usize>) -> Result<()> {
        let (shape, Destination { name, is_field, wrappers, meaning, subject }) =
            (&self.layout.shapes[id], self.at);
        let compound = match (meaning, shape.kind) {
            (Meaning::Itself | Meaning::Struct, Kind::Struct) => Compound::Struct,
            (Meaning::Itself, Kind::Map) => Compound::Map,
            (Meaning::Itself, Kind::Seq) if shape.wrapped => Compound::Chain,
            (Meaning::Itself, _) => Compound::Seq,
            _ => Compound::Meant,
        };
        self.open.push(Open {
            at: Destination { name, is_field, wrappers, meaning, subject },
            compound,
            ty: if meaning == Meaning::Struct { subject } else { shape.name },
            fields: &shape.members.parts,
            base: self.tree.pending.len(),
        });
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, (): &mut (), index: usize) -> Result<()> {
        let open = self.open.last().expect("a part belongs to an open compound");
        match open.compound {
            Compound::Struct => self.at = Destination::member(open.fields[index], true),
            Compound::Seq | Compound::Chain => self.at = Destination::member(name::FIRST, false),
            Compound::Map | Compound::Meant => self.at = open.at.meant_part(index, self.key),
        }
        Ok(())
    }

    fn close(&mut self, (): (), _: usize) -> Result<()> {
        let Open { at, compound, ty, base, .. } = self.open.pop().expect("a compound is open");
        (self.at.name, self.at.is_field, self.at.wrappers) = (at.name, at.is_field, at.wrappers);
        let node = match compound {
            Compound::Struct => self.tree.close(ty, Role::Struct, base)?,
            Compound::Seq => self.tree.close_columns(name::SEQ, base, 1)?,
            Compound::Map => self.tree.close_columns(name::MAP, base, 2)?,
            Compound::Chain => match self.tree.close_chain(base)? {
                Some(first) => first,
                None => return self.put(Form::None),
            },
            Compound::Meant if at.meaning == Meaning::Struct => {
                if self.settings.type_key {
                    self.meter.charge(self.symbols.get(ty).len())?;
                }
                self.tree.close(ty, Role::Struct, base)?
            }
            Compound::Meant => return Ok(()),
        };
        self.put(Form::Node(node))
    }

    /// A node has only the members that are written.
    fn absent(&mut self, (): &mut (), _: usize) -> Result<()> {
        Ok(())
    }

    fn shared(&mut self, (): (), id: Id, object: usize) -> Result<Option<()>> {
        if std::mem::replace(self.begun(object), true) {
            return self.weak((), id, object).map(|()| None);
        }
        self.inside(Wrapper::Shared(object as u32));
        Ok(Some(()))
    }

    fn weak(&mut self, (): (), _: Id, object: usize) -> Result<()> {
        self.begun(object);
        self.put(Form::Attribute(Type::Link, object as u64))
    }

    fn label(&mut self, (): (), label: Label) -> Result<()> {
        let (meaning, subject) = match label {
            Label::Struct(name) => (Meaning::Struct, self.symbols.intern(escape(name).as_bytes())),
            Label::UnitVariant(name) => {
                (Meaning::UnitVariant, self.symbols.intern(name.as_bytes()))
            }
            Label::NewtypeVariant(name)
            | Label::TupleVariant(name)
            | Label::StructVariant(name) => {
                let ty = self.handed_out(&escape(name))?;
                self.inside(Wrapper::Variant(ty));
                (
                    Meaning::Variant,
                    if matches!(label, Label::StructVariant(_)) { ty } else { NOTHING },
                )
            }
        };
        self.at.mean(meaning, subject);
        Ok(())
    }
}
