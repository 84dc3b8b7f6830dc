//! What a format implements, a [`Sink`] and a [`Source`], and the parts that several formats build
//! theirs from. Nothing here knows of serde.

mod binding;
mod buffer;
mod depth;
pub(crate) mod explanation;
mod memo;
mod recorded;
pub(crate) mod row;
mod sink;
mod source;
mod spans;
mod visits;
pub(crate) mod walk;

pub(crate) use crate::base::Reference;
pub(crate) use binding::{Binding, Bindings, FieldRow};
pub(crate) use buffer::Buffer;
pub(crate) use depth::{Depth, Place};
pub(crate) use memo::Memo;
pub(crate) use recorded::{Item, Piece, Recorded};
pub(crate) use sink::{EntryIds, Label, PackedSink, Sink};
pub(crate) use source::{Source, Variant, Want, gap};
pub(crate) use spans::Spans;
pub(crate) use visits::{Visits, advise_weak};
