//! The paths at which two trees of one type differ. It goes by bytes, so neither need be hashed.

use super::part::{Compound, Part};
use super::types::{Type, Types};
use crate::Schema;
use crate::base::Stack;
use crate::base::prelude::*;
use crate::schema::{Id, Kind};
use crate::ssz::class::{self, Class};
use alloc::sync::Arc;
use core::ptr;

pub(super) fn diff(types: Types<'_>, old: &Part, new: &Part) -> Vec<String> {
    let mut diff = Diff { types, path: String::new(), found: Vec::new() };
    diff.part(old, new, Schema::ROOT);
    diff.found
}

struct Diff<'a> {
    types: Types<'a>,
    path: String,
    found: Vec<String>,
}

impl Diff<'_> {
    fn report(&mut self) {
        self.found.push(self.path.strip_prefix('.').unwrap_or(&self.path).to_owned());
    }

    fn under(&mut self, step: &str, work: impl FnOnce(&mut Self)) {
        let len = self.path.len();
        self.path.push_str(step);
        work(self);
        self.path.truncate(len);
    }

    fn part(&mut self, old: &Part, new: &Part, id: Id) {
        let (types, ty) = (self.types, self.types.of(id));
        let class = class::with_bytes(types.nodes, ty.id, |id| types.shapes[id].class);
        match (old, new) {
            (Part::Flat(old), Part::Flat(new)) if old == new => {}
            (Part::Compound(old), Part::Compound(new)) if Arc::ptr_eq(old, new) => {}
            _ if class.basic_size().is_some() => self.report(),
            _ => {
                let (old, new) = (types.open(old, ty), types.open(new, ty));
                Stack::with_room(0, || match class {
                    Class::Container | Class::Items(_) => self.by_parts(&old, &new, ty),
                    _ => self.whole(&old, &new, ty),
                });
            }
        }
    }

    /// A byte string or a bitfield differs as a whole, and so does a choice of two options.
    fn whole(&mut self, old: &Compound, new: &Compound, ty: Type<'_>) {
        let mut pages = old.pages().zip(new.pages());
        if old.len != new.len || pages.any(|(a, b)| !ptr::eq(a, b) && a.bytes() != b.bytes()) {
            self.report();
        } else if let Some((index, id)) = ty.leaf_node(old.len, 0) {
            self.under(&step(ty, index), |diff| diff.part(old.part(ty, 0), new.part(ty, 0), id));
        }
    }

    fn by_parts(&mut self, old: &Compound, new: &Compound, ty: Type<'_>) {
        if old.len != new.len {
            self.under(".__len__", Self::report);
        }
        let (mut first, size) = (0, ty.paged_size(1).max(1));
        for (a, b) in old.pages().zip(new.pages()) {
            let mut differ = |slot: usize, a: &Part, b: &Part| {
                let item = ty.leaf_size.map(|_| (first + slot, ty.node.inner()));
                if let Some((index, id)) = item.or_else(|| ty.leaf_node(old.len, first + slot)) {
                    self.under(&step(ty, index), |diff| diff.part(a, b, id));
                }
            };
            if !ptr::eq(a, b) {
                for (slot, (a, b)) in a.parts().iter().zip(b.parts()).enumerate() {
                    differ(slot, a, b);
                }
                let items = a.bytes().chunks(size).zip(b.bytes().chunks(size)).enumerate();
                for (slot, (a, b)) in items.filter(|(_, (a, b))| a != b) {
                    differ(slot, &Part::Flat(a.into()), &Part::Flat(b.into()));
                }
            }
            first += a.parts().len() + a.bytes().len() / size;
        }
    }
}

/// The step of a path to part, item or option number `index`.
fn step(ty: Type<'_>, index: usize) -> String {
    match ty.node.kind {
        _ if ty.outline.class == Class::Transparent => String::new(),
        Kind::Option | Kind::Weak => ".Some".into(),
        Kind::Struct | Kind::Enum | Kind::Dynamic => format!(".{}", ty.node.parts[index].name),
        _ => format!("[{index}]"),
    }
}
