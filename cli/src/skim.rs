//! Reads a value and keeps nothing of it: to check a file, or to see which fields its root has.

use crate::codec::Source;
use crate::nearest::listed;
use crate::nodes::lacking;
use crate::types::Type;
use polywire::reflect::Kind;
use serde::Deserializer;
use serde::de::{DeserializeSeed, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::fmt;

/// Formats with names may leave any field out, so a file of another type reads as an empty struct.
pub fn absent_fields(source: &Source, ty: Option<&Type>) -> Option<String> {
    let root = Some(ty?.schema.root()).filter(|root| root.kind() == Kind::Struct)?;
    if source.format.is_positional() {
        return None;
    }
    let names = source.read(&source.bytes, FieldNames).ok()?;
    let present = names.iter().filter_map(|name| Some(root.find(name)?.index()));
    listed("the file lacks the type's fields", "", lacking(root, present))
}

struct FieldNames;

impl<'de> DeserializeSeed<'de> for FieldNames {
    type Value = Vec<String>;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Vec<String>, D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for FieldNames {
    type Value = Vec<String>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a struct")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Vec<String>, A::Error> {
        let mut names = Vec::new();
        while let Some((name, IgnoredAny)) = fields.next_entry()? {
            names.push(name);
        }
        Ok(names)
    }
}

/// Reads every part of a value, which `IgnoredAny` would not: formats with tables pass over what
/// it is given. The result is whether the value was the text `next`.
#[derive(Clone, Copy)]
pub struct Skim {
    /// What lies deeper than this is passed over.
    levels: usize,
    /// Whether the value of a key `next` is asked for as a sequence. AstBin then reads the nodes
    /// that are joined by `next` in a loop, and they do not count as depth.
    joins_next: bool,
    is_next: bool,
}

impl Skim {
    pub const ALL: Skim = Skim::to_depth(usize::MAX);
    pub const JOINING_NEXT: Skim = Skim { joins_next: true, ..Skim::ALL };

    pub const fn to_depth(levels: usize) -> Skim {
        Skim { levels, joins_next: false, is_next: false }
    }

    fn inner(self) -> Skim {
        Skim { levels: self.levels - 1, is_next: false, ..self }
    }
}

impl<'de> DeserializeSeed<'de> for Skim {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<bool, D::Error> {
        match self {
            Skim { levels: 0, .. } => input.deserialize_ignored_any(IgnoredAny).map(|_| false),
            Skim { is_next: true, .. } => input.deserialize_seq(self),
            _ => input.deserialize_any(self),
        }
    }
}

macro_rules! visit_leaves {
    ($($visit:ident($($ty:ty)?))*) => {$(
        fn $visit<E: Error>(self $(, _: $ty)?) -> Result<bool, E> {
            Ok(false)
        }
    )*};
}

impl<'de> Visitor<'de> for Skim {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    visit_leaves! {
        visit_bool(bool) visit_u64(u64) visit_u128(u128) visit_i64(i64) visit_i128(i128)
        visit_f64(f64) visit_bytes(&[u8]) visit_unit() visit_none()
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<bool, E> {
        Ok(text == "next")
    }

    fn visit_some<D: Deserializer<'de>>(self, input: D) -> Result<bool, D::Error> {
        self.inner().deserialize(input)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<bool, A::Error> {
        while items.next_element_seed(self.inner())?.is_some() {}
        Ok(false)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<bool, A::Error> {
        while let Some(is_next) = entries.next_key_seed(self.inner())? {
            entries
                .next_value_seed(Skim { is_next: is_next && self.joins_next, ..self.inner() })?;
        }
        Ok(false)
    }
}
