//! Finds any node of a value's tree, by the path of bits that leads to it. True is to the right.

use super::{Chunk, Outline, PairHasher, ZERO};
use crate::base::prelude::*;
use crate::schema::Node;
use crate::{Error, Result};

/// The leaves of one value, which are hashed from its bytes or were kept.
pub(in crate::ssz) trait Leaves {
    /// The root of the perfect subtree that starts at `first`, which is a leaf that the value has.
    fn subtree(&mut self, first: usize, depth: u32) -> Result<Chunk>;

    /// A node of the part whose root is this leaf. `path` is not empty.
    fn below(&mut self, leaf: usize, path: &[bool]) -> Result<Chunk>;
}

/// The node at `path`, in a value of this type and length.
pub(in crate::ssz) fn node(
    hasher: &PairHasher,
    (node, outline, len): (&Node, Outline, usize),
    leaves: &mut dyn Leaves,
    mut path: &[bool],
) -> Result<Chunk> {
    let mut mixes: Vec<Chunk> =
        (0..).map_while(|earlier| outline.mix(node, len, earlier)).collect();
    while let Some((&right, below)) = path.split_first()
        && let Some(mix) = mixes.pop()
    {
        if right {
            return end(mix, below);
        }
        path = below;
    }
    let mut descent = Descent { hasher, leaves, count: outline.leaves(len) as u64 };
    let inner = match outline.depth {
        Some(depth) => descent.balanced(0, depth, path)?,
        None => descent.progressive(0, 0, path)?,
    };
    Ok(mixes.into_iter().fold(inner, |inner, mix| hasher.pair(inner, mix)))
}

/// A chunk that has no children, if the path ends there.
pub(in crate::ssz) fn end(chunk: Chunk, below: &[bool]) -> Result<Chunk> {
    if below.is_empty() {
        Ok(chunk)
    } else {
        Err(Error::mismatch("the value's tree has no node at this index"))
    }
}

struct Descent<'a> {
    hasher: &'a PairHasher,
    leaves: &'a mut dyn Leaves,
    count: u64,
}

impl Descent<'_> {
    /// A node of the chain whose first subtree starts at leaf `first`.
    fn progressive(&mut self, first: u64, depth: u32, path: &[bool]) -> Result<Chunk> {
        if first >= self.count {
            return end(ZERO, path);
        }
        let next = first + (1 << depth);
        match path.split_first() {
            None => {
                let left = self.balanced(first, depth, path)?;
                self.progressive(next, depth + 2, path).map(|right| self.hasher.pair(left, right))
            }
            Some((false, below)) => self.balanced(first, depth, below),
            Some((true, below)) => self.progressive(next, depth + 2, below),
        }
    }

    /// A node of the perfect subtree that starts at leaf `first`.
    fn balanced(&mut self, mut first: u64, mut depth: u32, mut path: &[bool]) -> Result<Chunk> {
        while depth > 0
            && let Some((&right, below)) = path.split_first()
        {
            depth -= 1;
            first += u64::from(right) << depth;
            path = below;
        }
        match path {
            _ if first >= self.count => end(self.hasher.empty(depth), path),
            [] => self.leaves.subtree(first as usize, depth),
            _ => self.leaves.below(first as usize, path),
        }
    }
}
