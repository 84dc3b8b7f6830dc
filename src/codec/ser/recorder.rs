//! What each format's public `Serializer` does: it records the value, and gives the tape to the
//! format when the root call ends. So it owns all that it needs, and a failure writes nothing.

use super::compound::Compound;
use super::fit::{Fit, compound_traits};
use super::{Rules, Writer};
use crate::codec::tape::Tape;
use crate::pointer::writing::Keeping;
use crate::schema::Kind;
use crate::{Error, Limits, Result, Schema};
use serde::ser::{self, Serialize};
use std::fmt;

type Encode = Box<dyn FnOnce(&Tape) -> Result<Vec<u8>> + Send + Sync>;

pub(crate) struct Recorder<'a> {
    schema: Schema,
    limits: Limits,
    rules: Rules,
    tape: Tape,
    encode: Encode,
    output: &'a mut Vec<u8>,
}

impl<'a> Recorder<'a> {
    pub(in crate::codec) fn new(
        schema: Schema,
        limits: Limits,
        rules: Rules,
        encode: Encode,
        output: &'a mut Vec<u8>,
    ) -> Self {
        Recorder { schema, limits, rules, tape: Tape::new(rules.identity), encode, output }
    }

    pub fn is_human_readable(&self) -> bool {
        self.schema.nodes()[Schema::ROOT].kind == Kind::Dynamic
    }

    fn with<R>(&mut self, work: impl FnOnce(&mut Writer<'_, Tape>) -> Result<R>) -> Result<R> {
        let _keeping = self.rules.identity.then(Keeping::start);
        let mut writer = Writer::recording(&self.schema, &self.limits, self.rules);
        writer.sink = std::mem::take(&mut self.tape);
        writer.numbering = std::mem::take(&mut writer.sink.numbering);
        let result = work(&mut writer);
        self.tape = writer.into_tape();
        result
    }

    fn finish(self) -> Result<()> {
        self.output.append(&mut (self.encode)(&self.tape)?);
        Ok(())
    }

    /// Makes a root call that is complete when it returns.
    pub fn whole(mut self, call: impl FnOnce(Root<'_, '_>) -> Result<()>) -> Result<()> {
        self.with(|writer| writer.root().and_then(|place| call(Fit { writer, place })))?;
        self.finish()
    }

    /// Makes a root call that starts a compound, perhaps as the payload of `variant`.
    pub fn start(
        mut self,
        variant: &'static str,
        call: impl for<'w, 's> FnOnce(
            Root<'w, 's>,
        )
            -> Result<<Root<'w, 's> as ser::Serializer>::SerializeSeq>,
    ) -> Result<Recording<'a>> {
        let compound = self.with(|writer| {
            writer.root().and_then(|place| Ok(call(Fit { writer, place })?.compound))
        })?;
        Ok(Recording { recorder: self, compound, variant })
    }
}

type Root<'w, 's> = Fit<'w, 's, Tape>;

/// The compound at the root of a `Serializer`.
pub struct Recording<'a> {
    recorder: Recorder<'a>,
    compound: Compound<Tape>,
    variant: &'static str,
}

impl Recording<'_> {
    fn step(
        &mut self,
        step: impl FnOnce(&mut Compound<Tape>, &mut Writer<'_, Tape>) -> Result<()>,
    ) -> Result<()> {
        self.recorder
            .with(|writer| step(&mut self.compound, writer))
            .map_err(|error| error.under(self.variant))
    }

    fn finish(mut self) -> Result<()> {
        self.recorder
            .with(|writer| self.compound.end(writer))
            .map_err(|error| error.under(self.variant))?;
        self.recorder.finish()
    }
}

compound_traits!([] Recording<'_>);

macro_rules! struct_trait {
    ($trait:ident) => {
        impl ser::$trait for Recording<'_> {
            type Ok = ();
            type Error = Error;

            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                name: &'static str,
                value: &T,
            ) -> Result<()> {
                self.step(|compound, writer| compound.field(writer, name, value))
            }

            fn skip_field(&mut self, name: &'static str) -> Result<()> {
                self.step(|compound, writer| compound.skip_field(writer, name))
            }

            fn end(self) -> Result<()> {
                self.finish()
            }
        }
    };
}
struct_trait!(SerializeStruct);
struct_trait!(SerializeStructVariant);

impl fmt::Debug for Recording<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording").finish_non_exhaustive()
    }
}
