//! A file's bytes, each with the field it belongs to and what it means.

use super::Spans;
use crate::base::OnceLock;
use crate::base::prelude::*;
use crate::{Error, Result};
use core::convert::Infallible;
use core::fmt::{self, Display};
use core::ops::Range;

/// Printing holds spans of at most this many times the size of the file. More would save passes.
const BUDGET_PER_BYTE: usize = 3;
/// Enough to print a file of some tens of kilobytes in one pass.
const LEAST_BUDGET: usize = 1 << 20;

/// Goes through a file as far as its first fault, and reports its spans. Each call reports the same.
type Pass = dyn Fn(&[u8], &mut Spans) -> Result<()> + Send + Sync;

/// Every byte of a file, in order, with its field and meaning. It prints as annotated hex.
///
/// A bad file is explained as far as its fault. The spans are worked out when they are asked for:
/// [`fault`](Explanation::fault) needs none, and printing holds only some at a time.
pub struct Explanation<'a> {
    input: &'a [u8],
    pass: Box<Pass>,
    spans: OnceLock<Vec<Span>>,
    fault: Option<Error>,
}

/// A run of bytes with one meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    range: Range<usize>,
    path: String,
    meaning: String,
}

impl Span {
    /// Where the bytes lie in the file.
    pub fn range(&self) -> Range<usize> {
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
    pub(crate) fn new(
        input: &'a [u8],
        pass: impl Fn(&[u8], &mut Spans) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        let fault = pass(input, &mut Spans::none()).err();
        Explanation { input, pass: Box::new(pass), spans: OnceLock::new(), fault }
    }

    /// For a fault that comes before the first byte, such as a type that cannot be traced.
    pub(crate) fn of_fault(input: &'a [u8], fault: Error) -> Self {
        Explanation::new(input, move |_, _| Err(fault.duplicate()))
    }

    /// Visits the spans in order. Of spans that overlap the first stays, and gaps get spans too.
    fn each_span<E>(
        &self,
        budget: usize,
        mut visit: impl FnMut(Range<usize>, &str, &str) -> Result<(), E>,
    ) -> Result<(), E> {
        let gap = if self.fault.is_some() { "not reached" } else { "unused" };
        let (len, mut window_start, mut covered) = (self.input.len(), 0, 0);
        while window_start < len {
            let mut spans = Spans::starting_at(window_start, len, budget);
            // The fault is known from the first pass.
            _ = (self.pass)(self.input, &mut spans);
            for (bytes, path, meaning) in spans.in_order() {
                if bytes.start > covered {
                    visit(covered..bytes.start, "", gap)?;
                }
                if bytes.end > covered {
                    visit(bytes.start.max(covered)..bytes.end, path, meaning)?;
                    covered = bytes.end;
                }
            }
            window_start = spans.end();
        }
        if covered < len { visit(covered..len, "", gap) } else { Ok(()) }
    }

    /// The spans, which cover each byte of the file once. They take many times the file's size.
    pub fn spans(&self) -> &[Span] {
        self.spans.get_or_init(|| {
            let mut spans = Vec::new();
            let Ok(()) = self.each_span(usize::MAX, |range, path, meaning| {
                spans.push(Span { range, path: path.into(), meaning: meaning.into() });
                Ok::<(), Infallible>(())
            });
            spans
        })
    }

    /// The span that holds the byte at `offset`.
    pub fn span_at(&self, offset: usize) -> Option<&Span> {
        let spans = self.spans();
        spans.get(spans.partition_point(|span| span.range.end <= offset))
    }

    /// What is wrong with the file, if anything.
    pub fn fault(&self) -> Option<&Error> {
        self.fault.as_ref()
    }
}

/// Bytes on one line of the printed form.
const ROW: usize = 16;
const DIGITS: &[u8; 16] = b"0123456789abcdef";

impl Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fault = self.fault.as_ref();
        let budget = self.input.len().saturating_mul(BUDGET_PER_BYTE).max(LEAST_BUDGET);
        self.each_span(budget, |range, path, meaning| {
            for (row, bytes) in self.input[range.clone()].chunks(ROW).enumerate() {
                let offset = range.start + row * ROW;
                write!(f, "{offset:>6} ")?;
                let mut hex = [b' '; 3 * ROW + 2];
                for (byte, cell) in bytes.iter().zip(hex.chunks_exact_mut(3)) {
                    cell[1] = DIGITS[usize::from(byte >> 4)];
                    cell[2] = DIGITS[usize::from(byte & 15)];
                }
                let width = if row == 0 { hex.len() } else { 3 * bytes.len() };
                f.write_str(str::from_utf8(&hex[..width]).expect("hex is ASCII"))?;
                if row == 0 {
                    let colon = if path.is_empty() { "" } else { ": " };
                    write!(f, "{path}{colon}{meaning}")?;
                }
                writeln!(f)?;
                let here = |e: &mut &Error| e.offset().is_some_and(|at| at < offset + bytes.len());
                if let Some(error) = fault.take_if(here) {
                    let pad = 8 + 3 * error.offset().unwrap_or(offset).saturating_sub(offset);
                    writeln!(f, "{:pad$}^^ {error}", "")?;
                }
            }
            Ok(())
        })?;
        fault.map_or(Ok(()), |error| writeln!(f, "        ^^ {error}"))
    }
}

impl fmt::Debug for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Explanation")
            .field("input", &self.input)
            .field("spans", &self.spans())
            .field("fault", &self.fault)
            .finish()
    }
}
