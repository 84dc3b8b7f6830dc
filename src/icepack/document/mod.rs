//! A file as its two tables, to read and edit without a Rust type.

mod content;
mod listing;
mod path;
mod scan;
mod slots;
mod steps;

pub use content::{Content, Object};
pub(super) use scan::Site;
pub use slots::Slot;

use super::builtin::STRING;
use super::known::survey;
use super::parser::parse;
use super::tables::{BodyKind, Entry, Tables, in_entry};
use super::types::{self, Category, Type, VERSION};
use super::{Options, name, text};
use crate::base::word::write_word;
use crate::{Error, Result};
use listing::Listing;
use std::collections::BTreeSet;
use std::fmt::{self, Display};

/// Every type and object of a file. An unedited document writes the same bytes back.
///
/// Ids count from 1, and object 1 is the root. A file does not say what type a field has, so
/// bodies stay raw bytes, and nothing is ever renumbered: an object that nothing refers to any
/// more stays in the file. It prints as a listing of both tables.
///
/// ```
/// use polywire::icepack::{self, Document};
///
/// #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
/// struct Hero { health: i32, name: String }
///
/// let mut file = Document::from_bytes(&icepack::to_bytes(&Hero { health: 3, name: "Ann".into() })?)?;
/// file.set_path("health", &100i32)?;
/// file.set_path("name", &"Bea")?;
///
/// let hero: Hero = icepack::from_bytes(&file.to_bytes()?)?;
/// assert_eq!(hero, Hero { health: 100, name: "Bea".into() });
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone)]
pub struct Document {
    version: u16,
    types: Vec<Type>,
    objects: Vec<Object>,
    /// Those of [`Options::document`].
    options: Option<Box<Options>>,
    /// The fields that [`Document::set_path`] has found to be references, by type and index.
    references: BTreeSet<(u32, usize)>,
}

// The options hold a schema's caches, which a panic cannot leave half filled.
impl std::panic::UnwindSafe for Document {}
impl std::panic::RefUnwindSafe for Document {}

/// Two documents are equal if their files are.
impl PartialEq for Document {
    fn eq(&self, other: &Self) -> bool {
        (self.version, &self.types, &self.objects) == (other.version, &other.types, &other.objects)
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("version", &self.version)
            .field("types", &self.types)
            .field("objects", &self.objects)
            .finish()
    }
}

impl Document {
    /// The id of the root object.
    pub const ROOT: u32 = 1;

    /// A file whose root is null.
    pub fn new() -> Self {
        let (types, objects, references) = Default::default();
        Document { version: VERSION, types, objects, options: None, references }
    }

