//! Fits sequences, tuples, maps and structs to a node. The state borrows nothing, so that a
//! serializer which owns its schema can keep it between calls.

use super::Writer;
use super::dynamic::DynamicCompound;
use super::reorder::ReorderBuffer;
use super::variants::Chosen;
use crate::base::prelude::*;
use crate::codec::general::not_one_entry;
use crate::codec::tape::Deferred;
use crate::erased::{Value, capture};
use crate::schema::{Form, Id, Kind, Part, Tag};
use crate::wire::{Depth, Label, Place, Sink};
use crate::{Error, Result};

pub(super) enum Compound<S: Sink> {
    Open(OpenCompound<S>),
    DynamicSeq(DynamicCompound<S>),
    DynamicMap(DynamicCompound<S>),
    Coerced(Box<Coerced<S>>),
    /// It has not started, or a part has failed.
    Closed,
}

/// A compound that the schema has too.
pub(super) struct OpenCompound<S: Sink> {
    pub id: Id,
    pub depth: Depth,
    pub open: S::Open,
    /// The number of parts that the sink has.
    pub next: usize,
    /// The entry of a map, between its key and its value.
    entry: Option<S::Open>,
    pub reorder: Option<Box<ReorderBuffer>>,
    /// The entry and the map to close after this, if it is the payload of a dynamic variant.
    around: Option<Box<[S::Open; 2]>>,
}

/// A compound for which the schema has something else.
pub(super) enum Coerced<S: Sink> {
    Bytes(Place<S::At>, Vec<u8>),
    Unit(Place<S::At>),
    /// A map of one entry for an enum: before the key, after it, and after the value.
    Variant(Place<S::At>),
    Payload(Place<S::At>, String),
    Done,
}

