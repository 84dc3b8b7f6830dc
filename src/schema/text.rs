//! Splits a schema's text into words, numbers and signs, for the formats that have a notation.

use crate::Error;
use crate::Result;
use crate::base::prelude::*;

/// How deep a type expression may nest. Parsers recurse, so this bounds their stack.
const MAX_NESTING: usize = 100;

#[derive(Clone)]
pub(crate) struct Tokens<'a> {
    text: &'a str,
    /// The start of the next token.
    offset: usize,
    /// Starts a comment, which runs to the end of the line.
    comment: &'static str,
    nesting: usize,
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, comment: &'static str) -> Self {
        let mut tokens = Tokens { text, offset: 0, comment, nesting: 0 };
        tokens.advance(0);
        tokens
    }

    /// Moves `len` bytes on, and past white space, byte-order marks and comments.
    pub fn advance(&mut self, len: usize) {
        let mut rest = &self.text[self.offset + len..];
        loop {
            rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            if !rest.starts_with(self.comment) {
                break;
            }
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r');
        }
        self.offset = self.text.len() - rest.len();
    }

    /// Where the next token starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The text from the next token on.
    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// The next token: a run of letters, digits and `_`, one other character, or nothing at the end.
    pub fn peek(&self) -> &'a str {
        let rest = self.rest();
        let len = match rest.chars().next() {
            Some(c) if !is_word(c) => c.len_utf8(),
            _ => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
        };
        &rest[..len]
    }

    /// Takes the next token if it is `token`.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance(token.len());
        }
        found
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    /// Takes a name. `what` says what it is for.
    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        let word = self.peek();
        if !word.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.expected(what));
        }
        self.advance(word.len());
        Ok(word)
    }

    pub fn number(&mut self) -> Result<u64> {
        let token = self.peek();
        let digits = Some(token).filter(|token| token.starts_with(|c: char| c.is_ascii_digit()));
        let number = digits.and_then(|digits| digits.replace('_', "").parse().ok());
        let number = number.ok_or_else(|| self.expected("a number below 2^64"))?;
        self.advance(token.len());
        Ok(number)
    }

    /// After an item of a list, or at its start: whether another item comes before `close`.
    pub fn has_item(&mut self, first: bool, close: &str) -> Result<bool> {
        if !first && self.peek() != close && !self.eat(",") {
            return Err(self.expected(&format!("`,` or `{close}`")));
        }
        Ok(!self.eat(close))
    }

    /// Call before parsing a nested type, and [`Tokens::leave`] after it.
    pub fn enter(&mut self) -> Result<()> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(self.error(
                self.offset,
                format_args!("types nest more than {MAX_NESTING} levels deep"),
            ));
        }
        Ok(())
    }

    pub fn leave(&mut self) {
        self.nesting -= 1;
    }

    pub fn expected(&self, what: &str) -> Error {
        match self.peek() {
            "" => {
                self.error(self.offset, format_args!("expected {what}, found the end of the text"))
            }
            found => self.error(self.offset, format_args!("expected {what}, found `{found:.40}`")),
        }
    }

    pub fn error(&self, offset: usize, message: impl core::fmt::Display) -> Error {
        Error::schema(message).in_text(self.text, offset)
    }
}

/// Ends a message about an unknown name with the known ones that are most like it.
pub(crate) fn suggest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let unknown: Vec<char> = unknown.to_lowercase().chars().take(64).collect();
    let whole: String = unknown.iter().collect();
    let mut near: Vec<(usize, &str)> = Vec::new();
    for name in known.into_iter().filter(|name| name.len() <= 256) {
        let lower = name.to_lowercase();
        let distance = edit_distance(&unknown, &lower);
        if distance <= 1 + unknown.len() / 4 || unknown.len() > 2 && lower.contains(&whole) {
            near.push((distance, name));
        }
    }
    near.sort_unstable();
    near.dedup();
    let names: Vec<String> = near.iter().take(5).map(|(_, name)| format!("`{name}`")).collect();
    if names.is_empty() { String::new() } else { format!(" (near names: {})", names.join(", ")) }
}

pub(crate) fn edit_distance(from: &[char], to: &str) -> usize {
    let mut row: Vec<usize> = (0..=from.len()).collect();
    for b in to.chars() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (i, &a) in from.iter().enumerate() {
            let cost = (diagonal + usize::from(a != b)).min(row[i] + 1).min(row[i + 1] + 1);
            diagonal = core::mem::replace(&mut row[i + 1], cost);
        }
    }
    row[from.len()]
}
