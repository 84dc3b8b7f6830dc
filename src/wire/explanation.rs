//! A file's bytes, each with the field it belongs to and what it means.

use crate::Error;
use crate::base::escape::Plain;
use std::fmt::{self, Display};

/// Every byte of a file, in order, with its field and meaning. It prints as annotated hex.
///
/// A bad file is explained as far as its fault.
#[derive(Debug)]
pub struct Explanation<'a> {
    input: &'a [u8],
    spans: Vec<Span>,
    fault: Option<Error>,
}

/// A run of bytes with one meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    range: std::ops::Range<usize>,
    path: String,
    meaning: String,
}

impl Span {
    pub(crate) fn new(
        offset: usize,
        len: usize,
        path: impl Display,
        meaning: impl Display,
    ) -> Self {
        Span {
            range: offset..offset.saturating_add(len),
            path: Plain(&path.to_string()).to_string(),
            meaning: Plain(&meaning.to_string()).to_string(),
        }
    }

    /// Where the bytes lie in the file.
    pub fn range(&self) -> std::ops::Range<usize> {
        self.range.clone()
    }

    /// The field or table entry that they belong to. Control characters are escaped.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// What they say. Control characters are escaped.
    pub fn meaning(&self) -> &str {
        &self.meaning
    }
}

impl<'a> Explanation<'a> {
    /// Puts `spans` in order. Of spans that overlap the first stays, and gaps get spans too.
    pub(crate) fn new(input: &'a [u8], mut spans: Vec<Span>, fault: Option<Error>) -> Self {
        let gap = if fault.is_some() { "not reached" } else { "unused" };
        spans.retain(|span| !span.range.is_empty() && span.range.end <= input.len());
        spans.sort_by_key(|span| span.range.start);
        let mut whole = Vec::with_capacity(spans.len());
        let mut end = 0;
        for mut span in spans {
            if span.range.start > end {
                whole.push(Span::new(end, span.range.start - end, "", gap));
            }
            if span.range.end > end {
                span.range.start = span.range.start.max(end);
                end = span.range.end;
                whole.push(span);
            }
        }
        if end < input.len() {
            whole.push(Span::new(end, input.len() - end, "", gap));
        }
        Explanation { input, spans: whole, fault }
    }

    /// The spans, which cover each byte of the file once.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// The span that holds the byte at `offset`.
    pub fn span_at(&self, offset: usize) -> Option<&Span> {
        self.spans.get(self.spans.partition_point(|span| span.range.end <= offset))
    }

    /// What is wrong with the file, if anything.
    pub fn fault(&self) -> Option<&Error> {
        self.fault.as_ref()
    }
}

/// Bytes on one line of the printed form.
const ROW: usize = 16;

impl Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fault = self.fault.as_ref();
        for span in &self.spans {
            for (row, bytes) in self.input[span.range()].chunks(ROW).enumerate() {
                let offset = span.range.start + row * ROW;
                write!(f, "{offset:>6} ")?;
                bytes.iter().try_for_each(|byte| write!(f, " {byte:02x}"))?;
                if row == 0 {
                    let colon = if span.path.is_empty() { "" } else { ": " };
                    let pad = 3 * (ROW - bytes.len()) + 2;
                    write!(f, "{:pad$}{}{colon}{}", "", span.path, span.meaning)?;
                }
                writeln!(f)?;
                let here = |e: &mut &Error| e.offset().is_some_and(|at| at < offset + bytes.len());
                if let Some(error) = fault.take_if(here) {
                    let pad = 8 + 3 * error.offset().unwrap_or(offset).saturating_sub(offset);
                    writeln!(f, "{:pad$}^^ {error}", "")?;
                }
            }
        }
        fault.map_or(Ok(()), |error| writeln!(f, "        ^^ {error}"))
    }
}
