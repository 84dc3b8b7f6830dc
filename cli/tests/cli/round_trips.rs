//! Files that a Rust program wrote go through JSON, and the program reads the same value back.

use crate::run::Scratch;
use polywire::{Schema, Shared, Value, astbin, icepack, lutra, onegui, ssz};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Sample {
    wide: (u64, i64, u128, i128),
    tenth: f32,
    letter: char,
    text: String,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
    by_number: BTreeMap<i32, String>,
    like_a_tag: BTreeMap<String, u8>,
    options: Vec<Option<Option<u8>>>,
    nothing: Option<String>,
    unit: (),
    shapes: Vec<Shape>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum Shape {
    Empty,
    Round(Circle),
    Circle(Circle),
    Line(i8, i8),
    Square { side: u16 },
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Circle {
    radius: f64,
}

fn sample() -> Sample {
    Sample {
        wide: (u64::MAX, i64::MIN, u128::MAX, i128::MIN),
        tenth: 0.1,
        letter: 'é',
        text: "\"\\\u{1b}[31m\u{9b}\u{202e}😀".into(),
        bytes: vec![0, 255],
        by_number: BTreeMap::from([(-1, "a".into()), (2, "b".into())]),
        like_a_tag: BTreeMap::from([("$map".into(), 1)]),
        options: vec![None, Some(None), Some(Some(3))],
        nothing: None,
        unit: (),
        shapes: vec![
            Shape::Empty,
            Shape::Round(Circle { radius: f64::INFINITY }),
            Shape::Circle(Circle { radius: 5e-324 }),
            Shape::Line(-1, 1),
            Shape::Square { side: 2 },
        ],
    }
}

/// What only a dynamic position holds.
fn oddities() -> Value {
    let entries: Vec<(Value, Value)> = vec![
        (Value::U8(1), f32::from_bits(0xffc0_0001).into()),
        (Value::U8(1), f64::NAN.into()),
        (Value::Seq(vec![true.into()]), (-0.0_f64).into()),
        (Value::Bytes(vec![7]), Value::Map(vec![("$u8".into(), i128::MIN.into())])),
        ("key".into(), Value::I16(-3)),
    ];
    Value::Map(entries)
}

fn through_json(scratch: &Scratch, bytes: Vec<u8>, decode: &str, encode: &str) -> Vec<u8> {
    scratch.write("file", bytes);
    scratch.ok(&format!("decode file -o file.json {decode}"));
    scratch.ok(&format!("encode file.json -o again {encode}"));
    scratch.read("again")
}

fn with_schema<T: for<'de> Deserialize<'de>>() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("schema.json", serde_json::to_vec(&Schema::of::<T>().unwrap()).unwrap());
    scratch
}

macro_rules! under_a_saved_schema {
    ($($format:ident)*) => {$(
        #[test]
        fn $format() {
            let flags = concat!("-s schema.json -f ", stringify!($format));
            let bytes = $format::to_bytes(&sample()).unwrap();
            let again = through_json(&with_schema::<Sample>(), bytes, flags, flags);
            assert_eq!($format::from_bytes::<Sample>(&again).unwrap(), sample());

            let bytes = $format::to_bytes(&(f32::from_bits(0x7fc0_0001), oddities())).unwrap();
            let exact = format!("{flags} --exact");
            let again = through_json(&with_schema::<(f32, Value)>(), bytes, &exact, flags);
            let (float, value): (f32, Value) = $format::from_bytes(&again).unwrap();
            assert_eq!((float.to_bits(), value), (0x7fc0_0001, oddities()));
        }
    )*};
}

mod under_a_saved_schema {
    use super::*;

    under_a_saved_schema!(ssz lutra icepack onegui astbin);
}

macro_rules! without_a_schema {
    ($($format:ident)*) => {$(
        #[test]
        fn $format() {
            for decode in ["--compact", "--exact"] {
                let bytes = $format::to_bytes(&sample()).unwrap();
                let encode = concat!("-f ", stringify!($format));
                let again = through_json(&Scratch::new(), bytes, decode, encode);
                assert_eq!($format::from_bytes::<Sample>(&again).unwrap(), sample(), "{decode}");
            }
        }
    )*};
}

mod without_a_schema {
    use super::*;

    without_a_schema!(onegui astbin);
}

#[test]
fn a_saved_schema_lends_its_parts_by_name() {
    let scratch = with_schema::<Sample>();
    scratch.write("file", lutra::to_bytes(&Shape::Square { side: 2 }).unwrap());
    let decode = "decode file -c -f lutra -s schema.json -t";
    assert_eq!(scratch.ok(&format!("{decode} Shape")), r#"{"Square":{"side":2}}"#);
    scratch.says(&format!("{decode} Shap"), 2, "the schema has `Shape`");
}

#[test]
fn a_file_of_another_type_is_said_to_lack_the_fields() {
    let scratch = Scratch::new();
    scratch.write("file", astbin::to_bytes(&Circle { radius: 1.0 }).unwrap());
    let remark = "the file lacks the type's fields `buyer`, `id`, `lines`, `state`";
    scratch.says("decode file -s shop.lt", 0, remark);
    assert!(scratch.ok("check file -s shop.lt").ends_with(remark));
}

#[test]
fn icepack_without_a_schema_shows_its_tables_and_says_why() {
    let scratch = Scratch::new();
    scratch.write("file", icepack::to_bytes(&Circle { radius: 1.0 }).unwrap());
    let listing = scratch.says("decode file", 0, "does not say what types they have");
    assert!(listing.contains("radius: 8 bytes") && listing.contains("object 1"), "{listing}");
}

#[test]
fn a_cycle_is_valid_and_is_drawn_but_is_no_json() {
    #[derive(Serialize, Deserialize)]
    struct Ring {
        me: polywire::Weak<Ring>,
    }
    let ring: Shared<Ring> = Shared::new_cyclic(|me| Ring { me: me.clone() });
    let scratch = with_schema::<Shared<Ring>>();
    scratch.write("onegui", onegui::to_bytes(&ring).unwrap());
    scratch.write("astbin", astbin::to_bytes(&ring).unwrap());
    scratch.write("icepack", icepack::to_bytes(&ring).unwrap());
    for file in ["onegui", "astbin", "icepack"] {
        scratch.ok(&format!("check {file} -s schema.json"));
        scratch.says(&format!("decode {file} -s schema.json"), 1, "JSON cannot show");
    }
    for file in ["onegui", "astbin"] {
        assert!(scratch.ok(&format!("graph {file}")).contains("[label=\"me\", style=dashed]"));
    }
    assert!(scratch.ok("graph icepack").contains("1: App.Ring"));
}

#[test]
fn a_files_text_stays_text() {
    let scratch = Scratch::new();
    let name = r#""a\"]; \\N &lt; \u001b[31m\u009b\u007f\u202e""#;
    scratch.write("in.json", format!(r#"{{"$type": {name}, {name}: {name}}}"#));
    for file in ["file.astbin", "file.onegui"] {
        scratch.ok(&format!("encode in.json -o {file}"));
        for command in ["decode", "explain", "graph"] {
            let shown = scratch.ok(&format!("{command} {file}"));
            assert!(shown.chars().all(|c| c == '\n' || matches!(c, ' '..='~')), "{shown:?}");
        }
        scratch.says(&format!("decode {file} --path b"), 2, r"\u{1b}[31m\u{9b}");
        assert!(scratch.ok(&format!("decode {file}")).contains(name));
    }
    let label = r#"0: a\"]; \\N &amp;lt; \\u{1b}[31m\\u{9b}\\u{7f}\\u{202e}\l"#;
    assert!(scratch.ok("graph file.astbin").contains(label));

    let node = format!(
        r#"{{"kind": "struct", "name": {name}, "parts": [{{"name": {name}, "node": 1}}]}}"#
    );
    scratch
        .write("schema.json", format!(r#"{{"version": 1, "nodes": [{node}, {{"kind": "u8"}}]}}"#));
    for notation in ["ssz", "lutra", "csharp", "json"] {
        let output =
            scratch.command(&format!("schema -s schema.json --to {notation}")).output().unwrap();
        let shown = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!shown.contains(['\u{1b}', '\u{9b}', '\u{7f}', '\u{202e}']), "{shown:?}");
        assert!(
            notation != "csharp" || !output.status.success() || !shown.contains("a\"];"),
            "{shown}"
        );
    }
}
