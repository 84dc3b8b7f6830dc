//! Our own conventions for what SSZ lacks. The bytes are worked out from docs/formats/ssz.md, and are stored format.

use crate::{both_ways, fails_with, unhex};
use polywire::ssz::{self, Options};
use polywire::{Dynamic, Schema, Shared, Value, Weak};
use serde::de::{Deserializer, EnumAccess, VariantAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;

types! {
    enum Color { Red, Green }
    enum Shape { Dot, Line(u8), Empty, Rect { w: u8, h: u16 } }
    struct Tree { value: u8, children: Vec<Tree> }
    struct Empty {}
}

fn loose_root<T: Serialize + serde::de::DeserializeOwned>(value: &T) -> [u8; 32] {
    Options::new().strict(false).hash_tree_root(value).unwrap()
}

fn chunk(bytes: &[u8]) -> [u8; 32] {
    std::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}

fn hash(left: [u8; 32], right: [u8; 32]) -> [u8; 32] {
    Sha256::digest([left, right].as_flattened()).into()
}

#[test]
fn scalars_text_and_maps() {
    both_ways(
        (String::from("hi"), Some(7_u8), None::<u8>),
        "0c000000 0e000000 10000000 6869 0107 00",
    );
    both_ways(BTreeMap::from([(2_u16, 9_u8), (256, 8)]), "0200 09 0001 08");
    fails_with(ssz::from_bytes::<char>(&unhex("00d80000")), "no Unicode scalar value at byte 0");
    fails_with(
        ssz::from_bytes::<(u8, String)>(&unhex("01 05000000 61ff")),
        "[1]: text is not UTF-8 at byte 6",
    );
    fails_with(ssz::from_bytes::<Vec<bool>>(&[1, 0, 2]), "[2]: a bool is 0 or 1, not 2 at byte 2");
}

#[test]
fn enums() {
    both_ways((Color::Green, Color::Red), "01 00");
    both_ways(
        vec![Shape::Dot, Shape::Empty, Shape::Rect { w: 1, h: 2 }],
        "0c000000 0d000000 0e000000 00 02 03010200",
    );
    fails_with(ssz::from_bytes::<Color>(&[2]), "at byte 0");
    fails_with(
        ssz::from_bytes::<Shape>(&[2, 0]),
        "Empty: there are 1 bytes for a value of 0 at byte 1",
    );
    assert_eq!(loose_root(&Color::Green), chunk(&[1]));
    assert_eq!(loose_root(&Shape::Empty), hash([0; 32], chunk(&[2])));
}

#[test]
fn empty_and_recursive_types() {
    both_ways(((), Empty {}, [0_u8; 0]), "");
    both_ways(vec![(), ()], "08000000 08000000");
    fails_with(ssz::from_bytes::<Vec<()>>(&unhex("04000000 00")), "at byte 4");
    both_ways(
        Tree { value: 1, children: vec![Tree { value: 2, children: vec![] }] },
        "01 05000000 04000000 02 05000000",
    );
    assert_eq!([loose_root(&()), loose_root(&Empty {})], [[0; 32]; 2]);
}

#[test]
fn dynamic_values_and_pointers() {
    both_ways(Dynamic(7_u16), "03 0700");
    both_ways(Value::Unit, "00");
    fails_with(ssz::from_bytes::<Value>(&unhex("00 00")), "at byte 1");

    assert_eq!(
        ssz::to_bytes(&(Shared::new(5_u8), Weak::<u8>::new())).unwrap(),
        unhex("05 05000000 00")
    );
}

#[test]
fn an_array_is_a_vector_and_a_tuple_a_container() {
    assert_eq!(loose_root(&[1_u64, 2]), chunk(&unhex("0100000000000000 0200000000000000")));
    assert_eq!(loose_root(&(1_u64, 2_u64)), hash(chunk(&[1]), chunk(&[2])));
    assert_eq!(loose_root(&serde_bytes::ByteArray::new([7; 3])), chunk(&[7; 3]));
    assert_eq!(loose_root(&vec![5_u8]), hash(hash(chunk(&[5]), [0; 32]), chunk(&[1])));
}

/// Variant number `.0` of an enum with `N` variants, which hold a `u8` if `DATA`.
#[derive(Debug, PartialEq)]
struct Wide<const N: usize, const DATA: bool>(u32);

fn names(count: usize) -> &'static [&'static str] {
    static NAMES: std::sync::LazyLock<Vec<&str>> =
        std::sync::LazyLock::new(|| (0..300).map(|n| &*format!("V{n}").leak()).collect());
    &NAMES[..count]
}

