//! Five binary formats behind serde: Ethereum's SSZ, Lutra, Icepack, OneGUI and AstBin.
//!
//! A plain serde derive gives the bytes of each format's original implementation. A value comes back
//! equal, or is refused with an error that names the field. New here? Read
//! [First steps](manual::guide::start), or find your job in [the manual](manual).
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
//!
//! # What is where
//!
//! Each format is a module with the same functions, `to_bytes` and `from_bytes` first among them,
//! and an `Options` for [`Limits`], a [`Schema`] and its own settings.
//!
//! | For | Use |
//! |---|---|
//! | Ethereum: bytes, roots, proofs and JSON | [`ssz`] |
//! | programs in the Lutra query language | [`lutra`] |
//! | C# object graphs and game saves | [`icepack`] |
//! | modules that import from each other | [`onegui`] |
//! | the syntax trees of CoCoNut | [`astbin`] |
//! | many values in a log or on a socket | [`stream`] |
//! | code that works in any format | [`Format`] |
//! | data that has no Rust type | [`Value`] |
//! | objects that point to each other | [`Shared`] and [`Weak`] |
//!
//! # Features
//!
//! No feature changes any bytes.
//!
//! | Feature | Default | Gives |
//! |---|---|---|
//! | `ssz`, `lutra`, `icepack`, `onegui`, `astbin` | yes | That format. Each implies `std`. |
//! | `std` | yes | Readers and writers, streams, `Shared` and `Weak` |
//! | `grow-stack` | yes | A stack that grows, and with it a default depth of 1,024 in place of 128. Leave it out for WebAssembly. |
//! | `ssz-alloc`, `lutra-alloc` | no | That format [without `std`](manual::guide::no_std) |
//! | `rayon` | no | Large SSZ roots on several threads |
//! | `ethereum_ssz` | no | `ssz::bridge`, to the types and traits of that crate, `ssz_types` and `tree_hash` |

#![cfg_attr(not(feature = "std"), no_std)]
#![cfg_attr(docsrs, feature(doc_cfg))]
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

// The conformance crate runs the examples, as they need its dependencies.
#[cfg(all(doc, not(doctest)))]
#[cfg_attr(docsrs, doc(auto_cfg = false))]
pub mod manual;

/// Not public API. The tools of this workspace share these, and depend on this very version.
#[doc(hidden)]
pub mod __private {
    pub use crate::base::escape::{Plain, steers_terminal};
    pub use crate::base::path::split_step;
}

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
