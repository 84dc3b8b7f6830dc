//! Shows a decoded value as JSON that [`fit`](super::fit) turns back into it.

use super::{TAGS, TOO_DEEP, scalar};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::shape::{Id, Node, Shape};
use polywire::Value;
use serde_json::{Map, Value as Json};
use std::collections::HashSet;

/// With `exact`, a value without a static type keeps its own in a tag.
pub fn show(
    value: Value,
    shape: &Shape,
    format: Format,
    exact: bool,
    nesting: usize,
) -> Result<Json> {
    Shower { shape, format, exact }.value(value, Shape::ROOT, nesting)
}

struct Shower<'a> {
    shape: &'a Shape,
    format: Format,
    exact: bool,
}

fn tagged(tag: &str, content: Json) -> Json {
    Json::Object(Map::from_iter([(tag.to_owned(), content)]))
}

impl Shower<'_> {
    fn value(&self, value: Value, id: Id, nesting: usize) -> Result<Json> {
        let nesting = nesting.checked_sub(1).ok_or_else(|| Failure::data(TOO_DEEP))?;
        let node = self.shape.node(id);
        let needs_tag = node.is_none() && self.exact;
        match (value, node) {
            (value, Some(node)) if node.kind == "shared" => {
                self.value(value, node.inner(), nesting)
            }
            (Value::Some(content), _) => {
                let json = self.value(*content, node.and_then(Node::inner), nesting)?;
                let is_some =
                    |object: &Map<_, _>| object.len() == 1 && object.contains_key("$some");
                let is_unclear = json.is_null() || json.as_object().is_some_and(is_some);
                Ok(if needs_tag || is_unclear { tagged("$some", json) } else { json })
            }
            (Value::Seq(items), _) => {
                let mut array: Vec<Json> = Vec::with_capacity(items.len());
                for (index, item) in items.into_iter().enumerate() {
                    array.push(self.value(
                        item,
                        node.and_then(|node| node.item(index)),
                        nesting,
                    )?);
                }
                Ok(Json::Array(array))
            }
            (Value::Map(entries), _) => self.entries(entries, node, nesting),
            (leaf, _) => Ok(self.leaf(leaf, node.is_some())),
        }
    }

    fn leaf(&self, value: Value, is_typed: bool) -> Json {
        match (scalar::show(&value), value) {
            (Some(scalar), _) if is_typed => scalar.typed,
            (Some(scalar), _) => match scalar.bare.filter(|_| !self.exact) {
                Some(bare) => bare,
                None => tagged(&format!("${}", scalar.kind), scalar.typed),
            },
            (None, Value::Bool(value)) => value.into(),
            (None, Value::String(text)) => text.into(),
            (None, _) if is_typed => Json::Null,
            (None, Value::None) if self.exact => tagged("$none", Json::Null),
            (None, Value::Unit) if self.exact || self.format.null() != Value::Unit => {
                tagged("$unit", Json::Null)
            }
            (None, _) => Json::Null,
        }
    }

    /// A struct, a variant with data, or a map.
    fn entries(
        &self,
        entries: Vec<(Value, Value)>,
        node: Option<&Node>,
        nesting: usize,
    ) -> Result<Json> {
        let named = node.filter(|node| node.kind != "map");
        let entry = node.and_then(|map| self.shape.node(map.inner()));
        let mut pairs: Vec<(Json, Json)> = Vec::with_capacity(entries.len());
        for (key, value) in entries {
            let [key_id, value_id] = match (named, &key) {
                (Some(node), Value::String(name)) => [None, node.find(name).map(|part| part.node)],
                _ => [0, 1].map(|index| entry.and_then(|entry| entry.item(index))),
            };
            pairs.push((self.value(key, key_id, nesting)?, self.value(value, value_id, nesting)?));
        }
        Ok(object(pairs, named.is_some()))
    }
}

/// An object if that loses nothing and cannot be taken for a tag, and otherwise a list of pairs.
fn object(pairs: Vec<(Json, Json)>, is_named: bool) -> Json {
    let keys: HashSet<&str> = pairs.iter().filter_map(|(key, _)| key.as_str()).collect();
    let is_like_tag = !is_named && pairs.len() == 1 && TAGS.iter().any(|tag| keys.contains(tag));
    if keys.len() < pairs.len() || is_like_tag {
        let pair = |(key, value): (Json, Json)| Json::Array(vec![key, value]);
        return tagged("$map", pairs.into_iter().map(pair).collect());
    }
    let member = |(key, value): (Json, Json)| (key.as_str().unwrap_or_default().to_owned(), value);
    Json::Object(pairs.into_iter().map(member).collect())
}
