//! Hands parts to a visitor by key: the entries of a map, the fields of a struct, the items of a
//! tuple under their indices, or a variant as a map of one entry.

use super::Reader;
use super::found::Found;
use super::items::{Cursor, unread};
use super::name::{KeyText, Name};
use crate::erased::{Answer, Entries, Input, Key, SeedType, Visit};
use crate::schema::{Choice, Kind, Node};
use crate::wire::{Depth, Place, Source, Want};
use crate::{Error, Result};

struct Pairs<'r, 's, 'de, S: Source<'de>> {
    cursor: Cursor<'r, 's, 'de, S>,
    /// The fields that the visitor knows.
    names: &'static [&'static str],
    /// The variant and its payload, until its name is given.
    variant: Option<(Choice, Place<S::At>)>,
    /// The key of a map's last entry. Other pairs have a `name`.
    key: Option<Place<S::At>>,
    name: Name<'s>,
    /// In place of the key, where keys are offered as strings.
    key_text: KeyText,
    /// The value of the key that was given last, until it is taken.
    value: Option<Place<S::At>>,
}

impl<'de, S: Source<'de>> Reader<'_, 'de, S> {
    /// Visits the map or struct here, or what can stand for one. Only a struct has `names`.
    pub(super) fn visit_pairs(
        &mut self,
        place: Place<S::At>,
        names: Option<&'static [&'static str]>,
        visitor: &mut dyn Visit<'de>,
    ) -> Result<()> {
        let (found, place) = self.find(place, Want::Map)?;
        self.visit_found_pairs(found, place, names, visitor)
    }

    #[inline]
    pub(super) fn visit_found_pairs(
        &mut self,
        found: Found,
        place: Place<S::At>,
        names: Option<&'static [&'static str]>,
        visitor: &mut dyn Visit<'de>,
    ) -> Result<()> {
        match found {
            Found::Map | Found::Struct => {}
            Found::Items if names.is_some() => {}
            Found::Enum if names.is_none() => {
                let (choice, payload) = self.known_variant(place)?;
                return self.visit_one_entry(place, choice, payload, visitor);
            }
            _ => return Err(self.unexpected(found, place, visitor)),
        }
        let open = self.source.open(place.at, place.id)?;
        self.visit_open_pairs(place, open, names.unwrap_or_default(), visitor)
    }

    #[inline]
    pub(super) fn visit_open_pairs(
        &mut self,
        place: Place<S::At>,
        open: S::Open,
        names: &'static [&'static str],
        visitor: &mut dyn Visit<'de>,
    ) -> Result<()> {
        Pairs::new(self.cursor(place, Some(open)), names, None).visit(visitor)
    }

    pub(super) fn visit_one_entry(
        &mut self,
        place: Place<S::At>,
        choice: Choice,
        payload: Place<S::At>,
        visitor: &mut dyn Visit<'de>,
    ) -> Result<()> {
        Pairs::new(self.cursor(place, None), &[], Some((choice, payload))).visit(visitor)
    }

    /// The places of the key and the value of a map's entry.
    #[cfg_attr(not(debug_assertions), inline(always))]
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
        let pair = &self.nodes[map.inner()].parts;
        let depth = self.enter(depth, key, map.inner())?.depth;
        Ok(Some([self.enter(depth, key, pair[0].node)?, self.enter(depth, value, pair[1].node)?]))
    }
}

