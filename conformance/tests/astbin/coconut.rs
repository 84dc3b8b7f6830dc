//! CoCoNut's own files, read into types other than those with which the vectors are checked.

use crate::{fails, vector};
use polywire::astbin::{Document, Options, Revision, from_bytes};
use polywire::{ErrorKind, Shared, Weak};
use polywire_conformance::astbin::coconut::{Decl, Global, Program, Stmt};
use polywire_conformance::astbin::outline;
use polywire_conformance::suite;
use polywire_conformance::vectors::{self, Case};
use polywire_conformance::verdict::Pass;
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;

#[test]
fn every_vector_has_a_rust_type() {
    // The runner checks that one, which is slow.
    for case in vectors::cases("astbin").filter(|case| case.name != "rev1_doubling_children") {
        assert_eq!(suite::check(case), Ok(Pass::Value), "{}", case.id());
    }
}

#[test]
fn a_vector_with_a_changed_value_fails() {
    let changed = |id: &str, pointer: &str| {
        let mut case: Case = vectors::case(id).clone();
        *case.value.as_mut().unwrap().pointer_mut(pointer).unwrap() = 3.into();
        suite::check(&case).unwrap_err().message
    };
    assert!(changed("astbin/rev2_program/link_to_root", "/init/global/$link").contains("differs"));
    assert!(changed("astbin/rev1_lists/three_items", "/head/next/n").contains("differs"));
    assert!(changed("astbin/mapping/shared_twice", "/1/$id").contains("differs"));
}

#[test]
fn functions_that_call_each_other_are_linked_both_ways() {
    let program: Program = from_bytes(vector("rev2_program/mutual_recursion")).unwrap();
    let [ping, pong] = [0, 1].map(|index| match &program.decls[index].decl {
        Decl::Function(function) => function,
        Decl::Global(_) => panic!("both are functions"),
    });
    for (caller, callee) in [(ping, pong), (pong, ping)] {
        let Stmt::Call(call) = &caller.body[0].stmt else { panic!("each starts with a call") };
        assert!(Shared::ptr_eq(&call.callee.upgrade().unwrap(), callee));
    }
}

#[test]
fn a_link_whose_target_no_shared_owns_is_an_error() {
    let read = from_bytes::<Global>(vector("rev2_program/link_to_root"));
    let error = fails(read, ErrorKind::Mismatch, "no `Shared`");
    assert!(error.path().ends_with("global") && error.offset().is_some(), "{error}");
}

#[test]
fn a_link_is_also_an_index_a_copy_or_left_out() {
    #[derive(Deserialize)]
    struct Linked<T> {
        o_link: T,
    }
    #[derive(Deserialize)]
    struct Leaf {
        id: u8,
    }
    #[derive(Deserialize)]
    struct Both {
        o_link: Shared<Leaf>,
        leaf: Shared<Leaf>,
    }
    let bytes = vector("rev2_scalars/all_sixteen_types");
    assert_eq!(from_bytes::<Linked<u64>>(bytes).unwrap().o_link, 1);
    assert_eq!(from_bytes::<Linked<Leaf>>(bytes).unwrap().o_link.id, 9);
    assert_eq!(from_bytes::<Linked<Json>>(bytes).unwrap().o_link, json!({"$link": 1}));
    let both: Both = from_bytes(bytes).unwrap();
    assert!(Shared::ptr_eq(&both.o_link, &both.leaf));
    let null: Linked<Weak<Leaf>> = from_bytes(vector("rev2_scalars/all_zero")).unwrap();
    assert!(null.o_link.upgrade().is_none());
}

#[test]
fn a_nodeset_may_have_struct_variants() {
    #[derive(Debug, PartialEq, Deserialize)]
    enum Expr {
        Binary { op: String, left: Box<Expr>, right: Box<Expr> },
        Int { value: i64 },
        Real,
    }
    let binary = |op: &str, left, right| Expr::Binary {
        op: op.into(),
        left: Box::new(left),
        right: Box::new(right),
    };
    let sum = binary("Add", Expr::Int { value: 1 }, Expr::Int { value: 2 });
    let read: Expr = from_bytes(vector("rev2_program/expression_root")).unwrap();
    assert_eq!(read, binary("Eq", sum, Expr::Real));
}

#[test]
fn a_list_of_a_thousand_reads_into_boxes_and_into_a_vec() {
    #[derive(Deserialize)]
    struct List<T> {
        head: T,
    }
    #[derive(Deserialize)]
    struct Item {
        n: u16,
        next: Option<Box<Item>>,
    }
    let bytes = vector("rev2_lists/thousand_items");
    let boxes = from_bytes::<List<Option<Box<Item>>>>(bytes).unwrap().head;
    let items = std::iter::successors(boxes.as_deref(), |item| item.next.as_deref());
    assert!(items.map(|item| item.n).eq(0..1000));
    let items = from_bytes::<List<Vec<Item>>>(bytes).unwrap().head;
    assert!(items.iter().map(|item| item.n).eq(0..1000));
}

#[test]
fn an_int_goes_into_any_integer_that_holds_it() {
    #[derive(Deserialize)]
    struct Pair<T> {
        y: T,
    }
    let bytes = vector("rev2_scalars/int_upper_half_is_junk");
    assert_eq!(from_bytes::<Pair<i8>>(bytes).unwrap().y, -1);
    assert_eq!(from_bytes::<Pair<i128>>(bytes).unwrap().y, -1);
    fails(from_bytes::<Pair<u64>>(bytes), ErrorKind::Mismatch, "y: -1 does not fit in u64 at byte");
}

#[test]
fn unknown_members_are_skipped_and_text_is_lent() {
    #[derive(Deserialize)]
    struct Let<'a> {
        name: &'a str,
    }
    assert_eq!(from_bytes::<Let>(vector("unusual/rev2_unknown_attribute")).unwrap().name, "x");
    fails(from_bytes::<Let>(vector("rev2_tiny/latin1_string")), ErrorKind::Invalid, "name: text");
}

#[test]
fn a_node_is_a_map_of_its_members() {
    let members: BTreeMap<String, i64> =
        from_bytes(vector("rev2_scalars/int_upper_half_is_junk")).unwrap();
    assert_eq!(json!(members), json!({"x": 1, "y": -1, "z": 5, "zz": 287_454_020}));
}

#[test]
fn a_whole_program_reads_without_a_type() {
    for id in ["astbin/rev1_program/factorial", "astbin/rev2_program/factorial"] {
        let case = vectors::case(id);
        let tree: Json = Options::new().type_key(true).from_bytes(&case.bytes).unwrap();
        assert_eq!(Some(tree), case.value);
    }
}

#[test]
fn hints_are_all_that_sets_our_program_apart_from_coconuts() {
    let theirs = vector("rev2_program/factorial");
    let program: Program = from_bytes(theirs).unwrap();
    let ours = Options::new().revision(Revision::Two).to_bytes(&program).unwrap();
    assert_eq!(ours[..22], theirs[..22]);

    let mut ours = Document::from_bytes(&ours).unwrap();
    let mut hinted = 0;
    for node in (0..ours.nodes().len() as u32).map(polywire::astbin::NodeId) {
        hinted +=
            ["$none", "$variant"].iter().filter(|hint| ours.remove_member(node, hint)).count();
    }
    assert!(hinted > 0);
    assert_eq!(outline(&ours), outline(&Document::from_bytes(theirs).unwrap()));
}
