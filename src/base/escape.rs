//! Shows text that may come from a file, in messages and listings.

use core::fmt::{self, Display, Write as _};

/// Whether a terminal would act on the character, or reorder the text round it.
pub fn steers_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Escapes whatever could steer a terminal.
pub struct Plain<'a>(pub &'a str);

impl Display for Plain<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            if steers_terminal(c) { write!(f, "{}", c.escape_default()) } else { f.write_char(c) }
        })
    }
}

/// Shows only the start of a text: as many characters as the precision says, or [`Short::USUAL`].
pub(crate) struct Short<'a>(pub &'a str);

impl Short<'_> {
    pub const USUAL: usize = 64;
}

impl Display for Short<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(f.precision().unwrap_or(Self::USUAL)) {
            Some((end, _)) => write!(f, "{}...", &self.0[..end]),
            None => f.write_str(self.0),
        }
    }
}
