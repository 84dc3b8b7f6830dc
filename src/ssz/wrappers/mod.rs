//! The SSZ types that serde cannot express. They work in every format.

mod bits;
mod bytes;
mod list;
mod marks;
mod number;
mod text;

pub use bits::{
    BitList, BitListOf, BitVector, BitVectorOf, LimitedProgressiveBitList,
    LimitedProgressiveBitListOf, ProgressiveBitList,
};
pub use bytes::{Byte, ByteList, ByteListOf, ByteVector};
pub use list::{
    LimitedProgressiveList, LimitedProgressiveListOf, List, ListOf, ProgressiveList, Vector,
    VectorOf,
};
pub use marks::{ActiveFields, CompatibleUnion, ProgressiveContainer, Selectors, Transparent};
pub use number::U256;

use super::class::Bound;
use crate::schema::annotated;
use crate::{Error, Result};

/// A length or a limit as a type, for code that is generic over a preset.
///
/// ```
/// use polywire::ssz::{Const, Len, ListOf};
///
/// trait Preset {
///     type MaxDeposits: Len;
/// }
///
/// struct Mainnet;
///
/// impl Preset for Mainnet {
///     type MaxDeposits = Const<16>;
/// }
///
/// type Deposits<P> = ListOf<u64, <P as Preset>::MaxDeposits>;
/// assert!(Deposits::<Mainnet>::try_from(vec![0; 17]).is_err());
/// ```
pub trait Len {
    /// The number.
    const N: u64;
}

/// The [`Len`] of a constant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Const<const N: u64>;

impl<const N: u64> Len for Const<N> {
    const N: u64 = N;
}

#[inline]
fn within(bound: Bound, len: usize, what: &str) -> Result<()> {
    if bound.allows(len as u64) {
        Ok(())
    } else {
        Err(Error::mismatch(bound.refusal(len as u64, what)))
    }
}

/// Implements the std traits of a wrapper by its field `0`. A derive would also ask them of the
/// parameters that are only markers.
macro_rules! by_content {
    ([$($generics:tt)*] $ty:ty, $content:ty) => {
        impl<$($generics)*> Clone for $ty where $content: Clone {
            fn clone(&self) -> Self {
                Self(self.0.clone(), core::marker::PhantomData)
            }
        }

        impl<$($generics)*> PartialEq for $ty where $content: PartialEq {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<$($generics)*> Eq for $ty where $content: Eq {}

        #[allow(clippy::non_canonical_partial_ord_impl, reason = "the content may lack `Ord`")]
        impl<$($generics)*> PartialOrd for $ty where $content: PartialOrd {
            fn partial_cmp(&self, other: &Self) -> Option<core::cmp::Ordering> {
                self.0.partial_cmp(&other.0)
            }
        }

        impl<$($generics)*> Ord for $ty where $content: Ord {
            fn cmp(&self, other: &Self) -> core::cmp::Ordering {
                self.0.cmp(&other.0)
            }
        }

        impl<$($generics)*> core::hash::Hash for $ty where $content: core::hash::Hash {
            fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
                self.0.hash(state);
            }
        }
    };
}
use by_content;

/// Lets a wrapper of a `Vec` be used as a slice, and be turned back into the `Vec`.
macro_rules! as_slice {
    ([$($generics:tt)*] $ty:ty, $item:ty) => {
        impl<$($generics)*> $ty {
            /// The items, as a plain vector.
            pub fn into_vec(self) -> Vec<$item> {
                self.0
            }

            /// The items, as a slice.
            pub fn as_slice(&self) -> &[$item] {
                &self.0
            }
        }

        impl<$($generics)*> core::ops::Deref for $ty {
            type Target = [$item];

            fn deref(&self) -> &[$item] {
                &self.0
            }
        }

        impl<$($generics)*> core::ops::DerefMut for $ty {
            fn deref_mut(&mut self) -> &mut [$item] {
                &mut self.0
            }
        }

        impl<$($generics)*> AsRef<[$item]> for $ty {
            fn as_ref(&self) -> &[$item] {
                &self.0
            }
        }

        impl<$($generics)*> AsMut<[$item]> for $ty {
            fn as_mut(&mut self) -> &mut [$item] {
                &mut self.0
            }
        }

        impl<$($generics)*> From<$ty> for Vec<$item> {
            fn from(wrapper: $ty) -> Self {
                wrapper.0
            }
        }

        impl<$($generics)*> IntoIterator for $ty {
            type Item = $item;
            type IntoIter = alloc::vec::IntoIter<$item>;

            fn into_iter(self) -> Self::IntoIter {
                self.0.into_iter()
            }
        }

        impl<'a, $($generics)*> IntoIterator for &'a $ty {
            type Item = &'a $item;
            type IntoIter = core::slice::Iter<'a, $item>;

            fn into_iter(self) -> Self::IntoIter {
                self.0.iter()
            }
        }

        impl<'a, $($generics)*> IntoIterator for &'a mut $ty {
            type Item = &'a mut $item;
            type IntoIter = core::slice::IterMut<'a, $item>;

            fn into_iter(self) -> Self::IntoIter {
                self.0.iter_mut()
            }
        }
    };
}
use as_slice;

