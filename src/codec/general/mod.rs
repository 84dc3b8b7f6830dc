//! The general path: fits any serde call to any schema, or says why it does not fit.
//!
//! It meets a user's type only through [`crate::erased`], so it is compiled once for each format,
//! in this library. Conversions, fields by name, dynamic positions, stand-ins, the growth of the
//! stack and the wording of errors are all here.

pub(crate) mod de;
pub(crate) mod ser;

#[cold]
fn not_one_entry() -> crate::Error {
    crate::Error::mismatch("a map that stands for a variant must have exactly one entry")
}
