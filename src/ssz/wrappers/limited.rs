//! A progressive list with a limit.

use super::list::{deserialize_hex, is_byte, serialize_hex};
use super::text::refusal;
use super::{Const, Len, annotated, as_slice, by_content, checked_from, limited_growth};
use crate::base::prelude::*;
use crate::schema::annotation;
use crate::ssz::class::Bound;
use core::fmt::{self, Debug};
use core::marker::PhantomData;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// `ProgressiveList[T, N]`: the bytes and the root of a [`ProgressiveList`](super::ProgressiveList),
/// and at most `N` items. A longer one is refused before any item is read.
///
/// It derefs to a slice, and what would grow it can fail.
///
/// ```
/// use polywire::ssz::{self, LimitedProgressiveList, ProgressiveList};
///
/// let limited = LimitedProgressiveList::<u16, 2>::try_from([1, 2])?;
/// let plain = ProgressiveList::<u16>::from([1, 2]);
/// assert_eq!(ssz::hash_tree_root(&limited)?, ssz::hash_tree_root(&plain)?);
/// assert!(ssz::from_bytes::<LimitedProgressiveList<u16, 2>>(&[1, 0, 2, 0, 3, 0]).is_err());
/// # Ok::<(), polywire::Error>(())
/// ```
pub type LimitedProgressiveList<T, const N: u64> = LimitedProgressiveListOf<T, Const<N>>;

/// A [`LimitedProgressiveList`] whose limit is a type.
pub struct LimitedProgressiveListOf<T, L>(Vec<T>, PhantomData<fn() -> L>);

by_content!([T, L] LimitedProgressiveListOf<T, L>, Vec<T>);
as_slice!([T, L] LimitedProgressiveListOf<T, L>, T);
checked_from!([T, L: Len] LimitedProgressiveListOf<T, L>, T, Bound::AtMost(L::N), "items");
limited_growth!([T, L: Len] LimitedProgressiveListOf<T, L>, T, "items");
annotated!([T, L: Len] LimitedProgressiveListOf<T, L>, "ProgressiveList", vec![L::N]);

impl<T: Debug, L> Debug for LimitedProgressiveListOf<T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: Serialize, L: Len> Serialize for LimitedProgressiveListOf<T, L> {
    #[inline]
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match output.is_human_readable() {
            true if is_byte::<T>() => serialize_hex(&self.0, output),
            true => self.0.serialize(output),
            false => annotation::serialize::<Self, S>(&self.0, output),
        }
    }
}

impl<'de, T: Deserialize<'de>, L: Len> Deserialize<'de> for LimitedProgressiveListOf<T, L> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let items: Vec<T> = match input.is_human_readable() {
            true if is_byte::<T>() => deserialize_hex(input)?,
            true => Vec::deserialize(input)?,
            false => annotation::deserialize::<Self, _, D>(input)?,
        };
        items.try_into().map_err(refusal)
    }
}
