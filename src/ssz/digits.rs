//! Hex for bytes, and decimal for unsigned integers of any width, which are little-endian bytes.

use crate::base::prelude::*;
use core::fmt::{self, Display};

/// Shows bytes as `0x` and two digits each.
pub(super) struct Hex<'a>(pub &'a [u8]);

impl Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DIGITS: &[u8; 16] = b"0123456789abcdef";
        f.write_str("0x")?;
        for run in self.0.chunks(64) {
            let mut text = [[0; 2]; 64];
            for (pair, byte) in text.iter_mut().zip(run) {
                *pair = [DIGITS[usize::from(byte >> 4)], DIGITS[usize::from(byte & 15)]];
            }
            f.write_str(str::from_utf8(text[..run.len()].as_flattened()).map_err(|_| fmt::Error)?)?;
        }
        Ok(())
    }
}

pub(super) fn parse_hex(text: &str) -> Result<Vec<u8>, &'static str> {
    let digits = text.strip_prefix("0x").ok_or("bytes must start with `0x`")?;
    let (pairs, []) = digits.as_bytes().as_chunks::<2>() else {
        return Err("bytes have two hex digits each");
    };
    let digit = |digit: u8| {
        char::from(digit).to_digit(16).ok_or("bytes hold a character that is no hex digit")
    };
    let mut bytes = Vec::with_capacity(pairs.len());
    for &[high, low] in pairs {
        bytes.push((digit(high)? << 4 | digit(low)?) as u8);
    }
    Ok(bytes)
}

pub(super) fn decimal(number: &[u8]) -> String {
    let mut rest = number.to_vec();
    let mut digits: Vec<char> = Vec::new();
    loop {
        let mut remainder: u16 = 0;
        for byte in rest.iter_mut().rev() {
            remainder = remainder << 8 | u16::from(*byte);
            (*byte, remainder) = ((remainder / 10) as u8, remainder % 10);
        }
        digits.push(char::from(b'0' + remainder as u8));
        while rest.pop_if(|byte| *byte == 0).is_some() {}
        if rest.is_empty() {
            return digits.into_iter().rev().collect();
        }
    }
}

/// Parses decimal digits, and nothing else, into `number`, which is zero.
pub(super) fn parse_decimal(text: &str, number: &mut [u8]) -> Result<(), String> {
    if text.is_empty() || !text.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(format!("`{text:.80}` is no decimal number"));
    }
    for digit in text.trim_start_matches('0').bytes() {
        let mut carry = u16::from(digit - b'0');
        for byte in &mut *number {
            carry += u16::from(*byte) * 10;
            (*byte, carry) = (carry as u8, carry >> 8);
        }
        if carry != 0 {
            return Err(format!("{text:.80} does not fit in {} bits", 8 * number.len()));
        }
    }
    Ok(())
}
