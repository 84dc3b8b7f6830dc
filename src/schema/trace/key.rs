//! The name or the index by which the tracer picks a field or a variant. It answers as serde's
//! `BorrowedStrDeserializer` and `U32Deserializer` do.

use crate::base::Reference;
use crate::erased::{self, Answer, Described, Form, Input, Leaf, LeafRequest, Request, Visit};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) enum Key {
    Name(&'static str),
    Index(u32),
}

/// Ends a pass. The error is never shown.
pub(super) fn halt<T>() -> Result<T> {
    Err(Error::unsupported("polywire is tracing this type"))
}

impl Key {
    fn as_leaf<'de, 'a>(self) -> Leaf<'de, 'a> {
        match self {
            Key::Name(name) => Leaf::Text(Reference::Input(name)),
            Key::Index(index) => Leaf::Scalar(index.into()),
        }
    }
}

impl<'de> Input<'de> for Key {
    fn is_human_readable(&self) -> bool {
        true
    }

    fn leaf(&mut self, _: LeafRequest, _: &dyn Described) -> Result<Leaf<'de, '_>> {
        Ok(self.as_leaf())
    }

    fn visit(&mut self, request: Request, visitor: &mut dyn Visit<'de>) -> Result<()> {
        match request {
            Request::Enum(..) => visitor.visit(Answer::Enum(self)),
            _ => visitor.visit(Answer::Leaf(self.as_leaf())),
        }
    }
}

/// A key that is itself an enum is one of its unit variants.
impl<'de> erased::VariantInput<'de> for Key {
    fn name(&mut self) -> Result<erased::Key<'de, '_>> {
        Ok(erased::Key::Read(self))
    }

    fn unit(&mut self) -> Result<()> {
        Ok(())
    }

    fn payload(&mut self, _: Form) -> Result<&mut dyn Input<'de>> {
        halt()
    }
}
