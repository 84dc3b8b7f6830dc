//! Tells whether two tapes hold the same value. The order within a map is no difference, nor is
//! that of a sequence which is not known to be a list: it may be a set or a heap.

use super::{Op, Tape, after};
use crate::base::escape::Short;
use crate::base::prelude::*;
use crate::base::{HashMap, HashSet, Stack};
use crate::schema::{Id, Kind, Node};
use crate::{Error, Result};
use core::hash::BuildHasher;
use foldhash::quality::FixedState;

/// How many pointers deep a digest looks. It must end on a cycle, wherever it enters it.
const POINTER_LEVELS: u8 = 3;

/// A value on a tape, past the ops that only say something about it.
#[derive(Clone, Copy)]
struct Found {
    op: Op,
    position: usize,
    is_ordered: bool,
    is_collapsed: bool,
}

impl Tape {
    /// Fails at the first difference, with its path.
    pub(in crate::codec) fn compare(&self, other: &Tape, nodes: &[Node]) -> Result<()> {
        if self.stream == other.stream {
            return Ok(());
        }
        let sides = [self, other].map(|tape| Digests { tape, nodes, known: HashMap::default() });
        Comparison { sides, nodes, targets: HashSet::default() }.value([0, 0], crate::Schema::ROOT)
    }

    /// A number that is the same for the same value, of the node `id`.
    pub(in crate::codec) fn digest(&self, nodes: &[Node], position: usize, id: Id) -> u64 {
        Digests { tape: self, nodes, known: HashMap::default() }.of(position, id, POINTER_LEVELS)
    }

    fn find(&self, position: usize) -> Found {
        let mut found =
            Found { op: self.op(position), position, is_ordered: false, is_collapsed: false };
        while matches!(
            found.op,
            Op::Label | Op::Renamed | Op::Guessed | Op::Ordered | Op::Collapsed
        ) {
            found.is_ordered |= found.op == Op::Ordered;
            found.is_collapsed |= found.op == Op::Collapsed;
            found.position = after(found.position, usize::from(found.op == Op::Label));
            found.op = self.op(found.position);
        }
        found.op = match found.op {
            Op::Skipped | Op::Missing => Op::Absent,
            Op::Again => Op::Shared,
            op => op,
        };
        found
    }

    /// Where the target of the `Shared` at `position` starts.
    fn target(&self, position: usize) -> Option<usize> {
        match self.op(position) {
            Op::Shared => Some(after(position, 1)),
            _ => *self.targets.get(self.operand(position, 0))?,
        }
    }

    fn parts_at(&self, position: usize) -> Vec<usize> {
        let starts = core::iter::successors(Some(after(position, 2)), |&at| {
            (at < self.len()).then(|| self.skip(at))
        });
        starts.take(self.operand(position, 0)).collect()
    }

    fn raw(&self, position: usize) -> &[u8] {
        &self.stream[position..self.skip(position)]
    }

    /// The text of the key of the entry at `position`, if it is a dynamic string.
    fn dynamic_key(&self, position: usize) -> Option<&str> {
        let key = self.find(after(self.find(position).position, 2));
        let text = (key.op == Op::Variant).then(|| self.find(after(key.position, 2)))?;
        (text.op == Op::Data).then(|| self.text_at(text.position).ok())?
    }

    /// A few words for an error message.
    fn describe(&self, found: Found, node: &Node) -> String {
        match found.op {
            Op::None if found.is_collapsed => "`Some(None)`".into(),
            Op::None => "`None`".into(),
            Op::Some => "`Some`".into(),
            Op::Absent => "nothing".into(),
            Op::Scalar => {
                self.scalar_at(found.position).map(|scalar| scalar.to_string()).unwrap_or_default()
            }
            Op::Data => {
                format!("\"{}\"", Short(&String::from_utf8_lossy(self.data(found.position))))
            }
            Op::Variant => format!("`{}`", node.parts[self.choice(found.position).index].name),
            Op::Open => format!("{} items", self.operand(found.position, 0)),
            _ => node.describe(),
        }
    }
}

fn keeps_order(found: Found, node: &Node) -> bool {
    node.kind != Kind::Map && (node.kind != Kind::Seq || found.is_ordered)
}

struct Digests<'a> {
    tape: &'a Tape,
    nodes: &'a [Node],
    /// Those of compounds, by their position and the pointer levels that were left.
    known: HashMap<(usize, u8), u64>,
}

