//! Ethereum's consensus types as plain serde structs, with the mainnet preset.

#![allow(dead_code, reason = "each program uses some of the types")]

use polywire::ssz::{BitList, BitVector, ByteList, ByteVector as Bytes, List, U256, Vector};

/// Serde's two derives are all that bytes, roots, proofs and JSON need.
macro_rules! containers {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize, Clone, Debug, Default, PartialEq)] $item)*
    };
}

// The benchmarks give the same definitions to other libraries' derives.
include!("containers.rs");
