//! Reads a file's objects as the schema describes them. Fields are found by name and variants by
//! run-time type; the names of the other types are not looked at.

mod at;
mod catalog;
mod compounds;
mod dynamic;
mod fields;
mod raw;
mod slots;
mod variants;

pub(super) use at::At;
pub(super) use catalog::Catalog;
pub(super) use variants::Chosen;

use super::builtin::{Builtin, Leaf};
use super::known::{Declared, Framework, Known, Ring, survey};
use super::layout::Layout;
use super::parser::parse;
use super::tables::{BodyKind, Tables};
use super::types::ID;
use crate::base::limits::Meter;
use crate::base::{Prim, Scalar};
use crate::schema::{Id, Kind, Node, Tag};
use crate::wire::{Binding, Bindings, Visits, advise_weak};
use crate::wire::{Reference, Source, Variant, Want};
use crate::{Error, Limits, Result, Schema};
use slots::Found;
use std::borrow::Cow;
use variants::Choices;

pub(super) struct Reader<'a, 'de> {
    /// The same as `tables.input`, with the lifetime that a value may borrow for.
    input: &'de [u8],
    pub tables: Tables<'a>,
    /// One for each type of the `tables`.
    known: Cow<'a, [Known]>,
    nodes: &'a [Node],
    /// How many `nodes` the schema has without the payloads of dynamic positions.
    own_nodes: usize,
    layout: &'a Layout,
    /// The slot of each field of a node, counted from the first slot of its object.
    bindings: Bindings<'a, At>,
    choices: Choices<'a>,
    visits: Visits,
    /// The text of the last decimal or GUID in a dynamic position.
    text: String,
    /// The slot to start at.
    pub root: At,
    /// Set if a dynamic position takes a class as the bytes of its fields.
    pub raw_fields: Option<Box<raw::RawFields>>,
}

/// What a reader works out about the types of a file.
type Matches<'a> = (Cow<'a, [Known]>, Bindings<'a, At>, Choices<'a>);

#[derive(Clone, Copy)]
pub(super) struct Open {
    /// The first item. Of a record it has only the offset and the level of the first slot.
    first: At,
    len: usize,
    parts: PartLocator,
}

#[derive(Clone, Copy)]
enum PartLocator {
    /// So many bytes apart.
    Items(usize),
    /// The places of a [`Binding`], and none is absent.
    Fields(usize),
    /// The same, where the file lacks some of the fields.
    SomeFields(usize),
    /// The slots of a type in order. Above its id is the count of items in the tuples round it.
    Tuple(u64),
    /// The items of a `Queue`, by the head and the capacity of its [`Ring`].
    Ring(u64),
}

impl Open {
    #[inline]
    fn record(len: usize, parts: PartLocator) -> Open {
        Open { first: At::NOWHERE, len, parts }
    }

    #[inline]
    fn fields(binding: Binding) -> Open {
        let first = binding.first as usize;
        let parts = if binding.is_whole {
            PartLocator::Fields(first)
        } else {
            PartLocator::SomeFields(first)
        };
        Open::record(binding.len as usize, parts)
    }

    #[inline]
    fn moved(self, offset: u32, level: u32) -> Open {
        Open { first: self.first.moved(offset, level), ..self }
    }
}

