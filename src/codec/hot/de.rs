//! The deserializer that a type meets first: one step of the plan, and its place in the source.
//!
//! Its errors have no path and no offset: any error ends the attempt, and the general path reads
//! the input again to say where the fault is.

use super::access::{Elements, Entries, Fields, Items, NamedFields, Payload};
use super::dynamic::HandedOver;
use super::plan::{Op, Plan, Step};
use super::{ByRef, packed};
use crate::base::plain;
use crate::base::{Prim, Primitive, for_each_prim};
use crate::codec::backend::SourceAt;
use crate::codec::general::de::converted;
use crate::codec::{Backend, ReaderOf};
use crate::erased;
use crate::pointer::Pointer;
use crate::pointer::reading::offer;
use crate::schema::{Packed, annotation};
use crate::wire::{Depth, Source, Variant};
use crate::{Error, Result};
use core::marker::PhantomData;
use serde::de::{Deserialize, DeserializeSeed, Deserializer, Visitor};

/// Takes the whole value from either path, for a driver that does not know its type.
pub(crate) trait Slot<'s, 'de: 's, F: Backend> {
    fn read_hot(&mut self, hot: &mut HotReader<'s, 'de, F>) -> Result<()>;
    fn read_generally(&mut self, root: &mut dyn erased::Items<'de>) -> Result<()>;
    fn clear(&mut self);
}

/// The slot is `None` when it is read into. `mem::forget` on the old content spares each user's type
/// the code that would drop a value.
impl<'s, 'de: 's, F: Backend, T: Deserialize<'de>> Slot<'s, 'de, F> for Option<T> {
    fn read_hot(&mut self, hot: &mut HotReader<'s, 'de, F>) -> Result<()> {
        let value = hot.read(&hot.plan.root, hot.reader.place.at, Depth::default(), PhantomData)?;
        core::mem::forget(self.replace(value));
        Ok(())
    }

    fn read_generally(&mut self, root: &mut dyn erased::Items<'de>) -> Result<()> {
        core::mem::forget(self.replace(erased::read_root(root)?));
        Ok(())
    }

    fn clear(&mut self) {
        *self = None;
    }
}

/// Reads the value at which `reader` stands. False means that the hot path gave up.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::codec) fn read<'s, 'de: 's, F: Backend>(
    reader: ReaderOf<'s, 'de, F>,
    plan: &'s Plan,
    allows_cycles: bool,
    value: &mut dyn Slot<'s, 'de, F>,
) -> bool {
    let mut hot = HotReader::<F> { reader, plan, has_failed: false };
    let pointers = hot.reader.pointers(allows_cycles);
    value.read_hot(&mut hot).is_ok() && !hot.has_failed && hot.reader.finish(pointers).is_ok()
}

pub(crate) struct HotReader<'s, 'de: 's, F: Backend> {
    pub reader: ReaderOf<'s, 'de, F>,
    pub plan: &'s Plan,
    /// A type may swallow an error and go on, so the attempt remembers that there was one.
    pub has_failed: bool,
}

impl<'s, 'de, F: Backend> HotReader<'s, 'de, F> {
    /// Reads one value. `depth` is that of its holder: a turn is counted by the step itself.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn read<T: DeserializeSeed<'de>>(
        &mut self,
        step: &'s Step,
        at: SourceAt<'s, 'de, F>,
        depth: Depth,
        seed: T,
    ) -> Result<T::Value> {
        let is_by_parts = if const { <F::Source<'s, 'de>>::PACKED } {
            step.is_read_by_parts
        } else {
            step.is_read_hot
        };
        if !is_by_parts {
            return self.read_whole(step, at, depth, seed);
        }
        seed.deserialize(ValueDeserializer { hot: self, step, at, depth })
    }

    /// Unpacks the value, or hands it to the general path.
    #[inline(never)]
    fn read_whole<T: DeserializeSeed<'de>>(
        &mut self,
        step: &'s Step,
        at: SourceAt<'s, 'de, F>,
        depth: Depth,
        seed: T,
    ) -> Result<T::Value> {
        if const { <F::Source<'s, 'de>>::PACKED }
            && let Some(shape) = step.unpacked.filter(|_| step.is_read_hot)
            && let Some(window) = self.source().window(at, shape.size())
        {
            return packed::unpack(seed, window, shape, || Err(self.give_up()));
        }
        seed.deserialize(self.hand_over(step, at, depth)?)
    }

    #[inline(never)]
    fn hand_over(
        &mut self,
        step: &Step,
        at: SourceAt<'s, 'de, F>,
        depth: Depth,
    ) -> Result<HandedOver<'_, 's, 'de, F>> {
        match F::general().hand_over(&mut self.reader, step.id, at, depth) {
            Some(place) => Ok(HandedOver { hot: self, place }),
            None => Err(self.give_up()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn source(&mut self) -> &mut F::Source<'s, 'de> {
        &mut self.reader.source.source
    }

    /// Passes `result` on, and marks the attempt as failed if it is an error, which the type may swallow.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn noted<T>(&mut self, result: Result<T>) -> Result<T> {
        if result.is_err() {
            self.has_failed = true;
        }
        result
    }

    #[inline]
    pub fn give_up(&mut self) -> Error {
        give_up(&mut self.has_failed)
    }

    #[inline]
    fn checkpoint(&mut self, step: &Step, depth: Depth) -> Result<Depth> {
        if self.reader.stack.is_low() {
            return Err(self.give_up());
        }
        if step.is_recursion_point { self.noted(depth.turn(self.reader.limits)) } else { Ok(depth) }
    }
}

