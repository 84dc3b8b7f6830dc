//! Ties a format's [`Sink`] and [`Source`] to its settings, and to the general path.

use super::Target;
use super::driver::{Driver, Job};
use super::general::de::Reader;
use super::general::ser::Writer;
use super::hot::Slot;
use super::lending::Lending;
use super::tape::Deferred;
use crate::base::plain::PlainVec;
use crate::base::prelude::*;
use crate::erased::{Input, Items, Value};
use crate::schema::Id;
use crate::wire::{Depth, Piece, Place, Sink, Source, Spans};
use crate::{Limits, Result, Schema};

/// Implemented by each format's own settings. [`interface!`](super::interface) makes the public
/// functions from it.
pub(crate) trait Backend:
    Clone + Default + core::fmt::Debug + Send + Sync + 'static
{
    type Sink<'a>: Sink;
    type Source<'a, 'de: 'a>: Source<'de>;

    /// Every format returns `&()`. A default body would be generic, and so compile the general path
    /// in the user's crate. For the same reason this must not be inlined.
    fn general() -> &'static dyn General<Self>;

    /// The file is appended to `output`, and is `likely` to have so many bytes.
    fn sink<'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        output: &'a mut Vec<u8>,
        likely: usize,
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

    /// Whether, under these settings, [`Backend::write_whole`] takes the place of the sink.
    #[inline]
    fn needs_whole_value(&self) -> bool {
        false
    }

    /// Gives the file of a value that is all in memory.
    fn write_whole(&self, _: &Schema, _: &Limits, _value: Piece<'_>) -> Result<Vec<u8>> {
        unreachable!("only a format that needs the whole value is given it")
    }

    /// Whether, under these settings, the file of a packed root is its leaves and no more.
    fn packs_root(&self, _schema: &Schema) -> bool {
        false
    }
}

pub(super) type WriterOf<'s, F> = Writer<'s, <F as Backend>::Sink<'s>>;
pub(super) type SinkAt<'s, F> = <<F as Backend>::Sink<'s> as Sink>::At;
pub(super) type SinkOpen<'s, F> = <<F as Backend>::Sink<'s> as Sink>::Open;
pub(super) type ReaderOf<'s, 'de, F> =
    Reader<'s, 'de, Lending<'s, 'de, 'de, <F as Backend>::Source<'s, 'de>>>;
pub(super) type SourceAt<'s, 'de, F> = <<F as Backend>::Source<'s, 'de> as Source<'de>>::At;
pub(super) type SourceOpen<'s, 'de, F> = <<F as Backend>::Source<'s, 'de> as Source<'de>>::Open;

/// The general path of a format, as the hot path and the driver call it.
///
/// That path is generic over the format, so a direct call would compile it anew in the user's
/// crate. The pointer from [`Backend::general`] leads to the one copy in this library.
pub(crate) trait General<F: Backend> {
    /// [`Driver::write`].
    fn write(
        &self,
        driver: &Driver<F>,
        target: Target<'_>,
        job: &Job<'_, '_, F>,
        output: &mut Vec<u8>,
    ) -> Result<()> {
        driver.write(target, job, output)
    }

    /// [`Driver::read`].
    fn read<'s, 'de: 's>(
        &self,
        driver: &'s Driver<F>,
        target: Target<'s>,
        input: &'de [u8],
        value: &mut dyn Slot<'s, 'de, F>,
    ) -> Result<()> {
        driver.read(target, input, value)
    }

    /// Writes a value of the node `id`, whose holder lies at `depth`.
    fn write_value<'s>(
        &self,
        writer: &mut WriterOf<'s, F>,
        id: Id,
        at: SinkAt<'s, F>,
        depth: Depth,
        value: &dyn Value,
    ) -> Result<()> {
        let place = writer.enter(depth, at, id)?;
        writer.put(place, value)
    }

    /// Writes a whole `Vec`, if the node is a sequence of just such items.
    fn write_plain_vec<'s>(
        &self,
        writer: &mut WriterOf<'s, F>,
        id: Id,
        at: SinkAt<'s, F>,
        items: PlainVec<'_>,
    ) -> Option<Result<()>> {
        writer.plain_vec(at, id, items).map(|is_written| is_written.then_some(())).transpose()
    }

    /// Writes a `Shared`, and gives the place of its target unless that is written already.
    fn write_shared<'s>(
        &self,
        writer: &mut WriterOf<'s, F>,
        place: Place<SinkAt<'s, F>>,
        identity: Option<u64>,
    ) -> Result<Option<SinkAt<'s, F>>> {
        Ok(writer.shared(place, identity)?.map(|target| target.at))
    }

    /// Leaves out field number `index` of the struct `id`, which lies at `depth`.
    fn skip_field<'s>(
        &self,
        writer: &mut WriterOf<'s, F>,
        open: &mut SinkOpen<'s, F>,
        id: Id,
        depth: Depth,
        index: usize,
    ) -> Result<()> {
        writer.leave_out(open, id, depth, index, Deferred::Skipped)
    }

    /// The root, as the only item.
    fn root<'r, 's, 'de: 's>(
        &self,
        reader: &'r mut ReaderOf<'s, 'de, F>,
    ) -> &'r mut dyn Items<'de> {
        reader
    }

    /// The place of a value of the node `id`, whose holder lies at `depth`. `None` if the value is
    /// too deep, or stands for an absent field, which only the reader of its holder can deal with.
    fn hand_over<'s, 'de: 's>(
        &self,
        reader: &mut ReaderOf<'s, 'de, F>,
        id: Id,
        at: SourceAt<'s, 'de, F>,
        depth: Depth,
    ) -> Option<Place<SourceAt<'s, 'de, F>>> {
        let place = reader.enter(depth, at, id).ok()?;
        reader.part_input(place);
        (!reader.is_absent(place).ok()?).then_some(place)
    }

    /// The input for the value at `place`, which was handed over or lies inside one that was.
    fn input<'r, 's, 'de: 's>(
        &self,
        reader: &'r mut ReaderOf<'s, 'de, F>,
        place: Place<SourceAt<'s, 'de, F>>,
    ) -> &'r mut dyn Input<'de> {
        reader.input(place)
    }
}

impl<F: Backend> General<F> for () {}
