//! One HTML page from several reports: cases by implementations, grouped by rule.
//!
//! The page has no script and loads nothing. All text from a report goes through [`markup`].

use crate::args::{Page, format_of};
use crate::outcome::{Exchange, Label};
use crate::output::{in_file, write_file};
use crate::report::Tally;
use crate::text::{clipped, markup};
use indexmap::{IndexMap, IndexSet};
use polywire_conformance::rules;
use serde::Deserialize;
use serde_json::Value as Json;
use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};
use std::fs;
use std::path::PathBuf;

/// Each status of a report, with its word on the page and its class in `page.css`.
const STATUSES: [(&str, &str, &str); 7] = [
    ("passed", "pass", "pass"),
    ("document_only", "document only", "pass"),
    ("partial", "partial", "pass"),
    ("unsupported", "unsupported", "none"),
    ("differs", "differs", "open"),
    ("expected_failure", "known failure", "fail"),
    ("failed", "FAIL", "fail"),
];

/// What `--json` prints.
#[derive(Deserialize)]
struct Saved {
    implementation: String,
    #[serde(default)]
    suite: String,
    cases: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    #[serde(flatten)]
    label: Label,
    status: String,
    #[serde(default)]
    message: String,
    exchange: Option<Exchange>,
}

impl Entry {
    fn word_and_class(&self) -> (&'static str, &'static str) {
        let known = STATUSES.iter().find(|(status, ..)| *status == self.status);
        known.map_or(("unknown", "none"), |&(_, word, class)| (word, class))
    }
}

/// One implementation's results in one format, by the name of the case.
struct Column<'a> {
    name: &'a str,
    entries: IndexMap<&'a str, &'a Entry>,
}

struct Html(Vec<Saved>);

pub fn write(arguments: &Page) -> Result<(), String> {
    let read = |path: &PathBuf| {
        let text = fs::read(path).map_err(in_file(path))?;
        let saved = serde_json::from_slice(&text);
        saved.map_err(|error| format!("no report of `--json`: {error}")).map_err(in_file(path))
    };
    let reports = arguments.reports.iter().map(read).collect::<Result<_, _>>()?;
    write_file(&arguments.out, &Html(reports).to_string())
}

impl Html {
    /// The implementations that support some of the format.
    fn columns(&self, format: &str) -> Vec<Column<'_>> {
        let columns = self.0.iter().map(|report| {
            let own = report.cases.iter().filter(|entry| {
                format_of(&entry.label.name) == format
                    && entry.label.source.as_deref() != Some("catalogue")
            });
            let entries = own.map(|entry| (&*entry.label.name, entry)).collect();
            Column { name: &report.implementation, entries }
        });
        columns.filter(|it| it.entries.values().any(|it| it.status != "unsupported")).collect()
    }
}

impl Display for Html {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let versions: IndexSet<&str> = self.0.iter().map(|report| &*report.suite).collect();
        let version = markup(&Vec::from_iter(versions).join(", "));
        write!(f, include_str!("page.html"), style = include_str!("page.css"), version = version)?;

        let cases = self.0.iter().flat_map(|report| &report.cases);
        let formats: IndexSet<&str> = cases.map(|entry| format_of(&entry.label.name)).collect();
        let mut formats: Vec<_> = formats.into_iter().map(|it| (it, self.columns(it))).collect();
        formats.retain(|(_, columns)| !columns.is_empty());
        formats.sort_by_key(|(_, columns)| Reverse(columns.len()));
        for (number, (format, columns)) in formats.iter().enumerate() {
            writeln!(f, "<h2>{} <a href=\"#cases-{number}\">cases</a></h2>", markup(format))?;
            summary(f, columns)?;
        }
        for (number, (format, columns)) in formats.iter().enumerate() {
            writeln!(f, "<h2 id=\"cases-{number}\">Cases of {}</h2>", markup(format))?;
            grid(f, format, columns)?;
        }
        writeln!(f, "</body>\n</html>")
    }
}

