//! Cuts an object's body into its slots, and finds a field by its name.

use super::{Content, Document, Site, index};
use crate::base::escape::Plain;
use crate::base::word::word_at;
use crate::icepack::known::Declared;
use crate::icepack::members::TypeTable;
use crate::icepack::name;
use crate::icepack::tables::levels;
use crate::icepack::types::{Category, ID, Type};
use crate::{Error, Result};
use std::fmt::{self, Display};
use std::ops::Range;

/// The bytes of one field, item, key or value. It prints as its label and its hex.
#[derive(Clone, Copy, Debug)]
pub struct Slot<'a> {
    role: Role<'a>,
    level: u32,
    offset: usize,
    bytes: &'a [u8],
    declared: Declared,
}

#[derive(Clone, Copy, Debug)]
enum Role<'a> {
    Field(&'a str),
    /// The index, and `.key`, `.value` or nothing.
    Item(usize, &'static str),
}

impl<'a> Slot<'a> {
    /// The name of the field, with `<Hp>k__BackingField` as `Hp`. A collection's slots have none.
    pub fn name(&self) -> Option<&'a str> {
        match self.role {
            Role::Field(field) => Some(name::member(field)),
            Role::Item(..) => None,
        }
    }

    /// The name of the field, cut short if it is very long, or a position: `[2]`, `[2].key`.
    pub fn label(&self) -> String {
        match self.role {
            Role::Field(field) => name::shown(name::member(field)),
            Role::Item(index, half) => format!("[{index}]{half}"),
        }
    }

    /// The id of the type that lists the slot: the object's own, or one of its ancestors.
    pub fn level(&self) -> u32 {
        self.level
    }

    /// Where the slot lies in the object's body.
    pub fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.bytes.len()
    }

    /// A little-endian number, an object id, or a struct's type id and fields.
    pub fn bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The value, if this comes from [`Document::for_each_leaf`] and the file says what it is.
    pub fn value(&self) -> Option<Content> {
        let Declared::Value(builtin) = self.declared else { return None };
        Some(Content::of(builtin, builtin.read(self.bytes, 0).ok()?))
    }

    /// The object id, or 0 for null, if this comes from [`Document::for_each_leaf`] and the file
    /// says that it is a reference.
    pub fn reference(&self) -> Option<u32> {
        (self.declared == Declared::Reference).then(|| word_at(self.bytes, 0))
    }

    /// The slots of `body`, which belongs to an object of type `ty`. They end where it does.
    pub(in crate::icepack) fn all(
        types: &'a [Type],
        ty: u32,
        body: &'a [u8],
    ) -> impl Iterator<Item = Slot<'a>> {
        let category = types.get(index(ty)).map(Type::category);
        let halves = match category {
            Some(&(Category::Array(size) | Category::List(size) | Category::Set(size))) => {
                vec![("", size)]
            }
            Some(&Category::Dictionary(key, value)) => vec![(".key", key), (".value", value)],
            _ => Vec::new(),
        };
        let items = halves.clone().into_iter().cycle().enumerate();
        let items =
            items.map(move |(n, (half, size))| (Role::Item(n / halves.len(), half), ty, size));
        let fields = levels(types, ty).flat_map(|(level, ty)| {
            ty.fields().iter().map(move |field| (Role::Field(&field.name), level, field.size))
        });
        let mut end = if matches!(category, Some(Category::Struct(_))) { ID } else { 0 };
        items.chain(fields).map_while(move |(role, level, size)| {
            let bytes = body.get(end..)?.get(..size as usize).filter(|_| size > 0)?;
            end += bytes.len();
            Some(Slot {
                role,
                level,
                offset: end - bytes.len(),
                bytes,
                declared: Declared::Unknown,
            })
        })
    }
}

impl Display for Slot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", Plain(&self.label()))?;
        self.bytes.iter().try_for_each(|byte| write!(f, " {byte:02x}"))
    }
}

