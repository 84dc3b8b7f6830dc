//! Notices a `Deserialize` impl that asks for its own schema, which would recurse without end.

use crate::base::prelude::*;
use core::any::TypeId;

/// How often a type may be in the list. Without `std` all threads share one, and any of them may be
/// tracing the same type.
const MAX_AT_ONCE: usize = if cfg!(feature = "std") { 1 } else { 32 };

/// Lends the list of the types that are being traced.
#[cfg(feature = "std")]
fn with_list(work: impl FnOnce(&mut Vec<TypeId>)) {
    thread_local! {
        static LIST: core::cell::RefCell<Vec<TypeId>> = const { core::cell::RefCell::new(Vec::new()) };
    }
    // The list is gone while the thread's locals are dropped, and tracing goes on without it.
    _ = LIST.try_with(|list| work(&mut list.borrow_mut()));
}

#[cfg(not(feature = "std"))]
fn with_list(work: impl FnOnce(&mut Vec<TypeId>)) {
    static LIST: crate::base::Lock<Vec<TypeId>> = crate::base::Lock::new(Vec::new());
    work(&mut LIST.write());
}

/// Keeps a type in the list.
pub(super) struct Tracing(TypeId);

impl Tracing {
    /// `None` if this is a call from within the type's own tracing.
    pub fn start(id: TypeId) -> Option<Tracing> {
        let mut is_nested = false;
        with_list(|list| {
            is_nested = list.iter().filter(|&&other| other == id).count() >= MAX_AT_ONCE;
            list.extend((!is_nested).then_some(id));
        });
        (!is_nested).then(|| Tracing(id))
    }
}

impl Drop for Tracing {
    fn drop(&mut self) {
        with_list(|list| {
            if let Some(position) = list.iter().rposition(|&other| other == self.0) {
                list.remove(position);
            }
        });
    }
}
