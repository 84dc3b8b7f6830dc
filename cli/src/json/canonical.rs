//! Hands parsed JSON to the library as SSZ's canonical JSON, whose only numbers are integers in strings.

use super::{Json, scalar};
use serde::de::value::{Error, MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, IntoDeserializer, Visitor};

pub struct Canonical<'a>(pub Json<'a>);

impl<'de> Deserializer<'de> for Canonical<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0 {
            Json::Null => visitor.visit_unit(),
            Json::Bool(value) => visitor.visit_bool(value),
            Json::Number(digits) => visitor.visit_str(scalar::whole(digits)),
            Json::String(text) => visitor.visit_str(&text),
            Json::Array(items) => visitor.visit_seq(SeqDeserializer::new(items.map(Canonical))),
            Json::Object(members) => {
                let entries = members.map(|(key, json)| (key, Canonical(json)));
                visitor.visit_map(MapDeserializer::new(entries))
            }
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

impl IntoDeserializer<'_> for Canonical<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}
