//! Ethereum's consensus types, with each peer's own wrappers and derives.

#![allow(dead_code, reason = "only the timed types and their parts are used")]

pub mod sigp {
    use alloy_primitives::{FixedBytes as Bytes, U256};
    use typenum::U;

    pub type List<T, const N: usize> = ssz_types::VariableList<T, U<N>>;
    type Vector<T, const N: usize> = ssz_types::FixedVector<T, U<N>>;
    type ByteList<const N: usize> = List<u8, N>;
    type BitList<const N: usize> = ssz_types::BitList<U<N>>;
    type BitVector<const N: usize> = ssz_types::BitVector<U<N>>;

    macro_rules! containers {
        ($($item:item)*) => {
            $(#[derive(ssz_derive::Encode, ssz_derive::Decode, tree_hash_derive::TreeHash)] $item)*
        };
    }

    include!("../../../examples/ethereum/containers.rs");
}

pub mod lib {
    pub use libssz_types::SszList as List;
    use libssz_types::{SszBitlist as BitList, SszBitvector as BitVector, SszVector as Vector};

    type Bytes<const N: usize> = [u8; N];
    type ByteList<const N: usize> = List<u8, N>;
    type U256 = [u8; 32];

    macro_rules! containers {
        ($($item:item)*) => {
            $(#[derive(libssz_derive::SszEncode, libssz_derive::SszDecode, libssz_derive::HashTreeRoot)] $item)*
        };
    }

    include!("../../../examples/ethereum/containers.rs");
}
