//! Five binary formats behind serde: Ethereum's SSZ, Lutra, Icepack, OneGUI and AstBin.
//!
//! Each format is a module, and a cargo feature, with the same functions: `to_bytes`, `from_bytes`,
//! `append_to`, `to_writer`, `from_reader`, `to_bytes_as` and `explain`. Its `Options` sets
//! [`Limits`] or a [`Schema`], and gives serde's `Serializer` and `Deserializer`.
//!
//! ```
//! # #[cfg(feature = "ssz")] {
//! use polywire::ssz;
//!
//! #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
//! struct Order {
//!     id: u16,
//!     note: Option<String>,
//! }
//!
//! let order = Order { id: 258, note: Some("hi".into()) };
//! let bytes = ssz::to_bytes(&order)?;
//! assert_eq!(ssz::from_bytes::<Order>(&bytes)?, order);
//!
//! let error = ssz::from_bytes::<Order>(b"\x02\x01\x06\0\0\0\x01h\xff").unwrap_err();
//! assert_eq!(error.to_string(), "note: text is not UTF-8 at byte 8");
//! # }
//! # Ok::<(), polywire::Error>(())
//! ```
//!
//! The layout of a type is traced from its `Deserialize` impl, so writing needs both derives.
//! [`Value`] holds data that has no Rust type, [`Dynamic`] stores a value with its own names and
//! tags, and [`Shared`] and [`Weak`] keep the identity of objects. The manual is in the package's
//! `docs` folder.
//!
//! Without `std`, the features `ssz-alloc` and `lutra-alloc` give those two formats.

#![cfg_attr(not(feature = "std"), no_std)]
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

#[cfg(not(any(feature = "std", feature = "ssz-alloc", feature = "lutra-alloc")))]
compile_error!("polywire needs one of its features `std`, `ssz-alloc` and `lutra-alloc`");

extern crate alloc;

mod base;
mod codec;
mod erased;
mod pointer;
mod schema;
mod value;
mod wire;

#[cfg(feature = "astbin")]
pub mod astbin;
#[cfg(feature = "icepack")]
pub mod icepack;
#[cfg(any(feature = "lutra", feature = "lutra-alloc"))]
pub mod lutra;
#[cfg(feature = "onegui")]
pub mod onegui;
#[cfg(any(feature = "ssz", feature = "ssz-alloc"))]
pub mod ssz;

#[cfg(feature = "std")]
pub mod stream;

pub use base::error::{Error, ErrorCode, ErrorKind, Result};
pub use base::limits::Limits;
pub use codec::format::Format;
pub use codec::{from_value, to_value};
#[cfg(feature = "std")]
pub use pointer::{ByIdentity, Shared, Weak};
pub use schema::{Schema, reflect};
pub use value::{Dynamic, Index, Value, dynamic};
pub use wire::explanation::{Explanation, Span};
pub use wire::row::Row;
