//! Writes a schema as Lutra source.

use super::names::{basic_name, identifier, is_taken, measure_name, member};
use crate::base::prelude::*;
use crate::base::{HashSet, Prim};
use crate::lutra::heads::OFFSET;
use crate::lutra::layout::Layout;
use crate::lutra::recursion::{Recursion, Use, is_enum, is_tuple};
use crate::schema::{Id, Kind, Node, Part, post_order};
use crate::{Error, Result, Schema};

/// Lutra has no arrays of a fixed length, so each of their items is spelled out.
const LONGEST_SOURCE: usize = 16 << 20;

/// The schema as Lutra source, from which Lutra's compiler works out the same bytes.
///
/// The last definition is the root, which is called `Root` if it has no name. Fields and variants
/// keep their serde names. A newtype that is renamed to `std::Date`, `std::Time`, `std::Timestamp`,
/// `std::Duration` or `std::Decimal` is printed as that standard type.
///
/// ```
/// use polywire::{Schema, lutra};
///
/// #[derive(serde::Deserialize)]
/// #[serde(rename_all = "snake_case")]
/// enum Event {
///     Quit,
///     Go { x: i32, y: i32 },
/// }
///
/// let source = lutra::print_schema(&Schema::of::<Vec<Event>>()?)?;
/// assert_eq!(source, "type Event: enum {quit, go: {x: Int32, y: Int32}}\ntype Root: [Event]\n");
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If Lutra cannot lay the type out, or its source would be longer than 16 MiB.
pub fn print_schema(schema: &Schema) -> Result<String> {
    Layout::of(schema)?;
    let schema = as_written(schema)?;
    let mut printer =
        Printer { nodes: schema.nodes(), names: names(&schema)?, source: String::new() };
    for id in post_order(schema.nodes(), |_, _| true) {
        printer.definition(id)?;
    }
    Ok(printer.source)
}

/// The schema with a node for each use, and an alias on each nameless one that needs a definition.
fn as_written(schema: &Schema) -> Result<Schema> {
    let (nodes, recursion) = (schema.nodes(), Recursion::of(schema));
    let mut written: Vec<Node> = Vec::with_capacity(2 * nodes.len());
    for of in Use::all(schema) {
        let mut node = nodes[of.id].clone();
        for part in &mut node.parts {
            part.node = recursion.part(of, part.node).index();
        }
        if recursion.is_named(of.id) && node.label().is_empty() && node.kind != Kind::Dynamic {
            node.alias = if of.id == Schema::ROOT { "Root" } else { "Type" }.into();
        }
        written.push(node);
    }

    // Lutra's compiler does not look for recursion inside an array, and fails on an enum there
    // unless it has a definition of its own.
    let mut holds_enum = vec![false; nodes.len()];
    for &id in &recursion.order {
        let node = &nodes[id];
        let inside = is_tuple(node) && node.parts.iter().any(|part| holds_enum[part.node]);
        holds_enum[id] =
            !recursion.is_named(id) && recursion.has_cycle(id) && (is_enum(node) || inside);
    }
    for of in Use::all(schema).filter(|of| matches!(nodes[of.id].kind, Kind::Seq | Kind::Map)) {
        let item = recursion.part(of, nodes[of.id].inner());
        if item.on_cycle && holds_enum[item.id] {
            written[item.index()].alias = "Item".into();
        }
    }

    if !recursion.is_named(Schema::ROOT) {
        written[recursion.root().index()].alias = "Root".into();
    }
    Schema::new(written, recursion.root().index())
}

fn names(schema: &Schema) -> Result<Vec<Option<String>>> {
    let has_label = |node: &Node| !node.label().is_empty() && measure_name(node).is_none();
    let wanted = |node: &Node| has_label(node) || node.kind == Kind::Dynamic;
    let mut names = schema.definitions(wanted, identifier, is_taken, true);
    let (shapes, recursion) = (&Layout::of(schema)?.shapes, Recursion::of(schema));
    for (id, node) in schema.nodes().iter().enumerate() {
        // A name that is given for length alone must not push an enum into the pointer form.
        let fits_inline = shapes[Use { id, on_cycle: true }.index()].size == OFFSET;
        let is_short = matches!(&node.parts[..], [part] if recursion.is_named(part.node));
        if !recursion.is_named(id) && recursion.has_cycle(id) && (fits_inline || is_short) {
            names[id] = None;
        }
    }
    names[Schema::ROOT].get_or_insert_with(|| "Root".to_owned());
    Ok(names)
}

