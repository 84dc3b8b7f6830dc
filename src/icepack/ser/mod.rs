//! Writes a value into a heap of objects by the plans of its layout, and the heap into a file.

mod file;
mod heap;
mod types;

pub(super) use types::{Table, Types};

use super::Decimal;
use super::de::Reader;
use super::layout::{At, DeclKind, Encoding, Layout, Plan, Ty, levels};
use super::parser::parse;
use super::types::ID;
use crate::base::limits::Meter;
use crate::base::word::word_at;
use crate::base::{Prim, Scalar};
use crate::schema::{Choice, Id, Tag};
use crate::wire::{Buffer, EntryIds, Sink, walk};
use crate::{Error, Limits, Result, Schema};
use heap::Heap;

/// The most bytes that a collection is given on the word of serde's hint.
const TRUSTED: usize = 1 << 16;
/// A collection that is full gets room for up to 2 to this power times its items, if the hint says so.
const GROWTH_BITS: u32 = 3;

pub(super) struct Writer<'a> {
    schema: &'a Schema,
    layout: &'a Layout,
    plans: &'a [Plan],
    limits: &'a Limits,
    output: Buffer<'a>,
    heap: Heap,
    types: Types<'a>,
    meter: Meter,
    /// The fields that the open records have left out, innermost last.
    absent: Vec<usize>,
    /// How many `Some` lie round the dynamic value that comes next.
    somes: usize,
    /// How many targets of `Shared` pointers have been started.
    targets: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    places: &'a [At],
    /// The slot that it was opened at.
    at: At,
    body: usize,
    /// For a collection, how many items it has room for. For a class, how many fields are absent.
    /// For a boxed struct, how many targets there were when it was opened.
    count: usize,
    /// For a collection, the size of an item, and serde's hint.
    stride: usize,
    hint: usize,
}

impl<'a> Open<'a> {
    #[inline(always)]
    fn record(places: &'a [At], at: At, body: usize) -> Self {
        Open { places, at, body, count: 0, stride: 0, hint: 0 }
    }
}

impl<'a> Writer<'a> {
    #[inline]
    pub fn new(
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &'a Limits,
        output: &'a mut Vec<u8>,
        likely: usize,
    ) -> Result<Self> {
        Ok(Writer {
            types: Types::new(layout)?,
            schema,
            layout,
            plans: &layout.plans,
            limits,
            output: Buffer::new(output),
            heap: Heap::for_file_of(likely),
            meter: Meter::writing(limits),
            absent: Vec::new(),
            somes: 0,
            targets: 0,
        })
    }

