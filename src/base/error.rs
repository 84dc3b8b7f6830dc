//! The one error type: what went wrong, at which byte, and in which field.

use crate::base::escape::{Plain, Short};
use crate::base::prelude::*;
use core::fmt::{self, Display};
use core::ops::Range;

/// The result of every fallible function in this crate.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes break a rule of the format.
    Invalid,
    /// The value and the schema, or the stored data and the Rust type, do not fit each other.
    Mismatch,
    /// The format cannot express this type or value.
    Unsupported,
    /// One of the [`Limits`](crate::Limits), or a ceiling of the format, was passed.
    Limit,
    /// A schema's text or saved form is wrong.
    Schema,
    /// The reader or the writer failed.
    Io,
    /// A `Serialize` or `Deserialize` impl raised an error of its own.
    Custom,
}

/// The exact cause of an [`Error`], for the causes that a program can act on.
///
/// Match on this in place of the message, whose wording may change. An error whose code is
/// [`Other`](ErrorCode::Other) may get a code of its own in a later release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorCode {
    /// No more is known than the [`ErrorKind`].
    Other,
    /// The data lacks a field for which the type has no default.
    MissingField,
    /// The data has one field twice.
    DuplicateField,
    /// `Options::verify` found that the value does not come back as it was.
    NotVerified,
    /// The value fits several variants of an SSZ `Transparent` enum, and none was chosen.
    AmbiguousVariant,
    /// The file's objects form a cycle, and the type would have to copy them without end.
    CopiedCycle,
    /// The type borrows text or bytes that the input does not hold in one piece.
    CannotBorrow,
    /// [`Limits::depth`](crate::Limits::depth) was passed.
    DepthLimit,
    /// [`Limits::dynamic_depth`](crate::Limits::dynamic_depth) was passed.
    DynamicDepthLimit,
    /// [`Limits::work`](crate::Limits::work) was passed.
    WorkLimit,
    /// [`Limits::input`](crate::Limits::input) was passed.
    InputLimit,
    /// SSZ's strict mode refuses the type.
    NotStrict,
    /// An Icepack file does not say what types the fields of a class have, and no schema does.
    UntypedFields,
    /// A OneGUI chunk imports from a module that was not given.
    MissingModule,
    /// A OneGUI chunk has no data to read, or none under the name that was asked for.
    MissingExport,
    /// The name to export a OneGUI value under is empty.
    EmptyExportName,
    /// A OneGUI file has several chunks, and the call reads one.
    SeveralChunks,
    /// There are more strings than revision 1 of AstBin can pool.
    StringPoolFull,
    /// A stream ends inside a frame, as a killed writer leaves it. Truncating it at
    /// [`Error::offset`] makes it whole, and keeps every value that was written in full.
    TornStream,
    /// A frame of a stream fails its check. Truncating the stream would lose the frames after it.
    DamagedStream,
}

/// An error that reads like `orders[3].sku: text is not UTF-8 at byte 1042`.
///
/// A program goes by its [`kind`](Error::kind) and its [`code`](Error::code), as the wording may
/// change. It prints as one line, in which no text from the input can steer a terminal.
///
/// ```
/// # #[cfg(feature = "ssz")] {
/// use polywire::{ErrorKind, ssz};
///
/// #[derive(serde::Deserialize, Debug)]
/// struct Order {
///     id: u16,
///     note: String,
/// }
///
/// let error = ssz::from_bytes::<Order>(b"\x02\x01\x06\0\0\0h\xff").unwrap_err();
/// assert_eq!(error.to_string(), "note: text is not UTF-8 at byte 7");
/// assert_eq!((error.kind(), error.path(), error.offset()), (ErrorKind::Invalid, "note", Some(7)));
/// # }
/// ```
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    code: ErrorCode,
    /// The field that serde found missing, or met twice.
    field: Option<&'static str>,
    message: String,
    /// The part of the message that says how to cure the fault from Rust. It may be empty.
    advice: Range<usize>,
    path: String,
    offset: Option<usize>,
    frame: Option<u64>,
    line_column: Option<(usize, usize)>,
    #[cfg(feature = "std")]
    io: Option<alloc::sync::Arc<std::io::Error>>,
}

