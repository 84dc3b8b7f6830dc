//! Numbers, bools and chars, as they pass between serde and a format.

use crate::base::prelude::*;
use crate::{Error, Result};
use core::fmt::{self, Display};
use serde::de::Visitor;

/// The type of a [`Scalar`]. The order is stored format, through the tags of dynamic values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Prim {
    Bool,
    U8,
    U16,
    U32,
    U64,
    U128,
    I8,
    I16,
    I32,
    I64,
    I128,
    F32,
    F64,
    Char,
}

impl Prim {
    pub const ALL: [Prim; 14] = {
        use Prim::*;
        [Bool, U8, U16, U32, U64, U128, I8, I16, I32, I64, I128, F32, F64, Char]
    };

    /// The size in bytes.
    #[inline]
    pub const fn width(self) -> usize {
        match self {
            Prim::Bool | Prim::U8 | Prim::I8 => 1,
            Prim::U16 | Prim::I16 => 2,
            Prim::U32 | Prim::I32 | Prim::F32 | Prim::Char => 4,
            Prim::U64 | Prim::I64 | Prim::F64 => 8,
            Prim::U128 | Prim::I128 => 16,
        }
    }

    #[inline]
    pub fn is_signed(self) -> bool {
        matches!(self, Prim::I8 | Prim::I16 | Prim::I32 | Prim::I64 | Prim::I128)
    }

    #[inline]
    pub fn is_integer(self) -> bool {
        !matches!(self, Prim::Bool | Prim::F32 | Prim::F64 | Prim::Char)
    }

    /// The name in Rust.
    pub fn name(self) -> &'static str {
        [
            "bool", "u8", "u16", "u32", "u64", "u128", "i8", "i16", "i32", "i64", "i128", "f32",
            "f64", "char",
        ][self as usize]
    }
}

/// A valid value of a [`Prim`]: its little-endian bytes, zero-extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Scalar {
    prim: Prim,
    low: u64,
    high: u64,
}

impl Scalar {
    /// Takes the low bytes of `bits`, which were read at byte `offset`.
    /// Refuses a bool above 1, and a char that is no Unicode scalar value.
    #[inline]
    pub fn from_bits(prim: Prim, bits: u128, offset: usize) -> Result<Self> {
        Self::checked(prim, bits).ok_or_else(|| Self::cut(prim, bits).invalid(offset))
    }

    #[inline(always)]
    pub(crate) fn checked(prim: Prim, bits: u128) -> Option<Self> {
        let scalar = Self::cut(prim, bits);
        match prim {
            Prim::Bool if scalar.low > 1 => None,
            Prim::Char if char::from_u32(scalar.low as u32).is_none() => None,
            _ => Some(scalar),
        }
    }

    /// Reads the little-endian value at `offset`, by the rules of [`Scalar::from_bits`].
    #[inline(always)]
    pub fn read(prim: Prim, input: &[u8], offset: usize) -> Result<Self> {
        let mut cursor = crate::base::cursor::Cursor::new(input, offset);
        let bits = match prim.width() {
            1 => u8::from_le_bytes(cursor.array()?).into(),
            2 => u16::from_le_bytes(cursor.array()?).into(),
            4 => u32::from_le_bytes(cursor.array()?).into(),
            8 => u64::from_le_bytes(cursor.array()?).into(),
            _ => u128::from_le_bytes(cursor.array()?),
        };
        Self::from_bits(prim, bits, offset)
    }

    /// One or `true` if `one` is set, and else zero or `false`.
    pub(crate) fn small(prim: Prim, one: bool) -> Self {
        match prim {
            Prim::F32 => f32::from(one).into(),
            Prim::F64 => f64::from(one).into(),
            _ => Self::cut(prim, one.into()),
        }
    }

    #[inline]
    fn cut(prim: Prim, bits: u128) -> Self {
        let bits = bits & (u128::MAX >> (128 - 8 * prim.width()));
        Scalar { prim, low: bits as u64, high: (bits >> 64) as u64 }
    }

    #[cold]
    fn invalid(self, offset: usize) -> Error {
        match self.prim {
            Prim::Bool => {
                Error::invalid(offset, format_args!("a bool is 0 or 1, not {}", self.low))
            }
            _ => Error::invalid(offset, format_args!("{:#x} is no Unicode scalar value", self.low)),
        }
    }

    #[inline]
    pub fn prim(self) -> Prim {
        self.prim
    }

