//! An arbitrary schema with a value: the round trip, and then the same bytes with a few changes.

use crate::Fuzzed;
use crate::checks::{FRUGAL, ends_well, is_plain, untyped};
use crate::types::{Fields, Variants};
use arbitrary::{Result, Unstructured};
use polywire::{ErrorKind, Limits, Value};
use polywire_assert::random::{Change, changed};
use polywire_assert::shape::Shape;
use polywire_assert::values::normal;
use serde_bytes::ByteBuf;

/// The property of the targets `*_schemas`.
pub fn check<F: Fuzzed>(input: &[u8]) {
    // An error is an input that describes no value, or too large a one.
    let _ = run::<F>(&mut Unstructured::new(input));
}

fn run<F: Fuzzed>(input: &mut Unstructured<'_>) -> Result<()> {
    let changes: [Change; 3] = input.arbitrary()?;
    let shape: Shape = input.arbitrary()?;
    let schema = shape.schema().expect("an arbitrary shape is a schema");
    let value = shape.value(input)?;
    let plain = F::for_writing(&shape, input)?;
    let options = plain.clone().schema(schema.clone()).limits(limits(input)?);

    let bytes = match options.to_bytes(&value) {
        Ok(bytes) => bytes,
        Err(error) => {
            is_plain(&error);
            let is_due = matches!(
                error.kind(),
                ErrorKind::Unsupported | ErrorKind::Limit | ErrorKind::Schema
            );
            assert!(is_due, "{value:?} of {schema} is refused: {error:?}");
            return Ok(());
        }
    };
    match options.from_bytes::<Value>(&bytes) {
        Ok(read) if F::GRAPH && shape.has_kind("dynamic") => {
            assert_eq!(normal(&read), normal(&value), "under {schema} and {plain:?}");
        }
        Ok(read) => assert_eq!(read, value, "under {schema} and {plain:?}"),
        // The bytes may fit several variants, and then the reader must be told which.
        Err(_) if F::CANONICAL && shape.has_note("Transparent") => return Ok(()),
        Err(error) => panic!("{value:?} of {schema} is not read under {plain:?}: {error}"),
    }
    let fault = options.explain(&bytes).fault().map(ToString::to_string);
    assert_eq!(fault, None, "{value:?} of {schema} is not explained");
    F::rewrite(&bytes).transpose().expect("what is written opens as a `Document`");

    let reading = plain.clone().limits(FRUGAL);
    untyped(&reading, &plain, &schema, &changed(&bytes, &changes));
    as_another_type(&reading.clone().schema(schema.clone()), &bytes);
    if !input.is_empty() {
        let other = shape.evolved(input)?.schema().expect("an evolved shape is a schema");
        untyped(&reading, &plain, &other, &bytes);
    }
    Ok(())
}

/// A Rust type that differs from the schema gets a converted value or an error.
fn as_another_type(options: &impl Fuzzed, bytes: &[u8]) {
    macro_rules! read {
        ($($ty:ty),*) => { $(let _ = ends_well(bytes, || options.from_bytes::<$ty>(bytes));)* };
    }
    read!(String, f32, Option<u8>, Vec<u8>, (u8, ByteBuf), Variants, Fields);
}

/// Under tiny limits too, whatever is written can be read.
fn limits(input: &mut Unstructured<'_>) -> Result<Limits> {
    if input.choose_index(8)? < 7 {
        return Ok(Limits::new());
    }
    let limits = Limits::new().depth(input.choose_index(6)?).dynamic_depth(input.choose_index(4)?);
    Ok(limits.work(64 * input.int_in_range(0..=8)?).work_per_byte(input.int_in_range(0..=2)?))
}
