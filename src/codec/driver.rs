//! The root calls: what each format's `Options` holds, and the way of a value through the codec.
//!
//! ```text
//! to_bytes ───▶ packed root ──▶ hot ──▶ general ──▶ tape     a view, and verify, start at the tape
//! from_bytes ─▶ packed root ──▶ hot ──▶ general
//! ```
//!
//! Each way gives the result, or hands the whole value to one further right. Every such restart is
//! in this file. Bytes that the general path refuses get one more reading, if format version 1
//! traces another schema from the type.

use super::general::de::Reader;
use super::general::ser::recorder::Recorder;
use super::general::ser::{Recipe, Rules, Writer};
use super::hot::{self, packed};
use super::lending::Lending;
use super::substitute;
use super::tape::Tape;
use super::verify::verify;
use super::{Backend, ReadBack, ReaderOf, Target, WriterOf};
use crate::base::TypeName;
use crate::base::append::{append_zeros, trim};
use crate::base::prelude::*;
use crate::erased::{Deserializer, Items, Value, read_root};
use crate::schema::{Id, Kind, Packed, Traceable};
use crate::wire::{Buffer, Sink, Source};
use crate::{Error, Explanation, Limits, Result, Schema};
use core::marker::PhantomData;
use serde::{Deserialize, Serialize};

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

/// A value to write, in the forms that the paths take. With these the driver's work is not generic.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a, 'de, F: Backend> {
    /// `None` if `serialize` may be called only once.
    hot: Option<&'a dyn hot::Root<F>>,
    value: &'a dyn Value,
    read_back: ReadBack<'de>,
}

