//! Fits sequences, tuples, maps and structs to a node. The state borrows nothing, so that a
//! serializer which owns its schema can keep it between calls.

use super::fields::ReorderBuffer;
use super::leaves::Chosen;
use super::{Writer, capture};
use crate::codec::not_one_entry;
use crate::schema::{Id, Kind, Tag};
use crate::wire::{Deferred, Label, Sink};
use crate::wire::{Depth, Place};
use crate::{Error, Result};
use serde::Serialize;

pub(super) enum Compound<S: Sink> {
    Parts(Parts<S>),
    Coerced(Box<Coerced<S>>),
    /// A part failed, so the sink is of no more use.
    Failed,
}

/// A compound that the schema has too.
pub(super) struct Parts<S: Sink> {
    pub id: Id,
    pub depth: Depth,
    pub open: S::Open,
    /// The number of parts that the sink has.
    pub next: usize,
    /// The entry of a map, between its key and its value.
    entry: Option<S::Open>,
    pub late: Option<Box<ReorderBuffer>>,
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
    #[inline]
    pub fn resume(place: Place<S::At>, open: S::Open, next: usize) -> Self {
        Compound::Parts(Parts {
            id: place.id,
            depth: place.depth,
            open,
            next,
            entry: None,
            late: None,
            around: None,
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(writer: &mut Writer<'_, S>, place: Place<S::At>, len: Option<usize>) -> Result<Self> {
        Ok(Self::resume(place, writer.sink.open(place.at, place.id, len)?, 0))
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
            _ => Self::other_items(writer, place, hint),
        }
    }

    #[inline(never)]
    fn other_items(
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
            _ => Self::other_fields(writer, place, name, hint),
        }
    }

    #[inline(never)]
    fn other_fields(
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
                writer.tag(place, Tag::Map).and_then(|map| Self::open(writer, map, hint))
            }
            Kind::Enum => Ok(Compound::Coerced(Box::new(Coerced::Variant(place)))),
            Kind::Unit => Ok(Compound::Coerced(Box::new(Coerced::Unit(place)))),
            _ => Err(writer.misfit(place.id, "a map")),
        }
    }

    /// Starts the payload of a tuple variant or a struct variant.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn payload(
        writer: &mut Writer<'_, S>,
        chosen: Chosen<S>,
        named: bool,
        hint: usize,
    ) -> Result<Self> {
        let mut compound = match named {
            true => Self::fields(writer, chosen.payload, None, hint)?,
            false => Self::items(writer, chosen.payload, Some(hint))?,
        };
        if let (Compound::Parts(parts), Some(around)) = (&mut compound, chosen.around) {
            parts.around = Some(Box::new(around));
        }
        Ok(compound)
    }

    /// A `Serialize` impl may swallow an error and go on, and must get no further.
    #[inline]
    fn note(&mut self, result: Result<()>) -> Result<()> {
        if result.is_err() {
            self.fail();
        }
        result
    }

    #[cold]
    fn fail(&mut self) {
        *self = Compound::Failed;
    }

    #[inline]
    pub fn item<T: Serialize + ?Sized>(
        &mut self,
        writer: &mut Writer<'_, S>,
        value: &T,
    ) -> Result<()> {
        let result = match self {
            Compound::Parts(parts) => parts.item(writer, value),
            Compound::Coerced(odd) => match &mut **odd {
                Coerced::Bytes(_, bytes) => capture::byte(value).map(|byte| bytes.push(byte)),
                _ => Err(odd.overfull()),
            },
            Compound::Failed => Err(failed_before()),
        };
        self.note(result)
    }

    #[inline(never)]
    pub fn field<T: Serialize + ?Sized>(
        &mut self,
        writer: &mut Writer<'_, S>,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        let result = match self {
            Compound::Parts(parts) => match writer.nodes[parts.id].kind {
                Kind::Struct if parts.expects(writer, name) => parts.item(writer, value),
                Kind::Struct => parts.stray(writer, name, false, value),
                Kind::Map => parts
                    .key(writer, name)
                    .and_then(|()| parts.value(writer, value))
                    .map_err(|error| error.in_field(name)),
                _ => parts.item(writer, value),
            },
            Compound::Coerced(odd) => Err(odd.overfull()),
            Compound::Failed => Err(failed_before()),
        };
        self.note(result)
    }

    #[inline]
    pub fn skip_field(&mut self, writer: &mut Writer<'_, S>, name: &'static str) -> Result<()> {
        let Compound::Parts(parts) = self else { return Ok(()) };
        let result = match writer.nodes[parts.id].kind {
            Kind::Map => Ok(()),
            Kind::Struct if !parts.expects(writer, name) => parts.stray_skip(writer, name),
            _ => parts.omit(writer, Deferred::Skipped),
        };
        self.note(result)
    }

    pub fn key<T: Serialize + ?Sized>(
        &mut self,
        writer: &mut Writer<'_, S>,
        key: &T,
    ) -> Result<()> {
        let result = match self {
            Compound::Parts(parts) if writer.nodes[parts.id].kind == Kind::Map => {
                parts.key(writer, key).map_err(|error| error.in_item(parts.next))
            }
            Compound::Parts(parts) => capture::name(key).and_then(|name| parts.hold_key(name)),
            Compound::Coerced(odd) => capture::name(key).and_then(|name| odd.key(writer, name)),
            Compound::Failed => Err(failed_before()),
        };
        self.note(result)
    }

    pub fn value<T: Serialize + ?Sized>(
        &mut self,
        writer: &mut Writer<'_, S>,
        value: &T,
    ) -> Result<()> {
        let result = match self {
            Compound::Parts(parts) if writer.nodes[parts.id].kind == Kind::Map => {
                parts.value(writer, value).map_err(|error| error.in_item(parts.next))
            }
            Compound::Parts(parts) => {
                parts.take_key().and_then(|name| parts.stray(writer, &name, true, value))
            }
            Compound::Coerced(odd) => match std::mem::replace(&mut **odd, Coerced::Done) {
                Coerced::Payload(place, name) => {
                    writer.put(place, value).map_err(|error| error.in_field(&name))
                }
                _ => Err(unpaired()),
            },
            Compound::Failed => Err(failed_before()),
        };
        self.note(result)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn end(self, writer: &mut Writer<'_, S>) -> Result<()> {
        match self {
            Compound::Parts(Parts {
                id,
                open,
                next,
                entry: None,
                late: None,
                around: None,
                ..
            }) if writer.nodes[id].fixed_len().is_none_or(|len| len == next) => {
                writer.sink.close(open, next)
            }
            other => other.other_end(writer),
        }
    }

    #[inline(never)]
    fn other_end(self, writer: &mut Writer<'_, S>) -> Result<()> {
        match self {
            Compound::Parts(parts) => parts.end(writer),
            Compound::Coerced(odd) => match *odd {
                Coerced::Bytes(place, bytes) => writer.bytes(place, &bytes),
                Coerced::Unit(place) => writer.unit(place),
                Coerced::Variant(place) => Err(writer.misfit(place.id, "an empty map")),
                Coerced::Payload(..) => Err(unpaired()),
                Coerced::Done => Ok(()),
            },
            Compound::Failed => Err(failed_before()),
        }
    }
}