impl<'r, 's, 'de, S: Source<'de>> Pairs<'r, 's, 'de, S> {
    #[inline]
    fn new(
        cursor: Cursor<'r, 's, 'de, S>,
        names: &'static [&'static str],
        variant: Option<(Choice, Place<S::At>)>,
    ) -> Self {
        Pairs {
            cursor,
            names,
            variant,
            key: None,
            name: Name::text(""),
            key_text: KeyText::default(),
            value: None,
        }
    }

    /// After the visitor, fields that are left are passed over, and entries refused.
    #[inline]
    fn visit(&mut self, visitor: &mut dyn Visit<'de>) -> Result<()> {
        visitor.visit(Answer::Map(self))?;
        while !self.cursor.ended && self.advance()? {
            if self.cursor.node.kind == Kind::Map {
                return Err(unread(self.cursor.next - 1));
            }
        }
        Ok(())
    }

    #[cold]
    fn in_last(&mut self, error: Error) -> Error {
        match self.key.and_then(|key| self.cursor.reader.dynamic_name(key)) {
            Some(name) => error.in_field(&name),
            None => self.cursor.in_last(error),
        }
    }

    /// Moves on to the next pair, if there is one.
    fn advance(&mut self) -> Result<bool> {
        if let Some(unread) = self.value.take() {
            self.cursor.reader.ignore(unread).map_err(|error| self.in_last(error))?;
        }
        let node = self.cursor.node;
        match (node.kind, &mut self.cursor) {
            (_, Cursor { ended: true, .. }) => {}
            (_, Cursor { open: None, next, .. }) => {
                if let Some((Choice { index, spelling }, payload)) = self.variant.take() {
                    (*next, self.value) = (index + 1, Some(payload));
                    self.name = Name::of_part(&node.parts[index], index, spelling, &[]);
                }
            }
            (Kind::Map, Cursor { reader, place, open: Some(open), next, ended, .. }) => {
                let entry = reader
                    .entry(open, node, place.depth, *next)
                    .map_err(|error| error.in_item(*next))?;
                (*ended, *next) = (entry.is_none(), *next + 1);
                (self.key, self.value) = entry.map(|[key, value]| (key, value)).unzip();
            }
            _ => self.next_part()?,
        }
        Ok(self.value.is_some())
    }

    #[inline]
    fn next_part(&mut self) -> Result<()> {
        let node = self.cursor.node;
        loop {
            let index = self.cursor.next;
            self.cursor.next += 1;
            self.value = self.cursor.part(index).map_err(|error| self.in_last(error))?;
            self.name = match (self.value, node.kind) {
                (Some(_), Kind::Struct) => Name::of_part(&node.parts[index], index, 0, self.names),
                (Some(_), _) => {
                    Name::index(self.names.get(index).ok_or_else(|| unread(index))?, index)
                }
                (None, Kind::Struct) if index < node.parts.len() => continue,
                (None, _) => return self.cursor.end(),
            };
            return Ok(());
        }
    }
}

impl<'de, S: Source<'de>> Entries<'de> for Pairs<'_, '_, 'de, S> {
    fn next_key(&mut self, _: fn() -> SeedType, _: bool) -> Result<Key<'de, '_>> {
        Ok(match (self.advance()?, self.key) {
            (false, _) => Key::End,
            (true, Some(key)) => match self.cursor.reader.key_as_text(key)? {
                None => Key::Read(self.cursor.input(key)),
                Some(text) => {
                    self.key_text = KeyText(text);
                    Key::Read(&mut self.key_text)
                }
            },
            (true, None) => Key::Read(&mut self.name),
        })
    }

    fn value(&mut self) -> Result<&mut dyn Input<'de>> {
        match self.value.take() {
            Some(value) => Ok(self.cursor.input(value)),
            None => Err(Error::mismatch("the type asks for a value before its key")),
        }
    }

    fn failed(&mut self, error: Error) -> Error {
        // A name that the type refuses is no part of the file, and has no place of its own.
        let is_name = self.key.is_none() && self.value.is_some();
        if is_name {
            error
        } else {
            self.in_last(self.cursor.reader.locate(error, self.cursor.last.at))
        }
    }

    fn retry(&mut self, error: Error) -> Result<&mut dyn Input<'de>> {
        let value = self.cursor.last;
        self.cursor.reader.try_like_json(value, error).map_err(|error| self.failed(error))?;
        Ok(self.cursor.reader.input(value))
    }

    fn size_hint(&self) -> Option<usize> {
        match self.cursor.node.kind {
            Kind::Enum => Some(usize::from(self.variant.is_some())),
            // The count could include fields that turn out to be absent.
            _ if self.cursor.node.facts.has_dynamic_part => None,
            _ => self.cursor.left(),
        }
    }
}
