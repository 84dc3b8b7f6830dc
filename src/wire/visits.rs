//! For a reader that follows references: refuses a cycle, and pays for each object that it reads
//! again. A small file can refer to one object many times, so copies are what the meter bounds.

use crate::base::HashMap;
use crate::base::limits::Meter;
use crate::base::prelude::*;
use crate::pointer::faults::COPIED_CYCLE;
use crate::schema::{Kind, Node};
use crate::{Error, ErrorCode, Result};
use core::ops::Range;

const UNSEEN: u32 = u32::MAX;

/// The objects that a reader has entered, and its meter.
///
/// There is no call for leaving an object. Each place carries its `level`, the number of objects
/// entered on the way to it, and entering at a level ends all that was as deep or deeper.
pub(crate) struct Visits {
    /// The number of the file's first object.
    first: usize,
    /// For each object of the file, the level at which it was last entered.
    levels: Vec<u32>,
    /// The same for objects of other files. There may be many, of which few are visited.
    foreign_levels: Option<HashMap<usize, u32>>,
    /// The first `depth` are the objects on the way to the one that was entered last, and that one.
    path: Vec<usize>,
    depth: usize,
    meter: Meter,
}

impl Visits {
    /// `own` has the numbers of the file's objects. Those of other files are lower.
    #[inline]
    pub fn new(own: Range<usize>, meter: Meter) -> Self {
        // `vec![0; n]` calls `calloc`, which is slow for the few objects of a message.
        let levels = core::iter::repeat_n(UNSEEN, own.len()).collect();
        let (foreign_levels, path) = (None, vec![usize::MAX; 8]);
        Visits { first: own.start, levels, foreign_levels, path, depth: 0, meter }
    }

    /// The objects on the way to the one that was entered last, and that one.
    pub fn path(&self) -> &[usize] {
        &self.path[..self.depth]
    }

    /// [`Visits::enter`], if this is the object's first visit and it takes no more than two stores.
    #[inline(always)]
    pub fn enter_new(&mut self, object: usize, level: u32) -> bool {
        let last_level = self.levels.get_mut(object.wrapping_sub(self.first));
        let (Some(last_level @ &mut UNSEEN), Some(step)) =
            (last_level, self.path.get_mut(level as usize))
        else {
            return false;
        };
        (*last_level, *step, self.depth) = (level, object, level as usize + 1);
        true
    }

    /// Enters an object to read it, from a place at `level` and byte `offset`. The places inside
    /// are at `level + 1`. True means that it was read before: call [`Visits::pay_for_copy`].
    pub fn enter(&mut self, object: usize, level: u32, offset: usize) -> Result<bool> {
        let last_level = match self.levels.get_mut(object.wrapping_sub(self.first)) {
            Some(last_level) => last_level,
            None => self.foreign_levels.get_or_insert_default().entry(object).or_insert(UNSEEN),
        };
        let before = *last_level;
        if before < level && self.path.get(before as usize) == Some(&object) {
            return Err(Self::cycle(offset));
        }
        self.depth = level as usize + 1;
        if self.path.len() < self.depth {
            self.path.resize(2 * self.depth, usize::MAX);
        }
        (*last_level, self.path[level as usize]) = (level, object);
        Ok(before != UNSEEN)
    }

    /// As [`Visits::enter`], for an object of the file that refers to no other.
    #[inline(always)]
    pub fn enter_leaf(&mut self, object: usize) -> bool {
        core::mem::replace(&mut self.levels[object - self.first], 0) != UNSEEN
    }

    /// Pays for reading `bytes` bytes of the file once more.
    #[inline]
    pub fn pay_for_copy(&mut self, bytes: usize) -> Result<()> {
        self.meter.charge(bytes)
    }

    /// Pays for `count` values or steps that take no bytes of their own.
    #[inline]
    pub fn pay_for_empty(&mut self, count: u64) -> Result<()> {
        self.meter.charge_each(count, 0)
    }

    #[cold]
    pub fn cycle(offset: usize) -> Error {
        Error::mismatch(COPIED_CYCLE).with_code(ErrorCode::CopiedCycle).at(offset)
    }
}

/// Adds a way out to the error for passing the limit on depth, if the type recurses through a `Shared`.
///
/// A `Shared` is read where it is first met, so a flat graph, such as a grid of rooms with doors,
/// nests as deep as its longest path. A `Weak` is not followed.
#[cold]
pub(crate) fn advise_weak(error: Error, nodes: &[Node]) -> Error {
    // Nodes that lead to no cycle are peeled off, from the leaves upwards.
    let mut holders = vec![Vec::new(); nodes.len()];
    let mut parts_left = vec![0_usize; nodes.len()];
    let is_followed = |node: &Node| !matches!(node.kind, Kind::Weak | Kind::Dynamic);
    for (id, node) in nodes.iter().enumerate().filter(|(_, node)| is_followed(node)) {
        parts_left[id] = node.parts.len();
        node.parts.iter().for_each(|part| holders[part.node].push(id));
    }
    let mut finite: Vec<usize> = (0..nodes.len()).filter(|&id| parts_left[id] == 0).collect();
    while let Some(id) = finite.pop() {
        for &holder in &holders[id] {
            parts_left[holder] -= 1;
            finite.extend((parts_left[holder] == 0).then_some(holder));
        }
    }
    match nodes.iter().zip(parts_left).any(|(node, left)| node.kind == Kind::Shared && left > 0) {
        true => error.advising(
            "or, if one list owns the `Shared` objects, make their pointers to each other `Weak`",
        ),
        false => error,
    }
}
