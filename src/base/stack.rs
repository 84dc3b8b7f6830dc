//! Moves deep recursion onto the heap before the thread's stack runs out.

use crate::{Limits, Schema};

const MIB: usize = 1 << 20;
#[cfg(feature = "grow-stack")]
const SEGMENT: usize = 32 * MIB;

/// How much stack one more level of a value may need. Without the feature `grow-stack` nothing
/// grows, and the depth limits are the only guard.
#[derive(Clone, Copy)]
pub(crate) struct Stack {
    /// 0 if the schema cannot nest deeply.
    reserve: usize,
    /// The addresses from `floor` up to where this was made are known to have the reserve below them.
    floor: usize,
    span: usize,
}

/// About where the stack ends now.
#[inline(always)]
fn here() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).expose_provenance()
}

impl Stack {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(schema: &Schema, limits: &Limits) -> Self {
        if !schema.is_deep() {
            return Stack::reserving(0);
        }
        // A failure drops the part of the value that is built, and that recurses with no guard.
        let for_drop = limits.depth.saturating_mul(1024).clamp(MIB, 64 * MIB);
        Stack::reserving(for_drop + Self::for_copies(schema.largest())).measured()
    }

    #[inline]
    fn reserving(reserve: usize) -> Self {
        Stack { reserve, floor: 0, span: if reserve == 0 { usize::MAX } else { 0 } }
    }

    /// Asks once how much is left, so that [`Stack::is_low`] mostly only compares an address.
    #[inline]
    fn measured(self) -> Self {
        let span = Self::spare(self.reserve).min(here());
        Stack { floor: here().saturating_sub(span), span, ..self }
    }

    /// The bytes that are left beyond the reserve.
    #[inline(never)]
    fn spare(reserve: usize) -> usize {
        #[cfg(feature = "grow-stack")]
        return stacker::remaining_stack().map_or(0, |left| left.saturating_sub(reserve));
        #[cfg(not(feature = "grow-stack"))]
        return usize::MAX - reserve;
    }

    /// Unoptimised code holds many copies of a value in one frame.
    fn for_copies(size: usize) -> usize {
        size.saturating_mul(64).min(256 * MIB)
    }

    #[inline(always)]
    pub fn is_low(self) -> bool {
        here().wrapping_sub(self.floor) >= self.span && Self::spare(self.reserve) == 0
    }

    /// Runs `work` on a new segment.
    #[cold]
    #[inline(never)]
    pub fn grow<R>(self, work: impl FnOnce() -> R) -> R {
        let mut job = Job { work: Some(work), result: None };
        self.run(&mut job);
        match job.result {
            Some(result) => result,
            None => unreachable!("the job has run"),
        }
    }

    /// Not generic, as there is a call of [`Stack::grow`] for each of a user's types.
    fn run(self, job: &mut dyn Run) {
        #[cfg(feature = "grow-stack")]
        stacker::grow(SEGMENT.max(4 * self.reserve), || job.run());
        #[cfg(not(feature = "grow-stack"))]
        job.run();
    }

    #[inline]
    pub fn guard<R>(self, work: impl FnOnce() -> R) -> R {
        if self.is_low() { self.grow(work) } else { work() }
    }

    /// Runs `work` on a new segment of the usual size.
    pub fn fresh<R>(work: impl FnOnce() -> R) -> R {
        Stack::reserving(0).grow(work)
    }

    /// Runs one level of a recursion that has no schema, and that holds values of `size` bytes.
    #[inline]
    pub fn with_room<R>(size: usize, work: impl FnOnce() -> R) -> R {
        Stack::reserving(MIB / 4 + Self::for_copies(size)).guard(work)
    }
}

trait Run {
    fn run(&mut self);
}

struct Job<F, R> {
    work: Option<F>,
    result: Option<R>,
}

impl<F: FnOnce() -> R, R> Run for Job<F, R> {
    fn run(&mut self) {
        if let Some(work) = self.work.take() {
            self.result = Some(work());
        }
    }
}
