//! Where each definition starts and each compound ends. Values carry no lengths, so this is what
//! lets the serde reader follow a pointer, or pass over a field, in one step.

use super::Chunk;
use super::scan::{Found, Watch};
use super::skim::Plain;
use crate::Result;
use crate::onegui::shapes::ShapeId;
use crate::onegui::wire::narrow;

#[derive(Default)]
pub(in crate::onegui) struct Index {
    pub definitions: Vec<Start>,
    /// One per compound, outer before inner. Raw ones of the image dialect have none.
    pub extents: Vec<Extent>,
}

#[derive(Clone, Copy)]
pub(in crate::onegui) struct Start {
    pub offset: usize,
    pub shape: ShapeId,
    /// The first extent that starts here or later.
    pub extent: u32,
}

/// Where an Object or an array ends.
#[derive(Clone, Copy, Default)]
pub(in crate::onegui) struct Extent {
    pub end: usize,
    /// The first extent after those inside this one.
    pub next: u32,
    pub has_absent: bool,
}

impl Index {
    /// With room for `count` definitions, and for the compounds that so many tend to have.
    #[inline]
    pub fn with_capacity(count: usize) -> Self {
        Index { definitions: Vec::with_capacity(count), extents: Vec::with_capacity(2 * count) }
    }
}

impl Watch for Index {
    const THOROUGH: bool = false;

    fn expect(&mut self, count: usize) {
        *self = Index::with_capacity(count);
    }

    fn skim(&mut self, plain: Plain<'_>, offset: &mut usize, most: usize) -> usize {
        plain.definitions(self, offset, most)
    }

    #[inline]
    fn definition(&mut self, _number: usize, _name: &str, found: Found<'_>) {
        let extent = self.extents.len() as u32;
        self.definitions.push(Start { offset: found.bytes.end, shape: found.shape, extent });
    }

    #[inline]
    fn enter(&mut self, _found: Found<'_>) -> Result<usize> {
        self.extents.push(Extent::default());
        narrow(self.extents.len(), "objects and arrays in a chunk")?;
        Ok(self.extents.len() - 1)
    }

    fn absent(&mut self, token: usize) {
        self.extents[token].has_absent = true;
    }

    #[inline]
    fn leave(&mut self, _chunk: &Chunk<'_>, token: usize, end: usize) {
        let next = self.extents.len() as u32;
        let extent = &mut self.extents[token];
        (extent.end, extent.next) = (end, next);
    }
}
