//! The name of a field or a variant, as a deserializer.

use crate::schema::Part;
use crate::{Error, Result};
use serde::de::value::StrDeserializer;
use serde::de::{Deserializer, Visitor};
use std::borrow::Cow;

#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    text: &'a str,
    /// The same text, if it lives as long as any input.
    lasting: Option<&'static str>,
    index: Option<u32>,
    /// Whether a visitor that takes either gets the index.
    pub by_index: bool,
}

impl<'a> Name<'a> {
    pub fn text(text: &'a str) -> Self {
        Name { text, lasting: None, index: None, by_index: false }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn index(text: &'a str, index: usize) -> Self {
        Name { text, lasting: None, index: Some(index as u32), by_index: true }
    }

    /// The name that the file has, or else one of the part's others that is among the `known`.
    pub fn of_part(part: &'a Part, index: usize, spelling: usize, known: &[&str]) -> Self {
        let spelled = part.spelled(spelling);
        let is_usable = part.aliases.is_empty() || known.contains(&spelled);
        let text = if is_usable {
            spelled
        } else {
            part.names().find(|name| known.contains(name)).unwrap_or(spelled)
        };
        let lasting = match part.name {
            Cow::Borrowed(name) if std::ptr::eq(name, text) => Some(name),
            _ => None,
        };
        Name { text, lasting, index: Some(index as u32), by_index: false }
    }
}

macro_rules! index_if_any {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            Name { by_index: true, ..self }.deserialize_any(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Name<'_> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.index {
            Some(index) if self.by_index => visitor.visit_u32(index),
            _ => self.deserialize_str(visitor),
        }
    }

    index_if_any!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.lasting {
            Some(text) => visitor.visit_borrowed_str(text),
            None => visitor.visit_str(self.text),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(StrDeserializer::new(self.text))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u128 f32 f64 char bytes byte_buf unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }
}
