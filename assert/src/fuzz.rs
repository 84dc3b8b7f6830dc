//! What must hold of a type whatever the bytes, for a fuzzer and for a seeded sample.

use crate::bounds::{FRUGAL, GENEROUS, in_proportion};
use crate::compare::{panic_text, unequal};
use crate::random::{change, changed, noise};
use crate::shape::Shape;
use arbitrary::Unstructured;
use fastrand::Rng;
use polywire::{Format, Schema};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::type_name;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How many random values a sample tries to make.
const VALUES: usize = 64;
/// How many changed files it reads.
const INPUTS: usize = 2000;

/// Asserts that `bytes`, whatever they are, can safely be read as a `T`. This is the body of a fuzz
/// target. `options` are any format's `Options`, whose limits give way to low ones.
///
/// An error from the reader is fine. If it gives a value, that must be written, and be read again
/// as an equal one. A NaN counts as equal to a NaN.
///
/// ```
/// # #[cfg(feature = "lutra")] {
/// # let bytes: &[u8] = &[8, 0, 0, 0, 0xff, 0xff, 0xff, 0xff];
/// // libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ..);
/// polywire_assert::assert_fuzz_input::<Vec<String>>(&polywire::lutra::Options::new(), bytes);
/// # }
/// ```
///
/// # Panics
///
/// If that is not so, if `T`'s own code panics, or if `T` cannot be traced. With the feature
/// `count-memory`, also if reading or writing holds more than 4 MiB and 4 KiB for each byte.
#[track_caller]
pub fn assert_fuzz_input<T>(options: &impl Format, bytes: &[u8])
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    schema_of::<T>();
    decodes::<T, _>(options, bytes);
}

/// Asserts what [`assert_fuzz_input`] does for about 2,000 inputs, in an ordinary test. They are the
/// files of `examples` and of random values of `T`'s shape, whole and with a few bytes changed.
///
/// Examples matter where random data is seldom a `T`, as for an address that is parsed from a
/// string. The inputs are the same in each run, and `POLYWIRE_SEED=N` picks others.
///
/// ```
/// # #[cfg(feature = "ssz")] {
/// use polywire::ssz::Options;
/// use polywire_assert::assert_fuzz_sample;
///
/// assert_fuzz_sample::<(u8, Vec<String>)>(&Options::new(), &[]);
/// assert_fuzz_sample(&Options::new(), &[std::net::Ipv4Addr::LOCALHOST]);
/// # }
/// ```
///
/// # Panics
///
/// With the first input that fails, in hex. Also if `T` cannot be traced, an example cannot be
/// written, `POLYWIRE_SEED` is no number, or no input at all was a `T`, so that nothing was tested.
#[track_caller]
pub fn assert_fuzz_sample<T>(options: &impl Format, examples: &[T])
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let written = examples.iter().map(|example| options.to_bytes(example));
    let outcome = match written.collect() {
        Ok(files) => sample(options, schema_of::<T>(), files, &|it| decodes::<T, _>(options, it)),
        Err(error) => Err(format!("an example is not written: {error}")),
    };
    if let Err(why) = outcome {
        panic!("{}: {why}", type_name::<T>());
    }
}

/// Every input would be refused for a type without a schema, and so would pass.
#[track_caller]
fn schema_of<T: DeserializeOwned>() -> Schema {
    match Schema::of::<T>() {
        Ok(schema) => schema,
        Err(error) => panic!("{} cannot be traced: {error}", type_name::<T>()),
    }
}

/// Checks one input, and gives whether it is a `T`.
#[track_caller]
fn decodes<T, F: Format>(options: &F, bytes: &[u8]) -> bool
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let [reading, writing] = [FRUGAL, GENEROUS].map(|limits| options.clone().limits(limits));
    let Ok(value) = in_proportion(bytes, || reading.from_bytes::<T>(bytes)) else { return false };
    let written = match in_proportion(bytes, || writing.to_bytes(&value)) {
        Ok(written) => written,
        Err(error) => panic!("{}: {value:?} is read, but not written: {error}", F::NAME),
    };
    match writing.from_bytes::<T>(&written) {
        Ok(again) if is_same(&value, &again) => true,
        Ok(again) => panic!("{}: once it is written again, {}", F::NAME, unequal(&value, &again)),
        Err(error) => panic!("{}: {value:?} is written, but not read: {error}", F::NAME),
    }
}

/// A value with a NaN is not even equal to itself, and is then compared by its `Debug` form. The
/// lines of that are sorted, since a `HashMap` has no fixed order.
#[allow(clippy::eq_op, reason = "that is the test for a NaN")]
fn is_same<T: PartialEq + Debug>(a: &T, b: &T) -> bool {
    let lines = |value: &T| {
        let mut lines: Vec<String> = format!("{value:#?}").lines().map(Into::into).collect();
        lines.sort();
        lines
    };
    a == b || a != a && lines(a) == lines(b)
}

fn sample(
    options: &impl Format,
    schema: Schema,
    examples: Vec<Vec<u8>>,
    decodes: &dyn Fn(&[u8]) -> bool,
) -> Result<(), String> {
    let seed = std::env::var("POLYWIRE_SEED").map_or(Ok(1), |seed| seed.parse());
    let rng = &mut Rng::with_seed(seed.map_err(|_| "POLYWIRE_SEED is no number")?);
    let check = |input: &[u8]| {
        catch_unwind(AssertUnwindSafe(|| decodes(input))).map_err(|panic| {
            format!("the input `{}` fails: {}", hex::encode(input), panic_text(&*panic))
        })
    };

    let (shape, untyped) = (Shape::of(&schema), options.clone().schema(schema));
    let values = (0..VALUES).filter_map(|_| shape.value(&mut Unstructured::new(&noise(rng))).ok());
    let mut files = examples;
    let given = files.len();
    files.extend(values.filter_map(|value| untyped.to_bytes(&value).ok()));
    let read: Vec<bool> = files.iter().map(|file| check(file)).collect::<Result<_, _>>()?;
    if !read.contains(&true) {
        return Err("no input was a value of the type; give an example".into());
    }
    for turn in 0..INPUTS {
        // Half of all inputs come from the examples, however few those are.
        let among = if given > 0 && turn % 2 == 0 { given } else { files.len() };
        let changes: Vec<_> = (0..rng.u8(1..=3)).map(|_| change(rng)).collect();
        check(&changed(&files[rng.u64(..among as u64) as usize], &changes))?;
    }
    Ok(())
}
