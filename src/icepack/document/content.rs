//! An object of a document: its type, and its value or its raw body.

use crate::Result;
use crate::base::{Prim, Scalar};
use crate::icepack::Decimal;
use crate::icepack::builtin::Builtin;
use crate::icepack::tables::{BodyKind, Entry, Tables};
use std::fmt::{self, Display};

/// An entry of the object table, with its body.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    ty: u32,
    content: Content,
}

/// What an object holds. A boxed enum holds its underlying integer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// A `bool`.
    Bool(bool),
    /// An integer, of the width that the object's type has.
    Integer(i128),
    /// A `float`.
    F32(f32),
    /// A `double`.
    F64(f64),
    /// A `char`, which is at most U+FFFF.
    Char(char),
    /// A `decimal`.
    Decimal(Decimal),
    /// A `string`.
    String(String),
    /// A `System.Type`, as the id of the type that it stands for.
    Type(u32),
    /// The slots of a collection, a class or a boxed struct. A collection's length follows from it.
    Body(Vec<u8>),
}

impl Object {
    /// An object of the type with id `ty`.
    pub fn new(ty: u32, content: Content) -> Self {
        Object { ty, content }
    }

    /// The id of its run-time type.
    pub fn ty(&self) -> u32 {
        self.ty
    }

    /// Its value or its body.
    pub fn content(&self) -> &Content {
        &self.content
    }

    /// Its value or its body, to edit.
    pub fn content_mut(&mut self) -> &mut Content {
        &mut self.content
    }

    pub(super) fn body(&self) -> &[u8] {
        match &self.content {
            Content::Body(body) => body,
            _ => &[],
        }
    }
}

impl Content {
    pub(super) fn read(tables: &Tables<'_>, entry: Entry) -> Result<Self> {
        Ok(match tables.outline(entry.ty).body_kind {
            BodyKind::Value(builtin) => Content::of(builtin, builtin.read(tables.input, entry.at)?),
            BodyKind::String => Content::String(tables.string(entry).to_owned()),
            BodyKind::Type => Content::Type(entry.len),
            _ => Content::Body(tables.input[entry.at..][..tables.extent(entry) as usize].to_vec()),
        })
    }

    /// Takes what [`Builtin::read`] gave.
    pub(in crate::icepack) fn of(builtin: Builtin, value: Scalar) -> Self {
        let bits = value.bits();
        match builtin {
            Builtin::Number(Prim::Bool) => Content::Bool(bits != 0),
            Builtin::Number(Prim::F32) => Content::F32(f32::from_bits(bits as u32)),
            Builtin::Number(Prim::F64) => Content::F64(f64::from_bits(bits as u64)),
            Builtin::Number(_) => Content::Integer(value.extended()),
            Builtin::Char => Content::Char(value.as_char().unwrap_or_default()),
            Builtin::Decimal => Content::Decimal(Decimal::from_bits(bits).unwrap_or_default()),
        }
    }

    /// Appends the value, if it is one of this type.
    pub(in crate::icepack) fn write_as(&self, builtin: Builtin, output: &mut Vec<u8>) -> bool {
        let value = match (self, builtin) {
            (&Content::Bool(value), Builtin::Number(Prim::Bool)) => Some(value.into()),
            (&Content::F32(value), Builtin::Number(Prim::F32)) => Some(value.into()),
            (&Content::F64(value), Builtin::Number(Prim::F64)) => Some(value.into()),
            (&Content::Integer(value), Builtin::Number(prim)) if prim.is_integer() => {
                Scalar::from(value).convert(prim)
            }
            (&Content::Char(value), Builtin::Char) => u16::try_from(value).ok().map(Scalar::from),
            (&Content::Decimal(value), Builtin::Decimal) => Some(value.to_bits().into()),
            _ => None,
        };
        value.map(|value| value.append(output)).is_some()
    }
}

/// Text is quoted and escaped, and a body is hex.
impl Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Content::Bool(value) => write!(f, "{value}"),
            Content::Integer(value) => write!(f, "{value}"),
            Content::F32(value) => write!(f, "{value:?}"),
            Content::F64(value) => write!(f, "{value:?}"),
            Content::Char(value) => write!(f, "{value:?}"),
            Content::Decimal(value) => write!(f, "{value}"),
            Content::String(value) => write!(f, "{value:?}"),
            Content::Type(id) => write!(f, "type {id}"),
            Content::Body(body) => body.iter().try_for_each(|byte| write!(f, "{byte:02x}")),
        }
    }
}
