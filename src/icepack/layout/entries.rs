//! What a file takes from each type: its entry in the type table, and the shape of its objects.

use super::decl::{Decl, DeclKind, Link, Ty, levels};
use crate::Result;
use foldhash::HashMap;

pub(in crate::icepack) struct Entry {
    /// The entry as the type table has it, with 0 for the id of the base.
    pub bytes: Vec<u8>,
    /// The [base](Decl::base), and where its id goes, which differs from file to file.
    pub base: Option<(Ty, usize)>,
    /// The types that come before it in a file, in their order.
    pub needs: Box<[Ty]>,
    /// Several types can have the same entry, such as a base class that two structs name. A file
    /// lists it once, as this one of them.
    pub canonical: Ty,
    pub body: Body,
    /// As in its [`Decl`].
    pub size: u32,
    pub links: Box<[Link]>,
}

/// What an object consists of.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::icepack) enum Body {
    /// A class or a boxed struct.
    Record,
    Items,
    Text,
    /// A boxed number or enum.
    Value,
    /// The id of the type that a `System.Type` stands for.
    Type,
}

/// The entries of some types, in the order of their [`Ty`]s.
#[derive(Default)]
pub(in crate::icepack) struct Entries {
    pub all: Vec<Entry>,
    /// The bytes of all together.
    pub size: usize,
    /// The canonical type of each entry, by its bytes and the canonical type of its base.
    canonical: HashMap<(Vec<u8>, Option<Ty>), Ty>,
}

impl Entries {
    pub fn new(types: &[Decl]) -> Result<Self> {
        let all =
            (0..types.len()).map(|ty| Entry::new(ty, |ty| &types[ty])).collect::<Result<_>>()?;
        let mut entries = Entries { all, ..Entries::default() };
        // A base has fewer levels than what derives from it, and so is looked up first.
        let mut order: Vec<Ty> = (0..types.len()).collect();
        order.sort_by_cached_key(|&ty| levels(types, ty).count());
        for ty in order {
            let entry = &entries.all[ty];
            let key =
                (entry.bytes.clone(), entry.base.map(|(base, _)| entries.all[base].canonical));
            entries.size += entry.bytes.len();
            entries.all[ty].canonical = *entries.canonical.entry(key).or_insert(ty);
        }
        Ok(entries)
    }

    /// Adds the entry of a type that is numbered on from those `before`.
    pub fn push(&mut self, before: &Entries, mut entry: Entry) {
        let canonical_of =
            |ty| before.all.iter().chain(&self.all).nth(ty).map(|base| base.canonical);
        let key = (entry.bytes.clone(), entry.base.and_then(|(base, _)| canonical_of(base)));
        entry.canonical = match before.canonical.get(&key) {
            Some(&canonical) => canonical,
            None => *self.canonical.entry(key).or_insert(entry.canonical),
        };
        self.size += entry.bytes.len();
        self.all.push(entry);
    }
}

impl Entry {
    /// The type is its own `canonical` until [`Entries`] finds an equal entry.
    pub fn new<'a>(ty: Ty, types: impl Fn(Ty) -> &'a Decl) -> Result<Self> {
        let (decl, mut bytes) = (types(ty), Vec::new());
        let sizes: Vec<u32> = decl.slots().map(|slot| types(slot).slot()).collect();
        let base = decl.base().zip(decl.to_type(0, &sizes).write(&mut bytes)?);
        let body = match decl.kind {
            DeclKind::String => Body::Text,
            DeclKind::Builtin(_) | DeclKind::Enum { .. } => Body::Value,
            DeclKind::Type => Body::Type,
            _ if decl.is_collection() => Body::Items,
            _ => Body::Record,
        };
        let (needs, links) = (decl.needs(&types).collect(), decl.links[..].into());
        Ok(Entry { bytes, base, needs, canonical: ty, body, size: decl.size, links })
    }
}
