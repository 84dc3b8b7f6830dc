//! Rules and tags, `list`, and the cases that were split from a released one.

use crate::protocol::{against, this_program};
use crate::{Folder, Run, own_vectors, run, tests};
use polywire_conformance::suite::Suite;
use polywire_conformance::{rules, vectors};
use serde_json::json;

tests! {
    each_built_in_refusal_names_a_known_rule,
    the_tags_of_ssz_follow_from_the_type,
    an_open_case_is_counted_apart_and_fails_only_without_an_answer,
    list_names_the_cases_that_a_run_would_take,
    list_is_still_a_filter_beside_the_options_of_a_run,
    an_error_refuses_a_bad_proof,
    one_expected_bad_proof_hides_no_other,
    a_file_from_before_the_split_still_covers_the_bad_proofs,
    a_limit_is_also_sent_as_text,
}

fn each_built_in_refusal_names_a_known_rule() {
    for case in vectors::built_in().iter().flatten() {
        let is_refusal = case.invalid.is_some() || case.extra.contains_key("bad_proofs");
        let is_known = rules::under(&case.format).any(|(it, _)| case.rule.as_deref() == Some(it));
        assert_eq!((case.rule.is_some(), is_known), (is_refusal, is_refusal), "{}", case.id());
        let is_tag = |tag: &String| rules::under("tags").any(|(known, _)| known == tag);
        assert!(case.tags.iter().all(is_tag), "{}", case.id());
    }
}

fn the_tags_of_ssz_follow_from_the_type() {
    for case in vectors::cases("ssz") {
        let tree = json!(Suite::of(case).unwrap().type_tree(case).unwrap()).to_string();
        let is_tagged = case.tags.iter().any(|tag| tag == "plain_union");
        assert_eq!(is_tagged, tree.contains(r#""kind":"union""#), "{}", case.id());
    }
}

fn an_open_case_is_counted_apart_and_fails_only_without_an_answer() {
    let mut vectors = own_vectors();
    vectors["cases"][2]["tags"] = json!(["open"]);
    let folder = Folder::with(&vectors);
    let run = against(&folder, &["--json"], &["short=accept"]);
    run.gives(0, &[]);
    let tags = &run.json()["tags"];
    assert_eq!([&tags["open"]["differs"], &tags["untagged"]["cases"]], [1, 2]);
    against(&folder, &[], &["short=accept"]).gives(0, &["differs", "\n  open "]);
    against(&folder, &[], &["short=crash"]).gives(1, &["FAIL ssz/own/short"]);

    let list = folder.write(".known", "ssz/own/short\n");
    against(&folder, &["--expected-failures", &list], &["short=accept"]).gives(0, &[]);
    against(&folder, &["--expected-failures", &list, "--skip", "open"], &[]).gives(0, &[]);
}

fn list_names_the_cases_that_a_run_would_take() {
    let chosen = ["--format", "ssz", "--only", "bit_padding", "in_"];
    let expected = "\
ssz/invalid_values/bitvector_padding_in_second_byte
ssz/invalid_values/bitvector_padding_in_container
";
    assert_eq!(run(&[&["list"], &chosen[..]].concat()).text, expected);
    assert_eq!(run(&[&["--json"], &chosen[..]].concat()).json()["total"]["cases"], 2);
    let listed = run(&["list", "--json", "union_none_trailing_in_list"]).json();
    assert_eq!(listed["cases"][0]["rule"], "none_trailing");
    assert_eq!(listed["cases"][0]["tags"], json!(["plain_union"]));
    run(&["list", "--only", "bit_pading"]).gives(2, &["bit_padding"]);
}

fn list_is_still_a_filter_beside_the_options_of_a_run() {
    run(&["list", "--timeout", "5", "--format", "ssz"]).gives(0, &["polywire: ok"]);
    run(&["--format", "ssz", "list"]).gives(0, &["polywire: ok"]);
}

/// Runs the cases of `container_fields` against an adapter that answers `verify` alone.
fn proofs(known: &str, faults: &[&str]) -> Run {
    let folder = Folder::with(&own_vectors());
    let list = folder.write(".known", known);
    let arguments =
        ["container_fields", "--expected-failures", &list, "--command", &this_program()];
    run(&[&arguments[..], &["--", "--adapter"], faults].concat())
}

const WRONG_LEAF: &str = "container_fields_wrong_leaf=verified";
const EXTRA_HELPER: &str = "container_fields_helper_extra=verified";

fn an_error_refuses_a_bad_proof() {
    proofs("", &["container_fields_wrong_leaf=malformed"]).gives(0, &[]);
    proofs("", &["container_fields=malformed"]).gives(1, &["verify: refused"]);
    proofs("", &[WRONG_LEAF]).gives(1, &["accepted a bad proof", "proof_root"]);
}

fn one_expected_bad_proof_hides_no_other() {
    let known = "ssz/proofs/container_fields_wrong_leaf\n";
    proofs(known, &[WRONG_LEAF]).gives(0, &[]);
    let other = ["FAIL ssz/proofs/container_fields_helper_extra"];
    proofs(known, &[WRONG_LEAF, EXTRA_HELPER]).gives(1, &other);
    let both = format!("{known}ssz/proofs/container_fields\n");
    proofs(&both, &[WRONG_LEAF, EXTRA_HELPER, "container_fields=malformed"]).gives(1, &other);
}

fn a_file_from_before_the_split_still_covers_the_bad_proofs() {
    let known = "ssz/proofs/container_fields\n";
    proofs(known, &[WRONG_LEAF, EXTRA_HELPER, "container_fields=verified"]).gives(0, &[]);
    // This adapter once failed the case only by its `error` for a bad proof.
    proofs(known, &["container_fields_wrong_leaf=malformed", "container_fields=verified"])
        .gives(0, &[]);
}

fn a_limit_is_also_sent_as_text() {
    let mut vectors = own_vectors();
    vectors["cases"][2]["type"] = json!("List[Uint16, 9007199254740993]");
    let folder = Folder::with(&vectors);
    let trace = folder.path(".trace");
    against(&folder, &["--trace", &trace], &[]).gives(0, &[]);
    let sent = r#""limit":9007199254740993,"limit_decimal":"9007199254740993""#;
    assert!(std::fs::read_to_string(trace).unwrap().contains(sent));
}
