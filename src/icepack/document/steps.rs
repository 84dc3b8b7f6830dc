//! Follows a path through references, structs and collections to one slot.

use super::{Content, Document, Site};
use crate::base::path::{self, Step};
use crate::base::word::word_at;
use crate::icepack::known::{Declared, Framework, Ring};
use crate::icepack::layout::Layout;
use crate::icepack::like::Place;
use crate::icepack::members::{Member, TypeTable};
use crate::icepack::name::{self, TUPLE_ITEMS};
use crate::icepack::tables::{BodyKind, levels};
use crate::icepack::types::ID;
use crate::schema::text::suggest;
use crate::schema::{Id, Kind};
use crate::{Error, Result, Schema};

/// The most boxes and variants in a row that one step looks through. They can form a loop.
const MAX_HOPS: usize = 256;

/// The slot that a path has reached.
#[derive(Clone)]
pub(super) struct Cursor {
    /// Its twin is the slot itself.
    pub place: Place,
    /// The offsets of the same slot in the levels of the ancestors.
    pub repeats: Vec<usize>,
    /// Its node, if the document has a schema that knows it.
    pub node: Option<Id>,
    /// The fields on the way that were followed as references.
    pub followed: Vec<(u32, usize)>,
    /// If the path has named the variant that the slot's object is: that object's type.
    pub variant: Option<u32>,
    /// The references on the way that lead to boxed structs, since the last that led to a class.
    pub boxes: Vec<Slot>,
}

/// A slot of a reference, with its repeats as in [`Cursor`].
#[derive(Clone)]
pub(super) struct Slot {
    pub site: Site,
    pub repeats: Vec<usize>,
}

impl Cursor {
    pub fn site(&self) -> Site {
        self.place.twin.expect("a cursor is at a slot of the document")
    }

    pub fn slot(&self) -> Slot {
        Slot { site: self.site(), repeats: self.repeats.clone() }
    }
}

/// What a slot holds or refers to.
struct Holder {
    ty: u32,
    first: Site,
    /// As in [`Cursor`], for the first slot.
    repeats: Vec<usize>,
    followed: Vec<(u32, usize)>,
    boxes: Vec<Slot>,
}

pub(super) struct Finder<'a> {
    pub document: &'a Document,
    pub table: &'a TypeTable,
    pub schema: Option<(&'a Schema, &'a Layout)>,
}

