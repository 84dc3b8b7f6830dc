//! The values of a [`Document`](super::Document), and the definitions that hold them.

use crate::onegui::tables::{Code, DataRef, TypeRef};
use std::fmt::{self, Display};

/// An entry of the data table: one value, which pointers can point to.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// The export name, or empty.
    pub name: String,
    /// The value's type.
    pub ty: TypeRef,
    /// The value.
    pub data: Data,
    /// The bytes of a memory image that belong to no field, in order. Zeros follow them.
    pub(super) padding: Vec<u8>,
}

/// A value. Each [`Kind`](crate::onegui::Kind) that has values has a variant of the same name.
///
/// It prints in one line, and a compound only by its size.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Data {
    /// The one value of a Null type.
    Null,
    /// An `i8`.
    Int8(i8),
    /// A `u8`.
    UInt8(u8),
    /// An `i16`.
    Int16(i16),
    /// A `u16`.
    UInt16(u16),
    /// An `i32`.
    Int32(i32),
    /// A `u32`.
    UInt32(u32),
    /// An `i64`.
    Int64(i64),
    /// A `u64`.
    UInt64(u64),
    /// An `f32`.
    Float32(f32),
    /// An `f64`.
    Float64(f64),
    /// A pointer that does not own its target.
    WeakPointer {
        /// `None` is the null pointer.
        target: Option<DataRef>,
        /// How far into the target's memory it points.
        offset: u32,
    },
    /// A pointer. `None` is the null pointer.
    Pointer(Option<DataRef>),
    /// Text, or any bytes.
    String(Vec<u8>),
    /// As many elements as the type says.
    FixedArray(Vec<Data>),
    /// Any number of elements.
    DynamicArray {
        /// The elements.
        items: Vec<Data>,
        /// The room that the writer had allocated. It is raised to the number of items.
        capacity: u32,
    },
    /// One value for each field of the type.
    Object(Vec<Data>),
    /// A field or an element that names a type of its own, as the document dialect allows: one of
    /// the declared kind, any in place of Unknown, or a Null type for a field that is absent.
    Typed(TypeRef, Box<Data>),
}

impl Data {
    /// The definition or import that this points to, if it is a pointer and not null.
    pub fn target(&self) -> Option<DataRef> {
        match self.untyped() {
            Data::Pointer(target) | Data::WeakPointer { target, .. } => *target,
            _ => None,
        }
    }

    pub(super) fn target_mut(&mut self) -> Option<&mut DataRef> {
        match self {
            Data::Pointer(target) | Data::WeakPointer { target, .. } => target.as_mut(),
            Data::Typed(_, data) => data.target_mut(),
            _ => None,
        }
    }

    /// The fields or elements. Other values have none.
    pub fn parts(&self) -> &[Data] {
        match self.untyped() {
            Data::FixedArray(parts) | Data::Object(parts) => parts,
            Data::DynamicArray { items, .. } => items,
            _ => &[],
        }
    }

    /// The fields or elements, to edit.
    pub fn parts_mut(&mut self) -> &mut [Data] {
        match self {
            Data::FixedArray(parts) | Data::Object(parts) => parts,
            Data::DynamicArray { items, .. } => items,
            Data::Typed(_, data) => data.parts_mut(),
            _ => &mut [],
        }
    }

    pub(super) fn untyped(&self) -> &Data {
        let mut data = self;
        while let Data::Typed(_, inner) = data {
            data = inner;
        }
        data
    }

    pub(super) fn code(&self) -> Code {
        match self {
            Data::Null => Code::Null,
            Data::Int8(_) => Code::Int8,
            Data::UInt8(_) => Code::UInt8,
            Data::Int16(_) => Code::Int16,
            Data::UInt16(_) => Code::UInt16,
            Data::Int32(_) => Code::Int32,
            Data::UInt32(_) => Code::UInt32,
            Data::Int64(_) => Code::Int64,
            Data::UInt64(_) => Code::UInt64,
            Data::Float32(_) => Code::Float32,
            Data::Float64(_) => Code::Float64,
            Data::WeakPointer { .. } => Code::WeakPointer,
            Data::Pointer(_) => Code::Pointer,
            Data::String(_) => Code::String,
            Data::FixedArray(_) => Code::FixedArray,
            Data::DynamicArray { .. } => Code::DynamicArray,
            Data::Object(_) => Code::Object,
            Data::Typed(..) => self.untyped().code(),
        }
    }
}

macro_rules! numbers {
    ($($variant:ident $ty:ty),*) => {
        impl Data {
            /// The number of this kind, if `bytes` are one.
            pub(in crate::onegui) fn number(code: Code, bytes: &[u8]) -> Option<Data> {
                match code {
                    $(Code::$variant => Some(<$ty>::from_le_bytes(bytes.try_into().ok()?).into()),)*
                    _ => None,
                }
            }

            /// Appends the value's bytes, if it is a number.
            pub(super) fn append_number(&self, output: &mut Vec<u8>) {
                match self {
                    $(Data::$variant(number) => output.extend_from_slice(&number.to_le_bytes()),)*
                    _ => {}
                }
            }

            fn as_number(&self) -> Option<&dyn fmt::Debug> {
                match self {
                    $(Data::$variant(number) => Some(number),)*
                    _ => None,
                }
            }
        }

        $(impl From<$ty> for Data {
            fn from(number: $ty) -> Self {
                Data::$variant(number)
            }
        })*
    };
}

numbers!(
    Int8 i8, UInt8 u8, Int16 i16, UInt16 u16, Int32 i32, UInt32 u32, Int64 i64, UInt64 u64,
    Float32 f32, Float64 f64
);

impl From<&str> for Data {
    fn from(text: &str) -> Self {
        Data::String(text.into())
    }
}

impl From<DataRef> for Data {
    fn from(target: DataRef) -> Self {
        Data::Pointer(Some(target))
    }
}

impl Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.untyped() {
            Data::String(bytes) => match std::str::from_utf8(bytes) {
                Ok(text) => write!(f, "{text:?}"),
                Err(_) => write!(f, "b\"{}\"", bytes.escape_ascii()),
            },
            Data::Pointer(None) | Data::WeakPointer { target: None, .. } => f.write_str("null"),
            data if data.code().is_compound() => {
                write!(f, "{} of {}", data.code(), data.parts().len())
            }
            data => match data.as_number() {
                Some(number) => write!(f, "{number:?}"),
                None => write!(f, "{}", data.code()),
            },
        }
    }
}
