//! Hands a variant to a visitor: that of an enum, a name, or the only entry of a map.

use super::Reader;
use super::found::Found;
use super::name::Name;
use crate::codec::not_one_entry;
use crate::schema::{Choice, Kind, Node};
use crate::wire::Place;
use crate::wire::{Source, Variant, Want};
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

/// A variant that is not one of an enum in the schema.
pub(super) enum Other<'de, S: Source<'de>> {
    Name(Box<str>),
    /// A map, and the key and the value of its first entry.
    Entry(Place<S::At>, S::Open, [Place<S::At>; 2]),
}

pub(super) enum Picked<'s, 'de, S: Source<'de>> {
    /// The enum, its variant, and the payload.
    Known(&'s Node, Choice, Place<S::At>),
    Other(Box<Other<'de, S>>),
}

impl<'s, 'de, S: Source<'de>> Reader<'s, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pick(
        &mut self,
        mut place: Place<S::At>,
        expected: &dyn Expected,
    ) -> Result<Picked<'s, 'de, S>> {
        if self.nodes[place.id].kind != Kind::Enum {
            match place.out_of_line(|place| self.find(place, Want::Enum))? {
                (Found::Enum, Place { at, id, depth }) => place = Place { at, id, depth },
                (found, place) => {
                    return Ok(Picked::Other(self.pick_other(found, place, expected)?));
                }
            }
        }
        let node = &self.nodes[place.id];
        Ok(match self.source.variant(place.at, place.id)? {
            (Variant::Known(choice), at) => Picked::Known(
                node,
                choice,
                self.enter(place.depth, at, node.parts[choice.index].node)?,
            ),
            (Variant::Unknown(name), _) => Picked::Other(Box::new(Other::Name(name))),
        })
    }

    #[inline(never)]
    fn pick_other(
        &mut self,
        found: Found,
        place: Place<S::At>,
        expected: &dyn Expected,
    ) -> Result<Box<Other<'de, S>>> {
        Ok(Box::new(match found {
            Found::String => Other::Name(Box::from(&*self.source.text(place.at, place.id)?)),
            Found::Map => {
                let mut open = self.source.open(place.at, place.id)?;
                let entry = self.entry(&mut open, &self.nodes[place.id], place.depth, 0)?;
                Other::Entry(place, open, entry.ok_or_else(not_one_entry)?)
            }
            _ => return Err(self.unexpected(found, place, expected)),
        }))
    }

    /// `known` are the variants that the visitor has.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn chosen<'a>(
        &'a mut self,
        node: &'a Node,
        choice: Choice,
        payload: Place<S::At>,
        known: &'static [&'static str],
    ) -> Chosen<'a, 's, 'de, S> {
        let part = &node.parts[choice.index];
        let by_index = match self.traced {
            true => node.indexed,
            false => node.numbered(choice.index).is_some() && !known.contains(&&*part.name),
        };
        let name = match by_index {
            true => Name::index(&part.name, choice.index),
            false => Name::of_part(part, choice.index, choice.spelling, known),
        };
        Chosen { reader: self, key: Key::Name(name), payload: Some(payload), name: &part.name }
    }

    #[inline(never)]
    pub(super) fn visit_other<V: Visitor<'de>>(
        &mut self,
        other: &mut Other<'de, S>,
        visitor: V,
    ) -> Result<V::Value> {
        let (key, payload, name) = match &*other {
            Other::Name(name) => (Key::Name(Name::text(name)), None, &**name),
            Other::Entry(_, _, [key, value]) => (Key::At(*key), Some(*value), ""),
        };
        let value = visitor.visit_enum(Chosen { reader: self, key, payload, name })?;
        self.refuse_more(other)?;
        Ok(value)
    }

    fn refuse_more(&mut self, other: &mut Other<'de, S>) -> Result<()> {
        let Other::Entry(place, open, _) = other else { return Ok(()) };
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

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<(T::Value, Self)> {
        let variant = match self.key {
            Key::Name(name) => seed.deserialize(name),
            Key::At(place) => self.reader.take(seed, place),
        };
        Ok((variant?, self))
    }
}

#[cold]
fn no_payload() -> Error {
    Error::mismatch("the type has data in this variant, and the file has none")
}

impl<'de, S: Source<'de>> VariantAccess<'de> for Chosen<'_, '_, 'de, S> {
    type Error = Error;

    /// A payload is passed over, because `#[serde(other)]` takes variants of any form.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unit_variant(self) -> Result<()> {
        let done = match self.payload {
            Some(place) if self.reader.nodes[place.id].kind == Kind::Unit => {
                self.reader.source.unit(place.at, place.id)
            }
            Some(place) => self.reader.ignore(place),
            None => Ok(()),
        };
        done.map_err(|error| error.under(self.name))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value> {
        let Some(place) = self.payload else { return Err(no_payload().under(self.name)) };
        match self.reader.take(seed, place) {
            Ok(value) => Ok(value),
            Err(error) => Err(error.under(self.name)),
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
