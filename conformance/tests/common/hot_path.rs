//! The hot path gives what the general one does. `to_bytes` and `from_bytes` start on the hot path,
//! and a `Deserializer` never takes it. Nor does `to_bytes_as`, unless it is given a slice.

use super::bad_input::frugal;
use super::random::{Dice, for_all};
use super::{format, is_graph};
use polywire::{Error, Format, Schema, Shared, Value};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};
use std::cell::Cell;
use std::collections::BTreeMap;

types! {
    struct Sample {
        points: Vec<Point>,
        key: [u8; 4],
        corner: Option<Point>,
        steps: Vec<Step>,
        wide: Vec<u64>,
        names: BTreeMap<u8, (String, Name)>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        note: Option<Shared<String>>,
        extra: Value,
    }
    struct Name(String);
    struct Point { x: u16, y: u16, lit: bool, letter: char, tone: (Tone, i8) }
    enum Tone { Low, High }
    enum Step { Stop, To(Point), Say(String, i128), Repeat { steps: Vec<Step>, flags: Vec<bool> } }

    /// [`Sample`] with fields lost, gained and reordered.
    struct Later { wide: Vec<u64>, #[serde(default)] age: u8, steps: Vec<Step>, corner: Option<Turned> }
    struct Turned { y: u16, x: u16 }
}

/// A file of a random `Sample`, and copies of it with some bytes changed.
fn files(dice: &mut Dice<'_>) -> Vec<Vec<u8>> {
    let choices: Vec<u32> = (0..60).map(|_| dice.below(1 << 30) as u32).collect();
    let schema = Schema::of::<Sample>().unwrap();
    let honest = format().schema(schema.clone()).to_bytes(&dice.value(&schema)).unwrap();
    let altered: Vec<_> =
        choices.chunks(10).map(|choices| Dice::new(choices).altered(&honest)).collect();
    [vec![honest], altered].concat()
}

/// Requires both paths to read `bytes` alike, and gives the value.
fn read_both_ways<T: super::Plain>(bytes: &[u8]) -> Option<T> {
    let options = frugal(format()).schema(Schema::of::<Sample>().unwrap());
    let hot = options.from_bytes::<T>(bytes);
    let general = options.deserializer(bytes).and_then(T::deserialize);
    // Without a traced type, a file's own names are matched by other code, which may stop elsewhere.
    let place = |error: &Error| (!is_graph()).then(|| (error.offset(), error.path().to_owned()));
    assert_eq!(hot.as_ref().map_err(place), general.as_ref().map_err(place));
    hot.ok()
}

#[test]
fn both_paths_read_and_write_a_random_value_alike() {
    let untyped = format().schema(Schema::of::<Sample>().unwrap());
    for_all(150, &|dice| {
        for (index, bytes) in files(dice).iter().enumerate() {
            let value = read_both_ways::<Sample>(bytes);
            assert!(value.is_some() || index > 0);
            let Some(value) = value else { continue };
            let hot = format().to_bytes(&value).unwrap();
            assert_eq!(hot, format().to_bytes_as::<Sample>(&value).unwrap());
            assert_eq!(hot, untyped.to_bytes_as::<Value>(&value).unwrap());
        }
    });
}

#[test]
fn both_paths_read_a_random_value_of_an_older_type_alike() {
    for_all(150, &|dice| {
        let read: Vec<_> = files(dice).iter().map(|bytes| read_both_ways::<Later>(bytes)).collect();
        assert!(read[0].is_some());
    });
}

#[test]
fn a_value_that_surprises_the_hot_path_is_serialized_twice_only_once() {
    thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });
    #[derive(Deserialize)]
    struct Backward {
        a: u8,
        b: String,
    }
    impl Serialize for Backward {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            CALLS.set(CALLS.get() + 1);
            let mut fields = out.serialize_struct("Backward", 2)?;
            fields.serialize_field("b", &self.b)?;
            fields.serialize_field("a", &self.a)?;
            fields.end()
        }
    }
    let write =
        || (format().to_bytes(&vec![Backward { a: 1, b: "b".into() }]).unwrap(), CALLS.take());
    let ((first, first_calls), (second, second_calls)) = (write(), write());
    assert_eq!((first, first_calls, second_calls), (second, 2, 1));
}

#[test]
fn a_type_that_keeps_an_errors_text_gets_that_of_the_general_path() {
    #[derive(PartialEq, Debug)]
    struct Lenient(Result<Vec<std::num::NonZeroU8>, String>);
    impl<'de> Deserialize<'de> for Lenient {
        fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            Ok(Lenient(Deserialize::deserialize(input).map_err(|error| error.to_string())))
        }
    }
    let bytes = format().to_bytes(&vec![1u8, 0]).unwrap();
    let Lenient(read) = format().from_bytes(&bytes).unwrap();
    assert!(read.as_ref().unwrap_err().starts_with("[1]: invalid value"), "{read:?}");
}
