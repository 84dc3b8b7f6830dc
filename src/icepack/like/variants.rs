//! Gives a variant the C# type by which a reader will know it.

use super::{Place, Rewriter};
use crate::icepack::de::Chosen;
use crate::icepack::layout::PlanId;
use crate::icepack::name;
use crate::schema::{Form, Id, Kind};
use crate::wire::Piece;
use crate::{Error, Result};
use std::rc::Rc;

impl Rewriter<'_> {
    pub(super) fn choices(&mut self, id: Id) -> Rc<[Option<Chosen>]> {
        let new = || self.table.choices(self.schema, self.layout, id).into();
        self.choices.entry(id).or_insert_with(new).clone()
    }

    pub(super) fn variant(
        &mut self,
        value: Piece<'_>,
        index: usize,
        payload: Piece<'_>,
        place: Place,
        plan: PlanId,
    ) -> Result<u32> {
        let (id, plan) = (value.id(), self.layout.part_plan(plan, index));
        let has_class = self.has_class(id, index);
        let is_newtype = value.node().parts[index].form == Form::Newtype;
        let inner = if has_class && is_newtype { self.layout.part_plan(plan, 0) } else { plan };

        let mut ty = self.variant_type(id, index, payload, &place)?;
        if ty.is_none() && has_class {
            // C# has no class round a payload, unless it was declared from our mapping.
            let class = self.layout.plan(plan).ty;
            let is_named = self.conventions.type_name(&self.layout.types[class]).is_some();
            if !is_newtype || is_named || self.has_variant_classes(id, &place) {
                ty = Some(self.import(class)?);
            }
        }
        let choices = self.choices(id);
        let is_held = |ty: &u32| choices[*ty as usize - 1].is_some_and(|chosen| chosen.is_held);
        let object = match ty.filter(is_held) {
            Some(holder) => self.held(holder, payload, &place, inner)?,
            None => {
                self.object(payload, Place { required: ty, is_polymorphic: true, ..place }, inner)?
            }
        };
        // The target of a pointer on a cycle has no type yet.
        let ty = self.heap.drafts.get(&object).map(|draft| draft.ty);
        match ty.filter(|&ty| ty != 0).map(|ty| (ty, self.choices(id)[ty as usize - 1])) {
            _ if object == 0 => Err(Error::mismatch("null does not say which variant it is")),
            Some((ty, chosen)) if chosen.is_none_or(|chosen| chosen.choice.index != index) => {
                Err(Error::mismatch(format_args!(
                    "a `{}` would not be read as this variant; give it a `type_name`",
                    self.table.shown(ty)
                )))
            }
            _ => Ok(object),
        }
    }

    /// Whether the options give variant number `index` of the enum `id` a class round its payload.
    fn has_class(&self, id: Id, index: usize) -> bool {
        let mut written = self.layout.outlines[id].variants.iter();
        written.any(|written| written.choice.index == index && !written.is_bare)
    }

    /// Whether the variants of the enum `id` are classes round their payloads, as in our mapping.
    fn has_variant_classes(&mut self, id: Id, place: &Place) -> bool {
        let choices = self.choices(id);
        let mut objects = self.table.ids().filter_map(|ty| choices[ty as usize - 1]);
        self.follows_options(place) || objects.any(|chosen| chosen.is_held)
    }

    /// The type of the original that stands for variant number `index` of the enum `id` here, unless
    /// the payload is to find its own.
    fn variant_type(
        &mut self,
        id: Id,
        index: usize,
        payload: Piece<'_>,
        place: &Place,
    ) -> Result<Option<u32>> {
        let choices = self.choices(id);
        let chosen =
            |ty: u32| choices[ty as usize - 1].filter(|chosen| chosen.choice.index == index);
        if let Some(ty) = place
            .required
            .or(self.twin_object(place).map(|twin| twin.1))
            .filter(|&ty| chosen(ty).is_some())
        {
            return Ok(Some(ty));
        }
        let is_candidate = |&ty: &u32| {
            chosen(ty).is_some()
                && self.admits(place, ty)
                && !self.is_abstract(place, ty)
                && !self.is_of_other_enum(id, place, ty)
        };
        let candidates: Vec<u32> = self.table.ids().filter(is_candidate).collect();
        let variant = &self.schema.nodes()[id].parts[index];
        let is_called = |ty: &&u32| {
            variant.names().any(|own| {
                name::identifier(own) == name::simple(self.table.plain(**ty)).trim_end_matches('_')
            })
        };
        let is_holder = |ty: &&u32| chosen(**ty).is_some_and(|chosen| chosen.is_held);
        if let Some(&ty) = candidates.iter().find(is_called).or(candidates.iter().find(is_holder)) {
            return Ok(Some(ty));
        }
        let is_planned = self.follows_options(place) && self.has_class(id, index);
        if payload.node().kind != Kind::Seq || payload.is_dynamic() || is_planned {
            return Ok(None);
        }
        // Only the file can say which kind of collection a `Vec` is.
        let seen: Vec<u32> = self.precedents(place).filter(|ty| candidates.contains(ty)).collect();
        match if seen.is_empty() { &candidates[..] } else { &seen[..] } {
            [] => Ok(None),
            &[ty] => Ok(Some(ty)),
            &[first, second, ..] => Err(self.ambiguous(first, second)),
        }
    }

    /// The base class of `ty`, if that also declares it, as the base of an enum's variants does.
    fn family(&self, ty: u32) -> Option<u32> {
        let (parent, outer) = (self.table.ty(ty).parent(), name::outer(self.table.plain(ty))?);
        Some(parent).filter(|&it| it != 0 && name::ends_in(self.table.plain(it), outer))
    }

    /// A file does not mark a class as abstract. The base of a family is taken to be so, unless this
    /// slot has had an instance.
    fn is_abstract(&self, place: &Place, ty: u32) -> bool {
        self.table.ids().any(|child| self.family(child) == Some(ty))
            && self.precedents(place).all(|seen| seen != ty)
    }

    /// Whether `ty` is of a family that has another name than the enum `id`, and was never in this slot.
    fn is_of_other_enum(&self, id: Id, place: &Place, ty: u32) -> bool {
        let Some(family) = self.family(ty) else { return false };
        let outer = name::outer(self.table.plain(ty));
        let mut seen =
            self.twin_object(place).map(|it| it.1).into_iter().chain(self.precedents(place));
        self.layout.outlines[id].variants.iter().all(|own| name::outer(&own.plain) != outer)
            && self.declared_type(place) != Some(family)
            && seen.all(|seen| self.family(seen) != Some(family))
    }
}
