//! The results of a run, as a table, as JSON and as JUnit XML.

use polywire_conformance::vectors::Source;
use polywire_conformance::verdict::{Failure, Pass, Verdict};
use serde_json::{Map, Value as Json, json};
use std::fmt::{self, Display};

pub enum Outcome {
    Passed,
    /// Passed through `Document`, with no check of the value.
    Document,
    /// The adapter passed some steps and does not support the others.
    Partial(String),
    Unsupported(String),
    /// Failed, and is listed as known to.
    Expected(Failure),
    Failed(Failure),
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Ok(Pass::Value) => Outcome::Passed,
            Ok(Pass::Document) => Outcome::Document,
            Err(failure) => Outcome::Failed(failure),
        }
    }
}

pub enum Origin {
    Vector(Source),
    Catalogue,
    Unknown,
}

pub struct Row {
    /// The line of the table that counts it.
    pub group: String,
    pub id: String,
    pub origin: Origin,
    pub outcome: Outcome,
}

const SOURCES: [&str; 4] = ["original", "rules", "polywire", "catalogue"];
const STATUSES: [&str; 6] =
    ["passed", "document_only", "partial", "unsupported", "expected_failure", "failed"];

impl Row {
    fn source(&self) -> Option<&'static str> {
        match self.origin {
            Origin::Vector(Source::Original) => Some("original"),
            Origin::Vector(Source::Rules) => Some("rules"),
            Origin::Vector(Source::Polywire) => Some("polywire"),
            Origin::Catalogue => Some("catalogue"),
            Origin::Unknown => None,
        }
    }

    fn status(&self) -> &'static str {
        match self.outcome {
            Outcome::Passed => "passed",
            Outcome::Document => "document_only",
            Outcome::Partial(_) => "partial",
            Outcome::Unsupported(_) => "unsupported",
            Outcome::Expected(_) => "expected_failure",
            Outcome::Failed(_) => "failed",
        }
    }

    fn json(&self) -> Json {
        let mut row = json!({"name": self.id, "source": self.source(), "status": self.status()});
        match &self.outcome {
            Outcome::Passed | Outcome::Document => {}
            Outcome::Partial(why) | Outcome::Unsupported(why) => row["message"] = json!(why),
            Outcome::Expected(failure) | Outcome::Failed(failure) => {
                row["message"] = json!(failure.message);
                row["offset"] = json!(failure.offset);
                row["field"] = json!(failure.field);
            }
        }
        row
    }

    fn junit(&self) -> String {
        let tag = |tag, why: &dyn Display| format!("<{tag} message=\"{}\"/>", xml(why));
        let note = |text: &dyn Display| format!("<system-out>{}</system-out>", xml(text));
        let body = match &self.outcome {
            Outcome::Passed => String::new(),
            Outcome::Document => note(&"checked through Document alone"),
            Outcome::Partial(why) => note(&format_args!("unsupported: {why}")),
            Outcome::Unsupported(why) => tag("skipped", &format_args!("unsupported: {why}")),
            Outcome::Expected(why) => tag("skipped", &format_args!("expected failure: {why}")),
            Outcome::Failed(why) => tag("failure", why),
        };
        let (group, id) = (xml(&self.group), xml(&self.id));
        format!("    <testcase classname=\"{group}\" name=\"{id}\">{body}</testcase>\n")
    }
}

/// How many of `rows` have the source or the status `column`.
fn count<'a>(rows: impl IntoIterator<Item = &'a Row>, column: &str) -> usize {
    let counted =
        |row: &&Row| ["cases", row.status(), row.source().unwrap_or("")].contains(&column);
    rows.into_iter().filter(counted).count()
}

fn columns() -> impl Iterator<Item = &'static str> {
    ["cases"].into_iter().chain(SOURCES).chain(STATUSES)
}

pub struct Report {
    /// The implementation under test.
    pub subject: String,
    pub rows: Vec<Row>,
}

