//! Why a command failed: its message, what might help, and the exit status.

use crate::terminal;
use std::fmt::Display;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub struct Failure {
    status: u8,
    /// Empty if the user has been told already.
    message: String,
    hints: Vec<String>,
}

/// The library's errors name its settings. Here the same things are flags.
const FLAGS: [(&str, &str); 10] = [
    ("`Limits::depth`", "`--max-depth`"),
    ("`Limits::dynamic_depth`", "`--max-dynamic-depth`"),
    ("`Limits::work`", "`--max-work`"),
    ("`Limits::input`", "`--max-input`"),
    ("`Options::strict(false)`", "`--no-strict`"),
    ("`Options::variant`", "`--variant`"),
    ("`Options::modules`", "`--module`"),
    ("`Options::export`", "`--export`"),
    ("`onegui::chunks` splits a file", "`--chunk` picks one"),
    ("`Options::revision` to `Revision::Two`", "`--revision 2`"),
];

impl Failure {
    /// The input is not what it should be.
    pub fn data(message: impl Display) -> Self {
        Failure { status: 1, message: message.to_string(), hints: Vec::new() }
    }

    /// The command line, a schema or the environment is at fault.
    pub fn usage(message: impl Display) -> Self {
        Failure { status: 2, ..Self::data(message) }
    }

    pub fn reported(status: u8) -> Self {
        Failure { status, ..Self::data("") }
    }

    /// The same failure, in an input that says how to read the data.
    pub fn in_usage(self) -> Self {
        Failure { status: 2, ..self }
    }

    /// Puts the name of a file in front of the message.
    pub fn within(mut self, name: impl Display) -> Self {
        self.message = format!("{name}: {}", self.message);
        self
    }

    pub fn hint(mut self, hints: impl IntoIterator<Item: Into<String>>) -> Self {
        self.hints.extend(hints.into_iter().map(Into::into));
        self
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> u8 {
        if !self.message.is_empty() {
            let flagged =
                |text: String, (setting, flag): &(&str, &str)| text.replace(setting, flag);
            terminal::error(&FLAGS.iter().fold(self.message, flagged));
        }
        self.hints.iter().for_each(|hint| terminal::note(hint));
        self.status
    }
}

impl From<polywire::Error> for Failure {
    fn from(error: polywire::Error) -> Self {
        match error.kind() {
            polywire::ErrorKind::Schema => Failure::usage(error),
            _ => Failure::data(error),
        }
    }
}
