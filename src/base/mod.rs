//! The pieces that know nothing of schemas or formats: errors, limits, numbers, and checked bytes.

pub(crate) mod append;
pub(crate) mod cursor;
pub(crate) mod error;
pub(crate) mod escape;
pub(crate) mod limits;
pub(crate) mod path;
pub(crate) mod plain;
mod platform;
#[cfg(any(feature = "icepack", feature = "astbin"))]
pub(crate) mod pool;
mod reference;
mod scalar;
mod stack;
mod type_map;
mod type_names;
pub(crate) mod word;

pub(crate) use platform::{HashMap, HashSet, LazyLock, Lock, OnceLock, prelude, unless_panic};
pub(crate) use reference::Reference;
pub(crate) use scalar::{Prim, Primitive, Scalar, for_each_prim};
pub(crate) use stack::Stack;
pub(crate) use type_map::{TypeList, TypeMap};
pub(crate) use type_names::{FixedBytes, TypeName};
