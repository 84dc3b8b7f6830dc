//! Values beyond the format's 16-bit counts. The sizes and hashes are those on which two other
//! encoders agree.

use crate::fails;
use polywire::astbin::{Document, Options, Revision, from_bytes, to_bytes};
use polywire::{ErrorKind, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_bytes::ByteBuf;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;

#[track_caller]
fn reproduces<T: Serialize + DeserializeOwned + PartialEq>(value: T, size: usize, hash: &str) {
    let bytes = to_bytes(&value).unwrap();
    assert_eq!((bytes.len(), hex::encode(&Sha256::digest(&bytes)[..16]).as_str()), (size, hash));
    assert!(from_bytes::<T>(&bytes).unwrap() == value);
}

/// How many nodes a value takes. It must come back equal.
#[track_caller]
fn nodes<T: Serialize + DeserializeOwned + PartialEq>(revision: Revision, value: &T) -> usize {
    let bytes = Options::new().revision(revision).to_bytes(value).unwrap();
    assert!(from_bytes::<T>(&bytes).unwrap() == *value);
    Document::from_bytes(&bytes).unwrap().nodes().len()
}

fn decimals(count: u32) -> Vec<String> {
    (0..count).map(|n| n.to_string()).collect()
}

#[test]
fn a_million_items() {
    reproduces(Vec::from_iter(0..1_000_000_u32), 7_000_399, "3e37b80fe3a067fea8d567aab99aa21f");
}

#[test]
fn a_string_of_a_megabyte() {
    reproduces("a".repeat(1 << 20), 1_441_896, "1604bce1abafbce7a6843035dad1578f");
}

#[test]
fn seventy_thousand_distinct_strings() {
    reproduces(decimals(70_000), 1_375_767, "efd4dbf9c792ace6cfc5d7fcef93d3cc");
}

#[test]
fn a_map_of_forty_thousand_entries() {
    let map: BTreeMap<u32, ()> = (0..40_000).map(|key| (key, ())).collect();
    reproduces(map, 760_062, "98d6b8358e9d4a279df73e1b5207f0b9");
}

#[test]
fn revision_2_pools_every_string() {
    assert_eq!(nodes(Revision::Two, &decimals(70_000)), 3);
}

#[test]
fn a_node_holds_32767_items() {
    assert_eq!(nodes(Revision::One, &vec![1_u8; 32_767]), 1);
    assert_eq!(nodes(Revision::One, &vec![1_u8; 32_768]), 2);
    assert_eq!(nodes(Revision::One, &ByteBuf::from(vec![1; 8 * 32_767])), 1);
    assert_eq!(nodes(Revision::One, &ByteBuf::from(vec![1; 8 * 32_767 + 1])), 2);
}

#[test]
fn only_the_node_with_a_mixed_column_boxes_its_attributes() {
    let mut items = vec![Some(1_u8); 32_769];
    items[32_768] = None;
    assert_eq!(nodes(Revision::One, &items), 4);
}

#[test]
fn a_string_over_65535_bytes_is_a_blob_and_cannot_be_lent() {
    let longest = "é".repeat(32_767) + "a";
    assert_eq!(from_bytes::<&str>(&to_bytes(&longest).unwrap()).unwrap(), longest);

    let bytes = to_bytes(&(longest.clone() + "a")).unwrap();
    fails(from_bytes::<&str>(&bytes), ErrorKind::Unsupported, "Cow");
    assert_eq!(from_bytes::<Value>(&bytes).unwrap(), Value::String(longest + "a"));
}

#[test]
fn too_many_names_for_revision_1_point_to_revision_2() {
    use serde::ser::{SerializeStruct, Serializer};

    struct Wide(Vec<&'static str>);

    impl Serialize for Wide {
        fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
            let mut fields = output.serialize_struct("Wide", self.0.len())?;
            self.0.iter().try_for_each(|name| fields.serialize_field(name, &true))?;
            fields.end()
        }
    }

    let wide = |count| Wide(decimals(count).into_iter().map(|name| &*name.leak()).collect());
    let second = Options::new().revision(Revision::Two);
    fails(Options::new().to_bytes_as::<Value>(&wide(65_535)), ErrorKind::Limit, "Revision::Two");
    second.to_bytes_as::<Value>(&wide(65_535)).unwrap();
    fails(second.to_bytes_as::<Value>(&wide(65_536)), ErrorKind::Limit, "65535 attributes");
}

/// Its items have slots for one node at a time, and its file is put together in place.
#[test]
fn a_very_long_sequence_comes_back_between_its_neighbours() {
    let value =
        (1_u8, (0..400_000_u32).map(|n| (n % 1000 > 0).then_some(n)).collect::<Vec<_>>(), 2_u8);
    let bytes = polywire::astbin::to_bytes(&value).unwrap();
    assert!(
        bytes.len() > 1 << 22 && from_bytes::<(u8, Vec<Option<u32>>, u8)>(&bytes).unwrap() == value
    );
}
