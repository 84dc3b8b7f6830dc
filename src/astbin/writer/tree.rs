//! The nodes of a value, built from the leaves up. A file numbers nodes and strings from the root
//! down, and a column's last item can change how its first is stored, so no byte is written here.

use crate::astbin::layout::{Symbol, name};
use crate::astbin::wire::Type;
use crate::{Error, Result};

/// A node's place in [`Tree::drafts`].
pub(super) type DraftId = u32;

/// No draft, no object, or no index yet.
pub(super) const NOTHING: u32 = u32::MAX;

/// The most items that one node holds of one column. Two columns and `$next` then fit a count.
const CHUNK: usize = 32_767;

/// A child or an attribute.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub name: Symbol,
    /// `None` for a child.
    pub ty: Option<Type>,
    /// A child's draft, a string's symbol, a link's object, the symbols of an enum (high) and its
    /// value (low), or the data itself.
    pub bits: u64,
}

impl Member {
    #[inline]
    pub fn child(name: Symbol, draft: DraftId) -> Self {
        Member { name, ty: None, bits: draft.into() }
    }

    #[inline]
    pub fn attribute(name: Symbol, ty: Type, bits: u64) -> Self {
        Member { name, ty: Some(ty), bits }
    }
}

pub(super) struct Draft {
    pub ty: Symbol,
    /// Where its members lie in [`Tree::members`], children and attributes in the value's order.
    first: u32,
    end: u32,
    /// A last child, called `$next` in our own nodes and `next` in the others.
    pub next: DraftId,
    /// The object whose identity it is.
    pub object: u32,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Struct,
    /// A struct's node that stands for the variant of the same name.
    Nodeset,
    Other,
}

pub(super) struct Tree {
    pub drafts: Vec<Draft>,
    members: Vec<Member>,
    /// The members of the nodes still open, outermost first.
    pub pending: Vec<Member>,
}

impl Tree {
    /// Has room for a typical value whose file takes `bytes`.
    pub fn for_file_of(bytes: usize) -> Self {
        let (drafts, members) = (Vec::with_capacity(bytes / 16), Vec::with_capacity(bytes / 6));
        Tree { drafts, members, pending: Vec::new() }
    }

    #[inline]
    pub fn draft(&mut self, id: DraftId) -> &mut Draft {
        &mut self.drafts[id as usize]
    }

    #[inline]
    pub fn members(&self, draft: &Draft) -> &[Member] {
        &self.members[draft.first as usize..draft.end as usize]
    }

    pub fn member_count(&self) -> usize {
        self.members.len()
    }

    /// Makes a node of the pending members from `base` on.
    #[inline]
    pub fn close(&mut self, ty: Symbol, role: Role, base: usize) -> Result<DraftId> {
        let first = self.members.len();
        self.members.extend_from_slice(&self.pending[base..]);
        self.pending.truncate(base);
        self.add(ty, role, first)
    }

    /// Makes a node of one member, or of none.
    #[inline]
    pub fn around(&mut self, ty: Symbol, member: Option<Member>) -> Result<DraftId> {
        let first = self.members.len();
        self.members.extend(member);
        self.add(ty, Role::Other, first)
    }

    #[inline]
    fn add(&mut self, ty: Symbol, role: Role, first: usize) -> Result<DraftId> {
        let id = self.drafts.len();
        if id.max(self.members.len()) >= NOTHING as usize {
            return Err(Error::limit("the value has too many parts for 32-bit indices"));
        }
        self.drafts.push(Draft {
            ty,
            first: first as u32,
            end: self.members.len() as u32,
            next: NOTHING,
            object: NOTHING,
            role,
        });
        Ok(id as DraftId)
    }

    /// The member as a node: an attribute gets a `$box`.
    #[inline]
    pub fn boxed(&mut self, member: Member) -> Result<DraftId> {
        match member.ty {
            None => Ok(member.bits as DraftId),
            Some(_) => self.around(name::BOX, Some(Member { name: name::FIRST, ..member })),
        }
    }

