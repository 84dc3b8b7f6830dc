//! Writes the first inputs of each target to `FOLDER/TARGET/`: the golden vectors, and samples of
//! the targets' own types. The runs with large inputs have theirs in `FOLDER/TARGET_large/`.

use arbitrary::Unstructured;
use polywire::{Format, Schema, Shared, Value, astbin, icepack, lutra, onegui, ssz};
use polywire_assert::shape::Shape;
use polywire_conformance::astbin::coconut;
use polywire_conformance::icepack::{declared, mapping};
use polywire_conformance::vectors::{Case, cases};
use polywire_fuzz::bytes::{Reader, SAVED, readers};
use polywire_fuzz::types::{Dynamic, Graph, Vertex};
use polywire_fuzz::{Fuzzed, TARGETS, cli_json, notations, ssz_peer, stream};
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};
use std::path::PathBuf;
use std::{env, fs, io};

/// The lengths that `fuzz/limits` lets an input have, in an ordinary run and in a large one.
const MAX_LEN: usize = 8192;
const LARGE_LEN: usize = 1 << 20;

macro_rules! schemas {
    ($($ty:ty),* $(,)?) => {
        vec![$(Schema::of::<$ty>().expect("the type can be traced")),*]
    };
}

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::args_os().nth(1).ok_or(io::Error::other("usage: seeds FOLDER"))?);
    let write = |run: &str, seeds: &[Vec<u8>], most: usize| {
        let folder = root.join(run);
        fs::create_dir_all(&folder)?;
        let mut fitting = seeds.iter().filter(|seed| seed.len() <= most).enumerate();
        fitting
            .try_for_each(|(number, seed)| fs::write(folder.join(format!("seed-{number}")), seed))
    };
    for (target, _) in TARGETS {
        let seeds = seeds(target);
        write(target, &seeds, MAX_LEN)?;
        let large = match target {
            "ssz_bytes" => large::<ssz::Options>(),
            "lutra_bytes" => large::<lutra::Options>(),
            "icepack_bytes" => large::<icepack::Options>(),
            "onegui_bytes" => large::<onegui::Options>(),
            "astbin_bytes" => large::<astbin::Options>(),
            _ => continue,
        };
        write(&format!("{target}_large"), &[large, seeds].concat(), LARGE_LEN)?;
    }
    Ok(())
}

fn seeds(target: &str) -> Vec<Vec<u8>> {
    match target {
        "ssz_bytes" => files::<ssz::Options>(&|it| ssz::parse_schema(&it.types, &it.ty).ok()),
        "lutra_bytes" => files::<lutra::Options>(&|it| lutra::parse_schema(&it.types, &it.ty).ok()),
        "icepack_bytes" => files::<icepack::Options>(&best::<icepack::Options>(&csharp_types())),
        "astbin_bytes" => files::<astbin::Options>(&best::<astbin::Options>(&coconut_types())),
        "onegui_bytes" => files::<onegui::Options>(&|_| None),
        "ssz_peer" => (0..)
            .zip(ssz_peer::schemas())
            .flat_map(|(choice, schema)| {
                samples::<ssz::Options>(&schema).map(move |file| [&[choice], &file[..]].concat())
            })
            .collect(),
        "notations" => texts(),
        "cli_json" => {
            let rng = &mut fastrand::Rng::with_seed(1);
            cli_json::seeds(&mut || polywire_assert::random::noise(rng))
        }
        "stream" => stream::seeds(),
        _ => (0..200).map(noise).collect(),
    }
}

/// Bytes that look random, and are the same in each run.
fn noise(seed: u8) -> Vec<u8> {
    (0..8).flat_map(|block| Sha256::digest([seed, block])).collect()
}

/// Files that hold arbitrary values of `schema`.
fn samples<F: Format>(schema: &Schema) -> impl Iterator<Item = Vec<u8>> + use<F> {
    let (shape, options) = (Shape::of(schema), F::default().schema(schema.clone()));
    let values = (0..16).filter_map(move |n| shape.value(&mut Unstructured::new(&noise(n))).ok());
    values.filter_map(move |value| options.to_bytes(&value).ok())
}

/// Long lists, dynamic and packed, in files just below the limit. Mutation alone seldom gets there,
/// since a longer input is kept only if it reaches new code.
fn large<F: Fuzzed>() -> Vec<Vec<u8>> {
    let long = |(choice, reader): (u8, Reader<F>)| {
        let schema = (reader.schema)();
        let (shape, options) = (Shape::of(&schema), F::default().schema(schema));
        let values = (0..16).filter_map(|n| shape.value(&mut Unstructured::new(&noise(n))).ok());
        let items: Vec<Value> = values
            .flat_map(|it| if let Value::Seq(items) = it { items } else { vec![it] })
            .collect();
        let file = |count| {
            let list = Value::Seq(items.iter().cycle().take(count).cloned().collect());
            options.to_bytes(&list).expect("a list of such items is written")
        };
        [vec![choice, 1], file(1000 * (LARGE_LEN * 15 / 16) / file(1000).len())].concat()
    };
    (1..=2).zip(readers::<F>()).map(long).collect()
}

/// Saved schemas with a file each: of other versions of a type, and of the type as a dynamic root.
fn foreign<F: Format>(schema: &Schema) -> impl Iterator<Item = Vec<u8>> + use<F> {
    let own = Shape::of(schema);
    (0..24).filter_map(move |seed| {
        let noise = noise(seed);
        let input = &mut Unstructured::new(&noise);
        let (shape, schema) = if seed < 4 {
            (own.clone(), Schema::of::<Value>().ok()?)
        } else {
            own.evolved(input).ok().and_then(|it| Some((it.clone(), it.schema()?)))?
        };
        let saved = postcard::to_stdvec(&schema).ok()?;
        Some(
            [saved, F::default().schema(schema).to_bytes(&shape.value(input).ok()?).ok()?].concat(),
        )
    })
}

