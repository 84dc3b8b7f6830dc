//! The conformance runner: picks the cases, checks polywire or an adapter against each, and reports.

mod adapter;
mod protocol;
mod report;

use adapter::Adapter;
use clap::Parser;
use clap::builder::PossibleValuesParser;
use polywire_conformance::catalogue;
#[cfg(feature = "ssz")]
use polywire_conformance::ssz_generic::load as ssz_generic;
use polywire_conformance::suite::{self, SUITES};
use polywire_conformance::vectors::{self, Unreadable};
use polywire_conformance::verdict::Failure;
use report::{Origin, Outcome, Report, Row, plain};
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

/// Runs the golden vectors of SSZ, Lutra, Icepack, OneGUI and AstBin against polywire, or against
/// another implementation.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 if the run passes, 1 if not, 2 if it cannot be made."
)]
struct Arguments {
    /// Run only the cases whose name (format/file/case) contains this
    filter: Option<String>,
    /// Run only these formats
    #[arg(long, value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(SUITES.iter().map(|suite| suite.name)))]
    format: Vec<String>,
    /// Run DIR/FORMAT/*.json in place of the built-in vectors and the catalogue
    #[arg(long, value_name = "DIR")]
    vectors: Option<PathBuf>,
    /// Also run Ethereum's official ssz_generic folder
    #[arg(long, value_name = "DIR")]
    ssz_generic: Option<PathBuf>,
    /// Test this adapter in place of polywire; it is split at spaces unless it names a file
    #[arg(long, value_name = "PROGRAM")]
    command: Option<String>,
    /// How long the adapter may take over one answer
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// Names of cases that are known to fail, one a line; such a case must then fail
    #[arg(long, value_name = "FILE")]
    expected_failures: Option<PathBuf>,
    /// Print the result of every case as JSON, in place of the table
    #[arg(long)]
    json: bool,
    /// Also write a JUnit XML report
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Further arguments for the adapter
    #[arg(last = true, requires = "command")]
    arguments: Vec<String>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("expected a positive number")
}

impl Arguments {
    /// Whether `--format` leaves out the case of this name. It never hides an unknown format.
    fn other_format(&self, id: &str) -> bool {
        let format = format_of(id);
        let known = SUITES.iter().any(|suite| suite.name == format);
        known && !self.format.is_empty() && !self.format.iter().any(|chosen| chosen == format)
    }

    fn selects(&self, id: &str) -> bool {
        !self.other_format(id) && self.filter.as_ref().is_none_or(|filter| id.contains(filter))
    }
}

fn format_of(id: &str) -> &str {
    id.split('/').next().unwrap_or(id)
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    match run(&arguments).and_then(|report| publish(&arguments, &report)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(message) => {
            eprintln!("error: {}", plain(&message));
            ExitCode::from(2)
        }
    }
}

fn run(arguments: &Arguments) -> Result<Report, String> {
    let known = arguments.expected_failures.as_deref().map(names_in).transpose()?;
    let mut adapter = match &arguments.command {
        Some(command) => Some(Adapter::start(command, &arguments.arguments, arguments.timeout)?),
        None => None,
    };
    let mut rows = Vec::new();
    let own = arguments.vectors.as_deref().map(vectors::from_folder);
    let official = arguments.ssz_generic.as_deref().map(ssz_generic).unwrap_or_default();
    let entries = own.as_deref().unwrap_or_else(|| vectors::built_in()).iter();
    let entries = entries.map(|entry| (entry, None));
    for (entry, group) in entries.chain(official.iter().map(|entry| (entry, Some("ssz_generic")))) {
        let (id, origin, outcome) = match entry {
            Ok(case) if arguments.selects(&case.id()) => {
                let outcome = match &mut adapter {
                    Some(adapter) => protocol::check(adapter, case),
                    None => suite::check(case).into(),
                };
                (case.id(), Origin::Vector(case.source), outcome)
            }
            // A file that cannot be read may hold cases that the filter asks for.
            Err(Unreadable { id, reason }) if !arguments.other_format(id) => {
                (id.clone(), Origin::Unknown, Outcome::Failed(Failure::new(reason)))
            }
            _ => continue,
        };
        rows.push(Row { group: group.unwrap_or(format_of(&id)).to_owned(), id, origin, outcome });
    }
    if own.is_none() && adapter.is_none() {
        rows.extend(catalogue_rows(arguments));
    }
    if let Some(known) = known {
        expect_failures(&mut rows, known, arguments);
    }
    let subject = adapter.as_ref().map_or("polywire", Adapter::name).to_owned();
    Ok(Report { subject, rows })
}

#[cfg(not(feature = "ssz"))]
fn ssz_generic(_: &Path) -> Vec<vectors::Entry> {
    vec![Err(Unreadable { id: "ssz/ssz_generic".into(), reason: "this build has no SSZ".into() })]
}

fn catalogue_rows(arguments: &Arguments) -> Vec<Row> {
    let mut rows = Vec::new();
    for suite in SUITES {
        for name in catalogue::names() {
            let id = format!("{}/catalogue/{name}", suite.name);
            if arguments.selects(&id) {
                let outcome = suite.check_catalogue(&name).into();
                rows.push(Row { group: suite.name.into(), id, origin: Origin::Catalogue, outcome });
            }
        }
    }
    rows
}

/// The lines of a file, without `#` comments.
fn names_in(path: &Path) -> Result<BTreeSet<String>, String> {
    let text = fs::read_to_string(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let names = text.lines().map(|line| line.split('#').next().unwrap_or(line).trim());
    Ok(names.filter(|name| !name.is_empty()).map(str::to_owned).collect())
}

fn expect_failures(rows: &mut Vec<Row>, mut known: BTreeSet<String>, arguments: &Arguments) {
    for row in rows.iter_mut().filter(|row| known.remove(&row.id)) {
        row.outcome = match &row.outcome {
            Outcome::Failed(failure) => Outcome::Expected(failure.clone()),
            Outcome::Unsupported(_) => continue,
            _ => Outcome::Failed("passes, but is listed as an expected failure".into()),
        };
    }
    rows.extend(known.into_iter().filter(|id| arguments.selects(id)).map(|id| Row {
        group: format_of(&id).to_owned(),
        id,
        origin: Origin::Unknown,
        outcome: Outcome::Failed("is listed as an expected failure, but is no case".into()),
    }));
}

/// Gives whether the run passes.
fn publish(arguments: &Arguments, report: &Report) -> Result<bool, String> {
    let text = if arguments.json { format!("{:#}\n", report.json()) } else { report.to_string() };
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(error.to_string()),
        _ => {}
    }
    if let Some(path) = &arguments.junit {
        fs::write(path, report.junit()).map_err(|error| format!("{}: {error}", path.display()))?;
    }
    Ok(report.fault().is_none())
}
