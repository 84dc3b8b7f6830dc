//! `System.Decimal`.

use super::{deserialize_bits, serialize_bits};
use crate::{Error, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt::{self, Display};
use std::str::FromStr;

const MAGNITUDE: u128 = (1 << 96) - 1;
const SCALE_SHIFT: u32 = 112;
const SIGN: u128 = 1 << 127;
const MAX_SCALE: u32 = 28;

/// A C# `decimal`: an integer of 96 bits and a sign, divided by a power of ten.
///
/// It keeps trailing zeros and compares by its bits, so `1.0` and `1.00` differ. It has no
/// arithmetic: [`Decimal::mantissa`] and [`Decimal::scale`] are what `rust_decimal` and its like
/// take. Where a format is human-readable it is text.
///
/// ```
/// use polywire::icepack::Decimal;
///
/// let gold: Decimal = "249.50".parse()?;
/// assert_eq!((gold.mantissa(), gold.scale()), (24950, 2));
/// assert_eq!(Decimal::new(gold.mantissa() + 50, 2)?.to_string(), "250.00");
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Decimal(u128);

impl Decimal {
    /// The number `mantissa` / 10^`scale`.
    ///
    /// # Errors
    ///
    /// If the magnitude is 2^96 or more, or the scale is above 28.
    pub fn new(mantissa: i128, scale: u32) -> Result<Self> {
        if mantissa.unsigned_abs() > MAGNITUDE || scale > MAX_SCALE {
            return Err(Error::mismatch("a decimal has at most 96 bits and 28 places"));
        }
        let sign = if mantissa < 0 { SIGN } else { 0 };
        Ok(Decimal(sign | u128::from(scale) << SCALE_SHIFT | mantissa.unsigned_abs()))
    }

    /// All its digits, as an integer.
    pub fn mantissa(self) -> i128 {
        let magnitude = (self.0 & MAGNITUDE) as i128;
        if self.0 & SIGN == 0 { magnitude } else { -magnitude }
    }

    /// How many of the digits come after the point.
    pub fn scale(self) -> u32 {
        u32::from((self.0 >> SCALE_SHIFT) as u8)
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        self.to_string().parse().expect("a decimal prints as a number")
    }

    pub(in crate::icepack) fn from_bits(bits: u128) -> Option<Self> {
        let unused = bits & !(SIGN | 0xff << SCALE_SHIFT | MAGNITUDE);
        Some(Decimal(bits)).filter(|decimal| unused == 0 && decimal.scale() <= MAX_SCALE)
    }

    pub(in crate::icepack) fn to_bits(self) -> u128 {
        self.0
    }
}

impl From<i64> for Decimal {
    fn from(value: i64) -> Self {
        Decimal(u128::from(value.unsigned_abs()) | if value < 0 { SIGN } else { 0 })
    }
}

impl Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = self.scale() as usize;
        let mut digits = format!("{:01$}", self.0 & MAGNITUDE, scale + 1);
        if scale > 0 {
            digits.insert(digits.len() - scale, '.');
        }
        f.pad_integral(self.0 & SIGN == 0, "", &digits)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// Takes digits with an optional `-` and an optional point. It never rounds.
impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (sign, digits) = text.strip_prefix('-').map_or((0, text), |digits| (SIGN, digits));
        let (whole, places) = digits.split_once('.').unwrap_or((digits, ""));
        let digits = [whole, places].concat();
        if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
            return Err(Error::mismatch("a decimal is digits with an optional `-` and point"));
        }
        let scale = u32::try_from(places.len()).unwrap_or(u32::MAX);
        Ok(Decimal(sign | Decimal::new(digits.parse().unwrap_or(i128::MAX), scale)?.0))
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        serialize_bits::<Self, S>(self, self.0, output)
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        deserialize_bits::<Self, _, D>(input, Decimal::from_bits)
    }
}
