//! Assertions for the tests and fuzz targets of programs that store their own types with polywire.
//!
//! | Assertion | Holds if |
//! |---|---|
//! | [`assert_round_trip`], [`assert_round_trip_with`] | a value comes back equal |
//! | [`assert_golden`] | a value still has the bytes of a stored file |
//! | [`assert_fuzz_input`] | any bytes are read safely, and what they give comes back equal |
//! | [`assert_fuzz_sample`] | that is so for a seeded sample of inputs |
//!
//! There is a feature for each format. The feature `count-memory` lets the last two measure memory,
//! and sets the global allocator for that. All are on by default.

#![forbid(unsafe_code)]

mod fuzz;
mod round_trip;

// What follows serves polywire's own runner, tests and fuzzers, and may change in any release.
#[doc(hidden)]
pub mod bounds;
#[doc(hidden)]
pub mod compare;
#[doc(hidden)]
pub mod random;
#[doc(hidden)]
pub mod shape;
#[doc(hidden)]
pub mod values;

pub use fuzz::{assert_fuzz_input, assert_fuzz_sample};
pub use round_trip::{assert_golden, assert_round_trip, assert_round_trip_with};

/// Runs the examples of the manual.
#[cfg(all(doctest, feature = "ssz", feature = "lutra"))]
#[doc = include_str!("../../docs/guide/testing.md")]
struct Page;
