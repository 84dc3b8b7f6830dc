//! The types of category 0, and the framework's structs that hold a single value.

use super::Decimal;
use super::wrappers::tag;
use crate::base::cursor::Cursor;
use crate::base::{Prim, Scalar};
use crate::schema::Node;
use crate::{Error, Result};

/// A scalar that lies in a slot as it is. Strings are objects, and are handled apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Builtin {
    /// A bool, a float, or an integer of up to 64 bits.
    Number(Prim),
    /// One UTF-16 unit.
    Char,
    Decimal,
}

pub(super) const STRING: &str = "System.String";

/// Each with its name in the file and its keyword in C#.
const BUILTINS: [(Builtin, &str, &str); 13] = [
    (Builtin::Number(Prim::Bool), "System.Boolean", "bool"),
    (Builtin::Number(Prim::U8), "System.Byte", "byte"),
    (Builtin::Number(Prim::U16), "System.UInt16", "ushort"),
    (Builtin::Number(Prim::U32), "System.UInt32", "uint"),
    (Builtin::Number(Prim::U64), "System.UInt64", "ulong"),
    (Builtin::Number(Prim::I8), "System.SByte", "sbyte"),
    (Builtin::Number(Prim::I16), "System.Int16", "short"),
    (Builtin::Number(Prim::I32), "System.Int32", "int"),
    (Builtin::Number(Prim::I64), "System.Int64", "long"),
    (Builtin::Number(Prim::F32), "System.Single", "float"),
    (Builtin::Number(Prim::F64), "System.Double", "double"),
    (Builtin::Char, "System.Char", "char"),
    (Builtin::Decimal, "System.Decimal", "decimal"),
];

impl Builtin {
    pub const BYTE: Builtin = Builtin::Number(Prim::U8);

    pub fn named(plain: &str) -> Option<Self> {
        BUILTINS.iter().find(|row| row.1 == plain).map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        BUILTINS.iter().find(|row| row.0 == self).map_or("", |row| row.1)
    }

    pub fn keyword(self) -> &'static str {
        BUILTINS.iter().find(|row| row.0 == self).map_or("", |row| row.2)
    }

    #[inline]
    pub fn width(self) -> usize {
        match self {
            Builtin::Number(prim) => prim.width(),
            Builtin::Char => 2,
            Builtin::Decimal => 16,
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Builtin::Number(prim) if prim.is_integer())
    }

    /// Reads and checks the value at `offset`. A decimal comes as its bits.
    pub fn read(self, input: &[u8], offset: usize) -> Result<Scalar> {
        match self {
            Builtin::Number(prim) => Scalar::read(prim, input, offset),
            Builtin::Char => {
                let unit = u16::from_le_bytes(Cursor::new(input, offset).array()?);
                Scalar::from_bits(Prim::Char, unit.into(), offset)
            }
            Builtin::Decimal => {
                let value = Scalar::read(Prim::U128, input, offset)?;
                Decimal::from_bits(value.bits()).map(|_| value).ok_or_else(|| {
                    let rule = "a decimal has a scale of at most 28, and no flag but its sign";
                    Error::invalid(offset + 12, rule)
                })
            }
        }
    }
}

/// A struct of the framework whose fields, end to end, are one little-endian number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Wrapped {
    Int128,
    UInt128,
    Rune,
    DateTime,
    TimeSpan,
    Guid,
}

impl Wrapped {
    pub fn named(plain: &str) -> Option<Self> {
        use Wrapped::*;
        [Int128, UInt128, Rune, DateTime, TimeSpan, Guid].into_iter().find(|w| w.name() == plain)
    }

    pub const fn name(self) -> &'static str {
        match self {
            Wrapped::Int128 => "System.Int128",
            Wrapped::UInt128 => "System.UInt128",
            Wrapped::Rune => "System.Text.Rune",
            Wrapped::DateTime => "System.DateTime",
            Wrapped::TimeSpan => "System.TimeSpan",
            Wrapped::Guid => "System.Guid",
        }
    }

    pub fn prim(self) -> Prim {
        match self {
            Wrapped::Int128 => Prim::I128,
            Wrapped::UInt128 | Wrapped::Guid => Prim::U128,
            Wrapped::Rune => Prim::Char,
            Wrapped::DateTime => Prim::U64,
            Wrapped::TimeSpan => Prim::I64,
        }
    }

    pub fn fields(self) -> &'static [(&'static str, Prim)] {
        use Prim::*;
        match self {
            Wrapped::Int128 | Wrapped::UInt128 => &[("_lower", U64), ("_upper", U64)],
            Wrapped::Rune => &[("_value", U32)],
            Wrapped::DateTime => &[("_dateData", U64)],
            Wrapped::TimeSpan => &[("_ticks", I64)],
            Wrapped::Guid => &[
                ("_a", I32),
                ("_b", I16),
                ("_c", I16),
                ("_d", U8),
                ("_e", U8),
                ("_f", U8),
                ("_g", U8),
                ("_h", U8),
                ("_i", U8),
                ("_j", U8),
                ("_k", U8),
            ],
        }
    }
}

/// A C# type that is one scalar to serde.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Leaf {
    Builtin(Builtin),
    Wrapped(Wrapped),
}

impl Leaf {
    /// What a node of this [`Prim`] is written as.
    pub fn of(node: &Node, prim: Prim) -> Self {
        let has = |tag| node.annotation(tag).is_some();
        Leaf::Wrapped(match prim {
            Prim::U128 if has(tag::DECIMAL) => return Leaf::Builtin(Builtin::Decimal),
            Prim::U128 if has(tag::GUID) => Wrapped::Guid,
            Prim::U64 if has(tag::DATE_TIME) => Wrapped::DateTime,
            Prim::I64 if has(tag::TIME_SPAN) => Wrapped::TimeSpan,
            Prim::U128 => Wrapped::UInt128,
            Prim::I128 => Wrapped::Int128,
            Prim::Char => Wrapped::Rune,
            _ => return Leaf::Builtin(Builtin::Number(prim)),
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Leaf::Builtin(builtin) => builtin.name(),
            Leaf::Wrapped(wrapped) => wrapped.name(),
        }
    }

    /// The type of the scalar that serde sees.
    pub fn prim(self) -> Prim {
        match self {
            Leaf::Builtin(Builtin::Number(prim)) => prim,
            Leaf::Builtin(Builtin::Char) => Prim::Char,
            Leaf::Builtin(Builtin::Decimal) => Prim::U128,
            Leaf::Wrapped(wrapped) => wrapped.prim(),
        }
    }

    /// Whether its bits mean something else than the number that they spell.
    pub fn is_opaque(self) -> bool {
        use Wrapped::*;
        matches!(self, Leaf::Builtin(Builtin::Decimal) | Leaf::Wrapped(DateTime | TimeSpan | Guid))
    }
}
