//! Matches the fields of a node to those of a class or a struct, once for each pair.

use super::{At, Reader};
use crate::Result;
use crate::icepack::known::{Declared, KnownSlot};
use crate::icepack::name;
use crate::icepack::tables::levels;
use crate::schema::{Id, Kind};
use crate::wire::Binding;

impl Reader<'_, '_> {
    /// Each field takes the slot that its best name finds, and of those the most derived.
    pub(super) fn bind(&mut self, id: Id, ty: u32) -> Result<Binding> {
        let (node, tables, known) = (&self.nodes[id], &self.tables, &self.known);
        self.bindings.get_or_bind(id, ty, |places| {
            let names = self.layout.outlines[id].field_names(node);
            let first = places.len();
            places.resize(first + node.parts.len(), At::NOWHERE);
            let places = &mut places[first..];
            let mut ranks = vec![usize::MAX; places.len()];
            let mut offset = 0;
            for (level, entry) in levels(&tables.types, ty) {
                let class = &tables.outline(level).plain;
                for (field, slot) in entry.fields().iter().zip(&known[level as usize - 1].places) {
                    let member = name::member(&field.name);
                    let declared = if level == ty { slot.declared } else { Declared::Unknown };
                    let at = At::of(KnownSlot { offset, size: field.size, declared });
                    let mut is_wanted = false;
                    for claim in names.claims(class, member) {
                        if claim.rank < ranks[claim.part] {
                            (places[claim.part], ranks[claim.part]) = (at, claim.rank);
                        }
                        is_wanted = node.kind == Kind::Struct;
                    }
                    if node.closed && !is_wanted {
                        return Err(node.no_field(member));
                    }
                    offset += field.size;
                }
            }
            Ok(places.iter().all(|at| at.size() != 0))
        })
    }
}
