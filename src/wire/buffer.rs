//! The caller's `Vec`, while a file is appended to it.

use crate::base::append::SHORT;
use crate::base::prelude::*;
use core::ops::{Deref, DerefMut};

/// Unless the file is [kept](Buffer::keep), the `Vec` is as it was once this is dropped. That holds
/// after an error, a restart and a panic alike.
pub(crate) struct Buffer<'a> {
    /// The content of `home`, moved here so that each write follows one pointer less.
    bytes: Vec<u8>,
    start: usize,
    home: &'a mut Vec<u8>,
}

impl<'a> Buffer<'a> {
    #[inline]
    pub fn new(home: &'a mut Vec<u8>) -> Self {
        Buffer { start: home.len(), bytes: core::mem::take(home), home }
    }

    /// For a file that is written in place, and is `likely` to have so many bytes. A `Vec` that has
    /// a capacity is left as the caller made it.
    #[inline]
    pub fn expecting(home: &'a mut Vec<u8>, likely: usize) -> Self {
        let mut buffer = Buffer::new(home);
        if buffer.capacity() == 0 {
            // `append_zeros` is fast only with `SHORT` bytes to spare, which matters in a small file.
            let room = Vec::with_capacity(if likely < 1024 { likely + SHORT } else { likely });
            core::mem::forget(core::mem::replace(&mut buffer.bytes, room));
        }
        buffer
    }

    /// What has been appended.
    #[inline]
    pub fn file(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// The file is complete.
    #[inline]
    pub fn keep(&mut self) {
        self.start = self.bytes.len();
    }
}

impl Deref for Buffer<'_> {
    type Target = Vec<u8>;

    #[inline(always)]
    fn deref(&self) -> &Vec<u8> {
        &self.bytes
    }
}

impl DerefMut for Buffer<'_> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }
}

impl Drop for Buffer<'_> {
    #[inline]
    fn drop(&mut self) {
        self.bytes.truncate(self.start);
        core::mem::swap(self.home, &mut self.bytes);
    }
}
