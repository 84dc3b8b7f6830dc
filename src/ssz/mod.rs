//! Ethereum's Simple Serialize.
//!
//! ```
//! use polywire::ssz::{self, ByteList, List};
//!
//! #[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq)]
//! struct Note {
//!     id: u16,
//!     title: ByteList<32>,
//!     flag: bool,
//!     body: List<u16, 8>,
//! }
//!
//! let note = Note { id: 258, title: b"hi".try_into()?, flag: true, body: [3, 4].try_into()? };
//! let bytes = ssz::to_bytes(&note)?;
//! assert_eq!(bytes, b"\x02\x01\x0b\0\0\0\x01\x0d\0\0\0hi\x03\0\x04\0");
//! assert_eq!(ssz::from_bytes::<Note>(&bytes)?, note);
//! # Ok::<(), polywire::Error>(())
//! ```

mod calls;
mod check;
mod class;
mod de;
mod digits;
mod json;
mod layout;
mod legal;
mod merkle;
mod notation;
mod path;
mod ser;
mod strict;
mod types;
mod view;

pub use calls::{generalized_index, hash_tree_root, prove, prove_many, view};
pub use json::Json;
pub use merkle::{GeneralizedIndex, Multiproof, Proof};
pub use notation::{parse_schema, print_schema};
pub use types::*;
pub use view::View;

use crate::codec::{Format, walk};
use crate::{Explanation, Limits, Result, Schema};
use layout::{Layouts, Shape};
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    /// `None` leaves it to the call.
    strict: Option<bool>,
    variant: Option<Arc<str>>,
    deny_unknown_keys: bool,
    /// Whether transparent enums keep their selectors, in bytes that never leave the crate.
    marked: bool,
}

crate::codec::interface!(Settings);

impl Options {
    /// Whether to refuse every position whose SSZ type the Rust type does not state: dynamic
    /// positions, text, maps, and sequences and bytes outside a wrapper.
    ///
    /// Unless this is called, roots, proofs and canonical JSON are strict, and bytes are not.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Self {
        self.0.settings.strict = Some(strict);
        self
    }

    /// Chooses the variant of every [`Transparent`] enum that has one of this name or alias,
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
}

impl Settings {
    /// The check before a root, a proof or JSON.
    fn require_stated(&self, schema: &Schema) -> Result<()> {
        match &Layouts::of(schema)?.unstated {
            Some(error) if self.strict != Some(false) => Err(error.duplicate()),
            _ => Ok(()),
        }
    }

    #[inline]
    fn shapes<'a>(&self, schema: &'a Schema) -> Result<&'a [Shape]> {
        let layouts = Layouts::of(schema)?;
        match &layouts.unstated {
            Some(error) if self.strict == Some(true) => Err(error.duplicate()),
            _ => layouts.shapes(schema, self.variant.as_deref(), self.marked),
        }
    }
}

impl Format for Settings {
    type Sink<'a> = ser::Writer<'a>;
    type Source<'a, 'de: 'a> = de::Reader<'a, 'de>;

    #[inline]
    fn sink<'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        capacity: usize,
    ) -> Result<Self::Sink<'a>> {
        Ok(ser::Writer::new(schema, self.shapes(schema)?, self.marked, limits, capacity))
    }

    #[inline]
    fn source<'a, 'de: 'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        input: &'de [u8],
    ) -> Result<Self::Source<'a, 'de>> {
        de::Reader::new(schema, self.shapes(schema)?, self.marked, limits, input)
    }

    fn explain<'de>(&self, schema: &Schema, limits: &Limits, input: &'de [u8]) -> Explanation<'de> {
        walk::explain(self.source(schema, limits, input), schema, limits, input)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn packs_root(&self, schema: &Schema) -> bool {
        // Only a note can make a type illegal.
        !schema.has_notes() || Layouts::of(schema).is_ok()
    }
}
