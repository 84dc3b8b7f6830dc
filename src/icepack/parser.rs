//! Parses and checks the two tables at the head of a file, and finds each object's body.
//! `Document`, the reader and `explain` all start here.

use super::builtin::{Builtin, STRING};
use super::tables::{BodyKind, Entry, MAX_LEVELS, Outline, Tables, in_entry};
use super::types::{CATEGORIES, Category, Field, ID, Type, VERSION, too_large};
use super::{name, text};
use crate::base::Prim;
use crate::base::cursor::Cursor;
use crate::wire::Spans;
use crate::{Error, Result};
use std::fmt::Display;

/// Older versions are laid out differently.
pub(super) const OLDEST_VERSION: u16 = 4;

pub(super) fn parse(input: &[u8]) -> Result<Tables<'_>> {
    let mut parser = Parser::new(input, None);
    parser.file()?;
    Ok(parser.tables)
}

/// Goes on from the end of a type table at `offset`, which `tables` has already.
#[inline]
pub(super) fn parse_objects(tables: Tables<'_>, offset: usize) -> Result<Tables<'_>> {
    let cursor = Cursor::new(tables.input, offset);
    let mut parser = Parser { cursor, tables, placed: 0, spans: None, entry: None };
    parser.run(|_| Ok(()))?;
    Ok(parser.tables)
}

/// Also describes each part of the tables. If a body is cut short, those before it are found.
pub(super) fn parse_with_spans<'de>(
    input: &'de [u8],
    spans: &mut Spans,
) -> (Tables<'de>, Result<()>) {
    let mut parser = Parser::new(input, Some(spans));
    let result = parser.file();
    parser.tables.objects.truncate(parser.placed);
    (parser.tables, result)
}

struct Parser<'s, 'de> {
    cursor: Cursor<'de>,
    tables: Tables<'de>,
    /// How many objects are complete, their bodies included.
    placed: usize,
    spans: Option<&'s mut Spans>,
    /// The table and the id of the entry being read, for paths.
    entry: Option<(&'static str, usize)>,
}

impl<'s, 'de> Parser<'s, 'de> {
    fn new(input: &'de [u8], spans: Option<&'s mut Spans>) -> Self {
        let tables = Tables { input, ..Tables::default() };
        Parser { cursor: Cursor::new(input, 0), tables, placed: 0, spans, entry: None }
    }

    fn file(&mut self) -> Result<()> {
        self.run(|parser| parser.version().and_then(|()| parser.types()))
    }

    /// `head` reads up to the object table.
    fn run(&mut self, head: fn(&mut Self) -> Result<()>) -> Result<()> {
        if u32::try_from(self.tables.input.len()).is_err() {
            return Err(too_large().at(0));
        }
        let read = head(self).and_then(|()| self.objects());
        read.and_then(|()| self.bodies()).map_err(|error| match self.entry {
            Some(_) => in_entry(&path_of(self.entry), &error),
            None => error,
        })
    }

