//! Checks Icepack vectors: each through `Document`, and by value where a Rust type is compiled in.

#![allow(missing_docs, non_snake_case, reason = "the types and fields have the names of C#")]

pub mod declared;
pub mod game;
pub mod mapping;
mod spelling;

use crate::vectors::{self, Case, Source};
use crate::verdict::{Failure, Pass, Verdict, refused, same_bytes};
use declared::*;
use indexmap::IndexMap;
use polywire::icepack::{Array, Decimal, Document, Options, Set, TypeName};
use polywire::{Shared, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;
use spelling::{Labels, Outcome, Spelled};

/// The keys of a case that this module knows, beyond `name`, `type`, `bytes`, `value`, `invalid`
/// and `note`. A case with any other key fails before it gets here.
pub(crate) const KEYS: &[&str] = &["read_back", "preserve_references"];

/// The names of the C# program that wrote the vectors.
pub fn reference() -> Options {
    Options::new().assembly("Game").namespace("Game").full_names("1.0.0.0", "8.0.0.0")
}

/// Gives [`Pass::Value`] if the case's `value` was compared with what the bytes hold, or an
/// invalid case was refused, and [`Pass::Document`] if no Rust type is compiled in for it.
pub fn check(case: &Case) -> Verdict {
    let document = Document::from_bytes(&case.bytes);
    // A user's case may define another type under a name that is compiled in.
    let known = vectors::cases("icepack").find(|known| known.types == case.types);
    let typed = known.and_then(|known| Some((&*known.file, typed(&known.file, case)?)));
    let Some(value) = &case.value else {
        return typed.map_or_else(|| refused(document), |(_, typed)| (typed.refuse)(&case.bytes));
    };
    let mut document = document?;
    same_bytes(&Options::new(), &case.bytes, &document.to_bytes()?)?;
    let Some((file, typed)) = typed else { return Ok(Pass::Document) };

    // `read_back` shows a newer type, or a fault of the C# reader, or what the writer had lost.
    let mut expected = value;
    match (case.extra.get("read_back"), file) {
        (Some(read_back), "versioning") => {
            newer(&case.ty).map_or(Ok(()), |read| read(&case.bytes, read_back))?;
        }
        (None, _) | (_, "framework") => {}
        (Some(read_back), _) => expected = read_back,
    }
    let options = match file {
        "game_save" => game::options(),
        "serde_mapping" => reference(),
        "conventions" => Options::new(),
        _ => declared::options(&case.ty),
    };
    let written = (typed.rewrite)(&case.bytes, expected, &options)?;
    let merges = case.flag("preserve_references")? != Some(false);
    if typed.is_exact && merges && case.source != Source::Rules {
        document.set_version(7);
        same_bytes(&options, &document.to_bytes()?, &written)
            .map_err(|why| why.during("writing"))?;
    }
    Ok(Pass::Value)
}

/// Reads and compares, writes, and reads and compares again.
type Rewrite = fn(&[u8], &Json, &Options) -> Result<Vec<u8>, Failure>;

/// The checks through one Rust type.
struct Typed {
    refuse: fn(&[u8]) -> Verdict,
    rewrite: Rewrite,
    /// Whether the type says enough to give the bytes of the C# writer.
    is_exact: bool,
}

fn exact<T: Serialize + DeserializeOwned + Spelled>() -> Typed {
    Typed {
        refuse: |bytes| refused(reading(Options::new()).from_bytes::<T>(bytes)),
        rewrite: |bytes, expected, options| {
            let value: T = reading(Options::new()).from_bytes(bytes)?;
            Labels::require(&value, expected)?;
            let written = options.to_bytes(&value)?;
            read::<T>(&written, expected).map_err(|why| why.during("reading what was written"))?;
            Ok(written)
        },
        is_exact: true,
    }
}

fn by_value<T: Serialize + DeserializeOwned + Spelled>() -> Typed {
    Typed { is_exact: false, ..exact::<T>() }
}

fn read<T: DeserializeOwned + Spelled>(bytes: &[u8], expected: &Json) -> Outcome {
    Labels::require(&reading(Options::new()).from_bytes::<T>(bytes)?, expected)
}

/// `Haunted` and `Ghost` are left out: C# reads a type that it lacks as null, and we need no types.
fn newer(ty: &str) -> Option<fn(&[u8], &Json) -> Outcome> {
    Some(match ty {
        "Grown" => read::<NewGrown>,
        "Shrunk" => read::<NewShrunk>,
        "Moved" => read::<NewMoved>,
        "Renamed" => read::<NewRenamed>,
        "Bottom" => read::<NewBottom>,
        "Orphan" => read::<NewOrphan>,
        "Sized" => read::<NewSizes>,
        "Flat" => read::<Flat>,
        "Heir" => read::<Heir>,
        _ => return None,
    })
}

fn typed(file: &str, case: &Case) -> Option<Typed> {
    if let "serde_mapping" | "conventions" = file {
        return mapped(&case.ty);
    }
    Some(match &*case.ty {
        "bool" => exact::<bool>(),
        "int" => exact::<i32>(),
        "ulong" => exact::<u64>(),
        "float" => exact::<f32>(),
        "double" => exact::<f64>(),
        "decimal" => exact::<Decimal>(),
        "string" => exact::<String>(),
        "object" => exact::<Option<Object>>(),
        "Type" => exact::<TypeName>(),
        // Outside a field, no option asks for a `char` or a `Nullable`.
        "char" => by_value::<char>(),
        "char[]" => by_value::<Array<char>>(),
        "List<Nullable<byte>>" => by_value::<Vec<Option<u8>>>(),
        // Flags, and values without a name, are read as integers.
        "Color" if case.value.as_ref().is_some_and(Json::is_number) => by_value::<i32>(),
        "Modes" => by_value::<Modes>(),
        // Its `Type` objects stand for types that the schema lacks.
        "Kinds" => by_value::<Kinds>(),
        "Color" => exact::<Color>(),
        "Wide" => exact::<Wide>(),
        "object[]" => exact::<Array<Option<Boxed>>>(),
        "Point" => exact::<Point>(),
        "Point[]" => exact::<Array<Point>>(),
        "Scalars" => exact::<Scalars>(),
        "Texts" => exact::<Texts>(),

        "Blank" => exact::<Blank>(),
        "Mixed" => exact::<Mixed>(),
        "Leaf" => exact::<Leaf>(),
        "Dog" => exact::<Dog>(),
        "Puppy" => exact::<Puppy>(),
        "List<Animal>" => exact::<Vec<Option<Animal>>>(),
        "Home" => exact::<Home>(),
        "Holder<long>" => exact::<Holder<i64>>(),
        "Holder<Blank>" => exact::<Holder<Blank>>(),
        "Outer.Inner" => exact::<Inner>(),

        "int[]" => exact::<Array<i32>>(),
        "long[]" => exact::<Array<i64>>(),
        "byte[]" => exact::<serde_bytes::ByteBuf>(),
        "bool[]" => exact::<Array<bool>>(),
        "decimal[]" => exact::<Array<Decimal>>(),
        "string[]" => exact::<Array<Option<String>>>(),
        "int[][]" => exact::<Array<Option<Array<i32>>>>(),
        "Cell[]" => exact::<Array<Cell>>(),
        "Suit[]" => exact::<Array<Suit>>(),
        "List<byte>[]" => exact::<Array<Vec<u8>>>(),
        "List<double>" => exact::<Vec<f64>>(),
        "List<Cell>" => exact::<Vec<Cell>>(),
        "List<Card>" => exact::<Vec<Card>>(),
        "List<Suit>" => exact::<Vec<Suit>>(),
        "List<List<string>>" => exact::<Vec<Vec<String>>>(),
        "List<byte[]>" => exact::<Vec<serde_bytes::ByteBuf>>(),
        "HashSet<int>" => exact::<Set<i32>>(),
        "HashSet<string>" => exact::<Set<Option<String>>>(),
        "HashSet<Cell>" => exact::<Set<Cell>>(),
        "Dictionary<string, int>" => exact::<IndexMap<String, i32>>(),
        "Dictionary<ushort, double>" => exact::<IndexMap<u16, f64>>(),
        "Dictionary<string, string>" => exact::<IndexMap<String, Option<String>>>(),
        "Dictionary<Cell, Suit>" => exact::<IndexMap<Cell, Suit>>(),
        "Dictionary<long, Card>" => exact::<IndexMap<i64, Option<Card>>>(),
        "Hand" => exact::<Hand>(),

        "Maybe" => exact::<Maybe>(),
        "KeyValuePair<string, int>" => exact::<KeyValuePair>(),
        "ValueTuple<int, string, double>" => exact::<(i32, String, f64)>(),
        // We write so many items of one type as an array.
        "ValueTuple<byte, byte, byte, byte, byte, byte, byte, ValueTuple<byte, byte>>" => {
            by_value::<[u8; 9]>()
        }
        "Stamp" => exact::<Stamp>(),
        "Vault" => exact::<Vault>(),

        "Node" => exact::<Shared<Node>>(),
        "Twin" => exact::<Twin>(),
        "Parent" => exact::<Shared<Parent>>(),
        "List<object>" => exact::<Shared<Vec<Nest>>>(),
        "Coin[]" => exact::<Array<Shared<Coin>>>(),
        "Sample" => exact::<Shared<Sample>>(),
        "SaveGame" => exact::<game::SaveGame>(),

        "Vec2" => exact::<Vec2>(),
        "Rect" => exact::<Rect>(),
        "Nothing" => exact::<Nothing>(),
        "Nothing[]" => exact::<Array<Nothing>>(),
        "Sprite" => exact::<Sprite>(),
        "Pair<byte, Pair<string, long>>" => exact::<Pair<u8, Pair<String, i64>>>(),
        "Branch" => exact::<Branch>(),

        "Grown" => exact::<Grown>(),
        "Shrunk" => exact::<Shrunk>(),
        "Moved" => exact::<Moved>(),
        "Renamed" => exact::<Renamed>(),
        "Haunted" => exact::<Haunted>(),
        "Ghost" => exact::<Ghost>(),
        "Bottom" => exact::<Bottom>(),
        "Orphan" => exact::<Orphan>(),
        "Sized" => exact::<Sizes>(),
        "Flat" => exact::<Flat>(),
        "Heir" => exact::<Heir>(),
        _ => return None,
    })
}

fn mapped(ty: &str) -> Option<Typed> {
    use mapping::{Options, *};
    Some(match ty {
        "Wides" => exact::<Wides>(),
        "Options" => exact::<Options>(),
        "List<object>" => exact::<Vec<Option<u16>>>(),
        "StrongBox<string>" => exact::<Option<Option<String>>>(),
        "ValueTuple" => exact::<()>(),
        "ValueTuple<int>" => exact::<(i32,)>(),
        "Forms" => exact::<Forms>(),
        "List<Shape>" => exact::<Vec<Shape>>(),
        "Shape" => exact::<Shape>(),
        "object" => exact::<Value>(),

        "List<Sparse>" => exact::<Vec<Sparse>>(),
        "Forest" => exact::<Forest>(),
        "Pointers" => exact::<Pointers>(),
        "ValueTuple<Cased, Cased_2>" => exact::<(Cased<u8>, Cased<String>)>(),
        "odd_name" => exact::<Odd>(),
        "Long" => exact::<Long>(),
        "Dictionary<string, object>" => exact::<Flattened>(),
        _ => return None,
    })
}
