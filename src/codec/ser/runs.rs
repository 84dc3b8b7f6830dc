//! Writes a sequence of packed items in long runs.

use super::Writer;
use super::compound::Compound;
use crate::Result;
use crate::codec::packed::{self, Packed, Plain, PlainVector};
use crate::schema::{Id, Kind};
use crate::wire::Place;
use crate::wire::Sink;
use serde::Serialize;

/// A run is zeroed and then filled. If it is short, the processor fetches the next items while it
/// fetches the next lines of the output: at 8 KiB, a list beyond the cache takes 1.7 times as long.
const RUN: usize = 1024;

impl<S: Sink> Writer<'_, S> {
    /// The shape of the items, if the node is a sequence that can be written in runs.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn run_item(&self, id: Id) -> Option<Packed> {
        let node = &self.nodes[id];
        if !S::PACKED || node.kind != Kind::Seq {
            return None;
        }
        self.nodes[node.inner()].facts.packed.filter(|item| item.size() > 0)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn holds_run_of<T: Plain>(&self, id: Id) -> bool {
        self.run_item(id) == Some(T::PACKED)
    }

    /// Writes the vector, if the node is of its shape.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn plain_vector(
        &mut self,
        place: Place<S::At>,
        vector: PlainVector<'_>,
    ) -> Option<Result<()>> {
        match vector {
            PlainVector::U8(items) => self.plain_items(place, items),
            PlainVector::U32(items) => self.plain_items(place, items),
            PlainVector::U64(items) => self.plain_items(place, items),
            PlainVector::I64(items) => self.plain_items(place, items),
            PlainVector::F32(items) => self.plain_items(place, items),
            PlainVector::F64(items) => self.plain_items(place, items),
            PlainVector::Hash(items) => self.plain_items(place, items),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plain_items<T: Plain>(&mut self, place: Place<S::At>, items: &[T]) -> Option<Result<()>> {
        self.holds_run_of::<T>(place.id).then(|| self.plain_run(place, items))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn plain_run<T: Plain>(&mut self, place: Place<S::At>, items: &[T]) -> Result<()> {
        let size = T::PACKED.size();
        let mut open = self.sink.open(place.at, place.id, Some(items.len()))?;
        if let Some(output) = self.sink.tail() {
            T::append(items, output);
            return self.sink.close(open, items.len());
        }
        let per_run = RUN / size;
        for (number, run) in items.chunks(per_run).enumerate() {
            T::store(run, self.sink.run(&mut open, number * per_run, run.len(), size)?);
        }
        self.sink.close(open, items.len())
    }

    /// Writes runs for as long as the items are of the shape `item`, and the rest one by one.
    #[inline]
    pub(super) fn packed_run<I>(
        &mut self,
        place: Place<S::At>,
        mut items: I,
        item: Packed,
    ) -> Result<()>
    where
        I: Iterator<Item: Serialize>,
    {
        let size = item.size();
        let (least, most) = items.size_hint();
        let mut open = self.sink.open(place.at, place.id, most.filter(|&most| most == least))?;
        // A `Vec<u8>` that is itself an item arrives only as an iterator.
        if typeid::of::<I::Item>() == typeid::of::<&u8>()
            && item == u8::PACKED
            && let Some(output) = self.sink.tail()
        {
            let start = output.len();
            output.extend(items.map(|item| {
                let mut byte = [0];
                packed::pack(&item, &mut byte, u8::PACKED);
                byte[0]
            }));
            let len = output.len() - start;
            return self.sink.close(open, len);
        }
        let per_run = (RUN / size).max(1);
        let mut written = 0;
        let mut odd_one = None;
        'runs: while written < least {
            let count = per_run.min(least - written);
            let run = self.sink.run(&mut open, written, count, size)?;
            for (filled, window) in run.chunks_exact_mut(size).enumerate() {
                match items.next() {
                    Some(value) if packed::pack(&value, window, item) => {}
                    other => {
                        self.sink.give_back((count - filled) * size);
                        written += filled;
                        if other.is_none() {
                            return self.sink.close(open, written);
                        }
                        odd_one = other;
                        break 'runs;
                    }
                }
            }
            written += count;
        }
        let Some(first) = odd_one.or_else(|| items.next()) else {
            return self.sink.close(open, written);
        };
        self.rest_of_run(
            Compound::resume(place, open, written),
            std::iter::once(first).chain(items),
        )
    }

    #[cold]
    #[inline(never)]
    fn rest_of_run(
        &mut self,
        mut compound: Compound<S>,
        items: impl Iterator<Item: Serialize>,
    ) -> Result<()> {
        for value in items {
            compound.item(self, &value)?;
        }
        compound.end(self)
    }
}
