//! The payload of a stream's first frame: its version, its format, and its saved schema.
//!
//! The schema is in none of the five formats, so that any build can read any stream's header.

use crate::base::cursor::{Cursor, utf8};
use crate::base::escape::Short;
use crate::schema::Name;
use crate::schema::saved::{Saved, SavedNode, SavedPart};
use crate::{Error, Format, Result, Schema};
use serde::de::DeserializeOwned;

const VERSION: u64 = 1;
/// `Limits::input` is about values, and may be smaller than any schema.
pub(super) const LARGEST: u64 = 1 << 20;

#[derive(Debug)]
pub(super) struct Header {
    pub format: Name,
    pub schema: Schema,
}

impl Header {
    pub fn write(&self, output: &mut Vec<u8>) {
        VERSION.write(output);
        self.format.write(output);
        self.schema.save().write(output);
    }

    pub fn read(payload: &[u8]) -> Result<Header> {
        let input = &mut Cursor::new(payload, 0);
        let version = u64::read(input)?;
        if version != VERSION {
            return Err(Error::unsupported(format_args!(
                "the stream has version {version}, and this polywire reads version {VERSION}"
            )));
        }
        let (format, saved) = (Name::read(input)?, Saved::read(input)?);
        input.end()?;
        let schema = saved.load(Schema::ROOT).map_err(|error| {
            Error::invalid(0, format_args!("the stream's schema is wrong: {}", error.message()))
        })?;
        Ok(Header { format, schema })
    }

    pub fn require_format(&self, wanted: &str) -> Result<()> {
        if self.format == wanted {
            return Ok(());
        }
        let found = Short(&self.format);
        Err(Error::mismatch(format_args!("the stream is in `{found}`, and not in `{wanted}`")))
    }

    /// The options that read this stream's values as `T`.
    pub fn apply<F: Format, T: DeserializeOwned>(&self, options: F) -> Result<F> {
        self.require_format(F::NAME)?;
        // A schema that is given would cost each value a second lookup.
        let is_own = Schema::of::<T>().is_ok_and(|own| own == self.schema);
        let is_needed = !is_own || options.common().schema.is_some();
        Ok(if is_needed { options.schema(self.schema.clone()) } else { options })
    }
}

pub(super) fn too_large() -> Error {
    Error::too_many("the header of a stream", LARGEST, "bytes")
}

/// A part of the header.
trait Item: Sized {
    fn write(&self, output: &mut Vec<u8>);
    fn read(input: &mut Cursor<'_>) -> Result<Self>;
}

/// LEB128: seven bits in each byte, the lowest first, and the top bit set if more follow.
impl Item for u64 {
    fn write(&self, output: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            output.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        output.push(rest as u8);
    }

    fn read(input: &mut Cursor<'_>) -> Result<u64> {
        let (start, mut number) = (input.offset(), 0_u128);
        for shift in (0..u64::BITS).step_by(7) {
            let [byte] = input.array()?;
            number |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number.try_into().map_err(|_| too_wide(start));
            }
        }
        Err(too_wide(start))
    }
}

impl Item for u32 {
    fn write(&self, output: &mut Vec<u8>) {
        u64::from(*self).write(output);
    }

    fn read(input: &mut Cursor<'_>) -> Result<u32> {
        let start = input.offset();
        u64::read(input)?.try_into().map_err(|_| too_wide(start))
    }
}

fn too_wide(offset: usize) -> Error {
    Error::invalid(offset, "a number in the header is too large")
}

/// The length of a text or a list, whose items take a byte at the least.
fn read_len(input: &mut Cursor<'_>) -> Result<usize> {
    let (start, len) = (input.offset(), u64::read(input)?);
    input.count(start, len, 1)
}

impl Item for Name {
    fn write(&self, output: &mut Vec<u8>) {
        (self.len() as u64).write(output);
        output.extend_from_slice(self.as_bytes());
    }

    fn read(input: &mut Cursor<'_>) -> Result<Name> {
        let (len, start) = (read_len(input)?, input.offset());
        Ok(utf8(input.take(len)?, start)?.to_owned().into())
    }
}

impl<T: Item> Item for Vec<T> {
    fn write(&self, output: &mut Vec<u8>) {
        (self.len() as u64).write(output);
        self.iter().for_each(|item| item.write(output));
    }

    fn read(input: &mut Cursor<'_>) -> Result<Vec<T>> {
        (0..read_len(input)?).map(|_| T::read(input)).collect()
    }
}

impl<A: Item, B: Item> Item for (A, B) {
    fn write(&self, output: &mut Vec<u8>) {
        self.0.write(output);
        self.1.write(output);
    }

    fn read(input: &mut Cursor<'_>) -> Result<(A, B)> {
        Ok((A::read(input)?, B::read(input)?))
    }
}

macro_rules! fields_in_order {
    ($($ty:ident { $($field:ident),* })*) => {$(
        impl Item for $ty {
            fn write(&self, output: &mut Vec<u8>) {
                $(self.$field.write(output);)*
            }

            fn read(input: &mut Cursor<'_>) -> Result<$ty> {
                Ok($ty { $($field: Item::read(input)?),* })
            }
        }
    )*};
}

fields_in_order! {
    Saved { version, nodes }
    SavedNode { kind, name, alias, len, parts, notes }
    SavedPart { name, aliases, form, node }
}
