//! Canonical JSON from Rust types. The vectors cover it from parsed schemas.

use crate::fails_with;
use alloy_primitives::{Address, U256};
use polywire::ssz::{BitList, Byte, Json, List, Vector};
use serde_json::json;

types! {
    struct Sample {
        small: u8,
        byte: Byte,
        array: [u8; 2],
        numbers: Vector<u8, 2>,
        list: List<u16, 2>,
        bits: BitList<3>,
        maybe: Option<bool>,
        owner: Address,
        amount: U256,
        letter: char,
    }

    #[serde(tag = "version", content = "data", rename_all = "lowercase")]
    enum Reply { Deneb(Json<Sample>) }
}

fn sample() -> serde_json::Value {
    json!({
        "small": "7", "byte": "0x07", "array": "0x0102", "numbers": ["1", "2"], "list": ["258"], "bits": "0x05",
        "maybe": {"selector": "1", "data": true}, "owner": format!("0x{}", "11".repeat(20)), "amount": "258", "letter": "97",
    })
}

#[test]
fn it_nests_in_a_reply() {
    let reply = json!({"data": sample(), "version": "deneb"});
    let Reply::Deneb(Json(read)) = serde_json::from_value(reply.clone()).unwrap();
    assert_eq!(
        (read.amount, read.array, read.letter, read.bits.len()),
        (U256::from(258), [1, 2], 'a', 2)
    );
    assert_eq!(serde_json::to_value(Reply::Deneb(Json(read))).unwrap(), reply);
}

#[test]
fn faults_name_their_field() {
    for (field, value, words) in [
        ("small", json!("256"), "small: 256 does not fit in 8 bits"),
        ("small", json!(7), "small: expected a decimal number in a string, found a number"),
        ("small", json!("+7"), "small: `+7` is no decimal number"),
        ("byte", json!("0x"), "byte: there are 0 bytes, and the type has 1"),
        ("array", json!(["1", "2"]), "array: expected `0x` and hex in a string, found an array"),
        ("numbers", json!(["1"]), "numbers: there are 1 items, and the type has 2"),
        ("list", json!(["1", "2", "3"]), "list: there are 3 items, and the limit is 2"),
        ("list", json!(["1", null]), "list[1]: expected a decimal number in a string, found null"),
        ("bits", json!("0x10"), "bits: there are 4 bits, and the limit is 3"),
        ("maybe", json!({"selector": "2", "data": true}), "maybe: the selector 2 names no option"),
        ("maybe", json!({"selector": "0", "data": true}), "maybe: expected null"),
        ("maybe", json!({"selector": "1"}), "maybe: the field `data` is missing"),
        ("maybe", json!({"selector": "1", "data": "1"}), "maybe.data: expected true or false"),
        ("letter", json!("55296"), "letter: 0xd800 is no Unicode scalar value"),
    ] {
        let mut json = sample();
        json[field] = value;
        fails_with(serde_json::from_value::<Json<Sample>>(json), words);
    }
    fails_with(
        serde_json::from_str::<Json<(u8, bool)>>(r#"{"0": "1", "0": "2", "1": true}"#),
        "`0` comes twice",
    );
}

#[test]
fn unknown_keys_are_ignored() {
    assert_eq!(
        serde_json::from_str::<Json<(u8, bool)>>(r#"{"1": true, "x": [], "0": "1"}"#).unwrap().0,
        (1, true)
    );
}
