//! `polywire root`, `prove` and `verify`: SSZ's Merkle trees.

use super::{about, tree_input};
use crate::args::{LimitArgs, Prove, Root, TreeArgs, Verify};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::json::{self, Json, path::trimmed};
use crate::output::STDOUT;
use crate::text::{self, to_hex};
use crate::types::Type;
use crate::{codec, input, progress};
use polywire::Value;
use polywire::ssz::{GeneralizedIndex, Multiproof, Proof, View};
use rayon::{ThreadPool, ThreadPoolBuilder};
use serde::Serialize;
use std::collections::HashSet;
use std::path::Path;

/// The keys of a single proof, and those of a multiproof.
const SINGLE: [&str; 3] = ["index", "leaf", "branch"];
const MULTI: [&str; 3] = ["indices", "leaves", "helpers"];

#[derive(Serialize)]
struct Printed {
    root: String,
    #[serde(flatten)]
    proof: Shortest,
}

/// A proof of one leaf is a single proof.
#[derive(Serialize)]
#[serde(untagged)]
enum Shortest {
    Single(Proof),
    Multi(Multiproof),
}

impl Shortest {
    fn of(proof: Multiproof) -> Self {
        match (proof.indices(), proof.leaves()) {
            ([index], &[leaf]) => {
                Shortest::Single(Proof::new(index.clone(), leaf, proof.helpers().to_vec()))
            }
            _ => Shortest::Multi(proof),
        }
    }
}

/// Lends a view of a valid file. What fails after that is the fault of the path or the index.
fn with_view<T>(
    file: &Path,
    args: &TreeArgs,
    limits: &LimitArgs,
    work: impl FnOnce(View<'_>) -> polywire::Result<T>,
) -> Result<T> {
    let ty = Type::require(&args.ty, Some(Format::Ssz), limits)?;
    about(file, || {
        let options = ty.ssz(limits).strict(!args.no_strict);
        let bytes = tree_input::read(file, args, &options, &ty, limits)?;
        let view = codec::view(&bytes, &options, &ty)?;
        progress::stage("hashing");
        let _alone = start_threads();
        work(view).map_err(Failure::usage)
    })
}

/// rayon would panic where it cannot start its threads. Then this gives a pool of just this one.
fn start_threads() -> Option<ThreadPool> {
    ThreadPoolBuilder::new().build_global().err()?;
    ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().ok()
}

pub fn root(args: &Root, limits: &LimitArgs) -> Result<()> {
    let path = trimmed(args.path.as_deref().unwrap_or_default());
    let root = with_view(&args.file, &args.tree, limits, |view| view.get(path)?.hash_tree_root())?;
    STDOUT.print(format_args!("{}\n", to_hex(root)))
}

pub fn prove(args: &Prove, limits: &LimitArgs) -> Result<()> {
    let paths: Vec<&str> = args.path.iter().map(|path| trimmed(path)).collect();
    let (proof, root) = with_view(&args.file, &args.tree, limits, |view| {
        let proof = match paths.is_empty() {
            true => view.prove_indices(&args.index)?,
            false => view.prove_many(&paths)?,
        };
        // The proof has the hash of all that is off its paths, so the file is not hashed again.
        proof.root().map(|root| (proof, to_hex(root)))
    })?;
    let printed = Printed { root, proof: Shortest::of(proof) };
    json::print(&args.output, &printed, false)
}

pub fn verify(args: &Verify, limits: &LimitArgs) -> Result<()> {
    let wanted = wanted_indices(args, limits)?;
    let proof = about(&args.file, || {
        let text = input::text(&args.file, limits.max_input)?;
        let proof = read_proof(&json::parse(&text, limits.nesting())?.root())?;
        if let Some(wanted) = wanted.filter(|wanted| wanted != proof.indices()) {
            let found = proof.indices();
            return Err(Failure::data(format_args!(
                "the proof is for the indices {found:?}, and `--path` means {wanted:?}"
            )));
        }
        match Shortest::of(proof.clone()) {
            Shortest::Single(proof) => proof.verify(&args.root)?,
            Shortest::Multi(proof) => proof.verify(&args.root)?,
        }
        Ok(proof)
    })?;
    let line = |(index, leaf)| format!("valid: {} is at index {index}\n", to_hex(leaf));
    STDOUT.print(proof.indices().iter().zip(proof.leaves()).map(line).collect::<String>())
}

/// The indices of the paths that the proof must be about, if any are given.
fn wanted_indices(args: &Verify, limits: &LimitArgs) -> Result<Option<Vec<GeneralizedIndex>>> {
    if args.path.is_empty() {
        return match Type::load(&args.ty, Some(Format::Ssz), limits)? {
            Some(_) => Err(Failure::usage("a type says nothing about a proof without `--path`")),
            None => Ok(None),
        };
    }
    let options = Type::require(&args.ty, Some(Format::Ssz), limits)?.ssz(limits);
    let index = |path: &String| options.generalized_index::<Value>(trimmed(path));
    let mut indices: Vec<GeneralizedIndex> =
        args.path.iter().map(index).collect::<Result<_, _>>().map_err(Failure::usage)?;
    // Paths into one chunk have one leaf.
    let mut seen = HashSet::new();
    indices.retain(|index| seen.insert(index.clone()));
    Ok(Some(indices))
}

fn read_proof(json: &Json<'_>) -> Result<Multiproof> {
    let [indices, leaves, helpers] = if json.get(MULTI[0]).is_some() { MULTI } else { SINGLE };
    let index = |text: &str| text.parse::<GeneralizedIndex>().map_err(|error| error.to_string());
    Ok(Multiproof::new(
        member(json, indices, index)?,
        member(json, leaves, text::chunk)?,
        member(json, helpers, text::chunk)?,
    ))
}

/// The items of the array at `key`, or the one value there.
fn member<T>(
    json: &Json<'_>,
    key: &str,
    read: impl Fn(&str) -> Result<T, String>,
) -> Result<Vec<T>> {
    let item = |item: Json<'_>| read(item.as_text().ok_or_else(|| item.is_not("a string"))?);
    let items: Result<Vec<T>, String> = match json.get(key) {
        Some(Json::Array(items)) => items.map(item).collect(),
        Some(only) => item(only).map(|only| vec![only]),
        None => return Err(Failure::data(format_args!("the proof has no `{key}`"))),
    };
    items.map_err(|message| Failure::data(message).within(key))
}
