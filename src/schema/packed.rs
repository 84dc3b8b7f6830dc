//! Sums up a type of fixed size in one number.
//!
//! The packed path computes the same number from serde's calls as they come. They are the same for
//! every value, so the compiler folds it to a constant, and one comparison checks the whole shape.
//! The size alone would let two swapped fields through.

use super::{Kind, Node};
use crate::base::Prim;
use crate::base::plain::PlainItem;

/// The size and the signatures of a packed node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Packed {
    size: usize,
    /// With the names of fields, which `Serialize` gives.
    pub written: u64,
    /// Without them.
    pub read: u64,
}

impl Packed {
    /// `nodes` holds the parts of `node`, whose facts are known.
    pub fn of(node: &Node, nodes: &[Node]) -> Option<Packed> {
        if node.facts.is_recursion_point {
            return None;
        }
        let (mut written, mut read) = (Signature::new(), Signature::new());
        let mut size: usize = 0;
        match node.kind {
            Kind::Unit => {
                return Some(Packed { size, written: Signature::UNIT, read: Signature::UNIT });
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
                Kind::Struct => Signature::named(&part.name, packed.written),
                _ => packed.written,
            });
        }
        Some(Packed { size, written: written.finish(), read: read.finish() })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn leaf(prim: Prim) -> Packed {
        let signature = mix(Signature::UNIT, 1 + prim as u64);
        Packed { size: prim.width(), written: signature, read: signature }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn times(self, len: usize) -> Option<Packed> {
        let Some(size) = self.size.checked_mul(len) else { return None };
        Some(Packed {
            size,
            written: Signature::repeat(self.written, len),
            read: Signature::repeat(self.read, len),
        })
    }

    #[inline]
    pub const fn plain(item: PlainItem) -> Packed {
        match item {
            PlainItem::Number(prim) => Packed::leaf(prim),
            PlainItem::Hash => const { Packed::leaf(Prim::U8).times(32).unwrap() },
        }
    }

    /// Whether it holds a struct, whose fields could be in another order under another schema.
    pub fn has_names(self) -> bool {
        self.written != self.read
    }

    #[inline]
    pub fn size(self) -> usize {
        self.size
    }
}

/// The signature of a compound in the making. Only a change from one part to the next is hashed,
/// so a long array costs nothing per item.
#[derive(Clone, Copy)]
pub(crate) struct Signature {
    hash: u64,
    last: u64,
    count: usize,
}

impl Signature {
    pub const UNIT: u64 = 0x243f_6a88_85a3_08d3;

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn new() -> Self {
        Signature { hash: 0x1319_8a2e_0370_7344, last: 0, count: 0 }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn add(&mut self, part: u64) {
        if part != self.last {
            self.hash = mix(mix(self.hash, self.count as u64), part);
        }
        self.last = part;
        self.count += 1;
    }

    /// After a failure, which a caller may swallow and go on: nothing matches from now on.
    #[inline]
    pub fn spoil(&mut self) {
        self.hash = 0;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn finish(self) -> u64 {
        mix(self.hash, self.count as u64)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn repeat(part: u64, len: usize) -> u64 {
        let mut signature = Signature::new();
        signature.add(part);
        signature.count = len;
        signature.finish()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn named(name: &str, part: u64) -> u64 {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Schema;
    use serde::Deserialize;

    fn packed<T: Deserialize<'static>>() -> Option<Packed> {
        Schema::of::<T>().unwrap().nodes()[Schema::ROOT].facts.packed
    }

    macro_rules! shapes {
        ($($name:ident { $($field:ident: $ty:ty),* })*) => {$(
            #[derive(Deserialize)]
            #[expect(dead_code)]
            struct $name { $($field: $ty),* }
        )*};
    }

    shapes! {
        Point { x: u32, y: u32 }
        Swapped { y: u32, x: u32 }
    }

    #[test]
    fn shapes_of_one_size_have_different_signatures() {
        let shapes = [
            packed::<u64>(),
            packed::<i64>(),
            packed::<(u64,)>(),
            packed::<(u32, u32)>(),
            packed::<(u32, f32)>(),
            packed::<(f32, u32)>(),
            packed::<(u16, u16, u32)>(),
            packed::<((u16, u16), u32)>(),
            packed::<(u32, u32, ())>(),
        ]
        .map(Option::unwrap);
        for (index, shape) in shapes.iter().enumerate() {
            assert_eq!(shape.size(), 8);
            assert!(shapes[..index].iter().all(|other| other.read != shape.read), "{index}");
        }
    }

    #[test]
    fn an_array_is_a_tuple_of_like_parts() {
        assert_eq!(packed::<[u16; 3]>(), packed::<(u16, u16, u16)>());
        assert_eq!(packed::<[u8; 32]>(), Some(Packed::plain(PlainItem::Hash)));
    }

    #[test]
    fn names_count_only_in_writing() {
        let (point, swapped) = (packed::<Point>().unwrap(), packed::<Swapped>().unwrap());
        assert_ne!(point.written, swapped.written);
        assert_eq!(point.read, swapped.read);
        assert!(point.has_names() && !packed::<(u32, u32)>().unwrap().has_names());
    }

    #[test]
    fn a_type_of_variable_size_is_not_packed() {
        assert_eq!(packed::<(u8, Option<u8>)>(), None);
    }
}
