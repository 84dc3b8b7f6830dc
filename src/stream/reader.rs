//! The values of a stream, from a reader that blocks.

use super::Frames;
use crate::{Format, Result, Schema};
use serde::de::DeserializeOwned;
use std::fmt;
use std::io::Read;
use std::marker::PhantomData;

/// An iterator over the values of a stream. It ends after an error.
///
/// The stream's schema is matched to `T` by name, so it may be of an older version of the type.
/// [`Value`](crate::Value) reads any stream. The reader needs no buffer of its own.
///
/// ```
/// # #[cfg(feature = "ssz")] {
/// use polywire::ssz;
/// use polywire::stream::{Reader, Writer};
///
/// let mut writer = Writer::new(ssz::Options::new(), Vec::new())?;
/// writer.write(&7_u8)?;
/// writer.write(&8)?;
/// let stream = writer.finish()?;
///
/// let values: Vec<u64> = Reader::new(ssz::Options::new(), &stream[..])?.collect::<Result<_, _>>()?;
/// assert_eq!(values, [7, 8]);
/// # }
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Reader<F, R, T> {
    frames: Frames<R>,
    options: F,
    has_failed: bool,
    values: PhantomData<fn() -> T>,
}

impl<F: Format, R: Read, T: DeserializeOwned> Reader<F, R, T> {
    /// Reads the header, whose schema replaces any in `options`. Their limits hold for each value.
    ///
    /// # Errors
    ///
    /// If the input is no stream of this format, its header is torn or damaged, or the reader fails.
    pub fn new(options: F, reader: R) -> Result<Self> {
        let frames = Frames::new(*options.common().limits, reader)?;
        let options = frames.header.apply::<F, T>(options)?;
        Ok(Reader { frames, options, has_failed: false, values: PhantomData })
    }

    /// The schema that the stream was written under.
    pub fn schema(&self) -> &Schema {
        self.frames.schema()
    }
}

impl<F: Format, R: Read, T: DeserializeOwned> Iterator for Reader<F, R, T> {
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        if self.has_failed {
            return None;
        }
        let value = self.frames.next_frame().transpose()?.and_then(|it| it.decode(&self.options));
        self.has_failed = value.is_err();
        Some(value)
    }
}

impl<F: Format, R, T> fmt::Debug for Reader<F, R, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("format", &F::NAME).finish_non_exhaustive()
    }
}
