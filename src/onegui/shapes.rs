//! Types with their imports resolved and their sizes, flags and markers worked out. One arena
//! holds those of `core`, of every module and of the chunk at hand.

use super::table::{Code, Dialect, Entry, Field, Kind, Type, TypeRef};
use crate::Error;
use crate::codec::Prim;
use crate::shown::Short;
use std::fmt::Display;
use std::ops::{Index, Range};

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

#[derive(Clone, Debug, Default)]
pub(super) struct Shapes {
    shapes: Vec<Shape>,
    members: Vec<Member>,
    names: String,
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

    /// Whether the file's `number`, which may be any, stands for this shape.
    #[inline]
    pub fn has(self, number: u32, shape: ShapeId) -> bool {
        shape >= self.first && shape - self.first + 1 == number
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
        &self.shapes[id as usize]
    }
}

impl Shapes {
    #[inline]
    pub fn members(&self, shape: &Shape) -> &[Member] {
        match shape.code {
            Code::Object => &self.members[shape.inner as usize..][..shape.count as usize],
            _ => &[],
        }
    }

    #[inline]
    pub fn member(&self, object: &Shape, index: u32) -> &Member {
        &self.members[object.inner as usize + index as usize]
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
        &self.names[self.members[member as usize].name.clone()]
    }

    pub fn len(&self) -> usize {
        self.shapes.len()
    }

    /// The name, or failing that the kind, for messages.
    pub fn label(&self, id: ShapeId) -> impl Display {
        match &self.names[self[id].name.clone()] {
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

    /// Adds a chunk's types: copies of what it imports, then its definitions, whose refs are all
    /// in the table. The error is the index of a definition that holds itself.
    pub fn link(&mut self, imports: &[ShapeId], types: &[Type]) -> Result<Linked, usize> {
        let linked = Linked {
            first: self.shapes.len() as u32,
            imports: imports.len() as u32,
            len: (imports.len() + types.len()) as u32,
        };
        self.shapes.reserve(linked.len as usize);
        for &import in imports {
            self.shapes.push(self[import].clone());
        }
        let first = self.shapes.len() as ShapeId;
        for ty in types {
            self.declare(ty, linked);
        }
        let order = self.inside_out(first)?;
        self.spread_flags(linked);
        for id in order {
            let ty = &types[(id - first) as usize];
            self.measure(id, ty);
            let marker = self.marker(&self[id], &ty.name);
            let shape = &mut self.shapes[id as usize];
            (shape.marker, shape.class) = (marker, marker.class(shape.code));
        }
        // A DynamicArray may come before its element in that order.
        for id in first..self.shapes.len() as ShapeId {
            if self[id].code == Code::DynamicArray {
                self.shapes[id as usize].image_fault = self.fault_as_part(self[id].inner);
            }
        }
        Ok(linked)
    }

    fn intern(&mut self, name: &str) -> Range<usize> {
        self.names.push_str(name);
        self.names.len() - name.len()..self.names.len()
    }

    fn declare(&mut self, ty: &Type, linked: Linked) {
        let code = ty.kind.code();
        let (inner, count) = match &ty.kind {
            Kind::Object { fields, .. } => {
                let first = self.members.len() as u32;
                for (by_offset, field) in (0..).zip(fields) {
                    let (shape, name) = (linked.shape(field.ty), self.intern(&field.name));
                    self.members.push(Member { shape, by_offset, offset: 0, name });
                }
                (first, fields.len() as u32)
            }
            Kind::FixedArray(element, count) => (linked.shape(*element), *count),
            kind => (kind.refs().next().map_or(0, |ty| linked.shape(ty)), 0),
        };
        let (size, align, flags) = match code {
            Code::Pointer | Code::String => (8, 8, 1),
            Code::WeakPointer => (8, 8, 2),
            Code::DynamicArray => (8, 4, 0),
            _ => code.prim().map_or((0, 1, 0), |prim| (prim.width(), prim.width(), 0)),
        };
        let name = self.intern(&ty.name);
        self.shapes.push(Shape {
            code,
            marker: Marker::None,
            flags,
            class: Marker::None.class(code),
            align: align as u8,
            width: match code {
                Code::Pointer => Some(4),
                Code::Null | Code::WeakPointer => Some(size as u8),
                _ => code.prim().map(|_| size as u8),
            },
            inner,
            count,
            origin: self.shapes.len() as u32,
            size: size as u64,
            values: 1,
            holds_no_value: matches!(code, Code::Unknown | Code::Function | Code::Opaque),
            is_entry: matches!(&ty.kind, Kind::Object { fields, .. }
                if fields.iter().map(|field| &field.name).eq(["key", "value"])),
            image_fault: None,
            name,
        });
    }

    /// The definitions from `first` on, each after those that its memory holds.
    fn inside_out(&self, first: ShapeId) -> Result<Vec<ShapeId>, usize> {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            New,
            Open,
            Done,
        }
        let mut states = vec![State::New; self.shapes.len() - first as usize];
        let mut order = Vec::with_capacity(states.len());
        let mut stack = Vec::new();
        for start in first..self.shapes.len() as ShapeId {
            if states[(start - first) as usize] == State::New {
                stack.push((start, 0));
            }
            while let Some((id, next)) = stack.pop() {
                let shape = &self[id];
                let held = if shape.code == Code::FixedArray { 1 } else { shape.count };
                if next == held {
                    states[(id - first) as usize] = State::Done;
                    order.push(id);
                    continue;
                }
                states[(id - first) as usize] = State::Open;
                stack.push((id, next + 1));
                let part = self.declared(shape, next);
                match part.checked_sub(first).map(|index| states[index as usize]) {
                    Some(State::New) => stack.push((part, 0)),
                    Some(State::Open) => return Err((part - first) as usize),
                    Some(State::Done) | None => {}
                }
            }
        }
        Ok(order)
    }

    /// Gives each compound the flags of its parts. These form cycles, through DynamicArrays.
    fn spread_flags(&mut self, linked: Linked) {
        let mut holders = Vec::new();
        for id in linked.all().skip(linked.imports as usize) {
            let shape = &self[id];
            holders.extend(self.members(shape).iter().map(|member| (member.shape, id)));
            holders.extend(shape.code.is_array().then_some((shape.inner, id)));
        }
        holders.sort_unstable();
        let mut changed: Vec<_> = linked.all().filter(|&id| self[id].flags != 0).collect();
        while let Some(part) = changed.pop() {
            let (flags, start) = (self[part].flags, holders.partition_point(|pair| pair.0 < part));
            for &(_, holder) in holders[start..].iter().take_while(|pair| pair.0 == part) {
                if flags & !self[holder].flags != 0 {
                    self.shapes[holder as usize].flags |= flags;
                    changed.push(holder);
                }
            }
        }
    }

    fn measure(&mut self, id: ShapeId, ty: &Type) {
        let mut shape = self[id].clone();
        match &ty.kind {
            Kind::FixedArray(..) => {
                let element = &self[shape.inner];
                shape.size = element.size.saturating_mul(shape.count.into());
                shape.values = element.values.saturating_mul(shape.count.into()).saturating_add(1);
                shape.align = element.align;
                shape.holds_no_value = element.holds_no_value;
                shape.image_fault = self.fault_as_part(shape.inner);
            }
            Kind::Object { byte_size, fields } => {
                self.lay_out(&mut shape, fields);
                shape.size = byte_size.map_or(shape.size, u64::from);
                shape.image_fault = self.image_fault(&shape);
            }
            _ => return,
        }
        self.shapes[id as usize] = shape;
    }

    /// Places the fields that have no offset as C would.
    fn lay_out(&mut self, object: &mut Shape, fields: &[Field]) {
        let aligned = |end: u64, align: u8| end.div_ceil(align.into()).saturating_mul(align.into());
        let members = &mut self.members[object.inner as usize..][..fields.len()];
        let mut end = 0;
        for (member, field) in members.iter_mut().zip(fields) {
            let part = &self.shapes[member.shape as usize];
            member.offset = field.offset.map_or(aligned(end, part.align), u64::from);
            end = end.max(member.offset.saturating_add(part.size));
            object.align = object.align.max(part.align);
            object.holds_no_value |= part.holds_no_value;
            object.values = object.values.saturating_add(part.values);
        }
        object.size = aligned(end, object.align);
        if !members.is_sorted_by_key(|member| member.offset) {
            let mut order: Vec<u32> = (0..object.count).collect();
            order.sort_by_key(|&index| members[index as usize].offset);
            members.iter_mut().zip(order).for_each(|(member, index)| member.by_offset = index);
        }
    }

    fn fault_as_part(&self, part: ShapeId) -> Option<&'static str> {
        match self[part].code {
            Code::DynamicArray => Some("a DynamicArray is a field or an element"),
            _ => self[part].image_fault,
        }
    }

