//! The 256-bit integer.

use super::text::{self, AnyBytes, refusal};
use super::{ByteVector, annotated};
use crate::ssz::digits::{decimal, parse_decimal};
use crate::{Error, Result};
use core::cmp::Ordering;
use core::fmt::{self, Debug, Display};
use core::str::FromStr;
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// `Uint256`. It compares, converts and prints; for arithmetic, use alloy's `U256` as the field.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct U256([u8; 32]);

annotated!([] U256, "Uint256");

impl U256 {
    /// 0.
    pub const ZERO: U256 = U256([0; 32]);
    /// 2^256 - 1.
    pub const MAX: U256 = U256([u8::MAX; 32]);

    /// From the least significant byte first, as in SSZ.
    pub const fn from_le_bytes(bytes: [u8; 32]) -> Self {
        U256(bytes)
    }

    /// From the most significant byte first.
    pub fn from_be_bytes(mut bytes: [u8; 32]) -> Self {
        bytes.reverse();
        U256(bytes)
    }

    /// The least significant byte first, as in SSZ.
    pub const fn to_le_bytes(self) -> [u8; 32] {
        self.0
    }

    /// The most significant byte first.
    pub fn to_be_bytes(self) -> [u8; 32] {
        Self::from_be_bytes(self.0).0
    }
}

macro_rules! conversions {
    ($($ty:ty),*) => {$(
        impl From<$ty> for U256 {
            fn from(number: $ty) -> Self {
                let mut bytes = [0; 32];
                bytes[..size_of::<$ty>()].copy_from_slice(&number.to_le_bytes());
                U256(bytes)
            }
        }

        impl TryFrom<U256> for $ty {
            type Error = Error;

            fn try_from(number: U256) -> Result<Self> {
                match number.0.split_first_chunk() {
                    Some((low, high)) if high.iter().all(|&byte| byte == 0) => Ok(<$ty>::from_le_bytes(*low)),
                    _ => Err(Error::mismatch(format_args!("{number} does not fit in {} bits", <$ty>::BITS))),
                }
            }
        }
    )*};
}

conversions!(u8, u16, u32, u64, u128);

impl Ord for U256 {
    fn cmp(&self, other: &Self) -> Ordering {
        self.to_be_bytes().cmp(&other.to_be_bytes())
    }
}

impl PartialOrd for U256 {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Display for U256 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad_integral(true, "", &decimal(&self.0))
    }
}

impl Debug for U256 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// Decimal digits.
impl FromStr for U256 {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut number = U256::ZERO;
        parse_decimal(text, &mut number.0).map(|()| number).map_err(Error::mismatch)
    }
}

impl Serialize for U256 {
    #[inline]
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        if output.is_human_readable() {
            output.collect_str(self)
        } else {
            text::serialize::<Self, S>(&self.0, output)
        }
    }
}

impl<'de> Deserialize<'de> for U256 {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        if input.is_human_readable() {
            return input.deserialize_any(Number);
        }
        crate::schema::annotation::deserialize::<Self, Raw, D>(input).map(|raw| raw.0)
    }
}

struct Raw(U256);

impl<'de> Deserialize<'de> for Raw {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_bytes(Number).map(Raw)
    }
}

struct Number;

impl<'de> Visitor<'de> for Number {
    type Value = U256;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a 256-bit integer, as decimal text or as 32 bytes")
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<U256, E> {
        Ok(number.into())
    }

    fn visit_u128<E: de::Error>(self, number: u128) -> Result<U256, E> {
        Ok(number.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<U256, E> {
        text.parse().map_err(refusal)
    }

    #[inline]
    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<U256, E> {
        ByteVector::try_from(bytes).map(|bytes| U256(bytes.0)).map_err(refusal)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<U256, A::Error> {
        self.visit_bytes(&AnyBytes.visit_seq(items)?)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<U256, D::Error> {
        input.deserialize_bytes(self)
    }
}
