//! Finds the enums that take the pointer form because they are recursive.
//!
//! Lutra lays out a named type once, and a nameless one anew wherever it is written. A schema has
//! one node for all those places, so each node here has two [`Use`]s: on its cycle, and off it.

use crate::Schema;
use crate::base::prelude::*;
use crate::schema::{Id, Kind, Node, Part, post_order};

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

pub(super) fn is_enum(node: &Node) -> bool {
    matches!(node.kind, Kind::Option | Kind::Weak | Kind::Enum | Kind::Dynamic)
}

/// Whether the node's head is the heads of its parts.
pub(super) fn is_tuple(node: &Node) -> bool {
    matches!(node.kind, Kind::Tuple | Kind::Struct | Kind::Array(_) | Kind::Shared)
}

pub(super) struct Recursion<'a> {
    nodes: &'a [Node],
    groups: Groups,
    named: Vec<bool>,
    /// Every node, each after those of its parts that are nameless.
    pub order: Vec<Id>,
    /// Whether a named type of the node's own group is among its parts, or in nameless tuples there.
    mentions: Vec<bool>,
}

impl<'a> Recursion<'a> {
    pub fn of(schema: &'a Schema) -> Self {
        let nodes = schema.nodes();
        let has_label = |id: Id| !nodes[id].label().is_empty() || nodes[id].kind == Kind::Dynamic;
        let nameless = Groups::of(nodes, |id| !has_label(id));
        let named: Vec<bool> =
            (0..nodes.len()).map(|id| has_label(id) || nameless.has_cycle[id]).collect();

        let groups = Groups::of(nodes, |_| true);
        let mut mentions = vec![false; nodes.len()];
        for &id in &nameless.order {
            mentions[id] = nodes[id].parts.iter().any(|&Part { node: part, .. }| {
                groups.leaders[part] == groups.leaders[id]
                    && (named[part] || is_tuple(&nodes[part]) && mentions[part])
            });
        }
        Recursion { nodes, groups, named, order: nameless.order, mentions }
    }

    /// Whether Lutra source has a definition for the node. It cannot spell a cycle without one,
    /// which `#[serde(transparent)]` can.
    pub fn is_named(&self, id: Id) -> bool {
        self.named[id]
    }

    pub fn has_cycle(&self, id: Id) -> bool {
        self.groups.has_cycle[id]
    }

    pub fn root(&self) -> Use {
        let id = Schema::ROOT;
        Use { id, on_cycle: self.is_named(id) && self.has_cycle(id) }
    }

    /// The use of the node `id` as a part of `parent`.
    pub fn part(&self, parent: Use, id: Id) -> Use {
        let continues =
            parent.on_cycle && self.groups.leaders[parent.id] == self.groups.leaders[id];
        Use { id, on_cycle: continues || self.is_named(id) && self.has_cycle(id) }
    }

    /// Whether the node is an enum that has the pointer form on its cycle, whatever its payloads.
    ///
    /// As in Lutra's compiler, an array or a nameless enum hides the recursion below it. That shows
    /// only around a nameless enum of one variant, as the others are too large to be inline.
    pub fn forces_pointer(&self, id: Id) -> bool {
        is_enum(&self.nodes[id]) && self.mentions[id]
    }
}

/// The strongly connected components of a schema.
struct Groups {
    /// Two nodes have the same leader if each reaches the other.
    leaders: Vec<Id>,
    has_cycle: Vec<bool>,
    /// Every node, each after those of its parts that are in other groups.
    order: Vec<Id>,
}

impl Groups {
    /// Kosaraju's two passes, along the edges to the nodes that `enters` admits.
    fn of(nodes: &[Node], enters: impl Fn(Id) -> bool) -> Self {
        let mut parents: Vec<Vec<Id>> = vec![Vec::new(); nodes.len()];
        for (id, node) in nodes.iter().enumerate() {
            for part in node.parts.iter().filter(|part| enters(part.node)) {
                parents[part.node].push(id);
            }
        }
        let order = post_order(nodes, |_, part| enters(part));

        let mut leaders = vec![Id::MAX; nodes.len()];
        let mut pending = Vec::new();
        for &leader in order.iter().rev() {
            pending.push(leader);
            while let Some(id) = pending.pop() {
                if leaders[id] == Id::MAX {
                    leaders[id] = leader;
                    pending.extend(&parents[id]);
                }
            }
        }
        let has_cycle = |id: Id| parents[id].iter().any(|&parent| leaders[parent] == leaders[id]);
        Groups { has_cycle: (0..nodes.len()).map(has_cycle).collect(), leaders, order }
    }
}
