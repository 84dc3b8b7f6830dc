//! A parsed schema as a tree of Lutra's types, read from the schema's saved form.

use crate::verdict::Failure;
use polywire::Schema;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Serialize)]
pub(super) struct Tree {
    pub root: Type,
    pub definitions: BTreeMap<String, Type>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(super) enum Type {
    Bool,
    Text,
    Int8,
    Int16,
    Int32,
    Int64,
    Uint8,
    Uint16,
    Uint32,
    Uint64,
    Float32,
    Float64,
    Array { item: Box<Type> },
    Option { item: Box<Type> },
    Tuple { fields: Vec<Member> },
    Enum { variants: Vec<Member> },
    Named { name: String },
}

#[derive(Serialize)]
pub(super) struct Member {
    pub name: Option<String>,
    #[serde(rename = "type")]
    pub ty: Type,
}

#[derive(Deserialize)]
struct Saved {
    nodes: Vec<Node>,
    /// For each node, its key in the definitions.
    #[serde(skip)]
    keys: Vec<Option<String>>,
}

#[derive(Deserialize)]
struct Node {
    kind: String,
    name: String,
    parts: Vec<Part>,
    alias: String,
}

#[derive(Deserialize)]
struct Part {
    name: String,
    node: usize,
}

impl Tree {
    pub fn of(schema: &Schema) -> Result<Self, Failure> {
        let mut saved: Saved = serde_json::from_value(serde_json::to_value(schema)?)?;
        // Types of different modules may have one name.
        let mut seen = BTreeSet::new();
        let key = |(id, node): (usize, &Node)| {
            let name = node.definition()?.to_owned();
            Some(if seen.insert(name.clone()) { name } else { format!("{name}_{id}") })
        };
        saved.keys = saved.nodes.iter().enumerate().map(key).collect();
        let mut definitions = BTreeMap::new();
        for (node, key) in saved.nodes.iter().zip(&saved.keys) {
            if let Some(key) = key {
                definitions.insert(key.clone(), saved.body(node)?);
            }
        }
        Ok(Tree { root: saved.reference(0)?, definitions })
    }
}

impl Node {
    /// A standard type, such as `Date`, is given as its integer.
    fn definition(&self) -> Option<&str> {
        let names = [self.name.as_str(), self.alias.as_str()];
        names.into_iter().find(|name| !name.is_empty() && !name.starts_with("std::"))
    }
}

impl Saved {
    fn reference(&self, id: usize) -> Result<Type, Failure> {
        match &self.keys[id] {
            Some(name) => Ok(Type::Named { name: name.clone() }),
            None => self.body(&self.nodes[id]),
        }
    }

    fn body(&self, node: &Node) -> Result<Type, Failure> {
        let item = || self.reference(node.parts[0].node).map(Box::new);
        let member = |part: &Part| {
            let name = Some(part.name.clone()).filter(|name| !name.is_empty());
            Ok(Member { name, ty: self.reference(part.node)? })
        };
        let members = || node.parts.iter().map(member).collect::<Result<Vec<_>, Failure>>();
        Ok(match node.kind.as_str() {
            "bool" => Type::Bool,
            "string" => Type::Text,
            "i8" => Type::Int8,
            "i16" => Type::Int16,
            "i32" => Type::Int32,
            "i64" => Type::Int64,
            "u8" => Type::Uint8,
            "u16" => Type::Uint16,
            "u32" => Type::Uint32,
            "u64" => Type::Uint64,
            "f32" => Type::Float32,
            "f64" => Type::Float64,
            "seq" => Type::Array { item: item()? },
            "option" => Type::Option { item: item()? },
            "unit" | "tuple" | "struct" => Type::Tuple { fields: members()? },
            "enum" => Type::Enum { variants: members()? },
            kind => return Err(format!("Lutra's notation has no `{kind}`").into()),
        })
    }
}
