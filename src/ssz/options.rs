//! SSZ's own settings, and the tie between them and the writer and the reader.

use super::Options;
use super::de::Reader;
use super::layout::{Layouts, NodeLayout};
use super::merkle::HashPairs;
use super::ser::Writer;
use crate::base::prelude::*;
use crate::codec::{Backend, General};
use crate::wire::{Buffer, Spans, walk};
use crate::{Limits, Result, Schema};
use alloc::sync::Arc;

#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    /// `None` is strict for roots, proofs and JSON, and not for bytes.
    pub(super) strict: Option<bool>,
    pub(super) variant: Option<Arc<str>>,
    pub(super) deny_unknown_keys: bool,
    /// `None` for the built-in SHA-256.
    pub(super) hasher: Option<HashPairs>,
    /// Whether transparent enums keep their selectors, in bytes that never leave the crate.
    pub(super) keep_fork_selectors: bool,
}

impl Options {
    /// Whether to refuse every position whose SSZ type the Rust type does not state: dynamic
    /// positions, text, maps, and sequences and bytes outside a wrapper. It also refuses a
    /// compatible union whose options hold different plain unions, as the specification does.
    ///
    /// Unless this is called, roots, proofs and canonical JSON are strict, and bytes are not.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.0.settings.strict = Some(strict);
        self
    }

    /// Chooses the variant of every [`Transparent`](super::Transparent) enum that has one of this name or alias,
    /// whatever its case. Other such enums have the one variant that their bytes fit.
    #[must_use]
    pub fn variant(mut self, name: &str) -> Self {
        self.0.settings.variant = Some(name.into());
        self
    }

    /// Whether canonical JSON with a key that its container lacks is refused. By default such keys
    /// are ignored, so a later fork's block reads as an earlier one's and loses fields.
    #[must_use]
    pub fn deny_unknown_keys(mut self, deny: bool) -> Self {
        self.0.settings.deny_unknown_keys = deny;
        self
    }

    /// Makes roots and proofs with `hash` in place of the built-in SHA-256, such as a zkVM's precompile.
    ///
    /// It gets at least one pair of chunks, and must set the hash of each in a slice of the same
    /// length. [`Proof::verify`](super::Proof::verify) has no options, and keeps to the built-in one.
    ///
    /// ```
    /// use polywire::ssz::{self, Options};
    /// use sha2::{Digest, Sha256};
    ///
    /// let options = Options::new().hasher(|pairs, hashes| {
    ///     for (pair, hash) in pairs.iter().zip(hashes) {
    ///         *hash = Sha256::digest(pair).into();
    ///     }
    /// });
    /// assert_eq!(options.hash_tree_root(&[7_u64; 9])?, ssz::hash_tree_root(&[7_u64; 9])?);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    #[must_use]
    pub fn hasher(mut self, hash: fn(&[[u8; 64]], &mut [[u8; 32]])) -> Self {
        self.0.settings.hasher = Some(hash);
        self
    }
}

impl Settings {
    /// Refuses a schema that is not strict, unless `strict(false)` was set. This comes before each
    /// root, proof and JSON.
    pub(super) fn require_stated(&self, schema: &Schema) -> Result<()> {
        match &Layouts::of(schema)?.unstated {
            Some(error) if self.strict != Some(false) => Err(error.duplicate()),
            _ => Ok(()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn shapes<'a>(&self, schema: &'a Schema) -> Result<&'a [NodeLayout]> {
        let layouts = Layouts::of(schema)?;
        match &layouts.unstated {
            Some(error) if self.strict == Some(true) => Err(error.duplicate()),
            _ => layouts.shapes(schema, self.variant.as_deref(), self.keep_fork_selectors),
        }
    }
}

impl Backend for Settings {
    type Sink<'a> = Writer<'a>;
    type Source<'a, 'de: 'a> = Reader<'a, 'de>;

    #[inline(never)]
    fn general() -> &'static dyn General<Self> {
        &()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn sink<'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        output: &'a mut Vec<u8>,
        likely: usize,
    ) -> Result<Self::Sink<'a>> {
        let (shapes, output) = (self.shapes(schema)?, Buffer::expecting(output, likely));
        Ok(Writer::new(schema, shapes, self.keep_fork_selectors, limits, output))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn source<'a, 'de: 'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        input: &'de [u8],
    ) -> Result<Self::Source<'a, 'de>> {
        Reader::new(schema, self.shapes(schema)?, self.keep_fork_selectors, limits, input)
    }

    fn explain(
        &self,
        schema: &Schema,
        limits: &Limits,
        input: &[u8],
        spans: &mut Spans,
    ) -> Result<()> {
        walk::explain(&mut self.source(schema, limits, input)?, schema.nodes(), limits, spans)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn packs_root(&self, schema: &Schema) -> bool {
        // Only an annotation can make a type illegal.
        !schema.has_annotations() || Layouts::of(schema).is_ok()
    }
}
