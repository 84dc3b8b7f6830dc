//! Reads and changes the value at a path, which follows pointers.

use super::exports::each_value;
use super::fit::Fitter;
use super::walk::{Checked, OwnTypes, Walker};
use super::{Data, Document};
use crate::base::escape::Short;
use crate::base::path::{self, Step};
use crate::codec::{Backend, Whole};
use crate::onegui::Options;
use crate::onegui::shapes::{Marker, ShapeId};
use crate::onegui::tables::{Code, DataRef, Dialect};
use crate::schema::text::suggest;
use crate::wire::Piece;
use crate::{Error, ErrorCode, Result, Schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The value that a path has reached.
#[derive(Clone)]
struct Cursor<'a> {
    definition: usize,
    /// The indices of the parts that lead to it in there.
    parts: Vec<usize>,
    declared: ShapeId,
    data: &'a Data,
}

impl Document {
    /// The value at a path such as `slots[0].key`, from the [root](Document::root) on.
    ///
    /// A path follows pointers within this chunk. `[n]` of a map is the value of entry `n`, and
    /// `["text"]` that of a key. Each call takes time in proportion to the chunk.
    ///
    /// ```
    /// use polywire::onegui::{self, Document};
    ///
    /// let document = Document::from_bytes(&onegui::to_bytes(&vec![Some((7u8, true))])?)?;
    /// assert_eq!(document.get_path::<u8>("[0][0]")?, 7);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the path leads nowhere, or what is there is no `T`.
    pub fn get_path<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        let (schema, (options, bytes)) = (Schema::of::<T>()?, self.rooted_at(path)?);
        let read = options.0.settings.source(&schema, &self.limits, &bytes);
        let read = read.and_then(|source| options.0.read_part(source, &schema, Schema::ROOT));
        read.map_err(|error| error.without_offset().under(path))
    }

    /// Puts a value at a path, in the types that the table has there, and leaves all else as it was.
    ///
    /// A pointer at the end of the path gets a target of its own if it shares the old one. The type
    /// table grows only for a value of a new kind behind a pointer to Unknown.
    ///
    /// ```
    /// use polywire::onegui::{self, Document};
    ///
    /// let mut document = Document::from_bytes(&onegui::to_bytes(&(1u8, vec![2u16]))?)?;
    /// document.set_path("[1]", &[3, 4])?;
    /// assert_eq!(document.to_bytes()?, onegui::to_bytes(&(1u8, vec![3u16, 4]))?);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the path leads nowhere or into another module, or the value does not fit the type there.
    /// The document is then unchanged.
    pub fn set_path<'de, T: Serialize + Deserialize<'de>>(
        &mut self,
        path: &str,
        value: &T,
    ) -> Result<()> {
        self.set_whole(path, Whole::of(&value))
    }

    pub(in crate::onegui) fn starting_at(self, export: Option<&str>) -> Self {
        Document { path_start: export.map(str::to_owned), ..self }
    }

    /// A chunk whose root is the value at `path`, and the options that read it.
    fn rooted_at(&self, path: &str) -> Result<(Options, Vec<u8>)> {
        let walker = Walker::new(self, Dialect::Document)?;
        let cursor = walker.find(&path::steps(path)?)?;
        let mut chunk = self.clone();
        chunk.definitions.iter_mut().for_each(|definition| definition.name.clear());
        if cursor.parts.is_empty() {
            chunk.definitions[cursor.definition].name.push('$');
        } else {
            let checked = walker.check(cursor.declared, cursor.data)?;
            let ty =
                OwnTypes::new(&walker.shapes, walker.linked).find(&walker.shapes, checked.shape);
            let ty = ty.ok_or_else(|| {
                Error::unsupported("this chunk does not import the value's type").under(path)
            })?;
            chunk.define("$", ty, checked.data.clone());
        }
        let options =
            Options::new().modules(self.modules.clone()).dialect(self.dialect).limits(self.limits);
        Ok((options, chunk.to_bytes()?))
    }

    fn set_whole(&mut self, path: &str, value: Whole<'_, '_>) -> Result<()> {
        let (steps, types, limits) = (path::steps(path)?, self.types.len(), self.limits);
        let walker = Walker::new(self, Dialect::Document)?;
        let is_any = walker.is_any(walker.find(&steps)?.declared);
        let mut attempt = |schema| {
            let done = value.offer(schema, &limits, &mut |_, value| self.set_piece(&steps, value));
            done.inspect_err(|_| self.types.truncate(types))
        };
        // At a dynamic position a struct is a map, and a variant its name.
        let done = attempt(None).or_else(|error| match is_any {
            true => attempt(Some(Schema::dynamic())).map_err(|_| error),
            false => Err(error),
        });
        done.map_err(|error| error.under(path))
    }

    fn set_piece(&mut self, steps: &[Step], value: Piece<'_>) -> Result<()> {
        // A fitter borrows the table, so it cannot add a type. It names the one it lacks, and starts over.
        let (edit, definition, parts, data) = loop {
            let walker = Walker::new(self, Dialect::Document)?;
            let Cursor { definition, parts, declared, data } = walker.find(steps)?;
            let mut fitter = Fitter::new(&walker, definition, parts.is_empty());
            let fitted = fitter.whole(value, declared, data);
            match (fitter.missing_type, fitter.edit) {
                (Some(tag), _) => self.define_dynamic(tag),
                (None, edit) => break (edit, definition, parts, fitted?),
            }
        };
        let root = self.root();
        for (index, (ty, data)) in edit {
            match self.definitions.get_mut(index) {
                Some(old) if old.ty == ty => old.data = data,
                Some(old) => (old.ty, old.data, old.padding) = (ty, data, Vec::new()),
                None => _ = self.define("", ty, data),
            }
        }
        let start = &mut self.definitions[definition].data;
        *parts.into_iter().fold(start, |data, part| &mut data.parts_mut()[part]) = data;
        if let Some((old, last)) = root.zip(self.root()).filter(|(old, last)| old != last) {
            self.swap(old, last);
        }
        Ok(())
    }

    /// A chunk without exports has its root last, so that must move behind new definitions.
    fn swap(&mut self, first: DataRef, second: DataRef) {
        let [a, b] = [first, second].map(|data| data.0.number(0) - 1);
        self.definitions.swap(a, b);
        for definition in &mut self.definitions {
            each_value(&mut definition.data, |data| {
                if let Some(target) = data.target_mut() {
                    *target = [(first, second), (second, first)]
                        .iter()
                        .find(|it| it.0 == *target)
                        .map_or(*target, |it| it.1);
                }
            });
        }
    }
}

