//! Roots and proofs. They are made from a value's bytes, so they need no second derive.

mod hash;
mod index;
mod paths;
mod proof;
mod tree;

pub use index::GeneralizedIndex;
pub use proof::{Multiproof, Proof};
pub(super) use tree::{Hasher, Outline};

type Chunk = [u8; 32];
