//! Text or bytes on their way from a file to a visitor, which may borrow them or must copy them.

use crate::Result;
use serde::de::Visitor;

pub(crate) enum Reference<'de, 'a, T: ?Sized> {
    /// They lie in the input as they are.
    Input(&'de T),
    /// They had to be put together in the reader's own buffer.
    Buffer(&'a T),
}

impl<T: ?Sized> core::ops::Deref for Reference<'_, '_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Reference::Input(value) => value,
            Reference::Buffer(value) => value,
        }
    }
}

impl<'de> Reference<'de, '_, str> {
    #[inline]
    pub fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Reference::Input(text) => visitor.visit_borrowed_str(text),
            Reference::Buffer(text) => visitor.visit_str(text),
        }
    }
}

impl<'de> Reference<'de, '_, [u8]> {
    #[inline]
    pub fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Reference::Input(bytes) => visitor.visit_borrowed_bytes(bytes),
            Reference::Buffer(bytes) => visitor.visit_bytes(bytes),
        }
    }
}
