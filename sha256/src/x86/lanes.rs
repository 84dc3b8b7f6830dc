//! SHA-256 as FIPS 180-4 has it, on vectors that hold the same word of many messages.

/// Defines `hash_pairs` in a module that has the type `Words`, and the operations on it that are
/// called here. It is a macro because a function cannot be generic over its target features.
macro_rules! hash_in_lanes {
    ($features:literal) => {
        use $crate::constants::{INITIAL_STATE, PADDING_SCHEDULE, ROUND_CONSTANTS};
        use $crate::{Hash, Pair, in_groups};

        pub const LANES: usize = size_of::<Words>() / 4;

        #[target_feature(enable = $features)]
        pub fn hash_pairs(pairs: &[Pair], hashes: &mut [Hash]) {
            let (pairs, hashes) = in_groups((pairs, hashes), |group| hash_group(group));
            // Even for one pair, a whole group takes no longer than scalar code does.
            if !pairs.is_empty() {
                let mut group = [[0; 64]; LANES];
                group[..pairs.len()].copy_from_slice(pairs);
                hashes.copy_from_slice(&hash_group(&group)[..pairs.len()]);
            }
        }

        #[target_feature(enable = $features)]
        fn hash_group(pairs: &[Pair; LANES]) -> [Hash; LANES] {
            let mut words: [Words; 16] = bytemuck::pod_read_unaligned(pairs.as_flattened());
            for word in &mut words {
                *word = swap_bytes(*word);
            }
            for _ in 0..LANES.ilog2() {
                words = riffle(words);
            }

            let initial = INITIAL_STATE.map(|word| splat(word));
            let mut state = initial;
            $crate::arch::lanes::sixteen_times!(|step| {
                state = round(state, add(words[step], splat(ROUND_CONSTANTS[step])));
            });
            for constants in &ROUND_CONSTANTS.as_chunks::<16>().0[1..] {
                $crate::arch::lanes::sixteen_times!(|step| {
                    let far = small_sigma0(words[(step + 1) % 16]);
                    let near = small_sigma1(words[(step + 14) % 16]);
                    words[step] = add(add(words[step], far), add(words[(step + 9) % 16], near));
                    state = round(state, add(words[step], splat(constants[step])));
                });
            }

            for (word, before) in state.iter_mut().zip(initial) {
                *word = add(*word, before);
            }
            let halfway = state;
            for sums in PADDING_SCHEDULE.as_chunks::<16>().0 {
                $crate::arch::lanes::sixteen_times!(|step| {
                    state = round(state, splat(sums[step]));
                });
            }

            for (word, before) in state.iter_mut().zip(halfway) {
                *word = swap_bytes(add(*word, before));
            }
            bytemuck::cast(riffle(riffle(riffle(state))))
        }

        #[inline]
        #[target_feature(enable = $features)]
        fn round([a, b, c, d, e, f, g, h]: [Words; 8], sum: Words) -> [Words; 8] {
            let first = add(add(add(h, sum), choose(e, f, g)), big_sigma1(e));
            let second = add(big_sigma0(a), majority(a, b, c));
            [add(first, second), a, b, c, add(d, first), e, f, g]
        }

        /// Interleaves the words of the first half with those of the second. That rotates the bits
        /// of each word's index by one, so `n` riffles transpose a matrix of `2^n` rows.
        #[inline]
        #[target_feature(enable = $features)]
        fn riffle<const N: usize>(vectors: [Words; N]) -> [Words; N] {
            let mut riffled = vectors;
            for (index, two) in riffled.as_chunks_mut().0.iter_mut().enumerate() {
                *two = interleave(vectors[index], vectors[index + N / 2]);
            }
            riffled
        }

        $crate::arch::lanes::sigma!($features, big_sigma0, 2, 13, rotate 22);
        $crate::arch::lanes::sigma!($features, big_sigma1, 6, 11, rotate 25);
        $crate::arch::lanes::sigma!($features, small_sigma0, 7, 18, shift 3);
        $crate::arch::lanes::sigma!($features, small_sigma1, 17, 19, shift 10);
    };
}

macro_rules! sigma {
    ($features:literal, $name:ident, $first:literal, $second:literal, $last:ident $third:literal) => {
        #[inline]
        #[target_feature(enable = $features)]
        fn $name(words: Words) -> Words {
            xor(rotate(words, $first), rotate(words, $second), $last(words, $third))
        }
    };
}

/// The compiler does not unroll a loop this large, and would keep the schedule in memory.
macro_rules! sixteen_times {
    (|$step:ident| $body:block) => {
        $crate::arch::lanes::sixteen_times!($step $body 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($step:ident $body:block $($number:literal)*) => {{
        $({
            let $step: usize = $number;
            $body
        })*
    }};
}

pub(super) use {hash_in_lanes, sigma, sixteen_times};
