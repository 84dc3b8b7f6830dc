//! For a reader whose file has types of its own, and which matches each to a node only once.

use crate::base::HashMap;
use crate::base::prelude::*;
use crate::schema::Id;
use alloc::borrow::Cow;

/// Remembers something for each node and type of the file. Most types meet only one node.
pub(crate) struct Memo<'a, T: Copy> {
    /// The number of the file's first type.
    first: u32,
    recent: Cow<'a, [Option<(Id, T)>]>,
    earlier: Option<HashMap<(Id, u32), T>>,
}

impl<T: Copy> Memo<'_, T> {
    /// `own` has the numbers of the file's types. Those of other files are lower, and may be many.
    pub fn new(own: core::ops::Range<u32>) -> Self {
        Memo { first: own.start, recent: vec![None; own.len()].into(), earlier: None }
    }

    /// Starts from what this knows, for a file with the same types. It is copied once it learns more.
    #[inline]
    pub fn borrowed(&self) -> Memo<'_, T> {
        Memo { first: self.first, recent: Cow::Borrowed(&self.recent), earlier: None }
    }

    pub fn into_owned(self) -> Memo<'static, T> {
        Memo { first: self.first, recent: self.recent.into_owned().into(), earlier: self.earlier }
    }

    #[inline(always)]
    pub fn recent(&self, id: Id, ty: u32) -> Option<T> {
        match self.recent.get(ty.wrapping_sub(self.first) as usize)? {
            Some((node, value)) if *node == id => Some(*value),
            _ => None,
        }
    }

    pub fn get(&self, id: Id, ty: u32) -> Option<T> {
        self.recent(id, ty).or_else(|| self.earlier.as_ref()?.get(&(id, ty)).copied())
    }

    pub fn insert(&mut self, id: Id, ty: u32, value: T) {
        let displaced = match self.recent.to_mut().get_mut(ty.wrapping_sub(self.first) as usize) {
            Some(recent) => recent.replace((id, value)),
            None => Some((id, value)),
        };
        if let Some((id, value)) = displaced {
            self.earlier.get_or_insert_default().insert((id, ty), value);
        }
    }
}
