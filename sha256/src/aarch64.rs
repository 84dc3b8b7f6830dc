//! AArch64's SHA-2 extension, with the instructions of several messages interleaved.

use crate::constants::{INITIAL_STATE, PADDING_SCHEDULE, ROUND_CONSTANTS};
use crate::{Hash, Kernel, Pair, in_groups};
use bytemuck::cast;
use core::arch::aarch64::*;

cpufeatures::new!(has_sha2, "sha2");

pub const KERNELS: &[Kernel] = &[Kernel { is_supported: has_sha2::get, hash_pairs }];

/// The words `a` to `d`, and `e` to `h`.
type State = [uint32x4_t; 2];

#[target_feature(enable = "sha2")]
fn hash_pairs(pairs: &[Pair], hashes: &mut [Hash]) {
    let rest = in_groups::<4>((pairs, hashes), |group| hash_group(group));
    let rest = in_groups::<2>(rest, |group| hash_group(group));
    in_groups::<1>(rest, |group| hash_group(group));
}

#[inline]
#[target_feature(enable = "sha2")]
fn hash_group<const N: usize>(pairs: &[Pair; N]) -> [Hash; N] {
    let initial: State = cast(INITIAL_STATE);
    let mut states = [initial; N];
    let mut messages: [[uint32x4_t; 4]; N] = pairs.map(cast);
    for words in messages.as_flattened_mut() {
        *words = swap_bytes(*words);
    }
    for (quarter, constants) in ROUND_CONSTANTS.as_chunks::<16>().0.iter().enumerate() {
        let constants: [uint32x4_t; 4] = cast(*constants);
        for step in 0..4 {
            for (state, words) in states.iter_mut().zip(&mut messages) {
                if quarter > 0 {
                    let partial = vsha256su0q_u32(words[step], words[(step + 1) % 4]);
                    words[step] =
                        vsha256su1q_u32(partial, words[(step + 2) % 4], words[(step + 3) % 4]);
                }
                *state = four_rounds(*state, vaddq_u32(words[step], constants[step]));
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

    let mut hashes = [[0; 32]; N];
    for (index, hash) in hashes.iter_mut().enumerate() {
        let [abcd, efgh] = add(states[index], halfway[index]);
        *hash = cast([swap_bytes(abcd), swap_bytes(efgh)]);
    }
    hashes
}

#[inline]
#[target_feature(enable = "sha2")]
fn four_rounds([abcd, efgh]: State, sums: uint32x4_t) -> State {
    [vsha256hq_u32(abcd, efgh, sums), vsha256h2q_u32(efgh, abcd, sums)]
}

#[inline]
#[target_feature(enable = "neon")]
fn add(left: State, right: State) -> State {
    [vaddq_u32(left[0], right[0]), vaddq_u32(left[1], right[1])]
}

#[inline]
#[target_feature(enable = "neon")]
fn swap_bytes(words: uint32x4_t) -> uint32x4_t {
    cast(vrev32q_u8(cast(words)))
}
