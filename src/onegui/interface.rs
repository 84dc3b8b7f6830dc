//! The types and the functions that every format has, for OneGUI.

use super::options::Settings;
use crate::codec::driver::{Driver, OneValue};
use crate::codec::general::ser::recorder::Recorder;
use crate::{Explanation, Result};
use serde::{Deserialize, Serialize};

/// Limits, a schema and OneGUI's own settings. The free functions use the defaults.
///
/// ```
/// use polywire::onegui::Options;
///
/// let chunk = Options::new().export("sizes").to_bytes(&vec![3_i32, 5])?;
/// assert_eq!(Options::new().export("sizes").from_bytes::<Vec<i32>>(&chunk)?, [3, 5]);
/// assert!(Options::new().export("colours").from_bytes::<Vec<i32>>(&chunk).is_err());
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options(pub(super) Driver<Settings>);

/// OneGUI's `serde::Serializer`, from [`Options::serializer`]. It takes one value, and is passed by
/// value or as `&mut`. Where there is a Rust type, [`to_bytes`] is several times as fast.
///
/// ```
/// use polywire::{Schema, onegui};
/// use serde::Serialize;
///
/// let options = onegui::Options::new().schema(Schema::of::<Vec<i32>>()?);
/// let mut bytes = Vec::new();
/// [3, 5].serialize(options.serializer(&mut bytes)?)?;
/// assert_eq!(bytes, onegui::to_bytes(&vec![3, 5])?);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Serializer<'a>(Recorder<'a>);

/// OneGUI's `serde::Deserializer`, from [`Options::deserializer`]. It gives one value, and is passed by
/// value or as `&mut`. It serves a `DeserializeSeed` or a transcoder.
///
/// ```
/// use polywire::{Schema, onegui};
/// use serde::Deserialize;
///
/// let bytes = onegui::to_bytes(&vec![3, 5])?;
/// let options = onegui::Options::new().schema(Schema::of::<Vec<i32>>()?);
/// assert_eq!(Vec::<i32>::deserialize(options.deserializer(&bytes)?)?, [3, 5]);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Deserializer<'de>(OneValue<'de, Settings>);

crate::codec::interface!("onegui", graphs);

/// Writes a value as OneGUI. Its layout is traced from the type's `Deserialize` impl, once.
///
/// It is one chunk in the document dialect, which exports the value as `root`.
///
/// ```
/// use polywire::onegui;
///
/// let chunk = onegui::to_bytes(&vec![3_i32, 5])?;
/// assert!(chunk.starts_with(b"DATA"));
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If OneGUI cannot hold the value, or the value is beyond [`Limits`](crate::Limits).
#[doc(alias("to_vec", "serialize", "encode"))]
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn to_bytes<'de, T: Serialize + Deserialize<'de>>(value: &T) -> Result<Vec<u8>> {
    Options::new().to_bytes(value)
}

/// Reads a value from OneGUI.
///
/// It is the first export of one chunk, in either dialect. Fields are matched by name, and text and
/// bytes may borrow from `bytes`.
///
/// ```
/// use polywire::{Value, onegui};
///
/// let chunk = onegui::to_bytes(&vec![3_i32, 5])?;
/// assert_eq!(onegui::from_bytes::<Vec<i32>>(&chunk)?, [3, 5]);
/// // The chunk has its own types.
/// assert_eq!(onegui::from_bytes::<Value>(&chunk)?[1], Value::I32(5));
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
/// use polywire::onegui;
///
/// let mut packet = b"v1".to_vec();
/// onegui::append_to(&mut packet, &vec![3, 5])?;
/// assert_eq!(onegui::from_bytes::<Vec<i32>>(&packet[2..])?, [3, 5]);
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
/// use polywire::{Dynamic, Value, onegui};
///
/// let numbers: &[i32] = &[3, 5];
/// assert_eq!(onegui::to_bytes_as::<Vec<i32>>(numbers)?, onegui::to_bytes(&vec![3, 5])?);
///
/// let tagged = onegui::to_bytes_as::<Value>(numbers)?;
/// assert_eq!(onegui::from_bytes::<Dynamic<Vec<i32>>>(&tagged)?.0, numbers);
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
/// polywire::onegui::to_writer(std::fs::File::create("scores.onegui")?, &vec![3, 5])?;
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
/// let scores: Vec<i32> = polywire::onegui::from_reader(std::fs::File::open("scores.onegui")?)?;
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
/// use polywire::onegui;
///
/// let bytes = onegui::to_bytes(&vec![3, 5])?;
/// println!("{}", onegui::explain::<Vec<i32>>(&bytes));
/// assert!(onegui::explain::<Vec<i32>>(&bytes[..7]).fault().is_some());
/// # Ok::<(), polywire::Error>(())
/// ```
pub fn explain<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Explanation<'de> {
    Driver::<Settings>::explain_as(crate::Schema::of::<T>(), bytes)
}
