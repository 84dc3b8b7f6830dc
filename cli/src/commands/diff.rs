//! `polywire diff`: the paths at which two files' values differ.

use super::about;
use crate::args::{Diff, LimitArgs};
use crate::codec::{self, Codec, Source};
use crate::diff::{self, Graph, Report};
use crate::failure::{Failure, Result};
use crate::json;
use crate::json::show::{Events, Surveyed};
use crate::output::STDOUT;
use crate::types::Type;
use polywire::{ErrorCode, ErrorKind};
use std::io;

/// As with diff(1), status 1 says that the files differ, and so all trouble is 2.
pub fn run(args: &Diff, limits: &LimitArgs) -> Result<()> {
    match differ(args, limits) {
        Ok(false) => Ok(()),
        Ok(true) => Err(Failure::reported(1)),
        Err(failure) => Err(failure.in_usage()),
    }
}

fn differ(args: &Diff, limits: &LimitArgs) -> Result<bool> {
    let ty = Type::load(&args.source.ty, args.source.read.format, limits)?;
    let (ty, files) = (ty.as_ref(), [&*args.old, &*args.new]);
    let sources = both(args, |side| Source::open(files[side], &args.source.read, ty, limits))?;

    if let ([Codec::Ssz(options), Codec::Ssz(_)], Some(ty)) =
        ([&sources[0].codec, &sources[1].codec], ty)
    {
        let [old, new] = both(args, |side| codec::view(&sources[side].bytes, options, ty))?;
        return print(|report| diff::views(ty.schema.root(), &old, &new, report));
    }
    if let [Some(old), Some(new)] = both(args, |side| as_json(&sources[side], args, ty, limits))? {
        let [old, new] =
            [json::parse(&old, limits.nesting())?, json::parse(&new, limits.nesting())?];
        return print(|report| diff::json(&old.root(), &new.root(), report));
    }
    if sources[0].format != sources[1].format {
        return Err(Failure::usage("files of two formats compare only if JSON can show both"));
    }
    let [old, new] = both(args, |side| {
        sources[side].check_slots(ty)?;
        Graph::of(&sources[side], args.source.read.export.as_deref(), ty)
            .map_err(|error| sources[side].fault(&error, ty))
    })?;
    print(|report| diff::graphs(&old, &new, report))
}

/// Does the work for the old file, which is side 0, and then for the new one.
fn both<T>(args: &Diff, work: impl Fn(usize) -> Result<T>) -> Result<[T; 2]> {
    Ok([about(&args.old, || work(0))?, about(&args.new, || work(1))?])
}

/// `None` if the file may be valid, but its objects have to be compared one by one.
fn as_json(
    source: &Source,
    args: &Diff,
    ty: Option<&Type>,
    limits: &LimitArgs,
) -> Result<Option<String>> {
    if let (Codec::Onegui(options), None, None) = (&source.codec, &args.source.read.export, ty) {
        let chunk = options.document(&source.bytes)?;
        if chunk.root().is_none()
            || chunk.definitions().filter(|(_, it)| !it.name.is_empty()).count() > 1
        {
            return Ok(None);
        }
    }
    match Surveyed::new(Events { readable: true, ..Events::new(source, ty, limits) }) {
        Ok(value) => Ok(Some(value.to_text()?)),
        Err(error) => {
            let is_no_fault = matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Limit)
                || matches!(error.code(), ErrorCode::CopiedCycle | ErrorCode::MissingModule);
            match is_no_fault && !source.format.is_positional() {
                true => Ok(None),
                false => Err(source.fault(&error, ty)),
            }
        }
    }
}

/// Gives whether anything differs, also if the reader closes the pipe early.
fn print(compare: impl FnOnce(&mut Report<'_>) -> io::Result<()>) -> Result<bool> {
    let mut differs = false;
    STDOUT.write(|sink| {
        let mut report = Report::new(sink);
        let compared = compare(&mut report);
        differs = report.has_lines;
        compared
    })?;
    Ok(differs)
}
