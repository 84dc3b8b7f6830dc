//! A list of strings in one buffer, which finds an entry by its bytes.

mod distinct;

pub(crate) use distinct::{Distinct, same};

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

    #[inline]
    pub fn get(&self, index: u32) -> &[u8] {
        entry(&self.bytes, &self.ends, index)
    }

    pub fn try_get(&self, index: u32) -> Option<&[u8]> {
        ((index as usize) < self.len()).then(|| self.get(index))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.len() as u32).map(|index| self.get(index))
    }

    #[inline]
    pub fn find(&self, bytes: &[u8]) -> Option<u32> {
        self.distinct.find(self.distinct.hash(0, bytes), |index| same(self.get(index), bytes))
    }

    /// The first entry with these bytes, which is added if there is none.
    #[inline]
    pub fn intern(&mut self, bytes: &[u8]) -> u32 {
        self.claim(bytes).unwrap_or_else(|| self.append(bytes))
    }

    /// Adds an entry, even if there is an equal one.
    pub fn push(&mut self, bytes: &[u8]) {
        self.claim(bytes);
        self.append(bytes);
    }

    #[inline]
    fn append(&mut self, bytes: &[u8]) -> u32 {
        self.bytes.extend_from_slice(bytes);
        self.ends.push(self.bytes.len());
        self.ends.len() as u32 - 1
    }

    /// The first entry with these bytes. If there is none, the next to be added will be it.
    #[inline(always)]
    fn claim(&mut self, wanted: &[u8]) -> Option<u32> {
        let Pool { bytes, ends, distinct } = self;
        let is_equal = |index| same(entry(bytes, ends, index), wanted);
        distinct.first(distinct.hash(0, wanted), is_equal, ends.len() as u32)
    }
}

#[inline]
fn entry<'a>(bytes: &'a [u8], ends: &[usize], index: u32) -> &'a [u8] {
    let index = index as usize;
    &bytes[index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]]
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
