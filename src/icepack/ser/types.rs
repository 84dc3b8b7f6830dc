//! The types of one file: those of the layout, and those that only the value brings up. Numbers
//! them in the order of the C# writer.

use crate::Result;
use crate::base::pool::Pool;
use crate::icepack::builtin::{Builtin, STRING};
use crate::icepack::layout::{Decl, DeclKind, Entry, Layout, Ty};
use crate::icepack::name;
use crate::icepack::types::ID;
use foldhash::HashMap;

pub(super) struct Types<'a> {
    layout: &'a Layout,
    fixed: &'a [Decl],
    fixed_entries: &'a [Entry],
    added: Vec<(Decl, Entry)>,
    /// By the parts that are left out, followed by the whole class.
    partial: HashMap<Vec<usize>, Ty>,
    named: HashMap<String, Ty>,
}

impl<'a> Types<'a> {
    pub fn new(layout: &'a Layout) -> Result<Self> {
        let (added, partial, named) = Default::default();
        Ok(Types {
            layout,
            fixed: &layout.types,
            fixed_entries: layout.entries()?,
            added,
            partial,
            named,
        })
    }

    #[inline]
    pub fn get(&self, ty: Ty) -> &Decl {
        self.fixed.get(ty).unwrap_or_else(|| &self.added[ty - self.fixed.len()].0)
    }

    fn entry(&self, ty: Ty) -> &Entry {
        self.fixed_entries.get(ty).unwrap_or_else(|| &self.added[ty - self.fixed.len()].1)
    }

    fn len(&self) -> usize {
        self.fixed.len() + self.added.len()
    }

    fn add(&mut self, mut decl: Decl) -> Result<Ty> {
        (decl.size, decl.links) = decl.measure(self.len(), |ty| self.get(ty))?;
        let entry = decl.entry(|ty| self.get(ty))?;
        self.added.push((decl, entry));
        Ok(self.len() - 1)
    }

    /// A class of the same name without some fields. `key` has their parts in order, and then the class.
    pub fn partial(&mut self, key: &[usize]) -> Result<Ty> {
        if let Some(&ty) = self.partial.get(key) {
            return Ok(ty);
        }
        let (absent, whole) = key.split_at(key.len() - 1);
        let ty = self.without(whole[0], absent)?;
        self.partial.insert(key.into(), ty);
        Ok(ty)
    }

    fn without(&mut self, ty: Ty, absent: &[usize]) -> Result<Ty> {
        let mut decl = self.get(ty).clone();
        decl.fields.retain(|field| absent.binary_search(&field.part).is_err());
        if let DeclKind::Class { parent: Some(parent), .. } = &mut decl.shape {
            *parent = self.without(*parent, absent)?;
        }
        self.add(decl)
    }

    /// The type that a `System.Type` stands for. One that is not known is a class without fields.
    pub fn named(&mut self, spelled: &str) -> Result<Ty> {
        if let Some(&ty) = self.named.get(spelled) {
            return Ok(ty);
        }
        let plain = name::plain(spelled);
        let decl = self.layout.type_called(&plain).cloned().unwrap_or_else(|| {
            let shape = match &*plain {
                STRING => DeclKind::String,
                name::TYPE => DeclKind::Type,
                _ => Builtin::named(&plain).map_or(DeclKind::Object, DeclKind::Builtin),
            };
            Decl::new(String::new(), String::new(), shape)
        });
        let ty = self.add(Decl { name: spelled.to_owned(), assembly: String::new(), ..decl })?;
        self.named.insert(spelled.to_owned(), ty);
        Ok(ty)
    }
}

/// The type table of a file, as it grows.
pub(super) struct Table<'a> {
    types: &'a Types<'a>,
    /// The id of each type, or 0.
    ids: Vec<u32>,
    /// Several types of a layout can have one entry, as a base class does that two structs name.
    entries: Pool,
    /// The entry at hand.
    buffer: Vec<u8>,
}

impl<'a> Table<'a> {
    pub fn new(types: &'a Types<'a>) -> Self {
        Table {
            types,
            ids: vec![0; types.len()],
            // A small value's table then never moves, which would be much of its cost.
            entries: Pool::with_capacity(8, 512),
            buffer: Vec::new(),
        }
    }

    #[inline]
    pub fn id(&mut self, ty: Ty) -> u32 {
        match self.ids[ty] {
            0 => self.append(ty),
            id => id,
        }
    }

    #[cold]
    fn append(&mut self, ty: Ty) -> u32 {
        let (types, decl) = (self.types, self.types.get(ty));
        for needed in decl.needs(|ty| types.get(ty)) {
            self.id(needed);
        }
        let entry = types.entry(ty);
        self.buffer.clone_from(&entry.bytes);
        if let Some((base, at)) = decl.base().zip(entry.base_at) {
            self.buffer[at..][..ID].copy_from_slice(&self.ids[base].to_le_bytes());
        }
        self.ids[ty] = self.entries.intern(&self.buffer) + 1;
        self.ids[ty]
    }

    /// How many entries there are, and their bytes.
    pub fn entries(&self) -> (usize, &[u8]) {
        (self.entries.len(), self.entries.concatenated())
    }
}
