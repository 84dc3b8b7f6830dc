//! What a file tells of its slots without a schema, and the checks that this allows. Fields have no
//! types, but the name of a collection or of a framework generic has those of its slots.

use super::builtin::{Builtin, Wrapped};
use super::name::{self, TUPLE_ITEMS};
use super::tables::{BodyKind, Tables, in_entry, levels};
use super::types::{Category, ID, Type};
use crate::base::word::word_at;
use crate::schema::Tag;
use crate::{Error, Result};
use foldhash::{HashMap, HashMapExt};
use std::collections::BTreeSet;

/// The declared type of a slot, as far as it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Declared {
    Unknown,
    Reference,
    /// A scalar, or an enum of this underlying type.
    Value(Builtin),
    Struct,
    /// The key and the value of a dictionary, side by side.
    Entry,
    /// The name of a field that has no type, for a dynamic position under `Options::like`.
    FieldName,
    /// The bytes of such a field.
    Raw,
}

/// The framework types that stand for something in serde's data model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Framework {
    Wrapped(Wrapped),
    /// A `ValueTuple` or a `KeyValuePair`.
    Tuple,
    Nullable,
    StrongBox,
}

/// A slot of an instance, an item or an entry.
#[derive(Clone, Copy, Debug)]
pub(super) struct KnownSlot {
    /// From the first slot.
    pub offset: u32,
    pub size: u32,
    pub declared: Declared,
}

/// What the file alone tells of one type.
#[derive(Clone)]
pub(super) struct Known {
    pub framework: Option<Framework>,
    /// The item, the key and the value, or the fields of the type's own level.
    pub places: Vec<KnownSlot>,
    /// What its objects are to a dynamic position, if they are numbers, strings or collections.
    pub tag: Option<Tag>,
}

/// Gives one [`Known`] for each type.
pub(super) fn survey(tables: &Tables<'_>) -> Vec<Known> {
    let types = || tables.types.iter().zip(tables.outlines.iter());
    let mut by_name = HashMap::with_capacity(tables.types.len());
    for (ty, outline) in types() {
        let declared = match (&ty.category, outline.body_kind) {
            (_, BodyKind::Value(builtin)) => Declared::Value(builtin),
            (_, BodyKind::Unknown) => Declared::Unknown,
            (Category::Struct(_), _) => Declared::Struct,
            _ => Declared::Reference,
        };
        // Two assemblies may use one name for different things.
        let first = by_name.entry(&*outline.plain).or_insert(declared);
        if *first != declared {
            *first = Declared::Unknown;
        }
    }
    // A file lists every struct and enum that a slot is declared as.
    let declared = |argument: &str, size: u32| {
        let builtin = Builtin::named(argument).map(Declared::Value);
        match builtin.or_else(|| by_name.get(argument).copied()).unwrap_or(Declared::Reference) {
            Declared::Value(builtin) if builtin.width() != size as usize => Declared::Unknown,
            Declared::Reference if size as usize != ID => Declared::Unknown,
            Declared::Struct if (size as usize) < ID => Declared::Unknown,
            declared => declared,
        }
    };
    let known = types().map(|(ty, outline)| {
        let framework = framework(ty, &outline.plain);
        let items = match ty.category {
            Category::Array(size) | Category::List(size) | Category::Set(size) => {
                [Some(size), None]
            }
            Category::Dictionary(key, value) => [Some(key), Some(value)],
            _ => [None; 2],
        };
        let sizes = items.into_iter().flatten().chain(ty.fields().iter().map(|field| field.size));
        let typed = framework.is_some() || ty.category.stride().is_some();
        let has_value = (framework == Some(Framework::Nullable)).then_some("System.Boolean");
        let mut arguments = has_value.into_iter().chain(name::arguments(&outline.plain));
        let mut end = 0;
        let place = |size| {
            let argument = if typed { arguments.next() } else { None };
            let declared = argument.map_or(Declared::Unknown, |name| declared(name, size));
            end += size;
            KnownSlot { offset: end - size, size, declared }
        };
        let places: Vec<KnownSlot> = sizes.map(place).collect();
        let tag = match (outline.body_kind, &ty.category) {
            (BodyKind::Value(Builtin::Number(prim)), _) => Some(Tag::Prim(prim)),
            (BodyKind::String | BodyKind::Type, _) => Some(Tag::String),
            (_, Category::Dictionary(..)) => Some(Tag::Map),
            (_, Category::Array(_)) if places[0].declared == Declared::Value(Builtin::BYTE) => {
                Some(Tag::Bytes)
            }
            (BodyKind::Items(_), _) => Some(Tag::Seq),
            _ => None,
        };
        Known { framework, places, tag }
    });
    known.collect()
}

