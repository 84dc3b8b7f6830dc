//! The objects of a value as they are written, depth first, in one buffer.
//!
//! An object is its type and then its body. A collection has its count in between, and a string the
//! length of its UTF-8. A reference is the offset of an object, since a file's ids count breadth first.

use crate::Result;
use crate::base::append::{SHORT, make_room, trim};
use crate::base::pool::{Distinct, same};
use crate::base::word::{array_at, set_word, word_at};
use crate::icepack::layout::Ty;
use crate::icepack::text;
use crate::icepack::types::{ID, too_large};

/// In place of a type: the object is a slot that holds the target of a `Shared`.
pub(super) const POINTER: u32 = 1 << 30;

pub(super) struct Heap {
    /// The slot of the root comes first, so no object is at 0, which is null. Zeros follow the `end`.
    pub bytes: Vec<u8>,
    end: u32,
    is_too_large: bool,
    /// What the objects so far take of a file: in its object table, and as bodies.
    pub entries: usize,
    pub bodies: usize,
    /// For each `Shared`, its [`POINTER`] object or 0, and whether its target has been started.
    pointers: Vec<(u32, bool)>,
    /// The strings and the boxed values.
    merged: Distinct,
}

impl Heap {
    pub const ROOT: usize = 0;

    /// Zeros are added this far ahead, so that they are still in the cache when they are filled.
    const AHEAD: usize = 8 << 10;

    /// The heap has about the size of the file.
    #[inline]
    pub fn for_file_of(size: usize) -> Self {
        let mut bytes = Vec::with_capacity(size + 2 * SHORT);
        bytes.resize(size.min(Self::AHEAD) + 2 * SHORT, 0);
        let merged = Distinct::with_capacity((size / 128).min(1 << 15));
        Heap {
            bytes,
            end: ID as u32,
            is_too_large: false,
            entries: 0,
            bodies: 0,
            pointers: Vec::new(),
            merged,
        }
    }

    /// Adds `len` zeros, and gives their offset. [`SHORT`] more zeros follow them.
    #[inline(always)]
    fn reserve(&mut self, len: u32) -> u32 {
        let (start, end) = (self.end, u64::from(self.end) + u64::from(len));
        if end + SHORT as u64 > self.bytes.len() as u64 {
            return self.reserve_slow(len);
        }
        self.end = end as u32;
        start
    }

    /// A heap that would pass 4 GiB stays as it is, and [`Heap::check`] refuses it. A record then gets
    /// the start of the heap, which has room for any, so that no field needs a check of its own.
    #[inline(never)]
    fn reserve_slow(&mut self, len: u32) -> u32 {
        let Some(end) = self.end.checked_add(len).filter(|&end| end <= u32::MAX - SHORT as u32)
        else {
            self.is_too_large = true;
            return 0;
        };
        let (needed, zeroed) = (end as usize + SHORT, self.bytes.len());
        make_room(&mut self.bytes, needed - zeroed);
        let ahead = needed.saturating_add(Self::AHEAD).min(u32::MAX as usize);
        self.bytes.resize(ahead.min(self.bytes.capacity()), 0);
        std::mem::replace(&mut self.end, end)
    }

    #[inline(always)]
    pub fn check(&self) -> Result<()> {
        if self.is_too_large { Err(too_large()) } else { Ok(()) }
    }

    /// Frees all that only writing needs.
    pub fn close(&mut self) {
        self.merged.clear();
        self.bytes.truncate(self.end as usize + SHORT);
        trim(&mut self.bytes, 8);
    }

    #[inline(always)]
    pub fn store(&mut self, offset: usize, word: usize) {
        set_word(&mut self.bytes, offset, word as u32);
    }

    /// Points `slot` at a new object with `len` zeros after its type, and gives their offset.
    #[inline(always)]
    fn object(&mut self, slot: usize, ty: Ty, len: u32) -> usize {
        let object = self.reserve(len + ID as u32) as usize;
        let bytes = &mut self.bytes[..];
        set_word(bytes, object, ty as u32);
        set_word(bytes, slot, object as u32);
        object + ID
    }

    /// Points `slot` at a new class or boxed struct, and gives the offset of its body.
    #[inline(always)]
    pub fn record(&mut self, slot: usize, ty: Ty, size: u32) -> usize {
        self.entries += ID;
        self.bodies += size as usize;
        self.object(slot, ty, size)
    }

    /// Points `slot` at a new collection with `room` bytes for its items, and gives their offset.
    #[inline(always)]
    pub fn collection(&mut self, slot: usize, ty: Ty, room: usize) -> Result<usize> {
        if room > u32::MAX as usize - SHORT {
            return Err(too_large());
        }
        let body = self.object(slot, ty, (room + ID) as u32) + ID;
        self.check().map(|()| body)
    }

