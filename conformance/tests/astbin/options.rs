//! AstBin's own settings.

use crate::{fails, vector};
use polywire::astbin::{ByteOrder, Document, Options, Revision, from_bytes, to_bytes};
use polywire::{ErrorKind, Value};
use polywire_conformance::astbin::coconut::{All, Let};
use polywire_conformance::astbin::mapping::{Circle, Point, Shape};
use polywire_conformance::astbin::outline;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

#[test]
fn each_revision_and_byte_order_is_written_and_told_by_its_first_bytes() {
    let theirs = vector("rev2_scalars/all_sixteen_types");
    let all: All = from_bytes(theirs).unwrap();
    let starts: [(Revision, ByteOrder, &[u8]); 4] = [
        (Revision::One, ByteOrder::Little, b"\xde\xc0\x1d\xac\xef\xbe\xad\xde"),
        (Revision::One, ByteOrder::Big, b"\xac\x1d\xc0\xde\xde\xad\xbe\xef"),
        (Revision::Two, ByteOrder::Little, b"AST\0\x80\0\x01\x02"),
        (Revision::Two, ByteOrder::Big, b"AST\0\0\0\x01\x02"),
    ];
    for (revision, byte_order, start) in starts {
        let bytes =
            Options::new().revision(revision).byte_order(byte_order).to_bytes(&all).unwrap();
        assert!(bytes.starts_with(start));
        assert_eq!(Revision::detect(&bytes), Some(revision));
        let [ours, theirs] = [&bytes[..], theirs].map(|file| Document::from_bytes(file).unwrap());
        assert_eq!(outline(&ours), outline(&theirs));
    }
}

#[test]
fn the_specification_is_written_and_can_be_demanded() {
    let first = Options::new().ast_magic(0x0403_0201).check_specification(true);
    let bytes = first.to_bytes(&true).unwrap();
    assert_eq!(bytes[4..8], [1, 2, 3, 4]);
    assert!(first.from_bytes::<bool>(&bytes).unwrap());
    let error = fails(
        first.from_bytes::<Let>(vector("rev1_tiny/let_x")),
        ErrorKind::Mismatch,
        "0xdeadbeef, not 0x04030201",
    );
    assert_eq!((error.path(), error.offset()), ("header.ast_magic", Some(4)));

    let second = Options::new().revision(Revision::Two).hash([7; 16]).check_specification(true);
    let bytes = second.to_bytes(&true).unwrap();
    assert_eq!(bytes[6..22], [7; 16]);
    assert!(second.from_bytes::<bool>(&bytes).unwrap());
    fails(second.from_bytes::<Let>(vector("rev2_tiny/let_x")), ErrorKind::Mismatch, "header.hash");
}

#[test]
fn a_nodes_type_is_compared_only_on_request() {
    #[derive(Debug, Deserialize)]
    struct Spot {
        x: i32,
    }
    let bytes = to_bytes(&vec![Point { x: 1, y: 2 }]).unwrap();
    assert_eq!(from_bytes::<Vec<Spot>>(&bytes).unwrap()[0].x, 1);
    let read = Options::new().check_node_types(true).from_bytes::<Vec<Spot>>(&bytes);
    fails(read, ErrorKind::Mismatch, "[0]: found a `Point` node, expected a `Spot` node");
}

#[test]
fn the_none_hint_keeps_a_default_from_filling_the_field() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(default)]
    struct Retry {
        times: Option<u8>,
    }
    impl Default for Retry {
        fn default() -> Self {
            Retry { times: Some(3) }
        }
    }
    let back = |hints| from_bytes(&Options::new().hints(hints).to_bytes(&Retry { times: None })?);
    assert_eq!(back(true).ok(), Some(Retry { times: None }));
    assert_eq!(back(false).ok(), Some(Retry::default()));
}

#[test]
fn the_variant_hint_tells_a_variant_from_a_struct() {
    let shape = Shape::Circle(Circle { r: 2 });
    let write = |hints| Options::new().hints(hints).to_bytes(&shape).unwrap();
    assert_eq!(from_bytes::<Json>(&write(true)).unwrap(), json!({"Circle": {"r": 2}}));
    assert_eq!(from_bytes::<Json>(&write(false)).unwrap(), json!({"r": 2}));
    assert_eq!(from_bytes::<Shape>(&write(false)).unwrap(), shape);
}

#[test]
fn the_type_key_comes_first() {
    let read = Options::new().type_key(true).from_bytes(vector("rev2_tiny/subtree_root"));
    let entries = [("$type", Value::String("Num".into())), ("n", Value::I32(41))];
    let entries = entries.map(|(key, value)| (Value::String(key.into()), value));
    assert_eq!(read.ok(), Some(Value::Map(entries.into())));
}
