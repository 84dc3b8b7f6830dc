//! Writes a value into a heap of objects by the plans of its layout, and the heap into a file.

mod file;
mod heap;
mod types;

use super::Decimal;
use super::de::Reader;
use super::layout::{DeclKind, Encoding, Layout, Plan, PlanId, PlannedSlot, Ty, levels};
use super::parser::parse;
use super::types::ID;
use crate::base::Scalar;
use crate::base::limits::Meter;
use crate::base::word::Pair;
use crate::schema::{Choice, Id, Tag};
use crate::wire::Sink;
use crate::wire::walk;
use crate::{Error, Limits, Result, Schema};
use heap::Heap;
use types::Types;

/// The most bytes that a collection is given on the word of serde's hint.
const TRUSTED: usize = 1 << 16;

pub(super) struct Writer<'a> {
    schema: &'a Schema,
    layout: &'a Layout,
    limits: &'a Limits,
    heap: Heap,
    types: Types<'a>,
    meter: Meter,
    /// The fields that the open records have left out, innermost last.
    absent: Vec<usize>,
    /// How many `Some` lie round the dynamic value that comes next.
    somes: usize,
    /// How many targets of `Shared` pointers have been started.
    targets: u32,
}

/// A slot of the heap, and how to fill it.
#[derive(Clone, Copy)]
pub(super) struct At(Pair);

impl At {
    #[inline]
    fn new(slot: u32, plan: PlanId) -> Self {
        At(Pair::new(slot, plan))
    }

    #[inline]
    fn slot(self) -> u32 {
        self.0.low()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Open<'a> {
    plan: &'a Plan,
    /// Where the body starts, and the object that it is, or 0 if it lies in its slot.
    body: Pair,
    /// For a collection, how many items it has room for. For a class, how many fields are absent.
    /// For a boxed struct, its slot, and how many targets there were when it was opened.
    state: Pair,
}

impl<'a> Writer<'a> {
    pub fn new(
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &'a Limits,
        capacity: usize,
    ) -> Result<Self> {
        Ok(Writer {
            schema,
            layout,
            limits,
            heap: Heap::new(capacity),
            types: Types::new(layout)?,
            meter: Meter::writing(limits),
            absent: Vec::new(),
            somes: 0,
            targets: 0,
        })
    }

    #[inline]
    fn plan(&self, at: At) -> &'a Plan {
        self.layout.plan(at.0.high())
    }

