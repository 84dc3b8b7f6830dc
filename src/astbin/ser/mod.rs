//! Maps a value to attributes and nodes.

mod emit;
mod nodes;
mod place;
mod pools;
mod symbols;
mod tree;
mod wrap;

use super::coconut;
use super::de::Reader;
use super::layout::{Layout, NodeMapping, Symbol, escape, name};
use super::options::Settings;
use super::parser::parse;
use super::wire::Type;
use crate::base::limits::Meter;
use crate::base::{Prim, Scalar};
use crate::schema::{Choice, Form, Id, Kind, Node, Tag};
use crate::wire::{Buffer, EntryIds, Label, Sink, walk};
use crate::{Error, Limits, Result, Schema};
use nodes::{Head, MAX_SYMBOLS, Member};
use place::{At, Meaning};
use symbols::Symbols;
use tree::{CHUNK, Tree};
use wrap::Wrapper;

pub(super) struct Writer<'a> {
    schema: &'a Schema,
    nodes: &'a [Node],
    layout: &'a Layout,
    shapes: &'a [NodeMapping],
    settings: &'a Settings,
    limits: &'a Limits,
    output: Buffer<'a>,
    meter: Meter,
    symbols: Symbols<'a>,
    tree: Tree,
    /// Each with whether the one before it waits for the same value.
    wrappers: Vec<(Wrapper, bool)>,
    /// For each object, whether a `Shared` has begun to write it.
    begun: Vec<bool>,
    /// The name that a [`Meaning`] speaks of, or that of the dynamic field whose value comes next.
    /// A variant has one only if it holds a struct.
    subject: Option<Symbol>,
}

#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    /// Its [`Meaning`] says what the compound stands for, where the schema does not.
    at: At,
    /// The node type: that of a struct, `$seq`, `$map`, or [`CHAIN`].
    ty: Symbol,
    /// The names of a struct's fields.
    fields: &'a [Symbol],
    /// Where its members start among the pending ones.
    base: usize,
    /// The number of the first item that does not fit the node at hand. The full nodes before that
    /// one are the pending members just below `base`. It is 0 for a struct or an entry.
    full: usize,
}

/// In place of a type: the items of a `Chain` have no node round them.
const CHAIN: Symbol = name::MORE;

impl<'a> Writer<'a> {
    #[inline]
    pub(super) fn new(
        settings: &'a Settings,
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &'a Limits,
        output: &'a mut Vec<u8>,
        likely: usize,
    ) -> Self {
        Writer {
            schema,
            nodes: schema.nodes(),
            layout,
            shapes: &layout.shapes,
            settings,
            limits,
            output: Buffer::new(output),
            meter: Meter::writing(limits),
            symbols: Symbols::new(layout, settings.header.revision, likely),
            tree: Tree::for_file_of(likely),
            wrappers: Vec::new(),
            begun: Vec::new(),
            subject: None,
        }
    }

