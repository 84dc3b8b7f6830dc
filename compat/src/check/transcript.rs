//! Named questions with their answers, a line each, and where two versions' answers differ.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The answers of this build, and those of the released one unless this is it.
pub struct Transcript {
    own: BTreeMap<String, Answer>,
    released: Option<BTreeMap<String, String>>,
}

struct Answer {
    text: String,
    input: Vec<u8>,
}

/// A question that the two versions answer differently.
pub struct Difference {
    pub case: String,
    pub was: String,
    pub now: String,
    input: Vec<u8>,
}

impl Transcript {
    pub fn recording() -> Self {
        Transcript { own: BTreeMap::new(), released: None }
    }

    /// Starts today's transcript, given the text of the released one.
    pub fn beside(released: &str) -> Result<Self, &'static str> {
        let entry = |line: &str| -> Result<_, &'static str> {
            let (case, answer) = line.split_once('\t').ok_or("a line has no answer")?;
            Ok((case.to_owned(), answer.to_owned()))
        };
        let released = released.lines().map(entry).collect::<Result<_, _>>()?;
        Ok(Transcript { own: BTreeMap::new(), released: Some(released) })
    }

    /// Notes the answer to a question about `input`. A panic is an answer too.
    pub fn ask(&mut self, case: &str, input: &[u8], answer: impl FnOnce() -> String) {
        let text = catch_unwind(AssertUnwindSafe(answer)).unwrap_or_else(|_| "panic".to_owned());
        let answer = Answer { text: text.replace(['\n', '\r'], " "), input: input.to_vec() };
        assert!(self.own.insert(case.to_owned(), answer).is_none(), "{case} is asked twice");
    }

    /// Takes the released version's answer for our own, where chance decides it.
    pub fn adopt(&mut self, case: &str, answer: impl FnOnce() -> String) {
        let released = self.released.as_ref().and_then(|answers| answers.get(case)).cloned();
        self.ask(case, &[], || released.unwrap_or_else(answer));
    }

    /// The bytes that the released version gave as its answer. Later questions are about these, so
    /// that both versions get the same input even where they write different bytes.
    pub fn released_bytes(&self, case: &str) -> Option<Vec<u8>> {
        let answer = match &self.released {
            Some(answers) => answers.get(case)?,
            None => &self.own.get(case)?.text,
        };
        hex::decode(answer.strip_prefix("bytes ")?).ok()
    }

    pub fn text(&self) -> String {
        self.own.iter().map(|(case, answer)| format!("{case}\t{}\n", answer.text)).collect()
    }

    /// Counts the answers by their first word, which shows whether the inputs still reach anything.
    pub fn tally(&self) -> String {
        let mut counts = BTreeMap::new();
        for answer in self.own.values() {
            *counts.entry(answer.text.split(' ').next().unwrap_or_default()).or_insert(0) += 1;
        }
        let counts: Vec<String> = counts.iter().map(|(word, n)| format!("{n} {word}")).collect();
        format!("{} answers: {}", self.own.len(), counts.join(", "))
    }

    pub fn differences(self) -> Vec<Difference> {
        const ABSENT: &str = "not asked";
        let mut released = self.released.unwrap_or_default();
        let mut differences = Vec::new();
        for (case, Answer { text: now, input }) in self.own {
            let was = released.remove(&case).unwrap_or_else(|| ABSENT.to_owned());
            if was != now {
                differences.push(Difference { case, was, now, input });
            }
        }
        let dropped = |(case, was)| Difference { case, was, now: ABSENT.to_owned(), input: vec![] };
        differences.extend(released.into_iter().map(dropped));
        differences
    }
}

/// A precision cuts each line.
impl Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let input = hex::encode(&self.input);
        let lines =
            [("case", &self.case), ("was", &self.was), ("now", &self.now), ("input", &input)];
        for (key, text) in lines.into_iter().filter(|(_, text)| !text.is_empty()) {
            write!(f, "{key}: ")?;
            f.pad(text)?;
            writeln!(f)?;
        }
        Ok(())
    }
}
