//! [`Format`], for code that works in any of the five.

use crate::base::prelude::*;
use crate::{Error, Explanation, Limits, Result, Schema};
use serde::{Deserialize, Serialize};

/// Implemented by each format's `Options`, for code that is generic over the format.
///
/// The methods are those that every `Options` has under the same names. The trait is sealed, so
/// that it can grow.
///
/// ```
/// use polywire::{Format, Result};
///
/// fn size_in(format: impl Format) -> Result<usize> {
///     Ok(format.to_bytes(&(7_u16, true))?.len())
/// }
///
/// # #[cfg(all(feature = "ssz", feature = "onegui"))] {
/// assert_eq!(size_in(polywire::ssz::Options::new())?, 3);
/// assert!(size_in(polywire::onegui::Options::new())? > 3);
/// # }
/// # Ok::<(), polywire::Error>(())
/// ```
#[allow(clippy::wrong_self_convention, reason = "the names are those of the free functions")]
pub trait Format: Sealed + Clone + core::fmt::Debug + Default + Send + Sync + 'static {
    /// The name of the format's module and feature, such as `ssz`.
    const NAME: &'static str;
    /// Whether a file holds its own names and types, and the identity of objects. That is so in
    /// Icepack, OneGUI and AstBin.
    const GRAPH: bool;

    /// What [`Format::serializer`] gives.
    type Serializer<'a>: serde::Serializer<Ok = (), Error = Error>;
    /// What [`Format::deserializer`] gives.
    type Deserializer<'de>: serde::Deserializer<'de, Error = Error>;

    /// Sets how deep and how large a value may be.
    #[must_use]
    fn limits(self, limits: Limits) -> Self;

    /// Says what the bytes hold, in place of the schema that is traced from the type.
    #[must_use]
    fn schema(self, schema: Schema) -> Self;

    /// Whether to read back what is written, and refuse a difference.
    #[must_use]
    fn verify(self, verify: bool) -> Self;

    /// Whether `Shared` pointers may form a cycle. A format that is no [graph](Format::GRAPH) can
    /// hold none, whatever this says.
    #[must_use]
    fn allow_cycles(self, allow: bool) -> Self;

    /// Writes a value.
    ///
    /// # Errors
    ///
    /// If the format cannot hold the value, or the value is beyond a [limit](Limits).
    fn to_bytes<'de, T: Serialize + Deserialize<'de>>(&self, value: &T) -> Result<Vec<u8>>;

    /// Appends the bytes of [`Format::to_bytes`] to `output`.
    ///
    /// # Errors
    ///
    /// As for [`Format::to_bytes`]. Nothing is appended then.
    fn append_to<'de, T: Serialize + Deserialize<'de>>(
        &self,
        output: &mut Vec<u8>,
        value: &T,
    ) -> Result<()>;

    /// Writes the bytes of [`Format::to_bytes`] to `writer`, and flushes it.
    ///
    /// # Errors
    ///
    /// As for [`Format::to_bytes`], and if the writer fails.
    #[cfg(feature = "std")]
    fn to_writer<'de, T: Serialize + Deserialize<'de>>(
        &self,
        writer: impl std::io::Write,
        value: &T,
    ) -> Result<()>;

    /// Writes a slice or a view in the layout of `T`.
    ///
    /// # Errors
    ///
    /// As for [`Format::to_bytes`], and if the value does not fit `T`.
    fn to_bytes_as<'de, T: Serialize + Deserialize<'de>>(
        &self,
        value: &(impl Serialize + ?Sized),
    ) -> Result<Vec<u8>>;

    /// Reads a value, which may borrow from `bytes`.
    ///
    /// # Errors
    ///
    /// If the bytes are not valid, do not fit `T`, or are beyond a [limit](Limits).
    fn from_bytes<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8]) -> Result<T>;

    /// Reads `reader` to its end, as one value.
    ///
    /// # Errors
    ///
    /// As for [`Format::from_bytes`], and if the reader fails.
    #[cfg(feature = "std")]
    fn from_reader<T: serde::de::DeserializeOwned>(&self, reader: impl std::io::Read) -> Result<T>;

    /// A serializer that appends one value to `output`. Without a schema the root is dynamic.
    ///
    /// # Errors
    ///
    /// If the format cannot hold the schema.
    fn serializer<'a>(&self, output: &'a mut Vec<u8>) -> Result<Self::Serializer<'a>>;

    /// A deserializer for the one value in `input`. Without a schema the root is dynamic.
    ///
    /// # Errors
    ///
    /// None today: the bytes are checked as they are read.
    fn deserializer<'de>(&self, input: &'de [u8]) -> Result<Self::Deserializer<'de>>;

    /// What each byte of a file means, as far as the first fault.
    fn explain<'de>(&self, bytes: &'de [u8]) -> Explanation<'de>;
}

