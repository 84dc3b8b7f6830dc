//! `generate`: seeded cases as files, and against an implementation that has a fault.

use crate::protocol::this_program;
use crate::{Folder, Run, own_vectors, run, tests};
use polywire_conformance::suite::SUITES;
use polywire_conformance::vectors::{self, Case, Source};
use polywire_conformance::{rules, suite};
use serde_json::json;
use std::collections::BTreeSet;
use std::time::Instant;

tests! {
    generated_files_pass_and_break_every_rule,
    a_seed_gives_the_same_cases_whatever_else_is_made,
    a_schema_file_gives_cases_of_its_types,
    a_bad_schema_is_refused,
    a_disagreement_is_shrunk_and_written,
    a_type_of_a_schema_is_shrunk_to_the_part_at_fault,
    a_run_ends_at_its_time,
}

/// Runs `generate --out`, and reads what it wrote.
fn generate(arguments: &[&str]) -> (Run, Vec<Case>) {
    let folder = Folder::with(&own_vectors());
    let out = folder.path("out");
    let run = run(&[&["generate", "--out", &out], arguments].concat());
    let entries = vectors::from_folder(out.as_ref()).into_iter();
    let written = entries.filter(|_| std::fs::exists(&out).unwrap()).map(Result::unwrap).collect();
    (run, written)
}

fn with_schema(name: &str, text: &str, arguments: &[&str]) -> (Run, Vec<Case>) {
    let folder = Folder::with(&own_vectors());
    generate(&[&["--schema", &folder.write(name, text)], arguments].concat())
}

fn generated_files_pass_and_break_every_rule() {
    let (run, cases) = generate(&["--count", "40"]);
    run.gives(0, &["polywire: ok"]);
    for case in &cases {
        assert_eq!(case.source, Source::Polywire);
        assert!(case.invalid.is_none() || case.rule.is_some(), "{}", case.id());
    }
    for format in SUITES.iter().map(|suite| suite.name) {
        let own = || cases.iter().filter(|case| case.format == format);
        let broken: BTreeSet<&str> = own().filter_map(|case| case.rule.as_deref()).collect();
        let all = rules::under(format).map(|(rule, _)| rule);
        let expected: BTreeSet<&str> = match format {
            "ssz" | "lutra" => all.filter(|&rule| rule != "work").collect(),
            _ => ["altered"].into(),
        };
        assert_eq!(broken, expected, "{format}");

        // A valid case must fail once it is called invalid, or the run above showed nothing.
        let mut valid = own().find(|case| case.rule.is_none()).unwrap().clone();
        (valid.value, valid.invalid) = (None, Some("no reason".into()));
        assert!(suite::check(&valid).is_err(), "{}", valid.id());
    }
    for key in ["root", "proofs", "multiproofs", "bad_proofs"] {
        assert!(cases.iter().any(|case| case.extra.contains_key(key)), "{key}");
    }
}

fn a_seed_gives_the_same_cases_whatever_else_is_made() {
    let made = |arguments: &[&str]| -> Vec<_> {
        let ssz = generate(arguments).1.into_iter().filter(|case| case.format == "ssz");
        ssz.map(|case| (case.ty, case.bytes)).collect()
    };
    let first = made(&["--seed", "7", "--count", "2", "--format", "ssz"]);
    assert!(!first.is_empty() && made(&["--seed", "7", "--count", "3"]).starts_with(&first));
    assert_ne!(made(&["--seed", "8", "--count", "2", "--format", "ssz"]), first);
}

fn a_schema_file_gives_cases_of_its_types() {
    let text = "N = 2 * 2\nVote = Container {seen: BitList[N], ids: ProgressiveList[Uint16, N]}\n";
    let (run, cases) = with_schema("types.txt", text, &["--count", "5"]);
    run.gives(0, &[]);
    assert!(cases.iter().all(|case| case.ty == "Vote" && case.types.contains("BitList[4]")));
    assert!(cases.iter().any(|case| case.rule.as_deref() == Some("limit")));

    if cfg!(feature = "lutra") {
        let text = "type Tree: enum {fork: {Tree, Tree}, leaf: Bool}\ntype Other: Text\n";
        let (run, cases) = with_schema("types.lt", text, &["--count", "5", "--type", "Tree"]);
        run.gives(0, &[]);
        assert!(cases.iter().all(|case| case.format == "lutra" && case.ty == "Tree"));
    }
}

fn a_bad_schema_is_refused() {
    let mut schemas = vec![
        ("empty.txt", "", "defines no type"),
        ("cut.txt", "A = Container {", "cut.txt"),
        ("huge.txt", "A = Vector[Vector[Uint8, 2**15], 2**15]", "too large"),
    ];
    if cfg!(feature = "lutra") {
        schemas.push(("loop.lt", "type Loop: enum {only: Loop}", "no value"));
    }
    for (name, text, why) in schemas {
        let (run, cases) = with_schema(name, text, &[]);
        run.gives(2, &[why]);
        assert!(cases.is_empty());
    }
}

fn a_disagreement_is_shrunk_and_written() {
    let program = this_program();
    let against = |fault| {
        let arguments = ["--json", "--count", "40", "--only", "fixed_size", "--command", &program];
        generate(&[&arguments[..], &["--", "--adapter", fault]].concat())
    };
    let (run, cases) = against("");
    run.gives(0, &[]);
    assert!(cases.is_empty());

    let (run, cases) = against("lenient");
    run.gives(1, &[]);
    let found: Vec<_> = cases.iter().map(|case| (&*case.ty, &case.bytes[..])).collect();
    assert_eq!(found, [("Uint8", &[0, 0][..])]);
    assert_eq!(run.json()["cases"][0]["exchange"]["answer"], json!({"value": "0"}));
}

fn a_type_of_a_schema_is_shrunk_to_the_part_at_fault() {
    let text = "Wide = Container {a: Uint8, b: Uint128, c: Uint64, d: Uint32}";
    let arguments = ["--count", "3", "--command", &this_program(), "--", "--adapter", "big_endian"];
    let (run, cases) = with_schema("types.txt", text, &arguments);
    // One byte reads the same either way round, and so does 0.
    run.gives(1, &["type:  Uint16", r#"input: {"bytes":"0100"}"#]);
    assert_eq!(Vec::from_iter(cases.into_iter().map(|case| case.value)), [Some(json!("1"))]);
}

fn a_run_ends_at_its_time() {
    let start = Instant::now();
    run(&["generate", "--time", "1", "--format", "ssz"]).gives(0, &["polywire: ok"]);
    assert!((1..30).contains(&start.elapsed().as_secs()));
}
