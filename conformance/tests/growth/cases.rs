//! Jobs whose size is a number of items. Types are schemas that are made at run time, and each job
//! loads its own, so that working out a layout is part of it.

use polywire::onegui::{Data, Document, Kind, Modules};
use polywire::ssz::{GeneralizedIndex, Multiproof};
use polywire::{Schema, Value, astbin, icepack, lutra, onegui, ssz};
use serde_json::json;
use std::collections::BTreeMap;
use std::hint::black_box;

pub type Job = Box<dyn Fn()>;

pub struct Case {
    pub name: String,
    /// The smaller of the two sizes to compare.
    pub items: usize,
    /// Makes the input, which is not measured.
    pub prepare: Box<dyn Fn(usize) -> Job>,
}

fn case(name: impl Into<String>, items: usize, prepare: impl Fn(usize) -> Job + 'static) -> Case {
    Case { name: name.into(), items, prepare: Box::new(prepare) }
}

/// A node of a saved schema. A variant whose payload is node 1 has no data.
fn node(
    kind: &str,
    name: &str,
    parts: impl IntoIterator<Item = (String, usize)>,
) -> serde_json::Value {
    let part = |(name, node): (String, usize)| {
        let form = if kind != "enum" {
            ""
        } else if node == UNIT {
            "unit"
        } else {
            "newtype"
        };
        json!({"name": name, "aliases": [], "form": form, "node": node})
    };
    let parts: Vec<_> = parts.into_iter().map(part).collect();
    json!({"kind": kind, "name": name, "alias": "", "len": 0, "parts": parts, "notes": []})
}

fn around(kind: &str, inner: usize) -> serde_json::Value {
    node(kind, "", [(String::new(), inner)])
}

const UNIT: usize = 1;
const NUMBER: usize = 2;
const TEXT: usize = 3;
/// The first of a schema's own nodes after its root.
const OWN: usize = 4;

fn saved(root: serde_json::Value, own: impl IntoIterator<Item = serde_json::Value>) -> String {
    let common = ["unit", "u32", "string"].map(|kind| node(kind, "", []));
    let nodes: Vec<_> = [root].into_iter().chain(common).chain(own).collect();
    json!({"version": 1, "nodes": nodes}).to_string()
}

fn load(saved: &str) -> Schema {
    serde_json::from_str(saved).unwrap()
}

fn name(index: usize) -> String {
    format!("n{index:06}")
}

fn members(count: usize, node: impl Fn(usize) -> usize) -> impl Iterator<Item = (String, usize)> {
    (0..count).map(move |index| (name(index), node(index)))
}

fn seq(count: usize, item: impl Fn(usize) -> Value) -> Value {
    Value::Seq((0..count).map(item).collect())
}

fn by_name(indices: impl Iterator<Item = usize>, value: impl Fn(usize) -> Value) -> Value {
    Value::Map(indices.map(|index| (name(index).into(), value(index))).collect())
}

fn number(index: usize) -> Value {
    Value::U32(index as u32)
}

/// A saved schema and a value of it, with so many items.
type Sample = fn(usize) -> (String, Value);

const VALUES: [(&str, Sample); 5] = [
    ("numbers", |n| (saved(around("seq", NUMBER), []), seq(n, number))),
    ("strings", |n| (saved(around("seq", TEXT), []), seq(n, |index| name(index).into()))),
    ("records", |n| {
        let record = node("struct", "Record", members(3, |_| NUMBER));
        (saved(around("seq", OWN), [record]), seq(n, |_| by_name(0..3, number)))
    }),
    ("map entries", |n| {
        let entry = node("struct", "", [("key".into(), TEXT), ("value".into(), NUMBER)]);
        (saved(around("map", OWN), [entry]), by_name(0..n, number))
    }),
    ("dynamic entries", |n| (saved(node("dynamic", "", []), []), by_name(0..n, number))),
];

const SCHEMAS: [(&str, Sample); 6] = [
    ("fields", |n| {
        (saved(node("struct", "Wide", members(n, |_| NUMBER)), []), by_name(0..n, number))
    }),
    ("fields out of order", |n| {
        (saved(node("struct", "Wide", members(n, |_| NUMBER)), []), by_name((0..n).rev(), number))
    }),
    ("unit variants", |n| {
        let wide = node("enum", "Wide", members(n, |_| UNIT));
        (saved(around("seq", OWN), [wide]), seq(n, |index| name(index).into()))
    }),
    ("variants with data", |n| {
        let wide = node("enum", "Wide", members(n, |_| NUMBER));
        // SSZ spends a byte on each 127 variants before the one that it writes.
        (saved(around("seq", OWN), [wide]), seq(n, |i| by_name(i % 100..i % 100 + 1, number)))
    }),
    ("types of one name", |n| {
        let types = (0..n).map(|index| node("struct", "Same", [(name(index), NUMBER)]));
        let root = node("struct", "Root", members(n, |index| OWN + index));
        (saved(root, types), by_name(0..n, |index| by_name(index..index + 1, number)))
    }),
    ("nameless enums", |n| {
        let types =
            (0..n).map(|index| node("enum", "", [(name(index), UNIT), ("other".into(), UNIT)]));
        let root = node("struct", "Root", members(n, |index| OWN + index));
        (saved(root, types), by_name(0..n, |index| name(index).into()))
    }),
];