impl Document {
    /// The slots of an object, in the order of its body. An inherited field that is not private
    /// comes once for each class that sees it. Null, scalars and strings have none.
    pub fn slots(&self, object: u32) -> impl Iterator<Item = Slot<'_>> {
        let object = self.object(object).into_iter();
        object.flat_map(|object| Slot::all(&self.types, object.ty(), object.body()))
    }

    /// Calls `visit` with each slot that is no struct, in the order of the objects: its object, its
    /// path in there, such as `Spot.x` or `[2].key`, and the slot. An inherited field comes once. A
    /// slot of 8 or 16 bytes is never taken for a struct unless the file says that it is one.
    ///
    /// ```
    /// use polywire::icepack::{self, Document};
    ///
    /// let file = Document::from_bytes(&icepack::to_bytes(&vec![(7u8, "Ann")])?)?;
    /// let mut edges = Vec::new();
    /// file.for_each_leaf(|from, path, slot| {
    ///     edges.extend(slot.reference().map(|to| (from, path.to_owned(), to)));
    /// })?;
    /// assert_eq!(edges, [(1, "[0].Item2".into(), 2)]);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If edits have left a type table that is not valid.
    pub fn for_each_leaf(&self, mut visit: impl FnMut(u32, &str, Slot<'_>)) -> Result<()> {
        let table = TypeTable::new(&self.types)?;
        self.each_slot(&table, false, &mut |found| {
            if found.is_leaf {
                let (level, declared) = (found.member.owner.0, found.member.declared);
                let role = match table.field_name(found.member.owner) {
                    "" => Role::Item(found.item, ""),
                    field => Role::Field(field),
                };
                let Site { object, offset } = found.site;
                visit(
                    object,
                    found.path,
                    Slot { role, level, offset, bytes: found.bytes, declared },
                );
            }
        });
        Ok(())
    }

    /// The slot of a field. `path` is a name, as in `Health`, or goes on into structs, as in
    /// `Transform.Position.X`. Of equal names it takes the most derived, unless it starts with
    /// the name of a class, as in `Entity.Id`.
    ///
    /// # Errors
    ///
    /// If there is no such object or field.
    pub fn field(&self, object: u32, path: &str) -> Result<&[u8]> {
        let (body, ranges) = self.locate(object, path)?;
        Ok(&body[ranges[0].clone()])
    }

    /// The id of the object that a field refers to, or 0 for null.
    ///
    /// # Errors
    ///
    /// As for [`Document::field`], and if the slot cannot be a reference.
    pub fn reference(&self, object: u32, path: &str) -> Result<u32> {
        let id = self.field(object, path)?.try_into().map(u32::from_le_bytes).ok();
        id.filter(|&id| id as usize <= self.objects.len())
            .ok_or_else(|| Error::mismatch("the slot holds no object id").in_field(path))
    }

    /// Overwrites a field, and its repeats: the slots of the same name and content in the levels
    /// of the ancestors. A path that starts with the name of a class changes that level alone.
    ///
    /// # Errors
    ///
    /// As for [`Document::field`], and if `bytes` is not of the slot's size.
    pub fn set_field(&mut self, object: u32, path: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        let (bytes, (_, ranges)) = (bytes.as_ref(), self.locate(object, path)?);
        if ranges[0].len() != bytes.len() {
            let fault = format!("the slot has {} bytes, not {}", ranges[0].len(), bytes.len());
            return Err(Error::mismatch(fault).in_field(path));
        }
        if let Content::Body(body) = self.objects[index(object)].content_mut() {
            ranges.into_iter().for_each(|range| body[range].copy_from_slice(bytes));
        }
        Ok(())
    }

    /// The body, and where the field and then its repeats lie in it.
    fn locate(&self, object: u32, path: &str) -> Result<(&[u8], Vec<Range<usize>>)> {
        let missing = || Error::mismatch(format_args!("object {object} has no field `{path}`"));
        let body = self.object(object).ok_or_else(missing)?.body();
        let named = |name| self.slots(object).filter(move |slot| slot.name() == Some(name));
        let mut steps = path.split('.').map(name::member);
        let first = steps.next().unwrap_or_default();
        let mut slots: Vec<_> = named(first).collect();
        if slots.is_empty() {
            let class = |slot: &Slot<'_>| self.types[index(slot.level)].plain_name();
            let field = steps.next().ok_or_else(missing)?;
            slots.extend(named(field).find(|slot| name::simple(&class(slot)) == first));
        }
        let outer = *slots.first().ok_or_else(missing)?;
        let (mut within, mut bytes) = (0, outer.bytes);
        for step in steps {
            let ty = word_at(bytes, 0);
            let fits = |ty: &Type| ID as u64 + ty.instance_size() == bytes.len() as u64;
            self.ty(ty)
                .filter(|ty| matches!(ty.category, Category::Struct(_)) && fits(ty))
                .ok_or_else(missing)?;
            let mut fields = Slot::all(&self.types, ty, bytes);
            let field = fields.find(|slot| slot.name() == Some(step)).ok_or_else(missing)?;
            (within, bytes) = (within + field.offset, field.bytes);
        }
        let repeats = slots.iter().filter(|slot| slot.bytes == outer.bytes);
        let starts = repeats.map(|slot| slot.offset + within);
        Ok((body, starts.map(|start| start..start + bytes.len()).collect()))
    }
}
