//! What stands above the formats: streams, the trait `Format`, and the tools for schemas and values.

#![cfg(all(
    feature = "ssz",
    feature = "lutra",
    feature = "icepack",
    feature = "onegui",
    feature = "astbin"
))]

/// Makes each function that is generic over the format five tests.
macro_rules! in_every_format {
    ($($test:ident)*) => {$(
        mod $test {
            in_every_format!(@each $test: ssz lutra icepack onegui astbin);
        }
    )*};
    (@each $test:ident: $($format:ident)*) => {$(
        #[test]
        fn $format() {
            super::$test(polywire::$format::Options::new());
        }
    )*};
}

mod faults;
mod interface;
mod killed;
mod schemas;
mod streams;
mod values;
mod vectors;

use polywire::stream::{Reader, Writer};
use polywire::{Error, Format};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
struct Event {
    id: u32,
    note: String,
}

fn event(id: u32, len: usize) -> Event {
    Event { id, note: "x".repeat(len) }
}

/// The stream, and where each of its frames ends. The header's is the first.
fn written(format: &impl Format, events: &[Event]) -> (Vec<u8>, Vec<usize>) {
    let mut writer = Writer::new(format.clone(), Vec::new()).unwrap();
    let mut ends = vec![writer.get_mut().len()];
    for event in events {
        writer.write(event).unwrap();
        ends.push(writer.get_mut().len());
    }
    (writer.finish().unwrap(), ends)
}

/// The values, and the one error after them.
fn read<T: DeserializeOwned>(format: &impl Format, stream: &[u8]) -> (Vec<T>, Option<Error>) {
    let mut reader = match Reader::new(format.clone(), stream) {
        Ok(reader) => reader,
        Err(error) => return (Vec::new(), Some(error)),
    };
    let mut values = Vec::new();
    let error = reader.try_for_each(|value| value.map(|value| values.push(value))).err();
    assert!(reader.next().is_none());
    (values, error)
}

#[track_caller]
fn whole<T: DeserializeOwned>(format: &impl Format, stream: &[u8]) -> Vec<T> {
    let (values, error) = read(format, stream);
    assert!(error.is_none(), "{error:?}");
    values
}
