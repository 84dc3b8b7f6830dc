//! The fields of classes, structs and tuples.

use super::heap::Body;
use super::{Place, Rewriter};
use crate::base::Stack;
use crate::base::escape::Short;
use crate::base::word::word_at;
use crate::icepack::builtin::Leaf;
use crate::icepack::document::Site;
use crate::icepack::known::{Declared, Framework, is_size_of_struct};
use crate::icepack::layout::PlanId;
use crate::icepack::members::Member;
use crate::icepack::name::TUPLE_ITEMS;
use crate::icepack::types::ID;
use crate::schema::Kind;
use crate::wire::{Item, Piece};
use crate::{Error, Result};
use foldhash::HashMap;
use std::rc::Rc;

/// For each member of a type, the index of the part of the value that goes there.
type Assignment = Vec<Option<usize>>;

impl Rewriter<'_> {
    /// Appends the body of a class, or the slot of a struct. `first` is the twin of its first slot.
    pub(super) fn record(
        &mut self,
        ty: u32,
        value: Piece<'_>,
        first: Option<Site>,
        plan: PlanId,
        output: &mut Body,
    ) -> Result<()> {
        let parts: Vec<Piece<'_>> = value.parts().collect();
        if self.is_positional(ty, value) {
            return self.tuple(ty, &parts, 0, first, plan, output);
        }
        if self.table.is_struct(ty) {
            output.type_id(ty);
        }
        if let Some(leaf @ Leaf::Wrapped(_)) = self.table.leaf(ty).filter(|_| parts.is_empty()) {
            self.as_leaf(value, leaf)
                .ok_or_else(|| self.misfit(ty, value))?
                .append(&mut output.bytes);
            return Ok(());
        }
        let (members, start) = (self.table.members(ty), output.bytes.len());
        let assignment = self.assign(ty, value)?;
        for (member, part) in members.iter().zip(assignment) {
            let place = Place::of(member, first);
            match part {
                Some(index) if value.node().kind == Kind::Map => {
                    let [_, field] = parts[index].pair().expect("a map has entries");
                    let plan = self.layout.part_plan(self.layout.part_plan(plan, index), 1);
                    let written = self.untyped_field(field, place, plan, output);
                    written.map_err(|error| error.in_field(&member.key))?;
                }
                Some(index) => {
                    let plan = self.layout.part_plan(plan, index);
                    let written = self.slot(parts[index], place, plan, output);
                    written.map_err(|error| value.node().in_part(index, error))?;
                }
                None => {
                    let nearer = member.repeats.map(|nearer| &members[nearer]).filter(|nearer| {
                        self.twin_slot(&place) == self.twin_slot(&Place::of(nearer, first))
                    });
                    let nearer = nearer.ok_or_else(|| self.dropped(ty, member))?;
                    let value_type = self.field_types.get(&nearer.owner).copied();
                    self.field_types.extend(value_type.map(|ty| (member.owner, ty)));
                    output.repeat(start + nearer.offset, member.size as usize);
                }
            }
        }
        Ok(())
    }

    pub(super) fn is_positional(&self, ty: u32, value: Piece<'_>) -> bool {
        self.table.framework(ty) == Some(Framework::Tuple)
            && matches!(value.node().kind, Kind::Tuple | Kind::Array(_) | Kind::Seq)
    }

    /// The items from number `skipped` on. All after the seventh go into the field `Rest`.
    fn tuple(
        &mut self,
        ty: u32,
        items: &[Piece<'_>],
        skipped: usize,
        first: Option<Site>,
        plan: PlanId,
        output: &mut Body,
    ) -> Result<()> {
        let (members, left) = (self.table.members(ty), items.len() - skipped);
        if members.len() != left.min(TUPLE_ITEMS + 1) {
            let (tuple, len) = (self.table.shown(ty), items.len());
            return Err(Error::mismatch(format_args!(
                "the file's `{tuple}` cannot hold {len} items"
            )));
        }
        output.type_id(ty);
        for (index, member) in (skipped..).zip(members.iter().take(TUPLE_ITEMS)) {
            let (place, plan) = (Place::of(member, first), self.layout.part_plan(plan, index));
            self.slot(items[index], place, plan, output).map_err(|error| error.in_item(index))?;
        }
        let Some(rest) = members.get(TUPLE_ITEMS) else { return Ok(()) };
        let place = Place::of(rest, first);
        let is_tuple = |ty: &u32| self.table.framework(*ty) == Some(Framework::Tuple);
        let Some(rest) = self.struct_of(&place).filter(is_tuple) else {
            return Err(Error::mismatch("the `Rest` of the file's tuple is no tuple"));
        };
        let first = place.twin.map(|twin| twin.moved(ID));
        Stack::with_room(0, || self.tuple(rest, items, skipped + TUPLE_ITEMS, first, plan, output))
    }

    /// Fails unless each part of the value has a member, and each member a part or a nearer level.
    pub(super) fn assign(&mut self, ty: u32, value: Piece<'_>) -> Result<Assignment> {
        let (members, node) = (self.table.members(ty), value.node());
        let binding: Rc<[Option<usize>]> = if node.kind == Kind::Map {
            let keys: HashMap<&str, usize> = members.iter().map(|it| &*it.key).zip(0..).collect();
            value.parts().map(|entry| keys.get(entry.pair()?[0].text()?).copied()).collect()
        } else {
            let new = || self.table.bind(ty, node, value.id(), self.layout).into();
            self.bindings.entry((value.id(), ty)).or_insert_with(new).clone()
        };
        let mut assignment = vec![None; members.len()];
        let mut surplus = None;
        for (index, (part, member)) in value.parts().zip(binding.iter()).enumerate() {
            match member.map(|member| &mut assignment[member]) {
                Some(free @ None) => *free = Some(index),
                None if matches!(part.item(), Item::Absent) => {}
                // A reader gives `None` for a field that the file lacks, but not for a tuple's item.
                None if matches!(part.item(), Item::None) && node.kind == Kind::Struct => {}
                _ => surplus = surplus.or(Some((index, part))),
            }
        }
        let mut unassigned = members.iter().zip(&assignment).filter(|(_, part)| part.is_none());
        if let Some((member, _)) = unassigned.find(|(member, _)| member.repeats.is_none()) {
            return Err(self.dropped(ty, member));
        }
        let Some((index, part)) = surplus else { return Ok(assignment) };
        let error = Error::mismatch(format_args!(
            "the file's `{}` has no such field; rename it, or leave it out with `#[serde(skip)]`",
            self.table.shown(ty)
        ));
        Err(
            match part.pair().filter(|_| node.kind == Kind::Map).and_then(|entry| entry[0].text()) {
                Some(key) => error.in_field(key),
                None => node.in_part(index, error),
            },
        )
    }

    #[cold]
    pub(super) fn dropped(&self, ty: u32, member: &Member) -> Error {
        let (class, field) = (self.table.shown(ty), Short(&member.key));
        let error = Error::mismatch(format_args!(
            "the file's `{class}` has the field `{field}`, which the value lacks and which would be \
             lost; add it, or change single fields with `Document::set_path`"
        ));
        error.in_field(&member.key)
    }

    /// A field of a class that came as a map. Bytes are the slot itself, as the reader gives it.
    fn untyped_field(
        &mut self,
        value: Piece<'_>,
        place: Place,
        plan: PlanId,
        output: &mut Body,
    ) -> Result<()> {
        let bytes = match value.item() {
            Item::Bytes(bytes) if value.is_dynamic() && bytes.len() == place.size as usize => bytes,
            _ => return self.slot(value, Place { is_untyped: true, ..place }, plan, output),
        };
        let is_id = |id| self.original.object(id).is_some();
        self.has_hidden_ids |=
            self.table.struct_in(bytes).is_some() || bytes.len() == ID && is_id(word_at(bytes, 0));
        output.bytes.extend_from_slice(bytes);
        Ok(())
    }

    /// The struct in a slot, if the original tells which it is.
    pub(super) fn struct_of(&self, place: &Place) -> Option<u32> {
        let fits =
            |ty: &u32| self.table.is_struct(*ty) && self.table.value_size(*ty) == Some(place.size);
        if let Some(twin) = self.twin_slot(place) {
            return self
                .table
                .struct_in(twin)
                .filter(|_| !matches!(place.declared, Declared::Value(_)));
        }
        self.declared_type(place)
            .filter(fits)
            .or_else(|| self.precedents(place).find(fits))
            .or_else(|| {
                let mut fitting = self.table.ids().filter(fits);
                fitting.next().filter(|_| is_size_of_struct(place.size) && fitting.next().is_none())
            })
    }

    /// Appends the default value of a slot: zeros, but for the ids of the structs in it.
    pub(super) fn blank(&self, place: &Place, output: &mut Body) {
        self.vacant(place, false, output);
    }

    /// Appends a slot that C# does not look at, with the numbers of its twin if it `keeps` them.
    pub(super) fn vacant(&self, place: &Place, keeps: bool, output: &mut Body) {
        let twin = self.twin_slot(place).filter(|_| keeps && place.declared != Declared::Reference);
        let ty = self
            .struct_of(place)
            .filter(|_| place.size as usize > ID || place.declared == Declared::Struct);
        match (ty, twin) {
            (Some(ty), _) => Stack::with_room(0, || {
                output.type_id(ty);
                for member in self.table.members(ty).iter() {
                    let first = place.twin.map(|twin| twin.moved(ID));
                    self.vacant(&Place::of(member, first), keeps, output);
                }
            }),
            (None, Some(twin)) => output.bytes.extend_from_slice(twin),
            (None, None) => output.bytes.resize(output.bytes.len() + place.size as usize, 0),
        }
    }
}
