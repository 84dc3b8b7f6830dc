//! What a run leaves behind: the trace, expected failures, JUnit and the HTML page.

use crate::protocol::against;
use crate::{Folder, own_vectors, run, tests};
use polywire_conformance::suite::VERSION;
use serde_json::{Value as Json, json};
use std::fs::read_to_string;

tests! {
    the_trace_has_each_request_and_what_came_of_it,
    expected_failures_are_written_and_then_kept_up_to_date,
    junit_tells_an_error_from_a_failure,
    the_page_opens_a_failure_to_its_input_and_both_answers,
    an_adapters_words_stay_text_on_the_page,
    the_page_refuses_what_is_no_report,
}

fn the_trace_has_each_request_and_what_came_of_it() {
    let folder = Folder::with(&own_vectors());
    let path = folder.path(".trace");
    against(&folder, &["--trace", &path], &["number=chatter", "short=crash"]).gives(1, &[]);
    let trace = read_to_string(path).unwrap();
    let requests = trace.lines().filter_map(|line| line.strip_prefix("> "));
    let ops: Vec<Json> =
        requests.map(|line| serde_json::from_str::<Json>(line).unwrap()["op"].take()).collect();
    assert_eq!(ops, ["hello", "decode", "encode", "root", "decode", "hello", "decode"]);
    for line in [r#"< {"bytes":"070201","id":2}"#, r"< \u001b[2Jstarting up", "! the adapter ended"]
    {
        assert!(trace.contains(line), "`{line}` is not in:\n{trace}");
    }
    against(&folder, &["--trace", &folder.path("absent/trace")], &[]).gives(2, &["absent"]);
}

fn expected_failures_are_written_and_then_kept_up_to_date() {
    let folder = Folder::with(&own_vectors());
    let path = folder.path(".known");
    let update = |filter: &str, faults: &[&str]| {
        against(&folder, &[filter, "--write-expected-failures", &path], faults).gives(0, &[]);
        let text = read_to_string(&path).unwrap();
        let names =
            text.lines().filter_map(|line| line.split(' ').next()?.strip_prefix("ssz/own/"));
        names.collect::<Vec<_>>().join(" ")
    };
    let faults = ["number=markup", "short=accept"];
    assert_eq!(update("", &faults), "number short");
    against(&folder, &["--expected-failures", &path], &faults).gives(0, &[]);

    folder.write(".known", read_to_string(&path).unwrap() + "# A remark.\nssz/own/gone\n");
    assert_eq!(update("pair", &["pair=value"]), "number short gone pair");
    assert_eq!(update("", &["short=accept"]), "short");
    assert!(read_to_string(&path).unwrap().contains("# A remark."));
}

fn junit_tells_an_error_from_a_failure() {
    let folder = Folder::with(&own_vectors());
    let path = folder.path(".junit.xml");
    let faults = ["pair=value", "number=crash", "short=panic"];
    let run = against(&folder, &["--json", "--junit", &path], &faults);
    assert_eq!(run.json()["suite"], VERSION);
    let xml = read_to_string(path).unwrap();
    let totals = r#"<testsuite name="ssz" tests="3" failures="1" errors="2" time=""#;
    for part in [totals, r#"<error message="decode: crashed: out of range"/>"#, VERSION] {
        assert!(xml.contains(part), "`{part}` is not in:\n{xml}");
    }
    assert_eq!(xml.matches("<testcase time=\"").count(), 3);
}

/// The page of polywire, and of an adapter with these faults.
fn page(vectors: &Json, faults: &[&str]) -> String {
    let folder = Folder::with(vectors);
    let ours = folder.write(".ours", folder.run(&["--json"]).text);
    let theirs = folder.write(".theirs", against(&folder, &["--json"], faults).text);
    run(&["page", &ours, &theirs, "--out", &folder.path(".page")]).gives(0, &[]);
    read_to_string(folder.path(".page")).unwrap()
}

fn the_page_opens_a_failure_to_its_input_and_both_answers() {
    let mut vectors = own_vectors();
    vectors["cases"][2]["rule"] = json!("fixed_size");
    let page = page(&vectors, &["short=accept"]).replace("&quot;", "'");
    let mut rest = &page[..];
    for part in [
        VERSION,
        "<th>case<th>polywire<th>integers",
        "fixed_size <span>A value of a fixed size",
        "ssz/own/short",
        ">pass<",
        ">FAIL",
        "<dt>decode<dd>{'bytes':'02'}",
        "<dt>expected<dd>{'error':'a byte is missing'}",
        "<dt>answer<dd>{'value':'2'}",
        "ssz/own/pair",
    ] {
        rest =
            &rest[rest.find(part).unwrap_or_else(|| panic!("`{part}` is not next in:\n{rest}"))..];
    }
}

fn an_adapters_words_stay_text_on_the_page() {
    let mut vectors = own_vectors();
    for key in ["name", "rule"] {
        vectors["cases"][2][key] = json!("<script>");
    }
    vectors["cases"][2]["tags"] = json!(["<script>"]);
    let page = page(&vectors, &["hello=markup", "number=markup"]);
    assert!(!page.contains("<script") && !page.contains("\" onclick"), "{page}");
    assert!(!page.contains(['\u{1b}', '\u{202e}']) && page.contains("&lt;script&gt;"));
}

fn the_page_refuses_what_is_no_report() {
    let folder = Folder::with(&own_vectors());
    let out = folder.path(".page");
    run(&["page", &folder.path("ssz/own.json"), "--out", &out])
        .gives(2, &["own.json", "no report"]);
    assert!(!std::fs::exists(out).unwrap());
}
