//! serde's `Deserializer` over an [`Input`].
//!
//! All of this is compiled for each of a user's types. So each kind of request compiles only those
//! methods of the visitor that can answer it.

use super::access::{EnumAccess, MapAccess, SeqAccess};
use super::{Answer, Described, Input, Leaf, LeafRequest, Request, Visit, VisitorType};
use crate::base::prelude::*;
use crate::base::{Prim, Primitive, for_each_prim, plain};
use crate::{Error, Result};
use core::fmt;
use core::marker::PhantomData;
use serde::de::{self, Expected, Unexpected, Visitor};

pub(crate) struct Deserializer<'a, 'de>(pub &'a mut dyn Input<'de>);

impl<'de> Deserializer<'_, 'de> {
    #[inline(never)]
    fn visit<V: Visitor<'de>, K: Takes>(self, request: Request, visitor: V) -> Result<V::Value> {
        let mut slot = Slot::<V, V::Value, K>(Some(visitor), None, PhantomData);
        let visited = self.0.visit(request, &mut slot);
        match (visited, slot.1) {
            (Ok(()), Some(value)) => Ok(value),
            (visited, _) => Err(not_visited(visited)),
        }
    }
}

#[cold]
fn not_visited(result: Result<()>) -> Error {
    result.err().unwrap_or_else(|| Error::mismatch("the type's request got no answer"))
}

/// A visitor, and then its value, in the frame of the caller that knows their types.
struct Slot<V, T, K>(Option<V>, Option<T>, PhantomData<K>);

impl<'de, V: Visitor<'de>, K> Expected for Slot<V, V::Value, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(visitor) => visitor.expecting(f),
            None => Ok(()),
        }
    }
}

impl<'de, V: Visitor<'de>, K> Described for Slot<V, V::Value, K> {
    fn visitor_type(&self) -> VisitorType {
        VisitorType::of::<V>()
    }
}

impl<'de, V: Visitor<'de>, K: Takes> Visit<'de> for Slot<V, V::Value, K> {
    fn visit(&mut self, answer: Answer<'de, '_>) -> Result<()> {
        let Some(visitor) = self.0.take() else { return Err(not_visited(Ok(()))) };
        match K::visit(visitor, answer) {
            // The old content is `None`. Forgetting it spares the code that would drop a value.
            Ok(value) => core::mem::forget(self.1.replace(value)),
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

/// The answers that one kind of request takes.
trait Takes {
    fn visit<'de, V: Visitor<'de>>(visitor: V, answer: Answer<'de, '_>) -> Result<V::Value>;
}

macro_rules! takes {
    ($($kind:ident($visitor:ident) { $($answer:pat => $visit:expr,)* })*) => {$(
        enum $kind {}

        impl Takes for $kind {
            #[inline]
            fn visit<'de, V: Visitor<'de>>($visitor: V, answer: Answer<'de, '_>) -> Result<V::Value> {
                match answer {
                    $($answer => $visit,)*
                    other => Err(other.refuse(&$visitor)),
                }
            }
        }
    )*};
}

// The name of a field or a variant answers any request with its text, as serde's own
// `StrDeserializer` does.
takes! {
    AnyAnswer(visitor) {
        Answer::Leaf(leaf) => leaf.visit(visitor),
        Answer::None => visitor.visit_none(),
        Answer::Some(content) => visitor.visit_some(Deserializer(content)),
        Answer::Seq(items) => visitor.visit_seq(SeqAccess(items)),
        Answer::Map(entries) => visitor.visit_map(MapAccess(entries)),
    }
    BytesAnswer(visitor) {
        Answer::Leaf(leaf) => leaf.visit(visitor),
        Answer::Zeros(len) => visitor.visit_byte_buf(vec![0; len]),
        Answer::Seq(items) => visitor.visit_seq(SeqAccess(items)),
    }
    OptionAnswer(visitor) {
        Answer::None => visitor.visit_none(),
        Answer::Some(content) => visitor.visit_some(Deserializer(content)),
    }
    NewtypeAnswer(visitor) {
        Answer::Newtype(content) => visitor.visit_newtype_struct(Deserializer(content)),
        Answer::Leaf(Leaf::Text(name)) => name.visit(visitor),
        // serde_json's `RawValue` asks for a newtype, and takes a map.
        Answer::Map(entries) => visitor.visit_map(MapAccess(entries)),
    }
    SeqAnswer(visitor) {
        Answer::Seq(items) => match plain::read_vec::<V>(|item| items.take_plain(item)) {
            Some(vector) => Ok(vector),
            None => visitor.visit_seq(SeqAccess(items)),
        },
    }
    TupleAnswer(visitor) {
        Answer::Seq(items) => visitor.visit_seq(SeqAccess(items)),
    }
    MapAnswer(visitor) {
        Answer::Map(entries) => visitor.visit_map(MapAccess(entries)),
    }
    StructAnswer(visitor) {
        Answer::Seq(items) => visitor.visit_seq(SeqAccess(items)),
        Answer::Map(entries) => visitor.visit_map(MapAccess(entries)),
    }
    EnumAnswer(visitor) {
        Answer::Enum(variant) => visitor.visit_enum(EnumAccess(variant)),
    }
}

impl Answer<'_, '_> {
    #[cold]
    fn refuse(self, expected: &dyn Expected) -> Error {
        let found = match &self {
            Answer::Leaf(Leaf::Text(name)) => Unexpected::Str(name),
            Answer::Leaf(Leaf::Scalar(index)) => Unexpected::Unsigned(index.bits() as u64),
            _ => Unexpected::Other("another kind of value"),
        };
        de::Error::invalid_type(found, expected)
    }
}

impl<'de> Leaf<'de, '_> {
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Leaf::Unit => visitor.visit_unit(),
            Leaf::Scalar(scalar) => scalar.visit(visitor),
            Leaf::Text(text) => text.visit(visitor),
            Leaf::Bytes(bytes) => bytes.visit(visitor),
        }
    }

    /// Visits text, or the index that stands for a name.
    fn visit_name<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Leaf::Text(text) => text.visit(visitor),
            Leaf::Scalar(index) => visitor.visit_u32(u32::of(index)),
            other => Err(Answer::Leaf(other).refuse(&visitor)),
        }
    }
}

