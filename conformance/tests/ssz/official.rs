//! The specification's `ssz_generic` and `ssz_specs` cases, under parsed schemas and as Rust types.

use polywire::ssz::{self, *};
use polywire::{Schema, Value};
use polywire_conformance::{external, suite, vectors};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use std::fs;
use yaml_rust2::{Yaml, YamlLoader};

types! {
    struct SingleFieldTestStruct { a: Byte }
    struct SmallTestStruct { a: u16, b: u16 }
    struct FixedTestStruct { a: u8, b: u64, c: u32 }
    struct VarTestStruct { a: u16, b: List<u16, 1024>, c: u8 }
    struct ComplexTestStruct {
        a: u16, b: List<u16, 128>, c: u8, d: ByteList<256>, e: VarTestStruct,
        f: Vector<FixedTestStruct, 4>, g: Vector<VarTestStruct, 2>,
    }
    struct BitsStruct { a: BitList<5>, b: BitVector<2>, c: BitVector<1>, d: BitList<6>, e: BitVector<8> }
    struct ProgressiveTestStruct {
        a: ProgressiveList<Byte>, b: ProgressiveList<u64>, c: ProgressiveList<SmallTestStruct>,
        d: ProgressiveList<ProgressiveList<VarTestStruct>>,
    }
    struct ProgressiveBitsStruct {
        a: BitVector<256>, b: BitList<256>, c: ProgressiveBitList,
        d: BitVector<257>, e: BitList<257>, f: ProgressiveBitList,
        g: BitVector<1280>, h: BitList<1280>, i: ProgressiveBitList,
        j: BitVector<1281>, k: BitList<1281>, l: ProgressiveBitList,
    }
    struct OneField { a: Byte }
    struct OneList { c: ProgressiveBitList }
    struct Var { a: Byte, b: List<u16, 123>, c: ProgressiveBitList }
    struct Complex {
        a: Byte, b: List<u16, 123>, c: ProgressiveBitList, d: ProgressiveList<u64>,
        e: ProgressiveList<SmallTestStruct>, f: ProgressiveList<ProgressiveList<VarTestStruct>>,
        g: List<Active<OneField>, 10>, h: ProgressiveList<Active<Var>>,
    }
    enum UnionA { S1(Active<OneField>) }
    enum UnionBc { S2(Active<OneList>), S3(Active<Var>) }
    enum UnionAbca { S1(Active<OneField>), S2(Active<OneList>), S3(Active<Var>), S4(Active<OneField>) }
}

type Active<T> = ProgressiveContainer<T>;

macro_rules! lists {
    ($trait:ident::$name:ident: $($ty:ty = $list:expr),*) => {
        $(impl $trait for $ty { const $name: &[u8] = &$list; })*
    };
}

lists!(ActiveFields::ACTIVE_FIELDS: OneField = [1], OneList = [0, 0, 0, 0, 1], Var = [1, 0, 1, 0, 1],
    Complex = [1, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1]);
lists!(Selectors::SELECTORS: UnionA = [1], UnionBc = [2, 3], UnionAbca = [1, 2, 3, 4]);

/// The specification's test types (CC0), with the fields in lower case.
const TYPES: &str = "
SingleFieldTestStruct = Container {a: Byte}
SmallTestStruct = Container {a: Uint16, b: Uint16}
FixedTestStruct = Container {a: Uint8, b: Uint64, c: Uint32}
VarTestStruct = Container {a: Uint16, b: List[Uint16, 1024], c: Uint8}
ComplexTestStruct = Container {a: Uint16, b: List[Uint16, 128], c: Uint8, d: ByteList[256],
    e: VarTestStruct, f: Vector[FixedTestStruct, 4], g: Vector[VarTestStruct, 2]}
BitsStruct = Container {a: BitList[5], b: BitVector[2], c: BitVector[1], d: BitList[6], e: BitVector[8]}
Nested = ProgressiveList[ProgressiveList[VarTestStruct]]
ProgressiveTestStruct = Container {a: ProgressiveByteList, b: ProgressiveList[Uint64],
    c: ProgressiveList[SmallTestStruct], d: Nested}
