//! Finds what a slot holds or refers to, and pays for objects that are read again.

use super::{At, Reader};
use crate::base::Scalar;
use crate::base::word::word_at;
use crate::icepack::builtin::{Builtin, Leaf};
use crate::icepack::known::{Declared, Framework, Known};
use crate::icepack::tables::{BodyKind, Entry};
use crate::icepack::types::ID;
use crate::schema::{Id, Kind};
use crate::{Error, Result};

/// A value that is not null, in its slot or behind it.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub body_kind: BodyKind,
    /// 0 for a scalar in its slot.
    pub ty: u32,
    /// 0 for whatever lies in its slot.
    pub object: u32,
    /// Of the value or the first slot. A string's is in the table of strings.
    pub offset: u32,
    /// As in [`Entry`](crate::icepack::tables::Entry).
    pub len: u32,
}

impl Reader<'_, '_> {
    #[inline]
    pub(super) fn known(&self, ty: u32) -> &Known {
        &self.known[ty as usize - 1]
    }

    #[inline]
    pub(super) fn framework(&self, found: Found) -> Option<Framework> {
        self.known.get((found.ty as usize).wrapping_sub(1))?.framework
    }

    /// Field number `index` of a class's own level, or of a struct.
    pub(super) fn field(&self, found: Found, index: usize, level: u32) -> At {
        At::of(self.known(found.ty).places[index]).moved(found.offset, level)
    }

    /// The object id in a reference slot.
    #[inline]
    pub fn reference(&self, at: At) -> Result<u32> {
        if at.offset() == 0 {
            return Ok(self.tables.objects.len().min(1) as u32);
        }
        self.tables.reference(at.offset() as usize)
    }

