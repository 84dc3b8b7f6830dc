//! Follows a path such as `body.deposits[3].amount` through a type, or through a value's bytes.

use super::class::{self, Bound, Class, tag};
use super::de::{Reader, Scope};
use super::forks::Trials;
use super::layout::NodeLayout;
use super::merkle::{Outline, field_leaf};
use crate::base::Stack;
use crate::base::prelude::*;
use crate::schema::text::suggest;
use crate::schema::{Id, Kind, Node};
use crate::wire::{Depth, Place, Source};
use crate::{Error, Result};
use core::fmt::Display;

/// Where a path ends.
#[derive(Clone, PartialEq)]
pub(super) struct End {
    /// The way through the tree, if the goal was the index.
    pub bits: Vec<bool>,
    /// `None` for what has no node: a length, a selector, a bit, or one of a run of bytes.
    pub id: Option<Id>,
    /// `None` if there are no bytes, or the value has no such item.
    pub scope: Option<Scope>,
}

/// What must be the same in all variants of a transparent enum, for the variant not to matter.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Bytes,
    Index,
}

/// Splits a path into its field names and indices.
pub(super) fn steps(path: &str) -> Result<Vec<&str>> {
    crate::base::path::parse(path, "`body.deposits[3].amount`", |text, _| Some(text))
}

/// What one step leads to.
pub(super) enum Target {
    Part(usize, Id),
    Option(usize, Option<Id>),
    Nodeless,
}

/// The way from a value's root to leaf number `leaf`.
fn to_leaf(outline: Outline, leaf: u64) -> Vec<bool> {
    let mut bits: Vec<bool> = outline.mixes.then_some(false).into_iter().collect();
    let (mut leaf, mut depth) = (u128::from(leaf), outline.depth.unwrap_or(0));
    if outline.depth.is_none() {
        while leaf >> depth != 0 {
            (leaf, depth) = (leaf - (1 << depth), depth + 2);
            bits.push(true);
        }
        bits.push(false);
    }
    bits.extend((0..depth).rev().map(|bit| leaf >> bit & 1 == 1));
    bits
}

/// Takes the step `name` into the node `id`. It gives the way through the Merkle tree too, if the
/// goal is the index.
pub(super) fn step(
    nodes: &[Node],
    shapes: &[NodeLayout],
    id: Id,
    name: &str,
    goal: Goal,
) -> Result<(Vec<bool>, Target)> {
    let (node, class) = (&nodes[id], shapes[id].class);
    let number: Option<u64> = name.parse().ok().filter(|_| !name.starts_with('+'));
    let to_leaf =
        |outline, leaf| if goal == Goal::Index { to_leaf(outline, leaf) } else { Vec::new() };
    let no_such = |what: &str| {
        let near = suggest(
            name,
            node.parts.iter().map(|part| &*part.name).filter(|name| !name.is_empty()),
        );
        Error::mismatch(format_args!("{} has no {what} `{name}`{near}", node.describe()))
    };
    match class {
        Class::Container
            if name == "__active_fields__" && node.annotation(tag::ACTIVE_FIELDS).is_some() =>
        {
            Ok((vec![true], Target::Nodeless))
        }
        Class::Container => {
            let by_number = number
                .and_then(|index| usize::try_from(index).ok())
                .filter(|&index| node.kind == Kind::Tuple && index < node.parts.len());
            let index = node
                .find(name)
                .map(|choice| choice.index)
                .or(by_number)
                .ok_or_else(|| no_such("field"))?;
            let bits = to_leaf(Outline::of(nodes, shapes, id), field_leaf(node, index) as u64);
            Ok((bits, Target::Part(index, node.parts[index].node)))
        }
        Class::Union if name == "__selector__" => Ok((vec![true], Target::Nodeless)),
        Class::Union => {
            let by_selector = || class::option_selected(node, 0, number?.try_into().ok()?);
            let by_name = match (node.kind, name) {
                (Kind::Option | Kind::Weak, "Some") => Some(1),
                (Kind::Option | Kind::Weak, _) => None,
                _ => node.find(name).map(|choice| choice.index),
            };
            let index = by_name.or_else(by_selector).ok_or_else(|| no_such("option"))?;
            Ok((
                class::selectors(node, index).map(|_| false).collect(),
                Target::Option(index, class::option(node, index)),
            ))
        }
        Class::Bytes(bound) | Class::Bits(bound) | Class::Items(bound) => {
            let outline = Outline::of(nodes, shapes, id);
            if name == "__len__" && outline.mixes {
                return Ok((vec![true], Target::Nodeless));
            }
            let index = match (number, bound) {
                (Some(index), Bound::Exactly(len) | Bound::AtMost(len)) if index >= len => {
                    return Err(Error::mismatch(format_args!(
                        "the type has no item {index}, as it holds at most {len}"
                    )));
                }
                _ => number.ok_or_else(|| no_such("item"))?,
            };
            let bits =
                to_leaf(outline, outline.packed_bits.map_or(index, |bits| index / (256 / bits)));
            let part = node
                .parts
                .first()
                .map(|item| Target::Part(index.try_into().unwrap_or(usize::MAX), item.node));
            Ok((bits, part.unwrap_or(Target::Nodeless)))
        }
        _ => Err(no_such("field")),
    }
}

