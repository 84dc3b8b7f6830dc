//! What can be wrong with a graph of objects, in the words of every writer and reader.

pub(crate) const CYCLE: &str = "`Shared` pointers form a cycle, which is never freed; \
    make one of them `Weak`, or set `Options::allow_cycles`";

pub(crate) const COPIED_CYCLE: &str =
    "the objects form a cycle, which only `Shared` or `Weak` can hold";

pub(crate) const ORPHAN: &str = "no `Shared` in the value owns the target of this `Weak`";

pub(crate) const LOST_IDENTITY: &str = "a `Shared` or a live `Weak` would lose its identity in a dynamic position; \
    move it out of `flatten`, `tag`, `untagged` or `Dynamic`";
pub(crate) const LIVE_WEAK: &str =
    "only Icepack, OneGUI and AstBin can hold a live `Weak`; skip the field";
