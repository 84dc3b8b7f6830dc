//! Finds the parts of arrays and Objects, in the order that the schema wants them.

use super::{At, Reader};
use crate::base::word::word_at;
use crate::onegui::modules::{BYTE, NAME};
use crate::onegui::shapes::{Image, Marker, ShapeId};
use crate::onegui::tables::{Code, Dialect};
use crate::schema::{Id, Kind};
use crate::wire::{FieldRow, gap};
use crate::{Error, Result};
use std::ops::Range;

/// A compound being read.
pub(in crate::onegui) struct Open {
    /// Where the next part starts. Its shape counts only for [`Walk::Items`].
    next: At,
    pub(super) len: usize,
    walk: Walk,
    listed: Option<Box<[Option<At>]>>,
}

#[derive(Clone, Copy, PartialEq)]
#[repr(usize)]
enum Walk {
    /// One after another in the input, each with a type ref.
    Input,
    /// Likewise, in a module.
    Elements,
    /// One after another, all of one type.
    Items,
    /// They were all found in advance.
    Listed,
    /// Likewise, and they are keys and values in turn.
    Pairs,
}

impl Open {
    #[inline(always)]
    pub(super) fn of_input(next: At, len: u32) -> Self {
        Open { next, len: len as usize, walk: Walk::Input, listed: None }
    }

    #[inline(always)]
    fn walking(next: At, len: u32, walk: Walk) -> Self {
        let walk = if walk == Walk::Elements && next.chunk() == 0 { Walk::Input } else { walk };
        Open { next, len: len as usize, walk, listed: None }
    }

    fn listing(at: At, parts: Vec<Option<At>>, walk: Walk) -> Self {
        let len = parts.len() / if walk == Walk::Pairs { 2 } else { 1 };
        Open { next: at, len, walk, listed: Some(parts.into()) }
    }

    /// Whether all `len` parts are there.
    #[inline]
    pub(super) fn is_complete(&self) -> bool {
        self.walk != Walk::Listed || self.listed.iter().flatten().all(Option::is_some)
    }

    /// Where the parts lie, if they are bytes with nothing in between.
    pub(super) fn run_of_bytes(&self) -> Option<Range<usize>> {
        let is_run = self.walk == Walk::Items && self.next.code() == Code::UInt8;
        is_run.then(|| self.next.offset..self.next.offset + self.len)
    }

    fn listed(&self, index: usize) -> Option<At> {
        *self.listed.as_ref()?.get(index)?
    }
}

