//! Moves deep recursion onto the heap before the thread's stack runs out.

use crate::{Limits, Schema};

const MIB: usize = 1 << 20;
const SEGMENT: usize = 32 * MIB;

/// How much stack one more level of a value may need. Without the feature `grow-stack` nothing
/// grows, and the depth limits are the only guard.
#[derive(Clone, Copy)]
pub(crate) struct Stack {
    /// 0 if the schema cannot nest deeply.
    reserve: usize,
}

impl Stack {
    #[inline]
    pub fn new(schema: &Schema, limits: &Limits) -> Self {
        if !schema.is_deep() {
            return Stack { reserve: 0 };
        }
        // A failure drops the part of the value that is built, and that recurses with no guard.
        let for_drop = limits.depth.saturating_mul(1024).clamp(MIB, 64 * MIB);
        Stack { reserve: for_drop + Self::for_copies(schema.largest()) }
    }

    /// Unoptimised code holds many copies of a value in one frame.
    fn for_copies(size: usize) -> usize {
        size.saturating_mul(64).min(256 * MIB)
    }

    #[inline]
    pub fn is_watched(self) -> bool {
        self.reserve != 0
    }

    #[inline]
    pub fn is_low(self) -> bool {
        #[cfg(feature = "grow-stack")]
        return self.is_watched()
            && stacker::remaining_stack().is_none_or(|left| left < self.reserve);
        #[cfg(not(feature = "grow-stack"))]
        false
    }

    /// Runs `work` on a new segment.
    #[cold]
    #[inline(never)]
    pub fn grow<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(feature = "grow-stack")]
        return stacker::grow(SEGMENT.max(4 * self.reserve), work);
        #[cfg(not(feature = "grow-stack"))]
        work()
    }

    #[inline]
    pub fn guard<R>(self, work: impl FnOnce() -> R) -> R {
        if self.is_low() { self.grow(work) } else { work() }
    }

    /// Runs `work` on a new segment of the usual size.
    pub fn fresh<R>(work: impl FnOnce() -> R) -> R {
        Stack { reserve: 0 }.grow(work)
    }

    /// Runs one level of a recursion that has no schema, and that holds values of `size` bytes.
    #[inline]
    pub fn with_room<R>(size: usize, work: impl FnOnce() -> R) -> R {
        Stack { reserve: MIB / 4 + Self::for_copies(size) }.guard(work)
    }
}
