//! serde's `Deserializer`, its visitors and its access traits, as traits that can be objects.

use super::Form;
use crate::base::plain::PlainItem;
use crate::base::{Prim, Reference, Scalar, TypeName};
use crate::{Error, Result};
use core::any::TypeId;
use serde::de::{DeserializeSeed, Expected, Visitor};

/// One position in the data, which answers one request.
pub(crate) trait Input<'de> {
    fn is_human_readable(&self) -> bool;

    /// Returns a leaf, for the caller to visit.
    fn leaf(&mut self, request: LeafRequest, visitor: &dyn Described) -> Result<Leaf<'de, '_>>;

    /// Calls the visitor with the answer. What may hold other values goes this way, so that the
    /// input can keep the state of a compound in its own frame, and grow the stack round the call.
    fn visit(&mut self, request: Request, visitor: &mut dyn Visit<'de>) -> Result<()>;
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LeafRequest {
    Prim(Prim),
    Text,
    Identifier,
    /// With the name of a unit struct.
    Unit(&'static str),
    Ignored,
}

/// A name is empty where the type has none.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Request {
    Any,
    Bytes,
    Option,
    Newtype(&'static str),
    Seq,
    Tuple(&'static str, usize),
    Map,
    Struct(&'static str, &'static [&'static str]),
    Enum(&'static str, &'static [&'static str]),
}

pub(crate) enum Leaf<'de, 'a> {
    Unit,
    Scalar(Scalar),
    Text(Reference<'de, 'a, str>),
    Bytes(Reference<'de, 'a, [u8]>),
}

/// What a visitor is called with. It owns nothing, so that no user's type compiles its drop.
pub(crate) enum Answer<'de, 'a> {
    Leaf(Leaf<'de, 'a>),
    /// So many zeros, as owned bytes.
    Zeros(usize),
    None,
    Some(&'a mut dyn Input<'de>),
    Newtype(&'a mut dyn Input<'de>),
    Seq(&'a mut dyn Items<'de>),
    Map(&'a mut dyn Entries<'de>),
    Enum(&'a mut dyn VariantInput<'de>),
}

/// A visitor that can say what it expects, and what type it is.
pub(crate) trait Described: Expected {
    fn visitor_type(&self) -> VisitorType;
}

impl<'de, V: Visitor<'de>> Described for V {
    fn visitor_type(&self) -> VisitorType {
        VisitorType::of::<V>()
    }
}

/// A visitor that keeps its own result. It can be called once.
pub(crate) trait Visit<'de>: Described {
    fn visit(&mut self, answer: Answer<'de, '_>) -> Result<()>;
}

/// What the tracer needs to know of a visitor.
#[derive(Clone, Copy)]
pub(crate) struct VisitorType {
    pub id: TypeId,
    pub name: TypeName,
    pub value_name: TypeName,
    pub value_size: usize,
}

impl VisitorType {
    #[inline]
    pub fn of<'de, V: Visitor<'de>>() -> Self {
        VisitorType {
            id: typeid::of::<V>(),
            name: TypeName::of::<V>(),
            value_name: TypeName::of::<V::Value>(),
            value_size: size_of::<V::Value>(),
        }
    }
}

/// What the tracer needs to know of a seed.
pub(crate) struct SeedType {
    pub id: TypeId,
    pub value_name: TypeName,
}

impl SeedType {
    pub(super) fn of<'de, T: DeserializeSeed<'de>>() -> Self {
        SeedType { id: typeid::of::<T>(), value_name: TypeName::of::<T::Value>() }
    }
}

/// The items of a sequence or a tuple, or a struct's fields by position.
pub(crate) trait Items<'de> {
    fn next(&mut self, seed: fn() -> SeedType) -> Result<Option<&mut dyn Input<'de>>>;

    /// Adds its place to an error from reading the last item.
    fn failed(&mut self, error: Error) -> Error {
        error
    }

    /// As `failed`, for a caller that can read the last item again. It may get the input back, which
    /// then answers in another way.
    fn retry(&mut self, error: Error) -> Result<&mut dyn Input<'de>> {
        Err(self.failed(error))
    }

    fn size_hint(&self) -> Option<usize> {
        None
    }

    /// The bytes of all items in place of [`Items::next`], if they are of this type, end to end.
    fn take_plain(&mut self, _item: PlainItem) -> Option<&'de [u8]> {
        None
    }
}

/// The entries of a map, or a struct's fields by name.
pub(crate) trait Entries<'de> {
    /// `with_value` says that the visitor asks for the key and the value in one call.
    fn next_key(&mut self, seed: fn() -> SeedType, with_value: bool) -> Result<Key<'de, '_>>;

    fn value(&mut self) -> Result<&mut dyn Input<'de>>;

    /// Adds its place to an error from reading the last key or value.
    fn failed(&mut self, error: Error) -> Error {
        error
    }

    /// As `failed`, for a caller that can read the last value again. It may get the input back, which
    /// then answers in another way.
    fn retry(&mut self, error: Error) -> Result<&mut dyn Input<'de>> {
        Err(self.failed(error))
    }

    fn size_hint(&self) -> Option<usize> {
        None
    }
}

/// The variant of an enum.
pub(crate) trait VariantInput<'de> {
    fn name(&mut self) -> Result<Key<'de, '_>>;

    fn unit(&mut self) -> Result<()>;

    fn payload(&mut self, form: Form) -> Result<&mut dyn Input<'de>>;

    /// Adds its place to an error from reading the name or the payload.
    fn failed(&mut self, error: Error) -> Error {
        error
    }

    /// As `failed`, for a caller that can read the last payload again. It may get the input back, which
    /// then answers in another way.
    fn retry(&mut self, error: Error) -> Result<&mut dyn Input<'de>> {
        Err(self.failed(error))
    }
}

/// A map's key, or the name of a field or a variant.
pub(crate) enum Key<'de, 'a> {
    /// The map has no more entries.
    End,
    Read(&'a mut dyn Input<'de>),
    /// For the tracer: read the key, store a number for its discriminant, and stop.
    Identify(&'a mut dyn Input<'de>, &'a mut Option<u64>),
    /// For the tracer: go to the value without a key, and stop.
    Skip,
}
