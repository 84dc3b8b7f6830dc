//! `polywire schema`: a type in another notation.

use crate::args::{LimitArgs, Notation, Schema};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::types::Type;
use crate::{json, rust};
use polywire::{icepack, lutra, ssz};

pub fn run(args: &Schema, limits: &LimitArgs) -> Result<()> {
    if let (Notation::Rust, Some(fork), None) = (args.to, args.ty.fork(), &args.ty.name) {
        let schema = fork.all_types(args.ty.preset.unwrap_or_default())?;
        let settings = rust::Settings { notation: Some(Format::Ssz), skips_root: true };
        return args.output.print(rust::print(&schema, &settings)?);
    }
    let Type { schema, notation, .. } = Type::require(&args.ty, None, limits)?;
    let text = match args.to {
        Notation::Ssz => ssz::print_schema(&schema),
        Notation::Lutra => lutra::print_schema(&schema),
        Notation::Csharp => args.csharp.apply(icepack::Options::new()).csharp(&schema),
        Notation::Rust => {
            Ok(rust::print(&schema, &rust::Settings { notation, skips_root: false })?)
        }
        Notation::Json => return json::print(&args.output, &schema, false),
    };
    args.output.print(text.map_err(Failure::usage)?)
}
