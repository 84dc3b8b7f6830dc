//! Gives a recorded value to a sink.

use super::{Deferred, Op, Tape, after};
use crate::base::cursor::utf8;
use crate::base::{Prim, Scalar, for_each_prim};
use crate::codec::general::ser::Writer;
use crate::pointer::faults::CYCLE;
use crate::schema::{Id, Kind};
use crate::wire::Sink;
use crate::{Error, Result};

/// Changes to a value on its way from the tape.
#[derive(Default)]
pub(in crate::codec) struct Edit {
    /// Cuts each sequence and map down to one item: that which holds this position, or the first.
    pub focus: Option<usize>,
    /// A struct's node, one of its fields, and the number of the stand-in to put there.
    pub replaced: Option<(Id, usize, usize)>,
}

impl Tape {
    /// The depth of the value was checked as it was recorded.
    pub(in crate::codec) fn replay<S: Sink>(
        &self,
        writer: &mut Writer<'_, S>,
        at: S::At,
        id: Id,
    ) -> Result<()> {
        self.content(writer, &Edit::default(), 0, at, id).map(drop)
    }

    pub(in crate::codec) fn replay_edited(
        &self,
        writer: &mut Writer<'_, Tape>,
        edit: Edit,
    ) -> Result<()> {
        self.content(writer, &edit, 0, (), crate::Schema::ROOT).map(drop)
    }

