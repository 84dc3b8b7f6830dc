//! Places in a file, and the steps from one to the next: entering a node, looking through our
//! wrapper nodes, and following a link.

use super::Reader;
use crate::astbin::layout::{Symbol, name};
use crate::astbin::tables::{AttributeRecord, ChildRecord};
use crate::astbin::wire::Type;
use crate::{Error, Result};
use std::fmt::Display;

/// A pooled string that has not been looked up in the layout yet.
pub(super) const UNSEEN: Symbol = Symbol::MAX;

/// A pooled string that is no name of the layout, nor one of ours.
const FOREIGN: Symbol = Symbol::MAX - 1;

#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(super) what: What,
    /// An offset or an index, as [`Place::what`] says.
    pub(super) at: usize,
    /// How many nodes lie on the way from the root.
    pub(super) depth: u32,
    /// The node's type has chosen a variant, and the node is that variant's payload.
    pub(super) spent: bool,
    /// The node is an item of a chain, and does not see its own `next`.
    pub(super) chained: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum What {
    /// *None*, at an offset.
    None,
    /// The payload of a unit variant, at an offset.
    Unit,
    /// The offset of an attribute's data.
    Attribute(Type),
    /// The index of a node that is not paid for yet.
    Node,
    /// The index of a node that is paid for and counts in the depth.
    Entered,
    /// Likewise, and it is read as a map from its type to its payload.
    Variant,
    /// The index of a string that names a member or a type.
    Name,
    /// The offset of a link's data, read as the value in `{"$link": index}`.
    LinkIndex,
    /// The key of that map, at an offset.
    LinkKey,
    /// The key `$type`, at an offset.
    TypeKey,
}

impl Place {
    #[inline(always)]
    pub(super) fn new(what: What, at: usize, depth: u32) -> Self {
        Place { what, at, depth, spent: false, chained: false }
    }

    #[inline(always)]
    pub(super) fn child(record: ChildRecord, depth: u32) -> Self {
        Place::new(What::Node, record.node as usize, depth)
    }

    #[inline(always)]
    pub(super) fn attribute(record: AttributeRecord, depth: u32) -> Self {
        Place::new(What::Attribute(record.ty), record.data, depth)
    }
}

impl Reader<'_, '_> {
    /// What the layout calls a pooled string. Entries may repeat, so indices cannot be compared.
    #[inline(always)]
    pub(super) fn symbol(&mut self, string: u32) -> Symbol {
        match self.symbols[string as usize] {
            UNSEEN => self.look_up(string),
            symbol => symbol,
        }
    }

    #[cold]
    fn look_up(&mut self, string: u32) -> Symbol {
        let bytes = self.tables.string(string);
        let ours = bytes.starts_with(b"$") && !bytes.starts_with(b"$$");
        let symbol = self.layout.symbols.find(bytes);
        self.symbols[string as usize] =
            symbol.unwrap_or(if ours { name::UNKNOWN } else { FOREIGN });
        self.symbols[string as usize]
    }

    #[inline(always)]
    pub(super) fn type_of(&mut self, node: usize) -> Symbol {
        self.symbol(self.tables.node_type(node))
    }

    /// The type of the node at `at`, if it is a node.
    #[inline(always)]
    pub(super) fn node_at(&mut self, at: Place) -> Option<Symbol> {
        matches!(at.what, What::Node | What::Entered).then(|| self.type_of(at.at))
    }

    /// Pays for a node that was entered before, and refuses one that is its own ancestor.
    #[inline(always)]
    pub(super) fn enter(&mut self, at: Place) -> Result<Place> {
        let (node, depth) = (at.at, at.depth as usize);
        self.path.truncate(depth);
        let last = std::mem::replace(&mut self.visits[node], at.depth + 1);
        if last != 0 {
            self.enter_again(node, last as usize - 1)?;
        }
        self.path.push(node as u32);
        Ok(Place { what: What::Entered, depth: at.depth + 1, ..at })
    }

    fn enter_again(&mut self, node: usize, last_depth: usize) -> Result<()> {
        if self.path.get(last_depth) == Some(&(node as u32)) {
            return Err(self.cycle(node));
        }
        let size = self.tables.node_size(node);
        self.meter.charge(size).map_err(|error| error.at(self.tables.nodes[node]))
    }

