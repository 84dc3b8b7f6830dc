//! Answers the core's questions about a parsed file. A place is an attribute, a node or *none*,
//! and what the schema expects there decides how a named node is read.

mod columns;
mod compounds;
mod leaves;
mod place;
mod steps;
mod symbols;

use super::layout::{Layout, name};
use super::options::Settings;
use super::parser::parse;
use super::tables::Tables;
use super::wire::Type;
use crate::base::limits::Meter;
use crate::base::{Prim, Scalar};
use crate::schema::{Choice, Form, Id, Node, Tag};
use crate::wire::walk::Walked;
use crate::wire::{Reference, Source, Variant, Want};
use crate::wire::{Visits, advise_weak};
use crate::{Error, Limits, Result, Schema};
use compounds::SlotContent;
pub(super) use leaves::prim_of;
use place::{PlaceKind, Position};
use symbols::Symbols;

pub(super) struct Reader<'a, 'de> {
    tables: Tables<'de>,
    nodes: &'a [Node],
    layout: &'a Layout,
    settings: &'a Settings,
    symbols: Symbols<'a, 'de>,
    visits: Visits,
    /// The places of the parts of the open compounds, outermost first.
    slots: Vec<Option<Position>>,
    /// The last blob.
    buffer: Vec<u8>,
    root: Position,
}

/// Where a reader of one part of a file starts.
pub(super) enum Start {
    Root,
    /// A node, and the place of one of its members.
    Member(u32, u32),
    /// A member of this node that has no record.
    Null(u32),
}

/// A compound's share of [`Reader::slots`]. Those beyond it belong to compounds inside it, which
/// are done by the time of its next part.
#[derive(Clone, Copy)]
pub(super) struct Open {
    start: usize,
    end: usize,
    parts: SlotContent,
}

impl<'a, 'de> Reader<'a, 'de> {
    #[inline]
    pub(super) fn new(
        settings: &'a Settings,
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &Limits,
        input: &'de [u8],
    ) -> Result<Self> {
        let tables = parse(input)?;
        settings.check_header(&tables.header)?;
        if settings.is_for_coconut {
            super::coconut::check_file(&tables)?;
        }
        let root = if tables.nodes.is_empty() { PlaceKind::NoneNode } else { PlaceKind::Node };
        Ok(Reader {
            root: Position::new(root, 0, 0),
            nodes: schema.nodes(),
            layout,
            settings,
            symbols: Symbols::new(&layout.symbols, tables.strings.len()),
            visits: Visits::new(0..tables.nodes.len(), Meter::reading(limits, input.len())),
            slots: Vec::with_capacity(16),
            buffer: Vec::new(),
            tables,
        })
    }

    /// Moves the root. Its node may be the payload of a variant of its name, or an item of a chain.
    pub(super) fn start_at(
        &mut self,
        start: Start,
        is_payload: bool,
        is_chained: bool,
    ) -> Result<()> {
        match start {
            Start::Root => {}
            Start::Member(node, place) => {
                let index = self.tables.node(node).first + place;
                self.root = Position::member(index, &self.tables.members[index as usize], 0);
            }
            Start::Null(node) => self.root = Position::new(PlaceKind::NoneNode, node, 0),
        }
        if is_payload || is_chained && self.is_link(self.root) {
            self.root = self.follow(self.root)?;
        }
        self.root = if is_payload { self.root.as_payload() } else { self.root };
        self.root = if is_chained { self.root.chained() } else { self.root };
        Ok(())
    }

    /// The variant and the place of its payload, if they are as we write them for a variant that has
    /// no alias, and the node is read for the first time.
    fn usual_variant(&mut self, at: Position, id: Id) -> Option<(usize, Position)> {
        let shape = &self.layout.shapes[id];
        if let Some(attribute) = self.attribute_at(at) {
            let string =
                self.tables.enum_value(attribute.is(Type::Enum).then_some(attribute.data)?);
            let choice =
                shape.values.find(self.symbol(string)).filter(|choice| choice.spelling == 0)?;
            return Some((choice.index, Position::new(PlaceKind::Unit, string, at.depth())));
        }
        let ty = at.is(PlaceKind::Node).then(|| self.type_of(at))?;
        let choice = shape.members.find(ty).filter(|choice| choice.spelling == 0)?;
        (self.nodes[id].parts[choice.index].form != Form::Unit).then_some(())?;
        self.enter_new(at).map(|node| (choice.index, self.variant_payload(node)))
    }

    #[inline(never)]
    fn any_variant(&mut self, at: Position, id: Id) -> Result<(Variant, Position)> {
        match self.choose(at, id)? {
            (Some(choice), payload) => Ok((Variant::Known(choice), payload)),
            (None, name) => Ok((Variant::Unknown((*self.coerce_text(name)?).into()), name)),
        }
    }

