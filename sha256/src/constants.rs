//! The constants of SHA-256, from FIPS 180-4, and what follows from them at compile time.

use crate::Hash;

pub const INITIAL_STATE: [u32; 8] = [
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
];

/// One for each round.
pub const ROUND_CONSTANTS: [u32; 64] = [
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
];

/// What each round of the second block adds. For a message of 512 bits, that block is a set bit,
/// zeros, and the length.
pub const PADDING_SCHEDULE: [u32; 64] = {
    let mut block = [0; 16];
    (block[0], block[15]) = (1 << 31, 512);
    schedule(block)
};

/// Each round's word of the message, plus its constant.
const fn schedule(block: [u32; 16]) -> [u32; 64] {
    let (mut words, mut sums) = ([0_u32; 64], [0; 64]);
    let mut round = 0;
    while round < 64 {
        words[round] = if round < 16 {
            block[round]
        } else {
            let (far, near) = (words[round - 15], words[round - 2]);
            words[round - 16]
                .wrapping_add(far.rotate_right(7) ^ far.rotate_right(18) ^ (far >> 3))
                .wrapping_add(words[round - 7])
                .wrapping_add(near.rotate_right(17) ^ near.rotate_right(19) ^ (near >> 10))
        };
        sums[round] = words[round].wrapping_add(ROUND_CONSTANTS[round]);
        round += 1;
    }
    sums
}

const fn compress(before: [u32; 8], schedule: &[u32; 64]) -> [u32; 8] {
    let (mut state, mut round) = (before, 0);
    while round < 64 {
        let [a, b, c, d, e, f, g, h] = state;
        let first = h
            .wrapping_add(e.rotate_right(6) ^ e.rotate_right(11) ^ e.rotate_right(25))
            .wrapping_add((e & f) ^ (!e & g))
            .wrapping_add(schedule[round]);
        let second = (a.rotate_right(2) ^ a.rotate_right(13) ^ a.rotate_right(22))
            .wrapping_add((a & b) ^ (a & c) ^ (b & c));
        state = [first.wrapping_add(second), a, b, c, d.wrapping_add(first), e, f, g];
        round += 1;
    }
    let mut word = 0;
    while word < 8 {
        state[word] = state[word].wrapping_add(before[word]);
        word += 1;
    }
    state
}

/// A table that is made at compile time needs no lock, and costs a zkVM no cycles.
pub const fn zero_roots<const N: usize>() -> [Hash; N] {
    let (mut roots, mut block, mut depth) = ([[0; 32]; N], [0; 16], 1);
    while depth < N {
        let state = compress(compress(INITIAL_STATE, &schedule(block)), &PADDING_SCHEDULE);
        let mut word = 0;
        while word < 8 {
            (block[word], block[word + 8]) = (state[word], state[word]);
            roots[depth].as_chunks_mut().0[word] = state[word].to_be_bytes();
            word += 1;
        }
        depth += 1;
    }
    roots
}
