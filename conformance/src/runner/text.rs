//! Makes text from a file or an adapter safe to show in a terminal, in XML and in HTML.

use polywire::__private::{Plain, steers_terminal};
use std::fmt::Display;

/// One line for a terminal.
pub fn plain(text: &str) -> String {
    Plain(text).to_string()
}

/// The same with JSON's escapes, so that a line of JSON keeps its meaning.
pub fn json_line(text: &str) -> String {
    let escape = |c: char| format!("\\u{:04x}", u32::from(c));
    text.chars().map(|c| if steers_terminal(c) { escape(c) } else { c.into() }).collect()
}

/// The content of an element, or of an attribute in double quotes.
pub fn markup(text: &dyn Display) -> String {
    let text = plain(&text.to_string()).replace('&', "&amp;");
    let text = text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    // XML has no way to write these two.
    text.replace('\u{fffe}', "\\u{fffe}").replace('\u{ffff}', "\\u{ffff}")
}

/// At most `most` characters, and then the whole length.
pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}.. ({} bytes in all)", &text[..end], text.len()),
        None => text.to_owned(),
    }
}
