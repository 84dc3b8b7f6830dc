//! SSZ beside `ethereum_ssz` and `tree_hash`: the same verdict, value and root.
//!
//! An input is a byte that picks one of the [`schemas`], and a file.

use crate::checks::ends_well;
use polywire::{Schema, ssz as ours};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use ssz::{Decode, Encode};
use ssz_derive::{Decode, Encode};
use ssz_types::typenum::{U2, U5, U9, U33, U300};
use ssz_types::{BitList, BitVector, FixedVector, VariableList};
use std::fmt::Debug;
use tree_hash::TreeHash;
use tree_hash_derive::TreeHash;

/// Has no wrappers, so one type takes both libraries' derives. It has no root either.
#[derive(Serialize, Deserialize, Encode, Decode, Debug, PartialEq)]
struct Bare {
    id: u128,
    rows: Vec<Vec<u16>>,
    maybe: Option<(u8, Vec<bool>)>,
    unions: Vec<Union>,
}

#[derive(Serialize, Deserialize, Encode, Decode, Debug, PartialEq)]
#[ssz(enum_behaviour = "union")]
enum Union {
    Key([u8; 4]),
    Data(Vec<u8>),
    Nested(Option<u32>),
}

#[derive(Serialize, Deserialize, Encode, Decode, TreeHash, Debug, PartialEq)]
struct Fixed {
    live: bool,
    amount: u64,
    key: [u8; 4],
}

#[derive(Serialize, Deserialize)]
struct Ours {
    bits: ours::BitList<300>,
    flags: ours::BitVector<9>,
    data: ours::ByteList<33>,
    rows: ours::List<Fixed, 5>,
    grid: ours::Vector<ours::List<u32, 9>, 2>,
}

#[derive(Encode, Decode, TreeHash, Debug)]
struct Theirs {
    bits: BitList<U300>,
    flags: BitVector<U9>,
    data: VariableList<u8, U33>,
    rows: VariableList<Fixed, U5>,
    grid: FixedVector<VariableList<u32, U9>, U2>,
}

impl PartialEq<Theirs> for Ours {
    fn eq(&self, theirs: &Theirs) -> bool {
        self.bits.iter().eq(theirs.bits.iter())
            && self.flags.iter().eq(theirs.flags.iter())
            && self.data[..] == theirs.data[..]
            && self.rows[..] == theirs.rows[..]
            && self.grid.iter().map(|row| &row[..]).eq(theirs.grid.iter().map(|row| &row[..]))
    }
}

type OurList = ours::List<Ours, 5>;

/// The types that an input picks from.
pub fn schemas() -> [Schema; 4] {
    [
        Schema::of::<Bare>(),
        Schema::of::<Vec<Fixed>>(),
        Schema::of::<Ours>(),
        Schema::of::<OurList>(),
    ]
    .map(|schema| schema.expect("the type can be traced"))
}

/// The property of the target `ssz_peer`.
pub fn check(input: &[u8]) {
    let [choice, bytes @ ..] = input else { return };
    match choice % 4 {
        0 => _ = agree::<Bare, Bare>(bytes, PartialEq::eq),
        1 => _ = agree::<Vec<Fixed>, Vec<Fixed>>(bytes, PartialEq::eq),
        2 => same_root::<Ours, Theirs>(bytes, PartialEq::eq),
        _ => same_root::<OurList, VariableList<Theirs, U5>>(bytes, |a, b| a[..] == b[..]),
    }
}

fn agree<A, B>(bytes: &[u8], is_same: fn(&A, &B) -> bool) -> Option<(A, B)>
where
    A: Serialize + DeserializeOwned,
    B: Encode + Decode + Debug,
{
    match (ends_well(bytes, || ours::from_bytes::<A>(bytes)), B::from_ssz_bytes(bytes)) {
        (Ok(our), Ok(their)) => {
            assert!(is_same(&our, &their), "the value is not {their:?}");
            assert_eq!(
                ours::to_bytes(&our).expect("what is read is written"),
                their.as_ssz_bytes()
            );
            Some((our, their))
        }
        (Ok(_), Err(error)) => panic!("only the peer refuses the bytes: {error:?}"),
        (Err(error), Ok(their)) => panic!("only the peer reads {their:?}: {error}"),
        (Err(_), Err(_)) => None,
    }
}

fn same_root<A, B>(bytes: &[u8], is_same: fn(&A, &B) -> bool)
where
    A: Serialize + DeserializeOwned,
    B: Encode + Decode + TreeHash + Debug,
{
    let both = agree(bytes, is_same);
    let expected = both.as_ref().map(|(_, their)| their.tree_hash_root().0);
    assert_eq!(both.and_then(|(our, _)| ours::hash_tree_root(&our).ok()), expected);
    assert_eq!(ours::view::<A>(bytes).and_then(|view| view.hash_tree_root()).ok(), expected);
}
