//! serde's `Serializer` over an [`Output`].

use super::{Output, Start, Value};
use crate::base::plain::PlainVec;
use crate::base::prelude::*;
use crate::{Error, Result};
use serde::ser::{self, Serialize};

impl<T: Serialize + ?Sized> Value for &T {
    fn write_to(&self, output: &mut dyn Output) -> Result<()> {
        if let Some(items) = PlainVec::of::<T>(self)
            && output.plain_vec(items)?
        {
            return Ok(());
        }
        T::serialize(self, Serializer(output))
    }
}

struct Serializer<'a>(&'a mut dyn Output);

impl Serializer<'_> {
    #[inline]
    fn output(&mut self) -> &mut dyn Output {
        self.0
    }

    #[inline]
    fn start_compound(self) -> Self {
        self
    }

    #[inline]
    fn finish(self) -> Result<()> {
        Ok(())
    }
}

impl ser::Serializer for Serializer<'_> {
    serializer_methods!(Self);

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.0.is_human_readable()
    }
}

compound_traits!(Serializer<'_>);

impl Start {
    pub fn sequence(is_list: bool, hint: (usize, Option<usize>)) -> Self {
        if is_list { Start::List(exact_len(hint)) } else { Start::Items(exact_len(hint)) }
    }
}

/// The length of an iterator, if it knows that.
#[inline]
pub(crate) fn exact_len((least, most): (usize, Option<usize>)) -> Option<usize> {
    most.filter(|&most| most == least)
}

/// The items of `serde::Serializer`, for a type with the methods `output`, `start_compound`, and
/// `finish`, which is called once the value is complete.
macro_rules! serializer_methods {
    ($compound:ty) => {
        type Ok = ();
        type Error = $crate::Error;
        type SerializeSeq = $compound;
        type SerializeTuple = $compound;
        type SerializeTupleStruct = $compound;
        type SerializeTupleVariant = $compound;
        type SerializeMap = $compound;
        type SerializeStruct = $compound;
        type SerializeStructVariant = $compound;

        $crate::erased::serializer_methods! { @scalars
            serialize_bool bool, serialize_char char, serialize_f32 f32, serialize_f64 f64,
            serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128,
            serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128
        }

        $crate::erased::serializer_methods! { @whole
            serialize_str(value: &str) => text(value);
            serialize_bytes(value: &[u8]) => bytes(value);
            serialize_unit() => unit();
            serialize_unit_struct(_name: &'static str) => unit();
            serialize_none() => none();
            serialize_some<T>(value: &T) => some(&value, $crate::base::TypeName::of::<T>().is_option());
            serialize_newtype_struct<T>(name: &'static str, value: &T) => newtype(name, &value);
            serialize_unit_variant(of: &'static str, index: u32, name: &'static str)
                => unit_variant($crate::erased::serializer_methods!(@variant of index name Unit));
            serialize_newtype_variant<T>(of: &'static str, index: u32, name: &'static str, value: &T)
                => newtype_variant($crate::erased::serializer_methods!(@variant of index name Newtype), &value);
        }

        $crate::erased::serializer_methods! { @start $compound;
            serialize_seq(len: Option<usize>) => Items(len);
            serialize_tuple(len: usize) => List(Some(len));
            serialize_tuple_struct(_name: &'static str, len: usize) => List(Some(len));
            serialize_map(len: Option<usize>) => Map(len);
            serialize_struct(name: &'static str, len: usize) => Struct(name, len);
            serialize_tuple_variant(of: &'static str, index: u32, name: &'static str, len: usize)
                => Variant($crate::erased::serializer_methods!(@variant of index name Tuple), len);
            serialize_struct_variant(of: &'static str, index: u32, name: &'static str, len: usize)
                => Variant($crate::erased::serializer_methods!(@variant of index name Struct), len);
        }

        // serde's own goes through `try_for_each`, which is several functions more for each type.
        fn collect_seq<I: IntoIterator<Item: serde::Serialize>>(mut self, items: I) -> $crate::Result<()> {
            let items = items.into_iter();
            let is_list = $crate::base::TypeName::of::<I>().is_list();
            self.output().start($crate::erased::Start::sequence(is_list, items.size_hint()))?;
            let mut compound = self.start_compound();
            for item in items {
                serde::ser::SerializeSeq::serialize_element(&mut compound, &item)?;
            }
            serde::ser::SerializeSeq::end(compound)
        }
    };
    (@variant $of:ident $index:ident $name:ident $form:ident) => {
        $crate::erased::Variant { of: $of, index: $index, name: $name, form: $crate::erased::Form::$form }
    };
    (@scalars $($method:ident $ty:ty),*) => {
        $crate::erased::serializer_methods!(@whole $($method(value: $ty) => scalar(value.into());)*);
    };
    (@whole $($method:ident $(<$value:ident>)? ($($arg:ident: $ty:ty),*) => $call:ident($($given:expr),*);)*) => {$(
        #[inline]
        fn $method $(<$value: serde::Serialize + ?Sized>)? (mut self, $($arg: $ty),*) -> $crate::Result<()> {
            self.output().$call($($given),*)?;
            self.finish()
        }
    )*};
    (@start $compound:ty; $($method:ident($($arg:ident: $ty:ty),*) => $start:ident($($given:expr),*);)*) => {$(
        fn $method(mut self, $($arg: $ty),*) -> $crate::Result<$compound> {
            self.output().start($crate::erased::Start::$start($($given),*))?;
            Ok(self.start_compound())
        }
    )*};
}
pub(crate) use serializer_methods;

/// serde's seven traits for compounds, for a type with the methods `output` and `finish`.
macro_rules! compound_traits {
    ($ty:ty) => {
        compound_traits! { @impl $ty;
            SerializeSeq { serialize_element() => item; }
            SerializeTuple { serialize_element() => item; }
            SerializeTupleStruct { serialize_field() => item; }
            SerializeTupleVariant { serialize_field() => item; }
            SerializeMap { serialize_key() => key; serialize_value() => value; } * serialize_entry
            SerializeStruct { serialize_field(name) => field; } + skip_field
            SerializeStructVariant { serialize_field(name) => field; } + skip_field
        }
    };
    (@impl $ty:ty; $($trait:ident { $($method:ident($($name:ident)?) => $call:ident;)* } $(+ $skip:ident)? $(* $entry:ident)?)*) => {$(
        impl ser::$trait for $ty {
            type Ok = ();
            type Error = Error;

            $(#[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<()> {
                self.output().$call($($name,)? &value)
            })*

            $(#[inline]
            fn $entry<K, V>(&mut self, key: &K, value: &V) -> Result<()>
            where
                K: Serialize + ?Sized,
                V: Serialize + ?Sized,
            {
                match castaway::cast!(key, &String) {
                    Ok(key) => self.output().text_entry(key, &value),
                    Err(key) => self.serialize_key(key).and_then(|()| self.serialize_value(value)),
                }
            })?

            $(#[inline]
            fn $skip(&mut self, name: &'static str) -> Result<()> {
                self.output().$skip(name)
            })?

            #[inline]
            fn end(mut self) -> Result<()> {
                self.output().end()?;
                self.finish()
            }
        }
    )*};
}
pub(crate) use compound_traits;
