//! The types of one chunk by their numbers in the file, with only what it takes to pass a value of
//! the document dialect. Each value there starts with such a number.

use super::{Linked, Marker, ShapeId, Shapes};
use crate::onegui::tables::Code;
use crate::schema::Tag;

#[derive(Clone, Debug, Default)]
pub(in crate::onegui) struct Elements {
    pub types: Vec<Element>,
    /// The declared fields of all Objects.
    pub fields: Vec<Declared>,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::onegui) struct Element {
    pub shape: ShapeId,
    /// As in a [`Shape`](super::Shape).
    pub class: u16,
    pub is_entry: bool,
    pub size: Size,
    /// What it is to a dynamic position that asks for anything, unless that takes a look inside.
    pub tag: Option<Tag>,
    pub parts: Parts,
}

/// The bytes that a value takes after its type ref.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::onegui) enum Size {
    Fixed(u8),
    String,
    /// It is a compound, or has no values.
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::onegui) enum Parts {
    /// A range of [`Elements::fields`].
    Fields(u32, u32),
    /// With the count, unless the value has it.
    Items(Declared, Option<u32>),
    /// It has none, or they are another module's.
    None,
}

/// The type that a part is declared as.
#[derive(Clone, Copy, Debug)]
pub(in crate::onegui) struct Declared {
    pub number: u32,
    pub size: Size,
    pub is_pointer: bool,
}

impl Elements {
    pub fn new(shapes: &Shapes, linked: Linked) -> Self {
        let mut fields = Vec::new();
        let element = |id: ShapeId| {
            let (shape, first) = (&shapes[id], fields.len() as u32);
            let declared = |part: ShapeId| Declared::new(shapes, linked, part);
            let parts = match shape.code {
                _ if shape.origin != id => Parts::None,
                Code::Object => {
                    fields
                        .extend(shapes.members(shape).iter().map(|member| declared(member.shape)));
                    Parts::Fields(first, first + shape.count)
                }
                Code::FixedArray => Parts::Items(declared(shape.inner()), Some(shape.count)),
                Code::DynamicArray => Parts::Items(declared(shape.inner()), None),
                _ => Parts::None,
            };
            let tag = Some(shape.marker.tag(shape.code)).filter(|_| !shape.code.is_pointer());
            Element {
                shape: id,
                class: shape.class,
                is_entry: shape.is_entry,
                size: declared(id).size,
                tag,
                parts,
            }
        };
        Elements { types: linked.all().map(element).collect(), fields }
    }
}

impl Declared {
    /// `id` is a type of the chunk.
    fn new(shapes: &Shapes, linked: Linked, id: ShapeId) -> Self {
        let shape = &shapes[id];
        let size = match shape.width {
            Some(width) => Size::Fixed(width),
            None if shape.code == Code::String => Size::String,
            None => Size::Other,
        };
        Declared { number: linked.number(id), size, is_pointer: shape.code == Code::Pointer }
    }
}

impl Marker {
    /// What a value with this marker is to a dynamic position. A link here is null.
    pub fn tag(self, code: Code) -> Tag {
        match (self, code) {
            (Marker::Prim(prim), _) => Tag::Prim(prim),
            (Marker::Bytes, _) => Tag::Bytes,
            (Marker::Map | Marker::Enum, _) => Tag::Map,
            (Marker::Tuple, _) => Tag::Seq,
            (_, Code::Null) => Tag::Unit,
            (_, Code::String) => Tag::String,
            (_, Code::Object) => Tag::Map,
            (_, Code::FixedArray | Code::DynamicArray) => Tag::Seq,
            _ => code.prim().map_or(Tag::None, Tag::Prim),
        }
    }
}
