//! `polywire decode`: a file's value as JSON.

use super::about;
use crate::args::{Decode, LimitArgs};
use crate::codec::{self, Codec, Source};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::json::show::{Events, Surveyed};
use crate::json::{self, path};
use crate::saved::SavedSchema;
use crate::types::{self, Type};
use crate::{skim, terminal};
use polywire::{ErrorCode, icepack};
use serde::de::IgnoredAny;

pub fn run(args: &Decode, limits: &LimitArgs) -> Result<()> {
    let ty = Type::load(&args.source.ty, args.source.read.format, limits)?;
    let (file, ty) = (&*args.file, ty.as_ref());
    let source = about(file, || Source::open(file, &args.source.read, ty, limits))?;
    let path = args.path.as_deref().unwrap_or_default();

    if let (Codec::Ssz(options), Some(ty)) = (&source.codec, ty) {
        let whole = about(file, || codec::view(&source.bytes, options, ty))?;
        let part = whole.get(path::trimmed(path)).map_err(Failure::usage)?;
        // A value that fits several forks is valid, and fails only as it is printed. That error has
        // passed through serde_json as text, so the library is asked for it again.
        return json::print(&args.output, &part.to_json()?, args.compact).map_err(|failure| {
            match part.decode::<IgnoredAny>() {
                Err(error) if error.code() == ErrorCode::AmbiguousVariant => Failure::usage(error),
                _ => failure,
            }
        });
    }

    let saved = ty.map(|ty| SavedSchema::of(&ty.schema)).unwrap_or_default();
    let events =
        Events { source: &source, saved: &saved, exact: args.exact, nesting: limits.nesting() };
    let value = match Surveyed::new(events) {
        Ok(value) => value,
        Err(error) if ty.is_none() && error.code() == ErrorCode::UntypedFields => {
            return list_tables(args, &source.bytes);
        }
        Err(error) if error.code() == ErrorCode::CopiedCycle => {
            let failure = Failure::data("the objects form a cycle, which JSON cannot show");
            let failure =
                if error.path().is_empty() { failure } else { failure.within(error.path()) };
            let hint = match source.format {
                Format::Icepack => "`polywire explain` shows each object once",
                _ => "`polywire graph` and `polywire explain` show each object once",
            };
            return about(file, || Err(failure.hint([hint])));
        }
        Err(error) => return about(file, || Err(source.fault(&error, ty))),
    };
    if let Some(remark) = skim::absent_fields(&source, &saved) {
        terminal::note(&remark);
    }
    value.print(&args.output, path, args.compact)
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
