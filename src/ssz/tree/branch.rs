//! A perfect subtree, cut into branches of five levels each.
//!
//! A branch is the unit that clones share. An edit copies those on its way that are shared, and
//! marks them as stale. Every branch of a subtree is full, but for the last on each level.

use super::part::Part;
use crate::base::prelude::*;
use crate::ssz::merkle::{Chunk, PairHasher, padded};
use alloc::sync::Arc;

pub(super) const LEVELS: u32 = 5;
pub(super) const SLOTS: usize = 1 << LEVELS;

#[derive(Clone)]
pub(super) struct Branch {
    pub slots: Slots,
    /// A bit for each slot that has changed since the nodes were hashed.
    pub stale: u32,
    /// The slots that the nodes are laid out for. Only the top of a subtree has fewer than [`SLOTS`].
    pub width: usize,
    /// By generalized index, so the root is at 1 and the slots' own roots start at `width`. Packed
    /// leaves are not here, as they are the bytes themselves.
    pub nodes: Vec<Chunk>,
}

/// A branch on the lowest level is a *page*, and has the value's leaves.
#[derive(Clone)]
pub(super) enum Slots {
    Branches(Vec<Arc<Branch>>),
    Bytes(Vec<u8>),
    Parts(Vec<Part>),
}

impl Branch {
    fn new(slots: Slots) -> Arc<Branch> {
        Arc::new(Branch { slots, stale: u32::MAX, width: 0, nodes: Vec::new() })
    }

    #[inline]
    pub fn node(&self, index: usize) -> Chunk {
        self.nodes.get(index).copied().unwrap_or_else(|| {
            let rest = self.bytes().get(32 * (index - self.width)..).unwrap_or_default();
            rest.first_chunk().copied().unwrap_or_else(|| padded(rest))
        })
    }

    pub fn branches(&self) -> &[Arc<Branch>] {
        if let Slots::Branches(branches) = &self.slots { branches } else { &[] }
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        if let Slots::Bytes(bytes) = &self.slots { bytes } else { &[] }
    }

    pub fn parts(&self) -> &[Part] {
        if let Slots::Parts(parts) = &self.slots { parts } else { &[] }
    }

    /// The branches below, of which the caller is to change the one in `slot`.
    fn branches_mut(&mut self, slot: usize) -> &mut Vec<Arc<Branch>> {
        self.stale |= 1 << slot;
        let Slots::Branches(branches) = &mut self.slots else { unreachable!("this is no page") };
        branches
    }

    /// The parts of a page, of which the caller is to change the one in `slot`.
    pub fn parts_mut(&mut self, slot: usize) -> &mut Vec<Part> {
        self.stale |= 1 << slot;
        let Slots::Parts(parts) = &mut self.slots else { unreachable!("the type has parts") };
        parts
    }

    /// Writes over the bytes of a page from `start`, and on past their end. A leaf that stays the
    /// same does not become stale.
    pub fn write(&mut self, start: usize, new: &[u8], leaf_size: usize) {
        let Slots::Bytes(bytes) = &mut self.slots else { unreachable!("the type has pages") };
        let (mut slot, mut at, end) = (start / leaf_size, start, start + new.len());
        while at < end {
            let next = end.min((slot + 1) * leaf_size);
            if bytes.get(at..next) != Some(&new[at - start..next - start]) {
                self.stale |= 1 << slot;
            }
            (slot, at) = (slot + 1, next);
        }
        let (over, past) = new.split_at(new.len().min(bytes.len() - start));
        bytes[start..start + over.len()].copy_from_slice(over);
        bytes.extend_from_slice(past);
    }

    /// Keeps `len` of the branches, bytes or parts. The last that is kept lies in `slot`.
    pub fn truncate(&mut self, slot: usize, len: usize) {
        self.stale |= u32::MAX << slot;
        match &mut self.slots {
            Slots::Branches(branches) => branches.truncate(len),
            Slots::Bytes(bytes) => bytes.truncate(len),
            Slots::Parts(parts) => parts.truncate(len),
        }
    }
}

/// A subtree that has at least one leaf.
#[derive(Clone)]
pub(super) struct Subtree {
    pub top: Arc<Branch>,
    pages: usize,
}

/// The slot on the way to a page, in the branch that is `height` above it.
fn slot_of(page: usize, height: u32) -> usize {
    (page >> (LEVELS * (height - 1))) % SLOTS
}

/// How many levels of branches there are above so many pages.
fn height_of(pages: usize) -> u32 {
    pages.next_power_of_two().ilog2().div_ceil(LEVELS)
}

impl Subtree {
    pub fn new(page: Slots) -> Self {
        Subtree { top: Branch::new(page), pages: 1 }
    }

    pub fn height(&self) -> u32 {
        height_of(self.pages)
    }

    pub fn page(&self, page: usize) -> &Branch {
        let heights = (1..=self.height()).rev();
        heights.fold(&self.top, |branch, height| &branch.branches()[slot_of(page, height)])
    }

    pub fn pages(&self) -> impl Iterator<Item = &Branch> {
        (0..self.pages).map(|page| self.page(page))
    }

    /// A page to change. The one after the last is added, with the slots that `empty` gives.
    pub fn page_mut(&mut self, page: usize, empty: fn() -> Slots) -> &mut Branch {
        if page == self.pages {
            if height_of(page + 1) > self.height() {
                self.top = Branch::new(Slots::Branches(vec![self.top.clone()]));
            }
            self.pages += 1;
        }
        let heights = (1..=self.height()).rev();
        heights.fold(Arc::make_mut(&mut self.top), |branch, height| {
            let slot = slot_of(page, height);
            let branches = branch.branches_mut(slot);
            if slot == branches.len() {
                branches.push(Branch::new(if height == 1 {
                    empty()
                } else {
                    Slots::Branches(Vec::new())
                }));
            }
            Arc::make_mut(&mut branches[slot])
        })
    }

    /// Drops the pages after this one, which the caller is to truncate.
    pub fn end_at(&mut self, page: usize) -> &mut Branch {
        for _ in height_of(page + 1)..self.height() {
            self.top = self.top.branches()[0].clone();
        }
        self.pages = page + 1;
        let heights = (1..=self.height()).rev();
        heights.fold(Arc::make_mut(&mut self.top), |branch, height| {
            let slot = slot_of(page, height);
            branch.truncate(slot, slot + 1);
            Arc::make_mut(&mut branch.branches_mut(slot)[slot])
        })
    }

    /// The node that is `depth` above leaf number `first`. Nothing may be stale.
    pub fn node(&self, first: usize, depth: u32, pairs: &PairHasher) -> Chunk {
        let (mut branch, mut floor) = (&*self.top, LEVELS * self.height());
        let top = floor + branch.width.ilog2();
        if depth >= top {
            return (top..depth)
                .fold(branch.node(1), |node, level| pairs.pair(node, pairs.empty(level)));
        }
        while depth < floor {
            branch = &branch.branches()[(first >> floor) % SLOTS];
            floor -= LEVELS;
        }
        branch.node((branch.width + (first >> floor) % SLOTS) >> (depth - floor))
    }
}
