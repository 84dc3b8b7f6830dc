//! SHA-256 of pairs of chunks, a layer at a time.

use super::Chunk;
use sha2::block_api::compress256;
use std::sync::LazyLock;

pub(super) const ZERO: Chunk = [0; 32];
/// SHA-256's initial state, from FIPS 180-4.
const START: [u32; 8] = [
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
];
/// The second block of every message of 512 bits.
const PADDING: [u8; 64] = {
    let mut block = [0; 64];
    (block[0], block[62]) = (0x80, 2);
    block
};

/// Replaces the first half of `chunks` by the hashes of their pairs. All hashing goes through here.
fn hash_layer(chunks: &mut [Chunk]) {
    // A pair's second block waits for its first. Taking each kind of block for several pairs in a
    // row lets the processor overlap them.
    const BATCH: usize = 8;
    let pairs = chunks.len() / 2;
    for first in (0..pairs).step_by(BATCH) {
        let mut states = [START; BATCH];
        let states = &mut states[..BATCH.min(pairs - first)];
        let blocks: &[[u8; 64]] = chunks[2 * first..].as_flattened().as_chunks().0;
        for (state, block) in states.iter_mut().zip(blocks) {
            compress256(state, std::slice::from_ref(block));
        }
        for state in &mut *states {
            compress256(state, &[PADDING]);
        }
        for (chunk, state) in chunks[first..].iter_mut().zip(states) {
            chunk.copy_from_slice(state.map(u32::to_be_bytes).as_flattened());
        }
    }
}

pub(super) fn pair(left: Chunk, right: Chunk) -> Chunk {
    let mut chunks = [left, right];
    hash_layer(&mut chunks);
    chunks[0]
}

/// The root of an empty tree. A list's limit is below 2^64, and so is a progressive one's length.
pub(super) fn empty(depth: u32) -> Chunk {
    static ROOTS: LazyLock<Vec<Chunk>> = LazyLock::new(|| {
        std::iter::successors(Some(ZERO), |&below| Some(pair(below, below))).take(65).collect()
    });
    ROOTS[depth as usize]
}

/// Fills up with zeros.
#[inline]
pub(super) fn padded(bytes: &[u8]) -> Chunk {
    let mut chunk = ZERO;
    chunk[..bytes.len()].copy_from_slice(bytes);
    chunk
}

/// The last `rows` times `width` chunks are the leaves of `rows` trees of one depth, and are
/// replaced by their roots.
pub(super) fn fold(chunks: &mut Vec<Chunk>, rows: usize, mut width: usize, depth: u32) {
    let start = chunks.len() - rows * width;
    if width == 0 {
        return chunks.resize(start + rows, empty(depth));
    }
    for level in 0..depth {
        if width % 2 == 1 {
            let filler = empty(level);
            chunks.resize(start + rows * (width + 1), filler);
            for row in (1..rows).rev() {
                chunks.copy_within(
                    start + row * width..start + (row + 1) * width,
                    start + row * (width + 1),
                );
                chunks[start + row * (width + 1) - 1] = filler;
            }
            width += 1;
        }
        hash_layer(&mut chunks[start..]);
        width /= 2;
        chunks.truncate(start + rows * width);
    }
}
