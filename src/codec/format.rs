//! Ties a format's [`Sink`] and [`Source`] to its settings.

use crate::wire::{Sink, Source, Spans};
use crate::{Limits, Result, Schema};

/// Implemented by each format's own settings. [`interface!`](super::interface) makes the public
/// functions from it.
pub(crate) trait Format: Clone + Default + std::fmt::Debug + Send + Sync + 'static {
    type Sink<'a>: Sink;
    type Source<'a, 'de: 'a>: Source<'de>;

    /// `capacity` is a guess at the size of the file.
    fn sink<'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        capacity: usize,
    ) -> Result<Self::Sink<'a>>;

    /// Checks as much of `input` as does not depend on which values are read.
    fn source<'a, 'de: 'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        input: &'de [u8],
    ) -> Result<Self::Source<'a, 'de>>;

    /// Reports the meaning of every byte of `input`, as far as the first fault.
    fn explain(
        &self,
        schema: &Schema,
        limits: &Limits,
        input: &[u8],
        spans: &mut Spans,
    ) -> Result<()>;

    /// Whether, under these settings, the file of a packed root is its leaves and no more.
    fn packs_root(&self, _schema: &Schema) -> bool {
        false
    }
}
