//! The root calls: what each format's `Options` holds, and the way of a value through the codec.
//!
//! ```text
//! to_bytes ───▶ packed root ──▶ hot ──▶ general ──▶ tape     to_bytes_as and verify start at the tape
//! from_bytes ─▶ packed root ──▶ hot ──▶ general
//! ```
//!
//! Each way gives the result, or hands the whole value to one further right. Every such restart is
//! in this file. Bytes that the general path refuses get one more reading, if earlier releases
//! traced another schema from the type.

use super::general::de::Reader;
use super::general::ser::recorder::Recorder;
use super::general::ser::{Recipe, Rules, Writer};
use super::hot::{self, packed};
use super::lending::Lending;
use super::substitute;
use super::tape::Tape;
use super::verify::verify;
use super::{Format, ReadBack, ReaderOf, Target, WriterOf};
use crate::erased::{Deserializer, Items, Value, read_root};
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
    /// Whether what is written is read back.
    pub verifies: bool,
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
    /// The type must be asked first what to write for a field, or afterwards what it reads.
    Tape,
}

#[allow(clippy::wrong_self_convention, reason = "the names are those of the public functions")]
impl<F: Format> Driver<F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_bytes<'de, T: Serialize + Deserialize<'de>>(&self, value: &T) -> Result<Vec<u8>> {
        let target = self.target::<T>()?;
        if const { <F::Sink<'_>>::PACKED }
            && !self.verifies
            && let Some(shape) = self.packed_root(target, target.pairing.plan.root.packed)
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
        let attempt = match self.verifies {
            true => Attempt::Again(Restart::Tape),
            false => hot::write::<F, T>(self.writer(target)?, &target.pairing.plan, value),
        };
        let mut output = match attempt {
            Attempt::Done(output) => output?,
            Attempt::Again(restart) => {
                F::general().write_again(self, target, restart, &value, ReadBack::of::<T>())?
            }
        };
        target.pairing.fit(&mut output);
        Ok(output)
    }

    pub(super) fn write_again(
        &self,
        target: Target<'_>,
        restart: Restart,
        value: &dyn Value,
        read_back: ReadBack<'_>,
    ) -> Result<Vec<u8>> {
        let recipe = self.recipe(target);
        let again = |restart| self.write_again(target, restart, value, read_back);
        match restart {
            Restart::NewStack => target.schema.stack(&self.limits).grow(|| again(Restart::General)),
            Restart::General => {
                let mut writer = self.writer(target)?;
                let written = writer.write(value);
                match writer.conclude(written) {
                    Attempt::Done(output) => output,
                    Attempt::Again(restart) => again(restart),
                }
            }
            Restart::Tape => {
                let tape = substitute::record(recipe, value, read_back)?;
                let output = self.replay(recipe, &tape, target.pairing.likely_size())?;
                if self.verifies {
                    verify(&self.settings, recipe, &tape, &output, read_back)?;
                }
                Ok(output)
            }
        }
    }

