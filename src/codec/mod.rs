//! The one meeting of serde and the formats. A format is a [`Sink`] and a [`Source`]; this module
//! fits serde's calls to the schema and drives them.

pub(crate) mod de;
pub(crate) mod driver;
mod format;
mod interface;
pub(crate) mod packed;
pub(crate) mod ser;
mod tape;

pub(crate) use format::Format;
pub(crate) use interface::interface;
pub(crate) use ser::Substitutes;

/// In place of `&mut`, for which serde's own methods of access are not always inlined.
struct ByRef<'a, T>(&'a mut T);

#[cold]
fn not_one_entry() -> crate::Error {
    crate::Error::mismatch("a map that stands for a variant must have exactly one entry")
}
