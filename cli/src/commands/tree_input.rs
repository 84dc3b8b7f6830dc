//! The bytes that `root` and `prove` hash: the file's own, or those of the JSON in it.

use crate::args::{LimitArgs, TreeArgs};
use crate::failure::{Failure, Result};
use crate::json::{self, Json};
use crate::reply::Reply;
use crate::types::Type;
use crate::{codec, input, progress, terminal, text};
use polywire::ssz;
use std::path::Path;

pub fn read(
    file: &Path,
    args: &TreeArgs,
    options: &ssz::Options,
    ty: &Type,
    limits: &LimitArgs,
) -> Result<Vec<u8>> {
    let encode = |json: Json<'_>| {
        progress::stage("encoding");
        let reply = Reply::open(json, ty)?;
        match reply.clash(ty) {
            Some(clash) => Err(Failure::data(clash).hint(["give that fork as the `--schema`"])),
            None => reply.to_bytes(options, ty, args.ignore_unknown_keys),
        }
    };
    let is_ssz = args.format.is_some() || args.wrapping.hex || args.wrapping.snappy;
    if !is_ssz && input::extensions(file).last().is_some_and(|last| last == "json") {
        let text = input::text(file, limits.max_input)?;
        return encode(json::parse(&text, limits.nesting())?.root());
    }
    let bytes = input::binary(file, &args.wrapping, limits.max_input)?;
    if !is_ssz
        && input::looks_like_json(&bytes)
        && let Ok(text) = text::decode(bytes.clone())
        && let Ok(parsed) = json::parse(&text, limits.nesting())
    {
        // Any text is a valid byte list, for one, so the bytes come first.
        if codec::checked(&bytes, options).is_err() {
            return encode(parsed.root());
        }
        terminal::note(&format!(
            "{} is read as raw bytes, though it looks like JSON; a name of *.json would say so",
            input::name(file)
        ));
    }
    Ok(bytes)
}
