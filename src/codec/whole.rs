//! Hands a whole value to a writer that fits it to a file which is already there.

use super::general::ser::{Recipe, Rules, Writer};
use super::tape::Tape;
use super::{ReadBack, Target, substitute};
use crate::erased::Value;
use crate::schema::Traceable;
use crate::wire::{Piece, Recorded};
use crate::{ErrorCode, Limits, Result, Schema};
use serde::{Deserialize, Serialize};

/// Fits the value to the file. It may be called twice, and must change nothing if it fails.
pub(crate) type Fit<'f> = &'f mut dyn FnMut(&Schema, Piece<'_>) -> Result<()>;

/// A value of the user's, with what the codec needs to know of its type.
#[derive(Clone, Copy)]
pub(crate) struct Whole<'a, 'de> {
    value: &'a dyn Value,
    ty: Traceable<'de>,
    read_back: ReadBack<'de>,
}

impl<'a, 'de> Whole<'a, 'de> {
    #[inline]
    pub fn of<T: Serialize + Deserialize<'de>>(value: &'a &'a T) -> Self {
        Whole { value, ty: Traceable::of::<T>(), read_back: ReadBack::of::<T>() }
    }

    /// Records it under the `given` schema, or else under its own.
    pub fn offer(self, given: Option<&Schema>, limits: &Limits, fit: Fit<'_>) -> Result<()> {
        let Target { schema, pairing } = Target::of(self.ty, given)?;
        let own_schema = pairing.is_own;
        let rules = Rules { omits: true, identity: true, allows_cycles: true, own_schema };
        let substitutes = pairing.substitutes.as_ref();
        let recipe = Recipe { schema, limits, rules, substitutes, echoes: false };
        let tape = substitute::record(recipe, self.value, self.read_back)?;
        offer(recipe, &tape, Some(self.read_back), fit)
    }
}

/// If the file needs a field that the value leaves out, `fit` says so with
/// [`ErrorCode::MissingField`], and gets the value again with stand-ins.
pub(super) fn offer(
    recipe: Recipe<'_>,
    tape: &Tape,
    ty: Option<ReadBack<'_>>,
    fit: Fit<'_>,
) -> Result<()> {
    match fit(recipe.schema, replay(recipe, tape)?.whole()) {
        Err(error) if error.code() == ErrorCode::MissingField => {
            let recipe = Recipe { rules: Rules { omits: false, ..recipe.rules }, ..recipe };
            let decided = ty.map_or(Ok(()), |ty| substitute::decide_stand_ins(tape, recipe, ty));
            match decided.and_then(|()| replay(recipe, tape)) {
                Ok(filled) => fit(recipe.schema, filled.whole()),
                Err(_) => Err(error),
            }
        }
        done => done,
    }
}

fn replay<'s>(recipe: Recipe<'s>, tape: &Tape) -> Result<Recorded<'s>> {
    let mut writer = Writer::new(Recorded::new(recipe.schema.nodes()), recipe);
    writer.replay(tape)?;
    writer.finish()?;
    Ok(writer.sink)
}