#[cold]
fn give_up(has_failed: &mut bool) -> Error {
    *has_failed = true;
    Error::mismatch("polywire reads this value again, in another way")
}

pub(super) struct ValueDeserializer<'h, 's, 'de: 's, F: Backend> {
    pub hot: &'h mut HotReader<'s, 'de, F>,
    pub step: &'s Step,
    pub at: SourceAt<'s, 'de, F>,
    pub depth: Depth,
}

impl<'h, 's, 'de, F: Backend> ValueDeserializer<'h, 's, 'de, F> {
    /// The source, if the step is the leaf `op`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(self, op: Op) -> Result<&'h mut F::Source<'s, 'de>> {
        if self.step.op == op { Ok(self.hot.source()) } else { Err(self.hot.give_up()) }
    }

    /// Goes into a step that holds other values, if it is of one of these kinds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(mut self, op: Op, or: Op) -> Result<Self> {
        if self.step.op != op && self.step.op != or {
            return Err(self.hot.give_up());
        }
        self.depth = self.depth.inside();
        if self.step.is_checkpoint {
            self.depth = self.hot.checkpoint(self.step, self.depth)?;
        }
        Ok(self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter_as(self, op: Op) -> Result<Self> {
        self.enter(op, op)
    }

    #[inline(never)]
    fn shared<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let ValueDeserializer { hot, step, at, depth } = self.enter_as(Op::Shared)?;
        let (key, target) = hot.source().shared(at, step.id)?;
        offer(key.map(|key| Pointer { key, offset: hot.reader.source.offset(at), node: step.id }));
        hot.read(hot.plan.inner(step), target, depth, NewtypeContent(visitor))
    }
}

macro_rules! deserialize_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        #[inline]
        fn $deserialize<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            let (at, id, prim) = (self.at, self.step.id, Prim::$prim);
            let mut scalar = self.leaf(Op::Prim(prim))?.scalar(at, id, prim)?;
            // A file with types of its own may store another number than the schema has.
            if scalar.prim() != prim {
                scalar = converted(scalar, prim, false, &visitor)?;
            }
            visitor.$visit(<$ty>::of(scalar))
        }
    };
}

impl<'s, 'de, F: Backend> Deserializer<'de> for ValueDeserializer<'_, 's, 'de, F> {
    type Error = Error;

    for_each_prim!(deserialize_prim);

    /// A dynamic position never gets here: it is read through [`HandedOver`].
    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value> {
        Err(self.hot.give_up())
    }

