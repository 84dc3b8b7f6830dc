//! Works out a schema from a file that holds its types.

mod astbin;
mod onegui;

use crate::codec::{Codec, Source};
use crate::failure::{Failure, Result};
use polywire::Schema;
use serde_json::json;

pub fn schema(source: &Source) -> Result<Schema> {
    let fault = |error| source.fault(&error, None);
    let mut nodes = Nodes(Vec::new());
    let root = match &source.codec {
        Codec::Onegui(options) => {
            onegui::root(&options.document(&source.bytes).map_err(fault)?, &mut nodes)?
        }
        Codec::Astbin(_) => astbin::root(
            &polywire::astbin::Document::from_bytes(&source.bytes).map_err(fault)?,
            &mut nodes,
        ),
        _ => {
            return Err(Failure::usage(
                "only OneGUI and AstBin files say what types their fields have",
            )
            .hint([
                "for Icepack, `examples/IcepackSchema.cs` prints a schema from the C# classes",
            ]));
        }
    };
    // The root comes first in the saved form.
    nodes.0.swap(0, root);
    for part in nodes.0.iter_mut().filter_map(|node| node["parts"].as_array_mut()).flatten() {
        if let Some((_, new)) =
            [(0, root), (root, 0)].into_iter().find(|swap| part["node"] == swap.0)
        {
            part["node"] = new.into();
        }
    }
    serde_json::from_value(json!({"version": 1, "nodes": nodes.0})).map_err(Failure::data)
}

/// The nodes of a schema in its saved form, which is the only way to put one together.
struct Nodes(Vec<serde_json::Value>);

impl Nodes {
    /// `parts` have no names.
    fn add(&mut self, kind: &str, parts: &[usize]) -> usize {
        let parts: Vec<_> = parts.iter().map(|node| json!({"node": node})).collect();
        self.0.push(json!({"kind": kind, "parts": parts}));
        self.0.len() - 1
    }

    fn named(&mut self, kind: &str, name: &str) -> usize {
        let node = self.add(kind, &[]);
        self.0[node]["name"] = name.into();
        node
    }

    fn noted(&mut self, kind: &str, parts: &[usize], tag: &str) -> usize {
        let node = self.add(kind, parts);
        self.0[node]["notes"] = json!([[tag, []]]);
        node
    }

    /// Adds a field, or with a `form` a variant.
    fn push(&mut self, owner: usize, name: &str, form: &str, node: usize) {
        let parts = self.0[owner]["parts"].as_array_mut().expect("each node has its parts");
        parts.push(json!({"name": name, "form": form, "node": node}));
    }

    fn map(&mut self, key: usize, value: usize) -> usize {
        let entry = self.add("struct", &[]);
        self.push(entry, "key", "", key);
        self.push(entry, "value", "", value);
        self.add("map", &[entry])
    }
}
