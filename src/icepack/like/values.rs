//! Fills a slot, or makes the object that it refers to. Each choice here is the inverse of one that
//! the reader makes in `de`.

use super::heap::Body;
use super::resolve::Within;
use super::{Place, Rewriter};
use crate::base::Stack;
use crate::base::word::word_at;
use crate::icepack::known::{Declared, Framework};
use crate::icepack::layout::{Encoding, Layout, PlanId};
use crate::icepack::name;
use crate::icepack::tables::BodyKind;
use crate::icepack::types::ID;
use crate::schema::{Kind, Tag};
use crate::wire::{Item, Piece};
use crate::{Error, ErrorCode, Result};

/// The plans are followed beside the value, to give a C# type to whatever the file never held.
impl Layout {
    fn unboxed(&self, plan: PlanId) -> PlanId {
        let own = self.plan(plan);
        if own.encoding == Encoding::Boxed { own.slots[0].plan } else { plan }
    }

    /// The plan of a field, an item, a variant or a content.
    pub(super) fn part_plan(&self, plan: PlanId, index: usize) -> PlanId {
        let own = self.plan(plan);
        let slot = own.slots.get(if own.encoding == Encoding::Items { 0 } else { index });
        slot.map_or(Layout::NOTHING, |slot| self.unboxed(slot.plan))
    }

    /// The plan of the value itself, without a box or a tag.
    fn plan_of(&self, value: Piece<'_>, plan: PlanId) -> PlanId {
        match value.tag().filter(|&tag| tag != Tag::Some) {
            Some(tag) if self.plan(plan).encoding == Encoding::Dynamic => {
                self.part_plan(plan, tag.index())
            }
            _ => self.unboxed(plan),
        }
    }

    /// The plans of the `StrongBox` in an option or a pointer, if it has one, and of the content.
    fn content_plans(&self, plan: PlanId) -> (Option<PlanId>, PlanId) {
        if self.plan(plan).encoding == Encoding::Dynamic {
            return (Some(self.part_plan(plan, Tag::Some.index())), plan);
        }
        let inner = self.part_plan(plan, 0);
        let is_box = self.plan(inner).encoding == Encoding::Holder
            && !self.types[self.plan(inner).ty].is_user;
        if is_box { (Some(inner), self.part_plan(inner, 0)) } else { (None, inner) }
    }
}

