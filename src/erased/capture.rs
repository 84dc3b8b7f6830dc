//! Takes a value that must be one leaf: a map key that names a field, or one byte of many.

use super::{Output, Start, Value, Variant};
use crate::base::plain::PlainVec;
use crate::base::prelude::*;
use crate::base::{Prim, Scalar};
use crate::{Error, Result};

/// The text of a map's key. A number, a char or a unit variant is spelled out.
pub(crate) fn name(key: &dyn Value) -> Result<String> {
    let mut leaf = Captured::Other;
    match key.write_to(&mut leaf).map(|()| leaf) {
        Ok(Captured::Text(name)) => Ok(name),
        Ok(Captured::Scalar(scalar)) => Ok(scalar.as_key()),
        Ok(Captured::Other) | Err(_) => {
            Err(Error::mismatch("a key that names a field or a variant must be a string"))
        }
    }
}

pub(crate) fn byte(item: &dyn Value) -> Result<u8> {
    let mut leaf = Captured::Other;
    item.write_to(&mut leaf)?;
    match leaf {
        Captured::Scalar(scalar) => scalar.convert(Prim::U8).map(|byte| byte.bits() as u8),
        _ => None,
    }
    .ok_or_else(no_byte)
}

#[cold]
fn no_byte() -> Error {
    Error::mismatch("the schema has bytes here, but this item is no `u8`")
}

enum Captured {
    Scalar(Scalar),
    Text(String),
    Other,
}

macro_rules! no_leaf {
    ($($method:ident($($arg:ty),*))*) => {$(
        fn $method(&mut self, $(_: $arg),*) -> Result<()> {
            Err(no_byte())
        }
    )*};
}

impl Output for Captured {
    fn is_human_readable(&self) -> bool {
        false
    }

    fn scalar(&mut self, value: Scalar) -> Result<()> {
        *self = Captured::Scalar(value);
        Ok(())
    }

    fn text(&mut self, value: &str) -> Result<()> {
        *self = Captured::Text(value.to_owned());
        Ok(())
    }

    fn unit_variant(&mut self, variant: Variant) -> Result<()> {
        self.text(variant.name)
    }

    fn newtype(&mut self, _: &'static str, content: &dyn Value) -> Result<()> {
        content.write_to(self)
    }

    fn plain_vec(&mut self, _: PlainVec<'_>) -> Result<bool> {
        Err(no_byte())
    }

    no_leaf! {
        bytes(&[u8]) unit() none() some(&dyn Value, bool) newtype_variant(Variant, &dyn Value)
        start(Start) item(&dyn Value) key(&dyn Value) value(&dyn Value)
        field(&'static str, &dyn Value) skip_field(&'static str) end()
    }
}
