//! [`Shared`] and [`Weak`]: pointers whose identity survives the formats that can store it.

use super::writing;
use crate::base::Stack;
use std::fmt;
use std::ops::Deref;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

/// A reference-counted pointer that is written once and read back as one object.
///
/// Icepack, OneGUI and AstBin keep its identity. In SSZ, Lutra and other crates' formats it is a
/// copy of `T`. For mutation use `Shared<RefCell<T>>` or `Shared<Mutex<T>>`.
///
/// A cycle of `Shared` pointers is never freed, so it is an error unless `Options::allow_cycles`
/// is set. An object on a cycle has no value until the whole file is read. That is why there is no
/// `Hash` or `Ord`: as the key of a map, use [`ByIdentity`](crate::ByIdentity).
///
/// ```
/// use polywire::{Shared, Weak};
///
/// struct Room {
///     this: Weak<Room>,
/// }
///
/// let room = Shared::new_cyclic(|this| Room { this: this.clone() });
/// assert!(Shared::ptr_eq(&room, &room.this.upgrade().unwrap()));
/// ```
///
/// # Panics
///
/// Dereferencing panics on the target of a back edge while its file is still being read, and for
/// good if that reading fails. Only code that runs during the reading, such as a `Deserialize` impl
/// of your own, can get hold of such a pointer. [`Shared::get`] gives `None` instead.
pub struct Shared<T>(Arc<Slot<T>>);

/// A pointer to a [`Shared`] object that does not keep it alive.
///
/// It may be stored before its target, but some `Shared` in the same value must own that target.
/// A missing field reads as a dangling `Weak`, so `Option<Weak<T>>` is never needed. Formats
/// without identity can hold only a dangling one.
pub struct Weak<T>(std::sync::Weak<Slot<T>>);

struct Slot<T> {
    /// From a counter. An address would not do: a temporary can get that of one that was just dropped.
    identity: u64,
    value: OnceLock<T>,
}

impl<T> Drop for Slot<T> {
    /// Dropping a chain of objects recurses, and a file can hold a chain of any length, so the stack
    /// may have to grow.
    fn drop(&mut self) {
        if std::mem::needs_drop::<T>() {
            Stack::with_room(size_of::<T>(), || drop(self.value.take()));
        }
    }
}

impl<T> Shared<T> {
    /// Makes a new object.
    pub fn new(value: T) -> Self {
        Self::new_cyclic(|_| value)
    }

    /// Makes an object that can hold weak pointers to itself. They dangle until `make` returns.
    pub fn new_cyclic(make: impl FnOnce(&Weak<T>) -> T) -> Self {
        let this = Self::empty();
        this.fill(make(&Self::downgrade(&this)));
        this
    }

    /// The value, unless it is the target of a back edge in a file that is still being read.
    pub fn get(this: &Self) -> Option<&T> {
        this.0.value.get()
    }

    /// Whether both point to one object.
    pub fn ptr_eq(this: &Self, other: &Self) -> bool {
        Arc::ptr_eq(&this.0, &other.0)
    }

    /// A weak pointer to the same object.
    pub fn downgrade(this: &Self) -> Weak<T> {
        Weak(Arc::downgrade(&this.0))
    }

    /// The value, if this is the last `Shared` that points to it.
    ///
    /// ```
    /// use polywire::Shared;
    ///
    /// let first = Shared::new(7);
    /// let second = first.clone();
    /// assert_eq!(Shared::into_inner(first), None);
    /// assert_eq!(Shared::into_inner(second), Some(7));
    /// ```
    pub fn into_inner(this: Self) -> Option<T> {
        Arc::into_inner(this.0)?.value.take()
    }

    pub(super) fn identity(this: &Self) -> u64 {
        this.0.identity
    }

    pub(super) fn empty() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Shared(Arc::new(Slot {
            identity: NEXT.fetch_add(1, Ordering::Relaxed),
            value: OnceLock::new(),
        }))
    }

    pub(super) fn fill(&self, value: T) {
        self.0.value.get_or_init(|| value);
    }
}

impl<T> Weak<T> {
    /// A pointer that dangles.
    pub const fn new() -> Self {
        Weak(std::sync::Weak::new())
    }

    /// The object, if it is alive and has its value.
    pub fn upgrade(&self) -> Option<Shared<T>> {
        self.0.upgrade().filter(|slot| slot.value.get().is_some()).map(Shared)
    }

    /// Whether both point to one object, or both were made by [`Weak::new`].
    pub fn ptr_eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    /// # Panics
    ///
    /// Where [`Shared::get`] gives `None`.
    fn deref(&self) -> &T {
        Self::get(self).expect("an object on a cycle has no value until the whole file is read")
    }
}

impl<T> AsRef<T> for Shared<T> {
    /// # Panics
    ///
    /// Where [`Shared::get`] gives `None`.
    fn as_ref(&self) -> &T {
        self
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Shared(self.0.clone())
    }
}

impl<T> Clone for Weak<T> {
    fn clone(&self) -> Self {
        Weak(self.0.clone())
    }
}

impl<T: Default> Default for Shared<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Default for Weak<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> From<T> for Shared<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

/// Compares values, as `Rc` does. On a cycle that recurses until the stack or the memory runs out,
/// so use [`Shared::ptr_eq`] there.
impl<T: PartialEq> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Stack::with_room(size_of::<T>(), || Self::get(self) == Self::get(other))
    }
}

impl<T: Eq> Eq for Shared<T> {}

impl<T> Shared<T> {
    fn show(
        this: &Self,
        f: &mut fmt::Formatter<'_>,
        show: fn(&T, &mut fmt::Formatter<'_>) -> fmt::Result,
    ) -> fmt::Result {
        match (writing::Inside::enter(this.0.identity), Self::get(this)) {
            (Some(_inside), Some(value)) => Stack::with_room(0, || show(value, f)),
            _ => f.write_str("(cycle)"),
        }
    }
}

/// Prints the value, or `(cycle)` inside itself.
impl<T: fmt::Debug> fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Self::show(self, f, T::fmt)
    }
}

/// Prints the value, or `(cycle)` inside itself.
impl<T: fmt::Display> fmt::Display for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Self::show(self, f, T::fmt)
    }
}

impl<T> fmt::Debug for Weak<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(Weak)")
    }
}
