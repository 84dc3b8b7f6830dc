//! Icepack, the object-graph format of a C# library for save files.
//!
//! Files that C# wrote are read into plain derived types: fields are found by name, and a
//! polymorphic reference is an enum. Any serde type is written as a file that C# reads, and
//! [`Options::csharp`] prints the declarations that it needs for that.
//!
//! ```
//! use polywire::icepack::{self, As, Options};
//!
//! #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
//! #[serde(rename_all = "PascalCase")]
//! struct Player {
//!     name: String,
//!     scores: Vec<i32>,
//! }
//!
//! // namespace Game; class Player { public string Name { get; set; } public int[] Scores; }
//! let game = Options::new()
//!     .assembly("Game")
//!     .namespace("Game")
//!     .field("Player", "Name", As::Property)
//!     .field("Player", "Scores", As::Array);
//! let player = Player { name: "Zoë".into(), scores: vec![3, 5] };
//! let bytes = game.to_bytes(&player)?;
//!
//! assert_eq!(icepack::from_bytes::<Player>(&bytes)?, player);
//! # Ok::<(), polywire::Error>(())
//! ```
//!
//! To change a file that C# wrote, use [`Document::set_path`], or write the whole value back with
//! [`Options::like`]. **Without `like`, a file that is read and written back takes this crate's
//! own mapping**, and loses the fields that the Rust type leaves out.
//!
//! [The guide](crate::manual::guide::icepack) has each job, and
//! [the specification](crate::manual::formats::icepack) the bytes and the mapping.

mod builtin;
mod csharp;
mod de;
mod document;
mod explain;
mod interface;
mod known;
mod layout;
mod like;
mod members;
mod name;
mod options;
mod parser;
mod ser;
mod tables;
mod text;
mod types;
mod wrappers;

pub use document::{Content, Document, Object, Slot};
pub use interface::{
    Deserializer, Options, Serializer, append_to, explain, from_bytes, from_reader, to_bytes,
    to_bytes_as, to_writer,
};
pub use options::{As, Class, Int};
pub use types::{Category, Field, Type};
pub use wrappers::{Array, DateTime, DateTimeKind, Decimal, Guid, Set, TimeSpan, TypeName};

use crate::{Result, Schema};

impl Options {
    /// C# source that declares the types of `schema` as these options write them, and a method
    /// `IcepackTypes.Register` that registers them.
    ///
    /// ```
    /// #[derive(serde::Deserialize)]
    /// struct Point { x: i32, tags: Vec<String> }
    ///
    /// let schema = polywire::Schema::of::<Point>()?;
    /// let source = polywire::icepack::Options::new().csharp(&schema)?;
    /// assert!(source.contains("public List<string> tags;"));
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the options do not fit the schema, or give a name that C# source cannot declare.
    pub fn csharp(&self, schema: &Schema) -> Result<String> {
        csharp::print(self.0.settings.layout(schema)?)
    }
}

/// [`Options::csharp`], with the default options.
///
/// # Errors
///
/// If a type is too large for the format.
pub fn csharp(schema: &Schema) -> Result<String> {
    Options::new().csharp(schema)
}