impl Rewriter<'_> {
    /// Appends the slot for `value`, and stores the object that it refers to, if any.
    pub(super) fn slot(
        &mut self,
        value: Piece<'_>,
        place: Place,
        plan: PlanId,
        output: &mut Body,
    ) -> Result<()> {
        if !self.refers(value, &place) {
            return self.inline(value, place, plan, output);
        }
        let twin = self.twin_slot(&place).map(|slot| word_at(slot, 0));
        if let Some(id) = twin.filter(|&id| id as usize > self.original.objects().len()) {
            let wanted = value.describe();
            return Err(Error::mismatch(format_args!(
                "the slot holds the number {id}, which is no object's id, and so cannot take {wanted}"
            )));
        }
        let id = self.object(value, place, plan)?;
        self.heap.is_reshaped |= twin != Some(id);
        output.object_id(id);
        Ok(())
    }

    /// Whether the slot takes a reference. For a field of 4 bytes only the value can tell.
    pub(super) fn refers(&self, value: Piece<'_>, place: &Place) -> bool {
        if !place.can_refer() || place.declared == Declared::Reference {
            return place.can_refer();
        }
        match value.item() {
            Item::Scalar(_) => value.is_dynamic() && !place.is_untyped,
            Item::Variant(..) => !value.node().is_unit_enum(),
            Item::Unit | Item::Parts(_) if !value.is_dynamic() && value.node().parts.is_empty() => {
                !self.is_empty_struct(value, place)
            }
            _ => true,
        }
    }

    /// The slot of a struct without fields is only a type id, and so looks like a reference.
    fn is_empty_struct(&self, value: Piece<'_>, place: &Place) -> bool {
        if let Some(twin) = self.twin_slot(place) {
            return self.table.struct_in(twin).is_some();
        }
        let own = &*self.layout.outlines[value.id()].name;
        let own = if own.is_empty() { name::simple(name::TUPLE) } else { own };
        self.table.ids().any(|ty| {
            self.table.value_size(ty) == Some(ID as u32)
                && self.table.is_struct(ty)
                && name::simple(self.table.plain(ty)) == own
        })
    }

    /// Stores `value` as an object and gives its id, or 0 for null.
    pub(super) fn object(&mut self, value: Piece<'_>, place: Place, plan: PlanId) -> Result<u32> {
        Stack::with_room(0, || {
            let plan = self.layout.plan_of(value, plan);
            if self.layout.outlines[value.id()].is_cut && !value.is_dynamic() {
                return self.cut(value, place, plan);
            }
            self.uncut(value, place, plan)
        })
    }

    /// A type that holds itself is inside a class with `Item1`, unless C# has declared it otherwise.
    fn cut(&mut self, value: Piece<'_>, place: Place, plan: PlanId) -> Result<u32> {
        let content = self.layout.part_plan(plan, 0);
        let holder = match self.twin_object(&place) {
            Some((_, ty)) => Some(ty).filter(|&ty| self.table.ty(ty).is_holder()),
            None if self.follows_options(&place) => Some(self.import(self.layout.plan(plan).ty)?),
            None => None,
        };
        let Some(holder) = holder else { return self.uncut(value, place, content) };
        let inner = self.only_field(holder, &place);
        let mut body = Body::default();
        match self.refers(value, &inner) {
            true => {
                let twin = self.twin_slot(&inner).map(|slot| word_at(slot, 0));
                let id = self.uncut(value, inner, content)?;
                self.heap.is_reshaped |= twin != Some(id);
                body.object_id(id);
            }
            false => self.inline(value, inner, content, &mut body)?,
        }
        self.put(holder, body, &place)
    }

    /// [`Rewriter::object`], without the class that [`Rewriter::cut`] may put round the value.
    fn uncut(&mut self, value: Piece<'_>, place: Place, plan: PlanId) -> Result<u32> {
        match *value.item() {
            Item::Absent => Err(absent()),
            Item::Unit if self.is_null_unit(value, &place) => Ok(0),
            Item::None => Ok(0),
            Item::Some(content) => self.some(value.at(content), place, plan),
            Item::Shared(number) => self.shared(value.target(number), number, place, plan),
            Item::Weak(number) => {
                let twin = self.twin_object(&place).map_or(0, |twin| twin.0);
                let pointer = self.heap.pointer(number);
                pointer.twin = if pointer.is_started { pointer.twin } else { twin };
                Ok(self.heap.reserve(number))
            }
            Item::Variant(index, payload) if !self.is_number(value, &place) => {
                let written = self.variant(value, index, value.at(payload), place, plan);
                written.map_err(|error| value.node().in_part(index, error))
            }
            _ => {
                let ty = self.resolve(value, &place, plan, Within::Object)?;
                let body = self.body(ty, value, &place, plan)?;
                self.put(ty, body, &place)
            }
        }
    }

    pub(super) fn put(&mut self, ty: u32, body: Body, place: &Place) -> Result<u32> {
        let twin = self.twin_object(place).map_or(0, |twin| twin.0);
        self.heap.put(&self.table, ty, body, twin, place.pointer)
    }

    /// Whether a unit is written as null. The reader takes null, a class and a struct for one.
    fn is_null_unit(&self, value: Piece<'_>, place: &Place) -> bool {
        match self.twin_object(place) {
            _ if place.required.is_some() => false,
            Some((_, ty)) => value.is_dynamic() && self.table.plain(ty) != name::TUPLE,
            None => {
                value.is_dynamic()
                    || self.twin_slot(place).is_some() && value.node().name.is_empty()
            }
        }
    }

    /// An enum without data is a number, but may also be read from classes of its variants' names.
    fn is_number(&self, value: Piece<'_>, place: &Place) -> bool {
        let is_class = |(_, ty)| matches!(self.table.body_kind(ty), BodyKind::Fields(_));
        value.node().is_unit_enum() && !self.twin_object(place).is_some_and(is_class)
    }

    fn body(&mut self, ty: u32, value: Piece<'_>, place: &Place, plan: PlanId) -> Result<Body> {
        let mut body = Body::default();
        match (self.table.body_kind(ty), value.item()) {
            (BodyKind::String, Item::Text(text)) => body = Body::of(text.as_bytes()),
            (BodyKind::Type, Item::Text(text)) => body.type_id(self.type_called(text, place)?),
            (BodyKind::Value(builtin), _) => self.builtin(value, builtin, place, &mut body)?,
            (BodyKind::Items(_), _) => self.collection(ty, value, place, plan, &mut body)?,
            _ if self.table.is_queue(ty) && value.node().kind == Kind::Seq => {
                self.queue(ty, value, place, plan, &mut body)?;
            }
            _ => self.record(ty, value, self.twin_body(place, ty), plan, &mut body)?,
        }
        Ok(body)
    }

    /// The place of the one field of a class that serde does not show.
    fn only_field(&self, holder: u32, place: &Place) -> Place {
        Place::of(&self.table.members(holder)[0], self.twin_body(place, holder))
    }

    /// Stores an object of the class `holder` whose one field is `value`.
    pub(super) fn held(
        &mut self,
        holder: u32,
        value: Piece<'_>,
        place: &Place,
        plan: PlanId,
    ) -> Result<u32> {
        if let [_, lost, ..] = &*self.table.members(holder) {
            return Err(self.dropped(holder, lost));
        }
        let mut body = Body::default();
        self.slot(value, self.only_field(holder, place), plan, &mut body)?;
        self.put(holder, body, place)
    }

    /// The `StrongBox` that the original has here, or else `planned`.
    fn strong_box(&mut self, place: &Place, planned: Option<PlanId>) -> Result<Option<u32>> {
        let is_box = |ty: &u32| self.table.framework(*ty) == Some(Framework::StrongBox);
        if let Some(ty) =
            place.required.or(self.twin_object(place).map(|twin| twin.1)).filter(is_box)
        {
            return Ok(Some(ty));
        }
        if let Some(ty) = self.declared_type(place).filter(is_box) {
            return Ok(Some(ty));
        }
        planned.map(|plan| self.import(self.layout.plan(plan).ty)).transpose()
    }

    fn some(&mut self, content: Piece<'_>, place: Place, plan: PlanId) -> Result<u32> {
        let (planned, inner) = self.layout.content_plans(plan);
        if planned.is_none() {
            return self.object(content, place, inner);
        }
        // Without a box, `Some(None)` would be read as `None`.
        let mut innermost = content;
        while let Item::Some(next) = *innermost.item() {
            innermost = innermost.at(next);
        }
        let is_dynamic = self.layout.plan(plan).encoding == Encoding::Dynamic;
        let is_usual =
            !is_dynamic && self.follows_options(&place) && self.twin_object(&place).is_none();
        let planned = planned.filter(|_| innermost.is_null() || is_usual);
        match self.strong_box(&place, planned)? {
            Some(holder) => self.held(holder, content, &place, inner),
            None => self.object(content, place, inner),
        }
    }

    fn shared(
        &mut self,
        target: Piece<'_>,
        number: usize,
        place: Place,
        plan: PlanId,
    ) -> Result<u32> {
        let twin = self.twin_object(&place);
        let pointer = self.heap.pointer(number);
        if std::mem::replace(&mut pointer.is_started, true) {
            return Ok(self.heap.reserve(number));
        }
        pointer.twin = twin.map_or(0, |twin| twin.0);
        let (planned, inner) = self.layout.content_plans(plan);
        let planned = planned.filter(|_| self.follows_options(&place) && place.required.is_none());
        let holder = self.strong_box(&place, planned.filter(|_| twin.is_none()))?;
        let place = Place { pointer: Some(number), ..place };
        let id = match holder {
            Some(holder) => self.held(holder, target, &place, inner)?,
            None => self.object(target, place, inner)?,
        };
        if id == 0 {
            return Err(Error::mismatch("without a `StrongBox`, a `Shared` cannot hold null"));
        }
        self.heap.pointer(number).id = Some(id);
        Ok(id)
    }

    /// Appends a value that lies in its slot.
    fn inline(
        &mut self,
        value: Piece<'_>,
        place: Place,
        plan: PlanId,
        output: &mut Body,
    ) -> Result<()> {
        let plan = self.layout.plan_of(value, plan);
        if let Declared::Value(builtin) = place.declared
            && !matches!(value.item(), Item::Some(_) | Item::Shared(_) | Item::Absent)
        {
            return self.builtin(value, builtin, &place, output);
        }
        if self.untyped_number(value, &place, output)? {
            return Ok(());
        }
        let is_spelled_out =
            value.node().kind == Kind::Struct && value.node().find("hasValue").is_some();
        if let Some(ty) = self.nullable(&place).filter(|_| !is_spelled_out) {
            return self.optional(ty, value, &place, plan, output);
        }
        let inner = self.layout.content_plans(plan).1;
        Stack::with_room(0, || match *value.item() {
            Item::Absent => Err(absent()),
            Item::Some(content) => self.inline(value.at(content), place, inner, output),
            Item::Shared(number) => {
                // A slot holds a copy, so a pointer that is met again while it is written has no end.
                if std::mem::replace(&mut self.heap.pointer(number).is_started, true) {
                    return Err(Error::mismatch(
                        "this `Shared` has a C# struct as its target, and no identity",
                    ));
                }
                self.inline(value.target(number), place, inner, output)?;
                self.heap.pointer(number).is_started = false;
                Ok(())
            }
            Item::Variant(index, payload) if !value.node().is_unit_enum() => {
                let ty = self.resolve(value.at(payload), &place, Layout::NOTHING, Within::Slot)?;
                if self.choices(value.id())[ty as usize - 1]
                    .is_none_or(|it| it.choice.index != index)
                {
                    return Err(self.misfit(ty, value));
                }
                let place = Place { required: Some(ty), ..place };
                self.inline(value.at(payload), place, self.layout.part_plan(plan, index), output)
            }
            _ => {
                let ty = self.resolve(value, &place, plan, Within::Slot)?;
                self.field_types.insert(place.owner, ty);
                let twin = self.twin_slot(&place).and_then(|slot| self.table.struct_in(slot));
                let first = place.twin.filter(|_| twin == Some(ty)).map(|twin| twin.moved(ID));
                self.record(ty, value, first, plan, output)
            }
        })
    }

    fn nullable(&self, place: &Place) -> Option<u32> {
        let is_nullable = |ty: &u32| self.table.framework(*ty) == Some(Framework::Nullable);
        self.struct_of(place).filter(is_nullable)
    }

    fn optional(
        &mut self,
        ty: u32,
        value: Piece<'_>,
        place: &Place,
        plan: PlanId,
        output: &mut Body,
    ) -> Result<()> {
        let (content, plan) = match *value.item() {
            Item::Absent => return Err(absent()),
            Item::Some(content) => (value.at(content), self.layout.content_plans(plan).1),
            _ => (value, plan),
        };
        self.field_types.insert(place.owner, ty);
        let inner = Place::of(&self.table.members(ty)[1], place.twin.map(|twin| twin.moved(ID)));
        output.type_id(ty);
        output.bytes.push(u8::from(!value.is_null()));
        if value.is_null() {
            // With no instance in the file, nothing vouches for the size that its table declares.
            if place.twin.is_none() && inner.size > MAX_FILLER {
                return Err(Error::too_many("a new, empty `Nullable`", MAX_FILLER.into(), "bytes"));
            }
            self.blank(&inner, output);
            return Ok(());
        }
        // An empty `Nullable` holds only filler, which must not be taken for a twin.
        let had_value = self.twin_slot(place).is_some_and(|twin| twin[ID] != 0);
        let inner = Place { twin: inner.twin.filter(|_| had_value), ..inner };
        // A file can nest `Nullable`s to any depth, whatever the depth of the value.
        Stack::with_room(0, || self.slot(content, inner, plan, output))
    }
}

/// The size of the largest struct that .NET puts in an array.
const MAX_FILLER: u32 = 65_535;

/// The codec answers this code with stand-ins, if the type has any.
fn absent() -> Error {
    Error::mismatch("the value leaves out a field that the file's type has; write it always")
        .with_code(ErrorCode::MissingField)
}