    #[inline(always)]
    fn plan(&self, at: At) -> &'a Plan {
        &self.plans[at.plan() as usize]
    }

    /// The plan of the value type that a box holds.
    #[inline(always)]
    fn unboxed(&self, at: At) -> &'a Plan {
        self.plan(self.plan(at).places[0])
    }

    /// The place of a part, inside the classes that serde does not show.
    #[inline(always)]
    fn place(&mut self, at: At) -> Result<At> {
        Ok(if at.is(Encoding::Holder) { self.hold(at) } else { at })
    }

    #[inline(never)]
    fn hold(&mut self, mut at: At) -> At {
        while at.is(Encoding::Holder) {
            let plan = self.plan(at);
            at = plan.places[0].moved_to(self.heap.record(at.slot(), plan.ty, plan.size));
        }
        at
    }

    /// The usual boxed numbers have a branch each, in which the width is a constant.
    #[inline(never)]
    fn other_scalar(&mut self, at: At, prim: Prim, bits: u128) -> Result<()> {
        let value = Scalar::from_bits(prim, bits, 0)?;
        if !at.is(Encoding::Boxed) {
            return self.scalar_slow(at, value);
        }
        let (plan, bytes) = (self.unboxed(at), (value.bits() as u64).to_le_bytes());
        match (plan.encoding, plan.size) {
            (Encoding::Scalar, 8) => self.heap.boxed(at.slot(), plan.ty, &bytes),
            (Encoding::Scalar, 4) => self.heap.boxed(at.slot(), plan.ty, &bytes[..4]),
            (Encoding::Scalar, 1) => self.heap.boxed(at.slot(), plan.ty, &bytes[..1]),
            _ => return self.scalar_slow(at, value),
        }
        Ok(())
    }

    #[inline(never)]
    fn scalar_slow(&mut self, at: At, value: Scalar) -> Result<()> {
        let is_boxed = at.is(Encoding::Boxed);
        let plan = if is_boxed { self.unboxed(at) } else { self.plan(at) };
        let mut bytes = [0; ID + 16];
        match plan.encoding {
            Encoding::Char if value.bits() > u16::MAX.into() => {
                return Err(Error::unsupported(format_args!(
                    "a C# `char` cannot hold {value}; without `As::Char` it is a `Rune`, which can"
                )));
            }
            Encoding::Decimal if Decimal::from_bits(value.bits()).is_none() => {
                return Err(Error::mismatch(format_args!("{value} is not the bits of a decimal")));
            }
            Encoding::Wrapped => value.store(&mut bytes, ID),
            _ => value.store(&mut bytes, 0),
        }
        let bytes = &bytes[..plan.size as usize];
        match (is_boxed, plan.encoding) {
            (true, Encoding::Wrapped) => self.boxed_struct(at, plan.ty, bytes),
            (true, _) => self.heap.boxed(at.slot(), plan.ty, bytes),
            (false, _) => self.heap.bytes[at.slot()..][..bytes.len()].copy_from_slice(bytes),
        }
        Ok(())
    }

    /// Boxes a struct that holds no references.
    fn boxed_struct(&mut self, at: At, ty: Ty, bytes: &[u8]) {
        let body = self.heap.record(at.slot(), ty, bytes.len() as u32);
        self.heap.bytes[body..][..bytes.len()].copy_from_slice(bytes);
        self.heap.merge(at.slot(), body, bytes.len());
    }

    #[inline(never)]
    fn unit_object(&mut self, at: At) {
        if at.is(Encoding::Boxed) {
            return self.boxed_struct(at, self.unboxed(at).ty, &[0; ID]);
        }
        self.heap.record(at.slot(), self.plan(at).ty, 0);
    }

    #[cold]
    fn type_name(&mut self, at: At, name: &str) -> Result<()> {
        self.meter.charge(name.len())?;
        let target = self.types.named(name)? as u32;
        self.heap.boxed(at.slot(), self.plan(at).ty, &target.to_le_bytes());
        Ok(())
    }

    #[inline(never)]
    fn variant_slow(&mut self, at: At, choice: Choice) -> Result<At> {
        let plan = self.plan(at);
        match plan.encoding {
            Encoding::Numbered => plan.numbers[choice.index].store(&mut self.heap.bytes, at.slot()),
            Encoding::Boxed => self.scalar_slow(at, self.unboxed(at).numbers[choice.index])?,
            Encoding::Variants => {
                let aliases = plan.slots[choice.index].offset as usize;
                return self.place(plan.places[aliases + choice.spelling - 1].moved_to(at.slot()));
            }
            _ => return self.dynamic(at, Tag::from_index(choice.index)),
        }
        Ok(At::NOTHING)
    }

    #[inline(always)]
    fn dynamic(&mut self, at: At, tag: Tag) -> Result<At> {
        match tag {
            Tag::Some => self.somes += 1,
            Tag::Unit | Tag::None | Tag::Absent if self.somes > 0 => return self.boxed_null(at),
            _ => {
                self.somes = 0;
                return Ok(self.plan(at).places[tag.index()].moved_to(at.slot()));
            }
        }
        Ok(at)
    }

    /// `Some(x)` is written as `x`, unless `x` is null: then a box tells it from `None`.
    #[cold]
    fn boxed_null(&mut self, mut at: At) -> Result<At> {
        let strong_box = self.plan(at).places[Tag::Some.index()];
        for _ in 0..std::mem::take(&mut self.somes) {
            at = self.hold(strong_box.moved_to(at.slot()));
        }
        Ok(at)
    }

    /// Starts a boxed struct, or an array that stands for a tuple. Gives its plan and its body.
    #[inline(never)]
    fn open_slow(&mut self, at: At) -> Result<(&'a Plan, usize)> {
        if at.is(Encoding::Boxed) {
            let plan = self.unboxed(at);
            return Ok((plan, self.heap.record(at.slot(), plan.ty, plan.size)));
        }
        let (plan, size) = (self.plan(at), self.plan(at).size as usize);
        let body = self.heap.collection(at.slot(), plan.ty, size)?;
        self.heap.set_count(body, plan.places.len(), size / plan.places.len());
        Ok((plan, body))
    }

    /// Gives a collection that is full more room, and returns its body and for how many items it has
    /// room. The last step ends just at a hint that is right, so little is left behind in the heap.
    #[cold]
    fn enlarge(&mut self, open: Open<'_>) -> Result<(usize, usize)> {
        let most = (open.count << GROWTH_BITS).max(TRUSTED / open.stride).max(1 << GROWTH_BITS);
        let mut room = if open.hint > open.count { open.hint } else { 2 * open.count.max(2) };
        while room > most {
            room = room.div_ceil(1 << GROWTH_BITS);
        }
        let room = room.max(open.count + 1);
        let (old, new) = (open.count * open.stride, room.saturating_mul(open.stride));
        Ok((self.heap.enlarge(open.at.slot(), open.body, old, new)?, room))
    }

    /// Gives a dynamic map the type `by_text` if all its keys are strings.
    #[inline(never)]
    fn narrow(&mut self, body: usize, len: usize, by_text: Ty) {
        let (heap, text) = (&mut self.heap, self.layout.types[by_text].arguments[0]);
        let is_text = |entry: &[u8; 2 * ID]| match word_at(entry, 0) {
            0 => false,
            key => heap.type_at(key as usize) == text,
        };
        if heap.bytes[body..].as_chunks().0[..len].iter().all(is_text) {
            heap.store(body - 2 * ID, by_text);
        }
    }

    #[inline(never)]
    fn close_slow(&mut self, at: At, body: usize, count: usize) -> Result<()> {
        if !at.is(Encoding::Boxed) {
            return self.complete(self.plan(at), body, count);
        }
        // A box that owns a target could merge with one inside that target, and so hold itself.
        let size = self.unboxed(at).size as usize;
        let is_copy = count == self.targets && self.heap.merge(at.slot(), body, size);
        if is_copy { self.meter.charge(size) } else { Ok(()) }
    }

    /// Copies fields into the levels of the ancestors, and cuts out those that are absent.
    fn complete(&mut self, plan: &Plan, body: usize, absent: usize) -> Result<()> {
        let bytes = &mut self.heap.bytes;
        for repeat in &plan.repeats {
            let from = body + repeat.from as usize;
            bytes.copy_within(from..from + repeat.size as usize, body + repeat.to as usize);
        }
        if absent == 0 {
            return Ok(());
        }
        let (types, first) = (&self.layout.types, self.absent.len() - absent);
        let (mut from, mut to) = (body, body);
        for field in levels(types, plan.ty).flat_map(|level| &level.fields) {
            let size = types[field.ty].slot() as usize;
            if self.absent[first..].binary_search(&field.part).is_err() {
                bytes.copy_within(from..from + size, to);
                to += size;
            }
            from += size;
        }
        self.absent.push(plan.ty);
        let partial = self.types.partial(&self.absent[first..])?;
        self.heap.store(body - ID, partial);
        self.heap.bodies -= from - to;
        self.absent.truncate(first);
        Ok(())
    }
}

