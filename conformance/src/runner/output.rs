//! Standard output and files.

use crate::text::json_line;
use serde_json::Value as Json;
use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Puts a file's name before an error.
pub fn in_file<E: Display>(path: &Path) -> impl Fn(E) -> String {
    move |error| format!("{}: {error}", path.display())
}

/// A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), String> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.to_string()),
        _ => Ok(()),
    }
}

pub fn print_json(json: &Json) -> Result<(), String> {
    print(&format!("{json:#}").lines().map(|line| json_line(line) + "\n").collect::<String>())
}

/// Writes beside the file and renames, so that a failure leaves no half of it.
pub fn write_file(path: &Path, text: &str) -> Result<(), String> {
    // A rename would replace a link, or a device such as `/dev/stdout`.
    if fs::symlink_metadata(path).is_ok_and(|old| !old.is_file()) {
        return fs::write(path, text).map_err(in_file(path));
    }
    // The name is hidden, so `--vectors` passes over one that a killed run has left.
    let draft = path.with_file_name(format!(".polywire-{}", std::process::id()));
    let written = fs::write(&draft, text).and_then(|()| fs::rename(&draft, path));
    written.inspect_err(|_| _ = fs::remove_file(&draft)).map_err(in_file(path))
}
