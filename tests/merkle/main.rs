//! Roots, proofs, sizes and `ssz::Tree`, with Rust types. The property test on random types is in `fuzz`.

#![cfg(feature = "ssz")]

macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize, Clone, PartialEq, Debug)] $item)*
    };
}

mod edits;
mod proofs;
mod refusals;
mod roots;
mod sizes;
mod update;

use polywire::ssz::{self, BitList, ByteList, ByteVector, List, Options, Tree};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};
use std::cell::Cell;

types! {
    struct Validator {
        pubkey: ByteVector<48>,
        balance: u64,
        slashed: bool,
    }

    struct State {
        slot: u64,
        validators: List<Validator, { 1 << 40 }>,
        balances: List<u64, { 1 << 40 }>,
        notes: List<ByteList<64>, 2>,
        bits: BitList<9>,
        reason: Option<u16>,
    }
}

fn validator(number: u64) -> Validator {
    Validator {
        pubkey: ByteVector([number as u8; 48]),
        balance: number,
        slashed: number.is_multiple_of(7),
    }
}

fn state(len: u64) -> State {
    State {
        slot: 1,
        validators: List::try_from_iter((0..len).map(validator)).unwrap(),
        balances: List::try_from_iter(0..len).unwrap(),
        notes: vec![b"one".try_into().unwrap()].try_into().unwrap(),
        bits: [true; 8].try_into().unwrap(),
        reason: None,
    }
}

#[track_caller]
fn assert_holds<T: Serialize + DeserializeOwned>(tree: &mut Tree<T>, value: &T) {
    assert!(tree.to_bytes().unwrap() == ssz::to_bytes(value).unwrap());
    assert_eq!(tree.root(), ssz::hash_tree_root(value).unwrap());
}

thread_local! {
    static HASHES: Cell<usize> = const { Cell::new(0) };
}

/// Options that hash with `sha2`, and count the pairs of each thread in [`HASHES`].
fn counting() -> Options {
    Options::new().hasher(|pairs, hashes| {
        assert!(!pairs.is_empty() && pairs.len() == hashes.len());
        HASHES.set(HASHES.get() + pairs.len());
        pairs.iter().zip(hashes).for_each(|(pair, hash)| *hash = Sha256::digest(pair).into());
    })
}
