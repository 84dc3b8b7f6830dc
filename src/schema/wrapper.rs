//! How every wrapper type of this crate is made: `annotated!` says what it tells the tracer, and
//! `newtype!` and `serde_as_content!` make it act as its content. Generics go first, in brackets.

/// Gives a wrapper the tag of its annotation, and the arguments if there are any.
macro_rules! annotated {
    ([$($generics:tt)*] $ty:ty, $tag:literal $(, $args:expr)?) => {
        impl<$($generics)*> $crate::schema::annotation::Annotated for $ty {
            const NAME: &'static str = concat!("__polywire_", $tag);

            $(fn args() -> Vec<u64> {
                $args
            })?
        }
    };
}
pub(crate) use annotated;

/// The tag that [`annotated!`] gave a wrapper, for a format to look for on a node.
pub(crate) const fn tag_of<W: super::annotation::Annotated>() -> &'static str {
    W::NAME.split_at(super::annotation::PREFIX.len()).1
}

/// Lets a wrapper be made from its field `0` by `$wrap`, and be used as that.
///
/// `newtype!(Name(Content))` also converts back, and `newtype!(Name<T>)` is that for a `Vec<T>`,
/// with its iterators.
macro_rules! newtype {
    ([$($generics:tt)*] $ty:ty, $content:ty, $wrap:expr) => {
        impl<$($generics)*> From<$content> for $ty {
            fn from(content: $content) -> Self {
                $wrap(content)
            }
        }

        impl<$($generics)*> core::ops::Deref for $ty {
            type Target = $content;

            fn deref(&self) -> &$content {
                &self.0
            }
        }

        impl<$($generics)*> core::ops::DerefMut for $ty {
            fn deref_mut(&mut self) -> &mut $content {
                &mut self.0
            }
        }
    };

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
            type IntoIter = alloc::vec::IntoIter<T>;

            fn into_iter(self) -> Self::IntoIter {
                self.0.into_iter()
            }
        }

        impl<'a, T> IntoIterator for &'a $name<T> {
            type Item = &'a T;
            type IntoIter = core::slice::Iter<'a, T>;

            fn into_iter(self) -> Self::IntoIter {
                self.0.iter()
            }
        }
    };

    ($name:ident $(<$item:ident>)? ($content:ty)) => {
        $crate::schema::newtype!([$($item)?] $name $(<$item>)?, $content, $name);

        impl $(<$item>)? From<$name $(<$item>)?> for $content {
            fn from(wrapper: $name $(<$item>)?) -> Self {
                wrapper.0
            }
        }
    };
}
pub(crate) use newtype;

/// Writes and reads an [`annotated!`] wrapper as its content, in a newtype of the reserved name.
macro_rules! serde_as_content {
    ([$($item:ident)?] $ty:ty, $content:ty) => {
        impl $(<$item: serde::Serialize>)? serde::Serialize for $ty {
            #[inline]
            fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                $crate::schema::annotation::serialize::<Self, S>(&self.0, output)
            }
        }

        impl<'de $(, $item: serde::Deserialize<'de>)?> serde::Deserialize<'de> for $ty {
            #[inline]
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                $crate::schema::annotation::deserialize::<Self, $content, D>(input).map(Self)
            }
        }
    };
}
pub(crate) use serde_as_content;
