//! A list of strings in one buffer, which finds an entry by its bytes.

use foldhash::fast::RandomState;
use std::fmt;
use std::hash::{BuildHasher, Hasher};

/// Entries may repeat, and a search finds the first.
#[derive(Clone, Default)]
pub(super) struct Pool {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// An open-addressed table, less than half full, whose length is 0 or a power of two.
    slots: Vec<Slot>,
    hasher: RandomState,
}

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    index: u32,
}

const VACANT: Slot = Slot { hash: 0, index: u32::MAX };

impl Pool {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The bytes of all entries together.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub fn get(&self, index: u32) -> &[u8] {
        let index = index as usize;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[index]]
    }

    pub fn try_get(&self, index: u32) -> Option<&[u8]> {
        ((index as usize) < self.len()).then(|| self.get(index))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.len() as u32).map(|index| self.get(index))
    }

    #[inline]
    pub fn find(&self, bytes: &[u8]) -> Option<u32> {
        if self.slots.is_empty() {
            return None;
        }
        let index = self.slots[self.probe(self.hash(bytes), bytes)].index;
        (index != VACANT.index).then_some(index)
    }

    /// The first entry with these bytes, which is added if there is none.
    #[inline]
    pub fn intern(&mut self, bytes: &[u8]) -> u32 {
        let first = self.claim(bytes);
        if first as usize == self.len() {
            self.append(bytes);
        }
        first
    }

    /// Adds an entry, even if there is an equal one.
    pub fn push(&mut self, bytes: &[u8]) {
        self.claim(bytes);
        self.append(bytes);
    }

    #[inline]
    fn append(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
        self.ends.push(self.bytes.len());
    }

    /// The entry that the table has for `bytes`. If it has none, it now names the next to be added.
    #[inline(always)]
    fn claim(&mut self, bytes: &[u8]) -> u32 {
        if 2 * self.len() >= self.slots.len() {
            self.grow();
        }
        let hash = self.hash(bytes);
        let slot = self.probe(hash, bytes);
        if self.slots[slot].index == VACANT.index {
            self.slots[slot] = Slot { hash, index: self.len() as u32 };
        }
        self.slots[slot].index
    }

    #[inline]
    fn hash(&self, bytes: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(bytes);
        hasher.write_usize(bytes.len());
        (hasher.finish() >> 32) as u32
    }

    /// The slot that holds `bytes`, or the vacant one where they belong.
    #[inline(always)]
    fn probe(&self, hash: u32, bytes: &[u8]) -> usize {
        let mask = self.slots.len() - 1;
        let mut at = hash as usize & mask;
        loop {
            let slot = self.slots[at];
            if slot.index == VACANT.index
                || (slot.hash == hash && same(self.get(slot.index), bytes))
            {
                return at;
            }
            at = (at + 1) & mask;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let len = (4 * self.slots.len()).max(64);
        let old = std::mem::replace(&mut self.slots, vec![VACANT; len]);
        for slot in old.into_iter().filter(|slot| slot.index != VACANT.index) {
            let mut at = slot.hash as usize & (len - 1);
            while self.slots[at].index != VACANT.index {
                at = (at + 1) & (len - 1);
            }
            self.slots[at] = slot;
        }
    }
}

/// Equality, without a call for the short strings that most are.
#[inline(always)]
fn same(a: &[u8], b: &[u8]) -> bool {
    fn ends<const N: usize>(bytes: &[u8]) -> Option<([u8; N], [u8; N])> {
        Some((*bytes.first_chunk()?, *bytes.last_chunk()?))
    }
    match a.len() {
        len if len != b.len() => false,
        4..8 => ends::<4>(a) == ends::<4>(b),
        8..=16 => ends::<8>(a) == ends::<8>(b),
        _ => a == b,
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

#[cfg(test)]
mod tests {
    use super::same;

    #[test]
    fn strings_that_differ_in_any_one_byte_are_not_the_same() {
        for len in 0..20 {
            let text = vec![b'a'; len];
            assert!(same(&text, &text) && !same(&text, &vec![b'a'; len + 1]));
            for index in 0..len {
                let mut other = text.clone();
                other[index] = b'b';
                assert!(!same(&text, &other));
            }
        }
    }
}
