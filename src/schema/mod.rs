//! The shape of a type: traced from its `Deserialize` impl, parsed from a notation, or loaded.

mod analysis;
pub(crate) mod annotation;
mod display;
mod fingerprint;
mod node;
mod packed;
pub mod reflect;
pub(crate) mod saved;
pub(crate) mod text;
mod trace;
mod wrapper;

pub(crate) use crate::erased::Form;
pub(crate) use analysis::{MAX_NESTING, post_order};
pub(crate) use node::{Annotation, Choice, Id, Kind, Name, Node, Part, Tag};
pub(crate) use packed::{Packed, Signature};
pub(crate) use trace::{Traceable, self_check};
pub(crate) use wrapper::{annotated, newtype, serde_as_content, tag_of};

use crate::base::prelude::*;
use crate::base::{LazyLock, Stack, TypeList};
use crate::{Limits, Result};
use alloc::sync::Arc;
use core::any::{Any, TypeId};
use core::hash::{Hash, Hasher};

/// The shape of a type, from which each format works out its bytes. Cloning is cheap.
///
/// It prints much as Rust source does, and shows where the dynamic positions are. It is also
/// `Serialize` and `Deserialize`, with a version, so that it can be kept beside stored data.
///
/// ```
/// #[derive(serde::Deserialize)]
/// struct Event {
///     id: u32,
///     detail: serde_json::Value,
/// }
///
/// let schema = polywire::Schema::of::<Event>()?;
/// assert_eq!(schema.to_string(), "struct Event { id: u32, detail: dynamic }");
/// # Ok::<(), polywire::Error>(())
/// ```
#[derive(Clone)]
pub struct Schema(Arc<Graph>);

struct Graph {
    nodes: Vec<Node>,
    summary: analysis::Summary,
    /// The largest `size_of` that the tracer saw.
    largest: usize,
    earlier: Option<Schema>,
    layouts: TypeList<AnyLayout>,
}

type AnyLayout = Box<dyn Any + Send + Sync>;

impl Schema {
    /// The root's place among the nodes.
    pub(crate) const ROOT: Id = 0;

    /// The schema of `T`, traced on first use and cached.
    ///
    /// # Errors
    ///
    /// If `T` nests more than 256 levels deep without recursing, shows new types without end, has a
    /// malformed `__polywire_` mark in a serde name, or asks for its own schema while it is traced.
    /// Also if this version of Rust or serde names types in a way that polywire does not know.
    ///
    /// # Panics
    ///
    /// Tracing gives made-up values to `T`'s `Deserialize` impl. A panic there is caught, except
    /// without the feature `std` or under `panic = "abort"`.
    pub fn of<'de, T: serde::Deserialize<'de>>() -> Result<Schema> {
        Traceable::of::<T>().schema().cloned()
    }

    /// A root that is a dynamic position.
    pub(crate) fn dynamic() -> &'static Schema {
        static DYNAMIC: LazyLock<Schema> = LazyLock::new(|| {
            Schema::new(vec![Node::leaf(Kind::Dynamic)], 0).expect("a lone leaf is a schema")
        });
        &DYNAMIC
    }

    /// Keeps what `root` reaches, numbered depth first. Dynamic nodes need no parts: they get them here.
    pub(crate) fn new(nodes: Vec<Node>, root: Id) -> Result<Schema> {
        Self::traced(nodes, root, 0, None)
    }

    fn traced(
        nodes: Vec<Node>,
        root: Id,
        largest: usize,
        earlier: Option<Schema>,
    ) -> Result<Schema> {
        let (nodes, summary) = analysis::complete(nodes, root)?;
        Ok(Schema(Arc::new(Graph { nodes, summary, largest, earlier, layouts: TypeList::new() })))
    }

    #[inline]
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.0.nodes
    }

    /// The nodes without the payloads that were added for dynamic positions.
    pub(crate) fn own_nodes(&self) -> &[Node] {
        &self.0.nodes[..self.0.summary.own]
    }

    /// Every node, each after its parts, apart from parts that are recursion points or dynamic.
    /// Work through this instead of recursing: a schema from a file can be very deep.
    pub(crate) fn order(&self) -> &[Id] {
        &self.0.summary.order
    }

    /// Whether a value can nest so deep that the stack needs watching.
    #[inline]
    pub(crate) fn is_deep(&self) -> bool {
        self.0.summary.deep
    }

    #[inline]
    pub(crate) fn has_annotations(&self) -> bool {
        self.0.summary.annotations
    }

    /// Whether there is a `Shared` or a `Weak`.
    #[inline]
    pub(crate) fn has_pointers(&self) -> bool {
        self.0.summary.pointers
    }

    /// The schema that format version 1 traces from the same type, if that differs from this one.
    #[inline]
    pub(crate) fn earlier(&self) -> Option<&Schema> {
        self.0.earlier.as_ref()
    }

    /// What watches the stack during a walk, from here, through a value of this schema.
    #[inline]
    pub(crate) fn stack(&self, limits: &Limits) -> Stack {
        if self.is_deep() { Stack::watched(limits.depth, self.0.largest) } else { Stack::UNWATCHED }
    }

    /// What a format derives from the schema alone: built once, and kept under the type `L`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn layout<L: Any + Send + Sync>(
        &self,
        build: impl FnOnce(&Schema) -> Result<L>,
    ) -> Result<&L> {
        self.derived(TypeId::of::<L>(), build)
    }

    /// As [`Schema::layout`], under a key of the caller's. One key always has the same `L`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn derived<L: Any + Send + Sync>(
        &self,
        key: TypeId,
        build: impl FnOnce(&Schema) -> Result<L>,
    ) -> Result<&L> {
        let layout = match self.0.layouts.get(key) {
            Some(layout) => layout,
            None => self.add_layout(key, build)?,
        };
        Ok(layout.downcast_ref().expect("one key always has the same type"))
    }

    #[cold]
    fn add_layout<L: Any + Send + Sync>(
        &self,
        key: TypeId,
        build: impl FnOnce(&Schema) -> Result<L>,
    ) -> Result<&AnyLayout> {
        Ok(self.0.layouts.insert(key, Box::new(build(self)?)))
    }

    /// Gives `error` the path of a shortest way from the root to the node `target`.
    #[cold]
    pub(crate) fn blame(&self, target: Id, mut error: crate::Error) -> crate::Error {
        let nodes = self.nodes();
        let mut reached_by: Vec<Option<(Id, usize)>> = vec![None; nodes.len()];
        let mut queue = alloc::collections::VecDeque::from([Self::ROOT]);
        while let Some(id) = queue.pop_front() {
            for (index, part) in nodes[id].parts.iter().enumerate() {
                if part.node != Self::ROOT && reached_by[part.node].is_none() {
                    reached_by[part.node] = Some((id, index));
                    queue.push_back(part.node);
                }
            }
        }
        let mut id = target;
        while let Some((parent, index)) = reached_by[id] {
            error = nodes[parent].in_part(index, error);
            id = parent;
        }
        error
    }
}

/// Two schemas are equal if they have the same nodes and names.
impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || self.own_nodes().iter().map(stated).eq(other.own_nodes().iter().map(stated))
    }
}

impl Eq for Schema {}

impl Hash for Schema {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.own_nodes().len());
        self.own_nodes().iter().for_each(|node| stated(node).hash(state));
    }
}

/// What the saved form keeps of a node. The rest is worked out, or is about one Rust type.
fn stated(node: &Node) -> (Kind, &str, &str, &[Part], &[Annotation]) {
    (node.kind, &node.name, &node.alias, &node.parts, &node.annotations)
}
