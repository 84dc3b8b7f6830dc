//! Parsing and printing Lutra's types.

use crate::upstream::{Compiled, root_name};
use lutra_bin::Value as Theirs;
use polywire::lutra::{self, Options, parse_schema, print_schema};
use polywire::{ErrorKind, Schema, Shared, Value, Weak};
use polywire_conformance::vectors::cases;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use std::collections::BTreeMap;

fn reprinted(text: &str, ty: &str) -> String {
    print_schema(&parse_schema(text, ty).unwrap()).unwrap()
}

fn printed<T: DeserializeOwned>() -> String {
    print_schema(&Schema::of::<T>().unwrap()).unwrap()
}

#[track_caller]
fn is_refused(text: &str, ty: &str, line_column: (usize, usize), words: &str) {
    let error = parse_schema(text, ty).unwrap_err();
    assert_eq!(
        (error.kind(), error.line_column()),
        (ErrorKind::Schema, Some(line_column)),
        "{error}"
    );
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn every_form_of_definition_is_read() {
    let text = "\u{feff}#! A module.\r\n## A row.\ntype Row: {\n  id: Id, # the key\n  `type`: Kind?,\n  \
                at: std::Timestamp, {Prim8, b: [Text]},\n}\n\
                type Id(value: Uint32) type Kind: Other type Other: enum {a, b: {}, `c d`: Date,}";
    assert_eq!(
        reprinted(text, "Row # a comment"),
        "type Id: Uint32\n\
         type Other: enum {a, b, `c d`: Date}\n\
         type Row: {id: Id, `type`: Other?, at: Timestamp, {Uint8, b: [Text]}}\n"
    );
}

#[test]
fn a_definition_hides_a_standard_type() {
    let printed = reprinted("type Date: Text", "{Date, std::Date}");
    assert_eq!(printed, "type Date_2: Text\ntype Root: {Date_2, Date}\n");
}

#[test]
fn wrong_notation_is_refused_with_line_and_column() {
    is_refused("type A: {a: Uint8\ntype B: Text", "A", (2, 1), "expected `,` or `}`");
    is_refused("type A: [Uint8", "A", (1, 15), "expected `]`");
    is_refused("type A: {type: Bool}", "A", (1, 10), "backticks");
    is_refused("type A: {`a: Bool}", "A", (1, 10), "never closed");
    is_refused("type A: Bool\ntype A: Text", "A", (2, 6), "defined twice");
    is_refused("", "enum {a, a}", (1, 10), "comes twice");
    is_refused("", "Bool??", (1, 6), "enum {none, some: T?}");
    is_refused("", "Bool Text", (1, 6), "the end of the type");
    is_refused("type A: {\n a: Uint}", "A", (2, 5), "`Uint8`");
    is_refused("type Order: Bool", "[order]", (1, 2), "`Order`");
}

#[test]
fn types_without_a_size_are_refused() {
    is_refused("type B: Bool\ntype A: {B, {A}}", "[A]", (2, 6), "infinite size");
    is_refused("type A: B\ntype B: A", "A", (1, 9), "infinite size");
    let doubling = |leaf: &str| {
        let level = |n: usize| format!("type T{}: {{T{n}, T{n}}}\n", n + 1);
        format!("type T0: {leaf}\n{}", (0..100).map(level).collect::<String>())
    };
    is_refused(&doubling("Uint8"), "T100", (32, 6), "2 GiB");
    is_refused(&doubling("{}"), "T100", (18, 6), "of no size");
    is_refused("", &"[".repeat(100_000), (1, 101), "levels deep");
}

#[test]
fn a_long_chain_of_names_needs_no_stack() {
    let chain: String = (0..50_000).map(|n| format!("type T{n}: T{}\n", n + 1)).collect();
    assert_eq!(reprinted(&(chain + "type T50000: [T0]"), "T0"), "type T50000: [T50000]\n");
}

#[test]
fn only_the_definitions_in_use_must_be_sound() {
    assert!(parse_schema("type A: Missing type B: {B} type C: Bool", "C").is_ok());
}

#[test]
fn the_types_of_the_vectors_survive_printing() {
    for case in cases("lutra").filter(|case| case.value.is_some()) {
        let (schema, source) =
            (parse_schema(&case.types, &case.ty), reprinted(&case.types, &case.ty));
        let again = parse_schema(&source, root_name(&source));
        let read = |schema| Options::new().schema(schema).from_bytes::<Value>(&case.bytes).unwrap();
        assert_eq!(read(again.unwrap()), read(schema.unwrap()), "{source}");
    }
}

#[test]
fn a_rust_type_is_matched_to_parsed_types_by_name() {
    types! {
        #[serde(rename_all = "snake_case")]
        enum Level { Low, High }
        struct Reading { level: Level, day: i32 }
    }
    let schema = parse_schema("", "{day: Date, extra: Uint8, level: enum {high, low}}").unwrap();
    let read: Reading = Options::new().schema(schema).from_bytes(&[5, 0, 0, 0, 9, 0]).unwrap();
    assert_eq!(read, Reading { level: Level::High, day: 5 });
}

types! {
    #[serde(rename = "std::Date")]
    struct Day(i32);
    struct Text(String);
    #[serde(rename = "not a name")]
    enum Odd { #[serde(rename = "a`b\n")] A, #[serde(rename = "a'b\n")] B, #[serde(rename = "true")] C(u8) }
    struct Mixed {
        day: Day,
        text: Text,
        r#type: Odd,
        twice: Option<Option<char>>,
        pair: [i128; 2],
        map: BTreeMap<u8, Option<Text>>,
    }
    struct Tree { kids: Vec<Option<Tree>> }
    enum Ring { Only(Option<Box<Ring>>) }
}

#[test]
fn rust_types_print_as_lutra_source() {
    assert_eq!(
        printed::<Mixed>(),
        "type Text_2: Text\n\
         type not_a_name: enum {`a'b\\n`, `a'b\\n'1`, `true`: Uint8}\n\
         type Mixed: {day: Date, text: Text_2, `type`: not_a_name, twice: enum {none, some: Uint32?}, \
         pair: {{lo: Uint64, hi: Int64}, {lo: Uint64, hi: Int64}}, map: [{key: Uint8, value: Text_2?}]}\n"
    );
    assert_eq!(printed::<Tree>(), "type Item: Tree?\ntype Tree: {kids: [Item]}\n");
    assert_eq!(printed::<Option<Box<Ring>>>(), "type Ring: enum {Only: Ring?}\ntype Root: Ring?\n");
    assert_eq!(printed::<(Shared<u8>, Weak<bool>)>(), "type Root: {Uint8, Bool?}\n");
}

#[test]
fn source_that_would_not_fit_in_memory_is_refused() {
    let nodes = json!([{"kind": "array", "len": 1 << 30, "parts": [{"node": 1}]}, {"kind": "u8"}]);
    let schema: Schema = serde_json::from_value(json!({"version": 1, "nodes": nodes})).unwrap();
    assert_eq!(print_schema(&schema).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn lutra_reads_rust_values_under_their_printed_types() {
    fn sample<T: Serialize + DeserializeOwned>(value: T) -> (String, Vec<u8>) {
        (printed::<T>(), lutra::to_bytes(&value).unwrap())
    }
    types! {
        struct Ordering { map: Option<Vec<Option<Late>>> }
        #[allow(non_camel_case_types)]
        struct count { r#in: u8 }
        struct Late(count);
        enum Never {}
    }
    let mixed = Mixed {
        day: Day(1),
        text: Text("a".into()),
        r#type: Odd::C(2),
        twice: Some(Some('b')),
        pair: [-3, 4],
        map: BTreeMap::from([(5, Some(Text("c".into()))), (6, None)]),
    };
    let (sources, files): (Vec<String>, Vec<Vec<u8>>) = [
        sample(Some(Box::new(Ring::Only(Some(Box::new(Ring::Only(None))))))),
        sample(mixed),
        sample(Tree { kids: vec![None, Some(Tree { kids: vec![None] })] }),
        sample((json!({"a": [1, -2.5, null, "x"]}), vec![Some(Value::I128(-1))])),
        sample(Ordering { map: Some(vec![Some(Late(count { r#in: 1 }))]) }),
        sample((None::<Never>, [[7u8; 32]; 32])),
    ]
    .into_iter()
    .unzip();
    let compiled = Compiled::new(&sources);
    let read = |index: usize| compiled.decode(index, root_name(&sources[index]), &files[index]);
    for (index, source) in sources.iter().enumerate() {
        assert_eq!(
            compiled.encode(index, root_name(source), &read(index)),
            files[index],
            "{source}"
        );
    }
    let ring = |content| Theirs::Enum(1, Box::new(Theirs::Enum(0, Box::new(content))));
    assert_eq!(read(0), ring(ring(Theirs::Enum(0, Box::new(Theirs::unit())))));
}

#[test]
fn the_deepest_schema_and_an_empty_enum_parse_as_they_are_printed() {
    let level = |n: usize| serde_json::json!({"kind": "struct", "name": "S", "parts": [{"name": "a", "node": n}]});
    let nodes: Vec<_> =
        (1..256).map(level).chain([serde_json::json!({"kind": "enum", "name": "Never"})]).collect();
    let schema = serde_json::from_value(serde_json::json!({"version": 1, "nodes": nodes})).unwrap();
    let text = polywire::lutra::print_schema(&schema).unwrap();
    let parsed = polywire::lutra::parse_schema(&text, "S").unwrap();
    assert_eq!(polywire::lutra::print_schema(&parsed).unwrap(), text);
}

#[test]
fn arrays_of_arrays_do_not_multiply_the_source() {
    let schema = polywire::Schema::of::<Vec<[[[[u8; 16]; 16]; 16]; 16]>>().unwrap();
    let text = polywire::lutra::print_schema(&schema).unwrap();
    assert!(text.len() < 8 << 10, "{} bytes", text.len());
    let parsed = polywire::lutra::Options::new()
        .schema(polywire::lutra::parse_schema(&text, "Root").unwrap());
    let value = vec![[[[[7u8; 16]; 16]; 16]; 16]];
    assert!(parsed.to_bytes(&value).unwrap() == polywire::lutra::to_bytes(&value).unwrap());
}
