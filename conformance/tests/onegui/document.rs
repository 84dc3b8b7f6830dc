//! Building and editing a `Document`, against the bytes of the vectors.

use crate::{DIALECTS, array, fails, written};
use polywire::onegui::{self, Data, Dialect, Document, Kind, Options};
use polywire_conformance::vectors::{self, case};
use serde_json::{Value as Json, json};

#[test]
fn a_built_list_has_the_bytes_of_the_c_writer() {
    let mut document = Document::new();
    let id = document.import_type("core", "u16");
    let next = document.define_type("", Kind::Null);
    let node = document.define_type("Node", Kind::object([("id", id), ("next", next)]));
    document.ty_mut(next).unwrap().kind = Kind::Pointer(node);
    let head = document.define("head", node, Data::Null);
    let tail = document.define("", node, Data::Object(vec![2u16.into(), Data::Pointer(None)]));
    document.definition_mut(head).unwrap().data = Data::Object(vec![1u16.into(), tail.into()]);
    assert_eq!(written(&document, Dialect::Image), case("onegui/image_values/linked_list").bytes);
}

#[test]
fn a_value_survives_a_change_of_dialect() {
    let mut changed = 0;
    for case in vectors::cases("onegui").filter(|case| case.file.ends_with("_values")) {
        let mut document = Document::from_bytes(&case.bytes).unwrap();
        document.set_dialect(DIALECTS[usize::from(document.dialect() == DIALECTS[0])]);
        if case.ty == "Inline" {
            fails(document.to_bytes(), &["DynamicArray", "image"]);
            continue;
        }
        let [before, after] = [&case.bytes, &document.to_bytes().unwrap()]
            .map(|bytes| onegui::from_bytes::<polywire::Value>(bytes).unwrap());
        assert_eq!(before, after, "{}", case.id());
        changed += 1;
    }
    assert!(changed >= 35);
}

#[test]
fn an_edit_changes_only_its_own_bytes() {
    let mut expected = case("onegui/image_graphs/nonzero_padding").bytes.clone();
    let mut document = Document::from_bytes(&expected).unwrap();
    *document.get_mut(document.root().unwrap(), &["tail"]).unwrap() = 0x0504u16.into();
    let tail = expected.len() - 8;
    expected[tail..tail + 2].copy_from_slice(&[4, 5]);
    assert_eq!(document.to_bytes().unwrap(), expected);
}

#[test]
fn refs_stay_valid_when_an_import_is_added() {
    for file in ["document_values", "image_values"] {
        let bytes = &case(&format!("onegui/{file}/linked_list")).bytes;
        let mut document = Document::from_bytes(bytes).unwrap();
        document.import_type("core", "f64");
        document.import_data("other", "thing");
        let read: Json = onegui::from_bytes(&document.to_bytes().unwrap()).unwrap();
        assert_eq!(read, json!({"id": 1, "next": {"id": 2, "next": null}}));
    }
}

#[test]
fn the_bits_of_a_nan_are_kept() {
    let bytes = onegui::to_bytes(&(f32::from_bits(0x7fa0_0001), f64::from_bits(!0 - 2))).unwrap();
    assert_eq!(Document::from_bytes(&bytes).unwrap().to_bytes().unwrap(), bytes);
}

#[test]
fn kinds_without_values_can_be_defined_and_pointed_to() {
    for kind in [Kind::Unknown, Kind::Function, Kind::Opaque] {
        let mut document = Document::new();
        let ty = document.define_type("T", kind.clone());
        let pointer = document.define_type("", Kind::Pointer(ty));
        document.define("", pointer, Data::Pointer(None));
        for dialect in DIALECTS {
            let read = Options::new().dialect(dialect).document(&written(&document, dialect));
            assert_eq!(read.unwrap().ty(ty).unwrap().kind, kind);
        }
        document.define("", ty, Data::Null);
        fails(document.to_bytes(), &["data[2]"]);
    }
}

#[test]
fn an_edit_that_breaks_a_rule_is_refused_with_its_path() {
    let original =
        Document::from_bytes(&case("onegui/document_values/pointers_inside_fixed_array").bytes)
            .unwrap();
    let root = original.root().unwrap();
    let edited = |path: &[&str], data: Data| {
        let mut document = original.clone();
        *document.get_mut(root, path)? = data;
        document.to_bytes()
    };
    fails(edited(&["slots", "1", "key"], 1u16.into()), &["slots[1].key", "UInt16"]);
    fails(edited(&["slots"], Data::FixedArray(vec![])), &["slots", "0 parts"]);
    fails(edited(&["slots", "2"], Data::Null), &["no `2`"]);

    let mut larger = original.clone();
    let foreign = larger.import_data("other", "thing");
    fails(edited(&["slots", "0", "at"], foreign.into()), &["slots[0].at", "another document"]);
}

#[test]
fn a_weak_offset_must_lie_inside_its_target() {
    let pointing = |offset| {
        let mut document = Document::new();
        let short = document.import_type("core", "u16");
        let list = document.define_type("", Kind::DynamicArray(short));
        let weak = document.define_type("", Kind::WeakPointer(short));
        let target = Some(document.define("", list, array(vec![1u16.into(), 2u16.into()])));
        document.define("", weak, Data::WeakPointer { target, offset });
        document.to_bytes()
    };
    pointing(11).unwrap();
    fails(pointing(12), &["12 bytes"]);
}

#[test]
fn a_dialect_can_be_forced() {
    let files =
        ["document_values", "image_values"].map(|file| case(&format!("onegui/{file}/point")));
    for (case, own) in files.into_iter().zip(DIALECTS) {
        assert_eq!(Document::from_bytes(&case.bytes).unwrap().dialect(), own);
        for dialect in DIALECTS {
            let read = Options::new().dialect(dialect).from_bytes::<Json>(&case.bytes);
            assert_eq!(read.is_ok(), dialect == own);
        }
    }
    fails(Options::new().dialect(Dialect::Image).to_bytes(&1u8), &["set_dialect"]);
}

#[test]
fn explain_names_the_fields_and_padding_of_an_image() {
    let bytes = &case("onegui/image_values/linked_list").bytes;
    let explanation = Options::new().explain(bytes);
    let last = explanation.spans().iter().rev().take(3);
    let last: Vec<_> = last.map(|span| (span.range().len(), span.path(), span.meaning())).collect();
    let expected = [
        (4, "data[2].next", "Pointer: data 1"),
        (6, "data[2]", "padding"),
        (2, "data[2].id", "u16: 1"),
    ];
    assert_eq!(last, expected);
}
