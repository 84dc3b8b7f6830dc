//! Prints a schema as a module of Rust types with serde's derives.
//!
//! `spelling` says how one node is written, `plan` which nodes get a definition, and `items` prints
//! those. It takes any schema, whatever notation or file that came from.

mod graph;
mod items;
mod names;
mod plan;
mod spelling;

use crate::failure::Result;
use crate::format::Format;
use polywire::Schema;
use polywire::reflect::Node;

pub struct Settings {
    /// The notation that the schema was written in. Without one it was traced from Rust types, and
    /// the printed types have that same schema.
    pub notation: Option<Format>,
    /// Whether the root only gathers the wanted types, and so is left out.
    pub skips_root: bool,
}

pub fn print(schema: &Schema, settings: &Settings) -> Result<String> {
    let nodes: Vec<Node<'_>> = schema.iter().collect();
    Ok(items::module(&plan::Plan::new(&nodes, settings)?))
}
