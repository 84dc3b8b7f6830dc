//! Hashes what is stale in a tree, and reads nodes from one in which nothing is.
//!
//! The stale branches of a level are taken together, so that scattered edits still fill a kernel.

use super::branch::{Branch, LEVELS, SLOTS, Slots};
use super::part::{Compound, LeafPosition, Part};
use super::types::{Type, Types, VALID};
use crate::Result;
use crate::base::Stack;
use crate::base::prelude::*;
use crate::schema::Id;
use crate::ssz::de::Scope;
use crate::ssz::merkle::descent::{self, Leaves};
use crate::ssz::merkle::{Chunk, Hasher, ZERO, threads};
use alloc::sync::Arc;

/// How many branches are hashed together. More would not stay in the cache.
const BATCH: usize = 64;

impl Types<'_> {
    /// The root of a part, in which nothing is stale afterwards.
    pub fn rehash(self, part: &mut Part, id: Id) -> Chunk {
        let compound = match part {
            Part::Compound(compound) if compound.root.is_none() => Arc::make_mut(compound),
            _ => return self.node(part, id, &[]).expect(VALID),
        };
        let (rehash, mut first) = (Rehash { types: self, ty: self.of(id), len: compound.len }, 0);
        for (number, subtree) in compound.subtrees.iter_mut().enumerate() {
            if subtree.top.stale != 0 {
                let (height, top) = (subtree.height(), Arc::make_mut(&mut subtree.top));
                let width = rehash.filled_slots(top).next_power_of_two();
                Stack::with_room(0, || {
                    rehash.branches(&mut [rehash.stale(top, first, width)], height)
                });
            }
            first += 1 << (2 * number);
        }
        *compound.root.insert(self.compound_node(compound, rehash.ty, &[]).expect(VALID))
    }

    /// The node that `path` leads to from the root of a part, in which nothing is stale.
    pub fn node(self, part: &Part, id: Id, path: &[bool]) -> Result<Chunk> {
        match part {
            Part::Flat(bytes) => {
                let (reader, scope) = self.reader(bytes);
                Hasher::new(&self.setup.schema, reader, self.pairs).node(scope, id, path)
            }
            Part::Compound(compound) => match compound.root {
                Some(root) if path.is_empty() => Ok(root),
                _ => Stack::with_room(0, || self.compound_node(compound, self.of(id), path)),
            },
        }
    }

    fn compound_node(self, compound: &Compound, ty: Type<'_>, path: &[bool]) -> Result<Chunk> {
        let mut leaves = KeptLeaves { types: self, ty, compound };
        descent::node(self.pairs, (ty.node, ty.outline, compound.len), &mut leaves, path)
    }

    /// Sets the root of each of these values of the node `id`.
    fn hash_flat(self, id: Id, values: &mut [Flat<'_>]) {
        let mut bytes = Vec::with_capacity(values.iter().map(|value| value.bytes.len()).sum());
        let gather = |value: &Flat<'_>| {
            bytes.extend_from_slice(value.bytes);
            Scope::new(bytes.len() - value.bytes.len(), bytes.len())
        };
        let scopes: Vec<Scope> = values.iter().map(gather).collect();
        let mut hasher = Hasher::new(&self.setup.schema, self.reader(&bytes).0, self.pairs);
        for (value, root) in values.iter_mut().zip(hasher.roots(&scopes, id).expect(VALID)) {
            *value.root = root;
        }
    }
}

/// A flat value that is to be hashed.
struct Flat<'b> {
    id: Id,
    bytes: &'b [u8],
    root: &'b mut Chunk,
}

/// A branch that is to be hashed, and the number of its first leaf.
struct Stale<'b> {
    branch: &'b mut Branch,
    first: usize,
}

/// The work on one compound.
#[derive(Clone, Copy)]
struct Rehash<'a> {
    types: Types<'a>,
    ty: Type<'a>,
    len: usize,
}

