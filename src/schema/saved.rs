//! A schema's own serialized form, which `docs/formats/common.md` describes. It is stored format:
//! a change needs a new version, and old versions keep loading.

use super::{Annotation, Form, Id, Kind, Name, Node, Part, Schema, reflect};
use crate::base::Prim;
use crate::base::prelude::*;
use crate::{Error, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const VERSION: u32 = 1;

/// Every field is always written, so that positional formats can hold a schema too.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Schema")]
pub(crate) struct Saved {
    pub version: u32,
    /// The root comes first.
    pub nodes: Vec<SavedNode>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Node", deny_unknown_fields)]
pub(crate) struct SavedNode {
    pub kind: Name,
    #[serde(default)]
    pub name: Name,
    #[serde(default)]
    pub alias: Name,
    /// The length of an array.
    #[serde(default)]
    pub len: u64,
    #[serde(default)]
    pub parts: Vec<SavedPart>,
    /// The annotations. The name of this field is stored format.
    #[serde(default)]
    pub notes: Vec<(Name, Vec<u64>)>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Part", deny_unknown_fields)]
pub(crate) struct SavedPart {
    #[serde(default)]
    pub name: Name,
    #[serde(default)]
    pub aliases: Vec<Name>,
    /// For a variant: `unit`, `newtype`, `tuple` or `struct`.
    #[serde(default)]
    pub form: Name,
    pub node: u32,
}

/// The kinds that are neither a number nor an array.
const KINDS: [Kind; 12] = {
    use Kind::*;
    [Unit, String, Bytes, Option, Seq, Tuple, Struct, Map, Enum, Dynamic, Shared, Weak]
};

const FORMS: [Form; 4] = [Form::Unit, Form::Newtype, Form::Tuple, Form::Struct];

/// The one of `all` that `word_of` gives this word for.
fn meaning<T: Copy>(all: &[T], word_of: fn(T) -> &'static str, word: &str) -> Result<T> {
    let found = all.iter().copied().find(|&one| word_of(one) == word);
    found
        .ok_or_else(|| Error::schema(format_args!("`{word}` is no kind or form of a saved schema")))
}

impl Kind {
    /// The kind's name in a saved schema and in messages.
    pub(crate) fn word(self) -> &'static str {
        reflect::Kind::of(self).name()
    }
}

fn form_word(form: Form) -> &'static str {
    reflect::Form::of(form).name()
}

fn save(node: &Node) -> SavedNode {
    let part = |part: &Part| SavedPart {
        name: part.name.clone(),
        aliases: part.aliases.clone(),
        form: if node.kind == Kind::Enum { form_word(part.form) } else { "" }.into(),
        node: part.node as u32,
    };
    SavedNode {
        kind: node.kind.word().into(),
        name: node.name.clone(),
        alias: node.alias.clone(),
        len: if let Kind::Array(len) = node.kind { len as u64 } else { 0 },
        parts: node.parts.iter().filter(|_| node.kind != Kind::Dynamic).map(part).collect(),
        notes: node
            .annotations
            .iter()
            .map(|annotation| (annotation.tag.clone(), annotation.args.clone()))
            .collect(),
    }
}

fn load(saved: SavedNode) -> Result<Node> {
    let kind = match Prim::ALL.into_iter().find(|prim| prim.name() == saved.kind) {
        Some(prim) => Kind::Prim(prim),
        None if saved.kind == "array" => Kind::Array(saved.len.try_into().map_err(Error::schema)?),
        None => meaning(&KINDS, Kind::word, &saved.kind)?,
    };
    let part = |part: SavedPart| {
        let is_variant = kind == Kind::Enum && !part.form.is_empty();
        let form = if is_variant { meaning(&FORMS, form_word, &part.form)? } else { Form::Newtype };
        Ok(Part { aliases: part.aliases, ..Part::variant(part.name, form, part.node as usize) })
    };
    let parts = saved.parts.into_iter().map(part).collect::<Result<_>>()?;
    let annotations = saved.notes.into_iter().map(|(tag, args)| Annotation { tag, args }).collect();
    Ok(Node { alias: saved.alias, annotations, ..Node::new(kind, parts).named(saved.name) })
}

impl Schema {
    pub(crate) fn save(&self) -> Saved {
        Saved { version: VERSION, nodes: self.own_nodes().iter().map(save).collect() }
    }
}

impl Saved {
    /// The schema of the node `root`.
    pub(crate) fn load(self, root: Id) -> Result<Schema> {
        let Saved { version, nodes } = self;
        if version != VERSION {
            return Err(Error::schema(format_args!(
                "the schema has version {version}, and this polywire reads version {VERSION}"
            )));
        }
        Schema::new(nodes.into_iter().map(load).collect::<Result<_>>()?, root)
    }
}

impl Serialize for Schema {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        self.save().serialize(output)
    }
}

impl<'de> Deserialize<'de> for Schema {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Saved::deserialize(input)?.load(Schema::ROOT).map_err(serde::de::Error::custom)
    }
}
