//! The vectors whose `value` is a whole chunk, read through Rust types.

use crate::fails;
use polywire::onegui::{Options, chunks};
use polywire::{Result, Shared, Weak};
use polywire_conformance::vectors::{self, Case};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};
use std::cell::RefCell;

#[derive(Deserialize, PartialEq, Debug)]
struct Point {
    x: i32,
    y: Option<i32>,
}

fn options(case: &Case) -> Options {
    polywire_conformance::onegui::options(case).unwrap()
}

fn read<T: DeserializeOwned>(case: &Case) -> Result<T> {
    options(case).from_bytes(&case.bytes)
}

#[test]
fn each_chunk_is_read_by_a_rust_type_or_is_listed_as_beyond_one() {
    let is_chunk = |case: &&Case| case.ty.ends_with("Document") && case.value.is_some();
    for case in vectors::cases("onegui").filter(is_chunk) {
        println!("{}", case.id());
        match &*case.name {
            "empty_chunk" | "types_only" => drop(fails(read::<Json>(case), &["no data"])),
            "weak_into_field" | "weak_into_array" => drop(fails(read::<Json>(case), &["inside"])),
            "unresolved_data_import" => drop(fails(read::<u32>(case), &["`other`", "`n`"])),
            "shared_target" => shared_target(case),
            "strong_cycle" => strong_cycle(case),
            "weak_parent" => weak_parent(case),
            "null_weak_pointer" => {
                let (n, weak, m): (u8, Weak<u8>, u8) = read(case).unwrap();
                assert!((n, m) == (1, 2) && weak.upgrade().is_none());
            }
            "two_chunks" => {
                let parts: Vec<&[u8]> = chunks(&case.bytes).collect::<Result<_>>().unwrap();
                assert_eq!(options(case).from_bytes::<u8>(parts[0]).unwrap(), 1);
                assert_eq!(options(case).from_bytes::<&str>(parts[1]).unwrap(), "two");
                fails(read::<u8>(case), &["chunks"]);
            }
            "absent_field" => {
                assert_eq!(read::<Point>(case).unwrap(), Point { x: 1, y: None });
                assert_eq!(read::<Json>(case).unwrap(), json!({"x": 1}));
            }
            _ => assert_eq!(read::<Json>(case).unwrap(), plain_value(case)),
        }
    }
}

fn plain_value(case: &Case) -> Json {
    match &*case.name {
        "pointer_to_unknown" => json!({"n": 1, "p": 99}),
        "two_exports" if case.file.starts_with("image") => json!({"x": 2, "y": 3}),
        "two_exports" => json!(1),
        "type_import" => json!({"at": {"x": 1.5, "y": 2.5}, "z": 9}),
        "data_import" => json!({"to": {"x": 0.5, "y": 1.0}}),
        "inline_unknown_elements" => json!([1, "two", null]),
        "flags_and_sizes_kept" => json!({"a": 1}),
        "nonzero_padding" => json!({"tag": 1, "big": 2, "tail": 3}),
        "local_primitive_type" => json!({"on": 1}),
        "string_fields" => json!({"id": 1, "title": "hi", "n": 2, "body": "z".repeat(130)}),
        name => panic!("{name} has no check"),
    }
}

fn shared_target(case: &Case) {
    #[derive(Deserialize)]
    struct Pair<T> {
        l: T,
        r: T,
    }
    let point = Point { x: 3, y: Some(4) };
    let shared: Pair<Shared<Point>> = read(case).unwrap();
    assert!(Shared::ptr_eq(&shared.l, &shared.r) && *shared.l == point);
    let copies: Pair<Point> = read(case).unwrap();
    assert!(copies.l == point && copies.r == point);
}

fn strong_cycle(case: &Case) {
    #[derive(Deserialize)]
    struct Node {
        id: u16,
        next: RefCell<Option<Shared<Node>>>,
    }
    fails(read::<Json>(case), &["next.next", "cycle"]);
    fails(read::<Shared<Node>>(case), &["allow_cycles"]);
    let first: Shared<Node> = options(case).allow_cycles(true).from_bytes(&case.bytes).unwrap();
    let second = first.next.take().unwrap();
    assert_eq!((first.id, second.id), (1, 2));
    assert!(Shared::ptr_eq(&second.next.take().unwrap(), &first));
}

fn weak_parent(case: &Case) {
    #[derive(Deserialize)]
    struct Kin {
        id: u32,
        child: Option<Shared<Kin>>,
        parent: Weak<Kin>,
    }
    let root: Shared<Kin> = read(case).unwrap();
    let child = root.child.as_ref().unwrap();
    assert_eq!((root.id, child.id), (1, 2));
    assert!(root.parent.upgrade().is_none() && child.child.is_none());
    assert!(Shared::ptr_eq(&child.parent.upgrade().unwrap(), &root));
    fails(read::<Kin>(case), &["no `Shared`"]);
}
