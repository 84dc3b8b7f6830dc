//! Ethereum's consensus types, which are built in for each fork and each preset.

use clap::ValueEnum;
use polywire::{Schema, ssz};

/// A set of the numbers that lengths and limits are made of.
#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Preset {
    #[default]
    Mainnet,
    Minimal,
    Gnosis,
}

impl Preset {
    /// The constants in which it differs from mainnet, in SSZ notation.
    fn changes(self) -> &'static str {
        match self {
            Preset::Mainnet => "",
            Preset::Minimal => include_str!("../schemas/presets/minimal.txt"),
            Preset::Gnosis => include_str!("../schemas/presets/gnosis.txt"),
        }
    }

    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

pub struct Fork {
    pub name: &'static str,
    /// One on each line, with mainnet's constants.
    definitions: &'static str,
}

macro_rules! forks {
    ($($name:literal)*) => {
        [$(Fork { name: $name, definitions: include_str!(concat!("../schemas/", $name, ".txt")) }),*]
    };
}

static FORKS: [Fork; 9] =
    forks!("phase0" "altair" "bellatrix" "capella" "deneb" "electra" "fulu" "gloas" "heze");

/// The name and the body of each definition in one of our own files.
fn entries(file: &str) -> impl Iterator<Item = (&str, &str)> {
    file.lines().filter_map(|line| line.split_once(" = "))
}

impl Fork {
    /// The schema of a type's name, or of an expression.
    pub fn schema(&self, preset: Preset, root: &str) -> polywire::Result<Schema> {
        let is_kept = |name: &str| entries(preset.changes()).all(|(changed, _)| changed != name);
        let kept = entries(self.definitions).filter(|(name, _)| is_kept(name));
        let lines =
            kept.chain(entries(preset.changes())).map(|(name, body)| [name, "=", body, " "]);
        ssz::parse_schema(&lines.flatten().collect::<String>(), root)
    }

    /// A container with one field of each type.
    pub fn all_types(&self, preset: Preset) -> polywire::Result<Schema> {
        let is_type = |(_, body): &(&str, &str)| body.parse::<u64>().is_err();
        let types = entries(self.definitions).filter(is_type);
        let fields: String = types.map(|(name, _)| format!("{name}: {name},")).collect();
        self.schema(preset, &format!("Container {{{fields}}}"))
    }

    pub fn containers(&self) -> impl Iterator<Item = &'static str> {
        entries(self.definitions).filter(|(_, body)| body.ends_with('}')).map(|(name, _)| name)
    }
}

pub fn fork(name: &str) -> Option<&'static Fork> {
    FORKS.iter().find(|fork| fork.name.eq_ignore_ascii_case(name))
}

pub fn names() -> String {
    FORKS.each_ref().map(|fork| fork.name).join(", ")
}

/// The names of the forks that have the type `name` and whose version of it `fits`, if any.
pub fn forks_where(name: &str, preset: Preset, fits: impl Fn(Schema) -> bool) -> Option<String> {
    let fits = |fork: &&Fork| fork.schema(preset, name).is_ok_and(&fits);
    let names: Vec<&str> = FORKS.iter().filter(fits).map(|fork| fork.name).collect();
    (!names.is_empty()).then(|| names.join(", "))
}
