//! What each format's public `Serializer` does: it records the value, and gives the tape to the
//! format when the root call ends. So it owns all that it needs, and a failure writes nothing.

use super::compound::Compound;
use super::value::ValueWriter;
use super::{Recipe, Rules};
use crate::base::Scalar;
use crate::base::plain::PlainVec;
use crate::base::prelude::*;
use crate::codec::driver::spent;
use crate::codec::tape::Tape;
use crate::erased::{Output, Start, Value, Variant, compound_traits};
use crate::schema::Kind;
use crate::{Error, Limits, Result, Schema};
use core::{fmt, mem};
use serde::ser::{self, Serialize};

type Encode = Box<dyn FnOnce(&Tape, &mut Vec<u8>) -> Result<()> + Send + Sync>;

/// Empty once its value has been written, has failed, or has been [taken](Recorder::take).
pub(crate) struct Recorder<'a>(Option<State<'a>>);

struct State<'a> {
    schema: Schema,
    limits: Limits,
    rules: Rules,
    tape: Tape,
    /// The compound at the root, and the variant that it is the payload of.
    open: (Compound<Tape>, &'static str),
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
        let (tape, open) = (Tape::new(rules.identity), (Compound::Closed, ""));
        Recorder(Some(State { schema, limits, rules, tape, open, encode, output }))
    }

    pub fn take(&mut self) -> Self {
        Recorder(self.0.take())
    }

    pub fn finish(&mut self) -> Result<()> {
        let state = self.0.take().ok_or_else(spent)?;
        (state.encode)(&state.tape, state.output)
    }

    fn at_root<R>(&mut self, call: impl FnOnce(&mut dyn Output) -> Result<R>) -> Result<R> {
        self.0.as_mut().ok_or_else(spent)?.at_root(call).inspect_err(|_| self.0 = None)
    }
}

impl State<'_> {
    /// A writer borrows its schema, so one is made for each of serde's calls at the root.
    fn at_root<R>(&mut self, call: impl FnOnce(&mut dyn Output) -> Result<R>) -> Result<R> {
        let (schema, limits, rules) = (&self.schema, &self.limits, self.rules);
        let mut writer =
            Recipe { schema, limits, rules, substitutes: None, echoes: false }.recording();
        let (_keeping, place) = (writer.keep_identity(), writer.root()?);
        writer.sink = mem::take(&mut self.tape);
        writer.numbering = mem::take(&mut writer.sink.numbering);
        let (compound, variant) = mem::replace(&mut self.open, (Compound::Closed, ""));
        let mut root = ValueWriter { writer: &mut writer, place, compound, variant };
        let result = call(&mut root);
        self.open = (root.compound, root.variant);
        self.tape = writer.into_tape();
        result
    }
}

macro_rules! at_root {
    ($($method:ident($($arg:ident: $ty:ty),*) -> $ok:ty;)*) => {$(
        fn $method(&mut self, $($arg: $ty),*) -> Result<$ok> {
            self.at_root(|root| root.$method($($arg),*))
        }
    )*};
}

impl Output for Recorder<'_> {
    fn is_human_readable(&self) -> bool {
        self.0
            .as_ref()
            .is_some_and(|state| state.schema.nodes()[Schema::ROOT].kind == Kind::Dynamic)
    }

    at_root! {
        scalar(value: Scalar) -> ();
        text(value: &str) -> ();
        bytes(value: &[u8]) -> ();
        unit() -> ();
        none() -> ();
        some(content: &dyn Value, is_option: bool) -> ();
        newtype(name: &'static str, content: &dyn Value) -> ();
        unit_variant(variant: Variant) -> ();
        newtype_variant(variant: Variant, payload: &dyn Value) -> ();
        plain_vec(items: PlainVec<'_>) -> bool;
        start(start: Start) -> ();
        item(value: &dyn Value) -> ();
        key(key: &dyn Value) -> ();
        value(value: &dyn Value) -> ();
        field(name: &'static str, value: &dyn Value) -> ();
        skip_field(name: &'static str) -> ();
        end() -> ();
    }
}

/// The compound at the root of a `Serializer`.
pub struct Recording<'a>(pub(crate) Recorder<'a>);

impl Recording<'_> {
    fn output(&mut self) -> &mut dyn Output {
        &mut self.0
    }

    fn finish(mut self) -> Result<()> {
        self.0.finish()
    }
}

compound_traits!(Recording<'_>);

impl fmt::Debug for Recording<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Recording").finish_non_exhaustive()
    }
}
