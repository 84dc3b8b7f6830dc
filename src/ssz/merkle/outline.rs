//! The shape of a value's Merkle tree: what its type says, and what its bytes add.

use super::{Chunk, ZERO, padded};
use crate::base::prelude::*;
use crate::schema::{Id, Node};
use crate::ssz::class::{self, Bound, Class, tag};
use crate::ssz::de::{Open, Reader, Scope};
use crate::ssz::layout::NodeLayout;
use crate::wire::Source;
use crate::{Error, Result, Schema};

/// What a type says about its tree.
///
/// The rest follows from a value's *length*: the number of its items, bytes or bits, or of a
/// container's positions. For a union or a transparent enum it is the index of the option.
#[derive(Clone, Copy)]
pub(in crate::ssz) struct Outline {
    pub class: Class,
    /// `None` for a progressive tree.
    pub depth: Option<u32>,
    /// Whether a length, a selector or the active fields are mixed in.
    pub mixes: bool,
    /// The bits in one item, if items share leaves.
    pub packed_bits: Option<u64>,
}

impl Outline {
    /// For any type that is not basic.
    pub fn of(nodes: &[Node], shapes: &[NodeLayout], id: Id) -> Outline {
        let (node, class) = (&nodes[id], shapes[id].class);
        let (bound, packed_bits) = match class {
            Class::Bytes(bound) => (bound, Some(8)),
            Class::Bits(bound) => (bound, Some(1)),
            Class::Items(bound) => {
                let item = shapes[class::resolve(nodes, node.inner())].class;
                (bound, item.basic_size().map(|size| 8 * size as u64))
            }
            Class::Union => (Bound::AtMost(1), None),
            Class::Transparent => (Bound::Exactly(1), None),
            _ if node.annotation(tag::ACTIVE_FIELDS).is_some() => (Bound::UNLIMITED, None),
            _ => (Bound::Exactly(node.parts.len() as u64), None),
        };
        let depth = match bound {
            Bound::Exactly(len) | Bound::AtMost(len) => {
                let leaves = packed_bits.map_or(len, |bits| len.div_ceil(256 / bits));
                Some(u128::from(leaves).next_power_of_two().ilog2())
            }
            Bound::Progressive(_) => None,
        };
        Outline { class, depth, mixes: !matches!(bound, Bound::Exactly(_)), packed_bits }
    }

    /// Whether a value is one of several options.
    pub fn is_choice(self) -> bool {
        matches!(self.class, Class::Union | Class::Transparent)
    }

    /// How many leaves a value of this length has.
    #[inline]
    pub fn leaves(self, len: usize) -> usize {
        match self.packed_bits {
            Some(bits) => (len as u64 * bits).div_ceil(256) as usize,
            None if self.is_choice() => 1,
            None => len,
        }
    }

    /// The chunk that is mixed in after `earlier` others. Only a union of very many options has several.
    pub fn mix(self, node: &Node, len: usize, earlier: usize) -> Option<Chunk> {
        match self.class {
            Class::Union => class::selectors(node, len).nth_back(earlier).map(|it| padded(&[it])),
            _ if !self.mixes || earlier > 0 => None,
            Class::Container => {
                let mut active = ZERO;
                for (position, &bit) in node.annotation(tag::ACTIVE_FIELDS)?.iter().enumerate() {
                    active[position / 8] |= (bit as u8) << (position % 8);
                }
                Some(active)
            }
            _ => Some(padded(&(len as u64).to_le_bytes())),
        }
    }
}

/// The part whose root is a leaf, as its index and its node. There is none for packed items, for
/// `None`, and for a position of a progressive container that is not active.
#[inline]
pub(in crate::ssz) fn leaf_node(
    node: &Node,
    outline: Outline,
    len: usize,
    leaf: usize,
) -> Option<(usize, Id)> {
    match outline.class {
        _ if outline.packed_bits.is_some() => None,
        Class::Union | Class::Transparent => Some((len, class::option(node, len)?)),
        Class::Container => {
            let index = match node.annotation(tag::ACTIVE_FIELDS) {
                Some(active) if active[leaf] == 0 => return None,
                Some(active) => active[..leaf].iter().sum::<u64>() as usize,
                None => leaf,
            };
            Some((index, node.parts[index].node))
        }
        _ => Some((leaf, node.inner())),
    }
}

