//! The objects of a value as they are written, depth first. Their references hold provisional
//! numbers, since a file counts its objects breadth first.

use crate::Result;
use crate::base::pool::{Distinct, same};
use crate::base::word::word_at;
use crate::icepack::layout::Ty;
use crate::icepack::types::{ID, too_large};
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
    /// The strings and the boxed values.
    merged: Distinct,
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
        Heap {
            bytes,
            objects,
            targets: Vec::new(),
            merged: Distinct::with_capacity((capacity / 64).min(1 << 15)),
        }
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
        match first_equal(&mut self.merged, (&self.objects, &self.bytes), (ty as u32, content), new)
        {
            Some(first) => self.store(slot, first),
            None => return self.copy(slot, ty, content).map(|()| false),
        }
        Ok(true)
    }

    /// Points `slot` at an earlier object that equals this one, and says whether there is one.
    pub fn merge(&mut self, slot: u32, object: u32) -> bool {
        let own = self.objects[object as usize];
        let content = (own.ty, &self.bytes[own.range()]);
        let first = first_equal(&mut self.merged, (&self.objects, &self.bytes), content, object);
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
        let word = word_at(&self.bytes, slot);
        if word & POINTER == 0 {
            return word as usize;
        }
        word_at(&self.bytes, self.targets[(word & !POINTER) as usize] as usize) as usize
    }
}

/// The first object of this type and content. If there is none, `new` becomes it.
#[inline]
fn first_equal(
    merged: &mut Distinct,
    (objects, bytes): (&[Object], &[u8]),
    (ty, content): (u32, &[u8]),
    new: u32,
) -> Option<u32> {
    let is_equal = |index: u32| {
        let object = objects[index as usize];
        object.ty == ty && same(&bytes[object.range()], content)
    };
    merged.first(merged.hash(ty, content), is_equal, new)
}
