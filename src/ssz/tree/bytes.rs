//! Takes a value's bytes apart into parts, and puts them together again.

use super::part::{Compound, Part};
use super::types::{Type, Types, VALID};
use crate::base::Stack;
use crate::base::prelude::*;
use crate::schema::Id;
use crate::ssz::class::{self, Bound, Class};
use crate::ssz::de::{Reader, Scope};
use crate::ssz::layout::{NodeLayout, OFFSET, PartsLayout, TOO_LONG};
use crate::ssz::merkle::Opened;
use crate::ssz::options::Settings;
use crate::{Error, Result};
use alloc::sync::Arc;

impl Types<'_> {
    /// Copies the valid value in `scope`. This fails only if `reader` must search for a fork's variant.
    pub fn build(self, reader: &mut Reader<'_, '_>, scope: Scope, id: Id) -> Result<Part> {
        let ty = self.of(id);
        if ty.is_flat(scope.len()) {
            return Ok(Part::Flat(reader.slice(scope).into()));
        }
        Stack::with_room(0, || self.compound(reader, scope, ty)).map(Part::Compound)
    }

    /// [`Types::build`] from the tree's own bytes.
    pub fn build_own(self, bytes: &[u8], id: Id) -> Part {
        let (mut reader, scope) = self.reader(bytes);
        self.build(&mut reader, scope, id).expect(VALID)
    }

    /// A part as a compound. A flat one is split into its own parts. Its type is not basic.
    pub fn open(self, part: &Part, ty: Type<'_>) -> Arc<Compound> {
        match part {
            Part::Compound(compound) => compound.clone(),
            Part::Flat(bytes) => {
                let (mut reader, scope) = self.reader(bytes);
                self.compound(&mut reader, scope, ty).expect(VALID)
            }
        }
    }

    /// The [length](crate::ssz::merkle::Outline) of a part whose type is not basic.
    pub fn len(self, part: &Part, ty: Type<'_>) -> usize {
        match part {
            Part::Compound(compound) => compound.len,
            Part::Flat(bytes) => {
                let (mut reader, scope) = self.reader(bytes);
                Opened::new(&mut reader, scope, ty.id).expect(VALID).len
            }
        }
    }

    /// [`Compound::get`], which copies no other field of a flat container.
    pub fn get(self, part: &Part, ty: Type<'_>, index: usize) -> Part {
        match part {
            Part::Compound(compound) => compound.get(ty, index),
            Part::Flat(_) if ty.leaf_size.is_some() => self.open(part, ty).get(ty, index),
            Part::Flat(bytes) => {
                let (mut reader, scope) = self.reader(bytes);
                let value = Opened::new(&mut reader, scope, ty.id).expect(VALID);
                self.build_leaf(&mut reader, &value, ty, index).expect(VALID)
            }
        }
    }

    fn compound(
        self,
        reader: &mut Reader<'_, '_>,
        scope: Scope,
        ty: Type<'_>,
    ) -> Result<Arc<Compound>> {
        let value = Opened::new(reader, scope, ty.id)?;
        let mut compound = Compound::new(value.len);
        if ty.leaf_size.is_some() {
            let bytes = reader.slice(value.scope);
            compound.write(ty, 0, bytes);
            if let Some(last) = bytes.last().filter(|_| value.marker != 0) {
                compound.write(ty, bytes.len() - 1, &[last ^ value.marker]);
            }
            return Ok(Arc::new(compound));
        }
        for leaf in 0..ty.outline.leaves(value.len) {
            compound.put(ty, leaf, self.build_leaf(reader, &value, ty, leaf)?);
        }
        Ok(Arc::new(compound))
    }

    /// Copies the part behind leaf number `leaf`. A leaf without a part gets an empty flat one.
    pub fn build_leaf<'r>(
        self,
        reader: &mut Reader<'r, '_>,
        value: &Opened<'r>,
        ty: Type<'_>,
        leaf: usize,
    ) -> Result<Part> {
        let Some((index, id)) = ty.leaf_node(value.len, leaf) else {
            return Ok(Part::Flat(Arc::default()));
        };
        let scope = value.part(reader, ty.id, index)?;
        self.build(reader, scope, id).map_err(|error| ty.node.in_part(index, error))
    }

    /// The encoding of a part under these settings.
    pub fn encode(self, part: &Part, id: Id, settings: &Settings) -> Result<Vec<u8>> {
        let (shapes, keep_fork_selectors) =
            (settings.shapes(&self.setup.schema)?, settings.keep_fork_selectors);
        let mut encoder = Encoder { types: self, shapes, keep_fork_selectors, output: Vec::new() };
        encoder.part(part, id)?;
        if encoder.output.len() as u64 >= TOO_LONG {
            return Err(Error::limit("the value has 4 GiB or more, which SSZ cannot hold"));
        }
        Ok(encoder.output)
    }
}

