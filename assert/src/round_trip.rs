//! Assertions on one value: that it comes back equal, and that it has the bytes of a golden file.

use crate::compare::{Difference, same_bytes, same_value};
use polywire::{Format, Schema};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;
use std::path::Path;
use std::{env, fs};

/// The environment variable that makes [`assert_golden`] write its file.
const BLESS: &str = "POLYWIRE_BLESS";

/// Asserts that `value` comes back equal from every format whose feature is on.
///
/// ```
/// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
/// struct Save {
///     level: u8,
///     items: Vec<String>,
/// }
///
/// polywire_assert::assert_round_trip(&Save { level: 3, items: vec!["key".into()] });
/// ```
///
/// # Panics
///
/// With a line for each format that refuses the value or changes it, or if no format is on.
#[track_caller]
#[allow(unused_variables, reason = "no format's feature may be on")]
pub fn assert_round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) {
    let outcomes: &[Option<String>] = &[
        #[cfg(feature = "ssz")]
        round_trip(&polywire::ssz::Options::new(), value),
        #[cfg(feature = "lutra")]
        round_trip(&polywire::lutra::Options::new(), value),
        #[cfg(feature = "icepack")]
        round_trip(&polywire::icepack::Options::new(), value),
        #[cfg(feature = "onegui")]
        round_trip(&polywire::onegui::Options::new(), value),
        #[cfg(feature = "astbin")]
        round_trip(&polywire::astbin::Options::new(), value),
    ];
    assert!(!outcomes.is_empty(), "no format's feature is on");
    let failures: String = outcomes.iter().flatten().map(|line| format!("\n  {line}")).collect();
    assert!(failures.is_empty(), "the value does not round-trip:{failures}");
}

/// Asserts that `value` comes back equal under `options`, which are any format's `Options`.
///
/// ```
/// # #[cfg(feature = "ssz")]
/// polywire_assert::assert_round_trip_with(&polywire::ssz::Options::new(), &(7_u16, true));
/// ```
///
/// # Panics
///
/// If the format refuses the value or changes it.
#[track_caller]
pub fn assert_round_trip_with<T>(options: &impl Format, value: &T)
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    if let Some(failure) = round_trip(options, value) {
        panic!("the value does not round-trip in {failure}");
    }
}

fn round_trip<F: Format, T>(options: &F, value: &T) -> Option<String>
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let outcome = write(options, value).and_then(|bytes| reads_as(options, &bytes, value));
    outcome.err().map(|failure| format!("{}: {failure}", F::NAME))
}

fn write<T: Serialize + DeserializeOwned>(
    options: &impl Format,
    value: &T,
) -> Result<Vec<u8>, String> {
    options.to_bytes(value).map_err(|error| format!("writing: {error}"))
}

fn reads_as<T>(options: &impl Format, bytes: &[u8], value: &T) -> Result<(), String>
where
    T: DeserializeOwned + PartialEq + Debug,
{
    let read = options.from_bytes(bytes).map_err(|error| format!("reading: {error}"))?;
    same_value(value, &read)
}

/// Asserts that `value` still gives the bytes of the file at `path`, and that the file still
/// reads as `value`. `options` are any format's `Options`.
///
/// With `POLYWIRE_BLESS=1` in the environment it writes the file first. A `HashMap` or a `HashSet`
/// has no fixed order, so keep those of more than one item out of golden values.
///
/// ```no_run
/// # #[cfg(feature = "lutra")] {
/// let options = polywire::lutra::Options::new();
/// polywire_assert::assert_golden(&options, "tests/golden/scores.lutra", &vec![3u32, 1]);
/// # }
/// ```
///
/// # Panics
///
/// If the value cannot be written, or the file is missing, differs or reads as another value. For a
/// file that differs, the message has the first such byte and its field, and says whether the
/// stored file still opens.
#[track_caller]
pub fn assert_golden<T>(options: &impl Format, path: impl AsRef<Path>, value: &T)
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let path = path.as_ref();
    if let Err(failure) = golden(options, path, value) {
        panic!("golden file {}: {failure}", path.display());
    }
}

fn golden<T>(options: &impl Format, path: &Path, value: &T) -> Result<(), String>
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let written = write(options, value)?;
    if env::var_os(BLESS).is_some_and(|flag| flag == "1") {
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        folder.and_then(|()| fs::write(path, &written)).map_err(|error| error.to_string())?;
    }
    let stored = fs::read(path).map_err(|error| format!("{error}; `{BLESS}=1` writes it"))?;
    let reading = reads_as(options, &stored, value);
    let schema = Schema::of::<T>().map_err(|error| error.to_string())?;
    let Err(Difference { message, .. }) =
        same_bytes(&options.clone().schema(schema), &stored, &written)
    else {
        return reading;
    };
    let fate = match reading {
        Ok(()) => "The stored file still reads as this value.".to_owned(),
        Err(failure) => format!("The stored file no longer reads as this value: {failure}"),
    };
    Err(format!("{message}\n{fate}\nIf the change is meant, `{BLESS}=1` rewrites it."))
}
