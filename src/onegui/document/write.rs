//! Writes a [`Document`] in either dialect.

use super::walk::{Checked, Event, OwnTypes, Walker, foreign};
use super::{Data, Document};
use crate::base::limits::Meter;
use crate::base::word::write_word;
use crate::onegui::parser::Loader;
use crate::onegui::shapes::{Image, ShapeId};
use crate::onegui::tables::{Code, DataRef, Dialect};
use crate::onegui::wire::{narrow, seal, write_head, write_imports, write_ostr, write_type};
use crate::{Error, Result};

impl Document {
    /// Writes the chunk in its [dialect](Document::dialect).
    ///
    /// # Errors
    ///
    /// If a value does not fit its type, a type import does not resolve, or the result would break
    /// another rule of the dialect. An image's padding counts against `Limits::work`.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let walker = Walker::new(self, self.dialect)?;
        let Walker { shapes, linked, .. } = &walker;
        let mut output = Vec::new();
        write_head(&mut output, self.dialect, &self.type_imports, self.types.len())?;
        for (this, ty) in self.types() {
            let number = |ty| self.type_number(ty) as u32;
            write_ostr(&mut output, ty.name.as_bytes())?;
            write_type(&mut output, ty, shapes, linked.shape(this), number)?;
        }
        write_imports(&mut output, self.dialect, &self.data_imports, self.definitions.len())?;

        let moved = self.root().and_then(|root| root.0.definition());
        let moved = moved.filter(|_| self.dialect == Dialect::Image);
        let writer = Writer { own_types: OwnTypes::new(shapes, *linked), walker: &walker, moved };
        let meter = Meter::reading(&self.limits, self.input_len);
        let mut gaps = Gaps { free: self.input_len, meter };
        for index in (0..self.definitions.len()).filter(|&index| Some(index) != moved).chain(moved)
        {
            match self.dialect {
                Dialect::Document => writer.elements(index, &mut output)?,
                Dialect::Image => writer.image(index, &mut gaps, &mut output)?,
            }
        }
        seal(&mut output);

        // The parser knows the remaining rules, such as those for weak offsets.
        let loader = Loader { modules: &self.modules, dialect: Some(self.dialect) };
        loader.only(&output, &mut Meter::reading(&self.limits, output.len()), || ())?;
        Ok(output)
    }
}

struct Writer<'a> {
    walker: &'a Walker<'a>,
    own_types: OwnTypes,
    /// The definition that is written last, wherever it stands.
    moved: Option<usize>,
}

