//! Walks and checks the definitions of a data table, in either dialect, and tells a [`Watch`] what
//! it meets. Values can nest as deep as the input is long, so nothing here recurses.

use super::skim::Plain;
use super::{Chunk, no_such_entry, read_name, read_type_ref};
use crate::base::cursor::Cursor;
use crate::base::limits::Meter;
use crate::onegui::shapes::{Image, Linked, Shape, ShapeId, Shapes};
use crate::onegui::tables::{Code, Dialect};
use crate::onegui::wire::read_ostr;
use crate::{Error, Result};
use std::fmt::Arguments;
use std::ops::Range;

/// One value that the scanner has come to.
pub(in crate::onegui) struct Found<'a> {
    pub chunk: &'a Chunk<'a>,
    /// The compound that holds it, and its index there. `None` for a definition's own value.
    pub within: Option<(ShapeId, u32)>,
    /// Its own type.
    pub shape: ShapeId,
    /// Its bytes, after the type ref. For a compound, those before its first part.
    pub bytes: Range<usize>,
}

/// Hears of each part of a chunk once that part is checked.
pub(in crate::onegui) trait Watch {
    /// Whether to be told of the parts of raw values in the image dialect, which need no check.
    /// If not, such a value is a leaf.
    const THOROUGH: bool = true;

    /// Something outside the data definitions.
    fn report(&mut self, _bytes: Range<usize>, _path: Arguments<'_>, _meaning: Arguments<'_>) {}

    /// The data table has `count` definitions.
    fn expect(&mut self, _count: usize) {}

    /// Takes over as many of the next `most` definitions of the document dialect as it can vouch for,
    /// none of them named. Gives their number, and moves `offset` past them.
    fn skim(&mut self, _plain: Plain<'_>, _offset: &mut usize, _most: usize) -> usize {
        0
    }

