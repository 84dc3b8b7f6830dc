//! The serializer that a value meets first: one step of the plan, and its place in the sink.

use super::compound::{FieldSerializer, ItemSerializer, MapSerializer, TupleSerializer};
use super::packed;
use super::plan::{Op, Plan, Step};
use crate::base::plain::PlainVec;
use crate::base::{Prim, TypeName, for_each_prim};
use crate::codec::backend::SinkAt;
use crate::codec::{Attempt, Backend, Restart, WriterOf};
use crate::erased::exact_len;
use crate::pointer::writing::take_offer;
use crate::schema::{Choice, Packed, annotation};
use crate::wire::{Depth, PackedSink, Place, Sink};
use crate::{Error, Result};
use serde::ser::{Serialize, Serializer};

/// A whole value, for a driver that does not know its type.
pub(crate) trait Root<F: Backend> {
    fn write_hot<'s>(&self, hot: &mut HotWriter<'s, F>, at: SinkAt<'s, F>) -> Result<()>;
}

impl<F: Backend, T: Serialize + ?Sized> Root<F> for &T {
    fn write_hot<'s>(&self, hot: &mut HotWriter<'s, F>, at: SinkAt<'s, F>) -> Result<()> {
        hot.write(&hot.plan.root, at, Depth::default(), *self)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::codec) fn write<'s, F: Backend>(
    writer: WriterOf<'s, F>,
    plan: &'s Plan,
    value: &dyn Root<F>,
) -> Attempt {
    let mut hot = HotWriter::<F> { writer, plan };
    if hot.writer.stack.is_low() {
        return Attempt::Again(Restart::NewStack);
    }
    let _keeping = hot.writer.keep_identity();
    let written = hot.writer.sink.root().and_then(|at| value.write_hot(&mut hot, at));
    hot.writer.conclude(written)
}

pub(crate) struct HotWriter<'s, F: Backend> {
    pub writer: WriterOf<'s, F>,
    pub plan: &'s Plan,
}

impl<'s, F: Backend> HotWriter<'s, F> {
    /// Writes one value. `depth` is that of its holder: a turn is counted by the step itself.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn write<T: Serialize + ?Sized>(
        &mut self,
        step: &'s Step,
        at: SinkAt<'s, F>,
        depth: Depth,
        value: &T,
    ) -> Result<()> {
        if !step.is_written_by_parts()
            && let Some(written) = self.write_whole(step, at, depth, value)
        {
            return written;
        }
        value.serialize(ValueSerializer { hot: self, step, at, depth })
    }

    /// Hands the value to the general path, or copies it whole, if either applies.
    #[inline(never)]
    fn write_whole<T: Serialize + ?Sized>(
        &mut self,
        step: &'s Step,
        at: SinkAt<'s, F>,
        depth: Depth,
        value: &T,
    ) -> Option<Result<()>> {
        if !step.is_written_hot() {
            return Some(F::general().write_value(&mut self.writer, step.id, at, depth, &value));
        }
        if let Some(items) = PlainVec::of(value) {
            if const { <F::Sink<'s>>::PACKED } {
                let (len, fits) =
                    (items.len(), step.packed_item == Some(Packed::plain(items.item)));
                return fits.then(|| self.writer.packed_items(at, step.id, len, items.bytes));
            }
            return F::general().write_plain_vec(&mut self.writer, step.id, at, items);
        }
        if const { <F::Sink<'s>>::PACKED } {
            let shape = step.packed?;
            let window = self.writer.sink.packed()?.window(at, shape.size());
            return packed::pack(value, window, shape).then_some(Ok(()));
        }
        None
    }

    #[cold]
    #[inline(never)]
    pub fn give_up(&mut self, step: &Step) -> Error {
        self.plan.leave_to_general(step);
        self.writer.stop(Restart::General)
    }

    #[inline]
    fn checkpoint(&mut self, step: &Step, depth: Depth) -> Result<Depth> {
        if self.writer.stack.is_low() {
            return Err(self.writer.stop(Restart::NewStack));
        }
        if step.is_recursion_point { depth.turn(self.writer.recipe.limits) } else { Ok(depth) }
    }

    /// For a variant that has an alias, or comes after one that is skipped.
    #[cold]
    #[inline(never)]
    fn variant_called(
        &mut self,
        step: &Step,
        at: SinkAt<'s, F>,
        name: &str,
    ) -> Result<(&'s Step, SinkAt<'s, F>)> {
        let choice = self.writer.nodes[step.id].find(name).ok_or_else(|| self.give_up(step))?;
        Ok((&self.plan.parts(step)[choice.index], self.writer.sink.variant(at, step.id, choice)?))
    }
}

pub(super) struct ValueSerializer<'w, 's, F: Backend> {
    pub hot: &'w mut HotWriter<'s, F>,
    pub step: &'s Step,
    pub at: SinkAt<'s, F>,
    pub depth: Depth,
}

