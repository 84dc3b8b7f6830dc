//! Turns a serde value into data of a type that the table has. The value's *twin* is what the
//! document had at the same place: it gives the types that pointers and elements choose for themselves.

use super::walk::{Checked, OwnTypes, Walker};
use super::{Data, Document};
use crate::base::escape::Short;
use crate::base::{Prim, Scalar, Stack};
use crate::onegui::shapes::{Marker, Shape, ShapeId};
use crate::onegui::tables::{Code, DataRef, Dialect, Kind, TypeRef};
use crate::schema::{self, Tag};
use crate::wire::{Item, Piece};
use crate::{Error, ErrorCode, Result};
use foldhash::HashMap;
use std::cell::OnceCell;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
struct Twin<'a> {
    data: Option<&'a Data>,
    /// Whether nothing but the edited place leads to it, so that what it alone points to may change.
    is_owned: bool,
}

pub(super) struct Fitter<'a> {
    walker: &'a Walker<'a>,
    own_types: OwnTypes,
    /// The definition that holds the edited place, and whether that place is all of it.
    holder: (usize, bool),
    /// The definitions to replace or add, by index. The new ones follow the others without a gap.
    pub edit: BTreeMap<usize, (TypeRef, Data)>,
    count: usize,
    /// For each `Shared`: its definition once that is known, and whether its target has been started.
    objects: HashMap<usize, (Option<usize>, bool)>,
    /// For each definition, how many strong pointers and exports lead to it.
    owners: OnceCell<Vec<u32>>,
    /// Set if the table lacks the type for this kind of dynamic value.
    pub missing_type: Option<Tag>,
}

impl<'a> Fitter<'a> {
    pub fn new(walker: &'a Walker<'a>, definition: usize, is_whole: bool) -> Self {
        Fitter {
            walker,
            own_types: OwnTypes::new(&walker.shapes, walker.linked),
            holder: (definition, is_whole),
            edit: BTreeMap::new(),
            count: walker.document.definitions.len(),
            objects: HashMap::default(),
            owners: OnceCell::new(),
            missing_type: None,
        }
    }

    pub fn whole(
        &mut self,
        mut value: Piece<'_>,
        declared: ShapeId,
        old: &'a Data,
    ) -> Result<Data> {
        // A root that is read as a `Shared` can be pointed to.
        if let (&Item::Shared(number), true) =
            (value.item(), self.holder.1 && !self.shape(declared).code.is_pointer())
        {
            self.objects.insert(number, (Some(self.holder.0), true));
            value = value.target(number);
        }
        let data = self.part(value, declared, Twin { data: Some(old), is_owned: true })?;
        let is_lost = |(index, _): &(Option<usize>, bool)| {
            index.is_some_and(|it| {
                it >= self.walker.document.definitions.len() && !self.edit.contains_key(&it)
            })
        };
        match self.objects.values().any(is_lost) {
            true => {
                Err(Error::mismatch("a `Weak` leads to a value that is no definition of its own"))
            }
            false => Ok(data),
        }
    }