    #[cold]
    pub(super) fn cycle(&self, node: usize) -> Error {
        Error::invalid(
            self.tables.nodes[node],
            format_args!(
                "node {node} contains itself: children may form no cycle, \
                 and a link to an ancestor must be read as `Weak`"
            ),
        )
    }

    /// Enters the node at `at`, and looks through `$box` and `$shared`. A link stays a link.
    #[inline(always)]
    pub(super) fn settle(&mut self, at: Place) -> Result<Place> {
        if at.what != What::Node {
            return Ok(at);
        }
        let at = self.enter(at)?;
        match self.type_of(at.at) {
            name::BOX | name::SHARED | name::NONE => self.look_through(at, false),
            _ => Ok(at),
        }
    }

    /// As [`Reader::settle`], but a link gives its target, to be read as a copy.
    #[inline(always)]
    pub(super) fn follow(&mut self, at: Place) -> Result<Place> {
        let at = self.settle(at)?;
        if at.what == What::Attribute(Type::Link) { self.look_through(at, true) } else { Ok(at) }
    }

    fn look_through(&mut self, mut at: Place, links: bool) -> Result<Place> {
        loop {
            at = match at.what {
                What::Node => self.enter(at)?,
                What::Attribute(Type::Link) if links => self.target(at),
                What::Entered => match self.type_of(at.at) {
                    name::BOX | name::SHARED => self.content(at)?,
                    name::NONE => Place::new(What::None, self.tables.nodes[at.at], at.depth),
                    _ => return Ok(at),
                },
                _ => return Ok(at),
            };
        }
    }

    #[inline]
    pub(super) fn target(&self, link: Place) -> Place {
        Place::new(What::Node, self.tables.bits(Type::Link, link.at) as usize, link.depth)
    }

    /// The one member of a `$box`, `$shared` or `$some`. It takes constant time, so the node need
    /// not be paid for.
    pub(super) fn content(&mut self, at: Place) -> Result<Place> {
        let (children, attributes) = self.tables.members(at.at);
        let content = (children.left + attributes.left == 1).then(|| self.payload(at)).flatten();
        content.ok_or_else(|| self.malformed(at, "must have the one member `$0`"))
    }

    /// The member `$0` of a node.
    #[inline]
    pub(super) fn payload(&mut self, at: Place) -> Option<Place> {
        (self.find_child(at.at, name::FIRST).map(|child| Place::child(child, at.depth)))
            .or_else(|| Some(Place::attribute(self.find_attribute(at.at, name::FIRST)?, at.depth)))
    }

    #[inline(always)]
    pub(super) fn find_child(&mut self, node: usize, name: Symbol) -> Option<ChildRecord> {
        let (mut children, _) = self.tables.members(node);
        loop {
            let child = self.tables.next_child(&mut children)?;
            if self.symbol(child.name) == name {
                return Some(child);
            }
        }
    }

    #[inline(always)]
    pub(super) fn find_attribute(&mut self, node: usize, name: Symbol) -> Option<AttributeRecord> {
        let (_, mut attributes) = self.tables.members(node);
        loop {
            let attribute = self.tables.next_attribute(&mut attributes)?;
            if self.symbol(attribute.name) == name {
                return Some(attribute);
            }
        }
    }

    #[inline]
    pub(super) fn offset_of(&self, at: Place) -> usize {
        match at.what {
            What::Node | What::Entered | What::Variant => self.tables.nodes[at.at],
            What::Name => self.tables.strings[at.at],
            _ => at.at,
        }
    }

    /// One of our own nodes breaks its rule.
    #[cold]
    pub(super) fn malformed(&self, node: Place, fault: impl Display) -> Error {
        let ty = self.tables.excerpt(self.tables.node_type(node.at));
        Error::invalid(self.offset_of(node), format_args!("a `{ty}` node {fault}"))
    }

    #[cold]
    pub(super) fn unexpected(&self, at: Place, expected: impl Display) -> Error {
        let found = match at.what {
            What::None => "no value".into(),
            What::Unit => "a variant without data".into(),
            What::Attribute(ty) => format!("an attribute of type {}", ty.name()),
            What::Node | What::Entered | What::Variant => {
                format!("a `{}` node", self.tables.excerpt(self.tables.node_type(at.at)))
            }
            What::Name | What::LinkKey | What::TypeKey => "a name".into(),
            What::LinkIndex => "a node index".into(),
        };
        Error::mismatch(format_args!("found {found}, expected {expected}")).at(self.offset_of(at))
    }
}
