//! The kernels for x86-64.

mod avx2;
mod avx512;
mod lanes;
mod sha;

use crate::{Hash, Kernel, Pair};

cpufeatures::new!(has_sha, "sha", "ssse3");
// Rust takes `avx512f` to imply `avx2` and `fma`.
cpufeatures::new!(has_avx512, "avx512f", "avx512bw", "avx2", "fma");
cpufeatures::new!(has_avx2, "avx2");

pub const KERNELS: &[Kernel] = &[
    Kernel { is_supported: || has_avx512::get() && has_sha::get(), hash_pairs: avx512_then_sha },
    Kernel { is_supported: has_sha::get, hash_pairs: sha::hash_pairs },
    Kernel { is_supported: has_avx512::get, hash_pairs: avx512::hash_pairs },
    Kernel { is_supported: has_avx2::get, hash_pairs: avx2::hash_pairs },
];

/// AVX-512 is the faster with all its lanes in use, but takes as long for one pair as for sixteen.
#[target_feature(enable = "avx512f,avx512bw,sha,ssse3")]
fn avx512_then_sha(pairs: &[Pair], hashes: &mut [Hash]) {
    let whole = pairs.len() - pairs.len() % avx512::LANES;
    avx512::hash_pairs(&pairs[..whole], &mut hashes[..whole]);
    sha::hash_pairs(&pairs[whole..], &mut hashes[whole..]);
}

/// The shuffle that reverses the bytes of each of four words.
const SWAP_BYTES: [u8; 16] = [3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12];
