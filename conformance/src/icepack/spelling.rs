//! Compares Rust values with the JSON of the vectors, without the help of the codec under test.

use crate::verdict::Failure;
use indexmap::IndexMap;
use polywire::icepack::{Array, Category, DateTime, Decimal, Guid, Set, TimeSpan, Type, TypeName};
use polywire::{Shared, Value, Weak};
use serde_json::{Value as Json, json};
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Debug;

pub type Outcome = Result<(), Failure>;

/// A Rust type whose values the vectors can spell.
pub trait Spelled {
    /// Whether `Some` of it is a `StrongBox`.
    const CAN_BE_NULL: bool = false;

    /// `json` is no `$ref`.
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome;
}

/// The shared objects of one value.
#[derive(Default)]
pub struct Labels {
    objects: HashMap<u64, Json>,
    /// The label, if any, of each `Shared` so far, by its address.
    seen: HashMap<usize, Option<u64>>,
}

impl Labels {
    /// Requires `value` to be what `json` spells, with the same objects shared.
    pub fn require(value: &impl Spelled, json: &Json) -> Outcome {
        let mut labels = Labels::default();
        labels.collect(json);
        labels.compare(value, json)
    }

    fn collect(&mut self, json: &Json) {
        self.objects.extend(json["$id"].as_u64().map(|label| (label, json.clone())));
        match json {
            Json::Array(items) => items.iter().for_each(|item| self.collect(item)),
            Json::Object(fields) => fields.values().for_each(|field| self.collect(field)),
            _ => {}
        }
    }

    pub fn compare(&mut self, value: &dyn Compare, json: &Json) -> Outcome {
        let Some(label) = json["$ref"].as_u64() else { return value.run(json, self) };
        let object = self.objects.get(&label).ok_or("a `$ref` has no `$id`")?.clone();
        value.run(&object, self)
    }

    /// Requires `json` to have these fields and no others.
    pub fn fields(&mut self, json: &Json, fields: &[(&str, &dyn Compare)]) -> Outcome {
        let all = json.as_object().ok_or_else(|| differs("a class or a struct", json))?;
        let mut names: Vec<_> = fields.iter().map(|field| field.0).collect();
        for (key, json) in all.iter().filter(|(key, _)| !key.starts_with('$')) {
            let name = key.trim_start_matches('<').trim_end_matches(">k__BackingField");
            let field = fields.iter().find(|field| field.0 == name);
            let (_, value) =
                field.ok_or_else(|| format!("the Rust value has no field `{name}`"))?;
            self.compare(*value, json).map_err(|why| why.during(name))?;
            names.retain(|&other| other != name);
        }
        names.first().map_or(Ok(()), |name| Err(format!("`{name}` is not expected").into()))
    }

    fn items(&mut self, json: &Json, items: &[&dyn Compare]) -> Outcome {
        let all = content(json).as_array().filter(|all| all.len() == items.len());
        let all = all.ok_or_else(|| differs(format_args!("{} items", items.len()), json))?;
        for (index, (item, json)) in items.iter().zip(all).enumerate() {
            self.compare(*item, json).map_err(|why| why.during(format_args!("[{index}]")))?;
        }
        Ok(())
    }
}

/// [`Spelled`], as a trait object.
pub trait Compare {
    fn run(&self, json: &Json, labels: &mut Labels) -> Outcome;
}

impl<T: Spelled> Compare for T {
    fn run(&self, json: &Json, labels: &mut Labels) -> Outcome {
        self.compare(json, labels)
    }
}

fn differs(read: impl Debug, expected: &Json) -> Failure {
    Failure::new(format_args!("the value differs: expected {expected}, read {read:?}"))
}

fn content(json: &Json) -> &Json {
    json.get("$value").unwrap_or(json)
}

pub fn same(read: Json, json: &Json) -> Outcome {
    if read == *content(json) { Ok(()) } else { Err(differs(format_args!("{read}"), json)) }
}

/// Requires the run-time type, where the vector gives one, to be `name`.
pub fn has_type(json: &Json, name: &str) -> Outcome {
    json.get("$type").map_or(Ok(()), |ty| same(name.into(), ty))
}

macro_rules! as_json {
    ($($ty:ty),* => |$value:ident| $json:expr) => {$(
        impl Spelled for $ty {
            fn compare(&self, json: &Json, _: &mut Labels) -> Outcome {
                let $value = self;
                same($json, json)
            }
        }
    )*};
}

