//! What is asked about one value or one file, and how the answers are spelled.

use crate::inputs::{altered, digest};
use crate::transcript::Transcript;
use polywire::{Error, Limits, Result, Schema};
use polywire_compat::{Read, ReadBy, Reader, Setup, Subject, WriteBy};

/// A longer value is given by its start and its digest.
const MAX_SHOWN: usize = 600;

/// Whether a type's bytes and its `Debug` form are the same in every process.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Fixed,
    Hashed,
}

pub struct Questions<'a> {
    pub transcript: &'a mut Transcript,
    pub order: Order,
}

impl Questions<'_> {
    /// Writes a value, and gives the bytes that the released version wrote.
    pub fn write(
        &mut self,
        case: &str,
        setup: &Setup,
        by: WriteBy,
        value: &dyn Subject,
    ) -> Option<Vec<u8>> {
        let case = format!("{case} {by:?}");
        let write = || value.write(setup, by);
        if self.order == Order::Fixed {
            self.transcript.ask(&case, &[], || written(write()));
        } else {
            let length = |bytes: Vec<u8>| format!("length {}", bytes.len());
            self.transcript
                .ask(&format!("{case} length"), &[], || write().map_or_else(refusal, length));
            self.transcript.adopt(&case, || written(write()));
        }
        self.transcript.released_bytes(&case)
    }

    pub fn read(&mut self, case: &str, setup: &Setup, by: ReadBy, reader: Reader, bytes: &[u8]) {
        let order = self.order;
        self.transcript.ask(&format!("{case} {by:?}"), bytes, || {
            reader(setup, by, bytes).map_or_else(refusal, |read| value(read, order))
        });
    }

    /// Reads `count` altered copies of `bytes`.
    pub fn read_altered(
        &mut self,
        case: &str,
        setup: &Setup,
        reader: Reader,
        bytes: &[u8],
        count: usize,
    ) {
        let setup = frugal(setup);
        for number in 0..count {
            let case = format!("{case} altered/{number}");
            let by = if number % 4 == 3 && setup.schema.is_some() {
                ReadBy::Deserializer
            } else {
                ReadBy::FromBytes
            };
            self.read(&case, &setup, by, reader, &altered(&case, bytes));
        }
    }

    /// Writes a value in each way, and reads the released bytes back in each way and altered.
    /// Gives the bytes of `to_bytes`.
    pub fn round_trip(
        &mut self,
        case: &str,
        setup: &Setup,
        value: &dyn Subject,
        alterations: usize,
    ) -> Option<Vec<u8>> {
        let reader = value.reader();
        self.write(case, setup, WriteBy::ToBytesAs, value);
        // Without a schema these two have a dynamic root, so they get bytes of their own.
        if let Some(bytes) = self.write(case, setup, WriteBy::Serializer, value) {
            self.read(case, setup, ReadBy::Deserializer, reader, &bytes);
        }
        let bytes = self.write(case, setup, WriteBy::ToBytes, value)?;
        self.read(case, setup, ReadBy::FromBytes, reader, &bytes);
        self.read_altered(case, setup, reader, &bytes, alterations);
        Some(bytes)
    }

    /// Saves a schema, and loads what the released version saved, whole and altered. Gives the
    /// released schema as this version loads it.
    pub fn saved_schema(&mut self, case: &str, schema: &Result<Schema>) -> Option<Schema> {
        let transcript = &mut *self.transcript;
        let saved = format!("{case} schema saved");
        transcript.ask(&saved, &[], || match schema {
            Ok(schema) => written(Ok(postcard::to_stdvec(schema).expect("a schema can be saved"))),
            Err(error) => described(error),
        });
        let bytes = transcript.released_bytes(&saved)?;
        let load = |bytes: &[u8]| postcard::from_bytes::<Schema>(bytes).ok();
        let shown = |schema: Option<Schema>| {
            let Some(schema) = schema else { return "error in a saved schema".to_owned() };
            let json = serde_json::to_string(&schema).expect("a schema can be saved");
            let is_kept = serde_json::from_str(&json).is_ok_and(|again: Schema| again == schema);
            format!("schema {json}, loads equal: {is_kept}")
        };
        transcript.ask(&format!("{case} schema loaded"), &bytes, || {
            format!(
                "{}, equals ours: {}",
                shown(load(&bytes)),
                load(&bytes).as_ref() == schema.as_ref().ok()
            )
        });
        for number in 0..4 {
            let case = format!("{case} schema altered/{number}");
            let bytes = altered(&case, &bytes);
            transcript.ask(&case, &bytes, || shown(load(&bytes)));
        }
        load(&bytes)
    }
}

/// A wrong count may ask for a million empty items, which the default limits allow and which take
/// long in a debug build.
pub fn frugal(setup: &Setup) -> Setup {
    Setup { limits: Limits::new().work(1 << 16).work_per_byte(16), ..setup.clone() }
}

fn written(bytes: Result<Vec<u8>>) -> String {
    bytes.map_or_else(refusal, |bytes| format!("bytes {}", hex::encode(bytes)))
}

fn refusal(error: Error) -> String {
    described(&error)
}

/// The message is left out: its wording may change in any release.
fn described(error: &Error) -> String {
    format!("error {:?} at {:?} in {:?}", error.kind(), error.offset(), error.path())
}

fn value(Read { shown, rewritten }: Read, order: Order) -> String {
    if order == Order::Hashed {
        let mut words: Vec<&str> = shown.split([',', '{', '}']).map(str::trim).collect();
        words.sort_unstable();
        return format!("value of the parts {words:?}");
    }
    let again = rewritten.map_or_else(refusal, |bytes| format!("{:016x}", digest(&bytes)));
    if shown.len() > MAX_SHOWN {
        let all = digest(shown.as_bytes());
        return format!("value {shown:.MAX_SHOWN$}.. {all:016x}, written again: {again}");
    }
    format!("value {shown}, written again: {again}")
}
