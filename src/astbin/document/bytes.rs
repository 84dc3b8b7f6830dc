//! Reads a [`Document`] from bytes and writes it back, every index as it was.

use super::{Attribute, AttributeValue, Child, Document, EnumType, Node, NodeId, StringId};
use crate::astbin::parser::parse;
use crate::astbin::tables::{EnumRecord, Member, NodeRecord, Tables, out_of_range};
use crate::astbin::wire::{Encoder, Revision, Type};
use crate::base::pool::Pool;
use crate::{Error, ErrorCode, Result};

impl Document {
    /// Reads a file of either revision and byte order.
    ///
    /// # Errors
    ///
    /// If the magic number or an attribute type is unknown, the input ends early or late, an
    /// index is out of range, or a bool is above 1. Child cycles, unreachable nodes and strings
    /// that are not UTF-8 are accepted.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let tables = parse(bytes)?;
        let mut strings = Pool::default();
        (0..tables.strings.len() as u32).for_each(|index| strings.push(tables.string(index)));
        let enums = tables.enums.iter().map(read_enum).collect();
        let nodes = tables.nodes.iter().map(|node| read_node(&tables, node)).collect();
        Ok(Document { header: tables.header, strings, enums, nodes })
    }

    /// Writes the file.
    ///
    /// # Errors
    ///
    /// If an index leads nowhere, or a count or a string's length is too large for its field.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.check_indices()?;
        let revision = self.header.revision;
        if revision == Revision::One && self.strings.len() > u16::MAX.into() {
            return Err(Error::limit(format_args!(
                "revision 1 holds at most 65535 strings, not {}",
                self.strings.len()
            ))
            .cured_by(
                ErrorCode::StringPoolFull,
                "try `Document::compact`, or use `Revision::Two`",
            ));
        }
        let mut file =
            Vec::with_capacity(self.strings.concatenated().len() + 16 * self.nodes.len());
        let mut out = Encoder::new(self.header, &mut file);
        out.header();
        out.count(self.strings.len(), revision.index_width(), "strings")?;
        each("strings", self.strings.iter(), |bytes| out.string(bytes))?;

        out.count(self.enums.len(), 2, "enums")?;
        each("enums", &self.enums, |entry| {
            let values = entry.values.iter().map(|value| value.0);
            out.enum_entry(entry.name.0, entry.prefix.0, values)
        })?;

        out.count(self.nodes.len(), 4, "nodes")?;
        each("nodes", &self.nodes, |node| {
            out.string_index(node.type_name.0);
            out.count(node.children.len(), 2, "children in a node")?;
            node.children.iter().for_each(|child| out.child(child.name.0, child.node.0));
            out.count(node.attributes.len(), 2, "attributes in a node")?;
            node.attributes.iter().for_each(|a| out.attribute(a.name.0, a.ty, a.bits));
            Ok(())
        })?;
        Ok(file)
    }

    pub(super) fn check_indices(&self) -> Result<()> {
        let string = |id: StringId| below("string", id.0, self.strings.len());
        let node = |id: NodeId| below("node", id.0, self.nodes.len());
        let value = |value| match value {
            AttributeValue::String(id) => string(id),
            AttributeValue::Link(id) => node(id),
            AttributeValue::Enum { entry, value } => {
                below("enum", entry.into(), self.enums.len())?;
                below("enum value", value.into(), self.enums[usize::from(entry)].values.len())
            }
            _ => Ok(()),
        };
        let member = |name: StringId, content: Result<()>| {
            string(name)?;
            content.map_err(|error| error.in_field(&self.text(name)))
        };
        each("enums", &self.enums, |entry| {
            [&entry.name, &entry.prefix]
                .into_iter()
                .chain(&entry.values)
                .copied()
                .try_for_each(string)
        })?;
        each("nodes", &self.nodes, |Node { type_name, children, attributes }| {
            string(*type_name)?;
            children.iter().try_for_each(|child| member(child.name, node(child.node)))?;
            attributes.iter().try_for_each(|found| member(found.name, value(found.value())))
        })
    }
}

fn read_enum(entry: &EnumRecord) -> EnumType {
    let values = entry.values.iter().copied().map(StringId);
    EnumType::new(StringId(entry.name), StringId(entry.prefix), values.collect())
}

fn read_node(tables: &Tables<'_>, record: &NodeRecord) -> Node {
    let members = &tables.members[record.first as usize..];
    let (children, rest) = members.split_at(record.children as usize);
    let child = |child: &Member| Child::new(StringId(child.name), NodeId(child.data));
    let attribute = |found: &Member| {
        // Revision 2 gets all eight bytes, should the document be converted.
        let extends = found.is(Type::Int) && tables.header.revision == Revision::One;
        let bits = if extends { found.data as i32 as u64 } else { tables.bits(found) };
        Attribute { name: StringId(found.name), ty: found.ty(), bits }
    };
    Node {
        type_name: StringId(record.ty),
        children: children.iter().map(child).collect(),
        attributes: rest[..record.attributes as usize].iter().map(attribute).collect(),
    }
}

/// Runs `job` on the entries of a table, and names the one that fails.
fn each<T>(
    table: &str,
    entries: impl IntoIterator<Item = T>,
    mut job: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    (entries.into_iter().enumerate())
        .try_for_each(|(i, entry)| job(entry).map_err(|error| error.in_item(i).in_field(table)))
}

fn below(of: &str, index: u32, count: usize) -> Result<()> {
    if (index as usize) < count { Ok(()) } else { Err(out_of_range(of, index.into(), count)) }
}
