//! The one meeting of serde and the formats. A format is a [`Sink`](crate::wire::Sink) and a
//! [`Source`](crate::wire::Source); this module fits serde's calls to the schema and drives them.
//!
//! Start reading at [`driver`], which has the way of a value through the [`hot`] path and the
//! [`general`] one.

mod backend;
mod convert;
pub(crate) mod driver;
pub(crate) mod format;
pub(crate) mod general;
mod hot;
mod interface;
#[cfg(feature = "std")]
mod io;
mod lending;
mod pairing;
mod round_trip;
mod substitute;
mod tape;
mod verify;
mod whole;

pub(crate) use backend::{Backend, General};
pub use convert::{from_value, to_value};
pub(crate) use hot::packed::pack;
pub(crate) use interface::interface;
pub(crate) use whole::Whole;

use backend::{ReaderOf, WriterOf};
use driver::{Attempt, Restart};
use pairing::Target;
use round_trip::ReadBack;
