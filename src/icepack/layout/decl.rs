//! C# types: what each consists of, and what its slots hold.

use crate::icepack::builtin::Builtin;
use crate::icepack::types::{Category, Field, ID, Type};
use crate::{Error, Result};

/// A type's index in its layout. A file numbers its types anew.
pub(in crate::icepack) type Ty = usize;

/// The most bytes in one instance. Tuples of tuples double with each level.
const MAX_INSTANCE_SIZE: u64 = 1 << 24;

#[derive(Clone, Debug)]
pub(in crate::icepack) struct Decl {
    /// With the namespace and the arguments.
    pub name: String,
    /// Empty for the core library in the short spelling.
    pub assembly: String,
    pub kind: DeclKind,
    /// The fields of its level.
    pub fields: Vec<Member>,
    /// Those of a generic type or an array.
    pub arguments: Vec<Ty>,
    /// Whether the C# program has to declare it.
    pub is_user: bool,
    /// The bytes of a value, of a class's body, or of one item or entry.
    pub size: u32,
    /// Where the ids lie in those bytes.
    pub links: Vec<Link>,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::icepack) enum DeclKind {
    Builtin(Builtin),
    String,
    Object,
    Type,
    Array,
    List,
    Set,
    Dictionary,
    Enum { underlying: Ty, members: Vec<(String, i128)> },
    Struct,
    Class { parent: Option<Ty>, is_abstract: bool },
}

#[derive(Clone, Debug)]
pub(in crate::icepack) struct Member {
    /// As the file spells it.
    pub name: String,
    pub ty: Ty,
    /// The part of the Rust type that it holds.
    pub part: usize,
    pub is_private: bool,
    pub is_inherited: bool,
}

/// An id in a body, which is known only once all objects are.
#[derive(Clone, Copy, Debug)]
pub(in crate::icepack) struct Link {
    pub offset: u32,
    /// The struct that starts here, or `None` for a reference.
    pub starts: Option<Ty>,
}

impl Member {
    pub fn new(name: impl Into<String>, ty: Ty, part: usize) -> Self {
        Member { name: name.into(), ty, part, is_private: false, is_inherited: false }
    }
}

impl Decl {
    pub fn new(name: String, assembly: String, kind: DeclKind) -> Self {
        let (fields, arguments, links) = Default::default();
        Decl { name, assembly, kind, fields, arguments, is_user: false, size: 0, links }
    }

    /// The name as a file has it.
    pub fn spelled(&self) -> String {
        if self.assembly.is_empty() {
            return self.name.clone();
        }
        [&self.name, ", ", &self.assembly].concat()
    }

    pub fn is_value(&self) -> bool {
        matches!(self.kind, DeclKind::Builtin(_) | DeclKind::Enum { .. } | DeclKind::Struct)
    }

    pub fn is_collection(&self) -> bool {
        matches!(self.kind, DeclKind::Array | DeclKind::List | DeclKind::Set | DeclKind::Dictionary)
    }

    /// The size of a slot that is declared as this type.
    pub fn slot(&self) -> u32 {
        if self.is_value() { self.size } else { ID as u32 }
    }

    /// The base class, or the underlying type of an enum.
    pub fn base(&self) -> Option<Ty> {
        match self.kind {
            DeclKind::Class { parent, .. } => parent,
            DeclKind::Enum { underlying, .. } => Some(underlying),
            _ => None,
        }
    }

    /// The declared types of the slots of one item, one entry or its own level.
    pub fn slots(&self) -> impl Iterator<Item = Ty> {
        let items = if self.is_collection() { &self.arguments[..] } else { &[] };
        items.iter().copied().chain(self.fields.iter().map(|field| field.ty))
    }

    /// The types that come before it in a file, in their order.
    pub fn needs<'a>(&self, types: impl Fn(Ty) -> &'a Decl) -> impl Iterator<Item = Ty> {
        self.base().into_iter().chain(self.slots().filter(move |&ty| types(ty).is_value()))
    }

    /// Its entry, given the file's id for its base and the size of each of its [slots](Decl::slots).
    pub fn to_type(&self, base: u32, sizes: &[u32]) -> Type {
        let fields =
            self.fields.iter().zip(sizes).map(|(field, &size)| Field::new(&field.name, size));
        let category = match self.kind {
            DeclKind::Builtin(_) | DeclKind::String => Category::Scalar,
            DeclKind::Type => Category::Type,
            DeclKind::Array => Category::Array(sizes[0]),
            DeclKind::List => Category::List(sizes[0]),
            DeclKind::Set => Category::Set(sizes[0]),
            DeclKind::Dictionary => Category::Dictionary(sizes[0], sizes[1]),
            DeclKind::Enum { .. } => Category::Enum(base),
            DeclKind::Struct => Category::Struct(fields.collect()),
            DeclKind::Class { .. } | DeclKind::Object => {
                Category::Class { parent: base, fields: fields.collect() }
            }
        };
        Type::new(self.spelled(), category)
    }

    /// Its size and its links, given those of the types that it needs. `own` is its index.
    pub fn measure<'a>(&self, own: Ty, types: impl Fn(Ty) -> &'a Decl) -> Result<(u32, Vec<Link>)> {
        const REFERENCE: &[Link] = &[Link { offset: 0, starts: None }];
        let (mut size, mut links) = match self.kind {
            DeclKind::Builtin(builtin) => (builtin.width() as u32, Vec::new()),
            DeclKind::Struct => (ID as u32, vec![Link { offset: 0, starts: Some(own) }]),
            _ => (0, Vec::new()),
        };
        let slots = self.slots().map(&types);
        let slots = slots.map(|ty| (ty.slot(), if ty.is_value() { &ty.links } else { REFERENCE }));
        let base = self.base().map(|base| (types(base).size, &types(base).links[..]));
        for (more, inner) in slots.chain(base) {
            if u64::from(size) + u64::from(more) > MAX_INSTANCE_SIZE {
                let name = crate::icepack::name::shown(&self.name);
                return Err(Error::limit(format_args!(
                    "`{name}` takes over {MAX_INSTANCE_SIZE} bytes"
                )));
            }
            links.extend(inner.iter().map(|link| Link { offset: size + link.offset, ..*link }));
            size += more;
        }
        Ok((size, links))
    }
}

/// A class and its ancestors, nearest first.
pub(in crate::icepack) fn levels(types: &[Decl], ty: Ty) -> impl Iterator<Item = &Decl> {
    std::iter::successors(Some(&types[ty]), |level| Some(&types[level.base()?]))
}
