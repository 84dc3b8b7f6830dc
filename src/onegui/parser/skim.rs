//! The scanner's fast path. It indexes definitions of the document dialect whose elements are all
//! of their declared types, and leaves any other, and every error, to the scanner. It pays because it
//! keeps no frames and tells no watch: a chunk has a definition for each option, sequence and variant.

use super::index::{Extent, Index, Start};
use crate::base::cursor::Cursor;
use crate::onegui::shapes::{Linked, Shape, ShapeId, Shapes};
use crate::onegui::tables::Code;
use crate::onegui::wire::read_ostr;

/// Values that nest deeper are left to the scanner, which does not recurse.
const DEEPEST: u32 = 16;

/// A chunk that has no weak pointers.
pub(in crate::onegui) struct Plain<'a> {
    pub input: &'a [u8],
    pub shapes: &'a Shapes,
    pub linked: Linked,
    /// The size of the data table.
    pub data: u32,
}

impl Plain<'_> {
    pub fn definitions(&self, index: &mut Index, offset: &mut usize, most: usize) -> usize {
        for done in 0..most {
            let extents = index.extents.len();
            let Some(end) = self.definition(index, *offset) else {
                index.extents.truncate(extents);
                return done;
            };
            *offset = end;
        }
        most
    }

    #[inline(always)]
    fn definition(&self, index: &mut Index, at: usize) -> Option<usize> {
        let number = self.word(at + 1).filter(|number| number.wrapping_sub(1) < self.linked.len)?;
        if self.input[at] != 0 {
            return None;
        }
        let (shape, extent) = (self.linked.numbered(number), index.extents.len() as u32);
        let end = self.value(index, &self.shapes[shape], at + 5, 0)?;
        (end <= self.input.len()).then(|| {
            index.definitions.push(Start { offset: at + 5, shape, extent });
            end
        })
    }

    #[inline(always)]
    fn word(&self, at: usize) -> Option<u32> {
        Some(u32::from_le_bytes(*self.input.get(at..at + 4)?.first_chunk()?))
    }

    /// Gives the end of a value, which may be past that of the input.
    #[inline(always)]
    fn value(&self, index: &mut Index, shape: &Shape, at: usize, depth: u32) -> Option<usize> {
        match shape.width {
            Some(_) if shape.code == Code::Pointer && self.word(at)? > self.data => None,
            Some(width) => Some(at + usize::from(width)),
            None if shape.code == Code::String => {
                let mut cursor = Cursor::new(self.input, at);
                read_ostr(&mut cursor).ok().map(|_| cursor.offset())
            }
            None => self.compound(index, shape, at, depth),
        }
    }

    #[inline(always)]
    fn element(
        &self,
        index: &mut Index,
        declared: ShapeId,
        at: usize,
        depth: u32,
    ) -> Option<usize> {
        if !self.linked.has(self.word(at)?, declared) {
            return None;
        }
        self.value(index, &self.shapes[declared], at + 4, depth + 1)
    }

    fn compound(
        &self,
        index: &mut Index,
        shape: &Shape,
        mut at: usize,
        depth: u32,
    ) -> Option<usize> {
        let own = index.extents.len();
        if depth == DEEPEST {
            return None;
        }
        index.extents.push(Extent::default());
        if shape.code == Code::Object {
            for member in self.shapes.members(shape) {
                at = self.element(index, member.shape, at, depth)?;
            }
        } else {
            let mut count = shape.code.is_array().then_some(shape.count)?;
            if shape.code == Code::DynamicArray {
                let capacity = self.word(at + 4)?;
                count = self.word(at).filter(|&count| count <= capacity)?;
                at += 8;
            }
            for _ in 0..count {
                at = self.element(index, shape.inner(), at, depth)?;
            }
        }
        let next = u32::try_from(index.extents.len()).ok()?;
        index.extents[own] = Extent { end: at, next, has_absent: false };
        Some(at)
    }
}
