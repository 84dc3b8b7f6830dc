//! Writes structs, tuples, sequences and maps whose parts come just as the plan has them.
//!
//! A `Serialize` impl may swallow an error and go on. After an error a sink takes no more, so each
//! of these then refuses all further calls.

use super::plan::{Op, Step};
use super::ser::{HotWriter, ValueSerializer};
use crate::codec::Backend;
use crate::codec::backend::{SinkAt, SinkOpen};
use crate::wire::{Depth, Sink};
use crate::{Error, Result};
use serde::ser::{self, Serialize};

/// In place of the index of the next part, once a part has failed.
const FAILED: usize = usize::MAX;

/// What all compounds have. No call borrows it, so it can stay in registers.
pub(super) struct Compound<'w, 's, F: Backend> {
    pub hot: &'w mut HotWriter<'s, F>,
    step: &'s Step,
    depth: Depth,
    pub open: SinkOpen<'s, F>,
    pub next: usize,
    /// The variant that this is the payload of, for the path of an error.
    variant: &'static str,
}

impl<'w, 's, F: Backend> Compound<'w, 's, F> {
    /// Starts a sequence or a map, and gives the step of its items.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn counted(
        value: ValueSerializer<'w, 's, F>,
        op: Op,
        hint: Option<usize>,
    ) -> Result<(Self, &'s Step)> {
        let ValueSerializer { hot, step, at, depth } = value.enter(op)?;
        let (item, open) = (hot.plan.inner(step), hot.writer.sink.open_items(at, step.id, hint)?);
        Ok((Compound { hot, step, depth, open, next: 0, variant: "" }, item))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part<T: Serialize + ?Sized>(
        &mut self,
        step: &'s Step,
        at: Result<SinkAt<'s, F>>,
        value: &T,
    ) -> Result<()> {
        let written = match at {
            Ok(at) => self.hot.write(step, at, self.depth, value),
            Err(error) => Err(error),
        };
        self.advance(written)
    }

    /// Goes on to the next part, or gives the error of this one its path.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self, written: Result<()>) -> Result<()> {
        let Err(error) = written else {
            self.next += 1;
            return Ok(());
        };
        let index = core::mem::replace(&mut self.next, FAILED);
        Err(in_part(self.hot, self.step, index, self.variant, error))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn give_up(&mut self) -> Error {
        self.next = FAILED;
        self.hot.give_up(self.step)
    }

    #[inline]
    fn close_items(mut self) -> Result<()> {
        if self.next == FAILED {
            Err(self.give_up())
        } else {
            self.hot.writer.sink.close_items(self.open, self.next)
        }
    }
}

#[cold]
#[inline(never)]
fn in_part<F: Backend>(
    hot: &HotWriter<'_, F>,
    step: &Step,
    index: usize,
    variant: &str,
    error: Error,
) -> Error {
    hot.writer.nodes[step.id].in_part(index, error).under(variant)
}

pub(super) struct FieldSerializer<'w, 's, F: Backend> {
    of: Compound<'w, 's, F>,
    fields: &'s [Step],
}

impl<'w, 's, F: Backend> FieldSerializer<'w, 's, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(value: ValueSerializer<'w, 's, F>, variant: &'static str) -> Result<Self> {
        let ValueSerializer { hot, step, at, depth } = value.enter(Op::Struct)?;
        let fields = hot.plan.parts(step);
        let open = hot.writer.sink.open_fields(at, step.id, fields.len())?;
        Ok(FieldSerializer { of: Compound { hot, step, depth, open, next: 0, variant }, fields })
    }

    /// The next field, if it has this name.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn expect(&mut self, name: &str) -> Result<&'s Step> {
        match self.fields.get(self.of.next) {
            Some(field) if field.name == name => Ok(field),
            _ => Err(self.of.give_up()),
        }
    }
}

