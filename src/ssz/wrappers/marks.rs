//! Wrappers that say something about a plain struct or enum.

use super::{annotated, by_content};
use crate::base::prelude::*;
use crate::schema::annotation::{self, Annotated};
use crate::schema::newtype;
use core::fmt::{self, Debug};
use core::marker::PhantomData;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The `active_fields` of a [`ProgressiveContainer`].
pub trait ActiveFields {
    /// A 1 at each position of the tree that has a field, and a 0 at the others.
    const ACTIVE_FIELDS: &'static [u8];
}

/// The selectors of a [`CompatibleUnion`].
pub trait Selectors {
    /// One for each variant, in their order, from 1 to 127.
    const SELECTORS: &'static [u8];
}

/// `ProgressiveContainer(active_fields=...)` around the struct `T`. By default `T` itself has the positions.
///
/// **Only the wrapper has the right root.** A `&T`, such as `self` in a method of `T`, is hashed as
/// a plain container, with no error. So prefer a type that [says so itself](crate::ssz#marks).
///
/// ```
/// use polywire::ssz::{self, ActiveFields, ProgressiveContainer};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Square {
///     side: u16,
///     color: u8,
/// }
///
/// impl ActiveFields for Square {
///     const ACTIVE_FIELDS: &[u8] = &[1, 0, 1];
/// }
///
/// let square: ProgressiveContainer<Square> = Square { side: 2, color: 7 }.into();
/// assert_eq!(ssz::to_bytes(&square)?, [2, 0, 7]);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct ProgressiveContainer<T, A = T>(T, PhantomData<fn() -> A>);

/// `CompatibleUnion({...})` around the enum `T`. By default `T` itself has the [`Selectors`].
///
/// **Only the wrapper has the right bytes and root.** A `&T`, such as `self` in a method of `T`, is
/// a plain union, with no error. So prefer a type that [says so itself](crate::ssz#marks).
pub struct CompatibleUnion<T, S = T>(T, PhantomData<fn() -> S>);

/// An enum without its selector, in bytes, root, paths and canonical JSON: one variant per fork.
///
/// [`Options::variant`](crate::ssz::Options::variant) chooses the variant to read. Without it the
/// bytes must fit exactly one. Other formats keep the variant.
///
/// **Only the wrapper has the right bytes and root.** A `&T`, such as `self` in a method of `T`, is
/// a plain union, with no error. So prefer a type that [says so itself](crate::ssz#marks).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transparent<T>(pub T);

fn numbers(bytes: &[u8]) -> Vec<u64> {
    bytes.iter().copied().map(u64::from).collect()
}

annotated!([T, A: ActiveFields] ProgressiveContainer<T, A>, "ActiveFields", numbers(A::ACTIVE_FIELDS));
annotated!([T, S: Selectors] CompatibleUnion<T, S>, "Selectors", numbers(S::SELECTORS));
annotated!([T] Transparent<T>, "Transparent");

macro_rules! around {
    ($name:ident $(<$marker:ident: $bound:ident>)?, $new:expr) => {
        impl<T, $($marker)?> $name<T, $($marker)?> {
            /// Wraps a value.
            pub fn new(value: T) -> Self {
                $new(value)
            }

            /// Unwraps the value.
            pub fn into_inner(self) -> T {
                self.0
            }
        }

        newtype!([T, $($marker)?] $name<T, $($marker)?>, T, Self::new);

        impl<T: Serialize, $($marker: $bound)?> Serialize for $name<T, $($marker)?> {
            #[inline]
            fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                match output.is_human_readable() {
                    true => self.0.serialize(output),
                    false => output.serialize_newtype_struct(Self::NAME, &self.0),
                }
            }
        }

        impl<'de, T: Deserialize<'de>, $($marker: $bound)?> Deserialize<'de> for $name<T, $($marker)?> {
            #[inline]
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                let value = if input.is_human_readable() { T::deserialize(input) } else { annotation::deserialize::<Self, T, D>(input) };
                value.map(Self::new)
            }
        }

        $(
            by_content!([T, $marker] $name<T, $marker>, T);

            impl<T: Copy, $marker> Copy for $name<T, $marker> {}

            impl<T: Default, $marker> Default for $name<T, $marker> {
                fn default() -> Self {
                    Self::new(T::default())
                }
            }

            impl<T: Debug, $marker> Debug for $name<T, $marker> {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    self.0.fmt(f)
                }
            }
        )?
    };
}

around!(ProgressiveContainer<M: ActiveFields>, |value| Self(value, PhantomData));
around!(CompatibleUnion<M: Selectors>, |value| Self(value, PhantomData));
around!(Transparent, Self);