as_json!(bool, u8, u16, u32, i8, i16, i32, String => |value| json!(value));
as_json!(u64, i64, Decimal => |number| number.to_string().into());

macro_rules! as_float {
    ($($ty:ty),*) => {$(
        impl Spelled for $ty {
            fn compare(&self, json: &Json, _: &mut Labels) -> Outcome {
                match content(json).to_string().trim_matches('"').parse::<$ty>() {
                    Ok(number) if number.to_bits() == self.to_bits() => Ok(()),
                    Ok(number) if number.is_nan() && self.is_nan() => Ok(()),
                    _ => Err(differs(self, json)),
                }
            }
        }
    )*};
}

as_float!(f32, f64);

macro_rules! as_fields {
    ($([$($generics:tt)*] $ty:ty => |$value:pat_param| { $($name:literal: $field:expr),* })*) => {$(
        impl<$($generics)*> Spelled for $ty {
            fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
                let $value = self;
                labels.fields(json, &[$(($name, &$field)),*])
            }
        }
    )*};
}

as_fields! {
    [] () => |_| {}
    [] u128 => |&n| { "_lower": n as u64, "_upper": (n >> 64) as u64 }
    [] i128 => |&n| { "_lower": n as u64, "_upper": (n >> 64) as u64 }
    [] DateTime => |time| { "_dateData": (time.kind() as u64) << 62 | time.ticks() }
    [] TimeSpan => |span| { "_ticks": span.ticks() }
    [A: Spelled] (A,) => |t| { "Item1": t.0 }
    [A: Spelled, B: Spelled] (A, B) => |t| { "Item1": t.0, "Item2": t.1 }
    [A: Spelled, B: Spelled, C: Spelled] (A, B, C) => |t| { "Item1": t.0, "Item2": t.1, "Item3": t.2 }
}

impl Spelled for Guid {
    fn compare(&self, json: &Json, _: &mut Labels) -> Outcome {
        let (n, [.., d, e, f, g, h, i, j, k]) = (u128::from(*self), <[u8; 16]>::from(*self));
        let (a, b, c) = ((n >> 96) as i32, (n >> 80) as i16, (n >> 64) as i16);
        let fields = json!({
            "_a": a, "_b": b, "_c": c, "_d": d, "_e": e, "_f": f, "_g": g, "_h": h, "_i": i, "_j": j, "_k": k
        });
        same(fields, json)
    }
}

impl Spelled for char {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        match content(json) {
            Json::String(_) => same(json!(self), json),
            _ => labels.fields(json, &[("_value", &u32::from(*self))]),
        }
    }
}

impl Spelled for TypeName {
    fn compare(&self, json: &Json, _: &mut Labels) -> Outcome {
        let plain = Type::new(&**self, Category::Type).plain_name();
        let short = [
            ("System.Collections.Generic.List`1[", "List<"),
            ("]", ">"),
            ("System.Int32", "int"),
            ("System.", ""),
            ("Game.", ""),
        ];
        same(short.iter().fold(plain, |name, (long, short)| name.replace(long, short)).into(), json)
    }
}

/// An array, or a tuple with its `Rest`.
impl<T: Spelled, const N: usize> Spelled for [T; N] {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        let (mut items, mut tuple) = (Vec::new(), Some(json).filter(|json| json.is_object()));
        while let Some(own) = tuple {
            items.extend((1..=7).map_while(|n| own.get(format!("Item{n}")).cloned()));
            tuple = own.get("Rest");
        }
        let json = if json.is_object() { &items.into() } else { json };
        labels.items(json, &self.each_ref().map(|item| item as &dyn Compare))
    }
}

impl<T: Spelled> Spelled for Vec<T> {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        labels.items(json, &self.iter().map(|item| item as &dyn Compare).collect::<Vec<_>>())
    }
}

struct Entry<'a>(&'a dyn Compare, &'a dyn Compare);

impl Spelled for Entry<'_> {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        labels.items(json, &[self.0, self.1])
    }
}

impl<K: Spelled, V: Spelled> Spelled for IndexMap<K, V> {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        self.iter().map(|(key, value)| Entry(key, value)).collect::<Vec<_>>().compare(json, labels)
    }
}

macro_rules! as_content {
    ($([$($generics:tt)*] $ty:ty => |$value:ident| $content:expr;)*) => {$(
        impl<$($generics)*> Spelled for $ty {
            fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
                let $value = self;
                $content.compare(json, labels)
            }
        }
    )*};
}