/// The leaf that is the root of a container's field number `index`.
pub(in crate::ssz) fn field_leaf(node: &Node, index: usize) -> usize {
    match node.annotation(tag::ACTIVE_FIELDS) {
        Some(_) => class::positions(node)[index],
        None => index,
    }
}

/// Valid bytes of a type that is not basic, read as far as their length.
#[derive(Clone, Copy)]
pub(in crate::ssz) struct Opened<'a> {
    /// Without a selector, or a byte that has only a bit list's marker.
    pub scope: Scope,
    pub len: usize,
    /// A bit list's marker, if that is in the last byte of `scope`.
    pub marker: u8,
    /// For a list, a vector whose items are not packed, and a container that has offsets.
    parts: Option<Open<'a>>,
}

impl<'a> Opened<'a> {
    pub fn new(reader: &mut Reader<'a, '_>, scope: Scope, id: Id) -> Result<Self> {
        let (node, shape) = (&reader.nodes[id], &reader.shapes[id]);
        let count = |bits: u64| {
            usize::try_from(bits).map_err(|_| Error::limit("there are too many bits to count"))
        };
        let is_basic = |id: Id| reader.shapes[id].class.basic_size().is_some();
        let plain = Opened { scope, len: scope.len(), marker: 0, parts: None };
        Ok(match shape.class {
            Class::Union | Class::Transparent => {
                let (len, scope) = reader.choice(scope, id)?;
                Opened { scope, len, ..plain }
            }
            Class::Bits(Bound::Exactly(bits)) => Opened { len: count(bits)?, ..plain },
            Class::Bits(_) => {
                let len = count(class::marked_len(reader.slice(scope)).unwrap_or(0))?;
                let scope = Scope::new(scope.start(), scope.start() + len.div_ceil(8));
                Opened { scope, len, marker: (1 << (len % 8)) & !1, ..plain }
            }
            Class::Items(Bound::Exactly(len))
                if is_basic(class::resolve(reader.nodes, node.inner())) =>
            {
                Opened { len: len as usize, ..plain }
            }
            Class::Items(_) => {
                let open = reader.open(scope, id)?;
                Opened { len: open.len, parts: Some(open), ..plain }
            }
            Class::Container => Opened {
                len: node.annotation(tag::ACTIVE_FIELDS).map_or(node.parts.len(), <[u64]>::len),
                parts: if shape.size.is_some() { None } else { Some(reader.open(scope, id)?) },
                ..plain
            },
            _ => plain,
        })
    }

    /// Opens many values of one node.
    pub fn all(reader: &mut Reader<'a, '_>, scopes: &[Scope], id: Id) -> Result<Vec<Self>> {
        let mut values = Vec::with_capacity(scopes.len());
        for (number, &scope) in scopes.iter().enumerate() {
            let value = Opened::new(reader, scope, id)?;
            // Values of a fixed size differ only in where they are.
            let shape = &reader.shapes[id];
            if shape.size.is_some() && value.parts.is_none() && shape.class != Class::Transparent {
                values.extend(scopes[number..].iter().map(|&scope| Opened { scope, ..value }));
                break;
            }
            values.push(value);
        }
        Ok(values)
    }

    /// The bytes of a part, by the index that [`leaf_node`] gave. `id` is this value's own node.
    #[inline(always)]
    pub fn part(&self, reader: &mut Reader<'a, '_>, id: Id, index: usize) -> Result<Scope> {
        if let Some(mut open) = self.parts {
            return Ok(reader.part(&mut open, index)?.expect("the index is below the length"));
        }
        Ok(reader.shapes[id].fields().get(index).map_or(self.scope, |slot| {
            let start = self.scope.start() + slot.start;
            Scope::new(start, start + slot.size.unwrap_or(0))
        }))
    }
}

/// For each node, whether a value of it can hold a transparent enum, or is one.
pub(in crate::ssz) fn holds_fork(schema: &Schema) -> Vec<bool> {
    let nodes = schema.nodes();
    let mut holders: Vec<Vec<Id>> = vec![Vec::new(); nodes.len()];
    for (id, node) in nodes.iter().enumerate() {
        node.parts.iter().for_each(|part| holders[part.node].push(id));
    }
    let mut holds = vec![false; nodes.len()];
    let mut found: Vec<Id> =
        (0..nodes.len()).filter(|&id| Class::of(&nodes[id]) == Class::Transparent).collect();
    while let Some(id) = found.pop() {
        holds[id] = true;
        found.append(&mut holders[id]);
    }
    holds
}
