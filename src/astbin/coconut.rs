//! What CoCoNut's reader would drop or break on, for `Options::coconut`.

use super::tables::{Member, Tables};
use super::wire::{ByteOrder, Revision, Type};
use crate::schema::{Id, Kind, Node};
use crate::{Error, Result, Schema};
use std::fmt::Display;

#[cold]
pub(super) fn refusal(fault: impl Display) -> Error {
    Error::unsupported(format_args!("CoCoNut {fault}"))
}

pub(super) fn check_schema(schema: &Schema) -> Result<()> {
    match schema.nodes().iter().position(|node| node.kind == Kind::Dynamic) {
        Some(id) => Err(schema.blame(
            id,
            refusal("wants the exact type of each attribute, which a dynamic value does not have"),
        )),
        None => Ok(()),
    }
}

/// Refuses to leave out a value of the node `id`, unless it is a pointer in C.
#[cold]
pub(super) fn check_null(nodes: &[Node], id: Id) -> Result<()> {
    let node = &nodes[if nodes[id].kind == Kind::Option { nodes[id].inner() } else { id }];
    match node.is_unit_enum() || matches!(node.kind, Kind::Prim(prim) if Type::of(prim).is_some()) {
        true => Err(refusal("reads a number, a bool or an enum that is not there as 0")),
        false => Ok(()),
    }
}

/// Why CoCoNut cannot read a node whose type starts with `$`.
pub(super) fn unknown_node(ty: &[u8]) -> Error {
    refusal(match ty {
        b"$seq" => "has no sequences or tuples; use a `Chain` of nodes",
        b"$map" => "has no maps",
        b"$str" => "has no strings of over 65,535 bytes",
        b"$bytes" => "has no bytes but those of a string",
        b"$i128" | b"$u128" => "has no integers of 128 bits",
        b"$unit" => "has no units; a node without members is `struct Name {}`",
        b"$some" => "has no options of options",
        b"$shared" => "has links only to nodes",
        _ => "needs a named node here",
    })
}

pub(super) fn check_text(text: &[u8]) -> Result<()> {
    if text.contains(&0) { Err(refusal("ends a string at its first NUL")) } else { Ok(()) }
}

/// Checks all that the root owns.
pub(super) fn check_file(tables: &Tables<'_>) -> Result<()> {
    let host = if cfg!(target_endian = "big") { ByteOrder::Big } else { ByteOrder::Little };
    if tables.header.revision != Revision::Two || tables.header.byte_order != host {
        return Err(refusal("reads only revision 2, in the byte order of its host").at(0));
    }
    if tables.nodes.is_empty() {
        return Err(refusal("needs a root node").at(tables.input.len()));
    }
    // A long string may have any number of uses, so each is looked at once.
    let strings = (0..tables.strings.len() as u32).map(|index| tables.string(index));
    let kinds: Vec<Text> = strings.map(Text::of).collect();
    // The nodes on the way here, each with the number of its members that are done.
    let mut way = vec![(0, 0)];
    // By node: `None` until it is reached, and then whether it is done. One that is not is on the way.
    let mut states = vec![None; tables.nodes.len()];
    while let Some(&(node, done)) = way.last() {
        let record = tables.node(node);
        let member = tables.member_slice(record).get(done);
        states[node as usize] = Some(member.is_none());
        let mut checked = match (done, kinds[record.ty as usize]) {
            (0, Text::Name) | (1.., _) => Ok(()),
            _ => Err(unknown_node(tables.string(record.ty)).at(record.offset)),
        };
        let depth = way.len() - usize::from(checked.is_err());
        way.last_mut().expect("it has a last").1 += 1;
        match member {
            _ if checked.is_err() => {}
            None => _ = way.pop(),
            Some(member) => {
                checked = check_member(tables, &kinds, member);
                match states[if member.is_child() { member.data } else { node } as usize] {
                    Some(false) if member.is_child() => {
                        checked = Err(refusal("reads a cycle of children for ever"))
                    }
                    None if checked.is_ok() => way.push((member.data, 0)),
                    _ => {}
                }
                checked = checked
                    .map_err(|error| error.at(tables.data_offset(record.first + done as u32)));
            }
        }
        if let Err(error) = checked {
            let names = way[..depth]
                .iter()
                .map(|&(node, done)| tables.member_slice(tables.node(node))[done - 1].name);
            let names: Vec<String> = names.map(|name| tables.excerpt(name)).collect();
            return Err(error.under(&names.join(".")));
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Text {
    /// An identifier of C.
    Name,
    Plain,
    WithNul,
}

impl Text {
    fn of(bytes: &[u8]) -> Text {
        let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        match bytes {
            [first, ..] if !first.is_ascii_digit() && bytes.iter().all(is_letter) => Text::Name,
            _ if bytes.contains(&0) => Text::WithNul,
            _ => Text::Plain,
        }
    }
}

fn check_member(tables: &Tables<'_>, kinds: &[Text], member: &Member) -> Result<()> {
    match (kinds[member.name as usize], tables.string(member.name)) {
        // CoCoNut skips attributes that it does not know, and needs neither of these hints.
        (_, b"$none" | b"$variant") if !member.is_child() => Ok(()),
        (_, b"$0") => Err(refusal("has no node round a payload; name the variant as its struct")),
        (Text::Plain | Text::WithNul, _) => {
            Err(refusal("has only names that are identifiers of C"))
        }
        _ if member.is(Type::String) && kinds[member.data as usize] == Text::WithNul => {
            check_text(tables.string(member.data))
        }
        _ if member.is(Type::Enum)
            && kinds[tables.enum_value(member.data) as usize] != Text::Name =>
        {
            Err(refusal("has only names that are identifiers of C"))
        }
        _ => Ok(()),
    }
}
