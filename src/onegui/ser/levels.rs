//! The data definitions of a chunk, as they are written.
//!
//! A pointer's target is a definition of its own, which starts in the middle of the one that points
//! to it. So each level of pointers has a buffer, and the definitions are put in order at the end.

use crate::base::append::{append_first, make_room, trim};
use crate::{Error, Result};

pub(super) struct Levels {
    buffers: Vec<Vec<u8>>,
    /// The [`Run`]s, in the order of the file. As bytes they grow as modestly as the buffers.
    runs: Vec<u8>,
    /// The level of the last run, if another definition can join that.
    last: Option<usize>,
    /// How much more the buffers are likely to need than they have.
    expected: usize,
}

/// Definitions that lie side by side both in one level and in the file. A run ends where the next
/// one of its level starts, and so is one word.
#[derive(Clone, Copy)]
enum Run {
    InPlace {
        level: usize,
        start: usize,
    },
    /// A definition that a `Weak` met first. Its place in the file is that of its `Reserved`.
    Late {
        level: usize,
        start: usize,
    },
    /// The place of the late run with this index.
    Reserved(usize),
}

const LEVEL_BITS: u32 = 22;
const RUN: usize = size_of::<u64>();

impl Run {
    #[inline(always)]
    fn to_bytes(self) -> [u8; RUN] {
        let (kind, level, start) = match self {
            Run::InPlace { level, start } => (0, level, start),
            Run::Late { level, start } => (1, level, start),
            Run::Reserved(late) => (2, 0, late),
        };
        (((start as u64) << LEVEL_BITS | level as u64) << 2 | kind).to_le_bytes()
    }

    #[inline(always)]
    fn from_bytes(bytes: [u8; RUN]) -> Run {
        let word = u64::from_le_bytes(bytes);
        let level = (word >> 2) as usize & ((1 << LEVEL_BITS) - 1);
        let start = (word >> (2 + LEVEL_BITS)) as usize;
        match word & 3 {
            0 => Run::InPlace { level, start },
            1 => Run::Late { level, start },
            _ => Run::Reserved(start),
        }
    }
}

impl Levels {
    /// Room for the definitions of a small message, in one level.
    const LEAST: usize = 256;

    #[inline]
    pub fn for_file_of(size: usize) -> Self {
        let (buffers, runs) = (Vec::with_capacity(4), Vec::with_capacity(Self::LEAST + size / 8));
        Levels { buffers, runs, last: None, expected: size }
    }

    /// A level's buffer, with room for `len` more bytes.
    #[inline(always)]
    pub fn with_room(&mut self, level: usize, len: usize) -> &mut Vec<u8> {
        let buffer = &mut self.buffers[level];
        while buffer.capacity() - buffer.len() < len {
            grow(buffer, len, &mut self.expected);
        }
        buffer
    }

    /// A level's buffer, if it has that room already.
    #[inline(always)]
    pub fn if_room(&mut self, level: usize, len: usize) -> Option<&mut Vec<u8>> {
        self.buffers.get_mut(level).filter(|buffer| buffer.capacity() - buffer.len() >= len)
    }

    /// Appends the first `len` of `bytes` to a level.
    #[inline(always)]
    pub fn append<const N: usize>(&mut self, level: usize, bytes: [u8; N], len: usize) {
        append_first(self.with_room(level, N), bytes, len);
    }

    /// The next definition of the file starts at the end of `level`.
    #[inline(always)]
    pub fn start(&mut self, level: usize) -> Result<()> {
        if self.last != Some(level) {
            let start = self.end_of(level)?;
            append_first(&mut self.runs, Run::InPlace { level, start }.to_bytes(), RUN);
            self.last = Some(level);
        }
        Ok(())
    }

    /// The next definition of the file will start later. Gives its place, for [`Levels::start_late`].
    pub fn reserve(&mut self) -> usize {
        self.push(Run::Reserved(0))
    }

    pub fn start_late(&mut self, reserved: usize, level: usize) -> Result<()> {
        let start = self.end_of(level)?;
        let late = self.push(Run::Late { level, start });
        self.runs.as_chunks_mut().0[reserved] = Run::Reserved(late).to_bytes();
        Ok(())
    }

    fn push(&mut self, run: Run) -> usize {
        append_first(&mut self.runs, run.to_bytes(), RUN);
        self.last = None;
        self.runs.len() / RUN - 1
    }

    #[inline(always)]
    fn end_of(&mut self, level: usize) -> Result<usize> {
        self.buffers.get(level).map(Vec::len).map_or_else(|| self.add_level(), Ok)
    }

    #[inline(never)]
    fn add_level(&mut self) -> Result<usize> {
        if self.buffers.len() == 1 << LEVEL_BITS {
            return Err(Error::limit("the pointers nest deeper than any limit can allow"));
        }
        self.buffers.push(Vec::with_capacity(Self::LEAST));
        Ok(0)
    }

    /// The size of all definitions. They are complete, so their spare room is given back.
    pub fn close(&mut self) -> usize {
        self.buffers.iter_mut().chain([&mut self.runs]).for_each(|buffer| trim(buffer, 16));
        self.buffers.iter().map(Vec::len).sum()
    }

    /// Fills `data`, which has their size, with the definitions. That goes backwards, as the start
    /// of one run is the end of the one before it.
    pub fn gather(&mut self, mut data: &mut [u8]) {
        let mut late_runs: Vec<(usize, Vec<u8>)> = Vec::new();
        for (index, &run) in self.runs.as_chunks().0.iter().enumerate().rev() {
            let mut place = |bytes: &[u8]| {
                let start = data.len() - bytes.len();
                let (before, own) = std::mem::take(&mut data).split_at_mut(start);
                own.copy_from_slice(bytes);
                data = before;
            };
            match Run::from_bytes(run) {
                Run::InPlace { level, start } => {
                    place(&self.buffers[level][start..]);
                    self.buffers[level].truncate(start);
                }
                Run::Late { level, start } => {
                    late_runs.push((index, self.buffers[level].drain(start..).collect()));
                }
                Run::Reserved(late) => {
                    place(&late_runs[late_runs.partition_point(|run| run.0 > late)].1);
                }
            }
        }
    }
}

/// Doubles a buffer for as long as the file is `expected` to need that, which spares most copies.
#[cold]
#[inline(never)]
fn grow(buffer: &mut Vec<u8>, len: usize, expected: &mut usize) {
    let before = buffer.capacity();
    if before <= *expected {
        buffer.reserve(len);
    }
    make_room(buffer, len);
    *expected = expected.saturating_sub(buffer.capacity() - before);
}