    /// The variant and the place of its payload, or the place of the name if there is no such variant.
    fn choose(&mut self, at: Position, id: Id) -> Result<(Option<Choice>, Position)> {
        let (at, shape) = (self.follow(at)?, &self.layout.shapes[id]);
        let (string, names) = match self.pooled(at) {
            Some(string) => (string, &shape.values),
            None if self.node_at(at).is_some_and(|ty| !name::is_reserved(ty)) => {
                (self.tables.node(at.index()).ty, &shape.members)
            }
            None => return self.choose_spelled(at, id),
        };
        let choice = names.find(self.symbol(string));
        let place = match choice {
            None => Position::new(PlaceKind::Name, string, at.depth()),
            Some(choice)
                if at.is(PlaceKind::Attribute)
                    || self.nodes[id].parts[choice.index].form == Form::Unit =>
            {
                Position::new(PlaceKind::Unit, string, at.depth())
            }
            Some(_) => self.variant_payload(at),
        };
        Ok((choice, place))
    }

    /// A variant that is named by text, or by the one key of a `$map`, as a `Value` writes it.
    #[cold]
    fn choose_spelled(&mut self, at: Position, id: Id) -> Result<(Option<Choice>, Position)> {
        let (key, payload) = match self.node_at(at) {
            None if at.is(PlaceKind::Name) => (at, at.read_as(PlaceKind::Unit)),
            Some(name::STR) => {
                (at, Position::new(PlaceKind::Unit, self.tables.node(at.index()).ty, at.depth()))
            }
            Some(name::MAP) => {
                let start = self.slots.len();
                self.columns(at, name::MAP)?;
                let [Some(key), Some(payload)] = self.slots[start..] else {
                    return Err(self.unexpected(at, "one entry, for one variant"));
                };
                (key, payload)
            }
            _ => return Err(self.unexpected(at, "an enum attribute or a variant's node")),
        };
        let node = &self.nodes[id];
        let choice = node.find(&self.text(key, id)?);
        Ok((choice, if choice.is_some() { payload } else { key }))
    }

    /// What a place is to a dynamic position.
    fn tag(&mut self, at: Position, want: Want) -> Result<(Tag, Position)> {
        if want == Want::Option {
            return Ok(match self.node_at(at) {
                _ if self.is_none(at) => (Tag::None, at),
                Some(name::SOME) => (Tag::Some, self.some(at)?),
                // The caller takes any other tag as `Some` and comes back to this place. Entering the
                // node now would make that second visit count as a copy.
                _ => (Tag::Map, at),
            });
        }
        let mut at = self.unbox(at)?;
        if self.is_link(at) {
            match want {
                Want::Any => return Ok((Tag::Map, at.read_as(PlaceKind::LinkIndex))),
                Want::Prim(prim) => return Ok((Tag::Prim(prim), at)),
                _ => at = self.follow(at)?,
            }
        }
        let tag = match (at.kind(), self.node_at(at)) {
            (PlaceKind::NoneHint | PlaceKind::NoneNode, _) if want == Want::Seq => Tag::Seq,
            (PlaceKind::NoneHint | PlaceKind::NoneNode, _) => Tag::None,
            (PlaceKind::Unit, _) | (_, Some(name::UNIT)) => Tag::Unit,
            (PlaceKind::Attribute, _) => match self.tables.members[at.index() as usize].ty() {
                Type::String if want == Want::Bytes => Tag::Bytes,
                ty => prim_of(ty).map_or(Tag::String, Tag::Prim),
            },
            (PlaceKind::LinkIndex, _) => Tag::Prim(Prim::U32),
            (_, None | Some(name::STR)) => Tag::String,
            (_, Some(name::BYTES)) => Tag::Bytes,
            (_, Some(name::I128)) => Tag::Prim(Prim::I128),
            (_, Some(name::U128)) => Tag::Prim(Prim::U128),
            (_, Some(name::SEQ)) => Tag::Seq,
            (_, Some(name::MAP)) => Tag::Map,
            (_, Some(name::SOME)) => return Ok((Tag::Some, self.content(at)?)),
            (_, Some(ty)) if name::is_reserved(ty) => {
                return Err(self.malformed(at, "is of no type that this version knows"));
            }
            (_, Some(_)) => return Ok(self.named_tag(at, want)),
        };
        Ok((tag, at))
    }

    /// What a named node is to a dynamic position.
    fn named_tag(&self, node: Position, want: Want) -> (Tag, Position) {
        let has = |name| self.member(node, name).is_some();
        let is_variant = match want {
            Want::Seq => return (Tag::Seq, node),
            Want::Enum => true,
            _ if node.is_payload() => false,
            Want::Map => has(name::FIRST),
            _ => has(name::FIRST) || has(name::VARIANT),
        };
        (Tag::Map, if is_variant { node.read_as(PlaceKind::Variant) } else { node })
    }

    /// The content of an option that is not *none*.
    #[inline]
    fn some(&mut self, at: Position) -> Result<Position> {
        if self.node_at(at) != Some(name::SOME) {
            return Ok(at);
        }
        let node = self.unbox(at)?;
        self.content(node)
    }
}

/// Only a writer walks a file, to find where its work runs out. `explain` watches the parser.
impl<'de> Walked<'de> for Reader<'_, 'de> {
    const HAS_ENTRIES: bool = false;
}

