//! Times polywire beside its peers. This library is the harness and the shared values; each
//! format's benchmark is a binary beside it.
//!
//! ```no_run
//! use polywire_benches::{Entry, Harness, save};
//!
//! let harness = Harness::start();
//! let mut table = harness.table("The save");
//! let save = save::generate(harness.scaled(save::ENTITIES));
//! let size = postcard::to_stdvec(&save).unwrap().len();
//! table.row(
//!     "save: encode",
//!     [
//!         Entry::new("postcard", || postcard::to_stdvec(&save).unwrap()).bytes(size),
//!         Entry::new("serde_json", || serde_json::to_vec(&save).unwrap()),
//!     ],
//! );
//! table.print();
//! ```

pub mod chart;
mod figures;
mod grid;
mod harness;
#[cfg(feature = "all")]
pub mod jobs;
mod random;
pub mod record;
pub mod save;
pub mod syntax;
mod table;
#[cfg(feature = "all")]
mod values;

pub use figures::{Cell, Figure};
pub use grid::Grid;
pub use harness::{Entry, Harness};
pub use random::Random;
pub use table::Table;
#[cfg(feature = "all")]
pub use values::{Message, message};

/// The title of the table that has all five formats, and that the chart shows.
pub const OVER_JSON: &str = "Time over that of serde_json, encode / decode";
