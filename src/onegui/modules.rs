//! The loaded chunks that other chunks import from, and the built-in module `core`.

use super::parser::{Chunk, Index, Loader};
use super::shapes::{Arena, Linked, ShapeId, Shapes};
use super::tables::{Code, Dialect, Import, Kind, Type, TypeRef};
use crate::base::escape::Short;
use crate::base::limits::Meter;
use crate::{Error, ErrorCode, Limits, Result};
use foldhash::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

/// The chunks that imports are resolved against, by name. `core` is always there.
///
/// A chunk does not hold its own name, so the caller gives one. Clones are cheap.
#[derive(Clone)]
pub struct Modules(Arc<Library>);

#[derive(Clone)]
struct Library {
    shapes: Arc<Arena>,
    exports: HashMap<String, Arc<HashMap<String, Export>>>,
    loaded: Vec<Arc<Module>>,
    /// How many data definitions they have together.
    definitions: usize,
}

pub(super) struct Module {
    pub bytes: Vec<u8>,
    pub tables: Tables,
}

/// What it takes to read values from a chunk that is checked.
pub(super) struct Tables {
    pub dialect: Dialect,
    pub linked: Linked,
    pub index: Index,
    /// Each data import, or why it cannot be followed.
    pub imports: Vec<Result<Address>>,
    /// How many definitions the modules before this chunk have.
    pub first: usize,
}

/// A data definition of a module.
#[derive(Clone, Copy)]
pub(super) struct Address {
    /// Modules count from 1. The chunk that is being read is 0.
    pub chunk: u16,
    pub definition: u32,
}

impl Address {
    #[inline]
    pub fn new(chunk: u16, definition: usize) -> Self {
        Address { chunk, definition: definition as u32 }
    }
}

#[derive(Clone, Copy)]
enum Export {
    Type(ShapeId),
    Data(Address),
}

/// The first types of every arena. `core` exports those that have a name.
const CORE: [(&str, Code); 15] = [
    ("", Code::Null),
    ("", Code::String),
    ("", Code::Opaque),
    ("u8", Code::UInt8),
    ("i8", Code::Int8),
    ("i16", Code::Int16),
    ("u16", Code::UInt16),
    ("i32", Code::Int32),
    ("u32", Code::UInt32),
    ("i64", Code::Int64),
    ("u64", Code::UInt64),
    ("f32", Code::Float32),
    ("f64", Code::Float64),
    ("string", Code::String),
    ("unknown", Code::Unknown),
];
pub(super) const NULL: ShapeId = 0;
/// Not a value of the file: the name of a field, read as a key or a variant.
pub(super) const NAME: ShapeId = 1;
/// Not a value of the file: the definition that a `Shared` leads to, before it is entered.
pub(super) const TARGET: ShapeId = 2;
pub(super) const BYTE: ShapeId = 3;

static ONLY_CORE: LazyLock<Modules> = LazyLock::new(|| {
    let define = |&(name, code): &(&str, Code)| {
        Some(Type { name: name.into(), kind: Kind::bare(code)?, flags: None })
    };
    let types: Vec<Type> = CORE.iter().filter_map(define).collect();
    let mut shapes = Shapes::default();
    let linked = shapes.link(&[], &types).expect("no type of `core` has parts");
    let exports = [("core".into(), Arc::new(type_exports(types, linked).collect()))];
    let exports = exports.into_iter().collect();
    let shapes = Arc::new(shapes.into_own());
    Modules(Arc::new(Library { shapes, exports, loaded: Vec::new(), definitions: 0 }))
});

fn type_exports(types: Vec<Type>, linked: Linked) -> impl Iterator<Item = (String, Export)> {
    let named = types.into_iter().enumerate().filter(|(_, ty)| !ty.name.is_empty());
    named.map(move |(index, ty)| (ty.name, Export::Type(linked.shape(TypeRef::defined(index)))))
}

impl Modules {
    /// Only `core`.
    pub fn new() -> Self {
        ONLY_CORE.clone()
    }

