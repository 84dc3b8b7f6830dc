//! Reads a file's objects as the schema describes them. Fields are found by name and variants by
//! run-time type; the names of the other types are not looked at.

mod dynamic;
mod fields;
mod slots;
mod variants;

use super::builtin::{Builtin, Leaf};
use super::known::{Declared, Framework, Known, survey};
use super::layout::Layout;
use super::name::TUPLE_ITEMS;
use super::tables::{Holds, Tables};
use super::types::ID;
use crate::codec::{Lent, Prim, Scalar, Source, Variant, Want};
use crate::graph::Visits;
use crate::limits::Meter;
use crate::schema::{Id, Kind, Node, Tag};
use crate::{Error, Limits, Result, Schema};
use fields::{Binding, Bindings};
use slots::Found;
use variants::Choices;

pub(super) struct Reader<'a, 'de> {
    pub tables: Tables<'de>,
    /// One for each type of the file.
    known: Vec<Known>,
    nodes: &'a [Node],
    /// How many of them the schema has without the payloads of dynamic positions.
    own_nodes: usize,
    layout: &'a Layout,
    bindings: Bindings,
    choices: Choices,
    visits: Visits,
    meter: Meter,
    /// The text of the last decimal or GUID in a dynamic position.
    text: String,
}

/// A slot.
#[derive(Clone, Copy)]
pub(super) struct At {
    /// 0 for the root, which has no slot in the file.
    pub offset: u32,
    /// 0 for the payload of a C# enum. For [`Declared::Entry`], the type id of the dictionary.
    pub size: u32,
    /// How many objects lie on the way here.
    level: u32,
    declared: Declared,
}

pub(super) struct Open {
    /// The offset of the first slot, and the level of all.
    first: u32,
    level: u32,
    len: u32,
    parts: Parts,
}

#[derive(Clone, Copy)]
enum Parts {
    Items {
        stride: u32,
        size: u32,
        declared: Declared,
    },
    Fields(Binding),
    /// The slots of the type `ty` in order, after the `before` items of the tuples round it.
    Tuple {
        ty: u32,
        before: u32,
    },
}

impl<'a, 'de> Reader<'a, 'de> {
    pub fn new(
        tables: Tables<'de>,
        schema: &'a Schema,
        layout: &'a Layout,
        limits: &Limits,
    ) -> Self {
        let nodes = schema.nodes();
        Reader {
            known: survey(&tables),
            nodes,
            own_nodes: schema.own_nodes().len(),
            layout,
            bindings: Bindings::new(nodes.len()),
            choices: Choices::new(nodes.len()),
            visits: Visits::new(tables.objects.len() + 1),
            meter: Meter::reading(limits, tables.input.len()),
            text: String::new(),
            tables,
        }
    }

    #[inline(never)]
    fn other_scalar(&self, at: At, id: Id, prim: Prim) -> Result<Scalar> {
        let wanted = Leaf::of(&self.nodes[id], prim);
        let at = match (at.declared, wanted) {
            (Declared::Unknown, _) if prim == Prim::Char && at.size == 2 => {
                At { declared: Declared::Value(Builtin::Char), ..at }
            }
            (Declared::Unknown, Leaf::Builtin(builtin)) if at.size as usize == builtin.width() => {
                At { declared: Declared::Value(builtin), ..at }
            }
            (Declared::Unknown, _) if at.size as usize <= ID => return Err(self.wrong_size(at, id)),
            _ => at,
        };
        let found = self.find(at, id)?;
        let fits = |leaf: &Leaf| *leaf == wanted || !(leaf.is_opaque() || wanted.is_opaque());
        let leaf = self.leaf(found).filter(fits).ok_or_else(|| self.misfit(found, id))?;
        self.value(leaf, found)
    }

    /// Null, or any class or struct, is a unit.
    fn check_unit(&self, at: At, id: Id) -> Result<()> {
        if self.is_empty_struct(at) || at.is_reference() && self.reference(at)? == 0 {
            return Ok(());
        }
        match self.find(at, id)? {
            Found { holds: Holds::Fields(_), .. } => Ok(()),
            found => Err(self.misfit(found, id)),
        }
    }

    /// Its slot is only a type id, and so looks like a reference.
    fn is_empty_struct(&self, at: At) -> bool {
        at.declared == Declared::Unknown
            && at.size as usize == ID
            && self.tables.struct_in(at.offset as usize, at.size).is_some()
    }

    #[inline(never)]
    fn other_open(&mut self, at: At, id: Id) -> Result<Open> {
        let node = &self.nodes[id];
        if at.declared == Declared::Entry && node.fixed_len() == Some(2) {
            let parts = Parts::Tuple { ty: at.size, before: 0 };
            return Ok(Open { first: at.offset, level: at.level, len: 2, parts });
        }
        if node.parts.is_empty() && self.is_empty_struct(at) {
            return Ok(Open { first: 0, level: 0, len: 0, parts: Parts::Fields(Binding::EMPTY) });
        }
        let found = self.find(at, id)?;
        self.open_found(at, id, found)
    }

