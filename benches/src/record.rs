//! What `--record` appends to its file, one JSON line each, and the medians over several runs.

use crate::Grid;
use serde::{Deserialize, Serialize};

/// One line of the file.
#[derive(Serialize, Deserialize)]
pub enum Record {
    /// A table as it was printed.
    Table(Grid),
    /// One time of polywire.
    Time(Time),
}

/// How long one call of polywire took.
#[derive(Serialize, Deserialize)]
pub struct Time {
    /// No other time of any program has this name.
    pub name: String,
    /// The time of polywire.
    pub seconds: f64,
    /// The time of a peer on the same job, if there is one.
    pub peer: Option<f64>,
}

/// The middle one of `items` by `amount`. Of an even number it is the higher of the two, so that
/// it is always something that was measured.
pub fn median<T>(items: impl IntoIterator<Item = T>, amount: impl Fn(&T) -> f64) -> Option<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_by(|a, b| amount(a).total_cmp(&amount(b)));
    let middle = items.len() / 2;
    items.into_iter().nth(middle)
}
