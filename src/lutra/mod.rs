//! The binary format of the [Lutra](https://github.com/aljazerzen/lutra) query language, byte for
//! byte as `lutra-bin` 0.6.2 writes it.
//!
//! Every type has a *head* of a fixed size. The heads of arrays, texts and large enums point
//! forwards at a *body*. A file holds no names and no types, so both sides need the same schema:
//! [`print_schema`] hands a Rust type to a Lutra program, and [`parse_schema`] reads Lutra's types.
//!
//! ```
//! use polywire::{Schema, lutra};
//!
//! #[derive(serde::Serialize, serde::Deserialize, PartialEq, Debug)]
//! struct Person<'a> {
//!     age: Option<u8>,
//!     name: &'a str,
//! }
//!
//! let person = Person { age: Some(30), name: "Ana" };
//! let bytes = lutra::to_bytes(&person)?;
//! assert_eq!(bytes, b"\x01\x1e\x08\0\0\0\x03\0\0\0Ana");
//! assert_eq!(lutra::from_bytes::<Person>(&bytes)?, person);
//!
//! let source = lutra::print_schema(&Schema::of::<Person>()?)?;
//! assert_eq!(source, "type Person: {age: Uint8?, name: Text}\n");
//! # Ok::<(), polywire::Error>(())
//! ```
//!
//! | serde | Lutra |
//! |---|---|
//! | `bool`, integers up to 64 bits, floats | the primitive of that width |
//! | `u128`, `i128` | `{lo: Uint64, hi: Uint64}`, `{lo: Uint64, hi: Int64}` |
//! | `char` | `Uint32` |
//! | string, bytes | `Text`, `[Uint8]` |
//! | option | `T?` |
//! | unit, tuple, `[T; N]`, struct | a tuple |
//! | newtype | its content |
//! | sequence, map | `[T]`, `[{K, V}]` |
//! | enum | `enum {a, b: T}` |
//! | a dynamic position | [`Value`](crate::Value), as a recursive enum |
//!
//! The reader follows offsets. It accepts gaps, stale padding, trailing bytes and bodies in any
//! order, as Lutra's interpreter emits them.
//! [The guide](crate::manual::guide::lutra) has each job, and
//! [the specification](crate::manual::formats::lutra) the bytes and the limits.

mod de;
mod explain;
mod heads;
mod interface;
mod layout;
mod notation;
mod options;
mod recursion;
mod ser;

pub use interface::{
    Deserializer, Options, Serializer, append_to, explain, from_bytes, to_bytes, to_bytes_as,
};
#[cfg(feature = "std")]
pub use interface::{from_reader, to_writer};
pub use notation::{parse_schema, print_schema};
