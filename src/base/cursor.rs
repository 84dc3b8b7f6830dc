//! Reads a file front to back, with every length checked against the bytes that remain.

use super::word::array_at;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) struct Cursor<'de> {
    input: &'de [u8],
    offset: usize,
}

impl<'de> Cursor<'de> {
    /// Starts at `offset`. Errors count from the start of `input`.
    #[inline]
    pub fn new(input: &'de [u8], offset: usize) -> Self {
        Cursor { input, offset }
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.offset
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn rest(&self) -> &'de [u8] {
        self.input.get(self.offset..).unwrap_or_default()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take(&mut self, len: usize) -> Result<&'de [u8]> {
        let bytes =
            self.rest().get(..len).ok_or_else(|| short(self.input.len(), self.offset, len))?;
        self.offset += len;
        Ok(bytes)
    }

    /// The next `N` bytes, for `from_le_bytes` and its like.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = array_at(self.input, self.offset)
            .ok_or_else(|| short(self.input.len(), self.offset, N))?;
        self.offset += N;
        Ok(bytes)
    }

    /// Takes `len` bytes, at most 8, and gives them with any that follow. A copy of a fixed size is
    /// one instruction, where a copy of `len` bytes is a call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn window(&mut self, len: usize) -> Result<[u8; 8]> {
        let window = array_at(self.input, self.offset)
            .map_or_else(|| padded(self.input, self.offset, len), Ok)?;
        self.offset += len;
        Ok(window)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn word(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// Admits a `count`, stored at `at`, only if that many items of `least` bytes can follow.
    #[inline]
    pub fn count(&self, at: usize, count: u64, least: usize) -> Result<usize> {
        let left = self.rest().len();
        match usize::try_from(count) {
            Ok(fits) if count.saturating_mul(least as u64) <= left as u64 => Ok(fits),
            _ => Err(Error::invalid(
                at,
                format_args!("a count of {count} cannot fit in the {left} bytes that remain"),
            )),
        }
    }

    /// Refuses bytes after the last item.
    pub fn end(&self) -> Result<()> {
        match self.rest().len() {
            0 => Ok(()),
            left => Err(Error::invalid(self.offset, format_args!("{left} trailing bytes"))),
        }
    }
}

/// The error for input that ends early. It takes no `&Cursor`, so the cursor can stay in registers.
#[cold]
fn short(len: usize, offset: usize, needed: usize) -> Error {
    let left = len.saturating_sub(offset);
    Error::invalid(
        offset.min(len),
        format_args!("the input ends early: {needed} bytes are needed and {left} remain"),
    )
}

#[cold]
fn padded(input: &[u8], offset: usize, len: usize) -> Result<[u8; 8]> {
    let mut window = [0; 8];
    window[..len].copy_from_slice(Cursor::new(input, offset).take(len)?);
    Ok(window)
}

/// Checks text that starts at byte `offset` of the input.
#[inline]
pub(crate) fn utf8(bytes: &[u8], offset: usize) -> Result<&str> {
    core::str::from_utf8(bytes).map_err(|error| not_utf8(offset + error.valid_up_to()))
}

#[cold]
fn not_utf8(offset: usize) -> Error {
    Error::invalid(offset, "text is not UTF-8")
}
