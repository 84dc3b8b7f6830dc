//! Follows a path through children, links, columns and `next` to one member.

use super::{Attribute, AttributeValue, Document, NodeId, StringId};
use crate::astbin::layout::escape;
use crate::base::escape::Short;
use crate::base::path::{self, Step};
use crate::schema::text::suggest;
use crate::{Error, Result};

/// What a child or an attribute holds.
#[derive(Clone, Copy)]
pub(super) enum Held {
    Null,
    Attribute(Attribute),
    Node(NodeId),
}

/// Where a value is, or would be.
#[derive(Clone)]
pub(super) enum Slot {
    Root,
    /// A member of a node, counting its children and then its attributes.
    Member(NodeId, usize),
    /// A member that is null, and so has no record.
    Missing(NodeId, String),
}

/// The slot that a path has reached.
#[derive(Clone)]
pub(super) struct Cursor {
    pub slot: Slot,
    /// Whether the node's type has been taken as the name of a variant.
    pub is_payload: bool,
    /// Whether the node is an item of a list that is joined by `next`.
    pub is_chained: bool,
}

impl From<Slot> for Cursor {
    fn from(slot: Slot) -> Self {
        Cursor { slot, is_payload: false, is_chained: false }
    }
}

/// Edits may leave indices that lead nowhere. To these lookups such a node or string is empty.
impl Document {
    pub(super) fn bytes(&self, id: StringId) -> &[u8] {
        self.string(id).unwrap_or_default()
    }

    pub(super) fn type_of(&self, node: NodeId) -> &[u8] {
        self.node(node).map_or(&[], |node| self.bytes(node.type_name))
    }

    pub(super) fn members(&self, node: NodeId) -> impl Iterator<Item = (StringId, Held)> + Clone {
        self.node(node).into_iter().flat_map(|node| {
            let children = node.children.iter().map(|child| (child.name, Held::Node(child.node)));
            children.chain(node.attributes.iter().map(|&it| (it.name, Held::Attribute(it))))
        })
    }

    /// The members of one name, each with its place.
    fn called(&self, node: NodeId, name: &[u8]) -> impl Iterator<Item = (usize, Held)> {
        let members = self.members(node).enumerate();
        members
            .filter(move |(_, (own, _))| self.bytes(*own) == name)
            .map(|(place, it)| (place, it.1))
    }

    pub(super) fn member(&self, node: NodeId, name: &[u8]) -> Option<Held> {
        self.called(node, name).next().map(|(_, held)| held)
    }

    /// Whether a hint says that the node has this member, and that it is null.
    pub(super) fn is_hinted(&self, node: NodeId, name: &[u8]) -> bool {
        self.called(node, b"$none").any(
            |(_, hint)| matches!(hint, Held::Attribute(hint) if self.text_of(hint) == Some(name)),
        )
    }

    /// Whether a named node stands for a variant, and so has a payload or the hint.
    pub(super) fn is_variant(&self, node: NodeId) -> bool {
        self.member(node, b"$0").is_some() || self.member(node, b"$variant").is_some()
    }

    pub(super) fn held(&self, slot: &Slot) -> Held {
        match *slot {
            Slot::Root if !self.nodes.is_empty() => Held::Node(NodeId::ROOT),
            Slot::Member(node, place) => {
                self.members(node).nth(place).map_or(Held::Null, |it| it.1)
            }
            _ => Held::Null,
        }
    }

    /// The items of a `$seq`, or the keys or the values of a `$map`, over all its nodes.
    pub(super) fn column(&self, first: NodeId, name: &[u8]) -> impl Iterator<Item = (Slot, Held)> {
        let more = |&node: &NodeId| self.child(node, "$next");
        let nodes = std::iter::successors(Some(first), more).take(self.nodes.len());
        nodes.flat_map(move |node| {
            self.called(node, name).map(move |(place, it)| (Slot::Member(node, place), it))
        })
    }

    /// Looks through the nodes that only wrap a value, as far as `wrappers` names them.
    pub(super) fn unwrapped(&self, mut held: Held, wrappers: &[&[u8]]) -> Held {
        for _ in 0..self.nodes.len() {
            held = match held {
                Held::Node(node) if self.type_of(node) == b"$none" => Held::Null,
                Held::Node(node) if wrappers.contains(&self.type_of(node)) => {
                    self.member(node, b"$0").unwrap_or(Held::Null)
                }
                _ => break,
            };
        }
        held
    }

    /// The text of a string, or the name of an enum's value.
    pub(super) fn text_of(&self, attribute: Attribute) -> Option<&[u8]> {
        self.string(match attribute.value() {
            AttributeValue::String(id) => id,
            AttributeValue::Enum { entry, value } => {
                *self.enums.get(usize::from(entry))?.values.get(usize::from(value))?
            }
            _ => return None,
        })
    }

    pub(super) fn find(&self, steps: &[Step]) -> Result<Cursor> {
        path::follow(Slot::Root.into(), steps, |cursor, rest| self.step(cursor, rest))
    }

