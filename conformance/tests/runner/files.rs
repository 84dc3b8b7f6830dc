//! Running polywire itself on built-in and on given vectors, and the reports.

use crate::{Folder, Run, own_vectors, run, tests};
use polywire_conformance::suite::VERSION;
use polywire_conformance::{catalogue, vectors};
use serde_json::{Value as Json, json};

tests! {
    the_built_in_cases_pass_and_are_all_counted,
    the_table_counts_by_format_and_by_source,
    a_format_and_a_filter_narrow_the_run,
    altered_bytes_fail_with_the_byte_and_its_field,
    an_altered_value_fails,
    an_altered_root_fails,
    valid_bytes_that_are_called_invalid_fail,
    a_run_with_no_cases_fails,
    a_case_of_unknown_shape_fails,
    no_file_is_skipped_in_silence,
    the_junit_report_has_every_case,
    the_official_folder_is_run_beside_the_vectors,
    the_official_cases_pass,
    missing_official_data_fails_where_it_is_required,
}

fn altered(key: &str, new: Json, arguments: &[&str]) -> Run {
    let mut vectors = own_vectors();
    vectors["cases"][0][key] = new;
    Folder::with(&vectors).run(arguments)
}

fn the_built_in_cases_pass_and_are_all_counted() {
    let run = run(&["--json"]);
    run.gives(0, &[]);
    let report = run.json();
    let formats = report["formats"].as_object().unwrap();
    assert_eq!(formats.len(), polywire_conformance::suite::SUITES.len());
    for (format, counts) in formats {
        let count = |key: &str| counts[key].as_u64().unwrap() as usize;
        assert_eq!(count("catalogue"), catalogue::names().len());
        assert_eq!(
            count("original") + count("rules") + count("polywire"),
            vectors::cases(format).count()
        );
        assert_eq!(count("passed") + count("document_only"), count("cases"));
        assert!(count("original") > 0 && count("rules") > 0, "{format}: {counts}");
    }
}

fn the_table_counts_by_format_and_by_source() {
    let mut vectors = own_vectors();
    vectors["origin"] = json!("some library 1.0");
    let expected = format!(
        "\
format  cases  original  rules  passed  failed
ssz         3         2      1       3       0
total       3         2      1       3       0

suite {VERSION}
polywire: ok
"
    );
    let run = Folder::with(&vectors).run(&[]);
    assert_eq!((run.status, &*run.text), (0, &*expected));
}

fn a_format_and_a_filter_narrow_the_run() {
    let report = run(&["--json", "--format", "ssz", "catalogue/alias/"]).json();
    let names: Vec<_> =
        report["cases"].as_array().unwrap().iter().map(|case| &case["name"]).collect();
    assert_eq!(names, ["ssz/catalogue/alias/fields", "ssz/catalogue/alias/variants"]);
    run(&["--format", "xml"]).gives(2, &["possible values"]);
}

fn altered_bytes_fail_with_the_byte_and_its_field() {
    let words = ["FAIL ssz/own/pair", "byte 2 differs, in count", "1 of 3 cases failed"];
    altered("bytes", json!("070203"), &[]).gives(1, &words);
    let case = altered("bytes", json!("080201"), &["--json"]).case("pair");
    assert_eq!([&case["offset"], &case["field"]], [&json!(0), &json!("tag")]);
}

fn an_altered_value_fails() {
    altered("value", json!({"tag": "7", "count": "259"}), &[])
        .gives(1, &["FAIL ssz/own/pair", "count"]);
}

fn an_altered_root_fails() {
    altered("root", json!("00".repeat(32)), &[]).gives(1, &["FAIL ssz/own/pair", "root"]);
}

fn valid_bytes_that_are_called_invalid_fail() {
    let mut vectors = own_vectors();
    vectors["cases"][2]["bytes"] = json!("0200");
    Folder::with(&vectors).run(&[]).gives(1, &["FAIL ssz/own/short", "accepted"]);
}

fn a_run_with_no_cases_fails() {
    let folder = Folder::with(&own_vectors());
    let junit = folder.path(".junit.xml");
    folder.run(&["no such name", "--junit", &junit]).gives(1, &["there is no case to run"]);
    assert!(std::fs::read_to_string(junit).unwrap().contains("<failure"));

    std::fs::remove_file(folder.path("ssz/own.json")).unwrap();
    folder.run(&[]).gives(1, &["there is no case to run"]);
    run(&["--vectors", &folder.path("absent")]).gives(1, &["absent"]);
}

