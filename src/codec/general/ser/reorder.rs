//! Matches fields that come out of order, or under names that the schema lacks.
//!
//! A field that comes early waits on a tape. One with an unknown name is dropped if no slot stays
//! empty. Otherwise the Rust type is asked whether it is one of those slots under a split `rename`.
//! The guess that is put to it: a run of unknown names takes the slots that follow the last known
//! name, if exactly that many stay empty.

use super::compound::{OpenCompound, unpaired};
use super::{UnknownField, Writer};
use crate::Result;
use crate::base::prelude::*;
use crate::codec::tape::{Deferred, Tape};
use crate::erased::Value;
use crate::wire::Sink;
use alloc::collections::{BTreeMap, BTreeSet};

/// A recorded field, or `None` for one that was skipped.
type Held = Option<Tape>;

#[derive(Default)]
pub(super) struct ReorderBuffer {
    waiting: BTreeMap<usize, Held>,
    /// The slots that wait with a field which is there only by the guess.
    guessed: BTreeSet<usize>,
    /// The slot after the last known name.
    cursor: usize,
    runs: Vec<UnknownNames>,
    in_run: bool,
    /// A map's key, until its value comes.
    key: Option<String>,
}

struct UnknownNames {
    start: usize,
    /// Each name, and its field as it would be in the slot that the guess gives it.
    fields: Vec<(String, Result<Held>)>,
}

enum Route {
    Now,
    Wait(usize),
    /// The slot that an unknown name would take, if there is such a slot.
    Unknown(Option<usize>),
    /// The type is known not to read this field.
    Drop,
}

impl<S: Sink> OpenCompound<S> {
    fn reorder(&mut self) -> &mut ReorderBuffer {
        let cursor = self.next;
        self.reorder
            .get_or_insert_with(|| Box::new(ReorderBuffer { cursor, ..ReorderBuffer::default() }))
    }

    pub fn hold_key(&mut self, name: String) -> Result<()> {
        self.reorder().key.replace(name).map_or(Ok(()), |_| Err(unpaired()))
    }

    pub fn take_key(&mut self) -> Result<String> {
        self.reorder().key.take().ok_or_else(unpaired)
    }

    pub fn unexpected_field(
        &mut self,
        writer: &mut Writer<'_, S>,
        name: &str,
        is_key: bool,
        value: &dyn Value,
    ) -> Result<()> {
        let route = self.route(writer, name, is_key, Some(value))?;
        let held = match route {
            Route::Now => return self.item(writer, value).and_then(|()| self.flush(writer)),
            Route::Wait(slot) | Route::Unknown(Some(slot)) => {
                writer.record(self.depth, writer.nodes[self.id].parts[slot].node, value).map(Some)
            }
            Route::Unknown(None) | Route::Drop => Ok(None),
        };
        self.hold(route, name, held.map_err(|error| error.in_field(name)))
    }

    pub fn unexpected_skip(&mut self, writer: &mut Writer<'_, S>, name: &str) -> Result<()> {
        if !writer.recipe.rules.own_schema && writer.nodes[self.id].find(name).is_none() {
            return Ok(());
        }
        match self.route(writer, name, false, None)? {
            Route::Now => self.omit(writer, Deferred::Skipped).and_then(|()| self.flush(writer)),
            route => self.hold(route, name, Ok(None)),
        }
    }

    fn route(
        &mut self,
        writer: &mut Writer<'_, S>,
        name: &str,
        is_key: bool,
        value: Option<&dyn Value>,
    ) -> Result<Route> {
        let (id, node, next) = (self.id, &writer.nodes[self.id], self.next);
        let reorder = self.reorder();
        let expected =
            node.parts.get(reorder.cursor).filter(|part| part.name == name).map(|_| reorder.cursor);
        let slot = match expected.or_else(|| Some(node.find(name)?.index)) {
            Some(slot) => slot,
            None if is_key || !writer.recipe.rules.own_schema => return Err(node.no_field(name)),
            None => match writer.recipe.substitutes.and_then(|known| known.slot_of(id, name)) {
                Some(Some(slot)) => slot,
                Some(None) => return Ok(Route::Drop),
                None => {
                    writer.echo(id, name, value);
                    return Ok(Route::Unknown(
                        Some(reorder.extend_run()).filter(|&slot| slot < node.parts.len()),
                    ));
                }
            },
        };
        if slot < next || reorder.waiting.contains_key(&slot) {
            return Err(node.field_twice(slot));
        }
        (reorder.cursor, reorder.in_run) = (slot + 1, false);
        Ok(if slot == next { Route::Now } else { Route::Wait(slot) })
    }

