//! Reads Ethereum's official `ssz_generic` folder, `HANDLER/valid|invalid/CASE/`, as vectors.

use crate::vectors::{Case, Entry, Source, Unreadable, listing};
use crate::verdict::Failure;
use serde_json::{Value as Json, json};
use std::fs;
use std::path::Path;
use yaml_rust2::{Yaml, YamlLoader};

/// The test types of the specification (CC0), which the cases only name.
const TYPES: &str = "
SingleFieldTestStruct = Container {A: Byte}
SmallTestStruct = Container {A: Uint16, B: Uint16}
FixedTestStruct = Container {A: Uint8, B: Uint64, C: Uint32}
VarTestStruct = Container {A: Uint16, B: List[Uint16, 1024], C: Uint8}
ComplexTestStruct = Container {A: Uint16, B: List[Uint16, 128], C: Uint8, D: ByteList[256], E: VarTestStruct, F: Vector[FixedTestStruct, 4], G: Vector[VarTestStruct, 2]}
BitsStruct = Container {A: BitList[5], B: BitVector[2], C: BitVector[1], D: BitList[6], E: BitVector[8]}
ProgressiveTestStruct = Container {A: ProgressiveByteList, B: ProgressiveList[Uint64], C: ProgressiveList[SmallTestStruct], D: ProgressiveList[ProgressiveList[VarTestStruct]]}
ProgressiveBitsStruct = Container {A: BitVector[256], B: BitList[256], C: ProgressiveBitList, D: BitVector[257], E: BitList[257], F: ProgressiveBitList, G: BitVector[1280], H: BitList[1280], I: ProgressiveBitList, J: BitVector[1281], K: BitList[1281], L: ProgressiveBitList}
ProgressiveSingleFieldContainerTestStruct = ProgressiveContainer(active_fields=[1]) {A: Byte}
ProgressiveSingleListContainerTestStruct = ProgressiveContainer(active_fields=[0,0,0,0,1]) {C: ProgressiveBitList}
ProgressiveVarTestStruct = ProgressiveContainer(active_fields=[1,0,1,0,1]) {A: Byte, B: List[Uint16, 123], C: ProgressiveBitList}
ProgressiveComplexTestStruct = ProgressiveContainer(active_fields=[1,0,1,0,1,0,0,0,1,0,0,0,1,1,0,0,0,0,0,0,1,1]) {A: Byte, B: List[Uint16, 123], C: ProgressiveBitList, D: ProgressiveList[Uint64], E: ProgressiveList[SmallTestStruct], F: ProgressiveList[ProgressiveList[VarTestStruct]], G: List[ProgressiveSingleFieldContainerTestStruct, 10], H: ProgressiveList[ProgressiveVarTestStruct]}
CompatibleUnionA = CompatibleUnion({1: ProgressiveSingleFieldContainerTestStruct})
CompatibleUnionBC = CompatibleUnion({2: ProgressiveSingleListContainerTestStruct, 3: ProgressiveVarTestStruct})
CompatibleUnionABCA = CompatibleUnion({1: ProgressiveSingleFieldContainerTestStruct, 2: ProgressiveSingleListContainerTestStruct, 3: ProgressiveVarTestStruct, 4: ProgressiveSingleFieldContainerTestStruct})
";

/// No Snappy block grows by more than this factor.
const MAX_GROWTH: usize = 32;

/// Each case, named `ssz/HANDLER/valid|invalid/CASE`.
pub fn load(root: &Path) -> Vec<Entry> {
    let mut entries = Vec::new();
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    for handler in listing(root, &mut entries) {
        for verdict in listing(&handler, &mut entries) {
            for folder in listing(&verdict, &mut entries) {
                let [handler, verdict, case] = [&handler, &verdict, &folder].map(|path| name(path));
                entries.push(read(&folder, &handler, &verdict, &case).map_err(|failure| {
                    let id = format!("ssz/{handler}/{verdict}/{case}");
                    Unreadable { id, reason: failure.message }
                }));
            }
        }
    }
    if entries.is_empty() {
        let reason = format!("{} holds no cases", root.display());
        entries.push(Err(Unreadable { id: "ssz/ssz_generic".into(), reason }));
    }
    entries
}

