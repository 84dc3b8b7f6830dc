//! Gives a serde type the traits of `ethereum_ssz` and `tree_hash`.

use crate::schema::newtype;
use crate::ssz::class::{self, Bound, Class};
use crate::ssz::layout::{Layouts, OFFSET};
use crate::ssz::{append_to, encoded_len, from_bytes, hash_tree_root, to_bytes};
use crate::{Result, Schema};
use ::ssz::{Decode, DecodeError, Encode};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tree_hash::{BYTES_PER_CHUNK, Hash256, PackedEncoding, TreeHash, TreeHashType};

/// A `T` for code that wants `Encode`, `Decode` or `TreeHash`, also as a field under their derives.
/// To serde it is the `T`.
///
/// ```
/// use polywire::ssz::{List, bridge::Bridged};
/// use ssz::Encode;
/// use tree_hash::TreeHash;
///
/// let ours = Bridged(List::<u16, 4>::try_from([1, 2])?);
/// let theirs = ssz_types::VariableList::<u16, ssz_types::typenum::U4>::new(vec![1, 2]).unwrap();
/// assert_eq!(ours.as_ssz_bytes(), theirs.as_ssz_bytes());
/// assert_eq!(ours.tree_hash_root(), theirs.tree_hash_root());
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Panics
///
/// `Encode` and `TreeHash` have no way to fail. So they panic where [`to_bytes`] and
/// [`hash_tree_root`] give an error, as for a type that is illegal or, in hashing, not
/// [strict](crate::ssz::Options::strict). `Decode` does not panic.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Bridged<T>(pub T);

newtype!([T] Bridged<T>, T, Bridged);

#[track_caller]
fn infallible<R>(result: Result<R>) -> R {
    match result {
        Ok(value) => value,
        Err(error) => panic!("`Bridged` cannot encode or hash this value: {error}"),
    }
}

/// An illegal type has none. Its error comes with the first value.
fn fixed_size<T: DeserializeOwned>() -> Option<usize> {
    let schema = Schema::of::<T>().ok()?;
    Layouts::of(&schema).ok()?.shapes(&schema, None, false).ok()?[Schema::ROOT].size
}

fn class_of<T: DeserializeOwned>() -> Class {
    let schema = infallible(Schema::of::<T>());
    Class::of(&schema.nodes()[class::resolve(schema.nodes(), Schema::ROOT)])
}

impl<T: Serialize + DeserializeOwned> Encode for Bridged<T> {
    fn is_ssz_fixed_len() -> bool {
        fixed_size::<T>().is_some()
    }

    fn ssz_fixed_len() -> usize {
        fixed_size::<T>().unwrap_or(OFFSET)
    }

    fn ssz_bytes_len(&self) -> usize {
        infallible(encoded_len(&self.0))
    }

    fn ssz_append(&self, output: &mut Vec<u8>) {
        infallible(append_to(output, &self.0));
    }
}

impl<T: DeserializeOwned> Decode for Bridged<T> {
    fn is_ssz_fixed_len() -> bool {
        fixed_size::<T>().is_some()
    }

    fn ssz_fixed_len() -> usize {
        fixed_size::<T>().unwrap_or(OFFSET)
    }

    fn from_ssz_bytes(bytes: &[u8]) -> Result<Self, DecodeError> {
        from_bytes(bytes).map(Bridged).map_err(|error| DecodeError::BytesInvalid(error.to_string()))
    }
}

impl<T: Serialize + DeserializeOwned> TreeHash for Bridged<T> {
    fn tree_hash_type() -> TreeHashType {
        match class_of::<T>() {
            Class::Boolean | Class::Byte | Class::Uint(_) => TreeHashType::Basic,
            Class::Bytes(bound) | Class::Bits(bound) | Class::Items(bound) => match bound {
                Bound::Exactly(_) => TreeHashType::Vector,
                _ => TreeHashType::List,
            },
            _ => TreeHashType::Container,
        }
    }

    fn tree_hash_packed_encoding(&self) -> PackedEncoding {
        infallible(to_bytes(&self.0)).into()
    }

    fn tree_hash_packing_factor() -> usize {
        class_of::<T>().basic_size().map_or(1, |size| (BYTES_PER_CHUNK / size).max(1))
    }

    fn tree_hash_root(&self) -> Hash256 {
        infallible(hash_tree_root(&self.0)).into()
    }
}
