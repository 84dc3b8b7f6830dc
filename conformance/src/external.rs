//! Finds test data that is not part of the project.

use std::io::Write;
use std::path::{Path, PathBuf};

/// The path of `name` in the folder that `POLYWIRE_EXTERNAL` names, by default `../shared/external`
/// beside the repository. If it is not there, this says that the calling test is skipped.
///
/// # Panics
///
/// In place of that, if `POLYWIRE_REQUIRE_EXTERNAL` is set to anything but 0 or nothing.
pub fn external(name: &str) -> Option<PathBuf> {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/external");
    let path = std::env::var_os("POLYWIRE_EXTERNAL").map_or_else(default, PathBuf::from).join(name);
    if !path.exists() {
        let switch = std::env::var_os("POLYWIRE_REQUIRE_EXTERNAL").unwrap_or_default();
        assert!(
            switch.is_empty() || switch == "0",
            "POLYWIRE_REQUIRE_EXTERNAL is set, and {} is missing",
            path.display()
        );
        let thread = std::thread::current();
        // Unlike `eprintln!`, this is not captured by the test harness.
        _ = writeln!(
            std::io::stderr(),
            "skipped {}: there is no external data `{name}`",
            thread.name().unwrap_or("a test")
        );
        return None;
    }
    Some(path)
}