// These land in code that is generic over the user's types, so debug builds do not inline them.
impl<'de> Source<'de> for Reader<'_, 'de> {
    type At = Position;
    type Open = Open;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<Position> {
        Ok(self.root)
    }

    fn offset(&self, at: Position) -> usize {
        self.offset_of(at)
    }

    fn advise_on_depth(&self, error: Error) -> Error {
        let has_next = |&node: &usize| {
            let next = self.member(Position::new(PlaceKind::Node, node as u32, 0), name::NEXT);
            next.is_some_and(|next| next.is(PlaceKind::Node))
        };
        match self.visits.path().iter().rev().take(4).any(has_next) {
            true => {
                error.advising("or read a list that is joined by `next` as a `Vec` or a `Chain`")
            }
            false => advise_weak(error, self.nodes),
        }
    }

    #[inline]
    fn unit(&mut self, at: Position, _: Id) -> Result<()> {
        if at.is(PlaceKind::Unit) {
            return Ok(());
        }
        let at = self.follow(at)?;
        match self.node_at(at) {
            // A node without fields is declared as a unit struct or a unit variant.
            Some(ty) if ty == name::UNIT || !name::is_reserved(ty) => Ok(()),
            _ => Err(self.unexpected(at, "a unit")),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, at: Position, _: Id, prim: Prim) -> Result<Scalar> {
        match self.attribute_at(at) {
            // The parser has checked each bool, so the offset is never shown.
            Some(it) if Type::of(prim).is_some_and(|ty| it.is(ty)) => {
                let bits = if prim.width() > 4 { self.tables.bits(it) } else { it.data.into() };
                Scalar::from_bits(prim, bits.into(), 0)
            }
            _ => self.coerce_scalar(at, prim),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text(&mut self, at: Position, _: Id) -> Result<Reference<'de, '_, str>> {
        match self.attribute_at(at) {
            Some(it) if it.is(Type::String) => self.pooled_text(at, it.data).map(Reference::Input),
            _ => self.coerce_text(at),
        }
    }

    fn bytes(&mut self, at: Position, _: Id) -> Result<Reference<'de, '_, [u8]>> {
        self.raw_bytes(at)
    }

    #[inline]
    fn option(&mut self, at: Position, id: Id) -> Result<Option<Position>> {
        match self.node_at(at) {
            _ if self.is_none(at) => Ok(None),
            Some(name::UNIT) if self.layout.shapes[id].unit_is_none => Ok(None),
            _ => self.some(at).map(Some),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(&mut self, at: Position, id: Id) -> Result<(Variant, Position)> {
        match self.usual_variant(at, id) {
            Some((index, payload)) => Ok((Variant::Known(Choice::of(index)), payload)),
            None => self.any_variant(at, id),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn dynamic(&mut self, at: Position, _: Id, want: Want) -> Result<(Tag, Position)> {
        match self.attribute_at(at) {
            Some(it) if it.is(Type::String) && matches!(want, Want::Any | Want::String) => {
                Ok((Tag::String, at))
            }
            _ => self.tag(at, want),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, at: Position, id: Id) -> Result<Open> {
        let start = self.slots.len();
        let parts = self.gather(at, id)?;
        Ok(Open { start, end: self.slots.len(), parts })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn len(&self, open: &Open) -> Option<usize> {
        match open.parts {
            SlotContent::Items => Some(open.end - open.start),
            SlotContent::Entries => Some((open.end - open.start) / 2),
            SlotContent::Chunks { len, .. } => Some(len as usize),
            SlotContent::Sparse | SlotContent::Chain => None,
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, open: &mut Open, index: usize) -> Result<Option<Position>> {
        if !matches!(open.parts, SlotContent::Chain | SlotContent::Chunks { .. }) {
            return self.field_at(open, index);
        }
        // The call borrows a copy, or the whole state would be kept in memory.
        let mut copy = *open;
        let item = self.linked_item(&mut copy, index);
        *open = copy;
        item
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_at(&mut self, open: &mut Open, index: usize) -> Result<Option<Position>> {
        self.slots.truncate(open.end);
        Ok(self.slots.get(open.start + index).copied().flatten())
    }

    #[inline]
    fn entry(&mut self, open: &mut Open, index: usize, _: Id) -> Result<Option<[Position; 2]>> {
        Ok(self.field_at(open, 2 * index)?.zip(self.field_at(open, 2 * index + 1)?).map(Into::into))
    }

    fn shared(&mut self, mut at: Position, _: Id) -> Result<(Option<u64>, Position)> {
        if self.node_at(at) == Some(name::BOX) {
            at = self.content(at)?;
        }
        if self.is_link(at) {
            at = self.target(at);
        }
        Ok(match self.node_at(at) {
            Some(name::SHARED) => (Some(at.index().into()), self.content(at)?),
            Some(_) => (Some(at.index().into()), at),
            None => (None, at),
        })
    }

    fn weak(&mut self, at: Position, id: Id) -> Result<Option<(Option<u64>, Position)>> {
        if self.is_none(at) { Ok(None) } else { self.shared(at, id).map(Some) }
    }
}
