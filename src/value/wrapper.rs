//! [`Dynamic`], which makes a position dynamic by its type.

use crate::schema::{annotated, newtype, serde_as_content};

/// A value at a dynamic position: it is written with its own names and tags, and is not traced.
///
/// Other crates' formats see a plain newtype.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dynamic<T>(pub T);

annotated!([T] Dynamic<T>, "Dynamic");
newtype!([T] Dynamic<T>, T, Dynamic);
serde_as_content!([T] Dynamic<T>, T);
