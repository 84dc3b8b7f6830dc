//! One concrete `Serializer` and one `Deserializer`, which pass serde's calls to a trait object.
//!
//! Tracing and everything rare lie behind them. So a user's type is compiled once for all of that,
//! whatever the formats, and the work itself is compiled in this library.

mod access;
pub(crate) mod capture;
mod de;
mod input;
mod output;
mod ser;

pub(crate) use access::read_root;
pub(crate) use de::Deserializer;
pub(crate) use input::{
    Answer, Described, Entries, Input, Items, Key, Leaf, LeafRequest, Request, SeedType,
    VariantInput, Visit, VisitorType,
};
pub(crate) use output::{Form, Output, Start, Value, Variant};
pub(crate) use ser::{compound_traits, exact_len, serializer_methods};
