//! Writes the SSZ type of a schema in the notation.

use super::resolve::is_built_in;
use crate::base::HashSet;
use crate::base::prelude::*;
use crate::schema::{Id, Kind, Node};
use crate::ssz::class::{self, Bound, Class, MAX_OPTIONS, NESTED, tag};
use crate::ssz::layout::Layouts;
use crate::{Error, Result, Schema};

/// The SSZ type that a schema has, as definitions for [`parse_schema`](super::parse_schema).
/// The last one is the root.
///
/// Two names go beyond SSZ: `Unit` has no bytes, and `Dynamic` is a dynamic position.
///
/// ```
/// #[derive(serde::Deserialize)]
/// struct Pair {
///     key: [u8; 32],
///     value: Option<i64>,
/// }
///
/// let text = polywire::ssz::print_schema(&polywire::Schema::of::<Pair>()?)?;
/// assert_eq!(text, "Pair = Container {key: Bytes32, value: Union[None, Uint64]}\n");
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If the type is illegal, recursive or too large for SSZ, or has an enum that is no one SSZ type:
/// a `Transparent` one, or one without variants.
pub fn print_schema(schema: &Schema) -> Result<String> {
    let (layouts, nodes) = (Layouts::of(schema)?, schema.own_nodes());
    if let Some((id, what)) = (0..).zip(nodes).find_map(|(id, node)| Some((id, unprintable(node)?)))
    {
        return Err(
            schema.blame(id, Error::unsupported(format_args!("SSZ's notation cannot show {what}")))
        );
    }
    layouts.shapes(schema, None, false)?;
    let wanted =
        |node: &Node| !node.label().is_empty() || core::ptr::eq(node, &nodes[Schema::ROOT]);
    let printer = Printer {
        nodes: schema.nodes(),
        names: schema.definitions(wanted, identifier, is_built_in, false),
    };
    let defined = schema
        .order()
        .iter()
        .filter(|&&id| id != Schema::ROOT && id < nodes.len())
        .chain([&Schema::ROOT]);
    Ok(defined
        .filter_map(|&id| Some(format!("{} = {}\n", printer.names[id].as_ref()?, printer.body(id))))
        .collect())
}

fn unprintable(node: &Node) -> Option<&'static str> {
    match Class::of(node) {
        _ if node.facts.is_recursion_point => Some("a recursive type"),
        Class::Transparent => Some("a `Transparent` enum"),
        _ if node.kind == Kind::Enum && node.parts.is_empty() => Some("an enum without variants"),
        _ => None,
    }
}

fn identifier(name: &str) -> String {
    let clean: String = name.chars().map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
    if clean.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        clean
    } else {
        format!("_{clean}")
    }
}

struct Printer<'a> {
    nodes: &'a [Node],
    names: Vec<Option<String>>,
}

impl Printer<'_> {
    fn reference(&self, id: Id) -> String {
        self.names[id].clone().unwrap_or_else(|| self.body(id))
    }

    fn body(&self, id: Id) -> String {
        let node = &self.nodes[id];
        match class::with_bytes(self.nodes, id, |id| Class::of(&self.nodes[id])) {
            Class::Nothing => "Unit".to_owned(),
            Class::Container if node.parts.is_empty() => "Unit".to_owned(),
            Class::Boolean => "Boolean".to_owned(),
            Class::Byte => "Byte".to_owned(),
            Class::Uint(size) => format!("Uint{}", 8 * size),
            Class::Bytes(Bound::Exactly(len)) => format!("Bytes{len}"),
            Class::Bytes(Bound::AtMost(limit)) => format!("ByteList[{limit}]"),
            Class::Bytes(Bound::Progressive(None)) => "ProgressiveByteList".to_owned(),
            Class::Bytes(Bound::Progressive(Some(limit))) => {
                format!("ProgressiveByteList[{limit}]")
            }
            Class::Bits(Bound::Exactly(len)) => format!("BitVector[{len}]"),
            Class::Bits(Bound::AtMost(limit)) => format!("BitList[{limit}]"),
            Class::Bits(Bound::Progressive(None)) => "ProgressiveBitList".to_owned(),
            Class::Bits(Bound::Progressive(Some(limit))) => format!("ProgressiveBitList[{limit}]"),
            Class::Items(Bound::Exactly(len)) => {
                format!("Vector[{}, {len}]", self.reference(node.inner()))
            }
            Class::Items(Bound::AtMost(limit)) => {
                format!("List[{}, {limit}]", self.reference(node.inner()))
            }
            Class::Items(Bound::Progressive(None)) => {
                format!("ProgressiveList[{}]", self.reference(node.inner()))
            }
            Class::Items(Bound::Progressive(Some(limit))) => {
                format!("ProgressiveList[{}, {limit}]", self.reference(node.inner()))
            }
            Class::Container => self.container(node),
            Class::Union if node.kind == Kind::Dynamic => "Dynamic".to_owned(),
            Class::Union | Class::Transparent => self.union(node),
            Class::Alias => self.reference(node.inner()),
        }
    }

    fn container(&self, node: &Node) -> String {
        let mut used: HashSet<String> = HashSet::default();
        let mut fields: Vec<String> = Vec::new();
        for (index, part) in node.parts.iter().enumerate() {
            let mut name = identifier(&class::field_name(node, index));
            while !used.insert(name.clone()) {
                name = format!("{name}_{index}");
            }
            fields.push(format!("{name}: {}", self.reference(part.node)));
        }
        match node.annotation(tag::ACTIVE_FIELDS) {
            Some(active) => {
                format!("ProgressiveContainer(active_fields={active:?}) {{{}}}", fields.join(", "))
            }
            None => format!("Container {{{}}}", fields.join(", ")),
        }
    }

    fn union(&self, node: &Node) -> String {
        let shown = |(index, option): (usize, Option<Id>)| match option {
            Some(id) if index > 0 || self.nodes[id].kind != Kind::Unit || node.parts.len() == 1 => {
                self.reference(id)
            }
            _ => "None".to_owned(),
        };
        let mut options: Vec<String> = class::options(node).enumerate().map(shown).collect();
        if let Some(selectors) = node.annotation(tag::SELECTORS) {
            let options: Vec<String> = selectors
                .iter()
                .zip(&node.parts)
                .map(|(selector, part)| format!("{selector}: {}", self.reference(part.node)))
                .collect();
            return format!("CompatibleUnion({{{}}})", options.join(", "));
        }
        while options.len() > MAX_OPTIONS {
            let nested = options.split_off((options.len() - 2) / NESTED * NESTED);
            options.push(format!("Union[{}]", nested.join(", ")));
        }
        format!("Union[{}]", options.join(", "))
    }
}
