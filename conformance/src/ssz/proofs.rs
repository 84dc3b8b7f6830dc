//! Checks the proofs that a case lists, good and bad.

use crate::vectors::Case;
use crate::verdict::{Failure, same_value};
use polywire::Value;
use polywire::ssz::{GeneralizedIndex, Multiproof, Options, Proof, View};
use serde::Deserialize;
use serde_json::Value as Json;
use std::collections::HashMap;

#[derive(Deserialize)]
struct Single {
    path: Vec<Json>,
    gindex: String,
    leaf: String,
    branch: Vec<String>,
}

#[derive(Deserialize)]
struct Multi {
    gindices: Vec<String>,
    leaves: Vec<String>,
    helpers: Vec<String>,
    invalid: Option<String>,
}

impl Multi {
    /// `None` if an index is refused.
    fn proof(&self) -> Result<Option<Multiproof>, Failure> {
        let indices: Option<Vec<GeneralizedIndex>> =
            self.gindices.iter().map(|index| index.parse().ok()).collect();
        let (leaves, helpers) = (chunks(&self.leaves)?, chunks(&self.helpers)?);
        Ok(indices.map(|indices| Multiproof::new(indices, leaves, helpers)))
    }
}

fn chunk(text: &str) -> Result<[u8; 32], Failure> {
    Ok(hex::FromHex::from_hex(text)?)
}

fn chunks(texts: &[String]) -> Result<Vec<[u8; 32]>, Failure> {
    texts.iter().map(|text| chunk(text)).collect()
}

fn listed<'a, T: Deserialize<'a>>(case: &'a Case, key: &str) -> Result<Vec<T>, Failure> {
    Ok(case.extra.get(key).map(Vec::deserialize).transpose()?.unwrap_or_default())
}

pub(super) fn check(case: &Case, options: &Options, view: &View<'_>) -> Result<(), Failure> {
    let root = view.hash_tree_root()?;
    let mut paths: HashMap<String, String> = HashMap::new();
    for single in listed::<Single>(case, "proofs")? {
        let steps: Vec<String> = single
            .path
            .iter()
            .map(|step| step.as_str().map_or(step.to_string(), str::to_owned))
            .collect();
        let path = steps.join(".");
        let expected =
            Proof::new(single.gindex.parse()?, chunk(&single.leaf)?, chunks(&single.branch)?);
        same_value(expected.index(), &options.generalized_index::<Value>(&path)?)
            .map_err(|failure| failure.during(&path))?;
        same_value(&expected, &view.prove(&path)?).map_err(|failure| failure.during(&path))?;
        expected.verify(&root)?;
        paths.insert(single.gindex, path);
    }
    for multi in listed::<Multi>(case, "multiproofs")? {
        let expected = multi.proof()?.ok_or("a multiproof has an index that does not parse")?;
        expected.verify(&root)?;
        same_value(&expected, &view.prove_indices(expected.indices())?)?;
        if let Some(paths) =
            multi.gindices.iter().map(|index| paths.get(index)).collect::<Option<Vec<&String>>>()
        {
            same_value(&expected, &view.prove_many(&paths)?)?;
        }
    }
    for bad in listed::<Multi>(case, "bad_proofs")? {
        let Some(proof) = bad.proof()? else { continue };
        let alone = match (proof.indices(), proof.leaves()) {
            ([index], &[leaf]) => {
                Proof::new(index.clone(), leaf, proof.helpers().to_vec()).verify(&root).is_ok()
            }
            _ => false,
        };
        if alone || proof.verify(&root).is_ok() {
            return Err(format!("a bad proof verifies: {}", bad.invalid.unwrap_or_default()).into());
        }
    }
    Ok(())
}
