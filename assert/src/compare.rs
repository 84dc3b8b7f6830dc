//! Says where two files or two values first differ.

use polywire::{Explanation, Format};
use std::any::Any;
use std::fmt::Debug;

/// The first byte in which two files differ.
pub struct Difference {
    pub message: String,
    pub offset: usize,
    /// The field that this byte belongs to.
    pub field: Option<String>,
}

/// Requires `written` to equal `expected`. Otherwise this gives the first byte that differs,
/// and its field, for which `options` needs a schema in SSZ and Lutra.
pub fn same_bytes(
    options: &impl Format,
    expected: &[u8],
    written: &[u8],
) -> Result<(), Difference> {
    if expected == written {
        return Ok(());
    }
    Err(difference(expected, written, [options.explain(expected), options.explain(written)]))
}

fn difference(expected: &[u8], written: &[u8], both: [Explanation<'_>; 2]) -> Difference {
    let offset = expected.iter().zip(written).take_while(|(a, b)| a == b).count();
    // One side may be malformed or end early, so the side that reads well names the field.
    let spans =
        both.iter().filter_map(|side| Some((side.fault().is_some(), side.span_at(offset)?)));
    let span = spans.min_by_key(|(faulty, _)| *faulty).map(|(_, span)| span);
    let field = span.map(|span| span.path()).filter(|path| !path.is_empty());
    let place = match (field, span) {
        (Some(field), Some(span)) => format!(", in {field} ({})", span.meaning()),
        (None, Some(span)) => format!(", in the root ({})", span.meaning()),
        (_, None) => String::new(),
    };
    let [expected, written] = [expected, written].map(|bytes| match &bytes[offset..] {
        [] => "the end".to_owned(),
        rest if rest.len() > 8 => hex::encode(&rest[..8]) + "..",
        rest => hex::encode(rest),
    });
    Difference {
        message: format!("byte {offset} differs{place}: expected {expected}, wrote {written}"),
        offset,
        field: field.map(str::to_owned),
    }
}

/// Requires a value that was read to equal the expected one.
pub fn same_value<T: PartialEq + Debug + ?Sized>(expected: &T, read: &T) -> Result<(), String> {
    if expected == read { Ok(()) } else { Err(unequal(&expected, &read)) }
}

/// Shows both values around the first place where their `Debug` forms differ.
pub fn unequal(expected: &dyn Debug, read: &dyn Debug) -> String {
    let both = [format!("{expected:?}"), format!("{read:?}")];
    let alike = both[0].chars().zip(both[1].chars()).take_while(|(a, b)| a == b).count();
    let start = alike.saturating_sub(80);
    let [expected, read] = both.map(|text| {
        let before = if start > 0 { ".." } else { "" };
        let after = if text.chars().count() > start + 160 { ".." } else { "" };
        format!("{before}{}{after}", text.chars().skip(start).take(160).collect::<String>())
    });
    format!("the value differs: expected {expected}, read {read}")
}

/// The message of a panic that was caught.
pub fn panic_text(panic: &(dyn Any + Send)) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
