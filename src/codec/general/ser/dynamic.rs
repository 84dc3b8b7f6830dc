//! Writes the usual content of a dynamic position: leaves, sequences and maps. There the tag says
//! everything, so nothing has to be fitted to a node.

use super::Writer;
use super::compound::unpaired;
use crate::Result;
use crate::base::Scalar;
use crate::erased::Value;
use crate::schema::{Id, Tag};
use crate::wire::{Depth, Place, Sink};

impl<S: Sink> Writer<'_, S> {
    /// Chooses what a dynamic position holds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tag(&mut self, place: Place<S::At>, tag: Tag) -> Result<Place<S::At>> {
        let at = self.sink.tag(place.at, place.id, tag)?;
        place.payload(at, tag, self.nodes, self.recipe.limits)
    }

    pub(super) fn bare_tag(&mut self, place: Place<S::At>, tag: Tag) -> Result<()> {
        let payload = self.tag(place, tag)?;
        self.sink.unit(payload.at, payload.id)
    }

    #[inline]
    pub(super) fn dynamic_scalar(&mut self, place: Place<S::At>, value: Scalar) -> Result<()> {
        let payload = self.tag(place, Tag::Prim(value.prim()))?;
        self.sink.scalar(payload.at, payload.id, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn dynamic_text(&mut self, place: Place<S::At>, value: &str) -> Result<()> {
        let payload = self.tag(place, Tag::String)?;
        self.sink.text(payload.at, payload.id, value)
    }
}

/// A dynamic map, or a struct as one. Its keys and values are dynamic, and so take no turn.
pub(super) struct DynamicMap<S: Sink> {
    open: S::Open,
    depth: Depth,
    /// The nodes of an entry, and of a key or a value.
    entry: Id,
    half: Id,
    pub next: usize,
    /// The entry, between its key and its value.
    pair: Option<S::Open>,
}

impl<S: Sink> DynamicMap<S> {
    #[inline]
    pub fn open(
        writer: &mut Writer<'_, S>,
        place: Place<S::At>,
        hint: Option<usize>,
    ) -> Result<Self> {
        let Place { at, id, depth } = writer.tag(place, Tag::Map)?;
        let (open, entry) = (writer.sink.open(at, id, hint)?, writer.nodes[id].inner());
        Ok(DynamicMap {
            open,
            depth,
            entry,
            half: writer.nodes[entry].inner(),
            next: 0,
            pair: None,
        })
    }

    /// Starts an entry, and gives the place of its key.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn key(&mut self, writer: &mut Writer<'_, S>) -> Result<Place<S::At>> {
        if self.pair.is_some() {
            return Err(unpaired());
        }
        let at = writer.sink.part(&mut self.open, self.next)?;
        let pair = self.pair.insert(writer.sink.open_fields(at, self.entry, 2)?);
        Ok(Place { at: writer.sink.field_at(pair, 0)?, id: self.half, depth: self.depth })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn value(&mut self, writer: &mut Writer<'_, S>, value: &dyn Value) -> Result<()> {
        let mut pair = self.pair.take().ok_or_else(unpaired)?;
        let at = writer.sink.field_at(&mut pair, 1)?;
        writer.put(Place { at, id: self.half, depth: self.depth }, value)?;
        writer.sink.close_fields(pair, 2)?;
        self.next += 1;
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn field(
        &mut self,
        writer: &mut Writer<'_, S>,
        name: &str,
        value: &dyn Value,
    ) -> Result<()> {
        let key = self.key(writer)?;
        writer.dynamic_text(key, name)?;
        self.value(writer, value)
    }

    #[inline]
    pub fn end(&mut self, writer: &mut Writer<'_, S>) -> Result<()> {
        if self.pair.is_some() { Err(unpaired()) } else { writer.sink.close(self.open, self.next) }
    }
}
