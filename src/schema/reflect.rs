//! A read-only view of a [`Schema`], for tools that go through a type.
//!
//! A schema is a graph with one [`Node`] for each type. A recursive type has a cycle, so a walk
//! must remember the [indices](Node::index) that it has seen.
//!
//! ```
//! use polywire::Schema;
//! use polywire::reflect::Kind;
//!
//! #[derive(serde::Deserialize)]
//! struct Order {
//!     id: u32,
//!     items: Vec<String>,
//! }
//!
//! let schema = Schema::of::<Order>()?;
//! let fields: Vec<_> = schema.root().parts().map(|it| (it.name(), it.node().kind())).collect();
//! assert_eq!(fields, [("id", Kind::U32), ("items", Kind::Seq)]);
//! # Ok::<(), polywire::Error>(())
//! ```

use super::{Id, Schema, node};
use crate::Result;
use crate::base::{Prim, for_each_prim};
use core::fmt;

/// What a [`Node`] is. A newtype has the kind of its content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// `()`, a unit struct, or the payload of a unit variant.
    Unit,
    /// `bool`.
    Bool,
    /// `u8`.
    U8,
    /// `u16`.
    U16,
    /// `u32`.
    U32,
    /// `u64`.
    U64,
    /// `u128`.
    U128,
    /// `i8`.
    I8,
    /// `i16`.
    I16,
    /// `i32`.
    I32,
    /// `i64`.
    I64,
    /// `i128`.
    I128,
    /// `f32`.
    F32,
    /// `f64`.
    F64,
    /// `char`.
    Char,
    /// Text.
    String,
    /// A byte string, as `serde_bytes` makes one. A plain `Vec<u8>` is a sequence.
    Bytes,
    /// Its one part is the content.
    Option,
    /// Its one part is the item.
    Seq,
    /// Its one part is the item, of which there are so many.
    Array(usize),
    /// A tuple, a tuple struct, or the payload of a tuple variant.
    Tuple,
    /// A struct, the payload of a struct variant, or the entry of a map.
    Struct,
    /// Its one part is the entry: a struct of `key` and `value`.
    Map,
    /// It has one part for each variant.
    Enum,
    /// A position with no static shape, and no parts.
    Dynamic,
    /// A `Shared`. Its one part is the target.
    Shared,
    /// A `Weak`. Its one part is the target.
    Weak,
}

/// How a variant is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// `A`. Its node is a unit.
    Unit,
    /// `A(T)`. Its node is that of `T`.
    Newtype,
    /// `A(T, U)`. Its node is a tuple.
    Tuple,
    /// `A { b: T }`. Its node is a struct.
    Struct,
}

/// One type in a schema.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    schema: &'a Schema,
    id: Id,
}

/// A field, an element, a variant, or the content of a container.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    owner: Node<'a>,
    index: usize,
}

impl Schema {
    /// The node of the whole type. See [`reflect`](crate::reflect).
    pub fn root(&self) -> Node<'_> {
        self.view(Schema::ROOT)
    }

    /// Every node once: the root, and then the others depth first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Node<'_>> + Clone {
        (0..self.own_nodes().len()).map(|id| self.view(id))
    }

    pub(super) fn view(&self, id: Id) -> Node<'_> {
        Node { schema: self, id }
    }
}

impl Kind {
    /// Its name in a saved schema, such as `u32` or `struct`.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Unit => "unit",
            Kind::Bool => "bool",
            Kind::U8 => "u8",
            Kind::U16 => "u16",
            Kind::U32 => "u32",
            Kind::U64 => "u64",
            Kind::U128 => "u128",
            Kind::I8 => "i8",
            Kind::I16 => "i16",
            Kind::I32 => "i32",
            Kind::I64 => "i64",
            Kind::I128 => "i128",
            Kind::F32 => "f32",
            Kind::F64 => "f64",
            Kind::Char => "char",
            Kind::String => "string",
            Kind::Bytes => "bytes",
            Kind::Option => "option",
            Kind::Seq => "seq",
            Kind::Array(_) => "array",
            Kind::Tuple => "tuple",
            Kind::Struct => "struct",
            Kind::Map => "map",
            Kind::Enum => "enum",
            Kind::Dynamic => "dynamic",
            Kind::Shared => "shared",
            Kind::Weak => "weak",
        }
    }

    pub(super) fn of(kind: node::Kind) -> Kind {
        match kind {
            node::Kind::Prim(prim) => Kind::of_prim(prim),
            node::Kind::Array(len) => Kind::Array(len),
            node::Kind::Unit => Kind::Unit,
            node::Kind::String => Kind::String,
            node::Kind::Bytes => Kind::Bytes,
            node::Kind::Option => Kind::Option,
            node::Kind::Seq => Kind::Seq,
            node::Kind::Tuple => Kind::Tuple,
            node::Kind::Struct => Kind::Struct,
            node::Kind::Map => Kind::Map,
            node::Kind::Enum => Kind::Enum,
            node::Kind::Dynamic => Kind::Dynamic,
            node::Kind::Shared => Kind::Shared,
            node::Kind::Weak => Kind::Weak,
        }
    }

    fn of_prim(prim: Prim) -> Kind {
        macro_rules! same {
            ($_ser:ident, $_de:ident, $_visit:ident, $_ty:ty, $name:ident) => {
                if prim == Prim::$name {
                    return Kind::$name;
                }
            };
        }
        for_each_prim!(same);
        unreachable!("the macro lists them all")
    }
}