/// The numbers of the set bits.
fn ones(mut bits: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

impl Rehash<'_> {
    fn filled_slots(self, branch: &Branch) -> usize {
        match &branch.slots {
            Slots::Branches(branches) => branches.len(),
            Slots::Bytes(bytes) => bytes.len().div_ceil(self.ty.leaf_size.unwrap_or(1)),
            Slots::Parts(parts) => parts.len(),
        }
    }

    /// Lays out the nodes of a branch for `width` slots.
    fn stale(self, branch: &mut Branch, first: usize, width: usize) -> Stale<'_> {
        if branch.width != width {
            let is_packed = self.ty.outline.packed_bits.is_some() && branch.branches().is_empty();
            branch.nodes = vec![ZERO; if is_packed { width } else { 2 * width }];
            (branch.width, branch.stale) = (width, u32::MAX);
        }
        branch.stale &= u32::MAX >> (SLOTS - width);
        Stale { branch, first }
    }

    /// Hashes branches that are `height` above the pages.
    fn branches(self, batch: &mut [Stale<'_>], height: u32) {
        match height {
            0 if self.ty.outline.packed_bits.is_some() => {}
            0 => self.leaves(batch),
            _ => self.branches_below(batch, height),
        }
        // For each branch, a bit for each stale node of the level. `Branch::stale` is cleared only
        // at the end, so that the branch is hashed again if a caller's hash function panics.
        let mut stale_nodes: Vec<u32> = batch.iter().map(|it| it.branch.stale).collect();
        let (mut children, mut parents) = (Vec::new(), Vec::new());
        for level in 1..=LEVELS {
            children.clear();
            for (Stale { branch, .. }, bits) in batch.iter().zip(&mut stale_nodes) {
                let start = branch.width >> level;
                let below = if start == 0 { 0 } else { *bits };
                *bits = ones(below).fold(0, |bits, one| bits | 1 << (one / 2));
                for node in ones(*bits).map(|one| start + one) {
                    children.extend([branch.node(2 * node), branch.node(2 * node + 1)]);
                }
            }
            self.types.pairs.layer(&children, &mut parents);
            let mut parents = parents.iter();
            for (Stale { branch, .. }, &bits) in batch.iter_mut().zip(&stale_nodes) {
                for (one, parent) in ones(bits).zip(&mut parents) {
                    branch.nodes[(branch.width >> level) + one] = *parent;
                }
            }
        }
        batch.iter_mut().for_each(|stale| stale.branch.stale = 0);
    }

    /// Sets the roots of the stale slots, which hold branches.
    fn branches_below(self, batch: &mut [Stale<'_>], height: u32) {
        let mut below = Vec::new();
        for Stale { branch, first } in &mut *batch {
            let Branch { slots: Slots::Branches(children), stale, .. } = branch else { continue };
            for (slot, child) in children.iter_mut().enumerate() {
                if *stale >> slot & 1 == 1 && child.stale != 0 {
                    let first = *first + (slot << (LEVELS * height));
                    below.push(self.stale(Arc::make_mut(child), first, SLOTS));
                }
            }
        }
        let bytes = below.iter().map(|it| 32 * it.branch.stale.count_ones() as usize).sum();
        if threads::are_worthwhile(bytes) {
            threads::map(below.chunks_mut(BATCH).collect(), &|batch| {
                self.branches(batch, height - 1)
            });
        } else {
            below.chunks_mut(BATCH).for_each(|batch| self.branches(batch, height - 1));
        }
        let empty = self.types.pairs.empty(LEVELS * height);
        for Stale { branch, .. } in batch {
            for slot in ones(branch.stale) {
                let root = branch.branches().get(slot).map_or(empty, |child| child.node(1));
                branch.nodes[branch.width + slot] = root;
            }
        }
    }

    /// Sets the roots of the stale slots, which hold items or parts.
    fn leaves(self, batch: &mut [Stale<'_>]) {
        let mut flat = Vec::new();
        for Stale { branch, first } in batch {
            let filled = self.filled_slots(branch);
            let Branch { slots, stale, width, nodes } = &mut **branch;
            let is_stale = |slot: usize| *stale >> slot & 1 == 1;
            let (roots, unused) = nodes[*width..].split_at_mut(filled);
            unused.fill(ZERO);
            let node_of = |slot: usize| Some(self.ty.leaf_node(self.len, *first + slot)?.1);
            let roots = roots.iter_mut().enumerate();
            match (slots, self.ty.leaf_size) {
                (Slots::Bytes(bytes), Some(size)) => {
                    let items =
                        roots.zip(bytes.chunks(size)).filter(|((slot, _), _)| is_stale(*slot));
                    let id = self.ty.node.inner();
                    flat.extend(items.map(|((_, root), bytes)| Flat { id, bytes, root }));
                }
                (Slots::Parts(parts), _) => {
                    for ((slot, root), part) in
                        roots.zip(parts).filter(|((slot, _), _)| is_stale(*slot))
                    {
                        match (node_of(slot), part) {
                            (None, _) => *root = ZERO,
                            (Some(id), Part::Flat(bytes)) => flat.push(Flat { id, bytes, root }),
                            (Some(id), part) => *root = self.types.rehash(part, id),
                        }
                    }
                }
                _ => unreachable!("a page has the slots of its type"),
            }
        }
        for values in flat.chunk_by_mut(|a, b| a.id == b.id) {
            self.types.hash_flat(values[0].id, values);
        }
    }
}

struct KeptLeaves<'a> {
    types: Types<'a>,
    ty: Type<'a>,
    compound: &'a Compound,
}

impl Leaves for KeptLeaves<'_> {
    fn subtree(&mut self, first: usize, depth: u32) -> Result<Chunk> {
        let LeafPosition { subtree, page, slot, .. } = LeafPosition::of(self.ty, first);
        Ok(self.compound.subtrees[subtree].node(page * SLOTS + slot, depth, self.types.pairs))
    }

    fn below(&mut self, leaf: usize, path: &[bool]) -> Result<Chunk> {
        match self.ty.leaf_node(self.compound.len, leaf) {
            Some((_, id)) => self.types.node(&self.compound.get(self.ty, leaf), id, path),
            None => descent::end(ZERO, path),
        }
    }
}
