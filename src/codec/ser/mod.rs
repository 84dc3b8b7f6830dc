//! Fits serde's calls to a schema, and passes the result to a [`Sink`].

pub(crate) mod capture;
mod check;
mod compound;
mod fields;
mod fit;
mod leaves;
mod omitted;
mod record;
pub(crate) mod recorder;
mod runs;

pub(super) use check::{round_trip, settle};
pub(crate) use omitted::Substitutes;

use super::packed::{self, PlainVector};
use super::tape::Tape;
use crate::base::Stack;
use crate::pointer::faults::ORPHAN;
use crate::pointer::writing::{Keeping, Numbering};
use crate::schema::{Id, Node};
use crate::wire::Sink;
use crate::wire::{Depth, Place};
use crate::{Error, Limits, Result, Schema};

use fit::Fit;
use serde::Serialize;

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

pub(crate) struct Writer<'s, S: Sink> {
    pub(super) sink: S,
    pub(super) nodes: &'s [Node],
    pub(super) stack: Stack,
    pub(super) numbering: Numbering,
    schema: &'s Schema,
    limits: &'s Limits,
    rules: Rules,
    /// `None` if there is no Rust type to ask.
    verdicts: Option<&'s Substitutes>,
    /// Set when writing stops for want of a verdict.
    pub(super) undecided: bool,
    /// The compounds that have taken over from a [`record::Record`], outermost first.
    taken_over: Vec<compound::Compound<S>>,
}

impl<'s, S: Sink> Writer<'s, S> {
    #[inline]
    pub(super) fn new(
        sink: S,
        schema: &'s Schema,
        limits: &'s Limits,
        rules: Rules,
        verdicts: Option<&'s Substitutes>,
    ) -> Self {
        let (nodes, stack, numbering) =
            (schema.nodes(), Stack::new(schema, limits), Numbering::default());
        Writer {
            sink,
            nodes,
            stack,
            numbering,
            schema,
            limits,
            rules,
            verdicts,
            undecided: false,
            taken_over: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn write<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let _keeping = self.rules.identity.then(Keeping::start);
        let root = self.root()?;
        self.put(root, value)
    }

    pub(super) fn replay(&mut self, tape: &Tape) -> Result<()> {
        let at = self.sink.root()?;
        tape.replay(self, at, Schema::ROOT)
    }

    #[inline]
    pub(super) fn finish(self) -> Result<Vec<u8>> {
        if let Some(weak) = self.numbering.orphan() {
            let error = Error::unsupported(ORPHAN);
            return Err(self.schema.blame(weak, error));
        }
        self.sink.finish()
    }

    #[inline]
    fn root(&mut self) -> Result<Place<S::At>> {
        let at = self.sink.root()?;
        self.enter(Depth::default(), at, Schema::ROOT)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&self, depth: Depth, at: S::At, id: Id) -> Result<Place<S::At>> {
        depth.enter(at, id, self.nodes, self.limits)
    }

    /// Writes part number `index`, of the node `id`, into a compound that lies at `depth`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part<T: Serialize + ?Sized>(
        &mut self,
        open: &mut S::Open,
        index: usize,
        depth: Depth,
        id: Id,
        value: &T,
    ) -> Result<()> {
        let at = self.sink.part(open, index)?;
        self.put(self.enter(depth, at, id)?, value)
    }

    /// Writes one value, by the fastest way that its type and its node allow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put<T: Serialize + ?Sized>(&mut self, place: Place<S::At>, value: &T) -> Result<()> {
        if S::PACKED
            && let Some(written) = self.put_packed(place, value)
        {
            return written;
        }
        if self.stack.is_low() {
            return self.put_on_new_stack(place.at, place.id, place.depth, value);
        }
        value.serialize(Fit { writer: self, place })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn put_packed<T: Serialize + ?Sized>(
        &mut self,
        place: Place<S::At>,
        value: &T,
    ) -> Option<Result<()>> {
        if const { std::mem::needs_drop::<T>() }
            && let Some(vector) = PlainVector::of(value)
        {
            return self.plain_vector(place, vector);
        }
        let packed = self.nodes[place.id].facts.packed?;
        if packed::pack(value, self.sink.window(place.at, packed.size()), packed) {
            Some(Ok(()))
        } else {
            None
        }
    }

    #[cold]
    #[inline(never)]
    fn put_on_new_stack<T: Serialize + ?Sized>(
        &mut self,
        at: S::At,
        id: Id,
        depth: Depth,
        value: &T,
    ) -> Result<()> {
        self.stack.grow(|| self.put(Place { at, id, depth }, value))
    }

    /// Records a value for the node `id`, whose turn has not come.
    #[inline(never)]
    fn record<T: Serialize + ?Sized>(&self, depth: Depth, id: Id, value: &T) -> Result<Tape> {
        let mut writer = Writer::recording(self.schema, self.limits, self.rules);
        let place = writer.enter(depth, (), id)?;
        writer.put(place, value)?;
        Ok(writer.into_tape())
    }
}

impl<'s> Writer<'s, Tape> {
    pub(super) fn recording(schema: &'s Schema, limits: &'s Limits, rules: Rules) -> Self {
        Writer::new(Tape::new(rules.identity), schema, limits, rules, None)
    }

    pub(super) fn into_tape(mut self) -> Tape {
        self.sink.numbering = self.numbering;
        self.sink
    }
}

/// Records a whole value, with one call of `serialize`.
pub(super) fn record<T: Serialize + ?Sized>(
    schema: &Schema,
    limits: &Limits,
    rules: Rules,
    value: &T,
) -> Result<Tape> {
    let mut writer = Writer::recording(schema, limits, rules);
    writer.write(value)?;
    Ok(writer.into_tape())
}
