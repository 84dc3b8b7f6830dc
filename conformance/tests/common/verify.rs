//! `Options::verify`, and what only it can find.

use super::{Plain, fails_at, format, is_graph, name, s};
use allocation_counter::measure;
use polywire::{ErrorCode, Format, Schema, Shared};
use serde::{Deserialize, Deserializer, Serialize};
use std::cell::RefCell;
use std::collections::{BinaryHeap, HashMap, HashSet};

/// Requires a refusal at `path`, of a value that is written without `verify`.
#[track_caller]
fn refused<T: Plain>(value: &T, path: &str) -> String {
    format().to_bytes(value).unwrap();
    let error = fails_at(format().verify(true).to_bytes(value), path);
    assert_eq!(error.code(), ErrorCode::NotVerified, "{error}");
    error.to_string()
}

types! {
    struct Holder<T> { held: T }
    #[serde(tag = "t")]
    enum Tagged { Wide { n: u128 }, Json { any: Option<serde_json::Value> }, Set { items: HashSet<u32> } }
}

#[test]
fn the_order_within_a_map_a_set_or_a_heap_is_no_difference() {
    #[derive(Serialize, Deserialize)]
    struct Bags {
        sets: HashMap<String, HashSet<Vec<u8>>>,
        heap: BinaryHeap<u32>,
        shared: HashMap<u8, Shared<String>>,
        tagged: Tagged,
    }
    let (set, one) = (|| (0..30).map(|n| vec![n % 5, n / 5]).collect(), Shared::new(s("one")));
    let bags = Bags {
        sets: (0..30).map(|n| (n.to_string(), set())).collect(),
        heap: BinaryHeap::from(Vec::from_iter(0..50)),
        shared: (0..30).map(|n| (n, one.clone())).collect(),
        tagged: Tagged::Set { items: (0..50).collect() },
    };
    assert_eq!(format().verify(true).to_bytes(&bags).unwrap(), format().to_bytes(&bags).unwrap());
}

#[test]
fn the_order_of_a_list_is_a_difference_and_so_is_one_value_of_a_map() {
    fn reversed<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<u16>, D::Error> {
        Vec::deserialize(input).map(|items: Vec<u16>| items.into_iter().rev().collect())
    }
    types! {
        struct Stack { #[serde(deserialize_with = "reversed")] items: Vec<u16> }
    }
    let stacks = (0..20).map(|n| (n, Stack { items: vec![1, if n == 7 { 2 } else { 1 }] }));
    let message = refused(&Holder { held: stacks.collect::<HashMap<u8, _>>() }, "held[");
    assert!(
        message.contains("].items[0]: the value reads back as another: 1 has become 2"),
        "{message}"
    );
}

#[test]
fn what_serdes_buffer_loses_is_refused() {
    assert!(refused(&Holder { held: Tagged::Wide { n: 5 } }, "held").contains("128-bit"));
    let null = Holder { held: Tagged::Json { any: Some(serde_json::Value::Null) } };
    match format().from_bytes::<Holder<Tagged>>(&format().to_bytes(&null).unwrap()) {
        Ok(read) if read == null => drop(format().verify(true).to_bytes(&null).unwrap()),
        _ => drop(refused(&null, "held")),
    }
}

#[test]
fn a_some_that_the_type_does_not_read_is_refused() {
    fn flat<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Option<u8>>, D::Error> {
        Option::deserialize(input).map(|inner| inner.map(Some))
    }
    types! {
        struct Patch { #[serde(deserialize_with = "flat")] age: Option<Option<u8>> }
    }
    format().verify(true).to_bytes(&Patch { age: Some(Some(3)) }).unwrap();
    assert!(refused(&Patch { age: Some(None) }, "age").contains("`Some(None)` has become `None`"));
}

#[test]
fn an_owned_type_that_parses_from_a_borrow_is_refused_only_where_the_format_cannot_lend() {
    #[derive(PartialEq, Debug)]
    struct Port<const LENIENT: bool>(u16);
    impl<const LENIENT: bool> Serialize for Port<LENIENT> {
        fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            out.collect_str(&self.0)
        }
    }
    impl<'de, const LENIENT: bool> Deserialize<'de> for Port<LENIENT> {
        fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            let text = <&str>::deserialize(input)
                .or_else(|error| if LENIENT { Ok("0") } else { Err(error) })?;
            text.parse().map(Port).map_err(serde::de::Error::custom)
        }
    }
    let (strict, lenient) = (Holder { held: Port::<false>(80) }, Holder { held: Port::<true>(80) });
    if name() == "icepack" {
        assert!(refused(&strict, "held").contains("`Deserialize` impl, reads a `&str`"));
        assert!(refused(&lenient, "held").contains("\"80\" has become \"0\""));
    } else {
        format().verify(true).to_bytes(&strict).unwrap();
        format().verify(true).to_bytes(&lenient).unwrap();
    }
}

#[derive(Serialize, Deserialize)]
struct Borrowing<'a> {
    text: &'a str,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    note: Option<u8>,
}

/// The memory that is still held after `write` has run on many different texts.
fn leaked_by(write: impl Fn(&Borrowing<'_>)) -> i64 {
    let call = |n: usize| write(&Borrowing { text: &format!("{n:01000}"), note: None });
    (0..100).for_each(call);
    measure(|| (100..400).for_each(call)).bytes_current
}

#[test]
fn a_type_that_borrows_leaks_nothing_for_each_call() {
    let verify = |value: &Borrowing<'_>| {
        assert_eq!(format().verify(true).to_bytes(value).is_ok(), name() != "icepack");
    };
    assert_eq!(leaked_by(verify), 0);
}

#[test]
fn nor_does_the_check_of_a_stand_in_under_another_schema() {
    types! {
        struct Old { text: String, note: Option<u8>, }
    }
    let saved = serde_json::to_string(&Schema::of::<Old>().unwrap()).unwrap();
    let load = || format().schema(serde_json::from_str(&saved).unwrap());
    let kept = load();
    assert_eq!(leaked_by(|value| drop(kept.to_bytes(value).unwrap())), 0);
    assert_eq!(leaked_by(|value| drop(load().to_bytes(value).unwrap())), 0);
}

#[test]
fn a_cycle_is_read_back_without_a_leak() {
    #[derive(Serialize, Deserialize)]
    struct Ring(RefCell<Option<Shared<Ring>>>);
    let ring = Shared::new(Ring(RefCell::new(None)));
    ring.0.replace(Some(ring.clone()));
    let write =
        || assert_eq!(format().verify(true).allow_cycles(true).to_bytes(&ring).is_ok(), is_graph());
    write();
    assert_eq!(measure(write).bytes_current, 0);
    ring.0.take();
}
