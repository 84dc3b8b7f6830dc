//! `polywire explain`: annotated hex.

use super::about;
use crate::args::{Explain, LimitArgs};
use crate::codec::{Source, with_options};
use crate::failure::Result;
use crate::terminal::{FAINT, FAULT, NAME};
use crate::types::Type;
use clap::ColorChoice;
use std::io::{self, Write};

/// The width of a row's sixteen bytes, with the spaces round them.
const HEX_COLUMNS: usize = 1 + 16 * 3 + 2;

pub fn run(args: &Explain, limits: &LimitArgs) -> Result<()> {
    let ty = Type::load(&args.source.ty, args.source.read.format, limits)?;
    let source =
        about(&args.file, || Source::open(&args.file, &args.source.read, ty.as_ref(), limits))?;
    let explanation = with_options!(&source.codec, options => options.explain(&source.bytes));
    let is_coloured = match args.color {
        ColorChoice::Auto => {
            args.output.file().is_none()
                && anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
        }
        choice => choice == ColorChoice::Always,
    };
    args.output.write(|sink| match is_coloured {
        true => write!(Coloured { sink, row: Vec::new() }, "{explanation}"),
        false => write!(sink, "{explanation}"),
    })?;
    let fault = explanation.fault().map(|error| source.fault(error, ty.as_ref()));
    about(&args.file, || fault.map_or(Ok(()), Err))
}

/// Colours each row once it is complete.
struct Coloured<W> {
    sink: W,
    row: Vec<u8>,
}

impl<W: Write> Write for Coloured<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.row.extend_from_slice(piece);
            if self.row.pop_if(|byte| *byte == b'\n').is_some() {
                colour(&mut self.sink, &String::from_utf8_lossy(&self.row))?;
                self.row.clear();
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

fn colour(sink: &mut impl Write, row: &str) -> io::Result<()> {
    let rest = row.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
    if rest.starts_with("^^") {
        return writeln!(sink, "{FAULT}{row}{FAULT:#}");
    }
    let offset = &row[..row.len() - rest.len()];
    let (hex, text) = rest.split_at_checked(HEX_COLUMNS).unwrap_or((rest, ""));
    write!(sink, "{FAINT}{offset}{FAINT:#}{hex}")?;
    match text.split_once(": ") {
        Some((path, meaning)) => writeln!(sink, "{NAME}{path}{NAME:#}: {meaning}"),
        None => writeln!(sink, "{text}"),
    }
}
