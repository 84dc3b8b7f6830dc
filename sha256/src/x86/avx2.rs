//! Eight messages in the lanes of AVX2.

use super::SWAP_BYTES;
use bytemuck::cast;
use core::arch::x86_64::*;

type Words = __m256i;

super::lanes::hash_in_lanes!("avx2");

#[inline]
#[target_feature(enable = "avx2")]
fn splat(word: u32) -> Words {
    _mm256_set1_epi32(word.cast_signed())
}

#[inline]
#[target_feature(enable = "avx2")]
fn add(left: Words, right: Words) -> Words {
    _mm256_add_epi32(left, right)
}

#[inline]
#[target_feature(enable = "avx2")]
fn shift(words: Words, bits: u32) -> Words {
    _mm256_srlv_epi32(words, splat(bits))
}

#[inline]
#[target_feature(enable = "avx2")]
fn rotate(words: Words, bits: u32) -> Words {
    _mm256_or_si256(shift(words, bits), _mm256_sllv_epi32(words, splat(32 - bits)))
}

#[inline]
#[target_feature(enable = "avx2")]
fn xor(x: Words, y: Words, z: Words) -> Words {
    _mm256_xor_si256(_mm256_xor_si256(x, y), z)
}

#[inline]
#[target_feature(enable = "avx2")]
fn choose(x: Words, y: Words, z: Words) -> Words {
    _mm256_xor_si256(_mm256_and_si256(x, _mm256_xor_si256(y, z)), z)
}

#[inline]
#[target_feature(enable = "avx2")]
fn majority(x: Words, y: Words, z: Words) -> Words {
    choose(_mm256_xor_si256(x, y), z, y)
}

#[inline]
#[target_feature(enable = "avx2")]
fn swap_bytes(words: Words) -> Words {
    _mm256_shuffle_epi8(words, cast([SWAP_BYTES; 2]))
}

/// Unpacking works within each half of a vector, so the halves are put in order afterwards.
#[inline]
#[target_feature(enable = "avx2")]
fn interleave(left: Words, right: Words) -> [Words; 2] {
    let (low, high) = (_mm256_unpacklo_epi32(left, right), _mm256_unpackhi_epi32(left, right));
    [_mm256_permute2x128_si256::<0x20>(low, high), _mm256_permute2x128_si256::<0x31>(low, high)]
}