    /// For a field that the schema has and the type lacks.
    #[inline(never)]
    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.hot.hand_over(self.step, self.at, self.depth)?.deserialize_ignored_any(visitor)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (at, id) = (self.at, self.step.id);
        self.leaf(Op::String)?.text(at, id)?.visit(visitor)
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    #[inline]
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    #[inline]
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (at, id) = (self.at, self.step.id);
        self.leaf(Op::Bytes)?.bytes(at, id)?.visit(visitor)
    }

    #[inline]
    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_bytes(visitor)
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (at, id) = (self.at, self.step.id);
        self.leaf(Op::Unit)?.unit(at, id)?;
        visitor.visit_unit()
    }

    #[inline]
    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_unit(visitor)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let ValueDeserializer { hot, step, at, depth } = self.enter_as(Op::Option)?;
        let Some(at) = hot.source().option(at, step.id)? else { return visitor.visit_none() };
        let value = hot.read(hot.plan.inner(step), at, depth, OptionContent(visitor));
        hot.noted(value)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        match name {
            annotation::SHARED => self.shared(visitor),
            annotation::WEAK | annotation::RAW_JSON => Err(self.hot.give_up()),
            _ => visitor
                .visit_newtype_struct(ValueDeserializer { depth: self.depth.wrapped()?, ..self }),
        }
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let ValueDeserializer { hot, step, at, depth } = self.enter_as(Op::Seq)?;
        let (item, open) = (hot.plan.inner(step), hot.source().open_items(at, step.id)?);
        if const { <F::Source<'s, 'de>>::PACKED }
            && let Some(shape) = item.unpacked.filter(|shape| shape.size() > 0)
            && let Some(run) = hot.source().run(&open, shape.size())
        {
            if let Some(vector) =
                plain::read_vec::<V>(|item| (Packed::plain(item) == shape).then_some(run))
            {
                return Ok(vector);
            }
            return packed::unpack_run(visitor, run, shape).map_err(|_| hot.give_up());
        }
        let mut items = Items { hot, item, depth, open, next: 0, ended: false };
        let value = visitor.visit_seq(ByRef(&mut items));
        items.close();
        value
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_tuple_struct("", len, visitor)
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value> {
        let ValueDeserializer { hot, step, at, depth } = self.enter(Op::Tuple, Op::Array)?;
        let (steps, open) = (hot.plan.parts(step), hot.source().open(at, step.id)?);
        let len = step.len.unwrap_or(0);
        let mut elements = Elements { hot, steps, len, depth, open, next: 0 };
        let value = visitor.visit_seq(ByRef(&mut elements));
        elements.hot.has_failed |= elements.next != len;
        value
    }

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let ValueDeserializer { hot, step, at, depth } = self.enter_as(Op::Map)?;
        let (item, open) = (hot.plan.inner(step), hot.source().open(at, step.id)?);
        let mut entries =
            Entries { of: Items { hot, item, depth, open, next: 0, ended: false }, value: None };
        let value = visitor.visit_map(ByRef(&mut entries));
        entries.of.hot.has_failed |= entries.value.is_some();
        entries.of.close();
        value
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        // A visitor that takes only a sequence has a tuple in the schema.
        let ValueDeserializer { hot, step, at, depth } = self.enter(Op::Struct, Op::Tuple)?;
        let (steps, open) = (hot.plan.parts(step), hot.source().open_fields(at, step.id)?);
        let mut fields = Fields { hot, steps, depth, open, next: 0 };
        let lacks_one = const { <F::Source<'s, 'de>>::OMITS }
            && step.op == Op::Struct
            && fields.hot.reader.source.len(&fields.open).is_none();
        if step.needs_names || lacks_one {
            return NamedFields::visit(fields, visitor);
        }
        let value = visitor.visit_seq(ByRef(&mut fields));
        fields.hot.has_failed |= fields.next != steps.len();
        value
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let ValueDeserializer { hot, step, at, depth } = self.enter_as(Op::Enum)?;
        let (Variant::Known(choice), at) = hot.source().variant(at, step.id)? else {
            return Err(hot.give_up());
        };
        let index = (!step.needs_names).then_some(choice.index as u32);
        let step = &hot.plan.parts(step)[choice.index];
        visitor.visit_enum(Payload(index, ValueDeserializer { hot, step, at, depth }))
    }

    /// Only dynamic positions are human-readable, and they never get here.
    #[inline]
    fn is_human_readable(&self) -> bool {
        false
    }
}

/// The content of an option as a seed, so that it can be unpacked or handed over.
struct OptionContent<V>(V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for OptionContent<V> {
    type Value = V::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, content: D) -> Result<V::Value, D::Error> {
        self.0.visit_some(content)
    }
}

/// Likewise, the target of a pointer.
struct NewtypeContent<V>(V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for NewtypeContent<V> {
    type Value = V::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, content: D) -> Result<V::Value, D::Error> {
        self.0.visit_newtype_struct(content)
    }
}
