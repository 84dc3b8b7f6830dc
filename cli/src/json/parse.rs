//! Parses JSON from the tokens of `jsonc-parser`, which keep each number's digits. serde_json rounds
//! integers beyond 64 bits, unless a feature is set that changes it for every crate of a build.
//!
//! It also takes what editing by hand and Python's `json` leave: comments, a comma after the last
//! item, and `NaN` and `Infinity` without quotes.

use super::{TOO_DEEP, scalar};
use crate::failure::{Failure, Result};
use crate::text::position;
use jsonc_parser::tokens::Token;
use jsonc_parser::{Scanner, ScannerOptions};
use std::borrow::Cow;
use std::fmt::Display;

const TOKENS: ScannerOptions = ScannerOptions {
    allow_non_finite_numbers: true,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_extended_string_escapes: false,
};

/// Text that is known to be JSON. A tree of it would take many times its size, so values are read
/// from the text again as they are needed.
pub struct Parsed<'a> {
    text: &'a str,
    /// Where the value starts in the text.
    start: usize,
    /// One for each array and object, in the order of their starts.
    lists: Vec<List>,
}

/// What it takes to pass over an array or an object in one step.
#[derive(Clone, Copy, Default)]
struct List {
    end: usize,
    len: u32,
    /// The first list after those inside this one.
    next: u32,
}

#[derive(Clone)]
pub enum Json<'a> {
    Null,
    Bool(bool),
    Number(&'a str),
    String(Cow<'a, str>),
    Array(Items<'a>),
    /// Keys may repeat.
    Object(Members<'a>),
}

/// The items of an array.
#[derive(Clone)]
pub struct Items<'a> {
    parsed: &'a Parsed<'a>,
    rest: &'a str,
    next_list: u32,
    len: u32,
}

/// The keys and values of an object.
#[derive(Clone)]
pub struct Members<'a>(Items<'a>);

impl Parsed<'_> {
    pub fn root(&self) -> Json<'_> {
        Items { parsed: self, rest: &self.text[self.start..], next_list: 0, len: 1 }.value()
    }

    /// Says where the value starts, as in `at line 2, column 1`.
    pub fn position(&self) -> String {
        position(self.text, self.start)
    }
}

impl<'a> Items<'a> {
    /// Reads a value, and the comma or the colon after it.
    fn value(&mut self) -> Json<'a> {
        let mut parser = Parser { text: self.parsed.text, rest: self.rest };
        let json = match parser.peek() {
            Some(open @ ('[' | '{')) => {
                let List { end, len, next } = self.parsed.lists[self.next_list as usize];
                let items =
                    Items { rest: &parser.rest[1..], next_list: self.next_list + 1, len, ..*self };
                (parser.rest, self.next_list) = (&parser.text[end..], next);
                if open == '[' { Json::Array(items) } else { Json::Object(Members(items)) }
            }
            _ => parser.leaf().expect("the text has been parsed once"),
        };
        _ = parser.eat(',') || parser.eat(':');
        self.rest = parser.rest;
        json
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Json<'a>;

    fn next(&mut self) -> Option<Json<'a>> {
        self.len = self.len.checked_sub(1)?;
        Some(self.value())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len as usize, Some(self.len as usize))
    }
}

impl<'a> Iterator for Members<'a> {
    type Item = (Cow<'a, str>, Json<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        let Json::String(key) = self.0.next()? else {
            unreachable!("the parser takes no other key")
        };
        Some((key, self.0.value()))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for Items<'_> {}
impl ExactSizeIterator for Members<'_> {}

impl Json<'_> {
    /// The text of a number or a string, which stand for each other where the type is known.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Json::Number(text) => Some(text),
            Json::String(text) => Some(text),
            _ => None,
        }
    }

    pub fn get(&self, key: &str) -> Option<Self> {
        let Json::Object(entries) = self else { return None };
        entries.clone().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    /// A message that says what this should have been.
    pub fn is_not(&self, expected: impl Display) -> String {
        let found: Cow<'_, str> = match self {
            Json::Null => "null".into(),
            Json::Bool(value) => value.to_string().into(),
            Json::Number(text) => format!("{text:.80}").into(),
            Json::String(text) => format!("\"{text:.80}\"").into(),
            Json::Array(items) => format!("an array of {}", items.len()).into(),
            Json::Object(_) => "an object".into(),
        };
        format!("expected {expected}, found {found}")
    }

    /// For a type that serde can read from it. Its numbers must be counts.
    pub fn into_serde(self) -> serde_json::Value {
        match self {
            Json::Null => serde_json::Value::Null,
            Json::Bool(value) => value.into(),
            Json::Number(text) => {
                scalar::whole(text).parse::<u64>().map_or(text.into(), Into::into)
            }
            Json::String(text) => text.into(),
            Json::Array(items) => items.map(Json::into_serde).collect(),
            Json::Object(members) => members.map(|(key, json)| (key, json.into_serde())).collect(),
        }
    }
}

