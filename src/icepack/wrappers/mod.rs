//! Rust types for what C# has and serde lacks. Each annotates its node, and is plain data in
//! every other format.

mod decimal;
mod guid;
mod newtypes;
mod time;

pub use decimal::Decimal;
pub use guid::Guid;
pub use newtypes::{Array, Set, TypeName};
pub use time::{DateTime, DateTimeKind, TimeSpan};

use crate::schema::annotated;
use crate::schema::annotation::{self, Annotated};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serializer};
use std::fmt::Display;
use std::str::FromStr;

annotated!([] Decimal, "DotNetDecimal");
annotated!([] Guid, "DotNetGuid");
annotated!([] DateTime, "DotNetDateTime");
annotated!([] TimeSpan, "DotNetTimeSpan");

/// The tags of the annotations. They are stored format.
pub(super) mod tag {
    use crate::schema::tag_of;

    pub const ARRAY: &str = tag_of::<super::Array<()>>();
    /// On a sequence: it is known to be a `List<T>`. Only a saved schema has it.
    pub const LIST: &str = "DotNetList";
    /// On an enum without data: the place of its underlying type in `Int`, and each value's low bits.
    pub const VALUES: &str = "DotNetValues";
    pub const SET: &str = tag_of::<super::Set<()>>();
    pub const TYPE: &str = tag_of::<super::TypeName>();
    pub const DECIMAL: &str = tag_of::<super::Decimal>();
    pub const GUID: &str = tag_of::<super::Guid>();
    pub const DATE_TIME: &str = tag_of::<super::DateTime>();
    pub const TIME_SPAN: &str = tag_of::<super::TimeSpan>();
}

/// Writes `value` as text where people read it, and as its `bits` elsewhere.
fn serialize_bits<N: Annotated, S: Serializer>(
    value: &impl Display,
    bits: u128,
    output: S,
) -> Result<S::Ok, S::Error> {
    if output.is_human_readable() {
        return output.collect_str(value);
    }
    annotation::serialize::<N, S>(&bits, output)
}

fn deserialize_bits<'de, N: Annotated, T: FromStr<Err: Display>, D: Deserializer<'de>>(
    input: D,
    from_bits: fn(u128) -> Option<T>,
) -> Result<T, D::Error> {
    if input.is_human_readable() {
        return String::deserialize(input)?.parse().map_err(D::Error::custom);
    }
    let bits = annotation::deserialize::<N, u128, D>(input)?;
    from_bits(bits).ok_or_else(|| D::Error::custom(format_args!("{bits:#x} is no valid value")))
}