/// How one attempt to write ended.
pub(crate) enum Attempt {
    Done(Result<()>),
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
impl<F: Backend> Driver<F> {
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
        let mut output = Vec::new();
        self.write_typed(target, value, &mut output)?;
        Ok(output)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn append_to<'de, T: Serialize + Deserialize<'de>>(
        &self,
        output: &mut Vec<u8>,
        value: &T,
    ) -> Result<()> {
        let target = self.target::<T>()?;
        if const { <F::Sink<'_>>::PACKED }
            && !self.verifies
            && let Some(shape) = self.packed_root(target, target.pairing.plan.root.packed)
        {
            let mut buffer = Buffer::new(output);
            let start = append_zeros(&mut buffer, shape.size());
            if packed::pack(value, &mut buffer[start..], shape) {
                buffer.keep();
                return Ok(());
            }
        }
        self.write_typed(target, value, output)
    }

    #[inline(never)]
    fn write_typed<'de, T: Serialize + Deserialize<'de>>(
        &self,
        target: Target<'_>,
        value: &T,
        output: &mut Vec<u8>,
    ) -> Result<()> {
        let job = Job { hot: Some(&value), value: &value, read_back: ReadBack::of::<T>() };
        F::general().write(self, target, &job, output)
    }

    /// A view may hold an iterator, so its `serialize` is called only once, for the tape. A slice of
    /// `T`'s own items holds nothing that `to_bytes` would not meet.
    pub fn to_bytes_as<'de, T: Serialize + Deserialize<'de>, V: Serialize + ?Sized>(
        &self,
        value: &V,
    ) -> Result<Vec<u8>> {
        let is_slice = TypeName::of::<V>().is_slice_for(TypeName::of::<T>());
        let hot = is_slice.then_some(&value as &dyn hot::Root<F>);
        let (job, mut output) =
            (Job { hot, value: &value, read_back: ReadBack::of::<T>() }, Vec::new());
        F::general().write(self, self.target::<T>()?, &job, &mut output)?;
        Ok(output)
    }

    /// Appends the file to `output`, or nothing.
    #[inline]
    pub(super) fn write(
        &self,
        target: Target<'_>,
        job: &Job<'_, '_, F>,
        output: &mut Vec<u8>,
    ) -> Result<()> {
        let (start, is_new) = (output.len(), output.capacity() == 0);
        let attempt = match job.hot {
            Some(value) if !self.verifies && !self.settings.needs_whole_value() => {
                hot::write(self.writer(target, output)?, &target.pairing.plan, value)
            }
            _ => Attempt::Again(Restart::Tape),
        };
        match attempt {
            Attempt::Done(written) => written?,
            Attempt::Again(restart) => self.write_again(target, restart, job, output)?,
        }
        target.pairing.note_size(output.len() - start);
        if is_new {
            trim(output, 4);
        }
        Ok(())
    }

    #[inline(never)]
    fn write_again(
        &self,
        target: Target<'_>,
        restart: Restart,
        job: &Job<'_, '_, F>,
        output: &mut Vec<u8>,
    ) -> Result<()> {
        let recipe = self.recipe(target);
        match restart {
            Restart::NewStack => {
                let stack = target.schema.stack(&self.limits);
                stack.grow(|| self.write_again(target, Restart::General, job, output))
            }
            Restart::General => {
                let mut writer = self.writer(target, output)?;
                let written = writer.write(job.value);
                let attempt = writer.conclude(written);
                drop(writer);
                match attempt {
                    Attempt::Done(written) => written,
                    Attempt::Again(restart) => self.write_again(target, restart, job, output),
                }
            }
            Restart::Tape => {
                let tape = substitute::record(recipe, job.value, job.read_back)?;
                let mut buffer = Buffer::new(output);
                let likely = target.pairing.likely_size();
                self.replay(recipe, &tape, Some(job.read_back), &mut buffer, likely)?;
                if self.verifies {
                    verify(&self.settings, recipe, &tape, buffer.file(), job.read_back)?;
                }
                buffer.keep();
                Ok(())
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn from_bytes<'de, T: Deserialize<'de>>(&self, input: &'de [u8]) -> Result<T> {
        let target = self.target::<T>()?;
        if const { <F::Source<'_, '_>>::PACKED }
            && let Some(shape) = self.packed_root(target, target.pairing.plan.root.unpacked)
            && shape.size() == input.len()
        {
            return packed::unpack(PhantomData, input, shape, || self.read_typed(target, input));
        }
        self.read_typed(target, input)
    }

    #[inline(never)]
    fn read_typed<'de, T: Deserialize<'de>>(
        &self,
        target: Target<'_>,
        input: &'de [u8],
    ) -> Result<T> {
        let mut value = None;
        F::general().read(self, target, input, &mut value)?;
        Ok(value.expect("a reading that succeeds leaves its value"))
    }

    #[inline]
    pub(super) fn read<'s, 'de: 's>(
        &'s self,
        target: Target<'s>,
        input: &'de [u8],
        value: &mut dyn hot::Slot<'s, 'de, F>,
    ) -> Result<()> {
        let stack = target.schema.stack(&self.limits);
        if target.schema.is_deep() && (input.len() >= LARGE_INPUT || stack.is_low()) {
            return stack.grow(|| self.read_here(target, input, value));
        }
        self.read_here(target, input, value)
    }

    /// Reads on the stack that the thread is on.
    fn read_here<'s, 'de: 's>(
        &'s self,
        target: Target<'s>,
        input: &'de [u8],
        value: &mut dyn hot::Slot<'s, 'de, F>,
    ) -> Result<()> {
        let Target { schema, pairing } = target;
        if pairing.reads_hot()
            && let Ok(reader) = self.reader(schema, pairing.is_own, input)
            && hot::read(reader, &pairing.plan, self.allows_cycles, value)
        {
            return Ok(());
        }
        self.read_again(target, input, value)
    }

    #[inline(never)]
    fn read_again<'s, 'de: 's>(
        &'s self,
        Target { schema, pairing }: Target<'s>,
        input: &'de [u8],
        value: &mut dyn hot::Slot<'s, 'de, F>,
    ) -> Result<()> {
        // What an attempt leaves is dropped here, on a stack that is deep enough for it.
        value.clear();
        let mut read = |schema| {
            let reader = self.reader(schema, pairing.is_own, input)?;
            self.read_generally(reader, |root| value.read_generally(root))
                .inspect_err(|_| value.clear())
        };
        // Bytes that do not read may be of the schema that format version 1 traces.
        let exact = read(schema).inspect(|_| pairing.needed_general_path());
        exact.or_else(|error| schema.earlier().and_then(|earlier| read(earlier).ok()).ok_or(error))
    }
}

#[allow(clippy::wrong_self_convention, reason = "the names are those of the public functions")]
impl<F: Backend> Driver<F> {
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
    fn writer<'s>(
        &'s self,
        target: Target<'s>,
        output: &'s mut Vec<u8>,
    ) -> Result<WriterOf<'s, F>> {
        let likely = target.pairing.likely_size();
        let sink = self.settings.sink(target.schema, &self.limits, output, likely)?;
        Ok(Writer::new(sink, self.recipe(target)))
    }

