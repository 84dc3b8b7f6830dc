//! Proofs that travel: through serde, joined, and for paths that share a chunk.

use polywire::ssz::{self, List, Multiproof, Proof, Tree};
use serde_json::json;
use sha2::{Digest, Sha256};

types! {
    struct State { slot: u64, balances: List<u64, 16> }
    struct Header { slot: u64, parent_root: [u8; 32], state_root: [u8; 32] }
    struct Whole { slot: u64, parent_root: [u8; 32], state: State }
}

fn state() -> State {
    State { slot: 9, balances: [31, 32, 33, 34, 35].try_into().unwrap() }
}

fn hex(byte: &str) -> String {
    format!("0x{}", byte.repeat(32))
}

#[test]
fn a_proof_has_the_json_of_the_command_line() {
    let proof = Proof::new("2".parse().unwrap(), [0x11; 32], vec![[0xab; 32]]);
    let single = json!({"index": "2", "leaf": hex("11"), "branch": [hex("ab")]});
    assert_eq!(serde_json::to_value(&proof).unwrap(), single);
    assert_eq!(serde_json::from_value::<Proof>(single.clone()).unwrap(), proof);

    let many = Multiproof::new(vec!["2".parse().unwrap()], vec![[0x11; 32]], vec![[0xab; 32]]);
    let mut multi = json!({"indices": ["2"], "leaves": [hex("11")], "helpers": [hex("ab")]});
    assert_eq!(serde_json::to_value(&many).unwrap(), multi);
    multi["root"] = hex("00").into();
    for json in [multi, single] {
        assert_eq!(serde_json::from_value::<Multiproof>(json).unwrap(), many);
    }

    let root: [u8; 32] = Sha256::digest([[0x11; 32], [0xab; 32]].as_flattened()).into();
    assert_eq!([proof.root().unwrap(), many.root().unwrap()], [root; 2]);
}

#[test]
fn a_malformed_proof_is_not_read() {
    for (index, leaf, why) in [("0", "11", "0 is no"), ("2x", "11", "decimal"), ("2", "1", "32")] {
        let json = json!({"index": index, "leaf": hex(leaf), "branch": []});
        let error = serde_json::from_value::<Proof>(json).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}

#[test]
fn proofs_pass_through_a_binary_format() {
    let proof = ssz::prove(&state(), "balances[4]").unwrap();
    let many = ssz::prove_many(&state(), &["slot", "balances[4]"]).unwrap();
    let both = (proof, many);
    assert_eq!(
        ssz::from_bytes::<(Proof, Multiproof)>(&ssz::to_bytes(&both).unwrap()).unwrap(),
        both
    );
}

#[test]
fn two_proofs_join_into_that_of_the_nested_value() {
    let state_root = ssz::hash_tree_root(&state()).unwrap();
    let header = Header { slot: 9, parent_root: [7; 32], state_root };
    let whole = Whole { slot: 9, parent_root: [7; 32], state: state() };
    let inner = ssz::prove(&state(), "balances[4]").unwrap();
    let joined = inner.join(&ssz::prove(&header, "state_root").unwrap()).unwrap();
    assert_eq!(joined, ssz::prove(&whole, "state.balances[4]").unwrap());
    joined.verify(&ssz::hash_tree_root(&header).unwrap()).unwrap();

    let error = inner.join(&ssz::prove(&header, "parent_root").unwrap()).unwrap_err();
    assert!(error.message().contains("leaf of the outer"), "{error}");
}

#[test]
fn paths_that_share_a_chunk_share_a_leaf() {
    let paths = ["balances[1]", "slot", "balances[0]", "balances[4]", "slot"];
    let expected = ssz::prove_many(&state(), &["balances[0]", "slot", "balances[4]"]).unwrap();
    assert_eq!(ssz::prove_many(&state(), &paths).unwrap(), expected);
    assert_eq!(Tree::new(&state()).unwrap().prove_many(&paths).unwrap(), expected);
    assert_eq!(expected.leaves()[0][..16], [31, 32].map(u64::to_le_bytes).concat());
}

#[test]
fn an_index_past_the_length_proves_a_zero() {
    let proof = ssz::prove_many(&state(), &["balances[12]", "balances.__len__"]).unwrap();
    proof.verify(&ssz::hash_tree_root(&state()).unwrap()).unwrap();
    assert_eq!((proof.leaves()[0], proof.leaves()[1][0]), ([0; 32], 5));
}

/// `polywire prove` prints the root too, and takes it from the proof.
#[test]
fn a_proof_with_its_root_hashes_the_value_once() {
    let (options, state) = (crate::counting(), crate::state(2000));
    let root = options.hash_tree_root(&state).unwrap();
    let once = crate::HASHES.take();
    let proof = options.prove_many(&state, &["validators[7].balance", "slot"]).unwrap();
    assert!((once * 9 / 10..once * 11 / 10).contains(&crate::HASHES.take()));
    assert_eq!(proof.root().unwrap(), root);
}
