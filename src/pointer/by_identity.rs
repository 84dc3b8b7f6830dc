//! [`ByIdentity`]: a [`Shared`] as the key of a map.

use super::Shared;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

/// A [`Shared`] that is compared and hashed by which object it is, as C# does with a class.
///
/// It is stored as the `Shared` is. Objects are ordered by their age, so a `BTreeMap` that was read
/// has them in the order in which the value first names them.
///
/// ```
/// use polywire::{ByIdentity, Shared};
/// use std::collections::HashMap;
///
/// let (sword, twin) = (Shared::new("sword"), Shared::new("sword"));
/// let prices = HashMap::from([(ByIdentity(sword.clone()), 90), (ByIdentity(twin), 15)]);
/// assert_eq!(prices[&ByIdentity(sword)], 90);
/// ```
#[derive(Debug)]
pub struct ByIdentity<T>(pub Shared<T>);

impl<T> Clone for ByIdentity<T> {
    fn clone(&self) -> Self {
        ByIdentity(self.0.clone())
    }
}

impl<T> Deref for ByIdentity<T> {
    type Target = Shared<T>;

    fn deref(&self) -> &Shared<T> {
        &self.0
    }
}

impl<T> From<Shared<T>> for ByIdentity<T> {
    fn from(object: Shared<T>) -> Self {
        ByIdentity(object)
    }
}

impl<T> PartialEq for ByIdentity<T> {
    fn eq(&self, other: &Self) -> bool {
        Shared::ptr_eq(self, other)
    }
}

impl<T> Eq for ByIdentity<T> {}

impl<T> PartialOrd for ByIdentity<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for ByIdentity<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        Shared::identity(self).cmp(&Shared::identity(other))
    }
}

impl<T> Hash for ByIdentity<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Shared::identity(self).hash(state);
    }
}

impl<T: Serialize> Serialize for ByIdentity<T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(output)
    }
}

impl<'de, T: Deserialize<'de> + 'static> Deserialize<'de> for ByIdentity<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Shared::deserialize(input).map(ByIdentity)
    }
}
