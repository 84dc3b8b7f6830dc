//! A file's own tables, to read, build and edit without a Rust type.

mod bytes;
mod entries;
mod graft;
mod patch;
mod path;
mod steps;

pub use entries::{Attribute, AttributeValue, Child, EnumType, Node, NodeId, StringId};

use super::tables::out_of_range;
use super::wire::{ByteOrder, Header, Revision, Type};
use crate::base::pool::Pool;
use crate::{Error, Result};
use std::borrow::Cow;

/// An AstBin file as its string pool, enum pool and nodes. Unedited, it writes the bytes that it
/// was read from.
///
/// Edits may leave indices that lead nowhere; [`Document::to_bytes`] refuses those.
///
/// ```
/// use polywire::astbin::{AttributeValue, Document, NodeId, Revision};
///
/// let mut document = Document::new(Revision::Two);
/// let root = document.add_node("Let");
/// let number = document.add_node("Num");
/// document.set_child(root, "value", number)?;
/// document.set_attribute(number, "n", AttributeValue::Int(7))?;
///
/// let read = Document::from_bytes(&document.to_bytes()?)?;
/// let number = read.child(NodeId::ROOT, "value").unwrap();
/// assert_eq!(read.attribute(number, "n"), Some(AttributeValue::Int(7)));
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Document {
    header: Header,
    strings: Pool,
    enums: Vec<EnumType>,
    nodes: Vec<Node>,
}

impl Document {
    /// A little-endian file with empty pools and no nodes.
    pub fn new(revision: Revision) -> Self {
        Document { header: Header { revision, ..Header::default() }, ..Self::default() }
    }

    /// The revision that it was read from, and that [`Document::to_bytes`] writes.
    pub fn revision(&self) -> Revision {
        self.header.revision
    }

    /// Converts the file. Revision 1 has room for 65,535 strings: see [`Document::compact`].
    pub fn set_revision(&mut self, revision: Revision) {
        self.header.revision = revision;
    }

    /// The byte order that it was read in, and that [`Document::to_bytes`] writes.
    pub fn byte_order(&self) -> ByteOrder {
        self.header.byte_order
    }

    /// Converts the file.
    pub fn set_byte_order(&mut self, byte_order: ByteOrder) {
        self.header.byte_order = byte_order;
    }

    /// What names the tree's specification in revision 1. CoCoNut always writes `0xDEADBEEF`.
    pub fn ast_magic(&self) -> u32 {
        self.header.ast_magic
    }

    /// Sets what names the specification in revision 1.
    pub fn set_ast_magic(&mut self, ast_magic: u32) {
        self.header.ast_magic = ast_magic;
    }

    /// What names the tree's specification in revision 2. CoCoNut always writes one constant.
    pub fn hash(&self) -> [u8; 16] {
        self.header.hash
    }

    /// Sets what names the specification in revision 2.
    pub fn set_hash(&mut self, hash: [u8; 16]) {
        self.header.hash = hash;
    }

    /// The string pool, in order. Its entries need not be UTF-8, nor distinct.
    pub fn strings(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.strings.iter()
    }

    /// An entry of the string pool, or `None` if there is no such entry.
    pub fn string(&self, id: StringId) -> Option<&[u8]> {
        self.strings.try_get(id.0)
    }

