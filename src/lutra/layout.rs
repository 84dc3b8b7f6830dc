//! Where each part of a value lies, worked out once per schema.

use super::heads::{Head, OFFSET, heads, tag_size};
use super::recursion::{Recursion, Use, is_enum};
use crate::base::prelude::*;
use crate::schema::{Kind, Node};
use crate::{Error, Result, Schema};

/// An array's item may hold this many values of no size for each of its bytes. If it holds more,
/// they count against the work limit.
const EMPTY_PER_BYTE: usize = 4;

pub(super) struct Layout {
    /// One for each [`Use`].
    pub shapes: Vec<HeadLayout>,
    pub root: PartHead,
}

/// A head in a file.
#[derive(Clone, Copy)]
pub(super) struct At {
    pub offset: usize,
    pub shape: usize,
}

/// The head of one use of a node.
pub(super) struct HeadLayout {
    pub form: Form,
    pub size: usize,
    /// A tuple's fields, or an enum's variants.
    pub slots: Box<[PartHead]>,
    /// The item of an array, the content of an option, or the target of a pointer.
    pub inner: PartHead,
    /// The size of an enum's tag.
    pub tag: usize,
    /// Whether the head can hold an offset.
    pub points: bool,
    /// How many values of no size the meter is charged for with each item of an array.
    pub empty_item_cost: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// The heads of the slots, in order. A primitive has none.
    Tuple,
    /// The inner head, this many times.
    Repeat(usize),
    /// An offset and a count. Text and bytes have this form too.
    Array,
    /// A tag, the payload's head and padding.
    Inline,
    /// A tag and an offset to the payload's head.
    Pointer,
}

/// A part's head within the head that holds it.
#[derive(Clone, Copy, Default)]
pub(super) struct PartHead {
    offset: u32,
    size: u32,
    shape: u32,
    /// 1 or 0. With a `bool` there would be padding, which is copied in slow, odd pieces.
    remote: u32,
}

impl PartHead {
    /// Whether what lies there is an offset to the head, as for a payload in the pointer form.
    #[inline]
    pub fn is_remote(self) -> bool {
        self.remote != 0
    }

    /// The size of the part's head.
    #[inline]
    pub fn size(self) -> usize {
        self.size as usize
    }

    /// The slot's place in the head that starts at `start`.
    #[inline]
    pub fn within(self, start: usize) -> At {
        self.at(start + self.offset as usize)
    }

    #[inline]
    pub fn at(self, offset: usize) -> At {
        At { offset, shape: self.shape as usize }
    }
}

impl HeadLayout {
    /// The tag of the enum whose head, at `offset`, lies within `file`.
    #[inline]
    pub fn tag_at(&self, file: &[u8], offset: usize) -> usize {
        if self.tag == 1 {
            return file[offset].into();
        }
        file[offset..offset + self.tag].iter().rfold(0, |tag, &byte| tag << 8 | usize::from(byte))
    }
}

impl Layout {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn of(schema: &Schema) -> Result<&Layout> {
        schema.layout(Self::build)
    }

    #[cold]
    fn build(schema: &Schema) -> Result<Layout> {
        let (nodes, recursion) = (schema.nodes(), Recursion::of(schema));
        let heads = heads(nodes, &recursion)
            .map_err(|unfit| schema.blame(unfit.id, Error::unsupported(unfit.reason)))?;
        let shapes = Use::all(schema).map(|of| shape(of, &nodes[of.id], &heads, &recursion));
        Ok(Layout { shapes: shapes.collect(), root: slot(recursion.root(), &heads) })
    }
}

fn slot(of: Use, heads: &[Head]) -> PartHead {
    PartHead { size: heads[of.id].size as u32, shape: of.index() as u32, ..PartHead::default() }
}

fn shape(of: Use, node: &Node, heads: &[Head], recursion: &Recursion<'_>) -> HeadLayout {
    let mut slots: Vec<PartHead> =
        node.parts.iter().map(|part| slot(recursion.part(of, part.node), heads)).collect();
    let is_pointer = of.on_cycle && recursion.forces_pointer(of.id)
        || slots.iter().any(|slot| slot.size() > OFFSET);
    let form = match node.kind {
        Kind::Unit | Kind::Prim(_) | Kind::Tuple | Kind::Struct | Kind::Shared => Form::Tuple,
        Kind::Array(len) => Form::Repeat(len),
        Kind::String | Kind::Bytes | Kind::Seq | Kind::Map => Form::Array,
        _ if is_pointer => Form::Pointer,
        _ => Form::Inline,
    };

    let tag = if is_enum(node) { tag_size(node) } else { 0 };
    let mut offset = tag as u32;
    for slot in &mut slots {
        slot.offset = offset;
        slot.remote = (form == Form::Pointer && slot.size > 0).into();
        offset += if form == Form::Tuple { slot.size } else { 0 };
    }
    let inner = slots.first().copied().unwrap_or_default();
    let mut empty_item_cost = 0;
    match node.kind {
        Kind::Option | Kind::Weak => slots.insert(0, PartHead { offset, ..PartHead::default() }),
        Kind::Array(_) => slots.clear(),
        Kind::Seq | Kind::Map => {
            slots.clear();
            let Head { size, empty, .. } = heads[node.inner()];
            empty_item_cost =
                if empty > size.saturating_mul(EMPTY_PER_BYTE) { empty as u64 } else { 0 };
        }
        _ => {}
    }
    let Head { size, points, .. } = heads[of.id];
    HeadLayout { form, size, slots: slots.into(), inner, tag, points, empty_item_cost }
}
