//! The paths from a multiproof's indices to the root. A path has as many nodes as its index has
//! bits, so no node is stored: each is a prefix of one of the indices.

use super::GeneralizedIndex;
use crate::base::prelude::*;
use crate::{Error, Result};

pub(super) struct Paths<'a> {
    /// From left to right in the tree.
    leaves: Vec<Leaf<'a>>,
}

struct Leaf<'a> {
    bits: &'a [bool],
    /// Its place among the indices as they were given.
    position: usize,
    /// The depth at which its path splits from that of the leaf to its left. 0 for the first leaf.
    split_depth: usize,
}

impl<'a> Paths<'a> {
    /// Refuses indices of which some leaf would go unchecked.
    pub fn new(indices: &'a [GeneralizedIndex]) -> Result<Self> {
        if indices.is_empty() {
            return Err(Error::mismatch("a proof needs at least one index"));
        }
        let leaf = |(position, index): (usize, &'a GeneralizedIndex)| Leaf {
            bits: &index.0,
            position,
            split_depth: 0,
        };
        let mut leaves: Vec<Leaf<'a>> = indices.iter().enumerate().map(leaf).collect();
        leaves.sort_unstable_by_key(|leaf| (leaf.bits, leaf.position));
        for right in 1..leaves.len() {
            let left = &leaves[right - 1];
            let shared =
                left.bits.iter().zip(leaves[right].bits).take_while(|(a, b)| a == b).count();
            // In this order, a node comes directly before the first of those below it.
            if shared == left.bits.len() {
                let index = &indices[left.position];
                return Err(Error::mismatch(format_args!(
                    "the index {index} comes twice, or is above another"
                )));
            }
            leaves[right].split_depth = shared + 1;
        }
        Ok(Paths { leaves })
    }

    /// Each node on a path needs a helper, but for the root and the two children of each split.
    pub fn count_helpers(&self) -> usize {
        let own_nodes = |leaf: &Leaf<'_>| leaf.bits.len() - leaf.split_depth.saturating_sub(1);
        self.leaves.iter().map(own_nodes).sum::<usize>() - 2 * (self.leaves.len() - 1)
    }

    /// Works out the root, level by level from the deepest.
    ///
    /// `leaf` gives the value of an index by its position. `helper` is called in the order of
    /// decreasing index, with the path of the node whose sibling it must give.
    pub fn climb<T: Copy>(
        &self,
        leaf: impl Fn(usize) -> T,
        mut helper: impl FnMut(&[bool]) -> Result<T>,
        pair: impl Fn(T, T) -> T,
    ) -> Result<T> {
        let mut waiting: Vec<usize> = (0..self.leaves.len()).collect();
        waiting.sort_by_key(|&rank| self.leaves[rank].bits.len());
        let mut depth = waiting.last().map_or(0, |&rank| self.leaves[rank].bits.len());
        // The nodes at `depth` from right to left, each with the rank of its leftmost leaf.
        let (mut level, mut above) = (Vec::new(), Vec::new());
        loop {
            let climbed = level.len();
            while let Some(rank) = waiting.pop_if(|rank| self.leaves[*rank].bits.len() == depth) {
                level.push((rank, leaf(self.leaves[rank].position)));
            }
            if level.len() > climbed {
                level.sort_by_key(|(rank, _)| core::cmp::Reverse(*rank));
            }
            if depth == 0 {
                return Ok(level[0].1);
            }
            let mut nodes = level.drain(..);
            while let Some((rank, node)) = nodes.next() {
                let Leaf { bits, split_depth, .. } = self.leaves[rank];
                above.push(if split_depth == depth {
                    let (left_rank, left) = nodes.next().expect("a fork has a left child");
                    (left_rank, pair(left, node))
                } else {
                    let sibling = helper(&bits[..depth])?;
                    (rank, if bits[depth - 1] { pair(sibling, node) } else { pair(node, sibling) })
                });
            }
            drop(nodes);
            core::mem::swap(&mut level, &mut above);
            depth -= 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    /// The specification's `get_helper_indices`.
    fn helpers_of(indices: &[u64]) -> Vec<u64> {
        let up = |&index: &u64| {
            std::iter::successors(Some(index), |node| Some(node / 2).filter(|&n| n > 0))
        };
        let on_paths: BTreeSet<u64> = indices.iter().flat_map(up).collect();
        let siblings = on_paths.iter().filter(|&&node| node > 1).map(|node| node ^ 1);
        siblings
            .filter(|node| !on_paths.contains(node))
            .collect::<BTreeSet<_>>()
            .into_iter()
            .rev()
            .collect()
    }

    #[test]
    fn every_set_of_nodes_of_a_small_tree_has_the_helpers_of_the_specification() {
        for set in 1_u32..1 << 15 {
            let numbers: Vec<u64> = (1..16).filter(|node| set >> (node - 1) & 1 == 1).collect();
            let indices: Vec<GeneralizedIndex> =
                numbers.iter().map(|&number| number.try_into().unwrap()).collect();
            let nests = numbers.iter().any(|low| (1..4).any(|up| numbers.contains(&(low >> up))));
            let paths = Paths::new(&indices);
            assert_eq!(paths.is_err(), nests, "{numbers:?}");
            let Ok(paths) = paths else { continue };
            let mut helpers = Vec::new();
            let helper = |bits: &[bool]| {
                let sibling = bits.iter().fold(1, |node, &bit| node << 1 | u64::from(bit)) ^ 1;
                helpers.push(sibling);
                Ok(sibling)
            };
            let parent = |left: u64, right: u64| {
                assert_eq!((left % 2, left + 1), (0, right), "{numbers:?}");
                left / 2
            };
            assert_eq!(paths.climb(|position| numbers[position], helper, parent).unwrap(), 1);
            assert_eq!((paths.count_helpers(), &helpers), (helpers.len(), &helpers_of(&numbers)));
        }
    }
}
