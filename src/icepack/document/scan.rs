//! Goes through every slot of a document, also those inside structs.

use super::{Document, Object};
use crate::icepack::known::{Declared, is_size_of_struct};
use crate::icepack::members::{Member, TypeTable};
use crate::icepack::tables::{BodyKind, Tables};
use crate::icepack::types::ID;
use std::fmt::Write;
use std::rc::Rc;

/// A path grows no further than this, so that nested structs with long names cost no more than their bytes.
const MAX_PATH_LEN: usize = 240;

/// Where a slot starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::icepack) struct Site {
    pub object: u32,
    /// In the object's body.
    pub offset: usize,
}

impl Site {
    /// The reference to the root, which is in no object.
    pub const ROOT: Site = Site { object: 0, offset: 0 };

    pub fn moved(self, distance: usize) -> Site {
        Site { offset: self.offset + distance, ..self }
    }

    /// The offset in the document's bytes, whose `tables` these are.
    pub fn in_file(self, tables: &Tables<'_>) -> u32 {
        (tables.object(self.object).at + self.offset) as u32
    }
}

/// A slot that [`Document::each_slot`] has reached.
pub(in crate::icepack) struct Found<'a> {
    pub site: Site,
    pub member: &'a Member,
    pub bytes: &'a [u8],
    /// The index of the item that it is in, and the way here from the object.
    pub item: usize,
    pub path: &'a str,
    pub is_leaf: bool,
}

/// A class, a struct or an item whose slots are being visited.
struct Open {
    members: Rc<[Member]>,
    next: usize,
    first: usize,
    path_len: usize,
}

impl Document {
    /// The slots of an object. Null, scalars and strings have none.
    pub(in crate::icepack) fn body_of(&self, object: u32) -> &[u8] {
        self.object(object).map_or(&[], Object::body)
    }

    pub(in crate::icepack) fn slot_at(&self, site: Site, size: u32) -> Option<&[u8]> {
        if site == Site::ROOT {
            return Some(if self.objects.is_empty() { &[0; ID] } else { &[1, 0, 0, 0] });
        }
        self.body_of(site.object).get(site.offset..)?.get(..size as usize)
    }

    /// Visits each slot of each object, and a struct before its fields. If it `is_exhaustive`, this
    /// also enters what only may be a struct, and visits the repeats of inherited fields.
    pub(in crate::icepack) fn each_slot(
        &self,
        table: &TypeTable,
        is_exhaustive: bool,
        visit: &mut dyn FnMut(Found<'_>),
    ) {
        let (mut stack, mut path) = (Vec::<Open>::new(), String::new());
        for (object, content) in (1..).zip(&self.objects) {
            let (Some(ty), body) = (table.tables.own_id(content.ty()), content.body()) else {
                continue;
            };
            let (count, stride) = match table.body_kind(ty) {
                BodyKind::Items(stride) => (body.len() / stride as usize, stride as usize),
                BodyKind::Fields(size) if size == body.len() as u64 && size > 0 => (1, 0),
                _ => continue,
            };
            for item in 0..count {
                path.clear();
                if stride > 0 {
                    _ = write!(path, "[{item}]");
                }
                let first = table.first_slot(ty) + item * stride;
                stack.push(Open {
                    members: table.members(ty),
                    next: 0,
                    first,
                    path_len: path.len(),
                });
                while let Some(open) = stack.last_mut() {
                    let (members, first) = (open.members.clone(), open.first);
                    let Some(member) = members.get(open.next) else {
                        stack.pop();
                        continue;
                    };
                    let slot =
                        |member: &Member| &body[first + member.offset..][..member.size as usize];
                    path.truncate(open.path_len);
                    let half = if members.len() == 2 { ["key", "value"][open.next] } else { "" };
                    open.next += 1;
                    let bytes = slot(member);
                    if !is_exhaustive
                        && member.repeats.is_some_and(|nearer| slot(&members[nearer]) == bytes)
                    {
                        continue;
                    }
                    let name = if member.key.is_empty() { half } else { &member.key };
                    if !name.is_empty() && path.len() < MAX_PATH_LEN {
                        let dot = if path.is_empty() { "" } else { "." };
                        _ = write!(path, "{dot}{name:.120}");
                    }
                    let is_struct = match member.declared {
                        Declared::Unknown => is_exhaustive || is_size_of_struct(member.size),
                        declared => declared == Declared::Struct,
                    };
                    let inner = table.struct_in(bytes).filter(|_| is_struct);
                    let site = Site { object, offset: first + member.offset };
                    visit(Found {
                        site,
                        member,
                        bytes,
                        item,
                        path: &path,
                        is_leaf: inner.is_none(),
                    });
                    if let Some(ty) = inner {
                        let (members, first) = (table.members(ty), site.offset + ID);
                        stack.push(Open { members, next: 0, first, path_len: path.len() });
                    }
                }
            }
        }
    }
}
