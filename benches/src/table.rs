//! Collects timed rows and prints them as Markdown, with the ratio to each peer.

use crate::grid::{markdown, rounded_bytes, rounded_seconds};
use crate::{Entry, Harness};
use std::fmt::{self, Display};

/// Rows of times. In each, the first entry is the subject and the others are its peers.
pub struct Table<'a> {
    harness: &'a Harness,
    title: String,
    rows: Vec<Row>,
}

struct Row {
    name: String,
    subject: Cell,
    peers: Vec<Cell>,
}

struct Cell {
    name: &'static str,
    seconds: f64,
    bytes: Option<usize>,
}

impl<'a> Table<'a> {
    pub(crate) fn new(harness: &'a Harness, title: &str) -> Self {
        Table { harness, title: title.to_owned(), rows: Vec::new() }
    }

    /// Times the entries against each other, unless a filter leaves the row out.
    /// Rows need not have the same peers.
    pub fn row<'e>(&mut self, name: &str, entries: impl IntoIterator<Item = Entry<'e>>) {
        if !self.harness.wants(name) {
            return;
        }
        let mut entries: Vec<Entry<'_>> = entries.into_iter().collect();
        let times = self.harness.time(&mut entries);
        let mut cells = entries.iter().zip(times).map(|(entry, seconds)| Cell {
            name: entry.name,
            seconds,
            bytes: entry.bytes,
        });
        let subject = cells.next().expect("a row has a subject");
        self.rows.push(Row { name: name.to_owned(), subject, peers: cells.collect() });
    }

    /// Prints the table, if it has a row.
    pub fn print(self) {
        if !self.rows.is_empty() {
            println!("{self}");
        }
    }

    fn peers(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        for cell in self.rows.iter().flat_map(|row| &row.peers) {
            if !names.contains(&cell.name) {
                names.push(cell.name);
            }
        }
        names
    }
}

impl Row {
    fn peer(&self, name: &str) -> Option<&Cell> {
        self.peers.iter().find(|cell| cell.name == name)
    }

    /// The subject's time over that of a peer, or of the fastest.
    fn ratio(&self, peer: Option<&str>) -> Option<f64> {
        let peers = self.peers.iter().filter(|cell| peer.is_none_or(|name| cell.name == name));
        Some(self.subject.seconds / peers.map(|cell| cell.seconds).reduce(f64::min)?)
    }
}

impl Display for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let peers = self.peers();
        let mut ratios: Vec<Option<&str>> = peers.iter().copied().map(Some).collect();
        ratios.extend((peers.len() > 1).then_some(None));
        let figure = |ratio: Option<f64>| ratio.map(|n| format!("{n:.2}")).unwrap_or_default();

        let subject = self.rows.first().map_or("", |row| row.subject.name);
        let mut header = vec![String::new(), subject.to_owned()];
        header.extend(peers.iter().map(|&peer| peer.to_owned()));
        let times = header.len();
        header.extend(ratios.iter().map(|peer| format!("over {}", peer.unwrap_or("the fastest"))));

        let mut lines = vec![header];
        for row in &self.rows {
            let mut line = vec![row.name.clone(), row.subject.to_string()];
            let time = |peer: &&str| row.peer(peer).map(Cell::to_string).unwrap_or_default();
            line.extend(peers.iter().map(time));
            line.extend(ratios.iter().map(|&peer| figure(row.ratio(peer))));
            lines.push(line);
        }
        if !ratios.is_empty() {
            let mut line = vec!["geometric mean".to_owned()];
            line.resize(times, String::new());
            let mean = |peer| geometric_mean(self.rows.iter().filter_map(|row| row.ratio(peer)));
            line.extend(ratios.iter().map(|&peer| figure(mean(peer))));
            lines.push(line);
        }
        writeln!(f, "### {}\n", self.title)?;
        markdown(f, &lines)
    }
}

impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&rounded_seconds(self.seconds))?;
        let size = self.bytes.map(rounded_bytes);
        size.map_or(Ok(()), |size| write!(f, " ({size})"))
    }
}

fn geometric_mean(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let logs: Vec<f64> = ratios.map(f64::ln).collect();
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_is_geometric() {
        let mean = geometric_mean([0.5, 8.0].into_iter()).unwrap();
        assert!((mean - 2.0).abs() < 1e-12);
        assert_eq!(geometric_mean(std::iter::empty()), None);
    }

    #[test]
    fn a_ratio_is_to_the_named_peer_or_the_fastest() {
        let cell = |name, seconds| Cell { name, seconds, bytes: None };
        let peers = vec![cell("slow", 8.0), cell("fast", 1.0)];
        let row = Row { name: String::new(), subject: cell("ours", 2.0), peers };
        assert_eq!(row.ratio(Some("slow")), Some(0.25));
        assert_eq!(row.ratio(None), Some(2.0));
        assert_eq!(row.ratio(Some("absent")), None);
    }
}
