//! Appends to a buffer of bytes, for writers that add a few at a time.

use crate::base::prelude::*;

/// Up to this many bytes are one store of a fixed width, cut to size, which beats a call of
/// `memset` or `memcpy`.
pub(crate) const SHORT: usize = 64;

/// From this size on, a buffer that [`make_room`] grows gets only a quarter more.
const LARGE: usize = 128 << 10;

#[inline(always)]
fn spare(buffer: &Vec<u8>) -> usize {
    buffer.capacity() - buffer.len()
}

/// Appends `len` zeros, and gives their offset. A buffer that has just enough room does not grow.
#[inline(always)]
pub(crate) fn append_zeros(buffer: &mut Vec<u8>, len: usize) -> usize {
    let start = buffer.len();
    if len <= SHORT && spare(buffer) >= SHORT {
        buffer.extend_from_slice(&[0; SHORT]);
        buffer.truncate(start + len);
    } else {
        resize(buffer, start + len);
    }
    start
}

#[inline(never)]
fn resize(buffer: &mut Vec<u8>, len: usize) {
    buffer.resize(len, 0);
}

/// Appends the first `len` of `bytes`.
#[inline(always)]
pub(crate) fn append_first<const N: usize>(buffer: &mut Vec<u8>, bytes: [u8; N], len: usize) {
    make_room(buffer, N);
    let end = buffer.len() + len;
    buffer.extend_from_slice(&bytes);
    if len < N {
        buffer.truncate(end);
    }
}

/// As `Vec::reserve`, for a buffer that a file is made from and that is as large as that file.
/// Doubling would hold three times its size for a moment.
#[inline(always)]
pub(crate) fn make_room(buffer: &mut Vec<u8>, len: usize) {
    // After a loop the compiler knows that there is room, and drops the check of the next append.
    while spare(buffer) < len {
        grow(buffer, len);
    }
}

#[cold]
#[inline(never)]
fn grow(buffer: &mut Vec<u8>, len: usize) {
    let more = if buffer.len() < LARGE { buffer.len().max(256) } else { buffer.len() / 4 };
    buffer.reserve_exact(len.saturating_add(more));
}

/// Gives back the spare room of a buffer that is complete, if that is more than `1 / part` of it.
#[inline]
pub(crate) fn trim(buffer: &mut Vec<u8>, part: usize) {
    if spare(buffer) > buffer.len() / part + 1024 {
        buffer.shrink_to_fit();
    }
}
