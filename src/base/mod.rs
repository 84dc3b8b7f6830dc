//! The pieces that know nothing of schemas or formats: errors, limits, numbers, and checked bytes.

pub(crate) mod cursor;
pub(crate) mod error;
pub(crate) mod escape;
pub(crate) mod limits;
#[cfg(any(feature = "icepack", feature = "astbin"))]
pub(crate) mod pool;
mod scalar;
mod stack;
pub(crate) mod word;

pub(crate) use scalar::{Prim, Primitive, Scalar, for_each_prim};
pub(crate) use stack::Stack;
