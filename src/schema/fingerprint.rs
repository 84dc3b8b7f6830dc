//! One number for a schema's layout. It is stored format: `docs/formats/common.md` has the recipe.

use super::{Kind, Schema, post_order};
use crate::base::prelude::*;

impl Schema {
    /// A number that changes with the layout, and is the same in every release and on every platform.
    ///
    /// It covers the kinds, the order and the names of fields and variants, and lengths and limits.
    /// The names of types and newtypes do not count. Two peers can compare it before they exchange
    /// bytes. It has 64 bits and is not cryptographic, so it finds accidents and not forgeries.
    ///
    /// ```
    /// use polywire::Schema;
    /// # use serde::Deserialize;
    ///
    /// #[derive(Deserialize)]
    /// struct Point { x: i32, y: i32 }
    /// #[derive(Deserialize)]
    /// struct Renamed { x: i32, y: i32 }
    /// #[derive(Deserialize)]
    /// struct Swapped { y: i32, x: i32 }
    ///
    /// let point = Schema::of::<Point>()?.fingerprint();
    /// assert_eq!(point, Schema::of::<Renamed>()?.fingerprint());
    /// assert_ne!(point, Schema::of::<Swapped>()?.fingerprint());
    /// # Ok::<(), polywire::Error>(())
    /// ```
    pub fn fingerprint(&self) -> u64 {
        // Each node is hashed from its parts' hashes, so it does not matter which nodes are shared.
        // A part that closes a cycle has no hash yet. It gets a label, which its own hash repeats.
        let nodes = self.nodes();
        let mut hashes: Vec<Option<u64>> = vec![None; nodes.len()];
        let (mut labels, mut last_label) = (vec![0_u64; nodes.len()], 0_u64);
        let order = post_order(nodes, |id, _| nodes[id].kind != Kind::Dynamic);
        for id in order.into_iter().filter(|&id| id < self.own_nodes().len()) {
            let (node, mut hash) = (self.view(id), Fnv::START);
            hash.text(node.kind().name());
            hash.number(if let Kind::Array(len) = nodes[id].kind { len as u64 } else { 0 });
            hash.number(node.parts().len() as u64);
            for part in node.parts() {
                let child = part.node().index();
                if hashes[child].is_none() && labels[child] == 0 {
                    last_label += 1;
                    labels[child] = last_label;
                }
                hash.text(part.name());
                hash.text(part.form().map_or("", |form| form.name()));
                hash.number(hashes[child].unwrap_or(labels[child]));
            }
            hash.number(node.annotations().len() as u64);
            for (tag, numbers) in node.annotations() {
                hash.text(tag);
                hash.number(numbers.len() as u64);
                numbers.iter().for_each(|&number| hash.number(number));
            }
            hash.number(labels[id]);
            hashes[id] = Some(hash.0);
        }
        hashes[Schema::ROOT].expect("the order has every node")
    }
}

/// FNV-1a. The hashers of `std` and of `foldhash` may change between their releases.
struct Fnv(u64);

impl Fnv {
    const START: Fnv = Fnv(0xcbf2_9ce4_8422_2325);

    fn bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }

    fn number(&mut self, number: u64) {
        self.bytes(&number.to_le_bytes());
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.bytes(text.as_bytes());
    }
}