/// Puts a step in front of an error's path.
pub(super) fn in_step(name: &str, error: Error) -> Error {
    match name.parse() {
        Ok(index) => error.in_item(index),
        Err(_) => error.in_field(name),
    }
}

pub(super) fn no_item(index: impl Display, len: usize) -> Error {
    Error::mismatch(format_args!("there is no item {index} among {len}"))
}

pub(super) fn other_option(name: &str) -> Error {
    Error::mismatch(format_args!("the union holds another option than `{name}`"))
}

pub(super) fn nothing_below(name: &str) -> Error {
    Error::mismatch(format_args!("there is no `{name}` below this"))
}

impl Reader<'_, '_> {
    /// Checks the offsets and selectors on the way, and nothing beside it. The steps do not bound the
    /// depth, as a transparent enum takes none and may hold itself.
    pub(super) fn follow(
        &mut self,
        scope: Option<Scope>,
        id: Id,
        depth: Depth,
        steps: &[&str],
        goal: Goal,
    ) -> Result<End> {
        let place = depth.enter(scope, id, self.nodes, self.limits)?;
        Stack::with_room(0, || self.follow_here(place, steps, goal))
    }

    /// Goes through pointers and transparent enums, to a value that has bytes of its own.
    pub(super) fn content(&mut self, mut scope: Scope, mut id: Id) -> Result<(Scope, Id)> {
        let mut depth = Depth::default();
        loop {
            depth = depth.enter((), id, self.nodes, self.limits)?.depth;
            scope = self.sized(scope, id)?;
            let index = match self.shapes[id].class {
                Class::Alias => 0,
                Class::Transparent => {
                    let (index, payload) = self.choice(scope, id)?;
                    scope = payload;
                    index
                }
                _ => return Ok((scope, id)),
            };
            id = self.nodes[id].parts[index].node;
        }
    }

