//! `polywire check`: whether files are valid.

use super::{about, decode::is_cycle};
use crate::args::{Check, LimitArgs};
use crate::codec::{self, Codec, Source};
use crate::failure::{Failure, Result};
use crate::output::STDOUT;
use crate::types::Type;
use crate::{input, terminal};
use polywire::{astbin, icepack, onegui};
use serde::de::IgnoredAny;

/// Goes on after a bad file, and ends with the worst status.
pub fn run(args: &Check, limits: &LimitArgs) -> Result<()> {
    let ty = Type::load(&args.source.ty, args.source.read.format, limits)?;
    let mut status: u8 = 0;
    for file in &args.files {
        let verdict = about(file, || {
            let source = Source::open(file, &args.source.read, ty.as_ref(), limits)?;
            Ok(format!("valid {}{}", source.format, check(&source, ty.as_ref())?))
        });
        match verdict {
            Ok(_) if args.quiet => {}
            Ok(verdict) => {
                STDOUT
                    .print(format_args!("{}: {verdict}\n", terminal::plain(&input::name(file))))?;
            }
            Err(failure) => status = status.max(failure.report()),
        }
    }
    if status == 0 { Ok(()) } else { Err(Failure::reported(status)) }
}

/// Gives what the verdict must add about how far the check went.
fn check(source: &Source, ty: Option<&Type>) -> Result<&'static str> {
    let (bytes, fault) = (&source.bytes[..], |error: polywire::Error| source.fault(&error, ty));
    match (&source.codec, ty) {
        (Codec::Ssz(options), Some(ty)) => return codec::view(bytes, options, ty).map(|_| ""),
        (Codec::Ssz(_), None) => unreachable!("there is no codec for SSZ without a type"),
        (Codec::Lutra(options), _) => {
            return options.from_bytes(bytes).map(|IgnoredAny| "").map_err(fault);
        }
        // Its explanation visits each object once, so cycles are no obstacle.
        (Codec::Icepack(options), Some(_)) => {
            return options
                .explain(bytes)
                .fault()
                .map_or(Ok(""), |error| Err(source.fault(error, ty)));
        }
        (Codec::Icepack(_), None) => {
            icepack::Document::from_bytes(bytes).map_err(fault)?;
            return Ok(" (the tables; fields need `--schema`)");
        }
        (Codec::Onegui(options), _) => {
            for (number, chunk) in (1..).zip(onegui::chunks(bytes)) {
                let chunk = chunk.map_err(fault)?;
                options.document(chunk).map_err(|error| match chunk.len() == bytes.len() {
                    true => fault(error),
                    false => fault(error).within(format_args!("chunk {number}")),
                })?;
            }
        }
        (Codec::Astbin(_), _) => drop(astbin::Document::from_bytes(bytes).map_err(fault)?),
    }
    match ty.map(|_| source.value()) {
        Some(Err(error)) if is_cycle(&error) => {
            Ok(" (compared with the type only as far as a cycle)")
        }
        Some(Err(error)) => Err(fault(error)),
        _ => Ok(""),
    }
}
