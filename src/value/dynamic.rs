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

use crate::schema::note::{self, Noted};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::ops::{Deref, DerefMut};

/// A value at a dynamic position: it is written with its own names and tags, and is not traced.
///
/// Other crates' formats see a plain newtype.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dynamic<T>(pub T);

impl<T> Noted for Dynamic<T> {
    const NAME: &'static str = note::DYNAMIC;
}

/// Writes `value` as a dynamic position.
///
/// # Errors
///
/// Those of the serializer.
pub fn serialize<T: Serialize + ?Sized, S: Serializer>(
    value: &T,
    output: S,
) -> Result<S::Ok, S::Error> {
    output.serialize_newtype_struct(note::DYNAMIC, value)
}

/// Reads a value from a dynamic position.
///
/// # Errors
///
/// Those of the deserializer.
pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    input: D,
) -> Result<T, D::Error> {
    note::deserialize::<Dynamic<T>, T, D>(input)
}

impl<T: Serialize> Serialize for Dynamic<T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        serialize(&self.0, output)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Dynamic<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        deserialize(input).map(Dynamic)
    }
}

impl<T> From<T> for Dynamic<T> {
    fn from(value: T) -> Self {
        Dynamic(value)
    }
}

impl<T> Deref for Dynamic<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Dynamic<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