fn summary(f: &mut Formatter<'_>, columns: &[Column<'_>]) -> fmt::Result {
    write!(f, "<table class=\"summary\">\n<tr><th>implementation<th>cases")?;
    STATUSES.iter().try_for_each(|(_, word, _)| write!(f, "<th>{word}"))?;
    for column in columns {
        let mut tally = Tally::default();
        column.entries.values().for_each(|entry| tally.add(&entry.label, &entry.status));
        let tags = tally.by_tag().map(|(tag, counts)| ("part", tag, counts));
        for (class, name, counts) in [("whole", column.name, &tally.total)].into_iter().chain(tags)
        {
            write!(f, "\n<tr class=\"{class}\"><th>{}<td>{}", markup(&name), counts.of("cases"))?;
            for (status, _, class) in STATUSES {
                match counts.of(status) {
                    0 => write!(f, "<td>")?,
                    count => write!(f, "<td class=\"{class}\">{count}")?,
                }
            }
        }
    }
    writeln!(f, "\n</table>")
}

fn grid(f: &mut Formatter<'_>, format: &str, columns: &[Column<'_>]) -> fmt::Result {
    // The rules come in the order of their page, and then the cases that break none.
    let mut groups: IndexMap<&str, (&str, IndexMap<&str, &Label>)> =
        rules::under(format).map(|(rule, meaning)| (rule, (meaning, IndexMap::new()))).collect();
    for Entry { label, .. } in columns.iter().flat_map(|column| column.entries.values()) {
        let file = label.name.rsplit_once('/').map_or(&*label.name, |(file, _)| file);
        let group = groups.entry(label.rule.as_deref().unwrap_or(file)).or_default();
        group.1.insert(&label.name, label);
    }

    write!(f, "<table class=\"grid\">\n<thead><tr><th>case")?;
    columns.iter().try_for_each(|column| write!(f, "<th>{}", markup(&column.name)))?;
    let width = columns.len() + 1;
    for (group, (meaning, labels)) in groups.iter().filter(|(_, group)| !group.1.is_empty()) {
        let (group, meaning) = (markup(group), markup(&meaning.replace('`', "")));
        write!(f, "\n<tbody>\n<tr class=\"group\"><th colspan=\"{width}\">{group} ")?;
        write!(f, "<span>{meaning}</span>")?;
        labels.values().try_for_each(|label| case(f, label, columns))?;
    }
    writeln!(f, "\n</table>")
}

fn case(f: &mut Formatter<'_>, label: &Label, columns: &[Column<'_>]) -> fmt::Result {
    write!(f, "\n<tr><th>{}", markup(&label.name))?;
    label.tags.iter().try_for_each(|tag| write!(f, " <small>{}</small>", markup(tag)))?;
    let mut failures = Vec::new();
    for column in columns {
        let Some(entry) = column.entries.get(&*label.name) else {
            write!(f, "<td class=\"none\">not run")?;
            continue;
        };
        let ((word, class), message) = (entry.word_and_class(), markup(&entry.message));
        write!(f, "<td class=\"{class}\" title=\"{message}\">{word}")?;
        failures.extend(matches!(class, "fail" | "open").then_some((column.name, entry)));
    }
    if !failures.is_empty() {
        write!(f, "\n<tr class=\"why\"><td colspan=\"{}\">", columns.len() + 1)?;
    }
    failures.into_iter().try_for_each(|(name, entry)| details(f, name, entry))
}

fn details(f: &mut Formatter<'_>, name: &str, entry: &Entry) -> fmt::Result {
    let message = markup(&clipped(&entry.message, 200));
    write!(f, "<details><summary><b>{}</b> {message}</summary><dl>", markup(&name))?;
    let mut parts = vec![("message", entry.message.clone())];
    if let Some(exchange) = &entry.exchange {
        // A long input is kept as the start of its text.
        let shown = |json: &Json| json.as_str().map_or_else(|| json.to_string(), str::to_owned);
        parts = vec![
            ("type", exchange.ty.clone()),
            (&exchange.op, shown(&exchange.input)),
            ("expected", shown(&exchange.expected)),
            match exchange.answer.as_object() {
                Some(keys) if keys.is_empty() => ("no answer", entry.message.clone()),
                _ => ("answer", shown(&exchange.answer)),
            },
            ("definitions", exchange.types.clone()),
        ];
    }
    for (term, text) in parts.iter().filter(|(_, text)| !text.is_empty()) {
        let lines: Vec<String> = text.lines().map(|line| markup(&line)).collect();
        write!(f, "<dt>{}<dd>{}", markup(term), lines.join("\n"))?;
    }
    write!(f, "</dl></details>")
}
