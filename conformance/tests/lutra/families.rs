//! Random families of types that mention each other, and random values of them, in the terms of
//! both polywire and Lutra.

use lutra_bin::Value as Theirs;
use polywire::{Schema, Value};
use proptest::prelude::RngExt;
use proptest::test_runner::TestRng;
use serde_json::{Value as Json, json};

/// Each primitive, in a saved schema and in Lutra source.
const PRIMITIVES: [(&str, &str); 14] = [
    ("bool", "Bool"),
    ("u8", "Uint8"),
    ("u16", "Uint16"),
    ("u32", "Uint32"),
    ("u64", "Uint64"),
    ("i8", "Int8"),
    ("i16", "Int16"),
    ("i32", "Int32"),
    ("i64", "Int64"),
    ("f32", "Float32"),
    ("f64", "Float64"),
    ("char", "Uint32"),
    ("u128", "{Uint64, Uint64}"),
    ("i128", "{Uint64, Int64}"),
];

/// Names of fields and variants. Some need backticks.
const MEMBERS: [&str; 4] = ["a", "type", "two words", "Ž"];

pub enum Type {
    Primitive(usize),
    Text,
    Bytes,
    Unit,
    Option(Box<Type>),
    Seq(Box<Type>),
    Array(Box<Type>, usize),
    Map(Box<[Type; 2]>),
    Tuple(Vec<Type>),
    Struct(Vec<Type>),
    Enum(Vec<Type>),
    Named(usize),
}

/// Definitions `T0`, `T1` and so on, and a root that uses them.
pub struct Family {
    definitions: Vec<Type>,
    root: Type,
    /// How deep the shallowest value of each definition nests.
    depths: Vec<Option<usize>>,
}

impl Type {
    fn random(rng: &mut TestRng, names: usize, depth: usize) -> Type {
        let inner = |rng: &mut TestRng| Type::random(rng, names, depth - 1);
        let several = |rng: &mut TestRng| {
            let count = [1, 1, 2, 2, 3, 4][rng.random_range(0..6)];
            (0..count).map(|_| inner(rng)).collect()
        };
        match rng.random_range(0..if depth == 0 { 10 } else { 24 }) {
            0..=3 => Type::Named(rng.random_range(0..names)),
            4..=6 => Type::Primitive(rng.random_range(0..PRIMITIVES.len())),
            7 if rng.random() => Type::Text,
            7 => Type::Bytes,
            8..=9 => Type::Unit,
            10..=13 => Type::Option(Box::new(inner(rng))),
            14..=15 => Type::Seq(Box::new(inner(rng))),
            16 => Type::Array(Box::new(inner(rng)), rng.random_range(1..4)),
            17 => Type::Map(Box::new([inner(rng), inner(rng)])),
            18 => Type::Tuple(several(rng)),
            19 => Type::Struct(several(rng)),
            _ => Type::Enum(several(rng)),
        }
    }

    fn parts(&self) -> &[Type] {
        match self {
            Type::Option(inner) | Type::Seq(inner) | Type::Array(inner, _) => {
                std::slice::from_ref(inner)
            }
            Type::Map(entry) => &entry[..],
            Type::Tuple(parts) | Type::Struct(parts) | Type::Enum(parts) => parts,
            _ => &[],
        }
    }

    fn mentions(&self, names: &mut Vec<usize>) {
        if let Type::Named(name) = self {
            names.push(*name);
        }
        self.parts().iter().for_each(|part| part.mentions(names));
    }

    /// Whether a nameless enum that mentions a definition lies in an array or in another enum.
    fn hides_an_enum(&self, hidden: bool) -> bool {
        let mut names = Vec::new();
        self.mentions(&mut names);
        let is_enum = matches!(self, Type::Option(_) | Type::Enum(_));
        let hides = hidden || matches!(self, Type::Seq(_) | Type::Map(_));
        hidden && is_enum && !names.is_empty()
            || self.parts().iter().any(|part| part.hides_an_enum(hides))
    }

    fn source(&self) -> String {
        let parts = self.parts().iter().map(Type::source);
        let member = |(name, part)| format!("`{name}`: {part}");
        let members = MEMBERS.iter().zip(parts.clone()).map(member).collect::<Vec<_>>().join(", ");
        let parts = parts.collect::<Vec<_>>().join(", ");
        match self {
            Type::Primitive(index) => PRIMITIVES[*index].1.to_owned(),
            Type::Text => "Text".to_owned(),
            Type::Bytes => "[Uint8]".to_owned(),
            Type::Option(_) if parts.ends_with('?') => format!("enum {{none, some: {parts}}}"),
            Type::Option(_) => format!("{parts}?"),
            Type::Seq(_) => format!("[{parts}]"),
            Type::Array(_, len) => format!("{{{}}}", vec![parts; *len].join(", ")),
            Type::Map(_) => format!("[{{{parts}}}]"),
            Type::Unit | Type::Tuple(_) => format!("{{{parts}}}"),
            Type::Struct(_) => format!("{{{members}}}"),
            Type::Enum(_) => format!("enum {{{members}}}"),
            Type::Named(index) => format!("T{index}"),
        }
    }

