//! `Byte`, and lists and vectors of it.

use super::list::serialize_array;
use super::text::{self, AnyBytes, refusal};
use super::{Const, Len, annotated, as_slice, by_content, checked_from, limited_growth, within};
use crate::base::prelude::*;
use crate::schema::annotation::{self, Annotated};
use crate::ssz::class::Bound;
use crate::ssz::digits::{Hex, parse_hex};
use crate::{Error, Result};
use core::fmt::{self, Debug, Display};
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::str::FromStr;
use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// `Byte`: the same bytes and root as a `u8`, and hex in JSON.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Byte(pub u8);

annotated!([] Byte, "Byte");

impl From<u8> for Byte {
    fn from(byte: u8) -> Self {
        Byte(byte)
    }
}

impl From<Byte> for u8 {
    fn from(byte: Byte) -> Self {
        byte.0
    }
}

impl AsRef<[u8]> for Byte {
    fn as_ref(&self) -> &[u8] {
        core::slice::from_ref(&self.0)
    }
}

impl TryFrom<Vec<u8>> for Byte {
    type Error = Error;

    fn try_from(bytes: Vec<u8>) -> Result<Self> {
        within(Bound::Exactly(1), bytes.len(), "bytes").map(|()| Byte(bytes[0]))
    }
}

impl Serialize for Byte {
    #[inline]
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        if output.is_human_readable() {
            output.collect_str(self)
        } else {
            output.serialize_newtype_struct(Self::NAME, &self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Byte {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() {
            return text::hex(input)?.try_into().map_err(refusal);
        }
        annotation::deserialize::<Self, u8, D>(input).map(Byte)
    }
}

/// `ByteList[N]`: at most `N` bytes. It derefs to a slice, and growing it past `N` fails.
pub type ByteList<const N: u64> = ByteListOf<Const<N>>;

/// A [`ByteList`] whose limit is a type.
pub struct ByteListOf<L>(Vec<u8>, PhantomData<fn() -> L>);

by_content!([L] ByteListOf<L>, Vec<u8>);
as_slice!([L] ByteListOf<L>, u8);
checked_from!([L: Len] ByteListOf<L>, u8, Bound::AtMost(L::N), "bytes");
limited_growth!([L: Len] ByteListOf<L>, u8, "bytes");
annotated!([L: Len] ByteListOf<L>, "List", vec![L::N]);

impl<L: Len> Serialize for ByteListOf<L> {
    #[inline]
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        text::serialize::<Self, S>(&self.0, output)
    }
}

impl<'de, L: Len> Deserialize<'de> for ByteListOf<L> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        text::deserialize::<Self, D>(input)?.try_into().map_err(refusal)
    }
}

/// `Vector[Byte, N]`, inline: for keys, hashes and signatures. It derefs to an array.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ByteVector<const N: usize>(pub [u8; N]);

impl<const N: usize> Default for ByteVector<N> {
    fn default() -> Self {
        Self([0; N])
    }
}

impl<const N: usize> Deref for ByteVector<N> {
    type Target = [u8; N];

    fn deref(&self) -> &[u8; N] {
        &self.0
    }
}

impl<const N: usize> DerefMut for ByteVector<N> {
    fn deref_mut(&mut self) -> &mut [u8; N] {
        &mut self.0
    }
}

impl<const N: usize> AsRef<[u8]> for ByteVector<N> {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl<const N: usize> From<[u8; N]> for ByteVector<N> {
    fn from(bytes: [u8; N]) -> Self {
        Self(bytes)
    }
}

impl<const N: usize> From<ByteVector<N>> for [u8; N] {
    fn from(vector: ByteVector<N>) -> Self {
        vector.0
    }
}

impl<const N: usize> TryFrom<&[u8]> for ByteVector<N> {
    type Error = Error;

    #[inline]
    fn try_from(bytes: &[u8]) -> Result<Self> {
        bytes.try_into().map(Self).map_err(|_| {
            Error::mismatch(Bound::Exactly(N as u64).refusal(bytes.len() as u64, "bytes"))
        })
    }
}

impl<const N: usize> TryFrom<Vec<u8>> for ByteVector<N> {
    type Error = Error;

    fn try_from(bytes: Vec<u8>) -> Result<Self> {
        bytes[..].try_into()
    }
}

impl<const N: usize> Serialize for ByteVector<N> {
    #[inline]
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        if output.is_human_readable() {
            output.collect_str(self)
        } else {
            serialize_array(annotation::BYTE_ARRAY, &self.0, output)
        }
    }
}

impl<'de, const N: usize> Deserialize<'de> for ByteVector<N> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() {
            return input.deserialize_any(AnyBytes)?.try_into().map_err(refusal);
        }
        input.deserialize_tuple_struct(annotation::BYTE_ARRAY, N, Exactly)
    }
}

struct Exactly<const N: usize>;

impl<'de, const N: usize> Visitor<'de> for Exactly<N> {
    type Value = ByteVector<N>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{N} bytes")
    }

    #[inline]
    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<ByteVector<N>, E> {
        bytes.try_into().map(ByteVector).map_err(|_| E::invalid_length(bytes.len(), &self))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<ByteVector<N>, A::Error> {
        let mut bytes = [0; N];
        for (index, byte) in bytes.iter_mut().enumerate() {
            *byte = input.next_element()?.ok_or_else(|| de::Error::invalid_length(index, &self))?;
        }
        Ok(ByteVector(bytes))
    }
}

macro_rules! as_hex {
    ([$($generics:tt)*] $ty:ty) => {
        /// `0x` and hex.
        impl<$($generics)*> Display for $ty {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Hex(self.as_ref()).fmt(f)
            }
        }

        impl<$($generics)*> Debug for $ty {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                Display::fmt(self, f)
            }
        }

        impl<$($generics)*> FromStr for $ty where Self: TryFrom<Vec<u8>, Error = Error> {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                parse_hex(text).map_err(Error::mismatch)?.try_into()
            }
        }
    };
}

as_hex!([] Byte);
as_hex!([L] ByteListOf<L>);
as_hex!([const N: usize] ByteVector<N>);
