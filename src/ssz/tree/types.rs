//! What a tree knows of its type: how it keeps the values of each node, and how it hashes them.

use crate::base::prelude::*;
use crate::codec::Backend;
use crate::schema::{Id, Node};
use crate::ssz::Options;
use crate::ssz::class::{self, Class};
use crate::ssz::de::{Reader, Scope};
use crate::ssz::layout::NodeLayout;
use crate::ssz::merkle::{Outline, PairHasher, holds_fork, leaf_node};
use crate::{Limits, Result, Schema};

/// A value of at most this many bytes is kept flat, and hashed whole when it changes.
const LARGEST_FLAT: usize = 1024;
/// Items of a fixed size up to this are kept end to end, in pages.
const LARGEST_PAGED: usize = 256;
/// For the tree's own bytes, which were held to the work limit when they entered the tree.
const UNMETERED: Limits = Limits::new().work(u64::MAX);

/// Why an operation on a tree's own bytes cannot fail.
pub(super) const VALID: &str = "a tree holds only valid bytes";

/// What a tree shares with all its clones.
pub(super) struct Setup {
    pub schema: Schema,
    /// The caller's, with the schema.
    pub options: Options,
    /// The same for bytes that stay inside the tree, where forks keep their selectors.
    pub own_options: Options,
    pairs: PairHasher,
}

impl Setup {
    pub fn new(options: &Options, schema: &Schema) -> Result<Self> {
        let options = options.clone().schema(schema.clone());
        let (own_options, pairs) =
            (options.with_fork_selectors(), PairHasher::new(options.0.settings.hasher));
        let setup = Setup { schema: schema.clone(), options, own_options, pairs };
        setup.try_types()?;
        Ok(setup)
    }

    pub fn types(&self) -> Types<'_> {
        self.try_types().expect("the layout was made with the tree")
    }

    fn try_types(&self) -> Result<Types<'_>> {
        let shapes = self.own_options.0.settings.shapes(&self.schema)?;
        let storage: &Vec<Storage> = self.schema.layout(|schema| Ok(storage(schema, shapes)))?;
        Ok(Types { setup: self, nodes: self.schema.nodes(), shapes, storage, pairs: &self.pairs })
    }
}

/// What [`Type`] has of one node, worked out once for each schema.
struct Storage {
    outline: Outline,
    leaf_size: Option<usize>,
    holds_fork: bool,
}

fn storage(schema: &Schema, shapes: &[NodeLayout]) -> Vec<Storage> {
    let nodes = schema.nodes();
    let of_node = |(id, holds_fork): (Id, bool)| {
        let outline = Outline::of(nodes, shapes, id);
        let leaf_size = match outline.class {
            _ if outline.packed_bits.is_some() => Some(32),
            Class::Items(_) => {
                shapes[nodes[id].inner()].size.filter(|size| (1..=LARGEST_PAGED).contains(size))
            }
            _ => None,
        };
        Storage { outline, leaf_size, holds_fork }
    };
    holds_fork(schema).into_iter().enumerate().map(of_node).collect()
}

/// A [`Setup`] with its layouts looked up, for the length of one call.
#[derive(Clone, Copy)]
pub(super) struct Types<'a> {
    pub setup: &'a Setup,
    pub nodes: &'a [Node],
    /// The layouts of the tree's own bytes, in which forks keep their selectors.
    pub shapes: &'a [NodeLayout],
    pub pairs: &'a PairHasher,
    storage: &'a [Storage],
}

impl<'a> Types<'a> {
    /// The type behind any `Shared` pointers.
    pub fn of(self, id: Id) -> Type<'a> {
        let id = class::resolve(self.nodes, id);
        let Storage { outline, leaf_size, holds_fork } = self.storage[id];
        Type { id, node: &self.nodes[id], outline, leaf_size, holds_fork }
    }

    pub fn limits(self) -> &'a Limits {
        &self.setup.options.0.limits
    }

    /// A reader of the tree's own bytes, and the scope of them all.
    pub fn reader(self, bytes: &'a [u8]) -> (Reader<'a, 'a>, Scope) {
        self.reader_under(&UNMETERED, bytes)
    }

    /// The same, for work that has not been held to any limits yet.
    pub fn reader_under(self, limits: &'a Limits, bytes: &'a [u8]) -> (Reader<'a, 'a>, Scope) {
        let Setup { schema, own_options, .. } = self.setup;
        let reader = own_options.0.settings.source(schema, limits, bytes);
        (reader.expect(VALID), Scope::new(0, bytes.len()))
    }
}

/// One node of the schema, with how the tree keeps and hashes its values.
#[derive(Clone, Copy)]
pub(super) struct Type<'a> {
    pub id: Id,
    pub node: &'a Node,
    pub outline: Outline,
    /// The bytes behind each leaf, if the items are kept end to end in pages.
    pub leaf_size: Option<usize>,
    holds_fork: bool,
}

impl Type<'_> {
    /// Whether a value of this many bytes is kept as just those. One that holds a fork never is, so
    /// flat bytes are the same with the forks' selectors and without.
    pub fn is_flat(self, size: usize) -> bool {
        size <= LARGEST_FLAT && !self.holds_fork
    }

    pub fn has_bits(self) -> bool {
        matches!(self.outline.class, Class::Bits(_))
    }

    /// The bytes that this many items take in pages.
    pub fn paged_size(self, len: usize) -> usize {
        match self.outline.packed_bits {
            Some(bits) => (len as u64 * bits).div_ceil(8) as usize,
            None => len * self.leaf_size.unwrap_or(0),
        }
    }

    /// [`leaf_node`], in a value of this type and length.
    pub fn leaf_node(self, len: usize, leaf: usize) -> Option<(usize, Id)> {
        leaf_node(self.node, self.outline, len, leaf)
    }
}
