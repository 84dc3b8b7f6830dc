//! The catalogue's values under each of the format's options, and through `Value` and `explain`.

use super::{Plain, format, formats, is_graph};
use polywire::{Format, Schema, Value};
use polywire_conformance::catalogue::{self, RoundTrip};
use polywire_conformance::check_catalogue;
use polywire_conformance::verdict::{Failure, same_bytes};

#[track_caller]
fn assert_none(failures: &[String]) {
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn every_value_comes_back_equal() {
    let names = catalogue::names();
    assert_eq!(names.len(), 122);
    for format in formats() {
        let failures = names.iter().filter_map(|name| {
            check_catalogue(&format, name).err().map(|failure| format!("{name}: {failure}"))
        });
        assert_none(&failures.collect::<Vec<_>>());
    }
}

/// Runs `check` on the schema and the bytes of each value that can be written.
fn for_each_file(check: fn(&Schema, &[u8]) -> Result<(), Failure>) {
    struct Files(Vec<(String, Schema, Vec<u8>)>);
    impl RoundTrip for Files {
        fn case<T: Plain>(&mut self, name: &str, value: &T) {
            if let Ok(bytes) = format().to_bytes(value) {
                self.0.push((name.to_owned(), Schema::of::<T>().unwrap(), bytes));
            }
        }
    }
    let mut files = Files(Vec::new());
    catalogue::cases(&mut files);
    assert!(files.0.len() > 120);
    let failures = files.0.iter().filter_map(|(name, schema, bytes)| {
        check(schema, bytes).err().map(|failure| format!("{name}: {failure}"))
    });
    assert_none(&failures.collect::<Vec<_>>());
}

#[test]
fn a_value_under_the_types_schema_gives_the_same_bytes() {
    for_each_file(|schema, bytes| {
        let format = format().schema(schema.clone());
        let value: Value = format.from_bytes(bytes)?;
        let again = format.to_bytes(&value)?;
        // A graph format may store the names of a dynamic struct or variant, which `Value` lacks.
        if is_graph() && schema.to_string().contains("dynamic") {
            return polywire_conformance::verdict::same_value(&value, &format.from_bytes(&again)?);
        }
        same_bytes(&format, bytes, &again)
    });
}

#[test]
fn a_saved_schema_reads_what_the_traced_one_does() {
    for_each_file(|schema, bytes| {
        let saved: Schema = format().from_bytes(&format().to_bytes(schema)?)?;
        let [traced, saved] = [schema.clone(), saved].map(|schema| format().schema(schema));
        polywire_conformance::verdict::same_value::<Value>(
            &traced.from_bytes(bytes)?,
            &saved.from_bytes(bytes)?,
        )
    });
}

#[test]
fn every_byte_is_explained() {
    for_each_file(|schema, bytes| {
        let explanation = format().schema(schema.clone()).explain(bytes);
        if let Some(fault) = explanation.fault() {
            return Err(fault.to_string().into());
        }
        match explanation.spans().iter().find(|span| span.meaning() == "unused") {
            Some(span) => Err(format!("nothing explains bytes {:?}", span.range()).into()),
            None => Ok(()),
        }
    });
}

#[test]
fn a_document_gives_back_every_file() {
    fn rewrite<F: Format>(_: F, bytes: &[u8]) -> Result<(), Failure> {
        let again = polywire_conformance::rewrite(F::NAME, bytes).transpose()?;
        assert_eq!(again.is_some(), F::GRAPH);
        again.map_or(Ok(()), |again| same_bytes(&format(), bytes, &again))
    }
    for_each_file(|_, bytes| rewrite(format(), bytes));
}
