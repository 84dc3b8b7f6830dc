//! Parsed JSON in about as many bytes as its text. The encoder needs all of it at hand, as keys come
//! in any order and each fork is tried, and a [`Value`] would take up to twenty times as much.

use crate::Value;
use crate::base::prelude::*;
use crate::base::{Stack, for_each_prim};
use core::fmt;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

// Each value starts with one of these tags. No SSZ type reads `NUMBER` to `SOME`, so those
// keep no content.
const NULL: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const NUMBER: u8 = 3;
const CHAR: u8 = 4;
const BYTES: u8 = 5;
const SOME: u8 = 6;
// These three go on with the length of their content. That of an object is keys and values in turn.
const TEXT: u8 = 7;
const ARRAY: u8 = 8;
const OBJECT: u8 = 9;
/// From here on, the tag of a text holds its length.
const SHORT_TEXT: u8 = 10;
/// The bytes of a length, each of which has seven of its bits.
const LEN: usize = 8;

/// Tags and lengths are ASCII, so the whole is text, and no string in it needs a check of its own.
pub(in crate::ssz) struct Parsed(String);

#[derive(Default)]
struct Builder(Vec<u8>);

/// One value of a [`Parsed`].
#[derive(Clone, Copy)]
pub(super) struct Item<'j> {
    tag: u8,
    content: &'j str,
}

/// The values inside an array or an object.
#[derive(Clone)]
pub(super) struct Items<'j>(&'j str);

impl Parsed {
    pub fn of(value: &Value) -> Self {
        let mut builder = Builder::default();
        builder.push_value(value);
        builder.finish()
    }

    pub(super) fn root(&self) -> Item<'_> {
        Items(&self.0).next().expect("one value was parsed")
    }
}

impl Builder {
    fn finish(self) -> Parsed {
        Parsed(String::from_utf8(self.0).expect("all between the strings is ASCII"))
    }

    fn push_value(&mut self, value: &Value) {
        match value {
            Value::Unit | Value::None => self.0.push(NULL),
            Value::Bool(value) => self.0.push(if *value { TRUE } else { FALSE }),
            Value::String(text) => self.push_text(text),
            Value::Char(_) => self.0.push(CHAR),
            Value::Bytes(_) => self.0.push(BYTES),
            Value::Some(_) => self.0.push(SOME),
            Value::Seq(items) => self.push_long(ARRAY, |builder| {
                items.iter().for_each(|item| builder.push_value(item));
            }),
            Value::Map(entries) => self.push_long(OBJECT, |builder| {
                entries
                    .iter()
                    .flat_map(|(key, value)| [key, value])
                    .for_each(|v| builder.push_value(v));
            }),
            _ => self.0.push(NUMBER),
        }
    }

    fn push_text(&mut self, text: &str) {
        match u8::try_from(text.len())
            .ok()
            .and_then(|len| len.checked_add(SHORT_TEXT))
            .filter(u8::is_ascii)
        {
            Some(tag) => {
                self.0.push(tag);
                self.0.extend_from_slice(text.as_bytes());
            }
            None => self.push_long(TEXT, |builder| builder.0.extend_from_slice(text.as_bytes())),
        }
    }

    fn push_long<R>(&mut self, tag: u8, content: impl FnOnce(&mut Self) -> R) -> R {
        self.0.push(tag);
        self.0.extend_from_slice(&[0; LEN]);
        let start = self.0.len();
        let result = Stack::with_room(0, || content(self));
        let len = (self.0.len() - start) as u64;
        let digits: [u8; LEN] = core::array::from_fn(|place| (len >> (7 * place)) as u8 & 0x7f);
        self.0[start - LEN..start].copy_from_slice(&digits);
        result
    }
}

impl<'j> Item<'j> {
    /// Differs for any two values of one [`Parsed`].
    pub fn address(self) -> usize {
        self.content.as_ptr().addr()
    }

    pub fn is_null(self) -> bool {
        self.tag == NULL
    }

    pub fn as_bool(self) -> Option<bool> {
        matches!(self.tag, FALSE | TRUE).then_some(self.tag == TRUE)
    }

    pub fn as_text(self) -> Option<&'j str> {
        let is_text = self.tag == TEXT || self.tag >= SHORT_TEXT;
        is_text.then_some(self.content)
    }

    pub fn as_array(self) -> Option<Items<'j>> {
        (self.tag == ARRAY).then_some(Items(self.content))
    }

    pub fn as_object(self) -> Option<impl Iterator<Item = (Item<'j>, Item<'j>)>> {
        let mut items = Items(self.content);
        (self.tag == OBJECT).then_some(core::iter::from_fn(move || items.next().zip(items.next())))
    }

    /// What it is, for a message.
    pub fn describe(self) -> &'static str {
        match self.tag {
            NULL => "null",
            FALSE | TRUE => "a boolean",
            NUMBER => "a number",
            ARRAY | BYTES => "an array",
            OBJECT | SOME => "an object",
            _ => "a string",
        }
    }
}

impl<'j> Iterator for Items<'j> {
    type Item = Item<'j>;

    #[inline]
    fn next(&mut self) -> Option<Item<'j>> {
        let (&tag, rest) = self.0.as_bytes().split_first()?;
        let (start, len) = match tag {
            TEXT | ARRAY | OBJECT => {
                let digits = rest.first_chunk::<LEN>()?.iter();
                (1 + LEN, digits.rfold(0, |len, &digit| len << 7 | u64::from(digit)) as usize)
            }
            _ => (1, tag.saturating_sub(SHORT_TEXT).into()),
        };
        let content;
        (content, self.0) = self.0[start..].split_at(len);
        Some(Item { tag, content })
    }
}

impl<'de> Deserialize<'de> for Parsed {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let mut builder = Builder::default();
        Append(&mut builder).deserialize(input).map(|()| builder.finish())
    }
}

/// Appends the value that a deserializer has.
struct Append<'a>(&'a mut Builder);

impl Append<'_> {
    fn tag<E>(self, tag: u8) -> Result<(), E> {
        self.0.0.push(tag);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Append<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_any(self)
    }
}

macro_rules! visit_prim {
    ($_ser:ident, $_de:ident, $visit:ident, $ty:ty, $prim:ident) => {
        fn $visit<E: Error>(self, value: $ty) -> Result<(), E> {
            self.0.push_value(&Value::$prim(value));
            Ok(())
        }
    };
}

impl<'de> Visitor<'de> for Append<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    for_each_prim!(visit_prim);

    fn visit_str<E: Error>(self, text: &str) -> Result<(), E> {
        self.0.push_text(text);
        Ok(())
    }

    fn visit_bytes<E: Error>(self, _: &[u8]) -> Result<(), E> {
        self.tag(BYTES)
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.tag(NULL)
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        self.tag(NULL)
    }

    fn visit_some<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        Parsed::deserialize(input).and_then(|_| self.tag(SOME))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        self.deserialize(input)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<(), A::Error> {
        self.0.push_long(ARRAY, |builder| {
            while input.next_element_seed(Append(builder))?.is_some() {}
            Ok(())
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<(), A::Error> {
        self.0.push_long(OBJECT, |builder| {
            while input.next_key_seed(Append(builder))?.is_some() {
                input.next_value_seed(Append(builder))?;
            }
            Ok(())
        })
    }
}