macro_rules! struct_traits {
    ($($trait:ident)*) => {$(
        impl<F: Backend> ser::$trait for FieldSerializer<'_, '_, F> {
            type Ok = ();
            type Error = Error;

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<()> {
                let (field, of) = (self.expect(name)?, &mut self.of);
                let at = of.hot.writer.sink.field_at(&mut of.open, of.next);
                of.part(field, at, value)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn skip_field(&mut self, name: &'static str) -> Result<()> {
                self.expect(name)?;
                // The call borrows a copy, or the whole state would be kept in memory.
                let (mut open, of) = (self.of.open, &mut self.of);
                let writer = &mut of.hot.writer;
                let written = F::general().skip_field(writer, &mut open, of.step.id, of.depth, of.next);
                of.open = open;
                of.advance(written)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn end(mut self) -> Result<()> {
                if self.of.next != self.fields.len() {
                    return Err(self.of.give_up());
                }
                self.of.hot.writer.sink.close_fields(self.of.open, self.of.next)
            }
        }
    )*};
}
struct_traits!(SerializeStruct SerializeStructVariant);

/// A tuple, or an array, whose one step serves every element.
pub(super) struct TupleSerializer<'w, 's, F: Backend> {
    of: Compound<'w, 's, F>,
    elements: &'s [Step],
    len: usize,
}

impl<'w, 's, F: Backend> TupleSerializer<'w, 's, F> {
    #[inline]
    pub fn new(
        value: ValueSerializer<'w, 's, F>,
        len: usize,
        variant: &'static str,
    ) -> Result<Self> {
        let op = if value.step.op == Op::Array { Op::Array } else { Op::Tuple };
        let ValueSerializer { hot, step, at, depth } = value.enter(op)?;
        if step.len != Some(len) {
            return Err(hot.give_up(step));
        }
        let (elements, open) =
            (hot.plan.parts(step), hot.writer.sink.open(at, step.id, Some(len))?);
        Ok(TupleSerializer {
            of: Compound { hot, step, depth, open, next: 0, variant },
            elements,
            len,
        })
    }
}

macro_rules! tuple_traits {
    ($($trait:ident $method:ident)*) => {$(
        impl<F: Backend> ser::$trait for TupleSerializer<'_, '_, F> {
            type Ok = ();
            type Error = Error;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                let of = &mut self.of;
                match self.elements.get(of.next).or(self.elements.first()) {
                    Some(element) if of.next < self.len => {
                        let at = of.hot.writer.sink.part(&mut of.open, of.next);
                        of.part(element, at, value)
                    }
                    _ => Err(of.give_up()),
                }
            }

            #[inline]
            fn end(mut self) -> Result<()> {
                if self.of.next != self.len {
                    return Err(self.of.give_up());
                }
                self.of.hot.writer.sink.close(self.of.open, self.len)
            }
        }
    )*};
}
tuple_traits!(SerializeTuple serialize_element SerializeTupleStruct serialize_field SerializeTupleVariant serialize_field);

pub(super) struct ItemSerializer<'w, 's, F: Backend> {
    pub of: Compound<'w, 's, F>,
    pub item: &'s Step,
}

impl<'w, 's, F: Backend> ItemSerializer<'w, 's, F> {
    #[inline]
    pub fn new(value: ValueSerializer<'w, 's, F>, hint: Option<usize>) -> Result<Self> {
        Compound::counted(value, Op::Seq, hint).map(|(of, item)| ItemSerializer { of, item })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn write<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<()> {
        let at = self.of.hot.writer.sink.item_at(&mut self.of.open, self.of.next);
        self.of.part(self.item, at, item)
    }

    /// Writes all items, and ends the sequence.
    #[inline]
    pub fn collect(mut self, mut items: impl Iterator<Item: Serialize>) -> Result<()> {
        let mut next = if const { <F::Sink<'s>>::PACKED } {
            self.write_runs(&mut items)
        } else {
            items.next()
        };
        while let Some(item) = next {
            self.write(&item)?;
            next = items.next();
        }
        self.of.close_items()
    }
}

impl<F: Backend> ser::SerializeSeq for ItemSerializer<'_, '_, F> {
    type Ok = ();
    type Error = Error;

    #[inline]
    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        if self.of.next == FAILED { Err(self.of.give_up()) } else { self.write(value) }
    }

    #[inline]
    fn end(self) -> Result<()> {
        self.of.close_items()
    }
}

pub(super) struct MapSerializer<'w, 's, F: Backend> {
    of: Compound<'w, 's, F>,
    entry: &'s Step,
    /// The entry, between its key and its value.
    pair: Option<SinkOpen<'s, F>>,
}

impl<'w, 's, F: Backend> MapSerializer<'w, 's, F> {
    #[inline]
    pub fn new(value: ValueSerializer<'w, 's, F>, hint: Option<usize>) -> Result<Self> {
        Compound::counted(value, Op::Map, hint).map(|(of, entry)| MapSerializer {
            of,
            entry,
            pair: None,
        })
    }

    /// Writes the key, which is part 0 of an entry, or the value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn half<T: Serialize + ?Sized>(
        &mut self,
        pair: &mut SinkOpen<'s, F>,
        index: usize,
        value: &T,
    ) -> Result<()> {
        let hot = &mut *self.of.hot;
        let at = hot.writer.sink.field_at(pair, index)?;
        hot.write(&hot.plan.parts(self.entry)[index], at, self.of.depth, value)
    }

    #[inline]
    fn open_pair(&mut self) -> Result<SinkOpen<'s, F>> {
        let sink = &mut self.of.hot.writer.sink;
        let at = sink.item_at(&mut self.of.open, self.of.next)?;
        sink.open_fields(at, self.entry.id, 2)
    }
}

impl<F: Backend> ser::SerializeMap for MapSerializer<'_, '_, F> {
    type Ok = ();
    type Error = Error;

    #[inline]
    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        if self.pair.take().is_some() || self.of.next == FAILED {
            return Err(self.of.give_up());
        }
        match self.open_pair().and_then(|mut pair| self.half(&mut pair, 0, key).map(|()| pair)) {
            Ok(pair) => self.pair = Some(pair),
            Err(error) => return self.of.advance(Err(error)),
        }
        Ok(())
    }

    #[inline]
    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let Some(mut pair) = self.pair.take() else { return Err(self.of.give_up()) };
        let written = self.half(&mut pair, 1, value);
        let written = written.and_then(|()| self.of.hot.writer.sink.close_fields(pair, 2));
        self.of.advance(written)
    }

    #[inline]
    fn end(mut self) -> Result<()> {
        if self.pair.is_some() { Err(self.of.give_up()) } else { self.of.close_items() }
    }
}
