//! Works out the size of every node's head, and refuses the types that have none.
//!
//! A head on a cycle takes at least the four bytes of an offset. So an enum around it has the same
//! size in both forms, and a size belongs to a node, not to one of its uses.

use super::recursion::{Recursion, is_enum, is_tuple};
use crate::base::prelude::*;
use crate::schema::{Id, Kind, Node, post_order};

/// The size of an offset, and the most that an enum holds inline.
pub(super) const OFFSET: usize = 4;
/// The head of an array or a text: an offset and a count.
pub(super) const ARRAY_HEAD: usize = 8;

/// An offset must reach past a head, and a buffer must hold one, on 32-bit targets too.
const LARGEST_HEAD: usize = i32::MAX as usize;
/// The most values of no size in one head. A few lines of definitions can describe 2^100 empty
/// tuples, and the input's size would not bound the time to read them.
const MAX_EMPTY_VALUES: usize = 1 << 16;

#[derive(Clone, Copy, Default)]
pub(super) struct Head {
    pub size: usize,
    /// How many values of no size it holds.
    pub empty: usize,
    /// Whether it can hold an offset.
    pub points: bool,
}

/// A node that Lutra cannot lay out, and why.
pub(super) struct Unfit {
    pub id: Id,
    pub reason: String,
}

/// Whole bytes, enough for the position of the last variant.
pub(super) fn tag_size(node: &Node) -> usize {
    let last = match node.kind {
        Kind::Option | Kind::Weak => 1,
        _ => node.parts.len().saturating_sub(1),
    };
    (usize::BITS - last.leading_zeros()).div_ceil(8) as usize
}

pub(super) fn heads(nodes: &[Node], recursion: &Recursion<'_>) -> Result<Vec<Head>, Unfit> {
    let unfit = |id: Id, problem: &str| {
        let name = match nodes[id].label() {
            "" => nodes[id].describe(),
            label => format!("`{label}`"),
        };
        Unfit { id, reason: format!("{name} {problem}") }
    };
    let mut heads = vec![Head::default(); nodes.len()];
    let looks_inside =
        |id: Id| is_tuple(&nodes[id]) || is_enum(&nodes[id]) && !recursion.forces_pointer(id);
    let mut done = vec![false; nodes.len()];
    for id in post_order(nodes, |id, _| looks_inside(id)) {
        let node = &nodes[id];
        if let Some(part) = node.parts.iter().find(|part| looks_inside(id) && !done[part.node]) {
            let problem = "has infinite size: it holds itself outside any enum or array";
            return Err(unfit(part.node, problem));
        }
        (heads[id], done[id]) = (head(node, recursion.forces_pointer(id), &heads), true);
        if heads[id].size > LARGEST_HEAD {
            return Err(unfit(id, "has a head of 2 GiB or more"));
        }
        if heads[id].empty > MAX_EMPTY_VALUES {
            return Err(unfit(
                id,
                &format!("holds more than {MAX_EMPTY_VALUES} values of no size"),
            ));
        }
    }
    Ok(heads)
}

fn head(node: &Node, forced: bool, heads: &[Head]) -> Head {
    let parts = node.parts.iter().map(|part| heads[part.node]);
    let head = match node.kind {
        Kind::Unit => Head::default(),
        Kind::Prim(prim) => Head { size: prim.width(), ..Head::default() },
        Kind::String | Kind::Bytes | Kind::Seq | Kind::Map => {
            Head { size: ARRAY_HEAD, empty: 0, points: true }
        }
        Kind::Array(len) => {
            let Head { size, empty, points } = heads[node.inner()];
            Head { size: size.saturating_mul(len), empty: empty.saturating_mul(len), points }
        }
        Kind::Tuple | Kind::Struct | Kind::Shared => {
            parts.fold(Head::default(), |sum, part| sum.join(part, usize::saturating_add))
        }
        Kind::Option | Kind::Weak | Kind::Enum | Kind::Dynamic => {
            let mut slot = parts.fold(Head::default(), |most, part| most.join(part, usize::max));
            if forced || slot.size > OFFSET {
                slot = Head { size: OFFSET, empty: 0, points: true };
            }
            Head { size: tag_size(node) + slot.size, ..slot }
        }
    };
    Head { empty: head.empty.max((head.size == 0).into()), ..head }
}

impl Head {
    fn join(self, other: Head, join: fn(usize, usize) -> usize) -> Head {
        Head {
            size: join(self.size, other.size),
            empty: join(self.empty, other.empty),
            points: self.points || other.points,
        }
    }
}