    /// The node of a saved schema. Its parts go to `nodes`.
    fn node(&self, nodes: &mut Vec<Json>, first_nameless: usize) -> Json {
        let part = |(ty, name): (&Type, &str)| {
            let node = match ty {
                Type::Named(index) => 1 + index,
                _ => intern(ty.node(nodes, first_nameless), nodes, first_nameless),
            };
            match (self, ty) {
                (Type::Enum(_), Type::Unit) => json!({"node": node, "name": name, "form": "unit"}),
                (Type::Enum(_) | Type::Struct(_) | Type::Map(_), _) => {
                    json!({"node": node, "name": name})
                }
                _ => json!({"node": node}),
            }
        };
        let mut parts: Vec<Json> = self.parts().iter().zip(MEMBERS).map(part).collect();
        let kind = match self {
            Type::Primitive(index) => PRIMITIVES[*index].0,
            Type::Text => "string",
            Type::Bytes => "bytes",
            Type::Unit => "unit",
            Type::Option(_) => "option",
            Type::Seq(_) => "seq",
            Type::Array(_, len) => return json!({"kind": "array", "len": len, "parts": parts}),
            Type::Map(_) => {
                let entry = json!({"kind": "struct", "parts": parts});
                parts = vec![json!({"node": intern(entry, nodes, first_nameless)})];
                "map"
            }
            Type::Tuple(_) => "tuple",
            Type::Struct(_) => "struct",
            Type::Enum(_) => "enum",
            Type::Named(_) => unreachable!("a name is no node"),
        };
        json!({"kind": kind, "parts": parts})
    }
}

/// As the tracer does, gives equal nameless types one node. It never meets a nameless enum.
fn intern(node: Json, nodes: &mut Vec<Json>, first: usize) -> usize {
    (first..nodes.len()).find(|&id| nodes[id] == node && node["kind"] != "enum").unwrap_or_else(
        || {
            nodes.push(node);
            nodes.len() - 1
        },
    )
}

impl Family {
    /// A family whose definitions all have values.
    pub fn random(rng: &mut TestRng) -> Family {
        loop {
            let names = rng.random_range(1..5);
            let body = |rng: &mut TestRng| loop {
                let depth = rng.random_range(1..4);
                match Type::random(rng, names, depth) {
                    Type::Named(_) => {}
                    ty => break ty,
                }
            };
            // One-variant enums are the only heads that are on a cycle and small enough to be inline.
            let definition = |_| match rng.random_ratio(1, 3) {
                true => Type::Enum(vec![body(rng)]),
                false => body(rng),
            };
            let definitions: Vec<Type> = (0..names).map(definition).collect();
            let uses = (0..names)
                .flat_map(|name| [Type::Named(name), Type::Option(Box::new(Type::Named(name)))]);
            let root = Type::Tuple(vec![body(rng), Type::Tuple(uses.take(4).collect())]);
            let mut family = Family { definitions, root, depths: vec![None; names] };
            for _ in 0..=names {
                family.depths = family.definitions.iter().map(|ty| family.depth(ty)).collect();
            }
            if family.depths.iter().all(Option::is_some) {
                return family;
            }
        }
    }

    fn depth(&self, ty: &Type) -> Option<usize> {
        let mut parts = ty.parts().iter().map(|part| self.depth(part));
        match ty {
            Type::Option(_) | Type::Seq(_) | Type::Map(_) => Some(0),
            Type::Named(index) => Some(1 + self.depths[*index]?),
            Type::Enum(_) => parts.flatten().min(),
            _ => parts.try_fold(0, |most, depth| Some(depth?.max(most))),
        }
    }

    /// Whether `T0`, which every value holds, reaches itself.
    pub fn is_recursive(&self) -> bool {
        let mut reached = Vec::new();
        self.definitions[0].mentions(&mut reached);
        for _ in &self.definitions {
            reached.clone().iter().for_each(|&name| self.definitions[name].mentions(&mut reached));
            reached.sort_unstable();
            reached.dedup();
        }
        reached.contains(&0)
    }

    /// The family as a person would write it, with the root as `Root`.
    pub fn source(&self) -> String {
        let definition = |(index, ty): (usize, &Type)| format!("type T{index}: {}\n", ty.source());
        let definitions: String = self.definitions.iter().enumerate().map(definition).collect();
        format!("{definitions}type Root: {}\n", self.root.source())
    }

    /// Whether Lutra's compiler may panic on [`Family::source`].
    pub fn may_trip_the_compiler(&self) -> bool {
        self.definitions.iter().chain([&self.root]).any(|ty| ty.hides_an_enum(false))
    }

    /// The family as the tracer would see it.
    pub fn schema(&self) -> Schema {
        let first_nameless = 1 + self.definitions.len();
        let mut nodes = vec![Json::Null; first_nameless];
        nodes[0] = self.root.node(&mut nodes, first_nameless);
        for (index, ty) in self.definitions.iter().enumerate() {
            nodes[1 + index] = ty.node(&mut nodes, first_nameless);
            let key = if matches!(ty, Type::Struct(_) | Type::Enum(_)) { "name" } else { "alias" };
            nodes[1 + index][key] = format!("T{index}").into();
        }
        serde_json::from_value(json!({"version": 1, "nodes": nodes})).unwrap()
    }