impl<'a, 'de: 'a> Reader<'a, 'de> {
    /// Checks the tables of a file. A fault in those comes before one of the `layout`.
    #[inline]
    pub fn for_file(
        input: &'de [u8],
        schema: &'a Schema,
        layout: Result<&'a Layout>,
        limits: &Limits,
    ) -> Result<Self> {
        if let Ok(layout) = layout
            && let Some(catalog) = Catalog::of(schema, layout)
            && let Some(tables) = catalog.parse(input)
        {
            return Ok(Reader::with(input, tables?, catalog.matches(), schema, layout, limits));
        }
        Ok(Reader::new(input, parse(input)?, schema, layout?, limits))
    }

    pub fn new(
        input: &'de [u8],
        tables: Tables<'a>,
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &Limits,
    ) -> Self {
        let types = 0..tables.types.len() as u32 + 1;
        let matches = (survey(&tables).into(), Bindings::new(types.clone()), Choices::new(types));
        Reader::with(input, tables, matches, schema, layout, limits)
    }

    #[inline(always)]
    fn with(
        input: &'de [u8],
        tables: Tables<'a>,
        (known, bindings, choices): Matches<'a>,
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &Limits,
    ) -> Self {
        let visits = Visits::new(0..tables.objects.len() + 1, Meter::reading(limits, input.len()));
        let (nodes, own_nodes, text) = (schema.nodes(), schema.own_nodes().len(), String::new());
        Reader {
            input,
            tables,
            known,
            nodes,
            own_nodes,
            layout,
            bindings,
            choices,
            visits,
            text,
            root: At::ROOT,
            raw_fields: None,
        }
    }

    #[inline(never)]
    fn coerce_scalar(&self, at: At, id: Id, prim: Prim) -> Result<Scalar> {
        let wanted = Leaf::of(&self.nodes[id], prim);
        let at = match (at.declared(), wanted) {
            (Declared::Unknown, _) if prim == Prim::Char && at.size() == 2 => {
                at.declared_as(Declared::Value(Builtin::Char))
            }
            (Declared::Unknown, Leaf::Builtin(builtin))
                if at.size() as usize == builtin.width() =>
            {
                at.declared_as(Declared::Value(builtin))
            }
            (Declared::Unknown, _) if at.size() as usize <= ID => {
                return Err(self.wrong_size(at, id));
            }
            _ => at,
        };
        let found = self.find(at, id)?;
        let fits = |leaf: &Leaf| *leaf == wanted || !(leaf.is_opaque() || wanted.is_opaque());
        let leaf = self.leaf(found).filter(fits).ok_or_else(|| self.misfit(found, id))?;
        self.value(leaf, found)
    }

    /// Null, or any class or struct, is a unit.
    fn check_unit(&self, at: At, id: Id) -> Result<()> {
        if self.is_empty_struct(at) || at.is_reference() && self.reference(at)? == 0 {
            return Ok(());
        }
        match self.find(at, id)? {
            Found { body_kind: BodyKind::Fields(_), .. } => Ok(()),
            found => Err(self.misfit(found, id)),
        }
    }

    /// The slot of a struct without fields is only a type id, and so looks like a reference.
    fn is_empty_struct(&self, at: At) -> bool {
        at.is(Declared::Unknown)
            && at.size() as usize == ID
            && self.tables.struct_in(at.offset() as usize, at.size()).is_some()
    }

    #[inline(never)]
    fn option_slow(&mut self, at: At, id: Id) -> Result<Option<At>> {
        let at = self.uncut(at, id)?;
        if !at.is_reference() {
            return self.nullable(at).map(|content| content.unwrap_or(Some(at)));
        }
        if self.reference(at)? == 0 {
            return Ok(None);
        }
        let (at, inner) = (at.declared_as(Declared::Reference), self.nodes[id].inner());
        let found = self.find(at, id)?;
        if self.can_be_null(inner) && self.framework(found) == Some(Framework::StrongBox) {
            return self.enter(at, found).map(|level| Some(self.field(found, 0, level)));
        }
        Ok(Some(at))
    }

    #[inline]
    fn can_be_null(&self, id: Id) -> bool {
        matches!(self.nodes[id].kind, Kind::Option | Kind::Weak | Kind::Dynamic)
            && !self.layout.outlines[id].is_cut
    }

    /// The identity and the target of a pointer that is not null. A `StrongBox` is not entered:
    /// nothing is to be paid unless the target is read.
    fn pointer(&self, at: At, id: Id) -> Result<(Option<u64>, At)> {
        if !at.is_reference() {
            return Ok((None, at));
        }
        let found = self.find(at, id)?;
        let target = match self.framework(found) {
            Some(Framework::StrongBox) => self.field(found, 0, at.level()),
            _ => at.declared_as(Declared::Reference),
        };
        Ok((Some(found.object.into()), target))
    }
}

impl<'a, 'de: 'a> Source<'de> for Reader<'a, 'de> {
    type At = At;
    type Open = Open;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<At> {
        Ok(self.root)
    }

    fn offset(&self, at: At) -> usize {
        if at.offset() == 0 { self.tables.root } else { at.offset() as usize }
    }

    fn advise_on_depth(&self, error: Error) -> Error {
        advise_weak(error, self.nodes)
    }

