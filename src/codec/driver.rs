//! The root calls: what each format's `Options` holds and does.

use super::de::Reader;
use super::ser::recorder::Recorder;
use super::ser::{self, Rules, Writer};
use super::tape::Tape;
use super::{Format, Substitutes, packed};
use crate::base::Stack;
use crate::schema::{Kind, Traced};
use crate::wire::{Sink, Source};
use crate::{Explanation, Limits, Result, Schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{Read, Write};
use std::marker::PhantomData;

/// From this size on, a deep schema starts on a new stack segment. Otherwise a long sequence at the
/// end of the thread's stack would map and unmap a segment for each item.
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

/// The schema for one call, and the type's own record if that is where it comes from.
#[derive(Clone, Copy)]
struct Plan<'a> {
    schema: &'a Schema,
    traced: Option<&'static Traced>,
}

#[allow(clippy::wrong_self_convention, reason = "the names are those of the public functions")]
impl<F: Format> Driver<F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plan<'de, T: Deserialize<'de>>(&self) -> Result<Plan<'_>> {
        let traced = Traced::of::<T>();
        match &self.schema {
            None => traced.map(|traced| Plan { schema: &traced.schema, traced: Some(traced) }),
            Some(given) => {
                let traced = traced.ok().filter(|traced| traced.schema == *given);
                Ok(Plan { schema: traced.map_or(given, |traced| &traced.schema), traced })
            }
        }
    }

    /// The schema of a call with the type `T`.
    pub fn schema_of<'de, T: Deserialize<'de>>(&self) -> Result<&Schema> {
        self.plan::<T>().map(|plan| plan.schema)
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
    fn packed_root(&self, schema: &Schema) -> Option<packed::Packed> {
        let packed = schema.nodes()[Schema::ROOT].facts.packed.filter(|_| <F::Sink<'_>>::PACKED)?;
        (packed.size() <= LARGEST_PACKED_ROOT && self.settings.packs_root(schema)).then_some(packed)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn to_bytes<'de, T: Serialize + Deserialize<'de>>(&self, value: &T) -> Result<Vec<u8>> {
        let plan = self.plan::<T>()?;
        if let Some(packed) = self.packed_root(plan.schema) {
            // Every byte is overwritten. Zeros would call `calloc`, which is slow for small sizes.
            let mut output = vec![u8::MAX; packed.size()];
            if packed::pack(value, &mut output, packed) {
                return Ok(output);
            }
        }
        // If this call wrote its result in place, the one above would go through memory too, and
        // stall there. That costs a small value a third of its time.
        let mut output = self.write(plan, value)?;
        Ok(std::mem::take(std::hint::black_box(&mut output)))
    }

    #[inline(never)]
    fn write<'de, T: Serialize + Deserialize<'de>>(
        &self,
        plan: Plan<'_>,
        value: &T,
    ) -> Result<Vec<u8>> {
        match self.write_once(plan, value) {
            Some(result) => result,
            None => self.through_tape::<T, T>(plan, value),
        }
    }

    /// Writes straight to the format, unless some doubt has no verdict yet.
    #[inline]
    fn write_once<T: Serialize>(&self, plan: Plan<'_>, value: &T) -> Option<Result<Vec<u8>>> {
        let sink = match self.settings.sink(
            plan.schema,
            &self.limits,
            plan.traced.map_or(0, Traced::likely_size),
        ) {
            Ok(sink) => sink,
            Err(error) => return Some(Err(error)),
        };
        let verdicts = plan.traced.map_or(Substitutes::none(), |traced| &traced.verdicts);
        let mut writer = Writer::new(
            sink,
            plan.schema,
            &self.limits,
            self.rules(plan.traced.is_some()),
            Some(verdicts),
        );
        let written = writer.write(value);
        if writer.undecided {
            return None;
        }
        let output = written.and_then(|()| writer.finish());
        if let (Ok(output), Some(traced)) = (&output, plan.traced) {
            traced.remember_size(output.len());
        }
        Some(output)
    }

    #[cold]
    #[inline(never)]
    fn through_tape<'de, T, V>(&self, plan: Plan<'_>, value: &V) -> Result<Vec<u8>>
    where
        T: Serialize + Deserialize<'de>,
        V: Serialize + ?Sized,
    {
        let rules = self.rules(plan.traced.is_some());
        let tape = ser::record(plan.schema, &self.limits, rules, value)?;
        let for_this_call: Substitutes;
        let verdicts = match plan.traced {
            Some(traced) => &traced.verdicts,
            // A type without a shape of its own has no opinion on stand-ins.
            None if Traced::of::<T>()
                .is_ok_and(|own| own.schema.nodes()[Schema::ROOT].kind == Kind::Dynamic) =>
            {
                return self.encode(plan.schema, &tape, None);
            }
            None => {
                for_this_call = Substitutes::new(plan.schema);
                &for_this_call
            }
        };
        ser::settle(&tape, plan.schema, &self.limits, rules, verdicts, ser::round_trip::<T>)?;
        self.encode(plan.schema, &tape, Some(verdicts))
    }

    fn encode(
        &self,
        schema: &Schema,
        tape: &Tape,
        verdicts: Option<&Substitutes>,
    ) -> Result<Vec<u8>> {
        let sink = self.settings.sink(schema, &self.limits, 0)?;
        let mut writer = Writer::new(sink, schema, &self.limits, self.rules(true), verdicts);
        writer.replay(tape)?;
        writer.finish()
    }

    pub fn to_bytes_as<'de, T: Serialize + Deserialize<'de>>(
        &self,
        value: &(impl Serialize + ?Sized),
    ) -> Result<Vec<u8>> {
        self.through_tape::<T, _>(self.plan::<T>()?, value)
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

    fn check_length(&self, file: &[u8]) -> Result<()> {
        if file.len() as u64 > self.limits.input { Err(self.limits.too_long()) } else { Ok(()) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn from_bytes<'de, T: Deserialize<'de>>(&self, input: &'de [u8]) -> Result<T> {
        let plan = self.plan::<T>()?;
        let packs = <F::Source<'_, '_>>::PACKED && plan.traced.is_some();
        if let Some(packed) =
            self.packed_root(plan.schema).filter(|packed| packs && packed.size() == input.len())
        {
            return packed::unpack(PhantomData, input, packed, || self.read(plan, input, false));
        }
        self.read(plan, input, packs)
    }

    #[inline(never)]
    fn read<'de, T: Deserialize<'de>>(
        &self,
        plan: Plan<'_>,
        input: &'de [u8],
        packs: bool,
    ) -> Result<T> {
        let read = || {
            let source = self.settings.source(plan.schema, &self.limits, input)?;
            let mut reader = Reader::new(source, plan.schema, &self.limits, plan.traced.is_some())
                .packing(packs);
            let value = reader.read(PhantomData, self.allows_cycles);
            if reader.gave_up {
                drop((value, reader));
                return self.read(plan, input, false);
            }
            value
        };
        if plan.schema.is_deep() && input.len() >= LARGE_INPUT {
            return Stack::new(plan.schema, &self.limits).grow(read);
        }
        read()
    }

    pub fn from_reader<T: DeserializeOwned>(&self, reader: impl Read) -> Result<T> {
        let mut input = Vec::new();
        reader.take(self.limits.input.saturating_add(1)).read_to_end(&mut input)?;
        self.check_length(&input)?;
        self.from_bytes(&input)
    }

    pub fn recorder<'a>(&self, output: &'a mut Vec<u8>) -> Result<Recorder<'a>> {
        // A schema that the format cannot hold is refused here, and not at the end.
        self.settings.sink(self.untyped(), &self.limits, 0)?;
        let config = self.clone();
        let encode = Box::new(move |tape: &Tape| config.encode(config.untyped(), tape, None));
        Ok(Recorder::new(self.untyped().clone(), self.limits, self.rules(true), encode, output))
    }

    pub fn reader<'de: 'a, 'a>(
        &'a self,
        input: &'de [u8],
    ) -> Result<Reader<'a, F::Source<'a, 'de>>> {
        let source = self.settings.source(self.untyped(), &self.limits, input)?;
        Ok(Reader::new(source, self.untyped(), &self.limits, false))
    }

    pub fn explain<'de>(&self, input: &'de [u8]) -> Explanation<'de> {
        let own = self.clone();
        Explanation::new(input, move |input, spans| {
            own.settings.explain(own.untyped(), &own.limits, input, spans)
        })
    }
}
