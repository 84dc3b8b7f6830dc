//! AstBinFile, the syntax-tree format of the CoCoNut compiler framework.
//!
//! A file is a tree of named nodes, behind a pool of strings and a pool of enums. A struct is a
//! node, and its fields are that node's attributes and children. The file carries every name, so
//! it opens without its Rust type, as a [`Value`](crate::Value) or a [`Document`].
//!
//! ```
//! use polywire::astbin::{self, CInt, Options};
//! use serde::{Deserialize, Serialize};
//!
//! #[derive(Serialize, Deserialize, Debug, PartialEq)]
//! enum Expr {
//!     Num { n: CInt },
//!     Neg { operand: Box<Expr> },
//! }
//!
//! let tree = Expr::Neg { operand: Box::new(Expr::Num { n: CInt(7) }) };
//! let for_coconut = Options::new().coconut(true).to_bytes(&tree)?;
//! assert_eq!(astbin::from_bytes::<Expr>(&for_coconut)?, tree);
//! # Ok::<(), polywire::Error>(())
//! ```
//!
//! | In CoCoNut | In Rust |
//! |---|---|
//! | node | struct |
//! | nodeset | enum whose variants are named as the nodes |
//! | enum | enum of unit variants |
//! | null child or string | `None` |
//! | list joined by `next` | [`Chain`]; to read only, `Vec` too; if short, `Option<Box<_>>` |
//! | link | [`Weak`](crate::Weak), to a child that is declared [`Shared`](crate::Shared) |
//! | `int`, `uint` | [`CInt`], [`CUint`]; to read only, any integer that holds the value |
//!
//! [The guide](crate::manual::guide::astbin) has each job, and
//! [the specification](crate::manual::formats::astbin) the bytes and the whole mapping.

mod coconut;
mod de;
mod document;
mod explain;
mod interface;
mod layout;
mod options;
mod parser;
mod ser;
mod tables;
mod wire;
mod wrappers;

pub use document::{Attribute, AttributeValue, Child, Document, EnumType, Node, NodeId, StringId};
pub use interface::{
    Deserializer, Options, Serializer, append_to, explain, from_bytes, from_reader, to_bytes,
    to_bytes_as, to_writer,
};
pub use wire::{ByteOrder, Revision};
pub use wrappers::{CInt, CUint, Chain};