impl<S: Sink> Compound<S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(writer: &mut Writer<'_, S>, place: Place<S::At>, len: Option<usize>) -> Result<Self> {
        let Place { at, id, depth } = place;
        let open = writer.sink.open(at, id, len)?;
        let (entry, reorder, around) = (None, None, None);
        Ok(Compound::Open(OpenCompound { id, depth, open, next: 0, entry, reorder, around }))
    }

    /// Starts a sequence or a tuple.
    #[inline]
    pub fn items(
        writer: &mut Writer<'_, S>,
        place: Place<S::At>,
        hint: Option<usize>,
    ) -> Result<Self> {
        let node = &writer.nodes[place.id];
        match node.kind {
            Kind::Seq => Self::open(writer, place, hint),
            Kind::Array(_) | Kind::Tuple | Kind::Struct => {
                Self::open(writer, place, node.fixed_len())
            }
            _ => Self::coerce_items(writer, place, hint),
        }
    }

    fn coerce_items(
        writer: &mut Writer<'_, S>,
        place: Place<S::At>,
        hint: Option<usize>,
    ) -> Result<Self> {
        let place = writer.peel(place)?;
        match writer.nodes[place.id].kind {
            Kind::Seq | Kind::Array(_) | Kind::Tuple | Kind::Struct => {
                Self::items(writer, place, hint)
            }
            Kind::Dynamic => {
                writer.tag(place, Tag::Seq).and_then(|items| Self::open(writer, items, hint))
            }
            Kind::Bytes => Ok(Compound::Coerced(Box::new(Coerced::Bytes(place, Vec::new())))),
            Kind::Unit => Ok(Compound::Coerced(Box::new(Coerced::Unit(place)))),
            _ => Err(writer.misfit(place.id, "a sequence")),
        }
    }

    /// Starts a sequence or a tuple whose order matters, and tells a tape so.
    pub fn list(
        writer: &mut Writer<'_, S>,
        place: Place<S::At>,
        hint: Option<usize>,
    ) -> Result<Self> {
        let mut place = writer.peel(place)?;
        if writer.nodes[place.id].kind == Kind::Dynamic {
            place = writer.tag(place, Tag::Seq)?;
        }
        if writer.nodes[place.id].kind == Kind::Seq {
            writer.defers(Deferred::Ordered, place.id, 0);
        }
        Self::items(writer, place, hint)
    }

    /// Starts a struct. That of a variant has no name.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fields(
        writer: &mut Writer<'_, S>,
        place: Place<S::At>,
        name: Option<&'static str>,
        hint: usize,
    ) -> Result<Self> {
        let node = &writer.nodes[place.id];
        match node.kind {
            Kind::Struct => Self::open(writer, place, Some(node.parts.len())),
            _ => Self::coerce_fields(writer, place, name, hint),
        }
    }

    #[inline(never)]
    fn coerce_fields(
        writer: &mut Writer<'_, S>,
        place: Place<S::At>,
        name: Option<&'static str>,
        hint: usize,
    ) -> Result<Self> {
        let mut place = writer.peel(place)?;
        match (writer.nodes[place.id].kind, name) {
            (Kind::Tuple | Kind::Array(_), _) => return Self::items(writer, place, None),
            (Kind::Dynamic, Some(name)) => place = writer.label(place, Label::Struct(name))?,
            (Kind::Dynamic | Kind::Map | Kind::Struct | Kind::Unit, _) => {}
            _ => return Err(writer.misfit(place.id, "a struct")),
        }
        Self::entries(writer, place, Some(hint))
    }

    /// Starts a map.
    pub fn entries(
        writer: &mut Writer<'_, S>,
        place: Place<S::At>,
        hint: Option<usize>,
    ) -> Result<Self> {
        let place = writer.peel(place)?;
        let node = &writer.nodes[place.id];
        match node.kind {
            Kind::Map => Self::open(writer, place, hint),
            Kind::Struct => Self::open(writer, place, node.fixed_len()),
            Kind::Dynamic => {
                DynamicCompound::open(writer, place, Tag::Map, hint).map(Compound::DynamicMap)
            }
            Kind::Enum => Ok(Compound::Coerced(Box::new(Coerced::Variant(place)))),
            Kind::Unit => Ok(Compound::Coerced(Box::new(Coerced::Unit(place)))),
            _ => Err(writer.misfit(place.id, "a map")),
        }
    }

    /// Starts the payload of a tuple variant or a struct variant.
    #[inline]
    pub fn payload(
        writer: &mut Writer<'_, S>,
        chosen: Chosen<S>,
        form: Form,
        hint: usize,
    ) -> Result<Self> {
        let mut compound = match form {
            // Only an open compound can close the map round it.
            Form::Struct if chosen.around.is_some() => {
                let map = writer.tag(chosen.payload, Tag::Map)?;
                Self::open(writer, map, Some(hint))?
            }
            Form::Struct => Self::fields(writer, chosen.payload, None, hint)?,
            _ => Self::list(writer, chosen.payload, Some(hint))?,
        };
        if let (Compound::Open(open), Some(around)) = (&mut compound, chosen.around) {
            open.around = Some(Box::new(around));
        }
        Ok(compound)
    }

    #[inline]
    pub fn item(&mut self, writer: &mut Writer<'_, S>, value: &dyn Value) -> Result<()> {
        match self {
            Compound::Open(open) => open.item(writer, value),
            Compound::DynamicSeq(items) => {
                items.item(writer, value).map_err(|error| error.in_item(items.next))
            }
            Compound::DynamicMap(_) => Err(unpaired()),
            Compound::Coerced(coerced) => match &mut **coerced {
                Coerced::Bytes(_, bytes) => capture::byte(value).map(|byte| bytes.push(byte)),
                _ => Err(coerced.overfull()),
            },
            Compound::Closed => Err(failed_before()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn field(
        &mut self,
        writer: &mut Writer<'_, S>,
        name: &'static str,
        value: &dyn Value,
    ) -> Result<()> {
        match self {
            Compound::DynamicMap(map) => {
                map.text_entry(writer, name, value).map_err(|error| error.in_field(name))
            }
            Compound::DynamicSeq(_) => Err(unpaired()),
            Compound::Open(open) => match writer.nodes[open.id].kind {
                Kind::Struct if open.expects(writer, name) => open.item(writer, value),
                Kind::Struct => open.unexpected_field(writer, name, false, value),
                Kind::Map => open
                    .key(writer, &name)
                    .and_then(|()| open.value(writer, value))
                    .map_err(|error| error.in_field(name)),
                _ => open.item(writer, value),
            },
            Compound::Coerced(coerced) => Err(coerced.overfull()),
            Compound::Closed => Err(failed_before()),
        }
    }

    #[inline]
    pub fn skip_field(&mut self, writer: &mut Writer<'_, S>, name: &'static str) -> Result<()> {
        let Compound::Open(open) = self else { return Ok(()) };
        match writer.nodes[open.id].kind {
            Kind::Map => Ok(()),
            Kind::Struct if !open.expects(writer, name) => open.unexpected_skip(writer, name),
            _ => open.omit(writer, Deferred::Skipped),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn key(&mut self, writer: &mut Writer<'_, S>, key: &dyn Value) -> Result<()> {
        match self {
            Compound::DynamicSeq(_) => Err(unpaired()),
            Compound::DynamicMap(map) => {
                let written = map.key(writer).and_then(|place| writer.put(place, key));
                written.map_err(|error| error.in_item(map.next))
            }
            Compound::Open(open) if writer.nodes[open.id].kind == Kind::Map => {
                open.key(writer, key).map_err(|error| error.in_item(open.next))
            }
            Compound::Open(open) => capture::name(key).and_then(|name| open.hold_key(name)),
            Compound::Coerced(coerced) => {
                capture::name(key).and_then(|name| coerced.key(writer, name))
            }
            Compound::Closed => Err(failed_before()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn value(&mut self, writer: &mut Writer<'_, S>, value: &dyn Value) -> Result<()> {
        match self {
            Compound::DynamicSeq(_) => Err(unpaired()),
            Compound::DynamicMap(map) => {
                map.value(writer, value).map_err(|error| error.in_item(map.next))
            }
            Compound::Open(open) if writer.nodes[open.id].kind == Kind::Map => {
                open.value(writer, value).map_err(|error| error.in_item(open.next))
            }
            Compound::Open(open) => {
                open.take_key().and_then(|name| open.unexpected_field(writer, &name, true, value))
            }
            Compound::Coerced(coerced) => match core::mem::replace(&mut **coerced, Coerced::Done) {
                Coerced::Payload(place, name) => {
                    writer.put(place, value).map_err(|error| error.in_field(&name))
                }
                _ => Err(unpaired()),
            },
            Compound::Closed => Err(failed_before()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text_entry(
        &mut self,
        writer: &mut Writer<'_, S>,
        key: &str,
        value: &dyn Value,
    ) -> Result<()> {
        match self {
            Compound::DynamicMap(map) => {
                map.text_entry(writer, key, value).map_err(|error| error.in_item(map.next))
            }
            _ => self.entry(writer, &key, value),
        }
    }

    #[inline(never)]
    fn entry(
        &mut self,
        writer: &mut Writer<'_, S>,
        key: &dyn Value,
        value: &dyn Value,
    ) -> Result<()> {
        self.key(writer, key)?;
        self.value(writer, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn end(&mut self, writer: &mut Writer<'_, S>) -> Result<()> {
        match self {
            Compound::DynamicSeq(parts) | Compound::DynamicMap(parts) => parts.end(writer),
            Compound::Open(open) => {
                open.end(writer)?;
                // All that it owns is gone, so that its holder has nothing to drop.
                core::mem::forget(core::mem::replace(self, Compound::Closed));
                Ok(())
            }
            Compound::Coerced(coerced) => match &**coerced {
                Coerced::Bytes(place, bytes) => writer.bytes(*place, bytes),
                Coerced::Unit(place) => writer.unit(*place),
                Coerced::Variant(place) => Err(writer.misfit(place.id, "an empty map")),
                Coerced::Payload(..) => Err(unpaired()),
                Coerced::Done => Ok(()),
            },
            Compound::Closed => Err(failed_before()),
        }
    }
}

impl<S: Sink> OpenCompound<S> {
    #[inline]
    fn expects(&self, writer: &Writer<'_, S>, name: &str) -> bool {
        let node = &writer.nodes[self.id];
        // Both names mostly are one literal, which spares a call of `memcmp`.
        let is_named = |part: &Part| core::ptr::eq(&*part.name, name) || part.name == name;
        self.reorder.is_none() && node.parts.get(self.next).is_some_and(is_named)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn item(&mut self, writer: &mut Writer<'_, S>, value: &dyn Value) -> Result<()> {
        let (node, index) = (&writer.nodes[self.id], self.next);
        let Some(child) = node.child(index) else { return Err(self.too_many(writer)) };
        self.next += 1;
        let at = writer.sink.part(&mut self.open, index);
        let place = at.and_then(|at| writer.enter(self.depth, at, child));
        place.and_then(|place| writer.put(place, value)).map_err(|error| node.in_part(index, error))
    }

    #[cold]
    fn too_many(&self, writer: &Writer<'_, S>) -> Error {
        writer.misfit(self.id, format_args!("longer than {}", self.next))
    }

    pub fn omit(&mut self, writer: &mut Writer<'_, S>, deferred: Deferred) -> Result<()> {
        let (node, index) = (&writer.nodes[self.id], self.next);
        if !matches!(node.kind, Kind::Struct | Kind::Tuple) {
            return Err(writer.misfit(self.id, format_args!("of length {index}")));
        }
        if index == node.parts.len() {
            return Err(self.too_many(writer));
        }
        self.next += 1;
        writer
            .leave_out(&mut self.open, self.id, self.depth, index, deferred)
            .map_err(|error| node.in_part(index, error))
    }

    #[inline(never)]
    fn key(&mut self, writer: &mut Writer<'_, S>, key: &dyn Value) -> Result<()> {
        if self.entry.is_some() {
            return Err(unpaired());
        }
        let (entry, place) = writer.open_entry(&mut self.open, self.id, self.depth, self.next)?;
        self.entry = Some(entry);
        writer.put(place, key)
    }

    #[inline(never)]
    fn value(&mut self, writer: &mut Writer<'_, S>, value: &dyn Value) -> Result<()> {
        let mut entry = self.entry.take().ok_or_else(unpaired)?;
        let place = writer.entry_value(&mut entry, self.id, self.depth)?;
        writer.put(place, value)?;
        writer.sink.close_fields(entry, 2)?;
        self.next += 1;
        Ok(())
    }

    #[inline(never)]
    fn end(&mut self, writer: &mut Writer<'_, S>) -> Result<()> {
        if self.entry.is_some() {
            return Err(unpaired());
        }
        if self.reorder.is_some() {
            self.catch_up(writer)?;
            self.reorder = None;
        }
        while writer.nodes[self.id].fixed_len().is_some_and(|len| self.next < len) {
            self.omit(writer, Deferred::Missing)?;
        }
        writer.sink.close(self.open, self.next)?;
        self.around.take().map_or(Ok(()), |around| writer.close_around(*around))
    }
}

impl<S: Sink> Coerced<S> {
    fn key(&mut self, writer: &mut Writer<'_, S>, name: String) -> Result<()> {
        let Coerced::Variant(place) = *self else { return Err(self.overfull()) };
        *self = Coerced::Payload(writer.variant_called(place, &name)?, name);
        Ok(())
    }

    #[cold]
    fn overfull(&self) -> Error {
        match self {
            Coerced::Unit(_) => {
                Error::mismatch("the schema has a unit here, but the value is not empty")
            }
            _ => not_one_entry(),
        }
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Omits field number `index` of the node `id`, which lies at `depth`.
    pub(in crate::codec) fn leave_out(
        &mut self,
        open: &mut S::Open,
        id: Id,
        depth: Depth,
        index: usize,
        deferred: Deferred,
    ) -> Result<()> {
        // A reader counts a stand-in against `Limits::depth`, so the writer must too.
        if !self.recipe.rules.omits {
            depth.enter((), self.nodes[id].parts[index].node, self.nodes, self.recipe.limits)?;
        }
        self.omit(open, id, index, deferred)
    }

    /// Starts entry number `index` of the map `id`, and gives the place of its key.
    #[inline]
    pub(super) fn open_entry(
        &mut self,
        map: &mut S::Open,
        id: Id,
        depth: Depth,
        index: usize,
    ) -> Result<(S::Open, Place<S::At>)> {
        let pair = self.nodes[id].inner();
        let at = self.sink.part(map, index)?;
        let mut entry = self.sink.open_fields(at, pair, 2)?;
        let key = self.sink.field_at(&mut entry, 0)?;
        let depth = self.enter(depth, at, pair)?.depth;
        Ok((entry, self.enter(depth, key, self.nodes[pair].parts[0].node)?))
    }

    #[inline]
    pub(super) fn entry_value(
        &mut self,
        entry: &mut S::Open,
        id: Id,
        depth: Depth,
    ) -> Result<Place<S::At>> {
        let pair = self.nodes[id].inner();
        let at = self.sink.field_at(entry, 1)?;
        let depth = self.enter(depth, at, pair)?.depth;
        self.enter(depth, at, self.nodes[pair].parts[1].node)
    }
}

#[cold]
pub(super) fn unpaired() -> Error {
    Error::mismatch("the keys and the values of a map do not alternate")
}

#[cold]
fn failed_before() -> Error {
    Error::mismatch("a `Serialize` impl went on after an error")
}
