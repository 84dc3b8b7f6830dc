//! Converts a value behind a pointer, and decides which definition holds it. Options, enums,
//! sequences, `Shared` and `Weak` are all pointers.

use super::{Fitter, Twin};
use crate::base::Stack;
use crate::onegui::Data;
use crate::onegui::document::walk::Checked;
use crate::onegui::shapes::{Marker, ShapeId};
use crate::onegui::tables::{Code, DataRef};
use crate::wire::{Item, Piece};
use crate::{Error, Result, schema};

impl<'a> Fitter<'a> {
    /// A pointer to `value`. The old target is used again if it is equal, is overwritten if nothing
    /// else owns it, and otherwise stays beside a new one.
    pub(super) fn pointer(
        &mut self,
        mut value: Piece<'_>,
        id: ShapeId,
        twin: Twin<'a>,
        mut hops: u32,
    ) -> Result<Data> {
        // More pointers than there are types: they form a loop, and never come to a value.
        if hops > self.walker.linked.all().end {
            return Err(self.misfit(id, value));
        }
        let shape = self.shape(id);
        let inner = self.shape(shape.inner());
        let to = |target: Option<usize>| match (shape.code, target.map(DataRef::defined)) {
            (Code::Pointer, target) => Data::Pointer(target),
            (_, target) => Data::WeakPointer { target, offset: 0 },
        };
        let is_any =
            inner.code == Code::Unknown && shape.marker == Marker::None && value.is_dynamic();
        let was_null = twin.data.is_some_and(|old| old.target().is_none());
        if value.is_null() && (was_null || !is_any) && shape.marker != Marker::Enum {
            // Our own sequences are such pointers, and are never null.
            let is_list = inner.code == Code::DynamicArray
                && shape.marker == Marker::None
                && value.is_dynamic();
            return if is_list && !was_null {
                Err(self.misfit(shape.inner(), value))
            } else {
                Ok(to(None))
            };
        }
        if let (&Item::Some(content), false) = (value.item(), is_any) {
            (value, hops) = (value.at(content), 0);
        }
        let old = twin.data.and_then(Data::target).and_then(|old| old.0.definition());
        let mut object = None;
        match *value.item() {
            // In an `Option<Shared<T>>` the inner pointer is the one with the identity.
            _ if shape.marker != Marker::None && inner.code.is_pointer() => {}
            Item::Weak(number) => return Ok(to(Some(self.reserve(number)))),
            Item::Shared(number) => {
                if std::mem::replace(&mut self.objects.entry(number).or_default().1, true) {
                    return Ok(to(Some(self.reserve(number))));
                }
                (object, value, hops) = (Some(number), value.target(number), 0);
            }
            _ => {}
        }
        let old_target = old.and_then(|old| self.target(old));
        let is_owned = twin.is_owned
            && shape.code == Code::Pointer
            && old.is_some_and(|old| self.is_only_owner(old));
        let (target, data) = if shape.marker == Marker::Enum {
            self.variant(value, id, old_target, is_owned)?
        } else {
            let target = self.choose(value, shape.inner(), old_target.map(|old| old.shape))?;
            let data = old_target.filter(|old| old.shape == target).map(|old| old.data);
            let twin = Twin { data, is_owned };
            (target, Stack::with_room(0, || self.data(value, target, twin, hops + 1))?)
        };
        let reserved = object.and_then(|number| self.objects[&number].0);
        let is_same = old_target.is_some_and(|old| old.shape == target && is_same(old.data, &data));
        let is_taken = |index: &usize| {
            self.edit.contains_key(index)
                || object.is_some() && self.objects.values().any(|it| it.0 == Some(*index))
        };
        let index = match (reserved, old.filter(|old| !is_taken(old))) {
            (Some(reserved), _) => reserved,
            (_, Some(old)) if is_same || is_owned => old,
            _ if shape.code == Code::WeakPointer => {
                return Err(Error::mismatch(
                    "a weak pointer does not own its target; set that where it is owned",
                ));
            }
            _ => self.new_index(),
        };
        if !(is_same && Some(index) == old) {
            self.edit.insert(index, (self.type_ref(target)?, data));
        }
        object.inspect(|&number| _ = self.objects.insert(number, (Some(index), true)));
        Ok(match twin.data {
            Some(kept) if Some(index) == old => kept.clone(),
            _ => to(Some(index)),
        })
    }

