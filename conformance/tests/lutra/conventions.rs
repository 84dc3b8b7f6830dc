//! polywire's own conventions, which stored data depends on, against the vectors that pin them.

use crate::writing::matches;
use polywire::{Dynamic, Schema, Value, lutra};
use polywire_conformance::vectors::case;

#[test]
fn a_dynamic_position_is_the_pinned_enum() {
    let source = lutra::print_schema(&Schema::of::<Value>().unwrap()).unwrap();
    assert!(case("lutra/conventions/dynamic_scalars").types.contains(&source), "{source}");
    assert!(include_str!("../../../docs/formats/lutra.md").replace("\n  ", " ").contains(&source));

    let unsigned = [1u8.into(), 2u16.into(), 3u32.into(), 4u64.into(), 5u128.into()];
    let signed = [(-1i8).into(), (-2i16).into(), (-3i32).into(), (-4i64).into(), (-5i128).into()];
    let others = [Value::Unit, true.into(), 1.5f32.into(), 2.5f64.into(), 'z'.into()];
    matches("conventions/dynamic_scalars", Value::Seq([unsigned, signed, others].concat()));
    let nested = Value::Some(Box::new(Value::None));
    let entries = vec![("k".into(), Value::Bytes(vec![1, 2])), (7u8.into(), nested)];
    matches("conventions/dynamic_containers", Value::Map(entries));
}

#[test]
fn structs_and_variants_in_a_dynamic_position_keep_their_names() {
    types! {
        enum Shape { Dot, Circle(u8) }
        #[serde(tag = "kind")]
        enum Message { Ping { id: u8 } }
    }
    matches("conventions/dynamic_variants", Dynamic(vec![Shape::Dot, Shape::Circle(3)]));
    matches("conventions/internally_tagged", Message::Ping { id: 1 });
}

#[test]
fn omitted_fields_get_stand_ins() {
    fn yes() -> bool {
        true
    }
    types! {
        struct Sparse {
            #[serde(default, skip_serializing_if = "Option::is_none")]
            note: Option<String>,
            #[serde(default, skip_serializing_if = "Vec::is_empty")]
            tags: Vec<u8>,
            #[serde(default = "yes", skip_serializing_if = "Clone::clone")]
            enabled: bool,
            #[serde(default, skip_serializing_if = "serde_json::Value::is_null")]
            extra: serde_json::Value,
        }
    }
    let extra = serde_json::Value::Null;
    matches("conventions/stand_ins", Sparse { note: None, tags: vec![], enabled: true, extra });
}

#[test]
fn types_of_one_name_stay_apart_in_an_adapters_tree() {
    let mut case = case("lutra/conventions/dynamic_scalars").clone();
    case.types = "module a {\ntype T: Uint8\n}\nmodule b {\ntype T: Text\n}".into();
    case.ty = "{a::T, b::T}".into();
    let tree = polywire_conformance::lutra::type_tree(&case).unwrap();
    let name = |index: usize| tree["root"]["fields"][index]["type"]["name"].as_str().unwrap();
    assert_eq!([0, 1].map(|index| &tree["definitions"][name(index)]["kind"]), ["uint8", "text"]);
}
