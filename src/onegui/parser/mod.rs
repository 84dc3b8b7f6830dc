//! Parses a chunk's header and tables, and tells the dialects apart. The serde reader, `Document`
//! and `explain` all come through here, and differ in their [`Watch`].

mod index;
mod scan;
mod skim;

pub(super) use index::Index;
pub(super) use scan::{Found, Watch};
pub(super) use skim::Plain;

use super::modules::Modules;
use super::shapes::{Elements, Linked, Shapes};
use super::tables::{Code, Dialect, Entry, Field, Import, Kind, Type, TypeRef};
use super::wire::{HEADER, MAGIC, narrow, read_ostr};
use crate::base::cursor::{Cursor, utf8};
use crate::base::escape::Short;
use crate::base::limits::Meter;
use crate::{Error, ErrorCode, Result};
use scan::Scanner;
use std::fmt::{Arguments, Display};

/// The tables of a valid chunk. Its values have gone to the watch.
#[derive(Default)]
pub(super) struct Chunk<'de> {
    pub dialect: Dialect,
    pub type_imports: Vec<Import>,
    pub types: Vec<Type>,
    /// Those of the modules, then this chunk's.
    pub shapes: Shapes,
    pub linked: Linked,
    pub elements: Elements,
    pub data_imports: Vec<Import>,
    /// The names and indices of the data definitions that have a name.
    pub data_exports: Vec<(&'de str, u32)>,
}

impl Chunk<'_> {
    pub fn has_weak_pointers(&self) -> bool {
        self.linked.all().any(|id| self.shapes[id].flags & 2 != 0)
    }
}

/// Splits a file into its chunks, for [`from_bytes`](super::from_bytes) or
/// [`Document::from_bytes`](super::Document::from_bytes) to read one by one.
///
/// An item is an error if no header starts there, or if the chunk is cut short. It is the last.
pub fn chunks(file: &[u8]) -> Chunks<'_> {
    Chunks { file, start: Some(0) }
}

/// The iterator that [`chunks`] returns.
#[derive(Clone, Debug)]
pub struct Chunks<'a> {
    file: &'a [u8],
    start: Option<usize>,
}

impl<'a> Iterator for Chunks<'a> {
    type Item = Result<&'a [u8]>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.start.take()?;
        Some(frame(self.file, start, &mut ()).map(|end| {
            self.start = (end < self.file.len()).then_some(end);
            &self.file[start..end]
        }))
    }
}

impl std::iter::FusedIterator for Chunks<'_> {}

/// Reads the header at `start`, and gives the end of its chunk.
pub(super) fn frame(file: &[u8], start: usize, watch: &mut impl Watch) -> Result<usize> {
    let mut cursor = Cursor::new(file, start);
    if !cursor.rest().starts_with(&MAGIC) {
        return Err(Error::invalid(start, "a OneGUI chunk starts with `DATA`"));
    }
    cursor.take(MAGIC.len())?;
    let at = cursor.offset();
    watch.report(start..at, format_args!("magic"), format_args!("DATA"));
    let len = u64::from_le_bytes(cursor.array()?);
    watch.report(at..cursor.offset(), format_args!("length"), format_args!("{len} bytes follow"));
    match cursor.rest().len() {
        left if len <= left as u64 => Ok(cursor.offset() + len as usize),
        left => Err(Error::invalid(at, format_args!("the chunk has {left} of its {len} bytes"))),
    }
}

/// The settings that a chunk is parsed under.
#[derive(Clone, Copy)]
pub(super) struct Loader<'a> {
    pub modules: &'a Modules,
    /// `None` tries both.
    pub dialect: Option<Dialect>,
}