impl<'a> Walker<'a> {
    fn start(&self, definition: usize) -> Result<Cursor<'a>> {
        let missing = || Error::mismatch("a pointer leads to no definition");
        let own = self.document.definitions.get(definition).ok_or_else(missing)?;
        Ok(Cursor { definition, parts: Vec::new(), declared: self.shape(own.ty)?, data: &own.data })
    }

    fn find(&self, steps: &[Step]) -> Result<Cursor<'a>> {
        let (root, lack) = match &self.document.path_start {
            Some(name) => (self.document.export(name), format!("export `{}`", Short(name))),
            None => (self.document.root(), "data".into()),
        };
        let root = root.and_then(|root| root.0.definition()).ok_or_else(|| {
            Error::mismatch(format_args!("the chunk defines no {lack}"))
                .with_code(ErrorCode::MissingExport)
        })?;
        path::follow(self.start(root)?, steps, |cursor, rest| self.step(cursor, rest))
    }

    /// Goes through pointers, and into the payload of a variant whose name is not the step.
    fn open(&self, cursor: &Cursor<'a>, step: &Step) -> Result<(Cursor<'a>, Checked<'a>)> {
        let (mut cursor, mut is_variant) = (cursor.clone(), false);
        for _ in 0..=2 * self.document.definitions.len() {
            let checked = self.check(cursor.declared, cursor.data)?;
            let shape = &self.shapes[checked.shape];
            cursor = match *checked.data {
                Data::Object(ref fields)
                    if is_variant
                        && fields.len() == 1
                        && !step.is(self.shapes.field_name(shape, 0)) =>
                {
                    self.enter(&cursor, checked, 0)
                }
                Data::WeakPointer { offset: 1.., .. } => {
                    return Err(step.missing_in("a pointer into a value"));
                }
                _ if !shape.code.is_pointer() => return Ok((cursor, checked)),
                _ => match checked
                    .data
                    .target()
                    .ok_or_else(|| step.missing_in("null"))?
                    .0
                    .definition()
                {
                    Some(definition) => self.start(definition)?,
                    None => {
                        return Err(Error::unsupported("the pointer leads into another module"));
                    }
                },
            };
            is_variant = shape.marker == Marker::Enum;
        }
        Err(step.missing_in("a loop of pointers"))
    }

    fn enter(&self, cursor: &Cursor<'a>, checked: Checked<'a>, index: usize) -> Cursor<'a> {
        Cursor {
            definition: cursor.definition,
            parts: cursor.parts.iter().copied().chain([index]).collect(),
            declared: self.shapes.declared(&self.shapes[checked.shape], index as u32),
            data: &checked.data.parts()[index],
        }
    }

    /// Gives the next value, and how many steps lead there.
    fn step(&self, cursor: &Cursor<'a>, steps: &[Step]) -> Result<(Cursor<'a>, usize)> {
        let (cursor, checked) = self.open(cursor, &steps[0])?;
        let (shape, len) = (&self.shapes[checked.shape], checked.data.parts().len());
        let fields = if shape.code == Code::Object { 0..shape.count } else { 0..0 };
        let names = fields.map(|index| self.shapes.field_name(shape, index));
        let half = |index, half| -> Option<Cursor<'a>> {
            let entry = self.enter(&cursor, checked, index);
            let checked = self.check(entry.declared, entry.data).ok()?;
            self.shapes[checked.shape].is_entry.then(|| self.enter(&entry, checked, half))
        };
        let index = match &steps[0] {
            _ if matches!(shape.marker, Marker::Prim(_)) => None,
            &Step::Index(index) => Some(index).filter(|&index| index < len),
            Step::Name(key) if shape.code.is_array() => {
                (0..len).find(|&index| half(index, 0).is_some_and(|it| self.is_key(&it, key)))
            }
            Step::Name(name) => names.clone().position(|field| field == name),
        };
        let Some(index) = index else {
            let near =
                if let Step::Name(name) = &steps[0] { suggest(name, names) } else { String::new() };
            return Err(Error::mismatch(format_args!(
                "this {} has no {}{near}",
                self.shapes.label(checked.shape),
                steps[0]
            )));
        };
        let is_map = shape.marker == Marker::Map
            || shape.code.is_array() && matches!(steps[0], Step::Name(_));
        let Some((key, value)) = half(index, 0).zip(half(index, 1)).filter(|_| is_map) else {
            return Ok((self.enter(&cursor, checked, index), 1));
        };
        // An entry stands for its value, unless the next step can only mean one of its halves.
        match steps.get(1).filter(|step| step.is("key") || step.is("value")) {
            Some(step) if self.step(&value, &steps[1..2]).is_err() => {
                Ok((if step.is("key") { key } else { value }, 2))
            }
            _ => Ok((value, 1)),
        }
    }

    fn is_key(&self, key: &Cursor<'a>, wanted: &str) -> bool {
        let Ok((_, checked)) = self.open(key, &Step::Name(wanted.to_owned())) else { return false };
        let shape = &self.shapes[checked.shape];
        match (checked.data, shape.marker) {
            (Data::String(text), _) => text == wanted.as_bytes(),
            (&Data::UInt32(letter), Marker::Prim(_)) => wanted.chars().map(u32::from).eq([letter]),
            (&Data::UInt8(truth), Marker::Prim(_)) => wanted.parse() == Ok(truth != 0),
            (Data::Object(fields), _) => {
                fields[..] == [Data::Null] && self.shapes.field_name(shape, 0) == wanted
            }
            (number, _) => shape.code.prim().is_some() && number.to_string() == wanted,
        }
    }
}
