//! Writes a sequence of packed items in long runs.

use super::compound::ItemSerializer;
use super::packed;
use crate::base::Prim;
use crate::base::prelude::*;
use crate::codec::Backend;
use crate::schema::Packed;
use crate::wire::{PackedSink, Sink};
use serde::Serialize;

/// A run is zeroed and then filled. If it is short, the processor fetches the next items while it
/// fetches the next lines of the output: at 8 KiB, a list beyond the cache takes 1.7 times as long.
const RUN: usize = 1024;

impl<F: Backend> ItemSerializer<'_, '_, F> {
    /// Writes items for as long as they are packed, and gives the first that is left to write.
    #[inline]
    pub(super) fn write_runs<I: Iterator<Item: Serialize>>(
        &mut self,
        items: &mut I,
    ) -> Option<I::Item> {
        let shape = self.item.packed.filter(|shape| shape.size() > 0);
        let Some((shape, sink)) = shape.zip(self.of.hot.writer.sink.packed()) else {
            return items.next();
        };
        let output = sink.tail(&self.of.open);
        let start = output.len();
        let misfit = append(output, items, shape);
        self.of.next = (output.len() - start) / shape.size();
        sink.appended(&mut self.of.open, self.of.next);
        misfit
    }
}

/// Appends the items up to the first that is not of the `shape`, or that the hint did not promise.
#[inline]
fn append<I: Iterator<Item: Serialize>>(
    output: &mut Vec<u8>,
    items: &mut I,
    shape: Packed,
) -> Option<I::Item> {
    const BYTE: Packed = Packed::leaf(Prim::U8);
    // A `Vec<u8>` that is itself an item arrives only as an iterator. This spares it the zeros.
    if typeid::of::<I::Item>() == typeid::of::<&u8>() && shape == BYTE {
        output.extend(items.map(|item| {
            let mut byte = [0];
            packed::pack(&item, &mut byte, BYTE);
            byte[0]
        }));
        return None;
    }
    let (size, mut promised) = (shape.size(), items.size_hint().0);
    while promised > 0 {
        let (start, count) = (output.len(), (RUN / size).clamp(1, promised));
        output.resize(start + count * size, 0);
        for (filled, window) in output[start..].chunks_exact_mut(size).enumerate() {
            match items.next() {
                Some(item) if packed::pack(&item, window, shape) => {}
                misfit => {
                    output.truncate(start + filled * size);
                    return misfit;
                }
            }
        }
        promised -= count;
    }
    items.next()
}
