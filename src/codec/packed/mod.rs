//! The fast path for types of a fixed size whose bytes are their leaves end to end.
//!
//! It never looks at the schema while it runs, so the compiler reduces it to plain loads and
//! stores. It sums up the calls that it saw in a fingerprint, which is then a constant too. If that
//! is not the node's own, or anything else goes wrong, it gives up and the general path takes over.

mod bulk;
mod pack;
mod unpack;

pub(super) use bulk::{Plain, PlainVector, read_vec};
pub(super) use pack::pack;
pub(super) use unpack::{unpack, unpack_run};

use crate::base::Prim;
use crate::schema::{Kind, Node};
use std::fmt::{self, Display};

/// The size and the fingerprints of a packed node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Packed {
    size: usize,
    /// With the names of fields, which `Serialize` gives.
    written: u64,
    /// Without them.
    read: u64,
}

impl Packed {
    /// `nodes` holds the parts of `node`, whose facts are known.
    pub fn of(node: &Node, nodes: &[Node]) -> Option<Packed> {
        if node.facts.is_recursion_point {
            return None;
        }
        let (mut written, mut read) = (Fingerprint::new(), Fingerprint::new());
        let mut size: usize = 0;
        match node.kind {
            Kind::Unit => {
                return Some(Packed { size, written: Fingerprint::UNIT, read: Fingerprint::UNIT });
            }
            Kind::Prim(prim) => return Some(Packed::leaf(prim)),
            Kind::Array(len) => return nodes[node.inner()].facts.packed?.times(len),
            Kind::Struct if !node.indexed => return None,
            Kind::Tuple | Kind::Struct => {}
            _ => return None,
        }
        for part in &node.parts {
            let packed = nodes[part.node].facts.packed?;
            size = size.checked_add(packed.size)?;
            read.add(packed.read);
            written.add(match node.kind {
                Kind::Struct => Fingerprint::named(&part.name, packed.written),
                _ => packed.written,
            });
        }
        Some(Packed { size, written: written.finish(), read: read.finish() })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    const fn leaf(prim: Prim) -> Packed {
        let print = mix(Fingerprint::UNIT, 1 + prim as u64);
        Packed { size: prim.width(), written: print, read: print }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    const fn times(self, len: usize) -> Option<Packed> {
        let Some(size) = self.size.checked_mul(len) else { return None };
        Some(Packed {
            size,
            written: Fingerprint::repeat(self.written, len),
            read: Fingerprint::repeat(self.read, len),
        })
    }

    #[inline]
    pub fn size(self) -> usize {
        self.size
    }
}

/// The fingerprint of a compound in the making. Only a change from one part to the next is hashed,
/// so a long array costs nothing per item.
#[derive(Clone, Copy)]
struct Fingerprint {
    hash: u64,
    last: u64,
    count: usize,
}

impl Fingerprint {
    const UNIT: u64 = 0x243f_6a88_85a3_08d3;

    #[cfg_attr(not(debug_assertions), inline(always))]
    const fn new() -> Self {
        Fingerprint { hash: 0x1319_8a2e_0370_7344, last: 0, count: 0 }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    const fn add(&mut self, part: u64) {
        if part != self.last {
            self.hash = mix(mix(self.hash, self.count as u64), part);
        }
        self.last = part;
        self.count += 1;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    const fn finish(self) -> u64 {
        mix(self.hash, self.count as u64)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    const fn repeat(part: u64, len: usize) -> u64 {
        let mut print = Fingerprint::new();
        print.add(part);
        print.count = len;
        print.finish()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn named(name: &str, part: u64) -> u64 {
        let (words, rest) = name.as_bytes().as_chunks::<8>();
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        let mut hash = mix(name.len() as u64, u64::from_le_bytes(last));
        for word in words {
            hash = mix(hash, u64::from_le_bytes(*word));
        }
        mix(hash, part)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
const fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(23) ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The fast path's only error. The general path finds out what was wrong.
#[derive(Debug)]
pub(super) struct GiveUp;

impl Display for GiveUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the value is not of its traced, fixed shape")
    }
}

impl std::error::Error for GiveUp {}

impl serde::ser::Error for GiveUp {
    #[inline]
    fn custom<T: Display>(_: T) -> Self {
        GiveUp
    }
}

impl serde::de::Error for GiveUp {
    #[inline]
    fn custom<T: Display>(_: T) -> Self {
        GiveUp
    }
}
