//! Finds and checks the frames in bytes that come a piece at a time. It does no I/O, so the
//! blocking reader and the decoder that is fed both stand on it.

use super::frame::{CRC, Head, RunningCrc};
use super::header::{self, Header};
use super::{Frame, MAGIC};
use crate::{Error, ErrorCode, Limits, Result};
use std::io::{self, Read};
use std::ops::Range;

/// How much to ask a reader for, unless a frame needs more.
const CHUNK: usize = 16 << 10;

pub(super) struct Splitter {
    /// It has the bytes `start..end` of what is pending. The rest is room to read into.
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// Where the buffer starts in the stream.
    base: u64,
    /// The size of the pending frame, as its head claims it.
    claimed: usize,
    /// The number of the next frame. `None` until the header has been read.
    next: Option<u64>,
    limits: Limits,
    pub crc: RunningCrc,
}

impl Splitter {
    pub fn new(limits: Limits) -> Self {
        let (buffer, crc) = (Vec::new(), RunningCrc::new());
        Splitter { buffer, start: 0, end: 0, base: 0, claimed: 0, next: None, limits, crc }
    }

    pub fn feed(&mut self, bytes: &[u8]) {
        // Moving the pending bytes for every small piece would take quadratic time.
        if self.start >= self.end - self.start {
            self.move_to_front();
        }
        self.buffer.truncate(self.end);
        self.buffer.extend_from_slice(bytes);
        self.end = self.buffer.len();
    }

    /// Reads once, and gives whether any bytes came. No whole frame may be pending.
    pub fn fill(&mut self, reader: &mut dyn Read) -> Result<bool> {
        self.move_to_front();
        if self.end == self.buffer.len() {
            // A claim is believed only as far as twice the bytes that have come.
            let size = self.claimed.min(self.end.saturating_mul(2)).max(CHUNK);
            self.buffer.reserve_exact(size - self.end);
            self.buffer.resize(size, 0);
        }
        loop {
            match reader.read(&mut self.buffer[self.end..]) {
                Ok(count) => {
                    self.end += count;
                    return Ok(count > 0);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.locate(error.into())),
            }
        }
    }

    fn move_to_front(&mut self) {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.base += self.start as u64;
            (self.start, self.end) = (0, self.end - self.start);
        }
    }

    pub fn has_header(&self) -> bool {
        self.next.is_some()
    }

    /// Takes the header, if all of it is there. After an error nothing has been taken.
    pub fn header(&mut self) -> Result<Option<Header>> {
        if self.buffer[..self.end].iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            return Err(Error::invalid(0, "this is no polywire stream: the magic number is wrong"));
        }
        let start = MAGIC.len().min(self.end);
        let Some((payload, crc)) = self.check(start, header::LARGEST)? else { return Ok(None) };
        let header = Header::read(&self.buffer[payload.clone()])
            .map_err(|error| error.in_frame(None, payload.start as u64))?;
        (self.start, self.crc, self.next) = (payload.end + CRC, crc, Some(0));
        Ok(Some(header))
    }

    /// Takes the next frame, if all of it is there, and gives its payload for [`Splitter::frame`].
    /// After an error nothing has been taken.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn advance(&mut self) -> Result<Option<Range<usize>>> {
        let Some((payload, crc)) = self.check(self.start, self.limits.input)? else {
            return Ok(None);
        };
        (self.start, self.crc) = (payload.end + CRC, crc);
        self.next = self.next.map(|number| number + 1);
        Ok(Some(payload))
    }

    /// The frame that [`Splitter::advance`] has just taken.
    #[inline]
    pub fn frame(&self, payload: Range<usize>) -> Frame<'_> {
        let (number, offset) = (self.next.unwrap_or(1) - 1, self.base + payload.start as u64);
        Frame { number, offset, bytes: &self.buffer[payload] }
    }

    /// The payload of the frame at `start`, and the stream's CRC after it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn check(&mut self, start: usize, most: u64) -> Result<Option<(Range<usize>, RunningCrc)>> {
        let pending = &self.buffer[start..self.end];
        let (head, len) = match Head::read(pending) {
            Head::Whole { size, payload } if payload <= most => (size, payload),
            Head::Whole { .. } => return Err(self.too_long()),
            Head::Partial => return Ok(None),
            Head::Damaged => return Err(self.damaged("length")),
        };
        let covered = usize::try_from(len).unwrap_or(usize::MAX).saturating_add(head);
        let Some((frame, stored)) = pending
            .split_at_checked(covered)
            .and_then(|(frame, rest)| Some((frame, *rest.first_chunk::<CRC>()?)))
        else {
            self.claimed = covered.saturating_add(start - self.start + CRC);
            return Ok(None);
        };
        let mut crc = self.crc.clone();
        if crc.advance(frame) != stored {
            return Err(self.damaged("CRC"));
        }
        Ok(Some((start + head..start + covered, crc)))
    }

    /// For the end of the input, when no whole frame is pending.
    pub fn finish(&self) -> Result<()> {
        if self.has_header() && self.start == self.end { Ok(()) } else { Err(self.torn()) }
    }

    #[cold]
    pub fn torn(&self) -> Error {
        let place = if self.has_header() { "here" } else { "in its header" };
        let message = format_args!("the stream is cut off {place}; to mend it, truncate it");
        self.locate(Error::invalid(0, message).with_code(ErrorCode::TornStream))
    }

    #[cold]
    fn damaged(&self, part: &str) -> Error {
        let whole = if self.has_header() { "frame" } else { "header" };
        let message =
            format_args!("the stream is damaged: a wrong {part} in the {whole} that starts");
        self.locate(Error::invalid(0, message).with_code(ErrorCode::DamagedStream))
    }

    #[cold]
    fn too_long(&self) -> Error {
        self.locate(if self.has_header() { self.limits.too_long() } else { header::too_large() })
    }

    /// Puts an error at the start of the pending frame.
    fn locate(&self, error: Error) -> Error {
        error.in_frame(self.next, self.base + self.start as u64)
    }
}
