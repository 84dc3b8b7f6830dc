//! Binds the fields that a file names to those of a struct. Each of the file's fields is looked up
//! once, so the time is linear in their number.

use super::Memo;
use crate::Result;
use crate::base::prelude::*;
use crate::schema::{Id, Node};
use alloc::borrow::Cow;

/// For a file with a table of types: what was worked out for each pair of a node and a type.
/// A format chooses the entry `T`, and has one for each field.
pub(crate) struct Bindings<'a, T: Copy> {
    memo: Memo<'a, Binding>,
    entries: Cow<'a, [T]>,
}

/// The entries of one pair.
#[derive(Clone, Copy)]
pub(crate) struct Binding {
    /// For [`Bindings::entry`].
    pub first: u32,
    pub len: u32,
    /// Whether the type has every field of the node, so that values need no check for absent ones.
    pub is_whole: bool,
}

impl<T: Copy> Bindings<'_, T> {
    /// `own` has the numbers of the file's types. Those of other files are lower.
    pub fn new(own: core::ops::Range<u32>) -> Self {
        Bindings { memo: Memo::new(own), entries: Cow::default() }
    }

    /// As [`Memo::borrowed`].
    #[inline]
    pub fn borrowed(&self) -> Bindings<'_, T> {
        Bindings { memo: self.memo.borrowed(), entries: Cow::Borrowed(&self.entries) }
    }

    pub fn into_owned(self) -> Bindings<'static, T> {
        Bindings { memo: self.memo.into_owned(), entries: self.entries.into_owned().into() }
    }

    /// The binding, if the type was last bound to this node. Most types meet only one.
    #[inline(always)]
    pub fn recent(&self, id: Id, ty: u32) -> Option<Binding> {
        self.memo.recent(id, ty)
    }

    /// The binding of a pair. The first time, `bind` appends its entries and says whether it is whole.
    pub fn get_or_bind(
        &mut self,
        id: Id,
        ty: u32,
        bind: impl FnOnce(&mut Vec<T>) -> Result<bool>,
    ) -> Result<Binding> {
        if let Some(binding) = self.memo.get(id, ty) {
            return Ok(binding);
        }
        let (first, entries) = (self.entries.len(), self.entries.to_mut());
        let is_whole = bind(entries).inspect_err(|_| entries.truncate(first))?;
        let len = entries.len() - first;
        let binding = Binding { first: first as u32, len: len as u32, is_whole };
        self.memo.insert(id, ty, binding);
        Ok(binding)
    }

    pub fn entries(&self, binding: Binding) -> &[T] {
        &self.entries[binding.first as usize..][..binding.len as usize]
    }

    #[inline]
    pub fn entry(&self, index: usize) -> T {
        self.entries[index]
    }
}

/// The places of one struct's fields, in the order of its node, while the file's fields are sorted
/// into them. They are the end of a vector that the caller owns, and that may grow meanwhile.
pub(crate) struct FieldRow<'a> {
    node: &'a Node,
    start: usize,
    absent: usize,
}

impl<'a> FieldRow<'a> {
    /// Appends an empty place for each field.
    #[inline]
    pub fn new<At: Copy>(node: &'a Node, places: &mut Vec<Option<At>>) -> Self {
        let start = places.len();
        places.extend(core::iter::repeat_n(None, node.parts.len()));
        FieldRow { node, start, absent: node.parts.len() }
    }

    /// Gives field number `index` its place, and refuses a second one.
    #[inline]
    pub fn fill<At>(&mut self, places: &mut [Option<At>], index: usize, at: At) -> Result<()> {
        if places[self.start + index].replace(at).is_some() {
            return Err(self.node.field_twice(index));
        }
        self.absent -= 1;
        Ok(())
    }

    /// Whether every field has a place.
    #[inline]
    pub fn is_whole(&self) -> bool {
        self.absent == 0
    }
}