    /// Ends the collection whose items start at `body`.
    #[inline(always)]
    pub fn set_count(&mut self, body: usize, count: usize, size: usize) {
        self.entries += 2 * ID;
        self.bodies += count * size;
        self.store(body - ID, count);
    }

    /// Gives the collection that `slot` refers to `room` bytes for its items, in place of the `old`
    /// ones at `body`. Returns their offset, as it may move.
    pub fn enlarge(&mut self, slot: usize, body: usize, old: usize, room: usize) -> Result<usize> {
        if body + old == self.end as usize {
            self.reserve(u32::try_from(room - old).map_err(|_| too_large())?);
            return self.check().map(|()| body);
        }
        let moved = self.collection(slot, self.type_at(body - 2 * ID), room)?;
        self.bytes.copy_within(body..body + old, moved);
        Ok(moved)
    }

    #[inline(always)]
    pub fn type_at(&self, object: usize) -> Ty {
        word_at(&self.bytes, object) as Ty
    }

    /// Points `slot` at the string, and says whether it was there before.
    #[inline(always)]
    pub fn text(&mut self, slot: usize, ty: Ty, text: &str) -> Result<bool> {
        let hash = self.merged.hash(text.as_bytes());
        let head = u64::from(ty as u32) | (text.len() as u64) << 32;
        let is_equal = |object: u32| {
            let start = object as usize + 2 * ID;
            array_at(&self.bytes, object as usize) == Some(head.to_le_bytes())
                && self
                    .bytes
                    .get(start..start + text.len())
                    .is_some_and(|own| same(own, text.as_bytes()))
        };
        match self.merged.find(hash, is_equal) {
            Some(first) => self.store(slot, first as usize),
            None => return self.new_text(slot, ty, text, hash).map(|()| false),
        }
        Ok(true)
    }

    #[inline(never)]
    fn new_text(&mut self, slot: usize, ty: Ty, text: &str, hash: u32) -> Result<()> {
        self.entries += ID + text::size(text)?;
        let body = self.collection(slot, ty, text.len())?;
        self.store(body - ID, text.len());
        self.bytes[body..body + text.len()].copy_from_slice(text.as_bytes());
        self.merged.insert(hash, (body - 2 * ID) as u32);
        Ok(())
    }

    /// Points `slot` at a box with these bytes, which the file has in its object table.
    #[inline(always)]
    pub fn boxed(&mut self, slot: usize, ty: Ty, value: &[u8]) {
        let hash = self.merged.hash(value) ^ ty as u32;
        if let Some(first) = self.first_equal(hash, ty, value) {
            return self.store(slot, first);
        }
        self.entries += ID + value.len();
        let body = self.object(slot, ty, value.len() as u32);
        self.bytes[body..][..value.len()].copy_from_slice(value);
        self.merged.insert(hash, (body - ID) as u32);
    }

    /// Points `slot` at an earlier box that equals the record at `body`, and says whether there is one.
    pub fn merge(&mut self, slot: usize, body: usize, size: usize) -> bool {
        let (ty, content) = (self.type_at(body - ID), &self.bytes[body..body + size]);
        let hash = self.merged.hash(content) ^ ty as u32;
        let Some(first) = self.first_equal(hash, ty, content) else {
            self.merged.insert(hash, (body - ID) as u32);
            return false;
        };
        self.store(slot, first);
        (self.entries, self.bodies) = (self.entries - ID, self.bodies - size);
        if body + size == self.end as usize {
            self.bytes[body - ID..body + size].fill(0);
            self.end = (body - ID) as u32;
        }
        true
    }

    /// Objects of one type have one size, unless they are strings or collections.
    #[inline(always)]
    fn first_equal(&self, hash: u32, ty: Ty, content: &[u8]) -> Option<usize> {
        let is_equal = |object: u32| {
            self.type_at(object as usize) == ty
                && self.bytes[object as usize + ID..]
                    .get(..content.len())
                    .is_some_and(|own| same(own, content))
        };
        self.merged.find(hash, is_equal).map(|first| first as usize)
    }

    /// Points `slot` at the `Shared` of this number, which need not be written yet.
    pub fn point(&mut self, slot: usize, number: usize) {
        if self.pointers.len() <= number {
            self.pointers.resize(number + 1, (0, false));
        }
        match self.pointers[number].0 {
            0 => {
                self.pointers[number].0 = (self.object(slot, POINTER as Ty, ID as u32) - ID) as u32
            }
            pointer => self.store(slot, pointer as usize),
        }
    }

    /// The slot for the target of a `Shared` that was pointed at, unless that has been started.
    pub fn claim(&mut self, number: usize) -> Option<usize> {
        let (pointer, is_started) = &mut self.pointers[number];
        (!std::mem::replace(is_started, true)).then_some(*pointer as usize + ID)
    }
}
