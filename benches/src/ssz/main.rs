//! SSZ beside ethereum_ssz and libssz, and its roots beside tree_hash and libssz-merkle.
//!
//! The real block and state are read from the folder that `POLYWIRE_EXTERNAL` names.

#[path = "../../../examples/ethereum/mod.rs"]
mod ethereum;
mod peers;
mod workloads;

use libssz::{SszDecode, SszEncode};
use libssz_merkle::{HashTreeRoot, Sha2Hasher};
use peers::{lib, sigp};
use polywire_benches::{Entry, Harness, Random, Table};
use serde::Serialize;
use serde::de::DeserializeOwned;
use ssz::{Decode, Encode};
use std::hint::black_box;
use std::path::PathBuf;
use tree_hash::TreeHash;

const BLOCK: &str = "mainnet_deneb_block_slot_11378687.ssz";
const STATE: &str = "sepolia_phase0_genesis_state.ssz";

type Validators = polywire::ssz::List<ethereum::Validator, { 1 << 40 }>;
type SigpValidators = sigp::List<sigp::Validator, { 1 << 40 }>;
type LibValidators = lib::List<lib::Validator, { 1 << 40 }>;

fn main() {
    let harness = Harness::start();
    let random = &mut Random::new(1);
    let validators: Vec<_> =
        (0..harness.scaled(100_000)).map(|_| workloads::validator(random)).collect();

    let mut table = harness.table("SSZ");
    same_type(&mut table, "a, 100,000 validators", &validators);
    same_type(
        &mut table,
        "b, a million u64",
        &(0..harness.scaled(1_000_000)).map(|_| random.bits()).collect::<Vec<u64>>(),
    );
    same_type(&mut table, "c, a block", &workloads::block(random));
    same_type(&mut table, "d, one header", &workloads::header(random));
    table.print();

    let mut table = harness.table("SSZ, other workloads");
    same_type(
        &mut table,
        "1,000 validators",
        &(0..1000).map(|_| workloads::validator(random)).collect::<Vec<_>>(),
    );
    same_type(
        &mut table,
        "65,536 hashes",
        &(0..65_536).map(|_| workloads::array(random)).collect::<Vec<[u8; 32]>>(),
    );
    same_type(
        &mut table,
        "10,000 small records",
        &(0..10_000).map(|_| workloads::record(random)).collect::<Vec<_>>(),
    );
    same_type(&mut table, "one nested struct", &workloads::vote(random));
    own_types::<Validators, SigpValidators, LibValidators>(
        &mut table,
        "a `List` of 100,000 validators",
        &validators.as_ssz_bytes(),
    );
    let (block, state) = (real(BLOCK), real(STATE));
    if let Some(bytes) = &block {
        own_types::<ethereum::DenebBlock, sigp::DenebBlock, lib::DenebBlock>(
            &mut table,
            "Deneb block",
            bytes,
        );
    }
    if let Some(bytes) = &state {
        own_types::<ethereum::Phase0State, sigp::Phase0State, lib::Phase0State>(
            &mut table,
            "Sepolia state",
            bytes,
        );
    }
    table.print();

    let mut table = harness.table("SSZ roots");
    roots::<Validators, SigpValidators, LibValidators>(
        &mut table,
        "100,000 validators",
        &validators.as_ssz_bytes(),
    );
    if let Some(bytes) = &block {
        roots::<ethereum::DenebBlock, sigp::DenebBlock, lib::DenebBlock>(
            &mut table,
            "Deneb block",
            bytes,
        );
    }
    if let Some(bytes) = &state {
        roots::<ethereum::Phase0State, sigp::Phase0State, lib::Phase0State>(
            &mut table,
            "Sepolia state",
            bytes,
        );
    }
    table.print();
}

fn real(file: &str) -> Option<Vec<u8>> {
    let default = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared/external");
    let folder = std::env::var_os("POLYWIRE_EXTERNAL").map_or_else(default, PathBuf::from);
    std::fs::read(folder.join("ethereum").join(file))
        .inspect_err(|error| eprintln!("skipped {file}: {error}"))
        .ok()
}

fn same_type<T>(table: &mut Table<'_>, name: &str, value: &T)
where
    T: Serialize + DeserializeOwned + Encode + Decode + SszEncode + SszDecode + PartialEq,
{
    let bytes = value.as_ssz_bytes();
    assert!(polywire::ssz::from_bytes::<T>(&bytes).unwrap() == *value, "{name}");
    rows(table, name, &bytes, (value, value, value));
}

fn decoded<P: DeserializeOwned, E: Decode, L: SszDecode>(bytes: &[u8]) -> (P, E, L) {
    (
        polywire::ssz::from_bytes(bytes).unwrap(),
        E::from_ssz_bytes(bytes).unwrap(),
        L::from_ssz_bytes(bytes).unwrap(),
    )
}

fn own_types<P: Serialize + DeserializeOwned, E: Encode + Decode, L: SszEncode + SszDecode>(
    table: &mut Table<'_>,
    name: &str,
    bytes: &[u8],
) {
    let (ours, sigp, lib) = decoded::<P, E, L>(bytes);
    rows(table, name, bytes, (&ours, &sigp, &lib));
}

fn rows<P: Serialize + DeserializeOwned, E: Encode + Decode, L: SszEncode + SszDecode>(
    table: &mut Table<'_>,
    name: &str,
    bytes: &[u8],
    (ours, sigp, lib): (&P, &E, &L),
) {
    for written in [polywire::ssz::to_bytes(ours).unwrap(), sigp.as_ssz_bytes(), lib.to_ssz()] {
        assert!(written == bytes, "{name}: the libraries' bytes differ");
    }
    table.row(
        &format!("{name}: encode"),
        [
            Entry::new("polywire", || polywire::ssz::to_bytes(black_box(ours)).unwrap()),
            Entry::new("ethereum_ssz", || black_box(sigp).as_ssz_bytes()),
            Entry::new("libssz", || black_box(lib).to_ssz()),
        ],
    );
    table.row(
        &format!("{name}: decode"),
        [
            Entry::new("polywire", || polywire::ssz::from_bytes::<P>(black_box(bytes)).unwrap()),
            Entry::new("ethereum_ssz", || E::from_ssz_bytes(black_box(bytes)).unwrap()),
            Entry::new("libssz", || L::from_ssz_bytes(black_box(bytes)).unwrap()),
        ],
    );
}

fn roots<P: Serialize + DeserializeOwned, E: Decode + TreeHash, L: SszDecode + HashTreeRoot>(
    table: &mut Table<'_>,
    name: &str,
    bytes: &[u8],
) {
    let (ours, sigp, lib) = decoded::<P, E, L>(bytes);
    let root = polywire::ssz::hash_tree_root(&ours).unwrap();
    assert_eq!([sigp.tree_hash_root().0, lib.hash_tree_root(&Sha2Hasher)], [root; 2], "{name}");
    table.row(
        &format!("{name}: root"),
        [
            Entry::new("polywire", || polywire::ssz::hash_tree_root(black_box(&ours)).unwrap()),
            Entry::new("tree_hash", || black_box(&sigp).tree_hash_root()),
            Entry::new("libssz-merkle", || black_box(&lib).hash_tree_root(&Sha2Hasher)),
        ],
    );
}
