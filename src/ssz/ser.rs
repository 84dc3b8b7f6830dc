//! Writes SSZ in one pass. A fixed part is reserved when its value starts, and each offset is
//! filled in when its field does.

use super::class::{self, Bound, Class};
use super::de::Reader;
use super::layout::{FieldSlot, NodeLayout, OFFSET, PartsLayout, TOO_LONG};
use crate::base::Scalar;
use crate::base::limits::Meter;
use crate::base::word::{append_zeros, buffer_for};
use crate::schema::{Choice, Id, Tag};
use crate::wire::{PackedSink, Sink, walk};
use crate::{Error, Limits, Result, Schema};

/// The most offsets that are reserved on the word of a length hint.
const LONGEST_TABLE: usize = 1 << 20;
/// The most bytes that are allocated on the word of a length hint.
const LARGEST_GUESS: usize = 1 << 28;

/// A value of fixed size has its room at `At` already. Any other starts at the end of the output.
pub(super) struct Writer<'a> {
    output: Vec<u8>,
    schema: &'a Schema,
    shapes: &'a [NodeLayout],
    /// Whether transparent enums keep their selectors.
    keep_fork_selectors: bool,
    /// Where the items start that their list's table has no room for.
    spilled: Vec<usize>,
    limits: &'a Limits,
    meter: Meter,
}

#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    shape: &'a NodeLayout,
    fields: &'a [FieldSlot],
    start: usize,
    /// The offsets that a list's table has room for.
    table: usize,
}

impl<'a> Writer<'a> {
    #[inline]
    pub(super) fn new(
        schema: &'a Schema,
        shapes: &'a [NodeLayout],
        keep_fork_selectors: bool,
        limits: &'a Limits,
        capacity: usize,
    ) -> Self {
        Writer {
            output: buffer_for(capacity),
            schema,
            shapes,
            keep_fork_selectors,
            spilled: Vec::new(),
            limits,
            meter: Meter::writing(limits),
        }
    }

    #[inline]
    fn extend(&mut self, len: usize) -> usize {
        let start = self.output.len();
        append_zeros(&mut self.output, len);
        start
    }

    /// The place for a value at the end of the output.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn append(&mut self, id: Id) -> usize {
        self.shapes[id].size.map_or(self.output.len(), |size| self.extend(size))
    }

    /// Writes the selector of a union, and gives the place of option number `index`.
    #[inline]
    fn select(&mut self, selector: u8, shape: &NodeLayout, index: usize) -> usize {
        let start = self.extend(1 + shape.option_sizes[index].unwrap_or(0));
        self.output[start] = selector;
        start + 1
    }

    /// Writes a leaf whose bytes were checked.
    pub(super) fn raw(&mut self, at: usize, id: Id, bytes: &[u8]) {
        match self.shapes[id].size {
            Some(size) => self.output[at..at + size].copy_from_slice(bytes),
            None => self.output.extend_from_slice(bytes),
        }
    }

    /// Fills in the offset at `slot` for a value that starts now. [`Sink::finish`] refuses an overflow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn link(&mut self, start: usize, slot: usize) -> usize {
        let end = self.output.len();
        self.output[start + slot..][..OFFSET]
            .copy_from_slice(&((end - start) as u32).to_le_bytes());
        end
    }

    /// Gives a list the table that it would have had with a right length hint.
    #[cold]
    fn rebuild_table(&mut self, open: Open<'_>, len: usize) {
        let old = open.start..open.start + open.table * OFFSET;
        let linked = self.output[old.clone()]
            .as_chunks()
            .0
            .iter()
            .take(len)
            .map(|offset| u32::from_le_bytes(*offset) as usize);
        let spilled = self.spilled.drain(self.spilled.len() - len.saturating_sub(open.table)..);
        let offsets = linked
            .chain(spilled)
            .map(|offset| (offset + len * OFFSET).wrapping_sub(old.len()) as u32);
        let table: Vec<u8> = offsets.flat_map(u32::to_le_bytes).collect();
        self.output.splice(old, table);
    }

    #[inline(never)]
    fn variant_slow(&mut self, at: usize, id: Id, index: usize) -> Result<usize> {
        let (node, shape) = (&self.schema.nodes()[id], &self.shapes[id]);
        match shape.class {
            Class::Uint(width) => {
                self.output[at..at + width].copy_from_slice(&(index as u32).to_le_bytes()[..width])
            }
            Class::Transparent if !self.keep_fork_selectors => {
                if let Some(chosen) = shape.variant.filter(|&chosen| chosen != index) {
                    let (found, chosen) = (&node.parts[index].name, &node.parts[chosen].name);
                    return Err(Error::mismatch(format_args!(
                        "the value is `{found}`, but `Options::variant` chose `{chosen}`"
                    )));
                }
                if shape.size.is_some() {
                    return Ok(at);
                }
            }
            _ => self.output.extend(class::selectors(node, index)),
        }
        Ok(self.append(node.parts[index].node))
    }

    #[cold]
    fn charge_for_empty(&mut self, parts: usize) -> Result<()> {
        self.meter.charge_each(parts as u64, 0)
    }

    #[cold]
    #[inline(never)]
    fn locate(&self, overspent: Error) -> Error {
        let Writer { schema, shapes, keep_fork_selectors, limits, .. } = *self;
        let reader = Reader::new(schema, shapes, keep_fork_selectors, limits, &self.output);
        walk::locate_overspending(overspent, reader, schema.nodes(), limits)
    }

    fn check_length(&self) -> Result<()> {
        if self.output.len() as u64 >= TOO_LONG {
            return Err(Error::limit("the value has 4 GiB or more, which SSZ cannot hold"));
        }
        Ok(())
    }
}

