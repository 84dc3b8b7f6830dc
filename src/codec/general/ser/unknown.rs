//! Keeps, for a tape, what is seen of fields that come under a name which the schema lacks.

use super::{Recipe, Rules, Writer};
use crate::base::prelude::*;
use crate::codec::Restart;
use crate::erased::Value;
use crate::schema::{Id, Node};
use crate::wire::Sink;
use crate::{Error, Result, Schema};
use core::ops::Range;

/// A field of the struct `id` that may be another under a split `rename`, as some slot stays empty.
pub(in crate::codec) struct UnknownField {
    pub id: Id,
    pub name: String,
    pub empty: Vec<usize>,
    /// The empty slots right where the field came.
    pub adjacent: Range<usize>,
    /// The one of them that the tape has the field in, if their number and its type fit.
    pub guess: Option<usize>,
    /// Why the field's type does not fit that slot.
    pub misfit: Option<Error>,
}

impl UnknownField {
    /// For a field that can neither be placed nor be dropped.
    pub fn refusal(&self, nodes: &[Node]) -> Error {
        let node = &nodes[self.id];
        self.misfit.as_ref().map(Error::duplicate).unwrap_or_else(|| {
            Error::mismatch(format_args!(
                "{} is written with the field `{}` and read with `{}`, and the two cannot be matched by position; \
                 give them one name, or make the struct dynamic",
                node.describe(),
                self.name,
                node.parts[self.adjacent.start].name
            ))
        })
    }
}

impl<S: Sink> Writer<'_, S> {
    /// Leaves it to the Rust type where the field belongs. Asking the type takes a tape.
    pub(super) fn keep_unknown(&mut self, field: UnknownField) -> Result<()> {
        let Some(tape) = self.tape() else { return Err(self.stop(Restart::Tape)) };
        let is_same = |known: &&mut UnknownField| known.id == field.id && known.name == field.name;
        match tape.unknown.iter_mut().find(is_same) {
            // Only where it stands by an empty slot can the field be taken for another.
            Some(known) if known.adjacent.is_empty() && !field.adjacent.is_empty() => {
                *known = field
            }
            Some(_) => {}
            None => tape.unknown.push(field),
        }
        Ok(())
    }

    /// Keeps a digest of the field, if a trial wants one. `None` is a field that was skipped.
    pub(super) fn echo(&mut self, id: Id, name: &str, value: Option<&dyn Value>) {
        if self.recipe.echoes {
            let (schema, rules) =
                (Schema::dynamic(), Rules { identity: false, ..self.recipe.rules });
            let any = Recipe { schema, rules, substitutes: None, echoes: false, ..self.recipe };
            let tape = value.and_then(|value| any.record(value).ok());
            let digest = tape.map_or(0, |tape| tape.digest(schema.nodes(), 0, Schema::ROOT));
            self.keep_echoes([(id, name.to_owned(), digest)]);
        }
    }

    pub(super) fn keep_echoes(&mut self, echoes: impl IntoIterator<Item = (Id, String, u64)>) {
        if let Some(tape) = self.tape() {
            tape.echoes.extend(echoes);
        }
    }
}