impl Digests<'_> {
    fn of(&mut self, position: usize, id: Id, levels: u8) -> u64 {
        Stack::with_room(0, || {
            let (tape, node, hasher) = (self.tape, &self.nodes[id], FixedState::default());
            let found @ Found { op, position, .. } = tape.find(position);
            let content = match op {
                Op::Scalar | Op::Data => hasher.hash_one(tape.raw(position)),
                Op::Some => self.of(position + 1, node.inner(), levels),
                Op::Variant => {
                    let index = tape.choice(position).index;
                    hasher.hash_one((
                        index,
                        self.of(after(position, 2), node.parts[index].node, levels),
                    ))
                }
                Op::Shared => match (tape.target(position), levels.checked_sub(1)) {
                    (Some(target), Some(levels)) => self.of(target, node.inner(), levels),
                    _ => 0,
                },
                Op::Open => self.of_parts(found, node, levels),
                _ => 0,
            };
            hasher.hash_one((op as u8, content))
        })
    }

    fn of_parts(&mut self, found: Found, node: &Node, levels: u8) -> u64 {
        if let Some(&known) = self.known.get(&(found.position, levels)) {
            return known;
        }
        let mut sum: u64 = 0;
        for (index, part) in self.tape.parts_at(found.position).into_iter().enumerate() {
            let digest = node.child(index).map(|id| self.of(part, id, levels));
            let rank = if keeps_order(found, node) { index } else { 0 };
            sum = sum.wrapping_add(FixedState::default().hash_one((rank, digest)));
        }
        self.known.insert((found.position, levels), sum);
        sum
    }
}

struct Comparison<'a> {
    sides: [Digests<'a>; 2],
    nodes: &'a [Node],
    /// The pairs of objects that have been compared, or are being compared.
    targets: HashSet<[usize; 2]>,
}

impl Comparison<'_> {
    fn value(&mut self, positions: [usize; 2], id: Id) -> Result<()> {
        Stack::with_room(0, || {
            let ([old, new], node) = ([self.sides[0].tape, self.sides[1].tape], &self.nodes[id]);
            let (was, is) = (old.find(positions[0]), new.find(positions[1]));
            let here = [was.position, is.position];
            match was.op {
                _ if (was.op, was.is_collapsed) != (is.op, is.is_collapsed) => {}
                Op::Scalar | Op::Data if old.raw(here[0]) != new.raw(here[1]) => {}
                Op::Variant if old.choice(here[0]).index != new.choice(here[1]).index => {}
                Op::Open if old.operand(here[0], 0) != new.operand(here[1], 0) => {}
                Op::Some => return self.value(here.map(|at| at + 1), node.inner()),
                Op::Variant => {
                    let index = old.choice(here[0]).index;
                    let payload = self.value(here.map(|at| after(at, 2)), node.parts[index].node);
                    return payload.map_err(|error| node.in_part(index, error));
                }
                Op::Shared => {
                    let targets = old.target(here[0]).zip(new.target(here[1])).map(Into::into);
                    let unseen = targets.filter(|&targets| self.targets.insert(targets));
                    return unseen.map_or(Ok(()), |targets| self.value(targets, node.inner()));
                }
                Op::Open => return self.parts(was, is, id),
                _ => return Ok(()),
            }
            let (was, is) = (old.describe(was, node), new.describe(is, node));
            Err(Error::mismatch(format_args!("{was} has become {is}")))
        })
    }

    fn parts(&mut self, was: Found, is: Found, id: Id) -> Result<()> {
        let (tape, node) = (self.sides[0].tape, &self.nodes[id]);
        let (old, mut new) =
            (tape.parts_at(was.position), self.sides[1].tape.parts_at(is.position));
        if !keeps_order(was, node) || !keeps_order(is, node) {
            new = self.partners(&old, new, node.inner());
        }
        for (index, (old, new)) in old.into_iter().zip(new).enumerate() {
            let Some(child) = node.child(index) else { break };
            if node.kind != Kind::Map {
                self.value([old, new], child).map_err(|error| node.in_part(index, error))?;
                continue;
            }
            // An entry takes no step in a path.
            let halves =
                [(tape, old), (self.sides[1].tape, new)].map(|(tape, at)| tape.parts_at(at));
            for (half, part) in self.nodes[child].parts.iter().enumerate() {
                self.value([halves[0][half], halves[1][half]], part.node).map_err(|error| {
                    match tape.dynamic_key(old) {
                        Some(name) => error.in_field(name),
                        None => error.in_item(index),
                    }
                })?;
            }
        }
        Ok(())
    }

    /// Puts `new` in the order of `old`: each item beside its equal, and the rest as they come.
    fn partners(&mut self, old: &[usize], new: Vec<usize>, id: Id) -> Vec<usize> {
        let mut by_digest: HashMap<u64, Vec<usize>> = HashMap::default();
        for &item in new.iter().rev() {
            by_digest.entry(self.sides[1].of(item, id, POINTER_LEVELS)).or_default().push(item);
        }
        let equal =
            |&item: &usize| by_digest.get_mut(&self.sides[0].of(item, id, POINTER_LEVELS))?.pop();
        let equals: Vec<Option<usize>> = old.iter().map(equal).collect();
        let mut rest: Vec<usize> = by_digest.into_values().flatten().collect();
        rest.sort_unstable_by(|a, b| b.cmp(a));
        equals.into_iter().filter_map(|equal| equal.or_else(|| rest.pop())).collect()
    }
}
