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

/// [`read`] for the string that starts `bytes`, if it is short and ASCII. Gives its length.
#[inline(always)]
pub(super) fn read_short(bytes: &[u8], utf8: &mut Vec<u8>) -> Option<usize> {
    let (&size, rest) = bytes.split_first().filter(|(size, _)| *size & 0x81 == 0)?;
    let (start, len) = (utf8.len(), usize::from(size / 2));
    // Four letters are taken at a time, and the last word may reach past the string.
    let (words, _) = rest.get(..len.div_ceil(4) * 8)?.as_chunks();
    let mut high_bits = 0;
    for (index, &word) in words.iter().enumerate() {
        let unused = (4 * index + 4).saturating_sub(len);
        let units = u64::from_le_bytes(word) & u64::MAX >> (16 * unused);
        high_bits |= units & 0xff80_ff80_ff80_ff80;
        let pairs = (units | units >> 8) & 0x0000_ffff_0000_ffff;
        utf8.extend_from_slice(&((pairs | pairs >> 16) as u32).to_le_bytes());
    }
    utf8.truncate(if high_bits == 0 { start + len } else { start });
    (high_bits == 0).then_some(len)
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

/// Appends a string.
pub(super) fn write(output: &mut Vec<u8>, text: &str) -> Result<()> {
    let (start, size) = (output.len(), size(text)?);
    output.resize(start + size, 0);
    store(&mut output[start..], text.as_bytes(), text.len());
    Ok(())
}

/// The bytes that a string takes in a file.
#[inline]
pub(super) fn size(text: &str) -> Result<usize> {
    let units = if text.is_ascii() { text.len() } else { text.encode_utf16().count() };
    let len = super::types::count(units.saturating_mul(2), "bytes in a string")?;
    Ok(len as usize + 1 + (len | 1).ilog2() as usize / 7)
}

/// The same, of a string that [`store`] has written at `offset`.
#[inline]
pub(super) fn size_at(bytes: &[u8], offset: usize) -> usize {
    if bytes[offset] < 0x80 {
        return 1 + usize::from(bytes[offset]);
    }
    let mut cursor = Cursor::new(bytes, offset);
    let len = read_length(&mut cursor).unwrap_or(0);
    cursor.offset() - offset + len
}

/// Writes the `str` that is the first `len` bytes of `utf8`, and gives its [`size`], for which there
/// is room. It may overwrite more of `output`.
#[inline]
pub(super) fn store(output: &mut [u8], utf8: &[u8], len: usize) -> usize {
    const BLOCK: usize = 16;
    let blocks = len.div_ceil(BLOCK) * BLOCK;
    match (output.get_mut(..1 + 2 * blocks), utf8.get(..blocks)) {
        // Whole blocks are widened by a few instructions each, with no loop for the rest.
        (Some([length, units @ ..]), Some(bytes)) if 2 * len < 0x80 && utf8[..len].is_ascii() => {
            *length = 2 * len as u8;
            let wide = units.as_chunks_mut::<{ 2 * BLOCK }>().0.iter_mut();
            for (wide, bytes) in wide.zip(bytes.as_chunks::<BLOCK>().0) {
                wide.copy_from_slice(
                    bytes.map(|byte| u16::from(byte).to_le_bytes()).as_flattened(),
                );
            }
            1 + 2 * len
        }
        _ => store_any(output, &utf8[..len]),
    }
}

#[inline(never)]
fn store_any(output: &mut [u8], utf8: &[u8]) -> usize {
    if utf8.is_ascii() {
        return store_units(output, utf8.len(), utf8.iter().map(|&byte| byte.into()));
    }
    let text = String::from_utf8_lossy(utf8);
    store_units(output, text.encode_utf16().count(), text.encode_utf16())
}

fn store_units(output: &mut [u8], count: usize, units: impl Iterator<Item = u16>) -> usize {
    let (mut len, mut start) = (2 * count, 1);
    while len >= 0x80 {
        output[start - 1] = len as u8 | 0x80;
        (len, start) = (len >> 7, start + 1);
    }
    output[start - 1] = len as u8;
    for (slot, unit) in output[start..].as_chunks_mut().0.iter_mut().zip(units) {
        *slot = unit.to_le_bytes();
    }
    start + 2 * count
}
