//! Picks a part of some JSON by a path such as `orders[3].sku`, as its tokens go by.

use super::print::Token;
use crate::failure::{Failure, Result};
use crate::nearest::{keep_nearest, listed};
use polywire::__private::split_step;

/// A path may start with a dot, as in jq.
pub fn trimmed(path: &str) -> &str {
    path.strip_prefix('.').unwrap_or(path)
}

pub struct Picker<'p> {
    path: &'p str,
    /// The steps that are not taken yet.
    rest: &'p str,
    /// How many brackets are open in the part that is picked, or in one that is passed over.
    depth: usize,
    state: State<'p>,
}

enum State<'p> {
    /// The next token starts a value on the path.
    Arriving,
    Seeking(Search<'p>),
    Picking,
    Done(Result<()>),
}

/// The search for one step in an array or an object.
struct Search<'p> {
    step: &'p str,
    after: &'p str,
    is_object: bool,
    /// How many items, keys and values have started.
    parts: usize,
    /// Some of the keys so far, among them those that are most like the step.
    keys: Vec<String>,
}

impl<'p> Picker<'p> {
    pub fn new(path: &'p str) -> Self {
        Picker { path, rest: path, depth: 0, state: State::Arriving }
    }

    /// Whether the token belongs to the part at the path.
    pub fn picks(&mut self, token: Token<'_>) -> bool {
        match &self.state {
            State::Arriving => return self.arrive(token),
            State::Seeking(_) if self.depth == 0 => return self.seek(token),
            State::Done(_) => return false,
            State::Seeking(_) | State::Picking => self.count(token),
        }
        let is_picked = matches!(self.state, State::Picking);
        if is_picked && self.depth == 0 {
            self.state = State::Done(Ok(()));
        }
        is_picked
    }

    /// Whether no later token matters.
    pub fn is_done(&self) -> bool {
        matches!(self.state, State::Done(_))
    }

    /// Fails if the path has led nowhere.
    pub fn finish(self) -> Result<()> {
        if let State::Done(result) = self.state { result } else { Ok(()) }
    }

    fn count(&mut self, token: Token<'_>) {
        match token {
            Token::Array | Token::Object => self.depth += 1,
            Token::End => self.depth -= 1,
            Token::Atom(_) => {}
        }
    }

    fn arrive(&mut self, token: Token<'_>) -> bool {
        if trimmed(self.rest).is_empty() {
            self.state = State::Picking;
            return self.picks(token);
        }
        self.state = match (split_step(trimmed(self.rest)), token) {
            (None, _) => State::Done(Err(Failure::usage(format_args!(
                "`{}` is no path; write it like `orders[3].sku`",
                self.path
            )))),
            (Some((step, _)), Token::Atom(_)) => State::Done(Err(self.missing("part", step))),
            (Some((step, after)), _) => {
                let is_object = matches!(token, Token::Object);
                State::Seeking(Search { step, after, is_object, parts: 0, keys: Vec::new() })
            }
        };
        false
    }

    fn seek(&mut self, token: Token<'_>) -> bool {
        /// Keys are thinned out whenever there are this many.
        const MAX_KEYS: usize = 256;
        let State::Seeking(search) = &mut self.state else { return false };
        let (step, after, index) = (search.step, search.after, search.parts);
        search.parts += 1;
        match (token, search.is_object) {
            (Token::End, true) => {
                let hint = listed("it has", step, search.keys.iter().map(String::as_str));
                self.state = State::Done(Err(self.missing("field", step).hint(hint)));
            }
            (Token::End, false) => {
                let hint = [format!("its length is {index}")];
                self.state = State::Done(Err(self.missing("item", step).hint(hint)));
            }
            (Token::Atom(key), true) if index % 2 == 0 => match key.as_text().unwrap_or_default() {
                key if key == step => (self.rest, self.state) = (after, State::Arriving),
                key if key.is_empty() => {}
                key => {
                    search.keys.push(key.into_owned());
                    if search.keys.len() == MAX_KEYS {
                        keep_nearest(&mut search.keys, step);
                    }
                }
            },
            (_, false) if step.parse() == Ok(index) => {
                self.rest = after;
                return self.arrive(token);
            }
            _ => self.count(token),
        }
        false
    }

    fn missing(&self, what: &str, step: &str) -> Failure {
        match &self.path[..self.path.len() - self.rest.len()] {
            "" => Failure::usage(format_args!("the value has no {what} `{step}`")),
            before => Failure::usage(format_args!("`{before}` has no {what} `{step}`")),
        }
    }
}

/// `None` if the text is no path.
pub fn steps(mut path: &str) -> Option<Vec<&str>> {
    let mut steps = Vec::new();
    while !trimmed(path).is_empty() {
        let (step, rest) = split_step(trimmed(path))?;
        steps.push(step);
        path = rest;
    }
    Some(steps)
}