    fn hold(&mut self, route: Route, name: &str, held: Result<Held>) -> Result<()> {
        let reorder = self.reorder();
        match (route, reorder.runs.last_mut()) {
            (Route::Wait(slot), _) => drop(reorder.waiting.insert(slot, held?)),
            (Route::Drop, _) => {}
            (_, Some(run)) => run.fields.push((name.to_owned(), held)),
            (_, None) => unreachable!("an unknown name starts a run"),
        }
        Ok(())
    }

    /// Writes the fields whose turn has come.
    fn flush(&mut self, writer: &mut Writer<'_, S>) -> Result<()> {
        let node = &writer.nodes[self.id];
        loop {
            let index = self.next;
            match self.reorder().waiting.remove(&index) {
                None => return Ok(()),
                Some(None) => self.omit(writer, Deferred::Skipped)?,
                Some(Some(tape)) => {
                    self.next += 1;
                    if self.reorder().guessed.remove(&index) {
                        writer.defers(Deferred::Guessed, self.id, index);
                    }
                    let at = writer.sink.part(&mut self.open, index);
                    at.and_then(|at| tape.replay(writer, at, node.parts[index].node))
                        .map_err(|error| node.in_part(index, error))?;
                }
            }
        }
    }

    /// At the end of the struct, places the unknown names and writes all that waits.
    pub fn catch_up(&mut self, writer: &mut Writer<'_, S>) -> Result<()> {
        if self.reorder().key.is_some() {
            return Err(unpaired());
        }
        let runs = core::mem::take(&mut self.reorder().runs);
        if !runs.is_empty() {
            let slots = self.next..writer.nodes[self.id].parts.len();
            let waiting = &self.reorder().waiting;
            let empty: Vec<usize> = slots.filter(|slot| !waiting.contains_key(slot)).collect();
            runs.into_iter()
                .filter(|_| !empty.is_empty())
                .try_for_each(|run| self.guess(writer, run, &empty))?;
        }
        loop {
            self.flush(writer)?;
            if self.reorder().waiting.is_empty() {
                return Ok(());
            }
            self.omit(writer, Deferred::Missing)?;
        }
    }

    /// Puts a run of unknown fields into the `empty` slots that follow it, if they fit.
    fn guess(
        &mut self,
        writer: &mut Writer<'_, S>,
        run: UnknownNames,
        empty: &[usize],
    ) -> Result<()> {
        let gap = (run.start..).take_while(|slot| empty.binary_search(slot).is_ok()).count();
        let (id, fits, reorder) = (self.id, gap == run.fields.len(), self.reorder());
        for (slot, (name, held)) in (run.start..).zip(run.fields) {
            let (adjacent, empty) = (run.start..run.start + gap, empty.to_vec());
            let mut field = UnknownField { id, name, empty, adjacent, guess: None, misfit: None };
            match held {
                Ok(held) if fits => {
                    reorder.waiting.insert(slot, held);
                    reorder.guessed.insert(slot);
                    field.guess = Some(slot);
                }
                held => field.misfit = held.err().filter(|_| fits),
            }
            // Without a type to ask, the guess is all there is.
            if writer.recipe.substitutes.is_some() {
                writer.keep_unknown(field)?;
            } else if field.guess.is_none() && gap != 0 {
                return Err(field.refusal(writer.nodes));
            }
        }
        Ok(())
    }
}

impl ReorderBuffer {
    /// The slot that the guess gives the next unknown name.
    fn extend_run(&mut self) -> usize {
        if !core::mem::replace(&mut self.in_run, true) {
            self.runs.push(UnknownNames { start: self.cursor, fields: Vec::new() });
        }
        self.cursor + self.runs.last().map_or(0, |run| run.fields.len())
    }
}
