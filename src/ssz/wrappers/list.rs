//! Lists and vectors of any item.

use super::text::{self, refusal};
use super::{Byte, Const, Len, annotated, as_slice, by_content, checked_from, limited_growth};
use crate::base::plain::OwnLoop;
use crate::base::prelude::*;
use crate::schema::annotation::{self, Annotated};
use crate::schema::newtype;
use crate::ssz::class::Bound;
use crate::ssz::digits::Hex;
use core::fmt::{self, Debug};
use core::marker::PhantomData;
use serde::de::value::U8Deserializer;
use serde::de::{self, SeqAccess, Visitor};
use serde::ser::SerializeTupleStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// `List[T, N]`: at most `N` items. It derefs to a slice, and growing it past `N` fails.
pub type List<T, const N: u64> = ListOf<T, Const<N>>;

/// A [`List`] whose limit is a type.
pub struct ListOf<T, L>(Vec<T>, PhantomData<fn() -> L>);

by_content!([T, L] ListOf<T, L>, Vec<T>);
as_slice!([T, L] ListOf<T, L>, T);
checked_from!([T, L: Len] ListOf<T, L>, T, Bound::AtMost(L::N), "items");
limited_growth!([T, L: Len] ListOf<T, L>, T, "items");
annotated!([T, L: Len] ListOf<T, L>, "List", vec![L::N]);

/// `Vector[T, N]`: exactly `N` items, on the heap. It derefs to a slice.
pub type Vector<T, const N: u64> = VectorOf<T, Const<N>>;

/// A [`Vector`] whose length is a type.
pub struct VectorOf<T, L>(Vec<T>, PhantomData<fn() -> L>);

by_content!([T, L] VectorOf<T, L>, Vec<T>);
as_slice!([T, L] VectorOf<T, L>, T);
checked_from!([T, L: Len] VectorOf<T, L>, T, Bound::Exactly(L::N), "items");
annotated!([T, L] VectorOf<T, L>, "Vector");

impl<T, L: Len> VectorOf<T, L> {
    /// The number of items.
    pub const LEN: u64 = L::N;

    /// Makes each item from its index.
    pub fn from_fn(item: impl FnMut(usize) -> T) -> Self {
        Self((0..length::<L>()).map(item).collect(), PhantomData)
    }
}

fn length<L: Len>() -> usize {
    usize::try_from(L::N).unwrap_or(usize::MAX)
}

impl<T: Default, L: Len> Default for VectorOf<T, L> {
    fn default() -> Self {
        Self::from_fn(|_| T::default())
    }
}

/// `ProgressiveList[T]`: any number of items. It derefs to a `Vec`, whose bytes and root it has.
/// Unlike a bare `Vec` it states its SSZ type, and so is [strict](crate::ssz::Options::strict).
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProgressiveList<T>(pub Vec<T>);

newtype!(ProgressiveList<T>);
annotated!([T] ProgressiveList<T>, "ProgressiveList");

impl<T> ProgressiveList<T> {
    /// An empty list.
    pub const fn new() -> Self {
        Self(Vec::new())
    }
}

impl<T, const N: usize> From<[T; N]> for ProgressiveList<T> {
    fn from(items: [T; N]) -> Self {
        Self(items.into())
    }
}

/// `ProgressiveList[T, N]`: the bytes and the root of a [`ProgressiveList`],
/// and at most `N` items. A longer one is refused before any item is read.
///
/// It derefs to a slice, and growing it past `N` fails.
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

/// Items of `Byte` are hex in a human-readable format.
fn is_byte<T>() -> bool {
    typeid::of::<T>() == typeid::of::<Byte>()
}

fn serialize_hex<T, S: Serializer>(items: &[T], output: S) -> Result<S::Ok, S::Error>
where
    T: Serialize,
{
    let bytes: crate::Result<Vec<u8>> =
        items.iter().map(|item| crate::erased::capture::byte(&item)).collect();
    output.collect_str(&Hex(&bytes.map_err(serde::ser::Error::custom)?))
}

fn deserialize_hex<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    input: D,
) -> Result<Vec<T>, D::Error> {
    text::hex(input)?.into_iter().map(|byte| T::deserialize(U8Deserializer::new(byte))).collect()
}

macro_rules! list_serde {
    ([$($generics:tt)*] $ty:ty, $write:expr, $read:ty, $convert:expr) => {
        impl<T: Debug, $($generics)*> Debug for $ty {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl<T: Serialize, $($generics)*> Serialize for $ty {
            #[inline]
            fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                match output.is_human_readable() {
                    true if is_byte::<T>() => serialize_hex(&self.0, output),
                    true => self.0.serialize(output),
                    false => output.serialize_newtype_struct(Self::NAME, $write(&self.0).by_ref()),
                }
            }
        }

        impl<'de, T: Deserialize<'de>, $($generics)*> Deserialize<'de> for $ty {
            #[inline]
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                let items: Vec<T> = match input.is_human_readable() {
                    true if is_byte::<T>() => deserialize_hex(input)?,
                    true => Vec::deserialize(input)?,
                    false => annotation::deserialize::<Self, $read, D>(input)?.into(),
                };
                $convert(items).map_err(refusal)
            }
        }
    };
}

