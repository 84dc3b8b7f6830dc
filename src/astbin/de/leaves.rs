//! Numbers and text, from attributes and from the nodes that hold what no attribute can.

use super::Reader;
use super::place::{PlaceKind, Position};
use crate::astbin::layout::{name, unescape};
use crate::astbin::wire::Type;
use crate::base::{Prim, Scalar};
use crate::wire::Reference;
use crate::{Error, Result};

impl<'de> Reader<'_, 'de> {
    /// The pooled string that a string attribute holds, or that names an enum attribute's value.
    #[inline(always)]
    pub(super) fn pooled(&self, at: Position) -> Option<u32> {
        let attribute = self.attribute_at(at)?;
        match attribute.ty() {
            Type::String => Some(attribute.data),
            Type::Enum => Some(self.tables.enum_value(attribute.data)),
            _ => None,
        }
    }

    /// A few bytes can name a long string, so handing one out is a copy.
    #[inline(always)]
    fn pay_for(&mut self, at: Position, len: usize) -> Result<()> {
        self.visits.pay_for_copy(len).map_err(|error| error.at(self.offset_of(at)))
    }

    #[inline]
    pub(super) fn pooled_text(&mut self, at: Position, string: u32) -> Result<&'de str> {
        let text = self.symbols.text(string, &self.tables)?;
        self.pay_for(at, text.len())?;
        Ok(text)
    }

    /// Text that is not simply a pooled string.
    pub(super) fn coerce_text(&mut self, at: Position) -> Result<Reference<'de, '_, str>> {
        let at = self.follow(at)?;
        if let Some(string) = self.pooled(at) {
            return self.pooled_text(at, string).map(Reference::Input);
        }
        match (at.kind(), self.node_at(at)) {
            (PlaceKind::Name, _) => {
                Ok(Reference::Input(unescape(self.pooled_text(at, at.index())?)))
            }
            (PlaceKind::LinkKey, _) => Ok(Reference::Input("$link")),
            (PlaceKind::TypeKey, _) => Ok(Reference::Input("$type")),
            (_, Some(name::STR | name::BYTES)) => {
                self.blob(at)?;
                let text = std::str::from_utf8(&self.buffer).map(Reference::Buffer);
                text.map_err(|_| self.malformed(at, "holds text that is not UTF-8"))
            }
            _ => Err(self.unexpected(at, "a string")),
        }
    }

    pub(super) fn raw_bytes(&mut self, at: Position) -> Result<Reference<'de, '_, [u8]>> {
        let at = self.follow(at)?;
        if let Some(string) = self.pooled(at) {
            let bytes = self.tables.string(string);
            return self.pay_for(at, bytes.len()).map(|()| Reference::Input(bytes));
        }
        if !matches!(self.node_at(at), Some(name::STR | name::BYTES)) {
            return Err(self.unexpected(at, "bytes"));
        }
        self.blob(at)?;
        Ok(Reference::Buffer(&self.buffer))
    }

    /// A scalar that is not simply an attribute of the type asked for.
    pub(super) fn coerce_scalar(&mut self, at: Position, prim: Prim) -> Result<Scalar> {
        let mut at = self.unbox(at)?;
        if self.is_link(at) {
            // A link to one of our own nodes is a shared number, not a reference to a node.
            let is_index = prim.is_integer() && !name::is_reserved(self.type_of(self.target(at)));
            at = if is_index { at.read_as(PlaceKind::LinkIndex) } else { self.follow(at)? };
        }
        let number =
            self.attribute_at(at).and_then(|it| Some((prim_of(it.ty())?, self.tables.bits(it))));
        let found = match (number, self.node_at(at)) {
            (Some((stored, bits)), _) => Scalar::from_bits(stored, bits.into(), 0)?,
            (_, Some(ty @ (name::I128 | name::U128))) => {
                let (low, high) = (self.word(at, name::FIRST)?, self.word(at, name::SECOND)?);
                let bits = u128::from(high) << 64 | u128::from(low);
                if ty == name::I128 { (bits as i128).into() } else { bits.into() }
            }
            _ if at.is(PlaceKind::LinkIndex) => self.target(at).index().into(),
            _ if prim == Prim::Char => {
                let letter = self.coerce_text(at)?.parse::<char>();
                letter.map_err(|_| self.unexpected(at, "one character"))?.into()
            }
            _ => return Err(self.unexpected(at, prim.name())),
        };
        if !(found.prim().is_integer() && prim.is_integer()) {
            return Ok(found);
        }
        found.convert(prim).ok_or_else(|| {
            Error::mismatch(format_args!("{found} does not fit in {}", prim.name()))
                .at(self.offset_of(at))
        })
    }
}

/// The Rust type of a number or a bool.
#[inline(always)]
pub(in crate::astbin) fn prim_of(ty: Type) -> Option<Prim> {
    Some(match ty {
        Type::Int8 => Prim::I8,
        Type::Int16 => Prim::I16,
        Type::Int | Type::Int32 => Prim::I32,
        Type::Int64 => Prim::I64,
        Type::Uint8 => Prim::U8,
        Type::Uint16 => Prim::U16,
        Type::Uint | Type::Uint32 => Prim::U32,
        Type::Uint64 => Prim::U64,
        Type::Float => Prim::F32,
        Type::Double => Prim::F64,
        Type::Bool => Prim::Bool,
        Type::String | Type::Link | Type::Enum => return None,
    })
}
