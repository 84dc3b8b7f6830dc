//! Writes the numbers, variants and dynamic values that take more than a store in their slot.

use super::Writer;
use crate::base::{Prim, Scalar};
use crate::icepack::Decimal;
use crate::icepack::layout::{At, Encoding, Ty};
use crate::icepack::types::ID;
use crate::schema::{Choice, Tag};
use crate::{Error, Result};

impl Writer<'_> {
    /// The usual boxed numbers have a branch each, in which the width is a constant.
    #[inline(never)]
    pub(super) fn scalar_out_of_line(&mut self, at: At, prim: Prim, bits: u128) -> Result<()> {
        let value = Scalar::from_bits(prim, bits, 0)?;
        if !at.is(Encoding::Boxed) {
            return self.scalar_slow(at, value);
        }
        let (plan, bytes) = (self.unboxed(at), (value.bits() as u64).to_le_bytes());
        match (plan.encoding, plan.size) {
            (Encoding::Scalar, 8) => self.heap.boxed(at.slot(), plan.ty, &bytes),
            (Encoding::Scalar, 4) => self.heap.boxed(at.slot(), plan.ty, &bytes[..4]),
            (Encoding::Scalar, 1) => self.heap.boxed(at.slot(), plan.ty, &bytes[..1]),
            _ => return self.scalar_slow(at, value),
        }
        Ok(())
    }

    #[inline(never)]
    fn scalar_slow(&mut self, at: At, value: Scalar) -> Result<()> {
        let is_boxed = at.is(Encoding::Boxed);
        let plan = if is_boxed { self.unboxed(at) } else { self.plan(at) };
        let mut bytes = [0; ID + 16];
        match plan.encoding {
            Encoding::Char if value.bits() > u16::MAX.into() => {
                return Err(Error::unsupported(format_args!(
                    "a C# `char` cannot hold {value}; without `As::Char` it is a `Rune`, which can"
                )));
            }
            Encoding::Decimal if Decimal::from_bits(value.bits()).is_none() => {
                return Err(Error::mismatch(format_args!("{value} is not the bits of a decimal")));
            }
            Encoding::Wrapped => value.store(&mut bytes, ID),
            _ => value.store(&mut bytes, 0),
        }
        let bytes = &bytes[..plan.size as usize];
        match (is_boxed, plan.encoding) {
            (true, Encoding::Wrapped) => self.boxed_struct(at, plan.ty, bytes),
            (true, _) => self.heap.boxed(at.slot(), plan.ty, bytes),
            (false, _) => self.heap.bytes[at.slot()..][..bytes.len()].copy_from_slice(bytes),
        }
        Ok(())
    }

    /// Boxes a struct that holds no references.
    fn boxed_struct(&mut self, at: At, ty: Ty, bytes: &[u8]) {
        let body = self.heap.record(at.slot(), ty, bytes.len() as u32);
        self.heap.bytes[body..][..bytes.len()].copy_from_slice(bytes);
        self.heap.merge(at.slot(), body, bytes.len());
    }

    #[inline(never)]
    pub(super) fn unit_object(&mut self, at: At) {
        if at.is(Encoding::Boxed) {
            return self.boxed_struct(at, self.unboxed(at).ty, &[0; ID]);
        }
        self.heap.record(at.slot(), self.plan(at).ty, 0);
    }

    #[cold]
    pub(super) fn type_name(&mut self, at: At, name: &str) -> Result<()> {
        self.meter.charge(name.len())?;
        let target = self.types.named(name)? as u32;
        self.heap.boxed(at.slot(), self.plan(at).ty, &target.to_le_bytes());
        Ok(())
    }

    #[inline(never)]
    pub(super) fn variant_slow(&mut self, at: At, choice: Choice) -> Result<At> {
        let plan = self.plan(at);
        match plan.encoding {
            Encoding::Numbered => plan.numbers[choice.index].store(&mut self.heap.bytes, at.slot()),
            Encoding::Boxed => self.scalar_slow(at, self.unboxed(at).numbers[choice.index])?,
            Encoding::Variants => {
                let aliases = plan.slots[choice.index].offset as usize;
                return self.place(plan.places[aliases + choice.spelling - 1].moved_to(at.slot()));
            }
            _ => return self.dynamic(at, Tag::from_index(choice.index)),
        }
        Ok(At::NOTHING)
    }

    #[inline(always)]
    pub(super) fn dynamic(&mut self, at: At, tag: Tag) -> Result<At> {
        match tag {
            Tag::Some => self.somes += 1,
            Tag::Unit | Tag::None | Tag::Absent if self.somes > 0 => return self.boxed_null(at),
            _ => {
                self.somes = 0;
                return Ok(self.plan(at).places[tag.index()].moved_to(at.slot()));
            }
        }
        Ok(at)
    }

    /// `Some(x)` is written as `x`, unless `x` is null: then a box tells it from `None`.
    #[cold]
    fn boxed_null(&mut self, mut at: At) -> Result<At> {
        let strong_box = self.plan(at).places[Tag::Some.index()];
        for _ in 0..std::mem::take(&mut self.somes) {
            at = self.hold(strong_box.moved_to(at.slot()));
        }
        Ok(at)
    }
}
