//! Gives a recorded value to a sink.

use super::{Deferred, Op, Tape, after};
use crate::codec::general::ser::Writer;
use crate::pointer::faults::CYCLE;
use crate::schema::{Id, Kind};
use crate::wire::Sink;
use crate::{Error, Result};

impl Tape {
    /// The depth of the value was checked as it was recorded.
    pub(in crate::codec) fn replay<S: Sink>(
        &self,
        writer: &mut Writer<'_, S>,
        at: S::At,
        id: Id,
    ) -> Result<()> {
        self.value(writer, 0, at, id).map(drop)
    }

    /// Replays the value at `position`, and returns where it ends.
    fn value<S: Sink>(
        &self,
        writer: &mut Writer<'_, S>,
        position: usize,
        at: S::At,
        id: Id,
    ) -> Result<usize> {
        if writer.stack.is_low() {
            return writer.stack.grow(|| self.value(writer, position, at, id));
        }
        let node = &writer.nodes[id];
        match self.op(position) {
            Op::Unit => writer.sink.unit(at, id)?,
            Op::Scalar => writer.sink.scalar(at, id, self.scalar_at(position)?)?,
            Op::Data if node.kind == Kind::String => {
                writer.sink.text(at, id, self.text_at(position)?)?
            }
            Op::Data => writer.sink.bytes(at, id, self.data(position))?,
            Op::None => writer.sink.none(at, id)?,
            Op::Some => {
                let content = writer.sink.some(at, id)?;
                return self.value(writer, position + 1, content, node.inner());
            }
            Op::Renamed => {
                writer.trust_index(id, self.choice(position + 1).index)?;
                return self.value(writer, position + 1, at, id);
            }
            Op::Variant => {
                let choice = self.choice(position);
                let payload = writer.sink.variant(at, id, choice)?;
                return self
                    .value(writer, after(position, 2), payload, node.parts[choice.index].node)
                    .map_err(|error| node.in_part(choice.index, error));
            }
            Op::Label => {
                let at = writer.sink.label(at, self.labels[self.operand(position, 0)])?;
                return self.value(writer, after(position, 1), at, id);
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
                    return self.value(writer, after(position, 1), target, node.inner());
                }
            }
            Op::Weak => {
                writer.live_weak(at, id, self.numbering.identity(self.operand(position, 0)))?
            }
            Op::Open => self.parts(writer, position, at, id)?,
            Op::Absent | Op::Skipped | Op::Missing => {
                unreachable!("only the parts of a compound are left out")
            }
        }
        Ok(self.skip(position))
    }

    fn parts<S: Sink>(
        &self,
        writer: &mut Writer<'_, S>,
        start: usize,
        at: S::At,
        id: Id,
    ) -> Result<()> {
        let node = &writer.nodes[id];
        let len = self.operand(start, 0);
        let mut open = writer.sink.open(at, id, Some(len))?;
        let mut position = after(start, 2);
        for index in 0..len {
            let child = node.child(index).expect("a recorded value fits its schema");
            let end = match self.op(position) {
                Op::Absent => writer.sink.absent(&mut open, index).map(|()| position + 1),
                Op::Skipped => {
                    writer.omit(&mut open, id, index, Deferred::Skipped).map(|()| position + 1)
                }
                Op::Missing => {
                    writer.omit(&mut open, id, index, Deferred::Missing).map(|()| position + 1)
                }
                _ => writer
                    .sink
                    .part(&mut open, index)
                    .and_then(|at| self.value(writer, position, at, child)),
            };
            position = end.map_err(|error| node.in_part(index, error))?;
        }
        writer.sink.close(open, len)
    }

    pub(super) fn text_at(&self, position: usize) -> Result<&str> {
        str::from_utf8(self.data(position)).map_err(|error| Error::invalid(position, error))
    }
}
