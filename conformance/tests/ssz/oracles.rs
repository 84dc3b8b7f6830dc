//! Random values beside ethereum_ssz and tree_hash, and random proofs.

use alloy_primitives::{Address, B256, FixedBytes, U256};
use polywire::ssz as ours;
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::Index;
use serde::{Deserialize, Serialize};
use ssz::{Decode, Encode};
use ssz_derive::{Decode, Encode};
use ssz_types::typenum::{U3, U9, U20, U300, U1024};
use std::collections::BTreeMap;
use tree_hash::TreeHash;
use tree_hash_derive::TreeHash;

#[derive(Serialize, Deserialize, Encode, Decode, Clone, Debug, PartialEq)]
#[ssz(enum_behaviour = "union")]
enum Either {
    Number(u32),
    Run(Vec<u16>),
    Pair(Inner),
}

#[derive(Serialize, Deserialize, Encode, Decode, Clone, Debug, PartialEq)]
struct Inner {
    flag: bool,
    bytes: Vec<u8>,
}

/// Without wrappers, so that one struct has both libraries' derives.
#[derive(Serialize, Deserialize, Encode, Decode, Clone, Debug, PartialEq)]
struct Plain {
    small: u8,
    inner: Inner,
    wide: u128,
    nested: Vec<Vec<u64>>,
    maybe: Option<u16>,
    hash: B256,
    choices: Vec<Either>,
    amount: U256,
    pair: (u16, Vec<bool>),
    array: [u8; 4],
}

fn inner() -> impl Strategy<Value = Inner> {
    (any::<bool>(), vec(any::<u8>(), 0..5)).prop_map(|(flag, bytes)| Inner { flag, bytes })
}

prop_compose! {
    fn plain()(
        (small, wide, maybe, hash, amount, array) in any::<(u8, u128, Option<u16>, [u8; 32], [u8; 32], [u8; 4])>(),
        inner in inner(),
        nested in vec(vec(any::<u64>(), 0..3), 0..4),
        choices in vec(prop_oneof![
            any::<u32>().prop_map(Either::Number), vec(any::<u16>(), 0..3).prop_map(Either::Run), inner().prop_map(Either::Pair)
        ], 0..4),
        pair in (any::<u16>(), vec(any::<bool>(), 0..4)),
    ) -> Plain {
        Plain { small, inner, wide, nested, maybe, hash: hash.into(), choices, amount: U256::from_le_bytes(amount), pair, array }
    }
}

macro_rules! wrapped {
    ($row:ident, $whole:ident, $derives:meta, $numbers:ty, $bytes:ty, $bits:ty, $flags:ty, $rows:ty, $three:ty) => {
        #[$derives]
        #[derive(Clone, Debug)]
        struct $row {
            key: FixedBytes<48>,
            owner: Address,
            amount: U256,
            live: bool,
            count: u32,
        }

        #[$derives]
        #[derive(Debug)]
        struct $whole {
            slot: u64,
            numbers: $numbers,
            bytes: $bytes,
            bits: $bits,
            flags: $flags,
            rows: $rows,
            three: $three,
        }
    };
}

wrapped!(
    Row, Wrapped, derive(Serialize, Deserialize), ours::List<u16, 20>, ours::ByteList<1024>, ours::BitList<300>,
    ours::BitVector<9>, ours::List<Row, 300>, ours::Vector<ours::List<u64, 9>, 3>
);
wrapped!(
    PeerRow, PeerWrapped, derive(Encode, Decode, TreeHash), ssz_types::VariableList<u16, U20>, ssz_types::VariableList<u8, U1024>,
    ssz_types::BitList<U300>, ssz_types::BitVector<U9>, ssz_types::VariableList<PeerRow, U300>,
    ssz_types::FixedVector<ssz_types::VariableList<u64, U9>, U3>
);

fn row() -> impl Strategy<Value = Row> {
    any::<([u8; 48], [u8; 20], [u8; 32], bool, u32)>().prop_map(
        |(key, owner, amount, live, count)| Row {
            key: key.into(),
            owner: owner.into(),
            amount: U256::from_le_bytes(amount),
            live,
            count,
        },
    )
}

prop_compose! {
    fn wrapped()(
        (slot, flags) in any::<(u64, [bool; 9])>(),
        numbers in vec(any::<u16>(), 0..=20),
        bytes in vec(any::<u8>(), 0..100),
        bits in vec(any::<bool>(), 0..=300),
        rows in prop_oneof![9 => vec(row(), 0..6), 1 => vec(row(), 60..140)],
        three in vec(vec(any::<u64>(), 0..=9), 3),
    ) -> Wrapped {
        Wrapped {
            slot,
            numbers: numbers.try_into().unwrap(),
            bytes: bytes.try_into().unwrap(),
            bits: bits.try_into().unwrap(),
            flags: flags.try_into().unwrap(),
            rows: rows.try_into().unwrap(),
            three: ours::Vector::from_fn(|index| three[index].clone().try_into().unwrap()),
        }
    }
}

