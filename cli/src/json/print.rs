//! Streams JSON in which no character can steer a terminal.

use crate::args::OutputArgs;
use crate::failure::Result;
use crate::terminal::is_unsafe;
use serde::Serialize;
use serde_json::ser::{CompactFormatter, Formatter, PrettyFormatter, Serializer};
use std::io::{self, Write};

pub fn print(output: &OutputArgs, value: &impl Serialize, compact: bool) -> Result<()> {
    output.write(|sink| {
        match compact {
            true => write(&mut *sink, value, CompactFormatter)?,
            false => write(&mut *sink, value, PrettyFormatter::new())?,
        }
        writeln!(sink)
    })
}

fn write(sink: impl Write, value: &impl Serialize, layout: impl Formatter) -> io::Result<()> {
    Ok(value.serialize(&mut Serializer::with_formatter(sink, Escaping(layout)))?)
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
        text.chars().try_for_each(|c| match is_unsafe(c) {
            true => write!(sink, "\\u{:04x}", u32::from(c)),
            false => sink.write_all(c.encode_utf8(&mut [0; 4]).as_bytes()),
        })
    }
}