struct Encoder<'a> {
    types: Types<'a>,
    shapes: &'a [NodeLayout],
    keep_fork_selectors: bool,
    output: Vec<u8>,
}

impl Encoder<'_> {
    fn part(&mut self, part: &Part, id: Id) -> Result<()> {
        let ty = self.types.of(id);
        match part {
            Part::Flat(bytes) => self.output.extend_from_slice(bytes),
            Part::Compound(compound) if ty.leaf_size.is_some() => self.pages(compound, ty),
            Part::Compound(compound) => Stack::with_room(0, || self.parts(compound, ty))?,
        }
        Ok(())
    }

    fn pages(&mut self, compound: &Compound, ty: Type<'_>) {
        self.output.reserve(ty.paged_size(compound.len));
        compound.pages().for_each(|page| self.output.extend_from_slice(page.bytes()));
        if matches!(ty.outline.class, Class::Bits(Bound::AtMost(_) | Bound::Progressive(_))) {
            match (compound.len % 8, self.output.last_mut()) {
                (used @ 1.., Some(last)) => *last |= 1 << used,
                _ => self.output.push(1),
            }
        }
    }

    fn parts(&mut self, compound: &Compound, ty: Type<'_>) -> Result<()> {
        if ty.outline.is_choice() {
            self.selector(ty, compound.len)?;
        }
        let (layout, start) = (&self.shapes[ty.id].parts, self.output.len());
        let parts = compound.pages().flat_map(|page| page.parts()).enumerate();
        let mut linked = Vec::new();
        for (leaf, part) in parts {
            let Some((index, id)) = ty.leaf_node(compound.len, leaf) else { continue };
            let has_offset = match layout {
                PartsLayout::Fields(slots) => slots[index].size.is_none(),
                PartsLayout::Table => true,
                PartsLayout::None | PartsLayout::Inline(_) => false,
            };
            if has_offset {
                linked.push((self.output.len(), index, id, part));
                self.output.extend([0; OFFSET]);
            } else {
                self.part(part, id).map_err(|error| ty.node.in_part(index, error))?;
            }
        }
        for (slot, index, id, part) in linked {
            // An offset that overflows belongs to a value that is refused at the end.
            let offset = (self.output.len() - start) as u32;
            self.output[slot..slot + OFFSET].copy_from_slice(&offset.to_le_bytes());
            self.part(part, id).map_err(|error| ty.node.in_part(index, error))?;
        }
        Ok(())
    }

    fn selector(&mut self, ty: Type<'_>, index: usize) -> Result<()> {
        if ty.outline.class == Class::Union || self.keep_fork_selectors {
            self.output.extend(class::selectors(ty.node, index));
        } else if let Some(chosen) = self.shapes[ty.id].variant.filter(|&chosen| chosen != index) {
            let (found, chosen) = (&ty.node.parts[index].name, &ty.node.parts[chosen].name);
            return Err(Error::mismatch(format_args!(
                "the value is `{found}`, but `Options::variant` chose `{chosen}`"
            )));
        }
        Ok(())
    }
}
