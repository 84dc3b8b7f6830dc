//! Opens structs, tuples and collections, and finds their parts.

use super::slots::Found;
use super::{At, Open, PartLocator, Reader};
use crate::icepack::known::{Declared, Framework, Ring, is_queue};
use crate::icepack::name::TUPLE_ITEMS;
use crate::icepack::tables::{BodyKind, Entry};
use crate::icepack::types::ID;
use crate::schema::{Id, Kind};
use crate::wire::Binding;
use crate::wire::Source;
use crate::{Error, Result};

impl<'a, 'de: 'a> Reader<'a, 'de> {
    #[inline(never)]
    pub(super) fn open_slow(&mut self, at: At, id: Id) -> Result<Open> {
        let (at, node) = (self.uncut(at, id)?, &self.nodes[id]);
        if at.is(Declared::Entry) && node.fixed_len() == Some(2) {
            return Ok(Open::record(2, PartLocator::Tuple(at.size().into()))
                .moved(at.offset(), at.level()));
        }
        if node.parts.is_empty() && self.is_empty_struct(at) {
            return Ok(Open::record(0, PartLocator::Fields(0)));
        }
        let found = self.find(at, id)?;
        let is_tuple = self.framework(found) == Some(Framework::Tuple);
        let open = match (found.body_kind, node.kind) {
            (BodyKind::Items(stride), Kind::Seq | Kind::Map | Kind::Tuple | Kind::Array(_)) => {
                self.items(found.ty, found.len, stride)
            }
            (BodyKind::Fields(_), Kind::Tuple | Kind::Array(_) | Kind::Seq) if is_tuple => {
                Open::record(self.tuple_len(found)?, PartLocator::Tuple(found.ty.into()))
            }
            (BodyKind::Fields(_), Kind::Struct | Kind::Tuple) => {
                Open::fields(self.bind(id, found.ty)?)
            }
            (BodyKind::Fields(_), Kind::Seq) if self.is_queue(found) => {
                return self.queue(at, found, id);
            }
            (BodyKind::Fields(_), Kind::Map)
                if self.raw_fields.is_some() && id >= self.own_nodes =>
            {
                Open::fields(self.bind_raw(id, found.ty)?)
            }
            _ => return Err(self.misfit(found, id)),
        };
        if node.fixed_len().is_some_and(|fixed| fixed != open.len) {
            let (len, wanted) = (open.len, node.describe());
            return Err(Error::mismatch(format_args!(
                "the file has {len} items here, but the type has {wanted}"
            )));
        }
        Ok(open.moved(found.offset, self.enter(at, found)?))
    }

    /// The two usual cases, which need no [`Found`]: a class that this struct has met before, and a
    /// collection.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn usual_open(&self, entry: Entry, id: Id) -> Option<Open> {
        let outline = self.tables.outline(entry.ty);
        match (self.nodes[id].kind, outline.body_kind) {
            (Kind::Struct, _) => self.class_binding(entry, id).map(Open::fields),
            (Kind::Seq | Kind::Map, BodyKind::Items(stride))
                if !self.layout.outlines[id].is_cut =>
            {
                Some(self.items(entry.ty, entry.len, stride))
            }
            _ => None,
        }
    }

    /// The fields of a class that was last read as the node `id`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn class_binding(&self, entry: Entry, id: Id) -> Option<Binding> {
        let binding = self.bindings.recent(id, entry.ty)?;
        (binding.len > 0 && !self.tables.outline(entry.ty).is_struct).then_some(binding)
    }

    #[inline(never)]
    pub(super) fn open_out_of_line(&mut self, at: At, id: Id) -> Result<Open> {
        self.open(at, id)
    }

    #[inline(never)]
    pub(super) fn part_out_of_line(&mut self, open: &mut Open, index: usize) -> Result<Option<At>> {
        self.part(open, index)
    }

    /// An item of a list that is read as the entry of a map.
    #[inline(never)]
    pub(super) fn entry_slow(&mut self, at: At, entry: Id) -> Result<Option<[At; 2]>> {
        if at.is(Declared::FieldName) {
            return Ok(Some([at, self.raw_slot(at)]));
        }
        let mut pair = self.open_out_of_line(at, entry)?;
        Ok(self
            .part_out_of_line(&mut pair, 0)?
            .zip(self.part_out_of_line(&mut pair, 1)?)
            .map(Into::into))
    }

    #[inline]
    fn items(&self, ty: u32, len: u32, stride: u64) -> Open {
        let first = match self.known(ty).places[..] {
            [item] => At::of(item),
            _ => At::new(0, ty, Declared::Entry),
        };
        Open { first, len: len as usize, parts: PartLocator::Items(stride as usize) }
    }

    pub(super) fn is_queue(&self, found: Found) -> bool {
        found.ty != 0 && is_queue(self.tables.ty(found.ty), &self.tables.outline(found.ty).plain)
    }

    fn queue(&mut self, at: At, queue: Found, id: Id) -> Result<Open> {
        let level = self.enter(at, queue)?;
        let slot = self.field(queue, 0, level);
        let array = self.find(slot, id)?;
        let (BodyKind::Items(_), &[item]) = (array.body_kind, &self.known(array.ty).places[..])
        else {
            return Err(self.misfit(array, id));
        };
        let ring = Ring::new(&self.input[queue.offset as usize..], array.len)?;
        let parts = PartLocator::Ring(u64::from(ring.capacity) << 32 | u64::from(ring.head));
        let open = Open { first: At::of(item), len: ring.len as usize, parts };
        Ok(open.moved(array.offset, self.enter(slot, array)?))
    }

    fn tuple_len(&self, found: Found) -> Result<usize> {
        let (mut ty, mut first, mut len) = (found.ty, found.offset, 0);
        while self.known(ty).places.len() > TUPLE_ITEMS {
            (ty, first) = self.rest(ty, first)?;
            len += TUPLE_ITEMS;
        }
        Ok(len + self.known(ty).places.len())
    }

    /// The type and the first slot of the tuple in the field `Rest`.
    fn rest(&self, ty: u32, first: u32) -> Result<(u32, u32)> {
        let place = self.known(ty).places[TUPLE_ITEMS];
        let offset = (first + place.offset) as usize;
        let rest = self.tables.struct_at(offset, place.size)?;
        if self.known(rest).framework != Some(Framework::Tuple) {
            return Err(Error::invalid(offset, "the `Rest` of a tuple is no tuple"));
        }
        Ok((rest, (offset + ID) as u32))
    }

    #[inline(never)]
    pub(super) fn tuple_part(&self, open: &mut Open, index: usize, tuple: u64) -> Result<At> {
        let (mut ty, mut before) = (tuple as u32, (tuple >> 32) as usize);
        let (mut first, level) = (open.first.offset(), open.first.level());
        while index - before >= TUPLE_ITEMS {
            (ty, first) = self.rest(ty, first)?;
            before += TUPLE_ITEMS;
            let parts = PartLocator::Tuple((before as u64) << 32 | u64::from(ty));
            *open = Open::record(open.len, parts).moved(first, level);
        }
        Ok(At::of(self.known(ty).places[index - before]).moved(first, level))
    }
}
