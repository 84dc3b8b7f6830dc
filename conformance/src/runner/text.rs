//! Makes text from a file or an adapter safe to show in a terminal, in XML and in HTML.

use std::fmt::Display;

/// Whether a character could steer a terminal, reorder what is shown or break XML.
fn is_unsafe(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

fn escaped(text: &str, escape: fn(char) -> String) -> String {
    let mut shown = String::new();
    text.chars().for_each(|c| if is_unsafe(c) { shown += &escape(c) } else { shown.push(c) });
    shown
}

/// One line for a terminal.
pub fn plain(text: &str) -> String {
    escaped(text, |c| c.escape_default().to_string())
}

/// The same with JSON's escapes, so that a line of JSON keeps its meaning.
pub fn json_line(text: &str) -> String {
    escaped(text, |c| format!("\\u{:04x}", u32::from(c)))
}

/// The content of an element, or of an attribute in double quotes.
pub fn markup(text: &dyn Display) -> String {
    let text = plain(&text.to_string()).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// At most `most` characters, and then the whole length.
pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}.. ({} bytes in all)", &text[..end], text.len()),
        None => text.to_owned(),
    }
}
