//! What every target asks of a reader, whatever the bytes.

use crate::Fuzzed;
use crate::types::Loose;
use polywire::{Error, ErrorKind, Result, Schema};
use polywire_assert::bounds::GENEROUS;
pub use polywire_assert::bounds::{FRUGAL, in_proportion};
use serde::de::IgnoredAny;

/// An error is one line, whatever the input held.
pub fn is_plain(error: &Error) {
    assert!(!error.to_string().contains(char::is_control), "control characters in {error:?}");
}

/// Runs a reader of `bytes`. Bytes that break a rule must be refused at an offset inside them.
pub fn ends_well<T>(bytes: &[u8], read: impl FnOnce() -> Result<T>) -> Result<T> {
    in_proportion(bytes, read).inspect_err(|error| {
        is_plain(error);
        let is_placed = match error.offset() {
            Some(offset) => offset <= bytes.len(),
            None => error.kind() != ErrorKind::Invalid,
        };
        assert!(is_placed, "{error:?} has no offset inside the input");
    })
}

/// A value that was read, without its type.
pub struct Decoded {
    /// Its `Debug` form, by which NaNs are equal.
    pub shown: String,
    /// The result of writing it.
    pub written: Result<Vec<u8>>,
}

/// One Rust type that bytes are read into.
pub struct Reader<F> {
    /// The type's schema.
    pub schema: fn() -> Schema,
    /// Whether the type keeps all that its bytes say, so that SSZ promises them back.
    pub is_exact: bool,
    /// Reads with the first options, and writes with the second.
    pub read: fn(&F, &F, &[u8]) -> Result<Decoded>,
    /// The same on the general path alone. The first options must have a schema.
    pub read_generally: fn(&F, &F, &[u8]) -> Result<Decoded>,
}

macro_rules! reader {
    ($ty:ty, exact: $is_exact:expr) => {
        $crate::checks::Reader {
            schema: || polywire::Schema::of::<$ty>().expect("the type can be traced"),
            is_exact: $is_exact,
            read: |reading, writing, bytes| {
                use polywire::Format;
                let value: $ty =
                    $crate::checks::ends_well(bytes, || Format::from_bytes(reading, bytes))?;
                let written =
                    $crate::checks::in_proportion(bytes, || Format::to_bytes(writing, &value));
                Ok($crate::checks::Decoded { shown: format!("{value:?}"), written })
            },
            read_generally: |reading, writing, bytes| {
                use polywire::Format;
                let value: $ty =
                    serde::Deserialize::deserialize(Format::deserializer(reading, bytes)?)?;
                let written = Format::to_bytes_as::<$ty>(writing, &value);
                Ok($crate::checks::Decoded { shown: format!("{value:?}"), written })
            },
        }
    };
}
pub(crate) use reader;

impl<F: Fuzzed> Reader<F> {
    /// Reads into a `Value`.
    pub(crate) const VALUE: Self = reader!(Loose, exact: true);

    /// The hot path must read and write what the general one does, under `schema`.
    pub(crate) fn agrees_with_general_path(
        &self,
        reading: &F,
        writing: &F,
        schema: Schema,
        bytes: &[u8],
    ) {
        let is_dynamic = Schema::of::<polywire::Value>().is_ok_and(|dynamic| dynamic == schema);
        let reading = reading.clone().schema(schema);
        let both = [self.read, self.read_generally].map(|read| read(&reading, writing, bytes));
        // `from_bytes` offers a dynamic root again as JSON has it, and a `Deserializer` cannot.
        if is_dynamic && both[1].as_ref().is_err_and(|error| error.kind() == ErrorKind::Mismatch) {
            return;
        }
        let [hot, general] =
            both.map(|read| read.ok().map(|value| (value.shown, value.written.ok())));
        assert_eq!(hot, general, "the two paths differ");
    }

    /// What decodes must encode, and decode again to the same. Gives the value's `Debug` form.
    pub(crate) fn round_trip(&self, reading: &F, writing: &F, bytes: &[u8]) -> Option<String> {
        let writing = &writing.clone().limits(GENEROUS);
        let Decoded { shown, written } = (self.read)(reading, writing, bytes).ok()?;
        let written = written.unwrap_or_else(|error| panic!("{shown} is not written: {error}"));
        if F::CANONICAL && self.is_exact {
            assert_eq!(written, bytes, "{shown} has two encodings");
        }
        let again = (self.read)(writing, writing, &written)
            .unwrap_or_else(|error| panic!("{shown} is written, but not read: {error}"));
        assert_eq!(again.shown, shown, "the value changed");
        assert_eq!(again.written.expect("it was written before"), written, "{shown} changed");
        Some(shown)
    }
}

/// Reads `bytes` under `schema` in each way that needs no Rust type.
pub fn untyped<F: Fuzzed>(reading: &F, writing: &F, schema: &Schema, bytes: &[u8]) {
    let reading = reading.clone().schema(schema.clone());
    // A file with names of its own may lack fields of the schema, or have them in another order.
    let writing = if F::GRAPH { writing.clone() } else { writing.clone().schema(schema.clone()) };
    let is_read = Reader::VALUE.round_trip(&reading, &writing, bytes).is_some();
    let ignored = ends_well(bytes, || reading.from_bytes::<IgnoredAny>(bytes));
    assert!(ignored.is_ok() || !is_read, "a value is read, but cannot be ignored: {ignored:?}");

    let explanation = in_proportion(bytes, || reading.explain(bytes));
    let end = explanation.spans().iter().fold(0, |end, span| {
        assert_eq!(span.range().start, end, "the spans leave a gap or overlap");
        span.range().end
    });
    assert_eq!(end, bytes.len(), "the spans stop short");
    explanation.fault().inspect(|fault| is_plain(fault));

    if let Ok(Some(again)) = ends_well(bytes, || F::rewrite(bytes).transpose()) {
        assert_eq!(again, bytes, "an unedited `Document` changed");
    }
    reading.check_own_calls(bytes, is_read);
}
