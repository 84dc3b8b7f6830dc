//! Lists that run over several nodes: the columns of a `$seq`, a `$map` or a blob, which go on in
//! `$next`, and chains, which go on in `next`. Both are walked in a loop, at one depth.

use super::Reader;
use super::place::{Place, What};
use crate::Result;
use crate::astbin::layout::{Symbol, name};
use crate::astbin::tables::Records;
use crate::astbin::wire::Type;

/// The way along a list of nodes. It finds a cycle by Brent's method, in constant space.
pub(crate) struct Trail {
    next: Option<u32>,
    /// The depth of the places that the list's nodes are entered from.
    depth: u32,
    /// The node reached by the last step whose number is a power of two.
    mark: u32,
    steps: u64,
}

impl Trail {
    /// Starts at an entered node.
    #[inline]
    fn new(first: Place) -> Self {
        Trail { next: None, depth: first.depth - 1, mark: first.at as u32, steps: 0 }
    }
}

pub(crate) struct Columns {
    ty: Symbol,
    /// The rows that the current node has left.
    rows: usize,
    /// `$0`, and in a `$map` also `$1`.
    columns: [Column; 2],
    trail: Trail,
}

#[derive(Clone, Copy, Default)]
struct Column {
    records: Records,
    is_children: bool,
}

pub(crate) struct Chain {
    /// The item that was entered already, and not handed out yet.
    first: Option<Place>,
    trail: Trail,
}

impl Columns {
    /// How many rows are left, if they all lie in the current node.
    #[inline]
    pub fn len(&self) -> Option<usize> {
        self.trail.next.is_none().then_some(self.rows)
    }
}

impl Reader<'_, '_> {
    /// Enters the trail's next node.
    fn step(&mut self, trail: &mut Trail) -> Result<Option<Place>> {
        let Some(node) = trail.next.take() else { return Ok(None) };
        if node == trail.mark {
            return Err(self.cycle(node as usize));
        }
        trail.steps += 1;
        if trail.steps.is_power_of_two() {
            trail.mark = node;
        }
        self.enter(Place::new(What::Node, node as usize, trail.depth)).map(Some)
    }

    pub(super) fn chain(&mut self, first: Place) -> Chain {
        Chain { first: Some(first), trail: Trail::new(first) }
    }

    pub(super) fn chain_item(&mut self, chain: &mut Chain) -> Result<Option<Place>> {
        let item = match chain.first.take() {
            Some(first) => first,
            None => match self.step(&mut chain.trail)? {
                Some(item) => item,
                None => return Ok(None),
            },
        };
        if !item.chained {
            chain.trail.next = self.find_child(item.at, name::NEXT).map(|next| next.node);
        }
        Ok(Some(Place { chained: true, ..item }))
    }

    /// Starts on the entered node `first`, whose type is `ty`.
    #[inline]
    pub(super) fn columns(&mut self, first: Place, ty: Symbol) -> Result<Columns> {
        let mut columns =
            Columns { ty, rows: 0, columns: Default::default(), trail: Trail::new(first) };
        self.load(&mut columns, first)?;
        Ok(columns)
    }

    #[inline]
    fn load(&mut self, columns: &mut Columns, node: Place) -> Result<()> {
        let (children, attributes) = self.tables.members(node.at);
        let (mut as_children, mut as_attributes) = ([0; 2], [0; 2]);
        let mut records = children;
        while let Some(child) = self.tables.next_child(&mut records) {
            match self.symbol(child.name) {
                column @ (name::FIRST | name::SECOND) => as_children[column as usize] += 1,
                name::MORE if columns.trail.next.replace(child.node).is_some() => {
                    return Err(self.malformed(node, "has more than one `$next`"));
                }
                _ => {}
            }
        }
        records = attributes;
        while let Some(attribute) = self.tables.next_attribute(&mut records) {
            if let column @ (name::FIRST | name::SECOND) = self.symbol(attribute.name) {
                as_attributes[column as usize] += 1;
            }
        }

        columns.rows = as_children[0] + as_attributes[0];
        for index in 0..if columns.ty == name::MAP { 2 } else { 1 } {
            let is_children = as_children[index] > 0;
            if is_children && as_attributes[index] > 0 {
                return Err(self.malformed(node, "has a column of both attributes and children"));
            }
            if as_children[index] + as_attributes[index] != columns.rows {
                return Err(self.malformed(node, "must have as many values as keys"));
            }
            let records = if is_children { children } else { attributes };
            columns.columns[index] = Column { records, is_children };
        }
        Ok(())
    }