impl Report {
    /// Why the run fails, if it does.
    pub fn fault(&self) -> Option<String> {
        let all = self.rows.len();
        match count(&self.rows, "failed") {
            0 if all == 0 => Some("there is no case to run".into()),
            0 if count(&self.rows, "unsupported") == all => Some("no case is supported".into()),
            0 => None,
            failed => Some(format!("{failed} of {all} cases failed")),
        }
    }

    /// The rows by group, in the order in which the groups first come.
    fn groups(&self) -> Vec<(&str, Vec<&Row>)> {
        let mut groups = indexmap::IndexMap::<&str, Vec<&Row>>::new();
        self.rows.iter().for_each(|row| groups.entry(&row.group).or_default().push(row));
        groups.into_iter().collect()
    }

    pub fn json(&self) -> Json {
        let counts = |rows: &[&Row]| -> Json {
            columns().map(|column| (column, count(rows.iter().copied(), column))).collect()
        };
        let groups = self.groups().into_iter().map(|(name, rows)| (name.into(), counts(&rows)));
        json!({
            "implementation": self.subject,
            "ok": self.fault().is_none(),
            "fault": self.fault(),
            "total": counts(&self.rows.iter().collect::<Vec<_>>()),
            "formats": groups.collect::<Map<_, _>>(),
            "cases": self.rows.iter().map(Row::json).collect::<Json>(),
        })
    }

    pub fn junit(&self) -> String {
        let mut groups = self.groups();
        // A reader of the report must see a run that fails as a whole, too.
        let whole = self.fault().filter(|_| count(&self.rows, "failed") == 0).map(|why| Row {
            group: "run".into(),
            id: "run".into(),
            origin: Origin::Unknown,
            outcome: Outcome::Failed(why.into()),
        });
        groups.extend(whole.iter().map(|row| ("run", vec![row])));

        let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        text += &format!("<testsuites name=\"{}\">\n", xml(&self.subject));
        for (name, rows) in groups {
            let count = |column| count(rows.iter().copied(), column);
            text += &format!(
                "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" skipped=\"{}\">\n",
                xml(&name),
                rows.len(),
                count("failed"),
                count("unsupported") + count("expected_failure"),
            );
            text.extend(rows.iter().map(|row| row.junit()));
            text += "  </testsuite>\n";
        }
        text + "</testsuites>\n"
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for row in &self.rows {
            if let Outcome::Failed(failure) = &row.outcome {
                writeln!(f, "FAIL {}\n     {}\n", plain(&row.id), plain(&failure.message))?;
            }
        }
        let always = ["cases", "original", "rules", "passed", "failed"];
        let shown = |column: &&str| always.contains(column) || count(&self.rows, column) > 0;
        let columns: Vec<_> = columns().filter(shown).collect();
        let mut lines = self.groups();
        lines.push(("total", self.rows.iter().collect()));
        let width = lines.iter().map(|(name, _)| plain(name).len()).fold(6, usize::max);

        write!(f, "{:width$}", "format")?;
        columns.iter().try_for_each(|column| write!(f, "  {}", column.replace('_', " ")))?;
        for (name, rows) in lines {
            write!(f, "\n{:width$}", plain(name))?;
            for column in &columns {
                write!(f, "  {:>1$}", count(rows.iter().copied(), column), column.len())?;
            }
        }
        match self.fault() {
            None => writeln!(f, "\n\n{}: ok", plain(&self.subject)),
            Some(why) => writeln!(f, "\n\n{}: FAILED, {why}", plain(&self.subject)),
        }
    }
}

/// Text from a file or an adapter, with whatever could steer a terminal or break XML escaped.
pub fn plain(text: &str) -> String {
    let mut shown = String::new();
    for c in text.chars() {
        let odd = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
        if odd || c.is_control() { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

fn xml(text: &dyn Display) -> String {
    let text = plain(&text.to_string()).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