    /// The node in which `step` is taken: that at the cursor, behind any wrappers and links.
    fn open(&self, cursor: &Cursor, step: &Step) -> Result<NodeId> {
        let mut held = self.held(&cursor.slot);
        for _ in 0..=self.nodes.len() {
            held = match self.unwrapped(held, &[b"$box", b"$shared", b"$some"]) {
                Held::Node(node) => return Ok(node),
                Held::Null => return Err(step.missing_in("null")),
                Held::Attribute(attribute) => match attribute.value() {
                    AttributeValue::Link(target) => Held::Node(target),
                    _ => return Err(step.missing_in(format_args!("this {}", attribute.ty.name()))),
                },
            };
        }
        Err(step.missing_in("a loop of links"))
    }

    /// Gives the next member, and how many steps lead there.
    fn step(&self, cursor: &Cursor, steps: &[Step]) -> Result<(Cursor, usize)> {
        let (step, node) = (&steps[0], self.open(cursor, &steps[0])?);
        let ty = self.type_of(node);
        let found = match (ty, step) {
            (b"$map", _) => self.entry(node, steps),
            (b"$seq", &Step::Index(index)) => {
                self.column(node, b"$0").nth(index).map(|it| (it.0.into(), 1))
            }
            _ if is_reserved(ty) => None,
            (_, &Step::Index(index)) => self.chained(cursor, node, index).map(|it| (it, 1)),
            (_, Step::Name(name)) => self.named(cursor, node, name).map(|it| (it, 1)),
        };
        found.ok_or_else(|| {
            let names: Vec<_> =
                self.members(node).take(256).map(|(name, _)| self.text(name)).collect();
            let near = match step {
                Step::Name(name) => suggest(name, names.iter().map(|name| &**name)),
                Step::Index(_) => String::new(),
            };
            let ty = String::from_utf8_lossy(ty);
            Error::mismatch(format_args!("this `{}` has no {step}{near}", Short(&ty)))
        })
    }

    /// The member called `name`, or the payload of the variant of that name. CoCoNut does not mark
    /// a node as a variant, so there a member comes first.
    fn named(&self, cursor: &Cursor, node: NodeId, name: &str) -> Option<Cursor> {
        let escaped = escape(name);
        let slot = |name: &[u8]| {
            self.called(node, name).next().map(|(place, _)| Slot::Member(node, place))
        };
        let member = slot(escaped.as_bytes());
        let is_hinted = self.is_hinted(node, escaped.as_bytes());
        if self.type_of(node) == escaped.as_bytes()
            && !cursor.is_payload
            && (self.is_variant(node) || member.is_none() && !is_hinted)
        {
            return Some(
                slot(b"$0").map_or(Cursor { is_payload: true, ..cursor.clone() }, Cursor::from),
            );
        }
        if let Some(member) = member {
            return Some(member.into());
        }
        // A misspelt name must not add a member. So a null one is found only if a hint names it, or
        // another node of this type has it.
        let is_known =
            is_hinted || self.precedent(self.type_of(node), escaped.as_bytes()).is_some();
        is_known.then(|| Slot::Missing(node, escaped.into_owned()).into())
    }

    /// What this member holds in the first node of the type that has it.
    pub(super) fn precedent(&self, ty: &[u8], name: &[u8]) -> Option<Held> {
        let nodes = (0..self.nodes.len() as u32).map(NodeId);
        nodes.filter(|&node| self.type_of(node) == ty).find_map(|node| self.member(node, name))
    }

    /// Item number `index` of the list that starts at `node` and is joined by `next`.
    fn chained(&self, first: &Cursor, mut node: NodeId, index: usize) -> Option<Cursor> {
        let mut slot = first.slot.clone();
        for _ in 0..(index < self.nodes.len()).then_some(index)? {
            let (place, Held::Node(next)) = self.called(node, b"next").next()? else { return None };
            (slot, node) = (Slot::Member(node, place), next);
        }
        Some(Cursor { is_chained: true, ..slot.into() })
    }

    /// An entry stands for its value, unless the next step can only mean one of its halves.
    fn entry(&self, map: NodeId, steps: &[Step]) -> Option<(Cursor, usize)> {
        let index = match &steps[0] {
            &Step::Index(index) => index,
            Step::Name(wanted) => self.column(map, b"$0").position(|(_, key)| {
                let Held::Attribute(key) = self.unwrapped(key, &[b"$box"]) else { return false };
                self.text_of(key).map_or_else(
                    || key.value().to_string() == *wanted,
                    |text| text == wanted.as_bytes(),
                )
            })?,
        };
        let half = |name: &[u8]| Some(Cursor::from(self.column(map, name).nth(index)?.0));
        let value = half(b"$1")?;
        match steps.get(1).filter(|step| step.is("key") || step.is("value")) {
            Some(step) if self.step(&value, &steps[1..2]).is_err() => {
                Some((if step.is("key") { half(b"$0")? } else { value }, 2))
            }
            _ => Some((value, 1)),
        }
    }
}

/// Whether a name is one of the mapping's own.
pub(super) fn is_reserved(name: &[u8]) -> bool {
    name.starts_with(b"$") && !name.starts_with(b"$$")
}