    /// Checks one chunk, of either dialect, and adds it as the module `name`. Its own imports are
    /// resolved now, so add the modules that it depends on first.
    ///
    /// # Errors
    ///
    /// If the name is empty or taken, the chunk is not valid under the default [`Limits`], or one
    /// of its type imports does not resolve. Nothing is added then.
    pub fn insert(&mut self, name: &str, chunk: impl Into<Vec<u8>>) -> Result<()> {
        if name.is_empty() || self.0.exports.contains_key(name) {
            return Err(Error::mismatch(format_args!(
                "the module name `{name}` is empty or taken"
            )));
        }
        let Ok(number) = u16::try_from(self.0.loaded.len() + 1) else {
            return Err(Error::limit(format_args!("there can be at most {} modules", u16::MAX)));
        };
        let bytes = chunk.into();
        let mut meter = Meter::reading(&Limits::new(), bytes.len());
        let loader = Loader { modules: self, dialect: None };
        let (chunk, index) = loader.only(&bytes, &mut meter, Index::default)?;
        let tables = self.tables(&chunk, index);

        let Chunk { shapes, types, linked, data_exports, .. } = chunk;
        let data = data_exports.into_iter().map(|(name, definition)| {
            (name.to_owned(), Export::Data(Address { chunk: number, definition }))
        });
        // Of two equal names the later one stays.
        let exports = type_exports(types, linked).chain(data).collect();
        // This lets go of the modules' types, which can then grow in place.
        let own = shapes.into_own();
        let library = Arc::make_mut(&mut self.0);
        Arc::make_mut(&mut library.shapes).append(own);
        library.exports.insert(name.into(), Arc::new(exports));
        library.definitions += tables.index.definitions.len();
        library.loaded.push(Arc::new(Module { bytes, tables }));
        Ok(())
    }

    pub(super) fn only_core() -> &'static Modules {
        &ONLY_CORE
    }

    /// Whether none was inserted.
    pub(super) fn is_empty(&self) -> bool {
        self.0.loaded.is_empty()
    }

    pub(super) fn shapes(&self) -> &Arc<Arena> {
        &self.0.shapes
    }

    #[inline]
    pub(super) fn module(&self, chunk: u16) -> &Module {
        &self.0.loaded[usize::from(chunk) - 1]
    }

    pub(super) fn tables(&self, chunk: &Chunk<'_>, index: Index) -> Tables {
        let resolve = |import| match self.resolve(import, "data")? {
            Export::Data(address) => Ok(address),
            Export::Type(_) => Err(unresolved(import, "data", "that export is a type")),
        };
        let imports = chunk.data_imports.iter().map(resolve).collect();
        let (dialect, linked) = (chunk.dialect, chunk.linked);
        Tables { dialect, linked, index, imports, first: self.0.definitions }
    }

    pub(super) fn resolve_type(&self, import: &Import) -> Result<ShapeId> {
        match self.resolve(import, "type")? {
            Export::Type(shape) => Ok(shape),
            Export::Data(_) => Err(unresolved(import, "type", "that export is data")),
        }
    }

    fn resolve(&self, import: &Import, what: &str) -> Result<Export> {
        let Some(exports) = self.0.exports.get(&import.module) else {
            return Err(unresolved(import, what, "there is no such module")
                .cured_by(ErrorCode::MissingModule, "add it to `Options::modules`"));
        };
        let export = exports.get(&import.export).copied();
        export.ok_or_else(|| unresolved(import, what, "the module has no such export"))
    }
}

fn unresolved(import: &Import, what: &str, why: &str) -> Error {
    let (module, export) = (Short(&import.module), Short(&import.export));
    Error::mismatch(format_args!(
        "cannot import the {what} `{export}` from the module `{module}`: {why}"
    ))
}

impl Default for Modules {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Modules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names: Vec<_> = self.0.exports.keys().collect();
        names.sort();
        f.debug_tuple("Modules").field(&names).finish()
    }
}
