//! Turns a list of nodes into a schema: checks it, numbers it, and finds its recursion.
//! Nothing here recurses, because the nodes may come from a file.

use super::{Form, Id, Kind, Node, Packed, Part, Tag};
use crate::base::prelude::*;
use crate::{Error, Result};

/// How deep types may nest between two turns of a recursion.
pub(crate) const MAX_NESTING: usize = 256;
/// Types that nest no deeper than this fit any stack.
const SHALLOW: usize = 32;

pub(super) struct Summary {
    /// Every node, each after its parts, apart from parts that are recursion points or dynamic.
    pub order: Vec<Id>,
    /// The number of nodes before the payloads of dynamic positions.
    pub own: usize,
    pub deep: bool,
    pub pointers: bool,
    pub annotations: bool,
}

pub(super) fn complete(nodes: Vec<Node>, root: Id) -> Result<(Vec<Node>, Summary)> {
    let mut nodes = reachable(nodes, root)?;
    nodes.iter().try_for_each(|node| check(node, &nodes))?;
    mark_recursion_points(&mut nodes);
    let own = nodes.len();
    let dynamic = nodes.iter().position(|node| node.kind == Kind::Dynamic);
    if let Some(dynamic) = dynamic {
        add_payloads(&mut nodes, dynamic);
    }

    let order = post_order(&nodes, |_, part| !is_cut(&nodes[part]));
    let mut heights = vec![0; nodes.len()];
    for &id in &order {
        let below = nodes[id].parts.iter().filter(|part| !is_cut(&nodes[part.node]));
        heights[id] = 1 + below.map(|part| heights[part.node]).max().unwrap_or(0);
        nodes[id].facts.is_deep = heights[id] > SHALLOW || is_cut(&nodes[id]);
        nodes[id].facts.has_dynamic_part =
            nodes[id].parts.iter().any(|part| nodes[part.node].kind == Kind::Dynamic);
        nodes[id].facts.is_read_by_position = is_read_by_position(&nodes[id], &nodes);
        nodes[id].facts.has_plain_names = has_plain_names(&nodes[id], &nodes);
        nodes[id].facts.packed = Packed::of(&nodes[id], &nodes);
    }
    let height = heights.into_iter().max().unwrap_or(0);
    if height > MAX_NESTING {
        return Err(Error::schema(format_args!("types nest more than {MAX_NESTING} levels deep")));
    }

    let mut parts = 0;
    for node in &mut nodes {
        node.facts.first_part = parts;
        parts += node.parts.len();
        node.sort_names();
    }
    let summary = Summary {
        order,
        own,
        deep: nodes.iter().any(|node| node.facts.is_deep),
        annotations: nodes.iter().any(|node| !node.annotations.is_empty()),
        pointers: nodes.iter().any(|node| matches!(node.kind, Kind::Shared | Kind::Weak)),
    };
    Ok((nodes, summary))
}

fn is_read_by_position(node: &Node, nodes: &[Node]) -> bool {
    let is_indexed = |part: &Part| part.form != Form::Struct || nodes[part.node].indexed;
    !matches!(node.kind, Kind::Struct | Kind::Enum)
        || node.indexed && node.parts.iter().all(is_indexed)
}

fn has_plain_names(node: &Node, nodes: &[Node]) -> bool {
    let is_plain = |part: &Part| part.aliases.is_empty() && part.name.parse::<u8>().is_err();
    node.parts.iter().all(|part| {
        is_plain(part) && (part.form != Form::Struct || nodes[part.node].parts.iter().all(is_plain))
    })
}

/// Whether heights are counted anew from this node. Every cycle has such a node.
fn is_cut(node: &Node) -> bool {
    node.facts.is_recursion_point || node.kind == Kind::Dynamic
}

/// Keeps the nodes that `root` reaches, and numbers them depth first from 0.
fn reachable(nodes: Vec<Node>, root: Id) -> Result<Vec<Node>> {
    let mut numbers = vec![None; nodes.len()];
    let mut old: Vec<Option<Node>> = nodes.into_iter().map(Some).collect();
    let mut new = Vec::new();
    let mut stack = vec![root];
    while let Some(id) = stack.pop() {
        let slot =
            old.get_mut(id).ok_or_else(|| Error::schema(format_args!("there is no node {id}")))?;
        if let Some(mut node) = slot.take() {
            numbers[id] = Some(new.len());
            node.facts = Default::default();
            if node.kind == Kind::Dynamic {
                node.parts.clear();
            }
            stack.extend(node.parts.iter().rev().map(|part| part.node));
            new.push(node);
        }
    }
    for part in new.iter_mut().flat_map(|node| &mut node.parts) {
        part.node = numbers[part.node].expect("the parts of a reached node are reached");
    }
    Ok(new)
}

