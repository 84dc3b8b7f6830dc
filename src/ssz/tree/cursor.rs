//! Follows a path through a tree. The steps mean what they do in a [`View`](crate::ssz::View).

use super::part::Part;
use super::types::{Type, Types};
use crate::base::prelude::*;
use crate::schema::{Id, Kind};
use crate::ssz::class::Class;
use crate::ssz::merkle::field_leaf;
use crate::ssz::path::{self, Goal, Target};
use crate::wire::{Depth, Place};
use crate::{Error, Result, Schema};

/// The type of a part. The bytes of a byte string and the bits of a bitfield have no node.
#[derive(Clone, Copy)]
pub(super) enum PartType {
    Node(Id),
    Byte,
    Bit,
    /// A byte of a `String`, which could not change alone and leave it UTF-8.
    TextByte,
}

impl PartType {
    pub fn item_of(list: Type<'_>) -> PartType {
        match list.node.kind {
            _ if list.has_bits() => PartType::Bit,
            Kind::Bytes => PartType::Byte,
            Kind::String => PartType::TextByte,
            _ => PartType::Node(list.node.inner()),
        }
    }
}

/// A part, and the way to it. Drop it before an edit, which would otherwise copy what it holds.
pub(super) struct Cursor<'a> {
    types: Types<'a>,
    /// `None` past the end of a list, and for what only proofs know, such as a length.
    at: Option<(Part, PartType)>,
    /// The depth of the part's holder.
    pub depth: Depth,
    /// The [indices](super::part::Compound) on the way.
    pub route: Vec<usize>,
    /// The way through the Merkle tree, if the goal is the index.
    pub bits: Vec<bool>,
}

impl<'a> Cursor<'a> {
    pub fn find(types: Types<'a>, root: &Part, path: &str, goal: Goal) -> Result<Self> {
        let (at, steps) = (Some((root.clone(), PartType::Node(Schema::ROOT))), path::steps(path)?);
        let (route, bits) = Default::default();
        let mut cursor = Cursor { types, at, depth: Depth::default(), route, bits };
        for taken in 0..steps.len() {
            let in_steps = |error| {
                steps[..taken].iter().rfold(error, |error, name| path::in_step(name, error))
            };
            if cursor.step(&steps[taken..], goal).map_err(in_steps)? {
                break;
            }
        }
        Ok(cursor)
    }

    /// The part that the cursor is at. `path` is for the error.
    pub fn part(&self, path: &str) -> Result<&(Part, PartType)> {
        self.at.as_ref().ok_or_else(|| {
            Error::mismatch(format_args!(
                "`{path}` has no bytes of its own; use the value that holds it"
            ))
        })
    }

    /// Goes through pointers and transparent enums, which take no step, and into the value behind
    /// them. Gives its type, or `None` if it has no node.
    pub fn enter(&mut self) -> Result<Option<Type<'a>>> {
        let Types { nodes, .. } = self.types;
        while let Some((part, PartType::Node(id))) = &mut self.at {
            self.depth = self.depth.enter((), *id, nodes, self.types.limits())?.depth;
            let ty = self.types.of(*id);
            if nodes[*id].kind == Kind::Shared {
                *id = nodes[*id].inner();
            } else if ty.outline.class == Class::Transparent {
                *id = ty.node.parts[self.types.len(part, ty)].node;
                *part = self.types.get(part, ty, 0);
                self.route.push(0);
            } else {
                return Ok(Some(ty));
            }
        }
        Ok(None)
    }

    /// The value that was [entered](Cursor::enter).
    pub fn entered(&self) -> &Part {
        &self.at.as_ref().expect("a value was entered").0
    }

    /// Takes the first of `steps`. Returns true if it has taken all the others too.
    fn step(&mut self, steps: &[&str], goal: Goal) -> Result<bool> {
        let (types, name) = (self.types, steps[0]);
        let Some(ty) = self.enter()? else { return Err(path::nothing_below(name)) };
        let (bits, target) = path::step(types.nodes, types.shapes, ty.id, name, goal)?;
        self.bits.extend(bits);
        let len = types.len(self.entered(), ty);
        let (index, part_type) = match (target, name.parse::<u64>()) {
            (Target::Option(index, _), _) if index != len => {
                return Err(path::other_option(name));
            }
            (Target::Option(index, content), _) => {
                let place = Place { at: (), id: ty.id, depth: self.depth };
                self.depth = place.variant_depth(index, types.nodes, types.limits())?;
                (0, content.map(PartType::Node))
            }
            (Target::Part(index, id), _) if ty.outline.class == Class::Container => {
                (field_leaf(ty.node, index), Some(PartType::Node(id)))
            }
            (_, Ok(index)) if index < len as u64 => (index as usize, Some(PartType::item_of(ty))),
            (_, Ok(_)) if goal == Goal::Bytes => return Err(path::no_item(name, len)),
            (Target::Part(_, item), _) => {
                // Past the end of a list there is no value, and the type alone leads on.
                let (mut reader, _) = types.reader_under(types.limits(), &[]);
                let end = reader.follow(None, item, self.depth, &steps[1..], goal);
                self.bits.extend(end.map_err(|error| path::in_step(name, error))?.bits);
                self.at = None;
                return Ok(true);
            }
            (Target::Nodeless, _) => (0, None),
        };
        self.at = part_type.map(|part_type| (types.get(self.entered(), ty, index), part_type));
        self.route.push(index);
        Ok(false)
    }
}