/// The checked conversions into a wrapper of a `Vec` whose length has the bound `$bound`.
macro_rules! checked_from {
    ([$($generics:tt)*] $ty:ty, $item:ty, $bound:expr, $what:literal) => {
        impl<$($generics)*> TryFrom<Vec<$item>> for $ty {
            type Error = $crate::Error;

            #[inline]
            fn try_from(items: Vec<$item>) -> $crate::Result<Self> {
                super::within($bound, items.len(), $what)?;
                Ok(Self(items, core::marker::PhantomData))
            }
        }

        impl<$($generics)*> TryFrom<&[$item]> for $ty where $item: Clone {
            type Error = $crate::Error;

            fn try_from(items: &[$item]) -> $crate::Result<Self> {
                items.to_vec().try_into()
            }
        }

        impl<$($generics)*, const LEN: usize> TryFrom<[$item; LEN]> for $ty {
            type Error = $crate::Error;

            fn try_from(items: [$item; LEN]) -> $crate::Result<Self> {
                Vec::from(items).try_into()
            }
        }

        impl<$($generics)*, const LEN: usize> TryFrom<&[$item; LEN]> for $ty where $item: Clone {
            type Error = $crate::Error;

            fn try_from(items: &[$item; LEN]) -> $crate::Result<Self> {
                items.to_vec().try_into()
            }
        }
    };
}
use checked_from;

/// The methods of a `Vec` that change its length, for a wrapper with the limit `L::N`.
macro_rules! limited_growth {
    ([$($generics:tt)*] $ty:ty, $item:ty, $what:literal) => {
        impl<$($generics)*> $ty {
            /// The most items that there can be.
            pub const LIMIT: u64 = L::N;

            /// An empty list.
            pub const fn new() -> Self {
                Self(Vec::new(), core::marker::PhantomData)
            }

            /// Collects the items.
            ///
            /// # Errors
            ///
            /// At the first item that is beyond the limit.
            pub fn try_from_iter(items: impl IntoIterator<Item = $item>) -> $crate::Result<Self> {
                let mut list = Self::new();
                list.try_extend(items).map(|()| list)
            }

            /// Appends an item.
            ///
            /// # Errors
            ///
            /// If the list is full.
            pub fn push(&mut self, item: $item) -> $crate::Result<()> {
                self.insert(self.0.len(), item)
            }

            /// Inserts an item at `index`.
            ///
            /// # Errors
            ///
            /// If the list is full.
            ///
            /// # Panics
            ///
            /// If the list has room, and `index` is greater than its length.
            pub fn insert(&mut self, index: usize, item: $item) -> $crate::Result<()> {
                super::within(Bound::AtMost(L::N), self.0.len() + 1, $what)?;
                self.0.insert(index, item);
                Ok(())
            }

            /// Appends all of the items.
            ///
            /// # Errors
            ///
            /// If they do not all fit within the limit. Then none is appended.
            pub fn try_extend(&mut self, items: impl IntoIterator<Item = $item>) -> $crate::Result<()> {
                let len = self.0.len();
                items.into_iter().try_for_each(|item| self.push(item)).inspect_err(|_| self.0.truncate(len))
            }

            /// Removes the last item.
            pub fn pop(&mut self) -> Option<$item> {
                self.0.pop()
            }

            /// Removes the item at `index`.
            ///
            /// # Panics
            ///
            /// If `index` is not below the length.
            pub fn remove(&mut self, index: usize) -> $item {
                self.0.remove(index)
            }

            /// Keeps the items for which `keep` is true.
            pub fn retain(&mut self, keep: impl FnMut(&$item) -> bool) {
                self.0.retain(keep);
            }

            /// Keeps the first `len` items.
            pub fn truncate(&mut self, len: usize) {
                self.0.truncate(len);
            }

            /// Removes all items.
            pub fn clear(&mut self) {
                self.0.clear();
            }
        }

        impl<$($generics)*> Default for $ty {
            fn default() -> Self {
                Self::new()
            }
        }
    };
}
use limited_growth;