    /// Describes the bytes from `start` up to the cursor.
    /// The formatting is out of line, so that a plain parse pays one branch for it.
    #[inline]
    fn report<D: Display>(&mut self, start: usize, meaning: impl FnOnce(&Tables<'de>) -> D) {
        if self.spans.is_some() {
            self.describe(start, meaning);
        }
    }

    #[cold]
    #[inline(never)]
    fn describe<D: Display>(&mut self, start: usize, meaning: impl FnOnce(&Tables<'de>) -> D) {
        let Some(spans) = self.spans.as_mut().filter(|spans| spans.wants(start)) else { return };
        let len = self.cursor.offset() - start;
        spans.add(start, len, &path_of(self.entry), &meaning(&self.tables));
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn word(&mut self) -> Result<(usize, u32)> {
        Ok((self.cursor.offset(), self.cursor.word()?))
    }

    /// Reads an `i32` that may not be below `least`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn number(&mut self, what: &str, least: i32) -> Result<u32> {
        let (at, word) = self.word()?;
        let number = word as i32;
        self.report(at, |_| format!("{what} {number}"));
        if number < least {
            return Err(Error::invalid(at, format_args!("the {what} is {number}, below {least}")));
        }
        Ok(word)
    }

    /// Reads a count of entries that take at least `least` bytes each.
    fn count(&mut self, what: &str, least: usize) -> Result<usize> {
        let at = self.cursor.offset();
        let count = self.number(what, 0)?;
        self.cursor.count(at, count.into(), least)
    }

    fn name(&mut self, what: &str) -> Result<String> {
        let at = self.cursor.offset();
        let name = text::read_string(&mut self.cursor)?;
        self.report(at, |_| format!("{what} \"{name}\""));
        Ok(name)
    }

    fn version(&mut self) -> Result<()> {
        let version = u16::from_le_bytes(self.cursor.array()?);
        self.report(0, |_| format!("version {version}"));
        if !(OLDEST_VERSION..=VERSION).contains(&version) {
            let known = format!("Icepack versions {OLDEST_VERSION} to {VERSION} can be read");
            return Err(Error::invalid(
                0,
                format_args!("the version is {version}, and only {known}"),
            ));
        }
        self.tables.version = version;
        Ok(())
    }

    fn types(&mut self) -> Result<()> {
        let count = self.count("type count", 2)?;
        // An entry takes far more memory than the least that it can take of the file.
        self.tables.types.to_mut().reserve(count.min(8));
        self.tables.outlines.to_mut().reserve(count.min(8));
        for index in 0..count {
            self.entry = Some(("type", index + 1));
            let ty = Type { name: self.name("name")?, category: self.category()? };
            let outline = self.outline(&ty);
            self.tables.outlines.to_mut().push(outline);
            self.tables.types.to_mut().push(ty);
        }
        self.entry = None;
        Ok(())
    }

    fn category(&mut self) -> Result<Category> {
        let at = self.cursor.offset();
        let [code] = self.cursor.array()?;
        let Some(word) = CATEGORIES.get(usize::from(code)) else {
            return Err(Error::invalid(at, format_args!("there is no category {code}")));
        };
        self.report(at, |_| word);
        Ok(match code {
            0 => Category::Scalar,
            1 => Category::Array(self.number("item size", 1)?),
            2 => Category::List(self.number("item size", 1)?),
            3 => Category::Set(self.number("item size", 1)?),
            4 => Category::Dictionary(self.number("key size", 1)?, self.number("value size", 1)?),
            5 | 6 => self.record(code == 6)?,
            7 => Category::Enum(self.underlying()?),
            _ => Category::Type,
        })
    }

    fn record(&mut self, class: bool) -> Result<Category> {
        let at = self.cursor.offset();
        let size = self.number("instance size", 0)?;
        let parent = if class { self.parent()? } else { 0 };
        let mut fields = Vec::new();
        for _ in 0..self.count("field count", 1 + ID)? {
            fields.push(Field { name: self.name("field")?, size: self.number("slot size", 1)? });
        }
        let sum: u64 = fields.iter().map(|field| u64::from(field.size)).sum();
        if sum != u64::from(size) {
            let fault =
                format_args!("the instance size is {size}, but the fields take {sum} bytes");
            return Err(Error::invalid(at, fault));
        }
        Ok(if class { Category::Class { parent, fields } } else { Category::Struct(fields) })
    }

    fn parent(&mut self) -> Result<u32> {
        let (at, id) = self.word()?;
        if id == 0 {
            self.report(at, |_| "no parent");
            return Ok(0);
        }
        // A class may derive from a collection, which adds no level.
        let derivable = |ty: &Type| {
            matches!(ty.category, Category::Class { .. }) || ty.category.stride().is_some()
        };
        if !self.tables.types.get(id as usize - 1).is_some_and(derivable) {
            return Err(Error::invalid(at, format_args!("the parent, {id}, is no earlier class")));
        }
        self.report(at, |tables| format!("parent: type {id}, {}", tables.shown(id)));
        if self.tables.outline(id).levels == MAX_LEVELS {
            let fault = format_args!("classes derive from each other over {MAX_LEVELS} deep");
            return Err(Error::limit(fault).at(at));
        }
        Ok(id)
    }

    fn underlying(&mut self) -> Result<u32> {
        let (at, id) = self.word()?;
        let integer = |id| {
            self.tables.ty(id).category == Category::Scalar
                && matches!(self.tables.outline(id).body_kind, BodyKind::Value(value) if value.is_integer())
        };
        if !self.tables.type_id(at, id).is_ok_and(integer) {
            let fault = format_args!("the underlying type, {id}, is no earlier integer type");
            return Err(Error::invalid(at, fault));
        }
        self.report(at, |tables| format!("underlying: type {id}, {}", tables.shown(id)));
        Ok(id)
    }

    fn outline(&self, ty: &Type) -> Outline {
        let plain = name::plain(&ty.name);
        let parent = (ty.parent() != 0).then(|| self.tables.outline(ty.parent()));
        let body_kind = match ty.category {
            Category::Scalar if plain == STRING => BodyKind::String,
            Category::Scalar => Builtin::named(&plain).map_or(BodyKind::Unknown, BodyKind::Value),
            Category::Struct(_) => BodyKind::Fields(ID as u64 + ty.instance_size()),
            Category::Class { .. } => match parent.map(|parent| parent.body_kind) {
                Some(BodyKind::Fields(inherited)) => {
                    BodyKind::Fields(inherited + ty.instance_size())
                }
                _ => BodyKind::Fields(ty.instance_size()),
            },
            Category::Enum(underlying) => self.tables.outline(underlying).body_kind,
            Category::Type => BodyKind::Type,
            _ => ty.category.stride().map_or(BodyKind::Unknown, BodyKind::Items),
        };
        let is_struct = matches!(ty.category, Category::Struct(_));
        let extent = match body_kind {
            BodyKind::Items(stride) => (0, stride),
            BodyKind::Fields(size) => (size, 0),
            _ => (0, 0),
        };
        Outline {
            extent,
            plain,
            body_kind,
            is_struct,
            levels: parent.map_or(1, |parent| parent.levels + 1),
        }
    }

    fn objects(&mut self) -> Result<()> {
        let count = self.count("object count", ID)?;
        self.tables.root = self.cursor.offset();
        self.tables.objects.reserve_exact(count);
        // The text of a small file then never moves.
        let mut strings = Vec::with_capacity((self.cursor.rest().len() / 2).min(1024));
        loop {
            if self.spans.is_none() {
                self.skim(count, &mut strings);
            }
            if self.tables.objects.len() == count {
                break;
            }
            self.entry = Some(("object", self.tables.objects.len() + 1));
            let object = self.object(&mut strings)?;
            self.tables.objects.push(object);
        }
        self.tables.strings = text::into_string(strings);
        Ok(())
    }

    /// Reads entries of the usual kinds, up to `count` in all or to one that [`Parser::object`] must
    /// look at. It reports nothing and words no error, so its state stays in registers.
    fn skim(&mut self, count: usize, strings: &mut Vec<u8>) {
        let mut objects = std::mem::take(&mut self.tables.objects);
        let (tables, mut rest) = (&self.tables, self.cursor.rest());
        while objects.len() < count
            && let Some((ty, content)) = rest.split_first_chunk()
            && let Some(ty) = tables.own_id(u32::from_le_bytes(*ty))
        {
            let at = tables.input.len() - content.len();
            let (entry, size) = match (tables.outline(ty).body_kind, content) {
                (BodyKind::Fields(_), _) => (Entry { ty, len: 0, at }, 0),
                (BodyKind::Items(_), &[a, b, c, d @ ..0x80, ..]) => {
                    (Entry { ty, len: u32::from_le_bytes([a, b, c, d]), at }, ID)
                }
                (BodyKind::Value(Builtin::Number(prim)), _)
                    if !matches!(prim, Prim::Bool | Prim::Char)
                        && prim.width() <= content.len() =>
                {
                    (Entry { ty, len: 0, at }, prim.width())
                }
                (BodyKind::String, _) => {
                    let start = strings.len();
                    let Some(len) = text::read_short(content, strings) else { break };
                    (Entry { ty, len: len as u32, at: start }, 1 + 2 * len)
                }
                _ => break,
            };
            objects.push(entry);
            rest = &content[size..];
        }
        self.cursor = Cursor::new(tables.input, tables.input.len() - rest.len());
        self.tables.objects = objects;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn type_id(&mut self, what: &str) -> Result<u32> {
        let (at, id) = self.word()?;
        let id = self.tables.type_id(at, id)?;
        self.report(at, |tables| format!("{what} {id}, {}", tables.shown(id)));
        Ok(id)
    }

    fn object(&mut self, strings: &mut Vec<u8>) -> Result<Entry> {
        let ty = self.type_id("type")?;
        let at = self.cursor.offset();
        let len = match self.tables.outline(ty).body_kind {
            BodyKind::Fields(_) => 0,
            BodyKind::Items(_) => self.number("length", 0)?,
            BodyKind::Type => self.type_id("stands for type")?,
            BodyKind::String => {
                let start = strings.len();
                text::read(&mut self.cursor, strings)?;
                self.report(at, |_| format!("{:?}", String::from_utf8_lossy(&strings[start..])));
                return Ok(Entry { ty, len: (strings.len() - start) as u32, at: start });
            }
            BodyKind::Value(builtin) => {
                let value = builtin.read(self.tables.input, at)?;
                self.cursor.take(builtin.width())?;
                self.report(at, |_| super::document::Content::of(builtin, value));
                0
            }
            BodyKind::Unknown => {
                let name = self.tables.shown(ty);
                return Err(Error::invalid(at - ID, format_args!("`{name}` is no known scalar")));
            }
        };
        Ok(Entry { ty, len, at })
    }

    fn bodies(&mut self) -> Result<()> {
        let Tables { objects, outlines, input, .. } = &mut self.tables;
        let (outlines, mut end) = (&outlines[..], self.cursor.offset());
        for (index, object) in objects.iter_mut().enumerate() {
            // The kinds of objects alternate at random, so this loop does not branch on them.
            let outline = &outlines[object.ty as usize - 1];
            let has_body = matches!(outline.body_kind, BodyKind::Items(_) | BodyKind::Fields(_));
            let size = outline.extent.0 + outline.extent.1 * u64::from(object.len);
            object.at = std::hint::select_unpredictable(has_body, end, object.at);
            if size > (input.len() - end) as u64 {
                (self.placed, self.entry) = (index, Some(("object", index + 1)));
                return Cursor::new(input, end)
                    .take(size.try_into().unwrap_or(usize::MAX))
                    .map(drop);
            }
            end += size as usize;
        }
        (self.placed, self.cursor) = (objects.len(), Cursor::new(input, end));
        self.entry = None;
        self.cursor.end()
    }
}

fn path_of(entry: Option<(&str, usize)>) -> String {
    entry.map_or_else(String::new, |(table, id)| format!("{table} {id}"))
}
