//! The place of a slot, in two words. Narrower fields would be stored in pieces and loaded whole,
//! which stalls every copy.

use crate::base::Prim;
use crate::base::word::Pair;
use crate::icepack::builtin::Builtin;
use crate::icepack::known::{Declared, KnownSlot};
use crate::icepack::types::ID;

#[derive(Clone, Copy)]
pub(in crate::icepack) struct At {
    /// The offset, and above it the size.
    span: Pair,
    /// The level, and above it the code of the declared type.
    context: Pair,
}

const FIRST_NUMBER: u32 = 8;

#[inline]
const fn code(declared: Declared) -> u32 {
    match declared {
        Declared::Unknown => 0,
        Declared::Reference => 1,
        Declared::Struct => 2,
        Declared::Entry => 3,
        Declared::Value(Builtin::Char) => 4,
        Declared::Value(Builtin::Decimal) => 5,
        Declared::FieldName => 6,
        Declared::Raw => 7,
        Declared::Value(Builtin::Number(prim)) => FIRST_NUMBER + prim as u32,
    }
}

impl At {
    /// The root has no slot in the file, and goes by offset 0.
    pub const ROOT: At = At::new(0, ID as u32, Declared::Reference);
    /// A field that is absent, or the payload of a C# enum.
    pub const NOWHERE: At = At::new(0, 0, Declared::Unknown);

    #[inline]
    pub const fn new(offset: u32, size: u32, declared: Declared) -> At {
        At { span: Pair::new(offset, size), context: Pair::new(0, code(declared)) }
    }

    #[inline]
    pub(super) fn of(place: KnownSlot) -> At {
        At::new(place.offset, place.size, place.declared)
    }

    /// The same slot, `offset` bytes further on and `level` objects deeper.
    #[inline]
    pub(super) fn moved(self, offset: u32, level: u32) -> At {
        At { span: self.span.plus(offset), context: self.context.plus(level) }
    }

    /// This slot of the record whose `first` slot has only an offset and a level.
    #[inline(always)]
    pub(super) fn within(self, first: At) -> At {
        self.moved(first.offset(), first.level())
    }

    #[inline]
    pub(super) fn declared_as(self, declared: Declared) -> At {
        At { context: Pair::new(self.level(), code(declared)), ..self }
    }

    /// The same offset, with nothing more to read there.
    #[inline]
    pub(super) fn spent(self) -> At {
        At::NOWHERE.moved(self.offset(), 0)
    }

    #[inline]
    pub fn offset(self) -> u32 {
        self.span.low()
    }

    /// For [`Declared::Entry`], the type id of the dictionary. For a name, its place among the
    /// reader's raw fields.
    #[inline]
    pub fn size(self) -> u32 {
        self.span.high()
    }

    /// How many objects lie on the way here.
    #[inline]
    pub(super) fn level(self) -> u32 {
        self.context.low()
    }

    #[inline]
    pub(super) fn is(self, declared: Declared) -> bool {
        self.context.high() == code(declared)
    }

    pub(super) fn declared(self) -> Declared {
        let others = [Declared::Unknown, Declared::Reference, Declared::Struct, Declared::Entry];
        let builtins = [Builtin::Char, Builtin::Decimal].map(Declared::Value);
        match self.context.high().checked_sub(FIRST_NUMBER) {
            Some(prim) => Declared::Value(Builtin::Number(Prim::ALL[prim as usize])),
            None => others
                .into_iter()
                .chain(builtins)
                .chain([Declared::FieldName, Declared::Raw])
                .find(|&other| self.is(other))
                .unwrap_or(Declared::Unknown),
        }
    }

    /// Whether the slot is a reference, given that the schema has something that can be one.
    #[inline]
    pub fn is_reference(self) -> bool {
        (self.is(Declared::Unknown) || self.is(Declared::Reference)) && self.size() as usize == ID
    }

    /// Whether the size is that of a slot in the file.
    pub fn is_slot(self) -> bool {
        self.offset() != 0 && !self.is(Declared::Entry)
    }
}
