//! `encode` and `decode` without files, for the fuzz target `cli_json`.

use crate::args::{LimitArgs, TypeArgs};
use crate::codec::{self, Codec, Source};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::json::show::{Events, Surveyed};
use crate::json::{self, fit};
use crate::reply::Reply;
use crate::types::Type;
use crate::{nodes, output};
use clap::Parser;
use polywire::Schema;

#[derive(Parser)]
struct Flags {
    #[arg(long)]
    format: Format,
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    ty: TypeArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// Converts between JSON and the files of one format. An error is its `Debug` form.
pub struct Converter {
    flags: Flags,
    ty: Option<Type>,
}

impl Converter {
    /// `flags` are `--format`, `--exact` and the limits. Any other ends the process.
    pub fn new(flags: &[&str], schema: Option<Schema>) -> Self {
        let flags = Flags::parse_from(["polywire"].iter().chain(flags));
        Converter { ty: schema.map(|schema| Type::stored(schema, &flags.ty)), flags }
    }

    /// The file that `encode` writes for `text`.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, String> {
        let Flags { format, limits, .. } = &self.flags;
        self.with_codec(|codec, ty| {
            let parsed = json::parse(text, limits.nesting())?;
            if let (Codec::Ssz(options), Some(ty)) = (&codec, ty) {
                return Reply::open(parsed.root(), ty)?.to_bytes(options, ty, false);
            }
            fit::to_bytes(parsed.root(), ty.map(|ty| &ty.schema), &codec, *format, limits.nesting())
        })
    }

    /// What `decode --compact` prints for the file.
    pub fn decode(&self, bytes: &[u8]) -> Result<Vec<u8>, String> {
        let (Flags { format, exact, limits, .. }, mut text) = (&self.flags, Vec::new());
        self.with_codec(|codec, ty| {
            if let (Codec::Ssz(options), Some(ty)) = (&codec, ty) {
                let view = codec::view(bytes, options, ty)?;
                return json::write_line(&mut text, &view.to_json()?, true).map_err(Failure::data);
            }
            let source = &Source { bytes: bytes.into(), format: *format, codec };
            let root = ty.and_then(|ty| nodes::typed(ty.schema.root()));
            let events =
                Events { source, root, exact: *exact, readable: false, nesting: limits.nesting() };
            let value = Surveyed::new(events)?;
            output::stream(&mut text, |sink| value.write(sink, "", true)).map_err(Failure::data)
        })?;
        Ok(text)
    }

    fn with_codec<T>(
        &self,
        work: impl FnOnce(Codec, Option<&Type>) -> Result<T>,
    ) -> Result<T, String> {
        let ty = self.ty.as_ref();
        let codec = Codec::new(self.flags.format, ty, &self.flags.limits);
        codec.and_then(|codec| work(codec, ty)).map_err(|failure| format!("{failure:?}"))
    }
}
