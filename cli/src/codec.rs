//! A file of some format, with the library's options for reading it.

use crate::args::{CsharpArgs, LimitArgs, ReadArgs};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::types::{self, Type};
use crate::{input, progress};
use polywire::{ErrorCode, Value, astbin, icepack, lutra, onegui, ssz};
use serde::de::DeserializeSeed;
use std::path::Path;

/// One format's `Options`.
pub enum Codec {
    Ssz(ssz::Options),
    Lutra(lutra::Options),
    Icepack(icepack::Options),
    Onegui(onegui::Options),
    Astbin(astbin::Options),
}

/// Evaluates `$body` with whichever `Options` the codec has. They share methods, but no trait.
macro_rules! with_options {
    ($codec:expr, $options:ident => $body:expr) => {
        match $codec {
            $crate::codec::Codec::Ssz($options) => $body,
            $crate::codec::Codec::Lutra($options) => $body,
            $crate::codec::Codec::Icepack($options) => $body,
            $crate::codec::Codec::Onegui($options) => $body,
            $crate::codec::Codec::Astbin($options) => $body,
        }
    };
}
pub(crate) use with_options;

impl Codec {
    pub fn new(format: Format, ty: Option<&Type>, limits: &LimitArgs) -> Result<Codec> {
        let mut codec = match (format, ty) {
            (Format::Ssz, Some(ty)) => Codec::Ssz(ty.ssz(limits)),
            (Format::Lutra, Some(_)) => Codec::Lutra(lutra::Options::new()),
            (Format::Ssz | Format::Lutra, None) => {
                return Err(types::missing(format_args!("{format} files do not hold their type")));
            }
            (Format::Icepack, _) => Codec::Icepack(icepack::Options::new()),
            (Format::Onegui, _) => Codec::Onegui(onegui::Options::new()),
            (Format::Astbin, _) => Codec::Astbin(astbin::Options::new().type_key(ty.is_none())),
        };
        with_options!(&mut codec, options => {
            *options = options.clone().limits(limits.limits());
            if let Some(ty) = ty {
                *options = options.clone().schema(ty.schema.clone());
            }
        });
        Ok(codec)
    }
}

impl CsharpArgs {
    pub fn apply(&self, options: icepack::Options) -> icepack::Options {
        let options = self.namespace.iter().fold(options, icepack::Options::namespace);
        self.assembly.iter().fold(options, icepack::Options::assembly)
    }
}

pub struct Source {
    pub bytes: Vec<u8>,
    pub format: Format,
    pub codec: Codec,
}

impl Source {
    pub fn open(
        path: &Path,
        args: &ReadArgs,
        ty: Option<&Type>,
        limits: &LimitArgs,
    ) -> Result<Source> {
        let mut bytes = input::binary(path, &args.wrapping, limits.max_input)?;
        let format = args.format.map_or_else(|| Format::detect(path, &bytes, ty), Ok);
        let format = format.map_err(|failure| failure.hint(input::guess(&bytes)))?;
        let codec = match Codec::new(format, ty, limits)? {
            Codec::Onegui(options) => {
                if let Some(number) = args.chunk {
                    bytes = chunk(&bytes, number)?.to_vec();
                }
                let options = options.modules(modules(args, limits)?);
                Codec::Onegui(args.export.iter().fold(options, onegui::Options::export))
            }
            other => other,
        };
        progress::stage("decoding");
        Ok(Source { bytes, format, codec })
    }

    /// Reads the value in `bytes`, which are this file or one of its chunks.
    pub fn read<'de, S: DeserializeSeed<'de>>(
        &self,
        bytes: &'de [u8],
        seed: S,
    ) -> polywire::Result<S::Value> {
        with_options!(&self.codec, options => seed.deserialize(options.deserializer(bytes)?))
    }

    /// The failure for a fault in this file, with what else the bytes could be.
    pub fn fault(&self, error: &polywire::Error, ty: Option<&Type>) -> Failure {
        let failure = Failure::data(error);
        match (&self.codec, ty) {
            (Codec::Ssz(options), Some(ty)) => misfit(failure, &self.bytes, options, ty),
            _ => failure.hint(input::guess(&self.bytes)),
        }
    }
}

fn chunk(file: &[u8], number: u32) -> Result<&[u8]> {
    let chunks: Vec<&[u8]> =
        onegui::chunks(file).take(number as usize).collect::<Result<_, _>>()?;
    let missing = || Failure::usage(format_args!("the last chunk is number {}", chunks.len()));
    chunks.get(number as usize - 1).copied().ok_or_else(missing)
}

fn modules(args: &ReadArgs, limits: &LimitArgs) -> Result<onegui::Modules> {
    let mut modules = onegui::Modules::new();
    for (name, path) in &args.module {
        input::raw(path, limits.max_input)
            .and_then(|chunk| Ok(modules.insert(name, chunk)?))
            .map_err(|failure| failure.within(format_args!("module {}", input::name(path))))?;
    }
    Ok(modules)
}

/// A view of SSZ bytes that are valid as a whole. A field of other bytes could be anything.
pub fn view<'a>(bytes: &'a [u8], options: &ssz::Options, ty: &Type) -> Result<ssz::View<'a>> {
    progress::stage("checking");
    checked(bytes, options).map_err(|error| match error.offset() {
        Some(_) => misfit(error.into(), bytes, options, ty),
        None if error.code() == ErrorCode::NotStrict => Failure::usage(error).hint([
            "Ethereum's root needs the type stated. For data of your own, state it or set `--no-strict`",
        ]),
        None => Failure::usage(error),
    })
}

pub fn checked<'a>(bytes: &'a [u8], options: &ssz::Options) -> polywire::Result<ssz::View<'a>> {
    let view = options.view::<Value>(bytes)?;
    view.to_json()?;
    Ok(view)
}

fn misfit(failure: Failure, bytes: &[u8], options: &ssz::Options, ty: &Type) -> Failure {
    let forks = ty.other_forks(|schema| checked(bytes, &options.clone().schema(schema)).is_ok());
    failure.hint(forks).hint(input::guess(bytes))
}