#[cold]
fn too_many(bound: Bound, len: usize) -> Error {
    Error::mismatch(bound.refusal(len as u64, "items"))
}

impl<'a> Sink for Writer<'a> {
    type At = usize;
    type Open = Open<'a>;

    const PACKED: bool = true;

    #[inline]
    fn root(&mut self) -> Result<usize> {
        Ok(self.append(Schema::ROOT))
    }

    #[inline]
    fn finish(mut self) -> Result<Vec<u8>> {
        self.check_length()?;
        self.meter.settle(self.limits, self.output.len()).map_err(|error| self.locate(error))?;
        if self.output.capacity() > self.output.len() + self.output.len() / 4 + 64 {
            self.output.shrink_to_fit();
        }
        Ok(self.output)
    }

    #[inline]
    fn unit(&mut self, _: usize, _: Id) -> Result<()> {
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, at: usize, _: Id, value: Scalar) -> Result<()> {
        value.store(&mut self.output, at);
        Ok(())
    }

    #[inline]
    fn text(&mut self, _: usize, _: Id, value: &str) -> Result<()> {
        self.output.extend_from_slice(value.as_bytes());
        Ok(())
    }

    #[inline]
    fn bytes(&mut self, at: usize, id: Id, value: &[u8]) -> Result<()> {
        let shape = &self.shapes[id];
        class::check_bytes(shape.class, value).map_err(|(_, reason)| Error::mismatch(reason))?;
        self.raw(at, id, value);
        if shape.big_endian {
            self.output[at..at + value.len()].reverse();
        }
        Ok(())
    }

    #[inline]
    fn none(&mut self, _: usize, _: Id) -> Result<()> {
        self.output.push(0);
        Ok(())
    }

    #[inline]
    fn some(&mut self, _: usize, id: Id) -> Result<usize> {
        Ok(self.select(1, &self.shapes[id], 0))
    }

