//! Values whose `Serialize` says something other than the schema. What is harmless is converted,
//! and the rest is refused by name. `to_bytes_as` lets any value stand for such an impl.

use super::{Plain, fails_at, format, round_trip, s};
use polywire::{Format, Result};
use serde::ser::{SerializeMap, SerializeSeq, SerializeStruct};
use serde::{Serialize, Serializer};
use std::collections::BTreeMap;

types! {
    struct Point { x: u32, y: u32 }
    struct Holder<T> { held: T }
}

/// Requires `written` to give the very bytes of `expected`.
#[track_caller]
fn stands_for<T: Plain>(written: impl Serialize, expected: T) {
    assert_eq!(format().to_bytes_as::<T>(&written).unwrap(), format().to_bytes(&expected).unwrap());
}

fn held_as<T: Plain>(held: impl Serialize) -> Result<Vec<u8>> {
    format().to_bytes_as::<Holder<T>>(&Holder { held })
}

/// A struct called `Point` with any fields in any order.
struct Fields(&'static [(&'static str, u32)]);

impl Serialize for Fields {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fields = out.serialize_struct("Point", self.0.len())?;
        self.0.iter().try_for_each(|(name, value)| fields.serialize_field(name, value))?;
        fields.end()
    }
}

#[test]
fn fields_of_one_size_may_come_in_any_order() {
    let (swapped, straight) = (|| Fields(&[("y", 2), ("x", 1)]), || Fields(&[("x", 1), ("y", 2)]));
    let point = || Point { x: 1, y: 2 };
    stands_for(swapped(), point());
    stands_for(vec![straight(), swapped(), straight()], vec![point(), point(), point()]);
}

#[test]
fn a_type_may_swap_its_fields_for_some_values_only() {
    #[derive(serde::Deserialize, PartialEq, Debug)]
    struct Moody {
        a: u32,
        b: u32,
    }
    impl Serialize for Moody {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut both = [("a", self.a), ("b", self.b)];
            both.sort_by_key(|field| field.1);
            let mut fields = out.serialize_struct("Moody", 2)?;
            both.iter().try_for_each(|(name, value)| fields.serialize_field(name, value))?;
            fields.end()
        }
    }
    round_trip(&(0..300).map(|a| Moody { a, b: 200 }).collect::<Vec<_>>());
    round_trip(&Moody { a: 2, b: 1 });
}

#[test]
fn fields_that_come_early_may_hold_anything() {
    types! {
        enum Kind { Plain, Sized { n: u8 } }
        struct Forward { id: u8, name: String, kinds: Vec<Kind>, ip: std::net::IpAddr, any: serde_json::Value }
        #[serde(rename = "Forward")]
        struct Backward { any: serde_json::Value, ip: std::net::IpAddr, kinds: Vec<Kind>, name: String, id: u8 }
    }
    let kinds = || vec![Kind::Sized { n: 1 }, Kind::Plain];
    let (ip, any) = ([10, 0, 0, 1].into(), || serde_json::json!({"a": [null]}));
    stands_for(
        Backward { any: any(), ip, kinds: kinds(), name: s("n"), id: 1 },
        Forward { id: 1, name: s("n"), kinds: kinds(), ip, any: any() },
    );
}

#[test]
fn a_map_may_stand_for_a_struct() {
    stands_for(BTreeMap::from([("y", 2u32), ("x", 1)]), Point { x: 1, y: 2 });
}

#[test]
fn a_field_that_is_missing_or_repeated_is_refused() {
    for fields in [&[("x", 1)][..], &[("x", 1), ("x", 2), ("y", 3)], &[("y", 1), ("y", 2)]] {
        // Where a file can lack a field, the fault may show only when it is read.
        let written = held_as::<Point>(Fields(fields));
        fails_at(written.and_then(|bytes| format().from_bytes::<Holder<Point>>(&bytes)), "held");
    }
}

#[test]
fn numbers_convert_when_they_fit() {
    stands_for((255u64, -1i8, 7u8, 1.5f32), (255u8, -1i64, 7i128, 1.5f64));
    fails_at(held_as::<u8>(256u16), "held");
    fails_at(held_as::<u64>(-1i64), "held");
    fails_at(held_as::<i32>(u32::MAX), "held");
    fails_at(held_as::<f32>(0.1f64), "held");
    fails_at(held_as::<u32>(0.5f32), "held");
    fails_at(held_as::<Vec<u8>>([1u16, 300].as_slice()), "held[1]");
}

