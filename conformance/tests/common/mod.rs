//! The checks that every format must pass, written once. `tests/FORMAT/main.rs` joins them with
//!
//! ```text
//! #![cfg(feature = "FORMAT")]
//!
//! #[path = "../common/mod.rs"]
//! mod common;
//! common::checks!(polywire::FORMAT::Options::new());
//! ```
//!
//! Further options may follow the first, such as another revision: round trips run under each.
//! Run them with `cargo test -p polywire-conformance --no-default-features --features FORMAT
//! --test FORMAT common::`. Where formats differ, a check asks `name()` or `is_graph()`.
//!
//! This installs the global allocator of `allocation_counter`, whose `measure` any test may use.

/// Gives each item the derives that a round trip needs.
macro_rules! types {
    ($($item:item)*) => {
        $(#[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)] $item)*
    };
}

mod append;
mod attributes;
mod bad_input;
mod catalogue;
mod disagreements;
mod evolution;
mod hand_written;
mod hot_path;
mod interface;
mod like_json;
mod limits;
mod memory;
mod pointers;
mod properties;
mod random;
mod unknown_fields;
mod vectors;
mod verify;

use crate::formats;
use polywire::{Error, ErrorKind, Format, Result};
use polywire_conformance::verdict::same_value;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;

/// Names the options that the checks run under. Call it once, at the root of the test.
macro_rules! checks {
    ($($options:expr),+ $(,)?) => {
        fn formats() -> Vec<impl polywire::Format> {
            vec![$($options),+]
        }
    };
}
pub(crate) use checks;

/// What a round trip asks of a type.
trait Plain: Serialize + DeserializeOwned + PartialEq + Debug {}
impl<T: Serialize + DeserializeOwned + PartialEq + Debug> Plain for T {}

/// The format's first options.
fn format() -> impl Format {
    formats().swap_remove(0)
}

/// The format's name, and whether it stores identity.
fn traits<F: Format>(_: F) -> (&'static str, bool) {
    (F::NAME, F::GRAPH)
}

fn name() -> &'static str {
    traits(format()).0
}

fn is_graph() -> bool {
    traits(format()).1
}

#[track_caller]
fn comes_back<T: Plain>(format: &impl Format, value: &T, bytes: &[u8]) {
    let read: T = format.from_bytes(bytes).expect("what was written must be read");
    if let Err(failure) = same_value(value, &read) {
        panic!("{failure}");
    }
}

#[track_caller]
fn round_trip<T: Plain>(value: &T) {
    for format in formats() {
        comes_back(&format, value, &format.to_bytes(value).expect("the value must be written"));
    }
}

/// The least that is promised of any value: it comes back equal, or the writer refuses it.
#[must_use = "a test must say which of the two it expects"]
#[track_caller]
fn equal_or_refused<T: Plain>(value: &T) -> Option<Error> {
    format().to_bytes(value).map(|bytes| comes_back(&format(), value, &bytes)).err()
}

/// The error of a call that must fail, in the field `path` or below it. An empty path is the
/// root alone.
#[track_caller]
fn fails_at<T>(result: Result<T>, path: &str) -> Error {
    let Err(error) = result else { panic!("expected an error at `{path}`") };
    let is_there = error.path() == path || !path.is_empty() && error.path().starts_with(path);
    assert!(is_there, "expected an error at `{path}`: {error}");
    error
}

/// Requires an error that names the limit which would cure it.
#[track_caller]
fn over_limit<T>(result: Result<T>, limit: &str) {
    let Err(error) = result else { panic!("expected to pass `Limits::{limit}`") };
    assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    assert!(error.to_string().contains(&format!("Limits::{limit}")), "{error}");
}

/// Runs `test` on a thread with the 2 MiB that Rust gives by default.
fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap();
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
}

fn s(text: &str) -> String {
    text.to_owned()
}