impl Loader<'_> {
    /// Reads a file that must be one chunk.
    pub fn only<'de, W: Watch>(
        self,
        file: &'de [u8],
        meter: &mut Meter,
        watch: impl Fn() -> W,
    ) -> Result<(Chunk<'de>, W)> {
        let end = frame(file, 0, &mut ())?;
        if file[end..].starts_with(&MAGIC) {
            return Err(Error::invalid(end, "a second chunk follows")
                .cured_by(ErrorCode::SeveralChunks, "`onegui::chunks` splits a file"));
        }
        Cursor::new(file, end).end()?;
        let (chunk, watch) = self.content(file, 0, meter, |_| watch());
        Ok((chunk?, watch))
    }

    /// Reads the chunk that starts at `start` and ends where `input` does.
    ///
    /// Nothing marks the dialect. If neither fits, the fault is that of the one which got further.
    pub fn content<'de, W: Watch>(
        self,
        input: &'de [u8],
        start: usize,
        meter: &mut Meter,
        watch: impl Fn(Dialect) -> W,
    ) -> (Result<Chunk<'de>>, W) {
        let mut attempt = |dialect| {
            let (chunk, watch, stage) = self.attempt(input, start, meter, dialect, watch(dialect));
            let reached = (stage, chunk.as_ref().err().and_then(Error::offset));
            ((chunk, watch), reached)
        };
        let (first, first_reached) = attempt(self.dialect.unwrap_or(Dialect::Document));
        if first.0.is_ok() || self.dialect.is_some() {
            return first;
        }
        let (second, second_reached) = attempt(Dialect::Image);
        if second.0.is_ok() || second_reached > first_reached { second } else { first }
    }

    /// Reads the chunk in one dialect, and says how far that got.
    pub fn attempt<'de, W: Watch>(
        self,
        input: &'de [u8],
        start: usize,
        meter: &mut Meter,
        dialect: Dialect,
        watch: W,
    ) -> (Result<Chunk<'de>>, W, Stage) {
        let cursor = Cursor::new(input, start + HEADER);
        let mut parser = Parser { input, cursor, dialect, watch, stage: Stage::Types };
        (parser.chunk(self.modules, meter), parser.watch, parser.stage)
    }
}

/// How far an attempt in one dialect got.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Types,
    /// The type table is well formed, which in the wrong dialect takes luck.
    Linked,
    Data,
}

struct Parser<'de, W> {
    input: &'de [u8],
    cursor: Cursor<'de>,
    dialect: Dialect,
    watch: W,
    stage: Stage,
}

/// The start of either table.
struct Imports {
    imports: Vec<Import>,
    offsets: Vec<usize>,
    definitions: usize,
}

impl<'de, W: Watch> Parser<'de, W> {
    fn chunk(&mut self, modules: &Modules, meter: &mut Meter) -> Result<Chunk<'de>> {
        let at = self.cursor.offset();
        let version = u16::from_le_bytes(self.cursor.array()?);
        let dialect = self.dialect;
        self.report(at, format_args!("version"), format_args!("{version}, {dialect:?} dialect"));
        if version != 0 {
            return Err(Error::invalid(at, format_args!("the version is {version}, not 0")));
        }
        let mut chunk = self.type_table(modules)?;

