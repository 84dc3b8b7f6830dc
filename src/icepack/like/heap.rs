//! The objects of the new file, under the ids of their twins as far as that goes.
//!
//! Reading copies an object for each reference to it, unless it is read as a `Shared`. Objects are
//! stored children first, so the ids in a body are final, and two such copies are equal just if their
//! bodies are. They then become one object again.

use crate::base::limits::Meter;
use crate::base::word::{word_at, write_word};
use crate::icepack::members::TypeTable;
use crate::icepack::tables::BodyKind;
use crate::icepack::{Content, Document, Object, text};
use crate::{Error, Limits, Result};
use foldhash::HashMap;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// Slots, a boxed number, the UTF-8 of a string, or the id that a `Type` stands for.
#[derive(Clone, Default)]
pub(super) struct Body {
    pub bytes: Vec<u8>,
    /// In the order of their offsets.
    pub links: Vec<Link>,
}

/// Where a body has an id.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub offset: usize,
    pub is_type: bool,
}

impl Body {
    pub fn of(bytes: impl Into<Vec<u8>>) -> Self {
        Body { bytes: bytes.into(), links: Vec::new() }
    }

    pub fn object_id(&mut self, id: u32) {
        self.links.push(Link { offset: self.bytes.len(), is_type: false });
        write_word(&mut self.bytes, id);
    }

    pub fn type_id(&mut self, id: u32) {
        self.links.push(Link { offset: self.bytes.len(), is_type: true });
        write_word(&mut self.bytes, id);
    }

    /// Appends a slot that it has already.
    pub fn repeat(&mut self, from: usize, size: usize) {
        let [first, end] = [from, from + size]
            .map(|offset| self.links.partition_point(|link| link.offset < offset));
        let distance = self.bytes.len() - from;
        for index in first..end {
            let link = self.links[index];
            self.links.push(Link { offset: link.offset + distance, ..link });
        }
        self.bytes.extend_from_within(from..from + size);
    }
}

/// An object of the new file, before any renumbering.
pub(super) struct Draft {
    /// 0 while only its id is known.
    pub ty: u32,
    pub body: Body,
    /// Whether it is the target of a `Shared`, and so not that of any other.
    is_target: bool,
}

/// What an object of the type `ty` holds, given the bytes of its [`Body`].
pub(super) fn to_content(table: &TypeTable, ty: u32, bytes: Vec<u8>) -> Result<Content> {
    Ok(match table.body_kind(ty) {
        BodyKind::Value(builtin) => Content::of(builtin, builtin.read(&bytes, 0)?),
        BodyKind::String => Content::String(text::into_string(bytes)),
        BodyKind::Type => Content::Type(word_at(&bytes, 0)),
        _ => Content::Body(bytes),
    })
}

/// What is known of the target of one `Shared`.
#[derive(Clone, Copy, Default)]
pub(super) struct Pointer {
    /// `None` until its target is complete, or something has needed the id before that.
    pub id: Option<u32>,
    pub is_started: bool,
    pub twin: u32,
}

/// The ids of objects by their type and content.
type Equals<'a> = HashMap<(u32, Cow<'a, [u8]>), u32>;

pub(super) struct Heap<'a> {
    original: &'a Document,
    pub drafts: BTreeMap<u32, Draft>,
    last_id: u32,
    /// Whether an object may take the id of a twin that had another content.
    replaces: bool,
    pub replaces_root: bool,
    pointers: Vec<Pointer>,
    /// The original's strings and boxed values, by type and content.
    values: Option<Equals<'a>>,
    /// The new objects, by their twin (0 for a value), their type and their content.
    added: HashMap<(u32, u32, Vec<u8>), u32>,
    /// Whether the objects, or the references between them, are not those of the original.
    pub is_reshaped: bool,
    pub meter: Meter,
}

impl<'a> Heap<'a> {
    pub fn new(original: &'a Document, replaces: bool, limits: &Limits) -> Self {
        Heap {
            original,
            drafts: BTreeMap::new(),
            last_id: original.objects().len() as u32,
            replaces,
            replaces_root: true,
            pointers: Vec::new(),
            values: None,
            added: HashMap::default(),
            is_reshaped: false,
            meter: Meter::writing(limits),
        }
    }

    pub fn pointer(&mut self, number: usize) -> &mut Pointer {
        self.pointers.resize(self.pointers.len().max(number + 1), Pointer::default());
        &mut self.pointers[number]
    }

    /// The id of a pointer's target, which need not be complete.
    pub fn reserve(&mut self, number: usize) -> u32 {
        let Pointer { id, twin, .. } = *self.pointer(number);
        id.unwrap_or_else(|| {
            let id = if self.is_free(twin) { twin } else { self.new_id() };
            self.drafts.insert(id, Draft { ty: 0, body: Body::default(), is_target: true });
            *self.pointer(number).id.insert(id)
        })
    }

