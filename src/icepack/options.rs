//! What the user states about a C# program, because serde cannot.

use super::de::Reader;
use super::explain::explain;
use super::layout::{Layout, Layouts};
use super::like;
use super::ser::Writer;
use super::{Document, Options};
use crate::base::Prim;
use crate::codec::{Backend, General};
use crate::wire::{Piece, Spans};
use crate::{Limits, Result, Schema};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    stated: Option<Arc<Stated>>,
    layouts: Layouts,
    original: Option<Arc<Original>>,
}

/// The file of [`Options::like`].
#[derive(Debug)]
struct Original {
    file: Document,
    /// Only `like` names this function, so that other programs do not link it.
    write: WriteLike,
}

type WriteLike = fn(&Document, &Stated, &Schema, &Limits, Piece<'_>) -> Result<Vec<u8>>;

/// The options that the user has stated, which are all that bears on a [`Layout`].
/// Types go by their serde names.
#[derive(Clone, Debug, Default)]
pub(super) struct Stated {
    pub assembly: Option<String>,
    pub namespace: Option<String>,
    /// Of the user's assemblies, and of the core library.
    pub versions: Option<[String; 2]>,
    pub type_names: BTreeMap<String, String>,
    pub value_types: BTreeSet<String>,
    pub bare: BTreeSet<String>,
    pub enums: BTreeMap<String, (Int, Vec<i128>)>,
    pub parents: BTreeMap<String, Class>,
    pub fields: BTreeMap<String, Vec<(String, As)>>,
}

static NOTHING: LazyLock<Stated> = LazyLock::new(Stated::default);

impl Settings {
    pub fn stated(&self) -> &Stated {
        self.stated.as_deref().unwrap_or(&NOTHING)
    }

    #[inline]
    pub fn layout<'a>(&'a self, schema: &'a Schema) -> Result<&'a Layout> {
        match &self.stated {
            None => schema.layout(|schema| Layout::new(schema, &NOTHING)),
            Some(stated) => self.layouts.get(schema, stated),
        }
    }
}

impl Backend for Settings {
    type Sink<'a> = Writer<'a>;
    type Source<'a, 'de: 'a> = Reader<'a, 'de>;

    #[inline(never)]
    fn general() -> &'static dyn General<Self> {
        &()
    }

    #[inline]
    fn sink<'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        output: &'a mut Vec<u8>,
        likely: usize,
    ) -> Result<Self::Sink<'a>> {
        Writer::new(schema, self.layout(schema)?, limits, output, likely)
    }

    fn source<'a, 'de: 'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        input: &'de [u8],
    ) -> Result<Self::Source<'a, 'de>> {
        let mut reader = Reader::for_file(input, schema, self.layout(schema), limits)?;
        if self.original.is_some() {
            reader.raw_fields = Some(Box::default());
        }
        Ok(reader)
    }

    #[inline]
    fn needs_whole_value(&self) -> bool {
        self.original.is_some()
    }

    fn write_whole(&self, schema: &Schema, limits: &Limits, value: Piece<'_>) -> Result<Vec<u8>> {
        let original = self.original.as_deref().expect("only `like` needs the whole value");
        (original.write)(&original.file, self.stated(), schema, limits, value)
    }

    fn explain(
        &self,
        schema: &Schema,
        limits: &Limits,
        input: &[u8],
        spans: &mut Spans,
    ) -> Result<()> {
        explain(self, schema, limits, input, spans)
    }
}

/// The underlying type of a C# enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Int {
    /// `sbyte`.
    I8,
    /// `byte`.
    U8,
    /// `short`.
    I16,
    /// `ushort`.
    U16,
    /// `int`.
    I32,
    /// `uint`.
    U32,
    /// `long`.
    I64,
    /// `ulong`.
    U64,
}

impl Int {
    pub(super) const PRIMS: [Prim; 8] = {
        use Prim::*;
        [I8, U8, I16, U16, I32, U32, I64, U64]
    };

    pub(super) fn prim(self) -> Prim {
        Self::PRIMS[self as usize]
    }
}

/// How C# declares a field, for [`Options::field`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum As {
    /// `T[]`, in place of `List<T>` or a tuple.
    Array,
    /// `HashSet<T>`, in place of `List<T>`.
    HashSet,
    /// `T?`, in place of `object`. Icepack 1.2.0 for C# reads every one of these as null.
    Nullable,
    /// `char`, in place of `Rune`. A character above U+FFFF is then an error.
    Char,
    /// An auto-property, in place of a field.
    Property,
    /// `List<T>`. That is the default, but [`Options::like`] does not guess it.
    List,
}

/// A C# base class, and which fields of a flat Rust struct it declares. See [`Options::parent`].
#[derive(Clone, Debug)]
pub struct Class {
    pub(super) name: String,
    /// Each with whether it is private.
    pub(super) fields: Vec<(String, bool)>,
}

impl Class {
    /// A class without fields. The other options know it by `name`, as if it were a Rust type.
    pub fn new(name: impl Into<String>) -> Self {
        Class { name: name.into(), fields: Vec::new() }
    }

    /// Adds public, protected or internal fields. List all fields in the order that C# has them.
    #[must_use]
    pub fn public(self, fields: impl IntoIterator<Item: Into<String>>) -> Self {
        self.with(fields, false)
    }

