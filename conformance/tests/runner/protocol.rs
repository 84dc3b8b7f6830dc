//! `--command`: judging another implementation, which may be partial, wrong or broken.

use crate::{Folder, Run, own_vectors, run, tests};
use serde_json::json;

tests! {
    a_partial_implementation_passes_and_is_counted_apart,
    an_implementation_that_supports_nothing_fails,
    each_kind_of_wrong_answer_fails_its_case,
    wrong_bytes_are_shown_with_their_field,
    a_broken_adapter_fails_one_case_and_the_run_goes_on,
    a_time_out_fails_one_case_and_the_run_goes_on,
    an_adapter_that_cannot_start_stops_the_run,
    a_known_fault_passes_until_it_is_mended,
    an_adapters_words_stay_text,
}

pub fn this_program() -> String {
    std::env::current_exe().unwrap().to_str().unwrap().to_owned()
}

pub fn against(folder: &Folder, arguments: &[&str], faults: &[&str]) -> Run {
    folder.run(&[arguments, &["--command", &this_program(), "--", "--adapter"], faults].concat())
}

fn with_faults(faults: &[&str]) -> Run {
    against(&Folder::with(&own_vectors()), &["--json"], faults)
}

/// Requires the case `name` to be the only one that fails, and to say `why`.
#[track_caller]
fn only_failure(run: &Run, name: &str, why: &str) {
    run.gives(1, &[]);
    let (total, case) = (&run.json()["total"], run.case(name));
    assert_eq!(
        [&total["cases"], &total["failed"], &case["status"]],
        [&json!(3), &json!(1), &json!("failed")]
    );
    assert!(case["message"].as_str().unwrap().contains(why), "{case}");
}

fn a_partial_implementation_passes_and_is_counted_apart() {
    let run = run(&["--json", "--command", &this_program(), "--", "--adapter"]);
    run.gives(0, &[r#""implementation": "integers""#]);
    let report = run.json();
    let count = |status: &str| report["total"][status].as_u64().unwrap();
    assert!(count("passed") > 0 && count("partial") > 0 && count("unsupported") > 0);
    assert_eq!(count("passed") + count("partial") + count("unsupported"), count("cases"));
}

fn an_implementation_that_supports_nothing_fails() {
    with_faults(&["pair=decline", "number=decline", "short=decline"])
        .gives(1, &["no case is supported"]);
}

fn each_kind_of_wrong_answer_fails_its_case() {
    with_faults(&[]).gives(0, &[]);
    only_failure(&with_faults(&["number=value"]), "number", r#"expected "258", read "9""#);
    only_failure(&with_faults(&["number=root"]), "number", "root");
    only_failure(&with_faults(&["number=refuse"]), "number", "refused");
    only_failure(&with_faults(&["short=accept"]), "short", "accepted, though a byte is missing");
}

fn wrong_bytes_are_shown_with_their_field() {
    let case = with_faults(&["pair=bytes"]).case("pair");
    assert_eq!([&case["offset"], &case["field"]], [&json!(2), &json!("count")]);
}

fn a_broken_adapter_fails_one_case_and_the_run_goes_on() {
    only_failure(&with_faults(&["pair=crash"]), "pair", "ended without an answer");
    only_failure(&with_faults(&["pair=chatter"]), "pair", "not a JSON object");
    only_failure(&with_faults(&["pair=stale"]), "pair", "`id`");
    // Neither a crash nor an empty answer is a refusal.
    only_failure(&with_faults(&["short=crash"]), "short", "ended without an answer");
    only_failure(&with_faults(&["short=mute"]), "short", "no `value`");
}

fn a_time_out_fails_one_case_and_the_run_goes_on() {
    let run = against(&Folder::with(&own_vectors()), &["--json", "--timeout", "3"], &["pair=hang"]);
    only_failure(&run, "pair", "no answer within 3s");
}

fn an_adapter_that_cannot_start_stops_the_run() {
    let folder = Folder::with(&own_vectors());
    folder.run(&["--command", &folder.path("absent")]).gives(2, &["cannot start"]);
    with_faults(&["hello=crash"]).gives(2, &["hello: the adapter ended"]);
    with_faults(&["hello=future"]).gives(2, &["speaks protocol 2"]);
}

fn a_known_fault_passes_until_it_is_mended() {
    let folder = Folder::with(&own_vectors());
    let list = folder.write(".known", "# Lengths go unchecked.\nssz/own/short # since 0.1\n");
    let arguments = ["--expected-failures", &list];
    against(&folder, &arguments, &["short=accept"]).gives(0, &["expected failure"]);
    against(&folder, &arguments, &[]).gives(1, &["FAIL ssz/own/short", "passes, but is listed"]);
    against(&folder, &arguments, &["short=accept", "pair=value"]).gives(1, &["FAIL ssz/own/pair"]);

    folder.write(".known", "ssz/own/shrot\n");
    against(&folder, &arguments, &[]).gives(1, &["FAIL ssz/own/shrot", "is no case"]);
}

fn an_adapters_words_stay_text() {
    let folder = Folder::with(&own_vectors());
    let junit = folder.path(".junit.xml");
    let run = against(&folder, &["--junit", &junit], &["pair=chatter", "number=refuse"]);
    let xml = std::fs::read_to_string(junit).unwrap();
    assert!(!run.text.contains('\u{1b}') && !xml.contains('\u{1b}'));
    assert!(xml.contains("&lt;no&gt; &amp; &quot;never&quot;"), "{xml}");
}
