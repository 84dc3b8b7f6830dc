//! The C types of `document_values` and `image_values`, as plain derived types.

use super::{Check, read_case};
use crate::show::{Show, show};
use serde::Deserialize;
use serde_json::Value as Json;

macro_rules! objects {
    ($($name:ident { $($field:ident: $ty:ty),* })*) => {
        $(
            #[derive(Deserialize)]
            struct $name {
                $($field: $ty),*
            }

            show!($name => |it| Json::from_iter([$((stringify!($field), it.$field.show_member())),*]));
        )*

        pub(super) const CHECKS: &[(&str, Check)] = &[
            ("u32", read_case::<u32>),
            ("string", read_case::<String>),
            ("Dyn<i16>", read_case::<Vec<i16>>),
            ("Dyn<u8>", read_case::<Vec<u8>>),
            $((stringify!($name), read_case::<$name>)),*
        ];
    };
}

objects! {
    Point { x: i32, y: i32 }
    Signed { a: i8, b: i16, c: i32, d: i64 }
    Unsigned { a: u8, b: u16, c: u32, d: u64 }
    Floats { s: f32, d: f64 }
    Padded { tag: u8, big: u64, tail: u16 }
    Line { a: Point, b: Point }
    Matrix { m: [[f32; 2]; 2] }
    Series { id: u8, samples: Vec<u16>, scale: f32 }
    Polygon { points: Vec<Point> }
    Node { id: u16, next: Option<Box<Node>> }
    Two { n: u16, slots: [Slot; 2], z: u8 }
    Slot { key: u8, at: Option<Point> }
    Named { name: String, value: u32 }
    Inline { tags: Vec<String>, n: u8 }
    Local { a: i16, s: String, nothing: () }
}

show!([f32; 2], [[f32; 2]; 2], [Slot; 2] => |items| items.iter().map(Show::show).collect());
