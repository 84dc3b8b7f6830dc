//! Writes a value into a heap of objects by the plans of its layout, and the heap into a file.

mod compounds;
mod file;
mod heap;
mod leaves;
mod types;

pub(super) use types::{Table, Types};

use super::de::Reader;
use super::layout::{At, DeclKind, Encoding, Layout, Plan};
use super::parser::parse;
use super::types::ID;
use crate::base::Scalar;
use crate::base::limits::Meter;
use crate::schema::{Choice, Id, Tag};
use crate::wire::{Buffer, EntryIds, Sink, walk};
use crate::{Error, Limits, Result, Schema};
use heap::Heap;

/// The most bytes that are reserved for a collection by serde's length hint, which may be wrong.
const MAX_PREALLOCATION: usize = 1 << 16;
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
        // As two arguments the value is passed in registers. As a `Scalar` it would be stored to memory
        // before the branch, on the fast path too.
        self.scalar_out_of_line(at, value.prim(), value.bits())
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
        let count = if hint.saturating_mul(stride) <= MAX_PREALLOCATION { hint } else { 0 };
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
            |plan: &Plan| matches!(self.layout.types[plan.ty].kind, DeclKind::Class { .. });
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