    /// The object that a slot refers to. `None` leaves all that is unusual to [`Reader::find`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn target(&self, at: At) -> Option<(u32, Entry)> {
        if !at.is_reference() || at.offset() == 0 {
            return None;
        }
        let object = word_at(self.tables.input, at.offset() as usize);
        Some((object, *self.tables.objects.get((object as usize).wrapping_sub(1))?))
    }

    /// What is at `at`, where the schema has the node `id`.
    pub(super) fn find(&self, at: At, id: Id) -> Result<Found> {
        if !at.is_reference() {
            return self.find_in_slot(at, id);
        }
        let object = self.reference(at)?;
        if object == 0 {
            return Err(self.null(id));
        }
        let entry = self.tables.object(object);
        let outline = self.tables.outline(entry.ty);
        let (body_kind, offset) = (outline.body_kind, entry.at as u32);
        let found = Found { body_kind, ty: entry.ty, object, offset, len: entry.len };
        if outline.is_struct { self.unbox(found) } else { Ok(found) }
    }

    /// The body of a boxed struct starts with a type id of its own.
    #[inline(never)]
    fn unbox(&self, found: Found) -> Result<Found> {
        let size = self.tables.extent(self.tables.object(found.object)) as u32;
        let ty = self.tables.struct_at(found.offset as usize, size)?;
        Ok(Found { ty, offset: found.offset + ID as u32, ..found })
    }

    #[inline(never)]
    fn find_in_slot(&self, at: At, id: Id) -> Result<Found> {
        let (offset, size) = (at.offset(), at.size());
        let ty = match at.declared() {
            Declared::Value(builtin) => {
                return Ok(Found {
                    body_kind: BodyKind::Value(builtin),
                    ty: 0,
                    object: 0,
                    offset,
                    len: 0,
                });
            }
            Declared::Entry => {
                let wanted = self.nodes[id].describe();
                let fault = format_args!("the file has a key and a value here, and not {wanted}");
                return Err(Error::mismatch(fault));
            }
            Declared::Struct => self.tables.struct_at(offset as usize, size)?,
            _ => self
                .tables
                .struct_in(offset as usize, size)
                .ok_or_else(|| self.wrong_size(at, id))?,
        };
        let body_kind = BodyKind::Fields(size.into());
        Ok(Found { body_kind, ty, object: 0, offset: offset + ID as u32, len: 0 })
    }

    /// Starts to read the slots of what was found at `at`, and gives their level.
    #[inline]
    pub(super) fn enter(&mut self, at: At, found: Found) -> Result<u32> {
        if found.object == 0 { Ok(at.level()) } else { self.enter_object(at, found.object) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn enter_object(&mut self, at: At, object: u32) -> Result<u32> {
        if !self.visits.enter_new(object as usize, at.level()) {
            self.enter_slow(at, object)?;
        }
        Ok(at.level() + 1)
    }

    #[cold]
    fn enter_slow(&mut self, at: At, object: u32) -> Result<()> {
        if !self.visits.enter(object as usize, at.level(), at.offset() as usize)? {
            return Ok(());
        }
        self.visits.pay_for_copy(self.tables.extent(self.tables.object(object)) as usize)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn string(&mut self, object: u32, entry: Entry) -> Result<&str> {
        if self.visits.enter_leaf(object as usize) {
            self.visits.pay_for_copy(entry.len as usize)?;
        }
        Ok(self.tables.string(entry))
    }

    /// Steps into the class that cuts the node, if it has one.
    #[inline]
    pub(super) fn uncut(&mut self, at: At, id: Id) -> Result<At> {
        if self.layout.outlines[id].is_cut { self.enter_cut(at, id) } else { Ok(at) }
    }

    #[inline(never)]
    fn enter_cut(&mut self, at: At, id: Id) -> Result<At> {
        let Some(found) = self.cut(at, id)? else { return Ok(at) };
        self.enter(at, found).map(|level| self.field(found, 0, level))
    }

    pub(super) fn cut(&self, at: At, id: Id) -> Result<Option<Found>> {
        if !self.layout.outlines[id].is_cut || !at.is_reference() || self.reference(at)? == 0 {
            return Ok(None);
        }
        Ok(Some(self.find(at, id)?).filter(|found| self.is_holder(found.ty)))
    }

    pub(super) fn is_holder(&self, ty: u32) -> bool {
        self.tables.ty(ty).is_holder()
    }

    /// If the slot holds a `Nullable`, the place of its value.
    pub(super) fn nullable(&self, at: At) -> Result<Option<Option<At>>> {
        let is_struct = matches!(at.declared(), Declared::Struct | Declared::Unknown);
        let ty =
            is_struct.then(|| self.tables.struct_in(at.offset() as usize, at.size())).flatten();
        let Some(known) = ty.map(|ty| self.known(ty)) else { return Ok(None) };
        if known.framework != Some(Framework::Nullable) {
            return Ok(None);
        }
        let first = at.offset() + ID as u32;
        let has_value = Scalar::read(crate::base::Prim::Bool, self.tables.input, first as usize)?;
        Ok(Some((has_value.bits() != 0).then(|| At::of(known.places[1]).moved(first, at.level()))))
    }

    pub(super) fn is_bytes(&self, found: Found) -> bool {
        found.body_kind == BodyKind::Items(1)
            && self.known(found.ty).places[0].declared == Declared::Value(Builtin::BYTE)
    }

    /// Whether a slot that was read as the node `id` was taken for a reference.
    pub fn refers(&self, at: At, id: Id) -> bool {
        let is_number = matches!(self.nodes[id].kind, Kind::Prim(_))
            || self.layout.outlines[id].numbers.is_some();
        at.is_reference() && (at.is(Declared::Reference) || !is_number)
    }

    /// The type of what was found, if it is one scalar to serde.
    pub(super) fn leaf(&self, found: Found) -> Option<Leaf> {
        match (found.body_kind, self.framework(found)) {
            (BodyKind::Value(builtin), _) => Some(Leaf::Builtin(builtin)),
            (_, Some(Framework::Wrapped(wrapped))) => Some(Leaf::Wrapped(wrapped)),
            _ => None,
        }
    }

    pub(super) fn value(&self, leaf: Leaf, found: Found) -> Result<Scalar> {
        let (input, offset) = (self.tables.input, found.offset as usize);
        match leaf {
            Leaf::Builtin(builtin) => Builtin::read(builtin, input, offset),
            Leaf::Wrapped(wrapped) => Scalar::read(wrapped.prim(), input, offset),
        }
    }

    pub(super) fn shown(&self, found: Found) -> String {
        match found.body_kind {
            BodyKind::Value(builtin) if found.ty == 0 => builtin.name().to_owned(),
            _ => self.tables.shown(found.ty),
        }
    }

    fn wanted(&self, id: Id) -> String {
        let node = &self.nodes[id];
        match node.kind {
            Kind::Prim(prim) if Leaf::of(node, prim).is_opaque() => {
                format!("a `{}`", Leaf::of(node, prim).name())
            }
            _ => node.describe(),
        }
    }

    #[cold]
    pub(super) fn misfit(&self, found: Found, id: Id) -> Error {
        let cure = match self.leaf(found).filter(|leaf| leaf.is_opaque()) {
            Some(leaf) => format!("; use `icepack::{}`", leaf.name().trim_start_matches("System.")),
            None => String::new(),
        };
        let (found, wanted) = (self.shown(found), self.wanted(id));
        Error::mismatch(format_args!(
            "the file has a `{found}` here, but the type has {wanted}{cure}"
        ))
    }

    #[cold]
    pub(super) fn wrong_size(&self, at: At, id: Id) -> Error {
        let (size, wanted) = (at.size(), self.wanted(id));
        Error::mismatch(format_args!("the slot has {size} bytes, which do not hold {wanted}"))
    }

    #[cold]
    fn null(&self, id: Id) -> Error {
        let wanted = self.wanted(id);
        Error::mismatch(format_args!(
            "the file has null here, but the type has {wanted}; use an `Option`"
        ))
    }
}