#[test]
fn bytes_lists_and_arrays_stand_for_each_other() {
    let bytes = serde_bytes::Bytes::new(&[1, 2]);
    stands_for((bytes, bytes, [1u8, 2]), (vec![1u8, 2], [1u8, 2], vec![1u8, 2]));
    stands_for(vec![1u8, 2], serde_bytes::ByteBuf::from([1, 2]));
    for wrong in [&[1u8][..], &[1, 2, 3]] {
        fails_at(held_as::<[u8; 2]>(wrong), "held");
        fails_at(held_as::<[u8; 2]>(serde_bytes::Bytes::new(wrong)), "held");
        fails_at(held_as::<(u8, u16)>(wrong), "held");
    }
}

#[test]
fn newtypes_and_some_may_be_on_one_side_only() {
    types! {
        struct Id(u8);
    }
    stands_for((Id(1), 2u8, Some(3u8), 4u8), (1u8, Id(2), 3u8, Some(4u8)));
    fails_at(held_as::<u8>(None::<u8>), "held");
}

#[test]
fn shapes_with_no_conversion_are_refused() {
    fails_at(held_as::<u32>("12"), "held");
    fails_at(held_as::<String>(12u32), "held");
    fails_at(held_as::<bool>(2u8), "held");
    fails_at(held_as::<char>("two"), "held");
    fails_at(held_as::<Point>(true), "held");
    fails_at(held_as::<String>(serde_bytes::Bytes::new(&[0xff])), "held");
}

#[test]
fn a_variant_is_chosen_by_name_and_must_have_its_payload() {
    types! {
        enum Read { A, B(u8), C { n: u8 } }
        #[serde(rename = "Read")]
        enum Written { C { n: u8 }, B(u8), A }
        #[serde(rename = "Read")]
        enum Wrong { A(u8), B }
    }
    stands_for(
        [Written::A, Written::B(1), Written::C { n: 2 }].as_slice(),
        vec![Read::A, Read::B(1), Read::C { n: 2 }],
    );
    fails_at(held_as::<Read>(Wrong::A(1)), "held");
    fails_at(held_as::<Read>(Wrong::B), "held");
}

#[test]
fn length_hints_may_be_wrong_by_any_amount() {
    struct Items<T>(Option<usize>, [T; 3]);
    impl<T: Serialize> Serialize for Items<T> {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut items = out.serialize_seq(self.0)?;
            self.1.iter().try_for_each(|item| items.serialize_element(item))?;
            items.end()
        }
    }
    struct Entries(Option<usize>);
    impl Serialize for Entries {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut map = out.serialize_map(self.0)?;
            ["a", "b"].iter().try_for_each(|key| map.serialize_entry(key, key))?;
            map.end()
        }
    }
    for hint in [None, Some(0), Some(1), Some(4), Some(1000), Some(1 << 30), Some(usize::MAX)] {
        let map = BTreeMap::from([(s("a"), s("a")), (s("b"), s("b"))]);
        stands_for(
            (Items(hint, [1u32, 2, 3]), Items(hint, ["x", "", "z"]), Entries(hint)),
            (vec![1u32, 2, 3], vec![s("x"), s(""), s("z")], map),
        );
    }
}

#[test]
fn an_error_that_serialize_swallows_leaves_no_broken_file() {
    struct Careless;
    impl Serialize for Careless {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut items = out.serialize_seq(None)?;
            items.serialize_element(&("a", 1u8))?;
            let _ = items.serialize_element(&("b", "not a number"));
            items.serialize_element(&("c", 3u8))?;
            items.end()
        }
    }
    if let Ok(bytes) = format().to_bytes_as::<Vec<(String, u8)>>(&Careless) {
        let read: Vec<(String, u8)> = format().from_bytes(&bytes).unwrap();
        assert_eq!(read, [(s("a"), 1), (s("c"), 3)]);
    }
}

#[test]
fn a_key_without_a_value_is_refused() {
    struct Lopsided;
    impl Serialize for Lopsided {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut map = out.serialize_map(None)?;
            map.serialize_key("a")?;
            map.end()
        }
    }
    fails_at(held_as::<BTreeMap<String, String>>(Lopsided), "held");
}
