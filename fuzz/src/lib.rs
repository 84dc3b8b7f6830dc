//! The properties that the fuzz targets assert. They live here so that one build serves all
//! targets, and so that a test can replay the kept findings. `docs/internals/fuzzing.md` is the manual.

pub mod bytes;
mod checks;
pub mod cli_json;
pub mod edits;
mod formats;
pub mod lutra_peer;
pub mod notations;
mod proofs;
pub mod schemas;
pub mod ssz_peer;
pub mod ssz_tree;
pub mod stream;
pub mod types;

pub use formats::Fuzzed;

use polywire::{astbin, icepack, lutra, onegui, ssz};
use std::fs;
use std::path::{Path, PathBuf};

/// Panics if the library misbehaves on an input.
pub type Property = fn(&[u8]);

/// Each target's name and property.
pub const TARGETS: [(&str, Property); 18] = [
    ("ssz_bytes", bytes::check::<ssz::Options>),
    ("ssz_schemas", schemas::check::<ssz::Options>),
    ("ssz_peer", ssz_peer::check),
    ("ssz_tree", ssz_tree::check),
    ("lutra_bytes", bytes::check::<lutra::Options>),
    ("lutra_schemas", schemas::check::<lutra::Options>),
    ("lutra_peer", lutra_peer::check),
    ("icepack_bytes", bytes::check::<icepack::Options>),
    ("icepack_schemas", schemas::check::<icepack::Options>),
    ("icepack_like", edits::like),
    ("onegui_bytes", bytes::check::<onegui::Options>),
    ("onegui_schemas", schemas::check::<onegui::Options>),
    ("astbin_bytes", bytes::check::<astbin::Options>),
    ("astbin_schemas", schemas::check::<astbin::Options>),
    ("set_path", edits::set_path),
    ("notations", notations::check),
    ("stream", stream::check),
    ("cli_json", cli_json::check),
];

/// The property of the target that has this name.
pub fn property(target: &str) -> Property {
    let found = TARGETS.iter().find(|(name, _)| *name == target);
    found.unwrap_or_else(|| panic!("there is no target `{target}`")).1
}

/// Runs a target's property on a file, or on each file of a folder.
pub fn replay(target: &str, path: &Path) {
    if path.is_dir() {
        return entries(path).iter().for_each(|file| replay(target, file));
    }
    println!("{}", path.display());
    property(target)(&fs::read(path).expect("the input must be readable"));
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the folder must be readable");
    entries.map(|entry| entry.expect("the folder must be readable").path()).collect()
}

/// Makes the binary the target of its own name. Built without `cargo fuzz`, it replays the files
/// and folders that it is given.
#[macro_export]
macro_rules! target {
    () => {
        libfuzzer_sys::fuzz_target!(|input: &[u8]| $crate::property(env!("CARGO_BIN_NAME"))(input));

        #[cfg(not(fuzzing))]
        fn main() {
            for path in std::env::args_os().skip(1) {
                $crate::replay(env!("CARGO_BIN_NAME"), path.as_ref());
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names_in(folder: &str) -> Vec<(String, PathBuf)> {
        let paths = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
        let named = |path: PathBuf| (path.file_stem().unwrap().to_str().unwrap().to_owned(), path);
        paths.into_iter().map(named).collect()
    }

    #[test]
    fn kept_findings_stay_fixed() {
        let folders = names_in("findings");
        assert!(!folders.is_empty());
        folders.iter().for_each(|(target, folder)| replay(target, folder));
    }

    #[test]
    fn every_property_has_a_target_and_every_target_a_property() {
        let mut files: Vec<String> = names_in("fuzz_targets").into_iter().map(|it| it.0).collect();
        let mut names = TARGETS.map(|(name, _)| name);
        files.sort();
        names.sort();
        assert_eq!(files, names);
    }
}
