//! The stored form of streams and of fingerprints, which `streams.json` pins.

use crate::read;
use polywire::stream::Writer;
use polywire::{Format, Schema, Value, astbin, icepack, lutra, onegui, ssz};
use serde::Deserialize;

#[derive(Deserialize)]
struct Vectors {
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    name: String,
    format: String,
    schema: Option<Schema>,
    fingerprint: Option<String>,
    values: serde_json::Value,
    hex: String,
    error: Option<String>,
}

fn check(format: impl Format, case: &Case) {
    let (name, stream) = (&case.name, hex::decode(&case.hex).unwrap());
    let (values, error) = read::<Value>(&format, &stream);
    assert_eq!(serde_json::to_value(&values).unwrap(), case.values, "{name}");
    assert_eq!(error.map(|error| error.to_string()), case.error, "{name}");
    let Some(schema) = &case.schema else { return };
    assert_eq!(Some(format!("{:016x}", schema.fingerprint())), case.fingerprint, "{name}");
    let mut writer = Writer::new(format.schema(schema.clone()), Vec::new()).unwrap();
    values.iter().for_each(|value| writer.write(value).unwrap());
    assert_eq!(hex::encode(writer.finish().unwrap()), case.hex, "{name}");
}

#[test]
fn every_stream_is_read_and_written_as_pinned() {
    let vectors: Vectors = serde_json::from_str(include_str!("streams.json")).unwrap();
    assert!(vectors.cases.len() > 10);
    for case in &vectors.cases {
        match &*case.format {
            "ssz" => check(ssz::Options::new(), case),
            "lutra" => check(lutra::Options::new(), case),
            "icepack" => check(icepack::Options::new(), case),
            "onegui" => check(onegui::Options::new(), case),
            _ => check(astbin::Options::new(), case),
        }
    }
}

/// The expected bytes are from Python's `zlib` and `struct`, by the manual.
#[test]
fn a_long_length_is_written_as_pinned() {
    let mut writer = Writer::<_, _, Vec<u8>>::new(ssz::Options::new(), Vec::new()).unwrap();
    writer.get_mut().clear();
    writer.write(&vec![7; 65_535]).unwrap();
    let frame = writer.finish().unwrap();
    assert_eq!(hex::encode(&frame[..17]), "ffff0000ffff000000000000bf935fd107");
    assert_eq!(hex::encode(&frame[16 + 65_534..]), "07240ac6d2");
}
