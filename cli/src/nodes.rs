//! A schema's nodes, from its saved form. They say what each part of some JSON stands for.

use crate::failure::{Failure, Result};
use polywire::Schema;
use serde::{Deserialize, Serialize};
use std::cell::OnceCell;
use std::collections::{BTreeSet, HashMap};

/// A node's place in its [`SavedSchema`], or `None` where the value has no static type.
pub type Id = Option<usize>;

/// The default has no nodes, and so a dynamic root.
#[derive(Serialize, Deserialize, Default)]
pub struct SavedSchema {
    version: u32,
    nodes: Vec<Node>,
}

#[derive(Serialize, Deserialize)]
pub struct Node {
    pub kind: String,
    pub name: String,
    pub alias: String,
    pub len: u64,
    pub parts: Vec<Part>,
    pub notes: Vec<(String, Vec<u64>)>,
    /// The place of the part that goes by each name or alias.
    #[serde(skip)]
    places: OnceCell<HashMap<String, usize>>,
}

#[derive(Serialize, Deserialize)]
pub struct Part {
    pub name: String,
    aliases: Vec<String>,
    pub form: String,
    pub node: usize,
}

impl SavedSchema {
    pub const ROOT: Id = Some(0);

    pub fn of(schema: &Schema) -> SavedSchema {
        let saved = serde_json::to_vec(schema).and_then(|json| serde_json::from_slice(&json));
        saved.expect("the saved form is stored format")
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// `None` for a dynamic position.
    pub fn node(&self, id: Id) -> Option<&Node> {
        self.nodes.get(id?).filter(|node| node.kind != "dynamic")
    }

    /// The fields of a struct that need a value, and whose indices are not among `present`.
    pub fn lacking<'a>(
        &'a self,
        node: &'a Node,
        present: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = &'a str> {
        let is_optional = |node: &Node| matches!(&*node.kind, "option" | "weak");
        let is_needed = move |part: &Part| !self.node(Some(part.node)).is_none_or(is_optional);
        let mut is_there = vec![false; node.parts.len()];
        present.for_each(|index| is_there[index] = true);
        let parts = node.parts.iter().zip(is_there);
        parts
            .filter(move |(part, is_there)| !is_there && is_needed(part))
            .map(|(part, _)| &*part.name)
    }

    /// What a node stands for in SSZ: itself, a pointer's target, or each variant of a transparent enum.
    fn unwrapped(&self, id: Id) -> Vec<&Node> {
        let (mut found, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), Vec::from_iter(id));
        while let Some(id) = pending.pop() {
            let node = &self.nodes[id];
            if node.kind == "shared" || node.notes.iter().any(|(tag, _)| tag == "Transparent") {
                pending
                    .extend(node.parts.iter().map(|part| part.node).filter(|&id| seen.insert(id)));
            } else {
                found.push(node);
            }
        }
        found
    }

    /// The keys that a value can have in SSZ's canonical JSON.
    pub fn canonical_keys(&self, id: Id) -> BTreeSet<&str> {
        let keys = self.unwrapped(id).into_iter().flat_map(|node| match &*node.kind {
            "struct" => node.names().collect(),
            "option" | "weak" | "enum" | "dynamic" => vec!["selector", "data"],
            _ => Vec::new(),
        });
        keys.collect()
    }

    /// The item, if a value is a list in SSZ's canonical JSON.
    pub fn item_of_list(&self, id: Id) -> Id {
        let is_list = |node: &&Node| matches!(&*node.kind, "seq" | "array");
        self.unwrapped(id).into_iter().find(is_list)?.inner()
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

impl Part {
    /// The name, then the aliases.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        [&self.name].into_iter().chain(&self.aliases).map(|name| &**name)
    }
}

impl Node {
    /// The name or, failing that, the alias.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { &self.alias } else { &self.name }
    }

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
        self.place(name).map(|place| &self.parts[place])
    }

    /// The index of that field or variant.
    pub fn place(&self, name: &str) -> Option<usize> {
        let places = self.places.get_or_init(|| {
            // Backwards, so that the first part with a name keeps it.
            let parts = self.parts.iter().enumerate().rev();
            let named = parts.flat_map(|(place, part)| {
                part.aliases.iter().chain([&part.name]).map(move |name| (name.clone(), place))
            });
            named.collect()
        });
        places.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().map(|part| &*part.name)
    }
}

const MOST: usize = 20;

/// Keeps the names that [`listed`] shows, and one more to tell that there are others.
pub fn keep_nearest<N: AsRef<str> + Ord>(names: &mut Vec<N>, wanted: &str) {
    let alike = |name: &N| {
        let pairs = name.as_ref().bytes().zip(wanted.bytes());
        pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()
    };
    names.sort_by(|a, b| alike(b).cmp(&alike(a)).then(a.cmp(b)));
    names.dedup();
    names.truncate(MOST + 1);
}

/// Lists names after `lead`, those that start most like `wanted` first.
pub fn listed<'a>(
    lead: &str,
    wanted: &str,
    names: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let mut names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
    keep_nearest(&mut names, wanted);
    let more = if names.len() > MOST { ", ..." } else { "" };
    let shown: Vec<String> = names.iter().take(MOST).map(|name| format!("`{name:.64}`")).collect();
    (!shown.is_empty()).then(|| format!("{lead} {}{more}", shown.join(", ")))
}
