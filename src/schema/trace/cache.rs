//! Keeps each type's schema for the life of the program.

use super::tracing::Tracing;
use super::{Tracer, self_check};
use crate::base::{Stack, TypeMap};
use crate::erased::Deserializer;
use crate::{Error, Result, Schema};
use core::any::TypeId;
use serde::Deserialize;

static SCHEMAS: TypeMap<Schema> = TypeMap::new();

/// All that the tracer needs of a Rust type.
#[derive(Clone, Copy)]
pub(crate) struct Traceable<'de> {
    pub id: TypeId,
    pub(super) deserialize: fn(Deserializer<'_, 'de>),
}

impl<'de> Traceable<'de> {
    #[inline]
    pub fn of<T: Deserialize<'de>>() -> Self {
        Traceable { id: typeid::of::<T>(), deserialize: |input| drop(T::deserialize(input)) }
    }

    /// Traces outside any lock, because a `Deserialize` impl may call back into this crate.
    pub fn schema(self) -> Result<&'static Schema> {
        if let Some(schema) = SCHEMAS.get(self.id) {
            return Ok(schema);
        }
        let Some(_tracing) = Tracing::start(self.id) else {
            return Err(Error::unsupported("the type's `Deserialize` impl needs its own schema"));
        };
        let schema = Stack::UNWATCHED.grow(|| self_check().and_then(|()| Tracer::trace(self)));
        Ok(SCHEMAS.insert(self.id, schema?))
    }
}
