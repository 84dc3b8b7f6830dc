//! The type notation.

use crate::fails_with;
use polywire::ssz::{self, Options, parse_schema, print_schema};
use polywire::{Schema, Value};

#[test]
fn errors_have_a_line_and_a_column() {
    for (text, place, words) in [
        ("A = Uint8\n# note\nB = List[A 4]", (3, 12), "expected `,` or `]`, found `4`"),
        ("A = Container {x: Uint46}", (1, 19), "there is no type `Uint46`"),
        ("A = Container {x: Byte,\n  x: Byte}", (2, 6), "the field `x` comes twice"),
        ("A = List[Uint8]", (1, 5), "`List` is written List[T, N]"),
        ("A = Byte\nA = Byte", (2, 1), "`A` is defined already"),
        ("B = List[A, 2]\nA = Union[None, B]", (1, 10), "`A` contains itself"),
        ("A = List[Byte, 18446744073709551616]", (1, 16), "a number below 2^64"),
        ("A = Vector[Uint64, 536870912]", (1, 1), "4 GiB or more"),
        ("A = Container {é: Byte", (1, 23), "found the end of the text"),
        ("", (1, 1), "no type is given"),
        ("N = 4", (1, 1), "no type is given"),
        ("MAX = 4\nA = BitList[MAC]", (2, 13), "there is no constant `MAC` (near names: `MAX`)"),
        ("N = 4\nA = List[N, N]", (2, 10), "expected a type, found a number"),
        ("B = Byte\nA = BitList[2 * B]", (2, 17), "there is no constant `B`"),
        ("N = 1 + M\nM = N\nA = BitList[N]", (2, 5), "`N` is defined by itself"),
        ("A = BitList[2**32 * 2**32]", (1, 13), "a number below 2^64"),
        ("A = BitList[1 - 2]", (1, 13), "negative"),
        ("A = BitList[1 // 0]", (1, 13), "divides by zero"),
        ("A = BitList[2**3**2]", (1, 18), "found `*`"),
        ("A = ProgressiveContainer(active_fields=[1] * 2**60) {x: Byte}", (1, 5), "than 256"),
    ] {
        let error = parse_schema(text, "").unwrap_err();
        assert_eq!(error.line_column(), Some(place), "{error}");
        fails_with(Err::<(), _>(error), words);
    }
}