    fn replay(
        &self,
        recipe: Recipe<'_>,
        tape: &Tape,
        ty: Option<ReadBack<'_>>,
        output: &mut Vec<u8>,
        likely: usize,
    ) -> Result<()> {
        if self.settings.needs_whole_value() {
            return super::whole::offer(recipe, tape, ty, &mut |schema, value| {
                let file = self.settings.write_whole(schema, &self.limits, value)?;
                output.extend_from_slice(&file);
                Ok(())
            });
        }
        let sink = self.settings.sink(recipe.schema, &self.limits, output, likely)?;
        let mut writer = Writer::new(sink, recipe);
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
    fn read_untyped<'de, T>(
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

    pub fn recorder<'a>(&self, output: &'a mut Vec<u8>) -> Result<Recorder<'a>> {
        crate::schema::self_check()?;
        // A schema that the format cannot hold is refused here, and not at the end.
        self.settings.sink(self.untyped(), &self.limits, &mut Vec::new(), 0)?;
        let driver = self.clone();
        let encode = Box::new(move |tape: &Tape, output: &mut Vec<u8>| {
            let (schema, limits, rules) = (driver.untyped(), &driver.limits, driver.rules(true));
            driver.replay(
                Recipe { schema, limits, rules, substitutes: None, echoes: false },
                tape,
                None,
                output,
                0,
            )
        });
        Ok(Recorder::new(self.untyped().clone(), self.limits, self.rules(true), encode, output))
    }

    /// With the default options, under a schema that tracing may have failed to give.
    pub fn explain_as(schema: Result<Schema>, input: &[u8]) -> Explanation<'_> {
        match schema {
            Ok(schema) => Driver { schema: Some(schema), ..Self::default() }.explain(input),
            Err(fault) => Explanation::of_fault(input, fault),
        }
    }

    pub fn explain<'de>(&self, input: &'de [u8]) -> Explanation<'de> {
        let own = self.clone();
        Explanation::new(input, move |input, spans| {
            own.settings.explain(own.untyped(), &own.limits, input, spans)
        })
    }
}

/// What a format's `Deserializer` holds.
pub(crate) struct OneValue<'de, F> {
    driver: Driver<F>,
    /// `None` once the value has been asked for.
    input: Option<&'de [u8]>,
}

impl<'de, F: Backend> OneValue<'de, F> {
    pub fn new(driver: Driver<F>, input: &'de [u8]) -> Self {
        OneValue { driver, input: Some(input) }
    }

    pub fn is_human_readable(&self) -> bool {
        self.driver.untyped().nodes()[Schema::ROOT].kind == Kind::Dynamic
    }

    pub fn read<T>(&mut self, read: impl FnOnce(Deserializer<'_, 'de>) -> Result<T>) -> Result<T> {
        self.driver.read_untyped(self.input.take().ok_or_else(spent)?, read)
    }
}

/// For a `Serializer` or a `Deserializer` that is used again through a reference.
#[cold]
pub(crate) fn spent() -> Error {
    Error::unsupported("a file has one value, and this is a second; `polywire::stream` holds many")
}
