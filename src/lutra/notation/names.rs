//! The names that Lutra keeps for itself, and how other names are spelled in its source.

use crate::base::Prim;
use crate::base::escape::Plain;
use crate::base::prelude::*;
use crate::schema::{Kind, Node};

const KEYWORDS: [&str; 22] = [
    "anno",
    "as",
    "const",
    "do",
    "else",
    "enum",
    "external",
    "false",
    "for",
    "func",
    "if",
    "import",
    "in",
    "internal",
    "let",
    "match",
    "module",
    "submodule",
    "then",
    "true",
    "type",
    "where",
];

/// The first step of a path to another module.
const MODULES: [&str; 3] = ["project", "std", "super"];

/// Starts the name of a standard type in a schema. No Rust type has such a name by accident.
const STANDARD: &str = "std::";

/// The types that serde has too. The first name of a kind is the one that is printed.
const BASIC: [(&str, Kind); 16] = [
    ("Bool", Kind::Prim(Prim::Bool)),
    ("Int8", Kind::Prim(Prim::I8)),
    ("Int16", Kind::Prim(Prim::I16)),
    ("Int32", Kind::Prim(Prim::I32)),
    ("Int64", Kind::Prim(Prim::I64)),
    ("Uint8", Kind::Prim(Prim::U8)),
    ("Uint16", Kind::Prim(Prim::U16)),
    ("Uint32", Kind::Prim(Prim::U32)),
    ("Uint64", Kind::Prim(Prim::U64)),
    ("Float32", Kind::Prim(Prim::F32)),
    ("Float64", Kind::Prim(Prim::F64)),
    ("Text", Kind::String),
    ("Prim8", Kind::Prim(Prim::U8)),
    ("Prim16", Kind::Prim(Prim::U16)),
    ("Prim32", Kind::Prim(Prim::U32)),
    ("Prim64", Kind::Prim(Prim::U64)),
];

/// The standard types that are integers with a meaning.
const MEASURES: [(&str, Prim); 5] = [
    ("Date", Prim::I32),
    ("Time", Prim::U64),
    ("Timestamp", Prim::I64),
    ("Duration", Prim::I64),
    ("Decimal", Prim::I64),
];

/// The result of `std::cmp`, which the standard library also imports at its top.
pub(super) const ORDERING: [&str; 2] = ["std::ops::Ordering", "std::Ordering"];
pub(super) const ORDERING_VARIANTS: [&str; 3] = ["less", "equal", "greater"];

/// Whether a path is that of a standard type, or of the module that has one.
pub(super) fn is_standard(path: &str) -> bool {
    path.starts_with(STANDARD)
        && (built_in(path).is_some() || ORDERING.contains(&path) || path == "std::ops")
}

pub(super) fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    BASIC.iter().map(|basic| basic.0).chain(MEASURES.iter().map(|measure| measure.0))
}

/// The node of a type that needs no definition.
pub(super) fn built_in(name: &str) -> Option<Node> {
    let name = name.strip_prefix(STANDARD).unwrap_or(name);
    if let Some(&(_, kind)) = BASIC.iter().find(|basic| basic.0 == name) {
        return Some(Node::leaf(kind));
    }
    let &(_, prim) = MEASURES.iter().find(|measure| measure.0 == name)?;
    Some(Node { alias: format!("{STANDARD}{name}").into(), ..Node::leaf(Kind::Prim(prim)) })
}

pub(super) fn basic_name(kind: Kind) -> Option<&'static str> {
    BASIC.iter().find(|basic| basic.1 == kind).map(|basic| basic.0)
}

/// The standard type that the node says it is.
pub(super) fn measure_name(node: &Node) -> Option<&str> {
    let name = node.alias.strip_prefix(STANDARD)?;
    MEASURES
        .iter()
        .any(|&(known, prim)| known == name && node.kind == Kind::Prim(prim))
        .then_some(name)
}

pub(super) fn is_keyword(name: &str) -> bool {
    KEYWORDS.contains(&name)
}

/// Whether a definition of this name would not compile, or would hide a standard type.
pub(super) fn is_taken(name: &str) -> bool {
    is_keyword(name) || MODULES.contains(&name) || built_in(name).is_some()
}

/// The name with `_` for whatever an identifier cannot hold.
pub(super) fn identifier(name: &str) -> String {
    let lead = if name.starts_with(|c: char| c.is_alphabetic() || c == '_') { "" } else { "_" };
    lead.chars().chain(name.chars().map(|c| if c.is_alphanumeric() { c } else { '_' })).collect()
}

/// The name of a field or a variant, in backticks unless it is an identifier. Nothing escapes a
/// backtick there.
pub(super) fn member(name: &str) -> String {
    if identifier(name) == name && !is_keyword(name) {
        return name.to_owned();
    }
    format!("`{}`", Plain(&name.replace('`', "'")))
}
