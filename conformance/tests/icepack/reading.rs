//! What a Rust type accepts besides the C# type that it is written as, and what it refuses.

use crate::{fails, vector};
use polywire::icepack::{self, Decimal, from_bytes, to_bytes};
use polywire::{Shared, Value};
use serde_json::json;
use std::collections::BTreeMap;

#[test]
fn collections_and_tuples_stand_for_each_other() {
    assert_eq!(from_bytes::<(i32, i32, i32)>(vector("collections/array_i32")).unwrap(), (1, -2, 3));
    assert_eq!(from_bytes::<[i64; 3]>(vector("collections/set_i32")).unwrap(), [30, 10, 20]);
    let pair = from_bytes::<(String, i32)>(vector("framework/key_value_pair")).unwrap();
    assert_eq!(pair, ("k".into(), 1));
    let pairs = from_bytes::<Vec<(String, i32)>>(vector("collections/dict_string_i32")).unwrap();
    assert_eq!(pairs, [("one".into(), 1), ("two".into(), 2)]);
    let nine = from_bytes::<Vec<u8>>(vector("framework/value_tuple_nine")).unwrap();
    assert_eq!(nine, [1, 2, 3, 4, 5, 6, 7, 8, 9]);
    fails(from_bytes::<(i32, i32)>(vector("collections/array_i32")), "", "3 items");
}

#[test]
fn bytes_are_lent_and_text_is_not() {
    assert_eq!(from_bytes::<&[u8]>(vector("collections/array_bytes")).unwrap(), [0, 127, 255]);
    fails(from_bytes::<&[u8]>(vector("collections/array_bools")), "", "System.Boolean[]");
    fails(from_bytes::<&str>(vector("scalars/string_astral")), "", "Cow");
}

#[test]
fn items_have_the_type_that_their_collection_names() {
    let bytes = vector("collections/array_i32");
    assert_eq!(from_bytes::<Vec<f64>>(bytes).unwrap(), [1.0, -2.0, 3.0]);
    assert_eq!(from_bytes::<Vec<Option<i32>>>(bytes).unwrap(), [Some(1), Some(-2), Some(3)]);
    fails(from_bytes::<Vec<u32>>(bytes), "[1]", "-2");
    fails(from_bytes::<Vec<String>>(bytes), "[0]", "System.Int32");
}

#[test]
fn a_field_of_another_size_is_refused() {
    types! {
        struct Wide { x: i64 }
        struct Narrow { a_i64: i32 }
        struct Raw { a_dec: u128 }
        struct Ticks { at: u64 }
    }
    fails(from_bytes::<Wide>(vector("scalars/point")), "x", "4 bytes");
    fails(from_bytes::<Narrow>(vector("scalars/scalars_max")), "a_i64", "8 bytes");
    fails(from_bytes::<Raw>(vector("scalars/scalars_max")), "a_dec", "16 bytes");
    fails(
        from_bytes::<Ticks>(vector("framework/datetime_timespan_guid")),
        "at",
        "icepack::DateTime",
    );
    fails(from_bytes::<u128>(vector("scalars/root_decimal")), "", "icepack::Decimal");
    fails(from_bytes::<Decimal>(vector("scalars/root_u64_max")), "", "System.Decimal");
}

