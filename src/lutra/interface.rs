//! The types and the functions that every format has, for Lutra.

use super::options::Settings;
use crate::base::prelude::*;
use crate::codec::driver::{Driver, OneValue};
use crate::codec::general::ser::recorder::Recorder;
use crate::{Explanation, Result};
use serde::{Deserialize, Serialize};

/// Limits, a schema and Lutra's own settings. The free functions use the defaults.
///
/// ```
/// use polywire::Value;
/// use polywire::lutra::{self, Options};
///
/// let options = Options::new().schema(lutra::parse_schema("", "{id: Uint8}")?);
/// assert_eq!(options.from_bytes::<Value>(&[7])?["id"], Value::U8(7));
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options(pub(super) Driver<Settings>);

/// Lutra's `serde::Serializer`, from [`Options::serializer`]. It takes one value, and is passed by
/// value or as `&mut`. Where there is a Rust type, [`to_bytes`] is several times as fast.
///
/// ```
/// use polywire::{Schema, lutra};
/// use serde::Serialize;
///
/// let options = lutra::Options::new().schema(Schema::of::<Vec<i32>>()?);
/// let mut bytes = Vec::new();
/// [3, 5].serialize(options.serializer(&mut bytes)?)?;
/// assert_eq!(bytes, lutra::to_bytes(&vec![3, 5])?);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Serializer<'a>(Recorder<'a>);

/// Lutra's `serde::Deserializer`, from [`Options::deserializer`]. It gives one value, and is passed by
/// value or as `&mut`. It serves a `DeserializeSeed` or a transcoder.
///
/// ```
/// use polywire::{Schema, lutra};
/// use serde::Deserialize;
///
/// let bytes = lutra::to_bytes(&vec![3, 5])?;
/// let options = lutra::Options::new().schema(Schema::of::<Vec<i32>>()?);
/// assert_eq!(Vec::<i32>::deserialize(options.deserializer(&bytes)?)?, [3, 5]);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Deserializer<'de>(OneValue<'de, Settings>);

crate::codec::interface!("lutra");

/// Writes a value as Lutra. Its layout is traced from the type's `Deserialize` impl, once.
///
/// [`print_schema`](super::print_schema) gives the type that a Lutra program reads it as.
///
/// ```
/// use polywire::lutra;
///
/// // The text's head has its offset and its length, and its body comes last.
/// assert_eq!(lutra::to_bytes(&(7_u8, "hi"))?, b"\x07\x08\0\0\0\x02\0\0\0hi");
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If Lutra cannot hold the type or the value, or the value is beyond [`Limits`](crate::Limits).
#[doc(alias("to_vec", "serialize", "encode"))]
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn to_bytes<'de, T: Serialize + Deserialize<'de>>(value: &T) -> Result<Vec<u8>> {
    Options::new().to_bytes(value)
}

/// Reads a value from Lutra.
///
/// Text and bytes may borrow from `bytes`. They hold no types, so `T` must have the writer's
/// layout, or be given its [schema](Options::schema). Bytes after the value are ignored, as in Lutra.
///
/// ```
/// use polywire::lutra;
///
/// let bytes = b"\x07\x08\0\0\0\x02\0\0\0hi";
/// assert_eq!(lutra::from_bytes::<(u8, &str)>(bytes)?, (7, "hi"));
/// assert_eq!(lutra::from_bytes::<(u8, &str)>(&bytes[..10]).unwrap_err().path(), "[1]");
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
/// use polywire::lutra;
///
/// let mut packet = b"v1".to_vec();
/// lutra::append_to(&mut packet, &vec![3, 5])?;
/// assert_eq!(lutra::from_bytes::<Vec<i32>>(&packet[2..])?, [3, 5]);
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
/// [`Dynamic<T>`](crate::Dynamic). A plain type can take the tags for data, and give a wrong
/// value with `Ok`.
///
/// ```
/// use polywire::{Dynamic, Value, lutra};
///
/// let numbers: &[i32] = &[3, 5];
/// assert_eq!(lutra::to_bytes_as::<Vec<i32>>(numbers)?, lutra::to_bytes(&vec![3, 5])?);
///
/// let tagged = lutra::to_bytes_as::<Value>(numbers)?;
/// assert_eq!(lutra::from_bytes::<Dynamic<Vec<i32>>>(&tagged)?.0, numbers);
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
/// polywire::lutra::to_writer(std::fs::File::create("scores.lutra")?, &vec![3, 5])?;
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// As for [`to_bytes`], and if the writer fails.
#[cfg(feature = "std")]
pub fn to_writer<'de, T: Serialize + Deserialize<'de>>(
    writer: impl std::io::Write,
    value: &T,
) -> Result<()> {
    Options::new().to_writer(writer, value)
}

/// Reads `reader` to its end, as one value. It needs no buffer.
///
/// ```no_run
/// let scores: Vec<i32> = polywire::lutra::from_reader(std::fs::File::open("scores.lutra")?)?;
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// As for [`from_bytes`], and if the reader fails.
#[cfg(feature = "std")]
pub fn from_reader<T: serde::de::DeserializeOwned>(reader: impl std::io::Read) -> Result<T> {
    Options::new().from_reader(reader)
}

/// What each byte of a file of `T` means, as far as the first fault. It prints as annotated hex.
///
/// ```
/// use polywire::lutra;
///
/// let bytes = lutra::to_bytes(&vec![3, 5])?;
/// println!("{}", lutra::explain::<Vec<i32>>(&bytes));
/// assert!(lutra::explain::<Vec<i32>>(&bytes[..7]).fault().is_some());
/// # Ok::<(), polywire::Error>(())
/// ```
pub fn explain<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Explanation<'de> {
    Driver::<Settings>::explain_as(crate::Schema::of::<T>(), bytes)
}
