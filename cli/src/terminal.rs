//! Messages on standard error, and what keeps a file's text from steering a terminal.

use crate::progress;
use clap::builder::styling::{AnsiColor, Style};
use polywire::__private::Plain;
use std::io::Write;

pub const FAULT: Style = AnsiColor::Red.on_default().bold();
pub const NAME: Style = AnsiColor::Cyan.on_default();
pub const FAINT: Style = Style::new().dimmed();

/// The text with an escape for each character that could steer a terminal.
pub fn plain(text: &str) -> String {
    Plain(text).to_string()
}

pub fn error(message: &str) {
    say(FAULT, "error", message);
}

pub fn note(message: &str) {
    say(NAME, "note", message);
}

fn say(style: Style, label: &str, message: &str) {
    progress::clear();
    // There is nowhere to report that standard error is closed.
    _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", Plain(message));
}
