//! Answers serde's requests from a [`Source`], as the schema describes it.

mod coerce;
mod found;
mod items;
mod like_json;
mod name;
mod pairs;
mod request;
mod variant;

pub(in crate::codec) use coerce::converted;

use crate::base::Stack;
use crate::base::prelude::*;
use crate::erased::{Deserializer, Input, Items, SeedType};
use crate::pointer::reading::Scope;
use crate::schema::{Id, Node};
use crate::wire::{Depth, Place, Source};
use crate::{Error, Limits, Result, Schema};
use like_json::LikeJson;
use serde::de::{Deserializer as _, IgnoredAny};

/// The state of one attempt to read a value. The hot path works on it too.
///
/// It is itself the [`Input`] for every value in the file: whoever hands it out first sets `place`.
pub(crate) struct Reader<'s, 'de, S: Source<'de>> {
    pub(in crate::codec) source: S,
    pub(in crate::codec) limits: &'s Limits,
    pub(in crate::codec) stack: Stack,
    /// Where the next request is answered from.
    pub(in crate::codec) place: Place<S::At>,
    root: Place<S::At>,
    schema: &'s Schema,
    pub(in crate::codec) nodes: &'s [Node],
    /// Whether the schema was traced from the type that is read, so that positions mean the same.
    own_schema: bool,
    /// Bytes that the type takes as a sequence, and the one that it is taking now.
    byte_items: Vec<u8>,
    byte: Option<u8>,
    like_json: LikeJson,
}

impl<'s, 'de, S: Source<'de>> Reader<'s, 'de, S> {
    /// Stands at the source's root, which is of the node `root`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(
        mut source: S,
        schema: &'s Schema,
        root: Id,
        limits: &'s Limits,
        own_schema: bool,
    ) -> Result<Self> {
        let (at, nodes) = (source.root()?, schema.nodes());
        let place = enter(&source, nodes, limits, Depth::default(), at, root)?;
        let like_json = LikeJson::default();
        let (stack, byte_items, byte) = (schema.stack(limits), Vec::new(), None);
        Ok(Reader {
            source,
            limits,
            stack,
            place,
            root: place,
            schema,
            nodes,
            own_schema,
            byte_items,
            byte,
            like_json,
        })
    }

    /// The table that makes one object of all pointers to it, if the schema has pointers.
    #[inline]
    pub(in crate::codec) fn pointers(&self, allows_cycles: bool) -> Option<Scope> {
        self.schema.has_pointers().then(|| Scope::start(allows_cycles))
    }

    /// Reads the root with `read`, and makes the final checks.
    #[inline]
    pub fn read_root<T>(
        &mut self,
        allows_cycles: bool,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (pointers, at) = (self.pointers(allows_cycles), self.place.at);
        let value = read(self).map_err(|error| self.locate(error, at))?;
        self.finish(pointers)?;
        Ok(value)
    }

    #[inline]
    pub(in crate::codec) fn finish(&self, pointers: Option<Scope>) -> Result<()> {
        pointers.map_or(Ok(()), |pointers| pointers.finish(self.schema))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::codec) fn enter(&self, depth: Depth, at: S::At, id: Id) -> Result<Place<S::At>> {
        enter(&self.source, self.nodes, self.limits, depth, at, id)
    }

    /// Gives an error the offset of `at`, unless it has one.
    #[cold]
    fn locate(&self, error: Error, at: S::At) -> Error {
        error.at(self.source.offset(at))
    }

    /// The input for the value at `place`.
    #[inline]
    pub(in crate::codec) fn input(&mut self, place: Place<S::At>) -> &mut dyn Input<'de> {
        self.place = place;
        self
    }

    /// Passes over a value that the Rust type does not want. A format without identity has no
    /// other way to check its bytes than to read them.
    fn ignore(&mut self, place: Place<S::At>) -> Result<()> {
        if S::IDENTITY {
            return Ok(());
        }
        match Deserializer(self.input(place)).deserialize_any(IgnoredAny) {
            Ok(IgnoredAny) => Ok(()),
            Err(error) => Err(self.locate(error, place.at)),
        }
    }
}

/// The root, as the only item. That lets a dynamic root be retried as JSON, like any other item.
impl<'de, S: Source<'de>> Items<'de> for Reader<'_, 'de, S> {
    fn next(&mut self, _: fn() -> SeedType) -> Result<Option<&mut dyn Input<'de>>> {
        Ok(Some(self.part_input(self.root)))
    }

    fn retry(&mut self, error: Error) -> Result<&mut dyn Input<'de>> {
        self.try_like_json(self.root, error)?;
        Ok(self.input(self.root))
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn enter<'de, S: Source<'de>>(
    source: &S,
    nodes: &[Node],
    limits: &Limits,
    depth: Depth,
    at: S::At,
    id: Id,
) -> Result<Place<S::At>> {
    let place = depth.enter(at, id, nodes, limits);
    place.map_err(|error| source.advise_on_depth(error).at(source.offset(at)))
}
