//! Hands a visitor the parts of a compound that the file has just as the plan does.

use super::ByRef;
use super::de::{HotReader, ValueDeserializer};
use super::plan::Step;
use crate::codec::Backend;
use crate::codec::backend::{SourceAt, SourceOpen};
use crate::wire::{Depth, Source};
use crate::{Error, Result};
use core::marker::PhantomData;
use serde::de::value::{StrDeserializer, U32Deserializer};
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess,
    Visitor,
};

impl<'s, 'de, F: Backend> HotReader<'s, 'de, F> {
    /// Reads a part that must be there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part<T: DeserializeSeed<'de>>(
        &mut self,
        step: &'s Step,
        at: Result<Option<SourceAt<'s, 'de, F>>>,
        depth: Depth,
        seed: T,
    ) -> Result<Option<T::Value>> {
        let error = match at {
            Ok(Some(at)) => match self.read(step, at, depth, seed) {
                Ok(value) => return Ok(Some(value)),
                Err(error) => error,
            },
            Ok(None) => self.give_up(),
            Err(error) => error,
        };
        self.has_failed = true;
        Err(error)
    }
}

/// The fields of a struct, none of which is absent.
pub(super) struct Fields<'h, 's, 'de: 's, F: Backend> {
    pub hot: &'h mut HotReader<'s, 'de, F>,
    pub steps: &'s [Step],
    pub depth: Depth,
    pub open: SourceOpen<'s, 'de, F>,
    pub next: usize,
}

impl<'de, F: Backend> SeqAccess<'de> for ByRef<'_, Fields<'_, '_, 'de, F>> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Fields { hot, steps, depth, open, next } = &mut *self.0;
        let Some(step) = steps.get(*next) else { return Ok(None) };
        let at = hot.source().field_at(open, *next);
        *next += 1;
        hot.part(step, at, *depth, seed)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(PhantomData)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.0.steps.len() - self.0.next)
    }
}

/// The fields of a struct by name, for a file that leaves some out or has them in another order.
pub(super) struct NamedFields<'h, 's, 'de: 's, F: Backend> {
    of: Fields<'h, 's, 'de, F>,
    /// The field whose name was given last, until its value is taken.
    value: Option<(&'s Step, SourceAt<'s, 'de, F>)>,
}

impl<'h, 's, 'de, F: Backend> NamedFields<'h, 's, 'de, F> {
    #[inline(never)]
    pub fn visit<V: Visitor<'de>>(of: Fields<'h, 's, 'de, F>, visitor: V) -> Result<V::Value> {
        let mut fields = NamedFields { of, value: None };
        let value = visitor.visit_map(ByRef(&mut fields));
        fields.of.hot.has_failed |=
            fields.of.next != fields.of.steps.len() || fields.value.is_some();
        value
    }

    /// Moves on to the next field that the file has.
    #[inline]
    fn next_name(&mut self) -> Result<Option<&'s str>> {
        let Fields { hot, steps, open, next, .. } = &mut self.of;
        // Only the general path checks a value that the type does not take.
        hot.has_failed |= self.value.is_some();
        while let Some(step) = steps.get(*next) {
            let at = hot.source().field_at(open, *next);
            *next += 1;
            if let Some(at) = hot.noted(at)? {
                self.value = Some((step, at));
                return Ok(Some(&step.name));
            }
        }
        Ok(None)
    }
}

impl<'de, F: Backend> MapAccess<'de> for ByRef<'_, NamedFields<'_, '_, 'de, F>> {
    type Error = Error;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let Some(name) = self.0.next_name()? else { return Ok(None) };
        seed.deserialize(StrDeserializer::new(name)).map(Some)
    }

    #[inline(never)]
    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        let hot = &mut *self.0.of.hot;
        let Some((step, at)) = self.0.value.take() else { return Err(hot.give_up()) };
        let value = hot.read(step, at, self.0.of.depth, seed);
        hot.noted(value)
    }
}

/// The elements of a tuple, or of an array, whose one step serves them all.
pub(super) struct Elements<'h, 's, 'de: 's, F: Backend> {
    pub hot: &'h mut HotReader<'s, 'de, F>,
    pub steps: &'s [Step],
    pub len: usize,
    pub depth: Depth,
    pub open: SourceOpen<'s, 'de, F>,
    pub next: usize,
}

impl<'de, F: Backend> SeqAccess<'de> for ByRef<'_, Elements<'_, '_, 'de, F>> {
    type Error = Error;

