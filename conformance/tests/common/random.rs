//! Random schemas and values. Every choice comes off one list of numbers, which proptest shrinks.

use polywire::{Schema, Value};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value as Json, json};

/// Runs `property` on `cases` seeded lists of choices. `POLYWIRE_SEED` picks other lists.
pub fn for_all(cases: u32, property: &dyn Fn(&mut Dice<'_>)) {
    let seed = std::env::var("POLYWIRE_SEED").map_or(1, |seed| seed.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 400,
        ..Config::default()
    };
    let choices = proptest::collection::vec(proptest::num::u32::ANY, 0..240);
    let outcome = TestRunner::new(config).run(&choices, |choices| {
        property(&mut Dice::new(&choices));
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}

/// Once the numbers run out every choice is 0, which is the simplest.
pub struct Dice<'a>(std::slice::Iter<'a, u32>);

const NUMBERS: [&str; 14] = [
    "u8", "bool", "u16", "u32", "u64", "u128", "i8", "i16", "i32", "i64", "i128", "f32", "f64",
    "char",
];
const NAMES: [&str; 6] = ["a", "Name", "value", "$0", "é b", "Item1"];

impl<'a> Dice<'a> {
    pub fn new(choices: &'a [u32]) -> Self {
        Dice(choices.iter())
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.next().map_or(0, |&number| number as usize % bound)
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// A schema, made in its saved form.
    pub fn schema(&mut self) -> Schema {
        let mut nodes = Vec::new();
        self.node(&mut nodes, &[], "");
        serde_json::from_value(json!({"version": 1, "nodes": nodes})).unwrap()
    }

    /// Adds a node of the kind `wanted`, or of any kind, and gives its number.
    fn node(&mut self, nodes: &mut Vec<Json>, above: &[usize], wanted: &str) -> usize {
        const LEAVES: [&str; 6] = ["number", "number", "string", "bytes", "unit", "dynamic"];
        const COMPOUNDS: [&str; 9] =
            ["tuple", "struct", "struct", "option", "seq", "array", "map", "enum", "shared"];
        let kind = match wanted {
            "" if self.below(5) > above.len() => self.pick(&COMPOUNDS),
            "" => self.pick(&LEAVES),
            "entry" => "struct",
            kind => kind,
        };
        let id = nodes.len();
        nodes.push(Json::Null);
        let path = [above, &[id][..usize::from(wanted.is_empty())]].concat();
        let (count, first) = (self.below(4), self.below(NAMES.len()));
        let names = (first..first + count).map(|index| NAMES[index % NAMES.len()]);
        let mut part = |dice: &mut Self, name: &str, form: &str| {
            let payload = if form == "newtype" { "" } else { form };
            json!({"name": name, "form": form, "node": dice.node(nodes, &path, payload)})
        };
        let parts: Vec<Json> = match kind {
            _ if wanted == "entry" => ["key", "value"].map(|name| part(self, name, "")).into(),
            "option" | "seq" if self.below(4) == 3 => vec![json!({"node": self.pick(&path)})],
            "option" | "seq" | "array" | "shared" => vec![part(self, "", "")],
            "map" => vec![json!({"node": self.node(nodes, &path, "entry")})],
            "tuple" => names.map(|_| part(self, "", "")).collect(),
            "struct" => names.map(|name| part(self, name, "")).collect(),
            "enum" => (names.chain(["Last"]))
                .map(|name| {
                    let form = self.pick(&["unit", "unit", "newtype", "tuple", "struct"]);
                    part(self, name, form)
                })
                .collect(),
            _ => Vec::new(),
        };
        let is_named = wanted.is_empty() && matches!(kind, "struct" | "enum");
        nodes[id] = json!({
            "kind": if kind == "number" { self.pick(&NUMBERS) } else { kind },
            "name": if is_named { self.pick(&["A", "B", "C", "D"]) } else { "" },
            "len": count.max(1),
            "parts": parts,
        });
        id
    }

    /// A value of `schema`, as reading a [`Value`] under that schema gives it.
    pub fn value(&mut self, schema: &Schema) -> Value {
        self.of_node(&serde_json::to_value(schema).unwrap()["nodes"], 0, 0)
    }

    fn of_node(&mut self, nodes: &Json, id: usize, depth: usize) -> Value {
        let node = &nodes[id];
        let parts = node["parts"].as_array().unwrap();
        let of = |dice: &mut Self, part: &Json| {
            dice.of_node(nodes, part["node"].as_u64().unwrap() as usize, depth + 1)
        };
        let name = |part: &Json| Value::from(part["name"].as_str().unwrap());
        let count = if depth < 8 { self.below(4) } else { 0 };
        match node["kind"].as_str().unwrap() {
            "unit" => Value::Unit,
            "dynamic" => self.dynamic(2, false),
            "shared" => of(self, &parts[0]),
            "option" if count == 0 => Value::None,
            "option" => Value::Some(Box::new(of(self, &parts[0]))),
            "seq" => Value::Seq((0..count).map(|_| of(self, &parts[0])).collect()),
            "array" => {
                let items = 0..node["len"].as_u64().unwrap();
                Value::Seq(items.map(|_| of(self, &parts[0])).collect())
            }
            "tuple" => Value::Seq(parts.iter().map(|part| of(self, part)).collect()),
            "struct" => Value::Map(parts.iter().map(|part| (name(part), of(self, part))).collect()),
            "map" => {
                let entry = &nodes[parts[0]["node"].as_u64().unwrap() as usize]["parts"];
                Value::Map((0..count).map(|_| (of(self, &entry[0]), of(self, &entry[1]))).collect())
            }
            "enum" => match &parts[self.below(parts.len())] {
                part if part["form"] == "unit" => name(part),
                part => Value::Map(vec![(name(part), of(self, part))]),
            },
            leaf => self.leaf(leaf),
        }
    }

    /// Any value. Only with `odd` does it hold what a format may give back in another form.
    pub fn dynamic(&mut self, levels: usize, odd: bool) -> Value {
        let count = if levels > 0 { self.below(4) } else { 0 };
        let inner = |dice: &mut Self| dice.dynamic(levels - 1, odd);
        match self.below(if odd { 10 } else { 6 }) {
            0 | 1 => {
                let kind = self.pick(&NUMBERS[..NUMBERS.len() - usize::from(!odd)]);
                self.leaf(kind)
            }
            2 => self.leaf("string"),
            3 => self.leaf("bytes"),
            4 => Value::Seq((0..count).map(|_| inner(self)).collect()),
            5 => Value::Map((0..count).map(|_| (inner(self), inner(self))).collect()),
            6 => Value::Unit,
            7..=8 if levels > 0 => Value::Some(Box::new(inner(self))),
            _ => Value::None,
        }
    }

    fn leaf(&mut self, kind: &str) -> Value {
        let spread = (self.below(1 << 30) as u128).wrapping_mul(u128::MAX / 0x9e37_79b9);
        let bits = self.pick(&[0, spread, spread, u128::MAX]);
        match kind {
            "bool" => Value::Bool(bits & 1 == 1),
            "u8" => Value::U8(bits as u8),
            "u16" => Value::U16(bits as u16),
            "u32" => Value::U32(bits as u32),
            "u64" => Value::U64(bits as u64),
            "u128" => Value::U128(bits),
            "i8" => Value::I8(bits as i8),
            "i16" => Value::I16(bits as i16),
            "i32" => Value::I32(bits as i32),
            "i64" => Value::I64(bits as i64),
            "i128" => Value::I128(bits as i128),
            "f32" => Value::F32(f32::from_bits(bits as u32)),
            "f64" => Value::F64(f64::from_bits(bits as u64)),
            "char" => Value::Char(self.pick(&['a', '\0', 'é', '\u{ffff}', '\u{10ffff}'])),
            "string" => self.pick(&["", "a", "$none", "a\0b", "🦀 and some longer text"]).into(),
            "bytes" => Value::Bytes(bits.to_le_bytes()[..self.below(17)].to_vec()),
            other => panic!("no value is made for the kind `{other}`"),
        }
    }

    /// `bytes`, cut or with a few bytes changed, added or removed.
    pub fn altered(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        for _ in 0..=self.below(3) {
            let (at, byte) = (self.below(bytes.len() + 1), self.below(256) as u8);
            match self.below(8) {
                _ if at == bytes.len() => bytes.push(byte),
                0..=2 => bytes[at] ^= 1 << (byte % 8),
                3..=4 => bytes[at] = byte,
                5 => bytes.insert(at, byte),
                6 => _ = bytes.remove(at),
                _ => bytes.truncate(at),
            }
        }
        bytes
    }
}
