//! An edit that has passed every check, and so cannot fail half way.

use super::part::{Compound, Part};
use super::types::{Type, Types, VALID};
use crate::base::Stack;
use crate::base::prelude::*;
use crate::schema::Id;
use alloc::sync::Arc;
use core::ops::Range;

pub(super) enum Change {
    Replace(Part),
    Within(Edits),
}

/// Changes inside a compound.
#[derive(Default)]
pub(super) struct Edits {
    /// The new length of a list. Items past the old one are in `patch` or `parts`, in their order.
    pub len: Option<usize>,
    pub patch: Patch,
    /// By [index](Compound).
    pub parts: Vec<(usize, Change)>,
}

impl Edits {
    /// `None` if this leaves a compound of length `len` as it is, which then need not be copied.
    pub fn into_change(self, len: usize) -> Option<Change> {
        let is_unchanged = self.len.is_none_or(|new| new == len)
            && self.patch.runs.is_empty()
            && self.parts.is_empty();
        (!is_unchanged).then_some(Change::Within(self))
    }
}

impl Change {
    /// The same change, seen from above the parts with these indices. The outermost comes first.
    pub fn under(self, route: &[usize]) -> Change {
        route.iter().rfold(self, |change, &index| {
            Change::Within(Edits { parts: vec![(index, change)], ..Edits::default() })
        })
    }
}

/// New bytes for paged items.
#[derive(Default)]
pub(super) struct Patch {
    /// Where in the items the bytes go.
    runs: Vec<Range<usize>>,
    /// The runs' bytes, end to end. It grows ahead of `used`, so that a small item costs no call of
    /// `memset`.
    bytes: Vec<u8>,
    used: usize,
}

impl Patch {
    /// Room for the `len` bytes that go to `offset`.
    #[inline]
    pub fn room(&mut self, offset: usize, len: usize) -> &mut [u8] {
        match self.runs.last_mut() {
            Some(run) if run.end == offset => run.end += len,
            _ => self.runs.push(offset..offset + len),
        }
        self.used += len;
        if self.used > self.bytes.len() {
            self.bytes.resize(self.used + self.used.min(4096), 0);
        }
        &mut self.bytes[self.used - len..self.used]
    }
}

impl Types<'_> {
    /// Makes the change, and marks each branch on the way as stale. Nothing is hashed.
    pub fn apply(self, part: &mut Part, id: Id, change: Change) {
        match (change, part) {
            (Change::Replace(new), part) => *part = new,
            (Change::Within(edits), Part::Compound(compound)) => {
                Stack::with_room(0, || self.edit(Arc::make_mut(compound), self.of(id), edits));
            }
            (change, flat) => {
                *flat = Part::Compound(self.open(flat, self.of(id)));
                self.apply(flat, id, change);
            }
        }
    }

    fn edit(self, compound: &mut Compound, ty: Type<'_>, Edits { len, patch, parts }: Edits) {
        compound.root = None;
        if let Some(len) = len.filter(|&len| len < compound.len) {
            compound.truncate(ty, len);
        }
        let mut bytes = &patch.bytes[..];
        for run in patch.runs {
            let (new, rest) = bytes.split_at(run.len());
            compound.write(ty, run.start, new);
            bytes = rest;
        }
        for (index, change) in parts {
            match change {
                Change::Replace(part) => compound.put(ty, index, part),
                change => self.edit_part(compound, ty, index, change),
            }
        }
        compound.len = len.unwrap_or(compound.len);
    }

    fn edit_part(self, compound: &mut Compound, ty: Type<'_>, index: usize, change: Change) {
        if ty.leaf_size.is_none() {
            let (_, id) = ty.leaf_node(compound.len, index).expect("an edit is inside a part");
            return self.apply(compound.part_mut(ty, index), id, change);
        }
        let (mut item, id) = (compound.get(ty, index), ty.node.inner());
        self.apply(&mut item, id, change);
        let bytes = self.encode(&item, id, &self.setup.own_options.0.settings).expect(VALID);
        compound.write(ty, ty.paged_size(index), &bytes);
    }
}
