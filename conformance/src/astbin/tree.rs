//! Brings CoCoNut's trees into forms that can be compared: as JSON, and as the nodes of a file.

use polywire::astbin::{AttributeValue, Document, NodeId};
use serde_json::{Value as Json, json};
use std::collections::HashMap;

/// A vector's tree with every `next` list as a `$chain`, which the vectors use only for long ones.
pub fn folded(tree: &Json) -> Json {
    let mut items = Vec::new();
    let mut rest = Some(tree);
    while let Some(node) = rest {
        let members = match node {
            Json::Object(members) => members,
            Json::Array(items) => return items.iter().map(folded).collect(),
            leaf => return leaf.clone(),
        };
        let own = members.iter().filter(|(name, _)| *name != "next");
        items.push(own.map(|(name, member)| (name.clone(), folded(member))).collect::<Json>());
        rest = members.get("next");
    }
    if items.len() == 1 { items.remove(0) } else { json!({ "$chain": items }) }
}

/// Replaces the address in each link by the index of the node at its target's place in the tree.
pub fn with_node_indices(mut shown: Json, document: &Document) -> Json {
    let mut indices = HashMap::new();
    find_objects(&mut shown, Some(NodeId::ROOT), document, &mut indices);
    resolve_links(&mut shown, &indices);
    shown
}

fn find_objects(
    json: &mut Json,
    mut node: Option<NodeId>,
    document: &Document,
    indices: &mut HashMap<Json, Option<u32>>,
) {
    if let Some(address) = json.get("$id") {
        indices.insert(address.clone(), node.map(|node| node.0));
        *json = json["value"].take();
    }
    let child = |node: Option<NodeId>, name: &str| document.child(node?, name);
    for (name, member) in json.as_object_mut().into_iter().flatten() {
        let Json::Array(chain) = member else {
            find_objects(member, child(node, name), document, indices);
            continue;
        };
        for item in chain {
            find_objects(item, node, document, indices);
            node = child(node, "next");
        }
    }
}

fn resolve_links(json: &mut Json, indices: &HashMap<Json, Option<u32>>) {
    match json {
        Json::Object(members) => match members.get("$weak") {
            Some(address) => *json = json!({ "$link": indices.get(address) }),
            None => members.values_mut().for_each(|member| resolve_links(member, indices)),
        },
        Json::Array(items) => items.iter_mut().for_each(|item| resolve_links(item, indices)),
        _ => {}
    }
}

/// All that CoCoNut's reader takes from a file without child cycles: a line for each node, depth
/// first, with its members sorted by name. A link gives the line of its target.
pub fn outline(document: &Document) -> Vec<String> {
    let children = |id: NodeId| {
        let children = document.nodes()[id.0 as usize].children.iter();
        let mut named: Vec<_> = children.map(|c| (document.text(c.name), c.node)).collect();
        named.sort_by(|a, b| a.0.cmp(&b.0));
        named
    };
    let mut order: Vec<NodeId> = Vec::new();
    let mut waiting = Vec::from_iter(document.node(NodeId::ROOT).map(|_| NodeId::ROOT));
    while let Some(id) = waiting.pop() {
        order.push(id);
        waiting.extend(children(id).into_iter().rev().map(|(_, child)| child));
    }
    let describe = |value: AttributeValue| match value {
        AttributeValue::Link(id) => match order.iter().position(|met| *met == id) {
            Some(line) => format!("line {line}"),
            None => "unreachable".into(),
        },
        AttributeValue::String(_) | AttributeValue::Enum { .. } => document.describe(value),
        number => format!("{number:?}"),
    };
    let line = |&id: &NodeId| {
        let node = &document.nodes()[id.0 as usize];
        let mut attributes: Vec<String> = (node.attributes.iter())
            .map(|found| format!(" {}={}", document.text(found.name()), describe(found.value())))
            .collect();
        attributes.sort();
        let children: String = children(id).iter().map(|(name, _)| format!(" {name}")).collect();
        format!("{}{}{children}", document.text(node.type_name), attributes.concat())
    };
    order.iter().map(line).collect()
}
