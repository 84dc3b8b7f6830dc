//! `Options::verify`: reads the written bytes as the type, and refuses a value that has changed.

use super::Backend;
use super::general::ser::Recipe;
use super::lending::{Lending, Loan};
use super::round_trip::ReadBack;
use super::tape::Tape;
use crate::base::prelude::*;
use crate::erased::Value;
use crate::{Error, ErrorCode, Result};
use core::cell::Cell;

const CURE: &str = "make the field's `Serialize` and `Deserialize` agree, or give it a type that they \
    agree on; `flatten`, `tag` and `untagged` keep neither 128-bit integers nor every nested `None`";

/// How a value came back.
enum Outcome {
    Same,
    Unreadable(Error),
    Changed(Error),
}

/// `file` was written from `tape`.
pub(super) fn verify<F: Backend>(
    settings: &F,
    recipe: Recipe<'_>,
    tape: &Tape,
    file: &[u8],
    ty: ReadBack<'_>,
) -> Result<()> {
    let read_back = |loan| {
        let mut difference = Ok(());
        let mut compare = |value: &dyn Value| {
            difference =
                recipe.record(value).and_then(|again| tape.compare(&again, recipe.schema.nodes()));
            Ok(())
        };
        // A cycle that is read whole is never freed, so such a value is only read.
        let compare = if tape.has_cycle { None } else { Some(&mut compare as _) };
        let source = settings.source(recipe.schema, recipe.limits, file);
        match (
            source.and_then(|source| ty.read(recipe, Lending { source, loan }, compare)),
            difference,
        ) {
            (Err(error), _) => Outcome::Unreadable(error),
            (_, Err(error)) => Outcome::Changed(error),
            _ => Outcome::Same,
        }
    };
    let (leaked, is_filled) = (ty.leaked_strings(), Cell::new(false));
    let copied = read_back(Loan::Copied);
    if let Outcome::Same = copied {
        return Ok(());
    }
    // The type may have failed only because it borrows.
    let lent = read_back(Loan::Leaked(leaked, &is_filled));
    let borrows = match (&copied, &lent) {
        (_, Outcome::Unreadable(error)) if error.code() == ErrorCode::CannotBorrow => {
            return Err(refusal(lent));
        }
        (Outcome::Unreadable(error), _) if error.code() == ErrorCode::CannotBorrow => true,
        (Outcome::Unreadable(_), Outcome::Changed(_)) | (_, Outcome::Same) => true,
        _ => false,
    };
    match (lent, leaked.is_needed(borrows), is_filled.get()) {
        // With a filler for its text, the value was bound to change.
        (Outcome::Same, ..) | (_, true, true) => Ok(()),
        (lent, true, false) => Err(refusal(lent)),
        _ => Err(refusal(copied)),
    }
}

fn refusal(outcome: Outcome) -> Error {
    let (fault, cause) = match &outcome {
        Outcome::Unreadable(cause) => ("the value is written, but does not read back", cause),
        Outcome::Changed(cause) => ("the value reads back as another", cause),
        Outcome::Same => unreachable!("a value that is the same is not refused"),
    };
    let cure = match outcome {
        _ if cause.code() == ErrorCode::CannotBorrow => String::new(),
        Outcome::Changed(_) => format!(
            "; {CURE}, and not every format can lend a `&str` or a `&[u8]` to a `Deserialize` impl"
        ),
        _ => format!("; {CURE}"),
    };
    let refusal = Error::mismatch(format_args!("{fault}: {}{cure}", cause.message()));
    refusal.with_code(ErrorCode::NotVerified).under(cause.path())
}
