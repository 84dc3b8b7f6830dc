//! What the reader accepts beyond the canonical layout, and how it reports each fault.

use polywire::lutra::{self, Options};
use polywire::{Error, ErrorKind, Limits, Value};
use polywire_conformance::vectors::{case, cases};

types! {
    enum State { Open, Held(String), Sent(u32) }
    struct Order { id: u16, tags: Vec<String>, qty: Option<u8>, note: Option<String>, state: State }
}

/// The example of `docs/formats/lutra.md`.
fn order() -> Vec<u8> {
    let head = "0201 1400000002000000 0107 0000000000 0117000000";
    let bodies = "1000000002000000 0a00000001000000 616263 0800000001000000 78";
    hex::decode(format!("{head}{bodies}").replace(' ', "")).unwrap()
}

fn fault(changes: &[(usize, u8)]) -> Error {
    let mut bytes = order();
    changes.iter().for_each(|&(offset, byte)| bytes[offset] = byte);
    lutra::from_bytes::<Order>(&bytes).unwrap_err()
}

#[track_caller]
fn is_at(error: Error, kind: ErrorKind, path: &str, offset: usize, words: &str) {
    assert_eq!((error.kind(), error.path(), error.offset()), (kind, path, Some(offset)), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn every_byte_of_the_documented_example_is_explained() {
    let (tags, state) = (vec!["ab".into(), "c".into()], State::Held("x".into()));
    let (value, bytes) = (Order { id: 258, tags, qty: Some(7), note: None, state }, order());
    assert_eq!(lutra::to_bytes(&value).unwrap(), bytes);
    let explanation = lutra::explain::<Order>(&bytes).to_string();
    assert!(
        include_str!("../../../docs/formats/lutra.md").contains(&explanation),
        "\n{explanation}"
    );
}

#[test]
fn a_block_must_lie_within_the_input() {
    let short = lutra::from_bytes::<Order>(&order()[..21]).unwrap_err();
    is_at(short, ErrorKind::Invalid, "", 21, "takes 22 bytes");
    is_at(fault(&[(6, 4)]), ErrorKind::Invalid, "tags", 2, "32 bytes cannot fit");
    is_at(fault(&[(30, 21), (34, 0)]), ErrorKind::Invalid, "tags[1]", 30, "past the end");
    is_at(fault(&[(18, 25)]), ErrorKind::Invalid, "state", 18, "8 bytes cannot fit");
}

#[test]
fn a_tag_must_name_a_variant() {
    is_at(fault(&[(17, 3)]), ErrorKind::Invalid, "state", 17, "tag 3");
    is_at(fault(&[(10, 2)]), ErrorKind::Invalid, "qty", 10, "tag 2");
}

#[test]
fn bools_chars_and_texts_must_be_valid() {
    is_at(fault(&[(49, 0xff)]), ErrorKind::Invalid, "state.Held", 49, "not UTF-8");
    let bools = lutra::from_bytes::<Vec<(u8, bool)>>(&[8, 0, 0, 0, 2, 0, 0, 0, 9, 1, 9, 2]);
    is_at(bools.unwrap_err(), ErrorKind::Invalid, "[1][1]", 11, "0 or 1");
    let letter = lutra::from_bytes::<(u8, char)>(&[0, 0, 0xd8, 0, 0]);
    is_at(letter.unwrap_err(), ErrorKind::Invalid, "[1]", 1, "Unicode");
}

#[test]
fn a_body_may_not_start_inside_its_own_field() {
    is_at(fault(&[(22, 7)]), ErrorKind::Invalid, "tags[0]", 22, "inside its own field");
    is_at(fault(&[(18, 3)]), ErrorKind::Invalid, "state", 18, "inside its own field");
}

#[test]
fn shared_bodies_cost_work_and_others_cost_none() {
    let with_work = |work| Options::new().limits(Limits::new().work(work).work_per_byte(0));
    let mut bytes = [24u32, 100, 16, 100, 8, 100].map(u32::to_le_bytes).concat();
    bytes.extend([b'x'; 100]);
    let text = "x".repeat(100);
    assert_eq!(with_work(200).from_bytes::<[&str; 3]>(&bytes).unwrap(), [&*text; 3]);
    let error = with_work(199).from_bytes::<[&str; 3]>(&bytes).unwrap_err();
    is_at(error, ErrorKind::Limit, "[2]", 16, "Limits::work");

    let reversed = &case("lutra/noncanonical/bodies_in_reverse_order").bytes;
    assert_eq!(with_work(0).from_bytes::<(&str, &str)>(reversed).unwrap(), ("a", "b"));
    let dynamic = (Value::U64(1), Value::Seq(vec!["a".into()]));
    let bytes = with_work(0).to_bytes(&dynamic).unwrap();
    assert_eq!(with_work(0).from_bytes::<(Value, Value)>(&bytes).unwrap(), dynamic);
}

#[test]
fn depth_is_reported_where_it_runs_out() {
    types! {
        enum Nat { Zero, Succ(Box<Nat>) }
    }
    let options = Options::new().limits(Limits::new().depth(2));
    let error = options.from_bytes::<Nat>(&case("lutra/recursive/nat_two").bytes).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::Limit, Some(10)), "{error}");
    assert!(error.path().starts_with("Succ"), "{error}");
}

#[test]
fn rust_types_read_what_the_interpreter_emits() {
    fn read<T: serde::Deserialize<'static>>(name: &str) -> T {
        lutra::from_bytes(&case(&format!("lutra/noncanonical/{name}")).bytes).unwrap()
    }
    assert_eq!(read::<u8>("trailing_bytes_after_primitive"), 7);
    assert_eq!(read::<&str>("gap_and_trailing_bytes"), "ab");
    assert_eq!(read::<Option<&str>>("none_with_offset"), None);
    assert_eq!(read::<(Option<&str>, &str)>("stale_heads_between_bodies"), (None, "q"));
    assert_eq!(read::<Vec<&str>>("sorted_texts"), ["de", "c"]);
    assert_eq!(read::<(&[u8], &str)>("overlapping_bodies"), (&b"abc"[..], "bc"));
    assert_eq!(read::<Vec<u32>>("empty_array_offset_zero"), [0; 0]);
}

#[test]
fn explain_leaves_no_byte_of_a_canonical_file_unused() {
    for case in cases("lutra").filter(|case| case.file != "noncanonical") {
        // These two take seconds to reach the work limit.
        if case.invalid.as_ref().is_some_and(|why| why.contains("work budget")) {
            continue;
        }
        let options = Options::new().schema(lutra::parse_schema(&case.types, &case.ty).unwrap());
        let explanation = options.explain(&case.bytes);
        assert_eq!(explanation.fault().is_some(), case.invalid.is_some(), "{}", case.id());
        assert!(explanation.spans().iter().all(|span| span.meaning() != "unused"), "{explanation}");
    }
}
