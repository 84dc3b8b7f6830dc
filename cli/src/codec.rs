//! A file of some format, with the library's options for reading it.

use crate::args::{CsharpArgs, LimitArgs, ReadArgs};
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::json::fit::Root;
use crate::types::{self, Type};
use crate::{input, progress};
use polywire::stream::Writer;
use polywire::{ErrorCode, Explanation, Value, astbin, icepack, lutra, onegui, ssz};
use serde::de::DeserializeSeed;
use std::ops::Range;
use std::path::Path;

/// One format's `Options`.
pub enum Codec {
    Ssz(ssz::Options),
    Lutra(lutra::Options),
    Icepack(icepack::Options),
    Onegui(onegui::Options),
    Astbin(astbin::Options),
}

/// What the commands need of every format, in a form that can be chosen as the program runs.
pub trait AnyFormat {
    fn encode(&self, json: &Root<'_>) -> polywire::Result<Vec<u8>>;
    fn explain<'a>(&self, bytes: &'a [u8]) -> Explanation<'a>;
    /// The stream of values that are encoded already.
    fn stream(&self, values: &mut dyn Iterator<Item = Result<Vec<u8>>>) -> Result<Vec<u8>>;
}

impl<F: polywire::Format> AnyFormat for F {
    fn encode(&self, json: &Root<'_>) -> polywire::Result<Vec<u8>> {
        self.to_bytes(json)
    }

    fn explain<'a>(&self, bytes: &'a [u8]) -> Explanation<'a> {
        polywire::Format::explain(self, bytes)
    }

    fn stream(&self, values: &mut dyn Iterator<Item = Result<Vec<u8>>>) -> Result<Vec<u8>> {
        let mut writer: Writer<F, Vec<u8>, Value> = Writer::new(self.clone(), Vec::new())?;
        for value in values {
            writer.write_encoded(&value?)?;
        }
        Ok(writer.finish()?)
    }
}

impl Codec {
    pub fn new(format: Format, ty: Option<&Type>, limits: &LimitArgs) -> Result<Codec> {
        Ok(match (format, ty) {
            (Format::Ssz, Some(ty)) => Codec::Ssz(ty.ssz(limits)),
            (Format::Lutra, Some(_)) => Codec::Lutra(options(ty, limits)),
            (Format::Ssz | Format::Lutra, None) => {
                return Err(types::missing(format_args!("{format} files do not hold their type")));
            }
            (Format::Icepack, _) => {
                Codec::Icepack(ty.iter().fold(options(ty, limits), |all, ty| ty.with_enums(all)))
            }
            (Format::Onegui, _) => Codec::Onegui(options(ty, limits)),
            (Format::Astbin, _) => {
                Codec::Astbin(options::<astbin::Options>(ty, limits).type_key(ty.is_none()))
            }
        })
    }

    /// As [`Codec::new`], with the flags that say how to read.
    pub fn reading(
        format: Format,
        args: &ReadArgs,
        ty: Option<&Type>,
        limits: &LimitArgs,
    ) -> Result<Codec> {
        Ok(match Codec::new(format, ty, limits)? {
            Codec::Onegui(options) => {
                let options = options.modules(modules(args, limits)?);
                Codec::Onegui(args.export.iter().fold(options, onegui::Options::export))
            }
            other => other,
        })
    }

    pub fn any(&self) -> &dyn AnyFormat {
        match self {
            Codec::Ssz(options) => options,
            Codec::Lutra(options) => options,
            Codec::Icepack(options) => options,
            Codec::Onegui(options) => options,
            Codec::Astbin(options) => options,
        }
    }
}

pub fn options<F: polywire::Format>(ty: Option<&Type>, limits: &LimitArgs) -> F {
    ty.iter().fold(F::default().limits(limits.limits()), |all, ty| all.schema(ty.schema.clone()))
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
        Source::new(input::binary(path, &args.wrapping, limits.max_input)?, path, args, ty, limits)
    }

    /// For the `bytes` of the file at `path`.
    pub fn new(
        mut bytes: Vec<u8>,
        path: &Path,
        args: &ReadArgs,
        ty: Option<&Type>,
        limits: &LimitArgs,
    ) -> Result<Source> {
        // Lutra would take its first bytes for a value, and `set` would then replace all the rest.
        if input::has_stream_header(&bytes) {
            return Err(Failure::usage("this is a stream, which only `decode` and `check` read"));
        }
        let format = args.format.map_or_else(|| Format::detect(path, &bytes, ty), Ok);
        let format = format.map_err(|failure| failure.hint(input::guess(&bytes)))?;
        if let (Format::Onegui, Some(number)) = (format, args.chunk) {
            bytes = bytes[chunk(&bytes, number)?].to_vec();
        }
        let codec = Codec::reading(format, args, ty, limits)?;
        progress::stage("decoding");
        Ok(Source { bytes, format, codec })
    }

    /// Reads the value in `bytes`, which are this file or one of its chunks.
    pub fn read<'de, S: DeserializeSeed<'de>>(
        &self,
        bytes: &'de [u8],
        seed: S,
    ) -> polywire::Result<S::Value> {
        // A seed is generic, so this cannot go through `AnyFormat`.
        match &self.codec {
            Codec::Ssz(options) => seed.deserialize(options.deserializer(bytes)?),
            Codec::Lutra(options) => seed.deserialize(options.deserializer(bytes)?),
            Codec::Icepack(options) => seed.deserialize(options.deserializer(bytes)?),
            Codec::Onegui(options) => seed.deserialize(options.deserializer(bytes)?),
            Codec::Astbin(options) => seed.deserialize(options.deserializer(bytes)?),
        }
    }

    /// Checks an Icepack file by its explanation, which visits each object once, so that cycles are
    /// no obstacle.
    pub fn check_slots(&self, ty: Option<&Type>) -> Result<()> {
        let Codec::Icepack(options) = &self.codec else { return Ok(()) };
        options.explain(&self.bytes).fault().map_or(Ok(()), |error| Err(self.fault(error, ty)))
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

/// Where a OneGUI file has the chunk of this number.
pub fn chunk(file: &[u8], number: u32) -> Result<Range<usize>> {
    let chunks: Vec<&[u8]> =
        onegui::chunks(file).take(number as usize).collect::<Result<_, _>>()?;
    let missing = || Failure::usage(format_args!("the last chunk is number {}", chunks.len()));
    let len = chunks.get(number as usize - 1).ok_or_else(missing)?.len();
    let end: usize = chunks.iter().map(|chunk| chunk.len()).sum();
    Ok(end - len..end)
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
