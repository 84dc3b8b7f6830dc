//! Writes a value in one pass. A block is appended as zeros when its offset is reached, and its
//! heads are filled in place while their bodies go on the end.

use super::de::Reader;
use super::heads::OFFSET;
use super::layout::{At, Form, HeadLayout, Layout, PartHead};
use crate::base::Scalar;
use crate::base::append::append_zeros;
use crate::base::limits::Meter;
use crate::base::prelude::*;
use crate::base::word::word_at;
use crate::schema::{Choice, Id, Tag};
use crate::wire::{Buffer, PackedSink, Sink, walk};
use crate::{Error, Limits, Result, Schema};

/// How many bytes of item heads are reserved for a length hint, which may be wrong.
const MAX_PREALLOCATION: usize = 16 << 20;
/// Items without bodies are the end of the file, so their block grows in steps that stay in cache.
const STEP: usize = 8 << 10;
const MAX_ITEMS: usize = u32::MAX as usize;

pub(super) struct Writer<'a> {
    output: Buffer<'a>,
    shapes: &'a [HeadLayout],
    schema: &'a Schema,
    layout: &'a Layout,
    limits: &'a Limits,
    meter: Meter,
}

/// A tuple or an array being written.
#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    shape: &'a HeadLayout,
    /// Where the first part's head lies.
    start: usize,
    /// Where an array's own head lies.
    head: usize,
    /// How many items the block has room for.
    room: usize,
    hint: usize,
}

#[inline]
fn word(value: usize) -> Result<[u8; 4]> {
    u32::try_from(value).map(u32::to_le_bytes).map_err(|_| too_large())
}

#[cold]
fn too_large() -> Error {
    Error::limit("an offset or a count does not fit in Lutra's 32 bits")
}

impl<'a> Writer<'a> {
    #[inline]
    pub fn new(
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &'a Limits,
        output: Buffer<'a>,
    ) -> Self {
        let meter = Meter::writing(limits);
        Writer { output, shapes: &layout.shapes, schema, layout, limits, meter }
    }

    #[cold]
    #[inline(never)]
    fn locate(&self, overspent: Error) -> Error {
        let reader = Reader::new(self.layout, self.limits, self.output.file());
        walk::locate_overspending(overspent, Ok(reader), self.schema.nodes(), self.limits)
    }

    #[inline(always)]
    fn set_word(&mut self, offset: usize, value: usize) -> Result<()> {
        self.output[offset..offset + OFFSET].copy_from_slice(&word(value)?);
        Ok(())
    }

    #[inline(always)]
    fn set_array_head(&mut self, head: usize, body: usize, count: usize) -> Result<()> {
        let words = [word(body - head)?, word(count)?];
        self.output[head..head + 2 * OFFSET].copy_from_slice(words.as_flattened());
        Ok(())
    }

    /// The place of the payload of the enum at `at`.
    #[inline(always)]
    fn payload(&mut self, at: At, slot: PartHead) -> Result<At> {
        let inline = slot.within(at.offset);
        if !slot.is_remote() {
            return Ok(inline);
        }
        let body = self.output.len();
        self.set_word(inline.offset, body - inline.offset)?;
        append_zeros(&mut self.output, slot.size());
        Ok(slot.at(body))
    }

    #[inline]
    fn has_bodies(&self, array: &HeadLayout) -> bool {
        self.shapes[array.inner.at(0).shape].points
    }

