//! Opens, grows and closes the collections and objects that the sink's inlined code does not cover.

use super::{GROWTH_BITS, MAX_PREALLOCATION, Open, Writer};
use crate::Result;
use crate::base::word::word_at;
use crate::icepack::layout::{At, Encoding, Plan, Ty, levels};
use crate::icepack::types::ID;

impl<'a> Writer<'a> {
    /// Starts a boxed struct, or an array that stands for a tuple. Gives its plan and its body.
    #[inline(never)]
    pub(super) fn open_slow(&mut self, at: At) -> Result<(&'a Plan, usize)> {
        if at.is(Encoding::Boxed) {
            let plan = self.unboxed(at);
            return Ok((plan, self.heap.record(at.slot(), plan.ty, plan.size)));
        }
        let (plan, size) = (self.plan(at), self.plan(at).size as usize);
        let body = self.heap.collection(at.slot(), plan.ty, size)?;
        self.heap.set_count(body, plan.places.len(), size / plan.places.len());
        Ok((plan, body))
    }

    /// Gives a collection that is full more room, and returns its body and for how many items it has
    /// room. The last step ends just at a hint that is right, so little is left behind in the heap.
    #[cold]
    pub(super) fn enlarge(&mut self, open: Open<'_>) -> Result<(usize, usize)> {
        let most =
            (open.count << GROWTH_BITS).max(MAX_PREALLOCATION / open.stride).max(1 << GROWTH_BITS);
        let mut room = if open.hint > open.count { open.hint } else { 2 * open.count.max(2) };
        while room > most {
            room = room.div_ceil(1 << GROWTH_BITS);
        }
        let room = room.max(open.count + 1);
        let (old, new) = (open.count * open.stride, room.saturating_mul(open.stride));
        Ok((self.heap.enlarge(open.at.slot(), open.body, old, new)?, room))
    }

    /// Gives a dynamic map the type `by_text` if all its keys are strings.
    #[inline(never)]
    pub(super) fn narrow(&mut self, body: usize, len: usize, by_text: Ty) {
        let (heap, text) = (&mut self.heap, self.layout.types[by_text].arguments[0]);
        let is_text = |entry: &[u8; 2 * ID]| match word_at(entry, 0) {
            0 => false,
            key => heap.type_at(key as usize) == text,
        };
        if heap.bytes[body..].as_chunks().0[..len].iter().all(is_text) {
            heap.store(body - 2 * ID, by_text);
        }
    }

    #[inline(never)]
    pub(super) fn close_slow(&mut self, at: At, body: usize, count: usize) -> Result<()> {
        if !at.is(Encoding::Boxed) {
            return self.complete(self.plan(at), body, count);
        }
        // A box that owns a target could merge with one inside that target, and so hold itself.
        let size = self.unboxed(at).size as usize;
        let is_copy = count == self.targets && self.heap.merge(at.slot(), body, size);
        if is_copy { self.meter.charge(size) } else { Ok(()) }
    }

    /// Copies fields into the levels of the ancestors, and cuts out those that are absent.
    fn complete(&mut self, plan: &Plan, body: usize, absent: usize) -> Result<()> {
        let bytes = &mut self.heap.bytes;
        for repeat in &plan.repeats {
            let from = body + repeat.from as usize;
            bytes.copy_within(from..from + repeat.size as usize, body + repeat.to as usize);
        }
        if absent == 0 {
            return Ok(());
        }
        let (types, first) = (&self.layout.types, self.absent.len() - absent);
        let (mut from, mut to) = (body, body);
        for field in levels(types, plan.ty).flat_map(|level| &level.fields) {
            let size = types[field.ty].slot() as usize;
            if self.absent[first..].binary_search(&field.part).is_err() {
                bytes.copy_within(from..from + size, to);
                to += size;
            }
            from += size;
        }
        self.absent.push(plan.ty);
        let partial = self.types.partial(&self.absent[first..])?;
        self.heap.store(body - ID, partial);
        self.heap.bodies -= from - to;
        self.absent.truncate(first);
        Ok(())
    }
}
