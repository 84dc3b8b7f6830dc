//! The calls that SSZ has beyond those of every format.

use super::json::{self, Parsed};
use super::merkle::{GeneralizedIndex, Multiproof, Proof};
use super::path::{self, Goal};
use super::{Options, View};
use crate::base::prelude::*;
use crate::codec::Backend;
use crate::wire::Depth;
use crate::{Result, Schema, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

impl Options {
    /// The same options, for bytes that stay inside this crate. Transparent enums keep their selectors
    /// there, so their variants need not be searched for.
    pub(super) fn with_fork_selectors(&self) -> Options {
        let mut options = self.clone();
        options.0.settings.keep_fork_selectors = true;
        options
    }

    fn stated_schema<'de, T: Deserialize<'de>>(&self) -> Result<&Schema> {
        let schema = self.0.schema_of::<T>()?;
        self.0.settings.require_stated(schema)?;
        Ok(schema)
    }

    /// Encodes a value whose type passes the strict check, and gives `work` a view of the bytes.
    pub(super) fn with_view<'de, T, R>(
        &self,
        value: &T,
        work: impl FnOnce(View<'_>) -> Result<R>,
    ) -> Result<R>
    where
        T: Serialize + Deserialize<'de>,
    {
        let (options, schema) = (self.with_fork_selectors(), self.stated_schema::<T>()?);
        work(View::new(&options, schema, &options.to_bytes(value)?, true)?)
    }

    /// [`view`], with these options. For a type that is only a [schema](Options::schema), `T` is [`Value`].
    ///
    /// # Errors
    ///
    /// As for [`view`].
    pub fn view<'de, T: Deserialize<'de>>(&self, bytes: &'de [u8]) -> Result<View<'de>> {
        View::new(self, self.0.schema_of::<T>()?, bytes, false)
    }

    /// [`hash_tree_root`], with these options.
    ///
    /// # Errors
    ///
    /// As for [`hash_tree_root`].
    pub fn hash_tree_root<'de, T: Serialize + Deserialize<'de>>(
        &self,
        value: &T,
    ) -> Result<[u8; 32]> {
        self.with_view(value, |view| view.hash_tree_root())
    }

    /// [`prove`], with these options.
    ///
    /// # Errors
    ///
    /// As for [`prove`].
    pub fn prove<'de, T: Serialize + Deserialize<'de>>(
        &self,
        value: &T,
        path: &str,
    ) -> Result<Proof> {
        self.with_view(value, |view| view.prove(path))
    }

    /// [`prove_many`], with these options.
    ///
    /// # Errors
    ///
    /// As for [`prove_many`].
    pub fn prove_many<'de, T: Serialize + Deserialize<'de>>(
        &self,
        value: &T,
        paths: &[impl AsRef<str>],
    ) -> Result<Multiproof> {
        self.with_view(value, |view| view.prove_many(paths))
    }

    /// [`generalized_index`], with these options.
    ///
    /// # Errors
    ///
    /// As for [`generalized_index`].
    pub fn generalized_index<'de, T: Deserialize<'de>>(
        &self,
        path: &str,
    ) -> Result<GeneralizedIndex> {
        let (options, schema) = (self.with_fork_selectors(), self.stated_schema::<T>()?);
        let mut reader = options.0.settings.source(schema, &self.0.limits, &[])?;
        Ok(GeneralizedIndex(
            reader
                .follow(None, Schema::ROOT, Depth::default(), &path::steps(path)?, Goal::Index)?
                .bits,
        ))
    }

    /// A value in canonical JSON, as [`Json`](super::Json) writes it. Give the result to a JSON serializer.
    ///
    /// # Errors
    ///
    /// As for [`to_bytes`](super::to_bytes), and if `T` is not [strict](Options::strict).
    pub fn to_json<'de, T: Serialize + Deserialize<'de>>(
        &self,
        value: &T,
    ) -> Result<impl Serialize + use<T>> {
        let (options, schema) = (self.with_fork_selectors(), self.stated_schema::<T>()?);
        Ok(json::Owned { bytes: options.to_bytes(value)?, schema: schema.clone(), options })
    }

    /// Reads canonical JSON, as [`Json`](super::Json) does, from the [`Value`] that a JSON parser gave.
    ///
    /// # Errors
    ///
    /// If the JSON does not fit `T`, or `T` is not [strict](Options::strict).
    pub fn from_json<T: DeserializeOwned>(&self, json: &Value) -> Result<T> {
        self.read_json(&Parsed::of(json))
    }

    pub(super) fn read_json<T: DeserializeOwned>(&self, json: &Parsed) -> Result<T> {
        let options = self.with_fork_selectors();
        let bytes = json::encode(&options, self.0.schema_of::<T>()?, json)?;
        options.from_bytes(&bytes).map_err(crate::Error::without_offset)
    }

    /// The SSZ bytes of a `T` that is given in canonical JSON.
    ///
    /// # Errors
    ///
    /// As for [`Options::from_json`].
    pub fn json_to_bytes<'de, T: Deserialize<'de>>(&self, json: &Value) -> Result<Vec<u8>> {
        json::encode(self, self.0.schema_of::<T>()?, &Parsed::of(json))
    }

    /// As [`Options::json_to_bytes`], straight from a JSON parser. This holds about as much as the
    /// text, where a [`Value`] of it takes many times that.
    ///
    /// ```
    /// let mut parser = serde_json::Deserializer::from_str(r#"["258", "3"]"#);
    /// let bytes = polywire::ssz::Options::new().transcode_json::<[u16; 2]>(&mut parser)?;
    /// assert_eq!(bytes, [2, 1, 3, 0]);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the parser fails, the JSON does not fit `T`, or `T` is not [strict](Options::strict).
    pub fn transcode_json<'de, T: Deserialize<'de>>(
        &self,
        parser: impl serde::Deserializer<'de>,
    ) -> Result<Vec<u8>> {
        let json =
            Parsed::deserialize(parser).map_err(<crate::Error as serde::de::Error>::custom)?;
        json::encode(self, self.0.schema_of::<T>()?, &json)
    }
}

/// Takes `bytes` as a `T` without decoding them.
///
/// # Errors
///
/// If `T` is no legal SSZ type, or has a fixed size that `bytes` has not.
pub fn view<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Result<View<'de>> {
    Options::new().view::<T>(bytes)
}

/// The Merkle root of a value. It is worked out anew in each call; a [`Tree`](super::Tree) keeps it.
///
/// ```
/// use polywire::ssz::{self, List};
///
/// let mut chunk = [0; 32];
/// chunk[0] = 7;
/// assert_eq!(ssz::hash_tree_root(&7_u64)?, chunk);
/// // A `Vec` does not say its limit, which is part of the root.
/// assert!(ssz::hash_tree_root(&vec![7_u64]).is_err());
/// assert!(ssz::hash_tree_root(&List::<u64, 8>::try_from([7])?).is_ok());
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// As for [`to_bytes`](super::to_bytes), and if the type is not [strict](Options::strict).
pub fn hash_tree_root<'de, T: Serialize + Deserialize<'de>>(value: &T) -> Result<[u8; 32]> {
    Options::new().hash_tree_root(value)
}

/// Proves the part of a value at a [path](View) against the value's root.
///
/// An index past the length of a list proves a zero, as the tree is padded with zeros. To show that
/// an item exists, give [`prove_many`] the path of the length too, such as `balances.__len__`.
///
/// # Errors
///
/// As for [`hash_tree_root`], and if the value has no such part.
pub fn prove<'de, T: Serialize + Deserialize<'de>>(value: &T, path: &str) -> Result<Proof> {
    Options::new().prove(value, path)
}

/// Proves several parts of a value at once.
///
/// The leaves are in the order of the paths. Paths into one chunk, such as `balances[0]` and
/// `balances[1]`, have one leaf, at the place of the first of them.
///
/// # Errors
///
/// As for [`prove`], and if there are no paths, or one part holds another.
pub fn prove_many<'de, T: Serialize + Deserialize<'de>>(
    value: &T,
    paths: &[impl AsRef<str>],
) -> Result<Multiproof> {
    Options::new().prove_many(value, paths)
}

/// Where the part at a [path](View) is in the tree of a `T`.
///
/// # Errors
///
/// If the type has no such part, or is not [strict](Options::strict).
pub fn generalized_index<'de, T: Deserialize<'de>>(path: &str) -> Result<GeneralizedIndex> {
    Options::new().generalized_index::<T>(path)
}
