//! What checking one case comes to, and the comparisons that the checks of all formats share.

use crate::Format;
use polywire::{Explanation, Result};
use std::fmt::{self, Debug, Display};

/// The outcome of one case.
pub type Verdict = Result<Pass, Failure>;

/// How far a case that passed was checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// In full: the bytes hold the case's value, or an invalid case was refused.
    Value,
    /// Through `Document` alone, since no Rust type is compiled in for it.
    Document,
}

/// Why a case failed. `?` makes one from any error, or from a string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    /// What went wrong.
    pub message: String,
    /// The first byte that differs, or at which reading stopped.
    pub offset: Option<usize>,
    /// The field that this byte belongs to.
    pub field: Option<String>,
}

impl Failure {
    /// A failure that has no place in the bytes.
    pub fn new(message: impl Display) -> Self {
        Failure { message: message.to_string(), offset: None, field: None }
    }

    /// Says which step failed.
    #[must_use]
    pub fn during(mut self, step: impl Display) -> Self {
        self.message = format!("{step}: {}", self.message);
        self
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<polywire::Error> for Failure {
    fn from(error: polywire::Error) -> Self {
        let field = Some(error.path().to_owned()).filter(|path| !path.is_empty());
        Failure { message: error.to_string(), offset: error.offset(), field }
    }
}

macro_rules! failure_from {
    ($($source:ty),*) => {$(
        impl From<$source> for Failure {
            fn from(error: $source) -> Self {
                Failure::new(error)
            }
        }
    )*};
}
failure_from!(&str, String, serde_json::Error, hex::FromHexError, std::io::Error);

/// Requires `written` to equal `expected`. Otherwise the failure has the first byte that differs,
/// and its field, for which `options` needs a schema in SSZ and Lutra.
pub fn same_bytes(options: &impl Format, expected: &[u8], written: &[u8]) -> Result<(), Failure> {
    if expected == written {
        return Ok(());
    }
    Err(difference(expected, written, [options.explain(expected), options.explain(written)]))
}

fn difference(expected: &[u8], written: &[u8], both: [Explanation<'_>; 2]) -> Failure {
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
    Failure {
        message: format!("byte {offset} differs{place}: expected {expected}, wrote {written}"),
        offset: Some(offset),
        field: field.map(str::to_owned),
    }
}

/// Requires a value that was read to equal the expected one.
pub fn same_value<T: PartialEq + Debug + ?Sized>(expected: &T, read: &T) -> Result<(), Failure> {
    if expected == read { Ok(()) } else { Err(unequal(&expected, &read)) }
}

/// Shows both values around the first place where their printed forms part.
pub fn unequal(expected: &dyn Debug, read: &dyn Debug) -> Failure {
    let both = [format!("{expected:?}"), format!("{read:?}")];
    let alike = both[0].chars().zip(both[1].chars()).take_while(|(a, b)| a == b).count();
    let start = alike.saturating_sub(80);
    let [expected, read] = both.map(|text| {
        let before = if start > 0 { ".." } else { "" };
        let after = if text.chars().count() > start + 160 { ".." } else { "" };
        format!("{before}{}{after}", text.chars().skip(start).take(160).collect::<String>())
    });
    Failure::new(format_args!("the value differs: expected {expected}, read {read}"))
}

/// Requires bad bytes to have been refused, with an offset.
pub fn refused<T>(result: Result<T>) -> Verdict {
    match result {
        Ok(_) => Err("the invalid bytes were accepted".into()),
        Err(error) if error.offset().is_some() => Ok(Pass::Value),
        Err(error) => Err(Failure::from(error).during("refused, but without an offset")),
    }
}
