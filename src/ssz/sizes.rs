//! How many bytes a value has, and how many a value of its type can have.

use super::Options;
use super::class::{self, Bound, Class};
use super::layout::{NodeLayout, OFFSET, PartsLayout};
use crate::base::prelude::*;
use crate::schema::{Id, Node};
use crate::{Result, Schema};
use core::ops::RangeInclusive;
use serde::{Deserialize, Serialize};

/// The least and the most bytes. Sums stop at the largest number, which stands for no bound.
#[derive(Clone, Copy, PartialEq)]
struct Sizes {
    least: u64,
    most: u64,
}

impl Sizes {
    /// Of a node that is not worked out yet, and so is on a cycle.
    const UNKNOWN: Sizes = Sizes::exactly(u64::MAX);

    const fn exactly(size: u64) -> Sizes {
        Sizes { least: size, most: size }
    }

    fn plus(self, other: Sizes) -> Sizes {
        Sizes {
            least: self.least.saturating_add(other.least),
            most: self.most.saturating_add(other.most),
        }
    }

    fn or(self, other: Sizes) -> Sizes {
        Sizes { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    fn times(self, bound: Bound) -> Sizes {
        let least = if let Bound::Exactly(len) = bound { len } else { 0 };
        Sizes {
            least: self.least.saturating_mul(least),
            most: self.most.saturating_mul(bound.most().unwrap_or(u64::MAX)),
        }
    }

    fn of(node: &Node, shape: &NodeLayout, known: &[Sizes]) -> Sizes {
        const LINK: Sizes = Sizes::exactly(OFFSET as u64);
        if let Some(size) = shape.size {
            return Sizes::exactly(size as u64);
        }
        let parts = || node.parts.iter().map(|part| known[part.node]);
        match (shape.class, &shape.parts) {
            (Class::Bytes(bound), _) => Sizes::exactly(1).times(bound),
            (Class::Bits(bound), _) => {
                Sizes { least: 1, most: bound.most().map_or(u64::MAX, |bits| bits / 8 + 1) }
            }
            (Class::Items(bound), PartsLayout::Table) => {
                known[node.inner()].plus(LINK).times(bound)
            }
            (Class::Items(bound), _) => known[node.inner()].times(bound),
            (Class::Container, _) => {
                let linked = parts().zip(shape.fields()).filter(|(_, slot)| slot.size.is_none());
                linked.fold(Sizes::exactly(shape.head as u64), |sum, (field, _)| sum.plus(field))
            }
            (Class::Union, _) => {
                let option = |(index, content): (usize, Option<Id>)| {
                    let selectors = Sizes::exactly(class::selectors(node, index).count() as u64);
                    content.map_or(selectors, |id| selectors.plus(known[id]))
                };
                let options = class::options(node).enumerate().map(option);
                options.reduce(Sizes::or).unwrap_or(Sizes::UNKNOWN)
            }
            _ => match shape.variant {
                Some(index) => known[node.parts[index].node],
                None => parts().reduce(Sizes::or).unwrap_or(Sizes::UNKNOWN),
            },
        }
    }
}

fn bounds(schema: &Schema, shapes: &[NodeLayout]) -> RangeInclusive<u64> {
    let mut known = vec![Sizes::UNKNOWN; shapes.len()];
    // Parts come before their holders, so only a recursive type changes after the first round.
    let mut has_changed = true;
    while core::mem::take(&mut has_changed) {
        for &id in schema.order() {
            let sizes = Sizes::of(&schema.nodes()[id], &shapes[id], &known);
            has_changed |= core::mem::replace(&mut known[id], sizes) != sizes;
        }
    }
    known[Schema::ROOT].least..=known[Schema::ROOT].most
}

impl Options {
    /// [`size_bounds`], with these options.
    ///
    /// # Errors
    ///
    /// As for [`size_bounds`].
    pub fn size_bounds<'de, T: Deserialize<'de>>(&self) -> Result<RangeInclusive<u64>> {
        let schema = self.0.schema_of::<T>()?;
        Ok(bounds(schema, self.0.settings.shapes(schema)?))
    }

    /// [`encoded_len`], with these options.
    ///
    /// # Errors
    ///
    /// As for [`encoded_len`].
    pub fn encoded_len<'de, T: Serialize + Deserialize<'de>>(&self, value: &T) -> Result<usize> {
        match self.0.settings.shapes(self.0.schema_of::<T>()?)?[Schema::ROOT].size {
            Some(size) => Ok(size),
            None => self.to_bytes(value).map(|bytes| bytes.len()),
        }
    }
}

/// The least and the most bytes that a `T` can have. Ethereum's peers check a message's length
/// against these before they decompress it.
///
/// The range ends at `u64::MAX` if the type sets no bound, as a `Vec` does not. It goes by the type
/// alone, although no value has 4 GiB or more.
///
/// ```
/// use polywire::ssz::{self, List};
///
/// assert_eq!(ssz::size_bounds::<(u16, List<u64, 3>)>()?, 6..=30);
/// assert_eq!(ssz::size_bounds::<Vec<u64>>()?, 0..=u64::MAX);
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If `T` is no legal SSZ type.
pub fn size_bounds<'de, T: Deserialize<'de>>() -> Result<RangeInclusive<u64>> {
    Options::new().size_bounds::<T>()
}

/// The number of bytes that [`to_bytes`](super::to_bytes) gives. Unless the type has a fixed size
/// this encodes the value, so if you need the bytes too, take their length.
///
/// ```
/// assert_eq!(polywire::ssz::encoded_len(&(7_u16, vec![1_u64, 2]))?, 22);
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// As for [`size_bounds`], and if a value of variable size cannot be written.
pub fn encoded_len<'de, T: Serialize + Deserialize<'de>>(value: &T) -> Result<usize> {
    Options::new().encoded_len(value)
}
