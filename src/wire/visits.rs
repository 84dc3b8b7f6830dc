//! Tells a reader that follows references whether it has been at an object before, and whether it
//! is still inside it.

use crate::pointer::faults::COPIED_CYCLE;
use crate::{Error, Result};

/// Objects are numbered from 0. Nothing is ever left: each place carries its `level`, the number
/// of objects entered on the way to it, and entering at a level ends all that was as deep or deeper.
pub(crate) struct Visits {
    /// For each object, one more than the level at which it was last entered, or 0.
    levels: Vec<u32>,
    path: Vec<usize>,
}

impl Visits {
    pub fn new(objects: usize) -> Self {
        Visits { levels: vec![0; objects], path: Vec::new() }
    }

    /// The objects on the way to the one that was entered last, and that one.
    pub fn path(&self) -> &[usize] {
        &self.path
    }

    /// Enters an object to read it, from a place at `level` and byte `offset`. The places inside
    /// are at `level + 1`. True means that it was read before, so that this is a copy to pay for.
    #[inline]
    pub fn enter(&mut self, object: usize, level: u32, offset: usize) -> Result<bool> {
        self.path.truncate(level as usize);
        let before = self.levels[object].checked_sub(1);
        if before.is_some_and(|level| self.path.get(level as usize) == Some(&object)) {
            return Err(Error::mismatch(COPIED_CYCLE).at(offset));
        }
        self.path.push(object);
        self.levels[object] = self.path.len() as u32;
        Ok(before.is_some())
    }
}
