//! The root calls: what each format's `Options` holds, and the way of a value through the codec.
//!
//! ```text
//! to_bytes ───▶ packed root ──▶ hot ──▶ general ──▶ tape     to_bytes_as starts at the tape
//! from_bytes ─▶ packed root ──▶ hot ──▶ general              under another schema, at general
//! ```
//!
//! Each way gives the result, or hands the whole value to one further right. Every such restart is
//! in this file.

use super::general::de::Reader;
use super::general::ser::omitted::Substitutes;
use super::general::ser::recorder::Recorder;
use super::general::ser::{self, Rules, Writer};
use super::hot::{self, packed};
use super::substitute::{self, read_back};
use super::tape::Tape;
use super::{Format, ReadBack, ReaderOf, Target, WriterOf};
use crate::erased::{Deserializer, Value};
use crate::schema::{Id, Packed, Traceable};
use crate::wire::{Sink, Source};
use crate::{Explanation, Limits, Result, Schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{Read, Write};
use std::marker::PhantomData;

/// From this size on, a deep schema is read on a new stack segment. Otherwise a long sequence at
/// the end of the thread's stack would map and unmap a segment for each item.
const LARGE_INPUT: usize = 64 << 10;
/// A packed root is given its room before the value is seen, so it must not be huge.
const LARGEST_PACKED_ROOT: usize = 1 << 16;

#[derive(Clone, Debug, Default)]
pub(crate) struct Driver<F> {
    pub limits: Limits,
    pub schema: Option<Schema>,
    /// Whether `Shared` pointers may form a cycle.
    pub allows_cycles: bool,
    pub settings: F,
}

/// How one attempt to write ended.
pub(crate) enum Attempt<T> {
    Done(Result<T>),
    Again(Restart),
}

/// Where writing starts again, with a new call of the value's `serialize`.
#[derive(Clone, Copy)]
pub(crate) enum Restart {
    /// The value made a call that the plan did not expect.
    General,
    /// The value is too deep for the stack, which only the general path can grow.
    NewStack,
    /// The value leaves out a field, and it is not known yet what can stand in its place.
    Tape,
}

#[allow(clippy::wrong_self_convention, reason = "the names are those of the public functions")]
impl<F: Format> Driver<F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_bytes<'de, T: Serialize + Deserialize<'de>>(&self, value: &T) -> Result<Vec<u8>> {
        let target = self.target::<T>()?;
        if const { <F::Sink<'_>>::PACKED }
            && let Some(shape) = self.packed_root(target)
        {
            // Every byte is overwritten. Zeros would call `calloc`, which is slow for small sizes.
            let mut output = vec![u8::MAX; shape.size()];
            if packed::pack(value, &mut output, shape) {
                return Ok(output);
            }
        }
        // If this call wrote its result in place, the one above would go through memory too, and
        // stall there. That costs a small value a third of its time.
        let mut output = self.write(target, value)?;
        Ok(std::mem::take(std::hint::black_box(&mut output)))
    }

    #[inline(never)]
    fn write<'de, T: Serialize + Deserialize<'de>>(
        &self,
        target: Target<'_>,
        value: &T,
    ) -> Result<Vec<u8>> {
        let output = match hot::write::<F, T>(self.writer(target)?, &target.pairing.plan, value) {
            Attempt::Done(output) => output?,
            Attempt::Again(restart) => {
                F::general().write_again(self, target, restart, &value, read_back::<T>)?
            }
        };
        target.pairing.remember_size(output.len());
        Ok(output)
    }

    pub(super) fn write_again(
        &self,
        target: Target<'_>,
        restart: Restart,
        value: &dyn Value,
        read_back: ReadBack<'_>,
    ) -> Result<Vec<u8>> {
        let (Target { schema, pairing }, limits) = (target, &self.limits);
        let again = |restart| self.write_again(target, restart, value, read_back);
        match restart {
            Restart::NewStack => schema.stack(limits).grow(|| again(Restart::General)),
            Restart::General => {
                let mut writer = self.writer(target)?;
                let written = writer.write(value);
                match writer.conclude(written) {
                    Attempt::Done(output) => output,
                    Attempt::Again(restart) => again(restart),
                }
            }
            Restart::Tape => {
                let rules = self.rules(pairing.is_own);
                let tape = ser::record(schema, limits, rules, value)?;
                if let Some(substitutes) = &pairing.substitutes {
                    substitute::decide(&tape, schema, limits, rules, substitutes, read_back)?;
                }
                self.replay(schema, &tape, pairing.substitutes.as_ref())
            }
        }
    }

    /// `serialize` may be called only once here, so the value goes straight to the tape.
    pub fn to_bytes_as<'de, T: Serialize + Deserialize<'de>>(
        &self,
        value: &(impl Serialize + ?Sized),
    ) -> Result<Vec<u8>> {
        F::general().write_again(self, self.target::<T>()?, Restart::Tape, &value, read_back::<T>)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn from_bytes<'de, T: Deserialize<'de>>(&self, input: &'de [u8]) -> Result<T> {
        let target = self.target::<T>()?;
        if const { <F::Source<'_, '_>>::PACKED }
            && let Some(shape) = self.packed_root(target)
            && target.pairing.is_own
            && shape.is_readable
            && shape.size() == input.len()
        {
            return packed::unpack(PhantomData, input, shape, || self.read(target, input));
        }
        self.read(target, input)
    }

    #[inline(never)]
    fn read<'de, T: Deserialize<'de>>(&self, target: Target<'_>, input: &'de [u8]) -> Result<T> {
        let Target { schema, pairing } = target;
        let read = || {
            if pairing.is_own {
                let mut reader = self.reader(schema, true, input)?;
                let hot = reader.read_root(self.allows_cycles, |reader| {
                    hot::read::<F, T>(reader, &pairing.plan)
                });
                if hot.is_ok() {
                    return hot;
                }
            }
            self.read_generally(self.reader(schema, pairing.is_own, input)?, |input| {
                T::deserialize(input)
            })
        };
        let stack = schema.stack(&self.limits);
        if schema.is_deep() && (input.len() >= LARGE_INPUT || stack.is_low()) {
            stack.grow(read)
        } else {
            read()
        }
    }
}

#[allow(clippy::wrong_self_convention, reason = "the names are those of the public functions")]
impl<F: Format> Driver<F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn target<'de, T: Deserialize<'de>>(&self) -> Result<Target<'_>> {
        Target::of(Traceable::of::<T>(), self.schema.as_ref())
    }

    /// The schema of a call with the type `T`.
    pub fn schema_of<'de, T: Deserialize<'de>>(&self) -> Result<&Schema> {
        self.target::<T>().map(|target| target.schema)
    }

    /// The schema of a call that has no type to trace.
    pub fn untyped(&self) -> &Schema {
        self.schema.as_ref().unwrap_or_else(|| Schema::dynamic())
    }

    #[inline]
    fn rules(&self, own_schema: bool) -> Rules {
        let (omits, identity) = (<F::Sink<'_>>::OMITS, <F::Sink<'_>>::IDENTITY);
        Rules { omits, identity, allows_cycles: self.allows_cycles, own_schema }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn packed_root(&self, target: Target<'_>) -> Option<Packed> {
        let shape = target.pairing.plan.root.packed?;
        (shape.size() <= LARGEST_PACKED_ROOT && self.settings.packs_root(target.schema))
            .then_some(shape)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn writer<'s>(&'s self, Target { schema, pairing }: Target<'s>) -> Result<WriterOf<'s, F>> {
        let sink = self.settings.sink(schema, &self.limits, pairing.likely_size())?;
        Ok(Writer::new(
            sink,
            schema,
            &self.limits,
            self.rules(pairing.is_own),
            pairing.substitutes.as_ref(),
        ))
    }

    fn replay(
        &self,
        schema: &Schema,
        tape: &Tape,
        substitutes: Option<&Substitutes>,
    ) -> Result<Vec<u8>> {
        let sink = self.settings.sink(schema, &self.limits, 0)?;
        let mut writer = Writer::new(sink, schema, &self.limits, self.rules(true), substitutes);
        writer.replay(tape)?;
        writer.finish()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn reader<'s, 'de: 's>(
        &'s self,
        schema: &'s Schema,
        is_own: bool,
        input: &'de [u8],
    ) -> Result<ReaderOf<'s, 'de, F>> {
        let source = self.settings.source(schema, &self.limits, input)?;
        Reader::new(source, schema, Schema::ROOT, &self.limits, is_own)
    }

    #[inline(never)]
    fn read_generally<'s, 'de: 's, T>(
        &self,
        mut reader: ReaderOf<'s, 'de, F>,
        read: impl FnOnce(Deserializer<'_, 'de>) -> Result<T>,
    ) -> Result<T> {
        reader
            .read_root(self.allows_cycles, |reader| read(Deserializer(F::general().input(reader))))
    }

    /// Makes one request, for a `Deserializer`, which has no type to trace.
    pub fn read_untyped<'de, T>(
        &self,
        input: &'de [u8],
        read: impl FnOnce(Deserializer<'_, 'de>) -> Result<T>,
    ) -> Result<T> {
        self.read_generally(self.reader(self.untyped(), false, input)?, read)
    }

    /// Reads by name from a source whose root is the node `root` of `schema`.
    pub fn read_part<'s, 'de: 's, T: Deserialize<'de>>(
        &'s self,
        source: F::Source<'s, 'de>,
        schema: &'s Schema,
        root: Id,
    ) -> Result<T> {
        let reader = Reader::new(source, schema, root, &self.limits, false)?;
        self.read_generally(reader, |input| T::deserialize(input))
    }

    pub fn to_writer<'de, T: Serialize + Deserialize<'de>>(
        &self,
        mut writer: impl Write,
        value: &T,
    ) -> Result<()> {
        let output = self.to_bytes(value)?;
        self.check_length(&output)?;
        Ok(writer.write_all(&output)?)
    }

    pub fn from_reader<T: DeserializeOwned>(&self, reader: impl Read) -> Result<T> {
        let mut input = Vec::new();
        reader.take(self.limits.input.saturating_add(1)).read_to_end(&mut input)?;
        self.check_length(&input)?;
        self.from_bytes(&input)
    }

    fn check_length(&self, file: &[u8]) -> Result<()> {
        if file.len() as u64 > self.limits.input { Err(self.limits.too_long()) } else { Ok(()) }
    }

    pub fn recorder<'a>(&self, output: &'a mut Vec<u8>) -> Result<Recorder<'a>> {
        crate::schema::self_check()?;
        // A schema that the format cannot hold is refused here, and not at the end.
        self.settings.sink(self.untyped(), &self.limits, 0)?;
        let driver = self.clone();
        let encode = Box::new(move |tape: &Tape| driver.replay(driver.untyped(), tape, None));
        Ok(Recorder::new(self.untyped().clone(), self.limits, self.rules(true), encode, output))
    }

    pub fn explain<'de>(&self, input: &'de [u8]) -> Explanation<'de> {
        let own = self.clone();
        Explanation::new(input, move |input, spans| {
            own.settings.explain(own.untyped(), &own.limits, input, spans)
        })
    }
}
