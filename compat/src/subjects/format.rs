//! The interface that every format offers, as a trait. The released commit has no `polywire::Format`.

use polywire::{Error, Explanation, Limits, Result, Schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;
use std::io::{Read, Write};

/// Implemented by each format's `Options`. The methods are those of the same names there.
#[allow(missing_docs)]
pub trait Format: Clone + Debug + Default + Send + Sync + 'static {
    /// The name of the module, the feature and the folder of vectors.
    const NAME: &'static str;
    /// Whether a file holds its own names and types, and the identity of objects.
    const GRAPH: bool;

    type Serializer<'a>: serde::Serializer<Ok = (), Error = Error>;
    type Deserializer<'de>: serde::Deserializer<'de, Error = Error>;

    fn limits(self, limits: Limits) -> Self;
    fn schema(self, schema: Schema) -> Self;
    /// Does nothing in a format without identity.
    fn allow_cycles(self) -> Self;
    fn to_bytes<'de, T: Serialize + Deserialize<'de>>(&self, value: &T) -> Result<Vec<u8>>;
    fn to_writer<'de, T: Serialize + Deserialize<'de>>(
        &self,
        writer: impl Write,
        value: &T,
    ) -> Result<()>;
    fn to_bytes_as<'de, T: Serialize + Deserialize<'de>>(
        &self,
        value: &(impl Serialize + ?Sized),
    ) -> Result<Vec<u8>>;
    #[allow(clippy::wrong_self_convention)]
    fn from_bytes<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8]) -> Result<T>;
    #[allow(clippy::wrong_self_convention)]
    fn from_reader<T: DeserializeOwned>(&self, reader: impl Read) -> Result<T>;
    fn serializer<'a>(&self, output: &'a mut Vec<u8>) -> Result<Self::Serializer<'a>>;
    fn deserializer<'de>(&self, input: &'de [u8]) -> Result<Self::Deserializer<'de>>;
    fn explain<'a>(&self, bytes: &'a [u8]) -> Explanation<'a>;
}

macro_rules! implement {
    ($module:ident, positional) => {
        implement!($module, {
            const GRAPH: bool = false;

            fn allow_cycles(self) -> Self {
                self
            }
        });
    };
    ($module:ident, graph) => {
        implement!($module, {
            const GRAPH: bool = true;

            fn allow_cycles(self) -> Self {
                self.allow_cycles(true)
            }
        });
    };
    ($module:ident, { $($own:tt)* }) => {
        impl Format for polywire::$module::Options {
            const NAME: &'static str = stringify!($module);

            type Serializer<'a> = polywire::$module::Serializer<'a>;
            type Deserializer<'de> = polywire::$module::Deserializer<'de>;

            $($own)*

            fn limits(self, limits: Limits) -> Self {
                self.limits(limits)
            }
            fn schema(self, schema: Schema) -> Self {
                self.schema(schema)
            }
            fn to_bytes<'de, T: Serialize + Deserialize<'de>>(&self, value: &T) -> Result<Vec<u8>> {
                self.to_bytes(value)
            }
            fn to_writer<'de, T: Serialize + Deserialize<'de>>(
                &self,
                writer: impl Write,
                value: &T,
            ) -> Result<()> {
                self.to_writer(writer, value)
            }
            fn to_bytes_as<'de, T: Serialize + Deserialize<'de>>(
                &self,
                value: &(impl Serialize + ?Sized),
            ) -> Result<Vec<u8>> {
                self.to_bytes_as::<T>(value)
            }
            fn from_bytes<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8]) -> Result<T> {
                self.from_bytes(bytes)
            }
            fn from_reader<T: DeserializeOwned>(&self, reader: impl Read) -> Result<T> {
                self.from_reader(reader)
            }
            fn serializer<'a>(&self, output: &'a mut Vec<u8>) -> Result<Self::Serializer<'a>> {
                self.serializer(output)
            }
            fn deserializer<'de>(&self, input: &'de [u8]) -> Result<Self::Deserializer<'de>> {
                self.deserializer(input)
            }
            fn explain<'a>(&self, bytes: &'a [u8]) -> Explanation<'a> {
                self.explain(bytes)
            }
        }
    };
}

implement!(ssz, positional);
implement!(lutra, positional);
implement!(icepack, graph);
implement!(onegui, graph);
implement!(astbin, graph);
