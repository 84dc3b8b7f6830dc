//! For a reader that follows references: refuses a cycle, and pays for each object that it reads
//! again. A small file can refer to one object many times, so copies are what the meter bounds.

use crate::base::limits::Meter;
use crate::pointer::faults::COPIED_CYCLE;
use crate::schema::{Kind, Node};
use crate::{Error, ErrorCode, Result};
use foldhash::HashMap;
use std::ops::Range;

/// The objects that a reader has entered, and its meter.
///
/// There is no call for leaving an object. Each place carries its `level`, the number of objects
/// entered on the way to it, and entering at a level ends all that was as deep or deeper.
pub(crate) struct Visits {
    /// The number of the file's first object.
    first: usize,
    /// For each object of the file, one more than the level at which it was last entered, or 0.
    levels: Vec<u32>,
    /// The same for objects of other files. There may be many, of which few are visited.
    foreign_levels: HashMap<usize, u32>,
    path: Vec<usize>,
    meter: Meter,
}

impl Visits {
    /// `own` has the numbers of the file's objects. Those of other files are lower.
    pub fn new(own: Range<usize>, meter: Meter) -> Self {
        let (levels, foreign_levels) = (vec![0; own.len()], HashMap::default());
        Visits { first: own.start, levels, foreign_levels, path: Vec::new(), meter }
    }

    /// The objects on the way to the one that was entered last, and that one.
    pub fn path(&self) -> &[usize] {
        &self.path
    }

    /// Enters an object to read it, from a place at `level` and byte `offset`. The places inside
    /// are at `level + 1`. True means that it was read before: call [`Visits::pay_for_copy`].
    #[inline]
    pub fn enter(&mut self, object: usize, level: u32, offset: usize) -> Result<bool> {
        self.path.truncate(level as usize);
        let last_level = match self.levels.get_mut(object.wrapping_sub(self.first)) {
            Some(last_level) => last_level,
            None => foreign(&mut self.foreign_levels, object),
        };
        let before = last_level.checked_sub(1);
        if before.is_some_and(|level| self.path.get(level as usize) == Some(&object)) {
            return Err(Self::cycle(offset));
        }
        self.path.push(object);
        *last_level = self.path.len() as u32;
        Ok(before.is_some())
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

#[cold]
fn foreign(levels: &mut HashMap<usize, u32>, object: usize) -> &mut u32 {
    levels.entry(object).or_default()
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
