//! [`Value`], for callers without a Rust type.

mod access;
pub mod dynamic;
mod wrapper;

pub use access::Index;
pub use wrapper::Dynamic;

use crate::base::for_each_prim;
use crate::base::prelude::*;
use core::fmt;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Any value. Floats compare by their bits.
///
/// Without a schema a `Value` is a dynamic root. Under `Options::schema`, a struct is a map with
/// string keys in any order, and a variant is its name or a map of one entry.
///
/// ```
/// # #[cfg(feature = "lutra")] {
/// use polywire::{Schema, Value, lutra};
///
/// let bytes = lutra::to_bytes(&(7u8, true))?;
/// let options = lutra::Options::new().schema(Schema::of::<(u8, bool)>()?);
/// let value: Value = options.from_bytes(&bytes)?;
/// assert_eq!(value, Value::Seq(vec![Value::U8(7), Value::Bool(true)]));
/// # }
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[allow(missing_docs, reason = "each variant is the type of serde's data model that it names")]
pub enum Value {
    #[default]
    Unit,
    Bool(bool),
    U8(u8),
    U16(u16),
    U32(u32),
    U64(u64),
    U128(u128),
    I8(i8),
    I16(i16),
    I32(i32),
    I64(i64),
    I128(i128),
    F32(f32),
    F64(f64),
    Char(char),
    String(String),
    Bytes(Vec<u8>),
    None,
    Some(Box<Value>),
    Seq(Vec<Value>),
    /// Entries in their order. Keys are of any type, and may repeat.
    Map(Vec<(Value, Value)>),
}

impl Value {
    fn scalar(&self) -> Option<crate::base::Scalar> {
        macro_rules! prim {
            ($_ser:ident, $_de:ident, $_visit:ident, $_ty:ty, $prim:ident) => {
                if let Value::$prim(value) = *self {
                    return Some(value.into());
                }
            };
        }
        for_each_prim!(prim);
        None
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::Unit, Value::Unit) | (Value::None, Value::None) => true,
            (Value::String(a), Value::String(b)) => a == b,
            (Value::Bytes(a), Value::Bytes(b)) => a == b,
            (Value::Some(a), Value::Some(b)) => a == b,
            (Value::Seq(a), Value::Seq(b)) => a == b,
            (Value::Map(a), Value::Map(b)) => a == b,
            _ => self.scalar().is_some_and(|scalar| other.scalar() == Some(scalar)),
        }
    }
}

impl Eq for Value {}

macro_rules! from_prim {
    ($_ser:ident, $_de:ident, $_visit:ident, $ty:ty, $prim:ident) => {
        impl From<$ty> for Value {
            fn from(value: $ty) -> Self {
                Value::$prim(value)
            }
        }
    };
}
for_each_prim!(from_prim);

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Value::String(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Value::String(text)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Unit => output.serialize_unit(),
            Value::Bool(value) => value.serialize(output),
            Value::U8(value) => value.serialize(output),
            Value::U16(value) => value.serialize(output),
            Value::U32(value) => value.serialize(output),
            Value::U64(value) => value.serialize(output),
            Value::U128(value) => value.serialize(output),
            Value::I8(value) => value.serialize(output),
            Value::I16(value) => value.serialize(output),
            Value::I32(value) => value.serialize(output),
            Value::I64(value) => value.serialize(output),
            Value::I128(value) => value.serialize(output),
            Value::F32(value) => value.serialize(output),
            Value::F64(value) => value.serialize(output),
            Value::Char(value) => value.serialize(output),
            Value::String(text) => output.serialize_str(text),
            Value::Bytes(bytes) => output.serialize_bytes(bytes),
            Value::None => output.serialize_none(),
            Value::Some(value) => output.serialize_some(value),
            Value::Seq(items) => output.collect_seq(items),
            Value::Map(entries) => {
                output.collect_map(entries.iter().map(|(key, value)| (key, value)))
            }
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(AnyValue)
    }
}

struct AnyValue;

/// Room for a hinted length. Nested hints multiply, so only a little is taken on trust.
fn room<T>(hint: Option<usize>) -> Vec<T> {
    Vec::with_capacity(hint.unwrap_or(0).min(256))
}

macro_rules! visit_prim {
    ($_ser:ident, $_de:ident, $visit:ident, $ty:ty, $prim:ident) => {
        fn $visit<E: Error>(self, value: $ty) -> Result<Value, E> {
            Ok(Value::$prim(value))
        }
    };
}

impl<'de> Visitor<'de> for AnyValue {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    for_each_prim!(visit_prim);

    fn visit_str<E: Error>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Value, E> {
        Ok(Value::Bytes(bytes.to_vec()))
    }

    fn visit_unit<E: Error>(self) -> Result<Value, E> {
        Ok(Value::Unit)
    }

    fn visit_none<E: Error>(self) -> Result<Value, E> {
        Ok(Value::None)
    }

    fn visit_some<D: Deserializer<'de>>(self, input: D) -> Result<Value, D::Error> {
        Box::deserialize(input).map(Value::Some)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<Value, D::Error> {
        Value::deserialize(input)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Value, A::Error> {
        let mut items = room(input.size_hint());
        while let Some(item) = input.next_element()? {
            items.push(item);
        }
        Ok(Value::Seq(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Value, A::Error> {
        let mut entries = room(input.size_hint());
        while let Some(entry) = input.next_entry()? {
            entries.push(entry);
        }
        Ok(Value::Map(entries))
    }
}
