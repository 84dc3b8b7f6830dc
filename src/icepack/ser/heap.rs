//! The objects of a value as they are written, depth first. Their references hold provisional
//! numbers, since a file counts its objects breadth first.

use crate::Result;
use crate::icepack::layout::Ty;
use crate::icepack::types::{ID, id_at, too_large};
use foldhash::fast::RandomState;
use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

/// In a slot, marks the number of a `Shared`. Without it a slot holds an object's index.
const POINTER: u32 = 1 << 31;

/// So many bytes are filled or copied by a few stores, where another length takes a call.
const SHORT: usize = 32;

pub(super) struct Heap {
    /// The slot of the root, then bodies, boxed values and the UTF-8 of strings.
    pub bytes: Vec<u8>,
    /// The first stands for null.
    pub objects: Vec<Object>,
    /// For each `Shared`, the slot that holds its target, or 0 until it is written.
    targets: Vec<u32>,
    merged: Merged,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Object {
    pub ty: u32,
    pub at: u32,
    pub len: u32,
    /// Its id in the file, or 0 until it has one.
    pub id: u32,
}

impl Object {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.at as usize..self.at as usize + self.len as usize
    }
}

impl Heap {
    pub const ROOT: u32 = 0;

    pub fn new(capacity: usize) -> Self {
        let mut bytes = Vec::with_capacity(capacity.max(256));
        bytes.resize(ID, 0);
        let mut objects = Vec::with_capacity(16 + capacity / 16);
        objects.push(Object::default());
        Heap { bytes, objects, targets: Vec::new(), merged: Merged::new(capacity) }
    }

    /// Where the next `len` bytes will start.
    #[inline]
    fn admit(&self, len: usize) -> Result<u32> {
        match self.bytes.len().checked_add(len).map(u32::try_from) {
            Some(Ok(_)) if self.objects.len() < POINTER as usize => Ok(self.bytes.len() as u32),
            _ => Err(too_large()),
        }
    }

    /// Adds `len` zeros, and gives their offset.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn reserve(&mut self, len: usize) -> Result<u32> {
        let at = self.admit(len)?;
        if len <= SHORT {
            self.bytes.extend_from_slice(&[0; SHORT]);
            self.bytes.truncate(at as usize + len);
        } else {
            self.bytes.resize(at as usize + len, 0);
        }
        Ok(at)
    }

    #[inline]
    pub fn store(&mut self, slot: u32, word: u32) {
        self.bytes[slot as usize..][..ID].copy_from_slice(&word.to_le_bytes());
    }

    /// Points `slot` at a new object of `len` zeros, and gives its index and its offset.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn allocate(&mut self, slot: u32, ty: Ty, len: usize) -> Result<(u32, u32)> {
        let at = self.reserve(len)?;
        Ok((self.push(slot, ty, at, len), at))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn push(&mut self, slot: u32, ty: Ty, at: u32, len: usize) -> u32 {
        let index = self.objects.len() as u32;
        self.objects.push(Object { ty: ty as u32, at, len: len as u32, id: 0 });
        self.store(slot, index);
        index
    }

    /// Points `slot` at a new object with this body.
    #[inline]
    pub fn copy(&mut self, slot: u32, ty: Ty, body: &[u8]) -> Result<()> {
        let at = self.admit(body.len())?;
        self.bytes.extend_from_slice(body);
        self.push(slot, ty, at, body.len());
        Ok(())
    }

    /// Gives an object `len` bytes, and returns where they start. It may move.
    pub fn enlarge(&mut self, object: u32, len: usize) -> Result<u32> {
        let old = self.objects[object as usize];
        let mut at = old.at;
        if old.range().end == self.bytes.len() {
            self.reserve(len - old.len as usize)?;
        } else {
            at = self.reserve(len)?;
            self.bytes.copy_within(old.range(), at as usize);
        }
        self.objects[object as usize] = Object { at, len: len as u32, ..old };
        Ok(at)
    }

    /// Points `slot` at the object with this type and content, and says whether it was there before.
    #[inline]
    pub fn intern(&mut self, slot: u32, ty: Ty, content: &[u8]) -> Result<bool> {
        let new = self.objects.len() as u32;
        match self.merged.first_equal(&self.objects, &self.bytes, (ty as u32, content), new) {
            Some(first) => self.store(slot, first),
            None => return self.copy(slot, ty, content).map(|()| false),
        }
        Ok(true)
    }

    /// Points `slot` at an earlier object that equals this one, and says whether there is one.
    pub fn merge(&mut self, slot: u32, object: u32) -> bool {
        let own = self.objects[object as usize];
        let content = (own.ty, &self.bytes[own.range()]);
        let first = self.merged.first_equal(&self.objects, &self.bytes, content, object);
        first.map(|first| self.store(slot, first)).is_some()
    }

    /// Points `slot` at the `Shared` of this number, which need not be written yet.
    pub fn point(&mut self, slot: u32, number: usize) -> Result<()> {
        let number = u32::try_from(number).ok().filter(|&n| n < POINTER).ok_or_else(too_large)?;
        self.store(slot, number | POINTER);
        if self.targets.len() <= number as usize {
            self.targets.resize(number as usize + 1, 0);
        }
        Ok(())
    }

    /// The slot for the target of a `Shared` that was pointed at, unless it has one already.
    pub fn claim(&mut self, number: usize) -> Result<Option<u32>> {
        if self.targets[number] != 0 {
            return Ok(None);
        }
        self.targets[number] = self.reserve(ID)?;
        Ok(Some(self.targets[number]))
    }

    /// Appends an object's bytes to `output`.
    #[inline]
    pub fn append(&self, object: Object, output: &mut Vec<u8>) {
        let end = output.len() + object.len as usize;
        match self.bytes[object.at as usize..].first_chunk::<SHORT>() {
            Some(short) if object.len as usize <= SHORT => output.extend_from_slice(short),
            _ => output.extend_from_slice(&self.bytes[object.range()]),
        }
        output.truncate(end);
    }

    /// The index of the object that a slot refers to.
    #[inline]
    pub fn follow(&self, slot: usize) -> usize {
        let word = id_at(&self.bytes, slot);
        if word & POINTER == 0 {
            return word as usize;
        }
        id_at(&self.bytes, self.targets[(word & !POINTER) as usize] as usize) as usize
    }
}

