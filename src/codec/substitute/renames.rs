//! Finds out what a field is that `Serialize` writes and `Deserialize` does not know.
//!
//! Beside a field that is never written, it may be that very field under a split `rename`. Or it is
//! a `tag`, a `skip_deserializing` field or a constant, and belongs nowhere. The test is to change
//! what the empty slot holds, let the type read that, and see whether the unknown field follows.

use crate::Result;
use crate::base::prelude::*;
use crate::codec::general::ser::omitted::FILLED;
use crate::codec::general::ser::substitutes::{Substitute, Substitutes};
use crate::codec::general::ser::{Recipe, UnknownField};
use crate::codec::round_trip::ReadBack;
use crate::codec::tape::{Deferred, Edit, Tape};
use crate::schema::Id;
use alloc::collections::{BTreeMap, BTreeSet};

/// Decides the unknown fields of `tape`. True if it has each where it belongs, and false if the
/// value must be recorded again.
pub(super) fn decide(
    tape: &Tape,
    recipe: Recipe<'_>,
    substitutes: &Substitutes,
    ty: ReadBack<'_>,
) -> Result<bool> {
    let mut slots: BTreeMap<(Id, usize), Evidence> = BTreeMap::new();
    let (mut is_as_recorded, mut drops_one, mut refused) = (true, false, None);
    for field in &tape.unknown {
        for &slot in &field.empty {
            slots
                .entry((field.id, slot))
                .or_insert_with(|| Trial { tape, recipe, ty, id: field.id, slot }.run());
        }
        match meaning(field, |slot| &slots[&(field.id, slot)]) {
            Some(slot) => {
                substitutes.set_slot_of(field.id, &field.name, slot);
                is_as_recorded &= slot == field.guess;
                drops_one |= slot.is_none();
            }
            None => refused = refused.or(Some(field)),
        }
    }
    match refused {
        // With another field out of the way, this one may fall into its place.
        Some(_) if drops_one => Ok(false),
        Some(field) => Err(recipe.schema.blame(field.id, field.refusal(recipe.schema.nodes()))),
        None => Ok(is_as_recorded),
    }
}

/// The slot of a field, or `Some(None)` if it is to be dropped. `None` if neither is safe.
fn meaning<'a>(
    field: &UnknownField,
    slot: impl Fn(usize) -> &'a Evidence,
) -> Option<Option<usize>> {
    let follows = |index| slot(index).followers.contains(&field.name);
    if let Some(guess) = field.guess
        && slot(guess).echoes
        && (follows(guess) || !slot(guess).is_varied)
    {
        return Some(Some(guess));
    }
    // A field that stands where no slot is empty can at most be computed from one.
    let is_unrelated = field.adjacent.clone().all(|index| slot(index).is_varied && !follows(index));
    is_unrelated.then_some(None)
}

/// What changing one slot has shown.
struct Evidence {
    /// Whether the type has read two different contents there.
    is_varied: bool,
    /// The unknown fields that changed with it.
    followers: BTreeSet<String>,
    /// Whether nothing speaks against the field that was guessed to belong there: the type reads it,
    /// and writes the same again.
    echoes: bool,
}

#[derive(Clone, Copy)]
struct Trial<'a, 'de> {
    tape: &'a Tape,
    recipe: Recipe<'a>,
    ty: ReadBack<'de>,
    id: Id,
    slot: usize,
}

impl Trial<'_, '_> {
    fn run(self) -> Evidence {
        let first =
            self.tape.marks.iter().find(|mark| (mark.id, mark.index) == (self.id, self.slot));
        let mut evidence = Evidence { is_varied: false, followers: BTreeSet::new(), echoes: true };
        // A sample of the value is tried first, as the whole may be huge. The type may refuse a
        // sample, or a value that lacks the fields which are left out.
        for focus in [first.map(|mark| mark.position), None] {
            for others in [Substitute::AsItIs, Substitute::StandIn(0)] {
                let outcomes = self.outcomes(focus, others);
                let Some((as_recorded, again)) = outcomes.iter().flatten().next() else { continue };
                for (content, other) in outcomes.iter().flatten() {
                    evidence.is_varied |= outcomes.iter().flatten().any(|(first, _)| {
                        !first.is_empty() && !content.is_empty() && first != content
                    });
                    let changed = again.echoes.symmetric_difference(&other.echoes);
                    evidence.followers.extend(
                        changed.filter(|echo| echo.0 == self.id).map(|echo| echo.1.clone()),
                    );
                }
                evidence.echoes = outcomes[0].is_some() && *as_recorded == self.contents(again);
                return evidence;
            }
        }
        evidence
    }

    /// For the slot as it was recorded, and then for other contents: those contents, and what the
    /// type writes after reading them. `None` where it does not read them.
    fn outcomes(
        self,
        focus: Option<usize>,
        others: Substitute,
    ) -> [Option<(BTreeSet<u64>, Tape)>; 4] {
        let candidates = Substitutes::all(self.recipe.schema, others);
        [None, Some(0), Some(1), Some(FILLED)].map(|stand_in| {
            let replaced = stand_in.map(|number| (self.id, self.slot, number));
            let mut writer = self.recipe.settling(&candidates);
            self.tape.replay_edited(&mut writer, Edit { focus, replaced }).ok()?;
            let settled = writer.into_tape();
            let again = self.ty.through(Recipe { echoes: true, ..self.recipe }, &settled).ok()?;
            Some((self.contents(&settled), again))
        })
    }

    /// The digests of what a tape holds in the slot, where that is a guess.
    fn contents(self, tape: &Tape) -> BTreeSet<u64> {
        let here = (Deferred::Guessed, self.id, self.slot);
        let marks = tape.marks.iter().filter(|mark| (mark.deferred, mark.id, mark.index) == here);
        let node = self.recipe.schema.nodes()[self.id].parts[self.slot].node;
        marks.map(|mark| tape.digest(self.recipe.schema.nodes(), mark.position, node)).collect()
    }
}
