//! The serializers by reference, errors as `io::Error`, the rows of an explanation, and keys by identity.

use crate::{Event, event};
use polywire::{ByIdentity, Dynamic, Error, ErrorKind, Format, Schema, Shared, Value};
use polywire::{astbin, icepack, lutra, onegui, ssz};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io;

in_every_format! {
    the_bytes_of_a_type_that_is_only_serialize_are_read_as_dynamic
    equal_objects_stay_distinct_keys
}

#[test]
fn a_serializer_and_a_deserializer_work_by_reference_for_one_value() {
    macro_rules! check {
        ($($format:ident)*) => {$(
            let options = $format::Options::new().schema(Schema::of::<Event>().unwrap());
            let mut bytes = Vec::new();
            let mut serializer = options.serializer(&mut bytes).unwrap();
            event(1, 2).serialize(&mut serializer).unwrap();
            let second = event(3, 4).serialize(&mut serializer).unwrap_err();
            assert!(second.message().contains("polywire::stream"), "{second}");
            assert_eq!(bytes, $format::to_bytes(&event(1, 2)).unwrap());

            let mut deserializer = options.deserializer(&bytes).unwrap();
            assert_eq!(Event::deserialize(&mut deserializer).unwrap(), event(1, 2));
            assert!(Event::deserialize(&mut deserializer).is_err());
        )*};
    }
    check!(ssz lutra icepack onegui astbin);
}

#[test]
fn a_serializer_that_has_failed_writes_nothing_more() {
    let options = ssz::Options::new().schema(Schema::of::<u8>().unwrap());
    let mut bytes = Vec::new();
    let mut serializer = options.serializer(&mut bytes).unwrap();
    assert!("text".serialize(&mut serializer).is_err() && 7_u8.serialize(&mut serializer).is_err());
    assert!(bytes.is_empty());
}

fn the_bytes_of_a_type_that_is_only_serialize_are_read_as_dynamic(format: impl Format) {
    let bytes = format.to_bytes_as::<Value>(&[1_u8, 2][..]).unwrap();
    assert_eq!(format.from_bytes::<Dynamic<Vec<u8>>>(&bytes).unwrap().0, [1, 2]);
}

fn equal_objects_stay_distinct_keys<F: Format>(format: F) {
    type Stock = (BTreeMap<ByIdentity<Event>, u8>, Shared<Event>);
    let (first, twin) = (Shared::new(event(1, 1)), Shared::new(event(1, 1)));
    let stock: Stock = ([(first.into(), 5), (twin.clone().into(), 6)].into(), twin);
    let (counts, twin): Stock = format.from_bytes(&format.to_bytes(&stock).unwrap()).unwrap();
    assert!(counts.values().eq(&[5, 6]));
    assert_eq!(counts.get(&twin.into()), F::GRAPH.then_some(&6));
}

#[test]
fn a_shared_value_prints_as_itself() {
    assert_eq!(format!("{:>4}", Shared::new(7)), "   7");
}

#[test]
fn an_error_becomes_an_io_error_and_comes_back() {
    let error = io::Error::from(ssz::from_bytes::<bool>(&[2]).unwrap_err());
    assert_eq!(error.kind(), io::ErrorKind::InvalidData);
    assert_eq!(error.downcast::<Error>().unwrap().kind(), ErrorKind::Invalid);
}

#[test]
fn a_long_span_has_several_rows_and_a_fault_lies_in_one() {
    let mut bytes = ssz::to_bytes(&event(7, 20)).unwrap();
    let rows = |bytes: &[u8]| {
        let mut rows = Vec::new();
        let Ok(()) = ssz::explain::<Event>(bytes).for_each_row(|row| {
            rows.push((
                row.offset(),
                row.bytes().len(),
                row.path().to_owned(),
                row.fault().is_some(),
            ));
            Ok::<(), std::convert::Infallible>(())
        });
        rows
    };
    let text = [(8, 16, "note".to_owned(), false), (24, 4, String::new(), false)];
    assert_eq!(rows(&bytes)[2..], text);
    bytes[25] = 0xff;
    let faulty: Vec<usize> = rows(&bytes).iter().filter(|row| row.3).map(|row| row.0).collect();
    assert_eq!(faulty, [24]);
    assert_eq!(rows(&[]), [(0, 0, String::new(), true)]);
}

#[test]
fn the_mark_of_a_fault_stands_under_its_byte_at_any_offset() {
    for len in [10, 1_000_010] {
        let mut bytes = vec![b'a'; len];
        bytes[len - 1] = 0xff;
        let options = ssz::Options::new().schema(Schema::of::<String>().unwrap());
        let text = options.explain(&bytes).to_string();
        let lines: Vec<&str> = text.lines().collect();
        let mark = lines.iter().position(|line| line.contains("^^")).unwrap();
        assert_eq!(lines[mark].find("^^"), lines[mark - 1].find("ff"), "{}", lines[mark - 1]);
    }
}
