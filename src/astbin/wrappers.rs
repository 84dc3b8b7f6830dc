//! What CoCoNut's trees have and serde cannot say: C's two plain integers, and lists that are
//! joined by `next`. Each puts an annotation on its node of the schema.

use crate::schema::{annotated, newtype, serde_as_content};

/// The tags of the annotations. They are stored format.
pub(super) mod tag {
    use crate::schema::tag_of;

    pub const C_INTEGER: &str = tag_of::<super::CInt>();
    pub const CHAIN: &str = tag_of::<super::Chain<()>>();
}

/// An attribute that CoCoNut's specification declares as `int`. A plain `i32` is an `int32`,
/// which CoCoNut refuses in its place. In every other format it is an `i32`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CInt(pub i32);

/// An attribute that CoCoNut's specification declares as `uint`. A plain `u32` is a `uint32`,
/// which CoCoNut refuses in its place. In every other format it is a `u32`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CUint(pub u32);

/// A list as CoCoNut stores it: each item is a named node, and holds the following one in a child
/// called `next`. The item's type does not declare that child.
///
/// It is written and read in a loop, so its length does not count as depth. An empty one is a
/// null child: mark the field `#[serde(default)]`. In every other format it is a `Vec`.
///
/// ```
/// use polywire::astbin::{self, CInt, Chain, Document, NodeId};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Num {
///     n: CInt,
/// }
///
/// let bytes = astbin::to_bytes(&Chain(vec![Num { n: CInt(1) }, Num { n: CInt(2) }]))?;
/// assert_eq!(Document::from_bytes(&bytes)?.child(NodeId::ROOT, "next"), Some(NodeId(1)));
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Chain<T>(pub Vec<T>);

annotated!([] CInt, "CInteger");
newtype!(CInt(i32));
serde_as_content!([] CInt, i32);

annotated!([] CUint, "CInteger");
newtype!(CUint(u32));
serde_as_content!([] CUint, u32);

annotated!([T] Chain<T>, "Chain");
newtype!(Chain<T>);
serde_as_content!([T] Chain<T>, Vec<T>);
