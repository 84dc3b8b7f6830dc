//! The steps from one place to the next: entering a node, looking through our wrapper nodes, and
//! following a link.

use super::Reader;
use super::place::{PlaceKind, Position};
use crate::astbin::layout::{Symbol, name};
use crate::astbin::tables::Member;
use crate::astbin::wire::Type;
use crate::wire::Visits;
use crate::{Error, Result};
use std::fmt::Display;

impl Reader<'_, '_> {
    #[inline(always)]
    pub(super) fn symbol(&self, string: u32) -> Symbol {
        self.symbols.of(string, &self.tables)
    }

    #[inline(always)]
    pub(super) fn type_of(&self, node: Position) -> Symbol {
        self.symbol(self.tables.node(node.index()).ty)
    }

    /// The type of the node at `at`, if it is a node.
    #[inline(always)]
    pub(super) fn node_at(&self, at: Position) -> Option<Symbol> {
        (at.is(PlaceKind::Node) || at.is(PlaceKind::Entered)).then(|| self.type_of(at))
    }

    #[inline(always)]
    pub(super) fn attribute_at(&self, at: Position) -> Option<&Member> {
        at.is(PlaceKind::Attribute).then(|| &self.tables.members[at.index() as usize])
    }

    #[inline(always)]
    pub(super) fn is_link(&self, at: Position) -> bool {
        self.attribute_at(at).is_some_and(|attribute| attribute.is(Type::Link))
    }

    /// Tells without entering a node whether a place is *none*.
    #[inline]
    pub(super) fn is_none(&self, at: Position) -> bool {
        at.is(PlaceKind::NoneHint)
            || at.is(PlaceKind::NoneNode)
            || self.node_at(at) == Some(name::NONE)
    }

    /// Pays for a node that was entered before, and refuses one that is its own ancestor.
    #[inline(always)]
    pub(super) fn enter(&mut self, at: Position) -> Result<Position> {
        self.enter_new(at).map_or_else(|| self.enter_slow(at), Ok)
    }

    #[inline(always)]
    pub(super) fn enter_new(&mut self, at: Position) -> Option<Position> {
        let is_new = at.depth() < Position::MAX_DEPTH
            && self.visits.enter_new(at.index() as usize, at.depth());
        is_new.then(|| at.entered())
    }

    #[cold]
    fn enter_slow(&mut self, at: Position) -> Result<Position> {
        let is_copy =
            self.visits.enter(at.index() as usize, at.depth(), 0).map_err(|_| self.cycle(at))?;
        let paid = match at.depth() {
            Position::MAX_DEPTH => {
                Err(Error::limit("the nodes nest deeper than any limit can allow"))
            }
            _ if is_copy => self.visits.pay_for_copy(self.tables.node_size(at.index())),
            _ => Ok(()),
        };
        paid.map(|()| at.entered()).map_err(|error| error.at(self.offset_of(at)))
    }

    #[cold]
    pub(super) fn cycle(&self, node: Position) -> Error {
        Visits::cycle(self.offset_of(node))
    }

    /// Enters the node at `at`, and looks through `$box` and `$shared`. A link stays a link.
    #[inline]
    pub(super) fn unbox(&mut self, at: Position) -> Result<Position> {
        if at.is(PlaceKind::Node) { self.look_through(at, false) } else { Ok(at) }
    }

    /// As [`Reader::unbox`], but a link gives its target, to be read as a copy.
    #[inline(always)]
    pub(super) fn follow(&mut self, at: Position) -> Result<Position> {
        if at.is(PlaceKind::Node) && !name::is_wrapper(self.type_of(at)) {
            return self.enter(at);
        }
        if at.is(PlaceKind::Node) || self.is_link(at) {
            self.look_through(at, true)
        } else {
            Ok(at)
        }
    }

    fn look_through(&mut self, mut at: Position, links: bool) -> Result<Position> {
        loop {
            at = match at.kind() {
                PlaceKind::Node => self.enter(at)?,
                PlaceKind::Attribute if links && self.is_link(at) => self.target(at),
                PlaceKind::Entered => match self.type_of(at) {
                    name::BOX | name::SHARED => self.content(at)?,
                    name::NONE => at.read_as(PlaceKind::NoneNode),
                    _ => return Ok(at),
                },
                _ => return Ok(at),
            };
        }
    }

    #[inline]
    pub(super) fn target(&self, link: Position) -> Position {
        let node = self.tables.members[link.index() as usize].data;
        Position::new(PlaceKind::Node, node, link.depth())
    }

    /// The one member of a `$box`, `$shared` or `$some`. It takes constant time, so the node need
    /// not be paid for.
    pub(super) fn content(&self, at: Position) -> Result<Position> {
        let node = self.tables.node(at.index());
        let content = (node.children + node.attributes == 1).then(|| self.member(at, name::FIRST));
        content.flatten().ok_or_else(|| self.malformed(at, "must have the one member `$0`"))
    }

    /// The first member of a node that is called `name`.
    #[inline(always)]
    pub(super) fn member(&self, node: Position, name: Symbol) -> Option<Position> {
        let mut members = self.tables.members_of(node.index());
        let (index, member) = members.find(|(_, member)| self.symbol(member.name) == name)?;
        Some(Position::member(index, member, node.depth()))
    }

    pub(super) fn offset_of(&self, at: Position) -> usize {
        let index = at.index();
        match at.kind() {
            PlaceKind::Attribute
            | PlaceKind::NoneHint
            | PlaceKind::LinkIndex
            | PlaceKind::LinkKey => self.tables.data_offset(index),
            PlaceKind::Name | PlaceKind::Unit => self.tables.strings[index as usize].start - 2,
            _ => self.tables.nodes.get(index as usize).map_or(0, |node| node.offset),
        }
    }

    /// One of our own nodes breaks its rule.
    #[cold]
    pub(super) fn malformed(&self, node: Position, fault: impl Display) -> Error {
        let ty = self.tables.excerpt(self.tables.node(node.index()).ty);
        Error::invalid(self.offset_of(node), format_args!("a `{ty}` node {fault}"))
    }

    #[cold]
    pub(super) fn unexpected(&self, at: Position, expected: impl Display) -> Error {
        let found = match at.kind() {
            PlaceKind::NoneHint | PlaceKind::NoneNode => "no value".into(),
            PlaceKind::Unit => "a variant without data".into(),
            PlaceKind::Attribute => {
                let ty = self.tables.members[at.index() as usize].ty();
                format!("an attribute of type {}", ty.name())
            }
            PlaceKind::Node | PlaceKind::Entered | PlaceKind::Variant => {
                format!("a `{}` node", self.tables.excerpt(self.tables.node(at.index()).ty))
            }
            PlaceKind::Name | PlaceKind::LinkKey | PlaceKind::TypeKey => "a name".into(),
            PlaceKind::LinkIndex => "a node index".into(),
        };
        Error::mismatch(format_args!("found {found}, expected {expected}")).at(self.offset_of(at))
    }
}
