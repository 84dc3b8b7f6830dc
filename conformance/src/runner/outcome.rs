//! What became of one case.

use crate::args::format_of;
use crate::text::clipped;
use polywire_conformance::vectors::{Case, Source};
use polywire_conformance::verdict::{Failure, Pass, Verdict};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};
use std::time::Duration;

pub enum Outcome {
    Passed,
    /// Passed through `Document`, with no check of the value.
    Document,
    /// The adapter passed some steps and does not support the others.
    Partial(String),
    Unsupported(String),
    /// Gave another answer than polywire, where the specification leaves that open.
    Differs(Fault),
    /// Failed, and is listed as known to.
    Expected(Fault),
    Failed(Fault),
}

pub const STATUSES: [&str; 7] =
    ["passed", "document_only", "partial", "unsupported", "differs", "expected_failure", "failed"];

impl Outcome {
    pub fn status(&self) -> &'static str {
        match self {
            Outcome::Passed => "passed",
            Outcome::Document => "document_only",
            Outcome::Partial(_) => "partial",
            Outcome::Unsupported(_) => "unsupported",
            Outcome::Differs(_) => "differs",
            Outcome::Expected(_) => "expected_failure",
            Outcome::Failed(_) => "failed",
        }
    }

    pub fn is_pass(&self) -> bool {
        matches!(self, Outcome::Passed | Outcome::Document | Outcome::Partial(_))
    }

    /// Why the case fails the run, if it does.
    pub fn failure(&self) -> Option<&Fault> {
        if let Outcome::Failed(fault) = self { Some(fault) } else { None }
    }
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Ok(Pass::Value) => Outcome::Passed,
            Ok(Pass::Document) => Outcome::Document,
            Err(failure) => Outcome::Failed(Fault::wrong(failure)),
        }
    }
}

#[derive(Clone)]
pub struct Fault {
    pub failure: Failure,
    /// Whether there is no answer to judge, as after a crash or with a case that cannot be read.
    pub is_error: bool,
    pub exchange: Option<Box<Exchange>>,
}

impl Fault {
    pub fn wrong(failure: impl Into<Failure>) -> Self {
        Fault { failure: failure.into(), is_error: false, exchange: None }
    }

    pub fn error(failure: impl Into<Failure>) -> Self {
        Fault { is_error: true, ..Fault::wrong(failure) }
    }

    /// Says at which request the case failed.
    pub fn at(self, exchange: Exchange) -> Self {
        let failure = self.failure.during(&exchange.op);
        Fault { failure, exchange: Some(Box::new(exchange)), ..self }
    }
}

/// The input of a failed step, and both answers.
#[derive(Clone, Serialize, Deserialize)]
pub struct Exchange {
    pub op: String,
    #[serde(rename = "type")]
    pub ty: String,
    pub types: String,
    pub input: Json,
    pub expected: Json,
    pub answer: Json,
}

impl Exchange {
    pub fn new(
        case: &Case,
        op: &str,
        input: Json,
        expected: Json,
        answer: Option<Map<String, Json>>,
    ) -> Self {
        let answer = answer.into_iter().flatten().filter(|(key, _)| key != "id").collect();
        let [input, expected, answer] = [input, expected, answer].map(bounded);
        let (op, ty, types) = (op.into(), case.ty.clone(), clipped(&case.types, LONGEST));
        Exchange { op, ty, types, input, expected, answer }
    }
}

/// The most text that a report keeps of one input or answer.
const LONGEST: usize = 1 << 16;
/// The most brackets that it keeps as JSON. More could nest too deep for the report's readers.
const MAX_BRACKETS: usize = 100;

fn bounded(json: Json) -> Json {
    let text = json.to_string();
    let is_small = text.len() <= LONGEST && text.matches(['[', '{']).count() <= MAX_BRACKETS;
    if is_small { json } else { clipped(&text, LONGEST).into() }
}

pub const SOURCES: [&str; 4] = ["original", "rules", "polywire", "catalogue"];

/// What a report says of a case, whatever its outcome.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Label {
    pub name: String,
    /// The line of the table that counts it.
    #[serde(skip)]
    pub group: String,
    /// One of [`SOURCES`].
    pub source: Option<String>,
    #[serde(default)]
    pub rule: Option<String>,
    #[serde(default)]
    pub tags: Vec<String>,
}

impl Label {
    pub fn named(name: &str) -> Self {
        Label { name: name.into(), group: format_of(name).into(), ..Label::default() }
    }

    pub fn of(case: &Case) -> Self {
        let source = match case.source {
            Source::Original => "original",
            Source::Rules => "rules",
            Source::Polywire => "polywire",
        };
        let (rule, tags) = (case.rule.clone(), case.tags.clone());
        Label { source: Some(source.into()), rule, tags, ..Label::named(&case.id()) }
    }
}

pub struct Row {
    pub label: Label,
    pub outcome: Outcome,
    pub time: Duration,
}

impl Row {
    /// A failure that no implementation is to blame for.
    pub fn error(name: &str, why: &str) -> Self {
        let outcome = Outcome::Failed(Fault::error(why));
        Row { label: Label::named(name), outcome, time: Duration::ZERO }
    }

    pub fn json(&self) -> Json {
        let mut row = json!(self.label);
        row["status"] = json!(self.outcome.status());
        match &self.outcome {
            Outcome::Passed | Outcome::Document => {}
            Outcome::Partial(why) | Outcome::Unsupported(why) => row["message"] = json!(why),
            Outcome::Differs(fault) | Outcome::Expected(fault) | Outcome::Failed(fault) => {
                row["message"] = json!(fault.failure.message);
                row["offset"] = json!(fault.failure.offset);
                row["field"] = json!(fault.failure.field);
                row["exchange"] = json!(fault.exchange);
            }
        }
        row
    }
}
