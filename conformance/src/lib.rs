//! Golden vectors, a runner and test assertions for the formats of polywire.
//!
//! The assertions are those of `polywire-assert`, which builds far sooner. Here its feature
//! `count-memory` is off by default, since it sets the global allocator.
//!
//! # How a format joins
//!
//! - Its vectors are the files `vectors/FORMAT/*.json`. The build finds them, and each case
//!   becomes a test: `cargo test --test vectors -- FORMAT/FILE/CASE`.
//! - `src/FORMAT/mod.rs` checks one [`vectors::Case`] and gives a [`verdict::Verdict`].
//! - `tests/FORMAT/main.rs` joins the checks of
//!   `tests/common/mod.rs` with one macro call.

// Each format uses its own share of the helpers.
#![cfg_attr(
    not(all(
        feature = "ssz",
        feature = "lutra",
        feature = "icepack",
        feature = "onegui",
        feature = "astbin"
    )),
    allow(dead_code, unused_imports, unused_macros)
)]

mod catalogue_check;
mod external;
mod rewrite;
mod show;

// What follows serves the binary, the tests and the fuzzers, and may change in any release.
#[doc(hidden)]
pub mod catalogue;
#[doc(hidden)]
pub mod rules;
#[doc(hidden)]
pub mod suite;
#[doc(hidden)]
pub mod vectors;
#[doc(hidden)]
pub mod verdict;

#[cfg(feature = "astbin")]
#[doc(hidden)]
pub mod astbin;
#[cfg(feature = "icepack")]
#[doc(hidden)]
pub mod icepack;
#[cfg(feature = "lutra")]
#[doc(hidden)]
pub mod lutra;
#[cfg(feature = "onegui")]
#[doc(hidden)]
pub mod onegui;
#[cfg(feature = "ssz")]
#[doc(hidden)]
pub mod ssz;
#[cfg(feature = "ssz")]
#[doc(hidden)]
pub mod ssz_generic;

#[doc(hidden)]
pub use catalogue_check::check_catalogue;
#[doc(hidden)]
pub use external::external;
#[doc(hidden)]
pub use polywire::Format;
#[doc(inline)]
pub use polywire_assert::{
    assert_fuzz_input, assert_fuzz_sample, assert_golden, assert_round_trip, assert_round_trip_with,
};
#[doc(hidden)]
pub use rewrite::rewrite;

/// Runs the examples of the manual.
#[cfg(all(
    doctest,
    feature = "ssz",
    feature = "lutra",
    feature = "icepack",
    feature = "onegui",
    feature = "astbin"
))]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/formats/common.md")]
#[doc = include_str!("../../docs/formats/ssz.md")]
#[doc = include_str!("../../docs/guide/astbin.md")]
#[doc = include_str!("../../docs/guide/ethereum.md")]
#[doc = include_str!("../../docs/guide/evolution.md")]
#[doc = include_str!("../../docs/guide/icepack.md")]
#[doc = include_str!("../../docs/guide/limits.md")]
#[doc = include_str!("../../docs/guide/lutra.md")]
#[doc = include_str!("../../docs/guide/onegui.md")]
#[doc = include_str!("../../docs/guide/pointers.md")]
#[doc = include_str!("../../docs/guide/start.md")]
#[doc = include_str!("../../docs/guide/tree.md")]
#[doc = include_str!("../../docs/guide/types.md")]
struct Pages;
