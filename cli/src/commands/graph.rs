//! `polywire graph`: a file's objects and references in Graphviz's DOT.

use super::about;
use crate::args::{Graph, LimitArgs};
use crate::codec::{Codec, Source};
use crate::failure::{Failure, Result};
use crate::references;
use crate::terminal::plain;
use polywire::astbin::{self, AttributeValue};
use polywire::icepack;
use polywire::onegui::{self, Data};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::{self, Display};

/// What one box shows at most. Graphviz refuses very long labels, and nobody reads them.
const MAX_LINES: usize = 24;
const LONGEST_LINE: usize = 60;

pub fn run(args: &Graph, limits: &LimitArgs) -> Result<()> {
    let drawing = about(&args.file, || {
        let refusal = "SSZ and Lutra files have no objects or references";
        if args.read.format.is_some_and(crate::format::Format::is_positional) {
            return Err(Failure::usage(refusal));
        }
        let source = Source::open(&args.file, &args.read, None, limits)?;
        match &source.codec {
            Codec::Onegui(options) => {
                options.document(&source.bytes).and_then(|chunk| of_chunk(&chunk))
            }
            Codec::Astbin(_) => {
                astbin::Document::from_bytes(&source.bytes).map(|tree| of_tree(&tree))
            }
            Codec::Icepack(options) => {
                options.document(&source.bytes).and_then(|file| of_save(&file))
            }
            _ => return Err(Failure::usage(refusal)),
        }
        .map_err(|error| source.fault(&error, None))
    })?;
    args.output.print(drawing)
}

fn of_chunk(chunk: &onegui::Document) -> polywire::Result<Drawing> {
    let mut drawing = Drawing::default();
    for (data, import) in chunk.data_imports() {
        let number = chunk.data_number(data);
        let (module, export) = (&import.module, &import.export);
        drawing.line(number, format_args!("{number}: import {module:.60}.{export:.60}"));
    }
    for (data, definition) in chunk.definitions() {
        let (number, ty) = (chunk.data_number(data), chunk.type_name(definition.ty));
        let space = if definition.name.is_empty() { "" } else { " as " };
        drawing.line(number, format_args!("{number}: {ty}{space}{:.60}", definition.name));
    }
    chunk.for_each_leaf(|from, path, data| {
        let from = chunk.data_number(from);
        let is_weak = matches!(data, Data::WeakPointer { .. });
        match data.target() {
            Some(to) => drawing.edge(from, chunk.data_number(to), path, is_weak),
            None if path.is_empty() => drawing.line(from, data),
            None => drawing.line(from, format_args!("{path} = {data}")),
        }
    })?;
    Ok(drawing)
}

/// A slot that may as well be a number gets no arrow.
fn of_save(file: &icepack::Document) -> polywire::Result<Drawing> {
    let mut drawing = Drawing::default();
    for (id, object) in (1..).zip(file.objects()) {
        drawing.line(id, format_args!("{id}: {}", references::type_name(file, object.ty())));
        references::content(file, object).into_iter().for_each(|text| drawing.line(id, text));
    }
    references::each_leaf(file, None, |from, path, text, target| match target {
        Some(to) => drawing.edge(from as usize, to as usize, path, false),
        None => drawing.line(from as usize, format_args!("{path} = {text}")),
    })?;
    Ok(drawing)
}

fn of_tree(tree: &astbin::Document) -> Drawing {
    let mut drawing = Drawing::default();
    for (number, node) in tree.nodes().iter().enumerate() {
        drawing.line(number, format_args!("{number}: {:.60}", start(tree, node.type_name)));
        for child in &node.children {
            drawing.edge(number, child.node.0 as usize, &start(tree, child.name), false);
        }
        for attribute in &node.attributes {
            let name = start(tree, attribute.name());
            let value = match attribute.value() {
                AttributeValue::Link(target) => {
                    drawing.edge(number, target.0 as usize, &name, true);
                    continue;
                }
                AttributeValue::String(text) => format!("\"{:.60}\"", start(tree, text)),
                AttributeValue::Enum { entry, value } => {
                    let entry = &tree.enums()[usize::from(entry)];
                    let [name, value] = [entry.name, entry.values[usize::from(value)]];
                    let [name, value] = [name, value].map(|id| start(tree, id));
                    format!("{}::{}", name.escape_debug(), value.escape_debug())
                }
                other => other.to_string(),
            };
            drawing.line(number, format_args!("{name:.60} = {value}"));
        }
    }
    drawing
}

/// More of a pooled string than a label shows. Any number of nodes can use one long string, so the
/// rest of it must cost nothing.
fn start(tree: &astbin::Document, id: astbin::StringId) -> Cow<'_, str> {
    let bytes = tree.string(id).unwrap_or_default();
    // No character takes more than four bytes.
    String::from_utf8_lossy(&bytes[..bytes.len().min(4 * (LONGEST_LINE + 2))])
}

/// Boxes and arrows, whose texts are [`quoted`] already.
#[derive(Default)]
struct Drawing {
    /// The label of each object, and how many lines it would have in full.
    boxes: BTreeMap<usize, (String, usize)>,
    edges: Vec<String>,
}

impl Drawing {
    fn line(&mut self, object: usize, text: impl Display) {
        let (label, lines) = self.boxes.entry(object).or_default();
        *lines += 1;
        if *lines <= MAX_LINES {
            *label += &quoted(&text.to_string());
            *label += "\\l";
        }
    }

    fn edge(&mut self, from: usize, to: usize, name: &str, is_weak: bool) {
        let style = if is_weak { ", style=dashed" } else { "" };
        self.edges.push(format!("n{from} -> n{to} [label=\"{}\"{style}]", quoted(name)));
    }
}

/// Text for the inside of a label, where Graphviz reads backslashes and HTML's entities.
fn quoted(text: &str) -> String {
    let start = match text.char_indices().nth(LONGEST_LINE) {
        Some((end, _)) => plain(&text[..end]) + "...",
        None => plain(text),
    };
    start.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

impl Display for Drawing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "digraph {{\n  node [shape=box, fontname=monospace];")?;
        for (object, (label, lines)) in &self.boxes {
            write!(f, "  n{object} [label=\"{label}")?;
            if *lines > MAX_LINES {
                write!(f, "and {} more\\l", lines - MAX_LINES)?;
            }
            writeln!(f, "\"];")?;
        }
        self.edges.iter().try_for_each(|edge| writeln!(f, "  {edge};"))?;
        writeln!(f, "}}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_costs_each_node_no_more_than_a_short_one() {
        let allocated = |len: usize| {
            let (mut tree, name) = (astbin::Document::new(astbin::Revision::Two), "n".repeat(len));
            let choice = tree.intern_enum(&name, "value").unwrap();
            for _ in 0..100 {
                let node = tree.add_node(&name);
                tree.set_attribute(node, &name, choice).unwrap();
            }
            allocation_counter::measure(|| drop(of_tree(&tree))).bytes_total
        };
        assert_eq!(allocated(60_000), allocated(6_000));
    }
}
