//! Both ways between this crate and `ethereum_ssz`, `ssz_types` and `tree_hash`. It needs the feature
//! `ethereum_ssz`.
//!
//! To serde, the collections of `ssz_types` are bare sequences and text. With
//! `#[serde(with = "polywire::ssz::bridge")]` a field has its true bytes and root instead. It may be
//! a `VariableList`, a `FixedVector`, a `BitList`, a `BitVector`, or an `Option` of one. A list or a
//! vector of those takes [`nested`]. The other way, [`Bridged`] gives a type their traits.
//!
//! ```
//! use polywire::ssz::{self, bridge};
//! use ssz_types::{BitVector, VariableList, typenum::{U4, U8}};
//!
//! #[derive(serde::Serialize, serde::Deserialize, Default)]
//! struct Payload {
//!     #[serde(with = "bridge")]
//!     seen: BitVector<U8>,
//!     #[serde(with = "bridge::nested")]
//!     transactions: VariableList<VariableList<u8, U8>, U4>,
//! }
//!
//! assert_eq!(ssz::Options::new().strict(true).to_bytes(&Payload::default())?, [0, 5, 0, 0, 0]);
//! # Ok::<(), polywire::Error>(())
//! ```
//!
//! In every serde format the field is then like this crate's own wrapper. Items of `u8` are bytes,
//! and so hex in JSON. For numbers there, make the item a newtype.

mod fields;
mod wrapper;

pub use wrapper::Bridged;

use fields::{Read, Write};
use serde::{Deserializer, Serializer};

/// Writes a collection of `ssz_types` with its length or its limit.
///
/// # Errors
///
/// Those of the serializer, and if the items need [`nested`].
pub fn serialize<T: Write, S: Serializer>(field: &T, output: S) -> Result<S::Ok, S::Error> {
    field.write(output)
}

/// Reads a collection of `ssz_types`.
///
/// # Errors
///
/// Those of the deserializer, if the length is not one of the type's, and if the items need [`nested`].
pub fn deserialize<'de, T: Read<'de>, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    T::read(input)
}

/// As the [module above](super), for a list or a vector whose items are from `ssz_types` too.
///
/// For a third level, make the innermost collection a newtype whose field has the module above.
pub mod nested {
    use super::fields::{Item, Read, Sequence, Write};
    use serde::{Deserializer, Serializer};

    /// Writes a collection of collections.
    ///
    /// # Errors
    ///
    /// As for [`bridge::serialize`](super::serialize).
    pub fn serialize<T: Sequence<Item: Write>, S: Serializer>(
        field: &T,
        output: S,
    ) -> Result<S::Ok, S::Error> {
        T::write_items(field.items().iter().map(Item).collect(), output)
    }

    /// Reads a collection of collections.
    ///
    /// # Errors
    ///
    /// As for [`bridge::deserialize`](super::deserialize).
    pub fn deserialize<'de, T: Sequence<Item: Read<'de>>, D: Deserializer<'de>>(
        input: D,
    ) -> Result<T, D::Error> {
        T::from_items(T::read_items(input)?.into_iter().map(|Item(item)| item).collect())
    }
}
