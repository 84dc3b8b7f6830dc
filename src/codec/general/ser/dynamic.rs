//! Writes the usual content of a dynamic position: leaves, sequences and maps. There the tag says
//! everything, so nothing has to be fitted to a node.

use super::Writer;
use super::compound::unpaired;
use crate::Result;
use crate::base::{Prim, Primitive, Scalar};
use crate::erased::Value;
use crate::schema::{Id, Tag};
use crate::wire::{Depth, EntryIds, Place, Sink};

impl<S: Sink> Writer<'_, S> {
    /// Chooses what a dynamic position holds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn tag(&mut self, place: Place<S::At>, tag: Tag) -> Result<Place<S::At>> {
        let at = self.sink.tag(place.at, place.id, tag)?;
        place.payload(at, tag, self.nodes, self.recipe.limits)
    }

    #[inline]
    pub(super) fn bare_tag(&mut self, place: Place<S::At>, tag: Tag) -> Result<()> {
        let payload = self.tag(place, tag)?;
        self.sink.unit(payload.at, payload.id)
    }

    /// JSON's own types have a branch each, in which the tag and the width are constants.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn dynamic_scalar(&mut self, place: Place<S::At>, value: Scalar) -> Result<()> {
        match value.prim() {
            Prim::U64 => self.tagged(place, u64::of(value).into()),
            Prim::F64 => self.tagged(place, f64::of(value).into()),
            Prim::Bool => self.tagged(place, bool::of(value).into()),
            _ => self.rare_scalar(place, value),
        }
    }

    #[inline(never)]
    pub(super) fn rare_scalar(&mut self, place: Place<S::At>, value: Scalar) -> Result<()> {
        self.tagged(place, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tagged(&mut self, place: Place<S::At>, value: Scalar) -> Result<()> {
        let payload = self.tag(place, Tag::Prim(value.prim()))?;
        self.sink.scalar(payload.at, payload.id, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn dynamic_text(&mut self, place: Place<S::At>, value: &str) -> Result<()> {
        let payload = self.tag(place, Tag::String)?;
        self.sink.text(payload.at, payload.id, value)
    }
}

/// A dynamic sequence or map, or a struct as a map. Its parts are dynamic, so none is a recursion
/// point, and all have one depth.
pub(super) struct DynamicCompound<S: Sink> {
    open: S::Open,
    depth: Depth,
    /// The dynamic node, and that of an item or an entry.
    dynamic: Id,
    part: Id,
    pub next: usize,
    /// The entry, between its key and its value.
    pair: Option<S::Open>,
}

impl<S: Sink> DynamicCompound<S> {
    /// `tag` is that of a sequence or of a map.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn open(
        writer: &mut Writer<'_, S>,
        place: Place<S::At>,
        tag: Tag,
        hint: Option<usize>,
    ) -> Result<Self> {
        let Place { at, id, depth } = writer.tag(place, tag)?;
        let (open, part) = (writer.sink.open_items(at, id, hint)?, writer.nodes[id].inner());
        Ok(DynamicCompound { open, depth, dynamic: place.id, part, next: 0, pair: None })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn place(&self, at: S::At) -> Place<S::At> {
        Place { at, id: self.dynamic, depth: self.depth }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn item(&mut self, writer: &mut Writer<'_, S>, value: &dyn Value) -> Result<()> {
        let at = writer.sink.item_at(&mut self.open, self.next)?;
        writer.put(self.place(at), value)?;
        self.next += 1;
        Ok(())
    }

    /// Starts an entry, and gives the place of its key.
    pub fn key(&mut self, writer: &mut Writer<'_, S>) -> Result<Place<S::At>> {
        if self.pair.is_some() {
            return Err(unpaired());
        }
        let at = writer.sink.item_at(&mut self.open, self.next)?;
        let pair = self.pair.insert(writer.sink.open_fields(at, self.part, 2)?);
        let at = writer.sink.field_at(pair, 0)?;
        Ok(self.place(at))
    }

    pub fn value(&mut self, writer: &mut Writer<'_, S>, value: &dyn Value) -> Result<()> {
        let mut pair = self.pair.take().ok_or_else(unpaired)?;
        let at = writer.sink.field_at(&mut pair, 1)?;
        self.end_entry(writer, pair, at, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text_entry(
        &mut self,
        writer: &mut Writer<'_, S>,
        key: &str,
        value: &dyn Value,
    ) -> Result<()> {
        if self.pair.is_some() {
            return Err(unpaired());
        }
        let text = Tag::String.payload(self.dynamic, writer.nodes);
        let ids = EntryIds { entry: self.part, dynamic: self.dynamic, text };
        let (pair, at) = writer.sink.text_entry(&mut self.open, self.next, ids, key)?;
        self.end_entry(writer, pair, at, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_entry(
        &mut self,
        writer: &mut Writer<'_, S>,
        pair: S::Open,
        at: S::At,
        value: &dyn Value,
    ) -> Result<()> {
        writer.put(self.place(at), value)?;
        writer.sink.close_fields(pair, 2)?;
        self.next += 1;
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn end(&mut self, writer: &mut Writer<'_, S>) -> Result<()> {
        if self.pair.is_some() {
            return Err(unpaired());
        }
        writer.sink.close_items(self.open, self.next)
    }
}
