//! Small files that ask for much: loops, fan-out, and values that take no bytes.

use crate::{DIALECTS, array, fails, written};
use polywire::onegui::{self, Data, DataRef, Dialect, Document, Kind, Options, TypeRef};
use polywire::{Limits, Shared, Value};
use serde::Deserialize;
use serde::de::IgnoredAny;
use std::collections::BTreeMap;

const WORK: &[&str] = &["Limits::work"];

/// A document with a pointer to Unknown.
fn with_any() -> (Document, TypeRef) {
    let mut document = Document::new();
    let unknown = document.import_type("core", "unknown");
    let any = document.define_type("", Kind::Pointer(unknown));
    (document, any)
}

/// Defines `len` pointers in a row, and gives the first.
fn chain(document: &mut Document, any: TypeRef, end: DataRef, len: usize) -> DataRef {
    (0..len).fold(end, |next, _| document.define("", any, next))
}

fn define_list(document: &mut Document, of: TypeRef, item: Data, len: usize) -> DataRef {
    let list = document.define_type("", Kind::DynamicArray(of));
    document.define("", list, array(vec![item; len]))
}

fn with_work(work: u64) -> Options {
    Options::new().limits(Limits::new().work(work).work_per_byte(0))
}

#[test]
fn a_loop_of_pointers_is_a_cycle_for_every_type() {
    #[derive(Deserialize)]
    enum Enum {}
    let (mut document, any) = with_any();
    let end = document.define("", any, Data::Pointer(None));
    let start = chain(&mut document, any, end, 5_000);
    document.definition_mut(end).unwrap().data = start.into();
    for bytes in DIALECTS.map(|dialect| written(&document, dialect)) {
        fails(onegui::from_bytes::<Value>(&bytes), &["cycle"]);
        fails(onegui::from_bytes::<Option<u8>>(&bytes), &["cycle"]);
        fails(onegui::from_bytes::<Shared<Vec<u8>>>(&bytes), &["cycle"]);
        fails(onegui::from_bytes::<Enum>(&bytes), &["cycle"]);
        fails(onegui::from_bytes::<()>(&bytes), &["cycle"]);
    }
}

#[test]
fn a_long_chain_is_paid_for_each_time_it_is_walked() {
    let (mut document, any) = with_any();
    let byte = document.import_type("core", "u8");
    let end = document.define("", byte, 7u8);
    let start = chain(&mut document, any, end, 5_000);
    assert_eq!(with_work(0).from_bytes::<u8>(&document.to_bytes().unwrap()).unwrap(), 7);
    define_list(&mut document, any, start.into(), 5_000);
    let bytes = document.to_bytes().unwrap();
    fails(with_work(1 << 20).from_bytes::<Vec<u8>>(&bytes), WORK);
    fails(with_work(1 << 20).from_bytes::<Vec<Option<IgnoredAny>>>(&bytes), WORK);
}

#[test]
fn fan_out_meets_the_default_work_limit() {
    let (mut document, any) = with_any();
    let two = document.define_type("", Kind::FixedArray(any, 2));
    let leaf = document.define("", any, Data::Pointer(None));
    (0..100).fold(leaf, |half, _| document.define("", two, Data::FixedArray(vec![half.into(); 2])));
    let bytes = written(&document, Dialect::Image);
    let memory =
        allocation_counter::measure(|| drop(fails(onegui::from_bytes::<Value>(&bytes), WORK)));
    assert!(memory.bytes_max < 128 << 20, "{memory:?}");
}

#[test]
fn each_copy_costs_its_bytes() {
    let text = Shared::new("x".repeat(638));
    let bytes = onegui::to_bytes(&vec![text; 11]).unwrap();
    assert_eq!(with_work(6400).from_bytes::<Vec<String>>(&bytes).unwrap().len(), 11);
    fails(with_work(6399).from_bytes::<Vec<String>>(&bytes), &["[10]", "Limits::work"]);
    assert_eq!(with_work(0).from_bytes::<Vec<Shared<String>>>(&bytes).unwrap().len(), 11);
}

/// An image of `count` Nulls, made by setting the count and capacity of an empty array.
fn nulls(count: u32) -> Vec<u8> {
    let mut document = Document::new();
    let null = document.define_type("", Kind::Null);
    define_list(&mut document, null, Data::Null, 0);
    let mut bytes = written(&document, Dialect::Image);
    bytes.truncate(bytes.len() - 8);
    [bytes, count.to_le_bytes().repeat(2)].concat()
}

