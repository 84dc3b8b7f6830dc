//! The fallback for any processor. It calls `sha2`, so a patched `sha2`, as in a zkVM, takes effect.

use crate::constants::INITIAL_STATE;
use crate::{Hash, Pair, in_groups};
use sha2::block_api::compress256;

/// The second block of every message of 512 bits.
const PADDING: [u8; 64] = {
    let mut block = [0; 64];
    (block[0], block[62]) = (0x80, 2);
    block
};

pub fn hash_pairs(pairs: &[Pair], hashes: &mut [Hash]) {
    let rest = in_groups::<8>((pairs, hashes), hash_group);
    in_groups::<1>(rest, hash_group);
}

/// A pair's second block waits for its first. Taking each kind of block for several pairs in a row
/// lets the processor overlap them.
fn hash_group<const N: usize>(pairs: &[Pair; N]) -> [Hash; N] {
    let mut states = [INITIAL_STATE; N];
    for (state, pair) in states.iter_mut().zip(pairs) {
        compress256(state, core::slice::from_ref(pair));
    }
    for state in &mut states {
        compress256(state, &[PADDING]);
    }
    states.map(|state| {
        let mut hash = [0; 32];
        hash.copy_from_slice(state.map(u32::to_be_bytes).as_flattened());
        hash
    })
}
