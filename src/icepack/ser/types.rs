//! The types of one file: those of the layout, and those that only the value brings up. Numbers
//! them in the order of the C# writer.

use crate::Result;
use crate::base::word::{set_word, write_word};
use crate::icepack::builtin::{Builtin, STRING};
use crate::icepack::layout::{Decl, DeclKind, Entries, Entry, Layout, Ty};
use crate::icepack::name;
use crate::icepack::types::{ID, VERSION};
use foldhash::HashMap;

pub(in crate::icepack) struct Types<'a> {
    layout: &'a Layout,
    fixed: &'a Entries,
    /// Most files have none, and do not pay for the maps.
    added: Option<Box<Added>>,
}

#[derive(Default)]
struct Added {
    decls: Vec<Decl>,
    entries: Entries,
    /// By the parts that are left out, followed by the whole class.
    partial: HashMap<Vec<usize>, Ty>,
    named: HashMap<String, Ty>,
}

impl<'a> Types<'a> {
    #[inline]
    pub fn new(layout: &'a Layout) -> Result<Self> {
        Ok(Types { layout, fixed: layout.entries()?, added: None })
    }

    fn added(&self) -> &Added {
        self.added.as_ref().expect("a type that the layout lacks was added")
    }

    fn get(&self, ty: Ty) -> &Decl {
        self.layout.types.get(ty).unwrap_or_else(|| &self.added().decls[ty - self.fixed.all.len()])
    }

    #[inline(always)]
    pub fn entry(&self, ty: Ty) -> &Entry {
        self.fixed.all.get(ty).unwrap_or_else(|| self.added_entry(ty))
    }

    #[inline(never)]
    fn added_entry(&self, ty: Ty) -> &Entry {
        &self.added().entries.all[ty - self.fixed.all.len()]
    }

    fn len(&self) -> usize {
        self.fixed.all.len() + self.added.as_ref().map_or(0, |added| added.decls.len())
    }

    fn add(&mut self, mut decl: Decl) -> Result<Ty> {
        let new = self.len();
        (decl.size, decl.links) = decl.measure(new, |ty| self.get(ty))?;
        let entry = Entry::new(new, |ty| if ty == new { &decl } else { self.get(ty) })?;
        let added = self.added.get_or_insert_default();
        added.entries.push(self.fixed, entry);
        added.decls.push(decl);
        Ok(new)
    }

    /// A class of the same name without some fields. `key` has their parts in order, and then the class.
    pub fn partial(&mut self, key: &[usize]) -> Result<Ty> {
        if let Some(&ty) = self.added.get_or_insert_default().partial.get(key) {
            return Ok(ty);
        }
        let (absent, whole) = key.split_at(key.len() - 1);
        let ty = self.without(whole[0], absent)?;
        self.added.get_or_insert_default().partial.insert(key.into(), ty);
        Ok(ty)
    }

    fn without(&mut self, ty: Ty, absent: &[usize]) -> Result<Ty> {
        let mut decl = self.get(ty).clone();
        decl.fields.retain(|field| absent.binary_search(&field.part).is_err());
        if let DeclKind::Class { parent: Some(parent), .. } = &mut decl.kind {
            *parent = self.without(*parent, absent)?;
        }
        self.add(decl)
    }

    /// The type that a `System.Type` stands for. One that is not known is a class without fields.
    pub fn named(&mut self, spelled: &str) -> Result<Ty> {
        if let Some(&ty) = self.added.get_or_insert_default().named.get(spelled) {
            return Ok(ty);
        }
        let plain = name::plain(spelled);
        let decl = self.layout.type_called(&plain).cloned().unwrap_or_else(|| {
            let kind = match &*plain {
                STRING => DeclKind::String,
                name::TYPE => DeclKind::Type,
                _ => Builtin::named(&plain).map_or(DeclKind::Object, DeclKind::Builtin),
            };
            Decl::new(String::new(), String::new(), kind)
        });
        let ty = self.add(Decl { name: spelled.to_owned(), assembly: String::new(), ..decl })?;
        self.added.get_or_insert_default().named.insert(spelled.to_owned(), ty);
        Ok(ty)
    }
}

/// The start of a file, up to the end of its type table, as that grows.
pub(in crate::icepack) struct Table<'a> {
    types: &'a Types<'a>,
    /// The id of each type, or [`UNLISTED`].
    ids: Vec<u32>,
    len: u32,
    head: Vec<u8>,
}

/// Not 0, for which `vec!` would call the slow `calloc`.
const UNLISTED: u32 = u32::MAX;

impl<'a> Table<'a> {
    #[inline]
    pub fn new(types: &'a Types<'a>) -> Self {
        // A small value's table then never moves, which would be much of its cost.
        let mut head = Vec::with_capacity(1024);
        head.extend_from_slice(&VERSION.to_le_bytes());
        write_word(&mut head, 0);
        Table { types, ids: vec![UNLISTED; types.len()], len: 0, head }
    }

    /// The most bytes that [`Table::finish`] can give.
    pub fn largest(&self) -> usize {
        let added = self.types.added.as_ref().map_or(0, |added| added.entries.size);
        size_of_val(&VERSION) + 2 * ID + self.types.fixed.size + added
    }

    #[inline(always)]
    pub fn id(&mut self, ty: Ty) -> u32 {
        match self.ids[ty] {
            UNLISTED => self.append(ty),
            id => id,
        }
    }

    #[inline(never)]
    fn append(&mut self, ty: Ty) -> u32 {
        let entry = self.types.entry(ty);
        for &needed in &entry.needs {
            self.id(needed);
        }
        if self.ids[entry.canonical] == UNLISTED {
            let start = self.head.len();
            self.head.extend_from_slice(&entry.bytes);
            if let Some((base, at)) = entry.base {
                set_word(&mut self.head, start + at, self.ids[base]);
            }
            self.len += 1;
            self.ids[entry.canonical] = self.len;
        }
        self.ids[ty] = self.ids[entry.canonical];
        self.ids[ty]
    }

    /// All that comes before the first object entry.
    pub fn finish(mut self, objects: u32) -> Vec<u8> {
        set_word(&mut self.head, size_of_val(&VERSION), self.len);
        write_word(&mut self.head, objects);
        self.head
    }
}
