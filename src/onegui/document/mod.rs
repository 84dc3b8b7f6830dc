//! A chunk as its two tables, to read, build and edit without a Rust type.

mod data;
mod exports;
mod fit;
mod path;
mod read;
mod walk;
mod write;

pub use data::{Data, Definition};

use super::modules::Modules;
use super::tables::{DataRef, Dialect, Entry, Import, Kind, Type, TypeRef};
use crate::base::escape::Short;
use crate::{Limits, Result};
use foldhash::HashMap;

/// One chunk of either dialect: its types, its data, and what it imports.
///
/// One that is read and not edited writes the same bytes back. Edits are checked when it is
/// written. [`Options::document`](super::Options::document) reads a chunk that imports types from
/// other modules than `core`.
///
/// ```
/// use polywire::onegui::{Data, Document, Kind};
///
/// let mut document = Document::new();
/// let id = document.import_type("core", "u16");
/// let node = document.define_type("Node", Kind::Null);
/// let next = document.define_type("", Kind::Pointer(node));
/// document.ty_mut(node).unwrap().kind = Kind::object([("id", id), ("next", next)]);
///
/// let tail = document.define("", node, Data::Object(vec![2u16.into(), Data::Pointer(None)]));
/// document.define("head", node, Data::Object(vec![1u16.into(), tail.into()]));
/// *document.get_mut(tail, &["id"])? = Data::UInt16(9);
///
/// let value: serde_json::Value = polywire::onegui::from_bytes(&document.to_bytes()?)?;
/// assert_eq!(value, serde_json::json!({"id": 1, "next": {"id": 9, "next": null}}));
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Document {
    dialect: Dialect,
    type_imports: Vec<Import>,
    types: Vec<Type>,
    data_imports: Vec<Import>,
    /// For `type_imports` and for `data_imports`.
    import_indices: [ImportIndex; 2],
    definitions: Vec<Definition>,
    modules: Modules,
    limits: Limits,
    /// The length of the chunk that this was read from.
    input_len: usize,
    /// The export at which paths start, if the options named one.
    path_start: Option<String>,
}

