//! Takes a value that must be one leaf: a map key that names a field, or one byte of many.

use crate::base::{Prim, Scalar, for_each_prim};
use crate::{Error, Result};
use serde::ser::{Impossible, Serialize, Serializer};

pub(super) fn name<T: Serialize + ?Sized>(key: &T) -> Result<String> {
    match key.serialize(Capture) {
        Ok(Leaf::Text(name)) => Ok(name),
        Ok(Leaf::Scalar(scalar)) => {
            Ok(scalar.as_char().map_or_else(|| scalar.to_string(), String::from))
        }
        Ok(Leaf::Other) | Err(_) => {
            Err(Error::mismatch("a key that names a field or a variant must be a string"))
        }
    }
}

#[inline]
pub(crate) fn byte<T: Serialize + ?Sized>(item: &T) -> Result<u8> {
    match item.serialize(Capture)? {
        Leaf::Scalar(scalar) => scalar.convert(Prim::U8).map(|byte| byte.bits() as u8),
        _ => None,
    }
    .ok_or_else(no_byte)
}

#[cold]
fn no_byte() -> Error {
    Error::mismatch("the schema has bytes here, but this item is no `u8`")
}

enum Leaf {
    Scalar(Scalar),
    Text(String),
    Other,
}

struct Capture;

macro_rules! capture_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        #[inline]
        fn $serialize(self, value: $ty) -> Result<Leaf> {
            Ok(Leaf::Scalar(value.into()))
        }
    };
}

macro_rules! answer {
    ($($method:ident $(<$value:ident>)? ($($arg:ty),*) -> $ok:ty = $answer:expr;)*) => {$(
        fn $method $(<$value: Serialize + ?Sized>)? (self, $(_: $arg),*) -> Result<$ok> {
            $answer
        }
    )*};
}

type Never = Impossible<Leaf, Error>;

impl Serializer for Capture {
    type Ok = Leaf;
    type Error = Error;
    type SerializeSeq = Never;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeMap = Never;
    type SerializeStruct = Never;
    type SerializeStructVariant = Never;

    for_each_prim!(capture_prim);

    answer! {
        serialize_bytes(&[u8]) -> Leaf = Ok(Leaf::Other);
        serialize_none() -> Leaf = Ok(Leaf::Other);
        serialize_some<T>(&T) -> Leaf = Ok(Leaf::Other);
        serialize_unit() -> Leaf = Ok(Leaf::Other);
        serialize_unit_struct(&'static str) -> Leaf = Ok(Leaf::Other);
        serialize_newtype_variant<T>(&'static str, u32, &'static str, &T) -> Leaf = Ok(Leaf::Other);
        serialize_seq(Option<usize>) -> Never = Err(no_byte());
        serialize_tuple(usize) -> Never = Err(no_byte());
        serialize_tuple_struct(&'static str, usize) -> Never = Err(no_byte());
        serialize_tuple_variant(&'static str, u32, &'static str, usize) -> Never = Err(no_byte());
        serialize_map(Option<usize>) -> Never = Err(no_byte());
        serialize_struct(&'static str, usize) -> Never = Err(no_byte());
        serialize_struct_variant(&'static str, u32, &'static str, usize) -> Never = Err(no_byte());
    }

    fn serialize_str(self, value: &str) -> Result<Leaf> {
        Ok(Leaf::Text(value.to_owned()))
    }

    fn serialize_unit_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Result<Leaf> {
        self.serialize_str(variant)
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<Leaf> {
        value.serialize(self)
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}
