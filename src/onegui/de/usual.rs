//! The fast paths for a chunk as we write it: values of the input itself, in the document dialect,
//! and each behind one pointer. For all else the slow paths go on from the place that was reached.

use super::parts::Open;
use super::{At, Reader};
use crate::Result;
use crate::base::word::word_at;
use crate::onegui::shapes::{Element, Marker, Size};
use crate::onegui::tables::Code;
use crate::onegui::wire::ostr_at;
use crate::schema::{Choice, Id, Tag};

impl<'a, 'de: 'a> Reader<'a, 'de> {
    /// The value whose type ref is at `start`, in the input.
    #[inline(always)]
    pub(super) fn own_element(&self, start: At) -> (At, &Element) {
        let element = &self.elements[word_at(self.input, start.offset) as usize - 1];
        (start.moved(start.offset + 4, start.extent()).of_input(element), element)
    }

    /// The same, and `next` is moved past it.
    #[inline(always)]
    pub(super) fn pass(&self, next: &mut At) -> (At, &Element) {
        let (at, element) = self.own_element(*next);
        match element.size {
            Size::Fixed(width) => next.offset = at.offset + usize::from(width),
            Size::String => next.offset = ostr_at(self.input, at.offset).end,
            Size::Other => {
                let extent = &self.tables.index.extents[at.extent() as usize];
                *next = next.moved(extent.end, extent.next);
            }
        }
        (at, element)
    }

    /// Enters the target of a pointer, if that is a definition of the input which was not read before.
    #[inline(always)]
    pub(super) fn new_pointee(&mut self, pointer: At) -> Option<(At, &Element)> {
        let index =
            (word_at(self.input, pointer.offset) as usize).wrapping_sub(self.first_definition);
        let start = self.tables.index.definitions.get(index)?;
        let element = &self.elements[self.tables.linked.number(start.shape) as usize - 1];
        let at = At::new(0, start.offset, start.extent, pointer.level() + 1).of_input(element);
        self.visits.enter_new(self.tables.first + index, pointer.level()).then_some((at, element))
    }

    /// Whether this is an Object of the input that has all its fields.
    #[inline(always)]
    fn is_whole_object(&self, at: At) -> bool {
        at.is_own(Code::Object, Marker::None)
            && self.is_document
            && !self.tables.index.extents[at.extent() as usize].has_absent
    }

    #[inline(always)]
    pub(super) fn usual_fields(&self, at: At, id: Id) -> Option<Open> {
        let is_bound = self.is_whole_object(at) && self.bindings.recent(id, at.shape())?.is_whole;
        is_bound.then(|| Open::of_input(at.inside(0), self.nodes[id].parts.len() as u32))
    }

    /// Starts a sequence or a map.
    #[inline]
    pub(super) fn usual_items(&mut self, mut at: At, id: Id) -> Result<Open> {
        if at.is_own(Code::Pointer, Marker::None)
            && let Some((target, _)) = self.new_pointee(at)
        {
            at = target;
        }
        let is_array = at.is_own(Code::DynamicArray, Marker::None)
            || at.is_own(Code::DynamicArray, Marker::Map);
        if is_array && self.is_document {
            return Ok(Open::of_input(at.inside(8), word_at(self.input, at.offset)));
        }
        self.open_as(at.rebuilt(), id)
    }

    /// The variant of an Object that was read as the enum `id` before, and its payload.
    #[inline(always)]
    pub(super) fn usual_variant(&self, object: At, id: Id) -> Option<(Choice, At)> {
        let binding = self.bindings.recent(id, object.shape()).filter(|_| self.is_document)?;
        Some((self.bindings.entry(binding.first as usize)?, self.own_element(object.inside(0)).0))
    }

    /// Follows the pointer of a dynamic value. The tag is that of the place, if its type tells.
    #[inline(always)]
    pub(super) fn usual_dynamic(&mut self, at: At) -> (Option<Tag>, At) {
        let target = at.is_own(Code::Pointer, Marker::None).then(|| self.new_pointee(at)).flatten();
        target.map_or((None, at), |(at, element)| (element.tag, at))
    }

    /// The key and the value of the entry at `next`, which is moved past it.
    #[inline(always)]
    pub(super) fn usual_entry(&mut self, next: &mut At) -> Result<[At; 2]> {
        let (at, element) = self.pass(next);
        if !(element.is_entry && self.is_whole_object(at)) {
            return self.key_and_value(at.rebuilt());
        }
        let mut field = at.inside(0);
        Ok([self.pass(&mut field).0, self.own_element(field).0])
    }
}
