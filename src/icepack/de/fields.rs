//! Matches the fields of a node to those of a class or a struct, once for each pair.

use super::{At, Reader};
use crate::icepack::known::{Declared, Place};
use crate::icepack::name;
use crate::icepack::tables::levels;
use crate::schema::{Id, Kind};
use foldhash::HashMap;

/// Remembers something for each node and type of the file. Most types meet only one node.
pub(super) struct Memo<T> {
    recent: Vec<Option<(Id, T)>>,
    earlier: HashMap<(Id, u32), T>,
}

impl<T: Copy> Memo<T> {
    pub fn new(types: usize) -> Self {
        Memo { recent: vec![None; types + 1], earlier: HashMap::default() }
    }

    #[inline]
    pub fn recent(&self, id: Id, ty: u32) -> Option<T> {
        self.recent[ty as usize].filter(|recent| recent.0 == id).map(|recent| recent.1)
    }

    pub fn get(&self, id: Id, ty: u32) -> Option<T> {
        self.recent(id, ty).or_else(|| self.earlier.get(&(id, ty)).copied())
    }

    pub fn insert(&mut self, id: Id, ty: u32, value: T) {
        if let Some((id, value)) = self.recent[ty as usize].replace((id, value)) {
            self.earlier.insert((id, ty), value);
        }
    }
}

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
    pub(super) fn bind(&mut self, id: Id, ty: u32) -> Binding {
        self.bindings.memo.get(id, ty).unwrap_or_else(|| self.bind_anew(id, ty))
    }

    #[cold]
    fn bind_anew(&mut self, id: Id, ty: u32) -> Binding {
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
        binding
    }

    /// The most derived field of this name. `Root.secret` is the field `secret` of the class `Root`.
    fn place_called(&self, ty: u32, wanted: &str) -> Option<Place> {
        let qualified = wanted.split_once('.');
        let mut offset = 0;
        for (level, entry) in levels(&self.tables.types, ty) {
            let plain = &self.tables.outline(level).plain;
            let here = qualified.filter(|(class, _)| name::ends_in(plain, class));
            let wanted = name::member(here.map_or(wanted, |(_, field)| field));
            for (field, place) in entry.fields().iter().zip(&self.known(level).places) {
                if name::member(&field.name) == wanted {
                    let declared = if level == ty { place.declared } else { Declared::Unknown };
                    return Some(Place { offset, size: field.size, declared });
                }
                offset += field.size;
            }
        }
        None
    }
}
