//! Prints a schema for people, much as Rust source reads.

use super::{Form, Id, Kind, Node, Part, Schema};
use crate::base::HashMap;
use crate::base::escape::Plain;
use crate::base::prelude::*;
use core::fmt::{self, Formatter};

/// A nameless type of more nodes than this gets a definition, or sharing could make the text explode.
const LARGEST_INLINE: usize = 64;

impl Schema {
    /// A name for each node that has one or needs one, unique within the schema. `clean` makes a
    /// name legal in a notation, and `taken` are the names that the notation keeps for itself.
    /// A notation that `spells_out_arrays` repeats an item once for each place.
    pub(crate) fn definitions(
        &self,
        wanted: impl Fn(&Node) -> bool,
        clean: impl Fn(&str) -> String,
        taken: impl Fn(&str) -> bool,
        spells_out_arrays: bool,
    ) -> Vec<Option<String>> {
        let nodes = self.nodes();
        let mut sizes = vec![1; nodes.len()];
        let mut defined = vec![false; nodes.len()];
        for &id in self.order() {
            let node = &nodes[id];
            if node.kind != Kind::Dynamic {
                let parts = node.parts.iter().map(|part| sizes[part.node]).sum::<usize>();
                let size = match node.kind {
                    Kind::Array(len) if spells_out_arrays => {
                        parts.saturating_mul(len).saturating_add(1)
                    }
                    _ => 1 + parts,
                };
                defined[id] = node.facts.is_recursion_point || size > LARGEST_INLINE;
                sizes[id] = size;
            }
            defined[id] |= wanted(node);
            sizes[id] = if defined[id] { 1 } else { sizes[id] };
        }
        let mut counts: HashMap<String, usize> = HashMap::default();
        let mut name = |node: &Node| {
            let unnamed = if node.kind == Kind::Dynamic { "Dynamic" } else { "Type" };
            let base = clean(if node.label().is_empty() { unnamed } else { node.label() });
            let mut name = base.clone();
            while taken(&name) || counts.contains_key(&name) {
                let count = counts.entry(base.clone()).or_insert(1);
                *count += 1;
                name = format!("{base}_{count}");
            }
            counts.insert(name.clone(), 1);
            name
        };
        nodes.iter().zip(defined).map(|(node, defined)| defined.then(|| name(node))).collect()
    }
}

struct Printer<'a> {
    nodes: &'a [Node],
    names: Vec<Option<String>>,
}

impl Printer<'_> {
    fn reference(&self, f: &mut Formatter<'_>, id: Id) -> fmt::Result {
        match &self.names[id] {
            Some(name) => f.write_str(name),
            None => self.annotations(f, id).and_then(|()| self.body(f, id)),
        }
    }

    fn annotations(&self, f: &mut Formatter<'_>, id: Id) -> fmt::Result {
        self.nodes[id].annotations.iter().rev().try_for_each(|annotation| {
            let args: Vec<String> = annotation.args.iter().map(u64::to_string).collect();
            let (open, close) = if args.is_empty() { ("", "") } else { ("(", ")") };
            write!(f, "#[{}{open}{}{close}] ", Plain(&annotation.tag), args.join(", "))
        })
    }

    fn body(&self, f: &mut Formatter<'_>, id: Id) -> fmt::Result {
        let node = &self.nodes[id];
        match node.kind {
            Kind::Unit => f.write_str("()"),
            Kind::Prim(_) | Kind::String | Kind::Bytes | Kind::Dynamic => {
                f.write_str(node.kind.word())
            }
            Kind::Seq => self.list(f, "[", &node.parts, "]", Kind::Seq),
            Kind::Array(len) => self.list(f, "[", &node.parts, &format!("; {len}]"), Kind::Seq),
            Kind::Tuple => self.list(
                f,
                "(",
                &node.parts,
                if node.parts.len() == 1 { ",)" } else { ")" },
                node.kind,
            ),
            Kind::Struct | Kind::Enum if node.parts.is_empty() => f.write_str("{}"),
            Kind::Struct | Kind::Enum => self.list(f, "{ ", &node.parts, " }", node.kind),
            // An entry that has a definition may be on a cycle, or too large to repeat.
            Kind::Map if self.names[node.inner()].is_some() => {
                self.list(f, "Map<", &node.parts, ">", node.kind)
            }
            Kind::Map => self.list(f, "Map<", &self.nodes[node.inner()].parts, ">", node.kind),
            Kind::Option | Kind::Shared | Kind::Weak => {
                self.list(f, &format!("{:?}<", node.kind), &node.parts, ">", node.kind)
            }
        }
    }

    fn list(
        &self,
        f: &mut Formatter<'_>,
        open: &str,
        parts: &[Part],
        close: &str,
        kind: Kind,
    ) -> fmt::Result {
        f.write_str(open)?;
        for (index, part) in parts.iter().enumerate() {
            f.write_str(if index == 0 { "" } else { ", " })?;
            if matches!(kind, Kind::Struct | Kind::Enum) {
                write!(f, "{}", Plain(&part.names().collect::<Vec<_>>().join(" | ")))?;
            }
            let (before, after) = match (kind, part.form) {
                (Kind::Enum, Form::Unit) => continue,
                (Kind::Enum, Form::Tuple) if self.names[part.node].is_none() => ("", ""),
                (Kind::Enum, Form::Struct) => (" ", ""),
                (Kind::Enum, _) => ("(", ")"),
                (Kind::Struct, _) => (": ", ""),
                _ => ("", ""),
            };
            f.write_str(before)?;
            self.reference(f, part.node)?;
            f.write_str(after)?;
        }
        f.write_str(close)
    }
}

/// The root comes first, then one line for each named type.
impl fmt::Display for Schema {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let wanted = |node: &Node| !node.label().is_empty() || node.kind == Kind::Enum;
        let names = self.definitions(wanted, |name| Plain(name).to_string(), |_| false, false);
        let printer = Printer { nodes: self.nodes(), names };
        for (id, node) in self.own_nodes().iter().enumerate() {
            let Some(name) = &printer.names[id] else {
                if id == Schema::ROOT {
                    printer.reference(f, id)?;
                }
                continue;
            };
            f.write_str(if id == Schema::ROOT { "" } else { "\n" })?;
            printer.annotations(f, id)?;
            match node.kind {
                Kind::Struct | Kind::Enum => write!(f, "{} {name} ", node.kind.word())?,
                _ => write!(f, "type {name} = ")?,
            }
            printer.body(f, id)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "Schema({self})")
    }
}
