//! Finds the types that hold themselves with no class in between. C# cannot name those, so a
//! class with the field `Item1` cuts each such cycle.

use crate::Schema;
use crate::schema::{Id, Kind, Node, Part};

/// The parts whose C# names are part of this node's.
fn arguments(nodes: &[Node], id: Id) -> &[Part] {
    let node = &nodes[id];
    match node.kind {
        Kind::Option | Kind::Seq | Kind::Array(_) | Kind::Shared | Kind::Weak => &node.parts,
        Kind::Tuple if node.name.is_empty() => &node.parts,
        Kind::Map => &nodes[node.inner()].parts,
        _ => &[],
    }
}

/// Whether each node is cut. Newtypes come first, as they have a name to give the class.
pub(super) fn find(schema: &Schema) -> Vec<bool> {
    let nodes = schema.nodes();
    let mut cuts = vec![false; nodes.len()];
    if !nodes.iter().any(|node| node.facts.is_recursion_point) {
        return cuts;
    }
    let mut starts: Vec<Id> = (0..nodes.len()).collect();
    starts.sort_by_key(|&id| nodes[id].alias.is_empty());
    let mut seen_from = vec![None; nodes.len()];
    for start in starts {
        cuts[start] = holds_itself(nodes, start, |id| cuts[id], &mut seen_from);
    }
    cuts
}

/// Whether a schema that reached the same types from another root could cut them elsewhere.
pub(in crate::icepack) fn depend_on_root(schema: &Schema) -> bool {
    let (nodes, cuts) = (schema.nodes(), find(schema));
    let mut seen_from = vec![None; nodes.len()];
    let could_be_cut = |start: Id| {
        let comes_first = |id: Id| nodes[start].alias.is_empty() && !nodes[id].alias.is_empty();
        !cuts[start] && holds_itself(nodes, start, comes_first, &mut seen_from)
    };
    cuts.contains(&true) && (0..nodes.len()).any(could_be_cut)
}

/// `seen_from` has, for each node, the last `start` that reached it.
fn holds_itself(
    nodes: &[Node],
    start: Id,
    is_cut: impl Fn(Id) -> bool,
    seen_from: &mut [Option<Id>],
) -> bool {
    let mut stack = vec![start];
    while let Some(id) = stack.pop() {
        for part in arguments(nodes, id) {
            if part.node == start {
                return true;
            }
            if !is_cut(part.node) && seen_from[part.node].replace(start) != Some(start) {
                stack.push(part.node);
            }
        }
    }
    false
}
