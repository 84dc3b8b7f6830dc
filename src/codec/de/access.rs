//! Hands the parts of sequences, tuples, structs and maps to a visitor.

use super::Reader;
use super::name::Name;
use crate::codec::Source;
use crate::codec::depth::{Depth, Place};
use crate::schema::{Id, Kind, Node, Part};
use crate::{Error, Result};
use serde::de::{Deserialize, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use std::marker::PhantomData;

/// A compound being read.
struct Cursor<'r, 's, 'de, S: Source<'de>> {
    reader: &'r mut Reader<'s, S>,
    node: &'s Node,
    depth: Depth,
    open: S::Open,
    next: usize,
    ended: bool,
}

impl<'s, 'de, S: Source<'de>> Reader<'s, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn cursor(&mut self, place: Place<S::At>, open: S::Open) -> Cursor<'_, 's, 'de, S> {
        Cursor {
            node: &self.nodes[place.id],
            reader: self,
            depth: place.depth,
            open,
            next: 0,
            ended: false,
        }
    }

    #[inline]
    pub(super) fn visit_items<V: Visitor<'de>>(
        &mut self,
        place: Place<S::At>,
        visitor: V,
    ) -> Result<V::Value> {
        let open = self.source.open(place.at, place.id)?;
        self.visit_open_items(place, open, visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn visit_open_items<V: Visitor<'de>>(
        &mut self,
        place: Place<S::At>,
        open: S::Open,
        visitor: V,
    ) -> Result<V::Value> {
        let mut items = self.cursor(place, open);
        let value = visitor.visit_seq(&mut items)?;
        if !items.ended && items.node.fixed_len() != Some(items.next) {
            items.refuse_rest()?;
        }
        Ok(value)
    }

    /// Gives the fields by position. None of them may be absent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn visit_all_fields<V: Visitor<'de>>(
        &mut self,
        node: &'s Node,
        depth: Depth,
        open: S::Open,
        visitor: V,
    ) -> Result<V::Value> {
        let mut fields = Fields { reader: self, fields: &node.parts, depth, open, next: 0 };
        let value = visitor.visit_seq(Lend(&mut fields))?;
        if fields.next < fields.fields.len() { Err(unread(fields.next)) } else { Ok(value) }
    }

    pub(super) fn visit_fields<V: Visitor<'de>>(
        &mut self,
        place: Place<S::At>,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let open = self.source.open(place.at, place.id)?;
        self.visit_open_fields(place, open, names, visitor)
    }

    #[inline(never)]
    pub(super) fn visit_open_fields<V: Visitor<'de>>(
        &mut self,
        place: Place<S::At>,
        open: S::Open,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let mut fields = Pairs { cursor: self.cursor(place, open), names, key: None, value: None };
        let value = visitor.visit_map(&mut fields)?;
        while fields.next_field()?.is_some() {}
        Ok(value)
    }

    pub(super) fn visit_entries<V: Visitor<'de>>(
        &mut self,
        place: Place<S::At>,
        visitor: V,
    ) -> Result<V::Value> {
        let open = self.source.open(place.at, place.id)?;
        let mut entries =
            Pairs { cursor: self.cursor(place, open), names: &[], key: None, value: None };
        let value = visitor.visit_map(&mut entries)?;
        match entries.next_entry_key()? {
            None => Ok(value),
            Some(_) => Err(unread(entries.cursor.next - 1)),
        }
    }

    /// The places of the key and the value of a map's entry.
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

#[cold]
fn unread(taken: usize) -> Error {
    Error::mismatch(format_args!("the type takes {taken} items, and there are more"))
}

impl<'de, S: Source<'de>> Cursor<'_, '_, 'de, S> {
    /// The place of part number `index`, unless that is absent or past the end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn part(&mut self, index: usize) -> Result<Option<Place<S::At>>> {
        let Some(child) = self.node.child(index) else { return Ok(None) };
        let Some(at) = self.reader.source.part(&mut self.open, index)? else { return Ok(None) };
        let place = self.reader.enter(self.depth, at, child)?;
        Ok((self.node.kind == Kind::Seq || !self.reader.is_absent(place)?).then_some(place))
    }

    #[inline(never)]
    fn refuse_rest(&mut self) -> Result<()> {
        match self.part(self.next).map_err(|error| self.node.in_part(self.next, error))? {
            None => Ok(()),
            Some(_) => Err(unread(self.next)),
        }
    }
}

