//! Runs the catalogue of serde types through our formats and three others, and prints what came back.

use polywire_benches::{Cell, Grid};
use polywire_conformance::catalogue::{self, RoundTrip};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

const LIBRARIES: [&str; 8] =
    ["ssz", "lutra", "icepack", "onegui", "astbin", "bincode", "postcard", "serde_json"];

/// From the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Equal,
    Refused,
    Unreadable,
    Changed,
}

/// Each group of the catalogue, with the outcomes of its values in each library.
#[derive(Default)]
struct Groups(Vec<(String, [BTreeSet<Outcome>; 8])>);

fn outcome<T: PartialEq>(
    value: &T,
    write: impl Fn(&T) -> Option<Vec<u8>>,
    read: impl Fn(&[u8]) -> Option<T>,
) -> Outcome {
    let Some(bytes) = write(value) else { return Outcome::Refused };
    match catch_unwind(AssertUnwindSafe(|| read(&bytes))) {
        Ok(Some(read)) if read == *value => Outcome::Equal,
        Ok(Some(_)) => Outcome::Changed,
        _ => Outcome::Unreadable,
    }
}

impl RoundTrip for Groups {
    fn case<T: Serialize + DeserializeOwned + PartialEq>(&mut self, name: &str, value: &T) {
        macro_rules! through {
            ($write:path, $read:path) => {
                outcome(value, |value| $write(value).ok(), |bytes| $read(bytes).ok())
            };
            ($format:ident) => {
                through!(polywire::$format::to_bytes, polywire::$format::from_bytes)
            };
        }
        let outcomes = [
            through!(ssz),
            through!(lutra),
            through!(icepack),
            through!(onegui),
            through!(astbin),
            through!(bincode::serialize, bincode::deserialize),
            through!(postcard::to_stdvec, postcard::from_bytes),
            through!(serde_json::to_vec, serde_json::from_slice),
        ];
        let group = name.split('/').next().unwrap_or(name);
        let index = self.0.iter().position(|(known, _)| known == group).unwrap_or_else(|| {
            self.0.push((group.to_owned(), Default::default()));
            self.0.len() - 1
        });
        self.0[index]
            .1
            .iter_mut()
            .zip(outcomes)
            .for_each(|(seen, outcome)| _ = seen.insert(outcome));
    }
}

fn main() {
    let mut groups = Groups::default();
    catalogue::cases(&mut groups);
    let mut grid = Grid::new("The worst outcome in each group", LIBRARIES);
    let mut everywhere: Vec<String> = Vec::new();
    for (group, outcomes) in groups.0 {
        let worst = outcomes.map(|seen| match seen.last() {
            Some(Outcome::Equal) | None => "yes",
            Some(Outcome::Refused) => "refused",
            Some(Outcome::Unreadable) => "unreadable",
            Some(Outcome::Changed) => "**changed**",
        });
        if worst == ["yes"; 8] {
            everywhere.push(format!("`{group}`"));
        } else {
            grid.row(
                &format!("`{group}`"),
                LIBRARIES.into_iter().zip(worst.map(|word| Cell::new(word, []))),
            );
        }
    }
    println!("{grid}\nThese come back equal from all eight: {}.", everywhere.join(", "));
}
