//! Where a value goes, and what it stands for there.

use crate::astbin::layout::{Symbol, name};

/// The name of the member that the value becomes, and below it a [`Meaning`] and two flags.
#[derive(Clone, Copy)]
pub(in crate::astbin) struct At(u64);

const MEANING: u64 = 0xf;
const IS_FIELD: u64 = 1 << 4;
/// The last of the writer's wrappers waits for the value.
const IS_WRAPPED: u64 = 1 << 5;

/// What the next call stands for, where its schema node does not tell. In a dynamic position
/// structs and variants arrive as maps, and unit variants as strings. The struct or the enum that
/// is meant is the writer's `subject`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Itself,
    /// It is written already.
    Nothing,
    UnitVariant,
    Struct,
    /// A struct that is the payload of a variant, and whose node stands for that too.
    Nodeset,
    Field,
    FieldName,
    /// A map of one entry, or that entry.
    Variant,
    VariantEntry,
    MapEntry,
}

impl At {
    pub(super) const ITEM: At = At::member(name::FIRST);
    pub(super) const VALUE: At = At::member(name::SECOND);

    #[inline(always)]
    const fn member(name: Symbol) -> At {
        At((name as u64) << 32)
    }

    #[inline(always)]
    pub(super) fn field(name: Symbol) -> At {
        At(At::member(name).0 | IS_FIELD)
    }

    #[inline(always)]
    pub(super) fn name(self) -> Symbol {
        (self.0 >> 32) as Symbol
    }

    #[inline(always)]
    pub(super) fn is_field(self) -> bool {
        self.0 & IS_FIELD != 0
    }

    #[inline(always)]
    pub(super) fn is_wrapped(self) -> bool {
        self.0 & IS_WRAPPED != 0
    }

    #[inline(always)]
    pub(super) fn wrapped(self) -> At {
        At(self.0 | IS_WRAPPED)
    }

    #[inline(always)]
    pub(super) fn means(self, meaning: Meaning) -> bool {
        self.0 & MEANING == meaning as u64
    }

    #[inline(always)]
    pub(super) fn meaning(self, meaning: Meaning) -> At {
        At(self.0 & !MEANING | meaning as u64)
    }
}
