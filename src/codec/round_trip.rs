//! Has a Rust type read something and write it again, to learn what only the type knows.

use super::general::de::Reader;
use super::general::ser::Recipe;
use super::lending::{LeakedStrings, Lending, Loan};
use super::tape::{Playback, Tape};
use crate::base::{TypeMap, unless_panic};
use crate::erased::{Items, Value, read_root};
use crate::wire::Source;
use crate::{Error, ErrorKind, Result, Schema};
use core::any::TypeId;
use core::cell::Cell;
use serde::{Deserialize, Serialize};

type Write<'a> = &'a mut dyn FnMut(&dyn Value) -> Result<()>;

/// A Rust type that can be read, and then written.
#[derive(Clone, Copy)]
pub(crate) struct ReadBack<'de> {
    id: TypeId,
    read: fn(&mut dyn Items<'de>, Write<'_>) -> Result<()>,
}

impl<'de> ReadBack<'de> {
    #[inline]
    pub fn of<T: Serialize + Deserialize<'de>>() -> Self {
        ReadBack { id: typeid::of::<T>(), read: |root, write| write(&&read_root::<T>(root)?) }
    }

    pub(super) fn leaked_strings(self) -> &'static LeakedStrings {
        static LEAKED: TypeMap<LeakedStrings> = TypeMap::new();
        LEAKED.get(self.id).unwrap_or_else(|| LEAKED.insert(self.id, LeakedStrings::default()))
    }

    /// Reads `source` as the type, and gives the value to `write`, if there is one. Without it the
    /// back edges of a graph stay empty, so that a cycle is freed again.
    pub(super) fn read<'i, S: Source<'i>>(
        self,
        recipe: Recipe<'_>,
        source: Lending<'_, 'i, 'de, S>,
        mut write: Option<Write<'_>>,
    ) -> Result<()> {
        let Recipe { schema, limits, rules, .. } = recipe;
        let mut reader = Reader::new(source, schema, Schema::ROOT, limits, rules.own_schema)?;
        let mut pointers = reader.pointers(rules.allows_cycles);
        let mut then = |value: &dyn Value| {
            let Some(write) = &mut write else { return Ok(()) };
            pointers.take().map_or(Ok(()), |pointers| pointers.finish(schema))?;
            write(value)
        };
        // The type is given values that its author never meant it to see.
        unless_panic(|| (self.read)(&mut reader, &mut then)).unwrap_or_else(|| {
            let offset = reader.source.offset(reader.place.at);
            Err(Error::new(ErrorKind::Custom, "the type's `Deserialize` impl panics").at(offset))
        })
    }

    /// Reads a settled tape as the type, and records the value again.
    pub(super) fn through(self, recipe: Recipe<'_>, tape: &Tape) -> Result<Tape> {
        let (mut again, is_filled) = (Tape::default(), Cell::new(false));
        let mut attempt = |loan| {
            let mut record = |value: &dyn Value| recipe.record(value).map(|tape| again = tape);
            self.read(recipe, Lending { source: Playback { tape }, loan }, Some(&mut record))
        };
        match attempt(Loan::Copied) {
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                attempt(Loan::Leaked(self.leaked_strings(), &is_filled))?;
            }
            other => other?,
        }
        Ok(again)
    }
}
