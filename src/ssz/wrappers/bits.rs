//! Bit lists and bit vectors. Each holds its SSZ bytes.

use super::text::{self, refusal};
use super::{Const, Len, annotated, by_content, within};
use crate::base::prelude::*;
use crate::ssz::class::{self, Bound, Class};
use crate::{Error, Result};
use core::fmt::{self, Debug};
use core::marker::PhantomData;
use core::ops::Index;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// `BitList[N]`: at most `N` bits.
pub type BitList<const N: u64> = BitListOf<Const<N>>;

/// A [`BitList`] whose limit is a type.
pub struct BitListOf<L>(Vec<u8>, PhantomData<fn() -> L>);

/// `ProgressiveBitList`: any number of bits.
pub struct ProgressiveBitList(Vec<u8>, PhantomData<()>);

/// `ProgressiveBitList[N]`: the bytes and the root of a [`ProgressiveBitList`], and at most `N` bits.
///
/// ```
/// use polywire::ssz::{self, LimitedProgressiveBitList};
///
/// assert_eq!(ssz::from_bytes::<LimitedProgressiveBitList<3>>(&[0b1101])?.len(), 3);
/// assert!(ssz::from_bytes::<LimitedProgressiveBitList<2>>(&[0b1101]).is_err());
/// # Ok::<(), polywire::Error>(())
/// ```
pub type LimitedProgressiveBitList<const N: u64> = LimitedProgressiveBitListOf<Const<N>>;

/// A [`LimitedProgressiveBitList`] whose limit is a type.
pub struct LimitedProgressiveBitListOf<L>(Vec<u8>, PhantomData<fn() -> L>);

/// `BitVector[N]`: exactly `N` bits.
pub type BitVector<const N: u64> = BitVectorOf<Const<N>>;

/// A [`BitVector`] whose length is a type.
pub struct BitVectorOf<L>(Vec<u8>, PhantomData<fn() -> L>);

annotated!([L: Len] BitListOf<L>, "BitList", vec![L::N]);
annotated!([] ProgressiveBitList, "BitList");
annotated!([L: Len] LimitedProgressiveBitListOf<L>, "ProgressiveBitList", vec![L::N]);
annotated!([L: Len] BitVectorOf<L>, "BitVector", vec![L::N]);

fn get(bytes: &[u8], index: usize) -> bool {
    bytes[index / 8] >> (index % 8) & 1 == 1
}

fn set(bytes: &mut [u8], index: usize, bit: bool) {
    bytes[index / 8] = bytes[index / 8] & !(1 << (index % 8)) | u8::from(bit) << (index % 8);
}

/// The bytes of `len` zeros, with a marker after them unless the length is fixed.
fn zeros(bound: Bound, len: usize) -> Vec<u8> {
    if matches!(bound, Bound::Exactly(_)) {
        return vec![0; len.div_ceil(8)];
    }
    let mut bytes = vec![0; len / 8 + 1];
    set(&mut bytes, len, true);
    bytes
}

/// A bitfield of `len` bits, each byte of which is made of those of the two `sides`.
fn combine(bound: Bound, len: usize, sides: [&[u8]; 2], make: fn(u8, u8) -> u8) -> Vec<u8> {
    let mut bytes = zeros(bound, len);
    let sides = sides.map(|side| (side, class::bit_len(bound, side)));
    for (index, byte) in bytes.iter_mut().enumerate() {
        let [a, b] = sides.map(|(side, len)| match len.saturating_sub(8 * index) {
            0 => 0,
            bits @ 1..8 => side[index] % (1 << bits),
            _ => side[index],
        });
        *byte |= make(a, b);
    }
    bytes
}

