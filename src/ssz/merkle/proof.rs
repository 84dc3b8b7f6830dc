//! Single proofs and multiproofs, and their verifiers.

use super::hash::pair;
use super::{Chunk, GeneralizedIndex};
use crate::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};

/// A leaf, its place, and the siblings on its way to a root.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof(Multiproof);

impl Proof {
    /// A proof that was made elsewhere. The branch starts at the leaf.
    ///
    /// Take the index from your own type, with [`generalized_index`](crate::ssz::generalized_index):
    /// a proof says only that the leaf is at the index that it is given.
    pub fn new(index: GeneralizedIndex, leaf: [u8; 32], branch: Vec<[u8; 32]>) -> Self {
        Proof(Multiproof::new(vec![index], vec![leaf], branch))
    }

    pub(in crate::ssz) fn of(single: Multiproof) -> Self {
        Proof(single)
    }

    /// Where the leaf is.
    pub fn index(&self) -> &GeneralizedIndex {
        &self.0.indices[0]
    }

    /// The root of the proved value, or the chunk that it shares with its neighbours.
    pub fn leaf(&self) -> [u8; 32] {
        self.0.leaves[0]
    }

    /// The siblings, from the leaf upwards.
    pub fn branch(&self) -> &[[u8; 32]] {
        &self.0.helpers
    }

    /// Succeeds if the leaf is at the index, in the tree of `root`.
    pub fn verify(&self, root: &[u8; 32]) -> Result<()> {
        check_count("siblings", self.branch().len(), self.index().depth())?;
        let steps = self.index().0.iter().rev().zip(self.branch());
        let found =
            steps.fold(
                self.leaf(),
                |node, (&right, &sibling)| {
                    if right { pair(sibling, node) } else { pair(node, sibling) }
                },
            );
        check_root(found, root)
    }
}

/// Several leaves of one tree, and the fewest other nodes that lead from them to the root.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Multiproof {
    indices: Vec<GeneralizedIndex>,
    leaves: Vec<Chunk>,
    helpers: Vec<Chunk>,
}

impl Multiproof {
    /// A proof that was made elsewhere. There is one leaf per index, and the helpers are in the
    /// order of decreasing index.
    pub fn new(
        indices: Vec<GeneralizedIndex>,
        leaves: Vec<[u8; 32]>,
        helpers: Vec<[u8; 32]>,
    ) -> Self {
        Multiproof { indices, leaves, helpers }
    }

    /// Makes the proof from a tree, of which `node` gives any node.
    pub(in crate::ssz) fn make(
        indices: Vec<GeneralizedIndex>,
        mut node: impl FnMut(&[bool]) -> Result<Chunk>,
    ) -> Result<Self> {
        let helpers = helper_indices(&indices)?;
        let mut nodes = |indices: &[GeneralizedIndex]| {
            indices.iter().map(|index| node(&index.0)).collect::<Result<Vec<Chunk>>>()
        };
        Ok(Multiproof { leaves: nodes(&indices)?, helpers: nodes(&helpers)?, indices })
    }

    /// Where the leaves are.
    pub fn indices(&self) -> &[GeneralizedIndex] {
        &self.indices
    }

    /// One for each index.
    pub fn leaves(&self) -> &[[u8; 32]] {
        &self.leaves
    }

    /// The other nodes, by decreasing index.
    pub fn helpers(&self) -> &[[u8; 32]] {
        &self.helpers
    }

    /// Succeeds if every leaf is at its index, in the tree of `root`.
    ///
    /// A proof without an index, with one index twice, or with an index above another is refused:
    /// some leaf of it would go unchecked.
    pub fn verify(&self, root: &[u8; 32]) -> Result<()> {
        check_count("leaves", self.leaves.len(), self.indices.len())?;
        // This bounds the work by the size of the proof, whatever the indices are.
        if let Some(index) = self
            .indices
            .iter()
            .find(|index| index.depth() >= self.leaves.len() + self.helpers.len())
        {
            return Err(Error::mismatch(format_args!(
                "the proof has too few nodes for a depth of {}",
                index.depth()
            )));
        }
        let helpers = helper_indices(&self.indices)?;
        check_count("helpers", self.helpers.len(), helpers.len())?;
        let indices = self.indices.iter().cloned().chain(helpers);
        let mut nodes: BTreeMap<GeneralizedIndex, Chunk> =
            indices.zip(self.leaves.iter().chain(&self.helpers).copied()).collect();
        // The largest index is a right child, and the next its sibling.
        while let Some((index, right)) = nodes.pop_last() {
            match (index.parent(), nodes.pop_last()) {
                (Some(parent), Some((_, left))) => drop(nodes.insert(parent, pair(left, right))),
                _ => return check_root(right, root),
            }
        }
        unreachable!("a proof has at least one index")
    }
}

/// The siblings of the paths to `indices` that are on none of the paths, by decreasing index.
fn helper_indices(indices: &[GeneralizedIndex]) -> Result<Vec<GeneralizedIndex>> {
    let mut on_paths: BTreeSet<GeneralizedIndex> = BTreeSet::new();
    for index in indices {
        let mut above = index.parent();
        while let Some(node) = above.filter(|node| !on_paths.contains(node)) {
            above = node.parent();
            on_paths.insert(node);
        }
    }
    if let Some(index) = indices.iter().find(|index| !on_paths.insert((*index).clone())) {
        return Err(Error::mismatch(format_args!(
            "the index {index} comes twice, or is above another"
        )));
    }
    if on_paths.is_empty() {
        return Err(Error::mismatch("a proof needs at least one index"));
    }
    let mut helpers: Vec<GeneralizedIndex> = on_paths
        .iter()
        .map(GeneralizedIndex::sibling)
        .filter(|sibling| !on_paths.contains(sibling))
        .collect();
    helpers.sort_unstable_by(|a, b| b.cmp(a));
    Ok(helpers)
}

fn check_count(what: &str, found: usize, needed: usize) -> Result<()> {
    if found == needed {
        Ok(())
    } else {
        Err(Error::mismatch(format_args!("the proof has {found} {what}, and needs {needed}")))
    }
}

fn check_root(found: Chunk, root: &Chunk) -> Result<()> {
    if found == *root {
        Ok(())
    } else {
        Err(Error::mismatch("the proof does not lead to the root"))
    }
}