/// A type is the framework's only if it has the fields that .NET gives it.
fn framework(ty: &Type, plain: &str) -> Option<Framework> {
    let fields = ty.fields();
    let has = |names: &[&str]| fields.iter().map(|field| &*field.name).eq(names.iter().copied());
    let head = name::head(plain);
    if !matches!(ty.category, Category::Struct(_)) {
        return (head == name::STRONG_BOX && has(&["Value"])).then_some(Framework::StrongBox);
    }
    if let Some(wrapped) = Wrapped::named(plain) {
        let expected = wrapped.fields().iter().map(|&(name, prim)| (name, prim.width()));
        let same = fields.iter().map(|field| (&*field.name, field.size as usize)).eq(expected);
        return same.then_some(Framework::Wrapped(wrapped));
    }
    const ITEMS: [&str; TUPLE_ITEMS + 1] =
        ["Item1", "Item2", "Item3", "Item4", "Item5", "Item6", "Item7", "Rest"];
    match head {
        name::NULLABLE if has(&["hasValue", "value"]) && fields[0].size == 1 => {
            Some(Framework::Nullable)
        }
        name::PAIR if has(&["key", "value"]) => Some(Framework::Tuple),
        _ if name::is_tuple(plain) && has(ITEMS.get(..fields.len())?) => Some(Framework::Tuple),
        _ => None,
    }
}

/// Whether it is .NET's `Queue<T>`, a ring in an array.
pub(super) fn is_queue(ty: &Type, plain: &str) -> bool {
    let fields = ty.fields().iter().map(|field| (&*field.name, field.size as usize));
    name::head(plain) == name::QUEUE
        && matches!(ty.category, Category::Class { parent: 0, .. })
        && fields.eq(["_array", "_head", "_tail", "_size", "_version"].map(|name| (name, ID)))
}

/// Where the items of a `Queue<T>` lie in its array.
#[derive(Clone, Copy)]
pub(super) struct Ring {
    pub head: u32,
    pub len: u32,
    pub capacity: u32,
}

impl Ring {
    /// `body` is the queue's, and `capacity` the length of its array.
    pub fn new(body: &[u8], capacity: u32) -> Result<Self> {
        let (head, len) = (word_at(body, ID), word_at(body, 3 * ID));
        if len > capacity || head >= capacity.max(1) {
            return Err(Error::mismatch("the items of the `Queue` lie outside its array"));
        }
        Ok(Ring { head, len, capacity })
    }

    /// The place in the array of item number `index`.
    pub fn place(self, index: usize) -> usize {
        (self.head as usize + index) % self.capacity.max(1) as usize
    }
}

/// Whether a slot of this size can hold nothing but a struct. A struct starts with a type id, and so
/// is never below 4 bytes.
pub(super) fn is_size_of_struct(size: u32) -> bool {
    !matches!(size, 1 | 2 | 3 | 4 | 8 | 16)
}

