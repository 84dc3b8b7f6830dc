//! The shortcut for types of a fixed size whose bytes are their leaves end to end.
//!
//! It never looks at the plan while it runs, so the compiler reduces it to plain loads and stores.
//! It sums up the calls that it saw in a [signature](crate::schema::Signature), which is then a
//! constant too. If that is not the node's own, or anything else goes wrong, it gives up.

mod pack;
mod unpack;

pub(crate) use pack::pack;
pub(in crate::codec) use unpack::{unpack, unpack_run};
