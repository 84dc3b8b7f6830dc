//! The checks that every format must pass, written once. `tests/FORMAT/main.rs` joins them with
//!
//! ```text
//! #[path = "../common/mod.rs"]
//! mod common;
//! common::checks!(polywire::FORMAT::Options::new());
//! ```
//!
//! This installs the global allocator of `allocation_counter`, whose `measure` any test may use.

use polywire_conformance::{Format, catalogue};

/// Makes a test of each check, under the given options.
macro_rules! checks {
    ($options:expr) => {
        #[test]
        fn catalogue_comes_back_equal() {
            $crate::common::catalogue_comes_back_equal($options);
        }
    };
}
pub(crate) use checks;

pub fn catalogue_comes_back_equal<F: Format>(options: F) {
    for name in catalogue::names() {
        catalogue::check(&options, &name).unwrap_or_else(|failure| panic!("{name}: {failure}"));
    }
}
