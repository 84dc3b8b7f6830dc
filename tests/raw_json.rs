//! serde_json's `RawValue` writes one shape and asks for another, under a name of its own.

#![cfg(all(feature = "ssz", feature = "astbin"))]

use polywire::{astbin, ssz};
use serde_json::value::RawValue;

#[test]
fn raw_json_comes_back_with_its_spacing() {
    const TEXT: &str = r#"{"a":  [1.50]}"#;
    let value = (RawValue::from_string(TEXT.into()).unwrap(), 7u8);

    let bytes = ssz::to_bytes(&value).unwrap();
    let (borrowed, end): (&RawValue, u8) = ssz::from_bytes(&bytes).unwrap();
    assert_eq!((borrowed.get(), end), (TEXT, 7));

    let bytes = astbin::to_bytes(&value).unwrap();
    let (owned, end): (Box<RawValue>, u8) = astbin::from_bytes(&bytes).unwrap();
    assert_eq!((owned.get(), end), (TEXT, 7));
}
