//! A value that fits its schema, held in memory until a format can take it.
//!
//! The tape is a stream of [`Op`]s, each followed by its operands and then by its content.

mod compare;
mod replay;
mod source;

pub(super) use replay::Edit;
pub(super) use source::Playback;

use super::general::ser::UnknownField;
use crate::Result;
use crate::base::prelude::*;
use crate::base::{Prim, Scalar};
use crate::pointer::Numbering;
use crate::schema::{Choice, Id};
use crate::wire::{Label, Sink};
use alloc::collections::BTreeSet;

const WORD: usize = size_of::<usize>();

#[derive(Clone, Copy, PartialEq)]
enum Op {
    Unit,
    /// The `Prim` in one byte, then the value.
    Scalar,
    /// A length, then text or bytes.
    Data,
    None,
    Some,
    /// The index and the spelling.
    Variant,
    /// The number of parts, and where they end.
    Open,
    Absent,
    /// The object's number, then the target.
    Shared,
    /// The number of an object that needs no target.
    Again,
    Weak,
    /// An index into the labels.
    Label,
    Skipped,
    Missing,
    Renamed,
    Guessed,
    Ordered,
    Collapsed,
}

impl Op {
    const ALL: [Op; 18] = {
        use Op::*;
        [
            Unit, Scalar, Data, None, Some, Variant, Open, Absent, Shared, Again, Weak, Label,
            Skipped, Missing, Renamed, Guessed, Ordered, Collapsed,
        ]
    };
}

/// A question about a value that only the Rust type, or the sink that the tape is replayed into, can answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deferred {
    /// In place of a field for which `skip_field` was called.
    Skipped,
    /// In place of a field that was never mentioned.
    Missing,
    /// Before a variant that was chosen by index, as the schema lacks its name.
    Renamed,
    /// Before a `Shared` whose target is being written, perhaps to another sink.
    Cycle,
    /// Before a field that came under an unknown name, and was put here by its position.
    Guessed,
    /// Before a sequence whose order is known to matter.
    Ordered,
    /// Before an option that was inside a `Some` which the schema has no place for.
    Collapsed,
}

/// A [`Deferred`], and where it was met.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub deferred: Deferred,
    pub id: Id,
    pub index: usize,
    pub position: usize,
}

#[derive(Default)]
pub(crate) struct Tape {
    stream: Vec<u8>,
    labels: Vec<Label>,
    /// Where each object's target starts.
    targets: Vec<Option<usize>>,
    identity: bool,
    /// Whether what is deferred is only marked, as the writer has an answer for it.
    settles: bool,
    /// Set by [`Deferred::Cycle`], for the `Shared` that comes next.
    on_cycle: bool,
    pub(super) has_cycle: bool,
    pub(super) marks: Vec<Mark>,
    /// The fields that the schema lacks, and of which it is not decided yet where they belong.
    pub(super) unknown: Vec<UnknownField>,
    /// The struct, the name and the digest of each unknown field, if they were asked for.
    pub(super) echoes: BTreeSet<(Id, String, u64)>,
    pub(super) numbering: Numbering,
}

impl Tape {
    /// A tape that keeps what is deferred for whoever replays it.
    pub(super) fn new(identity: bool) -> Self {
        Tape { identity, ..Tape::default() }
    }

    /// A tape that holds what a format would hold, and can be read.
    pub(super) fn settled(identity: bool) -> Self {
        Tape { identity, settles: true, ..Tape::default() }
    }

    /// Marks a question about part `index` of the node `id`. True if nothing is to be written for it.
    pub(super) fn defer(&mut self, deferred: Deferred, id: Id, index: usize) -> bool {
        let op = match deferred {
            Deferred::Skipped => Op::Skipped,
            Deferred::Missing => Op::Missing,
            Deferred::Renamed => Op::Renamed,
            Deferred::Guessed => Op::Guessed,
            Deferred::Ordered => Op::Ordered,
            Deferred::Collapsed => Op::Collapsed,
            Deferred::Cycle => {
                (self.on_cycle, self.has_cycle) = (true, true);
                return true;
            }
        };
        if !matches!(op, Op::Ordered | Op::Collapsed) {
            self.marks.push(Mark { deferred, id, index, position: self.len() });
        }
        if !self.settles {
            self.push(op, []);
        }
        !self.settles
    }

    pub(super) fn len(&self) -> usize {
        self.stream.len()
    }

