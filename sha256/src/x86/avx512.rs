//! Sixteen messages in the lanes of AVX-512. A function of three bits is one instruction, which
//! takes its truth table.

use super::SWAP_BYTES;
use bytemuck::cast;
use core::arch::x86_64::*;

type Words = __m512i;

super::lanes::hash_in_lanes!("avx512f,avx512bw");

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn splat(word: u32) -> Words {
    _mm512_set1_epi32(word.cast_signed())
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn add(left: Words, right: Words) -> Words {
    _mm512_add_epi32(left, right)
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn shift(words: Words, bits: u32) -> Words {
    _mm512_srlv_epi32(words, splat(bits))
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn rotate(words: Words, bits: u32) -> Words {
    _mm512_rorv_epi32(words, splat(bits))
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn xor(x: Words, y: Words, z: Words) -> Words {
    _mm512_ternarylogic_epi32::<0b1001_0110>(x, y, z)
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn choose(x: Words, y: Words, z: Words) -> Words {
    _mm512_ternarylogic_epi32::<0b1100_1010>(x, y, z)
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn majority(x: Words, y: Words, z: Words) -> Words {
    _mm512_ternarylogic_epi32::<0b1110_1000>(x, y, z)
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn swap_bytes(words: Words) -> Words {
    _mm512_shuffle_epi8(words, cast([SWAP_BYTES; 4]))
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn interleave(left: Words, right: Words) -> [Words; 2] {
    let low: Words = cast([0_u32, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23]);
    let high = add(low, splat(8));
    [_mm512_permutex2var_epi32(left, low, right), _mm512_permutex2var_epi32(left, high, right)]
}
