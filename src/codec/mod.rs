//! The one meeting of serde and the formats. A format is a [`Sink`] and a [`Source`]; this module
//! fits serde's calls to the schema and drives them.

pub(crate) mod config;
pub(crate) mod de;
mod depth;
mod format;
mod interface;
mod memo;
pub(crate) mod packed;
mod scalar;
pub(crate) mod ser;
mod sink;
mod source;
mod stack;
mod tape;
pub(crate) mod walk;

pub(crate) use depth::{Depth, Place};
pub(crate) use format::Format;
pub(crate) use interface::interface;
pub(crate) use memo::Memo;
pub(crate) use scalar::{Prim, Scalar, for_each_prim};
pub(crate) use ser::Verdicts;
pub(crate) use sink::{Doubt, Label, Sink};
pub(crate) use source::{Lent, Source, Variant, Want};
pub(crate) use stack::Stack;

/// In place of `&mut`, for which serde's own methods of access are not always inlined.
struct Lend<'a, T>(&'a mut T);

#[cold]
fn not_one_entry() -> crate::Error {
    crate::Error::mismatch("a map that stands for a variant must have exactly one entry")
}

#[cold]
pub(crate) fn gap() -> crate::Error {
    crate::Error::mismatch("only the last elements of a tuple can be absent")
}