    #[inline]
    fn push<const N: usize>(&mut self, op: Op, operands: [usize; N]) {
        self.stream.push(op as u8);
        for operand in operands {
            self.stream.extend_from_slice(&operand.to_le_bytes());
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn op(&self, position: usize) -> Op {
        Op::ALL[usize::from(self.stream[position])]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn operand(&self, position: usize, index: usize) -> usize {
        let bytes = self.stream[after(position, index)..].first_chunk();
        usize::from_le_bytes(*bytes.expect("an op is followed by its operands"))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn choice(&self, position: usize) -> Choice {
        Choice { index: self.operand(position, 0), spelling: self.operand(position, 1) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn data(&self, position: usize) -> &[u8] {
        &self.stream[after(position, 1)..][..self.operand(position, 0)]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn prim(&self, position: usize) -> Prim {
        Prim::ALL[usize::from(self.stream[position + 1])]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar_at(&self, position: usize) -> Result<Scalar> {
        Scalar::read(self.prim(position), &self.stream, position + 2)
    }

    /// Where the value that starts at `position` ends.
    pub(super) fn skip(&self, mut position: usize) -> usize {
        loop {
            position = match self.op(position) {
                Op::Unit | Op::None | Op::Absent | Op::Skipped | Op::Missing => {
                    return position + 1;
                }
                Op::Scalar => return position + 2 + self.prim(position).width(),
                Op::Data => return after(position, 1) + self.operand(position, 0),
                Op::Open => return self.operand(position, 1),
                Op::Again | Op::Weak => return after(position, 1),
                Op::Some | Op::Renamed | Op::Guessed | Op::Ordered | Op::Collapsed => position + 1,
                Op::Shared | Op::Label => after(position, 1),
                Op::Variant => after(position, 2),
            };
        }
    }
}

/// The position after an op and its first `operands` operands.
#[inline]
fn after(position: usize, operands: usize) -> usize {
    position + 1 + operands * WORD
}

impl Sink for Tape {
    type At = ();
    type Open = usize;

    fn root(&mut self) -> Result<()> {
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    fn unit(&mut self, (): (), _: Id) -> Result<()> {
        self.push(Op::Unit, []);
        Ok(())
    }

    #[inline]
    fn scalar(&mut self, (): (), _: Id, value: Scalar) -> Result<()> {
        // One store of a fixed width, cut to size, beats a call of `memcpy`.
        let (mut entry, end) = ([Op::Scalar as u8; 18], self.len() + 2 + value.prim().width());
        entry[1] = value.prim() as u8;
        entry[2..].copy_from_slice(&value.bits().to_le_bytes());
        self.stream.extend_from_slice(&entry);
        self.stream.truncate(end);
        Ok(())
    }

    #[inline]
    fn text(&mut self, (): (), id: Id, value: &str) -> Result<()> {
        self.bytes((), id, value.as_bytes())
    }

    #[inline]
    fn bytes(&mut self, (): (), _: Id, value: &[u8]) -> Result<()> {
        self.push(Op::Data, [value.len()]);
        self.stream.extend_from_slice(value);
        Ok(())
    }

    #[inline]
    fn none(&mut self, (): (), _: Id) -> Result<()> {
        self.push(Op::None, []);
        Ok(())
    }

    #[inline]
    fn some(&mut self, (): (), _: Id) -> Result<()> {
        self.push(Op::Some, []);
        Ok(())
    }

    fn variant(&mut self, (): (), _: Id, choice: Choice) -> Result<()> {
        self.push(Op::Variant, [choice.index, choice.spelling]);
        Ok(())
    }

    #[inline]
    fn open(&mut self, (): (), _: Id, _: Option<usize>) -> Result<usize> {
        let start = self.len();
        self.push(Op::Open, [0, 0]);
        Ok(start)
    }

    #[inline]
    fn part(&mut self, _: &mut usize, _: usize) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn close(&mut self, start: usize, len: usize) -> Result<()> {
        let operands = [len.to_le_bytes(), self.len().to_le_bytes()];
        self.stream[after(start, 0)..after(start, 2)].copy_from_slice(operands.as_flattened());
        Ok(())
    }

    fn absent(&mut self, _: &mut usize, _: usize) -> Result<()> {
        self.push(Op::Absent, []);
        Ok(())
    }

    fn shared(&mut self, (): (), _: Id, object: usize) -> Result<Option<()>> {
        if self.targets.len() <= object {
            self.targets.resize(object + 1, None);
        }
        if core::mem::take(&mut self.on_cycle) || self.identity && self.targets[object].is_some() {
            self.push(Op::Again, [object]);
            return Ok(None);
        }
        self.push(Op::Shared, [object]);
        self.targets[object] = Some(self.len());
        Ok(Some(()))
    }

    fn weak(&mut self, (): (), _: Id, object: usize) -> Result<()> {
        self.push(Op::Weak, [object]);
        Ok(())
    }

    fn label(&mut self, (): (), label: Label) -> Result<()> {
        if !self.settles {
            self.push(Op::Label, [self.labels.len()]);
            self.labels.push(label);
        }
        Ok(())
    }
}
