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
    /// The data that does not fit a [`Member`].
    wide: Vec<u64>,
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
    /// The code of its type in the low byte, above that how far into the node its data lies, and
    /// [`Member::WIDE`].
    code_and_offset: u32,
    /// A child's node, the index that an attribute holds, or what [`Tables::bits`] needs.
    pub data: u32,
}

impl Member {
    const CHILD: u8 = 16;
    const WIDE: u32 = 1 << 31;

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
    pub fn new(input: &'de [u8]) -> Self {
        Tables { input, ..Tables::default() }
    }

    /// `ty` is `None` for a child. No node is as long as 2^23 bytes, so `offset` fits.
    #[inline(always)]
    pub fn add_member(&mut self, name: u32, ty: Option<Type>, offset: usize, bits: u64) -> Member {
        let code_and_offset =
            (offset as u32) << 8 | u32::from(ty.map_or(Member::CHILD, |ty| ty as u8));
        let mut member = Member { name, code_and_offset, data: bits as u32 };
        if bits > u32::MAX.into() {
            member.code_and_offset |= Member::WIDE;
            member.data = self.wide.len() as u32;
            self.wide.push(bits);
        }
        self.members.push(member);
        member
    }

    /// An attribute's data, zero-extended.
    #[inline(always)]
    pub fn bits(&self, member: &Member) -> u64 {
        if member.code_and_offset & Member::WIDE == 0 {
            member.data.into()
        } else {
            self.wide[member.data as usize]
        }
    }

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
    pub fn enum_value(&self, data: u32) -> u32 {
        let (entry, value) = enum_indices(data.into());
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

    #[inline(always)]
    pub fn member_slice(&self, node: &NodeRecord) -> &[Member] {
        let first = node.first as usize;
        &self.members[first..first + (node.children + node.attributes) as usize]
    }

    /// The children of a node and then its attributes, each with its index.
    #[inline(always)]
    pub fn members_of(&self, node: u32) -> impl Iterator<Item = (u32, &Member)> + Clone {
        let (first, members) = (self.node(node).first, self.member_slice(self.node(node)));
        members.iter().enumerate().map(move |(index, member)| (first + index as u32, member))
    }

    /// Where in the file the data of a member lies.
    pub fn data_offset(&self, member: u32) -> usize {
        let node = self.nodes.partition_point(|node| node.first <= member) - 1;
        self.nodes[node].offset
            + ((self.members[member as usize].code_and_offset & !Member::WIDE) >> 8) as usize
    }
}

#[cold]
pub(super) fn out_of_range(of: &str, index: u64, count: usize) -> Error {
    let message = format!("{of} index {index} is out of range: the count is {count}");
    Error::new(ErrorKind::Invalid, message)
}
