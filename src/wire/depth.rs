//! Where a walk stands in a value, and how deep that is. Writing and reading count alike, so what
//! was written under some limits can be read under them.

use crate::schema::{Id, Kind, Node, Tag};
use crate::{Error, Limits, Result};

/// How many wrappers of the Rust type may share one place in the file.
const MAX_WRAPPERS: u64 = 128;

#[derive(Clone, Copy)]
pub(crate) struct Place<At> {
    pub at: At,
    pub id: Id,
    pub depth: Depth,
}

/// Three counts: from the lowest bit up, idle wrappers in 8 bits, dynamic levels in 24 and turns in
/// 32. As separate fields they would be stored in pieces and loaded whole, which stalls every copy.
#[derive(Clone, Copy, Default)]
pub(crate) struct Depth(u64);

const IDLE: u64 = 0xff;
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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn enter<At>(self, at: At, id: Id, nodes: &[Node], limits: &Limits) -> Result<Place<At>> {
        let mut depth = Depth(self.0 & !IDLE);
        if nodes[id].facts.is_recursion_point {
            depth = depth.deeper(TURNS, limits.depth).ok_or_else(|| limits.too_deep())?;
        }
        Ok(Place { at, id, depth })
    }
}

impl<At> Place<At> {
    /// Runs an unusual case out of line. The place goes there in pieces: passed whole, it would be
    /// put in memory on the usual path too.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn out_of_line<R>(self, work: impl FnOnce(Self) -> R) -> R {
        #[inline(never)]
        fn call<At, R>(at: At, id: Id, depth: Depth, work: impl FnOnce(Place<At>) -> R) -> R {
            work(Place { at, id, depth })
        }
        if cfg!(debug_assertions) { work(self) } else { call(self.at, self.id, self.depth, work) }
    }

    /// The payload, at `at`, of the dynamic value here.
    #[inline]
    pub fn payload(self, at: At, tag: Tag, nodes: &[Node], limits: &Limits) -> Result<Self> {
        let mut depth = Depth(self.depth.0 & !IDLE);
        if matches!(tag, Tag::Some | Tag::Seq | Tag::Map) {
            let deeper = depth.deeper(DYNAMIC, limits.dynamic_depth);
            depth = deeper.ok_or_else(|| limits.too_deep_dynamic())?;
        }
        Ok(Place { at, id: nodes[self.id].parts[tag.index()].node, depth })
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
    pub fn again(mut self) -> Result<Self> {
        if self.depth.0 & IDLE == MAX_WRAPPERS {
            return Err(endless());
        }
        self.depth.0 += 1;
        Ok(self)
    }
}

#[cold]
fn endless() -> Error {
    Error::limit(format_args!("the type wraps one value more than {MAX_WRAPPERS} times"))
}
