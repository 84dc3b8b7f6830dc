//! Answers serde's requests from a [`Source`], as the schema describes it.
//!
//! What is generic over a visitor or a seed is compiled anew for each of a user's types. So that
//! code only makes the call, and methods of the [`Reader`] do the work before and after it.

mod found;
mod items;
mod name;
mod pairs;
mod read;
mod request;
mod variant;

pub(crate) use read::Read;

use super::packed::{self, GiveUp, Packed};
use crate::base::Stack;
use crate::pointer::reading::Scope;
use crate::schema::{Id, Node};
use crate::wire::Source;
use crate::wire::{Depth, Place};
use crate::{Error, Limits, Result, Schema};
use serde::de::{DeserializeSeed, Deserializer, IgnoredAny};

pub(crate) struct Reader<'s, S> {
    source: S,
    schema: &'s Schema,
    nodes: &'s [Node],
    limits: &'s Limits,
    stack: Stack,
    /// Whether the schema was traced from the type that is read, so that positions mean the same.
    traced: bool,
    packs: bool,
    root: Id,
    /// Bytes that the type takes as a sequence, and the one that it is taking now.
    byte_items: Vec<u8>,
    byte: Option<u8>,
    /// Set once the fast path has given up. The result is then void, even if the type swallows the error.
    pub(super) gave_up: bool,
}

impl<'s, 'de, S: Source<'de>> Reader<'s, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(source: S, schema: &'s Schema, limits: &'s Limits, traced: bool) -> Self {
        let (nodes, stack) = (schema.nodes(), Stack::new(schema, limits));
        Reader {
            source,
            schema,
            nodes,
            limits,
            stack,
            traced,
            packs: false,
            root: Schema::ROOT,
            byte_items: Vec::new(),
            byte: None,
            gave_up: false,
        }
    }

    /// For a source whose root is a part of the schema's.
    pub fn starting_at(mut self, root: Id) -> Self {
        self.root = root;
        self
    }

    /// Turns the fast path on, for a caller that can start again without it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn packing(mut self, packs: bool) -> Self {
        self.packs = packs;
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
        allows_cycles: bool,
    ) -> Result<T::Value> {
        self.at_root(allows_cycles, |root| root.reader.take(seed, root.place))
    }

    /// Makes one root call, with the final checks.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn at_root<R>(
        &mut self,
        allows_cycles: bool,
        call: impl FnOnce(Read<'_, 's, 'de, S>) -> Result<R>,
    ) -> Result<R> {
        let scope = self.schema.has_pointers().then(|| Scope::start(allows_cycles));
        let at = self.source.root()?;
        let place = self.enter(Depth::default(), at, self.root)?;
        match call(Read { reader: self, place }) {
            Ok(value) => match scope {
                Some(scope) => scope.finish(self.schema).and(Ok(value)),
                None => Ok(value),
            },
            Err(error) => Err(self.locate(error, at)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&self, depth: Depth, at: S::At, id: Id) -> Result<Place<S::At>> {
        depth.enter(at, id, self.nodes, self.limits).map_err(|error| self.too_deep(error, at))
    }

    #[cold]
    fn too_deep(&self, error: Error, at: S::At) -> Error {
        self.locate(self.source.advise_on_depth(error), at)
    }

    #[cold]
    fn locate(&self, error: Error, at: S::At) -> Error {
        error.at(self.source.offset(at))
    }

    /// Reads one value, by the fastest way that its node allows.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take<T: DeserializeSeed<'de>>(&mut self, seed: T, place: Place<S::At>) -> Result<T::Value> {
        if S::PACKED
            && let Some((window, packed)) = self.window(place)
        {
            return packed::unpack(seed, window, packed, || Err(self.give_up(GiveUp)));
        }
        let Place { at, id, depth } = place;
        if self.stack.is_low() {
            return self.take_on_new_stack(seed, at, id, depth);
        }
        match seed.deserialize(Read { reader: self, place }) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.locate(error, at)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn window(&mut self, place: Place<S::At>) -> Option<(&'de [u8], Packed)> {
        let packed = self.nodes[place.id].facts.packed.filter(|_| self.packs)?;
        Some((self.source.window(place.at, packed.size())?, packed))
    }

    #[cold]
    #[inline(never)]
    fn take_on_new_stack<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
        at: S::At,
        id: Id,
        depth: Depth,
    ) -> Result<T::Value> {
        self.stack.grow(|| self.take(seed, Place { at, id, depth }))
    }

    #[cold]
    fn give_up(&mut self, error: GiveUp) -> Error {
        self.gave_up = true;
        Error::mismatch(error)
    }

    /// Passes over a value that the Rust type does not want. A format without identity has no
    /// other way to check its bytes than to read them.
    #[inline(never)]
    fn ignore(&mut self, place: Place<S::At>) -> Result<()> {
        if S::IDENTITY {
            return Ok(());
        }
        self.take(Whatever, place)
    }
}

/// Reads a value of any type, and drops it.
struct Whatever;

impl<'de> DeserializeSeed<'de> for Whatever {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_any(IgnoredAny).map(drop)
    }
}
