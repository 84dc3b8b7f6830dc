//! Finds the first of equal strings, for the writers that store each only once.

use foldhash::fast::RandomState;
use hashbrown::HashTable;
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
    #[inline]
    pub fn with_capacity(strings: usize) -> Self {
        Distinct { table: HashTable::with_capacity(strings), hasher: RandomState::default() }
    }

    #[inline(always)]
    pub fn hash(&self, bytes: &[u8]) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(bytes);
        (hasher.finish() >> 32) as u32
    }

    #[inline(always)]
    pub fn find(&self, hash: u32, is_equal: impl Fn(u32) -> bool) -> Option<u32> {
        self.table.find(spread(hash), |known| is_equal(known.number)).map(|known| known.number)
    }

    /// Forgets all strings, and frees the table.
    #[inline]
    pub fn clear(&mut self) {
        self.table = HashTable::new();
    }

    /// Adds a string that [`Distinct::find`] does not have.
    #[inline]
    pub fn insert(&mut self, hash: u32, number: u32) {
        self.table.insert_unique(spread(hash), Known { hash, number }, |known| spread(known.hash));
    }
}

/// `a == b`, without a call of `memcmp` for strings of up to 16 bytes, which most are.
#[inline(always)]
pub(crate) fn same(a: &[u8], b: &[u8]) -> bool {
    fn ends<const N: usize>(bytes: &[u8]) -> Option<([u8; N], [u8; N])> {
        Some((*bytes.first_chunk()?, *bytes.last_chunk()?))
    }
    match a.len() {
        len if len != b.len() => false,
        1..4 => [0, a.len() / 2, a.len() - 1].into_iter().all(|index| a[index] == b[index]),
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
