//! `Shared` and `Weak`, and how their identity passes through serde. It passes in thread-locals,
//! so they need `std`.

#[cfg(not(feature = "std"))]
mod absent;
#[cfg(feature = "std")]
mod by_identity;
pub(crate) mod faults;
mod numbering;
#[cfg(feature = "std")]
pub(crate) mod reading;
#[cfg(feature = "std")]
mod shared;
#[cfg(feature = "std")]
pub(crate) mod writing;

use crate::schema::Id;
#[cfg(not(feature = "std"))]
pub(crate) use absent::{reading, writing};
#[cfg(feature = "std")]
pub use by_identity::ByIdentity;
pub(crate) use numbering::Numbering;
#[cfg(feature = "std")]
pub use shared::{Shared, Weak};

/// A pointer in a file.
#[derive(Clone, Copy)]
pub(crate) struct Pointer {
    pub key: u64,
    pub offset: usize,
    pub node: Id,
}
