//! `Document` builds, edits and converts files, and `explain` names their bytes.

use crate::{fails, vector};
use polywire::ErrorKind;
use polywire::astbin::{
    AttributeValue, ByteOrder, Document, EnumType, NodeId, Options, Revision, StringId,
};
use polywire_conformance::astbin::outline;
use polywire_conformance::vectors;
use std::collections::HashSet;

fn open(name: &str) -> Document {
    Document::from_bytes(vector(name)).unwrap()
}

#[test]
fn a_document_builds_coconuts_own_bytes() {
    let mut document = Document::new(Revision::Two);
    let pool = ["Let", "value", "mode", "name", "Num", "n", "Mode", "M", "Const", "Var", "x"];
    let [.., mode, prefix, constant, variable, x] = pool.map(|text| document.intern(text));
    document.enums_mut().push(EnumType::new(mode, prefix, vec![constant, variable]));
    let (root, number) = (document.add_node("Let"), document.add_node("Num"));
    let var = document.intern_enum("Mode", "Var").unwrap();
    document.set_child(root, "value", number).unwrap();
    document.set_attribute(root, "mode", var).unwrap();
    document.set_attribute(root, "name", AttributeValue::String(x)).unwrap();
    document.set_attribute(number, "n", AttributeValue::Int(7)).unwrap();
    assert_eq!(document.to_bytes().unwrap(), vector("rev2_tiny/let_x"));
}

#[test]
fn each_revision_names_its_specification_in_the_header() {
    let mut document = open("rev2_tiny/let_x");
    document.set_hash([7; 16]);
    document.set_ast_magic(0x0403_0201);
    assert_eq!(document.to_bytes().unwrap()[6..22], [7; 16]);
    document.set_revision(Revision::One);
    assert_eq!(document.to_bytes().unwrap()[4..8], [1, 2, 3, 4]);
}

#[test]
fn all_sixteen_attribute_types_are_read() {
    let expected = "All a_int=Int(-1000) b_uint=Uint(3000000000) c_i8=Int8(-3) d_i16=Int16(-400) \
        e_i32=Int32(-50000) f_i64=Int64(-6000000000) g_u8=Uint8(7) h_u16=Uint16(800) \
        i_u32=Uint32(90000) j_u64=Uint64(10000000000) k_f32=Float(1.5) l_f64=Double(-2.25) \
        m_bool=Bool(true) n_str=\"text\" o_link=line 1 p_enum=Suit::Hearts leaf";
    for name in ["rev1_scalars/all_sixteen_types", "unusual/rev2_big_endian"] {
        assert_eq!(outline(&open(name)), [expected, "Leaf id=Uint8(9)"]);
    }
}

#[test]
fn revision_2_converts_to_the_bytes_of_revision_1_and_back() {
    let firsts = vectors::cases("astbin").filter(|case| case.file.starts_with("rev1_"));
    let mut converted = 0;
    for first in firsts {
        let mut document = open(&format!("rev2{}/{}", &first.file[4..], first.name));
        let tree = outline(&document);
        document.set_revision(Revision::One);
        let mut both = [document, Document::from_bytes(&first.bytes).unwrap()];
        // Of equal pool entries, the two encoders do not always choose the same.
        if HashSet::<&[u8]>::from_iter(both[1].strings()).len() < both[1].strings().len() {
            both.iter_mut().for_each(|document| document.compact().unwrap());
        }
        assert!(both[0].to_bytes().unwrap() == both[1].to_bytes().unwrap(), "{}", first.id());

        let mut document = Document::from_bytes(&first.bytes).unwrap();
        document.set_revision(Revision::Two);
        assert_eq!(outline(&Document::from_bytes(&document.to_bytes().unwrap()).unwrap()), tree);
        converted += 1;
    }
    assert_eq!(converted, 23);
}

#[test]
fn an_int_is_sign_extended_on_its_way_to_revision_2() {
    let mut document = open("rev1_tiny/negative_int");
    document.set_revision(Revision::Two);
    assert!(document.to_bytes().unwrap().ends_with(&(-2_i64).to_le_bytes()));
}

#[test]
fn the_byte_order_converts() {
    let mut document = open("rev1_scalars/all_sixteen_types");
    document.set_byte_order(ByteOrder::Big);
    assert_eq!(document.to_bytes().unwrap(), vector("unusual/rev1_big_endian"));
    document.set_revision(Revision::Two);
    assert_eq!(document.to_bytes().unwrap(), vector("unusual/rev2_big_endian"));
}

#[test]
fn an_edit_changes_only_its_own_bytes() {
    let mut document = open("rev2_tiny/let_x");
    let number = document.child(NodeId::ROOT, "value").unwrap();
    document.set_attribute(number, "n", AttributeValue::Int(9)).unwrap();
    let mut expected = vector("rev2_tiny/let_x").to_vec();
    expected[161 - 8] = 9;
    assert_eq!(document.to_bytes().unwrap(), expected);
}

