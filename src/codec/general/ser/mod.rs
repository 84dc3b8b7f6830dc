//! Fits serde's calls to a schema, and passes the result to a [`Sink`].

mod compound;
mod leaves;
pub(crate) mod omitted;
pub(crate) mod recorder;
mod reorder;
mod value;
mod variants;

use crate::base::Stack;
use crate::codec::tape::{Deferred, Tape};
use crate::codec::{Attempt, Restart};
use crate::erased::Value;
use crate::pointer::faults::ORPHAN;
use crate::pointer::writing::{Keeping, Numbering};
use crate::schema::{Id, Node};
use crate::wire::{Depth, Place, Sink};
use crate::{Error, Limits, Result, Schema};
use omitted::Substitutes;
use value::ValueWriter;

/// How the format in the end, and the call, want a value written. A tape is written by them too.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    pub omits: bool,
    pub identity: bool,
    pub allows_cycles: bool,
    /// Whether the schema is of the value's own type. Then a field that it lacks is one that the
    /// type does not read, or reads under another name. Otherwise that field would be lost.
    pub own_schema: bool,
}

/// The state of one attempt to write a value. The hot path works on it too.
pub(crate) struct Writer<'s, S: Sink> {
    pub(in crate::codec) sink: S,
    pub(in crate::codec) nodes: &'s [Node],
    pub(in crate::codec) limits: &'s Limits,
    pub(in crate::codec) stack: Stack,
    pub(in crate::codec) numbering: Numbering,
    schema: &'s Schema,
    rules: Rules,
    /// `None` if there is no Rust type to ask.
    substitutes: Option<&'s Substitutes>,
    /// For a tape: notes what is to be decided later, and says whether nothing is to be written.
    defer: Option<fn(&mut S, Deferred, Id, usize) -> bool>,
    /// Set only by [`Writer::stop`].
    restart: Option<Restart>,
}

impl<'s, S: Sink> Writer<'s, S> {
    #[inline]
    pub(in crate::codec) fn new(
        sink: S,
        schema: &'s Schema,
        limits: &'s Limits,
        rules: Rules,
        substitutes: Option<&'s Substitutes>,
    ) -> Self {
        Writer {
            sink,
            nodes: schema.nodes(),
            limits,
            stack: schema.stack(limits),
            numbering: Numbering::default(),
            schema,
            rules,
            substitutes,
            defer: None,
            restart: None,
        }
    }

    /// Tells the pointers, until the result is dropped, that their identity is being kept.
    #[inline]
    pub(in crate::codec) fn keep_identity(&self) -> Option<Keeping> {
        self.rules.identity.then(Keeping::start)
    }

    pub(in crate::codec) fn write(&mut self, value: &dyn Value) -> Result<()> {
        let _keeping = self.keep_identity();
        let root = self.root()?;
        self.put(root, value)
    }

    pub(in crate::codec) fn replay(&mut self, tape: &Tape) -> Result<()> {
        let at = self.sink.root()?;
        tape.replay(self, at, Schema::ROOT)
    }

    /// Ends this attempt in favour of another. The error unwinds the user's code, which may wrap or
    /// swallow it, so the reason is kept here for [`Writer::conclude`].
    #[cold]
    pub(in crate::codec) fn stop(&mut self, restart: Restart) -> Error {
        self.restart.get_or_insert(restart);
        Error::mismatch("polywire writes this value again, in another way")
    }

    /// The outcome of the attempt, given that of the value's `serialize`.
    #[inline]
    pub(in crate::codec) fn conclude(self, written: Result<()>) -> Attempt<Vec<u8>> {
        match self.restart {
            Some(restart) => Attempt::Again(restart),
            None => Attempt::Done(written.and_then(|()| self.finish())),
        }
    }

    #[inline]
    pub(in crate::codec) fn finish(self) -> Result<Vec<u8>> {
        if let Some(weak) = self.numbering.orphan() {
            return Err(self.schema.blame(weak, Error::unsupported(ORPHAN)));
        }
        self.sink.finish()
    }

    fn root(&mut self) -> Result<Place<S::At>> {
        let at = self.sink.root()?;
        self.enter(Depth::default(), at, Schema::ROOT)
    }

    #[inline]
    pub(in crate::codec) fn enter(&self, depth: Depth, at: S::At, id: Id) -> Result<Place<S::At>> {
        depth.enter(at, id, self.nodes, self.limits)
    }

    /// Writes one value.
    #[inline]
    pub(in crate::codec) fn put(&mut self, place: Place<S::At>, value: &dyn Value) -> Result<()> {
        if self.stack.is_low() {
            return self.put_on_new_stack(place, value);
        }
        value.write_to(&mut ValueWriter::new(self, place))
    }

    #[cold]
    fn put_on_new_stack(&mut self, place: Place<S::At>, value: &dyn Value) -> Result<()> {
        self.stack.grow(|| self.put(place, value))
    }

    /// Whether the sink is a tape that keeps this question about part `index` of the node `id`.
    pub(in crate::codec) fn defers(&mut self, question: Deferred, id: Id, index: usize) -> bool {
        self.defer.is_some_and(|defer| defer(&mut self.sink, question, id, index))
    }

    /// Records a value for the node `id`, whose turn has not come.
    fn record(&self, depth: Depth, id: Id, value: &dyn Value) -> Result<Tape> {
        let mut writer = Writer::recording(self.schema, self.limits, self.rules);
        let place = writer.enter(depth, (), id)?;
        writer.put(place, value)?;
        Ok(writer.into_tape())
    }
}

impl<'s> Writer<'s, Tape> {
    fn recording(schema: &'s Schema, limits: &'s Limits, rules: Rules) -> Self {
        Writer::new(Tape::new(rules.identity), schema, limits, rules, None).deferring()
    }

    pub(in crate::codec) fn deferring(self) -> Self {
        Writer { defer: Some(Tape::defer), ..self }
    }

    pub(in crate::codec) fn into_tape(mut self) -> Tape {
        self.sink.numbering = self.numbering;
        self.sink
    }
}

/// Records a whole value, with one call of `serialize`.
pub(in crate::codec) fn record(
    schema: &Schema,
    limits: &Limits,
    rules: Rules,
    value: &dyn Value,
) -> Result<Tape> {
    let mut writer = Writer::recording(schema, limits, rules);
    writer.write(value)?;
    Ok(writer.into_tape())
}
