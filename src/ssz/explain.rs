//! SSZ's side of the walk that checks and explains a file: what needs no check, and which bytes lie
//! behind each step.

use super::class::Class;
use super::de::{Reader, Scope};
use super::layout::{OFFSET, PartsLayout};
use crate::Result;
use crate::schema::Id;
use crate::wire::walk::{self, Step, Walked};
use crate::wire::{Depth, Place};
use core::fmt::Display;

impl Reader<'_, '_> {
    /// Applies every rule to the value in `scope`. Within it, a transparent enum may fit several variants.
    pub(super) fn check(&mut self, scope: Scope, id: Id, depth: Depth) -> Result<()> {
        walk::check(self, self.nodes, self.limits, Place { at: scope, id, depth })
    }
}

impl<'de> Walked<'de> for Reader<'_, 'de> {
    #[inline]
    fn is_always_valid(&self, id: Id) -> bool {
        self.shapes[id].unchecked
    }

    #[inline]
    fn check_untagged(&mut self, Place { at, id, depth }: Place<Scope>) -> Option<Result<()>> {
        let shape = &self.shapes[id];
        let is_unknown = !self.keep_fork_selectors && shape.variant.is_none();
        (shape.class == Class::Transparent && is_unknown)
            .then(|| self.fitting(at, id, depth).map(drop))
    }

    fn spans(
        &self,
        step: Step<'_, Scope>,
        id: Id,
        span: &mut dyn FnMut(usize, usize, &dyn Display),
    ) {
        let shape = &self.shapes[id];
        match step {
            Step::Leaf(at, shown) => span(at.start(), at.len(), &shown),
            Step::Choice(at, name, content) => {
                span(
                    at.start(),
                    content.map_or(at.end(), Scope::start) - at.start(),
                    &format_args!("selector of {name}"),
                );
            }
            Step::Open(at) => {
                let mut offset = |slot: usize, of: &dyn Display| {
                    span(
                        at.start() + slot,
                        OFFSET,
                        &format_args!("offset {} of {of}", self.offset_at(at, slot)),
                    );
                };
                match &shape.parts {
                    PartsLayout::Fields(slots) => {
                        for (index, part) in self.nodes[id]
                            .parts
                            .iter()
                            .enumerate()
                            .filter(|(index, _)| slots[*index].size.is_none())
                        {
                            offset(
                                slots[index].start,
                                if part.name.is_empty() { &index } else { &part.name },
                            );
                        }
                    }
                    PartsLayout::Table => {
                        (0..self.table_len(at).unwrap_or(0)).for_each(|index| {
                            offset(index * OFFSET, &format_args!("item {index}"))
                        });
                    }
                    _ => {}
                }
            }
        }
    }
}
