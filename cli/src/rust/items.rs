//! Prints the definitions that a [`Plan`] has chosen.
//!
//! A schema's own text goes into the module only as an identifier from `names`, or through `{:?}`,
//! which gives a string literal.

use super::graph::search;
use super::names::{Scope, camel_case, snake_case};
use super::plan::{Plan, Role};
use super::spelling::Spelling;
use crate::nodes::NodeExt;
use polywire::reflect::{Form, Kind, Part};
use std::collections::{BTreeSet, HashSet};

/// A program seldom uses every type. An inner attribute would not do for `include!`.
const ALLOW: &str = "#[allow(dead_code)]";

pub fn module(plan: &Plan<'_>) -> String {
    let mut printer = Printer {
        plan,
        owner: 0,
        held: vec![Vec::new(); plan.nodes.len()],
        boxed: HashSet::new(),
        imports: BTreeSet::new(),
        needs_entries: false,
    };
    // The first printing shows which types hold which inline, and so where a cycle needs a box.
    printer.items();
    printer.boxed = search(&printer.held).back_edges;
    let items = printer.items();
    let imports: String = printer.imports.iter().map(|path| format!("use {path};\n")).collect();
    let entries =
        if printer.needs_entries { concat!("\n", include_str!("entries.rs.in")) } else { "" };
    format!("// Made by `polywire schema --to rust`.\n\n{imports}{items}{entries}")
}

struct Printer<'a> {
    plan: &'a Plan<'a>,
    /// The definition that is being printed.
    owner: usize,
    /// For each definition, those that its values hold without a pointer.
    held: Vec<Vec<usize>>,
    /// Pairs of an owner and a definition that it holds in a box.
    boxed: HashSet<(usize, usize)>,
    imports: BTreeSet<&'static str>,
    needs_entries: bool,
}

