//! Ethereum's Simple Serialize: bytes, roots, proofs and the Beacon API's JSON, from plain derives.
//! It also suits any data that needs one encoding and a hash.
//!
//! | To | Use |
//! |---|---|
//! | write and read any serde type | [`to_bytes`], [`from_bytes`] |
//! | get the bytes that Ethereum's clients have | [`Options::strict`], with [`List`], [`ByteVector`], [`BitList`] and their like |
//! | hash a value, and prove a field | [`hash_tree_root`], [`prove`] |
//! | keep the root of a value that changes | [`Tree`] |
//! | read one field of large bytes | [`view()`] |
//! | speak the Beacon API's JSON | [`Json`] |
//! | work from the specification's notation, without Rust types | [`parse_schema`] |
//!
//! [The guide](crate::manual::guide::ethereum) has each job, and
//! [the specification](crate::manual::formats::ssz) the mapping of serde's types.
//!
//! ```
//! use polywire::ssz::{self, ByteList, List};
//!
//! #[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq)]
//! struct Note {
//!     id: u16,
//!     title: ByteList<32>,
//!     flag: bool,
//!     body: List<u16, 8>,
//! }
//!
//! let note = Note { id: 258, title: b"hi".try_into()?, flag: true, body: [3, 4].try_into()? };
//! let bytes = ssz::to_bytes(&note)?;
//! assert_eq!(bytes, b"\x02\x01\x0b\0\0\0\x01\x0d\0\0\0hi\x03\0\x04\0");
//! assert_eq!(ssz::from_bytes::<Note>(&bytes)?, note);
//! # Ok::<(), polywire::Error>(())
//! ```
//!
//! # Marks
//!
//! A struct or an enum says that it is one of three special types through the end of its serde name.
//!
//! | `#[serde(rename = "...")]` | SSZ |
//! |---|---|
//! | `Name__polywire_ActiveFields_1_0_1` | `ProgressiveContainer(active_fields=[1, 0, 1])`. `1x3` is short for `1_1_1`. |
//! | `Name__polywire_Selectors_1_2` | `CompatibleUnion`, with one selector for each variant |
//! | `Name__polywire_Transparent` | an enum without its selector, as for [`Transparent`] |
//!
//! ```
//! #[derive(serde::Serialize, serde::Deserialize)]
//! #[serde(rename = "Square__polywire_ActiveFields_1_0_1")]
//! struct Square {
//!     side: u16,
//!     color: u8,
//! }
//!
//! assert_eq!(
//!     polywire::ssz::print_schema(&polywire::Schema::of::<Square>()?)?,
//!     "Square = ProgressiveContainer(active_fields=[1, 0, 1]) {side: Uint16, color: Uint8}\n"
//! );
//! # Ok::<(), polywire::Error>(())
//! ```

#[cfg(feature = "ethereum_ssz")]
pub mod bridge;
mod calls;
mod class;
mod de;
mod digits;
mod explain;
mod faults;
mod forks;
mod interface;
mod json;
mod layout;
mod legal;
mod merkle;
mod notation;
mod options;
mod path;
mod ser;
mod sizes;
mod strict;
mod tree;
mod view;
mod wrappers;

pub use calls::{generalized_index, hash_tree_root, prove, prove_many, view};
pub use interface::{
    Deserializer, Options, Serializer, append_to, explain, from_bytes, to_bytes, to_bytes_as,
};
#[cfg(feature = "std")]
pub use interface::{from_reader, to_writer};
pub use json::Json;
pub use merkle::{GeneralizedIndex, Multiproof, Proof};
pub use notation::{parse_schema, print_schema};
pub use sizes::{encoded_len, size_bounds};
pub use tree::Tree;
pub use view::View;
pub use wrappers::*;
