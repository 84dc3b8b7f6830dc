//! Types with their imports resolved and their sizes, flags and markers worked out. Those of
//! `core`, of every module and of the chunk at hand have one numbering.

mod elements;
mod link;

pub(super) use elements::{Declared, Element, Elements, Parts, Size};

use super::tables::{Code, Dialect, Entry, TypeRef};
use crate::Error;
use crate::base::Prim;
use crate::base::escape::Short;
use std::fmt::Display;
use std::ops::{Index, Range};
use std::sync::Arc;

/// A place in [`Shapes`].
pub(super) type ShapeId = u32;

#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub code: Code,
    pub marker: Marker,
    /// As computed, whatever the file says.
    pub flags: u16,
    /// The code and the marker in one number.
    pub class: u16,
    align: u8,
    /// The bytes that a value takes in the file, if it is a leaf and they are always as many.
    pub width: Option<u8>,
    /// The target or the element. For an Object, the first of its members.
    inner: u32,
    /// The number of fields, or of a FixedArray's elements.
    pub count: u32,
    /// The definition that an import stands for. A definition's own place.
    pub origin: ShapeId,
    /// In the writer's memory. Saturates.
    pub size: u64,
    /// How many values one of these is made of in the image dialect, itself included. Saturates.
    pub values: u64,
    /// Whether it is, or its memory holds, an Unknown, a Function or an Opaque.
    pub holds_no_value: bool,
    /// Whether it is an Object of `key` and `value`.
    pub is_entry: bool,
    /// Why the image dialect cannot hold this type.
    pub image_fault: Option<&'static str>,
    name: Range<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Member {
    pub shape: ShapeId,
    /// The field that has this member's rank when the fields are sorted by offset.
    by_offset: u32,
    pub offset: u64,
    name: Range<usize>,
}

/// What a type's name says about it, if it has the right shape for that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Marker {
    None,
    /// A bool, a char or a 128-bit integer.
    Prim(Prim),
    Bytes,
    Option,
    Enum,
    Tuple,
    Map,
}

impl Marker {
    #[rustfmt::skip]
    pub const ALL: [Marker; 10] = [
        Marker::None, Marker::Bytes, Marker::Option, Marker::Enum, Marker::Tuple, Marker::Map,
        Marker::Prim(Prim::Bool), Marker::Prim(Prim::Char),
        Marker::Prim(Prim::I128), Marker::Prim(Prim::U128),
    ];

    /// The code in the low byte, and the marker's place in [`Marker::ALL`] in the high one.
    #[inline(always)]
    pub fn class(self, code: Code) -> u16 {
        let index = match self {
            Marker::None => 0,
            Marker::Bytes => 1,
            Marker::Option => 2,
            Marker::Enum => 3,
            Marker::Tuple => 4,
            Marker::Map => 5,
            Marker::Prim(Prim::Bool) => 6,
            Marker::Prim(Prim::Char) => 7,
            Marker::Prim(Prim::I128) => 8,
            Marker::Prim(_) => 9,
        };
        index << 8 | code as u16
    }
}

/// The types that one chunk can name. Its own are numbered on from those of the modules, which are
/// shared and not copied, so that reading a chunk costs the same however many modules there are.
#[derive(Clone, Debug, Default)]
pub(super) struct Shapes {
    modules: Arc<Arena>,
    /// The lengths of the three lists of `modules`, and so where those of `own` start.
    first_shape: ShapeId,
    first_member: usize,
    first_name: usize,
    own: Arena,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Arena {
    shapes: Vec<Shape>,
    members: Vec<Member>,
    names: String,
}

impl Arena {
    /// Adds the types that were linked on top of this arena.
    pub fn append(&mut self, mut own: Arena) {
        self.shapes.append(&mut own.shapes);
        self.members.append(&mut own.members);
        self.names.push_str(&own.names);
    }
}

/// Where the types of one chunk lie in the arena.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Linked {
    first: ShapeId,
    imports: u32,
    pub len: u32,
}

impl Linked {
    /// The type that the file calls `number`, which is in the table.
    #[inline]
    pub fn numbered(self, number: u32) -> ShapeId {
        self.first + (number - 1)
    }

    /// What the file calls one of its types.
    #[inline]
    pub fn number(self, shape: ShapeId) -> u32 {
        shape - self.first + 1
    }

    pub fn shape(self, ty: TypeRef) -> ShapeId {
        self.numbered(ty.0.number(self.imports as usize) as u32)
    }

    /// The ref of a shape of this chunk.
    pub fn type_ref(self, shape: ShapeId) -> Option<TypeRef> {
        let index = shape.checked_sub(self.first).filter(|&index| index < self.len)?;
        Some(TypeRef(Entry::numbered(index + 1, self.imports as usize)))
    }

    pub fn all(self) -> Range<ShapeId> {
        self.first..self.first + self.len
    }
}

impl Shape {
    /// Whether a value takes exactly [`Shape::size`] bytes in the image dialect.
    #[inline]
    pub fn is_raw(&self) -> bool {
        self.code != Code::DynamicArray && (self.flags == 0 || self.size == 0)
    }

    /// Whether a value of the image dialect is checked by its size alone.
    #[inline]
    pub fn needs_no_walk(&self) -> bool {
        self.is_raw() && !self.holds_no_value
    }

    /// The type of an array's elements, or of a pointer's target.
    #[inline]
    pub fn inner(&self) -> ShapeId {
        self.inner
    }
}

