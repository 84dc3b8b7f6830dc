//! Each way to write and to read a value in each format, behind one trait that names no type.

use crate::Format;
use polywire::astbin::{ByteOrder, Revision};
use polywire::{Limits, Result, Schema, astbin, icepack, lutra, onegui, ssz};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Debug;

/// A format, with the settings that choose among its layouts.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "each is the format of its name")]
pub enum Target {
    Ssz,
    Lutra,
    Icepack,
    OneGui,
    AstBin,
    AstBin2BigEndian,
}

impl Target {
    /// Every target.
    pub const ALL: [Target; 6] =
        [Self::Ssz, Self::Lutra, Self::Icepack, Self::OneGui, Self::AstBin, Self::AstBin2BigEndian];
}

/// What goes into a format's `Options`.
#[derive(Clone)]
#[allow(missing_docs, reason = "each is the setting of its name")]
pub struct Setup {
    pub target: Target,
    pub schema: Option<Schema>,
    pub limits: Limits,
    pub allow_cycles: bool,
}

impl Setup {
    fn apply<F: Format>(&self, options: F) -> F {
        let mut options = options.limits(self.limits);
        if let Some(schema) = &self.schema {
            options = options.schema(schema.clone());
        }
        if self.allow_cycles { options.allow_cycles() } else { options }
    }
}

/// Calls `$function` with the `Options` of a setup, and then the other arguments.
macro_rules! with_options {
    ($setup:expr, $function:expr, $($argument:expr),*) => {
        match $setup.target {
            Target::Ssz => $function(&$setup.apply(ssz::Options::new()), $($argument),*),
            Target::Lutra => $function(&$setup.apply(lutra::Options::new()), $($argument),*),
            Target::Icepack => $function(&$setup.apply(icepack::Options::new()), $($argument),*),
            Target::OneGui => $function(&$setup.apply(onegui::Options::new()), $($argument),*),
            Target::AstBin => $function(&$setup.apply(astbin::Options::new()), $($argument),*),
            Target::AstBin2BigEndian => $function(&$setup.apply(second_astbin()), $($argument),*),
        }
    };
}

fn second_astbin() -> astbin::Options {
    astbin::Options::new().revision(Revision::Two).byte_order(ByteOrder::Big)
}

/// The method of `Options` that writes.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "each is the method of its name")]
pub enum WriteBy {
    ToBytes,
    ToBytesAs,
    Serializer,
}

/// The method of `Options` that reads.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "each is the method of its name")]
pub enum ReadBy {
    FromBytes,
    Deserializer,
}

/// A value that was read.
pub struct Read {
    /// Its `Debug` form.
    pub shown: String,
    /// The value written again. These bytes show what `Debug` hides: identity, and a NaN's bits.
    pub rewritten: Result<Vec<u8>>,
}

/// Reads bytes as one type.
pub type Reader = fn(&Setup, ReadBy, &[u8]) -> Result<Read>;

/// A value of any type.
pub trait Subject {
    /// The schema that is traced from its type.
    fn schema(&self) -> Result<Schema>;
    /// Its bytes.
    fn write(&self, setup: &Setup, by: WriteBy) -> Result<Vec<u8>>;
    /// The reader of its type.
    fn reader(&self) -> Reader;
}

impl<T: Serialize + DeserializeOwned + Debug> Subject for T {
    fn schema(&self) -> Result<Schema> {
        Schema::of::<T>()
    }

    fn write(&self, setup: &Setup, by: WriteBy) -> Result<Vec<u8>> {
        with_options!(setup, write, by, self)
    }

    fn reader(&self) -> Reader {
        |setup, by, bytes| {
            let value: T = with_options!(setup, read, by, bytes)?;
            let rewritten = Subject::write(&value, setup, WriteBy::ToBytes);
            Ok(Read { shown: format!("{value:?}"), rewritten })
        }
    }
}

fn write<T: Serialize + DeserializeOwned>(
    options: &impl Format,
    by: WriteBy,
    value: &T,
) -> Result<Vec<u8>> {
    match by {
        WriteBy::ToBytes => options.to_bytes(value),
        WriteBy::ToBytesAs => options.to_bytes_as::<T>(value),
        WriteBy::Serializer => {
            let mut bytes = Vec::new();
            value.serialize(options.serializer(&mut bytes)?)?;
            Ok(bytes)
        }
    }
}

fn read<T: DeserializeOwned>(options: &impl Format, by: ReadBy, bytes: &[u8]) -> Result<T> {
    match by {
        ReadBy::FromBytes => options.from_bytes(bytes),
        ReadBy::Deserializer => T::deserialize(options.deserializer(bytes)?),
    }
}
