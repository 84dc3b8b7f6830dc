//! Types that read a dynamic position as JSON offers it, and no other way.

use super::{format, is_graph, round_trip, s};
use polywire::{Format, Value};
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serializer};
use std::collections::BTreeMap;

/// As the helpers that take a number, its text or a null.
fn loose_number<'de, D: Deserializer<'de>>(input: D) -> Result<Option<i32>, D::Error> {
    struct Loose;
    impl Visitor<'_> for Loose {
        type Value = Option<i32>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a number that is not negative, or null")
        }
        fn visit_u64<E: Error>(self, number: u64) -> Result<Option<i32>, E> {
            number.try_into().map(Some).map_err(E::custom)
        }
        fn visit_unit<E>(self) -> Result<Option<i32>, E> {
            Ok(None)
        }
    }
    input.deserialize_any(Loose)
}

fn through_json<'de, D: Deserializer<'de>>(input: D) -> Result<BTreeMap<u32, u8>, D::Error> {
    serde_json::from_value(serde_json::Value::deserialize(input)?).map_err(Error::custom)
}

fn as_bytes<S: Serializer>(raw: &[u8], out: S) -> Result<S::Ok, S::Error> {
    out.serialize_bytes(raw)
}

fn present<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Option<u8>>, D::Error> {
    Option::deserialize(input).map(Some)
}

types! {
    struct Query {
        #[serde(deserialize_with = "loose_number")] page: Option<i32>,
        #[serde(deserialize_with = "through_json")] counts: BTreeMap<u32, u8>,
        exact: Value,
    }
    #[serde(tag = "t")]
    enum Event {
        Blob { #[serde(serialize_with = "as_bytes")] raw: Vec<u8>, nested: Option<Option<u8>> },
        Patch { #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "present")] age: Option<Option<u8>> },
    }
}

#[test]
fn options_numbers_and_keys_are_offered_as_in_json_and_a_value_beside_them_stays_exact() {
    // The table formats may read a dynamic `Some(x)` as `x` in any case.
    let inner = if is_graph() { Value::I8(1) } else { Value::Some(Box::new(Value::I8(1))) };
    let exact = || Value::Map(vec![(Value::U8(2), inner.clone())]);
    let query = |page| Query { page, counts: BTreeMap::from([(7, 1)]), exact: exact() };
    round_trip(&vec![query(Some(5)), query(None)]);
}

#[test]
fn bytes_under_a_tag_are_offered_as_a_sequence_and_a_nested_none_stays() {
    let blob = |nested| Event::Blob { raw: vec![1, 2], nested };
    round_trip(&blob(None));
    round_trip(&BTreeMap::from([(1, blob(Some(Some(3)))), (2, blob(Some(None)))]));
}

#[test]
fn a_field_that_tells_null_from_absent_comes_back_under_a_tag() {
    round_trip(&Vec::from([Some(Some(3)), Some(None), None].map(|age| Event::Patch { age })));
}

#[test]
fn a_value_that_fits_in_no_way_gets_the_error_of_the_exact_reading() {
    let page = Value::Some(Box::new(Value::I32(-5)));
    let fields = [("page", page), ("counts", Value::Map(vec![])), ("exact", Value::Bool(true))];
    let bytes = format().to_bytes_as::<Query>(&BTreeMap::from(fields)).unwrap();
    let error = format().from_bytes::<Query>(&bytes).unwrap_err();
    assert_eq!(error.path(), s("page"), "{error}");
}

#[test]
fn bytes_that_fit_in_no_way_are_reported_as_bytes() {
    let bytes = format().to_bytes(&Value::Bytes(vec![200, 1])).unwrap();
    let error = format().from_bytes::<Event>(&bytes).unwrap_err();
    assert!(error.message().contains("byte array"), "{error}");
}