/// Changes, removes or adds one byte. Small values are likely, as they make plausible offsets.
fn alter(mut bytes: Vec<u8>, (at, byte, how): (Index, u8, u8)) -> Vec<u8> {
    let at = at.index(bytes.len());
    match how {
        0 => bytes[at] = byte,
        1 => bytes[at] = bytes[at].wrapping_add(byte % 9).wrapping_sub(4),
        2 => drop(bytes.remove(at)),
        3 => bytes.truncate(at),
        _ => bytes.insert(at, byte % 3),
    }
    bytes
}

fn change() -> impl Strategy<Value = (Index, u8, u8)> {
    (any::<Index>(), any::<u8>(), 0..5_u8)
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn plain_types_have_the_bytes_of_ethereum_ssz(value in plain(), map in btree_map(any::<u16>(), vec(any::<u8>(), 0..3), 0..4)) {
        let bytes = value.as_ssz_bytes();
        prop_assert_eq!(&ours::to_bytes(&value).unwrap(), &bytes);
        prop_assert_eq!(&ours::to_bytes_as::<Plain>(&value).unwrap(), &bytes);
        prop_assert_eq!(ours::from_bytes::<Plain>(&bytes).unwrap(), value);
        prop_assert_eq!(ours::to_bytes(&map).unwrap(), map.as_ssz_bytes());
        prop_assert_eq!(ours::from_bytes::<BTreeMap<u16, Vec<u8>>>(&map.as_ssz_bytes()).unwrap(), map);
    }

    #[test]
    fn altered_bytes_are_refused_or_canonical(value in plain(), changes in vec(change(), 20)) {
        for change in changes {
            let bytes = alter(value.as_ssz_bytes(), change);
            let read = ours::from_bytes::<Plain>(&bytes);
            prop_assert_eq!(read.as_ref().ok().cloned(), Plain::from_ssz_bytes(&bytes).ok());
            match read {
                Ok(read) => prop_assert_eq!(ours::to_bytes(&read).unwrap(), bytes),
                Err(error) => prop_assert!(error.offset().is_some_and(|offset| offset <= bytes.len())),
            }
        }
    }

    #[test]
    fn wrappers_have_the_bytes_and_roots_of_the_peers(value in wrapped(), change in change()) {
        let bytes = ours::to_bytes(&value).unwrap();
        let peer = PeerWrapped::from_ssz_bytes(&bytes).unwrap();
        prop_assert_eq!(peer.bits.iter().collect::<Vec<_>>(), value.bits.iter().collect::<Vec<_>>());
        prop_assert_eq!(peer.flags.iter().collect::<Vec<_>>(), value.flags.iter().collect::<Vec<_>>());
        prop_assert!(peer.rows.iter().map(|row| (row.amount, row.owner)).eq(value.rows.iter().map(|row| (row.amount, row.owner))));
        prop_assert_eq!(ours::hash_tree_root(&value).unwrap(), peer.tree_hash_root().0);

        let bytes = alter(bytes, change);
        let root = ours::view::<Wrapped>(&bytes).and_then(|view| view.hash_tree_root()).ok();
        prop_assert_eq!(root, PeerWrapped::from_ssz_bytes(&bytes).ok().map(|peer| peer.tree_hash_root().0));
        prop_assert_eq!(root.map(|_| bytes.clone()), ours::from_bytes::<Wrapped>(&bytes).ok().map(|read| ours::to_bytes(&read).unwrap()));
    }

    #[test]
    fn a_proof_verifies_until_any_bit_changes(value in wrapped(), (path, item, node, bit) in any::<(Index, Index, Index, u8)>()) {
        let mut paths = vec![
            "slot".to_owned(),
            "rows.__len__".to_owned(),
            "bits".to_owned(),
            format!("numbers[{}]", item.index(20)),
            format!("bytes[{}]", item.index(1024)),
            format!("bits[{}]", item.index(300)),
            format!("flags[{}]", item.index(9)),
            format!("rows[{}]", item.index(300)),
            format!("three[{}][{}]", item.index(3), item.index(9)),
        ];
        if !value.rows.is_empty() {
            paths.extend(["key[40]", "amount", "count"].map(|field| format!("rows[{}].{field}", item.index(value.rows.len()))));
        }
        let root = PeerWrapped::from_ssz_bytes(&ours::to_bytes(&value).unwrap()).unwrap().tree_hash_root().0;
        let path = path.get(&paths);
        let proof = ours::prove(&value, path).unwrap();
        prop_assert_eq!(proof.index(), &ours::generalized_index::<Wrapped>(path).unwrap());
        proof.verify(&root).unwrap();
        ours::prove_many(&value, &[path.as_str(), "three[0].__len__"]).unwrap().verify(&root).unwrap();

        for changed in [0, 1, 2 + node.index(proof.branch().len())] {
            let mut nodes = [&[root, proof.leaf()], proof.branch()].concat();
            nodes[changed][usize::from(bit / 8)] ^= 1 << (bit % 8);
            let (index, branch) = (proof.index().clone(), nodes[2..].to_vec());
            prop_assert!(ours::Proof::new(index.clone(), nodes[1], branch.clone()).verify(&nodes[0]).is_err());
            prop_assert!(ours::Multiproof::new(vec![index], vec![nodes[1]], branch).verify(&nodes[0]).is_err());
        }
    }
}
