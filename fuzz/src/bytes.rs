//! Raw bytes, read into Rust types and without one.
//!
//! An input is a byte that picks a [reader](readers), a byte of settings, and a file. With
//! [`SAVED`] in place of a reader, a schema in postcard's encoding comes before the file, and the
//! high half of the settings picks the reader, from 0.

use crate::Fuzzed;
pub use crate::checks::Reader;
use crate::checks::{FRUGAL, reader, untyped};
use crate::types::{Borrowed, Dynamic, Expr, Graph, Point, Record};
use polywire::Schema;
use polywire_assert::shape::Shape;

/// The first byte of an input that brings its own schema.
pub const SAVED: u8 = 0;

/// The Rust types of a format, which an input numbers from 1.
pub fn readers<F: Fuzzed>() -> [Reader<F>; 8] {
    [
        Reader::VALUE,
        reader!(Vec<Point>, exact: true),
        reader!(Record, exact: false),
        reader!(Expr, exact: true),
        reader!(Dynamic, exact: false),
        reader!(Borrowed<'_>, exact: true),
        reader!(Graph, exact: true),
        F::OWN,
    ]
}

/// The property of the targets `*_bytes`.
pub fn check<F: Fuzzed>(input: &[u8]) {
    let [choice, settings, bytes @ ..] = input else { return };
    let (reading, writing) = F::for_reading(*settings);
    let reading = reading.limits(FRUGAL);
    let readers = readers::<F>();
    if *choice == SAVED {
        if let Ok((schema, bytes)) = postcard::take_from_bytes::<Schema>(bytes) {
            if !Shape::of(&schema).repeats_a_name() {
                untyped(&reading, &writing, &schema, bytes);
            }
            let reader = &readers[usize::from(settings >> 4) % readers.len()];
            // A saved schema does not say which structs deny unknown fields. Where it is the type's
            // own, `from_bytes` knows that from the type, and a `Deserializer` must be told.
            let own = (reader.schema)();
            let schema = if own == schema { own } else { schema };
            reader.agrees_with_general_path(&reading, &writing, schema, bytes);
        }
        return;
    }
    let reader = &readers[usize::from(choice - 1) % readers.len()];
    let schema = (reader.schema)();
    reader.round_trip(&reading, &writing, bytes);
    reader.agrees_with_general_path(&reading, &writing, schema.clone(), bytes);
    untyped(&reading, &writing, &schema, bytes);
}
