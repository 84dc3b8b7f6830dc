//! Generated cases of SSZ. The bytes come from `encode`, and roots and proofs from polywire.

mod encode;
mod proofs;
mod types;

use super::typed::{Notation, Spelling, Typed};
use super::types::{ENDLESS, Type};
use super::{pick, some_of};
use encode::Encoder;
use fastrand::Rng;
use polywire::Value;
use polywire::ssz::{Options, parse_schema, print_schema};
use polywire_conformance::rules;
use polywire_conformance::verdict::Failure;
use serde_json::{Value as Json, json};

pub(super) const NOTATION: Notation = Notation {
    format: "ssz",
    random: |rng| Some(types::random(rng)),
    simplest: || {
        let uint = Type::new("uint", 8, []);
        vec![uint.clone(), Type::new("list", 1, [uint])]
    },
    spell: |types| {
        let root = types::spell(&types.root);
        parse_schema("", &root)?;
        Ok(Spelling { definitions: String::new(), root })
    },
    extract,
    defines,
    aims: || ["valid", "proofs"].into_iter().chain(rules::under("ssz").map(|it| it.0)).collect(),
    cases,
};

fn defines(line: &str) -> Option<&str> {
    let name = line.split_once('=')?.0.trim();
    name.chars().all(|c| c.is_alphanumeric() || c == '_').then_some(name)
}

/// Printing the type works out the constants, which a type tree cannot have.
fn extract(text: &str, root: &str) -> Result<Spelling, Failure> {
    let definitions = print_schema(&parse_schema(text, root)?)?;
    let root = definitions.lines().last().and_then(defines).unwrap_or(root).to_owned();
    Ok(Spelling { definitions, root })
}

fn cases(sample: &Typed, aim: &str, most: usize, rng: &mut Rng) -> Result<Vec<Json>, Failure> {
    let (types, data, own) = (&sample.parsed.types, &sample.data, &sample.parsed.case);
    let mut encoder = Encoder::new(types, aim, None);
    let bytes = encoder.encode(data);
    let case = |ty: &Type, text: &str, bytes: &[u8]| {
        let mut case = json!({"type": text});
        if !matches!(aim, "valid" | "proofs") {
            case["rule"] = json!(aim);
        }
        if let tags @ [_, ..] = &tags(ty)[..] {
            case["tags"] = json!(tags);
        }
        case["bytes"] = json!(hex::encode(bytes));
        case
    };

    if aim == "valid" || aim.starts_with("proof") {
        let options = Options::new().schema(parse_schema(&own.types, &own.ty)?);
        let view = options.view::<Value>(&bytes)?;
        let mut valid = case(&types.root, &own.ty, &bytes);
        valid["value"] = serde_json::to_value(view.to_json()?)?;
        valid["root"] = json!(hex::encode(view.hash_tree_root()?));
        return match aim {
            "valid" => Ok(vec![valid]),
            _ => proofs::cases(valid, &view, sample, aim, most, rng),
        };
    }
    let illegal = illegal(&types.root, &bytes, aim, rng).into_iter().map(|(ty, bytes, why)| {
        let mut case = case(&ty, &types::spell(&ty), &bytes);
        case["invalid"] = json!(format!("illegal type: {why}"));
        case
    });
    let mut all = some_of(illegal.collect(), most, rng);
    for place in some_of((0..encoder.places()).collect(), most, rng) {
        let mut encoder = Encoder::new(types, aim, Some(place));
        let mut case = case(&types.root, &own.ty, &encoder.encode(data));
        case["invalid"] = json!(encoder.fault());
        all.push(case);
    }
    Ok(all)
}

fn tags(ty: &Type) -> Vec<&'static str> {
    let nodes = ty.nodes();
    let is_large = |ty: &&Type| matches!(&*ty.kind, "list" | "bit_list") && ty.size > 1 << 53;
    let tags = [
        ("plain_union", nodes.iter().any(|ty| ty.kind == "union")),
        ("large_limit", nodes.iter().any(is_large)),
    ];
    tags.into_iter().filter_map(|(tag, applies)| applies.then_some(tag)).collect()
}

/// Types around `inner` that break `rule`, each with the bytes that it would have if it were legal.
fn illegal(
    inner: &Type,
    bytes: &[u8],
    rule: &str,
    rng: &mut Rng,
) -> Vec<(Type, Vec<u8>, &'static str)> {
    let around = |kind, size| Type::new(kind, size, [inner.clone()]);
    let placed = |mut ty: Type, first: u64| {
        ty.parts.iter_mut().for_each(|part| part.place += first);
        ty
    };
    let selected = |selector: u8| [&[selector], bytes].concat();
    let offset: &[u8] = if encode::fixed_size(inner).is_some() { &[] } else { &[4, 0, 0, 0] };
    let none = || Type::new("none", ENDLESS, []);
    match rule {
        "type_empty" => vec![
            (around("vector", 0), Vec::new(), "a vector of length 0"),
            (Type::new("bit_vector", 0, []), Vec::new(), "a bit vector of length 0"),
            (Type::new("container", ENDLESS, []), Vec::new(), "no fields"),
        ],
        "type_active_fields" => {
            let wide = placed(around("progressive_container", ENDLESS), 256);
            let ends_in_0 = around("progressive_container", 2);
            let bytes = [offset, bytes].concat();
            vec![(wide, bytes.clone(), "257 positions"), (ends_in_0, bytes, "the last entry is 0")]
        }
        "type_none" => vec![
            (Type::new("union", ENDLESS, [inner.clone(), none()]), selected(0), "None is second"),
            (Type::new("union", ENDLESS, [none()]), vec![0], "None is alone"),
        ],
        "type_selector" => {
            let selector = *pick(rng, &[0, 128, 255]);
            let ty = placed(around("compatible_union", ENDLESS), selector.into());
            vec![(ty, selected(selector), "a selector is outside 1 to 127")]
        }
        "type_incompatible" => {
            let options = [inner.clone(), around("vector", 2)];
            let ty = placed(Type::new("compatible_union", ENDLESS, options), 1);
            vec![(ty, selected(1), "the options differ in shape")]
        }
        _ => Vec::new(),
    }
}
