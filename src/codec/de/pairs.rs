//! Hands parts to a visitor by key: the entries of a map, the fields of a struct, the items of a
//! tuple under their indices, or a variant as a map of one entry.

use super::Reader;
use super::found::Found;
use super::items::{Cursor, unread};
use super::name::Name;
use super::variant::Key;
use crate::codec::ByRef;
use crate::schema::{Choice, Kind, Node};
use crate::wire::{Depth, Place};
use crate::wire::{Source, Want};
use crate::{Error, Result};
use serde::de::{DeserializeSeed, Expected, MapAccess};

pub(super) struct Pairs<'r, 's, 'de, S: Source<'de>> {
    cursor: Cursor<'r, 's, 'de, S>,
    /// The fields that the visitor knows.
    names: &'static [&'static str],
    /// The variant and its payload, until its name is given.
    variant: Option<(Choice, Place<S::At>)>,
    /// The key of a map's last entry.
    key: Option<Place<S::At>>,
    /// The value of the key that was given last, until it is taken.
    value: Option<Place<S::At>>,
}

impl<'s, 'de, S: Source<'de>> Reader<'s, S> {
    #[inline]
    pub(super) fn open_pairs(
        &mut self,
        place: Place<S::At>,
        open: Option<S::Open>,
        names: &'static [&'static str],
    ) -> Pairs<'_, 's, 'de, S> {
        Pairs { cursor: self.cursor(place, open), names, variant: None, key: None, value: None }
    }

    /// Opens the map or struct here, or what can stand for one. Only a struct has `names`.
    #[inline(never)]
    pub(super) fn pairs(
        &mut self,
        place: Place<S::At>,
        names: Option<&'static [&'static str]>,
        expected: &dyn Expected,
    ) -> Result<Pairs<'_, 's, 'de, S>> {
        let (found, place) = self.find(place, Want::Map)?;
        match found {
            Found::Map | Found::Struct => {}
            Found::Items if names.is_some() => {}
            Found::Enum if names.is_none() => {
                let (choice, payload) = self.known_variant(place)?;
                return Ok(self.one_entry(place, choice, payload));
            }
            _ => return Err(self.unexpected(found, place, expected)),
        }
        let open = self.source.open(place.at, place.id)?;
        Ok(self.open_pairs(place, Some(open), names.unwrap_or_default()))
    }

    pub(super) fn one_entry(
        &mut self,
        place: Place<S::At>,
        choice: Choice,
        payload: Place<S::At>,
    ) -> Pairs<'_, 's, 'de, S> {
        Pairs { variant: Some((choice, payload)), ..self.open_pairs(place, None, &[]) }
    }

    /// The places of the key and the value of a map's entry.
    #[inline]
    pub(super) fn entry(
        &mut self,
        open: &mut S::Open,
        map: &Node,
        depth: Depth,
        index: usize,
    ) -> Result<Option<[Place<S::At>; 2]>> {
        let Some([key, value]) = self.source.entry(open, index, map.inner())? else {
            return Ok(None);
        };
        let (depth, pair) =
            (self.enter(depth, key, map.inner())?.depth, &self.nodes[map.inner()].parts);
        Ok(Some([self.enter(depth, key, pair[0].node)?, self.enter(depth, value, pair[1].node)?]))
    }
}

impl<'s, 'de, S: Source<'de>> Pairs<'_, 's, 'de, S> {
    #[cold]
    fn in_last(&mut self, error: Error) -> Error {
        match self.key.and_then(|key| self.cursor.reader.dynamic_name(key)) {
            Some(name) => error.in_field(&name),
            None => self.cursor.in_last(error),
        }
    }

    /// Moves on to the next pair, and gives its key.
    fn advance(&mut self) -> Result<Option<Key<'s, S::At>>> {
        if let Some(unread) = self.value.take() {
            self.cursor.reader.ignore(unread).map_err(|error| self.in_last(error))?;
        }
        let node = self.cursor.node;
        match (node.kind, &mut self.cursor) {
            (_, Cursor { ended: true, .. }) => Ok(None),
            (_, Cursor { open: None, next, .. }) => {
                Ok(self.variant.take().map(|(Choice { index, spelling }, payload)| {
                    (*next, self.value) = (index + 1, Some(payload));
                    Key::Name(Name::of_part(&node.parts[index], index, spelling, &[]))
                }))
            }
            (Kind::Map, Cursor { reader, place, open: Some(open), next, ended, .. }) => {
                let entry = reader
                    .entry(open, node, place.depth, *next)
                    .map_err(|error| error.in_item(*next))?;
                (*ended, *next) = (entry.is_none(), *next + 1);
                (self.key, self.value) = entry.map(|[key, value]| (key, value)).unzip();
                Ok(self.key.map(Key::At))
            }
            _ => self.next_part(),
        }
    }

    fn next_part(&mut self) -> Result<Option<Key<'s, S::At>>> {
        let node = self.cursor.node;
        loop {
            let index = self.cursor.next;
            self.cursor.next += 1;
            self.value = self.cursor.part(index).map_err(|error| self.in_last(error))?;
            match (self.value, node.kind) {
                (Some(_), Kind::Struct) => {
                    return Ok(Some(Key::Name(Name::of_part(
                        &node.parts[index],
                        index,
                        0,
                        self.names,
                    ))));
                }
                (Some(_), _) => {
                    let name = self.names.get(index).ok_or_else(|| unread(index))?;
                    return Ok(Some(Key::Name(Name::index(name, index))));
                }
                (None, Kind::Struct) if index < node.parts.len() => {}
                (None, _) => return self.cursor.end().map(|()| None),
            }
        }
    }

    fn take_value(&mut self) -> Result<Place<S::At>> {
        self.value.take().ok_or_else(|| Error::mismatch("the type asks for a value before its key"))
    }

    /// Ends the visit. If that went well, fields that are left are passed over, and entries refused.
    pub fn close(&mut self, is_ok: bool) -> Result<()> {
        while is_ok && self.advance()?.is_some() {
            if self.cursor.node.kind == Kind::Map {
                return Err(unread(self.cursor.next - 1));
            }
        }
        Ok(())
    }
}

impl<'de, S: Source<'de>> MapAccess<'de> for ByRef<'_, Pairs<'_, '_, 'de, S>> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let key = match self.0.advance()? {
            None => return Ok(None),
            Some(Key::Name(name)) => seed.deserialize(name)?,
            Some(Key::At(place)) => match self.0.cursor.reader.take(seed, place) {
                Ok(key) => key,
                Err(error) => return Err(self.0.in_last(error)),
            },
        };
        Ok(Some(key))
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        let place = self.0.take_value()?;
        match self.0.cursor.reader.take(seed, place) {
            Ok(value) => Ok(value),
            Err(error) => Err(self.0.in_last(error)),
        }
    }

    fn size_hint(&self) -> Option<usize> {
        let cursor = &self.0.cursor;
        match cursor.node.kind {
            Kind::Enum => Some(usize::from(self.0.variant.is_some())),
            // The count could include fields that turn out to be absent.
            _ if cursor.node.facts.has_dynamic_part => None,
            _ => cursor.left(),
        }
    }
}