    pub fn random_value(&self, rng: &mut TestRng) -> (Value, Theirs) {
        self.value(&self.root, rng, 8)
    }

    /// Once `fuel` is spent, the value takes the shortest way out.
    fn value(&self, ty: &Type, rng: &mut TestRng, fuel: usize) -> (Value, Theirs) {
        let count = if fuel == 0 { 0 } else { rng.random_range(0..4) };
        let inner = |ty: &Type, rng: &mut TestRng| self.value(ty, rng, fuel.saturating_sub(1));
        let each = |types: &[Type], times: usize, rng: &mut TestRng| -> (Vec<Value>, Vec<Theirs>) {
            (0..times).flat_map(|_| types).map(|ty| inner(ty, rng)).unzip()
        };
        match ty {
            Type::Primitive(index) => primitive(PRIMITIVES[*index].0, rng),
            Type::Text => {
                let text = ["", "a", "otter", "ž€🦦"][count];
                (text.into(), Theirs::new_text(text))
            }
            Type::Bytes => {
                let bytes: Vec<u8> = (0..count).map(|_| rng.random()).collect();
                (
                    Value::Bytes(bytes.clone()),
                    Theirs::Array(bytes.into_iter().map(Theirs::Prim8).collect()),
                )
            }
            Type::Unit => (Value::Unit, Theirs::unit()),
            Type::Option(_) if count == 0 => {
                (Value::None, Theirs::Enum(0, Box::new(Theirs::unit())))
            }
            Type::Option(content) => {
                let (ours, theirs) = inner(content, rng);
                (Value::Some(Box::new(ours)), Theirs::Enum(1, Box::new(theirs)))
            }
            Type::Seq(_) => {
                let (ours, theirs) = each(ty.parts(), count, rng);
                (Value::Seq(ours), Theirs::Array(theirs))
            }
            Type::Map(_) => {
                let (ours, theirs) = each(ty.parts(), count, rng);
                let ours = ours.chunks(2).map(|pair| (pair[0].clone(), pair[1].clone()));
                let theirs = theirs.chunks(2).map(|pair| Theirs::Tuple(pair.to_vec()));
                (Value::Map(ours.collect()), Theirs::Array(theirs.collect()))
            }
            Type::Array(..) | Type::Tuple(_) => {
                let times = if let Type::Array(_, len) = ty { *len } else { 1 };
                let (ours, theirs) = each(ty.parts(), times, rng);
                (Value::Seq(ours), Theirs::Tuple(theirs))
            }
            Type::Struct(fields) => {
                let (ours, theirs) = each(fields, 1, rng);
                (
                    Value::Map(MEMBERS.map(Value::from).into_iter().zip(ours).collect()),
                    Theirs::Tuple(theirs),
                )
            }
            Type::Enum(variants) => {
                let cost = |&tag: &usize| self.depth(&variants[tag]);
                let shortest = (0..variants.len()).min_by_key(cost).unwrap();
                let tag = if fuel == 0 { shortest } else { rng.random_range(0..variants.len()) };
                let (payload, theirs) = inner(&variants[tag], rng);
                let ours = match variants[tag] {
                    Type::Unit => MEMBERS[tag].into(),
                    _ => Value::Map(vec![(MEMBERS[tag].into(), payload)]),
                };
                (ours, Theirs::Enum(tag, Box::new(theirs)))
            }
            Type::Named(index) => inner(&self.definitions[*index], rng),
        }
    }
}

fn primitive(kind: &str, rng: &mut TestRng) -> (Value, Theirs) {
    let (bits, letter): (u128, char) = (rng.random(), rng.random());
    let (byte, short, word, long) = (bits as u8, bits as u16, bits as u32, bits as u64);
    let halves = || Theirs::Tuple(vec![Theirs::Prim64(long), Theirs::Prim64((bits >> 64) as u64)]);
    match kind {
        "bool" => (Value::Bool(byte & 1 == 1), Theirs::Prim8(byte & 1)),
        "u8" => (Value::U8(byte), Theirs::Prim8(byte)),
        "u16" => (Value::U16(short), Theirs::Prim16(short)),
        "u32" => (Value::U32(word), Theirs::Prim32(word)),
        "u64" => (Value::U64(long), Theirs::Prim64(long)),
        "i8" => (Value::I8(byte as i8), Theirs::Prim8(byte)),
        "i16" => (Value::I16(short as i16), Theirs::Prim16(short)),
        "i32" => (Value::I32(word as i32), Theirs::Prim32(word)),
        "i64" => (Value::I64(long as i64), Theirs::Prim64(long)),
        "f32" => (Value::F32(f32::from_bits(word)), Theirs::Prim32(word)),
        "f64" => (Value::F64(f64::from_bits(long)), Theirs::Prim64(long)),
        "char" => (Value::Char(letter), Theirs::Prim32(letter.into())),
        "u128" => (Value::U128(bits), halves()),
        _ => (Value::I128(bits as i128), halves()),
    }
}
