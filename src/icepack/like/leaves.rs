//! Numbers, enums without data, and the text that stands for a decimal or a GUID.

use super::heap::Body;
use super::{Mode, Place, Rewriter};
use crate::base::{Prim, Scalar};
use crate::icepack::builtin::{Builtin, Leaf, Wrapped};
use crate::icepack::known::Declared;
use crate::icepack::tables::BodyKind;
use crate::icepack::{Category, DateTime, Decimal, Guid, Int, name};
use crate::wire::{Item, Piece};
use crate::{Error, ErrorCode, Result};

impl Rewriter<'_> {
    /// The value as a `leaf`, if that holds it.
    pub(super) fn as_leaf(&self, value: Piece<'_>, leaf: Leaf) -> Option<Scalar> {
        let scalar = match (value.item(), leaf) {
            (&Item::Scalar(own), _) if Leaf::of(value.node(), own.prim()) == leaf => own,
            (&Item::Scalar(own), _) if Leaf::of(value.node(), own.prim()).is_opaque() => {
                return None;
            }
            (Item::Scalar(own), Leaf::Builtin(Builtin::Decimal)) => {
                own.to_string().parse::<Decimal>().ok()?.to_bits().into()
            }
            (Item::Text(text), Leaf::Builtin(Builtin::Decimal)) => {
                text.parse::<Decimal>().ok()?.to_bits().into()
            }
            (Item::Text(text), Leaf::Wrapped(Wrapped::Guid)) => {
                text.parse::<Guid>().ok()?.to_bits().into()
            }
            (_, Leaf::Wrapped(Wrapped::Guid)) => return None,
            _ if leaf.is_opaque() && !value.is_dynamic() => return None,
            (&Item::Variant(index, _), _) if leaf.prim().is_integer() => {
                let (_, values) = self.layout.outlines[value.id()].numbers.as_ref()?;
                Scalar::from(values[index]).convert(leaf.prim())?
            }
            _ => value.scalar_as(leaf.prim())?,
        };
        let is_valid = match leaf {
            Leaf::Builtin(Builtin::Char) => scalar.bits() <= u16::MAX.into(),
            Leaf::Builtin(Builtin::Decimal) => Decimal::from_bits(scalar.bits()).is_some(),
            Leaf::Wrapped(Wrapped::DateTime) => DateTime::from_bits(scalar.bits() as u64).is_ok(),
            _ => true,
        };
        is_valid.then_some(scalar)
    }

    /// Whether a box of the type `leaf` suits the value. A `Value` that has another exact type than
    /// its twin has been given that on purpose. JSON has only one type for each kind of number.
    pub(super) fn suits_box(&self, value: Piece<'_>, leaf: Leaf) -> bool {
        let is_alike = match value.item() {
            _ if !value.is_dynamic() || self.mode == Mode::Edit => true,
            Item::Scalar(own) if own.prim() == leaf.prim() => true,
            Item::Scalar(own) if own.prim() == Prim::F64 => leaf.prim() == Prim::F32,
            Item::Scalar(own) => {
                matches!(own.prim(), Prim::U64 | Prim::I64) && leaf.prim().is_integer()
            }
            _ => matches!(leaf.prim(), Prim::Char) || leaf.is_opaque() && leaf.prim() == Prim::U128,
        };
        is_alike && self.as_leaf(value, leaf).is_some()
    }

    /// Appends a value whose C# type is known.
    pub(super) fn builtin(
        &mut self,
        value: Piece<'_>,
        builtin: Builtin,
        place: &Place,
        output: &mut Body,
    ) -> Result<()> {
        let Some(scalar) = self.as_leaf(value, Leaf::Builtin(builtin)) else {
            let (found, wanted) = (builtin.keyword(), value.describe());
            return Err(Error::mismatch(format_args!("the file's `{found}` cannot hold {wanted}")));
        };
        if place.declared == Declared::Value(builtin) {
            self.check_enum_values(value, scalar.prim(), place)?;
        }
        output.bytes.extend_from_slice(&scalar.bits().to_le_bytes()[..builtin.width()]);
        Ok(())
    }

    /// Appends a number to a slot of which only the size is known, and says whether it was one.
    pub(super) fn untyped_number(
        &mut self,
        value: Piece<'_>,
        place: &Place,
        output: &mut Body,
    ) -> Result<bool> {
        let size = place.size as usize;
        let outline = &self.layout.outlines[value.id()];
        let builtin = match (value.item(), &outline.numbers) {
            _ if place.declared != Declared::Unknown => return Ok(false),
            (Item::Scalar(_), _) if value.is_dynamic() && self.struct_of(place).is_some() => {
                return Ok(false);
            }
            (Item::Scalar(own), _) => match Leaf::of(value.node(), own.prim()) {
                _ if value.is_dynamic()
                    && matches!(own.prim(), Prim::U64 | Prim::I64 | Prim::F64) =>
                {
                    let fault =
                        format!("the file does not say what this slot of {size} bytes holds");
                    return Err(Error::unsupported(fault)
                        .cured_by(ErrorCode::UntypedFields, "give the number a Rust type"));
                }
                Leaf::Wrapped(Wrapped::Rune) if size == 2 => Builtin::Char,
                Leaf::Builtin(builtin) if builtin.width() == size => builtin,
                _ => return Ok(false),
            },
            (Item::Variant(..), &Some((underlying, _))) => {
                // A slot has a width and no sign.
                let is_signed = match underlying.width() == size {
                    true => underlying.is_signed(),
                    false => outline.variant_index().has_negative,
                };
                let fills = |prim: &Prim| prim.width() == size && prim.is_signed() == is_signed;
                let Some(prim) = Int::PRIMS.into_iter().find(fills) else { return Ok(false) };
                self.check_enum_values(value, prim, place)?;
                Builtin::Number(prim)
            }
            _ => return Ok(false),
        };
        let start = output.bytes.len();
        self.builtin(value, builtin, place, output)?;
        if self.twin_slot(place) != Some(&output.bytes[start..]) && !self.may_hold(value, builtin) {
            return Err(Error::mismatch(format_args!(
                "the file lists the types of all its fields, and none of {size} bytes holds {}",
                value.describe()
            )));
        }
        if !self.field_types.contains_key(&place.owner) {
            let is_own = |ty: &u32| {
                matches!(self.table.ty(*ty).category, Category::Enum(_))
                    && name::simple(self.table.plain(*ty)) == outline.name
            };
            let ty = self.table.ids().find(is_own).or(self.table.find(builtin.name()));
            self.field_types.extend(ty.map(|ty| (place.owner, ty)));
        }
        Ok(true)
    }

    /// Whether the table has a type that a field could be of, and that reads these bytes as the value.
    fn may_hold(&self, value: Piece<'_>, builtin: Builtin) -> bool {
        let listed = || {
            self.table.ids().filter_map(|ty| match self.table.body_kind(ty) {
                BodyKind::Value(listed) => Some(listed),
                _ => None,
            })
        };
        let is_alike = |listed: Builtin| match listed {
            _ if listed.width() != builtin.width() || !builtin.is_integer() => false,
            Builtin::Char => true,
            _ => listed.is_integer() && self.as_leaf(value, Leaf::Builtin(listed)).is_some(),
        };
        // The C# reader does not need the scalars, so a file that another writer made may lack all.
        self.table.find(builtin.name()).is_some() || listed().any(is_alike) || listed().count() == 0
    }

    /// If the twin holds a number that no variant has, C# numbers the enum in another way than the
    /// options say, and any number that we wrote could mean another variant.
    fn check_enum_values(&self, value: Piece<'_>, prim: Prim, place: &Place) -> Result<()> {
        let outline = &self.layout.outlines[value.id()];
        let Some(twin) = self.twin_slot(place).filter(|_| outline.numbers.is_some()) else {
            return Ok(());
        };
        let number = Scalar::read(prim, twin, 0)?.extended();
        // 0 is what C# gives a field that was never set, whatever the enum.
        if number == 0 || outline.variant_index().by_value.contains_key(&number) {
            return Ok(());
        }
        Err(Error::mismatch(format_args!(
            "the file has {number} here, which is no value of {}; state them with `enum_values`",
            value.node().describe()
        )))
    }
}