/// Parses one value, which may nest `nesting` levels deep.
pub fn parse(text: &str, nesting: usize) -> Result<Parsed<'_>> {
    let mut parser = Parser { text, rest: text };
    let parsed = parser.whole_value(nesting)?;
    match parser.peek() {
        None => Ok(parsed),
        Some(_) => Err(parser.expected("the end of the JSON")),
    }
}

/// Parses JSON Lines. A value may also take several lines, as `jq` prints them.
pub fn parse_each(text: &str, nesting: usize) -> impl Iterator<Item = Result<Parsed<'_>>> {
    let mut parser = Parser { text, rest: text };
    std::iter::from_fn(move || parser.peek().map(|_| parser.whole_value(nesting)))
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = skip_blank(self.rest);
        self.rest.chars().next()
    }

    fn eat(&mut self, sign: char) -> bool {
        let found = self.peek() == Some(sign);
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn error(&self, message: impl Display) -> Failure {
        let position = position(self.text, self.text.len() - self.rest.len());
        Failure::data(format_args!("{message} {position}"))
    }

    fn expected(&self, what: &str) -> Failure {
        let word = self.rest.split(|c| !is_in_word(c)).next().unwrap_or_default();
        match (word, self.rest.chars().next()) {
            (_, None) => self.error(format_args!("expected {what}, found the end of the text")),
            ("", Some(sign)) => self.error(format_args!("expected {what}, found `{sign}`")),
            (word, _) => self.error(format_args!("expected {what}, found `{word:.40}`")),
        }
    }

    fn whole_value(&mut self, nesting: usize) -> Result<Parsed<'a>> {
        let (start, mut lists) = (self.text.len() - skip_blank(self.rest).len(), Vec::new());
        self.value(nesting, &mut lists).map(|()| Parsed { text: self.text, start, lists })
    }

    /// Checks a value, and appends its lists.
    fn value(&mut self, nesting: usize, lists: &mut Vec<List>) -> Result<()> {
        let inner = nesting.checked_sub(1).ok_or_else(|| self.error(TOO_DEEP))?;
        let is_object = self.eat('{');
        if !is_object && !self.eat('[') {
            return self.leaf().map(drop);
        }
        let (close, own, mut len) = (if is_object { '}' } else { ']' }, lists.len(), 0_usize);
        lists.push(List::default());
        while !self.eat(close) {
            if is_object {
                self.key()?;
            }
            self.value(inner, lists)?;
            len += 1;
            if !self.eat(',') && self.peek() != Some(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        let (Ok(len), Ok(next)) = (len.try_into(), lists.len().try_into()) else {
            return Err(self.error("the JSON has more than 2^32 items"));
        };
        lists[own] = List { end: self.text.len() - self.rest.len(), len, next };
        Ok(())
    }

    fn leaf(&mut self) -> Result<Json<'a>> {
        let is_string = self.peek() == Some('"');
        let mut scanner = Scanner::new(self.rest, &TOKENS);
        let token = scanner.scan();
        let (taken, rest) = self.rest.split_at_checked(scanner.token_end()).unwrap_or_default();
        let json = match token {
            // A quote that is missing would else be found far from its place.
            Ok(_) if taken.contains(['\n', '\r']) => {
                return Err(self.error("the string does not end"));
            }
            Ok(Some(Token::String(text))) => Json::String(text),
            Err(error) if is_string => {
                return Err(self.error(error.kind().to_string().to_lowercase()));
            }
            // The scanner takes `010`, which could be meant as octal, for two numbers.
            _ if rest.starts_with(is_in_word) => return Err(self.expected("a JSON value")),
            Ok(Some(Token::Number(digits))) => Json::Number(digits),
            Ok(Some(Token::Boolean(value))) => Json::Bool(value),
            Ok(Some(Token::Null)) => Json::Null,
            _ => return Err(self.expected("a JSON value")),
        };
        self.rest = rest;
        Ok(json)
    }

    fn key(&mut self) -> Result<()> {
        if self.peek() != Some('"') {
            return Err(self.expected("a key in double quotes"));
        }
        self.leaf()?;
        if self.eat(':') { Ok(()) } else { Err(self.expected("`:`")) }
    }
}

/// Whether the character could be part of a number or a keyword.
fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.')
}

/// The text after its first white space and comments. The scanner has none that start with `#`.
pub fn skip_blank(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if !text.starts_with(['/', '#']) {
            return text;
        }
        text = match text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            Some((_, rest)) => rest,
            None if text.starts_with("//") || text.starts_with('#') => {
                text.trim_start_matches(|c| c != '\n' && c != '\r')
            }
            None => return text,
        };
    }
}