impl<const N: usize, const DATA: bool> Serialize for Wide<N, DATA> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let name = names(N)[self.0 as usize];
        if DATA {
            output.serialize_newtype_variant("Wide", self.0, name, &9_u8)
        } else {
            output.serialize_unit_variant("Wide", self.0, name)
        }
    }
}

impl<'de, const N: usize, const DATA: bool> Deserialize<'de> for Wide<N, DATA> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_enum("Wide", names(N), Wide(0))
    }
}

impl<'de, const N: usize, const DATA: bool> Visitor<'de> for Wide<N, DATA> {
    type Value = Self;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a wide enum")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<Self, A::Error> {
        let (name, payload) = access.variant::<String>()?;
        if DATA { payload.newtype_variant::<u8>().map(drop) } else { payload.unit_variant() }?;
        let index = names(N).iter().position(|known| *known == name);
        index
            .map(|index| Wide(index as u32))
            .ok_or_else(|| serde::de::Error::custom("no such variant"))
    }
}

#[test]
fn enums_with_more_variants_than_selectors() {
    both_ways(Wide::<256, false>(255), "ff");
    both_ways(Wide::<257, false>(256), "0001");
    both_ways(Wide::<128, true>(127), "7f 09");
    both_ways(Wide::<129, true>(127), "7f 00 09");
    both_ways(Wide::<255, true>(254), "7f 7f 09");
    both_ways(Wide::<256, true>(254), "7f 7f 00 09");
    fails_with(
        ssz::from_bytes::<Wide<129, true>>(&unhex("7f 02 09")),
        "the selector 2 names no option at byte 1",
    );
    fails_with(ssz::from_bytes::<Wide<257, false>>(&unhex("0101")), "no variant 257");

    // Any SSZ library sees nested unions.
    let value = Wide::<256, true>(255);
    let nested = Options::new().schema(
        ssz::parse_schema(
            &ssz::print_schema(&Schema::of::<Wide<256, true>>().unwrap()).unwrap(),
            "",
        )
        .unwrap(),
    );
    let bytes = ssz::to_bytes(&value).unwrap();
    let view = nested.view::<Value>(&bytes).unwrap();
    assert_eq!(view.hash_tree_root().unwrap(), loose_root(&value));
    assert_eq!(view.prove("127.127.1").unwrap(), ssz::prove(&value, "V255").unwrap());
    let json = serde_json::to_string(&view.to_json().unwrap()).unwrap();
    assert_eq!(serde_json::from_str::<ssz::Json<Wide<256, true>>>(&json).unwrap().0, value);
    assert_eq!(serde_json::to_string(&ssz::Json(value)).unwrap(), json);
}

#[test]
fn text_and_bytes_borrow_from_the_input() {
    let bytes = unhex("08000000 0a000000 6869 0102");
    let (text, data): (&str, &[u8]) = ssz::from_bytes(&bytes).unwrap();
    assert!(std::ptr::eq(text.as_bytes(), &bytes[8..10]) && std::ptr::eq(data, &bytes[10..]));
}

