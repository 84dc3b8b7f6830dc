//! Writes AstBin without a schema, so that an object with a `$type` is a node of that type again.

use crate::terminal;
use polywire::{Value, astbin};
use serde::ser::{Serialize, SerializeStruct, Serializer};
use std::cell::{Cell, RefCell};
use std::collections::HashSet;

pub fn to_bytes(options: &astbin::Options, value: &Value) -> polywire::Result<Vec<u8>> {
    let state = State::default();
    let bytes = options.to_bytes_as::<Value>(&Tree { value, state: &state })?;
    if state.has_links.get() {
        terminal::note("each `$link` is written as a map with that key, and is no link any more");
    }
    Ok(bytes)
}

#[derive(Default)]
struct State {
    names: RefCell<HashSet<&'static str>>,
    has_links: Cell<bool>,
}

impl State {
    /// serde's names are static. Each is leaked once, by a process that is about to end.
    fn intern(&self, name: &str) -> &'static str {
        let mut names = self.names.borrow_mut();
        let name: &'static str = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
        names.insert(name);
        name
    }
}

#[derive(Clone, Copy)]
struct Tree<'a> {
    value: &'a Value,
    state: &'a State,
}

/// The type and the members of a map that has a `$type`, and only names as keys.
fn as_node(value: &Value) -> Option<(&str, Vec<(&str, &Value)>)> {
    let Value::Map(entries) = value else { return None };
    let mut members: Vec<(&str, &Value)> = Vec::with_capacity(entries.len());
    for (key, value) in entries {
        let Value::String(name) = key else { return None };
        members.push((name, value));
    }
    match members.remove(members.iter().position(|(name, _)| *name == "$type")?) {
        (_, Value::String(ty)) => Some((ty, members)),
        _ => None,
    }
}

impl Serialize for Tree<'_> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let (state, part) = (self.state, |value| Tree { value, ..*self });
        if let Some((ty, members)) = as_node(self.value) {
            let mut node = output.serialize_struct(state.intern(ty), members.len())?;
            for (name, value) in members {
                node.serialize_field(state.intern(name), &part(value))?;
            }
            return node.end();
        }
        match self.value {
            Value::Some(content) => output.serialize_some(&part(content)),
            Value::Seq(items) => output.collect_seq(items.iter().map(part)),
            Value::Map(entries) => {
                if matches!(&entries[..], [(Value::String(key), _)] if key == "$link") {
                    state.has_links.set(true);
                }
                output.collect_map(entries.iter().map(|(key, value)| (part(key), part(value))))
            }
            leaf => leaf.serialize(output),
        }
    }
}
