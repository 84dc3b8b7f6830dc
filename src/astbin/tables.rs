//! A file's tables once they are checked, in one form for both revisions and byte orders. What
//! reads them needs no checks of its own.

use super::wire::{Header, Type, enum_indices};
use crate::base::cursor::utf8;
use crate::base::escape::Short;
use crate::{Error, ErrorKind, Result};
use std::ops::Range;

#[derive(Default)]
pub(super) struct Tables<'de> {
    pub input: &'de [u8],
    pub header: Header,
    /// Where the bytes of each entry lie.
    pub strings: Vec<Range<usize>>,
    pub enums: Vec<EnumRecord>,
    pub nodes: Vec<NodeRecord>,
    /// The members of all nodes, in the file's order. There are fewer than 2^32.
    pub members: Vec<Member>,
}

/// All three are string indices.
pub(super) struct EnumRecord {
    pub name: u32,
    pub prefix: u32,
    pub values: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct NodeRecord {
    pub offset: usize,
    pub ty: u32,
    /// Where its children start in [`Tables::members`]. The attributes follow them.
    pub first: u32,
    pub children: u32,
    pub attributes: u32,
}

/// A child or an attribute.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub name: u32,
    /// The code of its type in the low byte, and above that how far into the node its data lies.
    code_and_offset: u32,
    /// A child's node, or an attribute's data, zero-extended.
    pub bits: u64,
}

impl Member {
    const CHILD: u8 = 16;

    /// `ty` is `None` for a child. No node is as long as 2^24 bytes, so `offset` fits.
    #[inline(always)]
    pub fn new(name: u32, ty: Option<Type>, offset: usize, bits: u64) -> Self {
        let code = ty.map_or(Self::CHILD, |ty| ty as u8);
        Member { name, code_and_offset: (offset as u32) << 8 | u32::from(code), bits }
    }

    #[inline(always)]
    pub fn is(&self, ty: Type) -> bool {
        self.code_and_offset as u8 == ty as u8
    }

    #[inline(always)]
    pub fn is_child(&self) -> bool {
        self.code_and_offset as u8 == Self::CHILD
    }

    /// The type of an attribute. A child's data is a node index, as a link's is.
    #[inline(always)]
    pub fn ty(&self) -> Type {
        Type::at(self.code_and_offset as u8).unwrap_or(Type::Link)
    }
}

impl<'de> Tables<'de> {
    #[inline]
    pub fn string(&self, index: u32) -> &'de [u8] {
        &self.input[self.strings[index as usize].clone()]
    }

    #[inline]
    pub fn text(&self, index: u32) -> Result<&'de str> {
        utf8(self.string(index), self.strings[index as usize].start)
    }

    /// The start of a string, for a message.
    pub fn excerpt(&self, index: u32) -> String {
        let bytes = self.string(index);
        // No character takes more than four bytes.
        let start = &bytes[..bytes.len().min(4 * (Short::USUAL + 1))];
        Short(&String::from_utf8_lossy(start)).to_string()
    }

    /// The string that names the value of an enum attribute with this data.
    #[inline]
    pub fn enum_value(&self, bits: u64) -> u32 {
        let (entry, value) = enum_indices(bits);
        self.enums[usize::from(entry)].values[usize::from(value)]
    }

    #[inline(always)]
    pub fn node(&self, index: u32) -> &NodeRecord {
        &self.nodes[index as usize]
    }

    pub fn node_size(&self, index: u32) -> usize {
        let end = self.nodes.get(index as usize + 1).map_or(self.input.len(), |next| next.offset);
        end - self.node(index).offset
    }

    /// The children of a node and then its attributes, each with its index.
    #[inline(always)]
    pub fn members_of(&self, node: u32) -> impl Iterator<Item = (u32, &Member)> + Clone {
        let NodeRecord { first, children, attributes, .. } = *self.node(node);
        let members = &self.members[first as usize..][..(children + attributes) as usize];
        members.iter().enumerate().map(move |(index, member)| (first + index as u32, member))
    }

    /// Where in the file the data of a member lies.
    pub fn data_offset(&self, member: u32) -> usize {
        let node = self.nodes.partition_point(|node| node.first <= member) - 1;
        self.nodes[node].offset + (self.members[member as usize].code_and_offset >> 8) as usize
    }
}

#[cold]
pub(super) fn out_of_range(of: &str, index: u64, count: usize) -> Error {
    let message = format!("{of} index {index} is out of range: the count is {count}");
    Error::new(ErrorKind::Invalid, message)
}
