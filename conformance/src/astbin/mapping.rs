//! The Rust types of the vectors that fix the serde mapping, and of those that pin our conventions.

#![allow(missing_docs, reason = "the names are those of the vectors")]

use super::{Check, mapping_case};
use crate::show::show;
use crate::vectors::Case;
use polywire::astbin::{CInt, CUint, Chain};
use polywire::{Dynamic, Shared, Value, Weak};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

pub(super) fn check_for(case: &Case) -> Option<Check> {
    let without_spaces = |text: &str| text.replace(' ', "");
    macro_rules! by_name {
        ($($ty:ty),* $(,)?) => { [$((stringify!($ty), mapping_case::<$ty> as Check)),*] };
    }
    let checks = by_name![
        bool, String, Numbers, (i128, u128), serde_bytes::ByteBuf, Option<u8>, Option<Option<u8>>,
        Option<()>, Marker, Meters, Pair, Vec<u8>, Vec<Option<u8>>, BTreeMap<String, Point>,
        BTreeMap<(u8, u8), bool>, BTreeMap<u8, u8>, Person, Shape, Vec<Shape>, Odd, Vec<Either>,
        Tagged, Flat, Vec<Shared<Point>>, (Shared<u8>, Shared<u8>), Shared<Tree>,
        (CInt, CUint), Chain<Point>, Chain<Shape>, Path, Sparse, Value, Dynamic<Vec<Shape>>,
        (Weak<Point>, Shared<Point>), Vec<Shared<Option<u8>>>, Shared<Shared<Point>>,
        Vec<Shared<Shape>>,
    ];
    let found = checks.iter().find(|(ty, _)| without_spaces(ty) == without_spaces(&case.ty));
    found.map(|(_, check)| *check)
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

#[derive(Serialize, Deserialize)]
struct Marker;

#[derive(Serialize, Deserialize)]
struct Meters(f64);

#[derive(Serialize, Deserialize)]
struct Pair(u8, String);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Circle {
    pub r: u8,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    Empty,
    Dot,
    Circle(Circle),
    At(Point),
    Scale(u8),
    Line(u8, u8),
    Rect { w: u8, h: u8 },
}

#[derive(Serialize, Deserialize)]
struct Odd {
    #[serde(rename = "$ref")]
    r: u8,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Either {
    N(u8),
    S(Shape),
    P(Point),
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind")]
enum Tagged {
    Move { dx: i8 },
    Stop,
}

#[derive(Serialize, Deserialize)]
struct Flat {
    id: u8,
    #[serde(flatten)]
    at: Point,
}

show!(Point, Marker, Meters, Pair, Shape, Odd, Either, Tagged, ByteBuf => |value| json!(value));
show!(Flat => |flat| json!([["id", flat.id], ["x", flat.at.x], ["y", flat.at.y]]));
show!(Dynamic<Vec<Shape>> => |shapes| shapes.0.show());

/// Structs whose fields serde_json would spell in another way.
macro_rules! structs {
    ($($name:ident { $($(#[$attribute:meta])* $field:ident: $ty:ty),* })*) => {$(
        #[derive(Serialize, Deserialize)]
        pub struct $name {
            $($(#[$attribute])* pub $field: $ty),*
        }

        show!($name => |it| Json::from_iter([$((stringify!($field), it.$field.show())),*]));
    )*};
}

structs! {
    Numbers {
        a: i8, b: i16, c: i32, d: i64, e: u8, f: u16, g: u32, h: u64, i: f32, j: f64, k: bool, l: char
    }
    Person { name: String, nick: Option<String>, home: Option<Point>, tags: Vec<String> }
    Tree { parent: Option<Weak<Tree>>, kid: Option<Shared<Tree>> }
    Path { points: Chain<Point> }
    Sparse { #[serde(default, skip_serializing_if = "Vec::is_empty")] tags: Vec<String>, id: u8 }
}
