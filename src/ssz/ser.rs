//! Writes SSZ in one pass. A fixed part is reserved when its value starts, and each offset is
//! filled in when its field does.

use super::class::{self, Bound, Class};
use super::de::Reader;
use super::layout::{FieldSlot, NodeLayout, OFFSET, PartsLayout, TOO_LONG};
use crate::base::Scalar;
use crate::base::append::append_zeros;
use crate::base::limits::Meter;
use crate::base::prelude::*;
use crate::base::word::set_word;
use crate::schema::{Choice, Id, Tag};
use crate::wire::{Buffer, EntryIds, PackedSink, Sink, walk};
use crate::{Error, Limits, Result, Schema};

/// The most offsets that are reserved for a length hint, which may be wrong.
const LONGEST_TABLE: usize = 1 << 20;
/// The most bytes that are allocated for a length hint.
const MAX_PREALLOCATION: usize = 1 << 28;

/// A value of fixed size has its room at `At` already. Any other starts at the end of the output.
pub(super) struct Writer<'a> {
    output: Buffer<'a>,
    schema: &'a Schema,
    shapes: &'a [NodeLayout],
    /// Whether transparent enums keep their selectors.
    keep_fork_selectors: bool,
    /// Where the items start that their list's table has no room for.
    spilled: Vec<usize>,
    limits: &'a Limits,
    meter: Meter,
}

