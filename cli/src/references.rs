//! What an Icepack file's slots hold, as far as that can be told without a schema.

use crate::json::scalar;
use crate::text::Hex;
use polywire::icepack::{Content, Document, Object, Slot};
use polywire::reflect::{Form, Kind, Node};
use polywire::{Result, Schema, Value};
use std::collections::{HashMap, HashSet};

/// No name in a label or a path needs more bytes. Any number of objects can share a long one.
const LONGEST_NAME: usize = 256;

pub fn start(name: &[u8]) -> &[u8] {
    &name[..name.len().min(LONGEST_NAME)]
}

pub fn type_name(file: &Document, ty: u32) -> String {
    match file.ty(ty) {
        Some(ty) if ty.name().len() > 16 * LONGEST_NAME => {
            String::from_utf8_lossy(start(ty.name().as_bytes())).into()
        }
        Some(ty) => ty.plain_name(),
        None => String::new(),
    }
}

/// The value of an object that has no slots.
pub fn content(file: &Document, object: &Object) -> Option<String> {
    match object.content() {
        Content::Body(_) => None,
        Content::Type(ty) => Some(format!("typeof({})", type_name(file, *ty))),
        other => Some(text(other)),
    }
}

fn text(content: &Content) -> String {
    match content {
        Content::String(text) => serde_json::json!(text).to_string(),
        Content::F32(number) => scalar::text(&Value::F32(*number)),
        Content::F64(number) => scalar::text(&Value::F64(*number)),
        other => other.to_string(),
    }
}

/// A field: the type that declares it, and its name.
type Field = (u32, String);

fn field(path: &str, slot: &Slot<'_>) -> Field {
    (slot.level(), path.rsplit(['.', ']']).next().unwrap_or_default().to_owned())
}

/// The id that a slot holds if it is a reference.
fn possible_id(slot: &Slot<'_>) -> Option<u32> {
    slot.bytes().try_into().ok().filter(|_| slot.value().is_none()).map(u32::from_le_bytes)
}

/// The names that a schema gives only to numbers, and to enums without data.
fn number_names(schema: &Schema) -> HashSet<&str> {
    let is_number = |node: Node<'_>| match node.kind() {
        Kind::Enum => node.parts().all(|part| part.form() == Some(Form::Unit)),
        kind => matches!(kind, Kind::I32 | Kind::U32 | Kind::F32),
    };
    let fields = schema.iter().filter(|node| node.kind() == Kind::Struct).flat_map(Node::parts);
    let (numbers, others): (Vec<_>, Vec<_>) = fields.partition(|field| is_number(field.node()));
    let others: HashSet<&str> = others.iter().map(|field| field.name()).collect();
    numbers.iter().map(|field| field.name()).filter(|name| !others.contains(name)).collect()
}

/// C# gives an object its id when an earlier one first refers to it. So a field is a reference if no
/// other can be that first one, and it is none if it ever holds a number that is no id.
fn reference_fields(file: &Document, schema: Option<&Schema>) -> Result<HashSet<Field>> {
    let (mut numbers, mut holders) = (HashSet::new(), HashMap::<u32, HashSet<Field>>::new());
    let names = schema.map(number_names).unwrap_or_default();
    file.for_each_leaf(|object, path, slot| {
        let Some(id) = possible_id(&slot) else { return };
        let field = field(path, &slot);
        if id as usize > file.objects().len() || names.contains(&*field.1) {
            numbers.insert(field);
        } else if id > object {
            holders.entry(id).or_default().insert(field);
        }
    })?;
    let only = |fields: HashSet<Field>| {
        let mut fields = fields.into_iter().filter(|field| !numbers.contains(field));
        fields.next().filter(|_| fields.next().is_none())
    };
    Ok(holders.into_values().filter_map(only).collect())
}

/// Gives each slot that is no struct: its object, its path in there, its value as text, and the
/// object that it surely refers to.
pub fn each_leaf(
    file: &Document,
    schema: Option<&Schema>,
    mut visit: impl FnMut(u32, &str, String, Option<u32>),
) -> Result<()> {
    let references = reference_fields(file, schema)?;
    file.for_each_leaf(|object, path, slot| {
        let inferred = || possible_id(&slot).filter(|_| references.contains(&field(path, &slot)));
        let id = slot.reference().or_else(inferred);
        let target = id.filter(|&id| file.object(id).is_some());
        let text = match slot.value() {
            Some(value) => text(&value),
            None if id == Some(0) => "null".into(),
            None => raw(slot.bytes()),
        };
        visit(object, path, text, target);
    })
}

fn raw(bytes: &[u8]) -> String {
    let fill = if bytes.len() > 1 && bytes[bytes.len() - 1] >= 0x80 { 0xff } else { 0 };
    let mut word = [fill; 8];
    match word.get_mut(..bytes.len()).map(|low| low.copy_from_slice(bytes)) {
        Some(()) => format!("{} ({})", Hex(bytes), i64::from_le_bytes(word)),
        None => Hex(bytes).to_string(),
    }
}
