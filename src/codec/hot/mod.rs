//! The hot path: generic over a user's type and small. It follows a [`Plan`], or gives up.
//!
//! A step that the plan leaves to the general path, such as a dynamic position, is handed over on
//! the spot. Any surprise ends the attempt, and the [driver](super::driver) starts again. So there
//! is no conversion here, no matching by name, and no growing of the stack.
//!
//! What runs for each field is `inline(always)`, so that a struct's state stays in registers and
//! its names and indices are constants. Debug builds are spared that, as it would bloat each frame,
//! and the depth limits assume small ones.

mod access;
mod compound;
mod de;
mod dynamic;
pub(super) mod packed;
mod plan;
mod runs;
mod ser;

pub(super) use de::{Slot, read};
pub(super) use plan::Plan;
pub(super) use ser::{Root, write};

/// In place of `&mut`, for which serde's own methods of access are not always inlined.
struct ByRef<'a, T>(&'a mut T);
