//! `encode` and `decode` without files, for the fuzz target `cli_json`.

use crate::args::{LimitArgs, TypeArgs};
use crate::codec::{Codec, Source};
use crate::commands::{decode, encode};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::json::{self, show::Events};
use crate::output;
use crate::types::Type;
use clap::Parser;
use polywire::Schema;
use std::io::Write;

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
            Ok(encode::to_bytes(parsed.root(), &codec, *format, ty, false, limits)?.0)
        })
    }

    /// The line that `decode` prints for the file, as a value of a stream.
    pub fn decode(&self, bytes: &[u8]) -> Result<Vec<u8>, String> {
        let (Flags { format, exact, limits, .. }, mut text) = (&self.flags, Vec::new());
        self.with_codec(|codec, ty| {
            let source = Source { bytes: bytes.into(), format: *format, codec };
            let events = Events { exact: *exact, ..Events::new(&source, ty, limits) };
            let mut sink = output::sink(&mut text);
            let written = decode::print_line(events, ty, "", &mut sink)?;
            written.and_then(|()| sink.flush()).map_err(Failure::data)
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