    /// An entry as text. U+FFFD stands for bytes that are not UTF-8, and for a missing entry.
    pub fn text(&self, id: StringId) -> Cow<'_, str> {
        self.string(id).map_or(Cow::Borrowed("\u{fffd}"), String::from_utf8_lossy)
    }

    /// The first pool entry that holds `text`, which is added if there is none.
    pub fn intern(&mut self, text: impl AsRef<[u8]>) -> StringId {
        StringId(self.strings.intern(text.as_ref()))
    }

    /// The enum pool, in order.
    pub fn enums(&self) -> &[EnumType] {
        &self.enums
    }

    /// The enum pool, to edit.
    pub fn enums_mut(&mut self) -> &mut Vec<EnumType> {
        &mut self.enums
    }

    /// The attribute value for `value` of the enum `name`. What the enum pool lacks is added, a
    /// new enum with an empty prefix.
    ///
    /// # Errors
    ///
    /// If a 16-bit count has no room for the enum or the value. Nothing is added then.
    pub fn intern_enum(&mut self, name: &str, value: &str) -> Result<AttributeValue> {
        let entry = self.enums.iter().position(|entry| self.is(entry.name, name));
        let values = entry.map_or(&[][..], |entry| &self.enums[entry].values);
        let place = values.iter().position(|known| self.is(*known, value));
        let (entry, place) = (entry.unwrap_or(self.enums.len()), place.unwrap_or(values.len()));
        if entry.max(place) >= usize::from(u16::MAX) {
            return Err(Error::limit("AstBin holds at most 65535 enums of 65535 values"));
        }
        if entry == self.enums.len() {
            let new = EnumType::new(self.intern(name), self.intern(""), Vec::new());
            self.enums.push(new);
        }
        if place == self.enums[entry].values.len() {
            let new = self.intern(value);
            self.enums[entry].values.push(new);
        }
        Ok(AttributeValue::Enum { entry: entry as u16, value: place as u16 })
    }

    /// All nodes, reachable or not. A [`NodeId`] is a place in this list.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// All nodes, to edit. Moving a node does not change the indices that point at it.
    pub fn nodes_mut(&mut self) -> &mut Vec<Node> {
        &mut self.nodes
    }

    /// A node, or `None` if there is no such node.
    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(id.0 as usize)
    }

    /// Adds an empty node. The first one is the root.
    pub fn add_node(&mut self, type_name: &str) -> NodeId {
        let node = Node::new(self.intern(type_name));
        self.nodes.push(node);
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// The first child of `parent` that is called `name`.
    pub fn child(&self, parent: NodeId, name: &str) -> Option<NodeId> {
        let children = &self.node(parent)?.children;
        children.iter().find(|child| self.is(child.name, name)).map(|child| child.node)
    }

    /// The value of the first attribute of `node` that is called `name`.
    pub fn attribute(&self, node: NodeId, name: &str) -> Option<AttributeValue> {
        let attributes = &self.node(node)?.attributes;
        attributes.iter().find(|attribute| self.is(attribute.name, name)).map(Attribute::value)
    }

    /// Points the first child called `name` at `child`, or adds such a child.
    ///
    /// # Errors
    ///
    /// If there is no node `parent`.
    pub fn set_child(&mut self, parent: NodeId, name: &str, child: NodeId) -> Result<()> {
        let place = self.existing(parent)?.children.iter().position(|old| self.is(old.name, name));
        let new = Child::new(self.intern(name), child);
        replace_or_push(&mut self.nodes[parent.0 as usize].children, place, new);
        Ok(())
    }

    /// Gives the first attribute called `name` a new value, or adds such an attribute.
    ///
    /// # Errors
    ///
    /// If there is no such node.
    pub fn set_attribute(&mut self, node: NodeId, name: &str, value: AttributeValue) -> Result<()> {
        let place = self.existing(node)?.attributes.iter().position(|old| self.is(old.name, name));
        let new = Attribute::new(self.intern(name), value);
        replace_or_push(&mut self.nodes[node.0 as usize].attributes, place, new);
        Ok(())
    }

    /// Makes the children and attributes called `name` null, and tells whether there were any.
    /// A child's node stays in the file until [`Document::compact`].
    pub fn remove_member(&mut self, node: NodeId, name: &str) -> bool {
        let stays = |id: StringId| self.strings.try_get(id.0) != Some(name.as_bytes());
        self.nodes.get_mut(node.0 as usize).is_some_and(|Node { children, attributes, .. }| {
            let before = children.len() + attributes.len();
            children.retain(|child| stays(child.name));
            attributes.retain(|attribute| stays(attribute.name));
            children.len() + attributes.len() < before
        })
    }

    /// A value for people to read: `7`, `"x"`, `Mode::Var` or `node 3`. Control characters are
    /// escaped.
    pub fn describe(&self, value: AttributeValue) -> String {
        let shown = match value {
            AttributeValue::String(id) => Some(format!("{:?}", self.text(id))),
            AttributeValue::Enum { entry, value } => {
                self.enums.get(usize::from(entry)).and_then(|entry| {
                    let value = self.text(*entry.values.get(usize::from(value))?);
                    let name = self.text(entry.name);
                    Some(format!("{}::{}", name.escape_debug(), value.escape_debug()))
                })
            }
            _ => None,
        };
        shown.unwrap_or_else(|| value.to_string())
    }

    /// Drops the nodes that no child or link leads to from the root, merges equal strings and
    /// drops unused ones. What stays keeps its order, and gets new indices.
    ///
    /// # Errors
    ///
    /// If an index leads nowhere. The document is then unchanged.
    pub fn compact(&mut self) -> Result<()> {
        self.check_indices()?;
        let reached = self.reachable();
        let mut places = vec![0_u32];
        for (index, &stays) in reached.iter().enumerate() {
            places.push(places[index] + u32::from(stays));
        }
        let mut reached = reached.into_iter();
        self.nodes.retain(|_| reached.next() == Some(true));
        for node in &mut self.nodes {
            for child in &mut node.children {
                child.node.0 = places[child.node.0 as usize];
            }
            for link in node.attributes.iter_mut().filter(|attribute| attribute.ty == Type::Link) {
                link.bits = places[link.bits as usize].into();
            }
        }

        let mut used = vec![false; self.strings.len()];
        self.map_strings(|id| {
            used[id as usize] = true;
            id
        });
        let old = std::mem::take(&mut self.strings);
        let places: Vec<u32> = (old.iter().zip(used))
            .map(|(bytes, used)| if used { self.strings.intern(bytes) } else { 0 })
            .collect();
        self.map_strings(|id| places[id as usize]);
        Ok(())
    }

    fn reachable(&self) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = if self.nodes.is_empty() { vec![] } else { vec![0] };
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut reached[index], true) {
                let Node { children, attributes, .. } = &self.nodes[index];
                pending.extend(children.iter().map(|child| child.node.0 as usize));
                let links = attributes.iter().filter(|attribute| attribute.ty == Type::Link);
                pending.extend(links.map(|link| link.bits as usize));
            }
        }
        reached
    }

    /// Replaces every string index.
    fn map_strings(&mut self, mut new: impl FnMut(u32) -> u32) {
        for EnumType { name, prefix, values } in &mut self.enums {
            [name, prefix].into_iter().chain(values).for_each(|id| id.0 = new(id.0));
        }
        for node in &mut self.nodes {
            node.type_name.0 = new(node.type_name.0);
            node.children.iter_mut().for_each(|child| child.name.0 = new(child.name.0));
            for attribute in &mut node.attributes {
                attribute.name.0 = new(attribute.name.0);
                if attribute.ty == Type::String {
                    attribute.bits = new(attribute.bits as u32).into();
                }
            }
        }
    }

    fn is(&self, id: StringId, text: &str) -> bool {
        self.string(id) == Some(text.as_bytes())
    }

    fn existing(&self, id: NodeId) -> Result<&Node> {
        self.node(id).ok_or_else(|| out_of_range("node", id.0.into(), self.nodes.len()))
    }
}

fn replace_or_push<T>(list: &mut Vec<T>, place: Option<usize>, new: T) {
    match place {
        Some(place) => list[place] = new,
        None => list.push(new),
    }
}