impl<'a> Sink for Writer<'a> {
    type At = At;
    type Open = Open<'a>;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    #[inline]
    fn root(&mut self) -> Result<At> {
        self.place(self.layout.at(Heap::ROOT as u32, self.layout.root))
    }

    fn finish(&mut self) -> Result<()> {
        file::write(&mut self.heap, &self.types, &mut self.output)?;
        let (Writer { schema, layout, limits, .. }, file) = (&*self, self.output.file());
        self.meter.settle(limits, file.len()).map_err(|error| {
            let reader =
                parse(file).map(|tables| Reader::new(file, tables, schema, layout, limits));
            walk::locate_overspending(error, reader, schema.nodes(), limits)
        })?;
        self.output.keep();
        Ok(())
    }

    #[inline]
    fn unit(&mut self, at: At, _: Id) -> Result<()> {
        if at.is(Encoding::Object) || at.is(Encoding::Boxed) {
            self.unit_object(at);
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, at: At, _: Id, value: Scalar) -> Result<()> {
        if at.is(Encoding::Scalar) {
            value.store(&mut self.heap.bytes, at.slot());
            return Ok(());
        }
        // In pieces the value goes in registers, and is not stored before the branch.
        self.other_scalar(at, value.prim(), value.bits())
    }

    fn text(&mut self, at: At, _: Id, value: &str) -> Result<()> {
        if at.is(Encoding::TypeName) {
            return self.type_name(at, value);
        }
        let is_copy = self.heap.text(at.slot(), self.plan(at).ty, value)?;
        if is_copy { self.meter.charge(value.len()) } else { Ok(()) }
    }

    fn bytes(&mut self, at: At, _: Id, value: &[u8]) -> Result<()> {
        let body = self.heap.collection(at.slot(), self.plan(at).ty, value.len())?;
        self.heap.bytes[body..][..value.len()].copy_from_slice(value);
        self.heap.set_count(body, value.len(), 1);
        Ok(())
    }

    /// A slot starts as zeros, which is null and an empty `Nullable` too.
    #[inline]
    fn none(&mut self, _: At, _: Id) -> Result<()> {
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn some(&mut self, at: At, _: Id) -> Result<At> {
        if at.is(Encoding::Nullable) {
            self.heap.bytes[at.slot() + ID] = 1;
        }
        self.place(self.plan(at).places[0].within(at.slot()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(&mut self, at: At, _: Id, choice: Choice) -> Result<At> {
        let plan = self.plan(at);
        if at.is(Encoding::Variants) && choice.spelling == 0 {
            return self.place(plan.places[choice.index].moved_to(at.slot()));
        }
        if at.is(Encoding::Numbered) && plan.size as usize == ID {
            self.heap.store(at.slot(), plan.numbers[choice.index].bits() as usize);
            return Ok(At::NOTHING);
        }
        self.variant_slow(at, choice)
    }

    #[inline(always)]
    fn tag(&mut self, at: At, _: Id, tag: Tag) -> Result<At> {
        self.dynamic(at, tag)
    }

    #[inline]
    fn open(&mut self, at: At, id: Id, len: Option<usize>) -> Result<Open<'a>> {
        if at.is(Encoding::Items) {
            return self.open_items(at, id, len);
        }
        self.open_fields(at, id, 0)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        if open.stride == 0 { self.field_at(open, index) } else { self.item_at(open, index) }
    }

    #[inline]
    fn close(&mut self, open: Open<'a>, len: usize) -> Result<()> {
        if open.stride == 0 { self.close_fields(open, len) } else { self.close_items(open, len) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_fields(&mut self, at: At, _: Id, _: usize) -> Result<Open<'a>> {
        let plan = self.plan(at);
        if at.is(Encoding::Object) {
            let body = self.heap.record(at.slot(), plan.ty, plan.size);
            return Ok(Open::record(&plan.places, at, body));
        }
        if at.is(Encoding::Inline) {
            return Ok(Open::record(&plan.places, at, at.slot()));
        }
        let (plan, body) = self.open_slow(at)?;
        Ok(Open { count: self.targets, ..Open::record(&plan.places, at, body) })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        self.place(open.places[index].within(open.body))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_fields(&mut self, Open { at, body, count, .. }: Open<'a>, _: usize) -> Result<()> {
        let is_incomplete = || count != 0 || !self.plan(at).repeats.is_empty();
        if at.is(Encoding::Object) && is_incomplete() || at.is(Encoding::Boxed) {
            return self.close_slow(at, body, count);
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open_items(&mut self, at: At, _: Id, hint: Option<usize>) -> Result<Open<'a>> {
        let (plan, hint) = (self.plan(at), hint.unwrap_or(0));
        let stride = plan.size as usize;
        let count = if hint.saturating_mul(stride) <= TRUSTED { hint } else { 0 };
        let body = self.heap.collection(at.slot(), plan.ty, count * stride)?;
        Ok(Open { places: &plan.places[..1], at, body, count, stride, hint })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn item_at(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        if index >= open.count {
            (open.body, open.count) = self.enlarge(*open)?;
        }
        self.place(open.places[0].within(open.body + index * open.stride))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close_items(&mut self, open: Open<'a>, len: usize) -> Result<()> {
        self.heap.set_count(open.body, len, open.stride);
        if let Some(by_text) = self.plan(open.at).by_text {
            self.narrow(open.body, len, by_text);
        }
        Ok(())
    }

    /// The key and the value are both dynamic, and so references.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text_entry(
        &mut self,
        map: &mut Open<'a>,
        index: usize,
        ids: EntryIds,
        key: &str,
    ) -> Result<(Open<'a>, At)> {
        let entry = self.item_at(map, index)?;
        let value = self.plan(entry).places[1].within(entry.slot());
        self.text(
            self.plan(value).places[Tag::String.index()].moved_to(entry.slot()),
            ids.text,
            key,
        )?;
        Ok((Open::record(&[], At::NOTHING, 0), value))
    }

    fn absent(&mut self, open: &mut Open<'a>, index: usize) -> Result<()> {
        let is_class =
            |plan: &Plan| matches!(self.layout.types[plan.ty].shape, DeclKind::Class { .. });
        if !open.at.is(Encoding::Object) || !is_class(self.plan(open.at)) {
            return Err(Error::unsupported(
                "a C# struct has a fixed size, so a tuple or a `value_type` cannot leave out a field",
            ));
        }
        open.count += 1;
        self.absent.push(index);
        Ok(())
    }

    fn shared(&mut self, at: At, _: Id, object: usize) -> Result<Option<At>> {
        self.heap.point(at.slot(), object);
        let Some(slot) = self.heap.claim(object) else { return Ok(None) };
        self.targets += 1;
        self.place(self.plan(at).places[0].moved_to(slot)).map(Some)
    }

    fn weak(&mut self, at: At, _: Id, object: usize) -> Result<()> {
        self.heap.point(at.slot(), object);
        Ok(())
    }
}
