//! Turns a case into requests for an adapter, and judges the answers. `docs/guide/conformance.md`
//! describes the messages.

use crate::adapter::Adapter;
use crate::outcome::{Exchange, Fault, Outcome};
use crate::text::clipped;
use polywire_conformance::rules::OPEN;
use polywire_conformance::suite::Suite;
use polywire_conformance::vectors::Case;
use polywire_conformance::verdict::{Failure, unequal};
use serde_json::{Map, Value as Json, json};

/// Keys of a case that say how to read it, and so travel with each request.
const SETTINGS: [&str; 4] = ["dialect", "modules", "level", "preserve_references"];

/// One request, and what its answer must hold.
struct Step<'a> {
    op: &'static str,
    input: Json,
    expected: Expected<'a>,
}

enum Expected<'a> {
    /// An `error`, and not this key.
    Refusal(&'static str),
    /// `valid` as false, or an `error`.
    BadProof,
    Value(&'a Json),
    Bytes(Vec<u8>),
    /// These keys, with these values.
    Keys(Json),
}

impl Expected<'_> {
    /// An answer that would pass.
    fn example(&self, case: &Case) -> Json {
        match self {
            Expected::Refusal(_) => json!({"error": case.invalid}),
            Expected::BadProof => json!({"valid": false}),
            Expected::Value(value) => json!({"value": value}),
            Expected::Bytes(bytes) => json!({"bytes": hex::encode(bytes)}),
            Expected::Keys(keys) => keys.clone(),
        }
    }
}

/// Checks the adapter against one case.
pub fn check(adapter: &mut Adapter, case: &Case) -> Outcome {
    match converse(adapter, case) {
        Ok(outcome) => outcome,
        Err(fault) if !fault.is_error && case.tags.iter().any(|tag| tag == OPEN) => {
            Outcome::Differs(fault)
        }
        Err(fault) => Outcome::Failed(fault),
    }
}

fn converse(adapter: &mut Adapter, case: &Case) -> Result<Outcome, Fault> {
    let suite = Suite::of(case).map_err(Fault::error)?;
    if !adapter.supports(&case.format) {
        return Ok(Outcome::Unsupported(format!("the adapter has no {}", case.format)));
    }
    let settings = case.extra.iter().filter(|(key, _)| SETTINGS.contains(&key.as_str()));
    let settings: Json = settings.map(|(key, value)| (key.as_str(), value.clone())).collect();
    let tree = suite.type_tree(case).map_err(Fault::error)?;
    let (mut passed, mut unsupported) = (false, Vec::new());
    for Step { op, input, expected } in steps(suite, case).map_err(Fault::error)? {
        let mut request = input.clone();
        request["op"] = json!(op);
        request["case"] = json!(case.id());
        request["format"] = json!(case.format);
        request["type"] = json!(case.ty);
        request["types"] = json!(&*case.types);
        request["tree"] = json!(tree);
        request["settings"] = settings.clone();
        let failed = |fault: Fault, answer| {
            fault.at(Exchange::new(case, op, input, expected.example(case), answer))
        };
        let answer = match adapter.ask(request) {
            Ok(answer) => answer,
            Err(why) => return Err(failed(Fault::error(why), None)),
        };
        if let Some(why) = answer.get("unsupported") {
            unsupported.push(format!("{op}: {}", words(why)));
        } else if let Err(fault) = judge(suite, case, &expected, &answer) {
            return Err(failed(fault, Some(answer)));
        } else {
            passed = true;
        }
    }
    unsupported.dedup();
    Ok(match (passed, unsupported.is_empty()) {
        (_, true) => Outcome::Passed,
        (true, false) => Outcome::Partial(unsupported.join("; ")),
        (false, false) => Outcome::Unsupported(unsupported.join("; ")),
    })
}

