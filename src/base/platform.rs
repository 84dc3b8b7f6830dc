//! All that differs between a build with `std` and one with `alloc` alone, apart from I/O and
//! [`pointer`](crate::pointer).

use core::ops::{Deref, DerefMut};
use system::RwLock;
pub(crate) use system::{HashMap, HashSet, LazyLock, OnceLock, unless_panic};

/// What the prelude of `std` has beyond that of `core`.
pub(crate) mod prelude {
    pub(crate) use alloc::borrow::ToOwned;
    pub(crate) use alloc::boxed::Box;
    pub(crate) use alloc::string::{String, ToString};
    pub(crate) use alloc::vec::Vec;
    pub(crate) use alloc::{format, vec};
}

/// A lock that ignores poisoning. What it guards must be valid after each step, and so after a panic.
#[derive(Default)]
pub(crate) struct Lock<T>(RwLock<T>);

impl<T> Lock<T> {
    pub const fn new(value: T) -> Self {
        Lock(RwLock::new(value))
    }

    pub fn read(&self) -> impl Deref<Target = T> {
        system::unpoisoned(self.0.read())
    }

    pub fn write(&self) -> impl DerefMut<Target = T> {
        system::unpoisoned(self.0.write())
    }
}

#[cfg(feature = "std")]
mod system {
    pub(crate) use foldhash::{HashMap, HashSet};
    use std::panic::{AssertUnwindSafe, catch_unwind};
    pub(crate) use std::sync::{LazyLock, OnceLock, RwLock};
    use std::sync::{LockResult, PoisonError};

    pub(super) fn unpoisoned<G>(guard: LockResult<G>) -> G {
        guard.unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn unless_panic<R>(work: impl FnOnce() -> R) -> Option<R> {
        catch_unwind(AssertUnwindSafe(work)).ok()
    }
}

#[cfg(not(feature = "std"))]
mod system {
    use foldhash::fast::RandomState;
    pub(crate) use spin::{Lazy as LazyLock, RwLock};

    pub(crate) type HashMap<K, V> = hashbrown::HashMap<K, V, RandomState>;
    pub(crate) type HashSet<T> = hashbrown::HashSet<T, RandomState>;

    pub(crate) struct OnceLock<T>(spin::Once<T>);

    impl<T> OnceLock<T> {
        pub const fn new() -> Self {
            OnceLock(spin::Once::new())
        }

        #[inline]
        pub fn get(&self) -> Option<&T> {
            self.0.get()
        }

        #[inline]
        pub fn get_or_init(&self, make: impl FnOnce() -> T) -> &T {
            self.0.call_once(make)
        }
    }

    impl<T> Default for OnceLock<T> {
        fn default() -> Self {
            Self::new()
        }
    }

    pub(super) fn unpoisoned<G>(guard: G) -> G {
        guard
    }

    /// Nothing catches a panic here.
    pub(crate) fn unless_panic<R>(work: impl FnOnce() -> R) -> Option<R> {
        Some(work())
    }
}