/// Finds the strings and the boxed values by their content, which stays in the heap.
struct Merged {
    /// Open-addressed and at most half full: 0 for a vacant slot, or else a few bits of its hash.
    /// These are small enough to stay in the cache, and new content is told by them alone.
    tags: Vec<u8>,
    /// A hash, above an object's index.
    slots: Vec<u64>,
    len: usize,
    hasher: RandomState,
}

#[inline]
fn tag(hash: u64) -> u8 {
    (hash >> 24) as u8 | 1
}

impl Merged {
    /// `capacity` is a guess at the size of the file.
    fn new(capacity: usize) -> Self {
        let room = (capacity / 64).clamp(16, 1 << 16).next_power_of_two();
        Merged { tags: vec![0; room], slots: vec![0; room], len: 0, hasher: RandomState::default() }
    }

    /// The first object of this type and content. If there is none, `new` becomes it.
    #[inline]
    fn first_equal(
        &mut self,
        objects: &[Object],
        bytes: &[u8],
        content: (u32, &[u8]),
        new: u32,
    ) -> Option<u32> {
        if 2 * self.len >= self.slots.len() {
            self.grow();
        }
        let mut hasher = self.hasher.build_hasher();
        hasher.write_u32(content.0);
        hasher.write(content.1);
        let hash = hasher.finish() >> 32;
        let is_equal = |slot: u64| {
            let object = objects[slot as u32 as usize];
            (object.ty, &bytes[object.range()]) == content
        };
        let index = self.probe(hash, is_equal);
        if self.tags[index] != 0 {
            return Some(self.slots[index] as u32);
        }
        (self.tags[index], self.slots[index]) = (tag(hash), hash << 32 | u64::from(new));
        self.len += 1;
        None
    }

    /// The index of the slot that is equal, or else of the vacant one where it belongs.
    #[inline]
    fn probe(&self, hash: u64, is_equal: impl Fn(u64) -> bool) -> usize {
        let mask = self.tags.len() - 1;
        let mut index = hash as usize & mask;
        while self.tags[index] != 0
            && !(self.tags[index] == tag(hash) && is_equal(self.slots[index]))
        {
            index = (index + 1) & mask;
        }
        index
    }

    #[cold]
    fn grow(&mut self) {
        self.tags = vec![0; 2 * self.tags.len()];
        let old = std::mem::replace(&mut self.slots, vec![0; self.tags.len()]);
        for slot in old.into_iter().filter(|&slot| slot != 0) {
            let index = self.probe(slot >> 32, |_| false);
            (self.tags[index], self.slots[index]) = (tag(slot >> 32), slot);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::tag;

    #[test]
    fn no_hash_has_the_tag_of_an_empty_slot() {
        assert!((0..=255).all(|byte| tag(byte << 24) != 0));
    }
}