Bits = ProgressiveBitList
ProgressiveBitsStruct = Container {a: BitVector[256], b: BitList[256], c: Bits, d: BitVector[257],
    e: BitList[257], f: Bits, g: BitVector[1280], h: BitList[1280], i: Bits, j: BitVector[1281],
    k: BitList[1281], l: Bits}
OneField = ProgressiveContainer(active_fields=[1]) {a: Byte}
OneList = ProgressiveContainer(active_fields=[0,0,0,0,1]) {c: Bits}
Var = ProgressiveContainer(active_fields=[1,0,1,0,1]) {a: Byte, b: List[Uint16, 123], c: Bits}
Complex = ProgressiveContainer(active_fields=[1,0,1,0,1,0,0,0,1,0,0,0,1,1,0,0,0,0,0,0,1,1]) {
    a: Byte, b: List[Uint16, 123], c: Bits, d: ProgressiveList[Uint64],
    e: ProgressiveList[SmallTestStruct], f: Nested, g: List[OneField, 10], h: ProgressiveList[Var]}
";

struct Case {
    name: String,
    bytes: Vec<u8>,
    /// The value and the root.
    valid: Option<(Yaml, String)>,
}

type Typed = fn(&Case);

macro_rules! by_length {
    ($n:expr, $wrapper:ident $(<$item:ty>)?, $lengths:tt) => { by_length!(@ $n, $wrapper [$($item,)?] $lengths) };
    (@ $n:expr, $wrapper:ident $item:tt [$($length:literal)*]) => {
        match $n {
            $($length => by_length!(@one $wrapper $item $length),)*
            other => panic!("no type has the length {other}"),
        }
    };
    (@one $wrapper:ident [$($item:tt)*] $length:literal) => { typed::<$wrapper<$($item)* $length>> as Typed };
}

