//! A list of strings in one buffer, which finds an entry by its bytes.

mod distinct;

pub(crate) use distinct::{Distinct, same};

use super::append::{make_room, trim};
use std::fmt;

/// Entries may repeat, and a search finds the first.
#[derive(Clone, Default)]
pub(crate) struct Pool {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    distinct: Distinct,
}

impl Pool {
    pub fn with_capacity(entries: usize, bytes: usize) -> Self {
        Pool {
            bytes: Vec::with_capacity(bytes),
            ends: Vec::with_capacity(entries),
            distinct: Distinct::with_capacity(entries),
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The bytes of all entries, end to end.
    pub fn concatenated(&self) -> &[u8] {
        &self.bytes
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> &[u8] {
        let index = index as usize;
        &self.bytes[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    pub fn try_get(&self, index: u32) -> Option<&[u8]> {
        ((index as usize) < self.len()).then(|| self.get(index))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.len() as u32).map(|index| self.get(index))
    }

    #[inline(always)]
    pub fn find(&self, bytes: &[u8]) -> Option<u32> {
        self.find_hashed(self.distinct.hash(bytes), bytes)
    }

    #[inline(always)]
    fn find_hashed(&self, hash: u32, bytes: &[u8]) -> Option<u32> {
        self.distinct.find(hash, |index| same(self.get(index), bytes))
    }

    /// The first entry with these bytes, which is added if there is none.
    #[inline(always)]
    pub fn intern(&mut self, bytes: &[u8]) -> u32 {
        let hash = self.distinct.hash(bytes);
        self.find_hashed(hash, bytes).unwrap_or_else(|| self.add(hash, bytes))
    }

    /// Adds an entry, even if there is an equal one.
    pub fn push(&mut self, bytes: &[u8]) {
        let len = self.len();
        if (self.intern(bytes) as usize) < len {
            self.append(bytes);
        }
    }

    #[inline(never)]
    fn add(&mut self, hash: u32, bytes: &[u8]) -> u32 {
        self.distinct.insert(hash, self.len() as u32);
        self.append(bytes)
    }

    #[inline]
    fn append(&mut self, bytes: &[u8]) -> u32 {
        make_room(&mut self.bytes, bytes.len());
        self.bytes.extend_from_slice(bytes);
        self.ends.push(self.bytes.len());
        self.ends.len() as u32 - 1
    }

    /// Frees what only a search needs, for a pool that is complete. It finds nothing afterwards.
    pub fn close(&mut self) {
        self.distinct.clear();
        trim(&mut self.bytes, 8);
    }
}

impl PartialEq for Pool {
    fn eq(&self, other: &Self) -> bool {
        self.ends == other.ends && self.bytes == other.bytes
    }
}

impl Eq for Pool {}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(String::from_utf8_lossy)).finish()
    }
}