    /// The place of a part, inside the classes that serde does not show.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn place(&mut self, slot: u32, plan: PlanId) -> Result<At> {
        let at = At::new(slot, plan);
        if matches!(self.plan(at).encoding, Encoding::Holder) { self.hold(at) } else { Ok(at) }
    }

    #[inline(never)]
    fn hold(&mut self, at: At) -> Result<At> {
        let plan = self.plan(at);
        let (_, body) = self.heap.allocate(at.slot(), plan.ty, plan.size as usize)?;
        self.place(body, plan.slots[0].plan)
    }

    #[inline(never)]
    fn scalar_slow(&mut self, at: At, value: Scalar) -> Result<()> {
        let mut plan = self.plan(at);
        let is_boxed = plan.encoding == Encoding::Boxed;
        if is_boxed {
            plan = self.layout.plan(plan.slots[0].plan);
        }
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
        if is_boxed {
            return self.heap.intern(at.slot(), plan.ty, bytes).map(drop);
        }
        self.heap.bytes[at.slot() as usize..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    #[cold]
    fn type_name(&mut self, at: At, name: &str) -> Result<()> {
        self.meter.charge(name.len())?;
        let target = self.types.named(name)? as u32;
        self.heap.intern(at.slot(), self.plan(at).ty, &target.to_le_bytes()).map(drop)
    }

    #[inline(never)]
    fn variant_slow(&mut self, at: At, choice: Choice) -> Result<At> {
        let plan = self.plan(at);
        if plan.encoding == Encoding::Boxed {
            self.scalar_slow(at, self.layout.plan(plan.slots[0].plan).numbers[choice.index])?;
            return Ok(At::new(at.slot(), Layout::NOTHING));
        }
        self.dynamic(at, Tag::from_index(choice.index))
    }

    #[inline(always)]
    fn dynamic(&mut self, at: At, tag: Tag) -> Result<At> {
        let plan = self.plan(at);
        let mut payload = At::new(at.slot(), plan.slots[tag.index()].plan);
        match tag {
            Tag::Some => {
                self.somes += 1;
                return Ok(at);
            }
            // `Some(x)` is written as `x`, unless `x` is null: then a box tells it from `None`.
            Tag::Unit | Tag::None | Tag::Absent => {
                for _ in 0..self.somes {
                    payload =
                        self.hold(At::new(payload.slot(), plan.slots[Tag::Some.index()].plan))?;
                }
            }
            _ => {}
        }
        self.somes = 0;
        Ok(payload)
    }

    #[inline(never)]
    fn open_boxed(&mut self, at: At) -> Result<Open<'a>> {
        let plan = self.layout.plan(self.plan(at).slots[0].plan);
        let (object, body) = self.heap.allocate(at.slot(), plan.ty, plan.size as usize)?;
        Ok(Open { plan, body: Pair::new(body, object), state: Pair::new(at.slot(), self.targets) })
    }

    #[cold]
    fn enlarge(&mut self, open: &mut Open<'_>, index: usize) -> Result<()> {
        let room = (index + 1).max(2) + index;
        let len = room.saturating_mul(open.plan.size as usize);
        let (_, object) = open.body.split();
        open.body = Pair::new(self.heap.enlarge(object, len)?, object);
        open.state = Pair::new(room as u32, 0);
        Ok(())
    }

    /// Gives a dynamic map the type `by_text` if all its keys are strings.
    #[inline(never)]
    fn narrow(&mut self, object: u32, by_text: Ty) {
        let heap = &mut self.heap;
        let is_text = |slot| {
            let key = heap.follow(slot);
            key != 0 && self.types.get(heap.objects[key].ty as usize).shape == DeclKind::String
        };
        if heap.objects[object as usize].range().step_by(2 * ID).all(is_text) {
            heap.objects[object as usize].ty = by_text as u32;
        }
    }

    /// A box that owns a target could merge with one inside that target, and so hold itself.
    #[inline(never)]
    fn close_boxed(&mut self, open: Open<'_>) -> Result<()> {
        let ((_, object), (slot, targets)) = (open.body.split(), open.state.split());
        let is_copy = targets == self.targets && self.heap.merge(slot, object);
        if is_copy { self.meter.charge(open.plan.size as usize) } else { Ok(()) }
    }

    /// Copies fields into the levels of the ancestors, and cuts out those that are absent.
    #[inline(never)]
    fn complete(&mut self, open: Open<'_>) -> Result<()> {
        let ((body, object), absent) = (open.body.split(), open.state.low() as usize);
        let (bytes, body) = (&mut self.heap.bytes, body as usize);
        for repeat in &open.plan.repeats {
            let from = body + repeat.from as usize;
            bytes.copy_within(from..from + repeat.size as usize, body + repeat.to as usize);
        }
        if absent == 0 {
            return Ok(());
        }
        let (types, first) = (&self.layout.types, self.absent.len() - absent);
        let (mut from, mut to) = (body, body);
        for field in levels(types, open.plan.ty).flat_map(|level| &level.fields) {
            let size = types[field.ty].slot() as usize;
            if self.absent[first..].binary_search(&field.part).is_err() {
                bytes.copy_within(from..from + size, to);
                to += size;
            }
            from += size;
        }
        self.absent.push(open.plan.ty);
        let object = &mut self.heap.objects[object as usize];
        (object.ty, object.len) =
            (self.types.partial(&self.absent[first..])? as u32, (to - body) as u32);
        self.absent.truncate(first);
        Ok(())
    }
}

