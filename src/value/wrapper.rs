//! [`Dynamic`], which makes a position dynamic by its type.

use super::dynamic::{deserialize, serialize};
use crate::schema::annotation::{self, Annotated};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::ops::{Deref, DerefMut};

/// A value at a dynamic position: it is written with its own names and tags, and is not traced.
///
/// Other crates' formats see a plain newtype.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dynamic<T>(pub T);

impl<T> Annotated for Dynamic<T> {
    const NAME: &'static str = annotation::DYNAMIC;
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
