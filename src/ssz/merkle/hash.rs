//! Hashes pairs of chunks, a layer at a time.

use crate::base::prelude::*;
use alloc::borrow::Cow;
use core::ops::Range;
use polywire_sha256::{ZERO_ROOTS, hash_pairs};

pub(in crate::ssz) type Chunk = [u8; 32];
pub(in crate::ssz) type HashPairs = fn(&[[u8; 64]], &mut [[u8; 32]]);

pub(in crate::ssz) const ZERO: Chunk = [0; 32];

/// A hash function, and the roots that it gives to empty trees. All hashing goes through here.
pub(in crate::ssz) struct PairHasher {
    hash: HashPairs,
    /// By depth. A list's limit is below 2^64, and so is a progressive one's length.
    empty_roots: Cow<'static, [Chunk]>,
}

impl PairHasher {
    pub const SHA256: Self = Self { hash: hash_pairs, empty_roots: Cow::Borrowed(&ZERO_ROOTS) };

    /// The caller's function, or else the built-in one.
    pub fn new(custom: Option<HashPairs>) -> Self {
        let Some(hash) = custom else { return Self::SHA256 };
        let mut hasher = Self { hash, ..Self::SHA256 };
        // With another function than SHA-256, the table would mix two hashes in one root.
        if hasher.pair(ZERO, ZERO) != ZERO_ROOTS[1] {
            let roots = core::iter::successors(Some(ZERO), |&root| Some(hasher.pair(root, root)));
            hasher.empty_roots = roots.take(ZERO_ROOTS.len()).collect();
        }
        hasher
    }

    pub fn empty(&self, depth: u32) -> Chunk {
        self.empty_roots[depth as usize]
    }

    pub fn pair(&self, left: Chunk, right: Chunk) -> Chunk {
        let mut parent = [ZERO];
        (self.hash)([left, right].as_flattened().as_chunks().0, &mut parent);
        parent[0]
    }

    /// Makes `parents` the hashes of the pairs of `children`.
    pub fn layer(&self, children: &[Chunk], parents: &mut Vec<Chunk>) {
        parents.resize(children.len() / 2, ZERO);
        if !parents.is_empty() {
            (self.hash)(children.as_flattened().as_chunks().0, parents);
        }
    }

    /// Takes several trees up through `levels` together, so that even their lone climbs past empty
    /// subtrees are hashed side by side. `nodes` has a layer of each, end to end, of these `widths`.
    pub fn climb(&self, nodes: &mut Vec<Chunk>, widths: &mut [usize], levels: Range<u32>) {
        let mut children = Vec::new();
        for level in levels {
            if widths.iter().all(|width| width % 2 == 0) {
                core::mem::swap(nodes, &mut children);
            } else {
                children.clear();
                children.reserve(nodes.len() + widths.len());
                let mut rest = &nodes[..];
                for &width in &*widths {
                    let (layer, others) = rest.split_at(width);
                    children.extend_from_slice(layer);
                    if width % 2 == 1 {
                        children.push(self.empty(level));
                    }
                    rest = others;
                }
            }
            self.layer(&children, nodes);
            widths.iter_mut().for_each(|width| *width = width.div_ceil(2));
        }
    }
}

/// At most 32 bytes as a chunk, filled up with zeros.
#[inline]
pub(in crate::ssz) fn padded(bytes: &[u8]) -> Chunk {
    let mut chunk = ZERO;
    fill(&mut chunk, bytes);
    chunk
}

/// Writes the start of a chunk in place. Copying a chunk from [`padded`] is slower, as that load
/// must wait for the two stores that made it.
#[inline(always)]
pub(super) fn fill(chunk: &mut Chunk, bytes: &[u8]) {
    // The common sizes get a copy of a constant length, which is no call.
    match bytes.len() {
        1 => chunk[0] = bytes[0],
        8 => chunk[..8].copy_from_slice(bytes),
        32 => chunk.copy_from_slice(bytes),
        len => chunk[..len].copy_from_slice(bytes),
    }
}
