//! Finds what to write for a field that is left out, or a variant that is read under another name,
//! by a round trip in memory.
//!
//! Each such part gets its next candidate, the Rust type reads the result, and is written again.
//! A candidate is right if the same part is then left out, or renamed, as often as before.

use crate::base::prelude::*;
use crate::codec::general::ser::Recipe;
use crate::codec::general::ser::Rules;
use crate::codec::general::ser::omitted::{has_absent_tag, stand_ins};
use crate::codec::general::ser::substitutes::{Substitute, Substitutes};
use crate::codec::round_trip::ReadBack;
use crate::codec::tape::{Deferred, Mark, Tape};
use crate::schema::Id;
use crate::{Error, ErrorCode, Result, Schema};
use alloc::collections::BTreeMap;

/// One part in question, and how the search for its substitute stands.
struct Case {
    deferred: Deferred,
    count: usize,
    substitute: Substitute,
    /// Cleared if the part was blamed for a failure that may have another cause.
    certain: bool,
}

type Part = (Id, usize);

struct Trial<'a> {
    schema: &'a Schema,
    rules: Rules,
    cases: BTreeMap<Part, Case>,
}

/// Gives every part that `tape` marks a substitute, or fails at the first that can have none.
pub(super) fn decide(
    tape: &Tape,
    recipe: Recipe<'_>,
    substitutes: &Substitutes,
    ty: ReadBack<'_>,
) -> Result<()> {
    let (schema, rules, nodes) = (recipe.schema, recipe.rules, recipe.schema.nodes());
    let marks = || tape.marks.iter().filter(|mark| mark.deferred != Deferred::Guessed);
    let known = |mark: &Mark| substitutes.get(&nodes[mark.id], mark.index, rules.omits);
    if marks().all(|mark| known(mark) != Substitute::Undecided) {
        return Ok(());
    }
    // On the trial's tape any field can be absent.
    let candidates = Substitutes::new(schema);
    let mut trial = Trial { schema, rules, cases: BTreeMap::new() };
    for mark in marks() {
        match known(mark) {
            Substitute::Undecided => trial.add(mark),
            substitute => candidates.set(&nodes[mark.id], mark.index, true, substitute),
        }
    }
    loop {
        for (&(id, index), case) in &trial.cases {
            candidates.set(&nodes[id], index, true, case.substitute);
            if case.substitute == Substitute::Refused && case.certain {
                substitutes.set(&nodes[id], index, rules.omits, Substitute::Refused);
            }
        }
        let mut writer = recipe.settling(&candidates);
        if let Err(error) = writer.replay(tape) {
            // A stand-in that could not be built was the last thing to be marked.
            let last = writer
                .sink
                .marks
                .iter()
                .rfind(|mark| mark.deferred != Deferred::Guessed)
                .map(|mark| (mark.id, mark.index));
            match last.filter(|part| {
                trial.cases.get(part).is_some_and(|case| case.substitute != Substitute::Refused)
            }) {
                Some(part) => trial.advance(part, false),
                None => return Err(error),
            }
            continue;
        }
        let settled = writer.into_tape();
        match ty.through(recipe, &settled) {
            Ok(again) if trial.judge(&again) => break,
            Ok(_) => {}
            Err(error) => trial.blame(&settled, error)?,
        }
    }
    for (&(id, index), case) in &trial.cases {
        substitutes.set(&nodes[id], index, rules.omits, case.substitute);
    }
    Ok(())
}

impl Trial<'_> {
    fn add(&mut self, mark: &Mark) {
        let part = (mark.id, mark.index);
        // A field that is never mentioned must have a default, and being absent is the test of that.
        let as_it_is =
            mark.deferred != Deferred::Skipped || self.can_be_absent(part, mark.deferred);
        let substitute = if as_it_is { Substitute::AsItIs } else { Substitute::StandIn(0) };
        self.cases
            .entry(part)
            .or_insert(Case { deferred: mark.deferred, count: 0, substitute, certain: true })
            .count += 1;
    }

    fn can_be_absent(&self, (id, index): Part, deferred: Deferred) -> bool {
        self.rules.omits || has_absent_tag(self.schema.nodes(), id, index, deferred)
    }

    fn advance(&mut self, (id, index): Part, unreadable: bool) {
        let nodes = self.schema.nodes();
        let Some(case) = self.cases.get_mut(&(id, index)) else { return };
        let next = match (case.substitute, case.deferred) {
            (_, Deferred::Renamed) => None,
            (Substitute::AsItIs, Deferred::Missing) if unreadable => None,
            (Substitute::StandIn(number), _) => Some(number + 1),
            _ => Some(0),
        };
        let next = next
            .filter(|&number| (number as usize) < stand_ins(nodes, nodes[id].parts[index].node));
        case.substitute = next.map_or(Substitute::Refused, Substitute::StandIn);
    }

    /// Moves on each candidate that the round trip shows to be wrong. True if there is none.
    fn judge(&mut self, again: &Tape) -> bool {
        let mut counts: BTreeMap<Part, usize> = BTreeMap::new();
        for mark in again.marks.iter().filter(|mark| mark.deferred != Deferred::Guessed) {
            *counts.entry((mark.id, mark.index)).or_default() += 1;
        }
        let is_wrong = |(part, case): (&Part, &Case)| {
            let unwritable = case.substitute == Substitute::AsItIs
                && case.deferred != Deferred::Renamed
                && !self.can_be_absent(*part, case.deferred);
            (unwritable || counts.get(part).is_none_or(|&count| count < case.count))
                .then_some(*part)
        };
        let wrong: Vec<Part> = self.cases.iter().filter_map(is_wrong).collect();
        wrong.iter().for_each(|&part| self.advance(part, false));
        wrong.is_empty()
    }

    /// Moves on the candidate that kept the type from reading `settled`.
    fn blame(&mut self, settled: &Tape, error: Error) -> Result<()> {
        let nodes = self.schema.nodes();
        let start = error.offset().filter(|&offset| offset < settled.len()).unwrap_or(0);
        let failed = start..settled.skip(start);
        let open =
            || settled.marks.iter().filter(|mark| self.cases.contains_key(&(mark.id, mark.index)));
        let is_named = |mark: &&Mark| {
            error.field(ErrorCode::MissingField) == Some(&nodes[mark.id].parts[mark.index].name)
        };
        let holds_it =
            open().rfind(|mark| (mark.position..settled.skip(mark.position)).contains(&start));
        let inside = || open().filter(|mark| failed.contains(&mark.position));
        let certain = holds_it
            .filter(|mark| mark.deferred != Deferred::Renamed)
            .or_else(|| inside().find(is_named));
        let Some(mark) = certain.or_else(|| inside().next()).or(holds_it) else {
            return Err(Error::unsupported(format_args!(
                "the value leaves out a field, and to check its stand-in the value must read back, which it does not: {}: {}",
                error.path(),
                error.message()
            )));
        };
        let (part, certain) = ((mark.id, mark.index), certain.is_some());
        self.cases.entry(part).and_modify(|case| case.certain &= certain);
        self.advance(part, true);
        Ok(())
    }
}