#[test]
fn encoding_allocates_its_output_and_decoding_its_value() {
    let value: Vec<(u64, Vec<u32>)> = (0..1000).map(|n| (n, vec![7; 10])).collect();
    let bytes = ssz::to_bytes(&value).unwrap();
    let written = allocation_counter::measure(|| drop(ssz::to_bytes(&value).unwrap()));
    assert_eq!((written.count_total, written.bytes_total), (1, bytes.len() as u64));
    let read = allocation_counter::measure(|| {
        drop(ssz::from_bytes::<Vec<(u64, Vec<u32>)>>(&bytes).unwrap())
    });
    let cloned = allocation_counter::measure(|| drop(value.clone()));
    assert_eq!((read.count_total, read.bytes_total), (cloned.count_total, cloned.bytes_total));
}

#[test]
fn explain_names_each_byte() {
    let bytes = ssz::to_bytes(&(Shape::Line(5), vec![String::from("hi")])).unwrap();
    let shown = ssz::explain::<(Shape, Vec<String>)>(&bytes).to_string();
    for words in [
        "offset 8 of 0",
        "offset 10 of 1",
        "selector of Line",
        "[0].Line",
        "u8 5",
        "offset 4 of item 0",
        "text \"hi\"",
    ] {
        assert!(shown.contains(words), "{words}:\n{shown}");
    }
}

#[test]
fn the_vectors_of_our_conventions_are_these_rust_values() {
    fn yes() -> bool {
        true
    }
    fn is_yes(on: &bool) -> bool {
        *on
    }
    fn is_zero(count: &u16) -> bool {
        *count == 0
    }
    types! {
        struct Sparse {
            #[serde(skip_serializing_if = "Option::is_none")] note: Option<u8>,
            #[serde(default, skip_serializing_if = "is_zero")] count: u16,
            #[serde(default = "yes", skip_serializing_if = "is_yes")] on: bool,
        }
        struct Named { n: i8 }
    }
    let bytes = |name: &str| {
        hex::encode(&polywire_conformance::vectors::case(&format!("ssz/conventions/{name}")).bytes)
    };
    both_ways((-2_i16, 1.5_f32, 'é'), &bytes("signed_float_char"));
    both_ways(BTreeMap::from([(256_u16, String::new()), (2, "a".into())]), &bytes("map"));
    both_ways([Color::Green, Color::Red], &bytes("enum_without_data"));
    both_ways(Wide::<257, false>(256), &bytes("enum_of_257_units"));
    both_ways(Sparse { note: None, count: 0, on: true }, &bytes("stand_ins"));
    both_ways(Value::Seq(vec![Value::Unit, Value::String("a".into())]), &bytes("dynamic_sequence"));
    both_ways(Dynamic(Named { n: -1 }), &bytes("dynamic_struct"));
    both_ways(Dynamic(Some(7_u16)), &bytes("dynamic_some"));
}

#[test]
fn big_endian_bytes_of_a_saved_schema_are_reversed_both_ways_or_refused() {
    let with = |notes: serde_json::Value| {
        let saved = serde_json::json!({"version": 1, "nodes": [{"kind": "bytes", "notes": notes}]});
        Options::new().schema(serde_json::from_value(saved).unwrap())
    };
    let any_length = with(serde_json::json!([["BigEndian", []]]));
    let bits = with(serde_json::json!([["BigEndian", []], ["BitList", [16]]]));
    for options in [&any_length, &bits] {
        assert_eq!(options.to_bytes(&Value::Bytes(vec![1, 0])).unwrap(), [0, 1]);
        assert_eq!(options.from_bytes::<Value>(&[0, 1]).unwrap(), Value::Bytes(vec![1, 0]));
    }
    fails_with(any_length.to_bytes(&Value::Bytes(vec![1; 33])), "33 bytes in an integer");
    fails_with(any_length.from_bytes::<Value>(&[1; 33]), "33 bytes in an integer");
    fails_with(bits.to_bytes(&Value::Bytes(vec![0, 1])), "marker bit");
}
