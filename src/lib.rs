//! Five binary formats behind serde.

#![forbid(unsafe_code)]
// Each format uses its own share of the core.
#![cfg_attr(
    not(all(
        feature = "ssz",
        feature = "lutra",
        feature = "icepack",
        feature = "onegui",
        feature = "astbin"
    )),
    allow(dead_code, unused_imports, unused_macros)
)]

#[cfg(not(feature = "std"))]
compile_error!("polywire needs its feature `std`");

mod codec;
mod cursor;
mod error;
mod explain;
mod graph;
mod limits;
mod schema;
mod value;

#[cfg(feature = "astbin")]
pub mod astbin;
#[cfg(feature = "icepack")]
pub mod icepack;
#[cfg(feature = "lutra")]
pub mod lutra;
#[cfg(feature = "onegui")]
pub mod onegui;
#[cfg(feature = "ssz")]
pub mod ssz;

pub use error::{Error, ErrorKind, Result};
pub use explain::{Explanation, Span};
pub use graph::{Shared, Weak};
pub use limits::Limits;
pub use schema::Schema;
pub use value::Value;
pub use value::dynamic::{self, Dynamic};