impl Writer<'_> {
    fn elements(&self, index: usize, output: &mut Vec<u8>) -> Result<()> {
        write_ostr(output, self.walker.document.definitions[index].name.as_bytes())?;
        self.walker.walk(index, |event, _| match event {
            Event::Value(checked) => {
                self.type_ref(checked.shape, output).and_then(|()| self.value(checked, output))
            }
            Event::End(_) => Ok(()),
        })
    }

    fn image(&self, index: usize, gaps: &mut Gaps, output: &mut Vec<u8>) -> Result<()> {
        let shapes = &self.walker.shapes;
        let mut memory = Memory { bytes: Vec::new(), gaps };
        let (mut images, mut bytes, mut at) = (Vec::<Image>::new(), Vec::new(), 0);
        self.walker.walk(index, |event, trail| {
            let holder = trail.last().map(|&(holder, index)| (&shapes[holder], index));
            let field = holder.filter(|(holder, _)| holder.code == Code::Object);
            let member = field.map(|(object, index)| shapes.member(object, index));
            match event {
                Event::Value(checked) => {
                    match holder {
                        None => self.type_ref(checked.shape, output)?,
                        Some(_) if checked.is_typed => return Err(typed_in_image()),
                        Some(_) => {}
                    }
                    if let Some((member, image)) = member.zip(images.last()) {
                        at = image.locate(member.offset);
                    }
                    bytes.clear();
                    self.value(checked, &mut bytes)?;
                    at = memory.put(at, &bytes)?;
                    if checked.data.code().is_compound() {
                        images.push(Image::new(at));
                        return Ok(());
                    }
                }
                Event::End(shape) => {
                    let object = images.pop().filter(|_| shapes[shape].code == Code::Object);
                    at = memory
                        .put(object.map_or(at, |image| image.locate(shapes[shape].size)), &[])?;
                }
            }
            if let Some((member, image)) = member.zip(images.last_mut()) {
                image.pass(shapes, member, at);
            }
            Ok(())
        })?;
        let mut padding = self.walker.document.definitions[index].padding.iter().copied();
        output.extend(
            memory.bytes.into_iter().map(|byte| byte.or_else(|| padding.next()).unwrap_or(0)),
        );
        Ok(())
    }

    fn type_ref(&self, shape: ShapeId, output: &mut Vec<u8>) -> Result<()> {
        let Some(ty) = self.own_types.find(&self.walker.shapes, shape) else {
            return Err(Error::mismatch(format_args!(
                "this part of an imported type needs a type of this chunk: import {}, or define \
                 one like it and use `Data::Typed`",
                self.walker.shapes.label(shape)
            )));
        };
        write_word(output, self.walker.document.type_number(ty) as u32);
        Ok(())
    }

    /// A leaf's bytes, or those before a compound's parts.
    fn value(&self, checked: Checked<'_>, output: &mut Vec<u8>) -> Result<()> {
        match checked.data {
            Data::Pointer(target) => write_word(output, self.data_ref(*target)?),
            Data::WeakPointer { target, offset } => {
                write_word(output, self.data_ref(*target)?);
                write_word(output, *offset);
            }
            Data::String(bytes) => write_ostr(output, bytes)?,
            Data::DynamicArray { items, capacity } => {
                let count = narrow(items.len(), "elements in an array")?;
                write_word(output, count);
                write_word(output, count.max(*capacity));
            }
            data => data.append_number(output),
        }
        Ok(())
    }

    fn data_ref(&self, target: Option<DataRef>) -> Result<u32> {
        let Some(mut target) = target else { return Ok(0) };
        let Document { data_imports, definitions, .. } = self.walker.document;
        if !target.0.is_within(data_imports.len(), definitions.len()) {
            return Err(foreign("DataRef"));
        }
        match target.0.definition().zip(self.moved) {
            Some((index, moved)) if index == moved => {
                target = DataRef::defined(definitions.len() - 1)
            }
            Some((index, moved)) if index > moved => target = DataRef::defined(index - 1),
            _ => {}
        }
        Ok(target.0.number(data_imports.len()) as u32)
    }
}

fn typed_in_image() -> Error {
    Error::unsupported("in the image dialect no field is absent, and none has a type of its own")
}

/// Pays for padding. A type may claim any size and offsets, which cost nothing in the other dialect.
struct Gaps {
    /// As much as the chunk that was read can have held.
    free: usize,
    meter: Meter,
}

impl Gaps {
    /// Alignment never leaves a larger gap.
    const NATURAL: usize = 8;

    fn pay(&mut self, gap: usize) -> Result<()> {
        match self.free.checked_sub(gap) {
            _ if gap <= Self::NATURAL => {}
            Some(left) => self.free = left,
            None => self.meter.charge(gap)?,
        }
        Ok(())
    }
}

/// A definition of the image dialect. Bytes that no field has set are padding.
struct Memory<'a> {
    bytes: Vec<Option<u8>>,
    gaps: &'a mut Gaps,
}

impl Memory<'_> {
    /// Gives the end of the bytes.
    fn put(&mut self, at: usize, bytes: &[u8]) -> Result<usize> {
        self.gaps.pay(at.saturating_sub(self.bytes.len()))?;
        let end = at.saturating_add(bytes.len());
        let more = end.saturating_sub(self.bytes.len());
        self.bytes
            .try_reserve(more)
            .map_err(|_| Error::limit("the image does not fit in memory"))?;
        self.bytes.resize(self.bytes.len() + more, None);
        for (slot, &byte) in self.bytes[at..end].iter_mut().zip(bytes) {
            if slot.replace(byte).is_some_and(|earlier| earlier != byte) {
                return Err(Error::mismatch("the field overlaps another, and their bytes differ"));
            }
        }
        Ok(end)
    }
}
