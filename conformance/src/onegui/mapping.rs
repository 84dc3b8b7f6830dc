//! The Rust types of the vectors that fix the serde mapping, of those that pin our conventions, and
//! of the invalid ones.

use super::{Check, mapping_case};
use crate::show::show;
use polywire::{Dynamic, Shared, Value, Weak};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

macro_rules! checks {
    ($($ty:ty),*; $($name:literal => $stand_in:ty),*) => {
        &[$((stringify!($ty), mapping_case::<$ty>),)* $(($name, mapping_case::<$stand_in>)),*]
    };
}

pub(super) const CHECKS: &[(&str, Check)] = checks![
    bool, char, u8, u128, i128, String, (), Marker, Meters, Rgb, [u8; 0], Option<u8>,
    Option<Option<u8>>, Option<()>, Vec<u16>, BTreeMap<u8, String>, Config, Vec<Shape>, Tree, List,
    Sparse, Loose, Twice, Value, Dynamic<Vec<Shape>>, Vec<Renamed>, Version, Labelled, Odd, Tagged,
    (Weak<Rgb>, Shared<Rgb>), Vec<Weak<u8>>, Vec<Shared<Option<u8>>>, Shared<Shared<Vec<u8>>>;
    "serde_bytes::ByteBuf" => Hex,
    "(i8, i16, i32, i64, u8, u16, u32, u64, f32, f64)" => Numbers,
    "serde_json::Value" => AnyJson,
    "Shared<Ring>" => OwnedRing,
    "enum E { A }" => E
];

macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(Serialize, Deserialize)] $item)*
    };
}

types! {
    struct Marker;
    struct Meters(f64);
    struct Rgb(u8, u8, u8);
    struct Config { name: String, on: bool, retries: Option<u8>, tags: Vec<String> }
    enum Shape { Empty, Circle(f32), Pair(u8, String), Rect { w: u16, h: u16 } }
    struct Tree { v: u8, kids: Vec<Tree> }
    enum List { Nil, Cons(i8, Box<List>) }
    struct Sparse { a: u8, #[serde(default, skip_serializing_if = "Option::is_none")] b: Option<u8> }
    #[serde(untagged)]
    enum Loose { A(String), B { n: u8, o: Option<char> } }
    struct Twice { a: Shared<String>, b: Shared<String> }
    struct Ring { n: u8, me: Weak<Ring> }
    enum E { A }

    enum Renamed { #[serde(alias = "Old")] Young(u8), Other }
    struct Version(u8, #[serde(default, skip_serializing_if = "is_zero")] u8);
    struct Labelled(String, #[serde(default, skip_serializing_if = "is_zero")] u8);
    #[serde(rename = "root")]
    struct Odd { inner: Dollar }
    #[serde(rename = "$bool")]
    struct Dollar { n: u8 }
    #[serde(tag = "kind")]
    enum Tagged { Move { dx: i8 }, Stop }

    // Newtypes leave no trace in the bytes. These give their content a spelling of its own.
    struct Hex(serde_bytes::ByteBuf);
    struct Numbers((i8, i16, i32, i64, u8, u16, u32, u64, f32, f64));
    struct AnyJson(Json);
    struct OwnedRing(Shared<Ring>);
}

fn is_zero(number: &u8) -> bool {
    *number == 0
}

show!(Marker, Meters, Rgb, [u8; 0], Shape, Tree, List, E, Renamed, Odd, Tagged => |it| json!(it));
show!(Version, Labelled => |it| json!([it.0, it.1]));
show!(Dynamic<Vec<Shape>> => |shapes| shapes.0.show());
show!(Hex => |bytes| hex::encode(&bytes.0).into());
show!(AnyJson => |any| with_long_integers(&any.0));
show!(Config => |it| {
    json!({"name": it.name, "on": it.on, "retries": it.retries.show(), "tags": it.tags})
});
show!(Sparse => |it| match it.b {
    None => json!({"a": it.a}),
    Some(_) => json!({"a": it.a, "b": it.b.show()}),
});
show!(Loose => |it| match it {
    Loose::A(text) => json!(text),
    Loose::B { n, o } => json!({"n": n, "o": o.show()}),
});
show!(Numbers => |numbers| {
    let (a, b, c, d, e, f, g, h, i, j) = numbers.0;
    json!([a, b, c, d.show(), e, f, g, h.show(), i, j])
});
show!(Twice => |it| match Shared::ptr_eq(&it.a, &it.b) {
    true => json!({"a": *it.a, "b": *it.b}),
    false => json!({"a": it.a.show(), "b": it.b.show()}),
});
show!(OwnedRing => |ring| {
    let is_itself = ring.0.me.upgrade().map(|me| Shared::ptr_eq(&me, &ring.0));
    let me = is_itself.map(|itself| if itself { "the Ring itself" } else { "another Ring" });
    json!({"n": ring.0.n, "me": me})
});

/// JSON's integers are of 64 bits, which the vectors spell as strings.
fn with_long_integers(json: &Json) -> Json {
    match json {
        Json::Number(number) if !number.is_f64() => number.to_string().into(),
        Json::Array(items) => items.iter().map(with_long_integers).collect(),
        Json::Object(map) => {
            map.iter().map(|(key, item)| (key, with_long_integers(item))).collect()
        }
        other => other.clone(),
    }
}
