//! Finds the parts of structs, sequences, tuples and maps, and puts their places into the slots.

use super::Reader;
use super::place::{PlaceKind, Position};
use crate::astbin::layout::{Symbol, name, unescape};
use crate::astbin::tables::Member;
use crate::astbin::wire::Type;
use crate::schema::{Choice, Id, Kind};
use crate::wire::{FieldRow, Source};
use crate::{Error, Result};

/// What the slots of an open compound hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SlotContent {
    /// Items, or the fields of a struct that lacks none.
    Items,
    /// Fields, of which some are absent.
    Sparse,
    /// Each key, then its value.
    Entries,
    /// The state of [`Reader::chain_item`].
    Chain,
    /// The state of [`Reader::chunked_item`], with the number of all items and of those in the nodes
    /// before the one at hand.
    Chunks { len: u32, passed: u32 },
}

impl Reader<'_, '_> {
    pub(super) fn gather(&mut self, at: Position, id: Id) -> Result<SlotContent> {
        let at = self.follow(at)?;
        match (self.layout.shapes[id].kind, self.node_at(at)) {
            (Kind::Struct, Some(ty)) if !name::is_reserved(ty) => self.fields(at, ty, id),
            (Kind::Seq, Some(name::SEQ)) => self.sequence(at),
            (kind, ty) => self.gather_slow(at, id, kind, ty),
        }
    }

    #[inline(never)]
    fn gather_slow(
        &mut self,
        at: Position,
        id: Id,
        kind: Kind,
        ty: Option<Symbol>,
    ) -> Result<SlotContent> {
        match (kind, ty) {
            (Kind::Struct, Some(name::MAP)) => self.fields_of_map(at, id),
            (Kind::Struct, _) => Err(self.unexpected(at, "a struct's node")),
            (Kind::Seq, Some(ty)) if !name::is_reserved(ty) => {
                self.start_chain(at);
                Ok(SlotContent::Chain)
            }
            (Kind::Seq, _) if self.is_none(at) => Ok(SlotContent::Items),
            (Kind::Seq, _) => Err(self.unexpected(at, "a sequence or a chain")),
            (Kind::Map, _) => self.entries(at, id, ty).map(|()| SlotContent::Entries),
            (_, Some(name::SEQ)) => self.tuple(at, id, kind),
            _ => Err(self.unexpected(at, "a `$seq` node")),
        }
    }

    #[inline(always)]
    fn fields(&mut self, at: Position, ty: Symbol, id: Id) -> Result<SlotContent> {
        let shape = &self.layout.shapes[id];
        if self.settings.check_node_types && ty != shape.name && !at.is_payload() {
            return Err(self.unexpected(at, format_args!("a `{}` node", self.nodes[id].label())));
        }
        let mut row = FieldRow::new(&self.nodes[id], &mut self.slots);
        for (index, member) in self.tables.members_of(at.index()) {
            let symbol = self.symbols.of(member.name, &self.tables);
            let (field, place) = match shape.members.find(symbol) {
                Some(_) if is_hidden(at, symbol, member) => continue,
                Some(field) => (field.index, Position::member(index, member, at.depth())),
                None => match self.none_field(symbol, member, id) {
                    Some(field) => (field, Position::new(PlaceKind::NoneHint, index, at.depth())),
                    None if self.nodes[id].closed => {
                        self.refuse_unknown(at, index, member, id)?;
                        continue;
                    }
                    None => continue,
                },
            };
            row.fill(&mut self.slots, field, place)
                .map_err(|e| self.in_field(e, id, field, place))?;
        }
        Ok(if row.is_whole() { SlotContent::Items } else { SlotContent::Sparse })
    }

    /// Refuses a member that gave no field its value, unless it is one of ours or joins a chain.
    #[cold]
    fn refuse_unknown(&self, node: Position, index: u32, member: &Member, id: Id) -> Result<()> {
        let own = self.symbol(member.name);
        let string = none_hint(own, member).unwrap_or(member.name);
        let symbol = self.symbol(string);
        let is_known = self.layout.shapes[id].members.find(symbol).is_some();
        if is_known || name::is_reserved(symbol) || is_hidden(node, own, member) {
            return Ok(());
        }
        let error = self.nodes[id].no_field(unescape(&self.tables.excerpt(string)));
        Err(error.at(self.tables.data_offset(index)))
    }

    /// The field that a member says is *none*, if it is such a hint. To a field of a type that
    /// cannot be *none* a hint means nothing: the field is absent.
    #[inline]
    fn none_field(&self, symbol: Symbol, member: &Member, id: Id) -> Option<usize> {
        let name = self.symbol(none_hint(symbol, member)?);
        let field = self.layout.shapes[id].members.find(name)?.index;
        self.layout.shapes[self.nodes[id].parts[field].node].can_be_none.then_some(field)
    }

