//! Proofs of random parts of a value, and proofs that break one rule each.

use crate::generate::data::Data;
use crate::generate::typed::Typed;
use crate::generate::types::{Form, Type};
use crate::generate::{below, some_of};
use fastrand::Rng;
use indexmap::IndexSet;
use polywire::ssz::{Proof, View};
use polywire_conformance::verdict::Failure;
use serde_json::{Value as Json, json};

type Chunk = [u8; 32];

/// The fewest paths that are drawn. Some lead to one node.
const PATHS: usize = 4;

/// Cases that add the proofs for `aim` to the case `valid`.
pub fn cases(
    mut valid: Json,
    view: &View<'_>,
    sample: &Typed,
    aim: &str,
    most: usize,
    rng: &mut Rng,
) -> Result<Vec<Json>, Failure> {
    let mut proofs: Vec<(Vec<Json>, Proof)> = Vec::new();
    for _ in 0..PATHS.max(most) {
        let path = random_path(&sample.parsed.types.root, &sample.data, rng);
        let step = |step: &Json| step.as_str().map_or_else(|| step.to_string(), str::to_owned);
        let proof = view.prove(&path.iter().map(step).collect::<Vec<_>>().join("."))?;
        // The specifications disagree on a proof of the root itself.
        if !proof.branch().is_empty() && proofs.iter().all(|(_, known)| *known != proof) {
            proofs.push((path, proof));
        }
    }
    if proofs.is_empty() {
        return Ok(Vec::new());
    }
    if aim != "proofs" {
        let with = |bad: Json| {
            let mut case = valid.clone();
            case["bad_proofs"] = json!([bad]);
            case
        };
        let each = proofs.iter().map(|(_, proof)| bad_proofs(view, proof, aim));
        let all: IndexSet<Json> =
            each.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        return Ok(some_of(Vec::from_iter(all), most, rng).into_iter().map(with).collect());
    }

    let single = |(path, proof): &(Vec<Json>, Proof)| {
        let (index, leaf) = (proof.index().to_string(), hex::encode(proof.leaf()));
        json!({"path": path, "gindex": index, "leaf": leaf, "branch": hashes(proof.branch())})
    };
    valid["proofs"] = proofs.iter().map(single).collect();
    // The indices are in no order, and lose their last ones while one lies below another.
    let indices: Vec<_> = proofs.iter().map(|(_, proof)| proof.index().clone()).collect();
    if let Some(proof) =
        (2..=indices.len()).rev().find_map(|n| view.prove_indices(&indices[..n]).ok())
    {
        let indices: Vec<String> = proof.indices().iter().map(ToString::to_string).collect();
        valid["multiproofs"] = json!([spelled(&indices, proof.leaves(), proof.helpers())]);
    }
    Ok(vec![valid])
}

fn hashes(chunks: &[Chunk]) -> Json {
    chunks.iter().map(hex::encode).collect()
}

fn spelled(indices: &[String], leaves: &[Chunk], helpers: &[Chunk]) -> Json {
    json!({"gindices": indices, "leaves": hashes(leaves), "helpers": hashes(helpers)})
}

fn random_path(ty: &Type, data: &Data, rng: &mut Rng) -> Vec<Json> {
    let mixed_in = match ty.form() {
        Form::Basic(_) => return Vec::new(),
        Form::Choice => Some("__selector__"),
        _ if ty.kind == "progressive_container" => Some("__active_fields__"),
        _ => ty.kind.ends_with("list").then_some("__len__"),
    };
    let holds_none = ty.form() == Form::Choice && ty.parts[data.choice].ty.kind == "none";
    let count = if holds_none { 0 } else { data.bytes.len().max(data.parts.len()) };
    if count == 0 || mixed_in.is_some() && rng.u8(..5) == 0 {
        return mixed_in.into_iter().map(Json::from).collect();
    }
    let index = below(rng, count);
    let (step, inner) = match ty.form() {
        Form::Run => return vec![json!(index)],
        Form::Items => (json!(index), ty.item()),
        Form::Choice => (json!(ty.parts[data.choice].place), &ty.parts[data.choice].ty),
        _ => (json!(ty.parts[index].name), &ty.parts[index].ty),
    };
    let rest =
        if rng.u8(..4) == 0 { Vec::new() } else { random_path(inner, &data.parts[index], rng) };
    [vec![step], rest].concat()
}

/// Changes of the good `proof` that break `rule`.
fn bad_proofs(view: &View<'_>, proof: &Proof, rule: &str) -> Result<Vec<Json>, Failure> {
    let (index, leaf, branch) = (proof.index().to_string(), proof.leaf(), proof.branch());
    let bad = |indices: &[&str], leaves: &[Chunk], helpers: &[Chunk], why: &str| {
        let indices: Vec<String> = indices.iter().map(|&index| index.into()).collect();
        let mut bad = spelled(&indices, leaves, helpers);
        bad["invalid"] = json!(why);
        bad
    };
    let flipped = |mut chunk: Chunk| {
        chunk[31] ^= 0x80;
        chunk
    };
    Ok(match rule {
        "proof_root" => {
            let helpers = [&[flipped(branch[0])], &branch[1..]].concat();
            vec![
                bad(&[&index], &[flipped(leaf)], branch, "a bit of the leaf is wrong"),
                bad(&[&index], &[leaf], &helpers, "a bit of a helper is wrong"),
            ]
        }
        "proof_length" => vec![
            bad(&[&index], &[leaf], &branch[..branch.len() - 1], "one helper too few"),
            bad(&[&index], &[leaf], &[branch, &[[0; 32]]].concat(), "one helper too many"),
            bad(&[&index], &[leaf, leaf], branch, "one leaf too many"),
        ],
        "proof_no_index" => vec![
            bad(&[], &[], &[], "there is no index"),
            bad(&["0"], &[view.hash_tree_root()?], &[], "the index is 0"),
        ],
        "proof_repeated_index" => {
            vec![bad(&[&index, &index], &[leaf; 2], branch, "an index twice")]
        }
        _ => {
            let Ok(child @ 4..) = index.parse::<u128>() else { return Ok(Vec::new()) };
            let parent = (child / 2).to_string();
            let node = view.prove_indices(&[parent.parse()?])?.leaves()[0];
            vec![bad(&[&index, &parent], &[leaf, node], branch, "a leaf is next to its parent")]
        }
    })
}
