//! Hands a variant to a visitor: of an enum as an enum or as a plain value, and of a map as an enum.

use super::Reader;
use super::name::Name;
use crate::codec::depth::Place;
use crate::codec::{Source, Variant};
use crate::schema::{Form, Kind};
use crate::{Error, Result};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, MapAccess, VariantAccess, Visitor};

/// A variant's name, and where its payload is.
struct Chosen<'a, 'r, 's, 'de, S: Source<'de>> {
    key: Key<'a, S::At>,
    payload: Payload<'a, 'r, 's, 'de, S>,
}

enum Key<'a, At> {
    Name(Name<'a>),
    /// The key of a map's only entry.
    At(Place<At>),
}

struct Payload<'a, 'r, 's, 'de, S: Source<'de>> {
    reader: &'r mut Reader<'s, S>,
    /// `None` if the schema lacks the variant.
    place: Option<Place<S::At>>,
    /// For the path of an error. Empty if it is not known.
    name: &'a str,
}

impl<'de, S: Source<'de>> Reader<'_, S> {
    #[inline]
    pub(super) fn visit_variant<V: Visitor<'de>>(
        &mut self,
        place: Place<S::At>,
        known: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let node = &self.nodes[place.id];
        let (variant, at) = self.source.variant(place.at, place.id)?;
        let (key, name, place) = match &variant {
            Variant::Known(choice) => {
                let part = &node.parts[choice.index];
                let by_index = match self.traced {
                    true => node.indexed,
                    false => node.numbered(choice.index).is_some() && !known.contains(&&*part.name),
                };
                let key = match by_index {
                    true => Name::index(part, choice.index),
                    false => Name::of_part(part, choice.index, choice.spelling, known),
                };
                (key, &*part.name, Some(self.enter(place.depth, at, part.node)?))
            }
            Variant::Unknown(name) => (Name::text(name), &**name, None),
        };
        visitor.visit_enum(Chosen {
            key: Key::Name(key),
            payload: Payload { reader: self, place, name },
        })
    }

    /// A unit variant is its name, and any other a map of one entry.
    pub(super) fn visit_variant_as_value<V: Visitor<'de>>(
        &mut self,
        place: Place<S::At>,
        visitor: V,
    ) -> Result<V::Value> {
        let (variant, at) = self.source.variant(place.at, place.id)?;
        let choice = self.known(&variant, place)?;
        let part = &self.nodes[place.id].parts[choice.index];
        let name = Name::of_part(part, choice.index, choice.spelling, &[]);
        if part.form == Form::Unit {
            self.source.unit(at, part.node)?;
            return name.deserialize_str(visitor);
        }
        let place = Some(self.enter(place.depth, at, part.node)?);
        let mut entry = OneEntry {
            name: Some(name),
            payload: Payload { reader: self, place, name: &part.name },
        };
        let value = visitor.visit_map(&mut entry)?;
        entry.payload.place.map_or(Ok(()), |unread| self.ignore(unread))?;
        Ok(value)
    }

    pub(super) fn visit_entry_as_variant<V: Visitor<'de>>(
        &mut self,
        place: Place<S::At>,
        visitor: V,
    ) -> Result<V::Value> {
        let not_one =
            || Error::mismatch("a map that stands for a variant must have exactly one entry");
        let map = &self.nodes[place.id];
        let mut open = self.source.open(place.at, place.id)?;
        let [key, payload] = self.entry(&mut open, map, place.depth, 0)?.ok_or_else(not_one)?;
        let payload = Payload { reader: self, place: Some(payload), name: "" };
        let value = visitor.visit_enum(Chosen { key: Key::At(key), payload })?;
        self.entry(&mut open, map, place.depth, 1)?.map_or(Ok(value), |_| Err(not_one()))
    }
}

impl<'a, 'r, 's, 'de, S: Source<'de>> EnumAccess<'de> for Chosen<'a, 'r, 's, 'de, S> {
    type Error = Error;
    type Variant = Payload<'a, 'r, 's, 'de, S>;

    #[inline]
    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self::Variant)> {
        let variant = match self.key {
            Key::Name(name) => seed.deserialize(name)?,
            Key::At(place) => self.payload.reader.within(place, |key| seed.deserialize(key))?,
        };
        Ok((variant, self.payload))
    }
}

impl<'de, S: Source<'de>> Payload<'_, '_, '_, 'de, S> {
    #[inline]
    fn read<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        let value = match self.place.take() {
            Some(place) => self.reader.take(seed, place),
            None => Err(Error::mismatch("the schema has no payload for this variant")),
        };
        value.map_err(|error| self.in_variant(error))
    }

    #[cold]
    fn in_variant(&self, error: Error) -> Error {
        if self.name.is_empty() { error } else { error.in_field(self.name) }
    }
}

impl<'de, S: Source<'de>> VariantAccess<'de> for Payload<'_, '_, '_, 'de, S> {
    type Error = Error;

    /// A payload is passed over, because `#[serde(other)]` takes variants of any form.
    #[inline]
    fn unit_variant(self) -> Result<()> {
        let done = match self.place {
            Some(place) if self.reader.nodes[place.id].kind == Kind::Unit => {
                self.reader.source.unit(place.at, place.id)
            }
            Some(place) => self.reader.ignore(place),
            None => Ok(()),
        };
        done.map_err(|error| self.in_variant(error))
    }

    #[inline]
    fn newtype_variant_seed<T: DeserializeSeed<'de>>(mut self, seed: T) -> Result<T::Value> {
        self.read(seed)
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(mut self, len: usize, visitor: V) -> Result<V::Value> {
        self.read(TupleSeed(len, visitor))
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(
        mut self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.read(StructSeed(fields, visitor))
    }
}

struct TupleSeed<V>(usize, V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for TupleSeed<V> {
    type Value = V::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, payload: D) -> Result<V::Value, D::Error> {
        payload.deserialize_tuple(self.0, self.1)
    }
}

struct StructSeed<V>(&'static [&'static str], V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for StructSeed<V> {
    type Value = V::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, payload: D) -> Result<V::Value, D::Error> {
        payload.deserialize_struct("", self.0, self.1)
    }
}

struct OneEntry<'a, 'r, 's, 'de, S: Source<'de>> {
    name: Option<Name<'a>>,
    payload: Payload<'a, 'r, 's, 'de, S>,
}

impl<'de, S: Source<'de>> MapAccess<'de> for OneEntry<'_, '_, '_, 'de, S> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        self.name.take().map(|name| seed.deserialize(name)).transpose()
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        self.payload.read(seed)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(usize::from(self.name.is_some()))
    }
}
