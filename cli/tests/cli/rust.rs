//! `schema --to rust`. The files `printed/*.rs.in` are our own output: the tests compile them, and
//! hold them to the schemas that they were printed from.

use crate::run::Scratch;
use polywire::{Schema, Value, lutra, ssz};
use serde_json::json;

mod save {
    include!("printed/save.rs.in");
}
mod shapes {
    include!("printed/shapes.rs.in");
}
mod tree {
    include!("printed/tree.rs.in");
}

const SAVE: &str = include_str!("printed/save.json");
const SHAPES: &str = include_str!("printed/shapes.txt");
const TREE: &str = include_str!("printed/tree.lt");

fn printed(schema: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("schema.txt", schema);
    scratch.ok("schema -s schema.txt --to rust")
}

#[test]
fn the_compiled_files_are_what_the_command_prints() {
    assert_eq!(printed(SAVE), include_str!("printed/save.rs.in").trim_end());
    assert_eq!(printed(SHAPES), include_str!("printed/shapes.rs.in").trim_end());
    assert_eq!(printed(TREE), include_str!("printed/tree.rs.in").trim_end());
}

#[test]
fn a_saved_schema_is_traced_again_from_its_printed_types() {
    let saved: Schema = serde_json::from_str(SAVE).unwrap();
    assert_eq!(Schema::of::<save::SaveFile>().unwrap().to_string(), saved.to_string());
}

#[test]
fn printed_types_have_the_ssz_type_and_the_keys_of_the_notation() {
    let traced = ssz::print_schema(&Schema::of::<shapes::Option2>().unwrap()).unwrap();
    assert_eq!(
        traced,
        "Square = ProgressiveContainer(active_fields=[1, 0, 1]) {side: Uint16, type: Uint8}\n\
         Circle = ProgressiveContainer(active_fields=[0, 1, 1]) {radius: Uint16, type: Uint8}\n\
         Shape = CompatibleUnion({1: Square, 5: Circle})\n\
         OptionTopLeft = Container {x: Byte, é: Bytes2}\n\
         OptionTopLeft2 = Union[None, ProgressiveBitList[9], Bytes8192]\n\
         Option = Container {self: ProgressiveList[Shape, 4], topLeft: OptionTopLeft, top_left: OptionTopLeft2}\n"
    );
}

#[test]
fn recursive_types_have_the_bytes_of_lutra_s_notation() {
    use tree::{Forest, Tree};
    let right =
        Forest(vec![(Forest(vec![]), Tree::One((-1,))), (Forest(vec![]), Tree::AB("a".into(), 7))]);
    let value = Tree::Pair { left: Some(Box::new(Tree::Leaf)), right };
    let parsed = lutra::Options::new().schema(lutra::parse_schema(TREE, "Tree").unwrap());
    let bytes = lutra::to_bytes(&value).unwrap();
    let read: Value = parsed.from_bytes(&bytes).unwrap();
    let right = json!([[[], {"one": [-1]}], [[], {"a \"b\"": ["a", 7]}]]);
    assert_eq!(
        serde_json::to_value(read).unwrap(),
        json!({"pair": {"left": "leaf", "right": right}})
    );
}

#[test]
fn a_fork_without_a_type_prints_all_of_its_types() {
    let text = Scratch::new().ok("schema -s gloas --preset minimal --to rust");
    for line in [
        "#[serde(rename = \"Attestation__polywire_ActiveFields_1x4\")]",
        "    pub sync_committee_bits: ssz::BitVector<32>,",
        "pub struct BidTrace {",
        "pub type Root = ssz::ByteVector<32>;",
    ] {
        assert!(text.lines().any(|found| found == line), "{line}");
    }
}

#[test]
fn what_would_change_its_meaning_in_rust_is_refused() {
    let scratch = Scratch::new();
    let field = json!({"name": "a", "node": 1});
    for (root, words) in [
        (json!({"kind": "struct", "name": "A__polywire_Transparent"}), "is reserved"),
        (json!({"kind": "struct", "parts": [field, field]}), "`a` comes twice"),
        (json!({"kind": "u8", "notes": [["Later", [1]]]}), "no Rust type"),
    ] {
        scratch.write("a.json", json!({"version": 1, "nodes": [root, {"kind": "u8"}]}).to_string());
        scratch.says("schema -s a.json --to rust", 2, words);
    }
}

#[test]
fn shared_and_cyclic_nameless_types_print_in_proportion() {
    let pair = |n: usize| json!({"kind": "tuple", "parts": [{"node": n}, {"node": n}]});
    let nodes: Vec<_> = (1..200).map(pair).chain([json!({"kind": "u8"})]).collect();
    assert!(printed(&json!({"version": 1, "nodes": nodes}).to_string()).len() < 200_000);

    let entry = json!({"kind": "struct", "name": "E", "parts": [{"name": "key", "node": 0}, {"name": "value", "node": 0}]});
    let map = json!({"version": 1, "nodes": [{"kind": "map", "parts": [{"node": 1}]}, entry]});
    assert!(printed(&map.to_string()).contains("pub struct Root(pub Entries<Root, Root>);"));
}