impl Index<ShapeId> for Shapes {
    type Output = Shape;

    #[inline]
    fn index(&self, id: ShapeId) -> &Shape {
        // For a module's type the subtraction wraps, so the bounds check also tells the two apart.
        let own = self.own.shapes.get(id.wrapping_sub(self.first_shape) as usize);
        own.unwrap_or_else(|| self.of_module(id))
    }
}

impl Shapes {
    pub fn on_top_of(modules: &Arc<Arena>) -> Self {
        Shapes {
            first_shape: modules.shapes.len() as ShapeId,
            first_member: modules.members.len(),
            first_name: modules.names.len(),
            modules: Arc::clone(modules),
            own: Arena::default(),
        }
    }

    pub fn into_own(self) -> Arena {
        self.own
    }

    #[inline]
    fn of_module(&self, id: ShapeId) -> &Shape {
        &self.modules.shapes[id as usize]
    }

    /// The members from number `first` on, as far as they lie in one arena.
    #[inline]
    fn members_from(&self, first: u32) -> &[Member] {
        let own = self.own.members.get((first as usize).wrapping_sub(self.first_member)..);
        own.unwrap_or_else(|| &self.modules.members[first as usize..])
    }

    #[inline]
    fn name(&self, range: &Range<usize>) -> &str {
        match range.start.checked_sub(self.first_name) {
            Some(start) => &self.own.names[start..start + range.len()],
            None => &self.modules.names[range.clone()],
        }
    }

    #[inline]
    pub fn members(&self, shape: &Shape) -> &[Member] {
        match shape.code {
            Code::Object => &self.members_from(shape.inner)[..shape.count as usize],
            _ => &[],
        }
    }

    #[inline]
    pub fn member(&self, object: &Shape, index: u32) -> &Member {
        &self.members_from(object.inner)[index as usize]
    }

    /// The index of the field that comes at `rank` in an Object's memory.
    pub fn in_memory(&self, object: &Shape, rank: u32) -> u32 {
        self.member(object, rank).by_offset
    }

    /// The index of the field or element that a dialect writes at `rank`.
    pub fn index_at(&self, compound: &Shape, rank: u32, dialect: Dialect) -> u32 {
        let is_memory = dialect == Dialect::Image && compound.code == Code::Object;
        if is_memory { self.in_memory(compound, rank) } else { rank }
    }

    /// The declared type of field or element number `index`.
    #[inline]
    pub fn declared(&self, compound: &Shape, index: u32) -> ShapeId {
        if compound.code == Code::Object {
            self.member(compound, index).shape
        } else {
            compound.inner
        }
    }

    #[inline]
    pub fn field_name(&self, object: &Shape, index: u32) -> &str {
        self.member_name(self.member_id(object, index))
    }

    /// A field's place among those of all Objects.
    #[inline]
    pub fn member_id(&self, object: &Shape, index: u32) -> u32 {
        object.inner + index
    }

    #[inline]
    pub fn member_name(&self, member: u32) -> &str {
        self.name(&self.members_from(member)[0].name)
    }

    /// The name, or failing that the kind, for messages.
    pub fn label(&self, id: ShapeId) -> impl Display {
        match self.name(&self[id].name) {
            "" => self[id].code.to_string(),
            name => Short(name).to_string(),
        }
    }

    /// Spells out a trail of compounds and indices, as in `slots[0].key`. Only the end of a long
    /// one is shown, so that a path for each value takes memory in proportion.
    pub fn path(&self, trail: &[(ShapeId, u32)]) -> String {
        let mut steps = Vec::new();
        let mut len = 0;
        for &(id, index) in trail.iter().rev() {
            if len > 120 {
                steps.push("....".into());
                break;
            }
            let step = match self[id].code {
                Code::Object => format!(".{}", Short(self.field_name(&self[id], index))),
                _ => format!("[{index}]"),
            };
            len += step.len();
            steps.push(step);
        }
        let path: String = steps.into_iter().rev().collect();
        path.strip_prefix('.').unwrap_or(&path).into()
    }

    /// Gives an error the path of a value inside the definition `number`.
    #[cold]
    pub fn locate(&self, error: Error, number: usize, trail: &[(ShapeId, u32)]) -> Error {
        let error = if trail.is_empty() { error } else { error.in_field(&self.path(trail)) };
        error.in_item(number).in_field("data")
    }
}

/// Finds the fields of an Object in the image dialect, which is its memory with each field that
/// is not [raw](Shape::is_raw) replaced by a value of another length. Fields go in memory order.
#[derive(Clone, Copy)]
pub(super) struct Image {
    /// The byte of the file that `memory` corresponds to.
    file: usize,
    memory: u64,
}

impl Image {
    pub fn new(start: usize) -> Self {
        Image { file: start, memory: 0 }
    }

    /// Where the file has the byte at this offset of the memory. Saturates.
    pub fn locate(self, offset: u64) -> usize {
        let gap = usize::try_from(offset.saturating_sub(self.memory)).unwrap_or(usize::MAX);
        self.file.saturating_add(gap)
    }

    /// Moves past a field whose value ends at byte `end` of the file.
    pub fn pass(&mut self, shapes: &Shapes, member: &Member, end: usize) {
        let shape = &shapes[member.shape];
        if !shape.is_raw() {
            *self = Image { file: end, memory: member.offset + shape.size };
        }
    }
}
