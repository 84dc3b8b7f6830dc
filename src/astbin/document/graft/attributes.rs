//! Converts a number, a text or an enum value to the attribute type that the file has.

use super::Grafter;
use crate::astbin::coconut;
use crate::astbin::de::prim_of;
use crate::astbin::document::patch::Planned;
use crate::astbin::document::steps::Held;
use crate::astbin::document::{Attribute, AttributeValue, NodeId};
use crate::astbin::tables::out_of_range;
use crate::astbin::wire::Type;
use crate::base::escape::Short;
use crate::base::{Prim, Scalar};
use crate::schema::text::suggest;
use crate::{Error, Result};

impl Grafter<'_> {
    /// A link to the node of the document whose index this attribute holds.
    pub(super) fn link(&self, index: Attribute) -> Result<Planned> {
        let index = number(index).and_then(|index| index.convert(Prim::U32));
        match index
            .map(|index| NodeId(index.bits() as u32))
            .filter(|&node| self.document.node(node).is_some())
        {
            Some(node) => Ok(Planned::Value(AttributeValue::Link(node))),
            None => Err(Error::mismatch("a link takes the index of a node of this file")),
        }
    }

    /// Gives an attribute of the value the type of the `example`.
    pub(super) fn attribute(&self, new: Attribute, twin: Held, example: Held) -> Result<Planned> {
        let (document, text) = (self.document, self.value.text_of(new));
        let refusal = || self.misfit(example, &self.value.describe(new.value()));
        if let Some(text) = text.filter(|_| self.is_for_coconut) {
            coconut::check_text(text)?;
        }
        if let AttributeValue::Link(target) = new.value() {
            return Ok(Planned::InnerLink(target));
        }
        let old = match example {
            Held::Attribute(old) => old,
            Held::Null
                if self.is_for_coconut
                    && self.is_dynamic
                    && new.ty != Type::Bool
                    && text.is_none() =>
            {
                return Err(coconut::refusal(
                    "wants this attribute's exact type, and no node of the file has it",
                ));
            }
            Held::Null => return Ok(self.unconverted(new)),
            // In our own files a variant, an option or a long string may be a node or an attribute.
            Held::Node(old) => {
                let fits = match document.type_of(old) {
                    b"$some" | b"$shared" | b"$unit" => true,
                    b"$i128" | b"$u128" => {
                        number(new).is_some_and(|number| number.prim().is_integer())
                    }
                    b"$str" => text.is_some(),
                    _ => text.is_some() && document.is_variant(old),
                };
                return if fits { Ok(self.unconverted(new)) } else { Err(refusal()) };
            }
        };
        let planned = match (old.value(), text) {
            (AttributeValue::Link(_), None) => self.link(new)?,
            (AttributeValue::String(_) | AttributeValue::Enum { .. }, Some(_))
                if text == document.text_of(old) && matches!(twin, Held::Attribute(_)) =>
            {
                Planned::Kept(old)
            }
            (AttributeValue::String(_), Some(text)) => Planned::Text(text.to_vec()),
            (AttributeValue::Enum { entry, .. }, Some(text)) => {
                self.enum_value(entry, text, new)?
            }
            _ => {
                let prim = number(old).ok_or_else(refusal)?.prim();
                let parsed =
                    || Scalar::parse(str::from_utf8(text.filter(|_| self.is_dynamic)?).ok()?, prim);
                let fitted = number(new).and_then(|number| number.fitted(prim, self.is_dynamic));
                let bits = fitted.or_else(parsed).ok_or_else(refusal)?.bits() as u64;
                match matches!(twin, Held::Attribute(_))
                    && number(old).is_some_and(|old| old.bits() == bits.into())
                {
                    true => Planned::Kept(old),
                    false => Planned::Value(AttributeValue::from_bits(old.ty, bits)),
                }
            }
        };
        Ok(planned)
    }

    fn unconverted(&self, new: Attribute) -> Planned {
        let text = self.value.text_of(new).unwrap_or_default();
        match new.value() {
            AttributeValue::String(_) => Planned::Text(text.to_vec()),
            AttributeValue::Enum { entry, .. } => {
                let name = self.value.text(self.value.enums[usize::from(entry)].name);
                Planned::Enum(name.into_owned(), String::from_utf8_lossy(text).into_owned())
            }
            number => Planned::Value(number),
        }
    }

    /// The value `text` of an enum. CoCoNut lists all of an enum's values and gives it a prefix, so
    /// there an unknown one is an error. We list only those in use, so our enums may grow.
    fn enum_value(&self, entry: u16, text: &[u8], new: Attribute) -> Result<Planned> {
        let document = self.document;
        let Some(known) = document.enums.get(usize::from(entry)) else {
            return Err(out_of_range("enum", entry.into(), document.enums.len()));
        };
        if let Some(value) = known.values.iter().position(|&value| document.bytes(value) == text) {
            return Ok(Planned::Value(AttributeValue::Enum { entry, value: value as u16 }));
        }
        let (name, text) = (document.text(known.name), String::from_utf8_lossy(text));
        if document.bytes(known.prefix).is_empty() && (new.ty == Type::Enum || !self.is_for_coconut)
        {
            return Ok(Planned::Enum(name.into_owned(), text.into_owned()));
        }
        let values: Vec<_> =
            known.values.iter().take(256).map(|&value| document.text(value)).collect();
        let near = suggest(&text, values.iter().map(|value| &**value));
        Err(Error::mismatch(format_args!(
            "the enum `{}` has no value `{}`{near}",
            Short(&name),
            Short(&text)
        )))
    }
}

fn number(attribute: Attribute) -> Option<Scalar> {
    Scalar::checked(prim_of(attribute.ty)?, attribute.bits.into())
}
