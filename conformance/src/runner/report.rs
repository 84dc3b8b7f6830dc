//! The results of a run, as a table and as JSON.

use crate::args::Reports;
use crate::junit;
use crate::outcome::{Label, Row, SOURCES, STATUSES};
use crate::output::{print, print_json, write_file};
use crate::text::{clipped, plain};
use indexmap::IndexMap;
use polywire_conformance::suite::VERSION;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::fmt::{self, Display};

fn columns() -> impl Iterator<Item = &'static str> {
    ["cases"].into_iter().chain(SOURCES).chain(STATUSES)
}

/// How many cases have each source and each status.
#[derive(Default)]
pub struct Counts(BTreeMap<&'static str, u64>);

impl Counts {
    fn add(&mut self, label: &Label, status: &str) {
        let applying = ["cases", status, label.source.as_deref().unwrap_or_default()];
        for column in columns().filter(|column| applying.contains(column)) {
            *self.0.entry(column).or_default() += 1;
        }
    }

    pub fn of(&self, column: &str) -> u64 {
        self.0.get(column).copied().unwrap_or(0)
    }

    fn json(&self) -> Json {
        columns().map(|column| (column, self.of(column))).collect()
    }
}

/// The counts of all cases, and apart from each other those with no tag and with each tag.
#[derive(Default)]
pub struct Tally {
    pub total: Counts,
    untagged: Counts,
    tags: BTreeMap<String, Counts>,
}

impl Tally {
    pub fn add(&mut self, label: &Label, status: &str) {
        self.total.add(label, status);
        if label.tags.is_empty() {
            self.untagged.add(label, status);
        }
        for tag in &label.tags {
            self.tags.entry(tag.clone()).or_default().add(label, status);
        }
    }

    /// Empty if no case has a tag.
    pub fn by_tag(&self) -> impl Iterator<Item = (&str, &Counts)> {
        let untagged = (!self.tags.is_empty()).then_some(("untagged", &self.untagged));
        untagged.into_iter().chain(self.tags.iter().map(|(tag, counts)| (&**tag, counts)))
    }
}

pub struct Report {
    /// The implementation under test.
    pub subject: String,
    /// The cases that are named. A run of generated cases counts many more than it keeps.
    pub rows: Vec<Row>,
    tally: Tally,
    groups: IndexMap<String, Counts>,
}

impl Report {
    pub fn new(subject: &str) -> Self {
        let (tally, groups) = Default::default();
        Report { subject: subject.into(), rows: Vec::new(), tally, groups }
    }

    pub fn count(&mut self, Row { label, outcome, .. }: &Row) {
        self.tally.add(label, outcome.status());
        self.groups.entry(label.group.clone()).or_default().add(label, outcome.status());
    }

    /// Keeps the row for the reports, and prints it now if it fails.
    pub fn keep(&mut self, row: Row, wanted: &Reports, with_input: bool) -> Result<(), String> {
        if let Some(fault) = row.outcome.failure().filter(|_| !wanted.json) {
            let mut lines = vec![fault.failure.message.clone()];
            lines.extend(row.label.rule.iter().map(|rule| format!("rule:  {rule}")));
            if let Some(exchange) = fault.exchange.as_ref().filter(|_| with_input) {
                lines.extend(exchange.types.lines().take(20).map(|line| format!("with:  {line}")));
                lines.push(format!("type:  {}", exchange.ty));
                lines.push(format!("input: {}", exchange.input));
            }
            let lines: String = lines
                .iter()
                .map(|line| format!("     {}\n", plain(&clipped(line, 2000))))
                .collect();
            print(&format!("FAIL {}\n{lines}\n", plain(&row.label.name)))?;
        }
        self.rows.push(row);
        Ok(())
    }

    /// Why the run fails, if it does.
    pub fn fault(&self) -> Option<String> {
        let total = &self.tally.total;
        match (total.of("failed"), total.of("cases")) {
            (0, 0) => Some("there is no case to run".into()),
            (0, all) if total.of("unsupported") == all => Some("no case is supported".into()),
            (0, _) => None,
            (failed, all) => Some(format!("{failed} of {all} cases failed")),
        }
    }

    /// Gives whether the run passes.
    pub fn publish(&self, wanted: &Reports) -> Result<bool, String> {
        if wanted.json { print_json(&self.json()) } else { print(&self.to_string()) }?;
        if let Some(path) = &wanted.junit {
            write_file(path, &junit::xml(self))?;
        }
        Ok(self.fault().is_none())
    }

    fn json(&self) -> Json {
        json!({
            "implementation": self.subject,
            "suite": VERSION,
            "ok": self.fault().is_none(),
            "fault": self.fault(),
            "total": self.tally.total.json(),
            "formats": self.groups.iter().map(|(name, it)| (name, it.json())).collect::<Json>(),
            "tags": self.tally.by_tag().map(|(tag, it)| (tag, it.json())).collect::<Json>(),
            "cases": self.rows.iter().map(Row::json).collect::<Json>(),
        })
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let always = ["cases", "original", "rules", "passed", "failed"];
        let total = &self.tally.total;
        let shown = columns().filter(|column| always.contains(column) || total.of(column) > 0);
        let columns: Vec<_> =
            shown.map(|it| (it, it.len().max(total.of(it).to_string().len()))).collect();
        let mut lines: Vec<_> = self.groups.iter().map(|(name, it)| (plain(name), it)).collect();
        lines.push(("total".into(), total));
        lines.extend(self.tally.by_tag().map(|(tag, it)| (format!("  {}", plain(tag)), it)));
        // A width above 65,535 panics, and a tag is a file's text.
        let width = lines.iter().map(|(name, _)| name.len()).fold(6, usize::max).min(80);

        write!(f, "{:width$}", "format")?;
        for &(column, width) in &columns {
            write!(f, "  {:>width$}", column.replace('_', " "))?;
        }
        for (name, counts) in lines {
            write!(f, "\n{name:width$}")?;
            for &(column, width) in &columns {
                write!(f, "  {:>width$}", counts.of(column))?;
            }
        }
        writeln!(f, "\n\nsuite {VERSION}")?;
        match self.fault() {
            None => writeln!(f, "{}: ok", plain(&self.subject)),
            Some(why) => writeln!(f, "{}: FAILED, {why}", plain(&self.subject)),
        }
    }
}
