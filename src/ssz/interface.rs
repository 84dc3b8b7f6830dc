//! The types and the functions that every format has, for SSZ.

use super::options::Settings;
use crate::base::prelude::*;
use crate::codec::driver::{Driver, OneValue};
use crate::codec::general::ser::recorder::Recorder;
use crate::{Explanation, Result};
use serde::{Deserialize, Serialize};

/// Limits, a schema and SSZ's own settings. The free functions use the defaults.
///
/// ```
/// use polywire::ssz::{List, Options};
///
/// let strict = Options::new().strict(true);
/// assert_eq!(strict.to_bytes(&List::<u8, 4>::try_from([7])?)?, [7]);
/// // A `Vec` does not state its limit.
/// assert!(strict.to_bytes(&vec![7_u8]).is_err());
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options(pub(super) Driver<Settings>);

/// SSZ's `serde::Serializer`, from [`Options::serializer`]. It takes one value, and is passed by
/// value or as `&mut`. Where there is a Rust type, [`to_bytes`] is several times as fast.
///
/// ```
/// use polywire::{Schema, ssz};
/// use serde::Serialize;
///
/// let options = ssz::Options::new().schema(Schema::of::<Vec<i32>>()?);
/// let mut bytes = Vec::new();
/// [3, 5].serialize(options.serializer(&mut bytes)?)?;
/// assert_eq!(bytes, ssz::to_bytes(&vec![3, 5])?);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Serializer<'a>(Recorder<'a>);

/// SSZ's `serde::Deserializer`, from [`Options::deserializer`]. It gives one value, and is passed by
/// value or as `&mut`. It serves a `DeserializeSeed` or a transcoder.
///
/// ```
/// use polywire::{Schema, ssz};
/// use serde::Deserialize;
///
/// let bytes = ssz::to_bytes(&vec![3, 5])?;
/// let options = ssz::Options::new().schema(Schema::of::<Vec<i32>>()?);
/// assert_eq!(Vec::<i32>::deserialize(options.deserializer(&bytes)?)?, [3, 5]);
/// # Ok::<(), polywire::Error>(())
/// ```
pub struct Deserializer<'de>(OneValue<'de, Settings>);

crate::codec::interface!("ssz");

/// Writes a value as SSZ. Its layout is traced from the type's `Deserialize` impl, once.
///
/// It takes any serde type. For Ethereum's types use [`Options::strict`], which refuses one whose
/// bytes might not be Ethereum's.
///
/// ```
/// use polywire::ssz;
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Vote {
///     slot: u16,
///     seen: Vec<u8>,
/// }
///
/// // The number, the offset of the list, and then its items.
/// assert_eq!(ssz::to_bytes(&Vote { slot: 7, seen: vec![1, 2] })?, [7, 0, 6, 0, 0, 0, 1, 2]);
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If the value breaks a limit or a length of its type, has 4 GiB or more, or is beyond
/// [`Limits`](crate::Limits).
#[doc(alias("to_vec", "serialize", "encode"))]
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn to_bytes<'de, T: Serialize + Deserialize<'de>>(value: &T) -> Result<Vec<u8>> {
    Options::new().to_bytes(value)
}

/// Reads a value from SSZ.
///
/// Text and bytes may borrow from `bytes`. A value has one encoding, and all other bytes are
/// refused. They hold no types, so `T` must have the writer's layout, or be given its
/// [schema](Options::schema).
///
/// ```
/// use polywire::ssz;
///
/// assert_eq!(ssz::from_bytes::<(u8, bool)>(&[7, 1])?, (7, true));
///
/// let error = ssz::from_bytes::<(u8, bool)>(&[7, 2]).unwrap_err();
/// assert_eq!((error.path(), error.offset()), ("[1]", Some(1)));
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
/// use polywire::ssz;
///
/// let mut packet = b"v1".to_vec();
/// ssz::append_to(&mut packet, &vec![3, 5])?;
/// assert_eq!(ssz::from_bytes::<Vec<i32>>(&packet[2..])?, [3, 5]);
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
/// use polywire::{Dynamic, Value, ssz};
///
/// let numbers: &[i32] = &[3, 5];
/// assert_eq!(ssz::to_bytes_as::<Vec<i32>>(numbers)?, ssz::to_bytes(&vec![3, 5])?);
///
/// let tagged = ssz::to_bytes_as::<Value>(numbers)?;
/// assert_eq!(ssz::from_bytes::<Dynamic<Vec<i32>>>(&tagged)?.0, numbers);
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
/// polywire::ssz::to_writer(std::fs::File::create("scores.ssz")?, &vec![3, 5])?;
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
/// let scores: Vec<i32> = polywire::ssz::from_reader(std::fs::File::open("scores.ssz")?)?;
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
/// use polywire::ssz;
///
/// let bytes = ssz::to_bytes(&vec![3, 5])?;
/// println!("{}", ssz::explain::<Vec<i32>>(&bytes));
/// assert!(ssz::explain::<Vec<i32>>(&bytes[..7]).fault().is_some());
/// # Ok::<(), polywire::Error>(())
/// ```
pub fn explain<'de, T: Deserialize<'de>>(bytes: &'de [u8]) -> Explanation<'de> {
    Driver::<Settings>::explain_as(crate::Schema::of::<T>(), bytes)
}
