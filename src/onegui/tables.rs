//! What a chunk's tables declare: imports, type definitions, and the refs that tie them together.

use crate::base::Prim;
use std::fmt::{self, Display};

/// One of the two layouts of a chunk. Both hold the same tables and values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// The grammar that OneGUI's documentation gives, in which every value names its type.
    #[default]
    Document,
    /// What OneGUI's C writer emits: objects are memory images, and data has no export names.
    Image,
}

/// An entry of either table. The file numbers imports first, so a number would change with each
/// import that is added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Entry {
    Import(u32),
    Definition(u32),
}

impl Entry {
    /// The entry that the file calls `number`, which is not 0.
    pub fn numbered(number: u32, imports: usize) -> Self {
        match (number as usize - 1).checked_sub(imports) {
            Some(index) => Entry::Definition(index as u32),
            None => Entry::Import(number - 1),
        }
    }

    pub fn number(self, imports: usize) -> usize {
        match self {
            Entry::Import(index) => index as usize + 1,
            Entry::Definition(index) => imports + index as usize + 1,
        }
    }

    pub fn import(self) -> Option<usize> {
        if let Entry::Import(index) = self { Some(index as usize) } else { None }
    }

    pub fn definition(self) -> Option<usize> {
        if let Entry::Definition(index) = self { Some(index as usize) } else { None }
    }

    pub fn is_within(self, imports: usize, definitions: usize) -> bool {
        match self {
            Entry::Import(index) => (index as usize) < imports,
            Entry::Definition(index) => (index as usize) < definitions,
        }
    }
}

/// An import or a definition in the type table of one [`Document`](super::Document).
/// It stays valid as the tables grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeRef(pub(super) Entry);

/// An import or a definition in the data table of one [`Document`](super::Document).
/// It stays valid as the tables grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DataRef(pub(super) Entry);

impl TypeRef {
    pub(super) fn defined(index: usize) -> Self {
        TypeRef(Entry::Definition(index as u32))
    }
}

impl DataRef {
    pub(super) fn defined(index: usize) -> Self {
        DataRef(Entry::Definition(index as u32))
    }
}

/// A type or a value that another module exports. It prints as `module.export`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Import {
    /// The module's name, as given to [`Modules::insert`](super::Modules::insert), or `core`.
    pub module: String,
    /// The name under which the module exports it.
    pub export: String,
}

impl Display for Import {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.module, self.export)
    }
}

/// A type definition.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Type {
    /// The export name, or empty.
    pub name: String,
    /// What its values are made of.
    pub kind: Kind,
    /// Bit 0: it holds a pointer or a string. Bit 1: it holds a weak pointer.
    /// `None` is worked out when the chunk is written.
    pub flags: Option<u16>,
}

/// The kinds of type, in the order of their codes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// No value. As the type of a field's element, it says that the field is absent.
    Null,
    /// `i8`.
    Int8,
    /// `u8`.
    UInt8,
    /// `i16`.
    Int16,
    /// `u16`.
    UInt16,
    /// `i32`.
    Int32,
    /// `u32`.
    UInt32,
    /// `i64`.
    Int64,
    /// `u64`.
    UInt64,
    /// `f32`.
    Float32,
    /// `f64`.
    Float64,
    /// A pointer that does not own its target, and may point into it.
    WeakPointer(TypeRef),
    /// A pointer to a definition. The definition's own type counts, not this one.
    Pointer(TypeRef),
    /// Text, or any bytes.
    String,
    /// So many elements of one type.
    FixedArray(TypeRef, u32),
    /// Any number of elements of one type.
    DynamicArray(TypeRef),
    /// Named fields. [`Kind::object`] makes one.
    Object {
        /// The size of the C struct. `None` is worked out when the chunk is written.
        byte_size: Option<u32>,
        /// The fields, in the order of their values.
        fields: Vec<Field>,
    },
    /// Stands for any type, and has no values of its own.
    Unknown,
    /// Has no values.
    Function,
    /// Has no values.
    Opaque,
}

/// A field of an Object type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Field {
    /// The field's name.
    pub name: String,
    /// Its declared type.
    pub ty: TypeRef,
    /// Where it lies in the C struct. `None` puts it after the field before it, as C would.
    pub offset: Option<u32>,
}

impl Field {
    /// A field that is laid out as C would.
    pub fn new(name: impl Into<String>, ty: TypeRef) -> Self {
        Field { name: name.into(), ty, offset: None }
    }
}

impl Kind {
    /// An Object with these fields, laid out as C would.
    pub fn object<N: Into<String>>(fields: impl IntoIterator<Item = (N, TypeRef)>) -> Self {
        let fields = fields.into_iter().map(|(name, ty)| Field::new(name, ty)).collect();
        Kind::Object { byte_size: None, fields }
    }