/// Longer paths are shown by their two ends.
const SHOWN_PATH: usize = 160;

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The exact cause, if it is one that a program can act on.
    pub fn code(&self) -> ErrorCode {
        self.0.code
    }

    /// What went wrong, without the path and the position. Unlike the printed error, it may hold
    /// control characters from the input.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// A copy with `advice` in place of the Rust setting that the message recommends, for a program
    /// whose users know that setting by another name. The [code](Error::code) tells which it is.
    /// An error that recommends nothing stays as it is.
    ///
    /// ```
    /// # #[cfg(feature = "ssz")] {
    /// use polywire::{ErrorCode, Limits, ssz};
    ///
    /// let options = ssz::Options::new().limits(Limits::new().input(2));
    /// let error = options.from_reader::<u32>(&[0; 4][..]).unwrap_err();
    /// assert_eq!(error.code(), ErrorCode::InputLimit);
    /// let error = error.with_advice("raise `--max-size`");
    /// assert_eq!(error.message(), "the data is longer than 2 bytes; raise `--max-size`");
    /// # }
    /// ```
    #[must_use]
    pub fn with_advice(&self, advice: &str) -> Self {
        let mut copy = self.duplicate();
        let old = self.0.advice.clone();
        if !old.is_empty() {
            copy.0.advice.end = old.start + advice.len();
            copy.0.message.replace_range(old, advice);
        }
        copy
    }

    /// Where in the input the fault lies, if the error came from reading.
    pub fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    /// The field that holds the fault, such as `orders[3].sku`. It is empty at the root.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// The frame of a stream that has the fault. They count from 0, so this is also how many values
    /// came before it.
    pub fn frame(&self) -> Option<u64> {
        self.0.frame
    }

    /// The line and column, both from 1, if the fault lies in a schema's text.
    pub fn line_column(&self) -> Option<(usize, usize)> {
        self.0.line_column
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Error(Box::new(Details {
            kind,
            code: ErrorCode::Other,
            field: None,
            message: message.to_string(),
            advice: 0..0,
            path: String::new(),
            offset: None,
            frame: None,
            line_column: None,
            #[cfg(feature = "std")]
            io: None,
        }))
    }

    #[cold]
    pub(crate) fn invalid(offset: usize, message: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, message).at(offset)
    }

    #[cold]
    pub(crate) fn mismatch(message: impl Display) -> Self {
        Self::new(ErrorKind::Mismatch, message)
    }

    #[cold]
    pub(crate) fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    #[cold]
    pub(crate) fn limit(message: impl Display) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// A count of `what` does not fit the field that a format has for it.
    #[cold]
    pub(crate) fn too_many(format: &str, most: u64, what: &str) -> Self {
        Self::limit(format_args!("{format} holds at most {most} {what}"))
    }

    #[cold]
    pub(crate) fn schema(message: impl Display) -> Self {
        Self::new(ErrorKind::Schema, message)
    }

    /// Sets the offset, unless a deeper call already has.
    #[cold]
    pub(crate) fn at(mut self, offset: usize) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Ends the message with the setting that cures the fault, which `code` stands for.
    #[cold]
    pub(crate) fn cured_by(mut self, code: ErrorCode, advice: &str) -> Self {
        let message = &mut self.0.message;
        message.extend(["; ", advice]);
        self.0.advice = message.len() - advice.len()..message.len();
        self.with_code(code)
    }

    /// Continues the message with another way out.
    #[cold]
    pub(crate) fn advising(mut self, advice: &str) -> Self {
        self.0.message.extend([", ", advice]);
        self
    }

    /// Sets the line and column to those of byte `offset` of `text`.
    #[cold]
    pub(crate) fn in_text(mut self, text: &str, offset: usize) -> Self {
        let before = text.get(..offset).unwrap_or(text);
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        self.0.line_column.get_or_insert((line, column));
        self
    }

    /// Puts a field or a variant in front of the path. Errors gain their path as they unwind.
    #[cold]
    pub(crate) fn in_field(self, name: &str) -> Self {
        self.prefixed(name)
    }

    /// Puts a position in a sequence, tuple or map in front of the path.
    #[cold]
    pub(crate) fn in_item(self, index: usize) -> Self {
        self.prefixed(&format!("[{index}]"))
    }

    /// Puts a whole path, which may be empty, in front of the error's own.
    #[cold]
    pub(crate) fn under(self, path: &str) -> Self {
        if path.is_empty() { self } else { self.prefixed(path) }
    }

    /// For an error about bytes that the caller has never seen.
    #[cold]
    pub(crate) fn without_offset(mut self) -> Self {
        self.0.offset = None;
        self
    }

    /// For an error about bytes that lie at `start` in a stream. `frame` is `None` for the header.
    #[cold]
    #[cfg(feature = "std")]
    pub(crate) fn in_frame(mut self, frame: Option<u64>, start: u64) -> Self {
        let offset = start.saturating_add(self.0.offset.unwrap_or(0) as u64);
        // Where `usize` is too small, no offset is better than a wrong place to truncate.
        (self.0.frame, self.0.offset) = (frame, offset.try_into().ok());
        self
    }

    fn prefixed(mut self, step: &str) -> Self {
        let path = &mut self.0.path;
        if !path.is_empty() && !path.starts_with('[') {
            path.insert(0, '.');
        }
        path.insert_str(0, step);
        self
    }

    /// A copy of a cached error.
    #[cold]
    pub(crate) fn duplicate(&self) -> Self {
        Error(self.0.clone())
    }

    #[cold]
    pub(crate) fn with_code(mut self, code: ErrorCode) -> Self {
        self.0.code = code;
        self
    }

    fn about_field(mut self, code: ErrorCode, field: &'static str) -> Self {
        self.0.field = Some(field);
        self.with_code(code)
    }

    /// The field that a `Deserialize` impl named, if the error has this code.
    pub(crate) fn field(&self, code: ErrorCode) -> Option<&'static str> {
        self.0.field.filter(|_| self.0.code == code)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { path, message, .. } = &*self.0;
        if let Some(frame) = self.0.frame {
            write!(f, "frame {frame}: ")?;
        }
        let letters: Vec<char> = path.chars().collect();
        if letters.len() > SHOWN_PATH {
            let start: String = letters[..SHOWN_PATH / 4].iter().collect();
            let end: String = letters[letters.len() - SHOWN_PATH / 4..].iter().collect();
            write!(f, "{} ... {}: ", Plain(&start), Plain(&end))?;
        } else if !path.is_empty() {
            write!(f, "{}: ", Plain(path))?;
        }
        write!(f, "{}", Plain(message))?;
        if let Some(offset) = self.0.offset {
            write!(f, " at byte {offset}")?;
        }
        if let Some((line, column)) = self.0.line_column {
            write!(f, " at line {line}, column {column}")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Error({:?}, \"{self}\")", self.kind())
    }
}