    fn image_fault(&self, object: &Shape) -> Option<&'static str> {
        let members = self.members(object);
        let end = |member: &Member| member.offset.saturating_add(self[member.shape].size);
        if let Some(fault) = members.iter().find_map(|member| self.fault_as_part(member.shape)) {
            return Some(fault);
        }
        if members.iter().any(|member| end(member) > object.size) {
            return Some("a field ends past its Object's byteSize");
        }
        let is_flat = |member: &Member| self[member.shape].flags == 0;
        if !members.iter().filter(|member| !is_flat(member)).is_sorted_by_key(|m| m.offset) {
            return Some("the fields that hold pointers or strings do not ascend");
        }
        // Flat fields may overlap each other, as in a C union.
        let (mut any_end, mut replaced_end) = (0, 0);
        for member in members.iter().map(|member| &members[member.by_offset as usize]) {
            if self[member.shape].size == 0 {
                continue;
            }
            if member.offset < if is_flat(member) { replaced_end } else { any_end } {
                return Some("a field that holds pointers or strings overlaps another");
            }
            any_end = any_end.max(end(member));
            if !is_flat(member) {
                replaced_end = end(member);
            }
        }
        None
    }

    fn marker(&self, shape: &Shape, name: &str) -> Marker {
        let holds = |code| self[shape.inner].code == code;
        let halves = || shape.count == 2 && holds(Code::UInt64);
        match (name.split([':', '#']).next().unwrap_or_default(), shape.code) {
            ("$bool", Code::UInt8) => Marker::Prim(Prim::Bool),
            ("$char", Code::UInt32) => Marker::Prim(Prim::Char),
            ("$i128", Code::FixedArray) if halves() => Marker::Prim(Prim::I128),
            ("$u128", Code::FixedArray) if halves() => Marker::Prim(Prim::U128),
            ("$bytes", Code::String) => Marker::Bytes,
            ("$option", Code::Pointer) => Marker::Option,
            ("$enum", Code::Pointer) if holds(Code::Unknown) => Marker::Enum,
            ("$tuple", Code::Object) => Marker::Tuple,
            ("$map", Code::DynamicArray) if self[shape.inner].is_entry => Marker::Map,
            _ => Marker::None,
        }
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

    /// Takes note of a field whose value ends at byte `end` of the file.
    pub fn pass(&mut self, shapes: &Shapes, member: &Member, end: usize) {
        let shape = &shapes[member.shape];
        if !shape.is_raw() {
            *self = Image { file: end, memory: member.offset + shape.size };
        }
    }
}
