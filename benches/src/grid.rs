//! Prints figures as a Markdown table.

use crate::record::median;
use crate::{Cell, Figure};
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display};

/// Rows of figures under fixed columns.
#[derive(Clone, Serialize, Deserialize)]
pub struct Grid {
    title: String,
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<(String, Vec<Cell>)>,
}

impl Grid {
    /// An empty table.
    pub fn new(title: &str, columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let columns = columns.into_iter().map(Into::into).collect();
        Grid { title: title.to_owned(), columns, rows: Vec::new() }
    }

    /// No other table of any program has this title.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// Whether it has no row.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Adds a row. Each cell comes with its column's name, and a column without a cell is empty.
    pub fn row(
        &mut self,
        name: &str,
        cells: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Cell>)>,
    ) {
        let mut row = vec![Cell::default(); self.columns.len()];
        for (column, cell) in cells {
            let index = self.columns.iter().position(|known| known == column.as_ref());
            row[index.expect("a cell has a column")] = cell.into();
        }
        self.rows.push((name.to_owned(), row));
    }

    /// The table in which each figure is the median of that figure in `runs`, which all come from
    /// one program with the same filters.
    pub fn median(runs: &[Grid]) -> Grid {
        let mut grid = runs[0].clone();
        for (row, (_, cells)) in grid.rows.iter_mut().enumerate() {
            for (column, cell) in cells.iter_mut().enumerate() {
                for (index, figure) in cell.figures.iter_mut().enumerate() {
                    let all = runs.iter().map(|run| run.rows[row].1[column].figures[index]);
                    *figure = median(all, |&one| Figure::amount(one)).expect("there is a run");
                }
            }
        }
        grid
    }
}

impl Display for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![[&[String::new()], &self.columns[..]].concat()];
        for (name, cells) in &self.rows {
            lines.push(
                [name.clone()].into_iter().chain(cells.iter().map(Cell::to_string)).collect(),
            );
        }
        writeln!(f, "### {}\n", self.title)?;
        markdown(f, &lines)
    }
}

/// Pads the columns, so that the table also reads in a terminal.
fn markdown(f: &mut fmt::Formatter<'_>, lines: &[Vec<String>]) -> fmt::Result {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_figure_has_its_own_median() {
        let run = |ratios: [f64; 2]| {
            let mut grid = Grid::new("title", ["column"]);
            grid.row("row", [("column", Cell::both_ways(ratios.map(Figure::Ratio)))]);
            grid
        };
        let median = Grid::median(&[[1.0, 5.0], [9.0, 4.0], [2.0, 6.0]].map(run));
        assert_eq!(median.rows[0].1[0].to_string(), "2.00 / 5.00");
    }
}
