//! Little-endian 32-bit words, as files have them for offsets, counts and ids.

use crate::base::prelude::*;

/// The `N` bytes at `offset`, unless `bytes` end before they do.
#[inline(always)]
pub(crate) fn array_at<const N: usize>(bytes: &[u8], offset: usize) -> Option<[u8; N]> {
    // Of several ways to say this, only this one compiles to two jumps that are not taken.
    let end = offset.wrapping_add(N);
    if end < N {
        return past_the_end();
    }
    if end > bytes.len() {
        return past_the_end();
    }
    bytes[offset..end].try_into().ok()
}

#[cold]
#[inline(always)]
fn past_the_end<T>() -> Option<T> {
    None
}

/// The word at `offset`, or 0 if `bytes` end before it does.
#[inline(always)]
pub(crate) fn word_at(bytes: &[u8], offset: usize) -> u32 {
    array_at(bytes, offset).map_or(0, u32::from_le_bytes)
}

/// Overwrites the word at `offset`, which the caller has reserved.
#[inline(always)]
pub(crate) fn set_word(bytes: &mut [u8], offset: usize, word: u32) {
    bytes[offset..offset + 4].copy_from_slice(&word.to_le_bytes());
}

#[inline]
pub(crate) fn write_word(output: &mut Vec<u8>, word: u32) {
    output.extend_from_slice(&word.to_le_bytes());
}

/// Two words in one register. As two fields they would be stored apart and loaded as one, which
/// stalls every copy.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Pair(u64);

impl Pair {
    #[inline(always)]
    pub const fn new(low: u32, high: u32) -> Self {
        Pair((high as u64) << 32 | low as u64)
    }

    #[inline(always)]
    pub fn low(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub fn high(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// Adds to the high word, which wraps.
    #[inline(always)]
    pub fn plus_high(self, high: u32) -> Self {
        Pair(self.0.wrapping_add(u64::from(high) << 32))
    }

    /// Adds to the low word, which must have room for it.
    #[inline(always)]
    pub fn plus(self, low: u32) -> Self {
        Pair(self.0 + u64::from(low))
    }
}