    #[inline]
    fn open_array(&mut self, at: At, shape: &'a HeadLayout, hint: usize) -> Open<'a> {
        let (start, size) = (self.output.len(), shape.inner.size());
        let mut room = hint.min(MAX_ITEMS);
        if room.saturating_mul(size) > STEP {
            let spare = self.output.capacity() - start;
            room = room.min(
                if self.has_bodies(shape) { MAX_PREALLOCATION.max(spare) } else { STEP } / size,
            );
        }
        append_zeros(&mut self.output, room * size);
        Open { shape, start, head: at.offset, room, hint }
    }

    /// Makes room for more items in a block that is full, and says for how many in all.
    #[inline(never)]
    fn grow(&mut self, open: Open<'a>) -> Result<usize> {
        if open.room == MAX_ITEMS {
            return Err(too_large());
        }
        let more = match self.has_bodies(open.shape) {
            true => open.room.max(4),
            false => open.room.max(4).min(STEP / open.shape.inner.size().max(1) + 1),
        };
        let most = if open.hint > open.room { open.hint } else { usize::MAX };
        let room = open.room.saturating_add(more).min(most).min(MAX_ITEMS);
        self.resize(open, open.room, room).map(|()| room)
    }

    /// Gives a block of `written` items room for `room`. The bodies behind it move.
    #[inline(never)]
    fn resize(&mut self, open: Open<'a>, written: usize, room: usize) -> Result<()> {
        let item = open.shape.inner;
        let old = open.start + open.room * item.size();
        let new = room.checked_mul(item.size()).and_then(|size| size.checked_add(open.start));
        let new = new.ok_or_else(too_large)?;
        if !self.has_bodies(open.shape) {
            self.output.resize(new, 0);
            return Ok(());
        }
        if new > old {
            self.output.splice(old..old, core::iter::repeat_n(0, new - old));
        } else {
            self.output.drain(new..old);
        }
        let mut heads = Vec::new();
        for index in 0..written {
            heads.push(item.at(open.start + index * item.size()));
            while let Some(at) = heads.pop() {
                if let Some(offset) = self.offset_in(at, &mut heads) {
                    self.set_word(offset, word_at(&self.output, offset) as usize + new - old)?;
                }
            }
        }
        Ok(())
    }

    /// Where a written head holds its own offset. Inner heads that may hold one go to `inner`.
    fn offset_in(&self, at: At, inner: &mut Vec<At>) -> Option<usize> {
        let shape = Some(&self.shapes[at.shape]).filter(|shape| shape.points)?;
        match shape.form {
            Form::Array => return Some(at.offset),
            Form::Tuple => inner.extend(shape.slots.iter().map(|slot| slot.within(at.offset))),
            Form::Repeat(len) => inner.extend(
                (0..len).map(|index| shape.inner.at(at.offset + index * shape.inner.size())),
            ),
            Form::Inline | Form::Pointer => {
                let slot = shape.slots[shape.tag_at(&self.output, at.offset)];
                if slot.is_remote() {
                    return Some(slot.within(at.offset).offset);
                }
                inner.extend((slot.size() > 0).then(|| slot.within(at.offset)));
            }
        }
        None
    }
}

impl<'a> Sink for Writer<'a> {
    type At = At;
    type Open = Open<'a>;

    const PACKED: bool = true;

    #[inline]
    fn root(&mut self) -> Result<At> {
        Ok(self.layout.root.at(append_zeros(&mut self.output, self.layout.root.size())))
    }

    #[inline]
    fn finish(&mut self) -> Result<()> {
        self.meter
            .settle(self.limits, self.output.file().len())
            .map_err(|error| self.locate(error))?;
        self.output.keep();
        Ok(())
    }

    #[inline]
    fn unit(&mut self, _: At, _: Id) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn scalar(&mut self, at: At, _: Id, value: Scalar) -> Result<()> {
        value.store(&mut self.output, at.offset);
        Ok(())
    }

    #[inline(always)]
    fn text(&mut self, at: At, id: Id, value: &str) -> Result<()> {
        self.bytes(at, id, value.as_bytes())
    }

    #[inline(always)]
    fn bytes(&mut self, at: At, _: Id, value: &[u8]) -> Result<()> {
        self.set_array_head(at.offset, self.output.len(), value.len())?;
        self.output.extend_from_slice(value);
        Ok(())
    }

