//! Picks the written cases, and runs or lists them.

use crate::args::{Cases, List, Run};
use crate::known::{self, Known};
use crate::outcome::{Label, Row};
use crate::output::{print, print_json};
use crate::report::Report;
use crate::subject::Subject;
use crate::text::plain;
use polywire_conformance::catalogue;
#[cfg(feature = "ssz")]
use polywire_conformance::ssz_generic::load as ssz_generic;
use polywire_conformance::suite::{SUITES, Suite, VERSION};
use polywire_conformance::vectors::{self, Case, Entry, Unreadable};
use serde_json::json;
use std::time::Instant;

/// All vectors that the arguments name, chosen or not.
struct Vectors {
    own: Vec<Entry>,
    official: Vec<Entry>,
}

enum Check<'a> {
    Vector(&'a Case),
    Catalogue(&'static Suite, String),
    Unreadable(&'a str),
}

impl Vectors {
    fn load(cases: &Cases) -> Self {
        let own = cases.vectors.as_deref().map(vectors::from_folder);
        Vectors {
            own: own.unwrap_or_else(|| vectors::built_in().to_vec()),
            official: cases.ssz_generic.as_deref().map(ssz_generic).unwrap_or_default(),
        }
    }

    fn chosen(&self, cases: &Cases, with_catalogue: bool) -> Vec<(Label, Check<'_>)> {
        let mut chosen = Vec::new();
        for (entries, group) in [(&self.own, None), (&self.official, Some("ssz_generic"))] {
            for entry in entries {
                let (mut label, check) = match entry {
                    Ok(case) if cases.has_name(&case.id()) && cases.choice.has_labels(case) => {
                        (Label::of(case), Check::Vector(case))
                    }
                    // A file that cannot be read may hold cases that the filter asks for.
                    Err(Unreadable { id, reason }) if cases.choice.has_format(id) => {
                        (Label::named(id), Check::Unreadable(reason))
                    }
                    _ => continue,
                };
                label.group = group.map_or(label.group, str::to_owned);
                chosen.push((label, check));
            }
        }
        if with_catalogue && cases.vectors.is_none() && cases.choice.only.is_empty() {
            for suite in SUITES {
                for name in catalogue::names() {
                    let id = format!("{}/catalogue/{name}", suite.name);
                    if cases.has_name(&id) {
                        let label = Label { source: Some("catalogue".into()), ..Label::named(&id) };
                        chosen.push((label, Check::Catalogue(suite, name)));
                    }
                }
            }
        }
        chosen
    }
}

#[cfg(not(feature = "ssz"))]
fn ssz_generic(_: &std::path::Path) -> Vec<Entry> {
    vec![Err(Unreadable { id: "ssz/ssz_generic".into(), reason: "this build has no SSZ".into() })]
}

/// Gives whether the run passes.
pub fn run(arguments: &Run) -> Result<bool, String> {
    let mut known = arguments.expected_failures.as_deref().map(Known::read).transpose()?;
    let mut subject = Subject::start(&arguments.subject)?;
    let vectors = Vectors::load(&arguments.cases);
    let mut rows = Vec::new();
    for (label, check) in vectors.chosen(&arguments.cases, subject.is_polywire()) {
        let start = Instant::now();
        let outcome = match check {
            Check::Vector(case) => subject.check(case),
            Check::Catalogue(suite, name) => suite.check_catalogue(&name).into(),
            Check::Unreadable(why) => Row::error(&label.name, why).outcome,
        };
        rows.push(Row { label, outcome, time: start.elapsed() });
    }

    let cases: Vec<&Case> = vectors.own.iter().chain(&vectors.official).flatten().collect();
    let is_due = |name: &str| {
        let is_skipped =
            |case: &&Case| !arguments.cases.choice.has_labels(case) && case.id() == name;
        arguments.cases.has_name(name) && !cases.iter().any(is_skipped)
    };
    if let Some(path) = &arguments.write_expected_failures {
        known = Some(known::update(path, subject.name(), &rows, &is_due)?);
    }
    if let Some(known) = known {
        known.apply(&mut rows, &cases, &is_due);
    }

    let mut report = Report::new(subject.name());
    subject.finish()?;
    for row in rows {
        report.count(&row);
        report.keep(row, &arguments.reports, false)?;
    }
    report.publish(&arguments.reports)
}

pub fn list(arguments: &List) -> Result<(), String> {
    let vectors = Vectors::load(&arguments.cases);
    let mut labels = Vec::new();
    for (label, check) in vectors.chosen(&arguments.cases, true) {
        if let Check::Unreadable(why) = check {
            return Err(format!("{}: {why}", label.name));
        }
        labels.push(label);
    }
    if arguments.json {
        return print_json(&json!({"suite": VERSION, "cases": labels}));
    }
    print(&labels.iter().map(|label| plain(&label.name) + "\n").collect::<String>())
}
