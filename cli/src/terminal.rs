//! Messages on standard error, and what keeps a file's text from steering a terminal.

use crate::progress;
use clap::builder::styling::{AnsiColor, Style};
use std::io::Write;

pub const FAULT: Style = AnsiColor::Red.on_default().bold();
pub const NAME: Style = AnsiColor::Cyan.on_default();
pub const FAINT: Style = Style::new().dimmed();

/// Whether a terminal would act on the character, or reorder the text round it.
pub fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with such characters escaped.
pub fn plain(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unsafe(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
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
    _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {}", plain(message));
}
