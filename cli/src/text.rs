//! Text as editors and shells save it, and bytes that are written as hex.

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
pub fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let mut text = match wide(&bytes) {
        Some(text) => text?,
        None => String::from_utf8(bytes).map_err(|error| {
            let before = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let before = str::from_utf8(before).unwrap_or_default();
            format!("the text is not UTF-8 {}; save it as UTF-8", position(before, before.len()))
        })?,
    };
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    // DOS tools end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    Ok(text)
}

/// As [`decode`], but a comment may be in a legacy code page: elsewhere, U+FFFD is a syntax error.
pub fn decode_source(bytes: Vec<u8>) -> Result<String, String> {
    if str::from_utf8(&bytes).is_err() && wide(&bytes).is_none() {
        return decode(String::from_utf8_lossy(&bytes).into_owned().into());
    }
    decode(bytes)
}

/// The text, if it is in UTF-16 or UTF-32. Without a mark, its first character must be ASCII.
fn wide(bytes: &[u8]) -> Option<Result<String, String>> {
    let (width, is_big): (usize, bool) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => (2, true),
        _ => return None,
    };
    let push = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let units = bytes.chunks(width).map(|unit| match is_big {
        true => unit.iter().fold(0, push),
        false => unit.iter().rev().fold(0, push),
    });
    let text: Option<String> = match width {
        _ if !bytes.len().is_multiple_of(width) => None,
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
        _ => units.map(char::from_u32).collect(),
    };
    Some(text.ok_or_else(|| format!("the text starts as UTF-{}, but is not", 8 * width)))
}

/// Says where byte `offset` of `text` is, as in `at line 2, column 7`.
pub fn position(text: &str, offset: usize) -> String {
    let before = &text[..offset];
    let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
    format!("at line {line}, column {column}")
}

/// Reads hex. White space, commas, colons and quotes part it into groups, which may start with `0x`.
pub fn hex(text: &str) -> Result<Vec<u8>, String> {
    let mut all = String::with_capacity(text.len());
    for group in text.split(|c: char| c.is_whitespace() || matches!(c, ',' | ':' | '"')) {
        let digits = group.strip_prefix("0x").or(group.strip_prefix("0X")).unwrap_or(group);
        let end = group.as_ptr().addr() - text.as_ptr().addr() + group.len();
        // A line may break inside a byte, but `0x1 0x2` is not the byte 0x12.
        if all.len() % 2 == 1 && digits.len() < group.len() {
            let position = position(text, end - group.len());
            return Err(format!("a byte has only one hex digit {position}"));
        }
        if let Some((index, c)) = digits.char_indices().find(|(_, c)| !c.is_ascii_hexdigit()) {
            return Err(format!(
                "`{c}` is no hex digit {}",
                position(text, end - digits.len() + index)
            ));
        }
        all += digits;
        if all.len() % 2 == 1 && !group.is_empty() && !text[end..].starts_with(['\r', '\n']) {
            break;
        }
    }
    hex::decode(&all).map_err(|_| format!("byte {} has only one hex digit", all.len() / 2))
}

/// Reads a root, or another node of a Merkle tree.
pub fn chunk(text: &str) -> Result<[u8; 32], String> {
    hex(text)?
        .try_into()
        .map_err(|bytes: Vec<u8>| format!("expected 32 bytes, found {}", bytes.len()))
}

pub fn to_hex(bytes: impl AsRef<[u8]>) -> String {
    Hex(bytes.as_ref()).to_string()
}

/// Prints as `0x` and hex, a piece at a time.
#[derive(Clone, Copy)]
pub struct Hex<'a>(pub &'a [u8]);

impl std::fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("0x")?;
        self.0.chunks(1 << 12).try_for_each(|piece| f.write_str(&hex::encode(piece)))
    }
}
