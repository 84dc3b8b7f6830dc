//! Proofs that polywire makes must verify, and no forged one may.

use crate::checks::is_plain;
use arbitrary::{Result, Unstructured};
use polywire::Value;
use polywire::ssz::{GeneralizedIndex, Multiproof, Options, Proof, View};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// Each of `paths` may be a path, a generalized index, or neither.
pub fn prover(options: &Options, view: &View<'_>, paths: &[&str]) {
    let root = view.hash_tree_root().expect("valid bytes have a root");
    for path in paths {
        let part = view.get(path).inspect_err(is_plain);
        let Ok(proof) = view.prove(path).inspect_err(is_plain) else { continue };
        proof.verify(&root).expect("a proof verifies");
        assert_eq!(options.generalized_index::<Value>(path).ok().as_ref(), Some(proof.index()));
        if let Ok(part) = part {
            part.decode::<Value>().expect("a part of a valid value is valid");
        }
    }
    let indices: Vec<GeneralizedIndex> = paths.iter().filter_map(|it| it.parse().ok()).collect();
    for proof in [view.prove_many(paths), view.prove_indices(&indices)].into_iter().flatten() {
        proof.verify(&root).expect("a multiproof verifies");
    }
}

/// A tree that is hashed here, by generalized index. No two of its nodes are equal.
static TREE: LazyLock<Vec<[u8; 32]>> = LazyLock::new(|| {
    let mut nodes: Vec<[u8; 32]> = (0..64).map(|index| [index; 32]).collect();
    for index in (1..32).rev() {
        nodes[index] = Sha256::digest(nodes[2 * index..][..2].as_flattened()).into();
    }
    nodes
});

/// Makes the proof of some indices by the specification, and perhaps swaps other nodes in.
pub fn verifier(input: &mut Unstructured<'_>) -> Result<()> {
    let count = input.choose_index(6)?;
    let indices: Vec<usize> =
        (0..count).map(|_| input.int_in_range(1..=63)).collect::<Result<_>>()?;
    let above = |&index: &usize| (1..=index.ilog2()).map(move |level| index >> level);
    let ancestors: BTreeSet<usize> = indices.iter().flat_map(above).collect();
    let on_paths: BTreeSet<usize> = ancestors.iter().chain(&indices).copied().collect();
    let siblings = on_paths.iter().rev().filter(|&&index| index > 1).map(|index| index ^ 1);
    let honest = [indices.clone(), siblings.filter(|index| !on_paths.contains(index)).collect()];

    let mut given = honest.clone();
    for _ in 0..input.choose_index(4)? {
        let (nodes, other) = (&mut given[input.choose_index(2)?], input.choose_index(64)?);
        match (input.choose_index(nodes.len() + 1)?, input.arbitrary()?) {
            (at, true) if at < nodes.len() => nodes[at] = other,
            (at, false) if at < nodes.len() => _ = nodes.remove(at),
            _ => nodes.push(other),
        }
    }
    let is_valid = given == honest && count > 0 && on_paths.len() == ancestors.len() + count;

    let [leaves, helpers] = given.map(|nodes| nodes.iter().map(|&at| TREE[at]).collect::<Vec<_>>());
    let index = |&index: &usize| GeneralizedIndex::try_from(index as u64).expect("it is not 0");
    if let ([only], &[leaf]) = (&indices[..], &leaves[..]) {
        let verdict = Proof::new(index(only), leaf, helpers.clone()).verify(&TREE[1]);
        assert_eq!(verdict.is_ok(), is_valid, "{verdict:?} for {only}");
    }
    let proof = Multiproof::new(indices.iter().map(index).collect(), leaves, helpers);
    assert_eq!(proof.verify(&TREE[1]).is_ok(), is_valid, "for {proof:?}");
    Ok(())
}
