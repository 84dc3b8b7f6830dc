//! Why a command failed: its message, what might help, and the exit status.

use crate::terminal;
use polywire::{Error, ErrorCode, ErrorKind};
use std::fmt::Display;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub struct Failure {
    status: u8,
    /// Empty if the user has been told already.
    message: String,
    hints: Vec<String>,
}

/// The library's errors recommend its settings. Here the same things are flags.
fn advice(code: ErrorCode) -> Option<&'static str> {
    Some(match code {
        ErrorCode::DepthLimit => "raise `--max-depth`",
        ErrorCode::DynamicDepthLimit => "raise `--max-dynamic-depth`",
        ErrorCode::WorkLimit => "raise `--max-work`",
        ErrorCode::InputLimit => "raise `--max-input`",
        ErrorCode::NotStrict => "or set `--no-strict`",
        ErrorCode::AmbiguousVariant => "choose one with `--variant`",
        ErrorCode::UntypedFields => "give its type in `--schema`",
        ErrorCode::MissingModule => "give it with `--module`",
        ErrorCode::EmptyExportName => "give one to `--export`",
        ErrorCode::SeveralChunks => "`--chunk` picks one",
        ErrorCode::StringPoolFull => "set `--revision 2`",
        _ => return None,
    })
}

/// What a failure can be made from: words of our own, or an error of the library.
pub trait Message {
    fn text(&self) -> String;
}

impl Message for Error {
    fn text(&self) -> String {
        match advice(self.code()) {
            Some(flag) => self.with_advice(flag).to_string(),
            None => self.to_string(),
        }
    }
}

impl<M: Message + ?Sized> Message for &M {
    fn text(&self) -> String {
        M::text(self)
    }
}

macro_rules! plain_message {
    ($($ty:ty),*) => {$(
        impl Message for $ty {
            fn text(&self) -> String {
                self.to_string()
            }
        }
    )*};
}
plain_message!(str, String, std::fmt::Arguments<'_>, std::io::Error, serde_json::Error);

impl Failure {
    /// The input is not what it should be.
    pub fn data(message: impl Message) -> Self {
        Failure { status: 1, message: message.text(), hints: Vec::new() }
    }

    /// The command line, a schema or the environment is at fault.
    pub fn usage(message: impl Message) -> Self {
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
            terminal::error(&self.message);
        }
        self.hints.iter().for_each(|hint| terminal::note(hint));
        self.status
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error.kind() {
            ErrorKind::Schema => Failure::usage(error),
            _ => Failure::data(error),
        }
    }
}