    #[inline]
    pub fn bits(self) -> u128 {
        u128::from(self.high) << 64 | u128::from(self.low)
    }

    /// Appends the little-endian bytes.
    #[inline(always)]
    pub fn append(self, output: &mut Vec<u8>) {
        output.extend_from_slice(&self.bits().to_le_bytes()[..self.prim.width()]);
    }

    /// Overwrites the bytes at `offset`, which the caller has reserved.
    #[inline(always)]
    pub fn store(self, output: &mut [u8], offset: usize) {
        let width = self.prim.width();
        output[offset..offset + width].copy_from_slice(&self.bits().to_le_bytes()[..width]);
    }

    /// An integer's value, sign-extended if its type is signed. A `u128` above `i128::MAX` wraps.
    #[inline]
    pub fn extended(self) -> i128 {
        let unused = if self.prim.is_signed() { 128 - 8 * self.prim.width() } else { 0 };
        ((self.bits() << unused) as i128) >> unused
    }

    /// The value as a char, if it is one.
    pub fn as_char(self) -> Option<char> {
        char::from_u32(self.low as u32).filter(|_| self.prim == Prim::Char)
    }

    /// The text that stands for this value as the key of a map.
    pub fn as_key(self) -> String {
        self.as_char().map_or_else(|| self.to_string(), String::from)
    }

    /// The same value as another type, if that type holds it exactly. No float becomes an integer,
    /// and no integer outside the range of `i64` becomes a float.
    pub fn convert(self, to: Prim) -> Option<Self> {
        let negative = |scalar: Self| scalar.prim.is_signed() && scalar.extended() < 0;
        match (self.prim, to) {
            _ if self.prim == to => Some(self),
            (Prim::F32, Prim::F64) => Some(f64::from(f32::from_bits(self.low as u32)).into()),
            (Prim::F64, Prim::F32) => {
                let narrow = f64::from_bits(self.low) as f32;
                (f64::from(narrow).to_bits() == self.low).then(|| narrow.into())
            }
            (from, Prim::F32 | Prim::F64) if from.is_integer() => {
                let value = self.convert(Prim::I64)?.extended();
                let float = value as f64;
                (float as i128 == value).then(|| Scalar::from(float).convert(to))?
            }
            (from, _) if from.is_integer() && to.is_integer() => {
                let new = Self::cut(to, self.extended() as u128);
                (new.extended() == self.extended() && negative(new) == negative(self))
                    .then_some(new)
            }
            _ => None,
        }
    }

    /// As [`Scalar::convert`], but a number without a static type is rounded to a float, as JSON's are.
    pub fn fitted(self, to: Prim, is_dynamic: bool) -> Option<Self> {
        let is_rounded = is_dynamic && matches!(to, Prim::F32 | Prim::F64);
        let is_number = self.prim.is_integer() || self.prim == Prim::F64;
        let rounded = || Scalar::parse(&self.to_string(), to).filter(|_| is_rounded && is_number);
        self.convert(to).or_else(rounded)
    }

    /// The value that some text spells, as JSON's keys and its largest numbers do.
    pub fn parse(text: &str, prim: Prim) -> Option<Self> {
        // Digits that are too large for a float parse as infinity.
        let is_in_range =
            |is_finite: bool| is_finite || !text.contains(|c: char| c.is_ascii_digit());
        match prim {
            Prim::Bool => text.parse::<bool>().ok().map(Scalar::from),
            Prim::Char => text.parse::<char>().ok().map(Scalar::from),
            Prim::F32 => {
                text.parse::<f32>().ok().filter(|n| is_in_range(n.is_finite())).map(Into::into)
            }
            Prim::F64 => {
                text.parse::<f64>().ok().filter(|n| is_in_range(n.is_finite())).map(Into::into)
            }
            Prim::U128 => text.parse::<u128>().ok().map(Scalar::from),
            _ => Scalar::from(text.parse::<i128>().ok()?).convert(prim),
        }
    }

