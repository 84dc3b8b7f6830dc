//! Newtypes that choose a C# type where no option reaches: at the root, and inside collections.

use super::{IsArray, IsSet, IsType, serialize};
use crate::schema::note;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::ops::{Deref, DerefMut};

macro_rules! wrapper {
    ($(#[$doc:meta])* $name:ident $(<$item:ident>)? ($content:ty) $marker:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name $(<$item>)? ($content);

        impl $(<$item>)? Default for $name $(<$item>)? {
            fn default() -> Self {
                $name(Default::default())
            }
        }

        impl $(<$item>)? From<$content> for $name $(<$item>)? {
            fn from(content: $content) -> Self {
                $name(content)
            }
        }

        impl $(<$item>)? From<$name $(<$item>)?> for $content {
            fn from(wrapper: $name $(<$item>)?) -> Self {
                wrapper.0
            }
        }

        impl $(<$item>)? Deref for $name $(<$item>)? {
            type Target = $content;

            fn deref(&self) -> &$content {
                &self.0
            }
        }

        impl $(<$item>)? DerefMut for $name $(<$item>)? {
            fn deref_mut(&mut self) -> &mut $content {
                &mut self.0
            }
        }

        impl $(<$item: Serialize>)? Serialize for $name $(<$item>)? {
            fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                serialize::<$marker, S>(&self.0, output)
            }
        }

        impl<'de $(, $item: Deserialize<'de>)?> Deserialize<'de> for $name $(<$item>)? {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                note::deserialize::<$marker, $content, D>(input).map($name)
            }
        }
    };
}

wrapper! {
    /// A `Vec` that is written as `T[]`, and not as `List<T>`.
    Array<T>(Vec<T>) IsArray
}

wrapper! {
    /// A `Vec` that is written as `HashSet<T>`. It keeps the order of the file, and it is for you
    /// to keep its items distinct.
    Set<T>(Vec<T>) IsSet
}

wrapper! {
    /// A `System.Type`, by its name as the file spells it, such as `Game.Player, Game`.
    TypeName(String) IsType
}
