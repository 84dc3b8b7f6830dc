//! `polywire encode`: a file from JSON, or a stream from JSON Lines.

use super::about;
use crate::args::{Encode, LimitArgs, Snappy};
use crate::codec::Codec;
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::json::{self, Json, fit};
use crate::reply::Reply;
use crate::types::Type;
use crate::wrapping::Wrapping;
use crate::{input, progress, terminal};
use polywire::astbin::Revision;
use polywire::onegui;

pub fn run(args: &Encode, limits: &LimitArgs) -> Result<()> {
    let target = args.output.file();
    let format = args.format.or(target.and_then(Format::of_name));
    let ty = Type::load(&args.ty, format, limits)?;
    let ty = ty.as_ref();
    let format = format
        .or(ty.and_then(|ty| ty.notation))
        .ok_or_else(|| Failure::usage("cannot tell which format to write: give `--format`"))?;
    if args.coconut && (format != Format::Astbin || ty.is_none()) {
        return Err(Failure::usage("`--coconut` is for AstBin, and needs `--schema`: JSON has neither `int` nor enums")
            .hint(["`polywire schema FILE --to json` gives the schema of a file, and `polywire set` needs none"]));
    }
    let codec = configured(Codec::new(format, ty, limits)?, args);
    let wrapping = Wrapping {
        is_hex: args.hex || target.is_some_and(input::is_named_hex),
        snappy: args.snappy.or(target.is_some_and(input::is_named_snappy).then_some(Snappy::Raw)),
    };
    wrapping.check(&args.output)?;

    let encode = |json: Json<'_>| {
        let (bytes, remark) = to_bytes(json, &codec, format, ty, args.ignore_unknown_keys, limits)?;
        remark.inspect(|remark| terminal::note(remark));
        Ok(bytes)
    };
    let bytes = about(&args.file, || {
        let text = input::text(&args.file, limits.max_input)?;
        progress::stage("encoding");
        if !args.stream {
            return encode(json::parse(&text, limits.nesting())?.root());
        }
        codec.any().stream(&mut json::parse_each(&text, limits.nesting()).map(|parsed| {
            let parsed = parsed?;
            let within =
                |failure: Failure| failure.within(format_args!("the value {}", parsed.position()));
            encode(parsed.root()).map_err(within)
        }))
    })?;
    wrapping.write(bytes, &args.output)
}

/// The bytes of one value, and perhaps a remark for the user.
pub fn to_bytes(
    json: Json<'_>,
    codec: &Codec,
    format: Format,
    ty: Option<&Type>,
    ignores_unknown_keys: bool,
    limits: &LimitArgs,
) -> Result<(Vec<u8>, Option<String>)> {
    if let (Codec::Ssz(options), Some(ty)) = (codec, ty) {
        let reply = Reply::open(json, ty)?;
        // Forks often differ in a type's root and not in its bytes, so a clash is no error.
        return Ok((reply.to_bytes(options, ty, ignores_unknown_keys)?, reply.clash(ty)));
    }
    Ok((fit::to_bytes(json, ty.map(|ty| &ty.schema), codec, format, limits.nesting())?, None))
}

fn configured(codec: Codec, args: &Encode) -> Codec {
    match codec {
        Codec::Icepack(options) => Codec::Icepack(args.csharp.apply(options)),
        Codec::Onegui(options) => {
            Codec::Onegui(args.export.iter().fold(options, onegui::Options::export))
        }
        Codec::Astbin(options) if args.coconut => Codec::Astbin(options.coconut(true)),
        Codec::Astbin(options) if args.revision == 2 => {
            Codec::Astbin(options.revision(Revision::Two))
        }
        other => other,
    }
}