macro_rules! deserialize_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        #[inline(never)]
        fn $deserialize<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.0.leaf(LeafRequest::Prim(Prim::$prim), &visitor)? {
                Leaf::Scalar(value) if value.prim() == Prim::$prim => {
                    visitor.$visit(<$ty>::of(value))
                }
                other => other.visit_name(visitor),
            }
        }
    };
}

macro_rules! deserialize_by_visit {
    ($($method:ident($($arg:ident: $ty:ty),*) => $kind:ident, $request:expr;)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($arg: $ty,)* visitor: V) -> Result<V::Value> {
            self.visit::<V, $kind>($request, visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Deserializer<'_, 'de> {
    type Error = Error;

    for_each_prim!(deserialize_prim);

    deserialize_by_visit! {
        deserialize_any() => AnyAnswer, Request::Any;
        deserialize_bytes() => BytesAnswer, Request::Bytes;
        deserialize_byte_buf() => BytesAnswer, Request::Bytes;
        deserialize_option() => OptionAnswer, Request::Option;
        deserialize_newtype_struct(name: &'static str) => NewtypeAnswer, Request::Newtype(name);
        deserialize_seq() => SeqAnswer, Request::Seq;
        deserialize_tuple(len: usize) => TupleAnswer, Request::Tuple("", len);
        deserialize_tuple_struct(name: &'static str, len: usize) => TupleAnswer, Request::Tuple(name, len);
        deserialize_map() => MapAnswer, Request::Map;
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
            => StructAnswer, Request::Struct(name, fields);
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
            => EnumAnswer, Request::Enum(name, variants);
    }

    #[inline(never)]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.0.leaf(LeafRequest::Text, &visitor)?.visit_name(visitor)
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.0.leaf(LeafRequest::Identifier, &visitor)?.visit(visitor)
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_unit_struct("", visitor)
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        match self.0.leaf(LeafRequest::Unit(name), &visitor)? {
            Leaf::Unit => visitor.visit_unit(),
            other => other.visit_name(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0.leaf(LeafRequest::Ignored, &visitor)? {
            Leaf::Unit => visitor.visit_unit(),
            other => other.visit_name(visitor),
        }
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.0.is_human_readable()
    }
}
