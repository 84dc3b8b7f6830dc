//! Moves deep recursion onto the heap before the thread's stack runs out.
//!
//! A new segment costs some microseconds, so a call that stays shallow never takes one, however
//! small the thread's stack. Without the feature `grow-stack` nothing grows, and the depth limits
//! are the only guard.

#[cfg(feature = "grow-stack")]
use core::cell::Cell;

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;
/// A call may use this much of the thread's own stack without the full reserve, if twice as much is free.
const SHALLOW: usize = 48 * KIB;
/// The same for a recursion that has no root call to measure from, in levels.
#[cfg(feature = "grow-stack")]
const SHALLOW_LEVELS: u32 = 8;

/// Knows whether one more level of a value would leave too little stack.
#[derive(Clone, Copy)]
pub(crate) struct Stack {
    /// What must stay free. 0 if the value cannot nest deeply.
    reserve: usize,
    /// The `span` addresses from `floor` up are known to be safe.
    floor: usize,
    span: usize,
}

/// About where the stack ends now.
#[inline(always)]
fn here() -> usize {
    let marker = 0u8;
    core::ptr::from_ref(&marker).expose_provenance()
}

/// `None` where the system does not tell, as on Android and iOS.
fn remaining() -> Option<usize> {
    #[cfg(feature = "grow-stack")]
    return stacker::remaining_stack();
    #[cfg(not(feature = "grow-stack"))]
    return Some(usize::MAX);
}

/// The stack to allow for a value of `size` bytes. Unoptimised code holds many copies in one frame.
fn for_copies(size: usize) -> usize {
    size.saturating_mul(64).min(256 * MIB)
}

/// Whether a shallow call fits, if it holds values of `size` bytes.
fn fits_shallow(left: Option<usize>, size: usize) -> bool {
    left.unwrap_or(4 * SHALLOW) >= 2 * SHALLOW + for_copies(size)
}

impl Stack {
    /// For a value that fits any stack.
    pub const UNWATCHED: Stack = Stack { reserve: 0, floor: 0, span: usize::MAX };

    /// For a value that may nest `depth` levels deep, and holds values of `size` bytes.
    pub fn watched(depth: usize, size: usize) -> Self {
        // A failure drops the part of the value that is built, and that recurses with no guard.
        let reserve = depth.saturating_mul(KIB).clamp(MIB, 64 * MIB) + for_copies(size);
        let (left, here) = (remaining(), here());
        let shallow = if fits_shallow(left, size) { SHALLOW } else { 0 };
        let below = left.unwrap_or(0).saturating_sub(reserve).max(shallow).min(here);
        // The caller's own frame lies a little above this one.
        let above = if below == 0 { 0 } else { SHALLOW };
        Stack { reserve, floor: here - below, span: below.saturating_add(above) }
    }

    #[inline(always)]
    pub fn is_low(self) -> bool {
        here().wrapping_sub(self.floor) >= self.span && lacks(self.reserve)
    }

    /// Runs `work` on a new segment.
    #[cold]
    #[inline(never)]
    pub fn grow<R>(self, work: impl FnOnce() -> R) -> R {
        let (mut work, mut result) = (Some(work), None);
        on_new_segment(self.reserve, &mut || result = work.take().map(|work| work()));
        result.expect("the work has run")
    }

    /// Runs one level of a recursion that has no schema, and that holds values of `size` bytes.
    #[cfg(feature = "grow-stack")]
    #[inline]
    pub fn with_room<R>(size: usize, work: impl FnOnce() -> R) -> R {
        let level = Level::enter();
        match level.lacking(size) {
            Some(stack) => stack.grow(work),
            None => work(),
        }
    }

    #[cfg(not(feature = "grow-stack"))]
    #[inline]
    pub fn with_room<R>(_size: usize, work: impl FnOnce() -> R) -> R {
        work()
    }
}

#[inline(never)]
fn lacks(reserve: usize) -> bool {
    remaining().is_none_or(|left| left <= reserve)
}

fn on_new_segment(_reserve: usize, work: &mut dyn FnMut()) {
    #[cfg(feature = "grow-stack")]
    stacker::grow((32 * MIB).max(4 * _reserve), work);
    #[cfg(not(feature = "grow-stack"))]
    work();
}

#[cfg(feature = "grow-stack")]
thread_local! {
    static LEVELS: Cell<u32> = const { Cell::new(0) };
}

/// One call of [`Stack::with_room`], and how many others the thread is inside of.
#[cfg(feature = "grow-stack")]
struct Level(u32);

#[cfg(feature = "grow-stack")]
impl Level {
    fn enter() -> Self {
        Level(LEVELS.replace(LEVELS.get().saturating_add(1)))
    }

    /// The stack to grow, if there is no room for this level.
    fn lacking(&self, size: usize) -> Option<Stack> {
        let (left, reserve) = (remaining(), MIB / 4 + for_copies(size));
        let fits = left.is_some_and(|left| left > reserve)
            || self.0 < SHALLOW_LEVELS && fits_shallow(left, size);
        (!fits).then_some(Stack { reserve, floor: 0, span: 0 })
    }
}

#[cfg(feature = "grow-stack")]
impl Drop for Level {
    fn drop(&mut self) {
        LEVELS.set(self.0);
    }
}

#[cfg(all(test, feature = "grow-stack"))]
mod tests {
    use super::*;

    fn on_small_thread(test: fn()) {
        std::thread::Builder::new().stack_size(192 * KIB).spawn(test).unwrap().join().unwrap();
    }

    #[test]
    fn a_shallow_call_stays_on_a_small_threads_own_stack() {
        on_small_thread(|| {
            assert!(!Stack::watched(1024, 64).is_low());
            assert!(Stack::with_room(64, remaining).unwrap() < MIB);
        });
    }

    #[test]
    fn a_deep_call_leaves_a_small_threads_stack() {
        fn watched(stack: Stack, levels: usize) -> usize {
            let frame = std::hint::black_box([1u8; KIB]);
            let below = || if levels == 0 { 0 } else { watched(stack, levels - 1) };
            (if stack.is_low() { stack.grow(below) } else { below() })
                + usize::from(frame[levels % KIB])
        }
        fn unwatched(levels: usize) -> usize {
            let frame = std::hint::black_box([1u8; KIB]);
            let below = || if levels == 0 { 0 } else { unwatched(levels - 1) };
            Stack::with_room(0, below) + usize::from(frame[levels % KIB])
        }
        on_small_thread(|| {
            assert_eq!(watched(Stack::watched(1024, 0), 5000), 5001);
            assert_eq!(unwatched(5000), 5001);
        });
    }

    #[test]
    fn a_stack_of_unknown_size_holds_a_shallow_call_of_small_values() {
        assert!(fits_shallow(None, 64));
        assert!(!fits_shallow(None, 64 * KIB));
    }
}