impl core::error::Error for Error {
    #[cfg(feature = "std")]
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.0.io.as_deref().map(|error| error as _)
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        let mut wrapped = Self::new(ErrorKind::Io, &error);
        wrapped.0.io = Some(error.into());
        wrapped
    }
}

/// A failure of the reader or the writer keeps its kind, a torn stream is `UnexpectedEof`, and all
/// else is `InvalidData`. `io::Error::downcast` gives this error back.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        let kind = match (&error.0.io, error.code()) {
            (Some(cause), _) => cause.kind(),
            (None, ErrorCode::TornStream) => std::io::ErrorKind::UnexpectedEof,
            (None, _) => std::io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

impl serde::ser::Error for Error {
    #[cold]
    fn custom<T: Display>(message: T) -> Self {
        Self::new(ErrorKind::Custom, message)
    }
}

impl serde::de::Error for Error {
    #[cold]
    fn custom<T: Display>(message: T) -> Self {
        Self::new(ErrorKind::Custom, message)
    }

    #[cold]
    fn invalid_type(found: serde::de::Unexpected<'_>, expected: &dyn serde::de::Expected) -> Self {
        let text = matches!(found, serde::de::Unexpected::Str(_) | serde::de::Unexpected::Bytes(_));
        // serde has no call for "I can only borrow". Its visitors for `&str` and `&[u8]` refuse a
        // copy as a wrong type, and differ from other visitors only in what they say they expect.
        if text && expected.to_string().contains("borrowed") {
            let fault =
                Self::unsupported(format_args!("{expected} cannot be lent from this input"));
            return fault.cured_by(
                ErrorCode::CannotBorrow,
                "use `Cow` or an owned type where the field, or its `Deserialize` impl, reads a \
                 `&str` or a `&[u8]`",
            );
        }
        Self::mismatch(format_args!("found {:.80}, expected {expected}", Short(&found.to_string())))
    }

    #[cold]
    fn missing_field(field: &'static str) -> Self {
        Self::mismatch(format_args!("missing field `{field}`; `#[serde(default)]` would fill it"))
            .about_field(ErrorCode::MissingField, field)
    }

    #[cold]
    fn duplicate_field(field: &'static str) -> Self {
        Self::new(ErrorKind::Custom, format_args!("duplicate field `{field}`"))
            .about_field(ErrorCode::DuplicateField, field)
    }
}
