//! The serializer that a value meets: serde's traits over a [`Writer`] and one place.

use super::Writer;
use super::compound::Compound;
use super::leaves::Named;
use super::record::Record;
use crate::base::for_each_prim;
use crate::pointer::writing::take_offer;
use crate::schema::{Form, Kind, annotation};
use crate::wire::Place;
use crate::wire::Sink;
use crate::{Error, Result};
use serde::ser::{self, Serialize, Serializer};

pub(crate) struct Fit<'w, 's, S: Sink> {
    pub(super) writer: &'w mut Writer<'s, S>,
    pub(super) place: Place<S::At>,
}

pub(crate) struct Fitting<'w, 's, S: Sink> {
    pub(super) writer: &'w mut Writer<'s, S>,
    pub(super) compound: Compound<S>,
    /// The variant that this is the payload of, for the path of an error.
    pub(super) variant: &'static str,
}

impl<'w, 's, S: Sink> Fit<'w, 's, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn payload(self, variant: Named, len: usize) -> Result<Fitting<'w, 's, S>> {
        let chosen = self.writer.variant(self.place, variant)?;
        let compound = Compound::payload(self.writer, chosen, variant.form == Form::Struct, len);
        let compound = compound.map_err(|error| error.in_field(variant.name))?;
        Ok(Fitting { writer: self.writer, compound, variant: variant.name })
    }

    #[inline(never)]
    fn other_newtype_variant<T: Serialize + ?Sized>(self, variant: Named, value: &T) -> Result<()> {
        let chosen = self.writer.variant(self.place, variant)?;
        self.writer.put(chosen.payload, value).map_err(|error| error.in_field(variant.name))?;
        chosen.around.map_or(Ok(()), |around| self.writer.close_around(around))
    }
}

macro_rules! fit_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        #[inline]
        fn $serialize(self, value: $ty) -> Result<()> {
            self.writer.scalar(self.place, value.into())
        }
    };
}

