//! Looking inside a [`Value`].

use super::Value;
use crate::base::prelude::*;
use core::ops;

/// What [`Value::get`] and `value[..]` take: a position in a sequence, or a key of a map.
///
/// A key is a string or any `Value`. The trait is sealed.
pub trait Index: Sealed {}

pub trait Sealed {
    /// The position of the item or the entry in `value`.
    #[doc(hidden)]
    fn position(&self, value: &Value) -> Option<usize>;
}

impl<T: Sealed + ?Sized> Index for T {}

impl Sealed for usize {
    fn position(&self, value: &Value) -> Option<usize> {
        (*self < value.as_seq()?.len()).then_some(*self)
    }
}

impl Sealed for str {
    fn position(&self, value: &Value) -> Option<usize> {
        value.as_map()?.iter().position(|(key, _)| key.as_str() == Some(self))
    }
}

impl Sealed for String {
    fn position(&self, value: &Value) -> Option<usize> {
        self.as_str().position(value)
    }
}

impl Sealed for Value {
    fn position(&self, value: &Value) -> Option<usize> {
        value.as_map()?.iter().position(|(key, _)| key == self)
    }
}

impl<T: Sealed + ?Sized> Sealed for &T {
    fn position(&self, value: &Value) -> Option<usize> {
        T::position(self, value)
    }
}

/// All of these look through [`Value::Some`], which some formats keep and others drop.
impl Value {
    fn content(&self) -> &Value {
        let mut value = self;
        while let Value::Some(content) = value {
            value = content;
        }
        value
    }

    /// The item at a position, or the first entry with a key.
    ///
    /// ```
    /// use polywire::Value;
    ///
    /// let value = Value::Map(vec![("sizes".into(), Value::Seq(vec![Value::U8(7)]))]);
    /// assert_eq!(value.get("sizes").and_then(|sizes| sizes.get(0)), Some(&Value::U8(7)));
    /// assert_eq!(value.get("colour"), None);
    /// // Indexing gives `Value::None` for what is not there, and so can be chained.
    /// assert_eq!(value["colour"][3], Value::None);
    /// ```
    pub fn get(&self, index: impl Index) -> Option<&Value> {
        let position = index.position(self)?;
        match self.content() {
            Value::Seq(items) => items.get(position),
            Value::Map(entries) => entries.get(position).map(|entry| &entry.1),
            _ => None,
        }
    }

    /// As [`Value::get`], to change the part.
    pub fn get_mut(&mut self, index: impl Index) -> Option<&mut Value> {
        let position = index.position(self)?;
        let mut value = self;
        loop {
            match value {
                Value::Some(content) => value = content,
                Value::Seq(items) => return items.get_mut(position),
                Value::Map(entries) => return entries.get_mut(position).map(|entry| &mut entry.1),
                _ => return None,
            }
        }
    }

    /// The value, if it is a `bool`.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = *self.content() { Some(value) } else { None }
    }

    /// An integer of any width, if a `u64` holds it.
    pub fn as_u64(&self) -> Option<u64> {
        self.as_i128()?.try_into().ok()
    }

    /// An integer of any width, if an `i64` holds it.
    pub fn as_i64(&self) -> Option<i64> {
        self.as_i128()?.try_into().ok()
    }

    /// An integer of any width, unless it is negative.
    pub fn as_u128(&self) -> Option<u128> {
        match *self.content() {
            Value::U128(value) => Some(value),
            _ => self.as_i128()?.try_into().ok(),
        }
    }

    /// An integer of any width, if an `i128` holds it.
    pub fn as_i128(&self) -> Option<i128> {
        Some(match *self.content() {
            Value::U8(value) => value.into(),
            Value::U16(value) => value.into(),
            Value::U32(value) => value.into(),
            Value::U64(value) => value.into(),
            Value::I8(value) => value.into(),
            Value::I16(value) => value.into(),
            Value::I32(value) => value.into(),
            Value::I64(value) => value.into(),
            Value::U128(value) => value.try_into().ok()?,
            Value::I128(value) => value,
            _ => return None,
        })
    }

    /// A float, or an integer of at most 53 bits, which an `f64` holds exactly.
    pub fn as_f64(&self) -> Option<f64> {
        match *self.content() {
            Value::F32(value) => Some(value.into()),
            Value::F64(value) => Some(value),
            _ => self
                .as_i64()
                .filter(|value| value.unsigned_abs() <= 1 << 53)
                .map(|value| value as f64),
        }
    }

    /// The value, if it is a `char`.
    pub fn as_char(&self) -> Option<char> {
        if let Value::Char(value) = *self.content() { Some(value) } else { None }
    }

    /// The text, if it is a string.
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = self.content() { Some(text) } else { None }
    }

    /// The bytes, if it is a byte string. A plain `Vec<u8>` is a sequence.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        if let Value::Bytes(bytes) = self.content() { Some(bytes) } else { None }
    }

    /// The items, if it is a sequence.
    #[doc(alias = "as_array")]
    pub fn as_seq(&self) -> Option<&[Value]> {
        if let Value::Seq(items) = self.content() { Some(items) } else { None }
    }

    /// The entries, if it is a map.
    #[doc(alias = "as_object")]
    pub fn as_map(&self) -> Option<&[(Value, Value)]> {
        if let Value::Map(entries) = self.content() { Some(entries) } else { None }
    }
}

/// As [`Value::get`], with [`Value::None`] for what is not there.
impl<I: Index> ops::Index<I> for Value {
    type Output = Value;

    fn index(&self, index: I) -> &Value {
        self.get(index).unwrap_or(const { &Value::None })
    }
}