impl Document {
    /// An empty chunk of the document dialect.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads one chunk of either dialect.
    ///
    /// # Errors
    ///
    /// If the bytes are not exactly one valid chunk, it imports a type that `core` lacks, or it
    /// passes the default [`Limits`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        super::Options::new().document(bytes)
    }

    /// The dialect that [`Document::to_bytes`] writes.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Chooses the dialect to write. The image dialect has no names for data, so it is written
    /// without them, and with the root last.
    pub fn set_dialect(&mut self, dialect: Dialect) {
        self.dialect = dialect;
    }

    /// Sets the modules that type imports are resolved against.
    pub fn set_modules(&mut self, modules: Modules) {
        self.modules = modules;
    }

    /// Imports a type, unless it is imported already.
    pub fn import_type(&mut self, module: &str, export: &str) -> TypeRef {
        TypeRef(self.import_indices[0].import(&mut self.type_imports, module, export))
    }

    /// Defines a type, which is exported unless `name` is empty. For a recursive type, define it
    /// as [`Kind::Null`] and set its kind once its parts are there.
    pub fn define_type(&mut self, name: &str, kind: Kind) -> TypeRef {
        self.types.push(Type { name: name.into(), kind, flags: None });
        TypeRef::defined(self.types.len() - 1)
    }

    /// Imports a value, unless it is imported already. Pointers can point to it.
    pub fn import_data(&mut self, module: &str, export: &str) -> DataRef {
        DataRef(self.import_indices[1].import(&mut self.data_imports, module, export))
    }

    /// Defines a value, which is exported unless `name` is empty.
    pub fn define(&mut self, name: &str, ty: TypeRef, data: impl Into<Data>) -> DataRef {
        let (name, data) = (name.into(), data.into());
        self.definitions.push(Definition { name, ty, data, padding: Vec::new() });
        DataRef::defined(self.definitions.len() - 1)
    }

    /// The imports of the type table, in order.
    pub fn type_imports(&self) -> impl ExactSizeIterator<Item = (TypeRef, &Import)> {
        let imports = self.type_imports.iter().enumerate();
        imports.map(|(index, import)| (TypeRef(Entry::Import(index as u32)), import))
    }

    /// The definitions of the type table, in order.
    pub fn types(&self) -> impl ExactSizeIterator<Item = (TypeRef, &Type)> {
        self.types.iter().enumerate().map(|(index, ty)| (TypeRef::defined(index), ty))
    }

    /// The imports of the data table, in order.
    pub fn data_imports(&self) -> impl ExactSizeIterator<Item = (DataRef, &Import)> {
        let imports = self.data_imports.iter().enumerate();
        imports.map(|(index, import)| (DataRef(Entry::Import(index as u32)), import))
    }

    /// The definitions of the data table, in order.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = (DataRef, &Definition)> {
        self.definitions.iter().enumerate().map(|(index, data)| (DataRef::defined(index), data))
    }

    /// A type's definition. An import has none.
    pub fn ty(&self, ty: TypeRef) -> Option<&Type> {
        self.types.get(ty.0.definition()?)
    }

    /// A type's definition, to edit.
    pub fn ty_mut(&mut self, ty: TypeRef) -> Option<&mut Type> {
        self.types.get_mut(ty.0.definition()?)
    }

    /// A value's definition. An import has none.
    pub fn definition(&self, data: DataRef) -> Option<&Definition> {
        self.definitions.get(data.0.definition()?)
    }

    /// A value's definition, to edit.
    pub fn definition_mut(&mut self, data: DataRef) -> Option<&mut Definition> {
        self.definitions.get_mut(data.0.definition()?)
    }

    /// A type's place in its table, from 1. Imports come first.
    pub fn type_number(&self, ty: TypeRef) -> usize {
        ty.0.number(self.type_imports.len())
    }

    /// A value's place in its table, from 1. Imports come first.
    pub fn data_number(&self, data: DataRef) -> usize {
        data.0.number(self.data_imports.len())
    }

    /// What [`from_bytes`](super::from_bytes) decodes: the first exported value, or else the last
    /// one that is defined.
    pub fn root(&self) -> Option<DataRef> {
        let exported = self.definitions.iter().position(|data| !data.name.is_empty());
        exported.or(self.definitions.len().checked_sub(1)).map(DataRef::defined)
    }

    /// The value that is exported under this name. Of several it is the last.
    pub fn export(&self, name: &str) -> Option<DataRef> {
        let found = self.definitions.iter().rposition(|data| data.name == name);
        found.filter(|_| !name.is_empty()).map(DataRef::defined)
    }

    /// A short label for a type, such as `Node`, `geo.Vec2` or `DynamicArray<Pointer<Node>>`.
    /// Names come from the file, and may hold any characters.
    pub fn type_name(&self, ty: TypeRef) -> String {
        self.type_label(ty, 4)
    }

    fn type_label(&self, ty: TypeRef, levels: usize) -> String {
        if let Some(import) = ty.0.import().and_then(|index| self.type_imports.get(index)) {
            return format!("{}.{}", Short(&import.module), Short(&import.export));
        }
        let Some(Type { name, kind, .. }) = self.ty(ty).filter(|_| levels > 0) else {
            return "...".into();
        };
        let (code, inner) = (kind.code(), |ty: &TypeRef| self.type_label(*ty, levels - 1));
        match kind {
            _ if !name.is_empty() => Short(name).to_string(),
            Kind::FixedArray(ty, count) => format!("{code}<{}, {count}>", inner(ty)),
            Kind::WeakPointer(ty) | Kind::Pointer(ty) | Kind::DynamicArray(ty) => {
                format!("{code}<{}>", inner(ty))
            }
            _ => code.to_string(),
        }
    }
}

/// Finds an import by its names. It is made only for a document that gains imports.
#[derive(Clone, Debug, Default)]
struct ImportIndex {
    places: HashMap<Import, u32>,
    /// How many imports of the list it has seen. A list only grows, and a file's may have repeats.
    seen: usize,
}

impl ImportIndex {
    fn import(&mut self, imports: &mut Vec<Import>, module: &str, export: &str) -> Entry {
        for (place, known) in imports.iter().enumerate().skip(self.seen) {
            self.places.entry(known.clone()).or_insert(place as u32);
        }
        let wanted = Import { module: module.into(), export: export.into() };
        let place = *self.places.entry(wanted).or_insert_with_key(|new| {
            imports.push(new.clone());
            imports.len() as u32 - 1
        });
        self.seen = imports.len();
        Entry::Import(place)
    }
}
