//! Decides what to write where `Serialize` and `Deserialize` see a type differently, by asking the
//! type itself. Each answer is kept, so only the first such value pays for it.

mod renames;
mod stand_ins;

use super::general::ser::Recipe;
use super::round_trip::ReadBack;
use super::tape::Tape;
use crate::Result;
use crate::erased::Value;

/// Records a value, and decides all that its tape leaves open.
pub(super) fn record(recipe: Recipe<'_>, value: &dyn Value, ty: ReadBack<'_>) -> Result<Tape> {
    let Some(shared) = recipe.substitutes else { return recipe.record(value) };
    // A trial needs a name to stay unknown, though another thread may decide it in the meantime.
    let substitutes = &shared.with_own_names();
    let recipe = Recipe { substitutes: Some(substitutes), ..recipe };
    let mut tape = recipe.record(value)?;
    if !tape.unknown.is_empty() {
        // Each round decides at least one name.
        while !renames::decide(&tape, recipe, substitutes, ty)? {
            tape = recipe.record(value)?;
        }
        shared.learn_names(substitutes);
    }
    stand_ins::decide(&tape, recipe, substitutes, ty)?;
    Ok(tape)
}

/// Decides the stand-ins of a tape again, for a `recipe` with other rules.
pub(super) fn decide_stand_ins(tape: &Tape, recipe: Recipe<'_>, ty: ReadBack<'_>) -> Result<()> {
    recipe.substitutes.map_or(Ok(()), |known| stand_ins::decide(tape, recipe, known, ty))
}
