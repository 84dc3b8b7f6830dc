//! Defines the public newtypes that put a note on their content's node.

/// Makes `$name(pub $content)` act as its content does. `$name<T>` holds a `Vec<T>`.
macro_rules! newtype {
    ($name:ident<T>) => {
        $crate::schema::newtype!($name<T>(Vec<T>));

        impl<T> Default for $name<T> {
            fn default() -> Self {
                $name(Vec::new())
            }
        }

        impl<T> FromIterator<T> for $name<T> {
            fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
                $name(items.into_iter().collect())
            }
        }

        impl<T> IntoIterator for $name<T> {
            type Item = T;
            type IntoIter = std::vec::IntoIter<T>;

            fn into_iter(self) -> Self::IntoIter {
                self.0.into_iter()
            }
        }

        impl<'a, T> IntoIterator for &'a $name<T> {
            type Item = &'a T;
            type IntoIter = std::slice::Iter<'a, T>;

            fn into_iter(self) -> Self::IntoIter {
                self.0.iter()
            }
        }
    };

    ($name:ident $(<$item:ident>)? ($content:ty)) => {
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

        impl $(<$item>)? std::ops::Deref for $name $(<$item>)? {
            type Target = $content;

            fn deref(&self) -> &$content {
                &self.0
            }
        }

        impl $(<$item>)? std::ops::DerefMut for $name $(<$item>)? {
            fn deref_mut(&mut self) -> &mut $content {
                &mut self.0
            }
        }
    };
}
pub(crate) use newtype;

/// A [`newtype!`] that serde sees as its content, under the note of `$noted`.
macro_rules! wrapper {
    ($name:ident<T>, $noted:ty) => {
        $crate::schema::newtype!($name<T>);
        $crate::schema::wrapper!(@serde $name<T>(Vec<T>), $noted);
    };

    ($name:ident($content:ty), $noted:ty) => {
        $crate::schema::newtype!($name($content));
        $crate::schema::wrapper!(@serde $name($content), $noted);
    };

    (@serde $name:ident $(<$item:ident>)? ($content:ty), $noted:ty) => {
        impl $(<$item: serde::Serialize>)? serde::Serialize for $name $(<$item>)? {
            #[inline]
            fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                $crate::schema::annotation::serialize::<$noted, S>(&self.0, output)
            }
        }

        impl<'de $(, $item: serde::Deserialize<'de>)?> serde::Deserialize<'de> for $name $(<$item>)? {
            #[inline]
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                $crate::schema::annotation::deserialize::<$noted, $content, D>(input).map($name)
            }
        }
    };
}
pub(crate) use wrapper;

/// Defines the tags of a format's notes in a module `tag`, and a [`Annotated`](super::annotation::Annotated) type for each.
macro_rules! annotations {
    ($($constant:ident $marker:ident $tag:literal)*) => {
        pub(super) mod tag {
            $(pub const $constant: &str = $tag;)*
        }

        $(
            enum $marker {}

            impl $crate::schema::annotation::Annotated for $marker {
                const NAME: &'static str = concat!("__polywire_", $tag);
            }
        )*
    };
}
pub(crate) use annotations;
