//! `System.Guid`.

use super::{deserialize_bits, serialize_bits};
use crate::{Error, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt::{self, Display};
use std::str::FromStr;

/// How many hex digits each group of the text has.
const GROUPS: [usize; 5] = [8, 4, 4, 4, 12];

/// A C# `Guid`. It converts to and from 16 bytes and a `u128` in the order of its text, which is
/// the order of the crate `uuid`. Where a format is human-readable it is text.
///
/// ```
/// let id: polywire::icepack::Guid = "00112233-4455-6677-8899-aabbccddeeff".parse()?;
/// assert_eq!(u128::from(id), 0x00112233_4455_6677_8899_aabbccddeeff);
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Guid([u8; 16]);

/// .NET keeps the first three groups as little-endian numbers.
fn swap_groups(mut bytes: [u8; 16]) -> [u8; 16] {
    [0..4, 4..6, 6..8].into_iter().for_each(|group| bytes[group].reverse());
    bytes
}

impl Guid {
    pub(in crate::icepack) fn from_bits(bits: u128) -> Self {
        Guid(swap_groups(bits.to_le_bytes()))
    }

    pub(in crate::icepack) fn to_bits(self) -> u128 {
        u128::from_le_bytes(swap_groups(self.0))
    }
}

impl From<[u8; 16]> for Guid {
    fn from(bytes: [u8; 16]) -> Self {
        Guid(bytes)
    }
}

impl From<Guid> for [u8; 16] {
    fn from(guid: Guid) -> Self {
        guid.0
    }
}

impl From<u128> for Guid {
    fn from(number: u128) -> Self {
        Guid(number.to_be_bytes())
    }
}

impl From<Guid> for u128 {
    fn from(guid: Guid) -> Self {
        u128::from_be_bytes(guid.0)
    }
}

impl Display for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = format!("{:032x}", u128::from(*self));
        [20, 16, 12, 8].into_iter().for_each(|at| text.insert(at, '-'));
        f.pad(&text)
    }
}

impl fmt::Debug for Guid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl FromStr for Guid {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let digits = text.replace('-', "");
        let is_grouped = text.split('-').map(str::len).eq(GROUPS);
        let number = u128::from_str_radix(&digits, 16).ok();
        let number = number.filter(|_| is_grouped && !digits.starts_with('+'));
        number.map(Guid::from).ok_or_else(|| Error::mismatch("a GUID is 8-4-4-4-12 hex digits"))
    }
}

impl Serialize for Guid {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        serialize_bits::<Self, S>(self, self.to_bits(), output)
    }
}

impl<'de> Deserialize<'de> for Guid {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        deserialize_bits::<Self, _, D>(input, |bits| Some(Guid::from_bits(bits)))
    }
}
