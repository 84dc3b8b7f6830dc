//! Reads a file by following its offsets. A block is checked as a whole when it is reached, so
//! every [`At`] is a head that lies within the input.

use super::heads::{ARRAY_HEAD, OFFSET};
use super::layout::{At, Form, HeadLayout, Layout, PartHead};
use crate::base::cursor;
use crate::base::limits::Meter;
use crate::base::prelude::*;
use crate::base::word::word_at;
use crate::base::{Prim, Scalar};
use crate::schema::{Choice, Id, Tag};
use crate::wire::{Reference, Source, Variant, Want};
use crate::{Error, Limits, Result};

pub(super) struct Reader<'a, 'de> {
    pub file: &'de [u8],
    pub shapes: &'a [HeadLayout],
    root: PartHead,
    /// The bytes that no block has taken yet. Only bodies that overlap can take more than there
    /// are, so from then on each body counts as a copy.
    unspent: usize,
    meter: Meter,
    /// The last dynamic value. The caller may ask about one several times, and pays once.
    recent: Option<(usize, Tag, At)>,
}

/// A tuple or an array being read.
pub(super) struct Open<'a> {
    fields: &'a [PartHead],
    item: PartHead,
    /// Where the first part's head lies.
    start: usize,
    len: usize,
}

impl<'a, 'de> Reader<'a, 'de> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(layout: &'a Layout, limits: &Limits, file: &'de [u8]) -> Self {
        let (shapes, root) = (&layout.shapes[..], layout.root);
        let meter = Meter::reading(limits, file.len());
        Reader { file, shapes, root, unspent: 0, meter, recent: None }
    }

    /// Follows the offset that starts the field of `field` bytes at `from`, to a body of `size` bytes.
    #[inline(always)]
    fn body(&mut self, from: usize, field: usize, offset: u32, size: u64) -> Result<usize> {
        let is_inside = u64::from(offset) + size <= (self.file.len() - from) as u64;
        if is_inside && offset as usize >= field && size <= self.unspent as u64 {
            self.unspent -= size as usize;
        } else {
            self.unusual_body(from, field, offset, size)?;
        }
        Ok(from + offset as usize)
    }

    #[cold]
    #[inline(never)]
    fn unusual_body(&mut self, from: usize, field: usize, offset: u32, size: u64) -> Result<()> {
        let (start, len) = (from as u64 + u64::from(offset), self.file.len() as u64);
        let fault = if start > len {
            format!("the offset {offset} points past the end of the input ({len} bytes)")
        } else if size > len - start {
            format!("a body of {size} bytes cannot fit in the {} bytes that remain", len - start)
        } else if size == 0 {
            return Ok(());
        } else if (offset as usize) < field {
            format!("the offset {offset} points inside its own field of {field} bytes")
        } else {
            return self.meter.charge(size as usize).map_err(|error| error.at(from));
        };
        Err(Error::invalid(from, fault))
    }

    /// Where the body of the array at `head` starts, and how many items of `size` bytes it has.
    #[inline(always)]
    fn array(&mut self, head: usize, size: usize) -> Result<(usize, usize)> {
        let words = &self.file[head..head + ARRAY_HEAD];
        let (offset, count) = (word_at(words, 0), word_at(words, OFFSET));
        let start = self.body(head, ARRAY_HEAD, offset, u64::from(count) * size as u64)?;
        Ok((start, count as usize))
    }

    /// The place of the payload of the enum at `at`.
    #[inline(always)]
    fn payload(&mut self, at: At, slot: PartHead) -> Result<At> {
        let inline = slot.within(at.offset);
        if !slot.is_remote() {
            return Ok(inline);
        }
        let offset = word_at(self.file, inline.offset);
        Ok(slot.at(self.body(inline.offset, OFFSET, offset, slot.size() as u64)?))
    }

    #[inline(always)]
    fn choice(&mut self, at: At) -> Result<(usize, At)> {
        let shape = &self.shapes[at.shape];
        let tag = shape.tag_at(self.file, at.offset);
        match shape.slots.get(tag) {
            Some(&slot) => Ok((tag, self.payload(at, slot)?)),
            None => Err(no_variant(at.offset, tag, shape.slots.len())),
        }
    }
}

#[cold]
fn no_variant(offset: usize, tag: usize, variants: usize) -> Error {
    Error::invalid(offset, format_args!("the tag {tag} names no variant (there are {variants})"))
}

#[cold]
fn short_head(size: usize, len: usize) -> Error {
    Error::invalid(
        len,
        format_args!(
            "the input ends early: the root's head takes {size} bytes, and there are {len}"
        ),
    )
}

