//! The tree of an encoded value: any of its nodes, by the path of bits that leads to it.

use super::Chunk;
use super::hash::{self, ZERO, fold, padded, pair};
use crate::base::Stack;
use crate::schema::{Id, Node};
use crate::ssz::class::{self, Bound, Class, tag};
use crate::ssz::de::{Open, Reader, Scope};
use crate::ssz::layout::{NodeLayout, PartsLayout};
use crate::wire::Source;
use crate::{Error, Result};

/// How many values of a fixed size are hashed side by side.
const ROWS: usize = 64;

/// What a type says about its tree.
#[derive(Clone, Copy)]
pub(in crate::ssz) struct Outline {
    /// `None` for a progressive tree.
    pub depth: Option<u32>,
    /// Whether a length or the active fields are mixed in.
    pub mixes: bool,
    /// The bits in one item, if items share leaves.
    pub packed_bits: Option<u64>,
}

impl Outline {
    /// For a vector, a list, a bitfield or a container.
    pub fn of(nodes: &[Node], shapes: &[NodeLayout], id: Id) -> Outline {
        let node = &nodes[id];
        let (bound, packed_bits) = match shapes[id].class {
            Class::Bytes(bound) => (bound, Some(8)),
            Class::Bits(bound) => (bound, Some(1)),
            Class::Items(bound) => (
                bound,
                shapes[class::resolve(nodes, node.inner())]
                    .class
                    .basic_size()
                    .map(|size| 8 * size as u64),
            ),
            _ if node.annotation(tag::ACTIVE_FIELDS).is_some() => (Bound::Progressive, None),
            _ => (Bound::Exactly(node.parts.len() as u64), None),
        };
        let depth = match bound {
            Bound::Exactly(len) | Bound::AtMost(len) => {
                let leaves = packed_bits.map_or(len, |bits| len.div_ceil(256 / bits));
                Some(u128::from(leaves).next_power_of_two().ilog2())
            }
            Bound::Progressive => None,
        };
        Outline { depth, mixes: !matches!(bound, Bound::Exactly(_)), packed_bits }
    }
}

