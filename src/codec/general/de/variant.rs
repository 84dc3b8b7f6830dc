//! Hands a variant to a visitor: that of an enum, a name, or the only entry of a map.

use super::Reader;
use super::found::Found;
use super::name::Name;
use crate::base::prelude::*;
use crate::codec::general::not_one_entry;
use crate::erased::{Answer, Input, Key, VariantInput, Visit};
use crate::schema::{Choice, Form, Kind};
use crate::wire::{Place, Source, Variant, Want};
use crate::{Error, Result};

/// A variant's name, and where its payload is.
struct Chosen<'a, 's, 'de, S: Source<'de>> {
    reader: &'a mut Reader<'s, 'de, S>,
    name: Name<'a>,
    /// In place of the name, the key of a map's entry.
    key: Option<Place<S::At>>,
    /// `None` if the schema or the file has no payload.
    payload: Option<Place<S::At>>,
    /// For the path of an error. Empty if it is not known.
    path: &'a str,
    /// Whether the visitor has gone on from the name to the payload.
    is_in_payload: bool,
}

impl<'s, 'de, S: Source<'de>> Reader<'s, 'de, S> {
    /// `known` are the variants that the visitor has.
    pub(super) fn visit_variant(
        &mut self,
        place: Place<S::At>,
        known: &'static [&'static str],
        visitor: &mut dyn Visit<'de>,
    ) -> Result<()> {
        let (found, place) = match self.nodes[place.id].kind {
            Kind::Enum => (Found::Enum, place),
            _ => self.find_behind(place, Want::Enum, None)?,
        };
        let node = &self.nodes[place.id];
        match found {
            Found::Enum => match self.source.variant(place.at, place.id)? {
                (Variant::Known(Choice { index, spelling }), at) => {
                    let part = &node.parts[index];
                    let payload = Some(self.enter(place.depth, at, part.node)?);
                    let by_index = match self.own_schema {
                        true => node.indexed,
                        false => node.numbered(index).is_some() && !known.contains(&&*part.name),
                    };
                    let name = match by_index {
                        true => Name::index(&part.name, index),
                        false => Name::of_part(part, index, spelling, known),
                    };
                    visitor.visit(Answer::Enum(&mut Chosen {
                        name,
                        payload,
                        ..self.named(&part.name)
                    }))
                }
                (Variant::Unknown(name), _) => visitor.visit(Answer::Enum(&mut self.named(&name))),
            },
            Found::String => {
                let name = self.source.text(place.at, place.id)?.to_owned();
                visitor.visit(Answer::Enum(&mut self.named(&name)))
            }
            Found::Map => {
                let mut open = self.source.open(place.at, place.id)?;
                let entry = self.entry(&mut open, node, place.depth, 0)?;
                let [key, payload] = entry.ok_or_else(not_one_entry)?.map(Some);
                visitor.visit(Answer::Enum(&mut Chosen { key, payload, ..self.named("") }))?;
                self.entry(&mut open, node, place.depth, 1)?
                    .map_or(Ok(()), |_| Err(not_one_entry()))
            }
            _ => Err(self.unexpected(found, place, visitor)),
        }
    }

    /// A variant of which there is only the name.
    #[inline]
    fn named<'a>(&'a mut self, path: &'a str) -> Chosen<'a, 's, 'de, S> {
        let name = Name::text(path);
        Chosen { reader: self, name, key: None, payload: None, path, is_in_payload: false }
    }

    /// The variant of the enum here, and its payload.
    pub(super) fn known_variant(&mut self, place: Place<S::At>) -> Result<(Choice, Place<S::At>)> {
        let (variant, at) = self.source.variant(place.at, place.id)?;
        let choice = self.known(&variant, place)?;
        Ok((choice, self.enter(place.depth, at, self.nodes[place.id].parts[choice.index].node)?))
    }
}

impl<'de, S: Source<'de>> VariantInput<'de> for Chosen<'_, '_, 'de, S> {
    fn name(&mut self) -> Result<Key<'de, '_>> {
        Ok(Key::Read(match self.key {
            Some(key) => self.reader.input(key),
            None => &mut self.name,
        }))
    }

    /// A payload is passed over, because `#[serde(other)]` takes variants of any form.
    fn unit(&mut self) -> Result<()> {
        let done = match self.payload {
            Some(place) if self.reader.nodes[place.id].kind == Kind::Unit => {
                self.reader.source.unit(place.at, place.id)
            }
            Some(place) => self.reader.ignore(place),
            None => Ok(()),
        };
        done.map_err(|error| error.under(self.path))
    }

    fn payload(&mut self, _: Form) -> Result<&mut dyn Input<'de>> {
        self.is_in_payload = true;
        match self.payload {
            Some(payload) => Ok(self.reader.part_input(payload)),
            None => {
                Err(Error::mismatch("the type has data in this variant, and the file has none")
                    .under(self.path))
            }
        }
    }

    fn retry(&mut self, error: Error) -> Result<&mut dyn Input<'de>> {
        let Some(payload) = self.payload else { return Err(error) };
        self.reader.try_like_json(payload, error).map_err(|error| self.failed(error))?;
        Ok(self.reader.input(payload))
    }

    fn failed(&mut self, error: Error) -> Error {
        match (self.is_in_payload, self.payload, self.key) {
            (true, Some(payload), _) => self.reader.locate(error, payload.at).under(self.path),
            (_, _, Some(key)) => self.reader.locate(error, key.at),
            _ => error,
        }
    }
}