#[test]
fn deny_unknown_fields_sees_properties_and_the_fields_of_ancestors() {
    types! {
        struct Player { id: u8, secret: u8, name: u8 }
        #[serde(deny_unknown_fields)]
        struct Whole { id: u8, #[serde(rename = "Entity.secret")] secret: u8, name: u8 }
        #[serde(deny_unknown_fields)]
        struct Public { id: u8, name: u8 }
    }
    let entity = icepack::Class::new("Entity").public(["id"]).private(["secret"]);
    let options = icepack::Options::new().parent("Player", entity);
    let options = options.field("Player", "name", icepack::As::Property);
    let bytes = options.to_bytes(&Player { id: 1, secret: 2, name: 3 }).unwrap();
    assert_eq!(from_bytes::<Whole>(&bytes).unwrap(), Whole { id: 1, secret: 2, name: 3 });
    fails(from_bytes::<Public>(&bytes), "", "no field `secret`");
}

#[test]
fn null_needs_an_option() {
    types! {
        struct Texts { a: String }
    }
    fails(from_bytes::<Texts>(vector("scalars/strings_null_empty_equal")), "a", "`Option`");
    from_bytes::<()>(vector("scalars/null_root")).unwrap();
}

#[test]
fn an_enum_value_without_a_variant_is_named_or_goes_to_other() {
    types! {
        enum Strict { Red, Green, Blue }
        enum Lenient { Red, #[serde(other)] Unknown }
    }
    let bytes = vector("boxed/enum_undeclared_value");
    fails(from_bytes::<Strict>(bytes), "", "42");
    assert_eq!(from_bytes::<Lenient>(bytes).unwrap(), Lenient::Unknown);
}

#[test]
fn a_class_chooses_the_variant_of_its_name_or_of_its_nearest_ancestor() {
    types! {
        enum Animal { Cat, Dog { name: String } }
        enum Cats { Cat { lives: u8 } }
    }
    let bytes = vector("classes/polymorphic_list");
    let dog = |name: &str| Some(Animal::Dog { name: name.into() });
    let read: Vec<Option<Animal>> = from_bytes(bytes).unwrap();
    assert_eq!(read, [Some(Animal::Cat), dog("Rex"), None, dog("Tom")]);
    fails(from_bytes::<Vec<Option<Cats>>>(bytes), "[1]", "Game.Dog");
}

#[test]
fn a_payload_is_chosen_by_its_arguments_and_a_value_takes_the_rest() {
    types! {
        enum Any { Rest(Value), Texts(Vec<String>), Numbers(Vec<i32>), Scores(BTreeMap<String, i32>) }
    }
    let read = |name| from_bytes::<Any>(vector(name)).unwrap();
    assert_eq!(read("collections/set_i32"), Any::Numbers(vec![30, 10, 20]));
    let scores = BTreeMap::from([("one".into(), 1), ("two".into(), 2)]);
    assert_eq!(read("collections/dict_string_i32"), Any::Scores(scores));
    assert_eq!(read("scalars/root_bool"), Any::Rest(Value::Bool(true)));
    let doubles = Value::Seq(vec![0.5.into(), (-1e300).into()]);
    assert_eq!(read("collections/list_f64"), Any::Rest(doubles));
}

#[test]
fn a_dynamic_position_reads_what_the_file_types() {
    let read = |name| from_bytes::<serde_json::Value>(vector(name));
    assert_eq!(read("collections/array_jagged").unwrap(), json!([[1], null, [], [2, 3]]));
    assert_eq!(read("collections/array_decimals").unwrap(), json!(["1", "1.0"]));
    assert_eq!(read("collections/list_enums").unwrap(), json!([2, 0]));
    assert_eq!(read("framework/nullable_list").unwrap(), json!([1, null]));
    assert_eq!(read("framework/value_tuple").unwrap(), json!([1, "two", 3.0]));
    fails(read("scalars/point"), "", "Document");
    fails(read("collections/array_structs"), "[0]", "Game.Cell");
    fails(read("graphs/list_contains_itself"), "[0]", "cycle");
}

#[test]
fn a_value_comes_back_in_the_normal_form() {
    let some = |value| Value::Some(Box::new(value));
    let through = |value: Value| from_bytes::<Value>(&to_bytes(&value).unwrap()).unwrap();
    assert_eq!(through(Value::None), Value::Unit);
    assert_eq!(through(some(some(Value::U8(1)))), Value::U8(1));
    assert_eq!(through(some(some(Value::None))), some(some(Value::Unit)));
}

#[test]
fn a_shared_string_or_number_needs_no_box() {
    types! {
        struct Texts { c: Shared<String>, d: Shared<String> }
    }
    let read: Texts = from_bytes(vector("scalars/strings_null_empty_equal")).unwrap();
    assert!(Shared::ptr_eq(&read.c, &read.d) && *read.c == "same");
    assert_eq!(*from_bytes::<Shared<i32>>(vector("scalars/root_i32")).unwrap(), -2);
}

#[test]
fn explain_names_typed_slots_by_path_and_the_others_by_object() {
    types! {
        struct Point { tag: String }
    }
    let bytes = vector("type_names/point_short_names");
    let explained = icepack::explain::<Point>(bytes);
    assert!(explained.fault().is_none());
    let told =
        |offset| explained.span_at(offset).map(|span| (span.path(), span.meaning())).unwrap();
    assert_eq!(told(0), ("", "version 7"));
    assert_eq!(told(141), ("object 1.x", "a slot of Game.Point"));
    assert_eq!(told(145), ("tag", "object 2: text \"hi\""));
}

#[test]
fn explain_covers_every_byte_of_every_valid_vector() {
    for case in polywire_conformance::vectors::cases("icepack").filter(|case| case.value.is_some())
    {
        let explained = icepack::Options::new().explain(&case.bytes);
        assert!(explained.fault().is_none(), "{}", case.id());
        assert!(explained.spans().iter().all(|span| span.meaning() != "unused"), "{}", case.id());
    }
}

#[test]
fn a_variant_may_have_the_name_of_its_own_field() {
    types! {
        enum Slot { Item1(u8), Item2(u8, u8) }
    }
    let slots = vec![Slot::Item1(1), Slot::Item2(2, 3)];
    assert_eq!(from_bytes::<Vec<Slot>>(&to_bytes(&slots).unwrap()).unwrap(), slots);
}

#[test]
fn a_wide_number_is_not_taken_for_an_objects_id() {
    types! {
        struct Old { count: i64, name: String }
        struct New { count: String }
    }
    let bytes = to_bytes(&Old { count: 2, name: "object 2".into() }).unwrap();
    fails(from_bytes::<New>(&bytes), "count", "8 bytes");
}

#[test]
fn a_list_does_not_choose_the_variant_of_a_set() {
    types! {
        enum Numbers { Unique(icepack::Set<i32>), Any(Vec<i32>) }
    }
    assert_eq!(from_bytes::<Numbers>(&to_bytes(&vec![7]).unwrap()).unwrap(), Numbers::Any(vec![7]));
}

#[test]
fn explain_tells_a_number_from_a_reference() {
    types! {
        struct Count { n: u32 }
    }
    let bytes = to_bytes(&Count { n: 1 }).unwrap();
    assert_eq!(
        icepack::explain::<Count>(&bytes).span_at(bytes.len() - 1).unwrap().meaning(),
        "u32 1"
    );
}
