//! Single proofs and multiproofs, and their verifiers.

use super::paths::Paths;
use super::{Chunk, GeneralizedIndex, PairHasher};
use crate::base::prelude::*;
use crate::{Error, Result};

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
    ///
    /// # Errors
    ///
    /// If the proof leads to another root, or the branch is not as long as the index is deep.
    pub fn verify(&self, root: &[u8; 32]) -> Result<()> {
        check_root(self.root()?, root)
    }

    /// The root that the proof leads to. A proof from elsewhere shows nothing until you
    /// [`verify`](Proof::verify) it against a root that you trust.
    ///
    /// # Errors
    ///
    /// If the branch is not as long as the index is deep.
    pub fn root(&self) -> Result<[u8; 32]> {
        check_count("siblings", self.branch().len(), self.index().depth())?;
        let steps = self.index().0.iter().rev().zip(self.branch());
        Ok(steps.fold(self.leaf(), |node, (&right, &sibling)| match right {
            true => pair(sibling, node),
            false => pair(node, sibling),
        }))
    }

    /// Continues this proof with one whose leaf is its root. So a field of a state is proved against
    /// the root of a block, which is what a contract has by EIP-4788.
    ///
    /// ```
    /// use polywire::ssz;
    ///
    /// let state = (9_u64, 32_u64);
    /// let header = (9_u64, ssz::hash_tree_root(&state)?);
    /// let proof = ssz::prove(&state, "1")?.join(&ssz::prove(&header, "1")?)?;
    /// assert_eq!(proof.leaf()[0], 32);
    /// proof.verify(&ssz::hash_tree_root(&header)?)?;
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If either proof is malformed, or this one does not lead to the leaf of `outer`.
    pub fn join(&self, outer: &Proof) -> Result<Proof> {
        check_count("siblings", outer.branch().len(), outer.index().depth())?;
        if self.root()? != outer.leaf() {
            return Err(Error::mismatch("the proof does not lead to the leaf of the outer one"));
        }
        let index = GeneralizedIndex([&outer.index().0[..], &self.index().0].concat());
        Ok(Proof::new(index, self.leaf(), [self.branch(), outer.branch()].concat()))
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
        let paths = Paths::new(&indices)?;
        let leaves = indices.iter().map(|index| node(&index.0)).collect::<Result<Vec<Chunk>>>()?;
        let (mut helpers, mut bits) = (Vec::new(), Vec::new());
        let helper = |on_path: &[bool]| {
            on_path.clone_into(&mut bits);
            bits[on_path.len() - 1] ^= true;
            node(&bits).map(|chunk| helpers.push(chunk))
        };
        paths.climb(|_| (), helper, |(), ()| ())?;
        Ok(Multiproof { indices, leaves, helpers })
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
    /// # Errors
    ///
    /// If the proof leads to another root, or has too many or too few leaves or helpers. Also if it
    /// has no index, one index twice, or an index above another: some leaf would go unchecked.
    pub fn verify(&self, root: &[u8; 32]) -> Result<()> {
        check_root(self.root()?, root)
    }

    /// The root that the proof leads to. For a proof that you made, that is the value's root, and
    /// saves hashing the value again. A proof from elsewhere shows nothing until you
    /// [`verify`](Multiproof::verify) it against a root that you trust.
    ///
    /// # Errors
    ///
    /// If [`verify`](Multiproof::verify) would refuse the proof for any root.
    pub fn root(&self) -> Result<[u8; 32]> {
        check_count("leaves", self.leaves.len(), self.indices.len())?;
        let nodes = self.leaves.len() + self.helpers.len();
        if let Some(index) = self.indices.iter().find(|index| index.depth() >= nodes) {
            return Err(Error::mismatch(format_args!(
                "the proof has too few nodes for a depth of {}",
                index.depth()
            )));
        }
        let paths = Paths::new(&self.indices)?;
        // The helpers are counted first, so that the hashing is bounded by the size of the proof.
        check_count("helpers", self.helpers.len(), paths.count_helpers())?;
        let mut helpers = self.helpers.iter();
        let helper = |_: &[bool]| Ok(*helpers.next().expect("the helpers were counted"));
        paths.climb(|position| self.leaves[position], helper, pair)
    }
}

fn pair(left: Chunk, right: Chunk) -> Chunk {
    PairHasher::SHA256.pair(left, right)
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
