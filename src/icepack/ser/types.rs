//! The types of one file: those of the layout, and those that only the value brings up. Numbers
//! them in the order of the C# writer.

use crate::Result;
use crate::icepack::builtin::{Builtin, STRING};
use crate::icepack::layout::{Decl, Shape, Ty};
use crate::icepack::name;
use crate::icepack::types::{Category, Field, Type};
use foldhash::HashMap;

pub(super) struct Types<'a> {
    fixed: &'a [Decl],
    added: Vec<Decl>,
    /// By the parts that are left out, followed by the whole class.
    partial: HashMap<Vec<usize>, Ty>,
    named: HashMap<String, Ty>,
}

impl<'a> Types<'a> {
    pub fn new(fixed: &'a [Decl]) -> Self {
        Types { fixed, added: Vec::new(), partial: HashMap::default(), named: HashMap::default() }
    }

    #[inline]
    pub fn get(&self, ty: Ty) -> &Decl {
        self.fixed.get(ty).unwrap_or_else(|| &self.added[ty - self.fixed.len()])
    }

    fn len(&self) -> usize {
        self.fixed.len() + self.added.len()
    }

    fn add(&mut self, mut decl: Decl) -> Result<Ty> {
        (decl.size, decl.links) = decl.measure(self.len(), |ty| self.get(ty))?;
        self.added.push(decl);
        Ok(self.len() - 1)
    }

    /// A class of the same name without some fields. `key` has their parts, and then the class.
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
        decl.fields.retain(|field| !absent.contains(&field.part));
        if let Shape::Class { parent: Some(parent), .. } = &mut decl.shape {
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
        let known = self.fixed.iter().filter(|decl| name::plain(&decl.name) == plain);
        let decl = known.max_by_key(|decl| decl.size).cloned().unwrap_or_else(|| {
            let shape = match &*plain {
                STRING => Shape::String,
                name::TYPE => Shape::Type,
                _ => Builtin::named(&plain).map_or(Shape::Object, Shape::Builtin),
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
    entries: HashMap<Type, u32>,
}

impl<'a> Table<'a> {
    pub fn new(types: &'a Types<'a>) -> Self {
        Table { types, ids: vec![0; types.len()], entries: HashMap::default() }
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
        let base = decl.base().map_or(0, |base| self.ids[base]);
        let item = |index: usize| types.get(decl.arguments[index]).slot();
        let fields = decl.fields.iter();
        let fields = fields.map(|field| Field::new(&field.name, types.get(field.ty).slot()));
        let category = match decl.shape {
            Shape::Builtin(_) | Shape::String => Category::Scalar,
            Shape::Type => Category::Type,
            Shape::Array => Category::Array(item(0)),
            Shape::List => Category::List(item(0)),
            Shape::Set => Category::Set(item(0)),
            Shape::Dictionary => Category::Dictionary(item(0), item(1)),
            Shape::Enum { .. } => Category::Enum(base),
            Shape::Struct => Category::Struct(fields.collect()),
            Shape::Class { .. } | Shape::Object => {
                Category::Class { parent: base, fields: fields.collect() }
            }
        };
        let next = self.entries.len() as u32 + 1;
        self.ids[ty] = *self.entries.entry(Type::new(decl.spelled(), category)).or_insert(next);
        self.ids[ty]
    }

    pub fn finish(self) -> Vec<Type> {
        let mut entries: Vec<_> = self.entries.into_iter().collect();
        entries.sort_unstable_by_key(|&(_, id)| id);
        entries.into_iter().map(|(ty, _)| ty).collect()
    }
}
