//! Matches fields that come out of order, or under names that the schema lacks.
//!
//! A field that comes early waits on a tape. A run of unknown names takes the slots that follow
//! the last known name, if exactly that many stay empty: the fields have other names on reading.
//! If none stays empty, the fields are never read, and are dropped.

use super::Writer;
use super::compound::{OpenCompound, unpaired};
use crate::codec::tape::{Deferred, Tape};
use crate::erased::Value;
use crate::wire::Sink;
use crate::{Error, Result};
use std::collections::BTreeMap;

/// A recorded field, or `None` for one that was skipped.
type Held = Option<Tape>;

#[derive(Default)]
pub(super) struct ReorderBuffer {
    waiting: BTreeMap<usize, Held>,
    /// The slot after the last known name.
    cursor: usize,
    runs: Vec<UnknownNames>,
    in_run: bool,
    /// A map's key, until its value comes.
    key: Option<String>,
}

struct UnknownNames {
    start: usize,
    first_name: String,
    /// Each as it would be in its slot, which matters only if it gets the slot.
    fields: Vec<Result<Held>>,
}

enum Route {
    Now,
    Wait(usize),
    /// The slot that an unknown name would take, if there is such a slot.
    Unknown(Option<usize>),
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
        let route = self.route(writer, name, is_key)?;
        let held = match route {
            Route::Now => return self.item(writer, value).and_then(|()| self.flush(writer)),
            Route::Wait(slot) | Route::Unknown(Some(slot)) => {
                writer.record(self.depth, writer.nodes[self.id].parts[slot].node, value).map(Some)
            }
            Route::Unknown(None) => Ok(None),
        };
        self.hold(route, held.map_err(|error| error.in_field(name)))
    }

    pub fn unexpected_skip(&mut self, writer: &mut Writer<'_, S>, name: &str) -> Result<()> {
        if !writer.rules.own_schema && writer.nodes[self.id].find(name).is_none() {
            return Ok(());
        }
        match self.route(writer, name, false)? {
            Route::Now => self.omit(writer, Deferred::Skipped).and_then(|()| self.flush(writer)),
            route => self.hold(route, Ok(None)),
        }
    }

    fn route(&mut self, writer: &Writer<'_, S>, name: &str, is_key: bool) -> Result<Route> {
        let (node, next) = (&writer.nodes[self.id], self.next);
        let reorder = self.reorder();
        let expected =
            node.parts.get(reorder.cursor).filter(|part| part.name == name).map(|_| reorder.cursor);
        let Some(slot) = expected.or_else(|| Some(node.find(name)?.index)) else {
            if is_key || !writer.rules.own_schema {
                return Err(node.no_field(name));
            }
            if !std::mem::replace(&mut reorder.in_run, true) {
                reorder.runs.push(UnknownNames {
                    start: reorder.cursor,
                    first_name: name.to_owned(),
                    fields: Vec::new(),
                });
            }
            let slot = reorder.cursor + reorder.runs.last().map_or(0, |run| run.fields.len());
            return Ok(Route::Unknown((slot < node.parts.len()).then_some(slot)));
        };
        if slot < next || reorder.waiting.contains_key(&slot) {
            return Err(node.field_twice(slot));
        }
        (reorder.cursor, reorder.in_run) = (slot + 1, false);
        Ok(if slot == next { Route::Now } else { Route::Wait(slot) })
    }

    fn hold(&mut self, route: Route, held: Result<Held>) -> Result<()> {
        let reorder = self.reorder();
        match (route, reorder.runs.last_mut()) {
            (Route::Wait(slot), _) => drop(reorder.waiting.insert(slot, held?)),
            (_, Some(run)) => run.fields.push(held),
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
                    let at = writer.sink.part(&mut self.open, index);
                    at.and_then(|at| tape.replay(writer, at, node.parts[index].node))
                        .map_err(|error| node.in_part(index, error))?;
                }
            }
        }
    }

    /// At the end of the struct, places the unknown names and writes all that waits.
    pub fn catch_up(&mut self, writer: &mut Writer<'_, S>) -> Result<()> {
        let (node, next) = (&writer.nodes[self.id], self.next);
        let Some(reorder) = &mut self.reorder else { return Ok(()) };
        if reorder.key.is_some() {
            return Err(unpaired());
        }
        for run in std::mem::take(&mut reorder.runs) {
            let is_empty = |slot: &usize| *slot >= next && !reorder.waiting.contains_key(slot);
            let gap = (run.start..node.parts.len()).take_while(is_empty).count();
            if gap == run.fields.len() {
                for (slot, held) in (run.start..).zip(run.fields) {
                    reorder.waiting.insert(slot, held?);
                }
            } else if gap != 0 {
                return Err(Error::mismatch(format_args!(
                    "{} is written with the field `{}` and read with `{}`, and the two cannot be matched by position; \
                     give them one name, or make the struct dynamic",
                    node.describe(),
                    run.first_name,
                    node.parts[run.start].name
                )));
            }
        }
        loop {
            self.flush(writer)?;
            if self.reorder().waiting.is_empty() {
                return Ok(());
            }
            self.omit(writer, Deferred::Missing)?;
        }
    }
}
