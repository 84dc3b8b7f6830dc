//! Where one value lies. Places are copied all the time, and narrow fields that are stored one by
//! one and loaded together stall each copy, so a place is three whole words.

use crate::base::word::Pair;
use crate::onegui::modules::TARGET;
use crate::onegui::shapes::{Element, Marker, Shape, ShapeId};
use crate::onegui::tables::Code;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::onegui) struct At {
    /// After the type ref. For a field's name, that of its Object.
    pub(super) offset: usize,
    /// From the lowest bit up: the shape, its [class](Shape::class) and the chunk.
    ty: u64,
    /// The extent, and above it the level.
    trail: Pair,
}

impl At {
    /// A place that has no type yet.
    #[inline(always)]
    pub(super) fn new(chunk: u16, offset: usize, extent: u32, level: u32) -> Self {
        At { offset, ty: u64::from(chunk) << 48, trail: Pair::new(extent, level) }
    }

    /// A copy, for a place that goes to a slow path or comes from one. The fast path's own place then
    /// has no address, and stays in registers. The compiler sees through a copy of the three fields.
    #[inline(always)]
    pub(super) fn rebuilt(self) -> Self {
        self.moved(self.offset, self.extent())
    }

    /// Another place in the same definition.
    #[inline(always)]
    pub(super) fn moved(self, offset: usize, extent: u32) -> Self {
        At { offset, ty: self.ty, trail: Pair::new(extent, self.level()) }
    }

    /// Where a compound's first part starts, after a header of this size.
    #[inline(always)]
    pub(super) fn inside(self, header: usize) -> Self {
        self.moved(self.offset + header, self.extent() + 1)
    }

    #[inline(always)]
    pub(super) fn typed(self, id: ShapeId, shape: &Shape) -> Self {
        At { ty: self.ty >> 48 << 48 | u64::from(shape.class) << 32 | u64::from(id), ..self }
    }

    /// The same place in the input, with a value of this type.
    #[inline(always)]
    pub(super) fn of_input(self, element: &Element) -> Self {
        At { ty: u64::from(element.class) << 32 | u64::from(element.shape), ..self }
    }

    #[inline(always)]
    pub(super) fn shape(self) -> ShapeId {
        self.ty as u32
    }

    #[inline(always)]
    pub(super) fn code(self) -> Code {
        Code::ALL[usize::from((self.ty >> 32) as u8)]
    }

    #[inline(always)]
    pub(super) fn marker(self) -> Marker {
        Marker::ALL[usize::from((self.ty >> 40) as u8)]
    }

    /// Whether the value has this code and this marker.
    #[inline(always)]
    pub(super) fn is(self, code: Code, marker: Marker) -> bool {
        (self.ty >> 32) as u16 == marker.class(code)
    }

    /// Likewise, and it lies in the input, and not in a module.
    #[inline(always)]
    pub(super) fn is_own(self, code: Code, marker: Marker) -> bool {
        (self.ty >> 32) as u32 == u32::from(marker.class(code))
    }

    /// Whether this is a pointer that says nothing about its target.
    #[inline]
    pub(super) fn is_link(self) -> bool {
        self.is(Code::Pointer, Marker::None)
            || self.is(Code::WeakPointer, Marker::None)
            || self.shape() == TARGET
    }

    /// As in an [`Address`](crate::onegui::modules::Address).
    #[inline(always)]
    pub(super) fn chunk(self) -> u16 {
        (self.ty >> 48) as u16
    }

    /// The number, in the chunk's index, of the first compound that starts here or later. For a
    /// field's name it is that of the member, and for a [`TARGET`] that of the definition.
    #[inline(always)]
    pub(super) fn extent(self) -> u32 {
        self.trail.low()
    }

    /// How many definitions were entered on the way here.
    #[inline(always)]
    pub(super) fn level(self) -> u32 {
        self.trail.high()
    }
}
