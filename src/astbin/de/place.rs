//! A place in a file. Every call of the core passes one, so it is packed into one register.

use crate::astbin::tables::Member;
use std::num::NonZeroU64;

/// From the lowest bit up: [`PlaceKind`] in 4 bits, two flags, the depth in 26 bits, an index in 32.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::astbin) struct Position(NonZeroU64);

/// What a place is, and so what its index counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PlaceKind {
    /// An attribute, by its index among the members.
    Attribute = 1,
    /// A node that is not paid for yet.
    Node,
    /// A node that is paid for and counts in the depth.
    Entered,
    /// An entered node that is read as a map from its type to its payload.
    Variant,
    /// *None*: the member that is its hint.
    NoneHint,
    /// *None*: a `$none` node, or the root of a file without nodes.
    NoneNode,
    /// The payload of a unit variant: the string that names the variant.
    Unit,
    /// A string that names a member or a type.
    Name,
    /// A link, read as the value in `{"$link": index}`.
    LinkIndex,
    /// A link, read as the key of that map.
    LinkKey,
    /// A node, read as the key `$type`.
    TypeKey,
}

const KIND: u64 = 0xf;
/// The node's type has chosen a variant, and the node is that variant's payload.
const PAYLOAD: u64 = 1 << 4;
/// The node is an item of a chain, and does not see its own `next`.
const CHAINED: u64 = 1 << 5;
const DEPTH_SHIFT: u32 = 6;

impl Position {
    pub(super) const MAX_DEPTH: u32 = u32::MAX >> DEPTH_SHIFT;

    #[inline(always)]
    fn of(bits: u64) -> Self {
        Position(NonZeroU64::new(bits).unwrap_or(NonZeroU64::MIN))
    }

    #[inline(always)]
    pub(super) fn new(kind: PlaceKind, index: u32, depth: u32) -> Self {
        Position::of(u64::from(index) << 32 | u64::from(depth << DEPTH_SHIFT) | kind as u64)
    }

    /// The content of member number `index`.
    #[inline(always)]
    pub(super) fn member(index: u32, member: &Member, depth: u32) -> Self {
        match member.is_child() {
            true => Position::new(PlaceKind::Node, member.data, depth),
            false => Position::new(PlaceKind::Attribute, index, depth),
        }
    }

    #[inline(always)]
    pub(super) fn is(self, kind: PlaceKind) -> bool {
        self.0.get() & KIND == kind as u64
    }

    #[inline]
    pub(super) fn kind(self) -> PlaceKind {
        use PlaceKind::*;
        const ALL: [PlaceKind; 11] = [
            Attribute, Node, Entered, Variant, NoneHint, NoneNode, Unit, Name, LinkIndex, LinkKey,
            TypeKey,
        ];
        ALL[(self.0.get() & KIND) as usize - 1]
    }

    #[inline(always)]
    pub(super) fn index(self) -> u32 {
        (self.0.get() >> 32) as u32
    }

    /// How many nodes lie on the way from the root.
    #[inline(always)]
    pub(super) fn depth(self) -> u32 {
        self.0.get() as u32 >> DEPTH_SHIFT
    }

    #[inline(always)]
    pub(super) fn is_payload(self) -> bool {
        self.0.get() & PAYLOAD != 0
    }

    #[inline(always)]
    pub(super) fn is_chained(self) -> bool {
        self.0.get() & CHAINED != 0
    }

    #[inline(always)]
    pub(super) fn read_as(self, kind: PlaceKind) -> Self {
        Position::of(self.0.get() & !KIND | kind as u64)
    }

    /// This node, one level deeper. The depth must be below [`Position::MAX_DEPTH`].
    #[inline(always)]
    pub(super) fn entered(self) -> Self {
        Position::of(self.read_as(PlaceKind::Entered).0.get() + (1 << DEPTH_SHIFT))
    }

    #[inline(always)]
    pub(super) fn as_payload(self) -> Self {
        Position(self.read_as(PlaceKind::Entered).0 | PAYLOAD)
    }

    #[inline(always)]
    pub(super) fn chained(self) -> Self {
        Position(self.0 | CHAINED)
    }
}
