//! Where a walk stands in a value, and how deep that is. Writing and reading count alike, so what
//! was written under some limits can be read under them.

use crate::schema::{Id, Node, Tag};
use crate::{Error, Limits, Result};

/// How many wrappers of the Rust type may share one place in the file.
const MOST_IDLE: u8 = 128;

#[derive(Clone, Copy)]
pub(crate) struct Place<At> {
    pub at: At,
    pub id: Id,
    pub depth: Depth,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Depth {
    turns: u32,
    dynamic: u32,
    idle: u8,
}

impl Depth {
    /// The place of the node `id`, one step below this depth.
    #[inline]
    pub fn enter<At>(
        mut self,
        at: At,
        id: Id,
        nodes: &[Node],
        limits: &Limits,
    ) -> Result<Place<At>> {
        self.idle = 0;
        if nodes[id].facts.turn {
            self.turns = self.turns.saturating_add(1);
            if self.turns as usize > limits.depth {
                return Err(limits.too_deep());
            }
        }
        Ok(Place { at, id, depth: self })
    }
}

impl<At> Place<At> {
    /// The payload, at `at`, of the dynamic value here.
    #[inline]
    pub fn payload(self, at: At, tag: Tag, nodes: &[Node], limits: &Limits) -> Result<Self> {
        let mut depth = Depth { idle: 0, ..self.depth };
        if matches!(tag, Tag::Some | Tag::Seq | Tag::Map) {
            depth.dynamic = depth.dynamic.saturating_add(1);
            if depth.dynamic as usize > limits.dynamic_depth {
                return Err(limits.too_deep_dynamic());
            }
        }
        Ok(Place { at, id: nodes[self.id].parts[tag.index()].node, depth })
    }

    /// The same place, for a wrapper that the file does not show.
    #[inline]
    pub fn again(mut self) -> Result<Self> {
        if self.depth.idle == MOST_IDLE {
            return Err(endless());
        }
        self.depth.idle += 1;
        Ok(self)
    }
}

#[cold]
fn endless() -> Error {
    Error::limit(format_args!("the type wraps one value more than {MOST_IDLE} times"))
}