        self.stage = Stage::Data;
        let Imports { imports, definitions, .. } = self.imports("data")?;
        chunk.data_imports = imports;
        let scanner = Scanner::new(self.input, self.cursor, &chunk, &mut self.watch, meter);
        chunk.data_exports = scanner.definitions(definitions)?;
        Ok(chunk)
    }

    fn type_table(&mut self, modules: &Modules) -> Result<Chunk<'de>> {
        let Imports { imports, mut offsets, definitions } = self.imports("type")?;
        let table = [imports.len(), definitions];
        let in_type = |error: Error, index: usize| error.in_item(index + 1).in_field("type");
        let mut types = Vec::new();
        for index in imports.len()..imports.len() + definitions {
            offsets.push(self.cursor.offset());
            types.push(self.definition(index + 1, table).map_err(|error| in_type(error, index))?);
        }

        self.stage = Stage::Linked;
        let place = |(index, error): (usize, Error)| in_type(error.at(offsets[index]), index);
        let (shapes, linked) = link(modules, self.dialect, &imports, &types).map_err(place)?;
        let (dialect, elements) = (self.dialect, Elements::new(&shapes, linked));
        Ok(Chunk {
            dialect,
            type_imports: imports,
            types,
            shapes,
            linked,
            elements,
            ..Chunk::default()
        })
    }

    fn report(&mut self, start: usize, path: Arguments<'_>, meaning: Arguments<'_>) {
        self.watch.report(start..self.cursor.offset(), path, meaning);
    }

    /// Reads the count of entries that take at least `least` bytes each.
    fn count(&mut self, path: Arguments<'_>, what: &str, least: usize) -> Result<usize> {
        let at = self.cursor.offset();
        let count = self.cursor.word()?;
        self.report(at, path, format_args!("{what}: {count}"));
        self.cursor.count(at, count.into(), least)
    }

    fn name(&mut self) -> Result<&'de str> {
        read_name(&mut self.cursor)
    }

    fn imports(&mut self, table: &str) -> Result<Imports> {
        let at = self.cursor.offset();
        let count = |parser: &mut Self, what, least| {
            let count = parser.count(format_args!("{table} table"), what, least);
            count.map_err(|error| error.in_field(&format!("{table} table")))
        };
        let len = count(self, "imports", 2)?;
        let early = (self.dialect == Dialect::Image).then(|| count(self, "definitions", 4));
        let early = early.transpose()?;
        let (mut imports, mut offsets) = (Vec::new(), Vec::new());
        for number in 1..=len {
            let at = self.cursor.offset();
            let import = self.import().map_err(|error| error.in_item(number).in_field(table))?;
            let (module, export) = (Short(&import.module), Short(&import.export));
            self.report(
                at,
                format_args!("{table}[{number}]"),
                format_args!("import {module}.{export}"),
            );
            imports.push(import);
            offsets.push(at);
        }
        let definitions = early.map_or_else(|| count(self, "definitions", 5), Ok)?;
        narrow(len + definitions, "entries in a table").map_err(|error| error.at(at))?;
        Ok(Imports { imports, offsets, definitions })
    }

    fn import(&mut self) -> Result<Import> {
        let at = self.cursor.offset();
        match (self.name()?, self.name()?) {
            ("", _) | (_, "") => Err(Error::invalid(at, "an import needs both of its names")),
            (module, export) => Ok(Import { module: module.into(), export: export.into() }),
        }
    }

    /// `table` has the numbers of imports and of definitions.
    fn definition(&mut self, number: usize, table: [usize; 2]) -> Result<Type> {
        let mut start = self.cursor.offset();
        let mut report = |parser: &mut Self, meaning: Arguments<'_>| {
            parser.report(start, format_args!("type[{number}]"), meaning);
            start = parser.cursor.offset();
        };
        let name = self.name()?;
        report(self, format_args!("{}", Exported(name)));
        let at = self.cursor.offset();
        let code = u16::from_le_bytes(self.cursor.array()?);
        let Some(&code) = Code::ALL.get(usize::from(code)) else {
            return Err(Error::invalid(at, format_args!("there is no type code {code}")));
        };
        let flags = u16::from_le_bytes(self.cursor.array()?);
        report(self, format_args!("{code}, flags {flags}"));

        let mut count = 0;
        if matches!(code, Code::FixedArray | Code::Object) {
            count = self.cursor.word()?;
            let what = if code == Code::Object { "byteSize" } else { "elements:" };
            report(self, format_args!("{what} {count}"));
        }
        let kind = if let Some(kind) = Kind::bare(code) {
            kind
        } else if code == Code::Object {
            Kind::Object { byte_size: Some(count), fields: self.fields(number, table)? }
        } else {
            let inner = self.type_ref(table)?;
            let link = if code.is_pointer() { "to" } else { "of" };
            report(self, format_args!("{link} type {}", inner.0.number(table[0])));
            match code {
                Code::WeakPointer => Kind::WeakPointer(inner),
                Code::Pointer => Kind::Pointer(inner),
                Code::FixedArray => Kind::FixedArray(inner, count),
                _ => Kind::DynamicArray(inner),
            }
        };
        Ok(Type { name: name.into(), kind, flags: Some(flags) })
    }

    fn fields(&mut self, number: usize, table: [usize; 2]) -> Result<Vec<Field>> {
        let count = self.count(format_args!("type[{number}]"), "fields", 9)?;
        let mut fields = Vec::with_capacity(count);
        for _ in 0..count {
            let at = self.cursor.offset();
            let name = self.name()?;
            let ty = self.type_ref(table).map_err(|error| error.in_field(name))?;
            let offset = self.cursor.word()?;
            self.report(
                at,
                format_args!("type[{number}].{}", Short(name)),
                format_args!("type {}, offset {offset}", ty.0.number(table[0])),
            );
            fields.push(Field { name: name.into(), ty, offset: Some(offset) });
        }
        Ok(fields)
    }

    fn type_ref(&mut self, [imports, definitions]: [usize; 2]) -> Result<TypeRef> {
        let number = read_type_ref(&mut self.cursor, (imports + definitions) as u32)?;
        Ok(TypeRef(Entry::numbered(number, imports)))
    }
}

