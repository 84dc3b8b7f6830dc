//! Layouts and wording, pinned so that a change shows as a diff that a person can read.
//! polywire wrote these snapshots: they guard against change, and the vectors against error.

#![cfg(any(
    feature = "ssz",
    feature = "lutra",
    feature = "icepack",
    feature = "onegui",
    feature = "astbin"
))]

use insta::assert_snapshot;
use polywire::{Dynamic, Format, Limits, Result, Schema, Shared, Value, Weak};
use polywire_conformance::catalogue::{self, RoundTrip};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::num::NonZeroU8;

macro_rules! types {
    ($($item:item)*) => { $(#[derive(Serialize, Deserialize)] $item)* };
}

types! {
    struct Marker;
    struct Metres(u16);
    struct Pair(u8, u16);
    struct Line { sku: String, count: u8 }
    enum Shape { Dot, Circle(u8), Edge(u8, u16), Square { side: u8 } }
    enum Side { Left, Right }
    struct Sparse { #[serde(skip_serializing_if = "Option::is_none")] note: Option<u8>, end: u8 }
    struct Order<T> { lines: Vec<T> }
}

fn line(count: u8) -> Line {
    Line { sku: "ab".into(), count }
}

fn explained<T: Serialize + DeserializeOwned>(format: &impl Format, value: &T) -> String {
    let bytes = format.to_bytes(value).unwrap();
    format.clone().schema(Schema::of::<T>().unwrap()).explain(&bytes).to_string()
}

/// The 29 kinds of serde's data model, and then what polywire adds to them.
fn kinds(format: impl Format) -> String {
    let mut text = String::new();
    macro_rules! show {
        ($($kind:literal: $value:expr,)*) => {$(
            writeln!(text, "# {}: {}\n{}", $kind, stringify!($value), explained(&format, &$value)).unwrap();
        )*};
    }
    let object = Shared::new(7u8);
    show! {
        "bool": true,
        "i8": -2i8,
        "i16": -2i16,
        "i32": -2i32,
        "i64": -2i64,
        "i128": -2i128,
        "u8": 1u8,
        "u16": 258u16,
        "u32": 258u32,
        "u64": 258u64,
        "u128": 258u128,
        "f32": 1.5f32,
        "f64": 1.5f64,
        "char": 'é',
        "string": String::from("hé"),
        "byte array": ByteBuf::from([1, 2]),
        "option": None::<u8>,
        "option": Some(1u8),
        "unit": (),
        "unit struct": Marker,
        "unit variant": Shape::Dot,
        "unit variant": Side::Right,
        "newtype struct": Metres(258),
        "newtype variant": Shape::Circle(1),
        "seq": vec![1u16, 2],
        "tuple": (1u8, true),
        "tuple": [1u16, 2],
        "tuple struct": Pair(1, 2),
        "tuple variant": Shape::Edge(1, 2),
        "map": BTreeMap::from([(1u8, true)]),
        "struct": line(2),
        "struct variant": Shape::Square { side: 1 },
        "omitted field": Sparse { note: None, end: 1 },
        "dynamic position": Dynamic(line(2)),
        "shared object": (object.clone(), object.clone(), Weak::<u8>::new()),
    }
    text
}

fn errors(format: impl Format) -> String {
    types! {
        struct Link(Option<Box<Link>>);
        struct Listen { #[serde(skip_serializing_if = "is_usual")] port: std::net::Ipv4Addr }
        struct Strict { count: NonZeroU8 }
        struct Grown { sku: String, count: u8, price: u32 }
        struct Retyped { sku: u8 }
    }
    fn is_usual(address: &std::net::Ipv4Addr) -> bool {
        address.is_loopback()
    }
    let mut text = String::new();
    let mut show = |what: &str, result: Result<()>| {
        let error = result.expect_err(what);
        writeln!(text, "# {what}\n{:?}: {error}\n", error.kind()).unwrap();
    };
    let old = format.clone().schema(Schema::of::<Order<Line>>().unwrap());
    let bytes = format.to_bytes(&Order { lines: vec![line(1), line(0)] }).unwrap();
    let cut = &bytes[..bytes.len() - 3];
    show("empty input", format.from_bytes::<Order<Line>>(&[]).map(drop));
    show("cut input", format.from_bytes::<Order<Line>>(cut).map(drop));
    show("a failed validation", old.from_bytes::<Order<Strict>>(&bytes).map(drop));
    show("a new field without a default", old.from_bytes::<Order<Grown>>(&bytes).map(drop));
    show("a field of another type", old.from_bytes::<Order<Retyped>>(&bytes).map(drop));
    show("a value that does not fit", old.to_bytes(&Order { lines: vec![7u8] }).map(drop));
    show("an unknown variant", format.to_bytes_as::<Side>("Up").map(drop));
    show("no stand-in", format.to_bytes(&Listen { port: [127, 0, 0, 1].into() }).map(drop));
    let owner = Shared::new(1u8);
    show("a `Weak` without its owner", format.to_bytes(&vec![Shared::downgrade(&owner)]).map(drop));

    let limited = format.clone().limits(Limits::new().depth(2).dynamic_depth(1).input(4));
    let wrap = |link| Link(Some(Box::new(link)));
    show("too deep", limited.to_bytes(&wrap(wrap(wrap(Link(None))))).map(drop));
    let nested = Value::Seq(vec![Value::Seq(vec![])]);
    show("too deep in a dynamic position", limited.to_bytes(&nested).map(drop));
    show("too long", limited.from_reader::<Order<Line>>(&bytes[..]).map(drop));
    text + &format!("# the cut input, explained\n{}", old.explain(cut))
}

macro_rules! snapshots {
    ($($module:ident $feature:literal)*) => {$(
        #[cfg(feature = $feature)]
        mod $module {
            #[test]
            fn each_kind_keeps_its_layout() {
                insta::assert_snapshot!("kinds", super::kinds(polywire::$module::Options::new()), "");
            }

            #[test]
            fn errors_keep_their_wording() {
                insta::assert_snapshot!("errors", super::errors(polywire::$module::Options::new()), "");
            }
        }
    )*};
}
snapshots!(ssz "ssz" lutra "lutra" icepack "icepack" onegui "onegui" astbin "astbin");

#[test]
fn the_catalogue_keeps_its_schemas() {
    struct Schemas(String, Option<Schema>);
    impl RoundTrip for Schemas {
        fn case<T: DeserializeOwned>(&mut self, name: &str, _: &T) {
            let schema = Schema::of::<T>().unwrap();
            if self.1.replace(schema.clone()).as_ref() != Some(&schema) {
                writeln!(self.0, "# {name}\n{schema}\n").unwrap();
            }
        }
    }
    let mut schemas = Schemas(String::new(), None);
    catalogue::cases(&mut schemas);
    assert_snapshot!("schemas", schemas.0, "");
}

#[test]
fn a_saved_schema_keeps_its_form() {
    let schema =
        Schema::of::<(Order<Shape>, BTreeMap<char, [Metres; 2]>, Option<Value>)>().unwrap();
    let saved = serde_json::to_value(&schema).unwrap();
    let nodes = saved["nodes"].as_array().unwrap().iter().map(|node| format!("\n{node}"));
    let text = format!("{schema}\n\nversion {}{}", saved["version"], nodes.collect::<String>());
    assert_snapshot!("saved_schema", text, "");
}