    /// Reads a file of version 4 to 7.
    ///
    /// # Errors
    ///
    /// If the tables are malformed, the bodies do not fill the rest of the file, or a slot whose
    /// type the file does tell, such as an item of a list, holds what it cannot.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let tables = checked(bytes)?;
        let object = |&entry: &Entry| Ok(Object::new(entry.ty, Content::read(&tables, entry)?));
        let objects = tables.objects.iter().map(object).collect::<Result<_>>()?;
        let (version, types) = (tables.version, tables.types.into_owned());
        Ok(Document { version, types, objects, ..Document::new() })
    }

    /// The text that a document of this file prints, without the document, which takes several times
    /// the file's size.
    ///
    /// # Errors
    ///
    /// As for [`Document::from_bytes`].
    pub fn listing(bytes: &[u8]) -> Result<impl Display> {
        checked(bytes).map(Listing)
    }

    /// Writes the file.
    ///
    /// # Errors
    ///
    /// If an object's content does not suit its type, [`Document::from_bytes`] would refuse the
    /// result, or a slot that is known to be a reference leads nowhere. It is known from the name of
    /// a generic type, from [`Document::set_path`], or from the schema of [`Options::document`].
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let output = self.unchecked_bytes()?;
        let tables = parse(&output)?;
        let known = survey(&tables);
        tables.check_bodies(&known)?;
        tables.check_nested(&known, &self.references)?;
        if let Some(options) = self.options.as_ref().filter(|options| options.0.schema.is_some())
            && let Some(fault) = options.explain(&output).fault()
        {
            return Err(fault.duplicate());
        }
        Ok(output)
    }

    /// The file, with no check but that each object's content has its type's kind and size.
    pub(super) fn unchecked_bytes(&self) -> Result<Vec<u8>> {
        let mut entries = Vec::new();
        self.types.iter().try_for_each(|ty| ty.write(&mut entries).map(drop))?;
        let table = (self.types.len(), &entries[..]);

        // The types are read back alone first, which tells what their objects must hold.
        let mut head = Vec::new();
        types::write_head(&mut head, self.version, table, 0)?;
        let tables = parse(&head)?;

        let mut output = Vec::new();
        types::write_head(&mut output, self.version, table, self.objects.len())?;
        for (id, object) in (1..).zip(&self.objects) {
            write_entry(&mut output, &tables, object)
                .map_err(|error| in_entry(&format!("object {id}"), &error))?;
        }
        for object in &self.objects {
            output.extend_from_slice(object.body());
        }
        Ok(output)
    }

    /// A copy of the file alone.
    pub(super) fn without_options(&self) -> Self {
        let (types, objects) = (self.types.clone(), self.objects.clone());
        Document { version: self.version, types, objects, ..Document::new() }
    }

    /// Makes a copy of an object the root. For null, no object is left.
    pub(super) fn move_to_root(&mut self, id: u32) {
        match self.object(id) {
            Some(_) if id == Document::ROOT => {}
            Some(object) => self.objects[0] = object.clone(),
            None => self.objects.clear(),
        }
    }

    /// The version in the file's first two bytes.
    pub fn version(&self) -> u16 {
        self.version
    }

    /// Changes the version. They all have one layout, but the C# library reads only its own.
    pub fn set_version(&mut self, version: u16) {
        self.version = version;
    }

    /// The type table. Type `n` is at index `n - 1`.
    pub fn types(&self) -> &[Type] {
        &self.types
    }

    /// The object table. Object `n` is at index `n - 1`.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// The type with this id.
    pub fn ty(&self, id: u32) -> Option<&Type> {
        self.types.get(index(id))
    }

    /// The type with this id, to replace.
    pub fn ty_mut(&mut self, id: u32) -> Option<&mut Type> {
        self.types.get_mut(index(id))
    }

    /// The object with this id. Null, which is 0, has none.
    pub fn object(&self, id: u32) -> Option<&Object> {
        self.objects.get(index(id))
    }

    /// The object with this id, to edit.
    pub fn object_mut(&mut self, id: u32) -> Option<&mut Object> {
        self.objects.get_mut(index(id))
    }

    /// The id of the first type called `name`, however either of them spells its assemblies.
    pub fn find_type(&self, name: &str) -> Option<u32> {
        let wanted = name::plain(name);
        (1..).zip(&self.types).find(|(_, ty)| ty.plain_name() == wanted).map(|(id, _)| id)
    }

    /// Adds a type, and gives its id.
    pub fn push_type(&mut self, ty: Type) -> u32 {
        self.types.push(ty);
        self.types.len() as u32
    }

    /// Adds an object, and gives its id.
    pub fn push_object(&mut self, object: Object) -> u32 {
        self.objects.push(object);
        self.objects.len() as u32
    }

    /// Adds a string object, and gives its id. Equal strings are one object in a file, so to
    /// change the text of a single field, point it at a new string.
    pub fn push_string(&mut self, text: impl Into<String>) -> u32 {
        let ty = self.find_type(STRING);
        let ty = ty.unwrap_or_else(|| self.push_type(Type::new(STRING, Category::Scalar)));
        self.push_object(Object::new(ty, Content::String(text.into())))
    }
}

impl Default for Document {
    fn default() -> Self {
        Self::new()
    }
}

/// Id 0 gives an index that no table reaches.
fn index(id: u32) -> usize {
    (id as usize).wrapping_sub(1)
}

fn checked(bytes: &[u8]) -> Result<Tables<'_>> {
    let tables = parse(bytes)?;
    tables.check_bodies(&survey(&tables))?;
    Ok(tables)
}

fn write_entry(output: &mut Vec<u8>, tables: &Tables<'_>, object: &Object) -> Result<()> {
    let ty = tables.type_id(output.len(), object.ty())?;
    write_word(output, ty);
    let len = object.body().len() as u64;
    match (tables.outline(ty).body_kind, object.content()) {
        (BodyKind::String, Content::String(string)) => text::write(output, string)?,
        (BodyKind::Type, &Content::Type(target)) => write_word(output, target),
        (BodyKind::Fields(size), Content::Body(_)) if len == size => {}
        (BodyKind::Items(stride), Content::Body(_)) if len.is_multiple_of(stride) => {
            write_word(output, types::count(len / stride, "items")?);
        }
        (BodyKind::Value(builtin), content) if content.write_as(builtin, output) => {}
        (body_kind, _) => {
            let needed = match body_kind {
                BodyKind::Value(builtin) => format!("a C# {}", builtin.keyword()),
                BodyKind::String => "a string".into(),
                BodyKind::Type => "a type id".into(),
                BodyKind::Items(stride) => format!("a body of items of {stride} bytes"),
                BodyKind::Fields(size) => format!("a body of {size} bytes"),
                BodyKind::Unknown => "a scalar of unknown size".into(),
            };
            let name = tables.shown(ty);
            return Err(Error::mismatch(format_args!("an object of `{name}` must hold {needed}")));
        }
    }
    Ok(())
}
