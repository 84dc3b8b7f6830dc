//! A type table without its objects, and the slots of each of its types, for `like` and `Document`.

use super::builtin::Leaf;
use super::de::{Chosen, Reader};
use super::known::{Declared, Framework, Known, is_queue, survey};
use super::layout::Layout;
use super::name;
use super::parser::parse;
use super::tables::{BodyKind, Tables, levels};
use super::types::{self, ID, Type, VERSION};
use crate::base::word::word_at;
use crate::schema::{Id, Kind, Node};
use crate::{Limits, Result, Schema};
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

/// A field at any level of a class, a field of a struct, or the item, key or value of a collection.
pub(super) struct Member {
    /// The field's name, after that of its class if a nearer level has the name too.
    pub key: String,
    /// The type that lists it, and its place among that type's own.
    pub owner: (u32, usize),
    /// From the first slot.
    pub offset: usize,
    pub size: u32,
    pub declared: Declared,
    /// The declared type as the file spells it, if the name of the owner has it.
    pub argument: Option<Rc<str>>,
    /// The member of a nearer level that inherits this one. Two private fields of one name can look
    /// the same, and then only their bytes tell.
    pub repeats: Option<usize>,
}

/// The members of a type, in the order of its body.
pub(super) fn of(tables: &Tables<'_>, known: &[Known], ty: u32) -> Vec<Member> {
    let (mut members, mut offset) = (Vec::<Member>::new(), 0);
    let (mut seen, mut inherited) = (HashSet::default(), HashMap::default());
    // A class may derive from a collection, which adds no level.
    let has_slots = |&(level, entry): &(u32, &Type)| level == ty || !entry.fields().is_empty();
    for (level, entry) in levels(&tables.types, ty).filter(has_slots) {
        let (first, known) = (members.len(), &known[level as usize - 1]);
        let has_value = usize::from(known.framework == Some(Framework::Nullable));
        let is_generic = known.framework.is_some() || entry.category.stride().is_some();
        for (index, place) in known.places.iter().enumerate() {
            let field = entry.fields().get(index).map_or("", |field| &field.name);
            let key = match seen.insert(name::member(field)) || field.is_empty() {
                true => name::member(field).to_owned(),
                false => {
                    let class = name::shown(name::simple(&tables.outline(level).plain));
                    format!("{class}.{}", name::member(field))
                }
            };
            let argument = index.checked_sub(has_value).filter(|_| is_generic);
            let argument = argument.and_then(|index| name::spelled_argument(&entry.name, index));
            members.push(Member {
                key,
                owner: (level, index),
                offset,
                size: place.size,
                declared: place.declared,
                argument: argument.map(Rc::from),
                repeats: inherited.get(&(field, place.size)).copied(),
            });
            offset += place.size as usize;
        }
        // A level ends with what it inherits. The field behind a property is always private.
        let parent = levels(&tables.types, level).nth(1).map_or(&[][..], |(_, up)| up.fields());
        let above: HashSet<&str> = parent.iter().map(|field| &*field.name).collect();
        let fields = entry.fields().iter().enumerate().rev();
        inherited = fields
            .take_while(|(_, field)| above.contains(&*field.name) && !field.name.starts_with('<'))
            .map(|(index, field)| {
                let nearest = members[first + index].repeats.unwrap_or(first + index);
                ((&*field.name, field.size), nearest)
            })
            .collect();
    }
    members
}

/// Works out the members of each type when they are first asked for.
pub(super) struct TypeTable {
    pub tables: Tables<'static>,
    known: Vec<Known>,
    members: Vec<OnceCell<Rc<[Member]>>>,
    /// The first type of each plain name.
    by_plain: HashMap<String, u32>,
}

impl TypeTable {
    /// Checks the types as the parser does, by parsing them.
    pub fn new(types: &[Type]) -> Result<Self> {
        let (mut entries, mut head) = (Vec::new(), Vec::new());
        types.iter().try_for_each(|ty| ty.write(&mut entries).map(drop))?;
        types::write_head(&mut head, VERSION, (types.len(), &entries), 0)?;
        let parsed = parse(&head)?;
        let (types, outlines) = (parsed.types.into_owned(), parsed.outlines.into_owned());
        let ids = (1..=types.len() as u32).rev();
        let by_plain = ids.map(|id| (outlines[id as usize - 1].plain.clone(), id)).collect();
        let members = vec![OnceCell::new(); types.len()];
        let tables = Tables { types: types.into(), outlines: outlines.into(), ..Tables::default() };
        Ok(TypeTable { known: survey(&tables), tables, members, by_plain })
    }

