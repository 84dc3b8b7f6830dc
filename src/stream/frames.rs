//! The frames of a stream in any format, as bytes.

use super::header::Header;
use super::splitter::Splitter;
use crate::{Format, Limits, Result, Schema};
use serde::Deserialize;
use std::fmt;
use std::io::Read;

/// Reads a stream without decoding it: for a tool that takes any format, or a type that borrows.
///
/// ```
/// # #[cfg(feature = "lutra")] {
/// use polywire::stream::{Frames, Writer};
/// use polywire::{Limits, lutra};
///
/// let mut writer = Writer::new(lutra::Options::new(), Vec::new())?;
/// writer.write(&"tea")?;
/// let stream = writer.finish()?;
///
/// let mut frames = Frames::new(Limits::new(), &stream[..])?;
/// assert_eq!(frames.format(), "lutra");
/// let options = lutra::Options::new().schema(frames.schema().clone());
/// while let Some(frame) = frames.next_frame()? {
///     assert_eq!(frame.decode::<&str>(&options)?, "tea");
/// }
/// # }
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Frames<R> {
    reader: R,
    pub(super) header: Header,
    pub(super) splitter: Splitter,
}

/// One value of a stream, whose CRC has been checked.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    pub(super) number: u64,
    pub(super) offset: u64,
    pub(super) bytes: &'a [u8],
}

impl<R: Read> Frames<R> {
    /// Reads the header. Of the limits only [`Limits::input`] counts here, for each frame.
    ///
    /// # Errors
    ///
    /// If the input is no stream, its header is torn or damaged, or the reader fails.
    pub fn new(limits: Limits, mut reader: R) -> Result<Self> {
        let mut splitter = Splitter::new(limits);
        loop {
            if let Some(header) = splitter.header()? {
                return Ok(Frames { reader, header, splitter });
            }
            if !splitter.fill(&mut reader)? {
                return Err(splitter.torn());
            }
        }
    }

    /// The next frame, or `None` at the end. It waits for no byte beyond that frame.
    ///
    /// # Errors
    ///
    /// If the frame is torn, damaged or too long, or the reader fails. A later call tries the same
    /// frame again, so it can follow a file that is still being written.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        loop {
            if let Some(payload) = self.splitter.advance()? {
                return Ok(Some(self.splitter.frame(payload)));
            }
            if !self.splitter.fill(&mut self.reader)? {
                return self.splitter.finish().map(|()| None);
            }
        }
    }
}

impl<R> Frames<R> {
    /// The [name](Format::NAME) of the format that the values are in.
    pub fn format(&self) -> &str {
        &self.header.format
    }

    /// The schema that they were written under.
    pub fn schema(&self) -> &Schema {
        &self.header.schema
    }
}

impl<R> fmt::Debug for Frames<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frames").field("format", &self.format()).finish_non_exhaustive()
    }
}

impl<'a> Frame<'a> {
    /// How many frames came before it.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Where [`Frame::bytes`] start in the stream.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The value, as the format's `to_bytes` gave it.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// Reads the value. Give `options` the stream's [schema](Frames::schema).
    ///
    /// # Errors
    ///
    /// Those of `from_bytes`, with the frame's number, and an offset in the stream.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn decode<T: Deserialize<'a>>(&self, options: &impl Format) -> Result<T> {
        options
            .from_bytes(self.bytes)
            .map_err(|error| error.in_frame(Some(self.number), self.offset))
    }
}