    /// The tag, the padding and the unused offset are zeros already.
    #[inline]
    fn none(&mut self, _: At, _: Id) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn some(&mut self, at: At, _: Id) -> Result<At> {
        self.output[at.offset] = 1;
        self.payload(at, self.shapes[at.shape].inner)
    }

    #[inline(always)]
    fn variant(&mut self, at: At, _: Id, choice: Choice) -> Result<At> {
        let shape = &self.shapes[at.shape];
        match shape.tag {
            1 => self.output[at.offset] = choice.index as u8,
            size => self.output[at.offset..][..size]
                .copy_from_slice(&choice.index.to_le_bytes()[..size]),
        }
        self.payload(at, shape.slots[choice.index])
    }

    /// A dynamic value has a tag of one byte.
    #[inline(always)]
    fn tag(&mut self, at: At, _: Id, tag: Tag) -> Result<At> {
        self.output[at.offset] = tag.index() as u8;
        self.payload(at, self.shapes[at.shape].slots[tag.index()])
    }

    #[inline(always)]
    fn open(&mut self, at: At, _: Id, len: Option<usize>) -> Result<Open<'a>> {
        let shape = &self.shapes[at.shape];
        Ok(match shape.form {
            Form::Array => self.open_array(at, shape, len.unwrap_or(0)),
            _ => Open { shape, start: at.offset, head: 0, room: usize::MAX, hint: 0 },
        })
    }

    #[inline(always)]
    fn part(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        match open.shape.slots.get(index) {
            Some(field) => Ok(field.within(open.start)),
            None => self.item_at(open, index),
        }
    }

    #[inline(always)]
    fn close(&mut self, open: Open<'a>, len: usize) -> Result<()> {
        if open.shape.form == Form::Array { self.close_items(open, len) } else { Ok(()) }
    }

    #[inline(always)]
    fn open_items(&mut self, at: At, _: Id, hint: Option<usize>) -> Result<Open<'a>> {
        Ok(self.open_array(at, &self.shapes[at.shape], hint.unwrap_or(0)))
    }

    #[inline(always)]
    fn item_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        if index == open.room {
            open.room = self.grow(*open)?;
        }
        Ok(open.shape.inner.at(open.start + index * open.shape.inner.size()))
    }

    #[inline(always)]
    fn close_items(&mut self, open: Open<'a>, len: usize) -> Result<()> {
        if len != open.room {
            self.resize(open, len, len)?;
        }
        if open.shape.empty_item_cost != 0 {
            self.meter.charge_each(open.shape.empty_item_cost.saturating_mul(len as u64), 0)?;
        }
        self.set_array_head(open.head, open.start, len)
    }

    #[inline(always)]
    fn open_fields(&mut self, at: At, _: Id, _: usize) -> Result<Open<'a>> {
        Ok(Open {
            shape: &self.shapes[at.shape],
            start: at.offset,
            head: 0,
            room: usize::MAX,
            hint: 0,
        })
    }

    #[inline(always)]
    fn field_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        Ok(open.shape.slots[index].within(open.start))
    }

    #[inline(always)]
    fn close_fields(&mut self, _: Open<'a>, _: usize) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn shared(&mut self, at: At, _: Id, _: usize) -> Result<Option<At>> {
        Ok(Some(self.shapes[at.shape].inner.at(at.offset)))
    }

    #[inline]
    fn packed(&mut self) -> Option<&mut impl PackedSink<At, Open<'a>>> {
        Some(self)
    }
}

impl<'a> PackedSink<At, Open<'a>> for Writer<'a> {
    #[inline]
    fn window(&mut self, at: At, size: usize) -> &mut [u8] {
        &mut self.output[at.offset..at.offset + size]
    }

    /// Packed items have no bodies, so their block is the end of the file.
    #[inline]
    fn tail(&mut self, open: &Open<'a>) -> &mut Vec<u8> {
        self.output.truncate(open.start);
        &mut self.output
    }

    #[inline]
    fn appended(&mut self, open: &mut Open<'a>, len: usize) {
        open.room = len;
    }
}
