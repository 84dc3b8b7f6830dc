//! Writes something in place of a field that a value leaves out.

use super::Writer;
use super::compound::Compound;
use super::substitutes::Substitute;
use crate::base::Scalar;
use crate::base::prelude::*;
use crate::codec::Restart;
use crate::codec::tape::Deferred;
use crate::schema::{Annotation, Choice, Id, Kind, Node, Part, Tag};
use crate::wire::Sink;
use crate::wire::{Depth, Place};
use crate::{Error, Result};

/// What a dynamic stand-in holds, by its number.
const DYNAMIC_STAND_INS: [Tag; 5] = [Tag::Unit, Tag::None, Tag::Seq, Tag::Map, Tag::String];
/// In place of a number: a value that is not empty, for a trial. It is never stored.
pub(in crate::codec) const FILLED: usize = usize::MAX;
/// A stand-in deeper than this is going round a recursive type.
const MAX_STAND_IN_DEPTH: usize = 32;
/// The most values, or bytes, in one stand-in.
const MAX_STAND_IN_SIZE: usize = 1 << 24;

/// Whether a format that cannot omit a field can tag this one as absent. A tuple ends at an absent
/// element, so all that follow must be absent too.
pub(in crate::codec) fn has_absent_tag(
    nodes: &[Node],
    id: Id,
    index: usize,
    deferred: Deferred,
) -> bool {
    let is_dynamic = |part: &Part| nodes[part.node].kind == Kind::Dynamic;
    let rest = &nodes[id].parts[index..];
    match nodes[id].kind {
        Kind::Tuple => deferred == Deferred::Missing && rest.iter().all(is_dynamic),
        _ => is_dynamic(&rest[0]),
    }
}

/// How many different stand-ins there are for a node.
pub(in crate::codec) fn stand_ins(nodes: &[Node], mut id: Id) -> usize {
    if nodes[id].kind == Kind::Shared {
        id = nodes[id].inner();
    }
    match nodes[id].kind {
        Kind::Enum => nodes[id].parts.len(),
        Kind::Dynamic => DYNAMIC_STAND_INS.len(),
        Kind::Prim(_) | Kind::Bytes | Kind::Array(_) | Kind::Tuple | Kind::Struct => 2,
        _ => 1,
    }
}

