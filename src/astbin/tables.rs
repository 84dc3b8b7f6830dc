//! The one parser. It checks every count and index of a file and notes where each string, enum
//! and node starts, so that what reads the tables afterwards needs no checks of its own.

use super::wire::{ByteOrder, Header, LITTLE_ENDIAN_FLAG, Revision, Type, enum_indices};
use crate::cursor::{Cursor, utf8};
use crate::{Error, Result};
use std::ops::Range;

/// A file whose structure is sound.
pub(super) struct Tables<'de> {
    input: &'de [u8],
    pub header: Header,
    /// The offset of each entry's length.
    pub strings: Vec<usize>,
    /// The offset of each entry's name.
    pub enums: Vec<usize>,
    /// The offset of each node's type.
    pub nodes: Vec<usize>,
}

/// A run of child records, or of attribute records.
#[derive(Clone, Copy, Default)]
pub(super) struct Records {
    pub offset: usize,
    pub left: usize,
}

#[derive(Clone, Copy)]
pub(super) struct ChildRecord {
    pub name: u32,
    pub node: u32,
}

#[derive(Clone, Copy)]
pub(super) struct AttributeRecord {
    pub name: u32,
    pub ty: Type,
    /// The offset of the data.
    pub data: usize,
}

/// A piece of a file that the parser has accepted. It belongs to the last entry of its table.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Magic,
    AstMagic,
    Flags,
    Hash,
    /// The name of a table, and how many entries it has.
    Table(&'static str, usize),
    String,
    /// `name`, `prefix` or `values`, and a string index.
    EnumString(&'static str, u32),
    EnumValues(usize),
    NodeType(u32),
    /// `children` or `attributes`, and how many there are.
    Members(&'static str, usize),
    Child(ChildRecord),
    Attribute(AttributeRecord),
}

impl<'de> Tables<'de> {
    pub fn parse(input: &'de [u8]) -> Result<Self> {
        Self::parse_observed(input, |_, _, _| {})
    }

    /// Shows each piece to `observe`, with its bytes and the tables so far.
    pub fn parse_observed(
        input: &'de [u8],
        observe: impl FnMut(&Self, Range<usize>, Piece),
    ) -> Result<Self> {
        let (strings, enums, nodes) = Default::default();
        let tables = Tables { input, header: Header::default(), strings, enums, nodes };
        let cursor = Cursor::new(input, 0);
        let mut parser = Parser { tables, cursor, start: 0, node_count: 0, observe };
        parser.file()?;
        Ok(parser.tables)
    }

    /// The number in the `width` bytes at `offset`.
    #[inline(always)]
    fn number(&self, offset: usize, width: usize) -> u64 {
        let window = match self.input[offset..].first_chunk() {
            Some(window) => *window,
            None => padded(&self.input[offset..]),
        };
        let unused = 64 - 8 * width;
        match self.header.byte_order {
            ByteOrder::Little => u64::from_le_bytes(window) & (u64::MAX >> unused),
            ByteOrder::Big => u64::from_be_bytes(window) >> unused,
        }
    }

    #[inline(always)]
    fn index_width(&self) -> usize {
        self.header.revision.index_width()
    }

    #[inline(always)]
    fn string_index(&self, offset: usize) -> u32 {
        self.number(offset, self.index_width()) as u32
    }

    #[inline]
    pub fn string(&self, index: u32) -> &'de [u8] {
        let offset = self.strings[index as usize];
        &self.input[offset + 2..][..self.number(offset, 2) as usize]
    }

    #[inline]
    pub fn text(&self, index: u32) -> Result<&'de str> {
        utf8(self.string(index), self.strings[index as usize] + 2)
    }

    /// The start of a string, for a message.
    pub fn excerpt(&self, index: u32) -> String {
        const SHOWN: usize = 64;
        let bytes = self.string(index);
        let text = String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN)]);
        if bytes.len() > SHOWN { format!("{text}...") } else { text.into_owned() }
    }

    /// The name and the prefix of an enum entry.
    pub fn enum_names(&self, entry: u16) -> (u32, u32) {
        let offset = self.enums[usize::from(entry)];
        (self.string_index(offset), self.string_index(offset + self.index_width()))
    }

    #[inline]
    pub fn enum_len(&self, entry: u16) -> u16 {
        self.number(self.enums[usize::from(entry)] + 2 * self.index_width(), 2) as u16
    }

    #[inline]
    pub fn enum_value(&self, entry: u16, value: u16) -> u32 {
        let offset = self.enums[usize::from(entry)] + 2;
        self.string_index(offset + (2 + usize::from(value)) * self.index_width())
    }

    #[inline(always)]
    pub fn node_type(&self, node: usize) -> u32 {
        self.string_index(self.nodes[node])
    }

    #[inline]
    pub fn node_size(&self, node: usize) -> usize {
        self.nodes.get(node + 1).unwrap_or(&self.input.len()) - self.nodes[node]
    }

    /// The children and the attributes of a node.
    #[inline(always)]
    pub fn members(&self, node: usize) -> (Records, Records) {
        let records = |at| Records { offset: at + 2, left: self.number(at, 2) as usize };
        let children = records(self.nodes[node] + self.index_width());
        (children, records(children.offset + children.left * (self.index_width() + 4)))
    }

    #[inline(always)]
    pub fn next_child(&self, records: &mut Records) -> Option<ChildRecord> {
        records.left = records.left.checked_sub(1)?;
        let name = self.string_index(records.offset);
        let node = self.number(records.offset + self.index_width(), 4) as u32;
        records.offset += self.index_width() + 4;
        Some(ChildRecord { name, node })
    }

    #[inline(always)]
    pub fn next_attribute(&self, records: &mut Records) -> Option<AttributeRecord> {
        records.left = records.left.checked_sub(1)?;
        let revision = self.header.revision;
        let (name, code) = self.attribute_offsets(records.offset);
        let ty = Type::ALL[usize::from(self.input[code] - revision.first_code()) % 16];
        let data = records.offset + self.index_width() + 1;
        records.offset = data + ty.width(revision);
        Some(AttributeRecord { name: self.string_index(name), ty, data })
    }

    /// Where the name and the code lie in the attribute that starts at `offset`.
    #[inline(always)]
    fn attribute_offsets(&self, offset: usize) -> (usize, usize) {
        match self.header.revision {
            Revision::One => (offset + 1, offset),
            Revision::Two => (offset, offset + 4),
        }
    }

    /// An attribute's data, zero-extended.
    #[inline(always)]
    pub fn bits(&self, ty: Type, data: usize) -> u64 {
        let bits = self.number(data, ty.width(self.header.revision));
        if ty == Type::Enum && self.header.byte_order == ByteOrder::Big {
            return (bits as u32).rotate_left(16).into();
        }
        bits
    }
}

