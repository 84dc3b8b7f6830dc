//! Compares two values, and prints a line for each path at which they differ.

mod graph;
mod objects;
mod trees;

pub use graph::{Graph, graphs};
pub use trees::{json, views};

use crate::terminal;
use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::io::{self, Write};

pub struct Report<'a> {
    sink: &'a mut dyn Write,
    /// Where the comparison is.
    path: String,
    pub has_lines: bool,
}

impl<'a> Report<'a> {
    pub fn new(sink: &'a mut dyn Write) -> Self {
        Report { sink, path: String::new(), has_lines: false }
    }

    /// Compares the parts at `step`, which is a name or in brackets.
    fn within(
        &mut self,
        step: &str,
        compare: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let len = self.path.len();
        append(&mut self.path, step);
        let compared = compare(self);
        self.path.truncate(len);
        compared
    }

    /// `None` is a side that has nothing at the path.
    fn line<T>(
        &mut self,
        sides: [Option<T>; 2],
        print: impl Fn(&mut dyn Write, T) -> io::Result<()>,
    ) -> io::Result<()> {
        self.has_lines = true;
        let path = if self.path.is_empty() { "." } else { &self.path };
        write!(self.sink, "{}", terminal::plain(path))?;
        for (mark, side) in [": ", " -> "].into_iter().zip(sides) {
            self.sink.write_all(mark.as_bytes())?;
            match side {
                Some(side) => print(self.sink, side)?,
                None => self.sink.write_all(b"(absent)")?,
            }
        }
        writeln!(self.sink)
    }
}

fn append(path: &mut String, step: &str) {
    if !path.is_empty() && !step.is_empty() && !step.starts_with('[') {
        path.push('.');
    }
    path.push_str(step);
}

/// The step to a field or a key, as `--path` and `set` take it.
fn key_step(key: &str) -> String {
    let is_plain = !key.is_empty() && !key.contains(['.', '[', ' ', ':']);
    if is_plain { key.to_owned() } else { format!("[\"{key}\"]") }
}

/// The items of two lists side by side, to the end of the longer.
fn paired<T>(
    mut old: impl Iterator<Item = T>,
    mut new: impl Iterator<Item = T>,
) -> impl Iterator<Item = [Option<T>; 2]> {
    std::iter::from_fn(move || {
        Some([old.next(), new.next()]).filter(|pair| pair.iter().any(Option::is_some))
    })
}

/// The members of two objects side by side: those of the old one, and then those that are new.
/// Members of one name pair up in order.
fn by_name<K: Hash + Eq + Clone, T>(
    old: impl Iterator<Item = (K, T)>,
    new: impl Iterator<Item = (K, T)>,
) -> Vec<(K, [Option<T>; 2])> {
    let mut pairs: Vec<(K, [Option<T>; 2])> =
        old.map(|(key, old)| (key, [Some(old), None])).collect();
    let mut free: HashMap<K, VecDeque<usize>> = HashMap::new();
    for (index, (key, _)) in pairs.iter().enumerate() {
        free.entry(key.clone()).or_default().push_back(index);
    }
    for (key, new) in new {
        match free.get_mut(&key).and_then(VecDeque::pop_front) {
            Some(index) => pairs[index].1[1] = Some(new),
            None => pairs.push((key, [None, Some(new)])),
        }
    }
    pairs
}