/// Resolves a type table whose refs are all in range, and checks it against the dialect's rules.
/// An error comes with the index of its entry.
pub(super) fn link(
    modules: &Modules,
    dialect: Dialect,
    imports: &[Import],
    types: &[Type],
) -> Result<(Shapes, Linked), (usize, Error)> {
    let invalid = |index, why: Arguments<'_>| (index, Error::new(crate::ErrorKind::Invalid, why));
    let resolve = |(index, import)| modules.resolve_type(import).map_err(|error| (index, error));
    let resolved = imports.iter().enumerate().map(resolve).collect::<Result<Vec<_>, _>>()?;
    let mut shapes = Shapes::on_top_of(modules.shapes());
    let linked = shapes.link(&resolved, types).map_err(|index| {
        invalid(imports.len() + index, format_args!("the type holds itself by value"))
    })?;
    if dialect == Dialect::Image {
        let stored = imports.iter().map(|_| None).chain(types.iter().map(|ty| ty.flags));
        for (index, (id, stored)) in linked.all().zip(stored).enumerate() {
            let flags = shapes[id].flags;
            if let Some(fault) = shapes[id].image_fault {
                return Err(invalid(
                    index,
                    format_args!("{fault}, which the image dialect forbids"),
                ));
            }
            if let Some(stored) = stored.filter(|&stored| stored != flags) {
                return Err(invalid(index, format_args!("the flags are {stored}, not {flags}")));
            }
        }
    }
    Ok((shapes, linked))
}

#[inline]
fn read_name<'de>(cursor: &mut Cursor<'de>) -> Result<&'de str> {
    match read_ostr(cursor)? {
        [] => Ok(""),
        bytes => utf8(bytes, cursor.offset() - bytes.len()),
    }
}

/// Reads the number of one of a table's `len` types.
#[inline]
fn read_type_ref(cursor: &mut Cursor<'_>, len: u32) -> Result<u32> {
    match cursor.word()? {
        number if number.wrapping_sub(1) < len => Ok(number),
        number => Err(no_such_entry(cursor.offset() - 4, "type", number, len)),
    }
}

#[cold]
fn no_such_entry(at: usize, table: &str, number: u32, len: u32) -> Error {
    Error::invalid(at, format_args!("there is no {table} {number} in a table of {len}"))
}

/// Shows what a definition's name means.
pub(super) struct Exported<'a>(pub &'a str);

impl Display for Exported<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.0 {
            "" => f.write_str("no name"),
            name => write!(f, "exported as \"{}\"", Short(name)),
        }
    }
}