    /// `serialize` may be called only once here, so the value goes straight to the tape.
    pub fn to_bytes_as<'de, T: Serialize + Deserialize<'de>>(
        &self,
        value: &(impl Serialize + ?Sized),
    ) -> Result<Vec<u8>> {
        let target = self.target::<T>()?;
        let mut output =
            F::general().write_again(self, target, Restart::Tape, &value, ReadBack::of::<T>())?;
        target.pairing.fit(&mut output);
        Ok(output)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn from_bytes<'de, T: Deserialize<'de>>(&self, input: &'de [u8]) -> Result<T> {
        let target = self.target::<T>()?;
        if const { <F::Source<'_, '_>>::PACKED }
            && let Some(shape) = self.packed_root(target, target.pairing.plan.root.unpacked)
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
            if pairing.reads_hot()
                && let Ok(mut reader) = self.reader(schema, pairing.is_own, input)
            {
                let hot = reader.read_root(self.allows_cycles, |reader| {
                    hot::read::<F, T>(reader, &pairing.plan)
                });
                if hot.is_ok() {
                    return hot;
                }
            }
            // Bytes that do not read may be of the schema that earlier releases traced.
            let read = |schema| {
                self.read_generally(self.reader(schema, pairing.is_own, input)?, read_root)
            };
            let value = read(schema).inspect(|_| pairing.needed_general_path());
            value.or_else(|error| {
                schema.earlier().and_then(|earlier| read(earlier).ok()).ok_or(error)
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
    fn packed_root(&self, target: Target<'_>, shape: Option<Packed>) -> Option<Packed> {
        let shape = shape?;
        (shape.size() <= LARGEST_PACKED_ROOT && self.settings.packs_root(target.schema))
            .then_some(shape)
    }

    #[inline]
    fn recipe<'s>(&'s self, Target { schema, pairing }: Target<'s>) -> Recipe<'s> {
        let (rules, substitutes) = (self.rules(pairing.is_own), pairing.substitutes.as_ref());
        Recipe { schema, limits: &self.limits, rules, substitutes, echoes: false }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn writer<'s>(&'s self, target: Target<'s>) -> Result<WriterOf<'s, F>> {
        let sink = self.settings.sink(target.schema, &self.limits, target.pairing.likely_size())?;
        Ok(Writer::new(sink, self.recipe(target)))
    }

    fn replay(&self, recipe: Recipe<'_>, tape: &Tape, capacity: usize) -> Result<Vec<u8>> {
        let mut writer =
            Writer::new(self.settings.sink(recipe.schema, &self.limits, capacity)?, recipe);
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
        Reader::new(Lending::direct(source), schema, Schema::ROOT, &self.limits, is_own)
    }

    #[inline(never)]
    fn read_generally<'s, 'de: 's, T>(
        &self,
        mut reader: ReaderOf<'s, 'de, F>,
        read: impl FnOnce(&mut dyn Items<'de>) -> Result<T>,
    ) -> Result<T> {
        reader.read_root(self.allows_cycles, |reader| read(F::general().root(reader)))
    }

    /// Makes one request, for a `Deserializer`, which has no type to trace.
    pub fn read_untyped<'de, T>(
        &self,
        input: &'de [u8],
        read: impl FnOnce(Deserializer<'_, 'de>) -> Result<T>,
    ) -> Result<T> {
        self.read_generally(self.reader(self.untyped(), false, input)?, |root| {
            read(Deserializer::of_root(root)?)
        })
    }

    /// Reads by name from a source whose root is the node `root` of `schema`.
    pub fn read_part<'s, 'de: 's, T: Deserialize<'de>>(
        &'s self,
        source: F::Source<'s, 'de>,
        schema: &'s Schema,
        root: Id,
    ) -> Result<T> {
        let reader = Reader::new(Lending::direct(source), schema, root, &self.limits, false)?;
        self.read_generally(reader, read_root)
    }

    pub fn to_writer<'de, T: Serialize + Deserialize<'de>>(
        &self,
        mut writer: impl Write,
        value: &T,
    ) -> Result<()> {
        let output = self.to_bytes(value)?;
        self.check_length(&output)?;
        writer.write_all(&output)?;
        // The writer may be one that buffers, and that would swallow an error when it is dropped.
        Ok(writer.flush()?)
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
        let encode = Box::new(move |tape: &Tape| {
            let (schema, limits, rules) = (driver.untyped(), &driver.limits, driver.rules(true));
            driver.replay(
                Recipe { schema, limits, rules, substitutes: None, echoes: false },
                tape,
                0,
            )
        });
        Ok(Recorder::new(self.untyped().clone(), self.limits, self.rules(true), encode, output))
    }

    pub fn explain<'de>(&self, input: &'de [u8]) -> Explanation<'de> {
        let own = self.clone();
        Explanation::new(input, move |input, spans| {
            own.settings.explain(own.untyped(), &own.limits, input, spans)
        })
    }
}
