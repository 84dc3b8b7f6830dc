//! `polywire schema`: a type in another notation.

use crate::args::{LimitArgs, Notation, Schema};
use crate::failure::{Failure, Result};
use crate::json;
use crate::types::Type;
use polywire::{icepack, lutra, ssz};

pub fn run(args: &Schema, limits: &LimitArgs) -> Result<()> {
    let schema = Type::require(&args.ty, None, limits)?.schema;
    let text = match args.to {
        Notation::Ssz => ssz::print_schema(&schema),
        Notation::Lutra => lutra::print_schema(&schema),
        Notation::Csharp => args.csharp.apply(icepack::Options::new()).csharp(&schema),
        Notation::Json => return json::print(&args.output, &schema, false),
    };
    args.output.print(text.map_err(Failure::usage)?)
}