    #[inline(always)]
    fn opened(&self, at: At, ty: Symbol, fields: &'a [Symbol], full: usize) -> Open<'a> {
        Open { at, ty, fields, base: self.tree.pending.len(), full }
    }

    fn string(&mut self, at: At, value: &str) -> Result<()> {
        let Some(symbol) = self.symbols.value(value.as_bytes()) else {
            return self.blob(at, name::STR, value.as_bytes());
        };
        self.meter.charge(value.len())?;
        self.put(at, Type::String, symbol.into())
    }

    #[inline(never)]
    fn blob(&mut self, at: At, ty: Symbol, bytes: &[u8]) -> Result<()> {
        let node = self.tree.blob(ty, bytes)?;
        self.put_node(at, node)
    }

    /// Text in a dynamic position that is a field's name or a variant's, as its [`Meaning`] says.
    #[inline(never)]
    fn meant_text(&mut self, at: At, text: &str) -> Result<()> {
        if at.means(Meaning::FieldName) {
            self.subject = Some(self.handed_out(&escape(text))?);
        } else if at.means(Meaning::UnitVariant) {
            let value = [self.subject(), self.handed_out(text)?];
            self.enum_value(at, value)?;
        } else if !at.means(Meaning::Nothing) {
            self.string(at, text)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn enum_value(&mut self, at: At, value: [Symbol; 2]) -> Result<()> {
        let number = self.symbols.enum_number(value);
        self.put(at, Type::Enum, number.into())
    }

    #[inline]
    fn subject(&self) -> Symbol {
        self.subject.unwrap_or(name::EMPTY)
    }

    /// The symbol of a name that a reader of a dynamic position hands out as a string.
    fn handed_out(&mut self, name: &str) -> Result<Symbol> {
        self.meter.charge(name.len())?;
        Ok(self.symbols.name(name))
    }

    #[inline(never)]
    fn wide_integer(&mut self, at: At, ty: Symbol, bits: u128) -> Result<()> {
        let base = self.tree.pending.len();
        self.tree.pending.extend([
            Member::attribute(name::FIRST, Type::Uint64, bits as u64),
            Member::attribute(name::SECOND, Type::Uint64, (bits >> 64) as u64),
        ]);
        let node = self.tree.close_own(ty, base)?;
        self.put_node(at, node)
    }

    fn begun(&mut self, object: usize) -> &mut bool {
        if object >= self.begun.len() {
            self.begun.resize(object + 1, false);
        }
        &mut self.begun[object]
    }

    /// The place of a part of what is a map only to a dynamic position, or of a map's entry.
    #[inline(always)]
    fn meant_part(&self, of: At, index: usize) -> At {
        match index {
            0 if of.means(Meaning::MapEntry) => At::ITEM,
            _ if of.means(Meaning::MapEntry) => At::VALUE,
            _ => self.dynamic_part(of, index),
        }
    }

    #[inline(never)]
    fn dynamic_part(&self, of: At, index: usize) -> At {
        match index {
            0 if of.means(Meaning::Field) => At::ITEM.meaning(Meaning::FieldName),
            _ if of.means(Meaning::Field) => At::field(self.subject()),
            _ if of.means(Meaning::Variant) => of.meaning(Meaning::VariantEntry),
            0 if of.means(Meaning::VariantEntry) => At::ITEM.meaning(Meaning::Nothing),
            _ if of.means(Meaning::VariantEntry) => {
                of.meaning(if self.subject.is_some() { Meaning::Struct } else { Meaning::Itself })
            }
            _ => At::ITEM.meaning(Meaning::Field),
        }
    }

    /// Makes a node of the rows from `base` on, and leaves it in their place.
    #[cold]
    fn flush(&mut self, ty: Symbol, base: usize) -> Result<()> {
        let node = self.tree.close_chunk(ty, base)?;
        self.tree.pending.push(Member::child(name::MORE, node));
        Ok(())
    }

    fn close_struct(&mut self, at: At, ty: Symbol, base: usize) -> Result<()> {
        let is_nodeset = at.means(Meaning::Nodeset);
        self.tree.nodesets += usize::from(is_nodeset);
        let node = self
            .tree
            .close(Head::new(ty, if is_nodeset { Head::NODESET } else { Head::STRUCT }), base)?;
        self.put_node(at, node)
    }

    fn close_list(&mut self, at: At, ty: Symbol, base: usize, full: usize) -> Result<()> {
        let node = match ty {
            _ if at.means(Meaning::Struct) => {
                if self.settings.type_key {
                    self.meter.charge(self.symbols.get(ty).len())?;
                }
                return self.close_struct(at, ty, base);
            }
            _ if at.means(Meaning::Variant) => return Ok(()),
            CHAIN => match self.tree.close_chain(base)? {
                Some(first) => first,
                None => return self.put_none(at),
            },
            _ if full == CHUNK => self.tree.close_chunk(ty, base)?,
            _ => {
                self.flush(ty, base)?;
                self.tree.join(base + 1 - full / CHUNK)
            }
        };
        self.put_node(at, node)
    }
}

// These land in code that is generic over the user's types, so debug builds do not inline them.
impl<'a> Sink for Writer<'a> {
    type At = At;
    type Open = Open<'a>;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    #[inline]
    fn root(&mut self) -> Result<At> {
        Ok(At::ITEM)
    }

    fn finish(&mut self) -> Result<()> {
        if self.symbols.len() > MAX_SYMBOLS {
            return Err(Error::too_many("AstBin", MAX_SYMBOLS as u64, "distinct strings"));
        }
        let root =
            self.tree.pending.pop().ok_or_else(|| Error::mismatch("no value was written"))?;
        let root = self.tree.boxed(root)?;
        // Free the scratch space before the file is allocated, to keep the peak of memory low.
        self.tree.pending = Vec::new();
        self.symbols.close();
        emit::emit(
            &mut self.tree,
            root,
            &self.symbols,
            self.begun.len(),
            self.settings,
            &mut self.output,
        )?;
        let file = self.output.file();
        if self.settings.is_for_coconut {
            coconut::check_file(&parse(file)?).map_err(Error::without_offset)?;
        }
        self.meter.settle(self.limits, file.len()).map_err(|error| {
            let reader = Reader::new(self.settings, self.schema, self.layout, self.limits, file);
            walk::locate_overspending(error, reader, self.nodes, self.limits)
        })?;
        self.output.keep();
        Ok(())
    }

    #[inline]
    fn unit(&mut self, at: At, _: Id) -> Result<()> {
        if at.means(Meaning::Nothing) {
            return Ok(());
        }
        let node = self.tree.empty(name::UNIT)?;
        self.put_node(at, node)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, at: At, id: Id, value: Scalar) -> Result<()> {
        let bits = value.bits() as u64;
        match (value.prim(), Type::of(value.prim())) {
            (Prim::I32, _) if self.shapes[id].wrapped => {
                self.put(at, Type::Int, bits as i32 as u64)
            }
            (Prim::U32, _) if self.shapes[id].wrapped => self.put(at, Type::Uint, bits),
            (_, Some(ty)) => self.put(at, ty, bits),
            (Prim::U128, _) => self.wide_integer(at, name::U128, value.bits()),
            (Prim::I128, _) => self.wide_integer(at, name::I128, value.bits()),
            _ => self.string(at, value.as_char().unwrap_or_default().encode_utf8(&mut [0; 4])),
        }
    }

    #[inline]
    fn text(&mut self, at: At, _: Id, value: &str) -> Result<()> {
        if at.means(Meaning::Itself) { self.string(at, value) } else { self.meant_text(at, value) }
    }

    fn bytes(&mut self, at: At, _: Id, value: &[u8]) -> Result<()> {
        self.blob(at, name::BYTES, value)
    }

    #[inline]
    fn none(&mut self, at: At, id: Id) -> Result<()> {
        if self.settings.is_for_coconut {
            coconut::check_null(self.nodes, id)?;
        }
        self.put_none(at)
    }

    #[inline]
    fn some(&mut self, at: At, id: Id) -> Result<At> {
        Ok(if self.shapes[id].has_bare_some { at } else { self.inside(at, Wrapper::Some) })
    }

    fn variant(&mut self, at: At, id: Id, choice: Choice) -> Result<At> {
        let shape = &self.shapes[id];
        if shape.kind == Kind::Dynamic {
            return self.tag(at, id, Tag::from_index(choice.index));
        }
        match self.nodes[id].parts[choice.index].form {
            Form::Unit if self.settings.is_for_coconut && !self.nodes[id].is_unit_enum() => {
                return Err(coconut::refusal(
                    "reads a variant without data in a nodeset as a null child; write it `Name {}`",
                ));
            }
            Form::Unit if choice.spelling == 0 => {
                self.put(at, Type::Enum, u64::from(shape.first_value) + choice.index as u64)?
            }
            Form::Unit => self.enum_value(at, [shape.name, shape.values.symbol(choice)])?,
            Form::Struct => {
                self.subject = Some(shape.members.symbol(choice));
                return Ok(at.meaning(Meaning::Nodeset));
            }
            Form::Newtype | Form::Tuple => {
                return Ok(self.inside(at, Wrapper::Variant(shape.members.symbol(choice))));
            }
        }
        Ok(at.meaning(Meaning::Nothing))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tag(&mut self, at: At, _: Id, tag: Tag) -> Result<At> {
        match tag {
            Tag::None => self.put_none(at).map(|()| at.meaning(Meaning::Nothing)),
            Tag::Some => Ok(self.inside(at, Wrapper::Some)),
            _ => Ok(at),
        }
    }

    #[inline]
    fn open(&mut self, at: At, id: Id, len: Option<usize>) -> Result<Open<'a>> {
        match self.shapes[id].kind {
            Kind::Struct => self.open_fields(at, id, 0),
            _ => self.open_items(at, id, len),
        }
    }

    #[inline]
    fn part(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        if open.full == 0 { self.field_at(open, index) } else { self.item_at(open, index) }
    }

    #[inline]
    fn close(&mut self, open: Open<'a>, len: usize) -> Result<()> {
        if open.full == 0 { self.close_fields(open, len) } else { self.close_items(open, len) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_fields(&mut self, at: At, id: Id, _: usize) -> Result<Open<'a>> {
        let shape = &self.shapes[id];
        let (ty, fields) = match at {
            _ if at.means(Meaning::Itself) => (shape.name, &shape.members.parts[..]),
            _ if at.means(Meaning::Nodeset) => (self.subject(), &shape.members.parts[..]),
            _ => (name::EMPTY, &[][..]),
        };
        Ok(self.opened(at, ty, fields, 0))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        Ok(open
            .fields
            .get(index)
            .map_or_else(|| self.meant_part(open.at, index), |&name| At::field(name)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_fields(&mut self, Open { at, ty, base, .. }: Open<'a>, _: usize) -> Result<()> {
        let is_struct = at.means(Meaning::Itself) || at.means(Meaning::Nodeset);
        if is_struct { self.close_struct(at, ty, base) } else { Ok(()) }
    }

    #[inline]
    fn open_items(&mut self, at: At, id: Id, _: Option<usize>) -> Result<Open<'a>> {
        let shape = &self.shapes[id];
        let (ty, full) = match shape.kind {
            _ if !at.means(Meaning::Itself) => (self.subject(), usize::MAX),
            Kind::Map => (name::MAP, CHUNK),
            Kind::Seq if shape.wrapped => (CHAIN, usize::MAX),
            _ => (name::SEQ, CHUNK),
        };
        Ok(self.opened(at, ty, &[], full))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        if index == open.full {
            self.flush(open.ty, open.base)?;
            (open.base, open.full) = (open.base + 1, open.full + CHUNK);
        }
        Ok(match open.ty {
            _ if !open.at.means(Meaning::Itself) => self.dynamic_part(open.at, index),
            name::MAP => At::ITEM.meaning(Meaning::MapEntry),
            _ => At::ITEM,
        })
    }

    #[inline]
    fn close_items(&mut self, open: Open<'a>, _: usize) -> Result<()> {
        self.close_list(open.at, open.ty, open.base, open.full)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text_entry(
        &mut self,
        map: &mut Open<'a>,
        index: usize,
        ids: EntryIds,
        key: &str,
    ) -> Result<(Open<'a>, At)> {
        let entry = self.item_at(map, index)?;
        self.text(self.meant_part(entry, 0), ids.text, key)?;
        Ok((Open { at: entry, ..*map }, self.meant_part(entry, 1)))
    }

    /// A node has only the members that are written.
    fn absent(&mut self, open: &mut Open<'a>, index: usize) -> Result<()> {
        if !self.settings.is_for_coconut {
            return Ok(());
        }
        let is_open = |shape: &NodeMapping| std::ptr::eq(&shape.members.parts[..], open.fields);
        let holder = self.shapes.iter().position(is_open);
        let field = holder.and_then(|holder| self.nodes[holder].child(index));
        field.map_or(Ok(()), |field| coconut::check_null(self.nodes, field))
    }

    fn shared(&mut self, at: At, id: Id, object: usize) -> Result<Option<At>> {
        if std::mem::replace(self.begun(object), true) {
            if self.settings.is_for_coconut {
                return Err(coconut::refusal(
                    "gives a node one owner, and would lose this child; use a `Weak` or a copy",
                ));
            }
            return self.weak(at, id, object).map(|()| None);
        }
        Ok(Some(self.inside(at, Wrapper::Shared(object as u32))))
    }

    fn weak(&mut self, at: At, _: Id, object: usize) -> Result<()> {
        self.begun(object);
        self.put(at, Type::Link, object as u64)
    }

    fn label(&mut self, at: At, label: Label) -> Result<At> {
        let (at, subject) = match label {
            Label::Struct(name) => {
                (at.meaning(Meaning::Struct), Some(self.symbols.name(&escape(name))))
            }
            Label::UnitVariant(name) => {
                (at.meaning(Meaning::UnitVariant), Some(self.symbols.name(name)))
            }
            Label::NewtypeVariant(name)
            | Label::TupleVariant(name)
            | Label::StructVariant(name) => {
                let ty = self.handed_out(&escape(name))?;
                let at = self.inside(at, Wrapper::Variant(ty)).meaning(Meaning::Variant);
                (at, matches!(label, Label::StructVariant(_)).then_some(ty))
            }
        };
        self.subject = subject;
        Ok(at)
    }
}