macro_rules! bitfield {
    ([$($generics:tt)*] $ty:ty, $bound:expr) => {
        by_content!([$($generics)*] $ty, Vec<u8>);

        impl<$($generics)*> $ty {
            /// Takes SSZ bytes. Those of a list end in its marker bit.
            ///
            /// # Errors
            ///
            /// If the length does not fit the type, a list has no marker bit, or a vector has a bit
            /// set past its length.
            pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
                class::check_bytes(Class::Bits($bound), &bytes).map_err(|(_, reason)| Error::mismatch(reason))?;
                Ok(Self(bytes, PhantomData))
            }

            /// The SSZ bytes. Those of a list end in its marker bit.
            pub fn as_bytes(&self) -> &[u8] {
                &self.0
            }

            /// The number of bits.
            pub fn len(&self) -> usize {
                class::bit_len($bound, &self.0)
            }

            /// Whether there are no bits.
            pub fn is_empty(&self) -> bool {
                self.len() == 0
            }

            /// The bit at `index`, if there is one.
            pub fn get(&self, index: usize) -> Option<bool> {
                (index < self.len()).then(|| get(&self.0, index))
            }

            /// Sets the bit at `index`.
            ///
            /// # Errors
            ///
            /// If `index` is not below the length.
            pub fn set(&mut self, index: usize, bit: bool) -> Result<()> {
                if index >= self.len() {
                    return Err(Error::mismatch(format_args!("there is no bit {index} among {}", self.len())));
                }
                set(&mut self.0, index, bit);
                Ok(())
            }

            /// The bits in order.
            pub fn iter(&self) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + Clone {
                (0..self.len()).map(|index| get(&self.0, index))
            }

            /// How many bits are set.
            pub fn count_ones(&self) -> usize {
                let ones: usize = self.0.iter().map(|byte| byte.count_ones() as usize).sum();
                ones - usize::from(!matches!($bound, Bound::Exactly(_)))
            }

            /// The bits that are set in either. The result is as long as the longer one.
            #[must_use]
            pub fn union(&self, other: &Self) -> Self {
                let len = self.len().max(other.len());
                Self(combine($bound, len, [&self.0, &other.0], |a, b| a | b), PhantomData)
            }

            /// The bits that are set in both. The result is as long as the shorter one.
            #[must_use]
            pub fn intersection(&self, other: &Self) -> Self {
                let len = self.len().min(other.len());
                Self(combine($bound, len, [&self.0, &other.0], |a, b| a & b), PhantomData)
            }

            fn from_bits(bits: &[bool]) -> Self {
                let mut bytes = zeros($bound, bits.len());
                bits.iter().enumerate().for_each(|(index, &bit)| set(&mut bytes, index, bit));
                Self(bytes, PhantomData)
            }
        }

        impl<$($generics)*> Default for $ty {
            fn default() -> Self {
                Self::new()
            }
        }

        impl<$($generics)*> Index<usize> for $ty {
            type Output = bool;

            /// The bit at `index`.
            ///
            /// # Panics
            ///
            /// If `index` is not below the length. `get` gives `None` then.
            fn index(&self, index: usize) -> &bool {
                match self.get(index) {
                    Some(true) => &true,
                    Some(false) => &false,
                    None => panic!("there is no bit {index} among {}", self.len()),
                }
            }
        }

        impl<$($generics)*> From<$ty> for Vec<bool> {
            fn from(bits: $ty) -> Self {
                bits.iter().collect()
            }
        }

        impl<$($generics)*> IntoIterator for &$ty {
            type Item = bool;
            type IntoIter = alloc::vec::IntoIter<bool>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter().collect::<Vec<bool>>().into_iter()
            }
        }

        impl<$($generics)*> Debug for $ty {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "[{}]", self.iter().map(|bit| if bit { '1' } else { '0' }).collect::<String>())
            }
        }

        impl<$($generics)*> Serialize for $ty {
            #[inline]
            fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                text::serialize::<Self, S>(&self.0, output)
            }
        }

        impl<'de, $($generics)*> Deserialize<'de> for $ty {
            #[inline]
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                Self::from_bytes(text::deserialize::<Self, D>(input)?).map_err(refusal)
            }
        }
    };
}

bitfield!([L: Len] BitListOf<L>, Bound::AtMost(L::N));
bitfield!([] ProgressiveBitList, Bound::UNLIMITED);
bitfield!([L: Len] LimitedProgressiveBitListOf<L>, Bound::AtMost(L::N));
bitfield!([L: Len] BitVectorOf<L>, Bound::Exactly(L::N));

