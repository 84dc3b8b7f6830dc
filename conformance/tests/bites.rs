//! A check that cannot fail proves nothing, so every vector is altered here, and must then fail.

use polywire_conformance::suite;
use polywire_conformance::vectors::{self, Case};
use polywire_conformance::verdict::Pass;
use serde_json::Value as Json;
use std::sync::LazyLock;

/// Gives `alter` a copy of each case that passes, and requires each one that it changes to fail.
#[track_caller]
fn each_fails(alter: fn(&mut Case, Pass) -> bool) -> usize {
    static PASSING: LazyLock<Vec<(&Case, Pass)>> = LazyLock::new(|| {
        let cases = vectors::built_in().iter().flatten();
        cases.filter_map(|case| Some((case, suite::check(case).ok()?))).collect()
    });
    let mut outcomes = Vec::new();
    for &(case, pass) in &*PASSING {
        let mut altered = case.clone();
        if alter(&mut altered, pass) {
            outcomes.push((case.id(), suite::check(&altered).is_ok()));
        }
    }
    let unnoticed: Vec<_> =
        outcomes.iter().filter(|(_, passes)| *passes).map(|(id, _)| id).collect();
    assert!(unnoticed.is_empty(), "these still pass: {unnoticed:#?}");
    outcomes.len()
}

/// Changes the last leaf that is not a label.
fn alter(value: &mut Json) {
    let is_label = |key: &str| matches!(key, "$id" | "$type");
    match value {
        Json::Bool(flag) => *flag = !*flag,
        Json::Number(number) => *number = u8::from(number.as_f64() != Some(1.0)).into(),
        Json::String(text) => {
            let last = text.pop();
            text.push(if last == Some('1') { '2' } else { '1' });
        }
        Json::Array(items) if !items.is_empty() => alter(items.last_mut().unwrap()),
        Json::Object(fields) if fields.keys().any(|key| !is_label(key)) => {
            alter(fields.iter_mut().rfind(|(key, _)| !is_label(key)).unwrap().1);
        }
        _ => *value = Json::from(1),
    }
}

#[test]
fn a_vector_with_an_altered_value_fails() {
    let count = each_fails(|case, pass| {
        // Where Icepack's writer lost a part of `value`, the bytes hold `read_back`.
        case.extra.get_mut("read_back").into_iter().for_each(alter);
        pass == Pass::Value && case.value.as_mut().map(alter).is_some()
    });
    assert!(count > 0);
}

#[test]
fn a_vector_with_half_its_bytes_fails() {
    let count = each_fails(|case, _| {
        let len = case.bytes.len();
        case.bytes.resize(if len == 0 { 1 } else { len / 2 }, 1);
        // A reader may leave bytes unread that a writer other than ours has added.
        case.value.is_some() && !case.extra.contains_key("canonical")
    });
    assert!(count > 0);
}

#[test]
fn a_valid_vector_that_is_called_invalid_fails() {
    let count = each_fails(|case, _| {
        case.invalid = Some("no reason".into());
        // Without its value this case is read as a Rust enum, which rightly refuses the number.
        case.value.take().is_some() && case.id() != "icepack/boxed/enum_undeclared_value"
    });
    assert!(count > 0);
}

#[test]
#[cfg(feature = "ssz")]
fn a_vector_with_an_altered_root_or_proof_fails() {
    assert!(each_fails(|case, _| case.extra.get_mut("root").map(alter).is_some()) > 100);
    assert!(each_fails(|case, _| case.extra.get_mut("proofs").map(alter).is_some()) > 0);
    assert!(each_fails(|case, _| case.extra.get_mut("multiproofs").map(alter).is_some()) > 0);
}
