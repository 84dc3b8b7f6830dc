//! SSZ: the checks of every format, the official cases, real chain data, and the peers as oracles.

#![cfg(feature = "ssz")]

#[path = "../common/mod.rs"]
mod common;
common::checks!(polywire::ssz::Options::new());

macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize, Clone, PartialEq, Debug)] $item)*
    };
}

#[path = "../../../examples/ethereum/mod.rs"]
mod ethereum;

mod bridge;
mod chain;
mod forks;
mod json;
mod mapping;
mod marks;
mod notation;
mod official;
mod oracles;
mod paths;
mod progressive_limits;
mod wrappers;

use polywire::ssz;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;

fn unhex(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

#[track_caller]
fn both_ways<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, bytes: &str) {
    assert_eq!(hex::encode(ssz::to_bytes(&value).unwrap()), bytes.replace(' ', ""));
    assert_eq!(ssz::from_bytes::<T>(&unhex(bytes)).unwrap(), value);
}

#[track_caller]
fn fails_with<T>(result: Result<T, impl ToString>, words: &str) {
    let Err(error) = result else { panic!("there is no error, and it should say: {words}") };
    assert!(error.to_string().contains(words), "{}", error.to_string());
}
