//! Real blocks and a real state. Roots and indices are the published ones, apart from the root of
//! the signed block and of the whole bootstrap, which remerkleable computed.

use crate::ethereum::*;
use polywire::ssz::{self, Json, Proof};
use polywire_conformance::external;
use serde::Serialize;
use serde::de::DeserializeOwned;

fn bytes_of(file: &str) -> Option<Vec<u8>> {
    Some(std::fs::read(external("ethereum")?.join(format!("{file}.ssz"))).unwrap())
}

fn check<T: Serialize + DeserializeOwned>(file: &str, root: &str) -> Option<T> {
    let bytes = bytes_of(file)?;
    let value: T = ssz::from_bytes(&bytes).unwrap();
    assert!(ssz::Options::new().strict(true).to_bytes(&value).unwrap() == bytes);
    assert_eq!(hex::encode(ssz::hash_tree_root(&value).unwrap()), root);
    assert_eq!(hex::encode(ssz::view::<T>(&bytes).unwrap().hash_tree_root().unwrap()), root);
    assert_eq!(hex::encode(ssz::Tree::<T>::from_bytes(&bytes).unwrap().root()), root);
    Some(value)
}

fn check_block<T: Serialize + DeserializeOwned>(file: &str, root: &str, index: u64) -> Option<T> {
    let block: T = check(file, root)?;
    let proof = ssz::prove(&block, "body.execution_payload.block_hash").unwrap();
    assert_eq!(*proof.index(), index);
    proof.verify(&crate::unhex(root).try_into().unwrap()).unwrap();
    Some(block)
}

#[test]
fn bellatrix_blocks() {
    let root = "810a00400a80cdffc11ffdcf17ac404ac4dba215b95221955a9dfddf163d0b0d";
    check_block::<BellatrixBlock>("mainnet_bellatrix_block_slot_4700013", root, 3228);
    let root = "3ff526f14fba17aceabc2a947774c73ef59e05089237679373aa3e73c9e45493";
    check::<BellatrixSignedBlock>("mainnet_bellatrix_signed_block_slot_4700016", root);
}

#[test]
fn a_capella_block() {
    let root = "0aeac0ffb300f84b75ce88b0e17e4066df665e3104c883446e9045c728793e32";
    check_block::<CapellaBlock>("mainnet_capella_block_slot_6209538", root, 3228);
}

#[test]
fn a_deneb_block_in_bytes_and_in_json() {
    let root = "452eb0df043bab8ec645217e50a04ff6bc18ba9898468643e44a186b97bb94f1";
    let Some(block) = check_block::<DenebBlock>("mainnet_deneb_block_slot_11378687", root, 6444)
    else {
        return;
    };
    assert_eq!((block.slot, block.body.execution_payload.block_number), (11_378_687, 22_162_263));
    let text = serde_json::to_string(&Json(block.clone())).unwrap();
    assert!(text.starts_with(r#"{"slot":"11378687","proposer_index":""#));
    assert!(serde_json::from_str::<Json<DenebBlock>>(&text).unwrap().0 == block);
}

#[test]
fn the_sepolia_state() {
    const FILE: &str = "sepolia_phase0_genesis_state";
    let Some(state) = check::<Phase0State>(
        FILE,
        "fb9afe32150fa39f4b346be2519a67e2a4f5efcd50a1dc192c3f6b3d013d2798",
    ) else {
        return;
    };
    let bytes = bytes_of(FILE).unwrap();
    let view = ssz::view::<Phase0State>(&bytes).unwrap();
    let validators = view.get("validators").unwrap();
    assert_eq!(
        hex::encode(validators.hash_tree_root().unwrap()),
        "d8ea171f3c94aea21ebc42a1ed61052acf3f9209c00e4efbaaddac09ed9b8078"
    );
    assert_eq!(ssz::generalized_index::<Phase0State>("validators").unwrap(), 43);
    assert_eq!(
        validators.get("[1569]").unwrap().decode::<Validator>().unwrap(),
        state.validators[1569]
    );
    crate::fails_with(view.get("validators[1570]"), "no item 1570 among 1570");
}

#[test]
fn the_published_branches_of_a_bootstrap_verify() {
    let root = "08d52845cc957baec9592b944920c5fd37e19095d669a48631d17b34075f0c04";
    let Some(bootstrap) =
        check::<DenebBootstrap>("mainnet_deneb_light_client_bootstrap_slot_10248000", root)
    else {
        return;
    };
    let header = &bootstrap.header;
    assert_eq!(
        hex::encode(ssz::hash_tree_root(&header.beacon).unwrap()),
        "33d75f8506929d950a6d9e43508e92e50a072a39978821900e3a2e261f80ddbf"
    );
    let branch = |branch: &[ssz::ByteVector<32>]| branch.iter().map(|node| node.0).collect();

    let leaf = ssz::hash_tree_root(&bootstrap.current_sync_committee).unwrap();
    let committee =
        Proof::new(54.try_into().unwrap(), leaf, branch(&bootstrap.current_sync_committee_branch));
    committee.verify(&header.beacon.state_root).unwrap();
    committee.verify(&header.beacon.body_root).unwrap_err();

    let index = ssz::generalized_index::<DenebBody>("execution_payload").unwrap();
    assert_eq!(index, 25);
    let leaf = ssz::hash_tree_root(&header.execution).unwrap();
    Proof::new(index, leaf, branch(&header.execution_branch))
        .verify(&header.beacon.body_root)
        .unwrap();
}