#[test]
fn compacting_drops_what_the_root_does_not_reach() {
    let mut document = open("rev2_program/one_subtree_under_two_parents");
    let tree = outline(&document);
    document.compact().unwrap();
    assert_eq!((document.nodes().len(), outline(&document)), (5, tree));

    assert!(document.remove_member(NodeId::ROOT, "left"));
    assert!(document.remove_member(NodeId::ROOT, "right"));
    assert!(!document.remove_member(NodeId::ROOT, "right"));
    document.compact().unwrap();
    assert_eq!((document.nodes().len(), outline(&document)), (1, vec!["Binary op=Op::Mul".into()]));
    assert!(!document.strings().any(|text| text == b"left"));
}

#[test]
fn compacting_keeps_links_on_their_targets() {
    let mut document = open("rev2_program/factorial");
    let first = document.child(NodeId::ROOT, "decls").unwrap();
    let global = document.child(first, "decl").unwrap();
    assert!(document.remove_member(global, "init"));
    let (nodes, tree) = (document.nodes().len(), outline(&document));
    document.compact().unwrap();
    assert_eq!((document.nodes().len(), outline(&document)), (nodes - 1, tree));
}

#[test]
fn an_index_that_leads_nowhere_is_not_written() {
    let broken = [
        AttributeValue::Link(NodeId(2)),
        AttributeValue::String(StringId(99)),
        AttributeValue::Enum { entry: 1, value: 0 },
        AttributeValue::Enum { entry: 0, value: 2 },
    ];
    for value in broken {
        let mut document = open("rev1_tiny/let_x");
        document.set_attribute(NodeId(1), "n", value).unwrap();
        assert_eq!(fails(document.to_bytes(), ErrorKind::Invalid, "range").path(), "nodes[1].n");
    }
}

#[test]
fn what_a_count_cannot_hold_is_not_written() {
    let mut document = Document::new(Revision::One);
    for n in 0..65_536 {
        document.intern(n.to_string());
    }
    fails(document.to_bytes(), ErrorKind::Limit, "Revision::Two");
    document.set_revision(Revision::Two);
    document.to_bytes().unwrap();
    document.intern([b'a'; 65_536]);
    fails(
        document.to_bytes(),
        ErrorKind::Limit,
        "strings[65536]: AstBin holds at most 65535 bytes",
    );
}

#[test]
fn an_enum_or_a_value_without_room_leaves_the_document_as_it_was() {
    let mut document = Document::new(Revision::Two);
    let name = document.intern("Full");
    document.enums_mut().push(EnumType::new(name, name, vec![name; 65_534]));
    document.enums_mut().resize(65_534, EnumType::new(name, name, Vec::new()));
    let last_value = AttributeValue::Enum { entry: 0, value: 65_534 };
    let last_enum = AttributeValue::Enum { entry: 65_534, value: 0 };
    assert_eq!(document.intern_enum("Full", "Last").unwrap(), last_value);
    assert_eq!(document.intern_enum("Last", "Only").unwrap(), last_enum);

    let before = document.to_bytes().unwrap();
    fails(document.intern_enum("Full", "More"), ErrorKind::Limit, "65535 values");
    fails(document.intern_enum("More", "Only"), ErrorKind::Limit, "65535 enums");
    assert!(document.to_bytes().unwrap() == before);
    assert_eq!(document.intern_enum("Full", "Last").unwrap(), last_value);
}

#[test]
fn explain_names_each_record() {
    let explanation = Options::new().explain(vector("rev1_tiny/let_x"));
    let span = |offset| {
        let span = explanation.span_at(offset).unwrap();
        (span.range(), span.path(), span.meaning())
    };
    assert_eq!(span(0), (0..4, "header.magic", "revision 1, little-endian"));
    assert_eq!(span(12), (10..15, "strings[0]", "length 3, \"Let\""));
    assert_eq!(span(70), (70..72, "enums[0].prefix", "string 7, \"M\""));
    assert_eq!(span(86), (86..92, "nodes[0].value", "child, node 1"));
    assert_eq!(span(94), (94..101, "nodes[0].mode", "enum Mode::Var"));
    assert_eq!(span(118), (112..119, "nodes[1].n", "int 7"));
}

#[test]
fn a_fault_in_the_tables_has_its_offset_and_its_record() {
    let bytes = vector("invalid/rev1_child_out_of_range");
    let error = fails(Document::from_bytes(bytes), ErrorKind::Invalid, "node index 2");
    assert_eq!((error.path(), error.offset()), ("nodes[0].value", Some(88)));
    assert_eq!(Options::new().explain(bytes).fault().unwrap().offset(), Some(88));
}
