//! Collects timed rows and prints them as Markdown, with the ratio to each peer.

use crate::{Cell, Entry, Figure, Grid, Harness};

/// Rows of times. In each, the first entry is the subject and the others are its peers.
pub struct Table<'a> {
    harness: &'a Harness,
    title: String,
    rows: Vec<Row>,
}

struct Row {
    name: String,
    subject: Timed,
    peers: Vec<Timed>,
}

struct Timed {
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
        let mut cells = entries.iter().zip(times).map(|(entry, seconds)| Timed {
            name: entry.name,
            seconds,
            bytes: entry.bytes,
        });
        let subject = cells.next().expect("a row has a subject");
        let peers: Vec<Timed> = cells.collect();
        let peer = peers.first().map(|peer| peer.seconds);
        self.harness.record_time(format!("{}: {name}", self.title), subject.seconds, peer);
        self.rows.push(Row { name: name.to_owned(), subject, peers });
    }

    /// Prints the table, if it has a row.
    pub fn print(self) {
        self.harness.print(self.grid());
    }

    fn grid(&self) -> Grid {
        let peers = self.peers();
        let mut ratios: Vec<Option<&str>> = peers.iter().copied().map(Some).collect();
        ratios.extend((peers.len() > 1).then_some(None));
        let over = |peer: Option<&str>| format!("over {}", peer.unwrap_or("the fastest"));

        let subject = self.rows.first().map_or("", |row| row.subject.name);
        let libraries = [subject].into_iter().chain(peers).map(str::to_owned);
        let mut grid = Grid::new(&self.title, libraries.chain(ratios.iter().copied().map(over)));
        for row in &self.rows {
            let mut cells = vec![(subject.to_owned(), row.subject.cell())];
            cells.extend(row.peers.iter().map(|peer| (peer.name.to_owned(), peer.cell())));
            let ratio = |&peer| Some((over(peer), Figure::Ratio(row.ratio(peer)?).into()));
            cells.extend(ratios.iter().filter_map(ratio));
            grid.row(&row.name, cells);
        }
        if !ratios.is_empty() {
            let mean = |&peer| {
                let mean = geometric_mean(self.rows.iter().filter_map(|row| row.ratio(peer)))?;
                Some((over(peer), Figure::Ratio(mean)))
            };
            grid.row("geometric mean", ratios.iter().filter_map(mean));
        }
        grid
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
    /// The subject's time over that of a peer, or of the fastest.
    fn ratio(&self, peer: Option<&str>) -> Option<f64> {
        let peers = self.peers.iter().filter(|cell| peer.is_none_or(|name| cell.name == name));
        Some(self.subject.seconds / peers.map(|cell| cell.seconds).reduce(f64::min)?)
    }
}

impl Timed {
    fn cell(&self) -> Cell {
        let time = Figure::Seconds(self.seconds);
        self.bytes.map_or(time.into(), |size| Cell::new("{} ({})", [time, Figure::Bytes(size)]))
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
        let cell = |name, seconds| Timed { name, seconds, bytes: None };
        let peers = vec![cell("slow", 8.0), cell("fast", 1.0)];
        let row = Row { name: String::new(), subject: cell("ours", 2.0), peers };
        assert_eq!(row.ratio(Some("slow")), Some(0.25));
        assert_eq!(row.ratio(None), Some(2.0));
        assert_eq!(row.ratio(Some("absent")), None);
    }
}
