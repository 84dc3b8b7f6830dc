//! Writes a value as a chunk of the document dialect.

mod levels;

use super::layout::{DraftId, Layout, Numbers};
use super::tables::Dialect;
use super::wire::{narrow, seal, write_imports, write_ostr};
use crate::base::Scalar;
use crate::base::append::{append_first, append_zeros};
use crate::base::word::set_word;
use crate::schema::{Choice, Id, Kind, Node, Tag};
use crate::wire::{Buffer, EntryIds, Sink};
use crate::{Error, Result, Schema};
use levels::Levels;
use std::borrow::Cow;

pub(super) struct Writer<'a> {
    nodes: &'a [Node],
    layout: &'a Layout,
    /// The layout's, until the value needs a type that the schema does not.
    numbers: Cow<'a, Numbers>,
    type_refs: Cow<'a, [u32]>,
    export: &'a str,
    output: Buffer<'a>,
    levels: Levels,
    /// The last data ref that was given out.
    definitions: u32,
    /// The data ref of each `Shared` object and, until it is started, its place among the levels.
    objects: Vec<(u32, Option<usize>)>,
    gap: Option<Gap>,
}

/// The level, and above it a bit that is set if a dynamic position has written the value's pointer
/// already. It is one word, as places are copied all the time.
#[derive(Clone, Copy)]
pub(super) struct At(u64);

impl At {
    const POINTED: u64 = 1 << 32;

    #[inline]
    fn level(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline]
    fn at_level(level: usize) -> Self {
        At(level as u64)
    }