    #[inline]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Elements { hot, steps, len, depth, open, next } = &mut *self.0;
        let Some(step) = steps.get(*next).or(steps.first()).filter(|_| *next < *len) else {
            return Ok(None);
        };
        let at = hot.source().part(open, *next);
        *next += 1;
        hot.part(step, at, *depth, seed)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.0.len - self.0.next)
    }
}

/// The items of a sequence.
pub(super) struct Items<'h, 's, 'de: 's, F: Backend> {
    pub hot: &'h mut HotReader<'s, 'de, F>,
    pub item: &'s Step,
    pub depth: Depth,
    pub open: SourceOpen<'s, 'de, F>,
    pub next: usize,
    pub ended: bool,
}

impl<F: Backend> Items<'_, '_, '_, F> {
    #[inline]
    fn left(&self) -> Option<usize> {
        Some(self.hot.reader.source.len(&self.open)?.saturating_sub(self.next))
    }

    /// Gives up if the visitor may have left an item unread.
    #[inline]
    pub fn close(&mut self) {
        self.hot.has_failed |= !self.ended && self.left() != Some(0);
    }
}

impl<'de, F: Backend> SeqAccess<'de> for ByRef<'_, Items<'_, '_, 'de, F>> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Items { hot, item, depth, open, next, ended } = &mut *self.0;
        let at = if *ended { Ok(None) } else { hot.source().item_at(open, *next) };
        if let Ok(None) = at {
            *ended = true;
            return Ok(None);
        }
        *next += 1;
        hot.part(item, at, *depth, seed)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(PhantomData)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.0.left()
    }
}

/// The entries of a map.
pub(super) struct Entries<'h, 's, 'de: 's, F: Backend> {
    pub of: Items<'h, 's, 'de, F>,
    /// The value of the key that was given last, until it is taken.
    pub value: Option<SourceAt<'s, 'de, F>>,
}

impl<'s, 'de, F: Backend> Entries<'_, 's, 'de, F> {
    /// The place of the next key.
    #[inline]
    fn next_key(&mut self) -> Result<Option<SourceAt<'s, 'de, F>>> {
        let Items { hot, item, open, next, ended, .. } = &mut self.of;
        if self.value.is_some() {
            return Err(hot.give_up());
        }
        let entry = if *ended { Ok(None) } else { hot.source().entry(open, *next, item.id) };
        let Some([key, value]) = hot.noted(entry)? else {
            *ended = true;
            return Ok(None);
        };
        (*next, self.value) = (*next + 1, Some(value));
        Ok(Some(key))
    }
}

impl<'de, F: Backend> MapAccess<'de> for ByRef<'_, Entries<'_, '_, 'de, F>> {
    type Error = Error;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let Some(at) = self.0.next_key()? else { return Ok(None) };
        let Items { hot, item, depth, .. } = &mut self.0.of;
        hot.part(&hot.plan.parts(item)[0], Ok(Some(at)), *depth, seed)
    }

    #[inline]
    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        let Items { hot, item, depth, .. } = &mut self.0.of;
        let Some(at) = self.0.value.take() else { return Err(hot.give_up()) };
        let value = hot.read(&hot.plan.parts(item)[1], at, *depth, seed);
        hot.noted(value)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.0.of.left()
    }
}

/// A variant's index, unless the type must be told its name, and its payload.
pub(super) struct Payload<'h, 's, 'de: 's, F: Backend>(
    pub Option<u32>,
    pub ValueDeserializer<'h, 's, 'de, F>,
);

impl<'h, 's, 'de, F: Backend> EnumAccess<'de> for Payload<'h, 's, 'de, F> {
    type Error = Error;
    type Variant = ValueDeserializer<'h, 's, 'de, F>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self::Variant)> {
        let variant: Result<T::Value> = match self.0 {
            Some(index) => seed.deserialize(U32Deserializer::new(index)),
            None => seed.deserialize(StrDeserializer::new(&self.1.step.name)),
        };
        Ok((variant?, self.1))
    }
}

impl<'de, F: Backend> VariantAccess<'de> for ValueDeserializer<'_, '_, 'de, F> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit_variant(self) -> Result<()> {
        let read = <()>::deserialize(ValueDeserializer { hot: &mut *self.hot, ..self });
        self.hot.noted(read)
    }

    #[inline]
    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        let value = self.hot.read(self.step, self.at, self.depth, seed);
        self.hot.noted(value)
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        let value =
            ValueDeserializer { hot: &mut *self.hot, ..self }.deserialize_tuple(len, visitor);
        self.hot.noted(value)
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(
        self,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        if !self.step.is_read_hot {
            return Err(self.hot.give_up());
        }
        let value = ValueDeserializer { hot: &mut *self.hot, ..self }
            .deserialize_struct("", names, visitor);
        self.hot.noted(value)
    }
}
