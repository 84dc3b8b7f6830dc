//! The values of a stream, from bytes that the caller hands over.

use super::header::Header;
use super::splitter::Splitter;
use crate::{Format, Result};
use serde::de::DeserializeOwned;
use std::fmt;
use std::marker::PhantomData;

/// Reads a stream whose bytes it is fed as they arrive. It does no I/O, so it serves any async runtime.
///
/// ```
/// # #[cfg(feature = "ssz")] {
/// use polywire::ssz;
/// use polywire::stream::{Decoder, Writer};
///
/// let mut writer = Writer::new(ssz::Options::new(), Vec::new())?;
/// writer.write(&7_u32)?;
/// let stream = writer.finish()?;
///
/// let mut decoder = Decoder::new(ssz::Options::new());
/// let mut values: Vec<u32> = Vec::new();
/// for packet in stream.chunks(5) {
///     decoder.feed(packet);
///     while let Some(value) = decoder.next_value()? {
///         values.push(value);
///     }
/// }
/// decoder.finish()?;
/// assert_eq!(values, [7]);
/// # }
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Decoder<F, T> {
    splitter: Splitter,
    header: Option<Header>,
    options: F,
    values: PhantomData<fn() -> T>,
}

impl<F: Format, T: DeserializeOwned> Decoder<F, T> {
    /// The stream's schema will replace any in `options`. Their limits hold for each value.
    pub fn new(options: F) -> Self {
        let splitter = Splitter::new(*options.common().limits);
        Decoder { splitter, header: None, options, values: PhantomData }
    }

    /// Takes the next bytes of the stream, and keeps them until their values are asked for.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.splitter.feed(bytes);
    }

    /// The next value, or `None` if it needs more bytes.
    ///
    /// # Errors
    ///
    /// If the stream is damaged, or is none of this format, every call fails from then on. If a
    /// value does not fit `T`, the next call goes on after it.
    pub fn next_value(&mut self) -> Result<Option<T>> {
        if !self.has_header()? {
            return Ok(None);
        }
        let payload = self.splitter.advance()?;
        payload.map(|payload| self.splitter.frame(payload).decode(&self.options)).transpose()
    }

    /// Says that no more bytes will come. Values that were not asked for are dropped.
    ///
    /// # Errors
    ///
    /// If the stream is torn or damaged, or is none of this format.
    pub fn finish(mut self) -> Result<()> {
        if self.has_header()? {
            while self.splitter.advance()?.is_some() {}
        }
        self.splitter.finish()
    }

    fn has_header(&mut self) -> Result<bool> {
        if let Some(header) = &self.header {
            return header.require_format(F::NAME).map(|()| true);
        }
        let Some(header) = self.splitter.header()? else { return Ok(false) };
        self.options = self.header.insert(header).apply::<F, T>(self.options.clone())?;
        Ok(true)
    }
}

impl<F: Format, T> fmt::Debug for Decoder<F, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("format", &F::NAME).finish_non_exhaustive()
    }
}
