//! Makes a field a dynamic position, with `#[serde(with = "polywire::dynamic")]`.
//!
//! The field is then written with its own names and tags, and the tracer does not look inside.
//! That is the way out where tracing falls short. [`Dynamic`] does the same as a type.
//!
//! ```
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct Listener {
//!     #[serde(with = "polywire::dynamic")]
//!     ports: Vec<u16>,
//! }
//!
//! let schema = polywire::Schema::of::<Listener>()?;
//! assert_eq!(schema.to_string(), "struct Listener { ports: dynamic }");
//! # Ok::<(), polywire::Error>(())
//! ```

use super::Dynamic;
use crate::schema::annotation;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Writes `value` as a dynamic position.
///
/// # Errors
///
/// Those of the serializer.
pub fn serialize<T: Serialize + ?Sized, S: Serializer>(
    value: &T,
    output: S,
) -> Result<S::Ok, S::Error> {
    annotation::serialize::<Dynamic<()>, S>(value, output)
}

/// Reads a value from a dynamic position.
///
/// # Errors
///
/// Those of the deserializer.
pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    input: D,
) -> Result<T, D::Error> {
    annotation::deserialize::<Dynamic<T>, T, D>(input)
}
