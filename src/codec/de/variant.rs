//! Hands a variant to a visitor: that of an enum, a name, or the only entry of a map.

use super::Reader;
use super::found::Found;
use super::name::Name;
use crate::codec::depth::Place;
use crate::codec::{Source, Variant, Want};
use crate::schema::{Choice, Kind};
use crate::{Error, Result};
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, Expected, VariantAccess, Visitor};

/// What names a variant or a value.
#[derive(Clone, Copy)]
pub(super) enum Key<'a, At> {
    Name(Name<'a>),
    /// The key of a map's entry.
    At(Place<At>),
}

/// A variant's name, and where its payload is.
pub(super) struct Chosen<'a, 's, 'de, S: Source<'de>> {
    reader: &'a mut Reader<'s, S>,
    key: Key<'a, S::At>,
    /// `None` if the schema or the file has no payload.
    payload: Option<Place<S::At>>,
    /// For the path of an error. Empty if it is not known.
    name: &'a str,
}

/// What an unusual variant needs while it is visited.
pub(super) enum Held<'de, S: Source<'de>> {
    Nothing,
    Name(Box<str>),
    Map(Place<S::At>, S::Open),
}

fn not_one_entry() -> Error {
    Error::mismatch("a map that stands for a variant must have exactly one entry")
}

impl<'s, 'de, S: Source<'de>> Reader<'s, S> {
    /// `known` are the variants that the visitor has.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn choose<'a>(
        &'a mut self,
        mut place: Place<S::At>,
        known: &'static [&'static str],
        held: &'a mut Held<'de, S>,
        expected: &dyn Expected,
    ) -> Result<Chosen<'a, 's, 'de, S>> {
        if self.nodes[place.id].kind != Kind::Enum {
            match place.aside(|place| self.find(place, Want::Enum))? {
                (Found::Enum, Place { at, id, depth }) => place = Place { at, id, depth },
                (found, place) => return self.choose_other(found, place, held, expected),
            }
        }
        let node = &self.nodes[place.id];
        let (choice, at) = match self.source.variant(place.at, place.id)? {
            (Variant::Known(choice), at) => (choice, at),
            (Variant::Unknown(name), _) => return Ok(self.by_name(name, held)),
        };
        let part = &node.parts[choice.index];
        let by_index = match self.traced {
            true => node.indexed,
            false => node.numbered(choice.index).is_some() && !known.contains(&&*part.name),
        };
        let name = match by_index {
            true => Name::index(&part.name, choice.index),
            false => Name::of_part(part, choice.index, choice.spelling, known),
        };
        let payload = Some(self.enter(place.depth, at, part.node)?);
        Ok(Chosen { reader: self, key: Key::Name(name), payload, name: &part.name })
    }

    #[inline(never)]
    fn choose_other<'a>(
        &'a mut self,
        found: Found,
        place: Place<S::At>,
        held: &'a mut Held<'de, S>,
        expected: &dyn Expected,
    ) -> Result<Chosen<'a, 's, 'de, S>> {
        match found {
            Found::String => {
                let name = Box::from(&*self.source.text(place.at, place.id)?);
                Ok(self.by_name(name, held))
            }
            Found::Map => {
                let mut open = self.source.open(place.at, place.id)?;
                let [key, payload] = self
                    .entry(&mut open, &self.nodes[place.id], place.depth, 0)?
                    .ok_or_else(not_one_entry)?;
                *held = Held::Map(place, open);
                Ok(Chosen { reader: self, key: Key::At(key), payload: Some(payload), name: "" })
            }
            _ => Err(self.unexpected(found, place, expected)),
        }
    }

    #[inline(never)]
    fn by_name<'a>(
        &'a mut self,
        name: Box<str>,
        held: &'a mut Held<'de, S>,
    ) -> Chosen<'a, 's, 'de, S> {
        *held = Held::Name(name);
        let name = if let Held::Name(name) = held { name } else { "" };
        Chosen { reader: self, key: Key::Name(Name::text(name)), payload: None, name }
    }

    /// Ends the visit of a variant.
    #[inline]
    pub(super) fn release(&mut self, held: &mut Held<'de, S>) -> Result<()> {
        let Held::Map(place, open) = held else { return Ok(()) };
        self.entry(open, &self.nodes[place.id], place.depth, 1)?
            .map_or(Ok(()), |_| Err(not_one_entry()))
    }

    /// The variant of the enum here, and its payload.
    pub(super) fn known_variant(&mut self, place: Place<S::At>) -> Result<(Choice, Place<S::At>)> {
        let (variant, at) = self.source.variant(place.at, place.id)?;
        let choice = self.known(&variant, place)?;
        Ok((choice, self.enter(place.depth, at, self.nodes[place.id].parts[choice.index].node)?))
    }
}

impl<'de, S: Source<'de>> EnumAccess<'de> for Chosen<'_, '_, 'de, S> {
    type Error = Error;
    type Variant = Self;

    #[inline]
    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self)> {
        let variant = match self.key {
            Key::Name(name) => seed.deserialize(name),
            Key::At(place) => self.reader.take(seed, place),
        };
        Ok((variant?, self))
    }
}

#[cold]
fn in_variant(name: &str, error: Error) -> Error {
    if name.is_empty() { error } else { error.in_field(name) }
}

#[cold]
fn no_payload() -> Error {
    Error::mismatch("the type has data in this variant, and the file has none")
}

impl<'de, S: Source<'de>> VariantAccess<'de> for Chosen<'_, '_, 'de, S> {
    type Error = Error;

    /// A payload is passed over, because `#[serde(other)]` takes variants of any form.
    #[inline]
    fn unit_variant(self) -> Result<()> {
        let done = match self.payload {
            Some(place) if self.reader.nodes[place.id].kind == Kind::Unit => {
                self.reader.source.unit(place.at, place.id)
            }
            Some(place) => self.reader.ignore(place),
            None => Ok(()),
        };
        done.map_err(|error| in_variant(self.name, error))
    }

    #[inline]
    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        let Some(place) = self.payload else { return Err(in_variant(self.name, no_payload())) };
        match self.reader.take(seed, place) {
            Ok(value) => Ok(value),
            Err(error) => Err(in_variant(self.name, error)),
        }
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.newtype_variant_seed(TupleSeed(len, visitor))
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.newtype_variant_seed(StructSeed(fields, visitor))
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
