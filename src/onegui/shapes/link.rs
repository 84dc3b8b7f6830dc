//! Adds a chunk's types to the arena, and works out their sizes, flags and markers.

use super::{Linked, Marker, Member, Shape, ShapeId, Shapes};
use crate::base::Prim;
use crate::onegui::tables::{Code, Field, Kind, Type};
use std::ops::Range;

impl Shapes {
    /// Adds a chunk's types: copies of what it imports, then its definitions, whose refs are all
    /// in the table. The error is the index of a definition that holds itself.
    pub fn link(&mut self, imports: &[ShapeId], types: &[Type]) -> Result<Linked, usize> {
        let linked = Linked {
            first: self.next_id(),
            imports: imports.len() as u32,
            len: (imports.len() + types.len()) as u32,
        };
        let fields = || types.iter().flat_map(|ty| ty.kind.fields());
        let names = types.iter().map(|ty| &ty.name).chain(fields().map(|field| &field.name));
        self.own.shapes.reserve_exact(linked.len as usize);
        self.own.members.reserve_exact(fields().count());
        self.own.names.reserve_exact(names.map(String::len).sum());
        for &import in imports {
            self.own.shapes.push(self[import].clone());
        }
        let first = self.next_id();
        for ty in types {
            self.declare(ty, linked);
        }
        let order = self.inside_out(first)?;
        self.spread_flags(linked);
        for id in order {
            let ty = &types[(id - first) as usize];
            self.measure(id, ty);
            let marker = self.marker(&self[id], &ty.name);
            let shape = self.own_mut(id);
            (shape.marker, shape.class) = (marker, marker.class(shape.code));
        }
        // A DynamicArray may come before its element in that order.
        for id in first..self.next_id() {
            if self[id].code == Code::DynamicArray {
                self.own_mut(id).image_fault = self.fault_as_part(self[id].inner);
            }
        }
        Ok(linked)
    }

    fn intern(&mut self, name: &str) -> Range<usize> {
        let start = self.first_name + self.own.names.len();
        self.own.names.push_str(name);
        start..start + name.len()
    }

    fn next_id(&self) -> ShapeId {
        self.first_shape + self.own.shapes.len() as ShapeId
    }

    fn own_mut(&mut self, id: ShapeId) -> &mut Shape {
        &mut self.own.shapes[(id - self.first_shape) as usize]
    }

    fn declare(&mut self, ty: &Type, linked: Linked) {
        let code = ty.kind.code();
        let (inner, count) = match &ty.kind {
            Kind::Object { fields, .. } => {
                let first = (self.first_member + self.own.members.len()) as u32;
                for (by_offset, field) in (0..).zip(fields) {
                    let (shape, name) = (linked.shape(field.ty), self.intern(&field.name));
                    self.own.members.push(Member { shape, by_offset, offset: 0, name });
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
        self.own.shapes.push(Shape {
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
            origin: self.next_id(),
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
        let mut states = vec![State::New; (self.next_id() - first) as usize];
        let mut order = Vec::with_capacity(states.len());
        let mut stack = Vec::new();
        for start in first..self.next_id() {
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
                    self.own_mut(holder).flags |= flags;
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
        *self.own_mut(id) = shape;
    }

    /// Places the fields that have no offset as C would.
    fn lay_out(&mut self, object: &mut Shape, fields: &[Field]) {
        let aligned = |end: u64, align: u8| end.div_ceil(align.into()).saturating_mul(align.into());
        let members =
            &mut self.own.members[object.inner as usize - self.first_member..][..fields.len()];
        let mut end = 0;
        for (member, field) in members.iter_mut().zip(fields) {
            // A chunk names a module's type only through its own copy.
            let part = &self.own.shapes[(member.shape - self.first_shape) as usize];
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