impl<'de, S: Source<'de>> SeqAccess<'de> for Cursor<'_, '_, 'de, S> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        if self.ended {
            return Ok(None);
        }
        let index = self.next;
        self.next += 1;
        let value = match self.part(index) {
            Ok(Some(place)) => self.reader.take(seed, place).map(Some),
            Ok(None) => {
                self.ended = true;
                Ok(None)
            }
            Err(error) => Err(error),
        };
        value.map_err(|error| self.node.in_part(index, error))
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.reader.source.len(&self.open)?.saturating_sub(self.next))
    }
}

/// A [`Cursor`] without the questions that a struct with all its fields does not raise.
struct Fields<'r, 's, 'de, S: Source<'de>> {
    reader: &'r mut Reader<'s, S>,
    fields: &'s [Part],
    depth: Depth,
    open: S::Open,
    next: usize,
}

impl<'de, S: Source<'de>> Fields<'_, '_, 'de, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
        index: usize,
        id: Id,
    ) -> Result<Option<T::Value>> {
        let Some(at) = self.reader.source.part(&mut self.open, index)? else { return Ok(None) };
        let place = self.reader.enter(self.depth, at, id)?;
        self.reader.take(seed, place).map(Some)
    }
}

/// In place of `&mut`, for which serde's own methods are not always inlined.
struct Lend<'a, T>(&'a mut T);

impl<'de, S: Source<'de>> SeqAccess<'de> for Lend<'_, Fields<'_, '_, 'de, S>> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let index = self.0.next;
        let Some(field) = self.0.fields.get(index) else { return Ok(None) };
        self.0.next += 1;
        self.0.read(seed, index, field.node).map_err(|error| error.in_field(&field.name))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(PhantomData)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.0.fields.len() - self.0.next)
    }
}

/// The fields of a struct, or the entries of a map.
struct Pairs<'r, 's, 'de, S: Source<'de>> {
    cursor: Cursor<'r, 's, 'de, S>,
    names: &'static [&'static str],
    /// The key of a map's last entry.
    key: Option<Place<S::At>>,
    /// The value of the key that was given last, until it is taken.
    value: Option<Place<S::At>>,
}

impl<'de, S: Source<'de>> Pairs<'_, '_, 'de, S> {
    #[cold]
    fn in_last(&mut self, error: Error) -> Error {
        match self.key.and_then(|key| self.cursor.reader.dynamic_name(key)) {
            Some(name) => error.in_field(&name),
            None => self.cursor.node.in_part(self.cursor.next - 1, error),
        }
    }

    fn pass_over_value(&mut self) -> Result<()> {
        let Some(place) = self.value.take() else { return Ok(()) };
        self.cursor.reader.ignore(place).map_err(|error| self.in_last(error))
    }

    /// The index of the next field that is there.
    fn next_field(&mut self) -> Result<Option<usize>> {
        self.pass_over_value()?;
        while self.cursor.next < self.cursor.node.parts.len() {
            let index = self.cursor.next;
            self.cursor.next += 1;
            self.value = self.cursor.part(index).map_err(|error| self.in_last(error))?;
            if self.value.is_some() {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn next_entry_key(&mut self) -> Result<Option<Place<S::At>>> {
        self.pass_over_value()?;
        let Cursor { reader, node, depth, open, next, ended: ended @ false } = &mut self.cursor
        else {
            return Ok(None);
        };
        let entry =
            reader.entry(open, node, *depth, *next).map_err(|error| error.in_item(*next))?;
        *ended = entry.is_none();
        *next += 1;
        (self.key, self.value) = entry.map(|[key, value]| (key, value)).unzip();
        Ok(self.key)
    }
}

impl<'de, S: Source<'de>> MapAccess<'de> for Pairs<'_, '_, 'de, S> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let node = self.cursor.node;
        if node.kind == Kind::Map {
            let Some(key) = self.next_entry_key()? else { return Ok(None) };
            return self
                .cursor
                .reader
                .take(seed, key)
                .map(Some)
                .map_err(|error| self.in_last(error));
        }
        let Some(index) = self.next_field()? else { return Ok(None) };
        seed.deserialize(Name::of_part(&node.parts[index], index, 0, self.names)).map(Some)
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        let place = self
            .value
            .take()
            .ok_or_else(|| Error::mismatch("the type asks for a value before its key"))?;
        self.cursor.reader.take(seed, place).map_err(|error| self.in_last(error))
    }

    fn size_hint(&self) -> Option<usize> {
        // A struct's count could include fields that turn out to be absent.
        SeqAccess::size_hint(&self.cursor).filter(|_| !self.cursor.node.facts.has_dynamic_part)
    }
}