macro_rules! bounded_from {
    ($ty:ty, $bound:expr) => {
        impl<L: Len> TryFrom<&[bool]> for $ty {
            type Error = Error;

            fn try_from(bits: &[bool]) -> Result<Self> {
                within($bound, bits.len(), "bits").map(|()| Self::from_bits(bits))
            }
        }

        impl<L: Len> TryFrom<Vec<bool>> for $ty {
            type Error = Error;

            fn try_from(bits: Vec<bool>) -> Result<Self> {
                bits[..].try_into()
            }
        }

        impl<L: Len, const LEN: usize> TryFrom<[bool; LEN]> for $ty {
            type Error = Error;

            fn try_from(bits: [bool; LEN]) -> Result<Self> {
                bits[..].try_into()
            }
        }
    };
}

bounded_from!(BitListOf<L>, Bound::AtMost(L::N));
bounded_from!(LimitedProgressiveBitListOf<L>, Bound::AtMost(L::N));
bounded_from!(BitVectorOf<L>, Bound::Exactly(L::N));

fn push(bytes: &mut Vec<u8>, len: usize, bit: bool) {
    bytes.resize((len + 1) / 8 + 1, 0);
    set(bytes, len, bit);
    set(bytes, len + 1, true);
}

fn pop(bytes: &mut Vec<u8>) -> Option<bool> {
    let last = (class::marked_len(bytes)? as usize).checked_sub(1)?;
    let bit = get(bytes, last);
    set(bytes, last + 1, false);
    set(bytes, last, true);
    bytes.truncate(last / 8 + 1);
    Some(bit)
}

/// The methods that change the length of a bit list with the limit `L::N`.
macro_rules! limited_bits {
    ($ty:ty) => {
        impl<L: Len> $ty {
            /// The most bits that there can be.
            pub const LIMIT: u64 = L::N;

            /// An empty list.
            pub fn new() -> Self {
                Self::from_bits(&[])
            }

            /// A list of `len` zeros.
            ///
            /// # Errors
            ///
            /// If `len` is beyond the limit.
            pub fn zeros(len: usize) -> Result<Self> {
                within(Bound::AtMost(L::N), len, "bits")
                    .map(|()| Self(zeros(Bound::UNLIMITED, len), PhantomData))
            }

            /// Appends a bit.
            ///
            /// # Errors
            ///
            /// If the list is full.
            pub fn push(&mut self, bit: bool) -> Result<()> {
                let len = self.len();
                within(Bound::AtMost(L::N), len + 1, "bits").map(|()| push(&mut self.0, len, bit))
            }

            /// Removes the last bit.
            pub fn pop(&mut self) -> Option<bool> {
                pop(&mut self.0)
            }
        }
    };
}

limited_bits!(BitListOf<L>);
limited_bits!(LimitedProgressiveBitListOf<L>);

impl ProgressiveBitList {
    /// An empty list.
    pub fn new() -> Self {
        Self::zeros(0)
    }

    /// A list of `len` zeros.
    pub fn zeros(len: usize) -> Self {
        Self(zeros(Bound::UNLIMITED, len), PhantomData)
    }

    /// Appends a bit.
    pub fn push(&mut self, bit: bool) {
        let len = self.len();
        push(&mut self.0, len, bit);
    }

    /// Removes the last bit.
    pub fn pop(&mut self) -> Option<bool> {
        pop(&mut self.0)
    }
}

impl FromIterator<bool> for ProgressiveBitList {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        Self::from_bits(&bits.into_iter().collect::<Vec<bool>>())
    }
}

impl From<Vec<bool>> for ProgressiveBitList {
    fn from(bits: Vec<bool>) -> Self {
        Self::from_bits(&bits)
    }
}

impl<L: Len> BitVectorOf<L> {
    /// The number of bits.
    pub const LEN: u64 = L::N;

    /// A vector of zeros.
    pub fn new() -> Self {
        Self(zeros(Bound::Exactly(L::N), L::N as usize), PhantomData)
    }
}