#[test]
fn constants_and_arithmetic_mean_what_they_do_in_python() {
    let text = "
        A = ProgressiveContainer(active_fields=[1] * TWO + [0] * 2 * 1 + [1]) {
            a: BitList[1 + TWO * 3**TWO],
            b: List[Uint8, (SAME + 1) * 4 // 3 - 1],
            c: ByteVector[100 // 7 // 2],
        }
        SAME = TWO
        TWO = 2";
    assert_eq!(
        print_schema(&parse_schema(text, "").unwrap()).unwrap(),
        "A = ProgressiveContainer(active_fields=[1, 1, 0, 0, 1]) \
         {a: BitList[19], b: List[Uint8, 3], c: Bytes7}\n"
    );
}

#[test]
fn deep_and_exploding_numbers_end_quickly() {
    fails_with(parse_schema("", &"(".repeat(100_000)), "levels deep");
    assert!(parse_schema("", &format!("BitList[{}1]", "1 + ".repeat(20_000))).is_ok());
    let steps =
        |count| (0..count).map(|n| format!("N{} = N{n} * N{n}\n", n + 1)).collect::<String>();
    assert!(parse_schema(&format!("N0 = 1\n{}", steps(200)), "BitList[N200]").is_ok());
    fails_with(parse_schema(&format!("N0 = 1\n{}", steps(5000)), "BitList[N5000]"), "levels deep");
}

#[test]
fn deep_and_exploding_types_end_quickly() {
    fails_with(parse_schema("", &"List[".repeat(100_000)), "levels deep");
    let chain: String = (0..50_000).map(|n| format!("T{} = T{n}\n", n + 1)).collect();
    fails_with(parse_schema(&format!("T0 = Byte\n{chain}"), ""), "levels deep");

    let doubling: String =
        (0..100).map(|n| format!("T{} = Container {{a: T{n}, b: T{n}}}\n", n + 1)).collect();
    let schema = parse_schema(&format!("T0 = Unit\n{doubling}"), "").unwrap();
    assert!(print_schema(&schema).unwrap().len() < 10_000);
    let options = Options::new().schema(schema).limits(polywire::Limits::new().work(1 << 16));
    fails_with(options.from_bytes::<Value>(&[]), "Limits::work");
    fails_with(options.view::<Value>(&[]).unwrap().hash_tree_root(), "Limits::work");
}

#[test]
fn a_printed_type_has_the_bytes_and_the_root_of_the_rust_type() {
    types! {
        enum Event { Idle, Moved { by: (i8, f32) }, Done }
        struct Log { #[serde(rename = "first event")] first: Event, names: Vec<String>, extra: Value }
    }
    let text = print_schema(&Schema::of::<Log>().unwrap()).unwrap();
    assert_eq!(
        text,
        "Event = Union[None, Container {by: Container {_0: Uint8, _1: Uint32}}, Unit]\n\
         Log = Container {first_event: Event, names: ProgressiveList[ProgressiveByteList], extra: Dynamic}\n"
    );
    let log = Log {
        first: Event::Moved { by: (-1, 0.5) },
        names: vec!["a".into()],
        extra: Value::Bool(true),
    };
    let (loose, bytes) = (Options::new().strict(false), ssz::to_bytes(&log).unwrap());
    let view =
        loose.clone().schema(parse_schema(&text, "Log").unwrap()).view::<Value>(&bytes).unwrap();
    assert_eq!(view.hash_tree_root().unwrap(), loose.hash_tree_root(&log).unwrap());

    types! { struct Chain(Option<Box<Chain>>); }
    fails_with(print_schema(&Schema::of::<Chain>().unwrap()), "a recursive type");
}

#[test]
fn a_rust_type_reads_and_writes_under_a_parsed_schema() {
    types! {
        enum Event { Idle, Count(u32), Name(Vec<u8>) }
        struct Log { key: [u8; 2], event: Event, last: Option<u64> }
    }
    let text = "Log = Container {key: Bytes2, event: Union[None, Uint32, ByteList[2]], last: Union[None, Uint64]}";
    let options = Options::new().schema(parse_schema(text, "").unwrap());
    let mut log = Log { key: [1, 2], event: Event::Name(vec![3]), last: Some(4) };
    let bytes = options.to_bytes(&log).unwrap();
    assert_eq!(bytes, ssz::to_bytes(&log).unwrap());
    assert_eq!(options.from_bytes::<Log>(&bytes).unwrap(), log);
    log.event = Event::Name(vec![3; 3]);
    fails_with(options.to_bytes(&log), "event.Name: there are 3 bytes, and the limit is 2");
}

#[test]
fn a_root_takes_no_more_work_than_decoding_does() {
    let schema = polywire::Schema::of::<[(); 10]>().unwrap();
    let options = Options::new().schema(schema).limits(polywire::Limits::new().work(640));
    options.from_bytes::<Value>(&[]).unwrap();
    options.view::<Value>(&[]).unwrap().hash_tree_root().unwrap();
}

#[test]
fn what_would_not_parse_is_not_printed() {
    types! { enum Never {} }
    fails_with(print_schema(&Schema::of::<Option<Never>>().unwrap()), "without variants");
    let huge = r#"{"version": 1, "nodes": [
        {"kind": "array", "len": 4294967296, "parts": [{"node": 1}]}, {"kind": "u8"}
    ]}"#;
    fails_with(print_schema(&serde_json::from_str(huge).unwrap()), "4 GiB");
}

#[test]
fn the_deepest_schema_parses_as_it_is_printed() {
    let level = |n: usize| serde_json::json!({"kind": "struct", "name": "S", "parts": [{"name": "a", "node": n}]});
    let nodes: Vec<_> = (1..256).map(level).chain([serde_json::json!({"kind": "u8"})]).collect();
    let schema: Schema =
        serde_json::from_value(serde_json::json!({"version": 1, "nodes": nodes})).unwrap();
    let text = print_schema(&schema).unwrap();
    assert_eq!(print_schema(&parse_schema(&text, "").unwrap()).unwrap(), text);
}

#[test]
fn strict_mode_takes_a_plain_union_as_compatible_only_with_itself() {
    let containers = "A = ProgressiveContainer(active_fields=[1]) {x: Uint8}\n\
                      B = ProgressiveContainer(active_fields=[1, 1]) {x: Uint8, y: Uint8}";
    let options = |first: &str, second: &str| {
        let ty = format!("CompatibleUnion({{1: {first}, 2: {second}}})");
        ssz::Options::new().schema(ssz::parse_schema(containers, &ty).unwrap())
    };
    let root =
        |options: &ssz::Options| options.view::<polywire::Value>(&[1, 0, 7])?.hash_tree_root();
    assert!(root(&options("Union[A, B]", "Union[A, B]")).is_ok());
    for (first, second) in [
        ("Union[A, B]", "Union[B, A]"),
        ("Union[Uint8, A]", "Union[Byte, A]"),
        ("List[Union[A, B], 2]", "List[Union[A, A], 2]"),
    ] {
        let strict = options(first, second).strict(true);
        let error = strict.from_bytes::<polywire::Value>(&[1]).unwrap_err();
        assert!(error.message().contains("hold different plain unions"), "{error}");
        assert_eq!(error.code(), polywire::ErrorCode::NotStrict);
    }
    let stored = options("Union[A, B]", "Union[B, A]");
    assert!(stored.from_bytes::<polywire::Value>(&[1, 0, 7]).is_ok());
    assert!(root(&stored).is_err() && root(&stored.strict(false)).is_ok());
}