/// Writes, reads and explains a sample in each format, and takes it through SSZ's root and JSON.
fn in_every_format(what: &str, items: usize, sample: Sample) -> Vec<Case> {
    macro_rules! in_formats {
        ($($format:ident)*) => {vec![$(
            case(format!("{what}, {}", stringify!($format)), items, move |items| {
                let (saved, value) = sample(items);
                Box::new(move || {
                    let options = $format::Options::new().schema(load(&saved));
                    let file = options.to_bytes(&value).unwrap();
                    black_box(options.from_bytes::<Value>(&file).unwrap());
                    let explanation = options.explain(&file);
                    assert!(explanation.fault().is_none() && !explanation.spans().is_empty());
                })
            })
        ),*]};
    }
    let mut cases = in_formats!(ssz lutra icepack onegui astbin);
    cases.push(case(format!("{what}, root and JSON"), items, move |items| {
        let (saved, value) = sample(items);
        Box::new(move || {
            let options = ssz::Options::new().schema(load(&saved)).strict(false);
            let file = options.to_bytes(&value).unwrap();
            let view = options.view::<Value>(&file).unwrap();
            black_box(view.hash_tree_root().unwrap());
            let text = serde_json::to_string(&view.to_json().unwrap()).unwrap();
            let json: Value = serde_json::from_str(&text).unwrap();
            assert!(options.json_to_bytes::<Value>(&json).unwrap() == file);
        })
    }));
    cases
}

pub fn values() -> Vec<Case> {
    VALUES.into_iter().flat_map(|(what, sample)| in_every_format(what, 400, sample)).collect()
}

pub fn schemas() -> Vec<Case> {
    let mut cases = Vec::new();
    for (what, sample) in SCHEMAS {
        cases.extend(in_every_format(what, 200, sample));
        cases.push(case(format!("{what}, to C#"), 200, move |items| {
            let saved = sample(items).0;
            Box::new(move || _ = black_box(icepack::Options::new().csharp(&load(&saved)).unwrap()))
        }));
        cases.push(case(format!("{what}, through notations"), 200, move |items| {
            let saved = sample(items).0;
            Box::new(move || {
                let schema = load(&saved);
                ssz::parse_schema(&ssz::print_schema(&schema).unwrap(), "").unwrap();
                let source = lutra::print_schema(&schema).unwrap();
                let root = source.lines().last().unwrap().split([' ', ':']).nth(1).unwrap();
                black_box(lutra::parse_schema(&source, root).unwrap());
            })
        }));
    }
    cases
}

/// The node 10^`digits` + `offset`, which is about 3.3 levels deep for each digit.
fn deep_index(digits: usize, offset: usize) -> GeneralizedIndex {
    format!("1{offset:0digits$}").parse().unwrap()
}

/// Verifies a proof that has just enough helpers not to be refused for the depth of its indices.
fn forged_proof(indices: Vec<GeneralizedIndex>) -> Job {
    let (leaves, helpers) = (vec![[0; 32]; indices.len()], vec![[0; 32]; indices[0].depth()]);
    let proof = Multiproof::new(indices, leaves, helpers);
    Box::new(move || assert!(proof.verify(&[0; 32]).is_err()))
}

pub fn proofs() -> Vec<Case> {
    vec![
        case("indices of a proof", 100, |items| {
            let schema = ssz::parse_schema("", "List[Uint256, 65536]").unwrap();
            let (options, file) = (ssz::Options::new().schema(schema), vec![7; 2 * 32 * items]);
            let paths: Vec<String> = (0..items).map(|item| format!("[{}]", 2 * item)).collect();
            Box::new(move || {
                let view = options.view::<Value>(&file).unwrap();
                view.prove_many(&paths).unwrap().verify(&view.hash_tree_root().unwrap()).unwrap();
            })
        }),
        case("indices of a forged proof", 100, |items| {
            forged_proof((0..items).map(|item| deep_index(30, item * 1_000_003)).collect())
        }),
        case("levels of a forged proof", 100, |digits| {
            forged_proof((0..5).map(|item| deep_index(digits, item * 1_000_003)).collect())
        }),
    ]
}

/// A module that exports the type `Point`, and a value of it.
fn module() -> Vec<u8> {
    let mut module = Document::new();
    let number = module.import_type("core", "u32");
    let point = module.define_type("Point", Kind::object([("x", number)]));
    module.define("origin", point, Data::Object(vec![0_u32.into()]));
    module.to_bytes().unwrap()
}

fn insert_all(count: usize, module: &[u8]) -> Modules {
    let mut modules = Modules::new();
    (0..count).for_each(|index| modules.insert(&name(index), module).unwrap());
    modules
}

pub fn modules() -> Vec<Case> {
    vec![
        case("modules, inserted", 200, |items| {
            let module = module();
            Box::new(move || _ = black_box(insert_all(items, &module)))
        }),
        case("modules, each imported from by a small chunk", 200, |items| {
            let options = onegui::Options::new().modules(insert_all(items, &module()));
            let chunk = |index| {
                let mut chunk = Document::new();
                let unknown = chunk.import_type("core", "unknown");
                let pointer = chunk.define_type("", Kind::Pointer(unknown));
                let origin = chunk.import_data(&name(index), "origin");
                chunk.define("root", pointer, origin);
                chunk.to_bytes().unwrap()
            };
            let chunks: Vec<Vec<u8>> = (0..items).map(chunk).collect();
            let origin = Value::Map(vec![("x".into(), number(0))]);
            Box::new(move || {
                chunks
                    .iter()
                    .for_each(|it| assert_eq!(options.from_bytes::<Value>(it).unwrap(), origin));
            })
        }),
        case("imports of a module", 400, |items| {
            let object = |index| (name(index), polywire::Shared::new(index as u32));
            let objects: BTreeMap<_, _> = (0..items).map(object).collect();
            let imports = BTreeMap::from([(name(0), objects)]);
            Box::new(move || {
                _ = black_box(onegui::Options::new().to_module(&imports, &imports).unwrap())
            })
        }),
    ]
}
