//! Takes the collections of `ssz_types` through serde as this crate's wrappers of the same SSZ type.
//!
//! The traits are `pub` because they bound public functions. No other crate can name them.

use crate::base::TypeName;
use crate::ssz::{BitListOf, BitVectorOf, Byte, ByteListOf, Len, ListOf, VectorOf};
use ::ssz::{Decode, Encode};
use castaway::cast;
use core::any::TypeId;
use core::fmt::Debug;
use core::marker::PhantomData;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use ssz_types::typenum::{U1, Unsigned};
use ssz_types::{BitList, BitVector, FixedVector, VariableList};

/// The [`Len`] of a `typenum` number.
struct Number<N>(PhantomData<N>);

impl<N: Unsigned> Len for Number<N> {
    const N: u64 = N::U64;
}

#[diagnostic::on_unimplemented(message = "`{Self}` is no list, vector or bitfield of `ssz_types`")]
pub trait Write {
    fn write<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error>;
}

#[diagnostic::on_unimplemented(message = "`{Self}` is no list, vector or bitfield of `ssz_types`")]
pub trait Read<'de>: Sized {
    fn read<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error>;
}

/// A list or a vector, which can go through serde with items of another type.
#[diagnostic::on_unimplemented(message = "`{Self}` is no list or vector of `ssz_types`")]
pub trait Sequence: Sized {
    type Item;

    fn items(&self) -> &[Self::Item];
    fn from_items<E: de::Error>(items: Vec<Self::Item>) -> Result<Self, E>;
    fn write_items<U: Serialize, S: Serializer>(
        items: Vec<U>,
        output: S,
    ) -> Result<S::Ok, S::Error>;
    fn read_items<'de, U: Deserialize<'de>, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Vec<U>, D::Error>;
}

/// A collection inside another.
pub(super) struct Item<T>(pub T);

impl<T: Write> Serialize for Item<&T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        self.0.write(output)
    }
}

impl<'de, T: Read<'de>> Deserialize<'de> for Item<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        T::read(input).map(Item)
    }
}

impl<T: Write> Write for Option<T> {
    fn write<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        self.as_ref().map(Item).serialize(output)
    }
}

impl<'de, T: Read<'de>> Read<'de> for Option<T> {
    fn read<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Ok(Option::deserialize(input)?.map(|Item(item)| item))
    }
}

/// Their errors have no other text.
fn refusal<E: de::Error>(error: impl Debug) -> E {
    E::custom(format_args!("{error:?}"))
}

/// Items that are collections of theirs would have other bytes through their own serde impls.
fn check_items<T>() -> Result<(), &'static str> {
    let theirs = [TypeName::of::<FixedVector<u8, U1>>(), TypeName::of::<BitVector<U1>>()];
    if theirs.into_iter().any(|known| TypeName::of::<T>().is_beside(known)) {
        return Err("the items are from `ssz_types` too: use `ssz::bridge::nested`");
    }
    Ok(())
}

/// `$ours` is the wrapper for any item, and `$bytes` the one for `u8`.
macro_rules! sequence {
    ($theirs:ident, $ours:ident, $bytes:ty) => {
        impl<T, N: Unsigned> Sequence for $theirs<T, N> {
            type Item = T;

            fn items(&self) -> &[T] {
                self
            }

            fn from_items<E: de::Error>(items: Vec<T>) -> Result<Self, E> {
                Self::new(items).map_err(refusal)
            }

            fn write_items<U: Serialize, S: Serializer>(
                items: Vec<U>,
                output: S,
            ) -> Result<S::Ok, S::Error> {
                $ours::<U, Number<N>>::try_from(items)
                    .map_err(ser::Error::custom)?
                    .serialize(output)
            }

            fn read_items<'de, U: Deserialize<'de>, D: Deserializer<'de>>(
                input: D,
            ) -> Result<Vec<U>, D::Error> {
                $ours::<U, Number<N>>::deserialize(input).map(Vec::from)
            }
        }

        impl<T: Serialize + 'static, N: Unsigned> Write for $theirs<T, N> {
            fn write<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                let Ok(bytes) = cast!(self.items(), &[u8]) else {
                    check_items::<T>().map_err(ser::Error::custom)?;
                    return Self::write_items(self.iter().collect(), output);
                };
                let bytes: Vec<_> = bytes.iter().map(|&byte| byte.into()).collect();
                <$bytes>::try_from(bytes).map_err(ser::Error::custom)?.serialize(output)
            }
        }

        impl<'de, T: Deserialize<'de> + 'static, N: Unsigned> Read<'de> for $theirs<T, N> {
            fn read<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                if TypeId::of::<T>() != TypeId::of::<u8>() {
                    // The check comes second, or the tracer would see no list here.
                    let items = Self::read_items(input);
                    check_items::<T>().map_err(de::Error::custom)?;
                    return Self::from_items(items?);
                }
                let bytes: Vec<u8> =
                    <$bytes>::deserialize(input)?.into_iter().map(u8::from).collect();
                Self::from_items(cast!(bytes, Vec<T>).expect("`T` is `u8`"))
            }
        }
    };
}

sequence!(VariableList, ListOf, ByteListOf<Number<N>>);
sequence!(FixedVector, VectorOf, VectorOf<Byte, Number<N>>);

macro_rules! bitfield {
    ($theirs:ident, $ours:ident) => {
        impl<N: Unsigned + Clone> Write for $theirs<N> {
            fn write<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                let bits = $ours::<Number<N>>::from_bytes(self.as_ssz_bytes());
                bits.map_err(ser::Error::custom)?.serialize(output)
            }
        }

        impl<'de, N: Unsigned + Clone> Read<'de> for $theirs<N> {
            fn read<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                Self::from_ssz_bytes($ours::<Number<N>>::deserialize(input)?.as_bytes())
                    .map_err(refusal)
            }
        }
    };
}

bitfield!(BitList, BitListOf);
bitfield!(BitVector, BitVectorOf);
