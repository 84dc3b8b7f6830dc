//! Finds the enums that take the pointer form because they are recursive.
//!
//! Lutra lays out a named type once, and a nameless one anew wherever it is written. A schema has
//! one node for all those places, so each node here has two [`Use`]s: on its cycle, and off it.

use crate::Schema;
use crate::schema::{Id, Kind, Node};

/// A node, at the places that lie on its cycle or at those that do not.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub id: Id,
    pub on_cycle: bool,
}

impl Use {
    /// Both uses of each node, in the order of [`Use::index`].
    pub fn all(schema: &Schema) -> impl Iterator<Item = Use> {
        (0..schema.nodes().len()).flat_map(|id| [false, true].map(|on_cycle| Use { id, on_cycle }))
    }

    pub fn index(self) -> usize {
        2 * self.id + usize::from(self.on_cycle)
    }
}

/// Whether Lutra source has a definition for the node. A cycle cannot be written without one.
pub(super) fn is_named(node: &Node) -> bool {
    !node.label().is_empty() || node.facts.turn || node.kind == Kind::Dynamic
}

pub(super) fn is_enum(node: &Node) -> bool {
    matches!(node.kind, Kind::Option | Kind::Weak | Kind::Enum | Kind::Dynamic)
}

/// Whether the node's head is the heads of its parts.
pub(super) fn is_tuple(node: &Node) -> bool {
    matches!(node.kind, Kind::Tuple | Kind::Struct | Kind::Array(_) | Kind::Shared)
}

pub(super) struct Recursion<'a> {
    nodes: &'a [Node],
    /// Two nodes have the same group if each reaches the other.
    groups: Vec<Id>,
    /// Whether a named type of the node's own group is among its parts, or in nameless tuples there.
    mentions: Vec<bool>,
}

impl<'a> Recursion<'a> {
    pub fn of(schema: &'a Schema) -> Self {
        let nodes = schema.nodes();
        let groups = groups(nodes);
        let mut mentions = vec![false; nodes.len()];
        for &id in schema.order() {
            mentions[id] = nodes[id].parts.iter().any(|part| {
                let inner = &nodes[part.node];
                groups[part.node] == groups[id]
                    && (is_named(inner) || is_tuple(inner) && mentions[part.node])
            });
        }
        Recursion { nodes, groups, mentions }
    }

    pub fn root(&self) -> Use {
        let id = Schema::ROOT;
        Use { id, on_cycle: is_named(&self.nodes[id]) && self.has_cycle(id) }
    }

    /// The use of the node `id` as a part of `parent`.
    pub fn part(&self, parent: Use, id: Id) -> Use {
        let continues = parent.on_cycle && self.groups[parent.id] == self.groups[id];
        Use { id, on_cycle: continues || is_named(&self.nodes[id]) && self.has_cycle(id) }
    }

    pub fn has_cycle(&self, id: Id) -> bool {
        let group = self.groups[id];
        self.nodes[id].parts.iter().any(|part| self.groups[part.node] == group)
    }

    /// Whether the node is an enum that has the pointer form on its cycle, whatever its payloads.
    ///
    /// As in Lutra's compiler, an array or a nameless enum hides the recursion below it. That shows
    /// only around a nameless enum of one variant, as the others are too large to be inline.
    pub fn forces_pointer(&self, id: Id) -> bool {
        is_enum(&self.nodes[id]) && self.mentions[id]
    }
}

/// The strongly connected components, by Kosaraju's two passes. Each is known by one of its nodes.
fn groups(nodes: &[Node]) -> Vec<Id> {
    let mut finished = Vec::with_capacity(nodes.len());
    let mut parents: Vec<Vec<Id>> = vec![Vec::new(); nodes.len()];
    let mut path = vec![(Schema::ROOT, 0)];
    while let Some((id, index)) = path.pop() {
        let Some(part) = nodes[id].parts.get(index) else {
            finished.push(id);
            continue;
        };
        path.push((id, index + 1));
        if part.node != Schema::ROOT && parents[part.node].is_empty() {
            path.push((part.node, 0));
        }
        parents[part.node].push(id);
    }

    let mut groups = vec![Id::MAX; nodes.len()];
    let mut pending = Vec::new();
    for &leader in finished.iter().rev() {
        pending.push(leader);
        while let Some(id) = pending.pop() {
            if groups[id] == Id::MAX {
                groups[id] = leader;
                pending.extend(&parents[id]);
            }
        }
    }
    groups
}