    pub fn ids(&self) -> impl Iterator<Item = u32> + use<> {
        1..=self.tables.types.len() as u32
    }

    pub fn ty(&self, id: u32) -> &Type {
        self.tables.ty(id)
    }

    pub fn plain(&self, ty: u32) -> &str {
        &self.tables.outline(ty).plain
    }

    pub fn shown(&self, ty: u32) -> String {
        self.tables.shown(ty)
    }

    pub fn find(&self, plain: &str) -> Option<u32> {
        self.by_plain.get(plain).copied()
    }

    pub fn body_kind(&self, ty: u32) -> BodyKind {
        self.tables.outline(ty).body_kind
    }

    pub fn is_struct(&self, ty: u32) -> bool {
        self.tables.outline(ty).is_struct
    }

    pub fn is_queue(&self, ty: u32) -> bool {
        is_queue(self.ty(ty), self.plain(ty))
    }

    pub fn framework(&self, ty: u32) -> Option<Framework> {
        self.known[ty as usize - 1].framework
    }

    /// The size of a value type, which lies in its slot.
    pub fn value_size(&self, ty: u32) -> Option<u32> {
        match self.body_kind(ty) {
            BodyKind::Value(builtin) => Some(builtin.width() as u32),
            BodyKind::Fields(size) if self.is_struct(ty) => size.try_into().ok(),
            _ => None,
        }
    }

    /// What the type is, if it is one scalar to serde.
    pub fn leaf(&self, ty: u32) -> Option<Leaf> {
        match (self.body_kind(ty), self.framework(ty)) {
            (BodyKind::Value(builtin), _) => Some(Leaf::Builtin(builtin)),
            (_, Some(Framework::Wrapped(wrapped))) => Some(Leaf::Wrapped(wrapped)),
            _ => None,
        }
    }

    /// The struct whose id starts the slot, if it is of the slot's size.
    pub fn struct_in(&self, slot: &[u8]) -> Option<u32> {
        let ty = self.tables.own_id(word_at(slot.get(..ID)?, 0))?;
        (self.is_struct(ty) && self.value_size(ty) == Some(slot.len() as u32)).then_some(ty)
    }

    /// Where the first slot lies in the body of an object.
    pub fn first_slot(&self, ty: u32) -> usize {
        if self.is_struct(ty) { ID } else { 0 }
    }

    pub fn members(&self, ty: u32) -> Rc<[Member]> {
        let new = || of(&self.tables, &self.known, ty).into();
        self.members[ty as usize - 1].get_or_init(new).clone()
    }

    /// The name of a field as the file has it. A collection's members have none.
    pub fn field_name(&self, (level, index): (u32, usize)) -> &str {
        self.ty(level).fields().get(index).map_or("", |field| &field.name)
    }

    /// For each part of the node `id`, the member of `ty` that a reader takes it from.
    pub fn bind(&self, ty: u32, node: &Node, id: Id, layout: &Layout) -> Vec<Option<usize>> {
        let names = layout.outlines[id].field_names(node);
        let mut best = vec![(usize::MAX, None); node.parts.len()];
        for (index, member) in self.members(ty).iter().enumerate() {
            let field = name::member(self.field_name(member.owner));
            for claim in names.claims(self.plain(member.owner.0), field) {
                best[claim.part] = best[claim.part].min((claim.rank, Some(index)));
            }
        }
        best.into_iter().map(|(_, member)| member).collect()
    }

    /// For each type, the variant of the enum `id` that a reader takes its objects for.
    pub fn choices(&self, schema: &Schema, layout: &Layout, id: Id) -> Vec<Option<Chosen>> {
        debug_assert_eq!(schema.nodes()[id].kind, Kind::Enum);
        let (types, outlines) = (&*self.tables.types, &*self.tables.outlines);
        let (types, outlines) = (Cow::Borrowed(types), Cow::Borrowed(outlines));
        let tables = Tables { types, outlines, ..Tables::default() };
        let mut reader = Reader::new(&[], tables, schema, layout, &Limits::new());
        self.ids().map(|ty| reader.choose(id, ty)).collect()
    }
}