enum Leaves<'a, 'de> {
    /// The bytes, and what the last of them is without a bit list's marker.
    Packed(&'de [u8], Option<u8>),
    Items(Open<'a>, Id),
    /// With each field's position, if that is not its index.
    Fields(Open<'a>, &'a Node, Option<Vec<usize>>),
    One(Scope, Id),
}

struct Tree<'a, 'de> {
    leaves: Leaves<'a, 'de>,
    count: usize,
}

/// Hashes bytes that are known to be valid.
pub(in crate::ssz) struct Hasher<'a, 'de> {
    reader: Reader<'a, 'de>,
    /// The leaves of all trees that are in the making.
    chunks: Vec<Chunk>,
}

fn number(number: u64) -> Chunk {
    padded(&number.to_le_bytes())
}

fn leaf(chunk: Chunk, below: &[bool]) -> Result<Chunk> {
    if below.is_empty() {
        Ok(chunk)
    } else {
        Err(Error::mismatch("the value's tree has no node at this index"))
    }
}

impl<'a, 'de> Hasher<'a, 'de> {
    pub fn new(reader: Reader<'a, 'de>) -> Self {
        Hasher { reader, chunks: Vec::new() }
    }

    /// The node that `path` leads to from the root of the value in `scope`. True is to the right.
    pub fn node(&mut self, scope: Scope, id: Id, path: &[bool]) -> Result<Chunk> {
        Stack::with_room(0, || self.node_here(scope, id, path))
    }

    fn node_here(&mut self, scope: Scope, id: Id, path: &[bool]) -> Result<Chunk> {
        let (nodes, class, bytes) =
            (self.reader.nodes, self.reader.shapes[id].class, self.reader.slice(scope));
        let node = &nodes[id];
        let packed = |bytes: &'de [u8], last: Option<u8>| Tree {
            leaves: Leaves::Packed(bytes, last),
            count: bytes.len().div_ceil(32),
        };
        let (tree, mix) = match class {
            Class::Nothing | Class::Boolean | Class::Byte | Class::Uint(_) => {
                return leaf(padded(bytes), path);
            }
            Class::Alias => return self.node(scope, node.inner(), path),
            Class::Transparent => {
                let (index, payload) = self.reader.choice(scope, id)?;
                return self.node(payload, node.parts[index].node, path);
            }
            Class::Union => {
                let (index, payload) = self.reader.choice(scope, id)?;
                let option = class::option(node, index);
                let tree = option.map_or(packed(&[], None), |option| Tree {
                    leaves: Leaves::One(payload, option),
                    count: 1,
                });
                let selectors =
                    class::selectors(node, index).map(|selector| number(selector.into()));
                return self.mixed(&tree, Some(0), selectors, path);
            }
            Class::Bytes(_) | Class::Bits(Bound::Exactly(_)) => {
                (packed(bytes, None), number(bytes.len() as u64))
            }
            Class::Bits(_) => {
                let len = class::marked_len(bytes).unwrap_or(0);
                let last = bytes
                    .last()
                    .filter(|_| !len.is_multiple_of(8))
                    .map(|last| last ^ 1 << (len % 8));
                (packed(&bytes[..len.div_ceil(8) as usize], last), number(len))
            }
            Class::Items(_) => {
                let open = self.reader.open(scope, id)?;
                let tree = match Outline::of(nodes, self.reader.shapes, id).packed_bits {
                    Some(_) => packed(bytes, None),
                    None => Tree { leaves: Leaves::Items(open, node.inner()), count: open.len },
                };
                (tree, number(open.len as u64))
            }
            Class::Container => {
                let active = node.annotation(tag::ACTIVE_FIELDS);
                let positions = active.map(|_| class::positions(node));
                let mut mix = ZERO;
                positions
                    .iter()
                    .flatten()
                    .for_each(|position| mix[position / 8] |= 1 << (position % 8));
                let count = active.map_or(node.parts.len(), <[u64]>::len);
                (
                    Tree {
                        leaves: Leaves::Fields(self.reader.open(scope, id)?, node, positions),
                        count,
                    },
                    mix,
                )
            }
        };
        let outline = Outline::of(nodes, self.reader.shapes, id);
        self.mixed(&tree, outline.depth, outline.mixes.then_some(mix).into_iter(), path)
    }

    /// A node of a tree with chunks mixed in, the outermost first.
    fn mixed(
        &mut self,
        tree: &Tree<'a, 'de>,
        depth: Option<u32>,
        mut mixes: impl DoubleEndedIterator<Item = Chunk>,
        mut path: &[bool],
    ) -> Result<Chunk> {
        while let Some((&right, below)) = path.split_first()
            && let Some(mix) = mixes.next()
        {
            if right {
                return leaf(mix, below);
            }
            path = below;
        }
        let inner = match depth {
            Some(depth) => self.balanced(tree, 0, depth, path)?,
            None => self.progressive(tree, 0, 0, path)?,
        };
        Ok(mixes.rfold(inner, pair))
    }

    /// A node of the chain whose first subtree starts at leaf `first`.
    fn progressive(
        &mut self,
        tree: &Tree<'a, 'de>,
        first: u64,
        depth: u32,
        path: &[bool],
    ) -> Result<Chunk> {
        if first >= tree.count as u64 {
            return leaf(ZERO, path);
        }
        let next = first + (1 << depth);
        match path.split_first() {
            None => Ok(pair(
                self.balanced(tree, first, depth, path)?,
                self.progressive(tree, next, depth + 2, path)?,
            )),
            Some((false, below)) => self.balanced(tree, first, depth, below),
            Some((true, below)) => self.progressive(tree, next, depth + 2, below),
        }
    }

    /// A node of the perfect subtree that starts at leaf `first`.
    fn balanced(
        &mut self,
        tree: &Tree<'a, 'de>,
        mut first: u64,
        mut depth: u32,
        mut path: &[bool],
    ) -> Result<Chunk> {
        while depth > 0
            && let Some((&right, below)) = path.split_first()
        {
            depth -= 1;
            first += u64::from(right) << depth;
            path = below;
        }
        if first >= tree.count as u64 {
            return leaf(hash::empty(depth), path);
        }
        let first = first as usize;
        if !path.is_empty() {
            return self
                .child(tree, first)?
                .map_or(leaf(ZERO, path), |(scope, id)| self.node(scope, id, path));
        }
        let width = (tree.count - first).min(1_usize.checked_shl(depth).unwrap_or(usize::MAX));
        self.push_leaves(tree, first..first + width)?;
        fold(&mut self.chunks, 1, width, depth);
        Ok(self.chunks.pop().expect("a fold leaves its root"))
    }

    /// The value whose root is leaf number `position`.
    fn child(&mut self, tree: &Tree<'a, 'de>, position: usize) -> Result<Option<(Scope, Id)>> {
        let (mut open, index, id) = match &tree.leaves {
            Leaves::Packed(..) => return Ok(None),
            Leaves::One(scope, id) => return Ok(Some((*scope, *id))),
            Leaves::Items(open, item) => (*open, position, *item),
            Leaves::Fields(open, node, positions) => {
                let index = positions
                    .as_ref()
                    .map_or(Ok(position), |positions| positions.binary_search(&position));
                let Ok(index) = index else { return Ok(None) };
                (*open, index, node.parts[index].node)
            }
        };
        Ok(self.reader.part(&mut open, index)?.map(|scope| (scope, id)))
    }

    fn push_leaves(&mut self, tree: &Tree<'a, 'de>, range: std::ops::Range<usize>) -> Result<()> {
        if let Leaves::Packed(bytes, last) = tree.leaves {
            self.push_packed(&bytes[32 * range.start..bytes.len().min(32 * range.end)]);
            if let (Some(last), Some(chunk), true) =
                (last, self.chunks.last_mut(), range.end == tree.count)
            {
                chunk[(bytes.len() - 1) % 32] = last;
            }
            return Ok(());
        }
        if let Leaves::Items(_, item) = tree.leaves
            && let Some(size) = self.reader.shapes[item].size
            && let Some((first, _)) = self.child(tree, range.start)?
        {
            for row in (0..range.len()).step_by(ROWS) {
                self.push_column(
                    item,
                    first.start() + row * size,
                    size,
                    ROWS.min(range.len() - row),
                )?;
            }
            return Ok(());
        }
        for position in range {
            let root = self
                .child(tree, position)?
                .map_or(Ok(ZERO), |(scope, id)| self.node(scope, id, &[]))?;
            self.chunks.push(root);
        }
        Ok(())
    }

    #[inline]
    fn push_packed(&mut self, bytes: &[u8]) {
        let (whole, rest) = bytes.as_chunks();
        self.chunks.extend_from_slice(whole);
        if !rest.is_empty() {
            self.chunks.push(padded(rest));
        }
    }

    /// Pushes the roots of `rows` values of the fixed-size node `id`, which lie `stride` bytes apart.
    fn push_column(&mut self, id: Id, start: usize, stride: usize, rows: usize) -> Result<()> {
        let (nodes, shape, input) = (self.reader.nodes, &self.reader.shapes[id], self.reader.input);
        let size = shape.size.unwrap_or(0);
        let starts = (0..rows).map(|row| start + row * stride);
        let outline = match shape.class {
            Class::Boolean | Class::Byte | Class::Uint(_) => {
                self.chunks.extend(starts.map(|start| padded(&input[start..start + size])));
                return Ok(());
            }
            Class::Bytes(_) | Class::Bits(_) | Class::Items(_) | Class::Container => {
                Some(Outline::of(nodes, self.reader.shapes, id))
            }
            _ => None,
        };
        match (outline, &shape.parts) {
            (Some(Outline { depth: Some(depth), packed_bits: Some(_), .. }), _) => {
                starts.for_each(|start| self.push_packed(&input[start..start + size]));
                fold(&mut self.chunks, rows, size.div_ceil(32), depth);
            }
            (Some(Outline { depth: Some(depth), .. }), PartsLayout::Fields(slots)) => {
                let (table, width) = (self.chunks.len(), slots.len());
                self.chunks.resize(table + rows * width, ZERO);
                for (index, (slot, part)) in slots.iter().zip(&nodes[id].parts).enumerate() {
                    Stack::with_room(0, || {
                        self.push_column(part.node, start + slot.start, stride, rows)
                    })?;
                    let (cells, column) = self.chunks[table..].split_at_mut(rows * width);
                    cells
                        .chunks_exact_mut(width)
                        .zip(column)
                        .for_each(|(row, root)| row[index] = *root);
                    self.chunks.truncate(table + rows * width);
                }
                fold(&mut self.chunks, rows, width, depth);
            }
            _ => {
                for start in starts {
                    let root = self.node(Scope::new(start, start + size), id, &[])?;
                    self.chunks.push(root);
                }
            }
        }
        Ok(())
    }
}
