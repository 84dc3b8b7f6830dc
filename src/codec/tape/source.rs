//! Reads a settled tape as if it were a file.

use super::{Op, Tape, after};
use crate::base::{Prim, Scalar};
use crate::schema::Id;
use crate::wire::{Reference, Source, Variant};
use crate::{Error, Result};

pub(in crate::codec) struct Playback<'a> {
    pub tape: &'a Tape,
}

impl Playback<'_> {
    fn object(&self, position: usize) -> Result<(Option<u64>, usize)> {
        let object = self.tape.operand(position, 0);
        if !self.tape.identity {
            return Ok((None, after(position, 1)));
        }
        let target = self.tape.targets.get(object).copied().flatten();
        Ok((
            Some(object as u64),
            target.ok_or_else(|| Error::invalid(position, "a pointer has no target"))?,
        ))
    }
}

/// How many parts there are, how many of them are left, and where the next one starts.
pub(in crate::codec) struct Remaining {
    len: usize,
    left: usize,
    next: usize,
}

impl<'de> Source<'de> for Playback<'de> {
    type At = usize;
    type Open = Remaining;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<usize> {
        Ok(0)
    }

    fn offset(&self, at: usize) -> usize {
        at
    }

    fn unit(&mut self, _: usize, _: Id) -> Result<()> {
        Ok(())
    }

    fn scalar(&mut self, at: usize, _: Id, _: Prim) -> Result<Scalar> {
        self.tape.scalar_at(at)
    }

    fn text(&mut self, at: usize, _: Id) -> Result<Reference<'de, '_, str>> {
        self.tape.text_at(at).map(Reference::Input)
    }

    fn bytes(&mut self, at: usize, _: Id) -> Result<Reference<'de, '_, [u8]>> {
        Ok(Reference::Input(self.tape.data(at)))
    }

    fn option(&mut self, at: usize, _: Id) -> Result<Option<usize>> {
        Ok((self.tape.op(at) == Op::Some).then_some(at + 1))
    }

    fn variant(&mut self, at: usize, _: Id) -> Result<(Variant, usize)> {
        Ok((Variant::Known(self.tape.choice(at)), after(at, 2)))
    }

    fn open(&mut self, at: usize, _: Id) -> Result<Remaining> {
        let len = self.tape.operand(at, 0);
        Ok(Remaining { len, left: len, next: after(at, 2) })
    }

    fn len(&self, open: &Remaining) -> Option<usize> {
        let mut starts = core::iter::successors(Some(open.next), |&at| {
            (at < self.tape.len()).then(|| self.tape.skip(at))
        });
        let whole = starts
            .by_ref()
            .take(open.left)
            .all(|at| at < self.tape.len() && self.tape.op(at) != Op::Absent);
        whole.then_some(open.len)
    }

    fn part(&mut self, open: &mut Remaining, _: usize) -> Result<Option<usize>> {
        let Some(left) = open.left.checked_sub(1) else { return Ok(None) };
        let at = open.next;
        (open.left, open.next) = (left, self.tape.skip(at));
        Ok((self.tape.op(at) != Op::Absent).then_some(at))
    }

    fn shared(&mut self, at: usize, _: Id) -> Result<(Option<u64>, usize)> {
        self.object(at)
    }

    fn weak(&mut self, at: usize, _: Id) -> Result<Option<(Option<u64>, usize)>> {
        match self.tape.op(at) {
            Op::Weak => self.object(at).map(Some),
            Op::Some => Ok(Some((None, at + 1))),
            _ => Ok(None),
        }
    }
}
