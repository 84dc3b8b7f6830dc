//! Matches the fields of a node to those of a class or a struct, once for each pair.

use super::Reader;
use crate::icepack::known::{Declared, Place};
use crate::icepack::name;
use crate::icepack::tables::levels;
use crate::schema::{Id, Kind};
use foldhash::HashMap;

/// Remembers something for each node and type of the file. Most nodes meet only one type.
pub(super) struct Memo<T> {
    last: Vec<Option<(u32, T)>>,
    all: HashMap<(Id, u32), T>,
}

impl<T: Copy> Memo<T> {
    pub fn new(nodes: usize) -> Self {
        Memo { last: vec![None; nodes], all: HashMap::default() }
    }

    #[inline]
    pub fn get(&self, id: Id, ty: u32) -> Option<T> {
        match self.last[id] {
            Some((last, value)) if last == ty => Some(value),
            _ => self.all.get(&(id, ty)).copied(),
        }
    }

    pub fn insert(&mut self, id: Id, ty: u32, value: T) {
        if let Some((ty, value)) = self.last[id].replace((ty, value)) {
            self.all.insert((id, ty), value);
        }
    }
}

pub(super) struct Bindings {
    memo: Memo<Binding>,
    places: Vec<Option<Place>>,
}

/// Where the fields of one node lie in one type.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    first: u32,
    /// Whether the type has all of them.
    pub is_whole: bool,
}

impl Binding {
    pub const EMPTY: Binding = Binding { first: 0, is_whole: true };
}

impl Bindings {
    pub fn new(nodes: usize) -> Self {
        Bindings { memo: Memo::new(nodes), places: Vec::new() }
    }

    #[inline]
    pub fn place(&self, binding: Binding, index: usize) -> Option<Place> {
        self.places[binding.first as usize + index]
    }
}

impl Reader<'_, '_> {
    #[inline]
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
            self.bindings.places.push(place);
        }
        let is_whole = self.bindings.places[first..].iter().all(Option::is_some);
        let binding = Binding { first: first as u32, is_whole };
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