/// Holds a node to what [`Kind`] and [`Form`] promise.
fn check(node: &Node, nodes: &[Node]) -> Result<()> {
    let sound = match node.kind {
        Kind::Unit | Kind::Prim(_) | Kind::String | Kind::Bytes | Kind::Dynamic => {
            node.parts.is_empty()
        }
        Kind::Array(0) => false,
        Kind::Option | Kind::Seq | Kind::Array(_) | Kind::Shared | Kind::Weak => {
            node.parts.len() == 1
        }
        Kind::Map => matches!(&node.parts[..], [entry]
            if nodes[entry.node].kind == Kind::Struct && nodes[entry.node].parts.len() == 2),
        Kind::Tuple | Kind::Struct => true,
        Kind::Enum => node.parts.iter().all(|part| match part.form {
            Form::Unit => nodes[part.node].kind == Kind::Unit,
            Form::Newtype => true,
            Form::Tuple => nodes[part.node].kind == Kind::Tuple,
            Form::Struct => nodes[part.node].kind == Kind::Struct,
        }),
    };
    if sound {
        Ok(())
    } else {
        Err(Error::schema(format_args!("a node of kind {:?} has the wrong parts", node.kind)))
    }
}

/// Marks a node on every cycle: the targets of back edges, less the nameless ones that are not needed.
fn mark_recursion_points(nodes: &mut [Node]) {
    let mut on_path = vec![false; nodes.len()];
    let mut seen = vec![false; nodes.len()];
    let mut path = vec![(0, 0)];
    (seen[0], on_path[0]) = (true, true);
    while let Some((id, index)) = path.pop() {
        let Some(child) = nodes[id].parts.get(index).map(|part| part.node) else {
            on_path[id] = false;
            continue;
        };
        path.push((id, index + 1));
        if on_path[child] {
            nodes[child].facts.is_recursion_point = true;
        } else if !seen[child] {
            (seen[child], on_path[child]) = (true, true);
            path.push((child, 0));
        }
    }

    // These searches are quadratic on a forged schema. A spare mark does no harm, so they may stop.
    const MAX_STEPS: usize = 1 << 24;
    let (mut visited_for, mut steps) = (vec![usize::MAX; nodes.len()], 0);
    for start in 0..nodes.len() {
        if steps > MAX_STEPS {
            return;
        }
        if !nodes[start].facts.is_recursion_point || !nodes[start].label().is_empty() {
            continue;
        }
        let mut needed = false;
        let mut stack = vec![start];
        while let Some(id) = stack.pop().filter(|_| !needed) {
            steps += nodes[id].parts.len();
            for part in &nodes[id].parts {
                needed |= part.node == start;
                if !nodes[part.node].facts.is_recursion_point && visited_for[part.node] != start {
                    visited_for[part.node] = start;
                    stack.push(part.node);
                }
            }
        }
        nodes[start].facts.is_recursion_point = needed;
    }
}

/// Makes every dynamic node the enum that [`Tag`] describes.
/// [`Tag::payload`] relies on the order of the nodes that this adds.
fn add_payloads(nodes: &mut Vec<Node>, dynamic: Id) {
    let mut add = |node: Node| {
        nodes.push(node);
        nodes.len() - 1
    };
    let unit = add(Node::leaf(Kind::Unit));
    let entry = add(Node::entry(dynamic, dynamic));
    let parts: Vec<Part> = (0..Tag::COUNT)
        .map(|index| match Tag::from_index(index) {
            Tag::Unit => Part::variant("Unit", Form::Unit, unit),
            Tag::Prim(prim) => Part::new(format!("{prim:?}"), add(Node::leaf(Kind::Prim(prim)))),
            Tag::String => Part::new("String", add(Node::leaf(Kind::String))),
            Tag::Bytes => Part::new("Bytes", add(Node::leaf(Kind::Bytes))),
            Tag::None => Part::variant("None", Form::Unit, unit),
            Tag::Some => Part::new("Some", dynamic),
            Tag::Seq => Part::new("Seq", add(Node::around(Kind::Seq, dynamic))),
            Tag::Map => Part::new("Map", add(Node::around(Kind::Map, entry))),
            Tag::Absent => Part::variant("Absent", Form::Unit, unit),
        })
        .collect();
    for node in nodes.iter_mut().filter(|node| node.kind == Kind::Dynamic) {
        node.parts.clone_from(&parts);
    }
}

/// Every node, each after the parts that `follows(node, part)` admits, unless those close a cycle.
pub(crate) fn post_order(nodes: &[Node], follows: impl Fn(Id, Id) -> bool) -> Vec<Id> {
    let mut order = Vec::with_capacity(nodes.len());
    let mut seen = vec![false; nodes.len()];
    let mut path = Vec::new();
    for start in 0..nodes.len() {
        if !core::mem::replace(&mut seen[start], true) {
            path.push((start, 0));
        }
        while let Some((id, index)) = path.pop() {
            let Some(part) = nodes[id].parts.get(index) else {
                order.push(id);
                continue;
            };
            path.push((id, index + 1));
            if follows(id, part.node) && !core::mem::replace(&mut seen[part.node], true) {
                path.push((part.node, 0));
            }
        }
    }
    order
}
