//! SHA-256 of many 64-byte messages at once: the pairs of nodes in one layer of a Merkle tree.
//!
//! Each step of one hash waits for the step before it, so a processor is only kept busy by several
//! messages side by side. And the second block of every such message is the same padding, whose
//! schedule is worked out at compile time.
//!
//! The first kernel that the processor has is chosen at run time:
//!
//! | Architecture | Kernel | Messages side by side |
//! |---|---|--:|
//! | x86-64 | AVX-512, and the SHA extensions for the pairs left over | 16 |
//! | x86-64 | the SHA extensions | 4 |
//! | x86-64 | AVX-512 | 16 |
//! | x86-64 | AVX2 | 8 |
//! | AArch64 | the SHA-2 extension | 4 |
//! | any | the crate `sha2` | 1 |
//!
//! The kernels use no pointers. The one `unsafe` block calls a kernel whose features were detected.

#![no_std]
#![deny(unsafe_code)]

mod constants;
mod portable;

// Targets for operating systems and firmware have no vector registers, and cannot compile these.
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[path = "aarch64.rs"]
mod arch;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[path = "x86/mod.rs"]
mod arch;
#[cfg(not(any(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "x86_64", target_feature = "sse2")
)))]
mod arch {
    pub const KERNELS: &[super::Kernel] = &[];
}

type Pair = [u8; 64];
type Hash = [u8; 32];

/// The roots of trees whose leaves are all zero, by their depth. The first is a leaf.
pub static ZERO_ROOTS: [[u8; 32]; 65] = constants::zero_roots();

/// Sets each of `hashes` to the SHA-256 of the pair at the same index.
///
/// ```
/// let mut hashes = [[0; 32]; 3];
/// polywire_sha256::hash_pairs(&[[0; 64]; 3], &mut hashes);
/// assert_eq!(hashes[2][..4], [0xf5, 0xa5, 0xfd, 0x42]);
/// ```
///
/// # Panics
///
/// If the two slices differ in length.
pub fn hash_pairs(pairs: &[[u8; 64]], hashes: &mut [[u8; 32]]) {
    assert_eq!(pairs.len(), hashes.len(), "there must be one hash for each pair");
    if !arch::KERNELS.iter().any(|kernel| kernel.try_hash(pairs, hashes)) {
        portable::hash_pairs(pairs, hashes);
    }
}

/// A way to hash that only some processors have.
struct Kernel {
    /// Whether the processor has every target feature that `hash_pairs` enables.
    is_supported: fn() -> bool,
    /// A safe function, but for its target features.
    hash_pairs: unsafe fn(&[Pair], &mut [Hash]),
}

impl Kernel {
    /// Returns false, and does nothing, if the processor lacks this kernel.
    #[allow(unsafe_code)]
    fn try_hash(&self, pairs: &[Pair], hashes: &mut [Hash]) -> bool {
        let is_supported = (self.is_supported)();
        if is_supported {
            // SAFETY: the function asks only for its target features, which were just detected.
            unsafe { (self.hash_pairs)(pairs, hashes) };
        }
        is_supported
    }
}

/// Gives `hash` all whole groups of `N` pairs, and returns the rest.
#[inline(always)]
fn in_groups<'a, const N: usize>(
    (pairs, hashes): (&'a [Pair], &'a mut [Hash]),
    mut hash: impl FnMut(&[Pair; N]) -> [Hash; N],
) -> (&'a [Pair], &'a mut [Hash]) {
    let ((groups, pairs), (results, hashes)) = (pairs.as_chunks(), hashes.as_chunks_mut());
    for (group, result) in groups.iter().zip(results) {
        *result = hash(group);
    }
    (pairs, hashes)
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;
    use sha2::{Digest, Sha256};
    use std::vec::Vec;

    /// Holds `hash` to `sha2` at every length up to several of the widest groups. False if it cannot run.
    fn agrees_with_sha2(hash: impl Fn(&[Pair], &mut [Hash]) -> bool) -> bool {
        let noise = (0..140_u8).map(|seed| Hash::from(Sha256::digest([seed])));
        let bytes: Vec<u8> = [0xff; 65].into_iter().chain(noise.flatten()).collect();
        // One byte in, so that no kernel can count on alignment.
        let pairs: &[Pair] = bytes[1..].as_chunks().0;
        let expected: Vec<Hash> = pairs.iter().map(|pair| Sha256::digest(pair).into()).collect();
        (0..=pairs.len()).all(|len| {
            let mut hashes = std::vec![[0xaa; 32]; len];
            let has_run = hash(&pairs[..len], &mut hashes);
            assert!(!has_run || hashes == expected[..len], "a batch of {len} differs");
            has_run
        })
    }

    #[test]
    fn each_kernel_of_this_processor_agrees_with_sha2() {
        for (index, kernel) in arch::KERNELS.iter().enumerate() {
            let has_run = agrees_with_sha2(|pairs, hashes| kernel.try_hash(pairs, hashes));
            std::println!("kernel {index}: {}", if has_run { "agrees" } else { "not supported" });
        }
    }

    #[test]
    fn the_fallback_and_the_chosen_kernel_agree_with_sha2() {
        for hash in [portable::hash_pairs, hash_pairs] {
            agrees_with_sha2(|pairs, hashes| {
                hash(pairs, hashes);
                true
            });
        }
    }

    #[test]
    fn each_zero_root_is_the_hash_of_two_of_the_last() {
        assert_eq!(ZERO_ROOTS[0], [0; 32]);
        for roots in ZERO_ROOTS.windows(2) {
            assert_eq!(roots[1], Hash::from(Sha256::digest([roots[0]; 2].as_flattened())));
        }
    }

    #[test]
    #[should_panic = "one hash for each pair"]
    fn slices_of_different_lengths_are_refused() {
        hash_pairs(&[[0; 64]; 2], &mut [[0; 32]]);
    }
}