impl<'a, 'de: 'a> Reader<'a, 'de> {
    #[inline(always)]
    pub(super) fn next_part(&self, open: &mut Open, index: usize) -> Option<At> {
        if index >= open.len {
            return None;
        }
        if open.walk == Walk::Input {
            Some(self.pass(&mut open.next).0)
        } else {
            self.part_slow(open, index).map(At::rebuilt)
        }
    }

    #[inline(never)]
    fn part_slow(&self, open: &mut Open, index: usize) -> Option<At> {
        let at = match open.walk {
            Walk::Input | Walk::Elements => self.element(open.next),
            Walk::Items => open.next,
            Walk::Listed | Walk::Pairs => return open.listed(index),
        };
        let (offset, extent) = self.after(at);
        open.next = open.next.moved(offset, extent);
        Some(at)
    }

    /// The value whose type ref is at `start`.
    #[inline(always)]
    fn element(&self, start: At) -> At {
        let number = word_at(self.bytes_of(start.chunk()), start.offset);
        let shape = self.tables_of(start.chunk()).linked.numbered(number);
        self.typed(start.moved(start.offset + 4, start.extent()), shape)
    }

    /// Starts any compound.
    #[inline(never)]
    pub(super) fn open_as(&mut self, mut at: At, id: Id) -> Result<Open> {
        if at.is(Code::Pointer, Marker::None)
            && let Some(target) = self.pointee(at)?
        {
            at = target;
        }
        let node = &self.nodes[id];
        match node.kind {
            Kind::Seq if at.is(Code::DynamicArray, Marker::None) => Ok(self.array(at)),
            Kind::Struct
                if at.is(Code::Object, Marker::None)
                    && self.is_whole_document_value(at)
                    && self.binding(at.shape(), id)?.is_whole =>
            {
                let first = at.inside(0);
                Ok(Open::walking(first, node.parts.len() as u32, Walk::Elements))
            }
            _ => self.open_slow(at.rebuilt(), id),
        }
    }

    #[inline(always)]
    fn is_whole_document_value(&self, at: At) -> bool {
        let tables = self.tables_of(at.chunk());
        tables.dialect == Dialect::Document
            && !tables.index.extents[at.extent() as usize].has_absent
    }

    fn open_slow(&mut self, at: At, id: Id) -> Result<Open> {
        let (at, node) = (self.content(at)?, &self.nodes[id]);
        let has_names = at.code() == Code::Object && at.marker() != Marker::Tuple;
        let open = match (node.kind, at.code()) {
            (Kind::Struct, _) if has_names => return self.fields_of_object(at, id),
            (Kind::Struct, _) if at.marker() == Marker::Map => return self.fields_of_map(at, id),
            (Kind::Map, _) if has_names => return Ok(self.object_as_map(at)),
            (Kind::Struct | Kind::Tuple, Code::Null) if node.parts.is_empty() => {
                Open::walking(at, 0, Walk::Items)
            }
            (_, Code::Object) => self.object_as_tuple(at)?,
            (_, Code::FixedArray | Code::DynamicArray) => self.array(at),
            (Kind::Seq | Kind::Array(_) | Kind::Tuple, Code::String)
                if at.marker() == Marker::Bytes =>
            {
                let bytes = self.string(at);
                let first = self.typed(at.moved(bytes.start, at.extent()), BYTE);
                Open::walking(first, bytes.len() as u32, Walk::Items)
            }
            _ => return Err(self.misfit(at, node.describe())),
        };
        match node.fixed_len() {
            // The type may have defaults for the last elements.
            Some(len) if node.kind == Kind::Tuple && open.len < len => Ok(open),
            Some(len) if open.len != len => {
                let (count, wanted) = (open.len, node.describe());
                let why = format!("the file has {count} elements here, but the type has {wanted}");
                Err(Error::mismatch(why).at(self.offset_of(at)))
            }
            _ => Ok(open),
        }
    }

    /// How many fields or elements a compound has.
    #[inline(always)]
    pub(super) fn count(&self, at: At) -> u32 {
        match at.code() {
            Code::DynamicArray => word_at(self.bytes_of(at.chunk()), at.offset),
            _ => self.shapes[at.shape()].count,
        }
    }

    #[inline(always)]
    pub(super) fn array(&self, at: At) -> Open {
        let (shape, len) = (&self.shapes[at.shape()], self.count(at));
        let offset = at.offset + if at.code() == Code::DynamicArray { 8 } else { 0 };
        if self.tables_of(at.chunk()).dialect == Dialect::Document {
            return Open::walking(at.moved(offset, at.extent() + 1), len, Walk::Elements);
        }
        let extent = at.extent() + u32::from(!shape.needs_no_walk());
        Open::walking(self.typed(at.moved(offset, extent), shape.inner()), len, Walk::Items)
    }

    /// An Object's fields in their declared order. `None` is an absent one.
    fn members(&self, at: At) -> Vec<Option<At>> {
        let (shapes, shape) = (&self.shapes, &self.shapes[at.shape()]);
        if self.tables_of(at.chunk()).dialect == Dialect::Document {
            let mut open = Open::walking(at.inside(0), shape.count, Walk::Elements);
            let members = shapes.members(shape).iter().enumerate().map(|(index, member)| {
                self.next_part(&mut open, index).filter(|&part| !self.is_absent(part, member.shape))
            });
            return members.collect();
        }
        let mut members = vec![None; shape.count as usize];
        let mut image = Image::new(at.offset);
        let mut extent = at.extent() + u32::from(!shape.needs_no_walk());
        for index in (0..shape.count).map(|rank| shapes.in_memory(shape, rank)) {
            let member = shapes.member(shape, index);
            let part = self.typed(at.moved(image.locate(member.offset), extent), member.shape);
            let (end, next) = self.after(part);
            image.pass(shapes, member, end);
            (members[index as usize], extent) = (Some(part), next);
        }
        members
    }

    #[inline]
    fn is_absent(&self, field: At, declared: ShapeId) -> bool {
        field.code() == Code::Null
            && !matches!(self.shapes[declared].code, Code::Null | Code::Unknown)
    }

    /// The value in an Object of one field. An absent one counts as Null.
    #[inline(always)]
    pub(super) fn only_field(&self, object: At) -> At {
        if self.tables_of(object.chunk()).dialect == Dialect::Document {
            return self.element(object.inside(0));
        }
        self.only_image_field(object.rebuilt())
    }

    #[inline(never)]
    fn only_image_field(&self, object: At) -> At {
        self.members(object)[0].expect("the image dialect has no absent fields")
    }

    /// The name of an Object's field number `index`, as a place.
    pub(super) fn name(&self, object: At, index: u32) -> At {
        let extent = self.shapes.member_id(&self.shapes[object.shape()], index);
        self.typed(object.moved(object.offset, extent), NAME)
    }

    fn object_as_tuple(&self, at: At) -> Result<Open> {
        let mut members = self.members(at);
        while members.pop_if(|member| member.is_none()).is_some() {}
        match members.iter().position(Option::is_none) {
            None => Ok(Open::listing(at, members, Walk::Listed)),
            Some(index) => Err(gap().at(self.offset_of(at)).in_item(index)),
        }
    }

    fn object_as_map(&self, at: At) -> Open {
        let present = (0..).zip(self.members(at)).filter(|(_, member)| member.is_some());
        let pairs = present.flat_map(|(index, member)| [Some(self.name(at, index)), member]);
        Open::listing(at, pairs.collect(), Walk::Pairs)
    }

    fn fields_of_object(&mut self, at: At, id: Id) -> Result<Open> {
        let (node, mut members) = (&self.nodes[id], self.members(at));
        let (binding, mut fields) = (self.binding(at.shape(), id)?, Vec::new());
        let mut row = FieldRow::new(node, &mut fields);
        for (member, bound) in members.iter_mut().zip(self.bindings.entries(binding)) {
            if let Some(choice) = bound
                && let Some(value) = member.take()
            {
                row.fill(&mut fields, choice.index, value)
                    .map_err(|e| e.at(self.offset_of(value)))?;
            }
        }
        if node.closed
            && let Some((index, value)) =
                (0..).zip(members).find_map(|(index, value)| Some((index, value?)))
        {
            return Err(node
                .no_field(self.shapes.field_name(&self.shapes[at.shape()], index))
                .at(self.offset_of(value)));
        }
        Ok(Open::listing(at, fields, Walk::Listed))
    }

    /// A struct that was written in a dynamic position.
    fn fields_of_map(&mut self, at: At, id: Id) -> Result<Open> {
        let (node, mut entries) = (&self.nodes[id], self.array(at));
        let mut fields = Vec::new();
        let mut row = FieldRow::new(node, &mut fields);
        for index in 0..entries.len {
            let Some([key, value]) = self.next_entry(&mut entries, index)? else { break };
            if let Some(choice) = node.field(&self.read_text(key)?)? {
                row.fill(&mut fields, choice.index, value)
                    .map_err(|e| e.at(self.offset_of(value)))?;
            }
        }
        Ok(Open::listing(at, fields, Walk::Listed))
    }

    #[inline(always)]
    pub(super) fn next_entry(&mut self, map: &mut Open, index: usize) -> Result<Option<[At; 2]>> {
        match map.walk {
            _ if index >= map.len => Ok(None),
            Walk::Input => self.usual_entry(&mut map.next).map(Some),
            Walk::Pairs => Ok(map.listed(2 * index).zip(map.listed(2 * index + 1)).map(Into::into)),
            _ => self.part_slow(map, index).map(|at| self.key_and_value(at)).transpose(),
        }
    }

    /// An entry is an Object of `key` and `value`, or a tuple of two.
    #[inline(never)]
    pub(super) fn key_and_value(&mut self, at: At) -> Result<[At; 2]> {
        let at = self.follow(at)?;
        let is_entry = self.shapes[at.shape()].is_entry;
        let mut pair = match at.code() {
            Code::Object if is_entry && self.is_whole_document_value(at) => {
                Open::walking(at.inside(0), 2, Walk::Elements)
            }
            Code::Object if is_entry || at.marker() == Marker::Tuple => self.object_as_tuple(at)?,
            Code::FixedArray | Code::DynamicArray => self.array(at),
            _ => Open::walking(at, 0, Walk::Items),
        };
        match (self.next_part(&mut pair, 0), self.next_part(&mut pair, 1), pair.len) {
            (Some(key), Some(value), 2) => Ok([key, value]),
            _ => Err(self.misfit(at, "a key and a value")),
        }
    }
}