impl<S: Sink> Parts<S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expects(&self, writer: &Writer<'_, S>, name: &str) -> bool {
        let node = &writer.nodes[self.id];
        node.kind == Kind::Struct
            && self.late.is_none()
            && node.parts.get(self.next).is_some_and(|part| part.name == name)
    }

    #[inline]
    pub fn item<T: Serialize + ?Sized>(
        &mut self,
        writer: &mut Writer<'_, S>,
        value: &T,
    ) -> Result<()> {
        let (node, index) = (&writer.nodes[self.id], self.next);
        let Some(child) = node.child(index) else { return Err(self.too_many(writer)) };
        self.next += 1;
        let written = writer.part(&mut self.open, index, self.depth, child, value);
        written.map_err(|error| node.in_part(index, error))
    }

    #[cold]
    fn too_many(&self, writer: &Writer<'_, S>) -> Error {
        writer.misfit(self.id, format_args!("longer than {}", self.next))
    }

    pub fn omit(&mut self, writer: &mut Writer<'_, S>, doubt: Deferred) -> Result<()> {
        let (node, index) = (&writer.nodes[self.id], self.next);
        if !matches!(node.kind, Kind::Struct | Kind::Tuple) {
            return Err(writer.misfit(self.id, format_args!("of length {index}")));
        }
        if index == node.parts.len() {
            return Err(self.too_many(writer));
        }
        self.next += 1;
        writer
            .leave_out(&mut self.open, self.id, self.depth, index, doubt)
            .map_err(|error| node.in_part(index, error))
    }

    fn key<T: Serialize + ?Sized>(&mut self, writer: &mut Writer<'_, S>, key: &T) -> Result<()> {
        if self.entry.is_some() {
            return Err(unpaired());
        }
        let (entry, place) = writer.open_entry(&mut self.open, self.id, self.depth, self.next)?;
        self.entry = Some(entry);
        writer.put(place, key)
    }

    fn value<T: Serialize + ?Sized>(
        &mut self,
        writer: &mut Writer<'_, S>,
        value: &T,
    ) -> Result<()> {
        let mut entry = self.entry.take().ok_or_else(unpaired)?;
        let place = writer.entry_value(&mut entry, self.id, self.depth)?;
        writer.put(place, value)?;
        writer.sink.close(entry, 2)?;
        self.next += 1;
        Ok(())
    }

    fn end(mut self, writer: &mut Writer<'_, S>) -> Result<()> {
        if self.entry.is_some() {
            return Err(unpaired());
        }
        self.catch_up(writer)?;
        while writer.nodes[self.id].fixed_len().is_some_and(|len| self.next < len) {
            self.omit(writer, Deferred::Missing)?;
        }
        writer.sink.close(self.open, self.next)?;
        self.around.map_or(Ok(()), |around| writer.close_around(*around))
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
    pub(super) fn leave_out(
        &mut self,
        open: &mut S::Open,
        id: Id,
        depth: Depth,
        index: usize,
        doubt: Deferred,
    ) -> Result<()> {
        // A reader counts the turn that a stand-in takes.
        if !self.rules.omits {
            depth.enter((), self.nodes[id].parts[index].node, self.nodes, self.limits)?;
        }
        self.omit(open, id, index, doubt)
    }

    /// Starts entry number `index` of the map `id`, and gives the place of its key.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn open_entry(
        &mut self,
        map: &mut S::Open,
        id: Id,
        depth: Depth,
        index: usize,
    ) -> Result<(S::Open, Place<S::At>)> {
        let pair = self.nodes[id].inner();
        let at = self.sink.part(map, index)?;
        let mut entry = self.sink.open(at, pair, Some(2))?;
        let key = self.sink.part(&mut entry, 0)?;
        let depth = self.enter(depth, at, pair)?.depth;
        Ok((entry, self.enter(depth, key, self.nodes[pair].parts[0].node)?))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn entry_value(
        &mut self,
        entry: &mut S::Open,
        id: Id,
        depth: Depth,
    ) -> Result<Place<S::At>> {
        let pair = self.nodes[id].inner();
        let at = self.sink.part(entry, 1)?;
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
