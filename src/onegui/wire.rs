//! The bytes that every writer of a chunk needs: its header, ostrs, imports and the type table.
//! Ostrs are read here too.

use super::shapes::{ShapeId, Shapes};
use super::tables::{Dialect, Import, Kind, Type, TypeRef};
use crate::base::cursor::Cursor;
use crate::base::word::{word_at, write_word};
use crate::{Error, Result};
use std::ops::Range;

pub(super) const MAGIC: [u8; 4] = *b"DATA";
/// The magic and the length.
pub(super) const HEADER: usize = 12;

/// The `index`th `u32` of bytes that the scanner has checked.
#[inline]
pub(super) fn word(bytes: &[u8], index: usize) -> u32 {
    word_at(bytes, 4 * index)
}

/// Where the content is of the ostr at `offset`, which the scanner has checked.
#[inline(always)]
pub(super) fn ostr_at(bytes: &[u8], offset: usize) -> Range<usize> {
    match bytes.get(offset) {
        Some(&len @ ..0x80) => offset + 1..offset + 1 + usize::from(len),
        _ => long_ostr_at(bytes, offset),
    }
}

#[inline(never)]
fn long_ostr_at(bytes: &[u8], offset: usize) -> Range<usize> {
    let mut cursor = Cursor::new(bytes, offset);
    let len = read_ostr(&mut cursor).map_or(0, <[u8]>::len);
    cursor.offset() - len..cursor.offset()
}

#[inline]
pub(super) fn read_ostr<'de>(cursor: &mut Cursor<'de>) -> Result<&'de [u8]> {
    let [first] = cursor.array()?;
    let len = if first < 0x80 { first.into() } else { long_length(cursor, first)? };
    cursor.take(len)
}

/// Groups of seven bits, the most significant first.
fn long_length(cursor: &mut Cursor<'_>, first: u8) -> Result<usize> {
    let start = cursor.offset() - 1;
    if first == 0x80 {
        return Err(Error::invalid(start, "a string's length starts with a group of zeros"));
    }
    let mut len = u32::from(first & 0x7f);
    loop {
        let [byte] = cursor.array()?;
        let Some(shifted) = len.checked_mul(0x80) else {
            return Err(Error::invalid(start, "a string's length does not fit in 32 bits"));
        };
        len = shifted | u32::from(byte & 0x7f);
        if byte < 0x80 {
            return Ok(len as usize);
        }
    }
}

/// A count or a length as the file stores it.
#[inline]
pub(super) fn narrow(count: usize, what: &str) -> Result<u32> {
    u32::try_from(count).map_err(|_| Error::too_many("OneGUI", u32::MAX.into(), what))
}

#[inline(always)]
pub(super) fn write_ostr(output: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
    let len = narrow(bytes.len(), "bytes in a string")?;
    if len >= 0x80 {
        output.extend((1..=len.ilog2() / 7).rev().map(|group| (len >> (7 * group)) as u8 | 0x80));
    }
    output.push(len as u8 & 0x7f);
    output.extend_from_slice(bytes);
    Ok(())
}

/// Writes what comes before the definitions of either table.
pub(super) fn write_imports(
    output: &mut Vec<u8>,
    dialect: Dialect,
    imports: &[Import],
    definitions: usize,
) -> Result<()> {
    narrow(imports.len() + definitions, "entries in a table")?;
    write_word(output, imports.len() as u32);
    if dialect == Dialect::Image {
        write_word(output, definitions as u32);
    }
    for import in imports {
        write_ostr(output, import.module.as_bytes())?;
        write_ostr(output, import.export.as_bytes())?;
    }
    if dialect == Dialect::Document {
        write_word(output, definitions as u32);
    }
    Ok(())
}

/// Starts a chunk, up to its type definitions. [`seal`] fills in the length.
pub(super) fn write_head(
    output: &mut Vec<u8>,
    dialect: Dialect,
    imports: &[Import],
    types: usize,
) -> Result<()> {
    output.extend_from_slice(&MAGIC);
    // The length, and version 0.
    output.extend_from_slice(&[0; HEADER + 2 - MAGIC.len()]);
    write_imports(output, dialect, imports, types)
}

/// A type definition, after its name. What `ty` leaves open is taken from its shape.
pub(super) fn write_type(
    output: &mut Vec<u8>,
    ty: &Type,
    shapes: &Shapes,
    shape: ShapeId,
    number: impl Fn(TypeRef) -> u32,
) -> Result<()> {
    let shape = &shapes[shape];
    let memory = |bytes: u64| {
        u32::try_from(bytes).map_err(|_| Error::limit("a OneGUI Object is less than 4 GiB"))
    };
    output.extend_from_slice(&(shape.code as u16).to_le_bytes());
    output.extend_from_slice(&ty.flags.unwrap_or(shape.flags).to_le_bytes());
    match &ty.kind {
        Kind::Object { fields, .. } => {
            write_word(output, memory(shape.size)?);
            write_word(output, shape.count);
            for (field, member) in fields.iter().zip(shapes.members(shape)) {
                write_ostr(output, field.name.as_bytes())?;
                write_word(output, number(field.ty));
                write_word(output, memory(member.offset)?);
            }
        }
        Kind::FixedArray(element, count) => {
            write_word(output, *count);
            write_word(output, number(*element));
        }
        kind => kind.refs().for_each(|ty| write_word(output, number(ty))),
    }
    Ok(())
}

/// Sets the length of a finished chunk.
pub(super) fn seal(chunk: &mut [u8]) {
    let len = (chunk.len() - HEADER) as u64;
    chunk[MAGIC.len()..HEADER].copy_from_slice(&len.to_le_bytes());
}
