//! The view of a schema, its hash and its fingerprint.

#![allow(dead_code, reason = "the types are only traced")]

use polywire::reflect::{Form, Kind};
use polywire::{Schema, Value, lutra, ssz};
use serde::Deserialize;
use serde_json::json;
use std::collections::{BTreeMap, HashSet};

#[derive(Deserialize)]
struct Meters(u32);

#[derive(Deserialize)]
enum Tree {
    Leaf,
    Node {
        #[serde(alias = "kids")]
        children: ssz::List<Tree, 4>,
        height: Meters,
        extra: Value,
    },
}

#[test]
fn the_view_shows_what_the_saved_form_has() {
    let schema = Schema::of::<Tree>().unwrap();
    let root = schema.root();
    let forms: Vec<_> = root.parts().map(|part| (part.name(), part.form())).collect();
    assert_eq!((root.kind(), root.name()), (Kind::Enum, "Tree"));
    assert_eq!(forms, [("Leaf", Some(Form::Unit)), ("Node", Some(Form::Struct))]);

    let fields = root.find("Node").unwrap().node();
    let children = fields.find("kids").unwrap();
    assert_eq!((children.name(), children.index(), children.form()), ("children", 0, None));
    assert!(
        children.aliases().eq(["kids"]) && children.node().annotations().eq([("List", &[4][..])])
    );
    assert_eq!(children.node().part(0).unwrap().node().index(), root.index());

    let [height, extra] = [1, 2].map(|index| fields.part(index).unwrap().node());
    assert_eq!((height.kind(), height.alias()), (Kind::U32, "Meters"));
    assert_eq!(height.to_schema().unwrap(), Schema::of::<Meters>().unwrap());
    assert!(
        extra.kind() == Kind::Dynamic && extra.parts().len() == 0 && extra.find("U8").is_none()
    );

    let saved = serde_json::to_value(&schema).unwrap();
    let kinds =
        saved["nodes"].as_array().unwrap().iter().map(|node| node["kind"].as_str().unwrap());
    assert!(kinds.eq(schema.iter().map(|node| node.kind().name())));
}

#[test]
#[allow(clippy::mutable_key_type, reason = "what a schema caches is no part of its hash")]
fn a_schema_that_was_saved_has_the_same_hash() {
    let traced = Schema::of::<Tree>().unwrap();
    let loaded: Schema = serde_json::from_str(&serde_json::to_string(&traced).unwrap()).unwrap();
    assert_eq!(loaded.fingerprint(), traced.fingerprint());
    assert_eq!(HashSet::from([traced, loaded, Schema::of::<u8>().unwrap()]).len(), 2);
}

#[test]
fn a_fingerprint_ignores_the_names_of_types_and_which_are_shared() {
    let print = |source| lutra::parse_schema(source, "A").unwrap().fingerprint();
    let shared = print("type A: {x: P, y: P}\ntype P: {n: Int32}");
    assert_eq!(shared, print("type A: {x: {n: M}, y: Q}\ntype Q: {n: Int32}\ntype M: Int32"));
}

#[test]
fn each_change_of_layout_changes_the_fingerprint() {
    let lutra = [
        "type A: {x: Int32, y: Int32}",
        "type A: {y: Int32, x: Int32}",
        "type A: {x: Int32, y: Uint32}",
        "type A: {x: Int32, y: [Int32]}",
        "type A: enum {x: Int32, y: Int32}",
        "type A: {x: [B]}\ntype B: {y: [A]}",
        "type A: {x: [B]}\ntype B: {y: [B]}",
    ];
    let ssz = ["List[Uint8, 4]", "List[Uint8, 5]", "Vector[Uint16, 4]", "Vector[Uint16, 5]"];
    let schemas = (lutra.iter().map(|source| lutra::parse_schema(source, "A")))
        .chain(ssz.iter().map(|ty| ssz::parse_schema("", ty)))
        .chain([Schema::of::<Value>(), Schema::of::<BTreeMap<u8, u8>>()]);
    let prints: HashSet<u64> = schemas.map(|schema| schema.unwrap().fingerprint()).collect();
    assert_eq!(prints.len(), lutra.len() + ssz.len() + 2);
}

fn loaded(nodes: Vec<serde_json::Value>) -> Schema {
    serde_json::from_value(json!({"version": 1, "nodes": nodes})).unwrap()
}

#[test]
fn a_cycle_through_the_entry_of_a_map_is_printed_once() {
    let parts = json!([{"name": "key", "node": 1}, {"name": "value", "node": 2}]);
    let schema = loaded(vec![
        json!({"kind": "struct", "parts": parts}),
        json!({"kind": "u8"}),
        json!({"kind": "map", "parts": [{"node": 0}]}),
    ]);
    assert_eq!(schema.to_string(), "struct Type { key: u8, value: Map<Type> }");
}