    /// Adds private fields and auto-properties.
    #[must_use]
    pub fn private(self, fields: impl IntoIterator<Item: Into<String>>) -> Self {
        self.with(fields, true)
    }

    fn with(mut self, fields: impl IntoIterator<Item: Into<String>>, private: bool) -> Self {
        self.fields.extend(fields.into_iter().map(|name| (name.into(), private)));
        self
    }
}

/// These settings aim the writer at an existing C# program. A type goes by its serde name, a
/// variant by `Enum::Variant`, and the second type of one name by `Name_2`. A statement about a
/// type that the value's schema lacks has no effect.
impl Options {
    fn state(mut self, change: impl FnOnce(&mut Stated)) -> Self {
        change(Arc::make_mut(self.0.settings.stated.get_or_insert_default()));
        self.0.settings.layouts = Layouts::default();
        self
    }

    /// Writes values with the types of a file that C# wrote: its names, assemblies, parents,
    /// structs, properties, enum widths, nullables, collections, boxed types and version.
    ///
    /// A value that was read from `original` and is not changed gives the very same bytes. Writing
    /// is refused if it would contradict the file's types, or drop a field that the Rust type
    /// lacks. A type that the file never held follows the other options, or is refused if that
    /// would be a guess. A file holds no values of enums, so those that are not 0, 1, 2 and so on
    /// still need [`Options::enum_values`].
    ///
    /// In reading, a dynamic position takes a class or a struct as a map from the names of its
    /// fields to the bytes of their slots, so that it can be written back.
    ///
    /// ```
    /// use polywire::icepack::{self, Document, Int, Options};
    ///
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// enum Ground { Grass, Water }
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct Tile { ground: Ground, gold: i32 }
    ///
    /// # let game = Options::new().assembly("Game").enum_values("Ground", Int::U8, [0, 1]);
    /// # let save = game.to_bytes(&Tile { ground: Ground::Water, gold: 100 })?;
    /// let mut tile: Tile = icepack::from_bytes(&save)?;
    /// let options = Options::new().like(&Document::from_bytes(&save)?);
    /// assert_eq!(options.to_bytes(&tile)?, save);
    /// tile.gold += 50;
    /// assert_eq!(options.to_bytes(&tile)?.len(), save.len());
    /// # Ok::<(), polywire::Error>(())
    /// ```
    #[must_use]
    pub fn like(mut self, original: &Document) -> Self {
        let original = Original { file: original.without_options(), write: like::write };
        self.0.settings.original = Some(Arc::new(original));
        self
    }

    /// The assembly of your types. The default is `App`.
    #[must_use]
    pub fn assembly(self, name: impl Into<String>) -> Self {
        self.state(|stated| stated.assembly = Some(name.into()))
    }

    /// The namespace of your types, which may be empty. The default is `App`.
    #[must_use]
    pub fn namespace(self, name: impl Into<String>) -> Self {
        self.state(|stated| stated.namespace = Some(name.into()))
    }

    /// Spells assemblies as C# does, with the version of yours and of the core library, such as
    /// `1.0.0.0` and `8.0.0.0`. C# reads the short spelling too.
    #[must_use]
    pub fn full_names(self, version: impl Into<String>, core_version: impl Into<String>) -> Self {
        self.state(|stated| stated.versions = Some([version.into(), core_version.into()]))
    }

    /// Gives a type or a variant its C# name with its namespace, as in `Engine.Vec3, Engine`.
    /// The assembly may be left out.
    #[must_use]
    pub fn type_name(self, ty: impl Into<String>, name: impl Into<String>) -> Self {
        self.state(|stated| _ = stated.type_names.insert(ty.into(), name.into()))
    }

    /// Makes a struct a C# struct. Do so for map keys, as C# compares classes by identity.
    #[must_use]
    pub fn value_type(self, ty: impl Into<String>) -> Self {
        self.state(|stated| _ = stated.value_types.insert(ty.into()))
    }

    /// Gives an enum without data its underlying type, and the value of each variant in order.
    /// A file holds only numbers, so reading needs this too unless they are 0, 1, 2 and so on.
    #[must_use]
    pub fn enum_values(
        self,
        ty: impl Into<String>,
        underlying: Int,
        values: impl IntoIterator<Item: Into<i128>>,
    ) -> Self {
        let values = values.into_iter().map(Into::into).collect();
        self.state(|stated| _ = stated.enums.insert(ty.into(), (underlying, values)))
    }

    /// Writes each newtype variant of an enum as its payload's own object, as a C# field of type
    /// `object` or of a base class holds it. No two payloads may have one C# type.
    #[must_use]
    pub fn bare_variants(self, ty: impl Into<String>) -> Self {
        self.state(|stated| _ = stated.bare.insert(ty.into()))
    }

    /// Gives a struct, a variant or another [`Class`] its base class. The Rust struct stays flat.
    #[must_use]
    pub fn parent(self, ty: impl Into<String>, parent: Class) -> Self {
        self.state(|stated| _ = stated.parents.insert(ty.into(), parent))
    }

    /// Says how C# declares a field. It reaches through options, pointers and sequences to the
    /// first type that it suits. One field may have several.
    #[must_use]
    pub fn field(self, ty: impl Into<String>, field: impl Into<String>, declared: As) -> Self {
        let statement = (field.into(), declared);
        self.state(|stated| stated.fields.entry(ty.into()).or_default().push(statement))
    }
}