    #[inline]
    fn is_pointed(self) -> bool {
        self.0 & Self::POINTED != 0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Open {
    id: Id,
    /// Where the type ref is, unless this is a struct.
    start: usize,
    parts: At,
}

/// A tuple that has left an element out.
struct Gap {
    tuple: Open,
    present: usize,
    absent: usize,
}

impl Gap {
    /// Checks that nothing but absent elements of this tuple came after the gap.
    fn check(&self, open: &Open, len: usize) -> Result<()> {
        let is_same = (self.tuple.start, self.tuple.parts.0) == (open.start, open.parts.0);
        if is_same && self.present + self.absent == len {
            return Ok(());
        }
        Err(Error::unsupported("only the last elements of a tuple can be left out"))
    }
}

impl<'a> Writer<'a> {
    #[inline]
    pub(super) fn new(
        schema: &'a Schema,
        export: &'a str,
        output: &'a mut Vec<u8>,
        likely: usize,
    ) -> Result<Self> {
        let layout = Layout::of(schema)?;
        Ok(Writer {
            nodes: schema.nodes(),
            layout,
            numbers: Cow::Borrowed(&layout.numbers),
            type_refs: Cow::Borrowed(&layout.type_refs),
            export,
            output: Buffer::new(output),
            levels: Levels::for_file_of(likely),
            definitions: 0,
            objects: Vec::new(),
            gap: None,
        })
    }

    /// The number of the type that the layout has at `slot`.
    #[inline(always)]
    fn type_ref(&mut self, slot: usize) -> u32 {
        match self.type_refs[slot] {
            0 => self.add_type(slot),
            number => number,
        }
    }

    #[cold]
    fn add_type(&mut self, slot: usize) -> u32 {
        let number = self.number_of(self.layout.slots[slot]);
        self.type_refs.to_mut()[slot] = number;
        number
    }

    fn number_of(&mut self, draft: DraftId) -> u32 {
        self.numbers.get(draft).unwrap_or_else(|| self.numbers.to_mut().add(draft, self.layout))
    }

    /// Writes a type ref, and then the low `width` bytes of `bits`.
    #[inline(always)]
    fn element(&mut self, level: usize, slot: usize, bits: u64, width: usize) {
        match width {
            0 => self.append::<4>(level, slot, bits),
            1 => self.append::<5>(level, slot, bits),
            2 => self.append::<6>(level, slot, bits),
            4 => self.append::<8>(level, slot, bits),
            _ => self.append::<12>(level, slot, bits),
        }
    }

    /// The fast path makes no call, so the compiler need not save registers for it.
    #[inline(never)]
    fn append<const N: usize>(&mut self, level: usize, slot: usize, bits: u64) {
        match (self.type_refs.get(slot), self.levels.if_room(level, N)) {
            (Some(&number @ 1..), Some(buffer)) => {
                buffer.extend_from_slice(&element(number, bits)[..N])
            }
            _ => self.append_slow(level, slot, bits, N),
        }
    }

    #[cold]
    #[inline(never)]
    fn append_slow(&mut self, level: usize, slot: usize, bits: u64, len: usize) {
        let number = self.type_ref(slot);
        self.levels.append(level, element(number, bits), len);
    }

    #[inline(always)]
    fn next_data_ref(&mut self) -> Result<u32> {
        self.definitions =
            narrow((self.definitions as usize).saturating_add(1), "definitions in a chunk")?;
        Ok(self.definitions)
    }

    /// Writes a pointer to a new definition, which has no name, and gives the place of its value.
    #[inline(always)]
    fn point(&mut self, at: At, slot: usize) -> Result<At> {
        self.define(at, slot, [0]).map(At::at_level)
    }

    /// The same, for a definition whose first bytes are known. Gives its level.
    #[inline(always)]
    fn define<const N: usize>(&mut self, at: At, slot: usize, start: [u8; N]) -> Result<usize> {
        let (data, number, level) = (self.next_data_ref()?, self.type_ref(slot), at.level() + 1);
        self.levels.append(
            at.level(),
            (u64::from(data) << 32 | u64::from(number)).to_le_bytes(),
            8,
        );
        self.levels.start(level)?;
        self.levels.append(level, start, N);
        Ok(level)
    }

    #[inline(never)]
    fn pointer(&mut self, at: At, slot: usize) -> Result<At> {
        self.point(at, slot)
    }

    /// The data ref of a `Shared` object, which has no definition yet if it is new.
    fn object(&mut self, object: usize) -> Result<u32> {
        if object == self.objects.len() {
            let data = self.next_data_ref()?;
            self.objects.push((data, Some(self.levels.reserve())));
        }
        Ok(self.objects[object].0)
    }

    #[inline(always)]
    fn dynamic(&mut self, at: At, id: Id, tag: Tag) -> Result<At> {
        let at = self.point(at, Layout::own(id))?;
        match tag {
            Tag::Some => return self.pointer(at, Layout::inner(id)),
            Tag::None => self.element(at.level(), Layout::inner(id), 0, 4),
            _ => {}
        }
        Ok(if matches!(tag, Tag::None | Tag::Seq | Tag::Map) { At(at.0 | At::POINTED) } else { at })
    }

    #[inline(never)]
    fn variant_slow(&mut self, at: At, id: Id, choice: Choice) -> Result<At> {
        let Some(objects) = self.layout.uses[id].variants.get(choice.index) else {
            return self.dynamic(at, id, Tag::from_index(choice.index));
        };
        let at = self.pointer(at, Layout::own(id))?;
        let number = self.number_of(objects[choice.spelling]);
        self.levels.append(at.level(), number.to_le_bytes(), 4);
        Ok(at)
    }

    #[inline(never)]
    fn halves(&mut self, at: At, id: Id, bits: u128) {
        self.element(at.level(), Layout::own(id), 0, 0);
        for half in [bits as u64, (bits >> 64) as u64] {
            self.element(at.level(), Layout::inner(id), half, 8);
        }
    }

    #[inline(always)]
    fn string(&mut self, at: At, id: Id, value: &[u8]) -> Result<()> {
        let number = self.type_ref(Layout::own(id));
        // A length takes at most five bytes.
        let output = self.levels.with_room(at.level(), 4 + 5 + value.len());
        if value.len() >= 0x80 {
            output.extend_from_slice(&number.to_le_bytes());
            return write_ostr(output, value);
        }
        append_first(output, (u64::from(number) | (value.len() as u64) << 32).to_le_bytes(), 5);
        output.extend_from_slice(value);
        Ok(())
    }

    #[inline(always)]
    fn opened(&mut self, at: At, id: Id, header: usize) -> Open {
        let start = self.levels.with_room(at.level(), 0).len() - 4 - header;
        Open { id, start, parts: At::at_level(at.level()) }
    }

    /// An array has no absent elements, so it gets the type of a shorter one.
    #[cold]
    fn close_gap(&mut self, open: Open, len: usize) -> Result<()> {
        let Some(gap) = self.gap.take() else { return Ok(()) };
        gap.check(&open, len)?;
        let uses = &self.layout.uses[open.id];
        if self.layout.is_array(uses.own) {
            let number = self.number_of(uses.shorter[gap.present]);
            set_word(self.levels.with_room(open.parts.level(), 0), open.start, number);
        }
        Ok(())
    }
}

#[inline(always)]
fn element(type_ref: u32, bits: u64) -> [u8; 12] {
    let mut bytes = [0; 12];
    bytes[..4].copy_from_slice(&type_ref.to_le_bytes());
    bytes[4..].copy_from_slice(&bits.to_le_bytes());
    bytes
}

impl Sink for Writer<'_> {
    type At = At;
    type Open = Open;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<At> {
        self.next_data_ref()?;
        self.levels.start(0)?;
        write_ostr(self.levels.with_room(0, 0), self.export.as_bytes())?;
        Ok(At::at_level(0))
    }

    fn finish(&mut self) -> Result<()> {
        let (data, start) = (self.levels.close(), self.output.len());
        let output = &mut *self.output;
        self.layout.write_table(&self.numbers, 2 * size_of::<u32>() + data, output)?;
        write_imports(output, Dialect::Document, &[], self.definitions as usize)?;
        let first = append_zeros(output, data);
        self.levels.gather(&mut output[first..]);
        seal(&mut output[start..]);
        self.output.keep();
        Ok(())
    }

    #[inline]
    fn unit(&mut self, at: At, id: Id) -> Result<()> {
        if !at.is_pointed() {
            self.element(at.level(), Layout::own(id), 0, 0);
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, at: At, id: Id, value: Scalar) -> Result<()> {
        match value.prim().width() {
            16 => self.halves(at, id, value.bits()),
            width => self.element(at.level(), Layout::own(id), value.bits() as u64, width),
        }
        Ok(())
    }

    fn text(&mut self, at: At, id: Id, value: &str) -> Result<()> {
        self.string(at, id, value.as_bytes())
    }

    fn bytes(&mut self, at: At, id: Id, value: &[u8]) -> Result<()> {
        self.string(at, id, value)
    }

    fn none(&mut self, at: At, id: Id) -> Result<()> {
        let width = if self.nodes[id].kind == Kind::Weak { 8 } else { 4 };
        self.element(at.level(), Layout::own(id), 0, width);
        Ok(())
    }

    #[inline]
    fn some(&mut self, at: At, id: Id) -> Result<At> {
        self.pointer(at, Layout::own(id))
    }

    fn variant(&mut self, at: At, id: Id, choice: Choice) -> Result<At> {
        let Some(first) = self.layout.uses[id].first_variant.filter(|_| choice.spelling == 0)
        else {
            return self.variant_slow(at, id, choice);
        };
        // The schema needs the types of an enum and of its variants, so their order does not matter.
        let [a, b, c, d] = self.type_ref(first + choice.index).to_le_bytes();
        self.define(at, Layout::own(id), [0, a, b, c, d]).map(At::at_level)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tag(&mut self, at: At, id: Id, tag: Tag) -> Result<At> {
        self.dynamic(at, id, tag)
    }

    fn open(&mut self, at: At, id: Id, len: Option<usize>) -> Result<Open> {
        if matches!(self.nodes[id].kind, Kind::Seq | Kind::Map) {
            return self.open_items(at, id, len);
        }
        self.element(at.level(), Layout::own(id), 0, 0);
        Ok(self.opened(at, id, 0))
    }

    #[inline]
    fn part(&mut self, open: &mut Open, _index: usize) -> Result<At> {
        Ok(open.parts)
    }

    fn close(&mut self, open: Open, len: usize) -> Result<()> {
        if matches!(self.nodes[open.id].kind, Kind::Seq | Kind::Map) {
            return self.close_items(open, len);
        }
        if self.gap.is_none() { Ok(()) } else { self.close_gap(open, len) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_fields(&mut self, at: At, id: Id, _: usize) -> Result<Open> {
        self.element(at.level(), Layout::own(id), 0, 0);
        Ok(Open { id, start: 0, parts: At::at_level(at.level()) })
    }

    /// A gap is a tuple's, and is checked when that ends.
    #[inline]
    fn close_fields(&mut self, _: Open, _: usize) -> Result<()> {
        Ok(())
    }

    fn open_items(&mut self, mut at: At, id: Id, _: Option<usize>) -> Result<Open> {
        if !at.is_pointed() {
            at = self.point(at, Layout::own(id))?;
        }
        self.element(at.level(), Layout::inner(id), 0, 8);
        Ok(self.opened(at, id, 8))
    }

    #[inline]
    fn close_items(&mut self, open: Open, len: usize) -> Result<()> {
        // The count and the capacity.
        let count = narrow(len, "elements in an array")?.to_le_bytes();
        let header = &mut self.levels.with_room(open.parts.level(), 0)[open.start + 4..][..8];
        header.copy_from_slice([count; 2].as_flattened());
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text_entry(
        &mut self,
        map: &mut Open,
        _: usize,
        ids: EntryIds,
        key: &str,
    ) -> Result<(Open, At)> {
        self.element(map.parts.level(), Layout::own(ids.entry), 0, 0);
        let at = self.point(map.parts, Layout::own(ids.dynamic))?;
        self.string(at, ids.text, key.as_bytes())?;
        Ok((*map, map.parts))
    }

    fn absent(&mut self, open: &mut Open, index: usize) -> Result<()> {
        if self.nodes[open.id].kind == Kind::Tuple {
            let gap = self.gap.get_or_insert(Gap { tuple: *open, present: index, absent: 0 });
            gap.check(open, index)?;
            gap.absent += 1;
        }
        if !self.layout.is_array(self.layout.uses[open.id].own) {
            self.element(open.parts.level(), self.layout.null_slot(), 0, 0);
        }
        Ok(())
    }

    fn shared(&mut self, at: At, id: Id, object: usize) -> Result<Option<At>> {
        if object == self.objects.len() {
            let target = self.pointer(at, Layout::own(id))?;
            self.objects.push((self.definitions, None));
            return Ok(Some(target));
        }
        let (data, reserved) = (self.objects[object].0, self.objects[object].1.take());
        self.element(at.level(), Layout::own(id), data.into(), 4);
        let Some(reserved) = reserved else { return Ok(None) };
        self.levels.start_late(reserved, at.level() + 1)?;
        self.levels.append(at.level() + 1, [0], 1);
        Ok(Some(At::at_level(at.level() + 1)))
    }

    fn weak(&mut self, at: At, id: Id, object: usize) -> Result<()> {
        // The data ref, and the offset 0.
        let data = self.object(object)?;
        self.element(at.level(), Layout::own(id), data.into(), 8);
        Ok(())
    }
}
