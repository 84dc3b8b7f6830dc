//! `polywire check`: whether files are valid.

use super::about;
use super::decode::absent_fields;
use crate::args::{Check, LimitArgs};
use crate::codec::{self, Codec, Source};
use crate::failure::{Failure, Result};
use crate::output::STDOUT;
use crate::shape::Shape;
use crate::types::Type;
use crate::{input, terminal};
use polywire::{ErrorCode, ErrorKind, Value, astbin, icepack, onegui};
use serde::de::IgnoredAny;

/// Goes on after a bad file, and ends with the worst status.
pub fn run(args: &Check, limits: &LimitArgs) -> Result<()> {
    let ty = Type::load(&args.source.ty, args.source.read.format, limits)?;
    let mut status: u8 = 0;
    for file in &args.files {
        let verdict = about(file, || {
            let source = Source::open(file, &args.source.read, ty.as_ref(), limits)?;
            let extent = check(&source, ty.as_ref())?;
            let named = ty.as_ref().filter(|_| !source.format.is_positional());
            let absent = named
                .and_then(|ty| absent_fields(&source.value().ok()?, &Shape::of(Some(&ty.schema))));
            let absent = absent.map(|remark| format!(", but {remark}")).unwrap_or_default();
            Ok(format!("{}: valid {}{extent}{absent}", input::name(file), source.format))
        });
        match verdict {
            Ok(_) if args.quiet => {}
            Ok(verdict) => STDOUT.print(terminal::plain(&verdict) + "\n")?,
            Err(failure) => status = status.max(failure.report()),
        }
    }
    if status == 0 { Ok(()) } else { Err(Failure::reported(status)) }
}

/// Gives what the verdict must add about how far the check went.
fn check(source: &Source, ty: Option<&Type>) -> Result<String> {
    let (bytes, fault) = (&source.bytes[..], |error: polywire::Error| source.fault(&error, ty));
    match (&source.codec, ty) {
        (Codec::Ssz(options), Some(ty)) => codec::view(bytes, options, ty).map(|_| String::new()),
        (Codec::Ssz(_), None) => unreachable!("there is no codec for SSZ without a type"),
        (Codec::Lutra(options), _) => {
            options.from_bytes(bytes).map(|IgnoredAny| String::new()).map_err(fault)
        }
        // Its explanation visits each object once, so cycles are no obstacle.
        (Codec::Icepack(options), Some(_)) => match options.explain(bytes).fault() {
            Some(error) => Err(source.fault(error, ty)),
            None => Ok(String::new()),
        },
        (Codec::Icepack(_), None) => {
            icepack::Document::from_bytes(bytes).map_err(fault)?;
            Ok(" (the tables; fields need `--schema`)".into())
        }
        (Codec::Onegui(options), _) => {
            let mut remark = String::new();
            for (number, chunk) in (1..).zip(onegui::chunks(bytes)) {
                let chunk = chunk.map_err(fault)?;
                let checked = options.document(chunk).and_then(|tables| match tables.root() {
                    None if ty.is_none() => Ok(String::new()),
                    _ => extent(options.from_bytes(chunk), true),
                });
                remark += &checked.map_err(|error| match chunk.len() == bytes.len() {
                    true => fault(error),
                    false => fault(error).within(format_args!("chunk {number}")),
                })?;
            }
            Ok(remark)
        }
        // Without a schema no link is followed, so a cycle is one of children.
        (Codec::Astbin(_), _) => astbin::Document::from_bytes(bytes)
            .and_then(|_| extent(source.value(), ty.is_some()))
            .map_err(fault),
    }
}

/// Valid tables may hold pointers that a plain value cannot follow.
fn extent(read: polywire::Result<Value>, allows_cycles: bool) -> polywire::Result<String> {
    let obstacle = match read {
        Ok(_) => return Ok(String::new()),
        Err(error) if allows_cycles && error.code() == ErrorCode::CopiedCycle => "a cycle",
        Err(error) if error.kind() == ErrorKind::Unsupported => "a pointer that has no value",
        Err(error) => return Err(error),
    };
    Ok(format!(" (the tables, and the value as far as {obstacle})"))
}