list_serde!([L: Len] ListOf<T, L>, AsList, Items<T>, Self::try_from);
list_serde!([] ProgressiveList<T>, AsList, Items<T>, |items| Ok(Self(items)));
list_serde!([L: Len] LimitedProgressiveListOf<T, L>, AsList, Items<T>, Self::try_from);
list_serde!([L: Len] VectorOf<T, L>, AsArray, Array<T, L>, Self::try_from);

/// The codec copies a vector of numbers whole only if it is handed the `Vec` itself.
struct AsList<'a, T>(&'a Vec<T>);

impl<T> AsList<'_, T> {
    #[inline]
    fn by_ref(&self) -> &Vec<T> {
        self.0
    }
}

struct AsArray<'a, T>(&'a [T]);

impl<T> AsArray<'_, T> {
    #[inline]
    fn by_ref(&self) -> &Self {
        self
    }
}

impl<T: Serialize> Serialize for AsArray<'_, T> {
    #[inline]
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        serialize_array(annotation::ARRAY, self.0, output)
    }
}

#[inline]
pub(super) fn serialize_array<T: Serialize, S: Serializer>(
    name: &'static str,
    items: &[T],
    output: S,
) -> Result<S::Ok, S::Error> {
    let mut array = output.serialize_tuple_struct(name, items.len())?;
    for item in items {
        array.serialize_field(item)?;
    }
    array.end()
}

/// The items of a list, which are read in a loop of our own.
struct Items<T>(Vec<T>);

impl<T> From<Items<T>> for Vec<T> {
    fn from(items: Items<T>) -> Self {
        items.0
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Items<T> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        // The codec copies numbers and hashes in bulk, but only for the visitor of serde's `Vec`.
        if const { size_of::<T>() <= 32 } {
            return Vec::deserialize(input).map(Items);
        }
        input.deserialize_seq(ItemsVisitor(OwnLoop, PhantomData)).map(Items)
    }
}

struct ItemsVisitor<T>(OwnLoop, PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ItemsVisitor<T> {
    type Value = Vec<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a sequence")
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, input: A) -> Result<Vec<T>, A::Error> {
        T::read_all(input)
    }
}

/// rustc compiles a trait's method beside the other code of `Self`, so only here can a derived
/// `deserialize` be inlined into the loop.
trait Item<'de>: Deserialize<'de> {
    fn read_all<A: SeqAccess<'de>>(input: A) -> Result<Vec<Self>, A::Error>;
}

impl<'de, T: Deserialize<'de>> Item<'de> for T {
    #[inline(never)]
    fn read_all<A: SeqAccess<'de>>(mut input: A) -> Result<Vec<T>, A::Error> {
        let mut items = Vec::new();
        loop {
            // A hint may lie, so it is believed only in proportion to the items that have come.
            if items.len() == items.capacity() {
                let trusted = (MAX_PREALLOCATION / size_of::<T>().max(1)).max(16 * items.len());
                items.reserve(input.size_hint().unwrap_or(0).min(trusted));
            }
            let Some(item) = input.next_element()? else { return Ok(items) };
            items.push(item);
        }
    }
}

/// The most bytes to allocate before any item is seen.
const MAX_PREALLOCATION: usize = 1 << 20;

struct Array<T, L>(Vec<T>, PhantomData<L>);

impl<T, L> From<Array<T, L>> for Vec<T> {
    fn from(array: Array<T, L>) -> Self {
        array.0
    }
}

impl<'de, T: Deserialize<'de>, L: Len> Deserialize<'de> for Array<T, L> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_tuple_struct(
            annotation::ARRAY,
            length::<L>(),
            Array(Vec::new(), PhantomData),
        )
    }
}

impl<'de, T: Deserialize<'de>, L: Len> Visitor<'de> for Array<T, L> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} items", L::N)
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self, A::Error> {
        // The length comes from the type and not from the input, so more of it is reserved.
        let mut items: Vec<T> =
            Vec::with_capacity(length::<L>().min(4 * MAX_PREALLOCATION / size_of::<T>().max(1)));
        for index in 0..length::<L>() {
            items.push(
                input.next_element()?.ok_or_else(|| de::Error::invalid_length(index, &self))?,
            );
        }
        Ok(Array(items, PhantomData))
    }
}