    /// Moves to the next row, and gives its cell in column `$0`.
    #[inline(always)]
    pub(super) fn row(&mut self, columns: &mut Columns) -> Result<Option<Place>> {
        if columns.rows == 0 && (columns.trail.next.is_none() || !self.refill(columns)?) {
            return Ok(None);
        }
        columns.rows -= 1;
        Ok(self.cell(columns, name::FIRST))
    }

    /// The key and the value in the next row of a `$map`.
    #[inline]
    pub(super) fn map_entry(&mut self, columns: &mut Columns) -> Result<Option<[Place; 2]>> {
        Ok(self.row(columns)?.and_then(|key| Some([key, self.cell(columns, name::SECOND)?])))
    }

    /// Goes on to the next node that has rows, if there is one.
    #[cold]
    fn refill(&mut self, columns: &mut Columns) -> Result<bool> {
        while columns.rows == 0 {
            let Some(node) = self.step(&mut columns.trail)? else { return Ok(false) };
            if self.type_of(node.at) != columns.ty {
                return Err(self.malformed(node, "cannot be the `$next` of another type"));
            }
            self.load(columns, node)?;
        }
        Ok(true)
    }

    /// The next member of the current node that is called `name`, which is `$0` or `$1`.
    #[inline(always)]
    fn cell(&mut self, columns: &mut Columns, name: Symbol) -> Option<Place> {
        let depth = columns.trail.depth + 1;
        let Column { records, is_children } = &mut columns.columns[name as usize];
        loop {
            let (found, place) = if *is_children {
                let child = self.tables.next_child(records)?;
                (child.name, Place::child(child, depth))
            } else {
                let attribute = self.tables.next_attribute(records)?;
                (attribute.name, Place::attribute(attribute, depth))
            };
            if self.symbol(found) == name {
                return Some(place);
            }
        }
    }

    /// Puts the content of an entered `$str` or `$bytes` into the buffer.
    pub(super) fn blob(&mut self, node: Place) -> Result<()> {
        let len = self.word(node, name::LEN)?;
        let ty = self.type_of(node.at);
        let mut words = self.columns(node, ty)?;
        self.buffer.clear();
        while let Some(word) = self.row(&mut words)? {
            if word.what != What::Attribute(Type::Uint64) {
                return Err(self.malformed(node, "may hold only uint64 words"));
            }
            self.buffer.extend(self.tables.bits(Type::Uint64, word.at).to_le_bytes());
        }
        let count = self.buffer.len() as u64 / 8;
        if count != len.div_ceil(8) {
            return Err(self.malformed(node, format_args!("of {len} bytes has {count} words")));
        }
        if self.buffer.drain(len as usize..).any(|padding| padding != 0) {
            return Err(self.malformed(node, "must be padded with zeros"));
        }
        Ok(())
    }

    /// The uint64 attribute `name` of one of our own nodes.
    pub(super) fn word(&mut self, node: Place, name: Symbol) -> Result<u64> {
        match self.find_attribute(node.at, name) {
            Some(word) if word.ty == Type::Uint64 => Ok(self.tables.bits(word.ty, word.data)),
            _ => {
                let name = name::TEXTS[name as usize];
                Err(self.malformed(node, format_args!("needs the uint64 attribute `{name}`")))
            }
        }
    }
}
