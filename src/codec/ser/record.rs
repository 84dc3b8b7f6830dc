//! Writes a struct whose fields come as the schema has them, and hands any other to a [`Compound`].
//!
//! No cold call borrows this state and it owns no heap memory, so it can stay in registers.

use super::Writer;
use super::compound::Compound;
use super::fit::Fitting;
use crate::schema::{Kind, Part};
use crate::wire::Place;
use crate::wire::{Deferred, Sink};
use crate::{Error, Result};
use serde::ser::{self, Serialize};

pub(crate) struct Record<'w, 's, S: Sink> {
    writer: &'w mut Writer<'s, S>,
    place: Place<S::At>,
    fields: &'s [Part],
    next: usize,
    /// `None` once a compound has taken over, or a field has failed.
    open: Option<S::Open>,
    /// Where that compound is among the writer's.
    general: Option<usize>,
    /// The variant that this is the payload of, for the path of an error.
    variant: &'static str,
}

impl<'w, 's, S: Sink> Record<'w, 's, S> {
    /// Starts the struct at `place`. `other` starts it if the node is no struct.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(
        writer: &'w mut Writer<'s, S>,
        place: Place<S::At>,
        variant: &'static str,
        other: impl FnOnce(&mut Writer<'s, S>, Place<S::At>) -> Result<Compound<S>>,
    ) -> Result<Self> {
        let node = &writer.nodes[place.id];
        if node.kind != Kind::Struct {
            return Self::general(writer, place, variant, other);
        }
        let open = writer.sink.open(place.at, place.id, Some(node.parts.len()));
        let open = Some(open.map_err(|error| error.under(variant))?);
        Ok(Record { writer, place, fields: &node.parts, next: 0, open, general: None, variant })
    }

    /// Lets the compound that `start` makes do all the work.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn general(
        writer: &'w mut Writer<'s, S>,
        place: Place<S::At>,
        variant: &'static str,
        start: impl FnOnce(&mut Writer<'s, S>, Place<S::At>) -> Result<Compound<S>>,
    ) -> Result<Self> {
        let lent = &mut *writer;
        let general =
            place.out_of_line(move |place| start(lent, place).map(|new| lent.keep(new)))?;
        Ok(Record {
            writer,
            place,
            fields: &[],
            next: 0,
            open: None,
            general: Some(general),
            variant,
        })
    }

    /// Hands the struct over to a compound, if none has it yet, and gives that to `work`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn with_compound<R>(&mut self, work: impl FnOnce(Compound<S>, &mut Writer<'s, S>) -> R) -> R {
        let (general, open, next) = (self.general, self.open.take(), self.next);
        let writer = &mut *self.writer;
        self.place.out_of_line(move |place| {
            let compound = match open {
                Some(open) => Some(Compound::resume(place, open, next)),
                None => general.and_then(|index| writer.take_back(index)),
            };
            work(compound.unwrap_or(Compound::Failed), writer)
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn generally(
        &mut self,
        step: impl FnOnce(&mut Compound<S>, &mut Writer<'s, S>) -> Result<()>,
    ) -> Result<()> {
        let (result, general) = self.with_compound(move |mut compound, writer| {
            (step(&mut compound, writer), writer.keep(compound))
        });
        self.general = Some(general);
        let variant = self.variant;
        result.map_err(move |error| error.under(variant))
    }

    /// A `Serialize` impl may swallow an error and go on, and must get no further.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn note(&mut self, result: Result<()>, name: &str) -> Result<()> {
        let Err(error) = result else {
            self.next += 1;
            return Ok(());
        };
        self.open = None;
        Err(error.in_field(name).under(self.variant))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
        match (self.fields.get(self.next), &mut self.open) {
            (Some(field), Some(open)) if field.name == name => {
                let result = self.writer.part(open, self.next, self.place.depth, field.node, value);
                self.note(result, name)
            }
            _ => self.generally(move |compound, writer| compound.field(writer, name, value)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip(&mut self, name: &'static str) -> Result<()> {
        let is_next = self.fields.get(self.next).is_some_and(|field| field.name == name);
        let Some(mut open) = self.open.take_if(|_| is_next) else {
            return self.generally(move |compound, writer| compound.skip_field(writer, name));
        };
        let Place { id, depth, .. } = self.place;
        let result = self.writer.leave_out(&mut open, id, depth, self.next, Deferred::Skipped);
        self.open = Some(open);
        self.note(result, name)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish(mut self) -> Result<()> {
        let (is_complete, variant) = (self.next == self.fields.len(), self.variant);
        let result = match self.open.take_if(|_| is_complete) {
            Some(open) => self.writer.sink.close(open, self.next),
            None => self.with_compound(Compound::end),
        };
        result.map_err(|error| error.under(variant))
    }
}

impl<S: Sink> Writer<'_, S> {
    fn keep(&mut self, compound: Compound<S>) -> usize {
        self.taken_over.push(compound);
        self.taken_over.len() - 1
    }

    /// Those behind it belong to structs that were never ended.
    fn take_back(&mut self, index: usize) -> Option<Compound<S>> {
        self.taken_over.drain(index.min(self.taken_over.len())..).next()
    }
}

impl<'w, 's, S: Sink> From<Record<'w, 's, S>> for Fitting<'w, 's, S> {
    fn from(mut record: Record<'w, 's, S>) -> Self {
        let compound = record.with_compound(|compound, _| compound);
        Fitting { compound, writer: record.writer, variant: record.variant }
    }
}

macro_rules! record_trait {
    ($trait:ident) => {
        impl<S: Sink> ser::$trait for Record<'_, '_, S> {
            type Ok = ();
            type Error = Error;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                name: &'static str,
                value: &T,
            ) -> Result<()> {
                self.field(name, value)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn skip_field(&mut self, name: &'static str) -> Result<()> {
                self.skip(name)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn end(self) -> Result<()> {
                self.finish()
            }
        }
    };
}
record_trait!(SerializeStruct);
record_trait!(SerializeStructVariant);
