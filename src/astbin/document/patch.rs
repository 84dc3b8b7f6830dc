//! The nodes that an edit replaces or adds, worked out before the document is touched.

use super::steps::Held;
use super::{Attribute, AttributeValue, Child, Document, Node, NodeId};
use crate::base::escape::Short;
use crate::{Error, Result};
use std::collections::BTreeMap;

/// What a member is to hold.
#[derive(Clone)]
pub(super) enum Planned {
    Null,
    /// With the very bits that it has in the document.
    Kept(Attribute),
    /// A number, a link, or a value that the enum pool has.
    Value(AttributeValue),
    Text(Vec<u8>),
    /// The names of an enum and of a value, which the pool may lack.
    Enum(String, String),
    /// A link to a node of the value's own file.
    InnerLink(NodeId),
    Node(NodeId),
}

impl From<Held> for Planned {
    fn from(held: Held) -> Self {
        match held {
            Held::Null => Planned::Null,
            Held::Attribute(attribute) => Planned::Kept(attribute),
            Held::Node(node) => Planned::Node(node),
        }
    }
}

pub(super) struct PlannedNode {
    pub ty: Vec<u8>,
    pub members: Vec<(Vec<u8>, Planned)>,
}

#[derive(Default)]
pub(super) struct Patch {
    /// By index. The new ones follow the document's own without a gap.
    pub nodes: BTreeMap<NodeId, PlannedNode>,
    /// Where each node of the value's own file goes.
    pub moved: BTreeMap<NodeId, NodeId>,
}

impl Patch {
    /// The children and the links of a node once the patch is applied. A child comes with `true`.
    fn edges(&self, document: &Document, node: NodeId) -> Vec<(bool, NodeId)> {
        let edge = |planned: &Planned| match *planned {
            Planned::Node(child) => Some((true, child)),
            Planned::Value(AttributeValue::Link(target)) => Some((false, target)),
            Planned::Kept(kept) => match kept.value() {
                AttributeValue::Link(target) => Some((false, target)),
                _ => None,
            },
            _ => None,
        };
        match self.nodes.get(&node) {
            Some(planned) => planned.members.iter().filter_map(|member| edge(&member.1)).collect(),
            None => document.members(node).filter_map(|member| edge(&member.1.into())).collect(),
        }
    }

    /// For each node, how many child edges lead to it from the tree. The root starts with one.
    pub fn parents(&self, document: &Document) -> Vec<u32> {
        let added = self.nodes.last_key_value().map_or(0, |(last, _)| last.0 as usize + 1);
        let (mut parents, mut pending) =
            (vec![0u32; document.nodes.len().max(added)], vec![NodeId::ROOT]);
        while let Some(node) = pending.pop() {
            let Some(count) = parents.get_mut(node.0 as usize) else { continue };
            *count += 1;
            if *count == 1 {
                pending.extend(
                    self.edges(document, node).into_iter().filter(|edge| edge.0).map(|edge| edge.1),
                );
            }
        }
        parents
    }

    /// Refuses to take a node out of the tree while a link in the tree leads to it.
    pub fn check_links(&self, document: &Document, before: &[u32]) -> Result<()> {
        let after = self.parents(document);
        for node in (0..after.len()).filter(|&node| after[node] > 0) {
            let is_lost = |&(is_child, target): &(bool, NodeId)| {
                let target = target.0 as usize;
                !is_child
                    && after.get(target) == Some(&0)
                    && before.get(target).is_some_and(|&it| it > 0)
            };
            if let Some((_, target)) =
                self.edges(document, NodeId(node as u32)).into_iter().find(is_lost)
            {
                let ty = String::from_utf8_lossy(document.type_of(target));
                return Err(Error::mismatch(format_args!(
                    "node {node} has a link to the `{}` that this would remove; change that link first",
                    Short(&ty)
                )));
            }
        }
        Ok(())
    }

    pub fn apply(self, document: &mut Document) {
        for (id, PlannedNode { ty, members }) in self.nodes {
            // A pool may have a text twice, and a name that stays keeps the entry that it had.
            let old = document.node(id).cloned();
            let names = old.iter().flat_map(|old| {
                let children = old.children.iter().map(|child| child.name);
                children.chain(old.attributes.iter().map(Attribute::name)).chain([old.type_name])
            });
            let names: BTreeMap<Vec<u8>, _> =
                names.map(|name| (document.bytes(name).to_vec(), name)).collect();
            let intern = |document: &mut Document, text: &[u8]| {
                names.get(text).copied().unwrap_or_else(|| document.intern(text))
            };
            let mut node = Node::new(intern(document, &ty));
            for (name, planned) in members {
                let name = intern(document, &name);
                let value = match planned {
                    Planned::Null => continue,
                    Planned::Node(child) => {
                        node.children.push(Child::new(name, child));
                        continue;
                    }
                    Planned::Kept(kept) => {
                        // A map's value is `$1` in its column and `$0` in a `$box`, and may have
                        // moved from one to the other.
                        let is_same = document.bytes(kept.name) == document.bytes(name);
                        node.attributes.push(if is_same {
                            kept
                        } else {
                            Attribute { name, ..kept }
                        });
                        continue;
                    }
                    Planned::Value(value) => value,
                    Planned::Text(text) => AttributeValue::String(document.intern(text)),
                    Planned::InnerLink(target) => AttributeValue::Link(self.moved[&target]),
                    // If the pool is full, `to_bytes` refuses the index.
                    Planned::Enum(name, value) => document
                        .intern_enum(&name, &value)
                        .unwrap_or(AttributeValue::Enum { entry: u16::MAX, value: u16::MAX }),
                };
                node.attributes.push(Attribute::new(name, value));
            }
            match document.nodes.get_mut(id.0 as usize) {
                Some(old) => *old = node,
                None => document.nodes.push(node),
            }
        }
    }
}
