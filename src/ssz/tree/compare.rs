//! Finds the change from a part to a new value, without touching the part.

use super::change::{Change, Edits, Patch};
use super::part::{Compound, Part};
use super::types::{Type, Types, VALID};
use crate::Result;
use crate::base::Stack;
use crate::base::prelude::*;
use crate::schema::Id;
use crate::ssz::de::{Reader, Scope};
use crate::ssz::merkle::Opened;

/// A list that was compared while the value was serialized, and is empty in its bytes.
pub(super) struct Compared<'t> {
    pub list: &'t Compound,
    pub change: Option<Change>,
}

impl<'t> Types<'t> {
    /// The change from `old` to the tree's own `bytes`, or `None` if they are equal. This takes
    /// from `compared` each list that it meets.
    pub fn compare(
        self,
        old: &Part,
        id: Id,
        bytes: &[u8],
        compared: &mut Vec<Compared<'t>>,
    ) -> Option<Change> {
        let (reader, scope) = self.reader(bytes);
        Comparer { types: self, reader, compared }.part(old, scope, id).expect(VALID)
    }
}

struct Comparer<'a, 't> {
    types: Types<'a>,
    reader: Reader<'a, 'a>,
    compared: &'a mut Vec<Compared<'t>>,
}

impl Comparer<'_, '_> {
    fn part(&mut self, old: &Part, scope: Scope, id: Id) -> Result<Option<Change>> {
        match old {
            Part::Flat(bytes) if **bytes == *self.reader.slice(scope) => return Ok(None),
            Part::Flat(_) => {}
            Part::Compound(old) => {
                let ty = self.types.of(id);
                let new = Opened::new(&mut self.reader, scope, ty.id)?;
                if ty.leaf_size.is_some() {
                    return Ok(self.pages(old, &new));
                } else if !ty.outline.is_choice() || new.len == old.len {
                    return Stack::with_room(0, || self.parts(old, &new, ty));
                }
            }
        }
        self.types.build(&mut self.reader, scope, id).map(|part| Some(Change::Replace(part)))
    }

    fn pages(&mut self, old: &Compound, new: &Opened<'_>) -> Option<Change> {
        let known = self.compared.iter().position(|known| core::ptr::eq(known.list, old));
        if let Some(known) = known.filter(|_| new.len == 0) {
            return self.compared.swap_remove(known).change;
        }
        let mut items = PageComparer::new(old);
        if let Some((last, before)) = self.reader.slice(new.scope).split_last() {
            items.take(before);
            items.take(&[last ^ new.marker]);
        }
        items.finish(new.len)
    }
}

impl<'a> Comparer<'a, '_> {
    fn parts(&mut self, old: &Compound, new: &Opened<'a>, ty: Type<'_>) -> Result<Option<Change>> {
        let mut edits = Edits { len: Some(new.len), ..Edits::default() };
        let mut old_parts = old.pages().flat_map(|page| page.parts());
        for leaf in 0..ty.outline.leaves(new.len) {
            let change = match (old_parts.next(), ty.leaf_node(new.len, leaf)) {
                (Some(_), None) => None,
                (Some(old), Some((index, id))) => {
                    let scope = new.part(&mut self.reader, ty.id, index)?;
                    self.part(old, scope, id)?
                }
                (None, _) => {
                    Some(Change::Replace(self.types.build_leaf(&mut self.reader, new, ty, leaf)?))
                }
            };
            edits.parts.extend(change.map(|change| (leaf, change)));
        }
        Ok(edits.into_change(old.len))
    }
}

/// Compares paged items with new ones, which come in pieces of any size.
pub(super) struct PageComparer<'t> {
    old_len: usize,
    /// The old bytes that have not been compared yet: the rest of one page, and the later pages.
    page: &'t [u8],
    pages: alloc::vec::IntoIter<&'t [u8]>,
    /// How many bytes have come.
    pub offset: usize,
    patch: Patch,
}

impl<'t> PageComparer<'t> {
    pub fn new(old: &'t Compound) -> Self {
        // Collecting the pages first lets the processor overlap their cache misses.
        let pages = Vec::from_iter(old.pages().map(|page| page.bytes())).into_iter();
        PageComparer { old_len: old.len, page: &[], pages, offset: 0, patch: Patch::default() }
    }

    pub fn take(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            if self.page.is_empty() {
                self.page = self.pages.next().unwrap_or_default();
            }
            let (old, page) = self.page.split_at(self.page.len().min(bytes.len()));
            let (new, rest) = bytes.split_at(if old.is_empty() { bytes.len() } else { old.len() });
            if new != old {
                self.patch.room(self.offset, new.len()).copy_from_slice(new);
            }
            (self.page, self.offset, bytes) = (page, self.offset + new.len(), rest);
        }
    }

    /// The change, given that `len` items have come.
    pub fn finish(self, len: usize) -> Option<Change> {
        Edits { len: Some(len), patch: self.patch, parts: Vec::new() }.into_change(self.old_len)
    }
}
