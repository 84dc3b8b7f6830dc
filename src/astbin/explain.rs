//! Says what each byte of a file means, by watching the parser.

use super::document::AttributeValue;
use super::parser::{Piece, parse_observed};
use super::tables::{Member, Tables};
use super::wire::{ByteOrder, Revision};
use crate::Result;
use crate::wire::Spans;

pub(super) fn explain(input: &[u8], spans: &mut Spans) -> Result<()> {
    let mut start = 0;
    let parsed = parse_observed(input, |tables: &Tables<'_>, end: usize, piece| {
        if spans.wants(start) {
            spans.add(start, end - start, &path(tables, piece), &meaning(tables, piece));
        }
        start = end;
    });
    parsed.map(drop)
}

fn path(tables: &Tables<'_>, piece: Piece) -> String {
    let (entry, node) = (tables.enums.len(), tables.nodes.len());
    match piece {
        Piece::Magic => "header.magic".into(),
        Piece::AstMagic => "header.ast_magic".into(),
        Piece::Flags => "header.flags".into(),
        Piece::Hash => "header.hash".into(),
        Piece::Table(table, _) => table.into(),
        Piece::String => format!("strings[{}]", tables.strings.len() - 1),
        Piece::EnumString(role, _) => format!("enums[{entry}].{role}"),
        Piece::EnumValues(_) => format!("enums[{entry}].values"),
        Piece::NodeType(_) | Piece::Members(..) => format!("nodes[{node}]"),
        Piece::Member(member) => format!("nodes[{node}].{}", tables.excerpt(member.name)),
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
        Piece::Member(child) if child.is_child() => format!("child, node {}", child.data),
        Piece::Member(attribute) => attribute_meaning(tables, attribute),
    }
}

fn attribute_meaning(tables: &Tables<'_>, attribute: Member) -> String {
    match AttributeValue::from_bits(attribute.ty(), tables.bits(&attribute)) {
        value @ AttributeValue::String(id) => format!("{value}, {:?}", tables.excerpt(id.0)),
        value @ AttributeValue::Link(_) => format!("link to {value}"),
        AttributeValue::Enum { entry, .. } => {
            let name = tables.excerpt(tables.enums[usize::from(entry)].name);
            format!("enum {name}::{}", tables.excerpt(tables.enum_value(attribute.data)))
        }
        value => format!("{} {value}", attribute.ty().name()),
    }
}
