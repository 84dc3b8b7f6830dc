//! The one parser. It checks every count and index of a file, and fills its [`Tables`].

use super::tables::{EnumRecord, Member, NodeRecord, Tables, out_of_range};
use super::wire::{ByteOrder, LITTLE_ENDIAN_FLAG, Revision, Type, enum_indices};
use crate::base::cursor::Cursor;
use crate::base::{Prim, Scalar};
use crate::{Error, Result};

/// A piece of a file that the parser has accepted.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Magic,
    AstMagic,
    Flags,
    Hash,
    /// The name of a table, and how many entries it has.
    Table(&'static str, usize),
    /// `name`, `prefix` or `values`, and a string index. This and the next belong to the entry
    /// that the enum pool gets next.
    EnumString(&'static str, u32),
    EnumValues(usize),
    /// The last entry of the pool.
    String,
    /// This and the two below belong to the node that the table gets next.
    NodeType(u32),
    /// `children` or `attributes`, and how many there are.
    Members(&'static str, usize),
    Member(Member),
}

/// Is shown the tables so far, where a piece ends, and the piece.
pub(super) trait Observer: FnMut(&Tables<'_>, usize, Piece) {}

impl<F: FnMut(&Tables<'_>, usize, Piece)> Observer for F {}

pub(super) fn parse(input: &[u8]) -> Result<Tables<'_>> {
    parse_observed(input, |_: &Tables<'_>, _, _| {})
}

pub(super) fn parse_observed(input: &[u8], observe: impl Observer) -> Result<Tables<'_>> {
    let mut parser = Parser { tables: Tables::new(input), observe };
    let mut numbers = parser.header().map_err(|error| error.in_field("header"))?;
    parser.strings(&mut numbers).map_err(|error| error.in_field("strings"))?;
    parser.enums(&mut numbers).map_err(|error| error.in_field("enums"))?;
    // Each arm gets a loop of its own, in which the widths are constants.
    let rest = match (numbers.revision, numbers.byte_order) {
        (revision @ Revision::One, byte_order @ ByteOrder::Little) => {
            parser.nodes(Numbers { revision, byte_order, ..numbers })
        }
        (revision @ Revision::Two, byte_order @ ByteOrder::Little) => {
            parser.nodes(Numbers { revision, byte_order, ..numbers })
        }
        (_, ByteOrder::Big) => parser.nodes(numbers),
    };
    rest.map_err(|error| error.in_field("nodes"))?.end()?;
    Ok(parser.tables)
}

/// Reads the numbers of a file, front to back.
#[derive(Clone, Copy)]
struct Numbers<'de> {
    cursor: Cursor<'de>,
    revision: Revision,
    byte_order: ByteOrder,
}

impl Numbers<'_> {
    #[inline(always)]
    fn next(&mut self, width: usize) -> Result<u64> {
        let window = self.cursor.window(width)?;
        let unused = 64 - 8 * width;
        Ok(match self.byte_order {
            ByteOrder::Little => u64::from_le_bytes(window) & (u64::MAX >> unused),
            ByteOrder::Big => u64::from_be_bytes(window) >> unused,
        })
    }

    /// A count of entries that take `least` bytes or more.
    #[inline(always)]
    fn count(&mut self, width: usize, least: usize) -> Result<usize> {
        let offset = self.cursor.offset();
        let count = self.next(width)?;
        self.cursor.count(offset, count, least)
    }

    #[inline(always)]
    fn index(&mut self, of: &str, width: usize, count: usize) -> Result<u32> {
        let offset = self.cursor.offset();
        let index = self.next(width)?;
        in_range(offset, of, index, count)?;
        Ok(index as u32)
    }

    #[inline(always)]
    fn string_index(&mut self, tables: &Tables<'_>) -> Result<u32> {
        self.index("string", self.revision.index_width(), tables.strings.len())
    }

    #[inline(always)]
    fn attribute_type(&mut self) -> Result<Type> {
        let offset = self.cursor.offset();
        let [code] = self.cursor.array()?;
        Type::at(code.wrapping_sub(self.revision.first_code()))
            .ok_or_else(|| unknown_type(offset, code))
    }

    #[inline(always)]
    fn data(&mut self, ty: Type, tables: &Tables<'_>, nodes: usize) -> Result<u64> {
        let offset = self.cursor.offset();
        let mut bits = self.next(ty.width(self.revision))?;
        match ty {
            Type::String => in_range(offset, "string", bits, tables.strings.len())?,
            Type::Link => in_range(offset, "node", bits, nodes)?,
            Type::Enum => {
                bits = self.byte_order.enum_halves(bits);
                let (entry, value) = enum_indices(bits);
                in_range(offset, "enum", entry.into(), tables.enums.len())?;
                let values = tables.enums[usize::from(entry)].values.len();
                in_range(offset + 2, "enum value", value.into(), values)?;
            }
            Type::Bool => _ = Scalar::from_bits(Prim::Bool, bits.into(), offset)?,
            _ => {}
        }
        Ok(bits)
    }
}

struct Parser<'de, F> {
    tables: Tables<'de>,
    observe: F,
}

impl<'de, F: Observer> Parser<'de, F> {
    #[inline(always)]
    fn accept(&mut self, numbers: &Numbers<'_>, piece: Piece) {
        (self.observe)(&self.tables, numbers.cursor.offset(), piece);
    }

