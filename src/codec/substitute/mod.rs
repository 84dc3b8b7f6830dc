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
    let mut tape = recipe.record(value)?;
    let Some(substitutes) = recipe.substitutes else { return Ok(tape) };
    // Each round decides at least one name.
    while !renames::decide(&tape, recipe, substitutes, ty)? {
        tape = recipe.record(value)?;
    }
    stand_ins::decide(&tape, recipe, substitutes, ty)?;
    Ok(tape)
}