    #[inline(always)]
    fn open_found(&mut self, at: At, id: Id, found: Found) -> Result<Open> {
        let node = &self.nodes[id];
        let (len, parts) = match (found.holds, node.kind) {
            (Holds::Fields(_), Kind::Struct) => {
                (node.parts.len() as u32, Parts::Fields(self.bind(id, found.ty)))
            }
            (Holds::Items(stride), Kind::Seq | Kind::Map) => {
                (found.len, self.items(found.ty, stride))
            }
            _ => self.tuple(found, id)?,
        };
        Ok(Open { first: found.offset, level: self.enter(at, found)?, len, parts })
    }

    #[inline]
    fn items(&self, ty: u32, stride: u64) -> Parts {
        let (size, declared) = match self.known(ty).places[..] {
            [item] => (item.size, item.declared),
            _ => (ty, Declared::Entry),
        };
        Parts::Items { stride: stride as u32, size, declared }
    }

    /// The length and the parts of a value that one side, or each, has as a tuple.
    #[inline(never)]
    fn tuple(&mut self, found: Found, id: Id) -> Result<(u32, Parts)> {
        let node = &self.nodes[id];
        let (len, parts) = match (found.holds, node.kind) {
            (Holds::Items(stride), Kind::Tuple | Kind::Array(_)) => {
                (found.len, self.items(found.ty, stride))
            }
            (Holds::Fields(_), Kind::Tuple | Kind::Array(_) | Kind::Seq)
                if self.framework(found) == Some(Framework::Tuple) =>
            {
                (self.tuple_len(found)?, Parts::Tuple { ty: found.ty, before: 0 })
            }
            (Holds::Fields(_), Kind::Tuple) => {
                (node.parts.len() as u32, Parts::Fields(self.bind(id, found.ty)))
            }
            _ => return Err(self.misfit(found, id)),
        };
        if node.fixed_len().is_some_and(|fixed| fixed != len as usize) {
            let wanted = node.describe();
            return Err(Error::mismatch(format_args!(
                "the file has {len} items here, but the type has {wanted}"
            )));
        }
        Ok((len, parts))
    }

    fn tuple_len(&self, found: Found) -> Result<u32> {
        let (mut ty, mut first, mut len) = (found.ty, found.offset, 0);
        while self.known(ty).places.len() > TUPLE_ITEMS {
            (ty, first) = self.rest(ty, first)?;
            len += TUPLE_ITEMS;
        }
        Ok((len + self.known(ty).places.len()) as u32)
    }

    /// The type and the first slot of the tuple in the field `Rest`.
    fn rest(&self, ty: u32, first: u32) -> Result<(u32, u32)> {
        let place = self.known(ty).places[TUPLE_ITEMS];
        let offset = (first + place.offset) as usize;
        let rest = self.tables.struct_at(offset, place.size)?;
        if self.known(rest).framework != Some(Framework::Tuple) {
            return Err(Error::invalid(offset, "the `Rest` of a tuple is no tuple"));
        }
        Ok((rest, (offset + ID) as u32))
    }

    #[inline(never)]
    fn tuple_part(&self, open: &mut Open, index: usize, ty: u32, before: u32) -> Result<At> {
        let (mut ty, mut before) = (ty, before);
        while index - before as usize >= TUPLE_ITEMS {
            (ty, open.first) = self.rest(ty, open.first)?;
            before += TUPLE_ITEMS as u32;
            open.parts = Parts::Tuple { ty, before };
        }
        Ok(At::of(self.known(ty).places[index - before as usize], open.first, open.level))
    }

    #[inline(never)]
    fn other_option(&mut self, at: At, id: Id) -> Result<Option<At>> {
        let at = self.uncut(at, id)?;
        if !at.is_reference() {
            return self.nullable(at).map(|content| content.unwrap_or(Some(at)));
        }
        if self.reference(at)? == 0 {
            return Ok(None);
        }
        let (at, inner) = (At { declared: Declared::Reference, ..at }, self.nodes[id].inner());
        let found = self.find(at, id)?;
        if self.can_be_null(inner) && self.framework(found) == Some(Framework::StrongBox) {
            return self.enter(at, found).map(|level| Some(self.field(found, 0, level)));
        }
        Ok(Some(at))
    }

    #[inline]
    fn can_be_null(&self, id: Id) -> bool {
        matches!(self.nodes[id].kind, Kind::Option | Kind::Weak | Kind::Dynamic)
            && !self.layout.outlines[id].is_cut
    }

    /// The identity and the target of a pointer that is not null. A `StrongBox` is not entered:
    /// nothing is to be paid unless the target is read.
    fn pointer(&self, at: At, id: Id) -> Result<(Option<u64>, At)> {
        if !at.is_reference() {
            return Ok((None, at));
        }
        let found = self.find(at, id)?;
        let target = match self.framework(found) {
            Some(Framework::StrongBox) => self.field(found, 0, at.level),
            _ => At { declared: Declared::Reference, ..at },
        };
        Ok((Some(found.object.into()), target))
    }
}