struct Printer<'a> {
    nodes: &'a [Node],
    names: Vec<Option<String>>,
    source: String,
}

impl Printer<'_> {
    fn push(&mut self, text: &str) -> Result<()> {
        self.source.push_str(text);
        if self.source.len() > LONGEST_SOURCE {
            return Err(Error::limit("the type's Lutra source is longer than 16 MiB"));
        }
        Ok(())
    }

    fn definition(&mut self, id: Id) -> Result<()> {
        let Some(name) = &self.names[id] else { return Ok(()) };
        self.push(&format!("type {name}: "))?;
        self.body(id)?;
        self.push("\n")
    }

    fn reference(&mut self, id: Id) -> Result<()> {
        match self.names[id].clone() {
            Some(name) => self.push(&name),
            None => self.body(id),
        }
    }

    fn body(&mut self, id: Id) -> Result<()> {
        let node = &self.nodes[id];
        if let Some(name) = measure_name(node).or(basic_name(node.kind)) {
            return self.push(name);
        }
        match node.kind {
            Kind::Prim(Prim::U128) => self.push("{lo: Uint64, hi: Uint64}"),
            Kind::Prim(Prim::I128) => self.push("{lo: Uint64, hi: Int64}"),
            Kind::Prim(_) => self.push("Uint32"),
            Kind::String | Kind::Bytes => self.push("[Uint8]"),
            Kind::Shared => self.reference(node.inner()),
            Kind::Seq | Kind::Map => self.between("[", node.inner(), "]"),
            Kind::Option | Kind::Weak if self.ends_in_question_mark(node.inner()) => {
                self.between("enum {none, some: ", node.inner(), "}")
            }
            Kind::Option | Kind::Weak => self.between("", node.inner(), "?"),
            Kind::Array(len) => {
                self.between("{", node.inner(), "")?;
                (1..len).try_for_each(|_| self.between(", ", node.inner(), ""))?;
                self.push("}")
            }
            Kind::Unit | Kind::Tuple | Kind::Struct => self.members(node),
            Kind::Enum | Kind::Dynamic => self.push("enum ").and_then(|()| self.members(node)),
        }
    }

    fn between(&mut self, before: &str, id: Id, after: &str) -> Result<()> {
        self.push(before)?;
        self.reference(id)?;
        self.push(after)
    }

    /// `T??` is not a type.
    fn ends_in_question_mark(&self, id: Id) -> bool {
        let node = &self.nodes[id];
        self.names[id].is_none()
            && match node.kind {
                Kind::Shared => self.ends_in_question_mark(node.inner()),
                Kind::Option | Kind::Weak => !self.ends_in_question_mark(node.inner()),
                _ => false,
            }
    }

    fn members(&mut self, node: &Node) -> Result<()> {
        let mut spelled = HashSet::default();
        self.push("{")?;
        for (index, Part { name, node: id, .. }) in node.parts.iter().enumerate() {
            self.push(if index == 0 { "" } else { ", " })?;
            if node.kind == Kind::Tuple && name.is_empty() {
                self.reference(*id)?;
                continue;
            }
            // Two names can have one spelling, which in a tuple does no harm.
            let mut spelling = member(name);
            if node.kind != Kind::Tuple && !spelled.insert(spelling.clone()) {
                spelling = member(&format!("{name}`{index}"));
            }
            self.push(&spelling)?;
            let is_bare = self.nodes[*id].kind == Kind::Unit && self.names[*id].is_none();
            if !(is_enum(node) && is_bare) {
                self.between(": ", *id, "")?;
            }
        }
        self.push("}")
    }
}