    fn header(&mut self) -> Result<Numbers<'de>> {
        let mut cursor = Cursor::new(self.tables.input, 0);
        let magic: [u8; 4] = cursor.array()?;
        let revision = Revision::detect(&magic).ok_or_else(|| {
            Error::invalid(0, "this is no AstBin file: the magic number is of neither revision")
        })?;
        let is_little = match revision {
            Revision::One => magic[0] == 0xde,
            Revision::Two => cursor.rest().first().is_some_and(|b| b & LITTLE_ENDIAN_FLAG != 0),
        };
        let byte_order = if is_little { ByteOrder::Little } else { ByteOrder::Big };
        (self.tables.header.revision, self.tables.header.byte_order) = (revision, byte_order);
        let mut numbers = Numbers { cursor, revision, byte_order };
        self.accept(&numbers, Piece::Magic);
        if revision == Revision::One {
            self.tables.header.ast_magic = numbers.next(4)? as u32;
            self.accept(&numbers, Piece::AstMagic);
        } else {
            let [first, second] = numbers.cursor.array()?;
            self.tables.header.reserved_flags = [first & !LITTLE_ENDIAN_FLAG, second];
            self.accept(&numbers, Piece::Flags);
            self.tables.header.hash = numbers.cursor.array()?;
            self.accept(&numbers, Piece::Hash);
        }
        Ok(numbers)
    }

    fn strings(&mut self, numbers: &mut Numbers<'_>) -> Result<()> {
        let count = numbers.count(numbers.revision.index_width(), 2)?;
        self.accept(numbers, Piece::Table("strings", count));
        self.tables.strings.reserve_exact(count);
        for index in 0..count {
            let start = numbers.cursor.offset() + 2;
            let bytes = numbers.next(2).and_then(|len| numbers.cursor.take(len as usize));
            let len = bytes.map_err(|error| error.in_item(index))?.len();
            self.tables.strings.push(start..start + len);
            self.accept(numbers, Piece::String);
        }
        Ok(())
    }

    fn enums(&mut self, numbers: &mut Numbers<'_>) -> Result<()> {
        let count = numbers.count(2, 2 * numbers.revision.index_width() + 2)?;
        self.accept(numbers, Piece::Table("enums", count));
        (0..count).try_for_each(|index| self.enum_entry(numbers).map_err(|e| e.in_item(index)))
    }

    fn enum_entry(&mut self, numbers: &mut Numbers<'_>) -> Result<()> {
        let name = self.enum_string(numbers, "name")?;
        let prefix = self.enum_string(numbers, "prefix")?;
        let count = numbers.count(2, numbers.revision.index_width())?;
        self.accept(numbers, Piece::EnumValues(count));
        let values = (0..count).map(|_| self.enum_string(numbers, "values"));
        let values = values.collect::<Result<_>>()?;
        self.tables.enums.push(EnumRecord { name, prefix, values });
        Ok(())
    }

    fn enum_string(&mut self, numbers: &mut Numbers<'_>, role: &'static str) -> Result<u32> {
        let index = numbers.string_index(&self.tables)?;
        self.accept(numbers, Piece::EnumString(role, index));
        Ok(index)
    }

    /// Gives what follows the last node.
    #[inline(always)]
    fn nodes<'a>(&mut self, mut numbers: Numbers<'a>) -> Result<Cursor<'a>> {
        let index_width = numbers.revision.index_width();
        let count = numbers.count(4, index_width + 4)?;
        self.accept(&numbers, Piece::Table("nodes", count));
        self.tables.nodes.reserve_exact(count);
        // A guess at their number, as if all had the size of a child. Few are shorter.
        self.tables.members.reserve(numbers.cursor.rest().len() / (index_width + 4) - count);
        for index in 0..count {
            self.node(&mut numbers, count).map_err(|error| error.in_item(index))?;
        }
        if u32::try_from(self.tables.members.len()).is_err() {
            return Err(Error::limit("the file has too many members for 32-bit indices").at(0));
        }
        Ok(numbers.cursor)
    }

    #[inline(always)]
    fn node(&mut self, numbers: &mut Numbers<'_>, nodes: usize) -> Result<()> {
        let (offset, first) = (numbers.cursor.offset(), self.tables.members.len() as u32);
        let ty = numbers.string_index(&self.tables)?;
        self.accept(numbers, Piece::NodeType(ty));

        let children = numbers.count(2, numbers.revision.index_width() + 4)?;
        self.accept(numbers, Piece::Members("children", children));
        for _ in 0..children {
            let name = numbers.string_index(&self.tables)?;
            let data = numbers.cursor.offset() - offset;
            let node = numbers.index("node", 4, nodes).map_err(|e| self.inside(name, e))?;
            self.add(numbers, name, None, data, node.into());
        }

        let attributes = numbers.count(2, numbers.revision.index_width() + 2)?;
        self.accept(numbers, Piece::Members("attributes", attributes));
        for _ in 0..attributes {
            let (name, ty) = if numbers.revision == Revision::One {
                let ty = numbers.attribute_type()?;
                (numbers.string_index(&self.tables)?, ty)
            } else {
                (numbers.string_index(&self.tables)?, numbers.attribute_type()?)
            };
            let data = numbers.cursor.offset() - offset;
            let bits = numbers.data(ty, &self.tables, nodes).map_err(|e| self.inside(name, e))?;
            self.add(numbers, name, Some(ty), data, bits);
        }
        let (children, attributes) = (children as u32, attributes as u32);
        self.tables.nodes.push(NodeRecord { offset, ty, first, children, attributes });
        Ok(())
    }

    #[inline(always)]
    fn add(
        &mut self,
        numbers: &Numbers<'_>,
        name: u32,
        ty: Option<Type>,
        offset: usize,
        bits: u64,
    ) {
        let member = self.tables.add_member(name, ty, offset, bits);
        self.accept(numbers, Piece::Member(member));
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
fn unknown_type(offset: usize, code: u8) -> Error {
    Error::invalid(offset, format_args!("{code} is no attribute type"))
}