    #[inline]
    fn variant(&mut self, at: usize, id: Id, choice: Choice) -> Result<usize> {
        let shape = &self.shapes[id];
        if shape.plain_selector {
            return Ok(self.select(choice.index as u8, shape, choice.index));
        }
        if shape.class == Class::Uint(1) {
            self.output[at] = choice.index as u8;
            return Ok(at);
        }
        self.variant_slow(at, id, choice.index)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tag(&mut self, _: usize, _: Id, tag: Tag) -> Result<usize> {
        self.output.push(tag.index() as u8);
        Ok(if let Tag::Prim(prim) = tag { self.extend(prim.width()) } else { self.output.len() })
    }

    #[inline]
    fn open(&mut self, at: usize, id: Id, len: Option<usize>) -> Result<Open<'a>> {
        let shape = &self.shapes[id];
        let mut table = 0;
        match shape.parts {
            _ if shape.size == Some(0) => self.charge_for_empty(len.unwrap_or(0))?,
            _ if shape.size.is_some() => {}
            PartsLayout::Inline(item) => {
                let guess = len
                    .and_then(|len| len.checked_mul(item))
                    .filter(|&guess| guess <= LARGEST_GUESS);
                self.output.reserve(guess.unwrap_or(0));
            }
            PartsLayout::Table => {
                table = if shape.head > 0 {
                    shape.head / OFFSET
                } else {
                    len.filter(|&len| len <= LONGEST_TABLE).unwrap_or(0)
                };
                self.extend(table * OFFSET);
            }
            _ => drop(self.extend(shape.head)),
        }
        Ok(Open { shape, fields: shape.fields(), start: at, table })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, open: &mut Open<'a>, index: usize) -> Result<usize> {
        Ok(match &open.shape.parts {
            PartsLayout::Fields(_) => return self.field_at(open, index),
            PartsLayout::Inline(item) if open.shape.size.is_some() => open.start + index * item,
            PartsLayout::Inline(item) => self.extend(*item),
            _ if index < open.table => self.link(open.start, index * OFFSET),
            _ => {
                self.spilled.push(self.output.len() - open.start);
                self.output.len()
            }
        })
    }

    #[inline]
    fn close(&mut self, open: Open<'a>, len: usize) -> Result<()> {
        if let Class::Items(bound @ Bound::AtMost(_)) = open.shape.class
            && !bound.allows(len as u64)
        {
            return Err(too_many(bound, len));
        }
        if matches!(open.shape.parts, PartsLayout::Table) && len != open.table {
            self.rebuild_table(open, len);
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_fields(&mut self, at: usize, id: Id, len: usize) -> Result<Open<'a>> {
        let shape = &self.shapes[id];
        match shape.size {
            None => drop(self.extend(shape.head)),
            Some(0) => self.charge_for_empty(len)?,
            Some(_) => {}
        }
        Ok(Open { shape, fields: shape.fields(), start: at, table: 0 })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<usize> {
        let slot = &open.fields[index];
        Ok(if slot.size.is_some() {
            open.start + slot.start
        } else {
            self.link(open.start, slot.start)
        })
    }

    #[inline]
    fn close_fields(&mut self, _: Open<'a>, _: usize) -> Result<()> {
        Ok(())
    }

    /// Each pointer is a copy, so a small graph can stand for a file of any size.
    fn shared(&mut self, at: usize, id: Id, _: usize) -> Result<Option<usize>> {
        self.check_length()?;
        Ok(Some(if self.shapes[id].size.is_some() {
            at
        } else {
            self.append(self.schema.nodes()[id].inner())
        }))
    }

    #[inline]
    fn packed(&mut self) -> Option<&mut impl PackedSink<usize, Open<'a>>> {
        Some(self)
    }
}

impl<'a> PackedSink<usize, Open<'a>> for Writer<'a> {
    #[inline]
    fn window(&mut self, at: usize, size: usize) -> &mut [u8] {
        &mut self.output[at..at + size]
    }

    #[inline]
    fn tail(&mut self, _: &Open<'a>) -> &mut Vec<u8> {
        &mut self.output
    }

    #[inline]
    fn appended(&mut self, _: &mut Open<'a>, _: usize) {}
}
