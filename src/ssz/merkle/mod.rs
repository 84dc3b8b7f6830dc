//! Roots and proofs. They are made from a value's bytes, so they need no second derive.

pub(super) mod descent;
mod hash;
mod hasher;
mod index;
mod outline;
mod paths;
mod proof;
mod serialized;
pub(super) mod threads;

pub(super) use hash::{Chunk, HashPairs, PairHasher, ZERO, padded};
pub(super) use hasher::Hasher;
pub use index::GeneralizedIndex;
pub(super) use outline::{Opened, Outline, field_leaf, holds_fork, leaf_node};
pub use proof::{Multiproof, Proof};
