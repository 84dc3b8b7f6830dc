//! What CoCoNut's trees have and serde cannot say: C's two plain integers, and lists that are
//! joined by `next`. Each puts a note on its node of the schema.

use crate::schema::note::{self, Noted};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::ops::{Deref, DerefMut};

pub(super) const C_INTEGER: &str = "CInteger";
pub(super) const CHAIN: &str = "Chain";

/// An attribute that CoCoNut's specification declares as `int`. A plain `i32` is an `int32`,
/// which CoCoNut refuses in its place. In every other format it is an `i32`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CInt(pub i32);

/// An attribute that CoCoNut's specification declares as `uint`. A plain `u32` is a `uint32`,
/// which CoCoNut refuses in its place. In every other format it is a `u32`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CUint(pub u32);

/// A list as CoCoNut stores it: each item is a named node, and holds the following one in a child
/// called `next`. The item's type does not declare that child.
///
/// It is written and read in a loop, so its length does not count as depth. An empty one is a
/// null child: mark the field `#[serde(default)]`. In every other format it is a `Vec`.
///
/// ```
/// use polywire::astbin::{self, CInt, Chain, Document, NodeId};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Num {
///     n: CInt,
/// }
///
/// let bytes = astbin::to_bytes(&Chain(vec![Num { n: CInt(1) }, Num { n: CInt(2) }]))?;
/// assert_eq!(Document::from_bytes(&bytes)?.child(NodeId::ROOT, "next"), Some(NodeId(1)));
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Chain<T>(pub Vec<T>);

macro_rules! wrapper {
    ($wrapper:ident $(<$item:ident>)?, $content:ty, $name:literal) => {
        impl$(<$item>)? Noted for $wrapper$(<$item>)? {
            const NAME: &'static str = $name;
        }

        impl$(<$item: Serialize>)? Serialize for $wrapper$(<$item>)? {
            #[inline]
            fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                output.serialize_newtype_struct(Self::NAME, &self.0)
            }
        }

        impl<'de $(, $item: Deserialize<'de>)?> Deserialize<'de> for $wrapper$(<$item>)? {
            #[inline]
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                note::deserialize::<Self, $content, D>(input).map($wrapper)
            }
        }

        impl$(<$item>)? From<$content> for $wrapper$(<$item>)? {
            fn from(content: $content) -> Self {
                $wrapper(content)
            }
        }

        impl$(<$item>)? From<$wrapper$(<$item>)?> for $content {
            fn from(wrapper: $wrapper$(<$item>)?) -> Self {
                wrapper.0
            }
        }
    };
}

wrapper!(CInt, i32, "__polywire_CInteger");
wrapper!(CUint, u32, "__polywire_CInteger");
wrapper!(Chain<T>, Vec<T>, "__polywire_Chain");

impl<T> Default for Chain<T> {
    fn default() -> Self {
        Chain(Vec::new())
    }
}

impl<T> Deref for Chain<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for Chain<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<T> FromIterator<T> for Chain<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Chain(items.into_iter().collect())
    }
}

impl<T> IntoIterator for Chain<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Chain<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
