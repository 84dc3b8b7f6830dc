//! Where the next value goes, and what it stands for there.

use super::tree::NOTHING;
use crate::astbin::layout::{Symbol, name};

#[derive(Clone, Copy)]
pub(super) struct Destination {
    /// The name of the member that the value becomes.
    pub name: Symbol,
    pub is_field: bool,
    /// How many of the writer's wrappers wait for it.
    pub wrappers: u32,
    pub meaning: Meaning,
    /// The struct or the enum that [`Destination::meaning`] speaks of.
    pub subject: Symbol,
}

/// What the next call stands for, where its schema node does not tell. In a dynamic position
/// structs and variants arrive as maps, and unit variants as strings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Itself,
    /// It is written already.
    Nothing,
    UnitVariant,
    Struct,
    Field,
    FieldName,
    /// A map of one entry, or that entry. The subject is [`NOTHING`] but for a struct variant.
    Variant,
    VariantEntry,
    MapEntry,
}

impl Destination {
    #[inline]
    pub fn member(name: Symbol, is_field: bool) -> Self {
        Destination { name, is_field, wrappers: 0, meaning: Meaning::Itself, subject: NOTHING }
    }

    #[inline]
    pub fn mean(&mut self, meaning: Meaning, subject: Symbol) {
        (self.meaning, self.subject) = (meaning, subject);
    }

    /// The place of a part of a map, or of what is a map only to a dynamic position.
    /// `key` names the field of a dynamic struct whose value comes next.
    pub fn meant_part(self, index: usize, key: Symbol) -> Destination {
        let item = Destination::member(name::FIRST, false);
        let (mut place, meaning, subject) = match (self.meaning, index) {
            (Meaning::Itself, _) => (item, Meaning::MapEntry, NOTHING),
            (Meaning::Struct, _) => (item, Meaning::Field, NOTHING),
            (Meaning::Field, 0) => (item, Meaning::FieldName, NOTHING),
            (Meaning::Field, _) => return Destination::member(key, true),
            (Meaning::Variant, _) => (self, Meaning::VariantEntry, self.subject),
            (Meaning::VariantEntry, 0) => (item, Meaning::Nothing, NOTHING),
            (Meaning::VariantEntry, _) if self.subject == NOTHING => {
                (self, Meaning::Itself, NOTHING)
            }
            (Meaning::VariantEntry, _) => (self, Meaning::Struct, self.subject),
            (_, 0) => return item,
            _ => return Destination::member(name::SECOND, false),
        };
        place.mean(meaning, subject);
        place
    }
}
