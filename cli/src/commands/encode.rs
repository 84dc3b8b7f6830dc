//! `polywire encode`: a file from JSON.

use super::about;
use crate::args::{Encode, LimitArgs, Snappy};
use crate::codec::Codec;
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::json::{self, Canonical, Json, fit};
use crate::saved::SavedSchema;
use crate::types::Type;
use crate::{input, progress, text};
use polywire::astbin::Revision;
use polywire::{Value, onegui, ssz};
use std::io::Write;

/// What the Beacon API and the builder API put beside `data`.
const ENVELOPE: [&str; 9] = [
    "data",
    "version",
    "execution_optimistic",
    "finalized",
    "dependent_root",
    "execution_payload_blinded",
    "execution_payload_value",
    "consensus_block_value",
    "meta",
];

pub fn run(args: &Encode, limits: &LimitArgs) -> Result<()> {
    let target = args.output.file();
    let format = args.format.or(target.and_then(Format::of_name));
    let ty = Type::load(&args.ty, format, limits)?;
    let ty = ty.as_ref();
    let format = format
        .or(ty.and_then(|ty| ty.notation))
        .ok_or_else(|| Failure::usage("cannot tell which format to write: give `--format`"))?;
    let codec = Codec::new(format, ty, limits)?;
    let is_hex = args.hex || target.is_some_and(input::is_named_hex);
    if !is_hex && args.output.is_terminal() {
        return Err(Failure::usage("raw bytes would go to the terminal: give `-o OUT` or `--hex`"));
    }

    let bytes = about(&args.file, || {
        let text = input::text(&args.file, limits.max_input)?;
        progress::stage("encoding");
        let parsed = json::parse(&text, limits.nesting())?;
        let saved = ty.map(|ty| SavedSchema::of(&ty.schema));
        match (configured(codec, args), ty.zip(saved.as_ref())) {
            (Codec::Ssz(options), Some((ty, saved))) => {
                canonical(parsed.root(), saved, options, ty)
            }
            (codec, _) => {
                fit::to_bytes(parsed.root(), saved.as_ref(), &codec, format, limits.nesting())
            }
        }
    })?;

    let named = target.is_some_and(input::is_named_snappy).then_some(Snappy::Raw);
    let bytes = compress(bytes, args.snappy.or(named)).map_err(Failure::data)?;
    args.output.write(|sink| match is_hex {
        true => writeln!(sink, "{}", text::Hex(&bytes)),
        false => sink.write_all(&bytes),
    })
}

fn configured(codec: Codec, args: &Encode) -> Codec {
    match codec {
        Codec::Icepack(options) => Codec::Icepack(args.csharp.apply(options)),
        Codec::Onegui(options) => {
            Codec::Onegui(args.export.iter().fold(options, onegui::Options::export))
        }
        Codec::Astbin(options) if args.revision == 2 => {
            Codec::Astbin(options.revision(Revision::Two))
        }
        other => other,
    }
}

fn canonical(
    json: Json<'_>,
    saved: &SavedSchema,
    options: ssz::Options,
    ty: &Type,
) -> Result<Vec<u8>> {
    let (json, options) = (without_envelope(json, saved), options.deny_unknown_keys(true));
    let encode = |options: &ssz::Options| options.transcode_json::<Value>(Canonical(json.clone()));
    encode(&options).map_err(|error| {
        let fits = |schema| encode(&options.clone().schema(schema)).is_ok();
        Failure::from(error).hint(ty.other_forks(fits))
    })
}

/// The `data` of an API's reply. An object with just the fields of the type is no reply.
fn without_envelope<'a>(json: Json<'a>, saved: &SavedSchema) -> Json<'a> {
    let Json::Object(members) = &json else { return json };
    let is_value = saved.node(SavedSchema::ROOT).is_some_and(|root| {
        root.parts.len() == members.len()
            && members.clone().all(|(key, _)| root.find(&key).is_some())
    });
    let is_reply = !is_value && members.clone().all(|(key, _)| ENVELOPE.contains(&&*key));
    json.get("data").filter(|_| is_reply).unwrap_or(json)
}

fn compress(bytes: Vec<u8>, snappy: Option<Snappy>) -> std::io::Result<Vec<u8>> {
    match snappy {
        None => Ok(bytes),
        Some(Snappy::Raw) => Ok(snap::raw::Encoder::new().compress_vec(&bytes)?),
        // The encoder starts a stream only at its first byte.
        Some(Snappy::Framed) if bytes.is_empty() => Ok(input::SNAPPY_FRAMES.to_vec()),
        Some(Snappy::Framed) => {
            let mut frames = snap::write::FrameEncoder::new(Vec::new());
            frames.write_all(&bytes)?;
            frames.into_inner().map_err(|error| error.into_error())
        }
    }
}
