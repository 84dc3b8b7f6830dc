//! Strings as .NET writes them: a count of bytes in LEB128, then UTF-16.

use crate::base::cursor::Cursor;
use crate::{Error, Result};

/// Reads a string and appends it to `utf8`.
#[inline]
pub(super) fn read(cursor: &mut Cursor<'_>, utf8: &mut Vec<u8>) -> Result<()> {
    let at = cursor.offset();
    let len = read_length(cursor)?;
    if !len.is_multiple_of(2) {
        return Err(Error::invalid(at, format_args!("UTF-16 text cannot have {len} bytes")));
    }
    let start = cursor.offset();
    let (units, _) = cursor.take(len)?.as_chunks();
    let units = units.iter().map(|&unit| u16::from_le_bytes(unit));
    if units.clone().fold(0, |all, unit| all | unit) < 0x80 {
        utf8.extend(units.map(|unit| unit as u8));
        return Ok(());
    }
    let mut offset = start;
    for letter in char::decode_utf16(units) {
        let letter = letter.map_err(|_| Error::invalid(offset, "text has a lone surrogate"))?;
        utf8.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
        offset += 2 * letter.len_utf16();
    }
    Ok(())
}

pub(super) fn read_string(cursor: &mut Cursor<'_>) -> Result<String> {
    let mut utf8 = Vec::new();
    read(cursor, &mut utf8)?;
    Ok(into_string(utf8))
}

/// Takes what [`read`] has appended.
pub(super) fn into_string(utf8: Vec<u8>) -> String {
    String::from_utf8(utf8).expect("only whole characters are appended")
}

#[inline]
fn read_length(cursor: &mut Cursor<'_>) -> Result<usize> {
    let at = cursor.offset();
    let mut len = 0u64;
    for group in 0..5 {
        let [byte] = cursor.array()?;
        len |= u64::from(byte & 0x7f) << (7 * group);
        if byte == 0 && group > 0 {
            return Err(Error::invalid(at, "the length of a string is not in its shortest form"));
        }
        if len > i32::MAX as u64 {
            return Err(Error::invalid(at, "the length of a string is above 2^31 - 1"));
        }
        if byte < 0x80 {
            return Ok(len as usize);
        }
    }
    Err(Error::invalid(at, "the length of a string takes more than 5 bytes"))
}

/// Appends a string that is given as the bytes of a `str`.
#[inline]
pub(super) fn write(output: &mut Vec<u8>, utf8: &[u8]) -> Result<()> {
    if utf8.is_ascii() {
        write_length(output, utf8.len())?;
        let start = output.len();
        output.resize(start + 2 * utf8.len(), 0);
        output[start..].chunks_exact_mut(2).zip(utf8).for_each(|(unit, &byte)| unit[0] = byte);
    } else {
        let text = String::from_utf8_lossy(utf8);
        write_length(output, text.encode_utf16().count())?;
        output.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    }
    Ok(())
}

#[inline]
fn write_length(output: &mut Vec<u8>, units: usize) -> Result<()> {
    let mut len = super::types::count(units.saturating_mul(2), "bytes in a string")?;
    while len >= 0x80 {
        output.push(len as u8 | 0x80);
        len >>= 7;
    }
    output.push(len as u8);
    Ok(())
}