/// The case's type, in the notation and in Rust.
fn type_of(handler: &str, name: &str) -> (String, Typed) {
    let words: Vec<&str> = name.split('_').collect();
    let number = |at: usize| words.get(at).and_then(|word| word.parse::<u64>().ok());
    let item = |word: &str| word.replace("bool", "Boolean").replace("uint", "Uint");
    macro_rules! by_item {
        ($word:expr, $then:ident) => {
            match $word {
                "bool" => $then!(bool),
                "uint8" => $then!(u8),
                "uint16" => $then!(u16),
                "uint32" => $then!(u32),
                "uint64" => $then!(u64),
                "uint128" => $then!(u128),
                "uint256" => $then!(U256),
                other => panic!("there is no item {other}"),
            }
        };
    }
    macro_rules! alone {
        ($item:ty) => {
            typed::<$item> as Typed
        };
    }
    macro_rules! progressive {
        ($item:ty) => {
            typed::<ProgressiveList<$item>> as Typed
        };
    }
    macro_rules! vector { ($item:ty) => { by_length!(number(2).unwrap(), Vector<$item>, [0 1 2 3 4 5 8 16 31 512 513]) }; }
    let named = |notation: &str, typed: Typed| (notation.to_owned(), typed);
    match (handler, words[0]) {
        ("boolean", _) => named("Boolean", typed::<bool>),
        ("uints", _) => {
            (format!("Uint{}", words[1]), by_item!(&*format!("uint{}", words[1]), alone))
        }
        ("basic_vector", _) => {
            (format!("Vector[{}, {}]", item(words[1]), words[2]), by_item!(words[1], vector))
        }
        ("basic_progressive_list", _) => {
            (format!("ProgressiveList[{}]", item(words[1])), by_item!(words[1], progressive))
        }
        ("bitvector", _) => (
            format!("BitVector[{}]", words[1]),
            by_length!(number(1).unwrap(), BitVector, [0 1 2 3 4 5 8 9 16 31 32 512 513]),
        ),
        ("bitlist", _) => {
            let limit = number(1).unwrap_or(32);
            (
                format!("BitList[{limit}]"),
                by_length!(limit, BitList, [1 2 3 4 5 8 16 31 32 512 513]),
            )
        }
        ("progressive_bitlist", _) => named("Bits", typed::<ProgressiveBitList>),
        (_, name @ "SingleFieldTestStruct") => named(name, typed::<SingleFieldTestStruct>),
        (_, name @ "SmallTestStruct") => named(name, typed::<SmallTestStruct>),
        (_, name @ "FixedTestStruct") => named(name, typed::<FixedTestStruct>),
        (_, name @ "VarTestStruct") => named(name, typed::<VarTestStruct>),
        (_, name @ "ComplexTestStruct") => named(name, typed::<ComplexTestStruct>),
        (_, name @ "BitsStruct") => named(name, typed::<BitsStruct>),
        (_, name @ "ProgressiveTestStruct") => named(name, typed::<ProgressiveTestStruct>),
        (_, name @ "ProgressiveBitsStruct") => named(name, typed::<ProgressiveBitsStruct>),
        (_, "ProgressiveSingleFieldContainerTestStruct") => {
            named("OneField", typed::<Active<OneField>>)
        }
        (_, "ProgressiveSingleListContainerTestStruct") => {
            named("OneList", typed::<Active<OneList>>)
        }
        (_, "ProgressiveVarTestStruct") => named("Var", typed::<Active<Var>>),
        (_, "ProgressiveComplexTestStruct") => named("Complex", typed::<Active<Complex>>),
        (_, "CompatibleUnionA") => {
            named("CompatibleUnion({1: OneField})", typed::<CompatibleUnion<UnionA>>)
        }
        (_, "CompatibleUnionBC") => {
            named("CompatibleUnion({2: OneList, 3: Var})", typed::<CompatibleUnion<UnionBc>>)
        }
        (_, "CompatibleUnionABCA") => named(
            "CompatibleUnion({1: OneField, 2: OneList, 3: Var, 4: OneField})",
            typed::<CompatibleUnion<UnionAbca>>,
        ),
        _ => panic!("{handler}/{name} has no type"),
    }
}

/// Whether JSON, canonical or from a plain derive, is the value that the YAML spells.
fn agrees(yaml: &Yaml, json: &Json) -> bool {
    let spelled = || json.as_str().map_or(json.to_string(), str::to_owned);
    match (yaml, json) {
        (Yaml::Boolean(yaml), Json::Bool(json)) => yaml == json,
        (Yaml::Integer(number), _) => {
            [number.to_string(), format!("{number:#04x}")].contains(&spelled())
        }
        (Yaml::Real(text) | Yaml::String(text), _) => *text == spelled(),
        (Yaml::Array(yaml), Json::Array(json)) => {
            yaml.len() == json.len() && yaml.iter().zip(json).all(|(a, b)| agrees(a, b))
        }
        (Yaml::Hash(fields), Json::Object(object)) => {
            match yaml["selector"].as_i64().and_then(|n| object.get(&format!("S{n}"))) {
                Some(data) => agrees(&yaml["data"], data),
                None => {
                    let field = |key: &Yaml| &json[key.as_str().unwrap().to_lowercase()];
                    fields.len() == object.len()
                        && fields.iter().all(|(key, value)| agrees(value, field(key)))
                }
            }
        }
        _ => false,
    }
}

/// What a Rust type makes of the bytes: its plain JSON, its bytes and its root.
fn typed<T: Serialize + DeserializeOwned>(case: &Case) {
    let found = ssz::from_bytes::<T>(&case.bytes).map(|value| {
        (
            serde_json::to_string(&value).unwrap(),
            ssz::to_bytes(&value).unwrap(),
            ssz::hash_tree_root(&value).unwrap(),
        )
    });
    judge(case, found);
}

