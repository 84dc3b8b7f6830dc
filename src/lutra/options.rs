//! Ties the writer and the reader to the core.

use super::de::Reader;
use super::layout::Layout;
use super::ser::Writer;
use crate::base::prelude::*;
use crate::codec::{Backend, General};
use crate::wire::{Buffer, Spans, walk};
use crate::{Limits, Result, Schema};

/// Lutra has no settings of its own.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings;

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
        Ok(Writer::new(schema, Layout::of(schema)?, limits, Buffer::expecting(output, likely)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn source<'a, 'de: 'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        input: &'de [u8],
    ) -> Result<Self::Source<'a, 'de>> {
        Ok(Reader::new(Layout::of(schema)?, limits, input))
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

    #[inline]
    fn packs_root(&self, schema: &Schema) -> bool {
        Layout::of(schema).is_ok()
    }
}
