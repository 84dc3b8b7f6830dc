//! The contents of a table's cell. Numbers stay numbers until they are printed, so that the
//! median of several runs can be taken.

use serde::{Deserialize, Serialize};
use std::fmt::{self, Display};

/// One measured number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Figure {
    /// A time.
    Seconds(f64),
    /// A size.
    Bytes(usize),
    /// One figure over another.
    Ratio(f64),
}

impl Figure {
    pub(crate) fn amount(self) -> f64 {
        match self {
            Figure::Seconds(amount) | Figure::Ratio(amount) => amount,
            Figure::Bytes(bytes) => bytes as f64,
        }
    }
}

impl Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Figure::Seconds(seconds) => rounded(f, seconds * 1e9, ["ns", "µs", "ms", "s"]),
            Figure::Bytes(bytes) => rounded(f, bytes as f64, ["B", "kB", "MB", "GB"]),
            Figure::Ratio(ratio) => write!(f, "{ratio:.2}"),
        }
    }
}

/// Two or three digits, in the one of `units` that suits. Each is a thousand of the one before.
fn rounded(f: &mut fmt::Formatter<'_>, mut amount: f64, units: [&str; 4]) -> fmt::Result {
    let mut unit = 0;
    while amount >= 999.5 && unit + 1 < units.len() {
        amount /= 1000.0;
        unit += 1;
    }
    let decimals = usize::from(amount < 9.95);
    write!(f, "{amount:.decimals$} {}", units[unit])
}

/// Text with figures in it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    /// Has a `{}` for each figure.
    template: String,
    pub(crate) figures: Vec<Figure>,
}

impl Cell {
    /// Puts each figure in the place of a `{}` of `template`.
    pub fn new(template: &str, figures: impl IntoIterator<Item = Figure>) -> Self {
        Cell { template: template.to_owned(), figures: figures.into_iter().collect() }
    }

    /// A figure for encoding and one for decoding.
    pub fn both_ways(figures: [Figure; 2]) -> Self {
        Cell::new("{} / {}", figures)
    }
}

impl From<Figure> for Cell {
    fn from(figure: Figure) -> Self {
        Cell::new("{}", [figure])
    }
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut figures = self.figures.iter();
        self.template.split("{}").try_for_each(|text| {
            f.write_str(text)?;
            figures.next().map_or(Ok(()), |figure| figure.fmt(f))
        })
    }
}
