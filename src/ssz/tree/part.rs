//! A value as a tree keeps it: its bytes if it is small, or else its leaves and the nodes above them.

use super::branch::{Branch, SLOTS, Slots, Subtree};
use super::types::Type;
use crate::base::Stack;
use crate::base::prelude::*;
use crate::ssz::merkle::Chunk;
use alloc::sync::Arc;

/// A part does not know its type. Whoever walks a tree walks the schema beside it.
#[derive(Clone)]
pub(super) enum Part {
    /// The value's encoding. The first edit inside it makes it a compound.
    Flat(Arc<[u8]>),
    Compound(Arc<Compound>),
}

/// A container, a vector, a list, a bitfield, a union or a transparent enum.
///
/// An *index* is that of an item or a bit, or the position of a field. A union's content is at 0.
/// `None`, and a position that is not active, have a flat part of no bytes.
#[derive(Clone)]
pub(super) struct Compound {
    /// As [`Outline`](crate::ssz::merkle::Outline) has it.
    pub len: usize,
    /// One, or the chain of a progressive type. An empty list has none.
    pub subtrees: Vec<Subtree>,
    /// `None` after an edit.
    pub root: Option<Chunk>,
}

/// Where a leaf is kept.
pub(super) struct LeafPosition {
    pub subtree: usize,
    pub page: usize,
    pub slot: usize,
    /// How many slots the page has. The first subtrees of a chain are smaller than a page.
    slots: usize,
}

impl LeafPosition {
    pub fn of(ty: Type<'_>, mut leaf: usize) -> LeafPosition {
        let (mut subtree, mut slots) = (0, SLOTS);
        if ty.outline.depth.is_none() {
            let mut size = 1_usize;
            while leaf >= size {
                (leaf, size, subtree) = (leaf - size, size.saturating_mul(4), subtree + 1);
            }
            slots = size.min(SLOTS);
        }
        LeafPosition { subtree, page: leaf / SLOTS, slot: leaf % SLOTS, slots }
    }

    /// The place of a byte of the items, and where in its page that byte is.
    fn of_byte(ty: Type<'_>, offset: usize, leaf_size: usize) -> (LeafPosition, usize) {
        let place = LeafPosition::of(ty, offset / leaf_size);
        let start = place.slot * leaf_size + offset % leaf_size;
        (place, start)
    }
}

impl Compound {
    /// One that is yet to get its leaves.
    pub fn new(len: usize) -> Self {
        Compound { len, subtrees: Vec::new(), root: None }
    }

    pub fn pages(&self) -> impl Iterator<Item = &Branch> {
        self.subtrees.iter().flat_map(Subtree::pages)
    }

    fn page_mut(&mut self, place: &LeafPosition, empty: fn() -> Slots) -> &mut Branch {
        if place.subtree == self.subtrees.len() {
            self.subtrees.reserve_exact(1);
            self.subtrees.push(Subtree::new(empty()));
        }
        self.subtrees[place.subtree].page_mut(place.page, empty)
    }

    /// A part of a type that is not paged.
    pub fn part(&self, ty: Type<'_>, index: usize) -> &Part {
        let place = LeafPosition::of(ty, index);
        &self.subtrees[place.subtree].page(place.page).parts()[place.slot]
    }

    pub fn part_mut(&mut self, ty: Type<'_>, index: usize) -> &mut Part {
        let place = LeafPosition::of(ty, index);
        &mut self.parts_mut(&place)[place.slot]
    }

    fn parts_mut(&mut self, place: &LeafPosition) -> &mut Vec<Part> {
        self.page_mut(place, || Slots::Parts(Vec::new())).parts_mut(place.slot)
    }

    /// The bytes of paged items, from `offset` to the end of that page.
    pub fn bytes_at(&self, ty: Type<'_>, offset: usize, leaf_size: usize) -> &[u8] {
        let (place, start) = LeafPosition::of_byte(ty, offset, leaf_size);
        &self.subtrees[place.subtree].page(place.page).bytes()[start..]
    }

    /// A part of any type. A bit comes as a `Boolean`.
    pub fn get(&self, ty: Type<'_>, index: usize) -> Part {
        let Some(leaf_size) = ty.leaf_size else { return self.part(ty, index).clone() };
        if ty.has_bits() {
            let byte = self.bytes_at(ty, index / 8, leaf_size)[0];
            return Part::Flat([byte >> (index % 8) & 1].into());
        }
        Part::Flat(self.bytes_at(ty, ty.paged_size(index), leaf_size)[..ty.paged_size(1)].into())
    }

    /// Replaces a part, or adds one after the last. A paged item must be flat. This leaves the
    /// length to the caller.
    pub fn put(&mut self, ty: Type<'_>, index: usize, part: Part) {
        match (ty.leaf_size, part) {
            (None, part) => {
                let place = LeafPosition::of(ty, index);
                let parts = self.parts_mut(&place);
                match parts.get_mut(place.slot) {
                    Some(old) => *old = part,
                    None => parts.push(part),
                }
            }
            (Some(leaf_size), Part::Flat(bit)) if ty.has_bits() => {
                let is_new_byte = index == self.len && index.is_multiple_of(8);
                let byte = if is_new_byte { 0 } else { self.bytes_at(ty, index / 8, leaf_size)[0] };
                self.write(ty, index / 8, &[byte & !(1 << (index % 8)) | bit[0] << (index % 8)]);
            }
            (Some(_), Part::Flat(item)) => self.write(ty, ty.paged_size(index), &item),
            (Some(_), Part::Compound(_)) => unreachable!("a paged item is flat"),
        }
    }

    /// Writes over paged items from the byte `offset`, and on past their end.
    pub fn write(&mut self, ty: Type<'_>, mut offset: usize, mut bytes: &[u8]) {
        let Some(leaf_size) = ty.leaf_size else { unreachable!("the type has pages") };
        while !bytes.is_empty() {
            let (place, start) = LeafPosition::of_byte(ty, offset, leaf_size);
            let (here, rest) = bytes.split_at(bytes.len().min(place.slots * leaf_size - start));
            self.page_mut(&place, || Slots::Bytes(Vec::new())).write(start, here, leaf_size);
            (offset, bytes) = (offset + here.len(), rest);
        }
    }

    /// Shortens a list.
    pub fn truncate(&mut self, ty: Type<'_>, len: usize) {
        self.len = len;
        if len == 0 {
            return self.subtrees.clear();
        }
        let (place, last) = match ty.leaf_size {
            Some(leaf_size) => LeafPosition::of_byte(ty, ty.paged_size(len) - 1, leaf_size),
            None => (LeafPosition::of(ty, len - 1), LeafPosition::of(ty, len - 1).slot),
        };
        self.subtrees.truncate(place.subtree + 1);
        let page = self.subtrees[place.subtree].end_at(place.page);
        page.truncate(place.slot, last + 1);
        if ty.has_bits() && !len.is_multiple_of(8) {
            page.write(last, &[page.bytes()[last] & !(u8::MAX << (len % 8))], 32);
        }
    }
}

impl Drop for Compound {
    /// A recursive type can nest deeper than the stack allows.
    fn drop(&mut self) {
        Stack::with_room(0, || self.subtrees.clear());
    }
}