fn a_case_of_unknown_shape_fails() {
    let odd = [
        ("roots", json!("00")),
        ("bytes", json!("0x")),
        ("invalid", json!("and valid")),
        ("type", json!(1)),
    ];
    for (key, value) in odd {
        altered(key, value, &[]).gives(1, &["FAIL ssz/own/pair", "unknown shape", "1 of 3"]);
    }
    altered("name", json!("number"), &[]).gives(1, &["two cases have this name"]);
    altered("type", json!("Undefined"), &[]).gives(1, &["FAIL ssz/own/pair"]);

    // A type that does not parse is no proof that the bytes are refused.
    let mut vectors = own_vectors();
    vectors["cases"][2]["type"] = json!("Undefined");
    Folder::with(&vectors).run(&[]).gives(1, &["FAIL ssz/own/short"]);
}

fn no_file_is_skipped_in_silence() {
    let renamed = |format| own_vectors().to_string().replace("\"ssz\"", format);
    let files = [
        ("ssz/cut.json", "{".to_owned()),
        ("ssz/empty.json", json!({"format": "ssz", "origin": "", "cases": []}).to_string()),
        ("ssz/other.json", renamed("\"lutra\"")),
        ("ssz/notes.txt", String::new()),
        ("xml/own.json", renamed("\"xml\"")),
        ("loose.json", own_vectors().to_string()),
    ];
    for (name, text) in files {
        let folder = Folder::with(&own_vectors());
        folder.write(name, text);
        let failure = format!("FAIL {}", name.trim_end_matches(".json"));
        folder.run(&["--format", "ssz"]).gives(1, &[&failure]);
    }
}

fn the_junit_report_has_every_case() {
    let folder = Folder::with(&own_vectors());
    let junit = folder.path(".junit.xml");
    altered("bytes", json!("070203"), &["--junit", &junit]).gives(1, &[]);
    let xml = std::fs::read_to_string(&junit).unwrap();
    assert!(xml.contains(r#"<testsuite name="ssz" tests="3" failures="1" errors="0""#), "{xml}");
    assert!(xml.contains(r#"name="ssz/own/pair"><failure message=""#), "{xml}");
    assert_eq!(xml.matches("<testcase ").count(), 3);
    folder.run(&["--junit", &folder.path("absent/junit.xml")]).gives(2, &["junit.xml"]);
}

fn the_official_folder_is_run_beside_the_vectors() {
    let folder = Folder::with(&own_vectors());
    let official = folder.path(".official");
    let write = |case: &str, file: &str, content: &[u8]| {
        folder.write(&format!(".official/uints/{case}/{file}"), content);
    };
    let snappy = |bytes: &[u8]| snap::raw::Encoder::new().compress_vec(bytes).unwrap();
    write("valid/uint_16_max", "serialized.ssz_snappy", &snappy(&[0xff, 0xff]));
    write("valid/uint_16_max", "value.yaml", b"65535\n...\n");
    write("valid/uint_16_max", "meta.yaml", format!("{{root: '0x{:0<64}'}}", "ffff").as_bytes());
    write("invalid/uint_16_one_byte_shorter", "serialized.ssz_snappy", &snappy(&[0xff]));
    let run = folder.run(&["--json", "--ssz-generic", &official]);
    run.gives(0, &[]);
    assert_eq!(run.json()["formats"]["ssz_generic"]["passed"], 2);

    write("valid/uint_16_max", "value.yaml", b"65534\n");
    folder.run(&["--ssz-generic", &official]).gives(1, &["uint_16_max", "1 of 5"]);
    std::fs::remove_dir_all(folder.path(".official/uints")).unwrap();
    folder.run(&["--ssz-generic", &official]).gives(1, &["FAIL ssz/"]);
}

fn the_official_cases_pass() {
    let Some(folder) = polywire_conformance::external("ssz_generic") else { return };
    let run =
        run(&["--json", "--format", "ssz", "valid/", "--ssz-generic", folder.to_str().unwrap()]);
    assert_eq!(run.json()["formats"]["ssz_generic"]["passed"], 3437);
    assert_eq!(run.status, 0);
}

/// Runs the test above in a child, since a test may not set its own environment.
fn missing_official_data_fails_where_it_is_required() {
    let folder = Folder::with(&own_vectors());
    let passes = |required| {
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        child.arg("the_official_cases_pass").env("POLYWIRE_EXTERNAL", folder.path("absent"));
        child.env("POLYWIRE_REQUIRE_EXTERNAL", required).output().unwrap().status.success()
    };
    assert_eq!(["", "0", "1"].map(passes), [true, true, false]);
}