#[test]
fn an_array_of_zero_size_elements_is_refused_before_it_is_walked() {
    let bytes = nulls(u32::MAX);
    let memory = allocation_counter::measure(|| {
        assert!(fails(onegui::from_bytes::<Vec<()>>(&bytes), WORK).offset().is_some());
        fails(Document::from_bytes(&bytes), WORK);
        assert!(Options::new().explain(&bytes).fault().is_some());
    });
    assert!(memory.bytes_max < 1 << 20, "{memory:?}");
}

#[test]
fn zero_size_elements_cost_64_each() {
    // The 12 bytes of the definition pay for the array and for 11 elements.
    assert_eq!(with_work(6400).from_bytes::<Vec<()>>(&nulls(111)).unwrap().len(), 111);
    fails(with_work(6400).from_bytes::<Vec<()>>(&nulls(112)), WORK);
}

#[test]
fn types_that_multiply_nothing_are_refused_before_they_are_walked() {
    let mut document = Document::new();
    let null = document.define_type("", Kind::Null);
    let huge = (0..8).fold(null, |inner, _| document.define_type("", Kind::FixedArray(inner, !0)));
    document.define("", null, Data::Null);
    let mut bytes = written(&document, Dialect::Image);
    let type_ref = bytes.len() - 4;
    bytes[type_ref] = document.type_number(huge) as u8;
    fails(onegui::from_bytes::<Value>(&bytes), WORK);
    fails(Document::from_bytes(&bytes), WORK);
}

#[test]
fn a_copy_pays_again_for_its_zero_size_elements() {
    let (mut document, any) = with_any();
    let null = document.define_type("", Kind::Null);
    let nulls = define_list(&mut document, null, Data::Null, 1000);
    define_list(&mut document, any, nulls.into(), 1000);
    fails(with_work(1 << 20).from_bytes::<Value>(&written(&document, Dialect::Image)), WORK);
}

#[test]
fn a_long_field_name_is_paid_for_each_time_it_is_a_key() {
    let mut document = Document::new();
    let byte = document.import_type("core", "u8");
    let object = document.define_type("", Kind::object([("n".repeat(1000), byte)]));
    define_list(&mut document, object, Data::Object(vec![1u8.into()]), 100);
    let bytes = document.to_bytes().unwrap();
    with_work(100_000).from_bytes::<Vec<BTreeMap<String, u8>>>(&bytes).unwrap();
    fails(with_work(99_999).from_bytes::<Value>(&bytes), WORK);
}

#[test]
fn values_nested_as_deep_as_the_input_is_long_overflow_no_stack() {
    let mut document = Document::new();
    let unknown = document.import_type("core", "unknown");
    let nest = document.define_type("", Kind::FixedArray(unknown, 1));
    let null = document.define_type("", Kind::Null);
    document.define("", null, Data::Null);
    let mut bytes = document.to_bytes().unwrap();
    let levels = (document.type_number(nest) as u32).to_le_bytes().repeat(100_000);
    bytes.splice(bytes.len() - 4..bytes.len() - 4, levels);
    let len = bytes.len() as u64 - 12;
    bytes[4..12].copy_from_slice(&len.to_le_bytes());

    onegui::from_bytes::<IgnoredAny>(&bytes).unwrap();
    fails(onegui::from_bytes::<Value>(&bytes), &["Limits::dynamic_depth"]);
    fails(Document::from_bytes(&bytes), &["Limits::depth"]);
}

#[test]
fn the_padding_of_an_image_is_paid_for() {
    let image = |byte_size| {
        let mut document = Document::new();
        let ty = document.define_type("", Kind::Object { byte_size, fields: vec![] });
        document.define("root", ty, Data::Object(vec![]));
        let mut read = Document::from_bytes(&document.to_bytes().unwrap()).unwrap();
        read.set_dialect(Dialect::Image);
        read.to_bytes()
    };
    assert!(image(Some(1 << 12)).unwrap().len() > 1 << 12);
    assert!(image(Some(1 << 30)).unwrap_err().to_string().contains(WORK[0]));
}
