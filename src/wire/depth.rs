//! Where a walk stands in a value, and how deep that is. Writing and reading count alike, so what
//! was written under some limits can be read under them.

use crate::schema::{Id, Kind, Node, Tag};
use crate::{Error, Limits, Result};

/// How many wrappers of the Rust type may share one place in the file.
const MAX_WRAPPERS: u64 = 128;

/// Where a value lies in the file, with its node and its depth.
#[derive(Clone, Copy)]
pub(crate) struct Place<At> {
    pub at: At,
    pub id: Id,
    pub depth: Depth,
}

/// Three counts: from the lowest bit up, wrappers in 8 bits, dynamic levels in 24 and turns in
/// 32. As separate fields they would be stored in pieces and loaded whole, which stalls every copy.
#[derive(Clone, Copy, Default)]
pub(crate) struct Depth(u64);

const WRAPPERS: u64 = 0xff;
const DYNAMIC: Count = Count { shift: 8, most: (1 << 24) - 1 };
const TURNS: Count = Count { shift: 32, most: u32::MAX as u64 };

struct Count {
    shift: u32,
    most: u64,
}

impl Depth {
    /// Adds one to a count, unless that passes `limit` or the count's room.
    #[inline]
    fn deeper(self, count: Count, limit: usize) -> Option<Self> {
        let is_under = self.0 >> count.shift & count.most < count.most.min(limit as u64);
        is_under.then(|| Depth(self.0 + (1 << count.shift)))
    }

    /// The place of the node `id`, one step below this depth.
    #[inline]
    pub fn enter<At>(self, at: At, id: Id, nodes: &[Node], limits: &Limits) -> Result<Place<At>> {
        let is_turn = nodes[id].facts.is_recursion_point;
        let depth = if is_turn { self.inside().turn(limits)? } else { self.inside() };
        Ok(Place { at, id, depth })
    }

    /// The depth of a part, before a turn that the part may be.
    #[inline]
    pub fn inside(self) -> Self {
        Depth(self.0 & !WRAPPERS)
    }

    /// Whether this is a part of a dynamic value, and not the whole of one.
    #[inline]
    pub fn is_inside_dynamic(self) -> bool {
        self.0 >> DYNAMIC.shift & DYNAMIC.most != 0
    }

    /// One more turn round a recursive type.
    #[inline]
    pub fn turn(self, limits: &Limits) -> Result<Self> {
        self.deeper(TURNS, limits.depth).ok_or_else(|| limits.too_deep())
    }

    /// Inside a wrapper that the file does not show.
    #[inline]
    pub fn wrapped(self) -> Result<Self> {
        if self.0 & WRAPPERS == MAX_WRAPPERS { Err(endless()) } else { Ok(Depth(self.0 + 1)) }
    }
}

impl<At> Place<At> {
    /// The payload, at `at`, of the dynamic value here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn payload(self, at: At, tag: Tag, nodes: &[Node], limits: &Limits) -> Result<Self> {
        let mut depth = self.depth.inside();
        if matches!(tag, Tag::Some | Tag::Seq | Tag::Map) {
            let deeper = depth.deeper(DYNAMIC, limits.dynamic_depth);
            depth = deeper.ok_or_else(|| limits.too_deep_dynamic())?;
        }
        Ok(Place { at, id: tag.payload(self.id, nodes), depth })
    }

    /// The depth inside the variant `index` of the value here. Only a dynamic value counts a level.
    pub fn variant_depth(self, index: usize, nodes: &[Node], limits: &Limits) -> Result<Depth>
    where
        At: Copy,
    {
        match nodes[self.id].kind {
            Kind::Dynamic => {
                Ok(self.payload(self.at, Tag::from_index(index), nodes, limits)?.depth)
            }
            _ => Ok(self.depth),
        }
    }

    /// The same place, for a wrapper that the file does not show.
    #[inline]
    pub fn again(self) -> Result<Self> {
        Ok(Place { depth: self.depth.wrapped()?, ..self })
    }
}

#[cold]
fn endless() -> Error {
    Error::limit(format_args!("the type wraps one value more than {MAX_WRAPPERS} times"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ErrorKind, Schema};

    /// How often `deeper` succeeds before it reaches a limit.
    fn steps<T: Copy>(start: T, deeper: impl Fn(T) -> Result<T>) -> usize {
        let (mut here, mut count) = (start, 0);
        loop {
            match deeper(here) {
                Ok(next) => (here, count) = (next, count + 1),
                Err(error) => break (error.kind() == ErrorKind::Limit).then_some(count).unwrap(),
            }
        }
    }

    #[test]
    fn only_a_recursion_point_counts_a_turn() {
        #[derive(serde::Deserialize)]
        struct Tree {
            _children: Vec<Tree>,
        }
        let (schema, limits) = (Schema::of::<Tree>().unwrap(), Limits::new().depth(7));
        let (nodes, list) = (schema.nodes(), schema.nodes()[Schema::ROOT].inner());
        let round = |depth: Depth| {
            let tree = depth.enter((), Schema::ROOT, nodes, &limits)?;
            Ok(tree.depth.enter((), list, nodes, &limits)?.depth)
        };
        assert_eq!(steps(Depth::default(), round), 7);
    }

    #[test]
    fn dynamic_levels_have_a_limit_of_their_own() {
        let (nodes, limits) = (Schema::dynamic().nodes(), Limits::new().depth(1).dynamic_depth(5));
        let root = Place { at: (), id: Schema::ROOT, depth: Depth::default() };
        assert_eq!(steps(root, |place| place.payload((), Tag::Some, nodes, &limits)), 5);
        let flat = Limits::new().dynamic_depth(0);
        assert!(root.payload((), Tag::String, nodes, &flat).is_ok());
    }

    #[test]
    fn a_payload_is_the_node_of_its_tag() {
        let schema = Schema::of::<(u8, crate::Value)>().unwrap();
        let (nodes, id) = (schema.nodes(), schema.nodes()[Schema::ROOT].parts[1].node);
        for (index, part) in nodes[id].parts.iter().enumerate() {
            assert_eq!(Tag::from_index(index).payload(id, nodes), part.node, "{}", part.name);
        }
        assert_eq!(nodes[id].parts.len(), Tag::COUNT);
    }

    #[test]
    fn wrappers_are_counted_anew_in_each_part_and_leave_the_turns_alone() {
        let limits = Limits::new().depth(3);
        let wrapped = Depth::default().turn(&limits).unwrap().wrapped().unwrap();
        assert_eq!(steps(wrapped, Depth::wrapped), 127);
        assert_eq!(steps(wrapped.inside(), Depth::wrapped), 128);
        assert_eq!(steps(wrapped.inside(), |depth| depth.turn(&limits)), 2);
    }
}