impl Printer<'_> {
    fn items(&mut self) -> String {
        let plan = self.plan;
        let (aliases, types): (Vec<usize>, Vec<usize>) =
            plan.definitions().partition(|&id| plan.roles[id] == Role::Alias);
        let gap = if aliases.is_empty() { "" } else { "\n" };
        let aliases: String = aliases.into_iter().map(|id| self.alias(id)).collect();
        let types: String = types.into_iter().map(|id| self.derived(id)).collect();
        format!("{gap}{aliases}{types}")
    }

    fn alias(&mut self, id: usize) -> String {
        self.owner = id;
        format!("{ALLOW}\npub type {} = {};\n", self.plan.names[id], self.spelled(id, true))
    }

    fn derived(&mut self, id: usize) -> String {
        self.owner = id;
        self.imports.insert("serde::{Deserialize, Serialize}");
        let plan = self.plan;
        let (node, name, traits) = (&plan.nodes[id], &plan.names[id], plan.traits[id]);
        let derives = [
            (true, "Serialize, Deserialize, Clone, Debug"),
            (traits.default, ", Default"),
            (traits.partial_eq, ", PartialEq"),
            (traits.ord, ", Eq, PartialOrd, Ord, Hash"),
        ];
        let derives: String =
            derives.iter().filter(|derive| derive.0).map(|derive| derive.1).collect();

        let label = if node.label().is_empty() { name } else { node.label() };
        let serde = match &plan.spellings[id] {
            Spelling::Nominal { mark } if !mark.is_empty() => {
                format!("#[serde(rename = {:?})]\n", format!("{label}{mark}"))
            }
            _ if plan.roles[id] == Role::Newtype && node.label().is_empty() => {
                "#[serde(rename = \"\")]\n".to_owned()
            }
            _ if label != name => format!("#[serde(rename = {label:?})]\n"),
            _ => String::new(),
        };
        let item = match node.kind() {
            _ if plan.roles[id] == Role::Newtype => {
                format!("struct {name}(pub {});", self.spelled(id, true))
            }
            Kind::Unit => format!("struct {name};"),
            // A struct with one unnamed field would be a newtype.
            Kind::Tuple if node.parts().len() == 1 => {
                format!("struct {name}(pub {});", self.tuple(id, true))
            }
            Kind::Tuple => format!("struct {name}({});", self.elements(id, "pub ", true)),
            Kind::Struct => format!("struct {name} {{\n{}}}", self.fields(id, "    ", "pub ")),
            _ => format!("enum {name} {{\n{}}}", self.variants(id)),
        };
        format!("\n{ALLOW}\n#[derive({derives})]\n{serde}pub {item}\n")
    }

    fn fields(&mut self, id: usize, indent: &str, visibility: &str) -> String {
        let (nodes, mut scope) = (self.plan.nodes, Scope::members());
        let field = |part: Part<'_>| {
            let name = scope.claim(snake_case(part.name()));
            // AstBin leaves an empty chain out.
            let is_chain = part.node().has_annotation("Chain");
            let serde = attribute(part, &name, is_chain, indent);
            format!(
                "{serde}{indent}{visibility}{name}: {},\n",
                self.reference(part.node().index(), true)
            )
        };
        nodes[id].parts().map(field).collect()
    }

    fn variants(&mut self, id: usize) -> String {
        let (plan, mut scope) = (self.plan, Scope::members());
        let variant = |part: Part<'_>| {
            let name = scope.claim(camel_case(part.name(), "V"));
            let payload = match (part.form(), plan.roles[part.node().index()]) {
                (Some(Form::Unit), _) => String::new(),
                (Some(Form::Struct), Role::Payload) => {
                    format!(" {{\n{}    }}", self.fields(part.node().index(), "        ", ""))
                }
                (_, Role::Payload) => format!("({})", self.elements(part.node().index(), "", true)),
                _ => format!("({})", self.reference(part.node().index(), true)),
            };
            format!("{}    {name}{payload},\n", attribute(part, &name, false, "    "))
        };
        plan.nodes[id].parts().map(variant).collect()
    }

    fn elements(&mut self, id: usize, visibility: &str, is_inline: bool) -> String {
        let parts = self.plan.nodes[id].parts();
        let elements = parts
            .map(|part| format!("{visibility}{}", self.reference(part.node().index(), is_inline)));
        elements.collect::<Vec<String>>().join(", ")
    }

    fn tuple(&mut self, id: usize, is_inline: bool) -> String {
        match self.plan.nodes[id].parts().len() {
            // serde takes `()` for a unit.
            0 => "[u8; 0]".to_owned(),
            1 => format!("({},)", self.elements(id, "", is_inline)),
            _ => format!("({})", self.elements(id, "", is_inline)),
        }
    }

    /// The type at one use. `is_inline` says that no pointer is between the owner and this place.
    fn reference(&mut self, id: usize, is_inline: bool) -> String {
        if !self.plan.is_defined(id) {
            return self.spelled(id, is_inline);
        }
        let name = self.plan.names[id].clone();
        if is_inline {
            self.held[self.owner].push(id);
        }
        if is_inline && self.boxed.contains(&(self.owner, id)) {
            format!("Box<{name}>")
        } else {
            name
        }
    }

    fn spelled(&mut self, id: usize, is_inline: bool) -> String {
        let plan = self.plan;
        let first = |id: usize| plan.nodes[id].part(0).expect("it has a part").node().index();
        let inner = || first(id);
        match &plan.spellings[id] {
            Spelling::Leaf(text) => self.imported(text).to_owned(),
            Spelling::Around { open, close, is_inline: holds_inline } => {
                let content = self.reference(inner(), is_inline && *holds_inline);
                format!("{}{content}{close}", self.imported(open))
            }
            Spelling::Map => {
                let is_ordered = plan.traits[first(inner())].ord;
                self.needs_entries |= !is_ordered;
                let map = if is_ordered { "std::collections::BTreeMap" } else { "Entries" };
                format!("{map}<{}>", self.elements(inner(), "", false))
            }
            Spelling::Tuple => self.tuple(id, is_inline),
            Spelling::Nominal { .. } => unreachable!("a struct or an enum has a definition"),
        }
    }

    fn imported<'t>(&mut self, path: &'t str) -> &'t str {
        self.imports.extend(path.starts_with("ssz::").then_some("polywire::ssz"));
        path
    }
}

/// The line that gives a field or a variant its serde names, if it needs one.
fn attribute(part: Part<'_>, identifier: &str, has_default: bool, indent: &str) -> String {
    let rename = (part.name() != identifier).then(|| format!("rename = {:?}", part.name()));
    let aliases = part.aliases().map(|alias| format!("alias = {alias:?}"));
    let default = has_default.then(|| "default".to_owned());
    let settings: Vec<String> = rename.into_iter().chain(aliases).chain(default).collect();
    if settings.is_empty() {
        String::new()
    } else {
        format!("{indent}#[serde({})]\n", settings.join(", "))
    }
}
