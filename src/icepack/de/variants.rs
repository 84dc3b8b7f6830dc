//! Chooses a variant: by the number of a C# enum, or by the run-time type of an object.

use super::{At, Reader};
use crate::Result;
use crate::base::word::word_at;
use crate::base::{Prim, Scalar};
use crate::icepack::builtin::{Builtin, Leaf, STRING};
use crate::icepack::known::Declared;
use crate::icepack::name;
use crate::icepack::tables::BodyKind;
use crate::icepack::types::{Category, ID};
use crate::icepack::wrappers::tag;
use crate::schema::{Choice, Form, Id, Kind};
use crate::wire::{Memo, Variant};

/// How deep the arguments of a type are compared with a payload.
const MAX_ARGUMENT_DEPTH: usize = 4;

pub(super) type Choices<'a> = Memo<'a, Option<Chosen>>;

#[derive(Clone, Copy)]
pub(in crate::icepack) struct Chosen {
    pub choice: Choice,
    /// Whether the payload is in the object's field `Item1`, and is not the object itself.
    pub is_held: bool,
}

impl<'a> Reader<'a, '_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn numbered(
        &mut self,
        at: At,
        id: Id,
        underlying: Prim,
        values: &[i128],
    ) -> Result<(Variant, At)> {
        if at.is(Declared::Unknown) && at.size() as usize == ID && underlying == Prim::I32 {
            let number = word_at(self.tables.input, at.offset() as usize) as i32;
            if values.get(number as usize) == Some(&number.into()) {
                return Ok((Variant::Known(Choice::of(number as usize)), at.spent()));
            }
        }
        self.by_number(at, id, underlying, values)
    }

    #[inline(never)]
    fn by_number(
        &mut self,
        at: At,
        id: Id,
        underlying: Prim,
        values: &[i128],
    ) -> Result<(Variant, At)> {
        let number = if at.is(Declared::Unknown) && at.size() as usize == underlying.width() {
            Scalar::read(underlying, self.tables.input, at.offset() as usize)?.extended()
        } else {
            match self.number_slow(at, id)? {
                Some(number) => number,
                None => return self.by_type_slow(at, id),
            }
        };
        let in_place = usize::try_from(number).ok().filter(|&n| values.get(n) == Some(&number));
        let by_value = || self.layout.outlines[id].variant_index().by_value.get(&number).copied();
        let variant = match in_place.or_else(by_value) {
            Some(index) => Variant::Known(Choice::of(index)),
            None => Variant::Unknown(number.to_string().into()),
        };
        Ok((variant, at.spent()))
    }

    /// `None` if there is a class or a struct, whose name may be that of a variant.
    #[inline(never)]
    fn number_slow(&self, at: At, id: Id) -> Result<Option<i128>> {
        // A field's slot has a width and no sign.
        let is_signed = self.layout.outlines[id].variant_index().has_negative;
        let fills = |prim: &Prim| {
            prim.is_integer() && prim.is_signed() == is_signed && prim.width() == at.size() as usize
        };
        let at = match Prim::ALL.into_iter().find(fills) {
            Some(prim) if at.is(Declared::Unknown) && at.size() <= 8 => {
                at.declared_as(Declared::Value(Builtin::Number(prim)))
            }
            _ => at,
        };
        let found = self.find(at, id)?;
        match found.body_kind {
            BodyKind::Value(builtin) if builtin.is_integer() => {
                Ok(Some(self.value(Leaf::Builtin(builtin), found)?.extended()))
            }
            BodyKind::Fields(_) => Ok(None),
            _ => Err(self.misfit(found, id)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn by_type(&mut self, at: At, id: Id) -> Result<(Variant, At)> {
        if let Some((object, entry)) = self.target(at)
            && !self.tables.outline(entry.ty).is_struct
            && let Some(Some(Chosen { choice, is_held })) = self.choices.recent(id, entry.ty)
        {
            let mut payload = at.declared_as(Declared::Reference);
            if is_held {
                let level = self.enter_object(at, object)?;
                payload = At::of(self.known(entry.ty).places[0]).moved(entry.at as u32, level);
            }
            return Ok((Variant::Known(choice), payload));
        }
        self.by_type_slow(at, id)
    }

    #[inline(never)]
    fn by_type_slow(&mut self, at: At, id: Id) -> Result<(Variant, At)> {
        let found = self.find(at, id)?;
        if found.ty == 0 {
            return Err(self.misfit(found, id));
        }
        let mut payload = if found.object == 0 { at } else { at.declared_as(Declared::Reference) };
        let chosen = self.choices.get(id, found.ty).unwrap_or_else(|| self.choose(id, found.ty));
        let Some(Chosen { choice, is_held }) = chosen else {
            return Ok((Variant::Unknown(self.tables.shown(found.ty).into()), payload));
        };
        if is_held {
            payload = self.enter(at, found).map(|level| self.field(found, 0, level))?;
        }
        Ok((Variant::Known(choice), payload))
    }

    #[cold]
    pub fn choose(&mut self, id: Id, ty: u32) -> Option<Chosen> {
        let chosen = self
            .by_name(id, ty)
            .or_else(|| self.by_payload(id, ty, MAX_ARGUMENT_DEPTH))
            .or_else(|| self.by_payload(id, ty, 0))
            .or_else(|| self.by_parent(id, ty))
            .or_else(|| self.newtypes(id).find(|&(_, node)| self.takes_any(node)).map(bare));
        self.choices.insert(id, ty, chosen);
        chosen
    }

    /// The type that the variant is written as, or else any class with the variant's name.
    fn by_name(&self, id: Id, ty: u32) -> Option<Chosen> {
        let (node, written) = (&self.nodes[id], &self.layout.outlines[id].variants);
        let plain = &self.tables.outline(ty).plain;
        let index = self.layout.outlines[id].variant_index();
        let exact = index.by_plain.get(plain).map(|&place| &written[place]);
        if let Some(written) = exact.filter(|written| written.is_bare) {
            return Some(Chosen { choice: written.choice, is_held: false });
        }
        let is_user = !plain.starts_with("System.")
            && matches!(self.tables.ty(ty).category, Category::Class { .. } | Category::Struct(_));
        let simple = name::simple(plain);
        let alike = || index.by_simple.get(simple).map(|&place| &written[place]);
        let choice = match exact {
            Some(written) => written.choice,
            None if is_user => {
                alike().map(|written| written.choice).or_else(|| node.find(simple))?
            }
            None => return None,
        };
        let is_held = node.parts[choice.index].form == Form::Newtype && self.is_holder(ty);
        Some(Chosen { choice, is_held })
    }

    /// The index and the payload of each newtype variant.
    fn newtypes(&self, id: Id) -> impl Iterator<Item = (usize, Id)> + use<'a> {
        let parts = self.nodes[id].parts.iter().enumerate();
        parts.filter(|(_, part)| part.form == Form::Newtype).map(|(index, part)| (index, part.node))
    }

    /// The first newtype variant whose payload is of this type, down to `depth` levels of arguments.
    fn by_payload(&self, id: Id, ty: u32, depth: usize) -> Option<Chosen> {
        let plain = &self.tables.outline(ty).plain;
        let fits = |&(_, payload): &(usize, Id)| {
            !self.takes_any(payload) && self.is_called(payload, plain, depth)
        };
        let mut fitting = self.newtypes(id).filter(fits);
        // With the arguments left aside, a second candidate would make it a guess.
        fitting.next().filter(|_| depth > 0 || fitting.next().is_none()).map(bare)
    }

    /// A class that no variant names is read as its nearest ancestor that one does.
    fn by_parent(&mut self, id: Id, ty: u32) -> Option<Chosen> {
        let parent = Some(self.tables.ty(ty).parent()).filter(|&parent| parent != 0)?;
        let is_base = |outer| name::ends_in(&self.tables.outline(parent).plain, outer);
        if name::outer(&self.tables.outline(ty).plain).is_some_and(is_base) {
            return None;
        }
        let chosen = self.choices.get(id, parent).unwrap_or_else(|| self.choose(id, parent));
        chosen.filter(|chosen| !chosen.is_held)
    }

    fn takes_any(&self, id: Id) -> bool {
        self.nodes[id].kind == Kind::Dynamic
    }

    /// Whether the node can be of the C# type with this plain name.
    fn is_called(&self, mut id: Id, mut plain: &str, depth: usize) -> bool {
        for _ in 0..MAX_ARGUMENT_DEPTH {
            if matches!(self.nodes[id].kind, Kind::Option | Kind::Shared | Kind::Weak) {
                if [name::STRONG_BOX, name::NULLABLE].contains(&name::head(plain)) {
                    plain = name::arguments(plain).next().unwrap_or_default();
                } else if plain == name::OBJECT && depth < MAX_ARGUMENT_DEPTH {
                    return true;
                }
                id = self.nodes[id].inner();
            }
        }
        let (node, outline, head) = (&self.nodes[id], &self.layout.outlines[id], name::head(plain));
        let arguments = |parts: &[crate::schema::Part]| {
            let mut pairs = parts.iter().zip(name::arguments(plain)).take(name::TUPLE_ITEMS);
            depth == 0 || pairs.all(|(part, name)| self.is_called(part.node, name, depth - 1))
        };
        match node.kind {
            Kind::Dynamic => true,
            Kind::Enum if outline.numbers.is_none() => {
                let is_variant = |simple| node.find(simple).is_some();
                let is_argument = depth < MAX_ARGUMENT_DEPTH && depth > 0;
                is_argument
                    || name::ends_in(plain, &outline.name)
                    || is_variant(name::simple(plain))
            }
            _ if !outline.name.is_empty() => name::simple(plain) == outline.name,
            Kind::Prim(Prim::Char) if plain == Builtin::Char.name() => true,
            Kind::Prim(prim) => plain == Leaf::of(node, prim).name(),
            Kind::String if node.annotation(tag::TYPE).is_some() => plain == name::TYPE,
            Kind::String => plain == STRING,
            Kind::Bytes => name::arguments(plain).eq([Builtin::BYTE.name()]),
            Kind::Seq if depth > 0 && node.annotation(tag::ARRAY).is_some() && !head.is_empty() => {
                false
            }
            Kind::Seq if depth > 0 && node.annotation(tag::SET).is_some() && head != name::SET => {
                false
            }
            Kind::Seq | Kind::Array(_) => {
                ["", name::LIST, name::SET].contains(&head) && arguments(&node.parts)
            }
            Kind::Map => head == name::DICTIONARY && arguments(&self.nodes[node.inner()].parts),
            Kind::Unit | Kind::Tuple => {
                (name::is_tuple(plain) || head == name::PAIR)
                    && name::arguments(plain).count() == node.parts.len().min(name::TUPLE_ITEMS + 1)
                    && arguments(&node.parts)
            }
            _ => false,
        }
    }
}

fn bare((index, _): (usize, Id)) -> Chosen {
    Chosen { choice: Choice::of(index), is_held: false }
}
