//! The types and the functions that every format has, for AstBin.

use super::options::Settings;
use crate::codec::driver::{Driver, OneValue};
use crate::codec::general::ser::recorder::Recorder;
use crate::{Explanation, Result};
use serde::{Deserialize, Serialize};

/// Limits, a schema and AstBin's own settings. The free functions use the defaults.
///
/// ```
/// use polywire::astbin::{Options, Revision};
///
/// let bytes = Options::new().revision(Revision::Two).to_bytes(&vec![3_i32, 5])?;
/// assert_eq!(Revision::detect(&bytes), Some(Revision::Two));
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options(pub(super) Driver<Settings>);

/// AstBin's `serde::Serializer`, from [`Options::serializer`]. It takes one value, and is passed by
/// value or as `&mut`. Where there is a Rust type, [`to_bytes`] is several times as fast.
///
/// ```
/// use polywire::{Schema, astbin};
/// use serde::Serialize;
///
/// let options = astbin::Options::new().schema(Schema::of::<Vec<i32>>()?);
/// let mut bytes = Vec::new();
/// [3, 5].serialize(options.serializer(&mut bytes)?)?;
/// assert_eq!(bytes, astbin::to_bytes(&vec![3, 5])?);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Serializer<'a>(Recorder<'a>);

/// AstBin's `serde::Deserializer`, from [`Options::deserializer`]. It gives one value, and is passed by
/// value or as `&mut`. It serves a `DeserializeSeed` or a transcoder.
///
/// ```
/// use polywire::{Schema, astbin};
/// use serde::Deserialize;
///
/// let bytes = astbin::to_bytes(&vec![3, 5])?;
/// let options = astbin::Options::new().schema(Schema::of::<Vec<i32>>()?);
/// assert_eq!(Vec::<i32>::deserialize(options.deserializer(&bytes)?)?, [3, 5]);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Deserializer<'de>(OneValue<'de, Settings>);

crate::codec::interface!("astbin", graphs);

/// Writes a value as AstBin. Its layout is traced from the type's `Deserialize` impl, once.
///
/// The file is in revision 1, which the specification describes. CoCoNut reads
/// [revision 2](Options::revision).
///
/// ```
/// use polywire::{Value, astbin};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Var {
///     name: String,
/// }
///
/// let bytes = astbin::to_bytes(&Var { name: "x".into() })?;
/// assert_eq!(astbin::from_bytes::<Value>(&bytes)?["name"].as_str(), Some("x"));
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If AstBin cannot hold the value, as with too many strings for revision 1, or the value is beyond
/// [`Limits`](crate::Limits).
#[doc(alias("to_vec", "serialize", "encode"))]
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn to_bytes<'de, T: Serialize + Deserialize<'de>>(value: &T) -> Result<Vec<u8>> {
    Options::new().to_bytes(value)
}

/// Reads a value from AstBin.
///
/// It takes either revision and either byte order. Fields are matched by name. Text may borrow from
/// `bytes` unless it is very long, and bytes cannot.
///
/// ```
/// use polywire::astbin;
///
/// let bytes = astbin::to_bytes(&vec![3_i32, 5])?;
/// // A number is read as any type that holds it.
/// assert_eq!(astbin::from_bytes::<Vec<u8>>(&bytes)?, [3, 5]);
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If the bytes are not valid, do not fit `T`, or are beyond [`Limits`](crate::Limits). The error
/// has the offset and the path of the field.
#[doc(alias("from_slice", "deserialize", "decode"))]
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn from_bytes<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Result<T> {
    Options::new().from_bytes(bytes)
}

/// Appends the bytes of [`to_bytes`] to `output`, so that one buffer can serve many values.
///
/// Nothing marks where a value ends: give [`from_bytes`] just the bytes that were appended.
///
/// ```
/// use polywire::astbin;
///
/// let mut packet = b"v1".to_vec();
/// astbin::append_to(&mut packet, &vec![3, 5])?;
/// assert_eq!(astbin::from_bytes::<Vec<i32>>(&packet[2..])?, [3, 5]);
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// As for [`to_bytes`]. Nothing is appended then.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn append_to<'de, T: Serialize + Deserialize<'de>>(
    output: &mut Vec<u8>,
    value: &T,
) -> Result<()> {
    Options::new().append_to(output, value)
}

/// Writes a slice or a view in the layout of `T`.
///
/// A slice of `T`'s own items is written as fast as a `Vec` of them. Any other view takes several
/// times as long. Its `serialize` is called once, or twice when a field that `T` lacks is first met.
///
/// With [`Value`](crate::Value) as `T` it takes any type that is only `Serialize`. **Those bytes are
/// dynamic:** they have tags, and are not those of [`to_bytes`]. Read them as a `Value` or a
/// [`Dynamic<T>`](crate::Dynamic).
///
/// ```
/// use polywire::{Dynamic, Value, astbin};
///
/// let numbers: &[i32] = &[3, 5];
/// assert_eq!(astbin::to_bytes_as::<Vec<i32>>(numbers)?, astbin::to_bytes(&vec![3, 5])?);
///
/// let tagged = astbin::to_bytes_as::<Value>(numbers)?;
/// assert_eq!(astbin::from_bytes::<Dynamic<Vec<i32>>>(&tagged)?.0, numbers);
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// As for [`to_bytes`], and if the value does not fit `T`.
pub fn to_bytes_as<'de, T: Serialize + Deserialize<'de>>(
    value: &(impl Serialize + ?Sized),
) -> Result<Vec<u8>> {
    Options::new().to_bytes_as::<T>(value)
}

/// Writes the bytes of [`to_bytes`] to `writer`, which gets nothing unless they are complete, and
/// flushes it. For a second value in the same file, use a [`stream`](crate::stream).
///
/// ```no_run
/// polywire::astbin::to_writer(std::fs::File::create("scores.astbin")?, &vec![3, 5])?;
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// As for [`to_bytes`], and if the writer fails.
pub fn to_writer<'de, T: Serialize + Deserialize<'de>>(
    writer: impl std::io::Write,
    value: &T,
) -> Result<()> {
    Options::new().to_writer(writer, value)
}

/// Reads `reader` to its end, as one value. It needs no buffer.
///
/// ```no_run
/// let scores: Vec<i32> = polywire::astbin::from_reader(std::fs::File::open("scores.astbin")?)?;
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// As for [`from_bytes`], and if the reader fails.
pub fn from_reader<T: serde::de::DeserializeOwned>(reader: impl std::io::Read) -> Result<T> {
    Options::new().from_reader(reader)
}

/// What each byte of a file of `T` means, as far as the first fault. It prints as annotated hex.
///
/// ```
/// use polywire::astbin;
///
/// let bytes = astbin::to_bytes(&vec![3, 5])?;
/// println!("{}", astbin::explain::<Vec<i32>>(&bytes));
/// assert!(astbin::explain::<Vec<i32>>(&bytes[..7]).fault().is_some());
/// # Ok::<(), polywire::Error>(())
/// ```
pub fn explain<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Explanation<'de> {
    Driver::<Settings>::explain_as(crate::Schema::of::<T>(), bytes)
}
