//! `polywire decode`: a file's value as JSON, or a stream's values as JSON Lines.

use super::about;
use crate::args::{Decode, LimitArgs};
use crate::codec::{self, Codec, Source};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::input::{self, Content};
use crate::json::show::{Events, Surveyed};
use crate::json::{self, path};
use crate::output::Sink;
use crate::stream::Stream;
use crate::types::{self, Type};
use crate::{skim, terminal};
use polywire::{Error, ErrorCode, icepack, ssz};
use serde::de::IgnoredAny;
use std::io::{self, Write};

pub fn run(args: &Decode, limits: &LimitArgs) -> Result<()> {
    let ty = Type::load(&args.source.ty, args.source.read.format, limits)?;
    let (file, read, ty) = (&*args.file, &args.source.read, ty.as_ref());
    let open = || input::file_or_stream(file, &read.wrapping, ty.is_some(), limits.max_input);
    match about(file, open)? {
        Content::File(bytes) => print_value(
            args,
            &about(file, || Source::new(bytes, file, read, ty, limits))?,
            ty,
            limits,
        ),
        Content::Stream { reader, is_live } => {
            let stream = about(file, || Stream::open(reader, &args.source, limits))?;
            print_lines(args, stream, is_live, limits)
        }
    }
}

fn print_value(
    args: &Decode,
    source: &Source,
    ty: Option<&Type>,
    limits: &LimitArgs,
) -> Result<()> {
    let path = args.path.as_deref().unwrap_or_default();
    if let (Codec::Ssz(options), Some(ty)) = (&source.codec, ty) {
        let whole = about(&args.file, || codec::view(&source.bytes, options, ty))?;
        let part = whole.get(path::trimmed(path)).map_err(Failure::usage)?;
        return json::print(&args.output, &part.to_json()?, args.compact)
            .map_err(|failure| ambiguity(&part).unwrap_or(failure));
    }
    let value = match Surveyed::new(events(args, source, ty, limits)) {
        Err(error) if ty.is_none() && error.code() == ErrorCode::UntypedFields => {
            return list_tables(args, &source.bytes);
        }
        value => about(&args.file, || value.map_err(|error| unshowable(&error, source, ty)))?,
    };
    if let Some(remark) = skim::absent_fields(source, ty) {
        terminal::note(&remark);
    }
    // A path that leads nowhere must not touch the output.
    value.find(path)?;
    args.output.write(|sink| value.write(sink, path, args.compact))
}

/// Standard output gets the values before a fault. A file appears only if there is none.
fn print_lines(args: &Decode, mut stream: Stream, is_live: bool, limits: &LimitArgs) -> Result<()> {
    let path = args.path.as_deref().unwrap_or_default();
    let mut fault: Option<Failure> = None;
    let printed = args.output.write(|sink| {
        loop {
            let line = stream.next_with(|source, ty| {
                print_line(events(args, source, ty, limits), ty, path, sink)
            });
            match line {
                Ok(Some(written)) if is_live => written.and_then(|()| sink.flush())?,
                Ok(Some(written)) => written?,
                Ok(None) => return Ok(()),
                Err(failure) => {
                    fault = Some(failure);
                    return Err(io::ErrorKind::InvalidData.into());
                }
            }
        }
    });
    fault.map_or(printed, |fault| about(&args.file, || Err(fault)))
}

/// Prints the part at `path` in one line. The inner result is that of the output.
pub fn print_line(
    events: Events<'_>,
    ty: Option<&Type>,
    path: &str,
    sink: &mut Sink<'_>,
) -> Result<io::Result<()>> {
    let source = events.source;
    if let Codec::Ssz(options) = &source.codec {
        let whole = codec::checked(&source.bytes, options)?;
        let (part, mut line) =
            (whole.get(path::trimmed(path)).map_err(Failure::usage)?, Vec::new());
        json::write_line(&mut line, &part.to_json()?, true)
            .map_err(|error| ambiguity(&part).unwrap_or_else(|| Failure::data(error)))?;
        return Ok(sink.write_all(&line));
    }
    let value = Surveyed::new(events).map_err(|error| unshowable(&error, source, ty))?;
    value.find(path).map(|()| value.write(sink, path, true))
}

fn events<'a>(
    args: &Decode,
    source: &'a Source,
    ty: Option<&'a Type>,
    limits: &LimitArgs,
) -> Events<'a> {
    Events { exact: args.exact, readable: args.readable, ..Events::new(source, ty, limits) }
}

/// A value that fits several forks is valid, and fails only as it is printed. That error has passed
/// through serde_json as text, so the library is asked for it again.
fn ambiguity(part: &ssz::View<'_>) -> Option<Failure> {
    let error = part.decode::<IgnoredAny>().err()?;
    (error.code() == ErrorCode::AmbiguousVariant).then(|| Failure::usage(error))
}

fn unshowable(error: &Error, source: &Source, ty: Option<&Type>) -> Failure {
    if error.code() != ErrorCode::CopiedCycle {
        return source.fault(error, ty);
    }
    let failure = Failure::data("the objects form a cycle, which JSON cannot show");
    let failure = if error.path().is_empty() { failure } else { failure.within(error.path()) };
    failure.hint([match source.format {
        Format::Icepack => "`polywire explain` shows each object once",
        _ => "`polywire graph` and `polywire explain` show each object once",
    }])
}

fn list_tables(args: &Decode, bytes: &[u8]) -> Result<()> {
    const WHY: &str = "an Icepack file names its fields, but does not say what types they have";
    let listing = about(&args.file, || Ok(icepack::Document::listing(bytes)?))?;
    if args.path.is_some() {
        return Err(types::missing(WHY));
    }
    terminal::note(&format!(
        "{WHY}; these are its tables and raw slots, and `--schema` gives JSON"
    ));
    args.output.print(listing)
}