impl<'a, 'de> Source<'de> for Reader<'a, 'de> {
    type At = At;
    type Open = Open<'a>;

    const PACKED: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn root(&mut self) -> Result<At> {
        let (size, len) = (self.root.size(), self.file.len());
        self.unspent = len.checked_sub(size).ok_or_else(|| short_head(size, len))?;
        Ok(self.root.at(0))
    }

    #[inline]
    fn offset(&self, at: At) -> usize {
        at.offset
    }

    #[inline]
    fn unit(&mut self, _: At, _: Id) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn scalar(&mut self, at: At, _: Id, prim: Prim) -> Result<Scalar> {
        Scalar::read(prim, self.file, at.offset)
    }

    #[inline(always)]
    fn text(&mut self, at: At, _: Id) -> Result<Reference<'de, '_, str>> {
        let (start, len) = self.array(at.offset, 1)?;
        cursor::utf8(&self.file[start..start + len], start).map(Reference::Input)
    }

    #[inline]
    fn bytes(&mut self, at: At, _: Id) -> Result<Reference<'de, '_, [u8]>> {
        let (start, len) = self.array(at.offset, 1)?;
        Ok(Reference::Input(&self.file[start..start + len]))
    }

    #[inline(always)]
    fn option(&mut self, at: At, _: Id) -> Result<Option<At>> {
        match self.file[at.offset] {
            0 => Ok(None),
            1 => self.payload(at, self.shapes[at.shape].inner).map(Some),
            tag => Err(no_variant(at.offset, tag.into(), 2)),
        }
    }

    #[inline(always)]
    fn variant(&mut self, at: At, _: Id) -> Result<(Variant, At)> {
        let (tag, payload) = self.choice(at)?;
        Ok((Variant::Known(Choice::of(tag)), payload))
    }

    #[inline]
    fn dynamic(&mut self, at: At, _: Id, _: Want) -> Result<(Tag, At)> {
        if let Some((_, tag, payload)) = self.recent.filter(|recent| recent.0 == at.offset) {
            return Ok((tag, payload));
        }
        let (index, payload) = self.choice(at)?;
        let tag = Tag::from_index(index);
        self.recent = Some((at.offset, tag, payload));
        Ok((tag, payload))
    }

    #[inline(always)]
    fn open(&mut self, at: At, _: Id) -> Result<Open<'a>> {
        let shape = &self.shapes[at.shape];
        let (start, len) = match shape.form {
            Form::Array => self.array(at.offset, shape.inner.size())?,
            Form::Repeat(len) => (at.offset, len),
            _ => (at.offset, shape.slots.len()),
        };
        if shape.empty_item_cost != 0 {
            self.meter
                .charge_each(shape.empty_item_cost * len as u64, 0)
                .map_err(|e| e.at(at.offset))?;
        }
        Ok(Open { fields: &shape.slots, item: shape.inner, start, len })
    }

    #[inline]
    fn len(&self, open: &Open<'a>) -> Option<usize> {
        Some(open.len)
    }

    #[inline(always)]
    fn part(&mut self, open: &mut Open<'a>, index: usize) -> Result<Option<At>> {
        match open.fields.get(index) {
            Some(field) => Ok(Some(field.within(open.start))),
            None => self.item_at(open, index),
        }
    }

    #[inline(always)]
    fn item_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<Option<At>> {
        Ok((index < open.len).then(|| open.item.at(open.start + index * open.item.size())))
    }

    #[inline(always)]
    fn open_fields(&mut self, at: At, _: Id) -> Result<Open<'a>> {
        let shape = &self.shapes[at.shape];
        Ok(Open {
            fields: &shape.slots,
            item: shape.inner,
            start: at.offset,
            len: shape.slots.len(),
        })
    }

    #[inline(always)]
    fn field_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<Option<At>> {
        Ok(open.fields.get(index).map(|field| field.within(open.start)))
    }

    #[inline]
    fn shared(&mut self, at: At, _: Id) -> Result<(Option<u64>, At)> {
        Ok((None, self.shapes[at.shape].inner.at(at.offset)))
    }

    #[inline]
    fn window(&mut self, at: At, size: usize) -> Option<&'de [u8]> {
        self.file.get(at.offset..at.offset + size)
    }

    #[inline]
    fn run(&mut self, open: &Open<'a>, size: usize) -> Option<&'de [u8]> {
        self.file.get(open.start..open.start + open.len * size)
    }
}
