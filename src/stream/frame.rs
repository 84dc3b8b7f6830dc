//! The bytes round each value: a length with a check of its own, and a CRC.
//!
//! A damaged length could point past the end of the stream, and so look like a torn frame. Whoever
//! then truncated the stream would lose good frames. So a length is checked before it is believed.

use crate::base::word::array_at;
use crc32fast::Hasher;

/// A length of 16 bits, and its check.
pub(super) const SHORT_HEAD: usize = 4;
/// The short head of [`LONG`], then a length of 64 bits and its CRC.
const LONG_HEAD: usize = 16;
pub(super) const CRC: usize = 4;
/// In place of a length that 16 bits cannot hold.
const LONG: u16 = u16::MAX;

/// No two lengths have one check, so damage to either half of the head shows, and so do any three
/// flipped bits. The complement makes a run of `00` or of `ff` no valid head.
#[inline]
fn short_head(len: u16) -> [u8; SHORT_HEAD] {
    let check = !(len ^ len.rotate_left(3) ^ len.rotate_left(7));
    (u32::from(check) << 16 | u32::from(len)).to_le_bytes()
}

/// What the first bytes of a frame say.
pub(super) enum Head {
    Whole { size: usize, payload: u64 },
    Partial,
    Damaged,
}

impl Head {
    #[inline]
    pub fn read(bytes: &[u8]) -> Head {
        let Some(&head) = bytes.first_chunk::<SHORT_HEAD>() else { return Head::Partial };
        match u16::from_le_bytes([head[0], head[1]]) {
            len if head != short_head(len) => Head::Damaged,
            LONG => Head::read_long(bytes),
            len => Head::Whole { size: SHORT_HEAD, payload: len.into() },
        }
    }

    fn read_long(bytes: &[u8]) -> Head {
        match (array_at(bytes, SHORT_HEAD), array_at(bytes, LONG_HEAD - CRC)) {
            (Some(len), Some(crc)) if crc32fast::hash(&len).to_le_bytes() == crc => {
                Head::Whole { size: LONG_HEAD, payload: u64::from_le_bytes(len) }
            }
            (_, Some(_)) => Head::Damaged,
            _ => Head::Partial,
        }
    }
}

/// The CRC of a stream so far. Each frame ends with it, so frames that were dropped, repeated or
/// swapped show as damage too.
#[derive(Clone)]
pub(super) struct RunningCrc(Hasher);

impl RunningCrc {
    /// After the magic number.
    pub fn new() -> Self {
        let mut crc = Hasher::new();
        crc.update(&super::MAGIC);
        RunningCrc(crc)
    }

    /// Takes a frame's head and payload, and gives the bytes that must follow them.
    #[inline]
    pub fn advance(&mut self, frame: &[u8]) -> [u8; CRC] {
        self.0.update(frame);
        self.0.clone().finalize().to_le_bytes()
    }
}

/// Empties `frame`, and leaves room for a head. The payload is appended next.
#[inline]
pub(super) fn open(frame: &mut Vec<u8>) {
    frame.clear();
    frame.extend_from_slice(&[0; SHORT_HEAD]);
}

/// Completes the frame that [`open`] began.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn close(frame: &mut Vec<u8>, crc: &mut RunningCrc) {
    let len = frame.len() - SHORT_HEAD;
    let short = u16::try_from(len).unwrap_or(LONG);
    frame[..SHORT_HEAD].copy_from_slice(&short_head(short));
    if short == LONG {
        insert_long(frame, len as u64);
    }
    let crc = crc.advance(frame);
    frame.extend_from_slice(&crc);
}

#[cold]
fn insert_long(frame: &mut Vec<u8>, len: u64) {
    // Without this a full buffer would double for the sake of a few bytes.
    frame.reserve_exact(LONG_HEAD - SHORT_HEAD + CRC);
    let len = len.to_le_bytes();
    frame
        .splice(SHORT_HEAD..SHORT_HEAD, len.into_iter().chain(crc32fast::hash(&len).to_le_bytes()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_heads_differ_in_at_least_four_bits_and_in_both_halves() {
        // The check is linear, so the distances from one head are those from any.
        let word = |len| u32::from_le_bytes(short_head(len));
        for difference in (1..=u16::MAX).map(|len| word(len) ^ word(0)) {
            assert!(difference.count_ones() >= 4 && difference >> 16 != 0, "{difference:#x}");
        }
    }
}
