//! Prints figures as a Markdown table.

use std::fmt::{self, Display};

/// Rows of text under fixed columns.
pub struct Grid {
    title: String,
    lines: Vec<Vec<String>>,
}

impl Grid {
    /// An empty table.
    pub fn new(title: &str, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let header = [String::new()].into_iter().chain(columns.into_iter().map(Into::into));
        Grid { title: title.to_owned(), lines: vec![header.collect()] }
    }

    /// Adds a row. Each cell comes with its column's name, and a column without a cell is empty.
    pub fn row(&mut self, name: &str, cells: impl IntoIterator<Item = (impl AsRef<str>, String)>) {
        let mut line = vec![String::new(); self.lines[0].len()];
        line[0] = name.to_owned();
        for (column, cell) in cells {
            let index = self.lines[0].iter().position(|known| known == column.as_ref());
            line[index.expect("a cell has a column")] = cell;
        }
        self.lines.push(line);
    }
}

impl Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "### {}\n", self.title)?;
        markdown(f, &self.lines)
    }
}

/// A time in two or three digits, with its unit.
pub fn rounded_seconds(seconds: f64) -> String {
    rounded(seconds * 1e9, ["ns", "µs", "ms", "s"])
}

/// A size in two or three digits, with its unit.
pub fn rounded_bytes(bytes: usize) -> String {
    rounded(bytes as f64, ["B", "kB", "MB", "GB"])
}

/// Two or three digits, in the one of `units` that suits. Each is a thousand of the one before.
fn rounded(mut amount: f64, units: [&str; 4]) -> String {
    let mut unit = 0;
    while amount >= 999.5 && unit + 1 < units.len() {
        amount /= 1000.0;
        unit += 1;
    }
    let decimals = usize::from(amount < 9.95);
    format!("{amount:.decimals$} {}", units[unit])
}

/// Pads the columns, so that the table also reads in a terminal.
pub(crate) fn markdown(f: &mut fmt::Formatter<'_>, lines: &[Vec<String>]) -> fmt::Result {
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    let widths: Vec<usize> = (0..lines[0].len()).filter_map(width).collect();
    for (index, line) in lines.iter().enumerate() {
        write!(f, "| {:1$} |", line[0], widths[0])?;
        line.iter().zip(&widths).skip(1).try_for_each(|(cell, &n)| write!(f, " {cell:>n$} |"))?;
        if index == 0 {
            write!(f, "\n|-{}-|", "-".repeat(widths[0]))?;
            widths[1..].iter().try_for_each(|&n| write!(f, "-{}:|", "-".repeat(n)))?;
        }
        writeln!(f)?;
    }
    Ok(())
}
