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
        let mut stack = vec![start];
        while let Some(id) = stack.pop().filter(|_| !cuts[start]) {
            for part in arguments(nodes, id) {
                cuts[start] |= part.node == start;
                if !cuts[part.node] && seen_from[part.node].replace(start) != Some(start) {
                    stack.push(part.node);
                }
            }
        }
    }
    cuts
}
