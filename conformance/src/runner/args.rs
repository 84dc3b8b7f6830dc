//! The command line.

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand};
use polywire_conformance::rules;
use polywire_conformance::suite::SUITES;
use polywire_conformance::vectors::Case;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

/// Runs the golden vectors of SSZ, Lutra, Icepack, OneGUI and AstBin against polywire, or against
/// another implementation.
#[derive(Parser)]
#[command(
    version,
    args_conflicts_with_subcommands = true,
    disable_help_subcommand = true,
    after_help = "Exit status: 0 if the run passes, 1 if not, 2 if it cannot be made."
)]
struct Arguments {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    run: Run,
}

#[derive(Subcommand)]
pub enum Action {
    #[command(skip)]
    Run(Run),
    /// Print the names of the cases, and run none
    List(List),
    /// Make seeded cases, and write them or test an adapter with them
    Generate(Generate),
    /// Write one HTML page from the JSON reports of several runs
    Page(Page),
}

pub fn parse() -> Action {
    match Arguments::try_parse() {
        Ok(arguments) => arguments.action.unwrap_or(Action::Run(arguments.run)),
        // `list` is also a valid filter. If it comes with options that only a run has, it is one.
        Err(error) if error.use_stderr() && std::env::args_os().nth(1) == Some("list".into()) => {
            Action::Run(Run::try_parse().unwrap_or_else(|_| error.exit()))
        }
        Err(error) => error.exit(),
    }
}

#[derive(Parser)]
pub struct Run {
    #[command(flatten)]
    pub cases: Cases,
    /// Names of cases that are known to fail, one a line; such a case must then fail
    #[arg(long, value_name = "FILE")]
    pub expected_failures: Option<PathBuf>,
    /// Make or update that file, so that it lists just the cases that fail now
    #[arg(long, value_name = "FILE", conflicts_with = "expected_failures")]
    pub write_expected_failures: Option<PathBuf>,
    #[command(flatten)]
    pub reports: Reports,
    #[command(flatten)]
    pub subject: Subject,
}

#[derive(Args)]
pub struct List {
    #[command(flatten)]
    pub cases: Cases,
    /// Print JSON, with each case's source, rule and tags
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Generate {
    /// The same seed gives the same cases
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// How many types, or files to alter, in each format [default: 100, without --time]
    #[arg(long, value_name = "N")]
    pub count: Option<u64>,
    /// Go on for this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time: Option<Duration>,
    /// Take the types from these definitions: Lutra's if the name ends in .lt, or else SSZ's
    #[arg(long, value_name = "FILE")]
    pub schema: Option<PathBuf>,
    /// Take only this type of the schema
    #[arg(long = "type", value_name = "TYPE", requires = "schema")]
    pub ty: Option<String>,
    /// Write DIR/FORMAT/*.json: every case, or with --command the shrunk disagreements
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub reports: Reports,
    #[command(flatten)]
    pub subject: Subject,
}

#[derive(Args)]
pub struct Page {
    /// What `--json` printed, one file for each implementation
    #[arg(value_name = "REPORT", required = true)]
    pub reports: Vec<PathBuf>,
    /// The page to write
    #[arg(long, short, value_name = "FILE")]
    pub out: PathBuf,
}

/// Where the written cases come from.
#[derive(Args)]
pub struct Cases {
    /// Only the cases whose name (format/file/case) contains this
    pub filter: Option<String>,
    #[command(flatten)]
    pub choice: Choice,
    /// Take DIR/FORMAT/*.json in place of the built-in vectors and the catalogue
    #[arg(long, value_name = "DIR")]
    pub vectors: Option<PathBuf>,
    /// Also take Ethereum's official ssz_generic folder
    #[arg(long, value_name = "DIR")]
    pub ssz_generic: Option<PathBuf>,
}

#[derive(Args)]
pub struct Choice {
    /// Only these formats
    #[arg(long, value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(SUITES.iter().map(|suite| suite.name)))]
    pub format: Vec<String>,
    /// Only the cases with one of these rules or tags
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[arg(value_parser = rule_or_tag(), hide_possible_values = true)]
    pub only: Vec<String>,
    /// Leave out the cases with one of these rules or tags
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    #[arg(value_parser = rule_or_tag(), hide_possible_values = true)]
    pub skip: Vec<String>,
}

#[derive(Args)]
pub struct Reports {
    /// Print the results as JSON, in place of the table
    #[arg(long)]
    pub json: bool,
    /// Also write a JUnit XML report
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
}

#[derive(Args)]
pub struct Subject {
    /// Test this adapter in place of polywire; it is split at spaces unless it names a file
    #[arg(long, value_name = "PROGRAM")]
    pub command: Option<String>,
    /// How long the adapter may take over one answer
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    pub timeout: Duration,
    /// Write each request and each answer to this file
    #[arg(long, value_name = "FILE", requires = "command")]
    pub trace: Option<PathBuf>,
    /// Further arguments for the adapter
    #[arg(last = true, requires = "command")]
    pub arguments: Vec<String>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("expected a positive number")
}

fn rule_or_tag() -> PossibleValuesParser {
    PossibleValuesParser::new(rules::names().collect::<BTreeSet<_>>())
}

pub fn format_of(id: &str) -> &str {
    id.split('/').next().unwrap_or(id)
}

impl Choice {
    /// Whether `--format` keeps the format or the case of this name. It never hides an unknown one.
    pub fn has_format(&self, id: &str) -> bool {
        let format = format_of(id);
        let known = SUITES.iter().any(|suite| suite.name == format);
        !known || self.format.is_empty() || self.format.iter().any(|chosen| chosen == format)
    }

    /// Whether `--only` and `--skip` keep the case.
    pub fn has_labels(&self, case: &Case) -> bool {
        let any_of =
            |names: &[String]| case.rule.iter().chain(&case.tags).any(|name| names.contains(name));
        (self.only.is_empty() || any_of(&self.only)) && !any_of(&self.skip)
    }
}

impl Cases {
    /// Whether `--format` and the filter keep the case of this name.
    pub fn has_name(&self, id: &str) -> bool {
        self.choice.has_format(id) && self.filter.as_ref().is_none_or(|filter| id.contains(filter))
    }
}
