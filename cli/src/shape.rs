//! A schema's nodes, from its saved form. They say what each part of some JSON stands for.

use crate::failure::{Failure, Result};
use polywire::Schema;
use serde::{Deserialize, Serialize};

/// A node's place in its [`Shape`], or `None` where the value has no static type.
pub type Id = Option<usize>;

#[derive(Serialize, Deserialize, Default)]
pub struct Shape {
    version: u32,
    nodes: Vec<Node>,
}

#[derive(Serialize, Deserialize)]
pub struct Node {
    pub kind: String,
    name: String,
    alias: String,
    len: u64,
    pub parts: Vec<Part>,
    notes: Vec<(String, Vec<u64>)>,
}

#[derive(Serialize, Deserialize)]
pub struct Part {
    pub name: String,
    aliases: Vec<String>,
    pub form: String,
    pub node: usize,
}

impl Shape {
    pub const ROOT: Id = Some(0);

    /// Without a schema the root is dynamic.
    pub fn of(schema: Option<&Schema>) -> Shape {
        let saved = |schema: &Schema| serde_json::to_value(schema).and_then(serde_json::from_value);
        schema.map_or(Ok(Shape::default()), saved).expect("the saved form is stored format")
    }

    /// `None` for a dynamic position.
    pub fn node(&self, id: Id) -> Option<&Node> {
        self.nodes.get(id?).filter(|node| node.kind != "dynamic")
    }

    /// The fields of a struct that need a value, and that `is_there` denies.
    pub fn lacking<'a>(
        &'a self,
        node: &'a Node,
        is_there: impl Fn(&Part) -> bool,
    ) -> impl Iterator<Item = &'a str> {
        let is_optional = |node: &Node| matches!(&*node.kind, "option" | "weak");
        let is_needed = move |part: &&Part| !self.node(Some(part.node)).is_none_or(is_optional);
        let parts = node.parts.iter().filter(is_needed);
        parts.filter(move |part| !is_there(part)).map(|part| &*part.name)
    }

    /// The schema of the type `name`, which is the root or one of its parts.
    pub fn rooted_at(mut self, name: &str) -> Result<Schema> {
        let Some(root) = self.nodes.iter().position(|node| node.name == name || node.alias == name)
        else {
            let labels = self.nodes.iter().flat_map(|node| [&*node.name, &*node.alias]);
            let failure = Failure::usage(format_args!("there is no type `{name}`"));
            return Err(failure.hint(listed("the schema has", name, labels)));
        };
        self.nodes.swap(0, root);
        for part in self.nodes.iter_mut().flat_map(|node| &mut node.parts) {
            part.node = match part.node {
                0 => root,
                other if other == root => 0,
                other => other,
            };
        }
        serde_json::to_value(self).and_then(serde_json::from_value).map_err(Failure::usage)
    }
}

impl Node {
    /// The content of an option or a pointer, or the item of a sequence or an array.
    pub fn inner(&self) -> Id {
        self.item(0)
    }

    /// Item or part number `index`.
    pub fn item(&self, index: usize) -> Id {
        let repeats = matches!(&*self.kind, "seq" | "array");
        self.parts.get(if repeats { 0 } else { index }).map(|part| part.node)
    }

    /// How many items a value has, if its type says so.
    pub fn fixed_len(&self) -> Option<u64> {
        match &*self.kind {
            "array" => Some(self.len),
            "tuple" => Some(self.parts.len() as u64),
            _ => None,
        }
    }

    /// The field or variant that goes by `name`.
    pub fn find(&self, name: &str) -> Option<&Part> {
        self.parts.iter().find(|part| part.goes_by(name))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().map(|part| &*part.name)
    }
}

impl Part {
    pub fn goes_by(&self, name: &str) -> bool {
        self.name == name || self.aliases.iter().any(|alias| alias == name)
    }
}

/// Lists names after `lead`, those that start most like `wanted` first.
pub fn listed<'a>(
    lead: &str,
    wanted: &str,
    names: impl Iterator<Item = &'a str>,
) -> Option<String> {
    const MOST: usize = 20;
    let alike = |name: &str| {
        let pairs = name.bytes().zip(wanted.bytes());
        pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()
    };
    let mut names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
    names.sort_by_key(|name| (std::cmp::Reverse(alike(name)), *name));
    names.dedup();
    let more = if names.len() > MOST { ", ..." } else { "" };
    let shown: Vec<String> = names.iter().take(MOST).map(|name| format!("`{name:.64}`")).collect();
    (!shown.is_empty()).then(|| format!("{lead} {}{more}", shown.join(", ")))
}
