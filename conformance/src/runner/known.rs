//! Files of expected failures: a case's name on each line, and `#` comments.

use crate::outcome::{Fault, Outcome, Row};
use crate::output::{in_file, write_file};
use crate::text::{clipped, plain};
use polywire_conformance::suite::VERSION;
use polywire_conformance::vectors::Case;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;
use std::{fs, io};

/// Whether the filters would let a case of this name run. A listed name that is due and did not run
/// is no case at all.
type IsDue<'a> = &'a dyn Fn(&str) -> bool;

pub struct Known(BTreeSet<String>);

fn name_on(line: &str) -> &str {
    line.split('#').next().unwrap_or(line).trim()
}

impl Known {
    pub fn read(path: &Path) -> Result<Self, String> {
        Ok(Known::parse(&fs::read_to_string(path).map_err(in_file(path))?))
    }

    fn parse(text: &str) -> Self {
        Known(text.lines().map(name_on).filter(|name| !name.is_empty()).map(Into::into).collect())
    }

    /// Lets the listed failures pass, and fails each line that is out of date.
    pub fn apply(mut self, rows: &mut Vec<Row>, cases: &[&Case], is_due: IsDue<'_>) {
        let unsplit = self.unsplit(cases);
        for row in rows.iter_mut() {
            let is_listed = self.0.remove(&row.label.name);
            let is_unsplit = unsplit.contains(&row.label.name);
            row.outcome = match &row.outcome {
                Outcome::Failed(fault) if is_listed || is_unsplit => {
                    Outcome::Expected(fault.clone())
                }
                Outcome::Differs(fault) if is_listed => Outcome::Expected(fault.clone()),
                outcome if outcome.is_pass() && is_listed && !is_unsplit => {
                    Outcome::Failed(Fault::wrong("passes, but is listed as an expected failure"))
                }
                _ => continue,
            };
        }
        let unknown = self.0.iter().filter(|name| is_due(name));
        let why = "is listed as an expected failure, but is no case";
        rows.extend(unknown.map(|name| Row::error(name, why)));
    }

    /// A file that lists a case and none of the parts that were split from it may be older than the
    /// split, and cannot say which of them fails. This gives all such cases, with their parts.
    fn unsplit(&self, cases: &[&Case]) -> BTreeSet<String> {
        let mut parts = BTreeMap::<String, Vec<String>>::new();
        for case in cases {
            if let Some(whole) = &case.split_from {
                let whole = format!("{}/{}/{whole}", case.format, case.file);
                parts.entry(whole).or_default().push(case.id());
            }
        }
        parts.retain(|whole, parts| {
            self.0.contains(whole) && !parts.iter().any(|part| self.0.contains(part))
        });
        parts.into_iter().flat_map(|(whole, parts)| parts.into_iter().chain([whole])).collect()
    }
}

/// Drops the lines that are out of date and adds the new failures. Comments stay, and so do the
/// names that this run has no verdict on.
pub fn update(
    path: &Path,
    subject: &str,
    rows: &[Row],
    is_due: IsDue<'_>,
) -> Result<Known, String> {
    let old = match fs::read_to_string(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            format!("# The known faults of {}, found by suite {VERSION}.\n", plain(subject))
        }
        old => old.map_err(in_file(path))?,
    };
    let passes: BTreeMap<&str, bool> =
        rows.iter().map(|row| (&*row.label.name, row.outcome.is_pass())).collect();
    let is_stale =
        |name: &str| !name.is_empty() && passes.get(name).copied().unwrap_or_else(|| is_due(name));
    let kept = old.lines().filter(|line| !is_stale(name_on(line)));
    let mut text: String = kept.flat_map(|line| [line, "\n"]).collect();

    let listed = Known::parse(&text);
    for Row { label, outcome, .. } in rows {
        let fits_a_line = name_on(&plain(&label.name)) == label.name;
        if let Some(fault) = outcome.failure()
            && fits_a_line
            && !listed.0.contains(&label.name)
        {
            _ = writeln!(text, "{} # {}", label.name, plain(&clipped(&fault.failure.message, 120)));
        }
    }
    write_file(path, &text)?;
    Ok(Known::parse(&text))
}
