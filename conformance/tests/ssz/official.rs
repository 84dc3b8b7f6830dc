//! The specification's `ssz_generic` cases as Rust types, and its `ssz_specs` cases.
//! The runner's tests have all of `ssz_generic` under parsed schemas.

use polywire::ssz::{self, *};
use polywire_conformance::vectors::{self, Case};
use polywire_conformance::{external, ssz_generic, suite};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;
use std::collections::HashMap;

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

/// Vectors have 4 of the cases' 11 lengths, as each type takes a while to compile.
fn rust_types() -> HashMap<String, fn(&Case)> {
    let mut types: HashMap<String, fn(&Case)> = HashMap::new();
    macro_rules! add {
        ($($name:expr => $ty:ty),* $(,)?) => { $(types.insert($name.to_string(), check::<$ty>);)* };
    }
    macro_rules! lengths {
        ($wrapper:ident: $($n:literal)*) => { $(add!(format!("{}[{}]", stringify!($wrapper), $n) => $wrapper<$n>);)* };
    }
    macro_rules! items {
        ($($name:literal $item:ty),*) => {$(add! {
            $name => $item,
            concat!("ProgressiveList[", $name, "]") => ProgressiveList<$item>,
            concat!("Vector[", $name, ", 0]") => Vector<$item, 0>,
            concat!("Vector[", $name, ", 1]") => Vector<$item, 1>,
            concat!("Vector[", $name, ", 5]") => Vector<$item, 5>,
            concat!("Vector[", $name, ", 513]") => Vector<$item, 513>,
        })*};
    }
    items!("Boolean" bool, "Uint8" u8, "Uint16" u16, "Uint32" u32, "Uint64" u64, "Uint128" u128, "Uint256" U256);
    lengths!(BitVector: 0 1 2 3 4 5 8 9 16 31 32 512 513);
    lengths!(BitList: 1 2 3 4 5 8 16 31 32 512 513);
    add! {
        "ProgressiveBitList" => ProgressiveBitList,
        "SingleFieldTestStruct" => SingleFieldTestStruct,
        "SmallTestStruct" => SmallTestStruct,
        "FixedTestStruct" => FixedTestStruct,
        "VarTestStruct" => VarTestStruct,
        "ComplexTestStruct" => ComplexTestStruct,
        "BitsStruct" => BitsStruct,
        "ProgressiveTestStruct" => ProgressiveTestStruct,
        "ProgressiveBitsStruct" => ProgressiveBitsStruct,
        "ProgressiveSingleFieldContainerTestStruct" => Active<OneField>,
        "ProgressiveSingleListContainerTestStruct" => Active<OneList>,
        "ProgressiveVarTestStruct" => Active<Var>,
        "ProgressiveComplexTestStruct" => Active<Complex>,
        "CompatibleUnionA" => CompatibleUnion<UnionA>,
        "CompatibleUnionBC" => CompatibleUnion<UnionBc>,
        "CompatibleUnionABCA" => CompatibleUnion<UnionAbca>,
    }
    types
}

/// Whether the JSON of a plain derive, with its numbers quoted, is the case's value.
fn agrees(expected: &Json, found: &Json) -> bool {
    match (expected, found) {
        (Json::Array(a), Json::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agrees(a, b))
        }
        (Json::Object(a), Json::Object(b)) => match expected["selector"].as_str() {
            Some(selector) => agrees(&a["data"], &found[format!("S{selector}")]),
            None => {
                a.len() == b.len()
                    && a.iter().all(|(name, a)| agrees(a, &found[name.to_lowercase()]))
            }
        },
        _ => expected == found,
    }
}

fn check<T: Serialize + DeserializeOwned>(case: &Case) {
    let found = ssz::from_bytes::<T>(&case.bytes).map(|value| {
        (
            serde_json::to_string(&value).unwrap(),
            ssz::to_bytes(&value).unwrap(),
            ssz::hash_tree_root(&value).unwrap(),
        )
    });
    judge(case, found);
}

fn judge(case: &Case, found: polywire::Result<(String, Vec<u8>, [u8; 32])>) {
    let name = case.id();
    match (&case.value, found) {
        (Some(value), Ok((json, bytes, root))) => {
            assert!(
                agrees(value, &serde_json::from_str(&quote_numbers(&json)).unwrap()),
                "{name}: {json}"
            );
            assert_eq!(bytes, case.bytes, "{name}");
            assert_eq!(case.extra["root"], hex::encode(root), "{name}");
        }
        (Some(_), Err(error)) => panic!("{name}: {error}"),
        (None, Ok(_)) => panic!("{name} was accepted"),
        (None, Err(error)) => {
            assert!(error.offset().is_some() || case.ty.ends_with("0]"), "{name}: {error}")
        }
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
fn the_generic_cases_pass_as_rust_types() {
    let Some(folder) = external("ssz_generic") else { return };
    let (types, cases) = (rust_types(), ssz_generic::load(&folder));
    assert_eq!(cases.len(), 3437);
    for case in cases.iter().map(|case| case.as_ref().unwrap()) {
        match types.get(&case.ty) {
            Some(check) => check(case),
            None => assert!(case.ty.starts_with("Vector["), "{} has no Rust type", case.ty),
        }
    }
}

#[test]
fn every_case_of_ssz_specs_passes() {
    let Some(file) = external("ssz_specs/sample.json") else { return };
    let cases = vectors::parse("ssz", "sample", &std::fs::read_to_string(file).unwrap());
    assert_eq!(cases.len(), 31);
    for case in cases {
        let case = case.unwrap();
        suite::check(&case).unwrap_or_else(|failure| panic!("{}: {failure}", case.id()));
    }
}