    /// Makes a `$seq` or a `$map` of the pending members from `base` on, which are rows of `width`.
    #[inline]
    pub fn close_columns(&mut self, ty: Symbol, base: usize, width: usize) -> Result<DraftId> {
        let end = self.pending.len();
        if width == 1 && end - base <= CHUNK {
            self.make_uniform(base)?;
            return self.close(ty, Role::Other, base);
        }
        let first = self.chunks(ty, (end - base) / width, |tree, rows| {
            for column in 0..width {
                let start = tree.pending.len();
                for row in rows.clone() {
                    tree.pending.push(tree.pending[base + row * width + column]);
                }
                tree.make_uniform(start)?;
            }
            Ok(())
        })?;
        self.pending.truncate(base);
        Ok(first)
    }

    /// Boxes the attributes of the pending column from `base` on, if it has a child.
    #[inline]
    fn make_uniform(&mut self, base: usize) -> Result<()> {
        if self.pending[base..].iter().any(|member| member.ty.is_none()) {
            for index in base..self.pending.len() {
                let member = self.pending[index];
                self.pending[index] = Member::child(member.name, self.boxed(member)?);
            }
        }
        Ok(())
    }

    /// Makes a `$str` or a `$bytes`.
    pub fn blob(&mut self, ty: Symbol, bytes: &[u8]) -> Result<DraftId> {
        self.chunks(ty, bytes.len().div_ceil(8), |tree, words| {
            if words.start == 0 {
                tree.pending.push(Member::attribute(name::LEN, Type::Uint64, bytes.len() as u64));
            }
            tree.pending.extend(bytes[8 * words.start..].chunks(8).take(words.len()).map(
                |piece| {
                    let mut word = [0; 8];
                    word[..piece.len()].copy_from_slice(piece);
                    Member::attribute(name::FIRST, Type::Uint64, u64::from_le_bytes(word))
                },
            ));
            Ok(())
        })
    }

    /// Makes nodes joined by `$next`, at least one. `fill` pushes the members for a range of rows.
    fn chunks(
        &mut self,
        ty: Symbol,
        rows: usize,
        mut fill: impl FnMut(&mut Self, std::ops::Range<usize>) -> Result<()>,
    ) -> Result<DraftId> {
        let base = self.pending.len();
        let mut next = NOTHING;
        for start in (0..rows.max(1)).step_by(CHUNK).rev() {
            fill(self, start..rows.min(start + CHUNK))?;
            let chunk = self.close(ty, Role::Other, base)?;
            self.draft(chunk).next = std::mem::replace(&mut next, chunk);
        }
        Ok(next)
    }

    /// Joins the pending nodes from `base` on by `next`, and gives the first.
    pub fn close_chain(&mut self, base: usize) -> Result<Option<DraftId>> {
        let mut next = NOTHING;
        for index in (base..self.pending.len()).rev() {
            let item = self.pending[index];
            self.check_chain_item(item).map_err(|error| error.in_item(index - base))?;
            let id = item.bits as DraftId;
            self.draft(id).next = std::mem::replace(&mut next, id);
        }
        self.pending.truncate(base);
        Ok((next != NOTHING).then_some(next))
    }

    fn check_chain_item(&self, item: Member) -> Result<()> {
        let draft = item.ty.is_none().then(|| &self.drafts[item.bits as usize]);
        let Some(draft) = draft.filter(|draft| !name::is_reserved(draft.ty)) else {
            return Err(Error::unsupported(
                "each item of a `Chain` needs a node of its own, as a struct has; use a `Vec`",
            ));
        };
        if draft.next != NOTHING || self.members(draft).iter().any(|m| m.name == name::NEXT)
        {
            return Err(Error::unsupported(
                "an item of a `Chain` has a `next` of its own; remove that field, or use a `Vec`",
            ));
        }
        Ok(())
    }
}
