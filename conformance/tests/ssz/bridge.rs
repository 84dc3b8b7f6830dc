//! The feature `ethereum_ssz`. That crate's derives and `tree_hash`'s give the expected values.

use crate::fails_with;
use ::ssz::{Decode, Encode};
use polywire::ssz::bridge::{self, Bridged};
use polywire::ssz::{List, Options};
use ssz_types::typenum::{U2, U3, U9, U40};
use ssz_types::{BitList, BitVector, FixedVector, VariableList};
use tree_hash::TreeHash;

#[test]
fn fields_of_ssz_types_have_their_own_bytes_and_root() {
    types! {
        #[derive(ssz_derive::Encode, tree_hash_derive::TreeHash)]
        struct Theirs {
            #[serde(with = "bridge")] numbers: VariableList<u16, U40>,
            #[serde(with = "bridge")] pair: FixedVector<u64, U2>,
            #[serde(with = "bridge")] seen: BitList<U9>,
            #[serde(with = "bridge")] flags: BitVector<U9>,
            #[serde(with = "bridge::nested")] texts: VariableList<VariableList<u8, U40>, U3>,
            #[serde(with = "bridge::nested")] keys: FixedVector<FixedVector<u8, U3>, U2>,
        }
    }
    let json = serde_json::json!({
        "numbers": ["1", "2"], "pair": ["3", "4"], "seen": "0x0d", "flags": "0x0501",
        "texts": ["0x", "0x6869"], "keys": ["0x010203", "0x040506"],
    });
    let strict = Options::new().strict(true);
    let value: Theirs = strict.from_json(&serde_json::from_value(json).unwrap()).unwrap();
    assert_eq!((&value.texts[1][..], value.keys[1][0], value.seen.len()), (&b"hi"[..], 4, 3));
    assert_eq!(strict.to_bytes(&value).unwrap(), value.as_ssz_bytes());
    assert_eq!(strict.from_bytes::<Theirs>(&value.as_ssz_bytes()).unwrap(), value);
    assert_eq!(strict.hash_tree_root(&value).unwrap(), value.tree_hash_root());
}

#[test]
fn collections_of_collections_are_refused_without_nested() {
    types! {
        struct Keys(#[serde(with = "bridge")] VariableList<FixedVector<u8, U2>, U2>);
    }
    fails_with(polywire::ssz::to_bytes(&Keys(VariableList::empty())), "`ssz::bridge::nested`");
    fails_with(polywire::ssz::from_bytes::<Keys>(&[]), "`ssz::bridge::nested`");
}

#[test]
fn our_types_serve_as_their_fields_and_items() {
    type Ours = (VariableList<Bridged<u16>, U40>, Bridged<[u8; 32]>, Bridged<List<u16, 40>>);
    let numbers = VariableList::<u16, U40>::new(vec![1, 2]).unwrap();
    let bytes = (numbers.clone(), [7_u8; 32], numbers.clone()).as_ssz_bytes();
    let ours = Ours::from_ssz_bytes(&bytes).unwrap();
    assert_eq!((ours.as_ssz_bytes(), ours.ssz_bytes_len()), (bytes.clone(), bytes.len()));
    assert_eq!([ours.0.tree_hash_root(), ours.2.tree_hash_root()], [numbers.tree_hash_root(); 2]);
    let error = Ours::from_ssz_bytes(&bytes[..bytes.len() - 1]).unwrap_err();
    assert!(matches!(error, ::ssz::DecodeError::BytesInvalid(_)), "{error:?}");
}
