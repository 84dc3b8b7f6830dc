//! Converts a serde value to [`Data`] of the types that the table has, for `set_path`.
//!
//! A declared type does not settle everything: an element or a pointer's target may name a type of
//! its own. So each part is converted beside its *twin*, the old value at the same place, and keeps
//! that one's type if it can. The document is not changed here.

mod pointers;
mod types;

use super::Data;
use super::walk::{OwnTypes, Walker};
use crate::base::{Prim, Scalar, Stack};
use crate::onegui::shapes::{Marker, Shape, ShapeId};
use crate::onegui::tables::{Code, Dialect, TypeRef};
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
    /// The definition that holds the edited place.
    holder: usize,
    /// Whether that place is all of the definition.
    is_whole: bool,
    /// The definitions to replace or add, by index. The new ones follow the others without a gap.
    pub edit: BTreeMap<usize, (TypeRef, Data)>,
    /// How many definitions the document has with the new ones.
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
            holder: definition,
            is_whole,
            edit: BTreeMap::new(),
            count: walker.document.definitions.len(),
            objects: HashMap::default(),
            owners: OnceCell::new(),
            missing_type: None,
        }
    }

    /// The data that replaces `old`. The targets of its pointers go into [`Fitter::edit`].
    pub fn whole(
        &mut self,
        mut value: Piece<'_>,
        declared: ShapeId,
        old: &'a Data,
    ) -> Result<Data> {
        // A root that is read as a `Shared` can be pointed to.
        if let (&Item::Shared(number), true) =
            (value.item(), self.is_whole && !self.shape(declared).code.is_pointer())
        {
            self.objects.insert(number, (Some(self.holder), true));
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

    /// A field that is left out, which takes a Null type. If the chunk has none, `MissingField` makes
    /// the codec try again with the field's stand-in.
    fn absent(&self) -> Result<Data> {
        let mut own =
            self.walker.linked.all().filter(|_| self.walker.document.dialect == Dialect::Document);
        match own.find(|&id| self.shape(id).code == Code::Null) {
            Some(null) => Ok(Data::Typed(self.type_ref(null)?, Box::new(Data::Null))),
            None => Err(Error::mismatch("the value leaves out a field that the file's type has")
                .with_code(ErrorCode::MissingField)),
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

    /// Keeps the spare capacity of the twin. `None` if the type cannot hold so many items.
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

    /// Matches the fields of a struct or a map by name, and those of a tuple by position.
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

/// A 128-bit integer is an array of its two halves.
fn number(shape: &Shape, value: Scalar) -> Data {
    let bytes = value.bits().to_le_bytes();
    Data::number(shape.code, &bytes[..value.prim().width()]).unwrap_or_else(|| {
        Data::FixedArray(vec![(value.bits() as u64).into(), ((value.bits() >> 64) as u64).into()])
    })
}
