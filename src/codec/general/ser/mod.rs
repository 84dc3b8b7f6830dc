//! Fits serde's calls to a schema, and passes the result to a [`Sink`].

mod compound;
mod dynamic;
mod leaves;
pub(crate) mod omitted;
pub(crate) mod recorder;
mod reorder;
pub(crate) mod substitutes;
mod unknown;
mod value;
mod variants;

pub(in crate::codec) use unknown::UnknownField;

use crate::base::Stack;
use crate::codec::tape::{Deferred, Tape};
use crate::codec::{Attempt, Restart};
use crate::erased::Value;
use crate::pointer::Numbering;
use crate::pointer::faults::ORPHAN;
use crate::pointer::writing::Keeping;
use crate::schema::{Id, Node};
use crate::wire::{Depth, Place, Sink};
use crate::{Error, Limits, Result, Schema};
use substitutes::Substitutes;
use value::ValueWriter;

/// What the format can hold and the call allows. A tape follows the rules of the format that it is for.
#[derive(Clone, Copy)]
pub(crate) struct Rules {
    /// As [`Sink::OMITS`].
    pub omits: bool,
    /// As [`Sink::IDENTITY`].
    pub identity: bool,
    pub allows_cycles: bool,
    /// Whether the schema is of the value's own type. Then a field that it lacks is one that the
    /// type does not read, or reads under another name. Otherwise that field would be lost.
    pub own_schema: bool,
}

/// All that says how one call writes, whatever the sink.
#[derive(Clone, Copy)]
pub(crate) struct Recipe<'s> {
    pub schema: &'s Schema,
    pub limits: &'s Limits,
    pub rules: Rules,
    /// `None` if there is no Rust type to ask.
    pub substitutes: Option<&'s Substitutes>,
    /// Whether a tape is to get a digest of each field that the schema lacks.
    pub echoes: bool,
}

impl<'s> Recipe<'s> {
    /// Records a whole value, with one call of `serialize`.
    pub(in crate::codec) fn record(self, value: &dyn Value) -> Result<Tape> {
        let mut writer = self.recording();
        writer.write(value)?;
        Ok(writer.into_tape())
    }

    /// As [`Recipe::record`], for a tape that is read and not replayed.
    pub(in crate::codec) fn record_settled(self, value: &dyn Value) -> Result<Tape> {
        let mut writer = Writer { sink: Tape::settled(self.rules.identity), ..self.recording() };
        writer.write(value)?;
        Ok(writer.into_tape())
    }

    fn recording(self) -> Writer<'s, Tape> {
        Writer { as_tape: Some(|tape| tape), ..Writer::new(Tape::new(self.rules.identity), self) }
    }

    /// For a trial: makes a tape that the type can read, on which any field can be absent.
    pub(in crate::codec) fn settling(self, candidates: &'s Substitutes) -> Writer<'s, Tape> {
        let rules = Rules { omits: true, ..self.rules };
        let writer = Recipe { rules, substitutes: Some(candidates), ..self }.recording();
        Writer { sink: Tape::settled(rules.identity), ..writer }
    }
}

/// The state of one attempt to write a value. The hot path works on it too.
pub(crate) struct Writer<'s, S: Sink> {
    pub(in crate::codec) sink: S,
    pub(in crate::codec) nodes: &'s [Node],
    pub(in crate::codec) recipe: Recipe<'s>,
    pub(in crate::codec) stack: Stack,
    pub(in crate::codec) numbering: Numbering,
    /// Set if the sink is a tape, which can keep a question for later.
    as_tape: Option<fn(&mut S) -> &mut Tape>,
    /// Set only by [`Writer::stop`].
    restart: Option<Restart>,
}

impl<'s, S: Sink> Writer<'s, S> {
    #[inline]
    pub(in crate::codec) fn new(sink: S, recipe: Recipe<'s>) -> Self {
        let (nodes, stack) = (recipe.schema.nodes(), recipe.schema.stack(recipe.limits));
        let (numbering, as_tape, restart) = (Numbering::default(), None, None);
        Writer { sink, nodes, recipe, stack, numbering, as_tape, restart }
    }

    fn tape(&mut self) -> Option<&mut Tape> {
        self.as_tape.map(|as_tape| as_tape(&mut self.sink))
    }

    /// Tells the pointers, until the result is dropped, that their identity is being kept.
    #[inline]
    pub(in crate::codec) fn keep_identity(&self) -> Option<Keeping> {
        self.recipe.rules.identity.then(Keeping::start)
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
    pub(in crate::codec) fn conclude(&mut self, written: Result<()>) -> Attempt {
        match self.restart {
            Some(restart) => Attempt::Again(restart),
            None => Attempt::Done(written.and_then(|()| self.finish())),
        }
    }

    #[inline]
    pub(in crate::codec) fn finish(&mut self) -> Result<()> {
        if let Some(weak) = self.numbering.orphan() {
            return Err(self.recipe.schema.blame(weak, Error::unsupported(ORPHAN)));
        }
        self.sink.finish()
    }

    fn root(&mut self) -> Result<Place<S::At>> {
        let at = self.sink.root()?;
        self.enter(Depth::default(), at, Schema::ROOT)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::codec) fn enter(&self, depth: Depth, at: S::At, id: Id) -> Result<Place<S::At>> {
        depth.enter(at, id, self.nodes, self.recipe.limits)
    }

    /// Writes one value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::codec) fn put(&mut self, place: Place<S::At>, value: &dyn Value) -> Result<()> {
        if self.stack.is_low() {
            return self.put_on_new_stack(place, value);
        }
        let mut output = ValueWriter::new(self, place);
        let written = value.write_to(&mut output);
        output.release();
        written
    }

    #[cold]
    #[inline(never)]
    fn put_on_new_stack(&mut self, place: Place<S::At>, value: &dyn Value) -> Result<()> {
        self.stack.grow(|| self.put(place, value))
    }

    /// Whether the sink is a tape that keeps this question about part `index` of the node `id`.
    pub(in crate::codec) fn defers(&mut self, question: Deferred, id: Id, index: usize) -> bool {
        self.tape().is_some_and(|tape| tape.defer(question, id, index))
    }

    /// Records a field of the node `id` that came too early, to be replayed once the sink is there.
    fn record(&mut self, depth: Depth, id: Id, value: &dyn Value) -> Result<Tape> {
        let mut writer = self.recipe.recording();
        let place = writer.enter(depth, (), id)?;
        writer.put(place, value)?;
        let mut tape = writer.into_tape();
        self.keep_echoes(core::mem::take(&mut tape.echoes));
        core::mem::take(&mut tape.unknown)
            .into_iter()
            .try_for_each(|field| self.keep_unknown(field))?;
        Ok(tape)
    }
}

impl Writer<'_, Tape> {
    pub(in crate::codec) fn into_tape(mut self) -> Tape {
        self.sink.numbering = self.numbering;
        self.sink
    }
}
