//! The implementation under test: polywire in this process, or an adapter.

use crate::adapter::Adapter;
use crate::outcome::{Exchange, Outcome};
use crate::{args, protocol};
use polywire_conformance::suite;
use polywire_conformance::vectors::Case;
use serde_json::json;

pub struct Subject(Option<Adapter>);

impl Subject {
    pub fn start(chosen: &args::Subject) -> Result<Self, String> {
        let trace = chosen.trace.as_deref();
        let start = |program| Adapter::start(program, &chosen.arguments, chosen.timeout, trace);
        chosen.command.as_deref().map(start).transpose().map(Subject)
    }

    pub fn is_polywire(&self) -> bool {
        self.0.is_none()
    }

    pub fn name(&self) -> &str {
        self.0.as_ref().map_or("polywire", Adapter::name)
    }

    pub fn supports(&self, format: &str) -> bool {
        self.0.as_ref().is_none_or(|adapter| adapter.supports(format))
    }

    pub fn check(&mut self, case: &Case) -> Outcome {
        if let Some(adapter) = &mut self.0 {
            return protocol::check(adapter, case);
        }
        let mut outcome = suite::check(case).into();
        if let Outcome::Failed(fault) = &mut outcome {
            let expected = match &case.invalid {
                Some(why) => json!({"error": why}),
                None => json!({"value": case.value}),
            };
            let input = json!({"bytes": hex::encode(&case.bytes)});
            fault.exchange = Some(Box::new(Exchange::new(case, "check", input, expected, None)));
        }
        outcome
    }

    /// Ends the adapter.
    pub fn finish(self) -> Result<(), String> {
        self.0.as_ref().map_or(Ok(()), Adapter::check_trace)
    }
}
