//! The results of a run as JUnit XML.

use crate::outcome::{Outcome, Row};
use crate::report::Report;
use crate::text::markup;
use indexmap::IndexMap;
use polywire_conformance::suite::VERSION;

pub fn xml(report: &Report) -> String {
    // A reader of the report must see a run that fails as a whole, too.
    let has_failure = report.rows.iter().any(|row| row.outcome.failure().is_some());
    let whole = report
        .fault()
        .filter(|_| !has_failure)
        .map(|why| Row { outcome: Err(why.into()).into(), ..Row::error("run", "") });
    let rows: Vec<&Row> = report.rows.iter().chain(&whole).collect();
    let mut groups = IndexMap::<&str, Vec<&Row>>::new();
    rows.iter().for_each(|row| groups.entry(&row.label.group).or_default().push(row));

    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    text += &format!("<testsuites {}>\n", totals(&report.subject, &rows));
    for (name, rows) in groups {
        let skipped = count(&rows, "skipped");
        text += &format!("  <testsuite {} skipped=\"{skipped}\">\n", totals(name, &rows));
        text += &format!(
            "    <properties><property name=\"suite\" value=\"{VERSION}\"/></properties>\n"
        );
        text.extend(rows.into_iter().map(test_case));
        text += "  </testsuite>\n";
    }
    text + "</testsuites>\n"
}

/// The element within a `testcase`, with its text.
fn element(row: &Row) -> Option<(&'static str, String)> {
    Some(match &row.outcome {
        Outcome::Passed => return None,
        Outcome::Document => ("system-out", "checked through Document alone".into()),
        Outcome::Partial(why) => ("system-out", format!("unsupported: {why}")),
        Outcome::Unsupported(why) => ("skipped", format!("unsupported: {why}")),
        Outcome::Differs(fault) => ("skipped", format!("left open: {}", fault.failure)),
        Outcome::Expected(fault) => ("skipped", format!("expected failure: {}", fault.failure)),
        Outcome::Failed(fault) if fault.is_error => ("error", fault.failure.to_string()),
        Outcome::Failed(fault) => ("failure", fault.failure.to_string()),
    })
}

fn count(rows: &[&Row], tag: &str) -> usize {
    rows.iter().filter(|row| element(row).is_some_and(|(own, _)| own == tag)).count()
}

fn totals(name: &str, rows: &[&Row]) -> String {
    format!(
        r#"name="{}" tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        markup(&name),
        rows.len(),
        count(rows, "failure"),
        count(rows, "error"),
        rows.iter().fold(0.0, |sum, row| sum + row.time.as_secs_f64()),
    )
}

fn test_case(row: &Row) -> String {
    let body = match element(row) {
        None => String::new(),
        Some((tag @ "system-out", text)) => format!("<{tag}>{}</{tag}>", markup(&text)),
        Some((tag, text)) => format!("<{tag} message=\"{}\"/>", markup(&text)),
    };
    let (group, name) = (markup(&row.label.group), markup(&row.label.name));
    let time = row.time.as_secs_f64();
    format!(
        "    <testcase time=\"{time:.3}\" classname=\"{group}\" name=\"{name}\">{body}</testcase>\n"
    )
}