/// A container, a vector or a list being written.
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
        output: Buffer<'a>,
    ) -> Self {
        Writer {
            output,
            schema,
            shapes,
            keep_fork_selectors,
            spilled: Vec::new(),
            limits,
            meter: Meter::writing(limits),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn extend(&mut self, len: usize) -> usize {
        append_zeros(&mut self.output, len)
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
    #[inline]
    pub(super) fn raw(&mut self, at: usize, id: Id, bytes: &[u8]) {
        match self.shapes[id].size {
            Some(size) => self.output[at..at + size].copy_from_slice(bytes),
            None => self.output.extend_from_slice(bytes),
        }
    }

    /// Writes bytes, if they are a value of the node.
    #[inline]
    fn checked(&mut self, at: usize, id: Id, bytes: &[u8]) -> Result<()> {
        let class = self.shapes[id].class;
        class::check_bytes(class, bytes).map_err(|(_, reason)| Error::mismatch(reason))?;
        self.raw(at, id, bytes);
        Ok(())
    }

    /// Likewise, for a big-endian integer.
    #[inline(never)]
    fn reversed(&mut self, at: usize, id: Id, bytes: &[u8]) -> Result<()> {
        self.checked(at, id, class::reversed(bytes, &mut [0; 32]).map_err(Error::mismatch)?)
    }

    /// Fills in the offset at `slot` for a value that starts now. [`Sink::finish`] refuses an overflow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn link(&mut self, start: usize, slot: usize) -> usize {
        let end = self.output.len();
        set_word(&mut self.output, start + slot, (end - start) as u32);
        end
    }

    /// Gives a list the table that it would have had with a right length hint.
    #[cold]
    fn rebuild_table(&mut self, start: usize, table: usize, len: usize) {
        let old = start..start + table * OFFSET;
        let linked = self.output[old.clone()]
            .as_chunks()
            .0
            .iter()
            .take(len)
            .map(|offset| u32::from_le_bytes(*offset) as usize);
        let spilled = self.spilled.drain(self.spilled.len() - len.saturating_sub(table)..);
        let offsets = linked
            .chain(spilled)
            .map(|offset| (offset + len * OFFSET).wrapping_sub(old.len()) as u32);
        let table: Vec<u8> = offsets.flat_map(u32::to_le_bytes).collect();
        self.output.splice(old, table);
    }

    /// The place of an item that the list's table has no room for.
    #[cold]
    fn spill(&mut self, start: usize) -> usize {
        self.spilled.push(self.output.len() - start);
        self.output.len()
    }

    #[cold]
    fn reserve(&mut self, len: usize) {
        self.output.reserve(if len <= MAX_PREALLOCATION { len } else { 0 });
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
        let reader = Reader::new(schema, shapes, keep_fork_selectors, limits, self.output.file());
        walk::locate_overspending(overspent, reader, schema.nodes(), limits)
    }

    #[inline]
    fn check_length(&self) -> Result<()> {
        if self.output.file().len() as u64 >= TOO_LONG {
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
    // A type that needs `Dynamic` was most likely derived for Ethereum's JSON. Following that advice
    // would give it bytes that are not Ethereum's.
    const ADVISES_DYNAMIC: bool = false;

    #[inline]
    fn root(&mut self) -> Result<usize> {
        Ok(self.append(Schema::ROOT))
    }

    #[inline]
    fn finish(&mut self) -> Result<()> {
        self.check_length()?;
        self.meter
            .settle(self.limits, self.output.file().len())
            .map_err(|error| self.locate(error))?;
        self.output.keep();
        Ok(())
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
        match self.shapes[id].big_endian {
            true => self.reversed(at, id, value),
            false => self.checked(at, id, value),
        }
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text_entry(
        &mut self,
        map: &mut Open<'a>,
        index: usize,
        _: EntryIds,
        key: &str,
    ) -> Result<(Open<'a>, usize)> {
        self.item_at(map, index)?;
        // The offsets of the key and of the value, and the key's tag.
        let mut head = [Tag::String.index() as u8; 2 * OFFSET + 1];
        let offsets =
            [2 * OFFSET, head.len() + key.len()].map(|offset| (offset as u32).to_le_bytes());
        head[..2 * OFFSET].copy_from_slice(offsets.as_flattened());
        self.output.extend_from_slice(&head);
        self.output.extend_from_slice(key.as_bytes());
        Ok((*map, self.output.len()))
    }

    #[inline]
    fn open(&mut self, at: usize, id: Id, len: Option<usize>) -> Result<Open<'a>> {
        let shape = &self.shapes[id];
        match shape.size {
            Some(0) => self.charge_for_empty(len.unwrap_or(0))?,
            Some(_) => {}
            None if shape.is_list() => return self.open_items(at, id, len),
            None => drop(self.extend(shape.head)),
        }
        Ok(Open { shape, fields: shape.fields(), start: at, table: shape.head / OFFSET })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, open: &mut Open<'a>, index: usize) -> Result<usize> {
        match &open.shape.parts {
            PartsLayout::Fields(_) => self.field_at(open, index),
            PartsLayout::Inline(item) if open.shape.size.is_some() => Ok(open.start + index * item),
            _ => self.item_at(open, index),
        }
    }

    #[inline]
    fn close(&mut self, open: Open<'a>, len: usize) -> Result<()> {
        if open.shape.is_list() { self.close_items(open, len) } else { Ok(()) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_items(&mut self, at: usize, id: Id, hint: Option<usize>) -> Result<Open<'a>> {
        let (shape, hint, mut table) = (&self.shapes[id], hint.unwrap_or(0), 0);
        if let PartsLayout::Inline(item) = shape.parts {
            if hint.saturating_mul(item) > self.output.capacity() - self.output.len() {
                self.reserve(hint.saturating_mul(item));
            }
        } else if hint <= LONGEST_TABLE {
            table = hint;
            self.extend(table * OFFSET);
        }
        Ok(Open { shape, fields: &[], start: at, table })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<usize> {
        Ok(match open.shape.parts {
            _ if index < open.table => self.link(open.start, index * OFFSET),
            PartsLayout::Inline(item) => self.extend(item),
            _ => self.spill(open.start),
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_items(&mut self, open: Open<'a>, len: usize) -> Result<()> {
        if len as u64 > open.shape.most_items {
            return Err(too_many(Bound::AtMost(open.shape.most_items), len));
        }
        if len != open.table && matches!(open.shape.parts, PartsLayout::Table) {
            self.rebuild_table(open.start, open.table, len);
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
        // With the slice cut to the caller's `len`, the caller's check of a field's index is also the
        // bounds check in `field_at`.
        Ok(Open { shape, fields: &shape.fields()[..len], start: at, table: 0 })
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