impl Form {
    pub(super) fn of(form: super::Form) -> Form {
        match form {
            super::Form::Unit => Form::Unit,
            super::Form::Newtype => Form::Newtype,
            super::Form::Tuple => Form::Tuple,
            super::Form::Struct => Form::Struct,
        }
    }

    /// Its name in a saved schema.
    pub(super) fn name(self) -> &'static str {
        ["unit", "newtype", "tuple", "struct"][self as usize]
    }
}

impl<'a> Node<'a> {
    fn stored(self) -> &'a node::Node {
        &self.schema.nodes()[self.id]
    }

    /// Its place in [`Schema::iter`].
    pub fn index(self) -> usize {
        self.id
    }

    /// What it is.
    pub fn kind(self) -> Kind {
        Kind::of(self.stored().kind)
    }

    /// The serde name of a struct or an enum. It is empty for other types.
    pub fn name(self) -> &'a str {
        &self.stored().name
    }

    /// The name of the outermost newtype around a nameless type, or else the empty string.
    pub fn alias(self) -> &'a str {
        &self.stored().alias
    }

    /// Its parts, in order.
    pub fn parts(self) -> impl ExactSizeIterator<Item = Part<'a>> + Clone {
        // The variants that the codec gives a dynamic position are no part of the type.
        let is_dynamic = self.stored().kind == node::Kind::Dynamic;
        let len = if is_dynamic { 0 } else { self.stored().parts.len() };
        (0..len).map(move |index| Part { owner: self, index })
    }

    /// Part number `index`.
    pub fn part(self, index: usize) -> Option<Part<'a>> {
        (index < self.parts().len()).then_some(Part { owner: self, index })
    }

    /// The field or variant that has this name or alias.
    pub fn find(self, name: &str) -> Option<Part<'a>> {
        self.part(self.stored().find(name)?.index)
    }

    /// What wrapper types add, innermost first: a tag and its numbers, such as `List` and a limit.
    pub fn annotations(self) -> impl ExactSizeIterator<Item = (&'a str, &'a [u64])> + Clone {
        self.stored().annotations.iter().map(|it| (&*it.tag, &it.args[..]))
    }

    /// The schema that has this node as its root.
    ///
    /// # Errors
    ///
    /// If types nest more than 256 levels deep from here. A recursive type can do so though it did
    /// not from the old root, as levels are counted from where a cycle is entered.
    pub fn to_schema(self) -> Result<Schema> {
        self.schema.save().load(self.id)
    }
}

impl<'a> Part<'a> {
    fn stored(self) -> &'a node::Part {
        &self.owner.stored().parts[self.index]
    }

    /// Its place among the parts of its node.
    pub fn index(self) -> usize {
        self.index
    }

    /// The name of a field or a variant. It is empty for other parts.
    pub fn name(self) -> &'a str {
        &self.stored().name
    }

    /// Its other names. serde does not tell a variant's name from its aliases.
    pub fn aliases(self) -> impl ExactSizeIterator<Item = &'a str> + Clone {
        self.stored().aliases.iter().map(|alias| &**alias)
    }

    /// How it is declared, if it is a variant.
    pub fn form(self) -> Option<Form> {
        (self.owner.stored().kind == node::Kind::Enum).then(|| Form::of(self.stored().form))
    }

    /// Its type.
    pub fn node(self) -> Node<'a> {
        self.owner.schema.view(self.stored().node)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Node")
            .field("index", &self.id)
            .field("kind", &self.kind())
            .field("name", &self.name())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Part<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Part")
            .field("name", &self.name())
            .field("node", &self.node())
            .finish_non_exhaustive()
    }
}