    /// The kind that has this code, if it needs no more than that.
    pub(super) fn bare(code: Code) -> Option<Self> {
        use Kind::*;
        static BARE: [Kind; 15] = [
            Null, Int8, UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64, Float32, Float64,
            String, Unknown, Function, Opaque,
        ];
        BARE.iter().find(|kind| kind.code() == code).cloned()
    }

    pub(super) fn code(&self) -> Code {
        match self {
            Kind::Null => Code::Null,
            Kind::Int8 => Code::Int8,
            Kind::UInt8 => Code::UInt8,
            Kind::Int16 => Code::Int16,
            Kind::UInt16 => Code::UInt16,
            Kind::Int32 => Code::Int32,
            Kind::UInt32 => Code::UInt32,
            Kind::Int64 => Code::Int64,
            Kind::UInt64 => Code::UInt64,
            Kind::Float32 => Code::Float32,
            Kind::Float64 => Code::Float64,
            Kind::WeakPointer(_) => Code::WeakPointer,
            Kind::Pointer(_) => Code::Pointer,
            Kind::String => Code::String,
            Kind::FixedArray(..) => Code::FixedArray,
            Kind::DynamicArray(_) => Code::DynamicArray,
            Kind::Object { .. } => Code::Object,
            Kind::Unknown => Code::Unknown,
            Kind::Function => Code::Function,
            Kind::Opaque => Code::Opaque,
        }
    }

    /// The fields of an Object. Other kinds have none.
    pub(super) fn fields(&self) -> &[Field] {
        if let Kind::Object { fields, .. } = self { fields } else { &[] }
    }

    /// The types that this one names: its target, its element or those of its fields.
    pub(super) fn refs(&self) -> impl Iterator<Item = TypeRef> {
        let inner = match self {
            Kind::WeakPointer(ty)
            | Kind::Pointer(ty)
            | Kind::FixedArray(ty, _)
            | Kind::DynamicArray(ty) => Some(*ty),
            _ => None,
        };
        inner.into_iter().chain(self.fields().iter().map(|field| field.ty))
    }

    /// Replaces each of [`Kind::refs`].
    pub(super) fn map_refs(&mut self, mut new: impl FnMut(TypeRef) -> TypeRef) {
        match self {
            Kind::WeakPointer(ty)
            | Kind::Pointer(ty)
            | Kind::FixedArray(ty, _)
            | Kind::DynamicArray(ty) => *ty = new(*ty),
            Kind::Object { fields, .. } => fields.iter_mut().for_each(|f| f.ty = new(f.ty)),
            _ => {}
        }
    }
}

/// A [`Kind`] without its body. The discriminant is the code in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Code {
    Null,
    Int8,
    UInt8,
    Int16,
    UInt16,
    Int32,
    UInt32,
    Int64,
    UInt64,
    Float32,
    Float64,
    WeakPointer,
    Pointer,
    String,
    FixedArray,
    DynamicArray,
    Object,
    Unknown,
    Function,
    Opaque,
}

impl Code {
    #[rustfmt::skip]
    pub const ALL: [Code; 20] = {
        use Code::*;
        [
            Null, Int8, UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64, Float32, Float64,
            WeakPointer, Pointer, String, FixedArray, DynamicArray, Object, Unknown, Function, Opaque,
        ]
    };

    /// The Rust type of a number.
    #[inline]
    pub fn prim(self) -> Option<Prim> {
        Some(match self {
            Code::Int8 => Prim::I8,
            Code::UInt8 => Prim::U8,
            Code::Int16 => Prim::I16,
            Code::UInt16 => Prim::U16,
            Code::Int32 => Prim::I32,
            Code::UInt32 => Prim::U32,
            Code::Int64 => Prim::I64,
            Code::UInt64 => Prim::U64,
            Code::Float32 => Prim::F32,
            Code::Float64 => Prim::F64,
            _ => return None,
        })
    }

    /// The kind that holds a number of this type as it is.
    #[inline(always)]
    pub fn of(prim: Prim) -> Option<Self> {
        Some(match prim {
            Prim::I8 => Code::Int8,
            Prim::U8 => Code::UInt8,
            Prim::I16 => Code::Int16,
            Prim::U16 => Code::UInt16,
            Prim::I32 => Code::Int32,
            Prim::U32 => Code::UInt32,
            Prim::I64 => Code::Int64,
            Prim::U64 => Code::UInt64,
            Prim::F32 => Code::Float32,
            Prim::F64 => Code::Float64,
            Prim::Bool | Prim::Char | Prim::I128 | Prim::U128 => return None,
        })
    }

    #[inline]
    pub fn is_pointer(self) -> bool {
        matches!(self, Code::Pointer | Code::WeakPointer)
    }

    #[inline]
    pub fn is_array(self) -> bool {
        matches!(self, Code::FixedArray | Code::DynamicArray)
    }

    #[inline]
    pub fn is_compound(self) -> bool {
        self.is_array() || self == Code::Object
    }
}

impl Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}
