//! Little-endian 32-bit words, as files have them for offsets, counts and ids.

/// The word at `offset`, or 0 if `bytes` end before it does.
#[inline(always)]
pub(crate) fn word_at(bytes: &[u8], offset: usize) -> u32 {
    let word = bytes.get(offset..offset.wrapping_add(4)).and_then(<[u8]>::first_chunk);
    word.map_or(0, |word| u32::from_le_bytes(*word))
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

    #[inline(always)]
    pub fn split(self) -> (u32, u32) {
        (self.low(), self.high())
    }

    /// Adds to the low word, which must have room for it.
    #[inline(always)]
    pub fn plus(self, low: u32) -> Self {
        Pair(self.0 + u64::from(low))
    }
}

/// How many bytes [`append_zeros`] may need beyond those that it appends.
const SLACK: usize = 32;

/// A buffer for a file that is likely to have `size` bytes. A small one gets [`SLACK`], as its last
/// bytes are much of its time.
#[inline]
pub(crate) fn buffer_for(size: usize) -> Vec<u8> {
    Vec::with_capacity(if size < 1024 { size + SLACK } else { size })
}

/// A few zeros are one store of a fixed width, which beats a call of `memset`.
#[inline]
pub(crate) fn append_zeros(output: &mut Vec<u8>, len: usize) {
    let end = output.len() + len;
    if len <= SLACK && output.capacity() - output.len() >= SLACK {
        output.extend_from_slice(&[0; SLACK]);
        output.truncate(end);
    } else {
        resize(output, end);
    }
}

#[inline(never)]
fn resize(output: &mut Vec<u8>, len: usize) {
    output.resize(len, 0);
}
