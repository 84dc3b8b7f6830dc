//! Removes a half-written output file when a signal ends the process.

use std::fs::File;
use std::io;
use std::path::Path;

/// Creates a file that is removed if the process is interrupted, unless it has been renamed by then.
#[cfg(unix)]
pub fn create_removable(path: &Path) -> io::Result<File> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    let ending = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ];
    // From here on such a signal waits for the thread, which starts once there is a file.
    let mut signals =
        signal_hook::iterator::Signals::new(ending.into_iter().filter(|&s| !is_ignored(s)))?;
    let (file, own_path) = (File::create_new(path)?, path.to_owned());
    let watch = move || {
        for signal in signals.forever() {
            _ = std::fs::remove_file(&own_path);
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    std::thread::Builder::new().spawn(watch).inspect_err(|_| _ = std::fs::remove_file(path))?;
    Ok(file)
}

/// Whether the caller has told the process to ignore a signal, as `nohup` does. Only Linux says so
/// without `unsafe`. Elsewhere a hang-up is left alone, as it is the one that matters.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(mask) => mask >> (signal - 1) & 1 == 1,
        None => signal == signal_hook::consts::SIGHUP,
    }
}

#[cfg(not(unix))]
pub fn create_removable(path: &Path) -> io::Result<File> {
    File::create_new(path)
}