    /// Starts a definition. The bytes are its name and its type ref.
    fn definition(&mut self, _number: usize, _name: &str, _found: Found<'_>) {}

    fn leaf(&mut self, _found: Found<'_>) {}

    /// Starts a compound, and gives a token for [`Watch::leave`]. In the image dialect fields come
    /// in the order of their offsets.
    fn enter(&mut self, _found: Found<'_>) -> Result<usize> {
        Ok(0)
    }

    /// A field of the compound that is still open holds no value. It comes as a leaf too.
    fn absent(&mut self, _token: usize) {}

    fn leave(&mut self, _chunk: &Chunk<'_>, _token: usize, _end: usize) {}
}

/// Only checks.
impl Watch for () {
    const THOROUGH: bool = false;
}

/// A compound whose parts are being walked.
#[derive(Clone, Copy)]
struct Frame {
    shape: ShapeId,
    /// How many of its `count` parts are started.
    next: u32,
    count: u32,
    token: usize,
    image: Image,
}

/// A weak pointer into its target, to be checked once all targets are known.
struct Interior {
    at: usize,
    target: u32,
    offset: u32,
}

pub(in crate::onegui) struct Scanner<'a, 'de, W> {
    input: &'de [u8],
    cursor: Cursor<'de>,
    chunk: &'a Chunk<'de>,
    shapes: &'a Shapes,
    linked: Linked,
    watch: &'a mut W,
    meter: &'a mut Meter,
    /// The size of the data table.
    data: u32,
    /// How many more values of the image dialect the input pays for: one with each byte.
    paid: u64,
    frames: Vec<Frame>,
    interiors: Vec<Interior>,
}

impl<'a, 'de, W: Watch> Scanner<'a, 'de, W> {
    pub fn new(
        input: &'de [u8],
        cursor: Cursor<'de>,
        chunk: &'a Chunk<'de>,
        watch: &'a mut W,
        meter: &'a mut Meter,
    ) -> Self {
        let (shapes, linked, paid) = (&chunk.shapes, chunk.linked, cursor.rest().len() as u64);
        let (frames, interiors) = (Vec::new(), Vec::new());
        Scanner {
            input,
            cursor,
            chunk,
            shapes,
            linked,
            watch,
            meter,
            data: 0,
            paid,
            frames,
            interiors,
        }
    }

    /// Walks `count` definitions, which must end the chunk. Gives those that have a name.
    pub fn definitions(mut self, count: usize) -> Result<Vec<(&'de str, u32)>> {
        let imports = self.chunk.data_imports.len();
        self.data = (imports + count) as u32;
        self.watch.expect(count);
        let mut exports = Vec::new();
        // Only a chunk that has a type for weak pointers needs to know where its values start.
        let has_weak = self.chunk.has_weak_pointers();
        let mut starts = Vec::new();
        let mut index = 0;
        while index < count {
            let number = imports + index + 1;
            let definition = self.definition(number);
            let (name, shape, start) = definition.map_err(|error| self.locate(error, number))?;
            if !name.is_empty() {
                exports.push((name, index as u32));
            }
            if has_weak {
                starts.push((shape, start));
            }
            index += 1;
            if self.chunk.dialect == Dialect::Document && !has_weak {
                let (input, elements, data) = (self.input, &self.chunk.elements, self.data);
                let mut offset = self.cursor.offset();
                index +=
                    self.watch.skim(Plain { input, elements, data }, &mut offset, count - index);
                self.cursor = Cursor::new(input, offset);
            }
        }
        self.cursor.end()?;
        for &Interior { at, target, offset } in &self.interiors {
            let local = (target as usize - 1).checked_sub(imports);
            let Some(&(shape, start)) = local.and_then(|index| starts.get(index)) else { continue };
            let size = self.memory_size(&self.shapes[shape], start)?;
            if u64::from(offset) >= size {
                let why =
                    format!("weak offset {offset} is outside the {size} bytes of data {target}");
                return Err(Error::invalid(at, why));
            }
        }
        Ok(exports)
    }

    fn memory_size(&self, shape: &Shape, start: usize) -> Result<u64> {
        if shape.code != Code::DynamicArray {
            return Ok(shape.size);
        }
        let capacity = Cursor::new(self.input, start + 4).word()?;
        Ok(self.shapes[shape.inner()].size.saturating_mul(capacity.into()).saturating_add(8))
    }

    #[cold]
    fn locate(&self, error: Error, number: usize) -> Error {
        let step = |frame: &Frame| {
            let (shape, rank) = (&self.shapes[frame.shape], frame.next.checked_sub(1)?);
            Some((frame.shape, self.shapes.index_at(shape, rank, self.chunk.dialect)))
        };
        self.shapes.locate(error, number, &self.frames.iter().filter_map(step).collect::<Vec<_>>())
    }

    #[inline]
    fn definition(&mut self, number: usize) -> Result<(&'de str, ShapeId, usize)> {
        let at = self.cursor.offset();
        let is_document = self.chunk.dialect == Dialect::Document;
        let name = if is_document { read_name(&mut self.cursor)? } else { "" };
        let shape = self.type_ref()?;
        let start = self.cursor.offset();
        let found = Found { chunk: self.chunk, within: None, shape, bytes: at..start };
        self.watch.definition(number, name, found);
        if is_document { self.elements(shape) } else { self.image(shape) }?;
        Ok((name, shape, start))
    }

    #[inline]
    fn type_ref(&mut self) -> Result<ShapeId> {
        Ok(self.linked.numbered(read_type_ref(&mut self.cursor, self.linked.len)?))
    }

    /// A value of the document dialect.
    fn elements(&mut self, shape: ShapeId) -> Result<()> {
        self.value(None, shape, 4)?;
        while let Some(frame) = self.frames.last_mut() {
            let Frame { shape: holder, next: index, count, token, .. } = *frame;
            if index == count {
                self.leave(token);
                continue;
            }
            frame.next += 1;
            let declared = self.shapes.declared(&self.shapes[holder], index);
            let own = self.type_ref()?;
            if own != declared {
                self.admit(holder, declared, own, token)?;
            }
            self.value(Some((holder, index)), own, 4)?;
        }
        Ok(())
    }

    /// Checks an element that names another type than the declared one.
    fn admit(
        &mut self,
        holder: ShapeId,
        declared: ShapeId,
        own: ShapeId,
        token: usize,
    ) -> Result<()> {
        match (self.shapes[declared].code, self.shapes[own].code) {
            (declared, own) if declared == own || declared == Code::Unknown => {}
            (_, Code::Null) if self.shapes[holder].code == Code::Object => self.watch.absent(token),
            (declared, own) => {
                let why = format!("the element is of kind {own}, where {declared} is declared");
                return Err(Error::invalid(self.cursor.offset() - 4, why));
            }
        }
        Ok(())
    }

    /// A value of the image dialect.
    fn image(&mut self, id: ShapeId) -> Result<()> {
        let shapes = self.shapes;
        let least = self.pay(&shapes[id])?;
        self.image_value(None, id, least)?;
        while let Some(frame) = self.frames.last_mut() {
            let (holder, rank, shape) = (frame.shape, frame.next, &shapes[frame.shape]);
            let mut index = rank;
            if shape.code == Code::Object {
                let member = |rank| shapes.member(shape, shapes.in_memory(shape, rank));
                if let Some(previous) = rank.checked_sub(1) {
                    frame.image.pass(shapes, member(previous), self.cursor.offset());
                }
                let offset = if rank == frame.count { shape.size } else { member(rank).offset };
                let place = frame.image.locate(offset);
                if place > self.input.len() {
                    self.frames.pop();
                    return Err(Error::invalid(
                        self.input.len(),
                        "the input ends inside an Object",
                    ));
                }
                self.cursor = Cursor::new(self.input, place);
                if rank < frame.count {
                    index = shapes.in_memory(shape, rank);
                }
            }
            if rank == frame.count {
                let token = frame.token;
                self.leave(token);
                continue;
            }
            frame.next += 1;
            self.image_value(Some((holder, index)), shapes.declared(shape, index), 0)?;
        }
        Ok(())
    }

    /// Pays for a definition before it is walked, as its type says how many values it holds: they
    /// may take no bytes, or share them. Gives the least size of a DynamicArray's element.
    fn pay(&mut self, shape: &Shape) -> Result<usize> {
        let at = self.cursor.offset();
        let (mut values, mut least) = (shape.values, 0);
        if shape.code == Code::DynamicArray {
            let (element, mut ahead) = (&self.shapes[shape.inner()], self.cursor);
            let count = u64::from(ahead.word()?);
            least =
                if element.is_raw() { element.size.try_into().unwrap_or(usize::MAX) } else { 1 };
            ahead.count(at, count, least)?;
            values = element.values.saturating_mul(count).saturating_add(1);
        }
        let unpaid = values.saturating_sub(self.paid);
        self.paid = self.paid.saturating_sub(values);
        self.meter.charge_each(unpaid, 0).map_err(|error| error.at(at))?;
        Ok(least)
    }

    fn image_value(
        &mut self,
        within: Option<(ShapeId, u32)>,
        id: ShapeId,
        least: usize,
    ) -> Result<()> {
        let shape = &self.shapes[id];
        if W::THOROUGH || !shape.code.is_compound() || !shape.needs_no_walk() {
            return self.value(within, id, least);
        }
        let start = self.cursor.offset();
        self.cursor.take(shape.size.try_into().unwrap_or(usize::MAX))?;
        self.watch.leaf(Found {
            chunk: self.chunk,
            within,
            shape: id,
            bytes: start..self.cursor.offset(),
        });
        Ok(())
    }

    /// Passes a leaf, or starts a compound whose parts take at least `least` bytes each.
    #[inline(always)]
    fn value(&mut self, within: Option<(ShapeId, u32)>, id: ShapeId, least: usize) -> Result<()> {
        let (shape, start) = (&self.shapes[id], self.cursor.offset());
        let mut parts = None;
        match shape.code {
            Code::Object | Code::FixedArray => parts = Some(shape.count),
            Code::DynamicArray => parts = Some(self.array_header()?),
            Code::Pointer => drop(self.data_ref()?),
            Code::WeakPointer => self.weak_pointer()?,
            Code::String => drop(read_ostr(&mut self.cursor)?),
            Code::Unknown | Code::Function | Code::Opaque => {
                return Err(Error::invalid(start, format_args!("{} has no values", shape.code)));
            }
            _ => drop(self.cursor.take(shape.size as usize)?),
        }
        let found =
            Found { chunk: self.chunk, within, shape: id, bytes: start..self.cursor.offset() };
        let Some(count) = parts else {
            self.watch.leaf(found);
            return Ok(());
        };
        let token = self.watch.enter(found).map_err(|error| error.at(start))?;
        if shape.code == Code::DynamicArray {
            self.cursor.count(start, count.into(), least)?;
        }
        self.frames.push(Frame { shape: id, next: 0, count, token, image: Image::new(start) });
        Ok(())
    }

    #[inline]
    fn leave(&mut self, token: usize) {
        self.frames.pop();
        self.watch.leave(self.chunk, token, self.cursor.offset());
    }

    #[inline]
    fn array_header(&mut self) -> Result<u32> {
        let at = self.cursor.offset();
        let (count, capacity) = (self.cursor.word()?, self.cursor.word()?);
        if count > capacity {
            let why = format!("an array's count of {count} is above its capacity of {capacity}");
            return Err(Error::invalid(at, why));
        }
        Ok(count)
    }

    #[inline]
    fn data_ref(&mut self) -> Result<u32> {
        match self.cursor.word()? {
            number if number <= self.data => Ok(number),
            number => Err(no_such_entry(self.cursor.offset() - 4, "data", number, self.data)),
        }
    }

    fn weak_pointer(&mut self) -> Result<()> {
        let target = self.data_ref()?;
        let at = self.cursor.offset();
        match self.cursor.word()? {
            0 => {}
            offset if target == 0 => {
                return Err(Error::invalid(at, format_args!("a null pointer has offset {offset}")));
            }
            offset => self.interiors.push(Interior { at, target, offset }),
        }
        Ok(())
    }
}
