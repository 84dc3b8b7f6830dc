//! Matches the fields of a node to those of a class or a struct, once for each pair.

use super::{At, Reader};
use crate::Result;
use crate::icepack::known::{Declared, KnownSlot};
use crate::icepack::name;
use crate::icepack::tables::levels;
use crate::schema::{Id, Kind, Part};
use crate::wire::Memo;

pub(super) struct Bindings {
    pub memo: Memo<Binding>,
    /// Each counts from the first slot of its object.
    pub places: Vec<At>,
}

/// Where the fields of one node lie in one type, as a range of [`Bindings::places`].
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub first: u32,
    pub len: u32,
    /// Whether the type has all of them.
    pub is_whole: bool,
}

impl Bindings {
    pub fn new(types: usize) -> Self {
        Bindings { memo: Memo::new(types), places: Vec::new() }
    }
}

impl Reader<'_, '_> {
    pub(super) fn bind(&mut self, id: Id, ty: u32) -> Result<Binding> {
        self.bindings.memo.get(id, ty).map_or_else(|| self.bind_anew(id, ty), Ok)
    }

    #[cold]
    fn bind_anew(&mut self, id: Id, ty: u32) -> Result<Binding> {
        if self.nodes[id].closed {
            self.refuse_unknown(id, ty)?;
        }
        let (node, first) = (&self.nodes[id], self.bindings.places.len());
        for (index, part) in node.parts.iter().enumerate() {
            let place = if node.kind == Kind::Struct {
                let respelled = self.layout.outlines[id].respelled.iter();
                let respelled =
                    respelled.filter(|(part, _)| *part == index).map(|(_, name)| &**name);
                respelled.chain(part.names()).find_map(|name| self.place_called(ty, name))
            } else {
                // A field cannot have the name of its class.
                let item = name::item(index);
                self.place_called(ty, &item).or_else(|| self.place_called(ty, &(item + "_")))
            };
            self.bindings.places.push(place.map_or(At::NOWHERE, At::of));
        }
        let is_whole = self.bindings.places[first..].iter().all(|at| at.size() != 0);
        let binding = Binding { first: first as u32, len: node.parts.len() as u32, is_whole };
        self.bindings.memo.insert(id, ty, binding);
        Ok(binding)
    }

    /// Refuses a field of the type, or of an ancestor, that the node has no name for.
    fn refuse_unknown(&self, id: Id, ty: u32) -> Result<()> {
        let node = &self.nodes[id];
        let respelled = self.layout.outlines[id].respelled.iter().map(|(_, name)| &**name);
        let names = respelled.chain(node.parts.iter().flat_map(Part::names));
        for (level, entry) in levels(&self.tables.types, ty) {
            let plain = &self.tables.outline(level).plain;
            for field in entry.fields().iter().map(|field| name::member(&field.name)) {
                if !names.clone().any(|wanted| name_in(plain, wanted) == field) {
                    return Err(node.no_field(field));
                }
            }
        }
        Ok(())
    }

    /// The most derived field of this name.
    fn place_called(&self, ty: u32, wanted: &str) -> Option<KnownSlot> {
        let mut offset = 0;
        for (level, entry) in levels(&self.tables.types, ty) {
            let wanted = name_in(&self.tables.outline(level).plain, wanted);
            for (field, place) in entry.fields().iter().zip(&self.known(level).places) {
                if name::member(&field.name) == wanted {
                    let declared = if level == ty { place.declared } else { Declared::Unknown };
                    return Some(KnownSlot { offset, size: field.size, declared });
                }
                offset += field.size;
            }
        }
        None
    }
}

/// What the class called `plain` would call a field. `Root.secret` is the field `secret` of `Root`.
fn name_in<'a>(plain: &str, wanted: &'a str) -> &'a str {
    let qualified = wanted.split_once('.').filter(|(class, _)| name::ends_in(plain, class));
    name::member(qualified.map_or(wanted, |(_, field)| field))
}