    /// The Object of one field that an `$enum` points to.
    fn variant(
        &mut self,
        value: Piece<'_>,
        id: ShapeId,
        old: Option<Checked<'a>>,
        is_owned: bool,
    ) -> Result<(ShapeId, Data)> {
        let only = value
            .parts()
            .next()
            .and_then(Piece::pair)
            .filter(|_| value.node().kind == schema::Kind::Map && value.parts().len() == 1);
        let (name, payload) =
            match (value.item(), only.and_then(|[key, payload]| Some((key.text()?, payload)))) {
                (&Item::Variant(index, payload), _) => {
                    (&*value.node().parts[index].name, Some(value.at(payload)))
                }
                (Item::Text(name), _) => (&**name, None),
                (_, Some((name, payload))) => (name, Some(payload)),
                _ => return Err(self.misfit(id, value)),
            };
        let shapes = &self.walker.shapes;
        let object = self.variant_type(id, name, payload, old.map(|old| old.shape))?;
        let (declared, data) =
            (shapes.declared(&shapes[object], 0), old.filter(|old| old.shape == object));
        let field = match payload {
            Some(payload) => self.part(
                payload,
                declared,
                Twin { data: data.and_then(|old| old.data.parts().first()), is_owned },
            ),
            None if shapes[declared].code == Code::Null => Ok(Data::Null),
            None => Err(Error::mismatch("this variant needs its payload")),
        };
        Ok((object, Data::Object(vec![field.map_err(|error| error.in_field(name))?])))
    }

    fn target(&self, index: usize) -> Option<Checked<'a>> {
        let definition = self.walker.document.definitions.get(index)?;
        self.walker.check(self.walker.shape(definition.ty).ok()?, &definition.data).ok()
    }

    fn is_only_owner(&self, index: usize) -> bool {
        let document = self.walker.document;
        let owners = self.owners.get_or_init(|| {
            let mut owners: Vec<u32> =
                document.definitions.iter().map(|it| (!it.name.is_empty()).into()).collect();
            let mut pending: Vec<&Data> = document.definitions.iter().map(|it| &it.data).collect();
            let root = document.root().map(Data::from);
            pending.extend(&root);
            while let Some(data) = pending.pop() {
                pending.extend(data.parts());
                let target = data.target().filter(|_| data.code() == Code::Pointer);
                target
                    .and_then(|target| owners.get_mut(target.0.definition()?))
                    .into_iter()
                    .for_each(|count| *count += 1);
            }
            owners
        });
        owners.get(index) == Some(&1) && index != self.holder
    }

    fn new_index(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    /// The definition of a `Shared`. If a pointer to it comes before it is done, it gets a new one.
    fn reserve(&mut self, number: usize) -> usize {
        let index =
            self.objects.get(&number).and_then(|it| it.0).unwrap_or_else(|| self.new_index());
        *self.objects.entry(number).or_default().0.insert(index)
    }
}

/// As `==`, but floats compare by their bits.
fn is_same(old: &Data, new: &Data) -> bool {
    let mut pending = vec![(old, new)];
    while let Some((old, new)) = pending.pop() {
        let is_alike = match (old, new) {
            (Data::Float32(old), Data::Float32(new)) => old.to_bits() == new.to_bits(),
            (Data::Float64(old), Data::Float64(new)) => old.to_bits() == new.to_bits(),
            (Data::Typed(a, old), Data::Typed(b, new)) => {
                pending.push((old, new));
                a == b
            }
            _ if old.code().is_compound() => {
                pending.extend(old.parts().iter().zip(new.parts()));
                old.code() == new.code() && old.parts().len() == new.parts().len()
            }
            _ => old == new,
        };
        if !is_alike {
            return false;
        }
    }
    true
}
