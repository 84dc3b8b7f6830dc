//! Says what each byte of a file means, by watching the parser.

use super::document::AttributeValue;
use super::tables::{AttributeRecord, Piece, Tables};
use super::wire::{ByteOrder, Revision, enum_indices};
use crate::{Explanation, Span};

pub(super) fn explain(input: &[u8]) -> Explanation<'_> {
    let mut spans = Vec::new();
    let parsed = Tables::parse_observed(input, |tables, bytes, piece| {
        spans.push(Span::new(
            bytes.start,
            bytes.len(),
            path(tables, piece),
            meaning(tables, piece),
        ));
    });
    Explanation::new(input, spans, parsed.err())
}

fn path(tables: &Tables<'_>, piece: Piece) -> String {
    let last = |table: &str, entries: &[usize]| format!("{table}[{}]", entries.len() - 1);
    let member = |name| format!("{}.{}", last("nodes", &tables.nodes), tables.excerpt(name));
    match piece {
        Piece::Magic => "header.magic".into(),
        Piece::AstMagic => "header.ast_magic".into(),
        Piece::Flags => "header.flags".into(),
        Piece::Hash => "header.hash".into(),
        Piece::Table(table, _) => table.into(),
        Piece::String => last("strings", &tables.strings),
        Piece::EnumString(role, _) => format!("{}.{role}", last("enums", &tables.enums)),
        Piece::EnumValues(_) => format!("{}.values", last("enums", &tables.enums)),
        Piece::NodeType(_) | Piece::Members(..) => last("nodes", &tables.nodes),
        Piece::Child(child) => member(child.name),
        Piece::Attribute(attribute) => member(attribute.name),
    }
}

fn meaning(tables: &Tables<'_>, piece: Piece) -> String {
    let header = tables.header;
    let order = match header.byte_order {
        ByteOrder::Little => "little-endian",
        ByteOrder::Big => "big-endian",
    };
    match piece {
        Piece::Magic if header.revision == Revision::One => format!("revision 1, {order}"),
        Piece::Magic => "revision 2".into(),
        Piece::AstMagic => format!("specification {:#010x}", header.ast_magic),
        Piece::Flags => order.into(),
        Piece::Hash => "names the specification".into(),
        Piece::Table(_, count) | Piece::EnumValues(count) => format!("count {count}"),
        Piece::String => {
            let index = tables.strings.len() as u32 - 1;
            format!("length {}, {:?}", tables.string(index).len(), tables.excerpt(index))
        }
        Piece::EnumString(_, index) => format!("string {index}, {:?}", tables.excerpt(index)),
        Piece::NodeType(name) => format!("type {}", tables.excerpt(name)),
        Piece::Members(which, count) => format!("{which}: {count}"),
        Piece::Child(child) => format!("child, node {}", child.node),
        Piece::Attribute(attribute) => attribute_meaning(tables, attribute),
    }
}

fn attribute_meaning(tables: &Tables<'_>, attribute: AttributeRecord) -> String {
    let bits = tables.bits(attribute.ty, attribute.data);
    match AttributeValue::from_bits(attribute.ty, bits) {
        value @ AttributeValue::String(id) => format!("{value}, {:?}", tables.excerpt(id.0)),
        value @ AttributeValue::Link(_) => format!("link to {value}"),
        AttributeValue::Enum { .. } => {
            let (entry, value) = enum_indices(bits);
            let name = tables.excerpt(tables.enum_names(entry).0);
            format!("enum {name}::{}", tables.excerpt(tables.enum_value(entry, value)))
        }
        value => format!("{} {value}", attribute.ty.name()),
    }
}
