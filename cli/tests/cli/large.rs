//! Files that are deep, or that use one thing many times, and advice that names the command's flags.

use crate::run::Scratch;
use polywire::astbin::{self, AttributeValue, NodeId};
use polywire::onegui::{self, Data, Kind};
use polywire::ssz::Transparent;

/// Nodes of which each has the following one as its child `joint`.
fn list(len: usize, joint: &str) -> astbin::Document {
    let mut tree = astbin::Document::new(astbin::Revision::Two);
    let nodes: Vec<NodeId> = (0..len).map(|_| tree.add_node("Stmts")).collect();
    nodes.windows(2).for_each(|pair| tree.set_child(pair[0], joint, pair[1]).unwrap());
    tree
}

#[test]
fn a_long_list_without_a_schema_is_valid() {
    let scratch = Scratch::new();
    let so_far = " (the tables, and the value as far as a depth of 1024)";
    for (joint, remark) in [("next", ""), ("left", so_far)] {
        let mut tree = list(5000, joint);
        scratch.write("list.ast", tree.to_bytes().unwrap());
        assert_eq!(scratch.ok("check list.ast"), format!("list.ast: valid AstBin{remark}"));
        tree.set_child(NodeId(4999), joint, NodeId(4000)).unwrap();
        scratch.write("ring.ast", tree.to_bytes().unwrap());
        scratch.says("check ring.ast", 1, "nodes[4999]: the children form a cycle");
    }

    let mut chunk = onegui::Document::new();
    let node = chunk.define_type("Node", Kind::Null);
    let next = chunk.define_type("", Kind::Pointer(node));
    chunk.ty_mut(node).unwrap().kind = Kind::object([("next", next)]);
    (0..5000).fold(None, |next, _| {
        Some(chunk.define("", node, Data::Object(vec![Data::Pointer(next)])))
    });
    scratch.write("list.onegui", chunk.to_bytes().unwrap());
    assert_eq!(scratch.ok("check list.onegui"), format!("list.onegui: valid OneGUI{so_far}"));
}

#[test]
fn a_graph_shows_the_start_of_a_long_name() {
    let (scratch, long) = (Scratch::new(), "é".repeat(30_000));
    let mut tree = list(2, &long);
    let (text, choice) = (tree.intern(&long), tree.intern_enum(&long, "value").unwrap());
    tree.set_attribute(NodeId(0), "text", AttributeValue::String(text)).unwrap();
    tree.set_attribute(NodeId(1), "enum", choice).unwrap();
    scratch.write("tree.ast", tree.to_bytes().unwrap());
    let (graph, start) = (scratch.ok("graph tree.ast"), |len| "é".repeat(len));
    assert!(graph.contains(&format!("[label=\"{}...\"]", start(60))), "{graph}");
    assert!(graph.contains(&format!("text = \\\"{}...", start(52))), "{graph}");
    assert!(graph.contains(&format!("enum = {}...", start(53))), "{graph}");
}

#[test]
fn advice_names_flags_and_leaves_the_file_s_own_text_alone() {
    #[derive(serde::Serialize, serde::Deserialize)]
    enum Fork {
        Early(u8),
        Late(u8),
    }
    let scratch = Scratch::new();
    let schema = polywire::Schema::of::<(Transparent<Fork>, String)>().unwrap();
    scratch.write("fork.json", serde_json::to_vec(&schema).unwrap());
    scratch.write("file.ssz", [7, 5, 0, 0, 0]);
    scratch.says("decode file.ssz -s fork.json", 2, "choose one with `--variant`");
    scratch.says("explain file.ssz -s fork.json", 1, "choose one with `--variant`");
    scratch.says("root file.ssz -s fork.json --variant late", 2, "or set `--no-strict`");

    scratch.write("one.json", "1");
    scratch.says("encode one.json -o one.onegui --export=", 1, "give one to `--export`");
    scratch.ok("encode one.json -o one.onegui");
    scratch.write("two.onegui", scratch.read("one.onegui").repeat(2));
    scratch.says("decode two.onegui", 1, "`--chunk` picks one");
    scratch.says("decode one.onegui --export Limits::work", 1, "no data as `Limits::work`");

    let mut chunk = onegui::Document::new();
    let unknown = chunk.import_type("core", "unknown");
    let (pointer, far) =
        (chunk.define_type("", Kind::Pointer(unknown)), chunk.import_data("m", "x"));
    chunk.define("root", pointer, far);
    scratch.write("imports.onegui", chunk.to_bytes().unwrap());
    scratch.says("decode imports.onegui", 1, "give it with `--module`");
}
