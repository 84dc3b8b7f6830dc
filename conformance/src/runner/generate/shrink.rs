//! Shrinks a disagreement: takes each edit after which the subject still fails in the same way.

use super::{Made, Sample, make};
use crate::args::Choice;
use crate::outcome::{Label, Row};
use crate::subject::Subject;
use fastrand::Rng;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// The longest time for one disagreement, after which the smallest so far is given.
const TIME_LIMIT: Duration = Duration::from_secs(20);
/// The most cases that are tried on one edited sample.
const CASES: usize = 12;

/// The format, the rule, the request that fails, and whether it got no answer.
pub type Kind = (String, Option<String>, Option<String>, bool);

/// A case that the subject fails.
pub struct Finding {
    pub(super) sample: Rc<dyn Sample>,
    pub(super) aim: &'static str,
    pub(super) made: Made,
    pub(super) row: Row,
}

impl Finding {
    pub fn kind(&self) -> Kind {
        let (case, fault) = (&self.made.case, self.row.outcome.failure());
        let op = fault.and_then(|fault| Some(fault.exchange.as_ref()?.op.clone()));
        (case.format.clone(), case.rule.clone(), op, fault.is_some_and(|fault| fault.is_error))
    }

    pub fn shrunk(mut self, subject: &mut Subject, choice: &Choice) -> Finding {
        let deadline = Instant::now() + TIME_LIMIT;
        // The sample may have several findings, so each gets a file of its own.
        let case = &mut self.made.case;
        case.file = format!("{}_{}", case.file, case.name);
        self.row.label = Label::of(case);

        let (mut edit, mut has_shrunk) = (0, false);
        while Instant::now() < deadline {
            if edit >= self.sample.edits() {
                if !has_shrunk {
                    break;
                }
                (edit, has_shrunk) = (0, false);
                continue;
            }
            let smaller = self.sample.edited(edit).filter(|it| it.size() < self.sample.size());
            match smaller.and_then(|sample| self.again(&sample, subject, choice, deadline)) {
                Some(finding) => (self, has_shrunk) = (finding, true),
                None => edit += 1,
            }
        }
        self
    }

    /// The shortest case of another sample that fails as this one does.
    fn again(
        &self,
        sample: &Rc<dyn Sample>,
        subject: &mut Subject,
        choice: &Choice,
        deadline: Instant,
    ) -> Option<Finding> {
        let (aim, rng) = (self.aim, &mut Rng::with_seed(0));
        let mut cases = make(&**sample, &self.made.case.file, aim, CASES, rng).ok()?;
        cases.retain(|made| made.case.rule == self.made.case.rule && choice.has_labels(&made.case));
        cases.sort_by_key(|made| made.case.bytes.len());
        cases.into_iter().take_while(|_| Instant::now() < deadline).find_map(|made| {
            let outcome = subject.check(&made.case);
            outcome.failure()?;
            let row = Row { label: Label::of(&made.case), outcome, time: self.row.time };
            Some(Finding { sample: sample.clone(), aim, made, row })
                .filter(|finding| finding.kind() == self.kind())
        })
    }
}
