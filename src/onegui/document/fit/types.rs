//! Chooses a value's type where the declared one leaves a choice, and defines those that dynamic
//! values need.

use super::{Fitter, prim_of};
use crate::base::Prim;
use crate::base::escape::Short;
use crate::onegui::Document;
use crate::onegui::shapes::{Marker, Shape, ShapeId};
use crate::onegui::tables::{Code, Kind, TypeRef};
use crate::schema::{self, Tag};
use crate::wire::{Item, Piece};
use crate::{Error, Result};

impl Fitter<'_> {
    /// The twin's type if it suits, or else the declared one, or else one for a dynamic value.
    pub(super) fn choose(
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
            (Item::Bytes(_), _) => Tag::Bytes,
            _ => return Err(self.misfit(old.unwrap_or(declared), value)),
        };
        let found = self.walker.linked.all().find(|&id| self.is_type_for(tag, self.shape(id)));
        found.ok_or_else(|| {
            self.missing_type = Some(tag);
            Error::mismatch("the table has no type for this value")
        })
    }

    /// No type lists the variants of the `$enum` called `id`, so one is found by its name, first among
    /// the types after `id`, where we write them. Another enum or a struct may have that name too.
    pub(super) fn variant_type(
        &self,
        id: ShapeId,
        name: &str,
        payload: Option<Piece<'_>>,
        old: Option<ShapeId>,
    ) -> Result<ShapeId> {
        let (shapes, own) = (&self.walker.shapes, self.walker.linked.all());
        let is_variant = |&id: &ShapeId| {
            let shape = &shapes[id];
            shape.code == Code::Object && shape.count == 1 && shapes.field_name(shape, 0) == name
        };
        if let Some(old) = old.filter(is_variant) {
            return Ok(old);
        }
        let after = id.clamp(own.start, own.end);
        let named: Vec<ShapeId> =
            (after..own.end).chain((own.start..after).rev()).filter(is_variant).collect();
        let holds = |&object: &ShapeId| {
            let field = shapes.declared(&shapes[object], 0);
            let is_plain = shapes[field].code.is_pointer() && shapes[field].marker == Marker::None;
            payload.map_or(shapes[field].code == Code::Null, |payload| {
                self.suits(payload, field) || is_plain && self.suits(payload, shapes[field].inner())
            })
        };
        let (label, name) = (shapes.label(id), Short(name));
        match named[..] {
            [] => Err(Error::mismatch(format_args!("the file's {label} has no variant `{name}`"))),
            [_, _, ..] if payload.is_some_and(Piece::is_dynamic) => Err(Error::unsupported(
                format_args!("several types of the file could be `{name}`; give it a Rust type"),
            )),
            [first, ..] => Ok(named.iter().copied().find(holds).unwrap_or(first)),
        }
    }

    /// It must accept what [`Document::define_dynamic`] adds for `tag`, or that is added for ever.
    fn is_type_for(&self, tag: Tag, shape: &Shape) -> bool {
        let is_any = |id| self.walker.is_any(id);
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
            (Item::Bytes(_), _) => shape.marker == Marker::Bytes,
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
}

impl Document {
    /// Adds the type that `to_bytes` gives this kind of dynamic value.
    pub(in crate::onegui::document) fn define_dynamic(&mut self, tag: Tag) {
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

    /// The type of this kind that has no name, which is defined if the table lacks it.
    fn unnamed(&mut self, kind: Kind) -> TypeRef {
        let known =
            self.types().find(|(_, ty)| ty.name.is_empty() && ty.kind == kind).map(|it| it.0);
        known.unwrap_or_else(|| self.define_type("", kind))
    }
}