impl<'w, 's, F: Backend> ValueSerializer<'w, 's, F> {
    /// The sink, if the step is the leaf `op`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(self, op: Op) -> Result<&'w mut F::Sink<'s>> {
        if self.step.op == op {
            Ok(&mut self.hot.writer.sink)
        } else {
            Err(self.hot.give_up(self.step))
        }
    }

    /// Goes into a step that holds other values, if it is of the kind `op`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter(mut self, op: Op) -> Result<Self> {
        if self.step.op != op {
            return Err(self.hot.give_up(self.step));
        }
        if self.step.is_checkpoint {
            self.depth = self.hot.checkpoint(self.step, self.depth)?;
        }
        Ok(self)
    }

    /// Writes the choice of a variant, and gives the serializer for its payload.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant(self, index: u32, name: &str) -> Result<Self> {
        let ValueSerializer { hot, step, at, depth } = self.enter(Op::Enum)?;
        let variants = hot.plan.parts(step);
        // Both names mostly are one literal, which spares a call of `memcmp`.
        let is_named =
            |variant: &&Step| core::ptr::eq(&*variant.name, name) || variant.name == name;
        let (step, at) = match variants.get(index as usize).filter(is_named) {
            Some(variant) => {
                (variant, hot.writer.sink.variant(at, step.id, Choice::of(index as usize))?)
            }
            None => hot.variant_called(step, at, name)?,
        };
        Ok(ValueSerializer { hot, step, at, depth })
    }

    #[inline(never)]
    fn shared<T: Serialize + ?Sized>(self, target: &T) -> Result<()> {
        let identity = take_offer();
        let ValueSerializer { hot, step, at, depth } = self.enter(Op::Shared)?;
        match F::general().write_shared(
            &mut hot.writer,
            Place { at, id: step.id, depth },
            identity,
        )? {
            Some(at) => hot.write(hot.plan.inner(step), at, depth, target),
            None => Ok(()),
        }
    }
}

macro_rules! serialize_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        #[inline]
        fn $serialize(self, value: $ty) -> Result<()> {
            let (at, id) = (self.at, self.step.id);
            self.leaf(Op::Prim(Prim::$prim))?.scalar(at, id, value.into())
        }
    };
}

impl<'w, 's, F: Backend> Serializer for ValueSerializer<'w, 's, F> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = ItemSerializer<'w, 's, F>;
    type SerializeTuple = TupleSerializer<'w, 's, F>;
    type SerializeTupleStruct = TupleSerializer<'w, 's, F>;
    type SerializeTupleVariant = TupleSerializer<'w, 's, F>;
    type SerializeMap = MapSerializer<'w, 's, F>;
    type SerializeStruct = FieldSerializer<'w, 's, F>;
    type SerializeStructVariant = FieldSerializer<'w, 's, F>;

    for_each_prim!(serialize_prim);

    #[inline]
    fn serialize_str(self, value: &str) -> Result<()> {
        let (at, id) = (self.at, self.step.id);
        self.leaf(Op::String)?.text(at, id, value)
    }

    #[inline]
    fn serialize_bytes(self, value: &[u8]) -> Result<()> {
        let (at, step, nodes) = (self.at, self.step, self.hot.writer.nodes);
        let sink = self.leaf(Op::Bytes)?;
        if step.len.is_some_and(|len| len != value.len()) {
            nodes[step.id].check_length(value)?;
        }
        sink.bytes(at, step.id, value)
    }

    #[inline]
    fn serialize_unit(self) -> Result<()> {
        let (at, id) = (self.at, self.step.id);
        self.leaf(Op::Unit)?.unit(at, id)
    }

    #[inline]
    fn serialize_unit_struct(self, _: &'static str) -> Result<()> {
        self.serialize_unit()
    }

    #[inline]
    fn serialize_none(self) -> Result<()> {
        let ValueSerializer { hot, step, at, .. } = self.enter(Op::Option)?;
        hot.writer.sink.none(at, step.id)
    }

    #[inline]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        let ValueSerializer { hot, step, at, depth } = self.enter(Op::Option)?;
        let content = hot.plan.inner(step);
        // A type may write `Option<Option<T>>` and read `Option<T>`. Only the general path folds the two.
        if TypeName::of::<T>().is_option() && content.op != Op::Option {
            return Err(hot.give_up(step));
        }
        let at = hot.writer.sink.some(at, step.id)?;
        hot.write(content, at, depth, value)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        match name {
            annotation::SHARED => self.shared(value),
            annotation::WEAK => Err(self.hot.give_up(self.step)),
            // The content may be a `Vec` that can be copied whole, though the newtype was none.
            _ => self.hot.write(self.step, self.at, self.depth, value),
        }
    }

    #[inline]
    fn serialize_unit_variant(self, _: &'static str, index: u32, name: &'static str) -> Result<()> {
        self.variant(index, name)?.serialize_unit()
    }

    #[inline]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        let ValueSerializer { hot, step, at, depth } = self.variant(index, name)?;
        hot.write(step, at, depth, value).map_err(|error| error.in_field(name))
    }

    #[inline]
    fn serialize_seq(self, len: Option<usize>) -> Result<ItemSerializer<'w, 's, F>> {
        ItemSerializer::new(self, len)
    }

    #[inline]
    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<()> {
        let items = items.into_iter();
        ItemSerializer::new(self, exact_len(items.size_hint()))?.collect(items)
    }

    #[inline]
    fn serialize_tuple(self, len: usize) -> Result<TupleSerializer<'w, 's, F>> {
        TupleSerializer::new(self, len, "")
    }

    #[inline]
    fn serialize_tuple_struct(
        self,
        _: &'static str,
        len: usize,
    ) -> Result<TupleSerializer<'w, 's, F>> {
        TupleSerializer::new(self, len, "")
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<TupleSerializer<'w, 's, F>> {
        TupleSerializer::new(self.variant(index, name)?, len, name)
    }

    #[inline]
    fn serialize_map(self, len: Option<usize>) -> Result<MapSerializer<'w, 's, F>> {
        MapSerializer::new(self, len)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_struct(self, _: &'static str, _: usize) -> Result<FieldSerializer<'w, 's, F>> {
        FieldSerializer::new(self, "")
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_struct_variant(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        _: usize,
    ) -> Result<FieldSerializer<'w, 's, F>> {
        FieldSerializer::new(self.variant(index, name)?, name)
    }

    /// Only dynamic positions are human-readable, and they never get here.
    #[inline]
    fn is_human_readable(&self) -> bool {
        false
    }
}