#[cold]
fn padded(tail: &[u8]) -> [u8; 8] {
    let mut window = [0; 8];
    window[..tail.len()].copy_from_slice(tail);
    window
}

struct Parser<'de, F> {
    tables: Tables<'de>,
    cursor: Cursor<'de>,
    /// Where the piece being read starts.
    start: usize,
    node_count: usize,
    observe: F,
}

impl<'de, F: FnMut(&Tables<'de>, Range<usize>, Piece)> Parser<'de, F> {
    fn file(&mut self) -> Result<()> {
        self.header().map_err(|error| error.in_field("header"))?;
        let index = self.tables.index_width();

        let count = self.table("strings", index, 2)?;
        self.tables.strings.reserve_exact(count);
        self.entries("strings", count, Self::string)?;

        let count = self.table("enums", 2, 2 * index + 2)?;
        self.entries("enums", count, Self::enum_entry)?;

        self.node_count = self.table("nodes", 4, index + 4)?;
        self.tables.nodes.reserve_exact(self.node_count);
        self.entries("nodes", self.node_count, Self::node)?;
        self.cursor.end()
    }

    fn header(&mut self) -> Result<()> {
        let magic: [u8; 4] = self.cursor.array()?;
        let revision = Revision::detect(&magic).ok_or_else(|| {
            Error::invalid(0, "this is no AstBin file: the magic number is of neither revision")
        })?;
        let order = |little| if little { ByteOrder::Little } else { ByteOrder::Big };
        self.tables.header.revision = revision;
        if revision == Revision::One {
            self.tables.header.byte_order = order(magic[0] == 0xde);
            self.accept(Piece::Magic);
            self.tables.header.ast_magic = self.number(4)? as u32;
            self.accept(Piece::AstMagic);
        } else {
            self.accept(Piece::Magic);
            let [first, second] = self.cursor.array()?;
            self.tables.header.byte_order = order(first & LITTLE_ENDIAN_FLAG != 0);
            self.tables.header.reserved_flags = [first & !LITTLE_ENDIAN_FLAG, second];
            self.accept(Piece::Flags);
            self.tables.header.hash = self.cursor.array()?;
            self.accept(Piece::Hash);
        }
        Ok(())
    }

    /// The count in front of a table whose entries take `least` bytes or more.
    fn table(&mut self, name: &'static str, width: usize, least: usize) -> Result<usize> {
        let count = self.count(width, least).map_err(|error| error.in_field(name))?;
        self.accept(Piece::Table(name, count));
        Ok(count)
    }

    #[inline]
    fn entries(
        &mut self,
        table: &str,
        count: usize,
        entry: impl Fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        (0..count).try_for_each(|i| entry(self).map_err(|error| error.in_item(i).in_field(table)))
    }

    #[inline]
    fn string(&mut self) -> Result<()> {
        self.tables.strings.push(self.cursor.offset());
        let len = self.number(2)?;
        self.cursor.take(len as usize)?;
        self.accept(Piece::String);
        Ok(())
    }

    fn enum_entry(&mut self) -> Result<()> {
        self.tables.enums.push(self.cursor.offset());
        self.enum_string("name")?;
        self.enum_string("prefix")?;
        let count = self.count(2, self.tables.index_width())?;
        self.accept(Piece::EnumValues(count));
        (0..count).try_for_each(|_| self.enum_string("values"))
    }

    fn enum_string(&mut self, role: &'static str) -> Result<()> {
        let index = self.string_index()?;
        self.accept(Piece::EnumString(role, index));
        Ok(())
    }

    #[inline]
    fn node(&mut self) -> Result<()> {
        self.tables.nodes.push(self.cursor.offset());
        let ty = self.string_index()?;
        self.accept(Piece::NodeType(ty));

        let count = self.count(2, self.tables.index_width() + 4)?;
        self.accept(Piece::Members("children", count));
        for _ in 0..count {
            let name = self.string_index()?;
            let node = self.index("node", 4, self.node_count).map_err(|e| self.inside(name, e))?;
            self.accept(Piece::Child(ChildRecord { name, node }));
        }

        let count = self.count(2, self.tables.index_width() + 2)?;
        self.accept(Piece::Members("attributes", count));
        for _ in 0..count {
            let (name, ty) = if self.tables.header.revision == Revision::One {
                let ty = self.attribute_type()?;
                (self.string_index()?, ty)
            } else {
                (self.string_index()?, self.attribute_type()?)
            };
            let data = self.cursor.offset();
            self.data(ty, data).map_err(|error| self.inside(name, error))?;
            self.accept(Piece::Attribute(AttributeRecord { name, ty, data }));
        }
        Ok(())
    }

    #[inline(always)]
    fn attribute_type(&mut self) -> Result<Type> {
        let offset = self.cursor.offset();
        let [code] = self.cursor.array()?;
        match Type::ALL
            .get(usize::from(code.wrapping_sub(self.tables.header.revision.first_code())))
        {
            Some(ty) => Ok(*ty),
            None => Err(Error::invalid(offset, format_args!("{code} is no attribute type"))),
        }
    }

    #[inline(always)]
    fn data(&mut self, ty: Type, data: usize) -> Result<()> {
        self.cursor.take(ty.width(self.tables.header.revision))?;
        if (ty as u8) < Type::Bool as u8 {
            return Ok(());
        }
        let tables = &self.tables;
        let bits = tables.bits(ty, data);
        match ty {
            Type::String => in_range(data, "string", bits, tables.strings.len()),
            Type::Link => in_range(data, "node", bits, self.node_count),
            Type::Enum => {
                let (entry, value) = enum_indices(bits);
                in_range(data, "enum", entry.into(), tables.enums.len())?;
                in_range(data + 2, "enum value", value.into(), tables.enum_len(entry).into())
            }
            _ if bits > 1 => Err(Error::invalid(data, format!("a bool is 0 or 1, not {bits}"))),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn number(&mut self, width: usize) -> Result<u64> {
        let offset = self.cursor.offset();
        self.cursor.take(width)?;
        Ok(self.tables.number(offset, width))
    }

    #[inline(always)]
    fn count(&mut self, width: usize, least: usize) -> Result<usize> {
        let offset = self.cursor.offset();
        let count = self.number(width)?;
        self.cursor.count(offset, count, least)
    }

    #[inline(always)]
    fn index(&mut self, of: &str, width: usize, count: usize) -> Result<u32> {
        let offset = self.cursor.offset();
        let index = self.number(width)?;
        in_range(offset, of, index, count)?;
        Ok(index as u32)
    }

    #[inline(always)]
    fn string_index(&mut self) -> Result<u32> {
        self.index("string", self.tables.index_width(), self.tables.strings.len())
    }

    #[inline(always)]
    fn accept(&mut self, piece: Piece) {
        let end = self.cursor.offset();
        (self.observe)(&self.tables, self.start..end, piece);
        self.start = end;
    }

    #[cold]
    fn inside(&self, member: u32, error: Error) -> Error {
        error.in_field(&self.tables.excerpt(member))
    }
}

#[inline(always)]
fn in_range(offset: usize, of: &str, index: u64, count: usize) -> Result<()> {
    if index < count as u64 { Ok(()) } else { Err(out_of_range(of, index, count).at(offset)) }
}

#[cold]
pub(super) fn out_of_range(of: &str, index: u64, count: usize) -> Error {
    let message = format!("{of} index {index} is out of range: the count is {count}");
    Error::new(crate::ErrorKind::Invalid, message)
}
