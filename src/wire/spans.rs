//! Where a parser or a walk reports what bytes mean. A span takes far more memory than the bytes that
//! it describes, so one pass over a file keeps only those of a window, and the next pass goes on there.

use crate::base::escape::Plain;
use crate::base::prelude::*;
use core::fmt::{Display, Write};
use core::ops::Range;

/// The spans that start in one window of the file. They may be reported in any order.
///
/// The window starts out open-ended, and its end moves down whenever the spans outgrow the budget.
pub(crate) struct Spans {
    window: Range<usize>,
    file_len: usize,
    /// The bytes that the entries and their text may take.
    budget: usize,
    entries: Vec<Entry>,
    /// The path and then the meaning of each entry, in the order of the reports.
    text: String,
}

struct Entry {
    bytes: Range<usize>,
    text_start: usize,
    path_len: usize,
    text_len: usize,
}

impl Spans {
    /// Keeps nothing, for a pass that only looks for a fault.
    pub fn none() -> Self {
        Spans::starting_at(0, 0, 0)
    }

    pub(super) fn starting_at(start: usize, file_len: usize, budget: usize) -> Self {
        let (entries, text) = (Vec::new(), String::new());
        Spans { window: start..file_len, file_len, budget, entries, text }
    }

    /// Whether any span can be kept.
    #[inline]
    pub fn are_wanted(&self) -> bool {
        !self.window.is_empty()
    }

    /// Whether a span at `offset` would be kept. Ask before working out a costly meaning.
    #[inline]
    pub fn wants(&self, offset: usize) -> bool {
        self.window.contains(&offset)
    }

    /// Whether a span that starts among these bytes could be kept.
    #[inline]
    pub fn wants_any(&self, bytes: Range<usize>) -> bool {
        bytes.start < self.window.end && self.window.start < bytes.end
    }

    /// Reports `len` bytes. The two texts are formatted only if the span is kept.
    #[inline]
    pub fn add(&mut self, offset: usize, len: usize, path: &dyn Display, meaning: &dyn Display) {
        if self.wants(offset) && len > 0 && len <= self.file_len - offset {
            self.keep(offset..offset + len, path, meaning);
        }
    }

    fn keep(&mut self, bytes: Range<usize>, path: &dyn Display, meaning: &dyn Display) {
        let text_start = self.text.len();
        let path_len = self.append(path);
        let text_len = path_len + self.append(meaning);
        self.entries.push(Entry { bytes, text_start, path_len, text_len });
        if self.size() > self.budget {
            self.narrow();
        }
    }

    /// Appends text with its control characters escaped, and gives its length.
    fn append(&mut self, text: &dyn Display) -> usize {
        let start = self.text.len();
        write!(self.text, "{text}").expect("a string takes any text");
        if !self.text[start..].bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            let raw = self.text.split_off(start);
            write!(self.text, "{}", Plain(&raw)).expect("a string takes any text");
        }
        self.text.len() - start
    }

    fn size(&self) -> usize {
        self.entries.len() * size_of::<Entry>() + self.text.len()
    }

    /// Puts the entries in the order of the file, and drops those that earlier ones cover. Of two
    /// at one offset, the one that was reported first comes first.
    fn sort(&mut self) {
        self.entries.sort_unstable_by_key(|entry| (entry.bytes.start, entry.text_start));
        let mut covered = 0;
        self.entries.retain(|entry| {
            let adds_bytes = entry.bytes.end > covered;
            covered = covered.max(entry.bytes.end);
            adds_bytes
        });
    }

    /// Ends the window where three quarters of the budget are used, and frees what lies beyond.
    #[cold]
    fn narrow(&mut self) {
        self.sort();
        let mut size = 0;
        let first_beyond = self.entries.iter().find(|entry| {
            size += size_of::<Entry>() + entry.text_len;
            // A window that kept nothing would never move on.
            size > self.budget / 4 * 3 && entry.bytes.start > self.entries[0].bytes.start
        });
        let end = first_beyond.map_or(self.window.end, |entry| entry.bytes.start);
        self.window.end = end;
        self.entries.retain(|entry| entry.bytes.start < end);

        self.entries.sort_unstable_by_key(|entry| entry.text_start);
        let (mut text, mut len) = (core::mem::take(&mut self.text).into_bytes(), 0);
        for entry in &mut self.entries {
            text.copy_within(entry.text_start..entry.text_start + entry.text_len, len);
            entry.text_start = len;
            len += entry.text_len;
        }
        text.truncate(len);
        self.text = String::from_utf8(text).expect("whole texts were moved");
        // One huge span can be over the budget alone, and must not cause this for each report.
        self.budget = self.budget.max(self.size() / 3 * 4);
    }

    /// Where the next pass must start.
    pub(super) fn end(&self) -> usize {
        self.window.end
    }

    /// The bytes, the path and the meaning of each span, in the order of the file.
    pub(super) fn in_order(&mut self) -> impl Iterator<Item = (Range<usize>, &str, &str)> {
        self.sort();
        self.entries.iter().map(|entry| {
            let text = &self.text[entry.text_start..][..entry.text_len];
            let (path, meaning) = text.split_at(entry.path_len);
            (entry.bytes.clone(), path, meaning)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Reports 1,000 spans of two bytes in a scattered order, and then each a second time.
    fn all_windows(budget: usize) -> (Vec<String>, usize) {
        let (mut shown, mut start, mut passes) = (Vec::new(), 0, 0);
        while start < 2000 {
            let mut spans = Spans::starting_at(start, 2000, budget);
            for report in 0..2000 {
                let item = report * 387 % 1000;
                spans.add(2 * item, 2, &item, &if report < 1000 { "first\n" } else { "again" });
            }
            shown.extend(spans.in_order().map(|span| format!("{span:?}")));
            (start, passes) = (spans.end(), passes + 1);
        }
        (shown, passes)
    }

    #[test]
    fn windows_give_the_spans_of_one_pass() {
        let expected: Vec<String> = (0..1000)
            .map(|item| format!("{:?}", (2 * item..2 * item + 2, item.to_string(), "first\\n")))
            .collect();
        assert_eq!(all_windows(usize::MAX), (expected.clone(), 1));
        for budget in [0, 500, 20_000] {
            let (shown, passes) = all_windows(budget);
            assert!(passes > 1 && shown == expected, "with a budget of {budget}");
        }
    }
}
