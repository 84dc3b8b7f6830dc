//! Carries an object's identity past serde: a pointer offers it in a thread-local and calls a
//! reserved newtype, and our serializer takes it from there.

use super::faults::{LIVE_WEAK, LOST_IDENTITY};
use super::{Shared, Weak};
use crate::base::Stack;
use crate::schema::annotation;
use foldhash::HashSet;
use serde::ser::Error as _;
use serde::{Serialize, Serializer};
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

thread_local! {
    static OFFER: Cell<Option<u64>> = const { Cell::new(None) };
    /// Whether a format with identity is writing.
    static KEEPING: Cell<bool> = const { Cell::new(false) };
    /// The objects that this thread is in the middle of. It is freed when it is empty, and has no
    /// destructor, so that it still works while the thread's other locals are dropped.
    static INSIDE: ManuallyDrop<RefCell<Option<HashSet<u64>>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

/// The identity of the pointer that is calling its reserved newtype.
pub(crate) fn take_offer() -> Option<u64> {
    OFFER.take()
}

/// Whether the object is being written, so that to meet it again is a cycle.
pub(crate) fn is_inside(identity: u64) -> bool {
    INSIDE.with(|inside| inside.borrow().as_ref().is_some_and(|inside| inside.contains(&identity)))
}

pub(super) struct Inside(u64);

impl Inside {
    pub fn enter(identity: u64) -> Option<Inside> {
        INSIDE
            .with(|inside| inside.borrow_mut().get_or_insert_default().insert(identity))
            .then(|| Inside(identity))
    }
}

impl Drop for Inside {
    fn drop(&mut self) {
        INSIDE.with(|inside| {
            inside.borrow_mut().take_if(|inside| inside.remove(&self.0) && inside.is_empty())
        });
    }
}

/// Lasts for one root call of a format with identity.
pub(crate) struct Keeping(bool);

impl Keeping {
    pub fn start() -> Self {
        Keeping(KEEPING.replace(true))
    }
}

impl Drop for Keeping {
    fn drop(&mut self) {
        KEEPING.set(self.0);
    }
}

/// Whether one of serde's adapters unwrapped the newtype on its way to a serializer that keeps identity.
fn offer_was_lost<S: Serializer>() -> bool {
    take_offer().is_some()
        && KEEPING.get()
        && typeid::of::<S::Error>() == typeid::of::<crate::Error>()
}

impl<T: Serialize> Serialize for Shared<T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        /// Only a serializer that wants the value gets this far.
        struct Target<'a, T>(&'a Shared<T>);

        impl<T: Serialize> Serialize for Target<'_, T> {
            fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
                if offer_was_lost::<S>() {
                    return Err(S::Error::custom(LOST_IDENTITY));
                }
                match (Inside::enter(Shared::identity(self.0)), Shared::get(self.0)) {
                    (Some(_inside), Some(value)) => Stack::with_room(0, || value.serialize(output)),
                    _ => Err(S::Error::custom(
                        "this format cannot hold a cycle of `Shared` pointers",
                    )),
                }
            }
        }

        OFFER.set(Some(Shared::identity(self)));
        output.serialize_newtype_struct(annotation::SHARED, &Target(self))
    }
}

impl<T> Serialize for Weak<T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        struct Refusal;

        impl Serialize for Refusal {
            fn serialize<S: Serializer>(&self, _: S) -> Result<S::Ok, S::Error> {
                Err(S::Error::custom(if offer_was_lost::<S>() { LOST_IDENTITY } else { LIVE_WEAK }))
            }
        }

        let Some(target) = self.upgrade() else { return output.serialize_none() };
        OFFER.set(Some(Shared::identity(&target)));
        output.serialize_newtype_struct(annotation::WEAK, &Refusal)
    }
}
