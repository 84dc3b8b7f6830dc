//! One line of a printed [`Explanation`](crate::Explanation).

use crate::Error;
use core::fmt::{self, Display};

/// Up to 16 bytes of one [`Span`](crate::Span), from
/// [`Explanation::for_each_row`](crate::Explanation::for_each_row).
///
/// It prints as a line of annotated hex, and a second line that points to its fault.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    pub(super) offset: usize,
    pub(super) bytes: &'a [u8],
    /// The path and the meaning, in the first row of a span.
    pub(super) label: Option<(&'a str, &'a str)>,
    pub(super) fault: Option<&'a Error>,
}

impl<'a> Row<'a> {
    pub(super) const MAX_BYTES: usize = 16;

    /// Where its bytes start in the file.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// Its bytes. A fault that lies after the last byte, or at none, gets a last row without any.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The path of its span. It is empty in all but the span's first row.
    pub fn path(&self) -> &'a str {
        self.label.map_or("", |label| label.0)
    }

    /// The meaning of its span. It is empty in all but the span's first row.
    pub fn meaning(&self) -> &'a str {
        self.label.map_or("", |label| label.1)
    }

    /// The file's fault, if it lies in this row.
    pub fn fault(&self) -> Option<&'a Error> {
        self.fault
    }

    fn write_bytes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DIGITS: &[u8; 16] = b"0123456789abcdef";
        let mut hex = [b' '; 3 * Row::MAX_BYTES + 2];
        for (byte, cell) in self.bytes.iter().zip(hex.chunks_exact_mut(3)) {
            cell[1] = DIGITS[usize::from(byte >> 4)];
            cell[2] = DIGITS[usize::from(byte & 15)];
        }
        let width = if self.label.is_some() { hex.len() } else { 3 * self.bytes.len() };
        let hex = str::from_utf8(&hex[..width]).expect("hex is ASCII");
        let colon = if self.path().is_empty() { "" } else { ": " };
        writeln!(f, "{:>6} {hex}{}{colon}{}", self.offset, self.path(), self.meaning())
    }
}

impl Display for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.bytes.is_empty() {
            self.write_bytes(f)?;
        }
        let Some(fault) = self.fault else { return Ok(()) };
        let column = fault.offset().unwrap_or(0).saturating_sub(self.offset).min(self.bytes.len());
        let digits = self.offset.checked_ilog10().map_or(1, |log| log as usize + 1);
        writeln!(f, "{:pad$}^^ {fault}", "", pad = digits.max(6) + 2 + 3 * column)
    }
}
