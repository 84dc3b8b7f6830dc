//! The types of `serde_mapping.json` and `conventions.json`, which need no options but names.

use super::spelling::{Labels, Outcome, Spelled, as_fields, has_type, numbered, records};
use polywire::{Shared, Value, Weak};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use serde_json::Value as Json;

numbered! {
    Side { Left, Right }
}

records! {
    Wides { signed: i128, unsigned: u128, letter: char, nothing: () }
    Options { number: Option<i32>, text: Option<String>, twice: Option<Option<i32>>, unit: Option<()> }
    Forms { marker: Marker, rgb: Rgb, length: Meters, pair: (u8, String), blob: ByteBuf, side: Side }

    Pointers { weak: Weak<u32>, number: Shared<u32>, again: Shared<u32>, list: Shared<Vec<u8>>, gone: Weak<u32> }
    Cased<T> { inner: T }
    Long { bytes: [u8; 8], sides: [Side; 8], short: [u8; 2] }
}

#[derive(Serialize, Deserialize)]
pub struct Marker;

#[derive(Serialize, Deserialize)]
pub struct Rgb(pub u8, pub u8, pub u8);

#[derive(Serialize, Deserialize)]
pub struct Meters(pub f64);

#[derive(Serialize, Deserialize)]
pub enum Shape {
    Empty,
    Circle(f32),
    Line(i32, i32),
    Box { w: u16, h: u16 },
}

#[derive(Serialize, Deserialize)]
pub struct Sparse {
    pub id: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Forest(pub Vec<Forest>);

#[derive(Serialize, Deserialize)]
#[serde(rename = "odd name")]
pub struct Odd {
    #[serde(rename = "1st-field")]
    pub first: u8,
    pub odd_name: u8,
}

#[derive(Serialize, Deserialize)]
pub struct Flattened {
    pub id: u8,
    #[serde(flatten)]
    pub rest: Cased<Value>,
}

as_fields! {
    [] Marker => |_| {}
    [] Rgb => |rgb| { "Item1": rgb.0, "Item2": rgb.1, "Item3": rgb.2 }
    [] Forest => |forest| { "Item1": forest.0 }
    [] Odd => |odd| { "_1st_field": odd.first, "odd_name_": odd.odd_name }
}

impl Spelled for Meters {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        self.0.compare(json, labels)
    }
}

impl Spelled for Shape {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        let (class, fields) = match self {
            Shape::Empty => ("Shape.Empty", labels.fields(json, &[])),
            Shape::Circle(r) => ("Shape.Circle", labels.fields(json, &[("Item1", r)])),
            Shape::Line(a, b) => ("Shape.Line", labels.fields(json, &[("Item1", a), ("Item2", b)])),
            Shape::Box { w, h } => ("Shape.Box", labels.fields(json, &[("w", w), ("h", h)])),
        };
        has_type(json, class).and(fields)
    }
}

impl Spelled for Sparse {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        match &self.note {
            Some(note) => labels.fields(json, &[("id", &self.id), ("note", note)]),
            None => labels.fields(json, &[("id", &self.id)]),
        }
    }
}

impl Spelled for Flattened {
    fn compare(&self, json: &Json, labels: &mut Labels) -> Outcome {
        let entries = [("id", self.id.into()), ("inner", self.rest.inner.clone())];
        Value::Map(entries.map(|(key, value)| (key.into(), value)).into()).compare(json, labels)
    }
}
