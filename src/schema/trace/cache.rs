//! Keeps each type's schema for the life of the program.

use super::{Tracer, self_check};
use crate::base::{Stack, TypeMap};
use crate::erased::Deserializer;
use crate::{Error, Result, Schema};
use serde::Deserialize;
use std::any::TypeId;
use std::cell::RefCell;

static SCHEMAS: TypeMap<Schema> = TypeMap::new();

thread_local! {
    /// The types that this thread is in the middle of tracing.
    static TRACING: RefCell<Vec<TypeId>> = const { RefCell::new(Vec::new()) };
}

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
        if TRACING.try_with(|types| types.borrow().contains(&self.id)).unwrap_or(false) {
            return Err(Error::unsupported("the type's `Deserialize` impl needs its own schema"));
        }
        // The list is gone while the thread's locals are dropped, and tracing goes on without it.
        _ = TRACING.try_with(|types| types.borrow_mut().push(self.id));
        let schema = Stack::UNWATCHED.grow(|| self_check().and_then(|()| Tracer::trace(self)));
        _ = TRACING.try_with(|types| types.borrow_mut().pop());
        Ok(SCHEMAS.insert(self.id, schema?))
    }
}
