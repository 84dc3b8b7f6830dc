//! The SHA extensions, with the instructions of several messages interleaved.

use super::SWAP_BYTES;
use crate::constants::{INITIAL_STATE, PADDING_SCHEDULE, ROUND_CONSTANTS};
use crate::{Hash, Pair, in_groups};
use bytemuck::cast;
use core::arch::x86_64::*;

/// The words as the instructions want them, from the lowest: `f e b a`, and `h g d c`.
type State = [__m128i; 2];

#[target_feature(enable = "sha,ssse3")]
pub fn hash_pairs(pairs: &[Pair], hashes: &mut [Hash]) {
    let rest = in_groups::<4>((pairs, hashes), |group| hash_group(group));
    let rest = in_groups::<2>(rest, |group| hash_group(group));
    in_groups::<1>(rest, |group| hash_group(group));
}

#[inline]
#[target_feature(enable = "sha,ssse3")]
fn hash_group<const N: usize>(pairs: &[Pair; N]) -> [Hash; N] {
    let [a, b, c, d, e, f, g, h] = INITIAL_STATE;
    let initial: State = cast([f, e, b, a, h, g, d, c]);
    let mut states = [initial; N];
    let mut messages: [[__m128i; 4]; N] = pairs.map(cast);
    for words in messages.as_flattened_mut() {
        *words = _mm_shuffle_epi8(*words, cast(SWAP_BYTES));
    }
    for (quarter, constants) in ROUND_CONSTANTS.as_chunks::<16>().0.iter().enumerate() {
        let constants: [__m128i; 4] = cast(*constants);
        for step in 0..4 {
            for (state, words) in states.iter_mut().zip(&mut messages) {
                if quarter > 0 {
                    words[step] = next_words([0, 1, 2, 3].map(|age| words[(step + age) % 4]));
                }
                *state = four_rounds(*state, _mm_add_epi32(words[step], constants[step]));
            }
        }
    }

    for state in &mut states {
        *state = add(*state, initial);
    }
    let halfway = states;
    for sums in PADDING_SCHEDULE.as_chunks::<4>().0 {
        for state in &mut states {
            *state = four_rounds(*state, cast(*sums));
        }
    }

    let reverse: __m128i = cast([15_u8, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0]);
    let mut hashes = [[0; 32]; N];
    for (index, hash) in hashes.iter_mut().enumerate() {
        let [feba, hgdc] = add(states[index], halfway[index]);
        let (dcba, hgfe) = (_mm_unpackhi_epi64(hgdc, feba), _mm_unpacklo_epi64(hgdc, feba));
        *hash = cast([_mm_shuffle_epi8(dcba, reverse), _mm_shuffle_epi8(hgfe, reverse)]);
    }
    hashes
}

/// The four words of the schedule that follow these sixteen.
#[inline]
#[target_feature(enable = "sha,ssse3")]
fn next_words([oldest, older, newer, newest]: [__m128i; 4]) -> __m128i {
    let seven_back = _mm_alignr_epi8::<4>(newest, newer);
    _mm_sha256msg2_epu32(_mm_add_epi32(_mm_sha256msg1_epu32(oldest, older), seven_back), newest)
}

/// After two rounds the first half of the state has become the second, so the halves take turns.
#[inline]
#[target_feature(enable = "sha,ssse3")]
fn four_rounds([first, second]: State, sums: __m128i) -> State {
    let second = _mm_sha256rnds2_epu32(second, first, sums);
    [_mm_sha256rnds2_epu32(first, second, _mm_shuffle_epi32::<0b1110>(sums)), second]
}

#[inline]
#[target_feature(enable = "sse2")]
fn add(left: State, right: State) -> State {
    [_mm_add_epi32(left[0], right[0]), _mm_add_epi32(left[1], right[1])]
}
