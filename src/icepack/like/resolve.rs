//! Chooses the C# type of a value: its twin's, that of the same slot in other objects, the declared
//! one, the one of its name, and last the one that the options give.

use super::{Mode, Place, Rewriter};
use crate::base::word::word_at;
use crate::icepack::builtin::Builtin;
use crate::icepack::known::{Declared, Framework};
use crate::icepack::layout::{DeclKind, Encoding, PlanId};
use crate::icepack::name;
use crate::icepack::tables::{BodyKind, levels};
use crate::icepack::types::ID;
use crate::icepack::wrappers::tag;
use crate::schema::Kind;
use crate::wire::{Item, Piece};
use crate::{Error, Result};
use foldhash::HashMap;
use std::collections::BTreeSet;

/// Where a value is to lie.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Within {
    Slot,
    Object,
}

impl Rewriter<'_> {
    /// The id of the type to write `value` as. If the twin's does not fit, another is tried only
    /// where the slot is known to take several.
    pub(super) fn resolve(
        &mut self,
        value: Piece<'_>,
        place: &Place,
        plan: PlanId,
        within: Within,
    ) -> Result<u32> {
        let twin = match within {
            Within::Slot => self.struct_of(place),
            Within::Object => self.twin_object(place).map(|twin| twin.1),
        };
        let Some(ty) = place.required.or(twin) else {
            return self.resolve_without_twin(value, place, plan, within);
        };
        let Err(refusal) = self.fit(ty, value) else { return Ok(ty) };
        let is_boxed =
            self.table.leaf(ty).is_some() || self.table.body_kind(ty) == BodyKind::String;
        let may_differ = match self.mode {
            _ if within == Within::Slot => false,
            // An edit must not change the type of a boxed value unless it names a variant.
            Mode::Edit if is_boxed && !place.is_polymorphic || value.is_dynamic() => false,
            _ => {
                place.is_polymorphic
                    || self.takes_any(place)
                    || value.is_dynamic() && self.follows_options(place)
            }
        };
        // A class that has lost a field must not come back as some other class.
        let is_renamed =
            value.is_dynamic() || name::simple(self.table.plain(ty)) != self.own_name(value);
        if may_differ && is_renamed || self.has_namesake(ty) {
            return self.resolve_without_twin(value, place, plan, within).map_err(|_| refusal);
        }
        Err(refusal)
    }

    fn own_name(&self, value: Piece<'_>) -> &str {
        &self.layout.outlines[value.id()].name
    }

    /// Whether there may be another entry of this name. This crate writes one for each set of fields
    /// that a class leaves out.
    fn has_namesake(&self, ty: u32) -> bool {
        self.conventions.is_ours && !self.table.ty(ty).fields().is_empty()
            || self
                .table
                .ids()
                .any(|other| other != ty && self.table.plain(other) == self.table.plain(ty))
    }

    /// Whether the slot is the root, or is known to be declared as `object`.
    fn takes_any(&self, place: &Place) -> bool {
        place.owner.0 == 0
            || place
                .argument
                .as_ref()
                .is_some_and(|it| it.starts_with(name::OBJECT) && name::plain(it) == name::OBJECT)
    }

    fn resolve_without_twin(
        &mut self,
        value: Piece<'_>,
        place: &Place,
        plan: PlanId,
        within: Within,
    ) -> Result<u32> {
        // A class that was read as a map of bytes has no name, and is known by its fields alone.
        let is_raw = value.is_dynamic()
            && value.parts().len() > 0
            && value
                .parts()
                .all(|it| it.pair().is_some_and(|[_, it]| matches!(it.item(), Item::Bytes(_))));
        let is_open = self.takes_any(place) || place.is_polymorphic;
        let seen: BTreeSet<u32> = match is_open {
            true => BTreeSet::new(),
            false => self.declared_type(place).into_iter().chain(self.precedents(place)).collect(),
        };
        let own = self.own_name(value);
        let is_called = |ty: &u32| !own.is_empty() && name::simple(self.table.plain(*ty)) == own;
        let is_class = |ty: &u32| matches!(self.table.body_kind(*ty), BodyKind::Fields(_));
        // The first group with a type that fits decides: those of the value's name that this slot has
        // held, all of that name, and all that the slot has held.
        let groups: [Vec<u32>; 3] = [
            seen.iter().copied().filter(is_called).collect(),
            self.table.ids().filter(|ty| is_called(ty) || is_raw && is_class(ty)).collect(),
            seen.iter().copied().collect(),
        ];
        let mut refusal = None;
        for group in groups {
            let mut fitting = Vec::new();
            for ty in group {
                match self.suits(place, ty, within).then(|| self.fit(ty, value)) {
                    Some(Ok(())) => fitting.push(ty),
                    Some(Err(error)) if !is_raw => refusal = refusal.or(Some(error)),
                    _ => {}
                }
            }
            let Some(&first) = fitting.first() else { continue };
            let other = fitting.iter().find(|&&ty| self.table.plain(ty) != self.table.plain(first));
            return other.map_or(Ok(first), |&second| Err(self.ambiguous(first, second)));
        }
        match refusal.filter(|_| !self.conventions.is_ours) {
            Some(refusal) => Err(refusal),
            None => self.resolve_unlisted(value, place, plan, within),
        }
    }

    /// The type for a value of which the original has no example at this place.
    fn resolve_unlisted(
        &mut self,
        value: Piece<'_>,
        place: &Place,
        plan: PlanId,
        within: Within,
    ) -> Result<u32> {
        let planned = self.layout.plan(plan);
        if within == Within::Slot && !self.follows_options(place)
            || planned.encoding == Encoding::Nothing
        {
            let (size, wanted) = (place.size, value.describe());
            return Err(Error::mismatch(format_args!(
                "the slot has {size} bytes, which do not hold {wanted}"
            )));
        }
        let declared =
            place.argument.as_deref().map(|spelled| self.import_collection(spelled, plan));
        let ty = match declared.transpose()?.flatten() {
            Some(ty) => ty,
            None if self.is_guess(plan)
                && !self.follows_options(place)
                && !self.takes_any(place) =>
            {
                return Err(Error::unsupported(
                    "the file has only null here, and does not say how the collection is declared; \
                     state that with `Options::field`, as `As::List` or `As::Array`",
                ));
            }
            None => {
                let is_by_text = || {
                    value.parts().all(|it| it.pair().is_some_and(|[key, _]| key.text().is_some()))
                };
                self.import(planned.by_text.filter(|_| is_by_text()).unwrap_or(planned.ty))?
            }
        };
        if !self.suits(place, ty, within) {
            let declared = place
                .argument
                .as_deref()
                .map_or_else(|| format!("{} bytes", place.size), name::plain);
            let (declared, wanted) = (name::shown(&declared), value.describe());
            return Err(Error::mismatch(format_args!(
                "a slot of `{declared}` cannot hold {wanted}"
            )));
        }
        self.fit(ty, value).map(|()| ty)
    }

    /// Whether C# could as well declare the collection in another way than the plan has it.
    fn is_guess(&self, plan: PlanId) -> bool {
        let mut pending = vec![plan];
        while let Some(plan) = pending.pop().map(|plan| self.layout.plan(plan)) {
            match plan.encoding {
                _ if plan.is_guess => return true,
                Encoding::Boxed => return true,
                Encoding::Items | Encoding::Optional => pending.push(plan.slots[0].plan),
                Encoding::Inline if self.layout.types[plan.ty].kind == DeclKind::Dictionary => {
                    pending.extend(plan.slots.iter().map(|slot| slot.plan));
                }
                _ => {}
            }
        }
        false
    }

    /// Whether the slot can hold a `ty`, or refer to one. A number that lies in its slot is written
    /// before any type is resolved, so only a struct is left for [`Within::Slot`].
    fn suits(&self, place: &Place, ty: u32, within: Within) -> bool {
        match within {
            Within::Slot => {
                self.table.is_struct(ty) && self.table.value_size(ty) == Some(place.size)
            }
            Within::Object => self.admits(place, ty),
        }
    }

    /// Whether an object of the type `ty` can be assigned to the slot, as far as the file tells.
    pub(super) fn admits(&self, place: &Place, ty: u32) -> bool {
        let Some(declared) = place.argument.as_deref().map(name::plain) else { return true };
        let mut line = levels(&self.table.tables.types, ty);
        if declared == name::OBJECT || line.any(|(level, _)| self.table.plain(level) == declared) {
            return true;
        }
        // A class is listed with all its ancestors, so what is left is an interface.
        let is_user = !self.table.plain(ty).starts_with("System.");
        match declared.strip_prefix("System.") {
            _ if self.table.find(&declared).is_some() || declared.ends_with("[]") => false,
            Some(_) => matches!(
                name::simple(&declared).as_bytes(),
                [b'I', b'A'..=b'Z', ..] | b"ValueType" | b"Enum"
            ),
            None => is_user,
        }
    }

    /// The declared type of a slot, if the table lists it.
    pub(super) fn declared_type(&self, place: &Place) -> Option<u32> {
        match &place.argument {
            Some(spelled) => self.table.find(&name::plain(spelled)),
            None => {
                self.field_types.get(&place.owner).copied().filter(|_| place.size as usize != ID)
            }
        }
    }

    /// The types that the original has in this slot of any object, if it is a reference or a struct.
    pub(super) fn precedents(&self, place: &Place) -> impl Iterator<Item = u32> {
        let all = self.precedents.get_or_init(|| {
            let mut all: HashMap<_, BTreeSet<u32>> = HashMap::default();
            self.original.each_slot(&self.table, true, &mut |slot| {
                let target = || self.original.object(word_at(slot.bytes, 0)).map(|it| it.ty());
                let ty = match slot.member.declared {
                    Declared::Value(_) => None,
                    Declared::Reference | Declared::Unknown if slot.bytes.len() == ID => target(),
                    _ => self.table.struct_in(slot.bytes),
                };
                all.entry(slot.member.owner)
                    .or_default()
                    .extend(ty.and_then(|ty| self.table.tables.own_id(ty)));
            });
            all
        });
        all.get(&place.owner).into_iter().flatten().copied()
    }

    /// Whether the type can hold the value, without a look into its parts.
    fn fit(&mut self, ty: u32, value: Piece<'_>) -> Result<()> {
        let (node, body_kind) = (value.node(), self.table.body_kind(ty));
        let is_list = matches!(node.kind, Kind::Seq | Kind::Array(_) | Kind::Tuple);
        let fits = match (value.item(), body_kind) {
            (Item::Text(_), BodyKind::String) => node.annotation(tag::TYPE).is_none(),
            (Item::Text(_), BodyKind::Type) => {
                value.is_dynamic() || node.annotation(tag::TYPE).is_some()
            }
            (Item::Text(_) | Item::Scalar(_) | Item::Variant(..), _) => {
                self.table.leaf(ty).is_some_and(|leaf| self.suits_box(value, leaf))
            }
            (Item::Bytes(_), BodyKind::Items(1)) => {
                self.table.members(ty)[0].declared == Declared::Value(Builtin::BYTE)
            }
            (Item::Parts(_), BodyKind::Items(_)) => match &*self.table.members(ty) {
                [item] if node.kind == Kind::Map => item.declared == Declared::Struct,
                [_] => is_list,
                _ => node.kind == Kind::Map || is_list && !value.is_dynamic(),
            },
            (Item::Parts(_), BodyKind::Fields(_)) if self.is_positional(ty, value) => true,
            (Item::Parts(_), BodyKind::Fields(_))
                if matches!(node.kind, Kind::Seq | Kind::Array(_)) =>
            {
                node.kind == Kind::Seq && self.table.is_queue(ty)
            }
            (Item::Parts(_) | Item::Unit, BodyKind::Fields(_)) => {
                let is_plain = matches!(self.table.framework(ty), None | Some(Framework::Tuple));
                if node.kind == Kind::Map && !(value.is_dynamic() && is_plain) {
                    return Err(self.misfit(ty, value));
                }
                return self.assign(ty, value).map(drop);
            }
            _ => false,
        };
        if fits { Ok(()) } else { Err(self.misfit(ty, value)) }
    }

    #[cold]
    pub(super) fn misfit(&self, ty: u32, value: Piece<'_>) -> Error {
        let (found, wanted) = (self.table.shown(ty), value.describe());
        Error::mismatch(format_args!("the file has a `{found}` here, which cannot hold {wanted}"))
    }

    #[cold]
    pub(super) fn ambiguous(&self, first: u32, second: u32) -> Error {
        let [first, second] = [first, second].map(|ty| self.table.shown(ty));
        Error::unsupported(format_args!(
            "this could be a `{first}` or a `{second}`; give the Rust type the name of one, or use \
             `icepack::Array` or `icepack::Set`"
        ))
    }
}