impl<'w, 's, S: Sink> Serializer for Fit<'w, 's, S> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Fitting<'w, 's, S>;
    type SerializeTuple = Fitting<'w, 's, S>;
    type SerializeTupleStruct = Fitting<'w, 's, S>;
    type SerializeTupleVariant = Fitting<'w, 's, S>;
    type SerializeMap = Fitting<'w, 's, S>;
    type SerializeStruct = Record<'w, 's, S>;
    type SerializeStructVariant = Record<'w, 's, S>;

    for_each_prim!(fit_prim);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_str(self, value: &str) -> Result<()> {
        self.writer.text(self.place, value)
    }

    #[inline]
    fn serialize_bytes(self, value: &[u8]) -> Result<()> {
        self.writer.bytes(self.place, value)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_none(self) -> Result<()> {
        self.writer.none(self.place)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        let holds_option = std::any::type_name::<T>().starts_with("core::option::Option<");
        let content = match holds_option && self.writer.reads_one_level(self.place.id) {
            true => self.place.again()?,
            false => self.writer.some(self.place)?,
        };
        self.writer.put(content, value)
    }

    #[inline]
    fn serialize_unit(self) -> Result<()> {
        self.writer.unit(self.place)
    }

    #[inline]
    fn serialize_unit_struct(self, _: &'static str) -> Result<()> {
        self.writer.unit(self.place)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_unit_variant(
        self,
        of: &'static str,
        index: u32,
        name: &'static str,
    ) -> Result<()> {
        self.writer.unit_variant(self.place, Named { of, index, name, form: Form::Unit })
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        let content = match name {
            annotation::WEAK => {
                return self.writer.live_weak(self.place.at, self.place.id, take_offer());
            }
            annotation::SHARED => self.writer.shared(self.place, take_offer())?,
            _ => Some(self.place),
        };
        content.map_or(Ok(()), |place| self.writer.put(place, value))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        of: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Result<()> {
        let variant = Named { of, index, name, form: Form::Newtype };
        let Some(choice) = self.writer.expected_variant(self.place.id, variant) else {
            let Fit { writer, place } = self;
            return place.out_of_line(move |place| {
                Fit { writer, place }.other_newtype_variant(variant, value)
            });
        };
        let payload = self.writer.choose(self.place, choice)?;
        self.writer.put(payload, value).map_err(|error| error.in_field(name))
    }

    #[inline]
    fn serialize_seq(self, len: Option<usize>) -> Result<Fitting<'w, 's, S>> {
        Ok(Fitting {
            compound: Compound::items(self.writer, self.place, len)?,
            writer: self.writer,
            variant: "",
        })
    }

    #[inline]
    fn serialize_tuple(self, len: usize) -> Result<Fitting<'w, 's, S>> {
        self.serialize_seq(Some(len))
    }

    #[inline]
    fn serialize_tuple_struct(self, _: &'static str, len: usize) -> Result<Fitting<'w, 's, S>> {
        self.serialize_seq(Some(len))
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        of: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Fitting<'w, 's, S>> {
        self.payload(Named { of, index, name, form: Form::Tuple }, len)
    }

    #[inline]
    fn serialize_map(self, len: Option<usize>) -> Result<Fitting<'w, 's, S>> {
        Ok(Fitting {
            compound: Compound::entries(self.writer, self.place, len)?,
            writer: self.writer,
            variant: "",
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_struct(self, name: &'static str, len: usize) -> Result<Record<'w, 's, S>> {
        Record::new(self.writer, self.place, "", move |writer, place| {
            Compound::fields(writer, place, Some(name), len)
        })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_struct_variant(
        self,
        of: &'static str,
        index: u32,
        name: &'static str,
        len: usize,
    ) -> Result<Record<'w, 's, S>> {
        let (variant, place) = (Named { of, index, name, form: Form::Struct }, self.place);
        let Some(choice) = self.writer.expected_variant(place.id, variant) else {
            let start = move |writer: &mut Writer<'s, S>, place| {
                Ok(Fit { writer, place }.payload(variant, len)?.compound)
            };
            return Record::general(self.writer, place, name, start);
        };
        let payload = self.writer.choose(place, choice)?;
        Record::new(self.writer, payload, name, move |writer, place| {
            Compound::fields(writer, place, None, len).map_err(|error| error.in_field(name))
        })
    }

    #[inline]
    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<()> {
        let items = items.into_iter();
        if S::PACKED
            && let Some(item) = self.writer.run_item(self.place.id)
        {
            return self.writer.packed_run(self.place, items, item);
        }
        let (least, most) = items.size_hint();
        let (hint, Place { at, id, depth }) = (most.filter(|&most| most == least), self.place);
        let node = &self.writer.nodes[id];
        if node.kind == Kind::Seq {
            let (mut open, item, mut len) = (self.writer.sink.open(at, id, hint)?, node.inner(), 0);
            for value in items {
                let written = self.writer.part(&mut open, len, depth, item, &value);
                written.map_err(|error| error.in_item(len))?;
                len += 1;
            }
            return self.writer.sink.close(open, len);
        }
        let mut compound = Compound::items(self.writer, self.place, hint)?;
        for value in items {
            compound.item(self.writer, &value)?;
        }
        compound.end(self.writer)
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.writer.nodes[self.place.id].kind == Kind::Dynamic
    }
}

/// Implements serde's traits for sequences, tuples and maps on a type with two methods: `step`,
/// which lends the [`Compound`] and the [`Writer`] to a closure, and `finish`.
macro_rules! compound_traits {
    ([$($generics:tt)*] $ty:ty) => {
        $crate::codec::ser::fit::compound_traits!(@items [$($generics)*] $ty, SerializeSeq, serialize_element);
        $crate::codec::ser::fit::compound_traits!(@items [$($generics)*] $ty, SerializeTuple, serialize_element);
        $crate::codec::ser::fit::compound_traits!(@items [$($generics)*] $ty, SerializeTupleStruct, serialize_field);
        $crate::codec::ser::fit::compound_traits!(@items [$($generics)*] $ty, SerializeTupleVariant, serialize_field);

        impl<$($generics)*> ser::SerializeMap for $ty {
            type Ok = ();
            type Error = Error;

            #[inline]
            fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
                self.step(|compound, writer| compound.key(writer, key))
            }

            #[inline]
            fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.step(|compound, writer| compound.value(writer, value))
            }

            #[inline]
            fn end(self) -> Result<()> {
                self.finish()
            }
        }
    };
    (@items [$($generics:tt)*] $ty:ty, $trait:ident, $method:ident) => {
        impl<$($generics)*> ser::$trait for $ty {
            type Ok = ();
            type Error = Error;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                self.step(|compound, writer| compound.item(writer, value))
            }

            #[inline]
            fn end(self) -> Result<()> {
                self.finish()
            }
        }
    };
}
pub(super) use compound_traits;

compound_traits!([S: Sink] Fitting<'_, '_, S>);

impl<'s, S: Sink> Fitting<'_, 's, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(
        &mut self,
        step: impl FnOnce(&mut Compound<S>, &mut Writer<'s, S>) -> Result<()>,
    ) -> Result<()> {
        step(&mut self.compound, self.writer).map_err(|error| error.under(self.variant))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish(self) -> Result<()> {
        self.compound.end(self.writer).map_err(|error| error.under(self.variant))
    }
}
