//! Says which bytes lie behind each step of a walk through a file.

use super::de::{Reader, Scope};
use super::layout::{OFFSET, PartsLayout};
use crate::schema::Id;
use crate::wire::walk::{Explained, Step};
use std::fmt::Display;

impl<'de> Explained<'de> for Reader<'_, 'de> {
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
