//! A file's bytes, each with the field it belongs to and what it means.

use super::Spans;
use super::row::Row;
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

    /// Gives `visit` each line of the printed form, for a program that shows them in its own way.
    /// Like printing, this holds only some of the spans at a time.
    ///
    /// ```
    /// # #[cfg(feature = "ssz")] {
    /// let explanation = polywire::ssz::explain::<(u8, u16)>(&[7, 1, 0]);
    /// let mut rows = Vec::new();
    /// explanation.for_each_row(|row| {
    ///     rows.push(format!("{} {:?}", row.path(), row.bytes()));
    ///     Ok::<(), std::fmt::Error>(())
    /// })?;
    /// assert_eq!(rows, ["[0] [7]", "[1] [1, 0]"]);
    /// # }
    /// # Ok::<(), std::fmt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first error of `visit`.
    pub fn for_each_row<E>(
        &self,
        mut visit: impl FnMut(Row<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut fault = self.fault.as_ref();
        let budget = self.input.len().saturating_mul(BUDGET_PER_BYTE).max(LEAST_BUDGET);
        self.each_span(budget, |range, path, meaning| {
            let (mut offset, mut label) = (range.start, Some((path, meaning)));
            for bytes in self.input[range].chunks(Row::MAX_BYTES) {
                let end = offset + bytes.len();
                let fault = fault.take_if(|error| error.offset().is_some_and(|at| at < end));
                visit(Row { offset, bytes, label: label.take(), fault })?;
                offset = end;
            }
            Ok(())
        })?;
        match fault {
            Some(_) => visit(Row { offset: self.input.len(), bytes: &[], label: None, fault }),
            None => Ok(()),
        }
    }

    /// What is wrong with the file, if anything.
    pub fn fault(&self) -> Option<&Error> {
        self.fault.as_ref()
    }
}

impl Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.for_each_row(|row| row.fmt(f))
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