    #[inline]
    fn unit(&mut self, at: At, id: Id) -> Result<()> {
        if at.size() == 0 { Ok(()) } else { self.check_unit(at, id) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, at: At, id: Id, prim: Prim) -> Result<Scalar> {
        let is_plain = match prim {
            Prim::Char | Prim::U128 | Prim::I128 => false,
            Prim::U64 | Prim::I64 => self.nodes[id].annotations.is_empty(),
            _ => true,
        };
        let lies_here = at.is(Declared::Unknown) && at.size() as usize == prim.width()
            || at.is(Declared::Value(Builtin::Number(prim)));
        if is_plain && lies_here {
            return Scalar::read(prim, self.tables.input, at.offset() as usize);
        }
        if is_plain
            && at.is(Declared::Reference)
            && let Some((_, entry)) = self.target(at)
            && self.tables.outline(entry.ty).body_kind == BodyKind::Value(Builtin::Number(prim))
        {
            return Scalar::read(prim, self.tables.input, entry.at);
        }
        self.coerce_scalar(at, id, prim)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text(&mut self, at: At, id: Id) -> Result<Reference<'de, '_, str>> {
        match self.target(at) {
            Some((object, entry))
                if matches!(self.tables.outline(entry.ty).body_kind, BodyKind::String) =>
            {
                self.string(object, entry).map(Reference::Buffer)
            }
            _ => self.coerce_text(at, id).map(Reference::Buffer),
        }
    }

    fn bytes(&mut self, at: At, id: Id) -> Result<Reference<'de, '_, [u8]>> {
        if at.is(Declared::Raw) {
            return Ok(Reference::Input(&self.input[at.offset() as usize..][..at.size() as usize]));
        }
        let found = self.find(at, id)?;
        if !self.is_bytes(found) {
            return Err(self.misfit(found, id));
        }
        self.enter(at, found)?;
        Ok(Reference::Input(&self.input[found.offset as usize..][..found.len as usize]))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn option(&mut self, at: At, id: Id) -> Result<Option<At>> {
        let is_simple =
            !self.layout.outlines[id].is_cut && !self.can_be_null(self.nodes[id].inner());
        if !(is_simple && at.is_reference()) {
            return self.option_slow(at, id);
        }
        Ok((self.reference(at)? != 0).then_some(at.declared_as(Declared::Reference)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(&mut self, at: At, id: Id) -> Result<(Variant, At)> {
        match &self.layout.outlines[id].numbers {
            Some((prim, values)) => self.numbered(at, id, *prim, values),
            None => self.by_type(at, id),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dynamic(&mut self, at: At, id: Id, _: Want) -> Result<(Tag, At)> {
        if at.is(Declared::Reference)
            && let Some((_, entry)) = self.target(at)
            && let Some(tag) = self.known(entry.ty).tag
        {
            return Ok((tag, at));
        }
        self.tag(at, id)
    }

    #[inline]
    fn open(&mut self, at: At, id: Id) -> Result<Open> {
        if let Some((object, entry)) = self.target(at)
            && let Some(open) = self.usual_open(entry, id)
        {
            return Ok(open.moved(entry.at as u32, self.enter_object(at, object)?));
        }
        self.open_slow(at, id)
    }

    #[inline]
    fn len(&self, open: &Open) -> Option<usize> {
        (!matches!(open.parts, PartLocator::SomeFields(_))).then_some(open.len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, open: &mut Open, index: usize) -> Result<Option<At>> {
        if index >= open.len {
            return Ok(None);
        }
        match open.parts {
            PartLocator::Fields(first) | PartLocator::SomeFields(first) => {
                let at = self.bindings.entry(first + index);
                Ok((at.size() != 0).then(|| at.within(open.first)))
            }
            PartLocator::Items(stride) => Ok(Some(open.first.moved((index * stride) as u32, 0))),
            PartLocator::Tuple(tuple) => self.tuple_part(open, index, tuple).map(Some),
            PartLocator::Ring(ring) => {
                let ring = Ring { head: ring as u32, len: 0, capacity: (ring >> 32) as u32 };
                Ok(Some(open.first.moved(ring.place(index) as u32 * open.first.size(), 0)))
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_fields(&mut self, at: At, id: Id) -> Result<Open> {
        if let Some((object, entry)) = self.target(at)
            && let Some(binding) = self.class_binding(entry, id)
            && self.visits.enter_new(object as usize, at.level())
        {
            return Ok(Open::fields(binding).moved(entry.at as u32, at.level() + 1));
        }
        self.open_out_of_line(at, id)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_at(&mut self, open: &mut Open, index: usize) -> Result<Option<At>> {
        if let PartLocator::Fields(first) = open.parts
            && index < open.len
        {
            return Ok(Some(self.bindings.entry(first + index).within(open.first)));
        }
        // The call borrows a copy, or the whole state would be kept in memory.
        let mut copy = *open;
        let part = self.part_out_of_line(&mut copy, index);
        *open = copy;
        part
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item_at(&mut self, open: &mut Open, index: usize) -> Result<Option<At>> {
        match open.parts {
            PartLocator::Items(stride) => {
                Ok((index < open.len).then(|| open.first.moved((index * stride) as u32, 0)))
            }
            _ => self.part_out_of_line(open, index),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn entry(&mut self, open: &mut Open, index: usize, entry: Id) -> Result<Option<[At; 2]>> {
        let Some(at) = self.item_at(open, index)? else { return Ok(None) };
        if at.is(Declared::Entry)
            && let [key, value] = self.known(at.size()).places[..]
        {
            return Ok(Some([key, value].map(|half| At::of(half).moved(at.offset(), at.level()))));
        }
        self.entry_slow(at, entry)
    }

    fn shared(&mut self, at: At, id: Id) -> Result<(Option<u64>, At)> {
        let at = self.uncut(at, id)?;
        self.pointer(at, id)
    }

    fn weak(&mut self, at: At, id: Id) -> Result<Option<(Option<u64>, At)>> {
        // The caller comes to a `Weak` twice. Entering the class round it would count as a copy.
        let cut = self.cut(at, id)?;
        let at = cut.map_or(at, |found| self.field(found, 0, at.level()));
        if at.is_reference() && self.reference(at)? == 0 {
            return Ok(None);
        }
        self.pointer(at, id).map(Some)
    }
}
