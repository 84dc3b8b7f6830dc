//! Writes a new stream, or appends to one.

use super::frame::{self, RunningCrc, SHORT_HEAD};
use super::header::{self, Header};
use super::{Frames, MAGIC};
use crate::{Error, Format, Result, Schema};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;

/// Writes values of the type `T` as a stream.
///
/// Each frame goes to the writer whole and at once, so give a file or a socket a `BufWriter` if the
/// values are many and small. A stream has no end marker: it is valid after every frame.
///
/// ```
/// # #[cfg(feature = "ssz")] {
/// let mut writer = polywire::stream::Writer::new(polywire::ssz::Options::new(), Vec::new())?;
/// for reading in [(1_u32, 20.5_f32), (2, 21.0)] {
///     writer.write(&reading)?;
/// }
/// let stream: Vec<u8> = writer.finish()?;
/// # assert!(stream.starts_with(&polywire::stream::MAGIC));
/// # }
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Writer<F, W, T> {
    options: F,
    writer: W,
    frame: Vec<u8>,
    crc: RunningCrc,
    /// Whether the writer may have only a part of the last frame.
    is_torn: bool,
    values: PhantomData<fn(&T)>,
}

impl<'de, F: Format, W: Write, T: Serialize + Deserialize<'de>> Writer<F, W, T> {
    /// Writes the header, with the schema of `options` or else that of `T`.
    ///
    /// # Errors
    ///
    /// If `T` cannot be traced, its schema takes more than 1 MiB, or the writer fails.
    pub fn new(options: F, mut writer: W) -> Result<Self> {
        let crc = start(&Self::header(&options)?, &mut writer)?;
        Ok(Self::after(options, writer, crc))
    }

    /// Goes on after the last value of the stream in `file`, or starts one if the file is empty.
    /// It reads the whole stream first, and checks each frame.
    ///
    /// # Errors
    ///
    /// If the stream has another format or schema, or is torn or damaged. The file is then as it
    /// was. The [module](super) shows how to mend a torn one.
    pub fn append(options: F, mut file: W) -> Result<Self>
    where
        W: Read + Seek,
    {
        if file.seek(SeekFrom::End(0))? == 0 {
            return Self::new(options, file);
        }
        file.rewind()?;
        let frames = Frames::new(*options.common().limits, &mut file as &mut dyn Read)?;
        let crc = skip_to_end(&Self::header(&options)?, frames)?;
        Ok(Self::after(options, file, crc))
    }

    fn header(options: &F) -> Result<Header> {
        let schema = options.common().schema.cloned().map_or_else(Schema::of::<T>, Ok)?;
        Ok(Header { format: F::NAME.into(), schema })
    }

    fn after(options: F, writer: W, crc: RunningCrc) -> Self {
        Writer { options, writer, frame: Vec::new(), crc, is_torn: false, values: PhantomData }
    }

    /// Writes one value.
    ///
    /// # Errors
    ///
    /// If the value is refused, as by `to_bytes` or for [`Limits::input`](crate::Limits::input),
    /// nothing is written and the stream can go on. If the writer fails, the stream may be torn,
    /// and every later call fails.
    #[inline]
    pub fn write(&mut self, value: &T) -> Result<()> {
        frame::open(&mut self.frame);
        self.options.append_to(&mut self.frame, value)?;
        self.send()
    }

    /// Writes a value that is encoded already, by `to_bytes_as` or as a [frame](super::Frame::bytes)
    /// of another stream. Nothing checks that the bytes fit this stream's schema.
    ///
    /// # Errors
    ///
    /// As for [`Writer::write`].
    pub fn write_encoded(&mut self, bytes: &[u8]) -> Result<()> {
        frame::open(&mut self.frame);
        self.frame.extend_from_slice(bytes);
        self.send()
    }

    #[inline]
    fn send(&mut self) -> Result<()> {
        self.require_whole()?;
        let limits = self.options.common().limits;
        if (self.frame.len() - SHORT_HEAD) as u64 > limits.input {
            return Err(limits.too_long());
        }
        frame::close(&mut self.frame, &mut self.crc);
        self.is_torn = true;
        self.writer.write_all(&self.frame)?;
        self.is_torn = false;
        Ok(())
    }

    /// A frame after a torn one would turn an end that can be mended into damage.
    #[inline]
    fn require_whole(&self) -> Result<()> {
        if self.is_torn { Err(earlier_failure()) } else { Ok(()) }
    }

    /// Flushes the writer. For a file to survive a loss of power, call `sync_data` on it as well.
    ///
    /// # Errors
    ///
    /// If the writer fails, or has failed before.
    pub fn flush(&mut self) -> Result<()> {
        self.writer.flush()?;
        self.require_whole()
    }

    /// Flushes the writer, and gives it back.
    ///
    /// # Errors
    ///
    /// As for [`Writer::flush`].
    pub fn finish(mut self) -> Result<W> {
        self.flush().map(|()| self.writer)
    }

    /// The writer, for instance to take from a `Vec` the bytes that are to be sent. Writing to it
    /// would damage the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }
}

impl<F: Format, W, T> fmt::Debug for Writer<F, W, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("format", &F::NAME).finish_non_exhaustive()
    }
}

fn start(header: &Header, writer: &mut dyn Write) -> Result<RunningCrc> {
    let (mut bytes, mut crc) = (Vec::new(), RunningCrc::new());
    frame::open(&mut bytes);
    header.write(&mut bytes);
    if (bytes.len() - SHORT_HEAD) as u64 > header::LARGEST {
        return Err(header::too_large());
    }
    frame::close(&mut bytes, &mut crc);
    writer.write_all(&[&MAGIC[..], &bytes].concat())?;
    Ok(crc)
}

fn skip_to_end(own: &Header, mut frames: Frames<&mut dyn Read>) -> Result<RunningCrc> {
    frames.header.require_format(&own.format)?;
    if *frames.schema() != own.schema {
        return Err(Error::mismatch(
            "the stream has another schema; copy its values to a new stream, or give its schema to \
             `Options::schema`",
        ));
    }
    while frames.next_frame()?.is_some() {}
    Ok(frames.splitter.crc)
}

#[cold]
fn earlier_failure() -> Error {
    io::Error::other("an earlier frame could not be written, so the stream may be torn").into()
}
