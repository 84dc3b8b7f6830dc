//! Hands parts to a visitor by position: those of a sequence, a tuple or a struct.

use super::Reader;
use super::found::Found;
use crate::codec::ByRef;
use crate::schema::{Kind, Node};
use crate::wire::{Depth, Place};
use crate::wire::{Source, Want, gap};
use crate::{Error, Result};
use serde::de::{Deserialize, DeserializeSeed, Expected, SeqAccess};
use std::marker::PhantomData;

type Opened<At, Open> = (Place<At>, Option<Open>);

/// A compound being read.
pub(super) struct Cursor<'r, 's, 'de, S: Source<'de>> {
    pub reader: &'r mut Reader<'s, S>,
    pub node: &'s Node,
    pub place: Place<S::At>,
    /// `None` if the file has no compound here. The items are then the reader's `byte_items`.
    pub open: Option<S::Open>,
    pub next: usize,
    pub ended: bool,
}

impl<'s, 'de, S: Source<'de>> Reader<'s, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn cursor(
        &mut self,
        place: Place<S::At>,
        open: Option<S::Open>,
    ) -> Cursor<'_, 's, 'de, S> {
        Cursor { node: &self.nodes[place.id], reader: self, place, open, next: 0, ended: false }
    }

    /// Opens the sequence or tuple here, or what can stand for one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn items(
        &mut self,
        place: Place<S::At>,
        expected: &dyn Expected,
    ) -> Result<Cursor<'_, 's, 'de, S>> {
        let (place, open) = match self.nodes[place.id].kind {
            Kind::Seq | Kind::Tuple | Kind::Array(_) => {
                (place, Some(self.source.open(place.at, place.id)?))
            }
            _ => place.out_of_line(|place| self.other_items(place, expected))?,
        };
        Ok(self.cursor(place, open))
    }

    fn other_items(
        &mut self,
        place: Place<S::At>,
        expected: &dyn Expected,
    ) -> Result<Opened<S::At, S::Open>> {
        let (found, place) = self.find(place, Want::Seq)?;
        match found {
            Found::Items | Found::Struct => {
                return Ok((place, Some(self.source.open(place.at, place.id)?)));
            }
            Found::Bytes => self.byte_items = self.source.bytes(place.at, place.id)?.to_vec(),
            Found::Unit if self.nodes[place.id].kind == Kind::Unit => self.byte_items.clear(),
            _ => return Err(self.unexpected(found, place, expected)),
        }
        Ok((place, None))
    }
}

#[cold]
pub(super) fn unread(taken: usize) -> Error {
    Error::mismatch(format_args!("the type takes {taken} items, and there are more"))
}

impl<'de, S: Source<'de>> Cursor<'_, '_, 'de, S> {
    /// The place of part number `index`, unless that is absent or past the end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn part(&mut self, index: usize) -> Result<Option<Place<S::At>>> {
        let Some(open) = &mut self.open else {
            self.reader.byte = self.reader.byte_items.get(index).copied();
            return Ok(self.reader.byte.map(|_| self.place));
        };
        let Some(child) = self.node.child(index) else { return Ok(None) };
        let Some(at) = self.reader.source.part(open, index)? else { return Ok(None) };
        let place = self.reader.enter(self.place.depth, at, child)?;
        let is_item = matches!(self.node.kind, Kind::Seq | Kind::Array(_));
        Ok((is_item || !self.reader.is_absent(place)?).then_some(place))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self) -> Result<Option<Place<S::At>>> {
        if self.ended {
            return Ok(None);
        }
        self.next += 1;
        let part = self.part(self.next - 1).map_err(|error| self.in_last(error))?;
        if part.is_none() {
            self.end()?;
        }
        Ok(part)
    }

    /// Ends a visit by position, once a part is found not to be there.
    #[inline]
    pub fn end(&mut self) -> Result<()> {
        self.ended = true;
        match self.node.fixed_len() {
            Some(len) if self.next < len => self.refuse_gap(len),
            _ => Ok(()),
        }
    }

    /// The visitor stops at an absent part, so any that is there after it would be lost.
    #[cold]
    fn refuse_gap(&mut self, len: usize) -> Result<()> {
        for index in self.next..len {
            if self.part(index).map_err(|error| self.node.in_part(index, error))?.is_some() {
                return Err(self.in_last(gap()));
            }
        }
        Ok(())
    }

    #[cold]
    pub fn in_last(&self, error: Error) -> Error {
        self.node.in_part(self.next - 1, error)
    }

    /// Ends the visit. If that went well, nothing may be left.
    #[inline]
    pub fn close(&mut self, is_ok: bool) -> Result<()> {
        let is_left =
            is_ok && !self.ended && self.node.fixed_len() != Some(self.next) && self.has_more()?;
        if self.open.is_none() {
            self.reader.byte = None;
        }
        if is_left { Err(unread(self.next - 1)) } else { Ok(()) }
    }

    #[inline(never)]
    fn has_more(&mut self) -> Result<bool> {
        Ok(self.advance()?.is_some())
    }

    #[inline]
    pub fn left(&self) -> Option<usize> {
        let len = self
            .open
            .as_ref()
            .map_or(Some(self.reader.byte_items.len()), |open| self.reader.source.len(open));
        Some(len?.saturating_sub(self.next))
    }
}

impl<'de, S: Source<'de>> SeqAccess<'de> for ByRef<'_, Cursor<'_, '_, 'de, S>> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Some(place) = self.0.advance()? else { return Ok(None) };
        match self.0.reader.take(seed, place) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(self.0.in_last(error)),
        }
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

/// A [`Cursor`] without the questions that a struct with all its fields does not raise.
pub(super) struct Fields<'r, 's, 'de, S: Source<'de>> {
    pub reader: &'r mut Reader<'s, S>,
    pub node: &'s Node,
    pub depth: Depth,
    pub open: S::Open,
    pub next: usize,
}

impl<'de, S: Source<'de>> Fields<'_, '_, 'de, S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance(&mut self) -> Result<Option<Place<S::At>>> {
        let (node, index) = (self.node, self.next);
        let Some(field) = node.parts.get(index) else { return Ok(None) };
        self.next += 1;
        let in_field = move |error: Error| node.in_part(index, error);
        let Some(at) = self.reader.source.part(&mut self.open, index).map_err(in_field)? else {
            return Ok(None);
        };
        Ok(Some(self.reader.enter(self.depth, at, field.node).map_err(in_field)?))
    }
}

impl<'de, S: Source<'de>> SeqAccess<'de> for ByRef<'_, Fields<'_, '_, 'de, S>> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Some(place) = self.0.advance()? else { return Ok(None) };
        match self.0.reader.take(seed, place) {
            Ok(value) => Ok(Some(value)),
            Err(error) => Err(self.0.node.in_part(self.0.next - 1, error)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>> {
        self.next_element_seed(PhantomData)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.0.node.parts.len() - self.0.next)
    }
}
