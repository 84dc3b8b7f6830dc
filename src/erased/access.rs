//! serde's access to sequences, maps and enums, over the traits that can be objects.
//!
//! These are generic over a seed, not over its place. So one function serves every field of a type.

use super::{Deserializer, Entries, Form, Items, Key, SeedType, VariantInput};
use crate::{Error, Result};
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer as _, Visitor};

/// Reads a `T` from `$input` for as long as `$access` gives another input after an error. A seed
/// is used up by one attempt, and so gets only one.
macro_rules! read_until_it_fits {
    ($access:expr, $input:expr) => {{
        let mut input = $input;
        loop {
            match T::deserialize(Deserializer(input)) {
                Ok(value) => break value,
                Err(error) => input = $access.retry(error)?,
            }
        }
    }};
}

impl<'a, 'de> Deserializer<'a, 'de> {
    /// For the one item of `root`.
    pub fn of_root(root: &'a mut dyn Items<'de>) -> Result<Self> {
        root.next(SeedType::of::<PhantomData<()>>)?.map(Deserializer).ok_or_else(stopped)
    }
}

/// Reads the one item of `root`.
pub(crate) fn read_root<'de, T: Deserialize<'de>>(root: &mut dyn Items<'de>) -> Result<T> {
    match de::SeqAccess::next_element(&mut SeqAccess(root)) {
        Ok(Some(value)) => Ok(value),
        Ok(None) => Err(stopped()),
        Err(error) => Err(error),
    }
}

pub(super) struct SeqAccess<'a, 'de>(pub &'a mut dyn Items<'de>);

impl<'de> de::SeqAccess<'de> for SeqAccess<'_, 'de> {
    type Error = Error;

    #[inline(never)]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let item = match self.0.next(SeedType::of::<T>) {
            Ok(Some(item)) => item,
            Ok(None) => return Ok(None),
            Err(error) => return Err(error),
        };
        match seed.deserialize(Deserializer(item)) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(self.0.failed(error)),
        }
    }

    #[inline(never)]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        let Some(item) = self.0.next(SeedType::of::<PhantomData<T>>)? else { return Ok(None) };
        Ok(Some(read_until_it_fits!(self.0, item)))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.0.size_hint()
    }
}

pub(super) struct MapAccess<'a, 'de>(pub &'a mut dyn Entries<'de>);

impl<'de> MapAccess<'_, 'de> {
    /// The key and the value come in one call, so the tracer can see the value's type without a
    /// valid key.
    #[inline]
    fn entry<K: DeserializeSeed<'de>, T>(
        &mut self,
        key: K,
        value: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<(K::Value, T)>> {
        let key = match self.0.next_key(SeedType::of::<K>, true)? {
            Key::End => return Ok(None),
            next => next.read(key).map_err(|error| self.0.failed(error))?,
        };
        match (key, value(self)?) {
            (Some(key), value) => Ok(Some((key, value))),
            (None, _) => Err(stopped()),
        }
    }
}

impl<'de> de::MapAccess<'de> for MapAccess<'_, 'de> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        match self.0.next_key(SeedType::of::<K>, false)?.read(seed) {
            Ok(key) => Ok(key),
            Err(error) => Err(self.0.failed(error)),
        }
    }

    #[inline(never)]
    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        match seed.deserialize(Deserializer(self.0.value()?)) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.0.failed(error)),
        }
    }

    #[inline(never)]
    fn next_value<T: Deserialize<'de>>(&mut self) -> Result<T> {
        Ok(read_until_it_fits!(self.0, self.0.value()?))
    }

    fn next_entry_seed<K: DeserializeSeed<'de>, T: DeserializeSeed<'de>>(
        &mut self,
        key: K,
        value: T,
    ) -> Result<Option<(K::Value, T::Value)>> {
        self.entry(key, |entries| entries.next_value_seed(value))
    }

    fn next_entry<K: Deserialize<'de>, T: Deserialize<'de>>(&mut self) -> Result<Option<(K, T)>> {
        self.entry(PhantomData, Self::next_value)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.0.size_hint()
    }
}

impl<'de> Key<'de, '_> {
    /// `None` if there is no key to read.
    #[inline]
    fn read<K: DeserializeSeed<'de>>(self, seed: K) -> Result<Option<K::Value>> {
        let (input, member) = match self {
            Key::End | Key::Skip => return Ok(None),
            Key::Read(input) => (input, None),
            Key::Identify(input, member) => (input, Some(member)),
        };
        let key = seed.deserialize(Deserializer(input))?;
        let Some(member) = member else { return Ok(Some(key)) };
        let mut number = DiscriminantNumber(0);
        core::mem::discriminant(&key).hash(&mut number);
        *member = Some(number.0);
        Err(stopped())
    }
}

#[cold]
fn stopped() -> Error {
    Error::mismatch("the type was stopped before its value")
}

/// `Discriminant` shows its number only to a hasher.
struct DiscriminantNumber(u64);

impl Hasher for DiscriminantNumber {
    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = self.0.rotate_left(8) ^ u64::from(byte);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

pub(super) struct EnumAccess<'a, 'de>(pub &'a mut dyn VariantInput<'de>);

impl<'de> de::EnumAccess<'de> for EnumAccess<'_, 'de> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self)> {
        match self.0.name()?.read(seed) {
            Ok(Some(variant)) => Ok((variant, self)),
            Ok(None) => Err(stopped()),
            Err(error) => Err(self.0.failed(error)),
        }
    }
}

impl<'de> de::VariantAccess<'de> for EnumAccess<'_, 'de> {
    type Error = Error;

    #[inline]
    fn unit_variant(self) -> Result<()> {
        self.0.unit()
    }

    #[inline(never)]
    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        match seed.deserialize(Deserializer(self.0.payload(Form::Newtype)?)) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.0.failed(error)),
        }
    }

    #[inline(never)]
    fn newtype_variant<T: Deserialize<'de>>(self) -> Result<T> {
        Ok(read_until_it_fits!(self.0, self.0.payload(Form::Newtype)?))
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        match Deserializer(self.0.payload(Form::Tuple)?).deserialize_tuple(len, visitor) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.0.failed(error)),
        }
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match Deserializer(self.0.payload(Form::Struct)?).deserialize_struct("", fields, visitor) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.0.failed(error)),
        }
    }
}
