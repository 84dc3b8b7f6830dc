//! OneGUI's `DATA` chunks: a table of types and a table of values, which pointers link and modules
//! share.
//!
//! [`to_bytes`] writes the document dialect. [`from_bytes`] reads that and the image dialect, by
//! the file's own type table, so it needs no schema.
//!
//! ```
//! use polywire::onegui;
//!
//! #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
//! struct Tag {
//!     id: u16,
//!     name: String,
//! }
//!
//! let tag = Tag { id: 7, name: "hi".into() };
//! let bytes = onegui::to_bytes(&tag)?;
//! assert_eq!(onegui::from_bytes::<Tag>(&bytes)?, tag);
//!
//! let json: serde_json::Value = onegui::from_bytes(&bytes)?;
//! assert_eq!(json, serde_json::json!({"id": 7, "name": "hi"}));
//! # Ok::<(), polywire::Error>(())
//! ```
//!
//! [`Shared`](crate::Shared) and [`Weak`](crate::Weak) are the format's strong and weak pointers.
//! [`Options::to_module`] writes several exports, [`Modules`] resolves imports, [`chunks`] splits a
//! file of several chunks, and [`Document`] edits a chunk without a Rust type.
//!
//! The original project is unfinished, and no program of its own reads the document dialect.
//! [The guide](crate::manual::guide::onegui) has each job, and
//! [the specification](crate::manual::formats::onegui) the bytes and the serde mapping.

mod de;
mod document;
mod explain;
mod interface;
mod layout;
mod modules;
mod options;
mod parser;
mod ser;
mod shapes;
mod tables;
mod wire;

pub use document::{Data, Definition, Document};
pub use interface::{
    Deserializer, Options, Serializer, append_to, explain, from_bytes, from_reader, to_bytes,
    to_bytes_as, to_writer,
};
pub use modules::Modules;
pub use parser::{Chunks, chunks};
pub use tables::{DataRef, Dialect, Field, Import, Kind, Type, TypeRef};