    fn follow_here(
        &mut self,
        place: Place<Option<Scope>>,
        steps: &[&str],
        goal: Goal,
    ) -> Result<End> {
        let Place { at: scope, id, depth } = place;
        let node = &self.nodes[id];
        if node.kind == Kind::Shared {
            return self.follow(scope, node.inner(), depth, steps, goal);
        }
        let scope = scope.map(|scope| self.sized(scope, id)).transpose()?;
        let Some((&name, rest)) = steps.split_first() else {
            return Ok(End { bits: Vec::new(), id: Some(id), scope });
        };
        if self.shapes[id].class == Class::Transparent {
            return self.follow_variants(Place { at: scope, ..place }, steps, goal);
        }
        let (mut bits, target) = step(self.nodes, self.shapes, id, name, goal)?;
        let in_step = |error: Error| in_step(name, error);
        let depth = match target {
            Target::Option(index, _) => place.variant_depth(index, self.nodes, self.limits)?,
            _ => depth,
        };
        let (child, scope) = match (target, scope) {
            (Target::Nodeless, _) => (None, None),
            (Target::Part(_, child), None) => (Some(child), None),
            (Target::Option(_, child), None) => (child, None),
            (Target::Part(index, child), Some(scope)) => {
                let mut open = self.open(scope, id)?;
                let part = self.part(&mut open, index).map_err(in_step)?;
                if part.is_none() && goal == Goal::Bytes {
                    return Err(no_item(name, open.len).at(scope.start()));
                }
                (Some(child), part)
            }
            (Target::Option(index, child), Some(scope)) => match self.choice(scope, id)? {
                (found, payload) if found == index => (child, Some(payload)),
                _ => return Err(other_option(name).at(scope.start())),
            },
        };
        let end = match (child, rest.first()) {
            (Some(child), _) => self.follow(scope, child, depth, rest, goal).map_err(in_step)?,
            (None, None) => End { bits: Vec::new(), id: None, scope: None },
            (None, Some(next)) => return Err(in_step(nothing_below(next))),
        };
        bits.extend(end.bits);
        Ok(End { bits, ..end })
    }

    /// The variant is not needed if the path ends alike in all that have it. That spares a check
    /// of the whole value, which might not tell the variants apart either.
    fn follow_variants(
        &mut self,
        place: Place<Option<Scope>>,
        steps: &[&str],
        goal: Goal,
    ) -> Result<End> {
        let Place { at: scope, id, depth } = place;
        let node = &self.nodes[id];
        self.meter.charge(0)?;
        let known = match scope {
            Some(scope) if self.keep_fork_selectors || goal == Goal::Index => {
                Some(self.choice(scope, id).map(|(index, rest)| (index, Some(rest)))?)
            }
            _ => self.shapes[id].variant.map(|index| (index, scope)),
        };
        if let Some((index, scope)) = known {
            return self.follow(scope, node.parts[index].node, depth, steps, goal);
        }
        let mut trials =
            Trials::run(node, None, |payload| self.follow(scope, payload, depth, steps, goal))?;
        let ends = &trials.fits;
        let alike = |a: &End, b: &End| match goal {
            Goal::Bytes => {
                a.scope == b.scope
                    && a.id.map(|id| &self.nodes[id]).map(type_identity)
                        == b.id.map(|id| &self.nodes[id]).map(type_identity)
            }
            Goal::Index => a.bits == b.bits,
        };
        match (ends.first(), scope) {
            (None, _) => Err(match trials.misfits.pop() {
                Some((_, fault)) => fault,
                None => Error::mismatch(format_args!("{} has no variants", node.describe())),
            }),
            (Some((_, first)), _)
                if ends.len() == node.parts.len()
                    && ends.iter().all(|(_, end)| alike(first, end)) =>
            {
                Ok(first.clone())
            }
            (_, Some(scope))
                if self.fitting(scope, id, depth)?.fits.iter().all(|(fit, ())| {
                    ends.iter().any(|(index, end)| index == fit && alike(&ends[0].1, end))
                }) =>
            {
                Ok(ends[0].1.clone())
            }
            (_, Some(scope)) => self.infer(scope, id).and_then(|index| {
                self.follow(Some(scope), node.parts[index].node, depth, steps, goal)
            }),
            (Some((_, first)), None) if ends.iter().all(|(_, end)| alike(first, end)) => {
                Ok(first.clone())
            }
            (_, None) => Err(trials.ambiguous(node, &self.shapes[id])),
        }
    }
}

/// What makes a node the type that it is.
fn type_identity(node: &Node) -> impl PartialEq {
    (node.kind, &node.parts, &node.annotations)
}
