//! What checking one case comes to, and the comparisons that the checks of all formats share.

use polywire::{Format, Result};
use polywire_assert::compare;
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

/// As [`compare::same_bytes`], with the offset and the field in the failure.
pub fn same_bytes(options: &impl Format, expected: &[u8], written: &[u8]) -> Result<(), Failure> {
    compare::same_bytes(options, expected, written).map_err(|difference| Failure {
        message: difference.message,
        offset: Some(difference.offset),
        field: difference.field,
    })
}

/// As [`compare::same_value`].
pub fn same_value<T: PartialEq + Debug + ?Sized>(expected: &T, read: &T) -> Result<(), Failure> {
    Ok(compare::same_value(expected, read)?)
}

/// As [`compare::unequal`].
pub fn unequal(expected: &dyn Debug, read: &dyn Debug) -> Failure {
    compare::unequal(expected, read).into()
}

/// Requires bad bytes to have been refused, with an offset.
pub fn refused<T>(result: Result<T>) -> Verdict {
    match result {
        Ok(_) => Err("the invalid bytes were accepted".into()),
        Err(error) if error.offset().is_some() => Ok(Pass::Value),
        Err(error) => Err(Failure::from(error).during("refused, but without an offset")),
    }
}