    /// Fails if an id was given out for a target that then was no object of its own.
    pub fn check_pointers(&self) -> Result<()> {
        match self.drafts.values().any(|draft| draft.ty == 0) {
            true => Err(Error::unsupported("a pointer leads to what is no object in this file")),
            false => Ok(()),
        }
    }

    /// Whether an object with a new content may take the id of `twin`.
    fn is_free(&self, twin: u32) -> bool {
        (self.replaces || self.replaces_root && twin == Document::ROOT)
            && self.original.object(twin).is_some()
            && !self.drafts.contains_key(&twin)
    }

    fn new_id(&mut self) -> u32 {
        self.is_reshaped = true;
        self.last_id += 1;
        self.last_id
    }

    /// Gives a complete object its id. `twin` is 0 if there is none.
    pub fn put(
        &mut self,
        table: &TypeTable,
        ty: u32,
        body: Body,
        twin: u32,
        pointer: Option<usize>,
    ) -> Result<u32> {
        // C# takes equal strings and boxed values for one object.
        let is_value = is_value(table, ty);
        let draft = Draft { ty, body, is_target: pointer.is_some() && !is_value };
        if let Some(id) = pointer.and_then(|number| self.pointer(number).id) {
            return Ok(self.store(table, id, draft));
        }
        let original = self.original;
        let is_unchanged = |id| {
            let old = original.object(id).filter(|old| old.ty() == ty);
            old.is_some_and(|old| content(table, old) == draft.body.bytes)
        };
        let home =
            if is_value && !is_unchanged(twin) { self.old_value(table, &draft) } else { twin };
        match self.drafts.get_mut(&home) {
            Some(other) if other.ty == ty && other.body.bytes == draft.body.bytes => {
                if !(other.is_target && draft.is_target) {
                    other.is_target |= draft.is_target;
                    return self.meter.charge(draft.body.bytes.len()).map(|()| home);
                }
            }
            Some(_) => {}
            None => {
                if is_unchanged(home) || self.is_free(home) {
                    return Ok(self.store(table, home, draft));
                }
            }
        }
        if draft.is_target || !is_value && twin == 0 {
            let id = self.new_id();
            return Ok(self.store(table, id, draft));
        }
        let key = (if is_value { 0 } else { twin }, ty, draft.body.bytes.clone());
        if let Some(&id) = self.added.get(&key) {
            return self.meter.charge(key.2.len()).map(|()| id);
        }
        let id = self.new_id();
        self.added.insert(key, id);
        Ok(self.store(table, id, draft))
    }

    fn store(&mut self, table: &TypeTable, id: u32, draft: Draft) -> u32 {
        let old = self.original.object(id).filter(|old| old.ty() == draft.ty);
        self.is_reshaped |=
            old.is_none_or(|old| content(table, old).len() != draft.body.bytes.len());
        self.drafts.insert(id, draft);
        id
    }

    /// The first object of the original that equals this string or boxed value, or 0. It is none that
    /// may be about to change: the root, or a struct while one slot is set.
    fn old_value(&mut self, table: &TypeTable, draft: &Draft) -> u32 {
        if !self.replaces_root && table.is_struct(draft.ty) {
            return 0;
        }
        let objects = self.original.objects();
        let values = self.values.get_or_insert_with(|| {
            let all = objects.iter().enumerate().skip(1).rev();
            let values = all.filter(|(_, old)| table.tables.own_id(old.ty()).is_some());
            let values = values.filter(|(_, old)| is_value(table, old.ty()));
            values.map(|(index, old)| ((old.ty(), content(table, old)), index as u32 + 1)).collect()
        });
        values.get(&(draft.ty, Cow::Owned(draft.body.bytes.clone()))).copied().unwrap_or(0)
    }
}

fn is_value(table: &TypeTable, ty: u32) -> bool {
    table.is_struct(ty) || !matches!(table.body_kind(ty), BodyKind::Fields(_) | BodyKind::Items(_))
}

/// The bytes that a [`Body`] would have for an object of the original.
fn content<'a>(table: &TypeTable, object: &'a Object) -> Cow<'a, [u8]> {
    let mut bytes = Vec::new();
    match (object.content(), table.body_kind(object.ty())) {
        (Content::Body(body), _) => return Cow::Borrowed(body),
        (Content::String(text), _) => return Cow::Borrowed(text.as_bytes()),
        (&Content::Type(target), _) => write_word(&mut bytes, target),
        (value, BodyKind::Value(builtin)) => _ = value.write_as(builtin, &mut bytes),
        _ => {}
    }
    Cow::Owned(bytes)
}
