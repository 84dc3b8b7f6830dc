//! A schema's own serialized form, which `docs/evolution.md` describes. It is stored format:
//! a change needs a new version, and old versions keep loading.

use super::{Annotation, Form, Kind, Name, Node, Part, Schema};
use crate::base::Prim;
use crate::base::prelude::*;
use crate::{Error, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const VERSION: u32 = 1;

/// Every field is always written, so that positional formats can hold a schema too.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Schema")]
struct Saved {
    version: u32,
    /// The root comes first.
    nodes: Vec<SavedNode>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Node", deny_unknown_fields)]
struct SavedNode {
    kind: Name,
    #[serde(default)]
    name: Name,
    #[serde(default)]
    alias: Name,
    /// The length of an array.
    #[serde(default)]
    len: u64,
    #[serde(default)]
    parts: Vec<SavedPart>,
    #[serde(default)]
    notes: Vec<(Name, Vec<u64>)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Part", deny_unknown_fields)]
struct SavedPart {
    #[serde(default)]
    name: Name,
    #[serde(default)]
    aliases: Vec<Name>,
    /// For a variant: `unit`, `newtype`, `tuple` or `struct`.
    #[serde(default)]
    form: Name,
    node: u32,
}

const KINDS: [(Kind, &str); 12] = [
    (Kind::Unit, "unit"),
    (Kind::String, "string"),
    (Kind::Bytes, "bytes"),
    (Kind::Option, "option"),
    (Kind::Seq, "seq"),
    (Kind::Tuple, "tuple"),
    (Kind::Struct, "struct"),
    (Kind::Map, "map"),
    (Kind::Enum, "enum"),
    (Kind::Dynamic, "dynamic"),
    (Kind::Shared, "shared"),
    (Kind::Weak, "weak"),
];

const FORMS: [(Form, &str); 4] = [
    (Form::Unit, "unit"),
    (Form::Newtype, "newtype"),
    (Form::Tuple, "tuple"),
    (Form::Struct, "struct"),
];

fn word<T: PartialEq>(table: &[(T, &'static str)], meaning: T) -> &'static str {
    table.iter().find(|entry| entry.0 == meaning).map_or("", |entry| entry.1)
}

fn meaning<T: Copy>(table: &[(T, &str)], word: &str) -> Result<T> {
    let found = table.iter().find(|entry| entry.1 == word).map(|entry| entry.0);
    found
        .ok_or_else(|| Error::schema(format_args!("`{word}` is no kind or form of a saved schema")))
}

impl Kind {
    /// The kind's name in a saved schema and in messages.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Kind::Prim(prim) => prim.name(),
            Kind::Array(_) => "array",
            kind => word(&KINDS, kind),
        }
    }
}

fn save(node: &Node) -> SavedNode {
    let part = |part: &Part| SavedPart {
        name: part.name.clone(),
        aliases: part.aliases.clone(),
        form: if node.kind == Kind::Enum { word(&FORMS, part.form) } else { "" }.into(),
        node: part.node as u32,
    };
    SavedNode {
        kind: node.kind.word().into(),
        name: node.name.clone(),
        alias: node.alias.clone(),
        len: if let Kind::Array(len) = node.kind { len as u64 } else { 0 },
        parts: node.parts.iter().filter(|_| node.kind != Kind::Dynamic).map(part).collect(),
        notes: node.annotations.iter().map(|note| (note.tag.clone(), note.args.clone())).collect(),
    }
}

fn load(saved: SavedNode) -> Result<Node> {
    let kind = match Prim::ALL.into_iter().find(|prim| prim.name() == saved.kind) {
        Some(prim) => Kind::Prim(prim),
        None if saved.kind == "array" => Kind::Array(saved.len.try_into().map_err(Error::schema)?),
        None => meaning(&KINDS, &saved.kind)?,
    };
    let part = |part: SavedPart| {
        let is_variant = kind == Kind::Enum && !part.form.is_empty();
        let form = if is_variant { meaning(&FORMS, &part.form)? } else { Form::Newtype };
        Ok(Part { aliases: part.aliases, ..Part::variant(part.name, form, part.node as usize) })
    };
    let parts = saved.parts.into_iter().map(part).collect::<Result<_>>()?;
    let annotations = saved.notes.into_iter().map(|(tag, args)| Annotation { tag, args }).collect();
    Ok(Node { alias: saved.alias, annotations, ..Node::new(kind, parts).named(saved.name) })
}

impl Serialize for Schema {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        Saved { version: VERSION, nodes: self.own_nodes().iter().map(save).collect() }
            .serialize(output)
    }
}

impl<'de> Deserialize<'de> for Schema {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let Saved { version, nodes } = Saved::deserialize(input)?;
        if version != VERSION {
            return Err(serde::de::Error::custom(format_args!(
                "the schema has version {version}, and this polywire reads version {VERSION}"
            )));
        }
        let nodes: Result<Vec<Node>> = nodes.into_iter().map(load).collect();
        nodes.and_then(|nodes| Schema::new(nodes, Schema::ROOT)).map_err(serde::de::Error::custom)
    }
}
