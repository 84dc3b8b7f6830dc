//! `polywire schema`: a type in another notation.

use super::about;
use crate::args::{LimitArgs, Notation, ReadArgs, Schema};
use crate::codec::Source;
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::types::Type;
use crate::{infer, json, rust};
use polywire::{icepack, lutra, ssz};

pub fn run(args: &Schema, limits: &LimitArgs) -> Result<()> {
    if let (Notation::Rust, Some(fork), None) = (args.to, args.ty.fork(), &args.ty.name) {
        let schema = fork.all_types(args.ty.preset.unwrap_or_default())?;
        let settings = rust::Settings { notation: Some(Format::Ssz), skips_root: true };
        return args.output.print(rust::print(&schema, &settings)?);
    }
    let ty = match &args.file {
        Some(file) => about(file, || {
            let source = Source::open(file, &ReadArgs::default(), None, limits)?;
            Ok(Type::stored(infer::schema(&source)?, &args.ty))
        })?,
        None => Type::require(&args.ty, None, limits)?,
    };
    let (schema, notation) = (&ty.schema, ty.notation);
    let text = match args.to {
        Notation::Ssz => ssz::print_schema(schema),
        Notation::Lutra => lutra::print_schema(schema),
        Notation::Csharp => {
            args.csharp.apply(ty.with_enums(icepack::Options::new())).csharp(schema)
        }
        Notation::Rust => Ok(rust::print(schema, &rust::Settings { notation, skips_root: false })?),
        Notation::Json => return json::print(&args.output, schema, false),
    };
    args.output.print(text.map_err(Failure::usage)?)
}
