//! Paths into CoCoNut's own files, and the option that writes for it.

use crate::{bytes, case, is_refused};
use polywire::Value;
use polywire::astbin::{self, AttributeValue, CInt, Document, Options};
use std::collections::BTreeMap;

fn program(name: &str) -> (Vec<u8>, Document) {
    let bytes = bytes(&case("vectors/astbin/rev2_program", name));
    let file = Document::from_bytes(&bytes).unwrap();
    (bytes, file)
}

/// The attributes of `new` that `old` does not have at the same place.
fn changed(old: &Document, new: &Document) -> Vec<AttributeValue> {
    let all = |file: &Document| -> Vec<_> {
        file.nodes().iter().flat_map(|node| node.attributes.clone()).collect()
    };
    assert_eq!((old.nodes().len(), all(old).len()), (new.nodes().len(), all(new).len()));
    all(old)
        .into_iter()
        .zip(all(new))
        .filter(|(old, new)| old != new)
        .map(|it| it.1.value())
        .collect()
}

#[test]
fn an_attribute_keeps_its_type_and_all_else_stays() {
    let (bytes, old) = program("factorial");
    let [number, op] = ["decls[0].decl.init.value", "decls[2].decl.body[1].stmt.cond.op"];
    let mut file = old.clone();
    file.set_path(number, &Value::I64(-42)).unwrap();
    assert_eq!(changed(&old, &file), [AttributeValue::Int(-42)]);
    is_refused(file.set_path(number, &(1i64 << 40)), &[number]);
    file.set_path(number, &old.get_path::<i32>(number).unwrap()).unwrap();
    assert_eq!(file.to_bytes().unwrap(), bytes);

    file.set_path(op, &"Eq").unwrap();
    assert!(matches!(changed(&old, &file)[..], [AttributeValue::Enum { value: 1, .. }]));
    assert_eq!(file.get_path::<String>(op).unwrap(), "Eq");
    is_refused(file.set_path(op, &"Xor"), &[op, "Xor"]);
    is_refused(file.set_path("file", &"a\0b"), &["file", "NUL"]);
}

#[test]
fn a_link_does_not_lose_its_target() {
    let (bytes, mut file) = program("factorial");
    is_refused(file.set_path("decls[2].decl.params", &None::<u8>), &["link"]);
    assert_eq!(file.to_bytes().unwrap(), bytes);
}

#[test]
fn what_coconut_would_drop_is_refused() {
    types! {
        struct Num { value: CInt }
        enum Expr { Num(Num), Nil }
        struct Holder<T> { part: T }
    }
    let options = Options::new().coconut(true);
    let written = options.to_bytes(&Holder { part: Expr::Num(Num { value: CInt(1) }) }).unwrap();
    assert_eq!(Document::from_bytes(&written).unwrap().revision(), astbin::Revision::Two);
    is_refused(options.to_bytes(&Holder { part: Expr::Nil }), &["part", "CoCoNut"]);
    is_refused(options.to_bytes(&Holder { part: "a\0b".to_owned() }), &["part", "NUL"]);
    is_refused(options.to_bytes(&Holder { part: "a".repeat(65_536) }), &["part", "65,535"]);
    options.to_bytes(&Holder { part: "a".repeat(65_535) }).unwrap();
    is_refused(options.to_bytes(&Holder { part: vec![1u8] }), &["part", "sequences"]);
    is_refused(options.to_bytes(&Holder { part: (1u8, 2u8) }), &["part", "tuples"]);
    is_refused(options.to_bytes(&Holder { part: BTreeMap::from([(1u8, 2u8)]) }), &["part", "maps"]);
    is_refused(options.to_bytes(&Holder { part: None::<u8> }), &["part", "as 0"]);
}