impl Finder<'_> {
    pub fn find(&self, steps: &[Step]) -> Result<Cursor> {
        let node = self.schema.map(|_| Schema::ROOT);
        let mut cursor = Cursor {
            place: Place::root(),
            repeats: Vec::new(),
            node,
            followed: Vec::new(),
            variant: None,
            boxes: Vec::new(),
        };
        let (mut taken, mut hops) = (0, 0);
        while taken < steps.len() {
            let mut step = self.step(&cursor, &steps[taken..]);
            if hops == MAX_HOPS {
                step = Err(steps[taken].missing_in("this chain of boxes"));
            }
            let count;
            (cursor, count) = step.map_err(|error| path::after(&steps[..taken], error))?;
            (taken, hops) = (taken + count, if count == 0 { hops + 1 } else { 0 });
        }
        // `object_mut` may have left a body that ends before the slot.
        self.slot(&cursor).map_err(|error| path::after(steps, error))?;
        Ok(cursor)
    }

    fn slot(&self, cursor: &Cursor) -> Result<&[u8]> {
        let slot = self.document.slot_at(cursor.site(), cursor.place.size);
        slot.ok_or_else(|| Error::mismatch("the object's body is too short for its type"))
    }

    fn open(&self, cursor: &Cursor, step: &Step) -> Result<Holder> {
        let slot = self.slot(cursor)?;
        let (mut followed, mut boxes) = (cursor.followed.clone(), cursor.boxes.clone());
        if !cursor.place.can_refer() {
            let is_number = matches!(cursor.place.declared, Declared::Value(_));
            let ty = self.table.struct_in(slot).filter(|_| !is_number);
            let ty = ty.ok_or_else(|| step.missing_in("a number"))?;
            let repeats = cursor.repeats.iter().map(|offset| offset + ID).collect();
            return Ok(Holder { ty, first: cursor.site().moved(ID), repeats, followed, boxes });
        }
        let object = word_at(slot, 0);
        let Some(ty) = self.document.object(object).map(|object| object.ty()) else {
            return Err(match object {
                0 => step.missing_in("null"),
                _ => step.missing_in(format_args!("{object} is no object's id, so the slot")),
            });
        };
        let ty = self.table.tables.type_id(0, ty).map_err(Error::without_offset)?;
        followed.push(cursor.place.owner);
        match self.table.is_struct(ty) && cursor.site() != Site::ROOT {
            true => boxes.push(cursor.slot()),
            false => boxes.clear(),
        }
        let first = Site { object, offset: self.table.first_slot(ty) };
        Ok(Holder { ty, first, repeats: Vec::new(), followed, boxes })
    }

    /// The cursor at member number `index`, in the item that lies `distance` bytes into the holder.
    fn enter(&self, holder: &Holder, distance: usize, index: usize, node: Option<Id>) -> Cursor {
        let (members, first) = (self.table.members(holder.ty), holder.first.moved(distance));
        let slot = |member: &Member| self.document.slot_at(first.moved(member.offset), member.size);
        let member = &members[index];
        let inherited =
            members.iter().filter(|it| it.repeats == Some(index) && slot(it) == slot(member));
        let outer = holder.repeats.iter().map(|offset| offset + member.offset);
        let repeats = inherited.map(|it| first.offset + it.offset).chain(outer).collect();
        Cursor {
            place: Place::of(member, Some(first)),
            repeats,
            node,
            followed: holder.followed.clone(),
            variant: None,
            boxes: holder.boxes.clone(),
        }
    }

    /// Gives the next slot, and how many steps lead there. That is none for a box.
    fn step(&self, cursor: &Cursor, steps: &[Step]) -> Result<(Cursor, usize)> {
        let (step, node) = (&steps[0], self.content_node(cursor.node));
        let holder = self.open(cursor, step)?;
        let ty = holder.ty;
        // A schema's paths know no wrappers, whose names may be those of a key or a field inside.
        let is_wrapper = self.is_wrapper(ty, cursor.node);
        let field = if is_wrapper { None } else { self.field(&holder, node, steps) };
        match self.table.framework(ty) {
            Some(Framework::Nullable) if field.is_none() => {
                if self.document.slot_at(holder.first, 1) == Some(&[0]) {
                    return Err(step.missing_in("null"));
                }
                return Ok((self.enter(&holder, 0, 1, cursor.node), 0));
            }
            Some(Framework::StrongBox) if field.is_none() => {
                return Ok((self.enter(&holder, 0, 0, cursor.node), 0));
            }
            _ if is_wrapper => return Ok((self.enter(&holder, 0, 0, cursor.node), 0)),
            _ => {}
        }
        if let Some(variant) = self.variant(cursor, &holder, node, step) {
            return Ok(variant);
        }
        let found = match self.table.body_kind(ty) {
            BodyKind::Items(stride) => return self.item(&holder, stride as usize, node, steps),
            _ if self.table.is_queue(ty) && field.is_none() => {
                return self.queued(&holder, node, step);
            }
            _ => field,
        };
        // Without a schema, a variant goes by the name of its class.
        let mut line = levels(&self.table.tables.types, ty);
        let is_variant = line.any(|(level, _)| step.is(name::simple(self.table.plain(level))));
        match found {
            Some(found) => found,
            None if self.table.ty(ty).is_holder() => {
                Ok((self.enter(&holder, 0, 0, node), is_variant.into()))
            }
            None if is_variant => Ok((cursor.clone(), 1)),
            None => {
                let members = self.table.members(ty);
                let near = match step {
                    Step::Name(name) => suggest(name, members.iter().map(|member| &*member.key)),
                    Step::Index(_) => String::new(),
                };
                Err(Error::mismatch(format_args!("`{}` has no {step}{near}", self.table.shown(ty))))
            }
        }
    }

    /// The node without its options and pointers, unless it is dynamic.
    fn content_node(&self, node: Option<Id>) -> Option<Id> {
        let nodes = self.schema?.0.nodes();
        let is_wrapper =
            |id: Id| matches!(nodes[id].kind, Kind::Option | Kind::Shared | Kind::Weak);
        let way = std::iter::successors(node, |&id| is_wrapper(id).then(|| nodes[id].inner()));
        way.take(MAX_HOPS).last().filter(|&id| nodes[id].kind != Kind::Dynamic && !is_wrapper(id))
    }

    fn child(&self, node: Option<Id>, index: usize) -> Option<Id> {
        self.schema?.0.nodes()[node?].child(index)
    }

    /// Goes to the payload, if the schema has an enum here. Its name may be left out of the path.
    fn variant(
        &self,
        cursor: &Cursor,
        holder: &Holder,
        node: Option<Id>,
        step: &Step,
    ) -> Option<(Cursor, usize)> {
        let ((schema, layout), id) = self.schema.zip(node)?;
        let node = Some(&schema.nodes()[id]).filter(|node| node.kind == Kind::Enum)?;
        let chosen = self.table.choices(schema, layout, id)[holder.ty as usize - 1]?;
        let part = &node.parts[chosen.choice.index];
        let payload = match chosen.is_held {
            true => self.enter(holder, 0, 0, Some(part.node)),
            false => {
                let mut cursor = Cursor { node: Some(part.node), ..cursor.clone() };
                cursor.variant = Some(holder.ty);
                if cursor.place.can_refer() {
                    cursor.place.declared = Declared::Reference;
                }
                cursor
            }
        };
        Some((payload, part.names().any(|name| step.is(name)).into()))
    }

    fn field(
        &self,
        holder: &Holder,
        node: Option<Id>,
        steps: &[Step],
    ) -> Option<Result<(Cursor, usize)>> {
        let members = self.table.members(holder.ty);
        let wanted = match steps[0] {
            Step::Name(ref name) => name.clone(),
            Step::Index(index) if self.table.framework(holder.ty) == Some(Framework::Tuple) => {
                return self.element(holder, index, self.child(node, index));
            }
            Step::Index(index) if !self.is_box(holder.ty, node) => name::item(index),
            Step::Index(_) => return None,
        };
        let qualified = match steps {
            [Step::Name(class), Step::Name(field), ..] => Some(format!("{class}.{field}")),
            _ => None,
        };
        let names = qualified.map(|name| (name, 2)).into_iter().chain([(wanted, 1)]);
        for (wanted, count) in names {
            let known = self.schema.zip(node).and_then(|((schema, layout), id)| {
                let node = &schema.nodes()[id];
                let part = match (&steps[0], node.kind) {
                    (Step::Name(_), Kind::Struct) => node.find(&wanted)?.index,
                    (&Step::Index(index), Kind::Tuple) => index,
                    _ => return None,
                };
                let member = (*self.table.bind(holder.ty, node, id, layout).get(part)?)?;
                Some((member, Some(node.parts[part].node)))
            });
            // A parameter of a primary constructor is kept in the field `<name>P`.
            let spellings = [
                name::member(&wanted).to_owned(),
                format!("<{wanted}>P"),
                name::identifier(&wanted),
            ];
            let by_name =
                || spellings.iter().find_map(|key| members.iter().position(|it| it.key == *key));
            if let Some((member, node)) = known.or_else(|| Some((by_name()?, None))) {
                // The levels of an inherited field must not come to differ.
                let nearest = members[member].repeats.filter(|&nearer| {
                    let slot =
                        |it: &Member| self.document.slot_at(holder.first.moved(it.offset), it.size);
                    slot(&members[nearer]) == slot(&members[member])
                });
                return Some(Ok((self.enter(holder, 0, nearest.unwrap_or(member), node), count)));
            }
        }
        None
    }

    /// Whether the schema has a node here, and the type is only around that node's value.
    fn is_wrapper(&self, ty: u32, node: Option<Id>) -> bool {
        let content = self.content_node(node);
        let Some(((schema, _), id)) = self.schema.zip(content) else { return false };
        let kind = schema.nodes()[id].kind;
        match self.table.framework(ty) {
            // A struct with no option or pointer around it spells the wrapper out.
            Some(Framework::Nullable | Framework::StrongBox) => {
                kind != Kind::Struct || content != node
            }
            _ => !matches!(kind, Kind::Struct | Kind::Enum) && self.is_box(ty, content),
        }
    }

    /// Whether the class only holds the node's value, and is not that of a tuple of one item.
    fn is_box(&self, ty: u32, node: Option<Id>) -> bool {
        let is_own = |((_, layout), id): ((&Schema, &Layout), Id)| {
            let mut classes = layout.outlines[id].classes.iter();
            let own = name::simple(self.table.plain(ty));
            classes.any(|&class| name::simple(&name::plain(&layout.types[class].name)) == own)
        };
        self.table.ty(ty).is_holder() && !self.schema.zip(node).is_some_and(is_own)
    }

    /// An item of a tuple, which may lie in its `Rest`.
    fn element(
        &self,
        tuple: &Holder,
        mut index: usize,
        node: Option<Id>,
    ) -> Option<Result<(Cursor, usize)>> {
        let (step, mut rest) = (Step::Index(index), None);
        loop {
            let tuple = rest.as_ref().unwrap_or(tuple);
            self.table.members(tuple.ty).get(index.min(TUPLE_ITEMS))?;
            let cursor = self.enter(tuple, 0, index.min(TUPLE_ITEMS), node);
            if index < TUPLE_ITEMS {
                return Some(Ok((cursor, 1)));
            }
            (rest, index) = (
                Some(self.open(&cursor, &step).ok().filter(|_| !cursor.place.can_refer())?),
                index - TUPLE_ITEMS,
            );
        }
    }

    fn item(
        &self,
        holder: &Holder,
        stride: usize,
        node: Option<Id>,
        steps: &[Step],
    ) -> Result<(Cursor, usize)> {
        let members = self.table.members(holder.ty);
        let len = self.document.body_of(holder.first.object).len() / stride;
        let index = match &steps[0] {
            &Step::Index(index) => Some(index).filter(|&index| index < len),
            Step::Name(key) if members.len() == 2 => (0..len)
                .find(|index| self.is_key(holder.first.moved(index * stride), &members[0], key)),
            Step::Name(_) => None,
        };
        let Some(index) = index else {
            return Err(
                steps[0].missing_in(format_args!("`{}` of {len}", self.table.shown(holder.ty)))
            );
        };
        let item = self.child(node, index);
        if members.len() == 1 {
            return Ok((self.enter(holder, index * stride, 0, item), 1));
        }
        // An entry stands for its value, unless the next step can only mean one of its halves.
        let half = |half| self.enter(holder, index * stride, half, self.child(item, half));
        let named = match steps.get(1).filter(|_| matches!(steps[0], Step::Index(_))) {
            Some(&Step::Index(half @ (0 | 1))) => Some(half),
            Some(step) => ["key", "value"].iter().position(|half| step.is(half)),
            None => None,
        };
        let is_pairs = self
            .schema
            .zip(node)
            .is_some_and(|((schema, _), id)| schema.nodes()[id].kind != Kind::Map);
        match named {
            Some(named) if is_pairs || self.step(&half(1), &steps[1..2]).is_err() => {
                Ok((half(named), 2))
            }
            _ => Ok((half(1), 1)),
        }
    }

    fn is_key(&self, site: Site, key: &Member, wanted: &str) -> bool {
        let Some(slot) = self.document.slot_at(site, key.size) else { return false };
        let is_wanted = |content: &Content| match content {
            Content::String(text) => text == wanted,
            Content::Char(letter) => wanted.chars().eq([*letter]),
            Content::Body(_) | Content::Type(_) => false,
            number => number.to_string() == wanted,
        };
        match key.declared {
            Declared::Reference => {
                self.document.object(word_at(slot, 0)).is_some_and(|it| is_wanted(it.content()))
            }
            Declared::Value(builtin) => {
                builtin.read(slot, 0).is_ok_and(|it| is_wanted(&Content::of(builtin, it)))
            }
            _ => false,
        }
    }

    fn queued(&self, queue: &Holder, node: Option<Id>, step: &Step) -> Result<(Cursor, usize)> {
        let array = self.open(&self.enter(queue, 0, 0, None), step)?;
        if let (BodyKind::Items(stride), &Step::Index(index)) =
            (self.table.body_kind(array.ty), step)
        {
            let capacity = self.document.body_of(array.first.object).len() / stride as usize;
            let ring = Ring::new(self.document.body_of(queue.first.object), capacity as u32)?;
            if index < ring.len as usize {
                let distance = ring.place(index) * stride as usize;
                return Ok((self.enter(&array, distance, 0, self.child(node, index)), 1));
            }
        }
        Err(step.missing_in("the `Queue`"))
    }
}
