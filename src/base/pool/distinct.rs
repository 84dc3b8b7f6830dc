//! Finds the first of equal strings, for the writers that store each only once.

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use std::hash::{BuildHasher, Hasher};

/// The numbers of distinct strings. The caller keeps their bytes, and compares them on request.
#[derive(Clone, Default)]
pub(crate) struct Distinct {
    table: HashTable<Known>,
    hasher: RandomState,
}

#[derive(Clone, Copy)]
struct Known {
    /// Kept, so that the table grows without a look at the bytes.
    hash: u32,
    number: u32,
}

/// The table takes its place from the low bits of a hash, and its tag from the high ones.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Distinct {
    pub fn with_capacity(strings: usize) -> Self {
        Distinct { table: HashTable::with_capacity(strings), hasher: RandomState::default() }
    }

    /// Strings of different `kind`s are never equal.
    #[inline]
    pub fn hash(&self, kind: u32, bytes: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(bytes);
        hasher.write_u64(u64::from(kind) << 32 ^ bytes.len() as u64);
        (hasher.finish() >> 32) as u32
    }

    #[inline]
    pub fn find(&self, hash: u32, is_equal: impl Fn(u32) -> bool) -> Option<u32> {
        self.table.find(spread(hash), |known| is_equal(known.number)).map(|known| known.number)
    }

    /// The number of the equal string. If there is none, `new` becomes it.
    #[inline(always)]
    pub fn first(&mut self, hash: u32, is_equal: impl Fn(u32) -> bool, new: u32) -> Option<u32> {
        let is_equal = |known: &Known| is_equal(known.number);
        match self.table.entry(spread(hash), is_equal, |known| spread(known.hash)) {
            Entry::Occupied(first) => Some(first.get().number),
            Entry::Vacant(place) => {
                place.insert(Known { hash, number: new });
                None
            }
        }
    }
}

/// Equality, without a call for the short strings that most are.
#[inline(always)]
pub(crate) fn same(a: &[u8], b: &[u8]) -> bool {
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
