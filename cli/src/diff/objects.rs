//! The objects of a file with tables, for comparing.

use super::graph::{Graph, Leaf, Object, Typed};
use super::key_step;
use crate::codec::{Codec, Source};
use crate::json::scalar;
use crate::references;
use crate::types::Type;
use polywire::astbin::{self, AttributeValue};
use polywire::{Result, Schema, Value, icepack, onegui};
use std::cell::Cell;

/// How many bytes are read again in all, to show differences in the schema's types.
const MAX_TYPED_WORK: usize = 1 << 28;

impl Graph {
    pub fn of(source: &Source, export: Option<&str>, ty: Option<&Type>) -> Result<Graph> {
        let bytes = &source.bytes;
        match &source.codec {
            Codec::Icepack(options) => {
                let file = options.document(bytes)?;
                let graph = of_save(&file, ty.map(|ty| &ty.schema))?;
                Ok(match ty {
                    Some(_) => {
                        Graph { typed: Some(typed(file, bytes.len())), remark: None, ..graph }
                    }
                    None => graph,
                })
            }
            Codec::Onegui(options) => of_chunk(&options.document(bytes)?, export),
            _ => astbin::Document::from_bytes(bytes).map(|tree| of_tree(&tree)),
        }
    }
}

fn typed(file: icepack::Document, size: usize) -> Typed {
    let work = Cell::new(MAX_TYPED_WORK);
    Box::new(move |path| {
        work.set(work.get().checked_sub(size)?);
        let mut value: Value = file.get_path(path).ok()?;
        while let Value::Some(content) = value {
            value = *content;
        }
        match &value {
            Value::Bool(truth) => Some(truth.to_string()),
            Value::String(name) => Some(serde_json::json!(name).to_string()),
            Value::None => Some("null".into()),
            // These bits may be a decimal.
            Value::U128(_) => None,
            number => scalar::show(number).map(|number| number.typed.to_string()),
        }
    })
}

/// Objects go by their ids, so the first is not used.
fn of_save(file: &icepack::Document, schema: Option<&Schema>) -> Result<Graph> {
    let mut objects = vec![Object::default()];
    objects.extend(file.objects().iter().map(|object| {
        let leaf = references::content(file, object).map(|text| (String::new(), Leaf::of(text)));
        Object { ty: references::type_name(file, object.ty()), leaves: leaf.into_iter().collect() }
    }));
    references::each_leaf(file, schema, |object, path, text, target| {
        let leaf = Leaf { text, target: target.map(|id| id as usize) };
        objects[object as usize].leaves.push((path.to_owned(), leaf));
    })?;
    Ok(Graph {
        roots: (objects.len() > 1).then(|| (String::new(), 1)).into_iter().collect(),
        objects,
        table: Some("objects"),
        typed: None,
        remark: Some(
            "a field of unknown type is shown as its bytes and as an integer; `--schema` gives its value",
        ),
    })
}

fn of_chunk(chunk: &onegui::Document, export: Option<&str>) -> Result<Graph> {
    let mut objects = vec![Object::default()];
    for (_, import) in chunk.data_imports() {
        objects.push(Object { ty: format!("import {import}"), leaves: Vec::new() });
    }
    for (_, definition) in chunk.definitions() {
        // The number after a `#` only tells types of one name apart.
        let name = chunk.type_name(definition.ty);
        let mut pieces = name.split('#');
        let first = pieces.next().unwrap_or_default().to_owned();
        let ty = pieces
            .fold(first, |ty, rest| ty + rest.trim_start_matches(|c: char| c.is_ascii_digit()));
        objects.push(Object { ty, leaves: Vec::new() });
    }
    chunk.for_each_leaf(|from, path, data| {
        let leaves = &mut objects[chunk.data_number(from)].leaves;
        let target = data.target().map(|target| chunk.data_number(target));
        let text = match data {
            onegui::Data::String(text) => quoted(text),
            onegui::Data::Float32(number) => scalar::text(&Value::F32(*number)),
            onegui::Data::Float64(number) => scalar::text(&Value::F64(*number)),
            _ => data.to_string(),
        };
        leaves.push((path.to_owned(), target.map_or_else(|| Leaf::of(text), Leaf::to)));
        if let onegui::Data::WeakPointer { offset: offset @ 1.., .. } = data {
            leaves.push((format!("{path}.$offset"), Leaf::of(offset)));
        }
    })?;
    let exports = chunk.definitions().filter(|(_, definition)| !definition.name.is_empty());
    let mut roots: Vec<_> =
        exports.map(|(data, it)| (key_step(&it.name), chunk.data_number(data))).collect();
    if export.is_some() || roots.len() < 2 {
        let root = export.map_or_else(|| chunk.root(), |name| chunk.export(name));
        roots = root.map(|root| (String::new(), chunk.data_number(root))).into_iter().collect();
    }
    Ok(Graph { objects, roots, ..Graph::default() })
}

fn of_tree(tree: &astbin::Document) -> Graph {
    // Each pooled string is an object after the nodes, as any number of them may hold it.
    let first_string = tree.nodes().len();
    let short = |id| -> String {
        String::from_utf8_lossy(references::start(tree.string(id).unwrap_or_default())).into()
    };
    let nodes = tree.nodes().iter().map(|node| {
        let attributes = node.attributes.iter().map(|attribute| {
            let leaf = match attribute.value() {
                AttributeValue::Link(target) => Leaf::to(target.0 as usize),
                AttributeValue::String(text) => Leaf::to(first_string + text.0 as usize),
                AttributeValue::Enum { entry, value } => {
                    let name = tree.enums()[usize::from(entry)].values[usize::from(value)];
                    Leaf::to(first_string + name.0 as usize)
                }
                AttributeValue::Float(number) => Leaf::of(scalar::text(&Value::F32(number))),
                AttributeValue::Double(number) => Leaf::of(scalar::text(&Value::F64(number))),
                other => Leaf::of(other),
            };
            (attribute.name(), leaf)
        });
        let children =
            node.children.iter().map(|child| (child.name, Leaf::to(child.node.0 as usize)));
        let leaves = attributes.chain(children).map(|(name, leaf)| (key_step(&short(name)), leaf));
        Object { ty: short(node.type_name), leaves: leaves.collect() }
    });
    let strings = tree.strings().map(|text| Object {
        ty: "string".into(),
        leaves: vec![(String::new(), Leaf::of(quoted(text)))],
    });
    let roots = (first_string > 0).then(|| (String::new(), 0)).into_iter().collect();
    Graph { objects: nodes.chain(strings).collect(), roots, ..Graph::default() }
}

fn quoted(text: &[u8]) -> String {
    match std::str::from_utf8(text) {
        Ok(text) => serde_json::json!(text).to_string(),
        Err(_) => crate::text::Hex(text).to_string(),
    }
}
