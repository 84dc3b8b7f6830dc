//! The scanner's fast path. It indexes definitions of the document dialect whose elements are all
//! of their declared types, and leaves any other, and every error, to the scanner. It pays because it
//! keeps no frames and tells no watch: a chunk has a definition for each option, sequence and variant.

use super::index::{Extent, Index, Start};
use crate::base::cursor::Cursor;
use crate::base::word::word_at;
use crate::onegui::shapes::{Declared, Element, Elements, Parts, Size};
use crate::onegui::tables::Code;
use crate::onegui::wire::read_ostr;

/// Values that nest deeper are left to the scanner, which does not recurse.
const MAX_DEPTH: u32 = 16;

/// A chunk that has no weak pointers.
pub(in crate::onegui) struct Plain<'a> {
    pub input: &'a [u8],
    pub elements: &'a Elements,
    /// The size of the data table.
    pub data: u32,
}

impl Plain<'_> {
    /// Indexes up to `most` definitions without a name, and gives their number.
    pub fn definitions(&self, index: &mut Index, offset: &mut usize, most: usize) -> usize {
        let mut at = *offset;
        let is_indexed = |_: &usize| {
            let is_nameless = self.input.get(at) == Some(&0);
            is_nameless && self.definition(index, at + 1).map(|end| at = end).is_some()
        };
        let done = (0..most).take_while(is_indexed).count();
        *offset = at;
        done
    }

    /// Indexes the definition whose type ref is at `at`, and gives its end.
    #[inline(always)]
    pub fn definition(&self, index: &mut Index, at: usize) -> Option<usize> {
        let number = word_at(self.input, at);
        let element = self.elements.types.get((number as usize).wrapping_sub(1))?;
        let (extent, is_pointer) =
            (index.extents.len(), element.class as u8 == Code::Pointer as u8);
        let end = self.value(index, Declared { number, size: element.size, is_pointer }, at + 4, 0);
        let Some(end) = end.filter(|&end| end <= self.input.len()) else {
            index.extents.truncate(extent);
            return None;
        };
        index.definitions.push(Start {
            offset: at + 4,
            shape: element.shape,
            extent: extent as u32,
        });
        Some(end)
    }

    /// Gives the end of a value, which may be past that of the input.
    #[inline(always)]
    fn value(&self, index: &mut Index, ty: Declared, at: usize, depth: u32) -> Option<usize> {
        match ty.size {
            Size::Fixed(_) if ty.is_pointer && word_at(self.input, at) > self.data => None,
            Size::Fixed(width) => Some(at + usize::from(width)),
            Size::String => match *self.input.get(at)? {
                len @ ..0x80 => Some(at + 1 + usize::from(len)),
                _ => self.long_string(at),
            },
            Size::Other => {
                self.compound(index, &self.elements.types[ty.number as usize - 1], at, depth)
            }
        }
    }

    #[inline(never)]
    fn long_string(&self, at: usize) -> Option<usize> {
        let mut cursor = Cursor::new(self.input, at);
        read_ostr(&mut cursor).ok().map(|_| cursor.offset())
    }

    #[inline(always)]
    fn element(&self, index: &mut Index, ty: Declared, at: usize, depth: u32) -> Option<usize> {
        // Past the end of the input the word is 0, which is no type's number.
        if word_at(self.input, at) == ty.number {
            self.value(index, ty, at + 4, depth + 1)
        } else {
            None
        }
    }

    fn compound(
        &self,
        index: &mut Index,
        of: &Element,
        mut at: usize,
        depth: u32,
    ) -> Option<usize> {
        let own = index.extents.len();
        if depth == MAX_DEPTH {
            return None;
        }
        index.extents.push(Extent::default());
        match of.parts {
            Parts::Fields(first, end) => {
                for &field in &self.elements.fields[first as usize..end as usize] {
                    at = self.element(index, field, at, depth)?;
                }
            }
            Parts::Items(item, fixed) => {
                let count = fixed.unwrap_or_else(|| word_at(self.input, at));
                if fixed.is_none() {
                    at = (count <= word_at(self.input, at + 4)).then_some(at + 8)?;
                }
                for _ in 0..count {
                    at = self.element(index, item, at, depth)?;
                }
            }
            Parts::None => return None,
        }
        let next = u32::try_from(index.extents.len()).ok()?;
        index.extents[own] = Extent { end: at, next, has_absent: false };
        Some(at)
    }
}
