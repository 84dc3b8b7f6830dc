//! AstBin's own settings, and the tie between them and the writer and the reader.

use super::Options;
use super::de::Reader;
use super::layout::Layout;
use super::ser::Writer;
use super::wire::{ByteOrder, Header, Revision};
use crate::codec::{Backend, General};
use crate::wire::Spans;
use crate::{Error, Limits, Result, Schema};

#[derive(Clone, Debug)]
pub(super) struct Settings {
    pub(super) header: Header,
    pub(super) hints: bool,
    pub(super) type_key: bool,
    pub(super) check_node_types: bool,
    check_specification: bool,
    pub(super) is_for_coconut: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            header: Header::default(),
            hints: true,
            type_key: false,
            check_node_types: false,
            check_specification: false,
            is_for_coconut: false,
        }
    }
}

impl Options {
    /// Whether to write for CoCoNut: in [`Revision::Two`], and nothing that its reader would drop or
    /// break on. Off by default.
    ///
    /// That refuses sequences, maps, tuples, bytes, units and dynamic values, a variant without data
    /// in a nodeset, a number or an enum that is `None` or left out, a second owner of a node, and a
    /// string with a NUL or of over 65,535 bytes. Reading then refuses a file that has any of those
    /// that a file can show. Links are written as CoCoNut writes them, and as with its own, its reader
    /// leaves them null.
    ///
    /// ```
    /// use polywire::astbin::Options;
    ///
    /// #[derive(serde::Serialize, serde::Deserialize)]
    /// struct Var { name: String }
    ///
    /// let error = Options::new().coconut(true).to_bytes(&Var { name: "a\0b".into() }).unwrap_err();
    /// assert_eq!(error.to_string(), "name: CoCoNut ends a string at its first NUL");
    /// ```
    #[must_use]
    pub fn coconut(mut self, coconut: bool) -> Self {
        self.0.settings.is_for_coconut = coconut;
        if coconut { self.revision(Revision::Two) } else { self }
    }

    /// The revision to write: [`Revision::One`] by default. Reading takes either.
    #[must_use]
    pub fn revision(mut self, revision: Revision) -> Self {
        self.0.settings.header.revision = revision;
        self
    }

    /// The byte order to write, little-endian by default. Reading takes either.
    #[must_use]
    pub fn byte_order(mut self, byte_order: ByteOrder) -> Self {
        self.0.settings.header.byte_order = byte_order;
        self
    }

    /// What names the tree's specification in revision 1. The default is CoCoNut's `0xDEADBEEF`.
    #[must_use]
    pub fn ast_magic(mut self, ast_magic: u32) -> Self {
        self.0.settings.header.ast_magic = ast_magic;
        self
    }

    /// What names the tree's specification in revision 2. The default is CoCoNut's constant.
    #[must_use]
    pub fn hash(mut self, hash: [u8; 16]) -> Self {
        self.0.settings.header.hash = hash;
        self
    }

    /// Whether reading demands [`Options::ast_magic`] of a file in revision 1, and
    /// [`Options::hash`] of one in revision 2. Off by default.
    #[must_use]
    pub fn check_specification(mut self, check: bool) -> Self {
        self.0.settings.check_specification = check;
        self
    }

    /// Whether a node that is read as a struct must have that struct's name. Off by default.
    #[must_use]
    pub fn check_node_types(mut self, check: bool) -> Self {
        self.0.settings.check_node_types = check;
        self
    }

    /// Whether to write the attributes `$none` and `$variant`, which CoCoNut skips. On by default.
    ///
    /// Without them a `None` field reads as a missing one, which `#[serde(default)]` may fill,
    /// and in a dynamic position a variant that holds a struct reads as that struct.
    #[must_use]
    pub fn hints(mut self, hints: bool) -> Self {
        self.0.settings.hints = hints;
        self
    }

    /// Whether a named node that is read without a Rust type, as by [`Value`](crate::Value), gets
    /// the first entry `"$type"`. Off by default.
    #[must_use]
    pub fn type_key(mut self, type_key: bool) -> Self {
        self.0.settings.type_key = type_key;
        self
    }
}

impl Settings {
    pub(super) fn check_header(&self, found: &Header) -> Result<()> {
        if !self.check_specification {
            return Ok(());
        }
        let (field, offset) = match found.revision {
            Revision::One => ("ast_magic", 4),
            Revision::Two => ("hash", 6),
        };
        let [found, wanted] = [found, &self.header].map(|header| match found.revision {
            Revision::One => format!("{:#010x}", header.ast_magic),
            Revision::Two => format!("{:032x}", u128::from_be_bytes(header.hash)),
        });
        if found == wanted {
            return Ok(());
        }
        let message = format!("the file is of specification {found}, not {wanted}");
        Err(Error::mismatch(message).at(offset).in_field(field).in_field("header"))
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
    ) -> Result<Writer<'a>> {
        if self.is_for_coconut {
            super::coconut::check_schema(schema)?;
        }
        Ok(Writer::new(self, schema, Layout::of(schema)?, limits, output, likely))
    }

    #[inline]
    fn source<'a, 'de: 'a>(
        &'a self,
        schema: &'a Schema,
        limits: &'a Limits,
        input: &'de [u8],
    ) -> Result<Reader<'a, 'de>> {
        Reader::new(self, schema, Layout::of(schema)?, limits, input)
    }

    fn explain(&self, _: &Schema, _: &Limits, input: &[u8], spans: &mut Spans) -> Result<()> {
        super::explain::explain(input, spans)
    }
}