impl<'de> Source<'de> for Reader<'_, 'de> {
    type At = At;
    type Open = Open;

    const OMITS: bool = true;
    const IDENTITY: bool = true;

    fn root(&mut self) -> Result<At> {
        Ok(At { offset: 0, size: ID as u32, level: 0, declared: Declared::Reference })
    }

    fn offset(&self, at: At) -> usize {
        if at.offset == 0 { self.tables.root } else { at.offset as usize }
    }

    #[inline]
    fn unit(&mut self, at: At, id: Id) -> Result<()> {
        if at.size == 0 { Ok(()) } else { self.check_unit(at, id) }
    }

    #[inline]
    fn scalar(&mut self, at: At, id: Id, prim: Prim) -> Result<Scalar> {
        let is_plain = match prim {
            Prim::Char | Prim::U128 | Prim::I128 => false,
            Prim::U64 | Prim::I64 => self.nodes[id].notes.is_empty(),
            _ => true,
        };
        let lies_here = match at.declared {
            Declared::Unknown => at.size as usize == prim.width(),
            declared => declared == Declared::Value(Builtin::Number(prim)),
        };
        if is_plain && lies_here {
            return Scalar::read(prim, self.tables.input, at.offset as usize);
        }
        self.other_scalar(at, id, prim)
    }

    #[inline]
    fn text(&mut self, at: At, id: Id) -> Result<Lent<'de, '_, str>> {
        let found = self.find(at, id)?;
        if found.holds != Holds::String {
            return self.other_text(found, id).map(Lent::Buffer);
        }
        if self.visits.enter(found.object as usize, at.level, at.offset as usize)? {
            self.meter.charge(found.len as usize)?;
        }
        Ok(Lent::Buffer(&self.tables.strings[found.offset as usize..][..found.len as usize]))
    }

    fn bytes(&mut self, at: At, id: Id) -> Result<Lent<'de, '_, [u8]>> {
        let found = self.find(at, id)?;
        if !self.is_bytes(found) {
            return Err(self.misfit(found, id));
        }
        self.enter(at, found)?;
        Ok(Lent::Input(&self.tables.input[found.offset as usize..][..found.len as usize]))
    }

    #[inline]
    fn option(&mut self, at: At, id: Id) -> Result<Option<At>> {
        let is_simple =
            !self.layout.outlines[id].is_cut && !self.can_be_null(self.nodes[id].inner());
        if !(is_simple && at.is_reference()) {
            return self.other_option(at, id);
        }
        Ok((self.reference(at)? != 0).then_some(At { declared: Declared::Reference, ..at }))
    }

    #[inline]
    fn variant(&mut self, at: At, id: Id) -> Result<(Variant, At)> {
        match &self.layout.outlines[id].numbers {
            Some((prim, values)) => self.numbered(at, id, *prim, values),
            None => self.by_type(at, id),
        }
    }

    fn dynamic(&mut self, at: At, id: Id, _: Want) -> Result<(Tag, At)> {
        self.tag(at, id)
    }

    #[inline]
    fn open(&mut self, at: At, id: Id) -> Result<Open> {
        let at = self.uncut(at, id)?;
        if !at.is_reference() || self.nodes[id].parts.is_empty() {
            return self.other_open(at, id);
        }
        let found = self.find(at, id)?;
        self.open_found(at, id, found)
    }

    #[inline]
    fn len(&self, open: &Open) -> Option<usize> {
        match open.parts {
            Parts::Fields(binding) if !binding.is_whole => None,
            _ => Some(open.len as usize),
        }
    }

    #[inline]
    fn part(&mut self, open: &mut Open, index: usize) -> Result<Option<At>> {
        if index >= open.len as usize {
            return Ok(None);
        }
        match open.parts {
            Parts::Fields(binding) => {
                let place = self.bindings.place(binding, index);
                Ok(place.map(|place| At::of(place, open.first, open.level)))
            }
            Parts::Items { stride, size, declared } => {
                let offset = open.first + index as u32 * stride;
                Ok(Some(At { offset, size, level: open.level, declared }))
            }
            Parts::Tuple { ty, before } => self.tuple_part(open, index, ty, before).map(Some),
        }
    }

    fn shared(&mut self, at: At, id: Id) -> Result<(Option<u64>, At)> {
        let at = self.uncut(at, id)?;
        self.pointer(at, id)
    }

    fn weak(&mut self, at: At, id: Id) -> Result<Option<(Option<u64>, At)>> {
        // A `Weak` is asked for twice, so the class that cuts it is not entered.
        let cut = self.cut(at, id)?;
        let at = cut.map_or(at, |found| self.field(found, 0, at.level));
        if at.is_reference() && self.reference(at)? == 0 {
            return Ok(None);
        }
        self.pointer(at, id).map(Some)
    }
}