    fn shape(&self, id: ShapeId) -> &'a Shape {
        &self.walker.shapes[id]
    }

    fn type_ref(&self, shape: ShapeId) -> Result<TypeRef> {
        self.own_types.find(&self.walker.shapes, shape).ok_or_else(|| {
            Error::unsupported(format_args!(
                "this chunk must import {} first",
                self.walker.shapes.label(shape)
            ))
        })
    }

    /// A field or an element, which may name a type of its own.
    fn part(&mut self, value: Piece<'_>, declared: ShapeId, twin: Twin<'a>) -> Result<Data> {
        let old = twin.data.and_then(|data| self.walker.check(declared, data).ok());
        let was_absent = old.is_some_and(|old| old.is_typed && *old.data == Data::Null);
        if matches!(value.item(), Item::Absent) || value.is_null() && was_absent {
            return match twin.data.filter(|_| was_absent) {
                Some(absent) => Ok(absent.clone()),
                None => self.absent(),
            };
        }
        let old = old.filter(|_| !was_absent);
        let shape = self.choose(value, declared, old.map(|old| old.shape))?;
        let twin = Twin { data: old.filter(|old| old.shape == shape).map(|old| old.data), ..twin };
        let data = Stack::with_room(0, || self.data(value, shape, twin, 0))?;
        Ok(if shape == declared {
            data
        } else {
            Data::Typed(self.type_ref(shape)?, Box::new(data))
        })
    }

    /// The codec answers the error's code with stand-ins, if the type has any.
    fn absent(&self) -> Result<Data> {
        let mut own =
            self.walker.linked.all().filter(|_| self.walker.document.dialect == Dialect::Document);
        match own.find(|&id| self.shape(id).code == Code::Null) {
            Some(null) => Ok(Data::Typed(self.type_ref(null)?, Box::new(Data::Null))),
            None => Err(Error::mismatch("the value leaves out a field that the file's type has")
                .with_code(ErrorCode::MissingField)),
        }
    }

    /// The twin's type if it suits, or else the declared one, or else one for a dynamic value.
    fn choose(
        &mut self,
        value: Piece<'_>,
        declared: ShapeId,
        old: Option<ShapeId>,
    ) -> Result<ShapeId> {
        if self.shape(declared).code != Code::Unknown {
            return Ok(old
                .filter(|&old| old != declared && self.suits(value, old))
                .unwrap_or(declared));
        }
        if let Some(old) = old.filter(|&old| self.suits(value, old)) {
            return Ok(old);
        }
        let tag = match (value.item(), value.tag()) {
            (_, Some(Tag::Some)) => Tag::None,
            (_, Some(tag)) => tag,
            (Item::Scalar(scalar), _) => Tag::Prim(scalar.prim()),
            (Item::Text(_), _) => Tag::String,
            _ => return Err(self.misfit(old.unwrap_or(declared), value)),
        };
        let found = self.walker.linked.all().find(|&id| self.is_type_for(tag, self.shape(id)));
        found.ok_or_else(|| {
            self.missing_type = Some(tag);
            Error::mismatch("the table has no type for this value")
        })
    }

    fn is_type_for(&self, tag: Tag, shape: &Shape) -> bool {
        let is_any = |id| {
            self.shape(id).code == Code::Pointer
                && self.shape(id).marker == Marker::None
                && self.shape(self.shape(id).inner()).code == Code::Unknown
        };
        match (tag, shape.code, shape.marker) {
            (Tag::Prim(prim), ..) => prim_of(shape) == Some(prim),
            (Tag::Unit | Tag::Absent, Code::Null, _)
            | (Tag::String, Code::String, Marker::None)
            | (Tag::Bytes, _, Marker::Bytes) => true,
            (Tag::None, _, Marker::Option) | (Tag::Seq, Code::DynamicArray, Marker::None) => {
                is_any(shape.inner())
            }
            (Tag::Map, _, Marker::Map) => self
                .walker
                .shapes
                .members(self.shape(shape.inner()))
                .iter()
                .all(|it| is_any(it.shape)),
            _ => false,
        }
    }

    /// Whether the type is of the value's kind, without a look into its parts.
    fn suits(&self, value: Piece<'_>, id: ShapeId) -> bool {
        let (shape, kind) = (self.shape(id), value.node().kind);
        match (value.item(), prim_of(shape)) {
            (Item::Scalar(_), Some(prim)) => value.scalar_as(prim).is_some(),
            (_, Some(_)) => false,
            (Item::Text(_), _) => shape.code == Code::String && shape.marker == Marker::None,
            (Item::Bytes(_), _) => shape.code == Code::String,
            (Item::Unit, _) => shape.code == Code::Null,
            (Item::None | Item::Some(_), _) => shape.marker == Marker::Option,
            (Item::Variant(..), _) => shape.marker == Marker::Enum,
            (Item::Parts(_), _) => match shape.code {
                Code::Object => {
                    shape.count as usize == value.parts().len()
                        && (kind != schema::Kind::Seq || shape.marker == Marker::Tuple)
                }
                Code::FixedArray => shape.count as usize == value.parts().len(),
                Code::DynamicArray => {
                    (kind == schema::Kind::Map) == (shape.marker == Marker::Map)
                        && kind != schema::Kind::Struct
                }
                _ => false,
            },
            _ => false,
        }
    }

    /// Converts `value` to the type `id`. `hops` is how many pointers lead to this same value.
    fn data(&mut self, value: Piece<'_>, id: ShapeId, twin: Twin<'a>, hops: u32) -> Result<Data> {
        let shape = self.shape(id);
        if shape.code.is_pointer() {
            return self.pointer(value, id, twin, hops);
        }
        let misfit = || self.misfit(id, value);
        if let &Item::Some(content) = value.item() {
            return self.data(value.at(content), id, twin, 0);
        }
        if let Some(prim) = prim_of(shape) {
            // Other programs have no mark for a bool.
            let truth = value.scalar_as(Prim::Bool).filter(|_| prim.is_integer());
            let truth = truth.and_then(|truth| Scalar::from(truth.bits() as u8).convert(prim));
            return Ok(number(shape, value.scalar_as(prim).or(truth).ok_or_else(misfit)?));
        }
        Ok(match (value.item(), shape.code) {
            // JSON spells bytes as text, whose letters are not what was meant.
            (Item::Text(_), _) if shape.marker == Marker::Bytes && value.is_dynamic() => {
                return Err(misfit());
            }
            (Item::Text(text), Code::String) => Data::String(text.as_bytes().into()),
            (Item::Bytes(bytes), Code::String) => Data::String(bytes.to_vec()),
            (&Item::Variant(index, _), Code::String)
                if value.node().parts[index].form == schema::Form::Unit =>
            {
                Data::String(value.node().parts[index].name.as_bytes().into())
            }
            (Item::Unit | Item::None, Code::Null) => Data::Null,
            (Item::Bytes(bytes), _)
                if shape.code.is_array()
                    && prim_of(self.shape(shape.inner())) == Some(Prim::U8) =>
            {
                self.array(id, bytes.iter().map(|&byte| byte.into()).collect(), twin)
                    .ok_or_else(misfit)?
            }
            (Item::Parts(_), Code::Object) => self.object(value, id, twin)?,
            (Item::Parts(_), _)
                if shape.code.is_array() && value.node().kind != schema::Kind::Struct =>
            {
                let olds = twin.data.map_or(&[][..], Data::parts);
                let mut items = Vec::with_capacity(value.parts().len());
                for (index, item) in value.parts().enumerate() {
                    let item =
                        self.part(item, shape.inner(), Twin { data: olds.get(index), ..twin });
                    items.push(item.map_err(|error| error.in_item(index))?);
                }
                self.array(id, items, twin).ok_or_else(|| self.misfit(id, value))?
            }
            _ => return Err(misfit()),
        })
    }

    fn array(&self, id: ShapeId, items: Vec<Data>, twin: Twin<'_>) -> Option<Data> {
        let shape = self.shape(id);
        if shape.code == Code::FixedArray {
            return (items.len() == shape.count as usize).then_some(Data::FixedArray(items));
        }
        let spare = match twin.data {
            Some(Data::DynamicArray { items, capacity }) if *capacity as usize > items.len() => {
                *capacity
            }
            _ => 0,
        };
        Some(Data::DynamicArray { capacity: spare.max(items.len().try_into().ok()?), items })
    }

    fn object(&mut self, value: Piece<'_>, id: ShapeId, twin: Twin<'a>) -> Result<Data> {
        let (shapes, shape, node) = (&self.walker.shapes, self.shape(id), value.node());
        let name = |index: usize| shapes.field_name(shape, index as u32);
        let mut given = vec![None; shape.count as usize];
        let places: HashMap<&str, usize> =
            (0..given.len()).rev().map(|index| (name(index), index)).collect();
        for (index, part) in value.parts().enumerate() {
            let (place, part, label) = match (node.kind, part.pair()) {
                (schema::Kind::Struct, _) => {
                    let field = &node.parts[index];
                    (field.names().find_map(|name| places.get(name)).copied(), part, &*field.name)
                }
                (schema::Kind::Map, Some([key, part])) => {
                    let key = key.text().ok_or_else(|| self.misfit(id, value))?;
                    (places.get(key).copied(), part, key)
                }
                _ if value.parts().len() == given.len() => (Some(index), part, ""),
                _ => return Err(self.misfit(id, value)),
            };
            match place.map(|place| &mut given[place]) {
                Some(free @ None) => *free = Some(part),
                None if matches!(part.item(), Item::None | Item::Absent) => {}
                _ => {
                    return Err(Error::mismatch(format_args!(
                        "the file's {} has no such field",
                        shapes.label(id)
                    ))
                    .in_field(label));
                }
            }
        }
        let (olds, mut fields) = (twin.data.map_or(&[][..], Data::parts), Vec::new());
        for (index, part) in given.into_iter().enumerate() {
            let old = olds.get(index);
            let field = match (part, old) {
                (Some(part), _) => self.part(
                    part,
                    shapes.declared(shape, index as u32),
                    Twin { data: old, ..twin },
                ),
                (None, Some(absent @ Data::Typed(_, data))) if **data == Data::Null => {
                    Ok(absent.clone())
                }
                (None, _) => Err(Error::mismatch(format_args!(
                    "the value lacks this field of the file's {}; add it, or set single fields",
                    shapes.label(id)
                ))),
            };
            fields.push(field.map_err(|error| error.in_field(name(index)))?);
        }
        Ok(Data::Object(fields))
    }

    fn pointer(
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

    /// The Object of one field that an `$enum` points to. Those of its variants follow it in the table.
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
        let (shapes, own) = (&self.walker.shapes, self.walker.linked.all());
        let is_variant = |&id: &ShapeId| {
            let shape = &shapes[id];
            shape.code == Code::Object && shape.count == 1 && shapes.field_name(shape, 0) == name
        };
        let after = id.clamp(own.start, own.end);
        let mut candidates = old
            .map(|old| old.shape)
            .into_iter()
            .chain(after..own.end)
            .chain((own.start..after).rev());
        let Some(object) = candidates.find(is_variant) else {
            return Err(Error::mismatch(format_args!(
                "the file's {} has no variant `{}`",
                shapes.label(id),
                Short(name)
            )));
        };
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
        owners.get(index) == Some(&1) && index != self.holder.0
    }

    fn new_index(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    /// The definition of a `Shared` whose target need not be complete.
    fn reserve(&mut self, number: usize) -> usize {
        let index =
            self.objects.get(&number).and_then(|it| it.0).unwrap_or_else(|| self.new_index());
        *self.objects.entry(number).or_default().0.insert(index)
    }

    #[cold]
    fn misfit(&self, id: ShapeId, value: Piece<'_>) -> Error {
        let (found, wanted) = (self.walker.shapes.label(id), value.describe());
        Error::mismatch(format_args!(
            "the file has a value of type {found} here, which cannot hold {wanted}"
        ))
    }
}

