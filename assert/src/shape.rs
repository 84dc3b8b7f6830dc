//! A schema in its saved form, which unlike a `Schema` can be made up and looked into.

use arbitrary::{Arbitrary, Result, Unstructured};
use polywire::Schema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The saved form of `docs/formats/common.md`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shape {
    version: u32,
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Node {
    pub kind: String,
    pub name: String,
    alias: String,
    pub len: u64,
    pub parts: Vec<Part>,
    notes: Vec<(String, Vec<u64>)>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Part {
    pub name: String,
    aliases: Vec<String>,
    pub form: String,
    pub node: usize,
}

pub const LEAVES: [&str; 18] = [
    "u8", "bool", "u16", "u32", "u64", "u128", "i8", "i16", "i32", "i64", "i128", "f32", "f64",
    "char", "string", "bytes", "unit", "dynamic",
];
const COMPOUNDS: [&str; 9] =
    ["struct", "tuple", "option", "seq", "array", "map", "enum", "shared", "weak"];
/// Some of these mean something to one of the formats.
pub const MEMBERS: [&str; 8] = ["a", "b", "next", "$0", "Item1", "é `b\n", "value", "A"];
const TYPES: [&str; 6] = ["A", "B", "C", "$seq", "root", "Text"];
const MAX_NODES: usize = 40;
const MAX_LEVELS: usize = 6;

impl Node {
    /// The arguments of the outermost note with this tag.
    pub fn note(&self, tag: &str) -> Option<&[u64]> {
        self.notes.iter().rfind(|note| note.0 == tag).map(|note| &note.1[..])
    }
}

impl Shape {
    /// The saved form of a schema.
    pub fn of(schema: &Schema) -> Shape {
        let saved = postcard::to_stdvec(schema).expect("a schema can be saved");
        postcard::from_bytes(&saved).expect("a shape mirrors the saved form")
    }

    /// The shape that any bytes describe.
    pub fn of_noise(noise: &[u8]) -> Option<Shape> {
        Unstructured::new(noise).arbitrary().ok()
    }

    /// The schema, unless the nodes break one of its rules.
    pub fn schema(&self) -> Option<Schema> {
        postcard::from_bytes(&postcard::to_stdvec(self).ok()?).ok()
    }

    pub fn has_kind(&self, kind: &str) -> bool {
        self.nodes.iter().any(|node| node.kind == kind)
    }

    pub fn has_note(&self, tag: &str) -> bool {
        self.nodes.iter().any(|node| node.note(tag).is_some())
    }

    /// Whether two fields or variants of a type share a name, so that no `Value` can tell them apart.
    pub fn repeats_a_name(&self) -> bool {
        self.nodes.iter().filter(|node| matches!(&*node.kind, "struct" | "enum")).any(|node| {
            let mut seen = BTreeSet::new();
            let mut names = node.parts.iter().flat_map(|it| it.aliases.iter().chain([&it.name]));
            !names.all(|name| seen.insert(name))
        })
    }

    /// The same shape, in which the larger limits of lists are far larger.
    pub fn with_long_lists(mut self) -> Shape {
        for (tag, args) in self.nodes.iter_mut().flat_map(|node| &mut node.notes) {
            if let ("List" | "BitList", [limit @ (9..)]) = (&**tag, &mut args[..]) {
                *limit = limit.pow(4);
            }
        }
        self
    }

    /// The shape of a later version of the type, or of a reader that has it wrong.
    pub fn evolved(&self, input: &mut Unstructured<'_>) -> Result<Shape> {
        let mut shape = self.clone();
        let id = input.choose_index(shape.nodes.len())?;
        let is_fixed = |node: &Node| node.name.is_empty() && node.kind != "tuple";
        let is_payload = (self.nodes.iter().flat_map(|node| &node.parts))
            .any(|part| part.node == id && !matches!(&*part.form, "" | "newtype"));
        let node = &mut shape.nodes[id];
        match &*node.kind {
            "struct" if node.name.is_empty() => {}
            _ if is_payload => {}
            "struct" | "enum" | "tuple" if node.parts.len() > 1 && !is_fixed(node) => {
                node.parts.rotate_left(1);
                node.parts.truncate(input.int_in_range(1..=node.parts.len())?);
            }
            "option" | "seq" | "array" | "shared" => {
                let kind = *input.choose(&["option", "seq", "array", "shared", "tuple"])?;
                let parts = std::mem::take(&mut node.parts);
                *node = Node { kind: kind.into(), len: 2, parts, ..Node::default() };
            }
            _ => *node = Node { kind: (*input.choose(&LEAVES)?).into(), ..Node::default() },
        }
        Ok(shape)
    }
}

impl<'a> Arbitrary<'a> for Shape {
    fn arbitrary(input: &mut Unstructured<'a>) -> Result<Self> {
        let mut maker = Maker { input, nodes: Vec::new(), open: Vec::new(), done: Vec::new() };
        maker.any(false)?;
        Ok(Shape { version: 1, nodes: maker.nodes })
    }
}

struct Maker<'a, 'b> {
    input: &'b mut Unstructured<'a>,
    nodes: Vec<Node>,
    /// The types on the way from the root. Naming one makes a recursion.
    open: Vec<usize>,
    /// The types that are complete, and may be used again.
    done: Vec<usize>,
}

impl Maker<'_, '_> {
    /// Makes a type. With `may_recurse` that may be an enclosing one, so callers set it only where a
    /// value can end the recursion, as in an option or a list.
    fn any(&mut self, may_recurse: bool) -> Result<usize> {
        let has_room = self.nodes.len() < MAX_NODES && self.open.len() < MAX_LEVELS;
        let kind = match self.input.choose_index(8)? {
            7 if may_recurse => return self.input.choose(&self.open).copied(),
            6 if !self.done.is_empty() => return self.input.choose(&self.done).copied(),
            3.. if has_room => *self.input.choose(&COMPOUNDS)?,
            _ => *self.input.choose(&LEAVES)?,
        };
        let id = self.push(kind, Vec::new());
        self.open.push(id);
        let parts = self.parts(kind)?;
        self.open.pop();
        self.done.push(id);

        let name = *self.input.choose(&TYPES)?;
        let is_named = matches!(kind, "struct" | "enum");
        let (name, alias) = match self.input.choose_index(8)? {
            _ if is_named => (name, ""),
            7 if matches!(kind, "tuple" | "unit") => (name, ""),
            6 if kind != "dynamic" => ("", name),
            _ => ("", ""),
        };
        let len = if kind == "array" { *self.input.choose(&[1, 2, 3, 9, 33])? } else { 0 };
        let notes = self.notes(kind, parts.len() as u64)?;
        let (kind, name, alias) = (kind.into(), name.into(), alias.into());
        self.nodes[id] = Node { kind, name, alias, len, parts, notes };
        Ok(id)
    }

    fn push(&mut self, kind: &str, parts: Vec<Part>) -> usize {
        self.nodes.push(Node { kind: kind.into(), parts, ..Node::default() });
        self.nodes.len() - 1
    }

    fn part(&mut self, name: &str, may_recurse: bool) -> Result<Part> {
        Ok(Part { name: name.into(), node: self.any(may_recurse)?, ..Part::default() })
    }

    fn names(&mut self, least: usize) -> Result<impl Iterator<Item = &'static str> + use<>> {
        let count = self.input.int_in_range(least..=4)?;
        Ok(MEMBERS.into_iter().cycle().skip(self.input.choose_index(MEMBERS.len())?).take(count))
    }

    fn parts(&mut self, kind: &str) -> Result<Vec<Part>> {
        match kind {
            "option" | "seq" | "weak" => Ok(vec![self.part("", true)?]),
            "array" | "shared" => Ok(vec![self.part("", false)?]),
            "tuple" => self.names(0)?.map(|_| self.part("", false)).collect(),
            "struct" => self.names(0)?.map(|name| self.part(name, false)).collect(),
            "map" => {
                let entry = vec![self.part("key", false)?, self.part("value", true)?];
                Ok(vec![Part { node: self.push("struct", entry), ..Part::default() }])
            }
            "enum" => self.variants(),
            _ => Ok(Vec::new()),
        }
    }

    fn variants(&mut self) -> Result<Vec<Part>> {
        let mut variants = Vec::new();
        // So many variants take a second selector in SSZ, or a wider tag.
        if let choice @ 62.. = self.input.choose_index(64)? {
            let node = self.push("unit", Vec::new());
            let unit =
                |n| Part { name: format!("V{n}"), form: "unit".into(), node, aliases: vec![] };
            variants.extend((0..[126, 254][choice % 2]).map(unit));
        }
        for name in self.names(1)? {
            let form = *self.input.choose(&["unit", "newtype", "tuple", "struct"])?;
            let node = if form == "newtype" {
                self.any(!variants.is_empty())?
            } else {
                let parts = self.parts(form)?;
                self.push(form, parts)
            };
            variants.push(Part { name: name.into(), form: form.into(), node, aliases: vec![] });
        }
        Ok(variants)
    }

    /// What the formats' wrapper types would say about a node.
    fn notes(&mut self, kind: &str, parts: u64) -> Result<Vec<(String, Vec<u64>)>> {
        let choice = self.input.choose_index(12)?;
        let mut size = || self.input.choose(&[1, 3, 8, 9, 33, 257]).copied();
        let notes: Vec<(&str, Vec<u64>)> = match (kind, choice) {
            ("u8", 1) => vec![("Byte", vec![])],
            ("i32" | "u32", 1) => vec![("CInteger", vec![])],
            ("bytes" | "seq", 1) => vec![("List", vec![size()?])],
            ("bytes" | "seq", 2) => vec![("ProgressiveList", vec![])],
            ("bytes", 3) => vec![("Length", vec![size()?])],
            ("bytes", 4) => vec![("BitList", vec![size()?])],
            ("bytes", 5) => vec![("BitList", vec![])],
            ("bytes", 6) => vec![("BitVector", vec![size()?])],
            ("bytes", 7) => vec![("Length", vec![32]), ("Uint256", vec![])],
            ("bytes", 8) => vec![("Length", vec![32]), ("BigEndian", vec![])],
            ("seq", 3) => vec![("DotNetArray", vec![])],
            ("seq", 4) => vec![("DotNetSet", vec![])],
            ("seq", 5) => vec![("Chain", vec![])],
            ("array", 1) => vec![("Vector", vec![])],
            ("struct", 1) => vec![("ActiveFields", (0..2 * parts).map(|n| n % 2).collect())],
            ("enum", 1) => vec![("Selectors", (1..=parts).map(|n| 3 * n).collect())],
            ("enum", 2) => vec![("Transparent", vec![])],
            _ => Vec::new(),
        };
        Ok(notes.into_iter().map(|(tag, args)| (tag.into(), args)).collect())
    }
}
