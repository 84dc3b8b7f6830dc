//! The place of a node in a tree, as a number of any size.

use crate::base::HashSet;
use crate::base::prelude::*;
use crate::ssz::digits::{decimal, parse_decimal};
use crate::{Error, Result};
use core::cmp::Ordering;
use core::fmt::{self, Debug, Display};
use core::str::FromStr;

/// Caps the buffer that a number is parsed into, as parsing takes quadratic time. Any number of this
/// many digits fits, which is over 33,000 levels.
const MAX_DIGITS: usize = 10_000;

/// A node of a Merkle tree. The root is 1, and the children of `g` are `2g` and `2g + 1`.
///
/// It can exceed 64 bits, and it cannot be 0. It prints and parses as a decimal number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct GeneralizedIndex(pub(in crate::ssz) Vec<bool>);

impl GeneralizedIndex {
    /// How far the node is below the root, which is the length of its branch.
    pub fn depth(&self) -> usize {
        self.0.len()
    }

    /// Keeps the first of equal indices, as paths into one chunk have.
    pub(in crate::ssz) fn distinct(mut indices: Vec<Self>) -> Vec<Self> {
        let mut seen = HashSet::default();
        indices.retain(|index| seen.insert(index.clone()));
        indices
    }

    fn from_le_bytes(number: &[u8]) -> Result<Self> {
        let bits =
            number.iter().rev().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1));
        let mut bits = bits.skip_while(|bit| !bit);
        bits.next()
            .map(|_| Self(bits.collect()))
            .ok_or_else(|| Error::mismatch("0 is no generalized index"))
    }

    fn to_le_bytes(&self) -> Vec<u8> {
        let mut number: Vec<u8> = vec![0; self.depth() / 8 + 1];
        for (position, &bit) in self.0.iter().rev().chain([&true]).enumerate() {
            number[position / 8] |= u8::from(bit) << (position % 8);
        }
        number
    }
}

impl TryFrom<u64> for GeneralizedIndex {
    type Error = Error;

    fn try_from(number: u64) -> Result<Self> {
        Self::from_le_bytes(&number.to_le_bytes())
    }
}

impl TryFrom<&GeneralizedIndex> for u64 {
    type Error = Error;

    fn try_from(index: &GeneralizedIndex) -> Result<u64> {
        if index.depth() >= 64 {
            return Err(Error::mismatch(format_args!("{index} does not fit in 64 bits")));
        }
        Ok(index.0.iter().fold(1, |number, &bit| number << 1 | u64::from(bit)))
    }
}

impl PartialEq<u64> for GeneralizedIndex {
    fn eq(&self, number: &u64) -> bool {
        u64::try_from(self).is_ok_and(|own| own == *number)
    }
}

impl FromStr for GeneralizedIndex {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut number: Vec<u8> = vec![0; text.len().min(MAX_DIGITS) / 2 + 1];
        parse_decimal(text, &mut number).map_err(Error::mismatch)?;
        Self::from_le_bytes(&number)
    }
}

impl Ord for GeneralizedIndex {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.depth(), &self.0).cmp(&(other.depth(), &other.0))
    }
}

impl PartialOrd for GeneralizedIndex {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Display for GeneralizedIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad_integral(true, "", &decimal(&self.to_le_bytes()))
    }
}

impl Debug for GeneralizedIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}
