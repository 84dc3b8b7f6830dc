//! The tracer's verdicts are stored format, since each decides between a static and a dynamic
//! position. These tests pin the ones that `docs/internals/tracing.md` states.

use polywire::Schema;
use serde::de::{DeserializeOwned, Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_bytes::ByteBuf;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::marker::PhantomData;

fn traced<T: DeserializeOwned>() -> String {
    Schema::of::<T>().unwrap().to_string()
}

thread_local!(static OFFERED: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

/// Notes each value that it is offered, and refuses it.
struct Picky<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + Debug> Deserialize<'de> for Picky<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let value = T::deserialize(input)?;
        OFFERED.with_borrow_mut(|offered| offered.push(format!("{value:?}")));
        Err(D::Error::custom("not this one"))
    }
}

fn probes<T: DeserializeOwned + Debug>() -> Vec<String> {
    assert!(traced::<(Picky<T>, u8)>().lines().next().unwrap().ends_with(", dynamic)"));
    OFFERED.take()
}

#[test]
fn probes_come_in_a_fixed_order() {
    #[derive(Deserialize, Debug)]
    enum Side {
        Left,
        Right,
    }
    assert_eq!(probes::<i64>(), ["1", "0", "2"]);
    assert_eq!(probes::<f32>(), ["1.0", "0.0", "2.0"]);
    assert_eq!(probes::<char>(), ["'a'", "'1'", "'A'"]);
    assert_eq!(probes::<Option<bool>>(), ["None", "Some(true)", "Some(false)"]);
    assert_eq!(probes::<Vec<Side>>(), ["[]", "[Left]", "[Right]"]);
    assert_eq!(probes::<BTreeMap<(), bool>>(), ["{}", "{(): true}", "{(): false}"]);
    let bytes: Vec<_> = (0..=64).map(|len| format!("{:?}", vec![1; len])).collect();
    assert_eq!(probes::<ByteBuf>(), bytes);
    let strings = r#""" "1" "a" "https://example.com/" "2001-02-03" "2001-02-03T04:05:06Z" "2001-02-03T04:05:06" "04:05:06" "1.0.0" "192.0.2.1" "a@example.com" "00000000-0000-0000-0000-000000000001""#;
    assert_eq!(probes::<String>().join(" "), strings);
    let any = probes::<polywire::Value>();
    assert_eq!(any[..5], ["Unit", "U64(1)", "U64(0)", "U64(2)", "String(\"\")"]);
    assert_eq!(any[16..], ["Bool(true)", "Bool(false)", "Seq([])", "Map([])"]);
}

#[test]
fn an_element_gets_1024_passes() {
    assert_eq!(probes::<(String, ByteBuf, u8)>().len(), 1024);
}

#[test]
fn a_validated_element_hides_only_the_elements_after_it() {
    #[derive(Deserialize)]
    #[expect(dead_code)]
    struct Named {
        first: Picky<u8>,
        second: u16,
    }
    assert_eq!(traced::<Named>(), "struct Named { first: u8, second: u16 }");
    assert_eq!(traced::<[Picky<u8>; 3]>(), "[u8; 3]");
    assert_eq!(traced::<BTreeMap<url::Url, Vec<Picky<u8>>>>(), "Map<string, [u8]>");
    assert_eq!(traced::<(bool, Picky<u8>, u16, u32)>(), "(bool, u8, dynamic, dynamic)");
    let passable = traced::<(url::Url, semver::Version, chrono::NaiveDate, uuid::Uuid, u8)>();
    assert_eq!(passable, "(string, string, string, bytes, u8)");
}

/// `N` items, through a visitor that is not serde's own.
struct Row<T, const N: usize>(PhantomData<T>);

impl<'de, T: Deserialize<'de>, const N: usize> Visitor<'de> for Row<T, N> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a row")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        (0..N).try_for_each(|_| items.next_element::<T>().map(drop)).map(|()| self)
    }
}

impl<'de, T: Deserialize<'de>, const N: usize> Deserialize<'de> for Row<T, N> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_tuple(N, Row(PhantomData))
    }
}

#[test]
fn arrays_are_told_from_tuples() {
    assert_eq!(traced::<[u64; 2]>(), "[u64; 2]");
    assert_eq!(traced::<(u64, u64)>(), "(u64, u64)");
    assert_eq!(traced::<[u8; 0]>(), "()");
    assert_eq!(traced::<Row<u16, 2>>(), "[u16; 2]");
    assert_eq!(traced::<Row<String, 2>>(), "(string, string)");
    assert_eq!(traced::<Row<String, 65>>(), "[string; 65]");
    assert_eq!(traced::<Row<u8, 131_072>>(), "[u8; 131072]");
}

#[test]
fn a_fields_name_is_told_from_its_aliases() {
    #[derive(Deserialize)]
    #[expect(dead_code)]
    struct Paint {
        #[serde(alias = "a", alias = "z")]
        tint: u8,
        coats: u8,
    }
    assert_eq!(traced::<Paint>(), "struct Paint { tint | a | z: u8, coats: u8 }");
}

#[test]
fn a_type_may_recurse_without_a_name_or_a_base_case() {
    #[derive(Deserialize)]
    #[serde(transparent)]
    #[expect(dead_code)]
    struct Forest(Vec<Forest>);
    #[derive(Deserialize)]
    #[expect(dead_code)]
    struct Endless {
        next: Box<Endless>,
    }
    assert_eq!(traced::<Forest>(), "type Type = [Type]");
    assert_eq!(traced::<(Endless, u8)>(), "(Endless, dynamic)\nstruct Endless { next: Endless }");
}

#[test]
fn a_wrong_saved_schema_is_refused() {
    let deep =
        (1..=300).map(|next| format!(r#"{{"kind": "seq", "parts": [{{"node": {next}}}]}},"#));
    let deep = deep.collect::<String>() + r#"{"kind": "u8"}"#;
    let wrong = [
        (2, r#"{"kind": "u8"}"#, "version 2"),
        (1, "", "no node 0"),
        (1, r#"{"kind": "u7"}"#, "`u7` is no kind"),
        (1, r#"{"kind": "seq"}"#, "wrong parts"),
        (1, r#"{"kind": "seq", "parts": [{"node": 1}]}"#, "no node 1"),
        (1, r#"{"kind": "array", "parts": [{"node": 0}]}"#, "wrong parts"),
        (1, r#"{"kind": "map", "parts": [{"node": 0}]}"#, "wrong parts"),
        (1, r#"{"kind": "enum", "parts": [{"form": "unit", "node": 0}]}"#, "wrong parts"),
        (1, &deep, "more than 256 levels"),
    ];
    for (version, nodes, why) in wrong {
        let saved = format!(r#"{{"version": {version}, "nodes": [{nodes}]}}"#);
        let error = serde_json::from_str::<Schema>(&saved).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}
