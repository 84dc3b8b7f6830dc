//! Hands parts to a visitor by position: those of a sequence, a tuple or a struct.

use super::Reader;
use super::found::Found;
use crate::base::plain::PlainItem;
use crate::erased::{Answer, Input, Items, SeedType, Visit};
use crate::schema::{Kind, Node, Packed};
use crate::wire::{Place, Source, Want, gap};
use crate::{Error, Result};

/// A compound being read.
pub(super) struct Cursor<'r, 's, 'de, S: Source<'de>> {
    pub reader: &'r mut Reader<'s, 'de, S>,
    pub node: &'s Node,
    pub place: Place<S::At>,
    /// `None` if the file has no compound here. The items are then the reader's `byte_items`.
    pub open: Option<S::Open>,
    pub next: usize,
    pub ended: bool,
    /// The part that was handed out last.
    pub last: Place<S::At>,
}

impl<'s, 'de, S: Source<'de>> Reader<'s, 'de, S> {
    #[inline]
    pub(super) fn cursor(
        &mut self,
        place: Place<S::At>,
        open: Option<S::Open>,
    ) -> Cursor<'_, 's, 'de, S> {
        let node = &self.nodes[place.id];
        Cursor { reader: self, node, place, open, next: 0, ended: false, last: place }
    }

    /// Visits the sequence or tuple here, or what can stand for one.
    pub(super) fn visit_items(
        &mut self,
        place: Place<S::At>,
        visitor: &mut dyn Visit<'de>,
    ) -> Result<()> {
        let (found, place) = match self.nodes[place.id].kind {
            Kind::Seq | Kind::Tuple | Kind::Array(_) => (Found::Items, place),
            _ => self.find_behind(place, Want::Seq, None)?,
        };
        let mut open = None;
        match found {
            Found::Items | Found::Struct => open = Some(self.source.open(place.at, place.id)?),
            Found::Bytes => self.byte_items = self.source.bytes(place.at, place.id)?.to_vec(),
            Found::Unit if self.nodes[place.id].kind == Kind::Unit => self.byte_items.clear(),
            _ => return Err(self.unexpected(found, place, visitor)),
        }
        let mut items = self.cursor(place, open);
        let visited = visitor.visit(Answer::Seq(&mut items));
        items.close(visited.is_ok()).and(visited)
    }

    /// Visits a struct's fields by position. Unless the visitor `may_stop`, it must take them all.
    pub(super) fn visit_fields(
        &mut self,
        place: Place<S::At>,
        open: S::Open,
        may_stop: bool,
        visitor: &mut dyn Visit<'de>,
    ) -> Result<()> {
        let mut fields = Fields(self.cursor(place, Some(open)));
        visitor.visit(Answer::Seq(&mut fields))?;
        let Cursor { next, node, .. } = fields.0;
        if may_stop || next == node.parts.len() { Ok(()) } else { Err(unread(next)) }
    }
}

#[cold]
pub(super) fn unread(taken: usize) -> Error {
    Error::mismatch(format_args!("the type takes {taken} items, and there are more"))
}

impl<'de, S: Source<'de>> Cursor<'_, '_, 'de, S> {
    /// Hands out the part at `place`.
    #[inline]
    pub fn input(&mut self, place: Place<S::At>) -> &mut dyn Input<'de> {
        self.last = place;
        // A byte has the place of its whole, and so starts no new dynamic value.
        if self.open.is_some() { self.reader.part_input(place) } else { self.reader.input(place) }
    }

    /// The place of part number `index`, unless that is absent or past the end.
    #[inline]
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

    #[inline]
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

impl<'de, S: Source<'de>> Items<'de> for Cursor<'_, '_, 'de, S> {
    fn next(&mut self, _: fn() -> SeedType) -> Result<Option<&mut dyn Input<'de>>> {
        Ok(self.advance()?.map(|place| self.input(place)))
    }

    fn failed(&mut self, error: Error) -> Error {
        self.in_last(self.reader.locate(error, self.last.at))
    }

    fn retry(&mut self, error: Error) -> Result<&mut dyn Input<'de>> {
        self.reader.try_like_json(self.last, error).map_err(|error| self.failed(error))?;
        Ok(self.reader.input(self.last))
    }

    fn size_hint(&self) -> Option<usize> {
        self.left()
    }

    fn take_plain(&mut self, item: PlainItem) -> Option<&'de [u8]> {
        let fits = self.node.kind == Kind::Seq
            && self.reader.nodes[self.node.inner()].facts.packed == Some(Packed::plain(item));
        let bytes = self.reader.source.run(self.open.as_ref().filter(|_| fits)?, item.size())?;
        self.ended = true;
        Some(bytes)
    }
}

/// A struct's fields, where the visitor itself deals with one that is absent.
struct Fields<'r, 's, 'de, S: Source<'de>>(Cursor<'r, 's, 'de, S>);

impl<'de, S: Source<'de>> Items<'de> for Fields<'_, '_, 'de, S> {
    fn next(&mut self, _: fn() -> SeedType) -> Result<Option<&mut dyn Input<'de>>> {
        let Cursor { reader, node, place, open, next, .. } = &mut self.0;
        let index = *next;
        let Some((field, open)) = node.parts.get(index).zip(open.as_mut()) else { return Ok(None) };
        *next += 1;
        let in_field = |error: Error| node.in_part(index, error);
        let Some(at) = reader.source.field_at(open, index).map_err(in_field)? else {
            return Ok(None);
        };
        let place = reader.enter(place.depth, at, field.node).map_err(in_field)?;
        Ok(Some(self.0.input(place)))
    }

    fn failed(&mut self, error: Error) -> Error {
        self.0.failed(error)
    }

    fn retry(&mut self, error: Error) -> Result<&mut dyn Input<'de>> {
        self.0.retry(error)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.node.parts.len() - self.0.next)
    }
}