    /// Replays the value at `position`, and returns where it ends. Leaves are most values, and take
    /// no call of their own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value<S: Sink>(
        &self,
        writer: &mut Writer<'_, S>,
        edit: &Edit,
        position: usize,
        at: S::At,
        id: Id,
    ) -> Result<usize> {
        match self.op(position) {
            Op::Scalar => self.scalar_to(&mut writer.sink, position, at, id),
            Op::Data => {
                let data = self.data(position);
                match writer.nodes[id].kind {
                    Kind::String => writer.sink.text(at, id, utf8(data, position)?)?,
                    _ => writer.sink.bytes(at, id, data)?,
                }
                Ok(after(position, 1) + data.len())
            }
            Op::None => writer.sink.none(at, id).map(|()| position + 1),
            Op::Some => {
                let (at, inner) = (writer.sink.some(at, id)?, writer.nodes[id].inner());
                self.content(writer, edit, position + 1, at, inner)
            }
            Op::Open => self.parts(writer, edit, position, at, id),
            _ => self.holder(writer, edit, position, at, id),
        }
    }

    /// Each type has its own branch, where its width is a constant. That spares `to_bytes_as` a
    /// call of `memcpy` for each number.
    #[inline]
    fn scalar_to<S: Sink>(
        &self,
        sink: &mut S,
        position: usize,
        at: S::At,
        id: Id,
    ) -> Result<usize> {
        let prim = self.prim(position);
        macro_rules! branch {
            ($_s:ident, $_d:ident, $_v:ident, $_ty:ty, $prim:ident) => {
                if prim == Prim::$prim {
                    sink.scalar(at, id, Scalar::read(Prim::$prim, &self.stream, position + 2)?)?;
                    return Ok(position + 2 + Prim::$prim.width());
                }
            };
        }
        for_each_prim!(branch);
        unreachable!("each type has a branch")
    }

    /// [`Tape::value`], out of line.
    #[inline(never)]
    fn content<S: Sink>(
        &self,
        writer: &mut Writer<'_, S>,
        edit: &Edit,
        position: usize,
        at: S::At,
        id: Id,
    ) -> Result<usize> {
        if writer.stack.is_low() {
            return writer.stack.grow(|| self.content(writer, edit, position, at, id));
        }
        self.value(writer, edit, position, at, id)
    }

    /// The rarer half of [`Tape::value`].
    #[inline(never)]
    fn holder<S: Sink>(
        &self,
        writer: &mut Writer<'_, S>,
        edit: &Edit,
        position: usize,
        at: S::At,
        id: Id,
    ) -> Result<usize> {
        let node = &writer.nodes[id];
        match self.op(position) {
            Op::Unit => writer.sink.unit(at, id)?,
            Op::Scalar | Op::Data | Op::None | Op::Some | Op::Open => {
                unreachable!("`value` has taken it")
            }
            Op::Renamed => {
                writer.trust_index(id, self.choice(position + 1).index)?;
                return self.content(writer, edit, position + 1, at, id);
            }
            op @ (Op::Guessed | Op::Ordered | Op::Collapsed) => {
                // A guess is passed on by the compound, which knows the field.
                if op != Op::Guessed {
                    writer.defers(
                        if op == Op::Ordered { Deferred::Ordered } else { Deferred::Collapsed },
                        id,
                        0,
                    );
                }
                return self.content(writer, edit, position + 1, at, id);
            }
            Op::Variant => {
                let choice = self.choice(position);
                let payload = writer.sink.variant(at, id, choice)?;
                return self
                    .content(
                        writer,
                        edit,
                        after(position, 2),
                        payload,
                        node.parts[choice.index].node,
                    )
                    .map_err(|error| node.in_part(choice.index, error));
            }
            Op::Label => {
                let at = writer.sink.label(at, self.labels[self.operand(position, 0)])?;
                return self.content(writer, edit, after(position, 1), at, id);
            }
            op @ (Op::Shared | Op::Again) => {
                let object =
                    writer.numbering.shared(self.numbering.identity(self.operand(position, 0)));
                if op == Op::Again {
                    writer.defers(Deferred::Cycle, id, 0);
                }
                if let Some(target) = writer.sink.shared(at, id, object)? {
                    if op == Op::Again {
                        return Err(Error::unsupported(CYCLE));
                    }
                    return self.content(writer, edit, after(position, 1), target, node.inner());
                }
            }
            Op::Weak => {
                writer.live_weak(at, id, self.numbering.identity(self.operand(position, 0)))?
            }
            Op::Absent | Op::Skipped | Op::Missing => {
                unreachable!("only the parts of a compound are left out")
            }
        }
        Ok(self.skip(position))
    }

    #[inline(never)]
    fn parts<S: Sink>(
        &self,
        writer: &mut Writer<'_, S>,
        edit: &Edit,
        start: usize,
        at: S::At,
        id: Id,
    ) -> Result<usize> {
        if writer.stack.is_low() {
            return writer.stack.grow(|| self.parts(writer, edit, start, at, id));
        }
        let (node, end) = (&writer.nodes[id], self.operand(start, 1));
        let (mut len, mut position) = (self.operand(start, 0), after(start, 2));
        if let (Some(focus), Kind::Seq | Kind::Map) = (edit.focus, node.kind) {
            while (position..end).contains(&focus) && self.skip(position) <= focus {
                position = self.skip(position);
            }
            len = len.min(1);
        }
        let mut open = writer.sink.open(at, id, Some(len))?;
        for index in 0..len {
            let child = node.child(index).expect("a recorded value fits its schema");
            let next = match self.op(position) {
                Op::Absent | Op::Skipped | Op::Missing | Op::Guessed => {
                    self.unusual_part(writer, edit, &mut open, position, (id, index))
                }
                _ if edit.replaced.is_some() => {
                    self.unusual_part(writer, edit, &mut open, position, (id, index))
                }
                _ => match writer.sink.part(&mut open, index) {
                    Ok(at) => self.value(writer, edit, position, at, child),
                    Err(error) => Err(error),
                },
            };
            position = next.map_err(|error| node.in_part(index, error))?;
        }
        writer.sink.close(open, len).map(|()| end)
    }

    /// Replays a part that is left out, guessed or replaced, and returns where it ends.
    #[inline(never)]
    fn unusual_part<S: Sink>(
        &self,
        writer: &mut Writer<'_, S>,
        edit: &Edit,
        open: &mut S::Open,
        position: usize,
        (id, index): (Id, usize),
    ) -> Result<usize> {
        let child = writer.nodes[id].child(index).expect("a recorded value fits its schema");
        let replaced = edit.replaced.filter(|replaced| (replaced.0, replaced.1) == (id, index));
        let op = self.op(position);
        if op == Op::Guessed || replaced.is_some() {
            writer.defers(Deferred::Guessed, id, index);
        }
        match (op, replaced) {
            (_, Some((.., number))) => writer.put_stand_in(open, index, child, number)?,
            (Op::Absent, _) => writer.sink.absent(open, index)?,
            (Op::Skipped, _) => writer.omit(open, id, index, Deferred::Skipped)?,
            (Op::Missing, _) => writer.omit(open, id, index, Deferred::Missing)?,
            _ => {
                let at = writer.sink.part(open, index)?;
                return self.content(writer, edit, position, at, child);
            }
        }
        Ok(self.skip(position))
    }

    pub(super) fn text_at(&self, position: usize) -> Result<&str> {
        utf8(self.data(position), position)
    }
}
