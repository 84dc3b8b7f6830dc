//! The name of a field or a variant, as an input.

use crate::Result;
use crate::base::prelude::*;
use crate::base::{Prim, Reference, Scalar};
use crate::erased::{
    Answer, Described, Form, Input, Key, Leaf, LeafRequest, Request, VariantInput, Visit,
};
use crate::schema::Part;
use alloc::borrow::Cow;
use serde::de::{Error as _, Unexpected};

#[derive(Clone, Copy)]
pub(super) struct Name<'a> {
    text: &'a str,
    /// The same text, if it lives as long as any input.
    lasting: Option<&'static str>,
    index: Option<u32>,
    /// Whether a visitor that takes either gets the index.
    by_index: bool,
}

impl<'a> Name<'a> {
    pub fn text(text: &'a str) -> Self {
        Name { text, lasting: None, index: None, by_index: false }
    }

    #[inline]
    pub fn index(text: &'a str, index: usize) -> Self {
        Name { text, lasting: None, index: Some(index as u32), by_index: true }
    }

    /// The name that the file has, or else one of the part's others that is among the `known`.
    #[inline]
    pub fn of_part(part: &'a Part, index: usize, spelling: usize, known: &[&str]) -> Self {
        let spelled = part.spelled(spelling);
        let is_usable = part.aliases.is_empty() || known.contains(&spelled);
        let text = if is_usable {
            spelled
        } else {
            part.names().find(|name| known.contains(name)).unwrap_or(spelled)
        };
        let lasting = match part.name {
            Cow::Borrowed(name) if core::ptr::eq(name, text) => Some(name),
            _ => None,
        };
        Name { text, lasting, index: Some(index as u32), by_index: false }
    }

    pub fn as_text<'de>(self) -> Leaf<'de, 'a> {
        Leaf::Text(self.lasting.map_or(Reference::Buffer(self.text), Reference::Input))
    }

    fn as_leaf<'de>(self, by_index: bool) -> Leaf<'de, 'a> {
        match self.index {
            Some(index) if by_index => Leaf::Scalar(index.into()),
            _ => self.as_text(),
        }
    }
}

impl<'de> Input<'de> for Name<'_> {
    fn is_human_readable(&self) -> bool {
        true
    }

    fn leaf(&mut self, request: LeafRequest, _: &dyn Described) -> Result<Leaf<'de, '_>> {
        Ok(self.as_leaf(match request {
            LeafRequest::Text => false,
            LeafRequest::Prim(Prim::U8 | Prim::U16 | Prim::U32 | Prim::U64) => true,
            _ => self.by_index,
        }))
    }

    fn visit(&mut self, request: Request, visitor: &mut dyn Visit<'de>) -> Result<()> {
        match request {
            Request::Option => visitor.visit(Answer::Some(self)),
            Request::Newtype(_) => visitor.visit(Answer::Newtype(self)),
            Request::Enum(..) => visitor.visit(Answer::Enum(&mut Name::text(self.text))),
            _ => visitor.visit(Answer::Leaf(self.as_leaf(self.by_index))),
        }
    }
}

/// A name that is read as an enum is one of its unit variants.
impl<'de> VariantInput<'de> for Name<'_> {
    fn name(&mut self) -> Result<Key<'de, '_>> {
        Ok(Key::Read(self))
    }

    fn unit(&mut self) -> Result<()> {
        Ok(())
    }

    fn payload(&mut self, _: Form) -> Result<&mut dyn Input<'de>> {
        Err(crate::Error::invalid_type(Unexpected::UnitVariant, &"a variant with data"))
    }
}

/// A name that had to be spelled out.
#[derive(Default)]
pub(super) struct KeyText(pub String);

impl<'de> Input<'de> for KeyText {
    fn is_human_readable(&self) -> bool {
        true
    }

    /// A number is parsed again, for a key of that type.
    fn leaf(&mut self, request: LeafRequest, _: &dyn Described) -> Result<Leaf<'de, '_>> {
        let parsed = match request {
            LeafRequest::Prim(Prim::Bool) => self.0.parse::<bool>().ok().map(Scalar::from),
            LeafRequest::Prim(prim) => {
                self.0.parse::<i128>().ok().and_then(|number| Scalar::from(number).convert(prim))
            }
            _ => None,
        };
        Ok(parsed.map_or(Name::text(&self.0).as_text(), Leaf::Scalar))
    }

    fn visit(&mut self, request: Request, visitor: &mut dyn Visit<'de>) -> Result<()> {
        Name::text(&self.0).visit(request, visitor)
    }
}