impl<'a> Sink for Writer<'a> {
    type At = At;
    type Open = Open<'a>;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<At> {
        self.place(Heap::ROOT, self.layout.root)
    }

    fn finish(self) -> Result<Vec<u8>> {
        let output = file::write(self.heap, &self.types)?;
        let Writer { schema, layout, limits, .. } = self;
        self.meter.settle(limits, output.len()).map_err(|error| {
            let reader = parse(&output).map(|tables| Reader::new(tables, schema, layout, limits));
            walk::locate_overspending(error, reader, schema.nodes(), limits)
        })?;
        Ok(output)
    }

    #[inline]
    fn unit(&mut self, at: At, _: Id) -> Result<()> {
        let plan = self.plan(at);
        match plan.encoding {
            Encoding::Object => self.heap.allocate(at.slot(), plan.ty, 0).map(drop),
            Encoding::Boxed => {
                let ty = self.layout.plan(plan.slots[0].plan).ty;
                self.heap.intern(at.slot(), ty, &[0; ID]).map(drop)
            }
            _ => Ok(()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(&mut self, at: At, _: Id, value: Scalar) -> Result<()> {
        if !matches!(self.plan(at).encoding, Encoding::Scalar) {
            return self.scalar_slow(at, value);
        }
        value.store(&mut self.heap.bytes, at.slot() as usize);
        Ok(())
    }

    fn text(&mut self, at: At, _: Id, value: &str) -> Result<()> {
        let plan = self.plan(at);
        if matches!(plan.encoding, Encoding::TypeName) {
            return self.type_name(at, value);
        }
        let is_copy = self.heap.intern(at.slot(), plan.ty, value.as_bytes())?;
        if is_copy { self.meter.charge(value.len()) } else { Ok(()) }
    }

    fn bytes(&mut self, at: At, _: Id, value: &[u8]) -> Result<()> {
        self.heap.copy(at.slot(), self.plan(at).ty, value)
    }

    /// A slot starts as zeros, which is null and an empty `Nullable` too.
    #[inline]
    fn none(&mut self, _: At, _: Id) -> Result<()> {
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn some(&mut self, at: At, _: Id) -> Result<At> {
        let plan = self.plan(at);
        if matches!(plan.encoding, Encoding::Nullable) {
            self.heap.bytes[at.slot() as usize + ID] = 1;
        }
        self.place(at.slot() + plan.slots[0].offset, plan.slots[0].plan)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(&mut self, at: At, _: Id, choice: Choice) -> Result<At> {
        let plan = self.plan(at);
        match plan.encoding {
            Encoding::Numbered => {
                match plan.numbers[choice.index] {
                    int if plan.size as usize == ID => {
                        self.heap.store(at.slot(), int.bits() as u32)
                    }
                    other => other.store(&mut self.heap.bytes, at.slot() as usize),
                }
                Ok(At::new(at.slot(), Layout::NOTHING))
            }
            Encoding::Variants => {
                let mut variant = plan.slots[choice.index];
                if let Some(alias) = choice.spelling.checked_sub(1) {
                    variant = plan.slots[variant.offset as usize + alias];
                }
                self.place(at.slot(), variant.plan)
            }
            _ => self.variant_slow(at, choice),
        }
    }

    #[inline(always)]
    fn tag(&mut self, at: At, _: Id, tag: Tag) -> Result<At> {
        self.dynamic(at, tag)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn open(&mut self, at: At, _: Id, len: Option<usize>) -> Result<Open<'a>> {
        let plan = self.plan(at);
        let (size, mut room) = (plan.size as usize, 0);
        let (object, body) = match plan.encoding {
            Encoding::Object => self.heap.allocate(at.slot(), plan.ty, size)?,
            Encoding::Items => {
                room = len.filter(|len| len.saturating_mul(size) <= TRUSTED).unwrap_or(0);
                self.heap.allocate(at.slot(), plan.ty, room * size)?
            }
            Encoding::Boxed => return self.open_boxed(at),
            _ => (0, at.slot()),
        };
        Ok(Open { plan, body: Pair::new(body, object), state: Pair::new(room as u32, 0) })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, open: &mut Open<'a>, index: usize) -> Result<At> {
        let slot = if open.plan.encoding == Encoding::Items {
            if index >= open.state.low() as usize {
                self.enlarge(open, index)?;
            }
            PlannedSlot { offset: index as u32 * open.plan.size, plan: open.plan.slots[0].plan }
        } else {
            open.plan.slots[index]
        };
        self.place(open.body.low() + slot.offset, slot.plan)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn close(&mut self, open: Open<'a>, len: usize) -> Result<()> {
        let (plan, (_, object)) = (open.plan, open.body.split());
        match plan.encoding {
            Encoding::Object if open.state.low() != 0 || !plan.repeats.is_empty() => {
                self.complete(open)
            }
            Encoding::Inline if object != 0 => self.close_boxed(open),
            Encoding::Items => {
                self.heap.objects[object as usize].len = len as u32 * plan.size;
                plan.by_text.inspect(|&by_text| self.narrow(object, by_text));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn absent(&mut self, open: &mut Open<'a>, index: usize) -> Result<()> {
        if !matches!(self.layout.types[open.plan.ty].shape, DeclKind::Class { .. }) {
            return Err(Error::unsupported(
                "a C# struct has a fixed size, so a tuple or a `value_type` cannot leave out a field",
            ));
        }
        open.state = open.state.plus(1);
        self.absent.push(index);
        Ok(())
    }

    fn shared(&mut self, at: At, _: Id, object: usize) -> Result<Option<At>> {
        self.heap.point(at.slot(), object)?;
        let Some(slot) = self.heap.claim(object)? else { return Ok(None) };
        self.targets += 1;
        self.place(slot, self.plan(at).slots[0].plan).map(Some)
    }

    fn weak(&mut self, at: At, _: Id, object: usize) -> Result<()> {
        self.heap.point(at.slot(), object)
    }
}
