//! Streams JSON in which no character can steer a terminal.

use super::Json;
use crate::args::OutputArgs;
use crate::failure::Result;
use crate::text::Hex;
use polywire::__private::steers_terminal;
use serde::{Serialize, Serializer as _};
use serde_json::ser::{CompactFormatter, Formatter, PrettyFormatter, Serializer};
use std::borrow::Cow;
use std::io::{self, Write};

pub fn print(output: &OutputArgs, value: &impl Serialize, compact: bool) -> Result<()> {
    output.write(|sink| write_line(sink, value, compact))
}

pub fn write_line(mut sink: impl Write, value: &impl Serialize, compact: bool) -> io::Result<()> {
    match compact {
        true => write(&mut sink, value, CompactFormatter)?,
        false => write(&mut sink, value, PrettyFormatter::new())?,
    }
    writeln!(sink)
}

/// As a part of a line.
pub fn write_compact(sink: impl Write, value: &impl Serialize) -> io::Result<()> {
    write(sink, value, CompactFormatter)
}

impl Json<'_> {
    /// In one line, and with each number's own digits.
    pub fn to_text(&self) -> String {
        text_of(|writer| self.write_to(writer))
    }

    pub(super) fn write_to(&self, writer: &mut TokenWriter<&mut Vec<u8>>) -> io::Result<()> {
        match self {
            Json::Null => return writer.write(Token::Atom(Atom::Null)),
            Json::Bool(truth) => return writer.write(Token::Atom(Atom::Other(&(*truth).into()))),
            Json::Number(digits) => return writer.write(Token::Atom(Atom::Digits(digits))),
            Json::String(text) => return writer.write(Token::Atom(Atom::Text(text))),
            Json::Array(items) => {
                writer.write(Token::Array)?;
                items.clone().try_for_each(|item| item.write_to(writer))?;
            }
            Json::Object(members) => {
                writer.write(Token::Object)?;
                for (key, value) in members.clone() {
                    writer.write(Token::Atom(Atom::Text(&key)))?;
                    value.write_to(writer)?;
                }
            }
        }
        writer.write(Token::End)
    }
}

/// The line of the tokens that `fill` writes.
pub(super) fn text_of(
    fill: impl FnOnce(&mut TokenWriter<&mut Vec<u8>>) -> io::Result<()>,
) -> String {
    let mut text = Vec::new();
    fill(&mut TokenWriter::new(&mut text, true)).expect("memory takes any bytes");
    String::from_utf8(text).expect("JSON is text")
}

fn write(sink: impl Write, value: &impl Serialize, layout: impl Formatter) -> io::Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(sink, Escaping(layout)))?)
}

/// One piece of JSON. In an object, keys and values come in turn.
#[derive(Clone, Copy)]
pub enum Token<'a> {
    Atom(Atom<'a>),
    Array,
    Object,
    End,
}

#[derive(Clone, Copy)]
pub enum Atom<'a> {
    Null,
    Text(&'a str),
    Hex(Hex<'a>),
    /// A number as some JSON had it.
    Digits(&'a str),
    /// A number or a boolean.
    Other(&'a serde_json::Value),
}

impl<'a> Atom<'a> {
    pub fn of(json: &'a serde_json::Value) -> Self {
        json.as_str().map_or(Atom::Other(json), Atom::Text)
    }

    /// The content, if it is shown as a string.
    pub fn as_text(self) -> Option<Cow<'a, str>> {
        match self {
            Atom::Text(text) => Some(text.into()),
            Atom::Hex(hex) => Some(hex.to_string().into()),
            Atom::Null | Atom::Digits(_) | Atom::Other(_) => None,
        }
    }
}

/// Lays tokens out as [`print`] does a value.
pub struct TokenWriter<W> {
    sink: W,
    /// `None` for one line.
    pretty: Option<PrettyFormatter<'static>>,
    /// For each open bracket, whether it is an object's, and how many keys and values it has had.
    open: Vec<(bool, usize)>,
}

impl<W: Write> TokenWriter<W> {
    pub fn new(sink: W, compact: bool) -> Self {
        TokenWriter { sink, pretty: (!compact).then(PrettyFormatter::new), open: Vec::new() }
    }

    pub fn write(&mut self, token: Token<'_>) -> io::Result<()> {
        match &mut self.pretty {
            Some(pretty) => write_token(&mut self.sink, pretty, &mut self.open, token),
            None => write_token(&mut self.sink, &mut CompactFormatter, &mut self.open, token),
        }
    }
}

fn write_token(
    sink: &mut impl Write,
    layout: &mut impl Formatter,
    open: &mut Vec<(bool, usize)>,
    token: Token<'_>,
) -> io::Result<()> {
    match (token, open.last()) {
        (Token::End, _) | (_, None) => {}
        (_, Some(&(false, parts))) => layout.begin_array_value(sink, parts == 0)?,
        (_, Some(&(true, parts))) if parts % 2 == 0 => layout.begin_object_key(sink, parts == 0)?,
        (_, Some(_)) => layout.begin_object_value(sink)?,
    }
    match token {
        Token::Array | Token::Object => {
            let is_object = matches!(token, Token::Object);
            open.push((is_object, 0));
            return if is_object { layout.begin_object(sink) } else { layout.begin_array(sink) };
        }
        Token::End if matches!(open.pop(), Some((true, _))) => layout.end_object(sink)?,
        Token::End => layout.end_array(sink)?,
        Token::Atom(Atom::Digits(digits)) => sink.write_all(digits.as_bytes())?,
        Token::Atom(atom) => {
            let output = &mut Serializer::with_formatter(&mut *sink, Escaping(CompactFormatter));
            match atom {
                Atom::Null => output.serialize_unit(),
                Atom::Text(text) | Atom::Digits(text) => output.serialize_str(text),
                Atom::Hex(hex) => output.collect_str(&hex),
                Atom::Other(json) => json.serialize(output),
            }?;
        }
    }
    let Some((is_object, parts)) = open.last_mut() else { return Ok(()) };
    *parts += 1;
    if *is_object { layout.end_object_value(sink) } else { layout.end_array_value(sink) }
}

/// serde_json escapes only the control characters below U+0020.
struct Escaping<F>(F);

macro_rules! forward {
    ($($method:ident($($first:ident)?))*) => {$(
        fn $method<W: Write + ?Sized>(&mut self, sink: &mut W $(, $first: bool)?) -> io::Result<()> {
            self.0.$method(sink $(, $first)?)
        }
    )*};
}

impl<F: Formatter> Formatter for Escaping<F> {
    forward! {
        begin_array() end_array() begin_array_value(first) end_array_value()
        begin_object() end_object() begin_object_key(first) begin_object_value() end_object_value()
    }

    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        sink: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.is_ascii() && !text.as_bytes().contains(&0x7f) {
            return sink.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| match steers_terminal(c) {
            true => write!(sink, "\\u{:04x}", u32::from(c)),
            false => sink.write_all(c.encode_utf8(&mut [0; 4]).as_bytes()),
        })
    }
}