fn read(folder: &Path, handler: &str, verdict: &str, name: &str) -> Result<Case, Failure> {
    let file = |name: &str| fs::read(folder.join(name)).map_err(|error| format!("{name}: {error}"));
    let yaml = |name: &str| {
        let documents = YamlLoader::load_from_str(&String::from_utf8_lossy(&file(name)?));
        let first = documents.map_err(|error| format!("{name}: {error}"))?.into_iter().next();
        first.ok_or_else(|| format!("{name} is empty"))
    };
    let ty = type_of(handler, name).ok_or("unknown shape: the name gives no type")?;
    let mut case = Case {
        format: "ssz".into(),
        file: format!("{handler}/{verdict}"),
        name: name.into(),
        source: Source::Original,
        types: if ty.contains("Struct") || ty.contains("Union") { TYPES } else { "" }.into(),
        ty,
        bytes: decompress(&file("serialized.ssz_snappy")?)?,
        ..Case::default()
    };
    match verdict {
        "valid" => {
            let value = canonical(&crate::ssz::type_tree(&case)?, &yaml("value.yaml")?);
            case.value = Some(value.ok_or("value.yaml does not fit the case's type")?);
            let meta = yaml("meta.yaml")?;
            let root = meta["root"].as_str().ok_or("meta.yaml has no `root`")?;
            case.extra.insert("root".into(), root.trim_start_matches("0x").into());
        }
        "invalid" => {
            let is_illegal = case.ty.contains("Vector[") && case.ty.ends_with(" 0]")
                || case.ty == "BitVector[0]";
            let why = if is_illegal { "illegal type: length 0" } else { "the case is invalid" };
            (case.invalid, case.source) = (Some(why.into()), Source::Rules);
        }
        _ => return Err("unknown shape: expected the folder `valid` or `invalid`".into()),
    }
    Ok(case)
}

fn decompress(block: &[u8]) -> Result<Vec<u8>, Failure> {
    if snap::raw::decompress_len(block).map_err(Failure::new)? / MAX_GROWTH > block.len() {
        return Err("serialized.ssz_snappy states a length that it cannot hold".into());
    }
    snap::raw::Decoder::new().decompress_vec(block).map_err(Failure::new)
}

/// A case's name starts with its type.
fn type_of(handler: &str, name: &str) -> Option<String> {
    let words: Vec<&str> = name.split('_').collect();
    let number = |at: usize| words.get(at)?.parse::<u64>().ok();
    let item = || Some(words.get(1)?.replace("bool", "Boolean").replace("uint", "Uint"));
    Some(match handler {
        "boolean" => "Boolean".into(),
        "uints" => format!("Uint{}", number(1)?),
        "basic_vector" => format!("Vector[{}, {}]", item()?, number(2)?),
        "basic_progressive_list" => format!("ProgressiveList[{}]", item()?),
        "bitvector" => format!("BitVector[{}]", number(1)?),
        // Older releases have these without a limit, as they are invalid under any.
        "bitlist" if name.starts_with("bitlist_no_delimiter") => "BitList[32]".into(),
        "bitlist" => format!("BitList[{}]", number(1)?),
        "progressive_bitlist" => "ProgressiveBitList".into(),
        "containers" | "progressive_containers" | "compatible_unions" => words[0].into(),
        _ => return None,
    })
}

/// Respells a value of the type `node` in the canonical JSON. The YAML has plain numbers.
fn canonical(node: &Json, yaml: &Yaml) -> Option<Json> {
    Some(match (node["kind"].as_str()?, yaml) {
        ("byte", Yaml::Integer(byte)) => format!("{byte:#04x}").into(),
        (_, Yaml::Boolean(flag)) => (*flag).into(),
        (_, Yaml::Integer(number)) => number.to_string().into(),
        // A number beyond `i64` arrives as the text of a real.
        (_, Yaml::String(text) | Yaml::Real(text)) => text.as_str().into(),
        (_, Yaml::Array(items)) => {
            items.iter().map(|item| canonical(&node["item"], item)).collect::<Option<_>>()?
        }
        ("compatible_union", _) => {
            let selector = yaml["selector"].as_i64()?;
            let option =
                node["options"].as_array()?.iter().find(|it| it["selector"] == selector)?;
            json!({"selector": selector.to_string(), "data": canonical(&option["type"], &yaml["data"])?})
        }
        (_, Yaml::Hash(fields)) => {
            let field = |(name, value): (&Yaml, _)| {
                let name = name.as_str()?;
                let field =
                    node["fields"].as_array()?.iter().find(|field| field["name"] == name)?;
                Some((name.to_owned(), canonical(&field["type"], value)?))
            };
            Json::Object(fields.iter().map(field).collect::<Option<_>>()?)
        }
        _ => return None,
    })
}
