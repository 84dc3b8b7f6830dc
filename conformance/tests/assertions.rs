//! The assertions that users call on their own types.

#![cfg(feature = "ssz")]

use polywire::ssz::Options;
use polywire_conformance::suite::SUITES;
use polywire_conformance::{assert_golden, assert_round_trip, assert_round_trip_with};
use serde::{Deserialize, Serialize};
use std::panic::{UnwindSafe, catch_unwind};
use std::process::Command;
use std::{env, fs};

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Save {
    level: u8,
    score: u16,
    #[serde(skip)]
    cache: u8,
}

const SAVE: Save = Save { level: 3, score: 258, cache: 0 };
const BYTES: [u8; 3] = [3, 2, 1];

#[track_caller]
fn complaint(assertion: impl FnOnce() + UnwindSafe) -> String {
    *catch_unwind(assertion).expect_err("the assertion must fail").downcast().unwrap()
}

#[test]
fn a_value_that_comes_back_changed_is_shown_for_each_format() {
    assert_round_trip(&SAVE);
    let message = complaint(|| assert_round_trip(&Save { cache: 9, ..SAVE }));
    for suite in SUITES {
        assert!(message.contains(&format!("\n  {}: the value differs", suite.name)), "{message}");
    }
    assert!(message.contains("cache: 9") && message.contains("cache: 0"), "{message}");
}

#[test]
fn a_round_trip_may_have_options_of_its_own() {
    assert_round_trip_with(&Options::new(), &SAVE);
    let other = || Options::new().schema(polywire::Schema::of::<bool>().unwrap());
    let message = complaint(|| assert_round_trip_with(&other(), &SAVE));
    assert!(message.contains("ssz: writing"), "{message}");
}

#[test]
fn a_golden_file_that_differs_names_the_byte_and_the_field() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("save.ssz");
    let check = || assert_golden(&Options::new(), &path, &SAVE);
    assert!(complaint(check).contains("POLYWIRE_BLESS=1"));
    assert!(!path.exists(), "a missing file must not be written unasked");

    fs::write(&path, BYTES).unwrap();
    check();
    fs::write(&path, [3, 2, 9]).unwrap();
    let message = complaint(check);
    assert!(
        message.contains("byte 2 differs, in score") && message.contains("no longer reads"),
        "{message}"
    );
}

/// Runs itself again in a child, since a test may not set its own environment.
#[test]
fn blessing_writes_the_golden_file() {
    if let Some(path) = env::var_os("GOLDEN_PATH") {
        return assert_golden(&Options::new(), path, &SAVE);
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new/save.ssz");
    let mut child = Command::new(env::current_exe().unwrap());
    child.arg("blessing_writes").env("GOLDEN_PATH", &path).env("POLYWIRE_BLESS", "1");
    assert!(child.output().unwrap().status.success());
    assert_eq!(fs::read(path).unwrap(), BYTES);
}
