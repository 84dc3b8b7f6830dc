//! Looking inside a `Value`, and converting one.

use crate::{Event, event};
use polywire::{Schema, Shared, Value, from_value, lutra, to_value};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr};

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Host {
    address: IpAddr,
    last: Option<Option<Event>>,
    state: State,
    ports: BTreeMap<u16, (char, i128)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tags: Vec<String>,
}

#[derive(Serialize, Deserialize, PartialEq, Debug)]
enum State {
    Down,
    Up { load: f32 },
}

fn host() -> Host {
    Host {
        address: Ipv4Addr::LOCALHOST.into(),
        last: Some(Some(event(7, 2))),
        state: State::Up { load: 0.5 },
        ports: [(80, ('h', -1))].into(),
        tags: Vec::new(),
    }
}

#[test]
fn a_value_is_what_a_dynamic_position_holds_and_converts_back() {
    let value = to_value(host()).unwrap();
    assert_eq!(value, lutra::from_bytes(&lutra::to_bytes_as::<Value>(&host()).unwrap()).unwrap());
    assert_eq!(from_value::<Host>(value).unwrap(), host());
    let other = Host { last: Some(None), state: State::Down, ..host() };
    assert_eq!(from_value::<Host>(to_value(&other).unwrap()).unwrap(), other);
}

#[test]
fn a_value_that_was_read_under_a_schema_converts_too() {
    let options = lutra::Options::new().schema(Schema::of::<Host>().unwrap());
    let value: Value = options.from_bytes(&lutra::to_bytes(&host()).unwrap()).unwrap();
    assert_eq!(value["address"]["V4"][0].as_u64(), Some(127));
    assert_eq!(from_value::<Host>(value).unwrap(), host());
}

#[test]
fn a_shared_object_is_converted_as_a_copy() {
    let value = to_value(vec![Shared::new(event(1, 1)); 2]).unwrap();
    assert_eq!(value[1]["id"], Value::U32(1));
    assert_eq!(*from_value::<Vec<Shared<Event>>>(value).unwrap()[1], event(1, 1));
}

#[test]
fn a_misfit_has_its_path_and_no_offset() {
    let mut value = to_value([event(1, 1)]).unwrap();
    *value.get_mut(0).unwrap().get_mut("id").unwrap() = Value::I8(-1);
    let error = from_value::<Vec<Event>>(value).unwrap_err();
    assert!(error.path().starts_with("[0]") && error.path().contains("id"), "{error}");
    assert_eq!(error.offset(), None);
}

#[test]
fn parts_are_found_through_some_and_by_any_key() {
    let value = to_value(host()).unwrap();
    assert_eq!(value["last"]["note"].as_str(), Some("xx"));
    assert_eq!(value[String::from("state")]["Up"]["load"].as_f64(), Some(0.5));
    assert_eq!(value["ports"][Value::U16(80)][0].as_char(), Some('h'));
    assert_eq!(value["ports"].get(Value::U16(81)), None);
    assert_eq!(value.as_map().map(<[_]>::len), Some(4));
    assert_eq!((value.get("tags"), value.get(0), value["ports"].get(80)), (None, None, None));
    assert_eq!(value["address"]["none"][9], Value::None);
}

#[test]
fn a_number_is_given_only_in_a_type_that_holds_it() {
    let all = |it: Value| (it.as_u64(), it.as_i64(), it.as_u128(), it.as_i128(), it.as_f64());
    use Value::{I8, I16, I32, I64, I128, U8, U16, U32, U64, U128};
    for seven in [U8(7), U16(7), U32(7), U64(7), U128(7), I8(7), I16(7), I32(7), I64(7), I128(7)] {
        assert_eq!(all(seven), (Some(7), Some(7), Some(7), Some(7), Some(7.0)));
    }
    assert_eq!(Value::F64(0.1).as_f64(), Some(0.1));
    assert_eq!(all(Value::I128(-1)), (None, Some(-1), None, Some(-1), Some(-1.0)));
    assert_eq!(all(Value::U128(u128::MAX)), (None, None, Some(u128::MAX), None, None));
    assert_eq!(all(Value::F32(2.0)), (None, None, None, None, Some(2.0)));
    assert_eq!(Value::U64((1 << 53) + 1).as_f64(), None);
    assert_eq!((Value::Bool(true).as_bool(), Value::U8(1).as_bool()), (Some(true), None));
    assert_eq!(Value::Bytes(vec![1]).as_bytes(), Some(&[1][..]));
}

#[test]
fn a_sequence_says_how_many_items_are_left() {
    struct Hints;
    impl<'de> serde::de::Visitor<'de> for Hints {
        type Value = Vec<usize>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a sequence")
        }

        fn visit_seq<A: serde::de::SeqAccess<'de>>(
            self,
            mut items: A,
        ) -> Result<Vec<usize>, A::Error> {
            let mut hints = Vec::new();
            while items.next_element::<u8>()?.is_some() {
                hints.extend(items.size_hint());
            }
            Ok(hints)
        }
    }
    #[derive(Deserialize)]
    struct Left(#[serde(deserialize_with = "hints")] Vec<usize>);
    fn hints<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Vec<usize>, D::Error> {
        input.deserialize_seq(Hints)
    }
    assert_eq!(from_value::<Left>(to_value(vec![7_u8; 4]).unwrap()).unwrap().0, [3, 2, 1, 0]);
}
