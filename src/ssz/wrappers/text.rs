//! Bytes through serde: as they are, or as `0x` hex in a human-readable format.

use crate::base::prelude::*;
use crate::schema::annotation::{self, Annotated};
use crate::ssz::digits::{Hex, parse_hex};
use core::fmt;
use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};
use serde::{Serialize, Serializer};

/// Writes the bytes of the wrapper `N`.
#[inline]
pub(super) fn serialize<N: Annotated, S: Serializer>(
    bytes: &[u8],
    output: S,
) -> Result<S::Ok, S::Error> {
    struct Raw<'a>(&'a [u8]);

    impl Serialize for Raw<'_> {
        #[inline]
        fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
            output.serialize_bytes(self.0)
        }
    }

    if output.is_human_readable() {
        return output.collect_str(&Hex(bytes));
    }
    output.serialize_newtype_struct(N::NAME, &Raw(bytes))
}

/// Reads the bytes of the wrapper `N`.
#[inline]
pub(super) fn deserialize<'de, N: Annotated, D: Deserializer<'de>>(
    input: D,
) -> Result<Vec<u8>, D::Error> {
    struct Raw(Vec<u8>);

    impl<'de> Deserialize<'de> for Raw {
        #[inline]
        fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            input.deserialize_byte_buf(AnyBytes).map(Raw)
        }
    }

    if input.is_human_readable() {
        return hex(input);
    }
    annotation::deserialize::<N, Raw, D>(input).map(|raw| raw.0)
}

/// Reads hex. The buffer that serde uses for `flatten` and untagged enums claims to be
/// human-readable whatever the format, so raw bytes are taken too.
pub(super) fn hex<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<u8>, D::Error> {
    input.deserialize_any(AnyBytes)
}

pub(super) struct AnyBytes;

impl<'de> Visitor<'de> for AnyBytes {
    type Value = Vec<u8>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("bytes, or `0x` and their hex")
    }

    #[inline]
    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
        Ok(bytes.to_vec())
    }

    fn visit_byte_buf<E: de::Error>(self, bytes: Vec<u8>) -> Result<Vec<u8>, E> {
        Ok(bytes)
    }

    fn visit_u8<E: de::Error>(self, byte: u8) -> Result<Vec<u8>, E> {
        Ok(vec![byte])
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<u8>, E> {
        parse_hex(text).map_err(E::custom)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Vec<u8>, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<Vec<u8>, D::Error> {
        input.deserialize_byte_buf(self)
    }
}

/// A wrapper's own error, as a format's.
#[cold]
pub(super) fn refusal<E: de::Error>(error: crate::Error) -> E {
    E::custom(error.message())
}