as_content! {
    [T: Spelled] Array<T> => |items| **items;
    [T: Spelled] Set<T> => |items| **items;
    [T: Spelled] RefCell<T> => |cell| cell.borrow();
    [] serde_bytes::ByteBuf => |bytes| **bytes;
}

impl<T: Spelled> Spelled for Option<T> {
    const CAN_BE_NULL: bool = true;

    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        match self {
            None => same(Json::Null, json),
            Some(content) if T::CAN_BE_NULL => labels.fields(json, &[("Value", content)]),
            Some(content) => content.compare(json, labels),
        }
    }
}

impl<T: Spelled> Spelled for Shared<T> {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        let (address, label) = (std::ptr::from_ref::<T>(self).addr(), json["$id"].as_u64());
        match labels.seen.get(&address) {
            Some(&before) if before == label && label.is_some() => return Ok(()),
            Some(_) => return Err("two objects were read as one".into()),
            None if label.is_some() && labels.seen.values().any(|&seen| seen == label) => {
                return Err("one object was read as two".into());
            }
            None => labels.seen.insert(address, label),
        };
        labels.compare(&**self, json.get("Value").unwrap_or(json))
    }
}

impl<T: Spelled> Spelled for Weak<T> {
    const CAN_BE_NULL: bool = true;

    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        self.upgrade().compare(json, labels)
    }
}

impl Spelled for Value {
    const CAN_BE_NULL: bool = true;

    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        let (ty, content): (&str, &dyn Compare) = match self {
            Value::Unit => return same(Json::Null, json),
            Value::Bool(value) => ("bool", value),
            Value::U8(value) => ("byte", value),
            Value::U32(value) => ("uint", value),
            Value::U64(value) => ("ulong", value),
            Value::I64(value) => ("long", value),
            Value::I128(value) => ("Int128", value),
            Value::F64(value) => ("double", value),
            Value::Char(value) => ("Rune", value),
            Value::String(value) => ("string", value),
            Value::Bytes(value) => ("byte[]", value),
            Value::Seq(items) => ("List<object>", items),
            Value::Some(inner) => {
                has_type(json, "StrongBox<object>")?;
                return labels.fields(json, &[("Value", &**inner)]);
            }
            Value::Map(entries) => {
                let by_text = entries.iter().all(|(key, _)| matches!(key, Value::String(_)));
                let key = if by_text { "string" } else { "object" };
                has_type(json, &format!("Dictionary<{key}, object>"))?;
                let entries = entries.iter().map(|(key, value)| Entry(key, value));
                return entries.collect::<Vec<_>>().compare(json, labels);
            }
            other => return Err(differs(other, json)),
        };
        has_type(json, ty).and_then(|()| content.run(json, labels))
    }
}

/// Declares structs with the fields of C# classes. `field as "name"` renames one.
macro_rules! records {
    ($($(#[$meta:meta])* $name:ident $(<$($generic:ident),*>)? {
        $($(#[$field_meta:meta])* $field:ident $(as $rename:literal)?: $ty:ty),*
    })*) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        $(#[$meta])*
        pub struct $name $(<$($generic),*>)? {
            $($(#[$field_meta])* $(#[serde(rename = $rename)])? pub $field: $ty),*
        }

        impl $(<$($generic: Spelled),*>)? Spelled for $name $(<$($generic),*>)? {
            fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
                labels.fields(json, &[$(([$($rename,)? stringify!($field)][0], &self.$field)),*])
            }
        }
    )*};
}

/// Declares enums with the members of C# enums.
macro_rules! numbered {
    ($($name:ident { $($member:ident),* })*) => {$(
        #[derive(serde::Serialize, serde::Deserialize, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($member),* }

        impl Spelled for $name {
            fn compare(&self, json: &Json, _: &mut Labels) -> Outcome {
                super::spelling::same(format!("{self:?}").into(), json)
            }
        }
    )*};
}

/// Declares enums for polymorphic references. Each variant has the `$type` of its payload.
macro_rules! polymorphic {
    ($($name:ident { $($variant:ident($payload:ty) = $ty:literal),* })*) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        pub enum $name { $($variant($payload)),* }

        impl Spelled for $name {
            fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
                match self {
                    $($name::$variant(payload) => {
                        super::spelling::has_type(json, $ty)?;
                        payload.compare(json, labels)
                    })*
                }
            }
        }
    )*};
}

pub(super) use {as_fields, numbered, polymorphic, records};