impl Tables<'_> {
    /// The object id in the slot at `offset`, or 0 for null.
    #[inline]
    pub fn reference(&self, offset: usize) -> Result<u32> {
        let (id, count) = (word_at(self.input, offset), self.objects.len());
        if id as usize > count {
            let fault = format_args!("there is no object {id}: the file has {count}");
            return Err(Error::invalid(offset, fault));
        }
        Ok(id)
    }

    /// The type of the struct slot at `offset`, if that is what the slot is.
    #[inline]
    pub fn struct_in(&self, offset: usize, size: u32) -> Option<u32> {
        let id = self.own_id(word_at(&self.input[offset..][..size as usize], 0))?;
        let outline = self.outline(id);
        (outline.is_struct && outline.body_kind == BodyKind::Fields(size.into())).then_some(id)
    }

    /// The type of a slot that must be a struct's.
    #[inline]
    pub fn struct_at(&self, offset: usize, size: u32) -> Result<u32> {
        self.struct_in(offset, size).ok_or_else(|| {
            let id = word_at(&self.input[offset..][..size as usize], 0);
            Error::invalid(offset, format_args!("type id {id} is no struct of {size} bytes"))
        })
    }

    /// Checks the slots of an object whose declared types are known, but for those inside structs.
    pub fn check_body(&self, known: &[Known], id: u32) -> Result<()> {
        let object = self.object(id);
        let (first, stride, count) = match self.outline(object.ty).body_kind {
            BodyKind::Items(stride) => (object.at, stride as usize, object.len as usize),
            BodyKind::Fields(size) if self.outline(object.ty).is_struct => {
                self.struct_at(object.at, size as u32)?;
                (object.at + ID, 0, 1)
            }
            BodyKind::Fields(_) => (object.at, 0, 1),
            _ => return Ok(()),
        };
        for index in 0..count {
            for place in &known[object.ty as usize - 1].places {
                let offset = first + index * stride + place.offset as usize;
                match place.declared {
                    Declared::Reference => _ = self.reference(offset)?,
                    Declared::Value(builtin) => _ = builtin.read(self.input, offset)?,
                    Declared::Struct => _ = self.struct_at(offset, place.size)?,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Checks the known slots inside structs too, and the fields that are known to be `references`.
    pub fn check_nested(&self, known: &[Known], references: &BTreeSet<(u32, usize)>) -> Result<()> {
        let mut pending = Vec::new();
        for (id, &object) in (1..).zip(&self.objects) {
            let (count, stride) = match self.outline(object.ty).body_kind {
                BodyKind::Items(stride) => (object.len as usize, stride as usize),
                BodyKind::Fields(_) => (1, 0),
                _ => continue,
            };
            let first = object.at + if self.outline(object.ty).is_struct { ID } else { 0 };
            for index in 0..count {
                pending.push((object.ty, first + index * stride));
                while let Some((ty, offset)) = pending.pop() {
                    self.check_slots(known, references, ty, offset, &mut pending)
                        .map_err(|error| in_entry(&format!("object {id}"), &error))?;
                }
            }
        }
        Ok(())
    }

    /// Checks the slots of one `ty` from `offset` on, and adds the structs among them to `pending`.
    fn check_slots(
        &self,
        known: &[Known],
        references: &BTreeSet<(u32, usize)>,
        ty: u32,
        mut offset: usize,
        pending: &mut Vec<(u32, usize)>,
    ) -> Result<()> {
        for (level, entry) in levels(&self.types, ty) {
            if level != ty && entry.fields().is_empty() {
                continue;
            }
            for (index, place) in known[level as usize - 1].places.iter().enumerate() {
                let is_reference = place.declared == Declared::Reference
                    || place.size as usize == ID && references.contains(&(level, index));
                if is_reference {
                    self.reference(offset)?;
                } else if place.declared == Declared::Struct || is_size_of_struct(place.size) {
                    pending.extend(self.struct_in(offset, place.size).map(|ty| (ty, offset + ID)));
                }
                offset += place.size as usize;
            }
        }
        Ok(())
    }

    /// Checks every body as far as that goes without a schema.
    pub fn check_bodies(&self, known: &[Known]) -> Result<()> {
        (1..=self.objects.len() as u32).try_for_each(|id| {
            self.check_body(known, id).map_err(|error| in_entry(&format!("object {id}"), &error))
        })
    }
}
