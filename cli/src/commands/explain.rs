//! `polywire explain`: annotated hex.

use super::about;
use crate::args::{Explain, LimitArgs};
use crate::codec::Source;
use crate::failure::Result;
use crate::terminal::{FAINT, FAULT, NAME};
use crate::types::Type;
use clap::ColorChoice;
use polywire::Row;
use std::io::{self, Write};

/// The width of a row's sixteen bytes, and of the gap after them.
const HEX_COLUMNS: usize = 16 * 3 + 2;

pub fn run(args: &Explain, limits: &LimitArgs) -> Result<()> {
    let ty = Type::load(&args.source.ty, args.source.read.format, limits)?;
    let source =
        about(&args.file, || Source::open(&args.file, &args.source.read, ty.as_ref(), limits))?;
    let explanation = source.codec.any().explain(&source.bytes);
    let is_coloured = match args.color {
        ColorChoice::Auto => {
            args.output.file().is_none()
                && anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
        }
        choice => choice == ColorChoice::Always,
    };
    args.output.write(|sink| match is_coloured {
        true => explanation.for_each_row(|row| colour(sink, row)),
        false => write!(sink, "{explanation}"),
    })?;
    let fault = explanation.fault().map(|error| source.fault(error, ty.as_ref()));
    about(&args.file, || fault.map_or(Ok(()), Err))
}

/// Writes a row as it prints, in colour.
fn colour(sink: &mut impl Write, row: Row<'_>) -> io::Result<()> {
    if !row.bytes().is_empty() {
        let hex: String = row.bytes().iter().map(|byte| format!(" {byte:02x}")).collect();
        write!(sink, "{FAINT}{:>6}{FAINT:#} ", row.offset())?;
        match (row.path(), row.meaning()) {
            ("", "") => writeln!(sink, "{hex}"),
            ("", meaning) => writeln!(sink, "{hex:HEX_COLUMNS$}{meaning}"),
            (path, meaning) => writeln!(sink, "{hex:HEX_COLUMNS$}{NAME}{path}{NAME:#}: {meaning}"),
        }?;
    }
    // The line that points to the fault is the last of the plain form.
    match row.fault().map(|_| row.to_string()) {
        Some(plain) => {
            writeln!(sink, "{FAULT}{}{FAULT:#}", plain.lines().last().unwrap_or_default())
        }
        None => Ok(()),
    }
}
