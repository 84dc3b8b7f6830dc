//! Reads numbers, text and bytes, from whichever of the file's types can stand for them.

use super::{At, Reader};
use crate::base::cursor::utf8;
use crate::base::{Prim, Scalar};
use crate::onegui::modules::NAME;
use crate::onegui::shapes::Marker;
use crate::onegui::tables::Code;
use crate::onegui::wire::ostr_at;
use crate::wire::Reference;
use crate::{Error, Result};

/// A field's name up to this length is paid for by the field's value. A longer one is a copy.
const FREE_NAME: usize = 64;

impl<'a, 'de: 'a> Reader<'a, 'de> {
    /// Whatever holds nothing stands for a unit.
    #[inline(never)]
    pub(super) fn coerce_unit(&mut self, at: At) -> Result<()> {
        let at = self.content(at)?;
        let is_empty = match at.code() {
            Code::Object | Code::FixedArray | Code::DynamicArray => self.count(at) == 0,
            code => code == Code::Null || code.is_pointer() && at.marker() != Marker::Enum,
        };
        if is_empty { Ok(()) } else { Err(self.misfit(at, "a unit")) }
    }

    #[inline(always)]
    pub(super) fn read_scalar(&mut self, at: At, prim: Prim) -> Result<Scalar> {
        let is_as_wanted = match Code::of(prim) {
            Some(code) => at.is_own(code, Marker::None),
            None if prim == Prim::Bool => at.is_own(Code::UInt8, Marker::Prim(prim)),
            None => prim == Prim::Char && at.is_own(Code::UInt32, Marker::Prim(prim)),
        };
        if is_as_wanted {
            return Scalar::read(prim, self.input, at.offset);
        }
        self.coerce_scalar(at.rebuilt(), prim)
    }

    #[inline(never)]
    fn coerce_scalar(&mut self, at: At, wanted: Prim) -> Result<Scalar> {
        let at = self.content(at)?;
        let stored = match (at.marker(), at.code().prim()) {
            (Marker::Prim(prim), _) | (_, Some(prim)) => self.stored(at, prim)?,
            _ => return Err(self.misfit(at, format_args!("`{}`", wanted.name()))),
        };
        if wanted == Prim::Bool && stored.prim().is_integer() && stored.bits() <= 1 {
            return Ok((stored.bits() == 1).into());
        }
        Ok(stored)
    }

    fn stored(&self, at: At, prim: Prim) -> Result<Scalar> {
        let bytes = self.bytes_of(at.chunk());
        let bits = if at.code() == Code::FixedArray {
            let mut halves = self.array(at);
            let mut half = |index| {
                let half =
                    self.next_part(&mut halves, index).filter(|at| at.code() == Code::UInt64);
                let half = half.ok_or_else(|| self.misfit(at, "two halves of 64 bits"))?;
                Scalar::read(Prim::U64, bytes, half.offset).map(Scalar::bits)
            };
            half(0)? | half(1)? << 64
        } else {
            Scalar::read(at.code().prim().unwrap_or(prim), bytes, at.offset)?.bits()
        };
        Scalar::from_bits(prim, bits, self.offset_of(at))
    }

    #[inline(always)]
    pub(super) fn read_text(&mut self, at: At) -> Result<Reference<'de, '_, str>> {
        if !at.is_own(Code::String, Marker::None) || at.shape() == NAME {
            return self.coerce_text(at.rebuilt());
        }
        self.input_text(at)
    }

    #[inline(always)]
    fn input_text(&self, at: At) -> Result<Reference<'de, '_, str>> {
        let range = ostr_at(self.input, at.offset);
        utf8(&self.input[range.clone()], range.start).map(Reference::Input)
    }

    #[inline(never)]
    fn coerce_text(&mut self, at: At) -> Result<Reference<'de, '_, str>> {
        let mut at = self.content(at)?;
        if at.marker() == Marker::Enum {
            let object = self.variant_object(at)?;
            if self.only_field(object).code() != Code::Null {
                return Err(self.misfit(at, "a string"));
            }
            at = self.name(object, 0);
        }
        if at.shape() == NAME {
            return self.read_name(at).map(Reference::Buffer);
        }
        if at.code() != Code::String {
            return Err(self.misfit(at, "a string"));
        }
        if at.chunk() == 0 {
            return self.input_text(at);
        }
        let text = str::from_utf8(&self.bytes_of(at.chunk())[self.string(at)]);
        let fault = |_| Error::invalid(self.offset_of(at), "text in a module is not UTF-8");
        text.map(Reference::Buffer).map_err(fault)
    }

    fn read_name(&mut self, at: At) -> Result<&str> {
        let name = self.shapes.member_name(at.extent());
        if name.len() > FREE_NAME {
            self.visits.pay_for_copy(name.len()).map_err(|error| error.at(self.offset_of(at)))?;
        }
        Ok(name)
    }

    pub(super) fn read_bytes(&mut self, at: At) -> Result<Reference<'de, '_, [u8]>> {
        let at = self.content(at)?;
        match at.code() {
            _ if at.shape() == NAME => {
                self.read_name(at).map(|name| Reference::Buffer(name.as_bytes()))
            }
            Code::String if at.chunk() == 0 => Ok(Reference::Input(&self.input[self.string(at)])),
            Code::String => Ok(Reference::Buffer(&self.bytes_of(at.chunk())[self.string(at)])),
            Code::FixedArray | Code::DynamicArray if at.marker() == Marker::None => self.gather(at),
            _ => Err(self.misfit(at, "bytes")),
        }
    }

    /// The bytes of an array of numbers.
    fn gather(&mut self, array: At) -> Result<Reference<'de, '_, [u8]>> {
        let mut items = self.array(array);
        if let Some(run) = items.run_of_bytes().filter(|_| array.chunk() == 0) {
            return Ok(Reference::Input(&self.input[run]));
        }
        self.buffer.clear();
        while let Some(item) = self.next_part(&mut items, self.buffer.len()) {
            let byte = self.read_scalar(item, Prim::U8).and_then(|number| {
                number.convert(Prim::U8).ok_or_else(|| self.misfit(item, "a byte"))
            });
            let byte = byte.map_err(|error| error.in_item(self.buffer.len()))?;
            self.buffer.push(byte.bits() as u8);
        }
        Ok(Reference::Buffer(&self.buffer))
    }
}