/// Keeps other crates from implementing [`Format`], as they cannot name it.
pub trait Sealed {
    #[doc(hidden)]
    fn common(&self) -> Common<'_>;
}

/// The options that all formats have, for the parts of this crate that are generic over [`Format`].
pub struct Common<'a> {
    pub(crate) limits: &'a Limits,
    pub(crate) schema: Option<&'a Schema>,
}

/// Implements [`Format`] for the `Options` in scope, by its own methods.
macro_rules! impl_format {
    ($name:literal, graph: $graph:literal) => {
        impl $crate::codec::format::Sealed for Options {
            #[inline]
            fn common(&self) -> $crate::codec::format::Common<'_> {
                $crate::codec::format::Common {
                    limits: &self.0.limits,
                    schema: self.0.schema.as_ref(),
                }
            }
        }

        impl $crate::Format for Options {
            const NAME: &'static str = $name;
            const GRAPH: bool = $graph;

            type Serializer<'a> = Serializer<'a>;
            type Deserializer<'de> = Deserializer<'de>;

            fn limits(self, limits: $crate::Limits) -> Self {
                self.limits(limits)
            }

            fn schema(self, schema: $crate::Schema) -> Self {
                self.schema(schema)
            }

            fn verify(self, verify: bool) -> Self {
                self.verify(verify)
            }

            fn allow_cycles(mut self, allow: bool) -> Self {
                self.0.allows_cycles = allow && Self::GRAPH;
                self
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn to_bytes<'de, T>(&self, value: &T) -> $crate::Result<Vec<u8>>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.to_bytes(value)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn append_to<'de, T>(&self, output: &mut Vec<u8>, value: &T) -> $crate::Result<()>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.append_to(output, value)
            }

            #[cfg(feature = "std")]
            fn to_writer<'de, T>(
                &self,
                writer: impl std::io::Write,
                value: &T,
            ) -> $crate::Result<()>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.to_writer(writer, value)
            }

            fn to_bytes_as<'de, T>(
                &self,
                value: &(impl serde::Serialize + ?Sized),
            ) -> $crate::Result<Vec<u8>>
            where
                T: serde::Serialize + serde::Deserialize<'de>,
            {
                self.0.to_bytes_as::<T, _>(value)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn from_bytes<'de, T: serde::Deserialize<'de>>(
                &self,
                bytes: &'de [u8],
            ) -> $crate::Result<T> {
                self.0.from_bytes(bytes)
            }

            #[cfg(feature = "std")]
            fn from_reader<T: serde::de::DeserializeOwned>(
                &self,
                reader: impl std::io::Read,
            ) -> $crate::Result<T> {
                self.0.from_reader(reader)
            }

            fn serializer<'a>(&self, output: &'a mut Vec<u8>) -> $crate::Result<Serializer<'a>> {
                self.serializer(output)
            }

            fn deserializer<'de>(&self, input: &'de [u8]) -> $crate::Result<Deserializer<'de>> {
                self.deserializer(input)
            }

            fn explain<'de>(&self, bytes: &'de [u8]) -> $crate::Explanation<'de> {
                self.explain(bytes)
            }
        }
    };
}
pub(crate) use impl_format;
