//! Ethereum's consensus types, which are built in for each fork.

use polywire::{Schema, ssz};

pub struct Fork {
    pub name: &'static str,
    pub definitions: &'static str,
}

macro_rules! forks {
    ($($name:literal)*) => {
        [$(Fork { name: $name, definitions: include_str!(concat!("../schemas/", $name, ".txt")) }),*]
    };
}

static FORKS: [Fork; 7] = forks!("phase0" "altair" "bellatrix" "capella" "deneb" "electra" "fulu");

pub fn fork(name: &str) -> Option<&'static Fork> {
    FORKS.iter().find(|fork| fork.name.eq_ignore_ascii_case(name))
}

pub fn names() -> String {
    FORKS.each_ref().map(|fork| fork.name).join(", ")
}

/// The names of the forks that have the type `name` and whose version of it `fits`, if any.
pub fn forks_where(name: &str, fits: impl Fn(Schema) -> bool) -> Option<String> {
    let fits = |fork: &&Fork| ssz::parse_schema(fork.definitions, name).is_ok_and(&fits);
    let names: Vec<&str> = FORKS.iter().filter(fits).map(|fork| fork.name).collect();
    (!names.is_empty()).then(|| names.join(", "))
}
