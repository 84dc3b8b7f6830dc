//! Makes one object of all pointers with one key. Our deserializer offers the key in a
//! thread-local, and the pointer's visitor looks it up in the table of the current root call.

use super::faults::{CYCLE, ORPHAN};
use super::{Pointer, Shared, Weak};
use crate::base::Stack;
use crate::schema::annotation;
use crate::{Error, Result, Schema};
use foldhash::HashMap;
use serde::de::{self, Deserialize, Deserializer, Visitor};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::fmt;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

thread_local! {
    static OFFER: Cell<Option<Pointer>> = const { Cell::new(None) };
    /// Empty between root calls. With no destructor it still works while the thread's other locals are dropped.
    static TABLE: ManuallyDrop<RefCell<Option<Table>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

/// Call just before `visit_newtype_struct`.
pub(crate) fn offer(pointer: Option<Pointer>) {
    OFFER.set(pointer);
}

#[derive(Default)]
struct Table {
    objects: HashMap<u64, Object>,
    allow_cycles: bool,
    /// Fills the targets of back edges. Until then no cycle exists, so a failure leaks nothing.
    held_back: Vec<Box<dyn FnOnce()>>,
}

struct Object {
    /// A `Shared<T>`.
    shared: Box<dyn Any>,
    first: Pointer,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Only weak pointers have been met.
    Wanted,
    Reading,
    /// Being read, and met again from inside.
    OnCycle,
    Read,
}

/// Gives one root call its own table, and puts back the outer call's, on unwinding too.
pub(crate) struct Scope(Option<Table>);

impl Scope {
    pub fn start(allow_cycles: bool) -> Self {
        Scope(swap_table(Some(Table { allow_cycles, ..Table::default() })))
    }

    pub fn finish(self, schema: &Schema) -> Result<()> {
        let table = swap_table(None).unwrap_or_default();
        let orphans = table.objects.values().filter(|object| object.state != State::Read);
        if let Some(pointer) =
            orphans.map(|object| object.first).min_by_key(|pointer| pointer.offset)
        {
            let error = Error::mismatch(ORPHAN);
            return Err(schema.blame(pointer.node, error.at(pointer.offset)));
        }
        table.held_back.into_iter().for_each(|fill| fill());
        Ok(())
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        // The objects are dropped after the table is let go of, as their `Drop` may read again.
        drop(swap_table(self.0.take()));
    }
}

fn swap_table(new: Option<Table>) -> Option<Table> {
    TABLE.with(|table| table.replace(new))
}

fn with_table<R>(
    action: impl FnOnce(&mut Table) -> Result<R, &'static str>,
) -> Result<R, &'static str> {
    TABLE.with(|table| action(table.borrow_mut().as_mut().ok_or("the schema has no pointer here")?))
}

impl Table {
    fn object<T: 'static>(
        &mut self,
        pointer: Pointer,
    ) -> Result<(Shared<T>, &mut State), &'static str> {
        let new = || Object {
            shared: Box::new(Shared::<T>::empty()),
            first: pointer,
            state: State::Wanted,
        };
        let object = self.objects.entry(pointer.key).or_insert_with(new);
        let shared = object.shared.downcast_ref::<Shared<T>>();
        let shared =
            shared.ok_or("one object is read as two Rust types; give both fields one type")?;
        Ok((shared.clone(), &mut object.state))
    }

    /// The object, and whether this pointer is the one to read it.
    fn claim<T: 'static>(&mut self, pointer: Pointer) -> Result<(Shared<T>, bool), &'static str> {
        let allow_cycles = self.allow_cycles;
        let (shared, state) = self.object(pointer)?;
        *state = match *state {
            State::Wanted => State::Reading,
            State::Read => State::Read,
            State::Reading | State::OnCycle if allow_cycles => State::OnCycle,
            State::Reading | State::OnCycle => return Err(CYCLE),
        };
        Ok((shared, *state == State::Reading))
    }

    fn fill<T: 'static>(&mut self, pointer: Pointer, value: T) -> Result<(), &'static str> {
        let (shared, state) = self.object::<T>(pointer)?;
        match std::mem::replace(state, State::Read) {
            State::OnCycle => self.held_back.push(Box::new(move || shared.fill(value))),
            _ => shared.fill(value),
        }
        Ok(())
    }
}

struct SharedVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + 'static> Visitor<'de> for SharedVisitor<T> {
    type Value = Shared<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a shared object")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<Shared<T>, D::Error> {
        let target = || Stack::with_room(size_of::<T>(), || T::deserialize(input));
        let Some(pointer) = OFFER.take() else { return target().map(Shared::new) };
        let (shared, first) =
            with_table(|table| table.claim(pointer)).map_err(de::Error::custom)?;
        if first {
            let value = target()?;
            with_table(|table| table.fill(pointer, value)).map_err(de::Error::custom)?;
        }
        Ok(shared)
    }
}

impl<'de, T: Deserialize<'de> + 'static> Deserialize<'de> for Shared<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_newtype_struct(annotation::SHARED, SharedVisitor(PhantomData))
    }
}

struct WeakVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + 'static> Visitor<'de> for WeakVisitor<T> {
    type Value = Weak<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a weak pointer")
    }

    fn visit_none<E: de::Error>(self) -> Result<Weak<T>, E> {
        Ok(Weak::new())
    }

    fn visit_unit<E: de::Error>(self) -> Result<Weak<T>, E> {
        Ok(Weak::new())
    }

    fn visit_some<D: Deserializer<'de>>(self, input: D) -> Result<Weak<T>, D::Error> {
        input.deserialize_newtype_struct(annotation::WEAK, self)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<Weak<T>, D::Error> {
        let Some(pointer) = OFFER.take() else {
            // This shows the target's type to the tracer.
            T::deserialize(input)?;
            return Err(de::Error::custom(
                "a `Weak` can be read only from a link, or from nothing",
            ));
        };
        with_table(|table| Ok(Shared::downgrade(&table.object(pointer)?.0)))
            .map_err(de::Error::custom)
    }
}

impl<'de, T: Deserialize<'de> + 'static> Deserialize<'de> for Weak<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_option(WeakVisitor(PhantomData))
    }
}