/// Each vector, under its own schema and with each Rust type that reads it, and samples.
fn files<F: Fuzzed>(schema_of: &dyn Fn(&Case) -> Option<Schema>) -> Vec<Vec<u8>> {
    let (reading, writing) = F::for_reading(1);
    let mut files: Vec<Vec<u8>> = by_construction(&writing);
    let mut seeds = Vec::new();
    for case in cases(F::NAME) {
        if let Some(saved) = schema_of(case).and_then(|it| postcard::to_stdvec(&it).ok()) {
            seeds.push([&[SAVED, 1], &saved[..], &case.bytes].concat());
        }
        let modules = case.extra.get("modules").and_then(Json::as_object).into_iter().flatten();
        let chunks = modules.filter_map(|(_, chunk)| hex::decode(chunk.as_str()?).ok());
        files.push(chunks.flatten().chain(case.bytes.iter().copied()).collect());
        files.extend(case.hex("bytes_rev2").ok().flatten());
    }
    for (choice, reader) in (1..).zip(readers::<F>()) {
        let is_read =
            |file: &&Vec<u8>| choice == 1 || (reader.read)(&reading, &writing, file).is_ok();
        let all = files.iter().filter(is_read).cloned().chain(samples::<F>(&(reader.schema)()));
        seeds.extend(all.map(|file| [&[choice, 1], &file[..]].concat()));
        let header = [SAVED, (choice - 1) << 4 | 1];
        seeds.extend(foreign::<F>(&(reader.schema)()).map(|rest| [&header, &rest[..]].concat()));
    }
    seeds
}

/// What no arbitrary value is: one that fits serde's tags, and graphs with shared objects.
fn by_construction<F: Format>(options: &F) -> Vec<Vec<u8>> {
    let events = json!([{"kind": "Stop"}, {"kind": "Move", "dx": -1, "tone": "High"},
        {"kind": "Say", "what": [1, 2]}, {"kind": "Say", "what": "hi"}]);
    let dynamic = json!({"events": events, "open": {"id": 1, "more": 2}, "any": [null, 0.5]});
    let dynamic: Dynamic = serde_json::from_value(dynamic).expect("the sample is of the type");
    let mut files = vec![options.to_bytes(&dynamic)];

    let graph = Graph((0..3).map(|id| Shared::new(Vertex { id, ..Vertex::default() })).collect());
    for (from, to) in [(0, 1), (0, 2), (1, 2), (2, 0)] {
        graph.0[from].edges.borrow_mut().push(graph.0[to].clone());
        files.push(options.to_bytes(&graph));
        graph.0[to].link.replace(Shared::downgrade(&graph.0[from]));
    }
    files.into_iter().flatten().collect()
}

/// Picks the schema that reads the most of a case. Their types are given only in prose.
fn best<F: Format>(schemas: &[Schema]) -> impl Fn(&Case) -> Option<Schema> {
    |case| {
        let size = |schema: &Schema| {
            let value: Value = F::default().schema(schema.clone()).from_bytes(&case.bytes).ok()?;
            Some(format!("{value:?}").replace("None", "").len())
        };
        let sized = schemas.iter().filter_map(|schema| Some((size(schema)?, schema)));
        sized.max_by_key(|(size, _)| *size).map(|(_, schema)| schema.clone())
    }
}

fn csharp_types() -> Vec<Schema> {
    use declared::*;
    schemas! {
        Scalars, Texts, Kinds, Mixed, Leaf, Puppy, Home, Hand, Maybe, KeyValuePair, Stamp, Twin,
        Sprite, Branch, Haunted, Bottom, Sizes, Heir, Color, Node, Parent, Vec<Cell>, Vec<Suit>,
        Vec<Option<Boxed>>, Vec<Option<Animal>>, Vec<Option<u8>>, Vec<char>, [u8; 9],
        (i32, String, f64), Option<Option<String>>, Vec<mapping::Shape>, mapping::Forest,
        mapping::Options, mapping::Forms, mapping::Wides, Vec<mapping::Sparse>,
    }
}

fn coconut_types() -> Vec<Schema> {
    use coconut::*;
    schemas! { Let, All, Pair, List, Vec<Item>, Program, Expr }
}

/// The notation, the JSON and the paths of each vector.
fn texts() -> Vec<Vec<u8>> {
    let made_up = |choice| (0..=255).map(move |seed| [vec![choice], noise(seed)].concat());
    let mut seeds: Vec<Vec<u8>> =
        made_up(notations::SHAPE).chain(made_up(notations::PROOF).take(20)).collect();
    for case in cases("lutra") {
        seeds.push([&[notations::LUTRA], [&*case.types, &case.ty].join("\0").as_bytes()].concat());
    }
    for case in cases("ssz") {
        let json = case.value.as_ref().unwrap_or(&Json::Null);
        let proofs = case.extra.get("proofs").and_then(Json::as_array).into_iter().flatten();
        let line = |proof: &Json| {
            let path = proof["path"].to_string().replace(['[', ']', '"'], "").replace(',', ".");
            format!("{path}\n{}", proof["gindex"].as_str().unwrap_or_default())
        };
        for paths in proofs.map(line).chain(["[0]\n__len__\n2".to_owned()]) {
            let parts = [&*case.types, &case.ty, &json.to_string(), &paths].join("\0");
            seeds.push([&[notations::SSZ], parts.as_bytes()].concat());
        }
    }
    seeds
}