fn steps<'a>(suite: &Suite, case: &'a Case) -> Result<Vec<Step<'a>>, Failure> {
    let step = |op, input, expected| Step { op, input, expected };
    let bytes = |bytes: &[u8]| json!({"bytes": hex::encode(bytes)});
    let Some(value) = &case.value else {
        let (op, expected) = match (case.altered, &case.invalid) {
            (false, _) => ("decode", Expected::Refusal("value")),
            (true, Some(_)) => ("rewrite", Expected::Refusal("bytes")),
            (true, None) => ("rewrite", Expected::Bytes(case.bytes.clone())),
        };
        return Ok(vec![step(op, bytes(&case.bytes), expected)]);
    };
    let mut steps = Vec::new();
    for file in [Some(case.bytes.clone()), case.hex("bytes_rev2")?].into_iter().flatten() {
        steps.push(step("decode", bytes(&file), Expected::Value(value)));
        // A writer of a graph format may order its tables as it likes.
        steps.push(match suite.notation {
            Some(_) => step("encode", json!({"value": value}), Expected::Bytes(canonical(case)?)),
            None => step("rewrite", bytes(&file), Expected::Bytes(file)),
        });
    }
    let root = case.text("root")?;
    if let Some(root) = root {
        steps.push(step("root", json!({"value": value}), Expected::Keys(json!({"root": root}))));
    }
    let prove = |gindices: &Json, leaves: &Json, helpers: &Json| {
        let proof = json!({"leaves": leaves, "helpers": helpers});
        step("prove", json!({"value": value, "gindices": gindices}), Expected::Keys(proof))
    };
    let verify = |proof: [&Json; 3], valid: bool| {
        let [gindices, leaves, helpers] = proof;
        let input =
            json!({"root": root, "gindices": gindices, "leaves": leaves, "helpers": helpers});
        let expected =
            if valid { Expected::Keys(json!({"valid": true})) } else { Expected::BadProof };
        step("verify", input, expected)
    };
    for proof in list(case, "proofs")? {
        let (gindices, leaves) = (json!([proof["gindex"]]), json!([proof["leaf"]]));
        steps.push(prove(&gindices, &leaves, &proof["branch"]));
        steps.push(verify([&gindices, &leaves, &proof["branch"]], true));
    }
    let parts = |proof: &'a Json| ["gindices", "leaves", "helpers"].map(|key| &proof[key]);
    for [gindices, leaves, helpers] in list(case, "multiproofs")?.iter().map(parts) {
        steps.push(prove(gindices, leaves, helpers));
        steps.push(verify([gindices, leaves, helpers], true));
    }
    steps.extend(list(case, "bad_proofs")?.iter().map(|proof| verify(parts(proof), false)));
    Ok(steps)
}

/// What a writer must give for the case's value.
fn canonical(case: &Case) -> Result<Vec<u8>, Failure> {
    Ok(case.hex("canonical")?.unwrap_or_else(|| case.bytes.clone()))
}

fn list<'a>(case: &'a Case, key: &str) -> Result<&'a [Json], Failure> {
    match case.extra.get(key) {
        None => Ok(&[]),
        Some(Json::Array(items)) => Ok(items),
        Some(_) => Err(format!("unknown shape: `{key}` is not a list").into()),
    }
}

fn judge(
    suite: &Suite,
    case: &Case,
    expected: &Expected<'_>,
    answer: &Map<String, Json>,
) -> Result<(), Fault> {
    let key = |key: &str| {
        answer.get(key).ok_or_else(|| Fault::error(format!("the answer has no `{key}`")))
    };
    if let Some(why) = answer.get("crash") {
        return Err(Fault::error(format!("crashed: {}", words(why))));
    }
    match (expected, answer.get("error")) {
        (Expected::Refusal(_) | Expected::BadProof, Some(_)) => Ok(()),
        (_, Some(error)) => Err(Fault::wrong(format!("refused: {}", words(error)))),
        (Expected::Refusal(acceptance), None) => {
            key(acceptance)?;
            let why = case.invalid.as_deref().unwrap_or("invalid");
            Err(Fault::wrong(format!("accepted, though {why}")))
        }
        (Expected::BadProof, None) => match key("valid")?.as_bool() {
            Some(false) => Ok(()),
            Some(true) => Err(Fault::wrong("accepted a bad proof")),
            None => Err(Fault::error("`valid` is not true or false")),
        },
        (Expected::Value(value), None) => {
            let read = key("value")?;
            // Lutra spells a float as a number or as its bits, and hex has two cases.
            let respelled = || {
                let written = suite.notation.as_ref().map(|parsed| (parsed.encode)(case, read));
                written.is_some_and(|written| written.is_ok() && written == canonical(case))
            };
            let read_back = || case.extra.get("read_back").is_some_and(|other| alike(other, read));
            if alike(value, read) || read_back() || respelled() {
                return Ok(());
            }
            Err(Fault::wrong(unequal(&format_args!("{value}"), &format_args!("{read}"))))
        }
        (Expected::Bytes(bytes), None) => {
            let written = key("bytes")?.as_str().and_then(|text| hex::decode(text).ok());
            let written = written.ok_or_else(|| Fault::error("`bytes` is not hex"))?;
            suite.same_bytes(case, bytes, &written).map_err(Fault::wrong)
        }
        (Expected::Keys(keys), None) => {
            keys.as_object().into_iter().flatten().try_for_each(|(name, value)| {
                let found = key(name)?;
                if value.to_string().eq_ignore_ascii_case(&found.to_string()) {
                    return Ok(());
                }
                let failure = unequal(&format_args!("{value}"), &format_args!("{found}"));
                Err(Fault::wrong(failure.during(name)))
            })
        }
    }
}

/// Equality of JSON values in which `1.0` is `1`, since many languages cannot tell them apart.
fn alike(a: &Json, b: &Json) -> bool {
    match (a, b) {
        (Json::Number(a), Json::Number(b)) if a.is_f64() || b.is_f64() => {
            a.as_f64().map(f64::to_bits) == b.as_f64().map(f64::to_bits)
        }
        (Json::Array(a), Json::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| alike(a, b))
        }
        (Json::Object(a), Json::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| alike(a, b)))
        }
        _ => a == b,
    }
}

fn words(reason: &Json) -> String {
    clipped(&reason.as_str().map_or_else(|| reason.to_string(), str::to_owned), 1000)
}