    /// Hands the value to the visitor as the type that it is.
    #[inline]
    pub(crate) fn visit<'de, V: Visitor<'de>, E: serde::de::Error>(
        self,
        visitor: V,
    ) -> core::result::Result<V::Value, E> {
        let low = self.low;
        match self.prim {
            Prim::Bool => visitor.visit_bool(low != 0),
            Prim::U8 => visitor.visit_u8(low as u8),
            Prim::U16 => visitor.visit_u16(low as u16),
            Prim::U32 => visitor.visit_u32(low as u32),
            Prim::U64 => visitor.visit_u64(low),
            Prim::U128 => visitor.visit_u128(self.bits()),
            Prim::I8 => visitor.visit_i8(low as i8),
            Prim::I16 => visitor.visit_i16(low as i16),
            Prim::I32 => visitor.visit_i32(low as i32),
            Prim::I64 => visitor.visit_i64(low as i64),
            Prim::I128 => visitor.visit_i128(self.bits() as i128),
            Prim::F32 => visitor.visit_f32(f32::from_bits(low as u32)),
            Prim::F64 => visitor.visit_f64(f64::from_bits(low)),
            Prim::Char => visitor.visit_char(self.as_char().unwrap_or_default()),
        }
    }
}

impl Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.prim {
            Prim::Bool => write!(f, "{}", self.low != 0),
            Prim::F32 => write!(f, "{:?}", f32::from_bits(self.low as u32)),
            Prim::F64 => write!(f, "{:?}", f64::from_bits(self.low)),
            Prim::Char => write!(f, "{:?}", self.as_char().unwrap_or_default()),
            prim if prim.is_signed() => write!(f, "{}", self.extended()),
            _ => write!(f, "{}", self.bits()),
        }
    }
}

/// The Rust type of a [`Prim`].
pub(crate) trait Primitive {
    /// The value of `scalar`, which the caller knows to be of this type.
    fn of(scalar: Scalar) -> Self;
}

macro_rules! primitives {
    ($($ty:ty = $bits:ident => $value:expr;)*) => {
        $(impl Primitive for $ty {
            #[inline]
            fn of(scalar: Scalar) -> Self {
                let $bits = scalar.bits();
                $value
            }
        })*
    };
}

primitives! {
    bool = bits => bits != 0;
    char = bits => char::from_u32(bits as u32).unwrap_or_default();
    f32 = bits => f32::from_bits(bits as u32);
    f64 = bits => f64::from_bits(bits as u64);
    u128 = bits => bits;
}

macro_rules! integers {
    ($($int:ty),*) => { $(primitives!($int = bits => bits as $int;);)* };
}

integers!(u8, u16, u32, u64, i8, i16, i32, i64, i128);

macro_rules! scalar_from {
    ($($ty:ty, $prim:ident, $bits:expr;)*) => {$(
        impl From<$ty> for Scalar {
            #[inline(always)]
            fn from(value: $ty) -> Self {
                Scalar::cut(Prim::$prim, $bits(value))
            }
        }
    )*};
}

scalar_from! {
    bool, Bool, u128::from;
    u8, U8, u128::from;
    u16, U16, u128::from;
    u32, U32, u128::from;
    u64, U64, u128::from;
    u128, U128, u128::from;
    i8, I8, |n| n as u128;
    i16, I16, |n| n as u128;
    i32, I32, |n| n as u128;
    i64, I64, |n| n as u128;
    i128, I128, |n| n as u128;
    f32, F32, |n: f32| n.to_bits().into();
    f64, F64, |n: f64| n.to_bits().into();
    char, Char, u128::from;
}

/// Calls `$then!` with serde's method names, the type and the [`Prim`] of every scalar.
macro_rules! for_each_prim {
    ($then:ident) => {
        $then!(serialize_bool, deserialize_bool, visit_bool, bool, Bool);
        $then!(serialize_u8, deserialize_u8, visit_u8, u8, U8);
        $then!(serialize_u16, deserialize_u16, visit_u16, u16, U16);
        $then!(serialize_u32, deserialize_u32, visit_u32, u32, U32);
        $then!(serialize_u64, deserialize_u64, visit_u64, u64, U64);
        $then!(serialize_u128, deserialize_u128, visit_u128, u128, U128);
        $then!(serialize_i8, deserialize_i8, visit_i8, i8, I8);
        $then!(serialize_i16, deserialize_i16, visit_i16, i16, I16);
        $then!(serialize_i32, deserialize_i32, visit_i32, i32, I32);
        $then!(serialize_i64, deserialize_i64, visit_i64, i64, I64);
        $then!(serialize_i128, deserialize_i128, visit_i128, i128, I128);
        $then!(serialize_f32, deserialize_f32, visit_f32, f32, F32);
        $then!(serialize_f64, deserialize_f64, visit_f64, f64, F64);
        $then!(serialize_char, deserialize_char, visit_char, char, Char);
    };
}
pub(crate) use for_each_prim;