fn parsed(case: &Case, schema: &Schema) {
    let found = (|| {
        let options = Options::new().schema(schema.clone());
        let root = options.view::<Value>(&case.bytes).and_then(|view| view.hash_tree_root());
        let value = options.from_bytes::<Value>(&case.bytes);
        assert_eq!(root.is_ok(), value.is_ok(), "{}", case.name);
        let (root, value) = (root?, value?);
        let json = serde_json::to_value(options.to_json(&value).unwrap()).unwrap();
        assert_eq!(
            options.json_to_bytes::<Value>(&Value::deserialize(&json).unwrap()).unwrap(),
            case.bytes
        );
        Ok((json.to_string(), options.to_bytes(&value).unwrap(), root))
    })();
    judge(case, found);
}

fn judge(case: &Case, found: polywire::Result<(String, Vec<u8>, [u8; 32])>) {
    let name = &case.name;
    match (&case.valid, found) {
        (Some((value, root)), Ok((json, bytes, found_root))) => {
            assert!(
                agrees(value, &serde_json::from_str(&quote_numbers(&json)).unwrap()),
                "{name}: {json}"
            );
            assert_eq!(bytes, case.bytes, "{name}");
            assert_eq!(format!("0x{}", hex::encode(found_root)), *root, "{name}");
        }
        (Some(_), Err(error)) => panic!("{name}: {error}"),
        (None, Ok(_)) => panic!("{name} was accepted"),
        (None, Err(error)) => assert!(
            error.offset().is_some() || error.kind() == polywire::ErrorKind::Schema,
            "{name}: {error}"
        ),
    }
}

/// `serde_json::Value` cannot hold a `u128`. The cases' strings hold no signs of JSON.
fn quote_numbers(json: &str) -> String {
    let pieces = json.split_inclusive(['[', ']', '{', '}', ',', ':']);
    let quoted =
        |piece: &str| match piece.find(|c: char| !c.is_ascii_digit()).unwrap_or(piece.len()) {
            0 => piece.to_owned(),
            end => format!("\"{}\"{}", &piece[..end], &piece[end..]),
        };
    pieces.map(quoted).collect()
}

#[test]
fn every_generic_case_passes_as_a_type_and_as_a_schema() {
    let Some(folder) = external("ssz_generic") else { return };
    let inside = |folder: std::path::PathBuf| {
        fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
    };
    let last = |path: &std::path::Path, up: usize| {
        path.iter().nth_back(up).unwrap().to_str().unwrap().to_owned()
    };
    let mut counts = [0, 0];
    let mut schemas = std::collections::HashMap::new();
    for path in inside(folder).flat_map(inside).flat_map(inside) {
        let yaml = |file: &str| {
            YamlLoader::load_from_str(&fs::read_to_string(path.join(file)).unwrap())
                .unwrap()
                .remove(0)
        };
        let bytes = snap::raw::Decoder::new()
            .decompress_vec(&fs::read(path.join("serialized.ssz_snappy")).unwrap())
            .unwrap();
        let valid = (last(&path, 1) == "valid")
            .then(|| (yaml("value.yaml"), yaml("meta.yaml")["root"].as_str().unwrap().to_owned()));
        let case = Case { name: last(&path, 0), bytes, valid };
        let (notation, typed) = type_of(&last(&path, 2), &case.name);
        match schemas.entry(notation).or_insert_with_key(|notation| parse_schema(TYPES, notation)) {
            Ok(schema) => parsed(&case, schema),
            Err(error) => assert!(
                case.valid.is_none() && error.to_string().contains("cannot be empty"),
                "{}: {error}",
                case.name
            ),
        }
        typed(&case);
        counts[usize::from(case.valid.is_none())] += 1;
    }
    assert_eq!(counts, [1769, 1668]);
}

#[test]
fn every_case_of_ssz_specs_passes() {
    let Some(file) = external("ssz_specs/sample.json") else { return };
    let cases = vectors::parse("ssz", "sample", &fs::read_to_string(file).unwrap());
    assert_eq!(cases.len(), 31);
    for case in cases {
        let case = case.unwrap();
        suite::check(&case).unwrap_or_else(|failure| panic!("{}: {failure}", case.id()));
    }
}