impl<S: Sink> Writer<'_, S> {
    /// What the Rust type has been found to need, if there is a type. Finding out takes a tape.
    fn substitute(&mut self, id: Id, index: usize) -> Result<Option<Substitute>> {
        match self
            .recipe
            .substitutes
            .map(|known| known.get(&self.nodes[id], index, self.recipe.rules.omits))
        {
            Some(Substitute::Undecided) => Err(self.stop(Restart::Tape)),
            decided => Ok(decided),
        }
    }

    /// Succeeds if variant number `index` is the one that the value has under another name.
    pub(in crate::codec) fn trust_index(&mut self, id: Id, index: usize) -> Result<()> {
        if self.defers(Deferred::Renamed, id, index)
            || self.substitute(id, index)? == Some(Substitute::AsItIs)
        {
            return Ok(());
        }
        Err(Error::mismatch(format_args!(
            "{} does not read this variant back",
            self.nodes[id].describe()
        )))
    }

    pub(in crate::codec) fn omit(
        &mut self,
        open: &mut S::Open,
        id: Id,
        index: usize,
        deferred: Deferred,
    ) -> Result<()> {
        if self.defers(deferred, id, index) {
            return Ok(());
        }
        let child = self.nodes[id].parts[index].node;
        let can_be_absent =
            self.recipe.rules.omits || has_absent_tag(self.nodes, id, index, deferred);
        let substitute = self.substitute(id, index)?.unwrap_or(match self.nodes[child].kind {
            _ if can_be_absent => Substitute::AsItIs,
            Kind::Option | Kind::Weak => Substitute::StandIn(0),
            _ => Substitute::Refused,
        });
        if substitute == Substitute::Refused || substitute == Substitute::AsItIs && !can_be_absent {
            return Err(refusal());
        }
        if substitute == Substitute::AsItIs && self.recipe.rules.omits {
            return self.sink.absent(open, index);
        }
        if let Substitute::StandIn(number) = substitute {
            return self.put_stand_in(open, index, child, number as usize);
        }
        let place = Place { at: self.sink.part(open, index)?, id: child, depth: Depth::default() };
        self.bare_tag(place, Tag::Absent)
    }

    /// Writes stand-in `number` of the node `id`, as part number `index`.
    pub(in crate::codec) fn put_stand_in(
        &mut self,
        open: &mut S::Open,
        index: usize,
        id: Id,
        number: usize,
    ) -> Result<()> {
        let place = Place { at: self.sink.part(open, index)?, id, depth: Depth::default() };
        self.stand_in(place, number, MAX_STAND_IN_DEPTH, &mut { MAX_STAND_IN_SIZE })
    }

    fn stand_in(
        &mut self,
        place: Place<S::At>,
        number: usize,
        levels: usize,
        budget: &mut usize,
    ) -> Result<()> {
        let node = &self.nodes[place.id];
        let levels = levels.checked_sub(1).ok_or_else(refusal)?;
        *budget = budget.checked_sub(1).ok_or_else(refusal)?;
        let nodes = self.nodes;
        let small = |id| 1.min(stand_ins(nodes, id).saturating_sub(1));
        match node.kind {
            Kind::String | Kind::Dynamic if number == FILLED => self.text(place, "a"),
            Kind::Enum if number == FILLED => {
                self.stand_in(place, node.parts.len().saturating_sub(1), levels, budget)
            }
            Kind::Option if number == FILLED => {
                let number = small(node.inner());
                self.some(place).and_then(|content| self.stand_in(content, number, levels, budget))
            }
            Kind::Seq | Kind::Map if number == FILLED => {
                let mut open = self.sink.open(place.at, place.id, Some(1))?;
                self.put_stand_in(&mut open, 0, node.inner(), small(node.inner()))?;
                self.sink.close(open, 1)
            }
            Kind::Unit => self.unit(place),
            Kind::Prim(prim) => self.scalar(place, Scalar::small(prim, number != 0)),
            Kind::String => self.text(place, ""),
            Kind::Bytes => match node.annotation(Annotation::LENGTH) {
                Some(&[len]) => {
                    *budget = budget
                        .checked_sub(len.try_into().unwrap_or(usize::MAX))
                        .ok_or_else(refusal)?;
                    self.bytes(place, &vec![u8::from(number != 0); len as usize])
                }
                _ => self.bytes(place, &[1][..number.min(1)]),
            },
            Kind::Option | Kind::Weak => self.none(place),
            Kind::Seq => Compound::items(self, place, Some(0))?.end(self),
            Kind::Map => Compound::entries(self, place, Some(0))?.end(self),
            Kind::Shared => self
                .new_object(place)
                .and_then(|target| self.stand_in(target, number, levels, budget)),
            Kind::Enum if number >= node.parts.len() => Err(refusal()),
            Kind::Enum => self
                .choose(place, Choice::of(number))
                .and_then(|payload| self.stand_in(payload, 0, levels, budget)),
            Kind::Dynamic => self
                .tag(place, DYNAMIC_STAND_INS[number])
                .and_then(|payload| self.stand_in(payload, 0, levels, budget)),
            Kind::Array(_) | Kind::Tuple | Kind::Struct => {
                let mut open = self.sink.open(place.at, place.id, node.fixed_len())?;
                let mut index = 0;
                while let Some(id) = node.child(index) {
                    let part =
                        Place { at: self.sink.part(&mut open, index)?, id, depth: place.depth };
                    self.stand_in(
                        part,
                        if number == FILLED {
                            FILLED
                        } else {
                            number.min(stand_ins(self.nodes, id).saturating_sub(1))
                        },
                        levels,
                        budget,
                    )?;
                    index += 1;
                }
                self.sink.close(open, index)
            }
        }
    }
}

#[cold]
fn refusal() -> Error {
    Error::unsupported(
        "this field is left out, and nothing that could stand in its place reads back as the same value; always write \
         it, or give it a `default` and make it dynamic with `#[serde(with = \"polywire::dynamic\")]`",
    )
}