    /// A struct that was written as a map with string keys, as one with `flatten` is.
    fn fields_of_map(&mut self, at: Position, id: Id) -> Result<SlotContent> {
        let node = &self.nodes[id];
        let mut row = FieldRow::new(node, &mut self.slots);
        let end = self.slots.len();
        self.columns(at, name::MAP)?;
        for slot in (end..self.slots.len()).step_by(2) {
            let [Some(key), Some(value)] = self.slots[slot..slot + 2] else { continue };
            if let Some(Choice { index, .. }) = node.field(&self.text(key, id)?)? {
                let filled = row.fill(&mut self.slots, index, value);
                filled.map_err(|error| self.in_field(error, id, index, value))?;
            }
        }
        self.slots.truncate(end);
        Ok(SlotContent::Sparse)
    }

    #[cold]
    fn in_field(&self, error: Error, id: Id, index: usize, place: Position) -> Error {
        self.nodes[id].in_part(index, error.at(self.offset_of(place)))
    }

    /// A tuple may be short, since serde can fill its end. An array may not.
    fn tuple(&mut self, at: Position, id: Id, kind: Kind) -> Result<SlotContent> {
        let start = self.slots.len();
        self.columns(at, name::SEQ)?;
        let (found, len) = (self.slots.len() - start, self.nodes[id].fixed_len().unwrap_or(0));
        if found > len || (found < len && kind != Kind::Tuple) {
            let message = format!("the sequence has {found} items, and the type {len}");
            return Err(Error::mismatch(message).at(self.offset_of(at)));
        }
        Ok(SlotContent::Items)
    }

    fn entries(&mut self, at: Position, id: Id, ty: Option<Symbol>) -> Result<()> {
        let is_named = ty.is_some_and(|ty| !name::is_reserved(ty));
        let has_payload = is_named && !at.is_payload() && self.member(at, name::FIRST).is_some();
        let entry = match at.kind() {
            _ if ty == Some(name::MAP) => return self.columns(at, name::MAP),
            kind if kind == PlaceKind::Variant || has_payload => {
                [self.type_name(at), self.variant_payload(at)]
            }
            _ if is_named => {
                self.members_as_entries(at, id);
                return Ok(());
            }
            PlaceKind::LinkIndex => [at.read_as(PlaceKind::LinkKey), at],
            _ => return Err(self.unexpected(at, "a map or a named node")),
        };
        self.slots.extend(entry.map(Some));
        Ok(())
    }

    /// Attributes come first, so that an adjacent tag precedes its content.
    fn members_as_entries(&mut self, node: Position, id: Id) {
        let key = self.nodes[self.nodes[id].inner()].parts[0].node;
        if self.settings.type_key && self.nodes[key].kind == Kind::Dynamic {
            self.slots.extend([node.read_as(PlaceKind::TypeKey), self.type_name(node)].map(Some));
        }
        let (members, depth) = (self.tables.members_of(node.index()), node.depth());
        let children = self.tables.node(node.index()).children as usize;
        for (index, member) in members.clone().skip(children).chain(members.take(children)) {
            let symbol = self.symbol(member.name);
            let (key, value) = match none_hint(symbol, member) {
                Some(field) => (field, Position::new(PlaceKind::NoneHint, index, depth)),
                None if name::is_reserved(symbol) || is_hidden(node, symbol, member) => continue,
                None => (member.name, Position::member(index, member, depth)),
            };
            self.slots.extend([Position::new(PlaceKind::Name, key, depth), value].map(Some));
        }
    }

    fn type_name(&self, node: Position) -> Position {
        Position::new(PlaceKind::Name, self.tables.node(node.index()).ty, node.depth())
    }

    /// The payload of the variant that a named node stands for.
    #[inline(always)]
    pub(super) fn variant_payload(&self, node: Position) -> Position {
        let member = if node.is_payload() { None } else { self.member(node, name::FIRST) };
        member.unwrap_or(node.as_payload())
    }
}

/// Whether a member is the child that joins the items of a chain.
#[inline(always)]
fn is_hidden(node: Position, symbol: Symbol, member: &Member) -> bool {
    symbol == name::NEXT && node.is_chained() && member.is_child()
}

/// The name of the field that a member says is *none*, if it is such a hint.
#[inline(always)]
fn none_hint(symbol: Symbol, member: &Member) -> Option<u32> {
    (symbol == name::NONE && member.is(Type::String)).then_some(member.data)
}
