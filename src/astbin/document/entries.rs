//! The entries of a [`Document`](super::Document)'s tables: nodes with their children and
//! attributes, and enums.

use crate::astbin::wire::{Type, enum_bits, enum_indices};
use std::fmt::{self, Display};

/// A place in a document's string pool. Entries may repeat, so compare names by their text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StringId(pub u32);

/// A place in a document's list of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The first node, which is the root of the tree.
    pub const ROOT: NodeId = NodeId(0);
}

impl Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A node. A null child, string or link has no record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// The name of its type.
    pub type_name: StringId,
    /// The nodes that it owns, in the file's order.
    pub children: Vec<Child>,
    /// Its numbers, strings, enum values and links, in the file's order.
    pub attributes: Vec<Attribute>,
}

impl Node {
    /// A node without children or attributes.
    pub fn new(type_name: StringId) -> Self {
        Node { type_name, children: Vec::new(), attributes: Vec::new() }
    }
}

/// A named edge to a node that the parent owns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Child {
    /// The name of the edge.
    pub name: StringId,
    /// Where it leads.
    pub node: NodeId,
}

impl Child {
    /// An edge called `name` that leads to `node`.
    pub fn new(name: StringId, node: NodeId) -> Self {
        Child { name, node }
    }
}

/// An entry of the enum pool.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EnumType {
    /// The name of the enum.
    pub name: StringId,
    /// What CoCoNut puts before each value's name in C.
    pub prefix: StringId,
    /// The names of the values, without the prefix.
    pub values: Vec<StringId>,
}

impl EnumType {
    /// An entry with these values, in this order.
    pub fn new(name: StringId, prefix: StringId, values: Vec<StringId>) -> Self {
        EnumType { name, prefix, values }
    }
}

/// A named value. It keeps the file's exact bits, such as a NaN's payload and the unused half of
/// an `int` in revision 2, and attributes are equal if their bits are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Attribute {
    pub(in crate::astbin) name: StringId,
    pub(in crate::astbin) ty: Type,
    pub(in crate::astbin) bits: u64,
}

impl Attribute {
    /// An attribute called `name` that holds `value`.
    pub fn new(name: StringId, value: AttributeValue) -> Self {
        use AttributeValue as V;
        let (ty, bits) = match value {
            V::Int(n) => (Type::Int, n as u64),
            V::Uint(n) => (Type::Uint, n.into()),
            V::Int8(n) => (Type::Int8, (n as u8).into()),
            V::Int16(n) => (Type::Int16, (n as u16).into()),
            V::Int32(n) => (Type::Int32, (n as u32).into()),
            V::Int64(n) => (Type::Int64, n as u64),
            V::Uint8(n) => (Type::Uint8, n.into()),
            V::Uint16(n) => (Type::Uint16, n.into()),
            V::Uint32(n) => (Type::Uint32, n.into()),
            V::Uint64(n) => (Type::Uint64, n),
            V::Float(x) => (Type::Float, x.to_bits().into()),
            V::Double(x) => (Type::Double, x.to_bits()),
            V::Bool(b) => (Type::Bool, b.into()),
            V::String(id) => (Type::String, id.0.into()),
            V::Link(id) => (Type::Link, id.0.into()),
            V::Enum { entry, value } => (Type::Enum, enum_bits(entry, value)),
        };
        Attribute { name, ty, bits }
    }

    /// The name.
    pub fn name(&self) -> StringId {
        self.name
    }

    /// The value.
    pub fn value(&self) -> AttributeValue {
        AttributeValue::from_bits(self.ty, self.bits)
    }
}

impl fmt::Debug for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Attribute").field("name", &self.name).field("value", &self.value()).finish()
    }
}

/// A value of one of the sixteen attribute types.
///
/// Numbers and bools print as in Rust, and the others by their indices.
/// [`Document::describe`](super::Document::describe) prints their text.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AttributeValue {
    /// C's `int`. CoCoNut tells it from `int32`.
    Int(i32),
    /// C's `unsigned int`. CoCoNut tells it from `uint32`.
    Uint(u32),
    /// `int8`
    Int8(i8),
    /// `int16`
    Int16(i16),
    /// `int32`
    Int32(i32),
    /// `int64`
    Int64(i64),
    /// `uint8`
    Uint8(u8),
    /// `uint16`
    Uint16(u16),
    /// `uint32`
    Uint32(u32),
    /// `uint64`
    Uint64(u64),
    /// `float`
    Float(f32),
    /// `double`
    Double(f64),
    /// `bool`
    Bool(bool),
    /// An entry of the string pool.
    String(StringId),
    /// A node that this one points at and does not own.
    Link(NodeId),
    /// A value of an enum.
    Enum {
        /// The enum's place in the enum pool.
        entry: u16,
        /// The value's place among that entry's values.
        value: u16,
    },
}

impl AttributeValue {
    pub(in crate::astbin) fn from_bits(ty: Type, bits: u64) -> Self {
        match ty {
            Type::Int => Self::Int(bits as i32),
            Type::Uint => Self::Uint(bits as u32),
            Type::Int8 => Self::Int8(bits as i8),
            Type::Int16 => Self::Int16(bits as i16),
            Type::Int32 => Self::Int32(bits as i32),
            Type::Int64 => Self::Int64(bits as i64),
            Type::Uint8 => Self::Uint8(bits as u8),
            Type::Uint16 => Self::Uint16(bits as u16),
            Type::Uint32 => Self::Uint32(bits as u32),
            Type::Uint64 => Self::Uint64(bits),
            Type::Float => Self::Float(f32::from_bits(bits as u32)),
            Type::Double => Self::Double(f64::from_bits(bits)),
            Type::Bool => Self::Bool(bits != 0),
            Type::String => Self::String(StringId(bits as u32)),
            Type::Link => Self::Link(NodeId(bits as u32)),
            Type::Enum => {
                let (entry, value) = enum_indices(bits);
                Self::Enum { entry, value }
            }
        }
    }
}

impl Display for AttributeValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(n) | Self::Int32(n) => n.fmt(f),
            Self::Uint(n) | Self::Uint32(n) => n.fmt(f),
            Self::Int8(n) => n.fmt(f),
            Self::Int16(n) => n.fmt(f),
            Self::Int64(n) => n.fmt(f),
            Self::Uint8(n) => n.fmt(f),
            Self::Uint16(n) => n.fmt(f),
            Self::Uint64(n) => n.fmt(f),
            Self::Float(x) => write!(f, "{x:?}"),
            Self::Double(x) => write!(f, "{x:?}"),
            Self::Bool(b) => b.fmt(f),
            Self::String(id) => write!(f, "string {}", id.0),
            Self::Link(id) => write!(f, "node {id}"),
            Self::Enum { entry, value } => write!(f, "enum {entry}, value {value}"),
        }
    }
}