/// The scalar that a type is to serde.
fn prim_of(shape: &Shape) -> Option<Prim> {
    if let Marker::Prim(prim) = shape.marker { Some(prim) } else { shape.code.prim() }
}

fn number(shape: &Shape, value: Scalar) -> Data {
    let bytes = value.bits().to_le_bytes();
    Data::number(shape.code, &bytes[..value.prim().width()]).unwrap_or_else(|| {
        Data::FixedArray(vec![(value.bits() as u64).into(), ((value.bits() >> 64) as u64).into()])
    })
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

impl Document {
    /// Adds the type that `to_bytes` gives this kind of dynamic value.
    pub(super) fn define_dynamic(&mut self, tag: Tag) {
        let any = |document: &mut Document| {
            let unknown = document.unnamed(Kind::Unknown);
            document.unnamed(Kind::Pointer(unknown))
        };
        let (marker, kind) = match tag {
            Tag::Prim(Prim::Bool) => ("$bool", Kind::UInt8),
            Tag::Prim(Prim::Char) => ("$char", Kind::UInt32),
            Tag::Prim(Prim::I128) => ("$i128", Kind::FixedArray(self.unnamed(Kind::UInt64), 2)),
            Tag::Prim(Prim::U128) => ("$u128", Kind::FixedArray(self.unnamed(Kind::UInt64), 2)),
            Tag::Prim(prim) => {
                ("", Code::of(prim).and_then(Kind::bare).expect("the others are numbers"))
            }
            Tag::Unit | Tag::Absent => ("", Kind::Null),
            Tag::String => ("", Kind::String),
            Tag::Bytes => ("$bytes", Kind::String),
            Tag::None | Tag::Some => ("$option", Kind::Pointer(any(self))),
            Tag::Seq => ("", Kind::DynamicArray(any(self))),
            Tag::Map => {
                let any = any(self);
                (
                    "$map",
                    Kind::DynamicArray(self.unnamed(Kind::object([("key", any), ("value", any)]))),
                )
            }
        };
        let is_taken = !marker.is_empty() && self.types.iter().any(|ty| ty.name == marker);
        let number = self.type_imports.len() + self.types.len() + 1;
        self.define_type(
            &if is_taken { format!("{marker}#{number}") } else { marker.to_owned() },
            kind,
        );
    }

    fn unnamed(&mut self, kind: Kind) -> TypeRef {
        let known =
            self.types().find(|(_, ty)| ty.name.is_empty() && ty.kind == kind).map(|it| it.0);
        known.unwrap_or_else(|| self.define_type("", kind))
    }
}
