//! A small seeded generator (SplitMix64), so that every run times the same values.

use std::ops::RangeInclusive;

/// A stream of numbers that depends on its seed alone.
pub struct Random(u64);

impl Random {
    /// Starts the stream of `seed`.
    pub fn new(seed: u64) -> Self {
        Random(seed)
    }

    /// The next 64 bits.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number below `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        (self.bits() % bound as u64) as usize
    }

    /// A number in `range`.
    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() - range.start() + 1)
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// A float from 0 up to `bound`.
    pub fn float(&mut self, bound: f32) -> f32 {
        (self.bits() >> 40) as f32 / (1 << 24) as f32 * bound
    }

    /// `len` bytes.
    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.bits() as u8).collect()
    }

    /// Lower-case letters, as many as some number in `len`.
    pub fn word(&mut self, len: RangeInclusive<usize>) -> String {
        (0..self.within(len)).map(|_| char::from(b'a' + self.below(26) as u8)).collect()
    }

    /// `count` distinct names.
    pub fn names(&mut self, count: usize) -> Vec<String> {
        (0..count).map(|number| format!("{}_{number}", self.word(3..=9))).collect()
    }

    /// A copy of one of `choices`.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}
