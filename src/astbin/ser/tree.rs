//! The nodes of a value, built from the leaves up. A file numbers nodes and strings from the root
//! down, and a column's last item can change how its first is stored, so no byte is written here.

use crate::astbin::layout::{Symbol, name};
use crate::astbin::wire::Type;
use crate::{Error, Result};

/// A node's place in [`Tree::drafts`].
pub(super) type PendingId = u32;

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
    pub fn child(name: Symbol, draft: PendingId) -> Self {
        Member { name, ty: None, bits: draft.into() }
    }

    #[inline]
    pub fn attribute(name: Symbol, ty: Type, bits: u64) -> Self {
        Member { name, ty: Some(ty), bits }
    }
}

/// A [`Member`] that has a type.
#[derive(Clone, Copy)]
pub(super) struct Attribute {
    pub name: Symbol,
    pub ty: Type,
    pub bits: u64,
}

pub(super) struct PendingNode {
    pub ty: Symbol,
    /// Where its share of [`Tree::children`] ends. It starts where the draft before it ends.
    children: u32,
    /// Likewise, of [`Tree::attributes`].
    attributes: u32,
    /// A last child, called `$next` in our own nodes and `next` in the others.
    pub next: PendingId,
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
    pub drafts: Vec<PendingNode>,
    children: Vec<(Symbol, PendingId)>,
    attributes: Vec<Attribute>,
    /// The members of the nodes still open, outermost first.
    pub pending: Vec<Member>,
}

impl Tree {
    /// Has room for a typical value whose file takes `bytes`.
    pub fn for_file_of(bytes: usize) -> Self {
        Tree {
            drafts: Vec::with_capacity(bytes / 16),
            children: Vec::with_capacity(bytes / 16),
            attributes: Vec::with_capacity(bytes / 8),
            pending: Vec::new(),
        }
    }

    #[inline]
    pub fn draft(&mut self, id: PendingId) -> &mut PendingNode {
        &mut self.drafts[id as usize]
    }

    #[inline(always)]
    pub fn members(&self, id: usize) -> (&[(Symbol, PendingId)], &[Attribute]) {
        let ends = |draft: &PendingNode| (draft.children as usize, draft.attributes as usize);
        let start = id.checked_sub(1).map_or((0, 0), |before| ends(&self.drafts[before]));
        let end = ends(&self.drafts[id]);
        (&self.children[start.0..end.0], &self.attributes[start.1..end.1])
    }

    /// Draws what follows a leaf into the cache. Leaves are written in the order in which they were
    /// made, but their parents are met backwards, which the processor cannot foresee.
    #[inline(always)]
    pub fn look_ahead(&self, leaf: usize) {
        const DRAFTS: usize = 48;
        if let Some(draft) = self.drafts.get(leaf + DRAFTS) {
            std::hint::black_box((
                self.children.get(draft.children as usize).map(|child| child.0),
                self.attributes.get(draft.attributes as usize).map(|attribute| attribute.name),
            ));
        }
    }

    pub fn member_count(&self) -> usize {
        self.children.len() + self.attributes.len()
    }

    /// Makes a node of the pending members from `base` on.
    #[inline(always)]
    pub fn close(&mut self, ty: Symbol, role: Role, base: usize) -> Result<PendingId> {
        for index in base..self.pending.len() {
            self.adopt(self.pending[index]);
        }
        self.pending.truncate(base);
        self.add(ty, role)
    }

    /// Makes a node of one member, or of none.
    #[inline(always)]
    pub fn around(&mut self, ty: Symbol, member: Option<Member>) -> Result<PendingId> {
        if let Some(member) = member {
            self.adopt(member);
        }
        self.add(ty, Role::Other)
    }

    /// Gives a member to the draft that is added next.
    #[inline(always)]
    fn adopt(&mut self, Member { name, ty, bits }: Member) {
        match ty {
            None => self.children.push((name, bits as PendingId)),
            Some(ty) => self.attributes.push(Attribute { name, ty, bits }),
        }
    }

    #[inline(always)]
    fn add(&mut self, ty: Symbol, role: Role) -> Result<PendingId> {
        let id = self.drafts.len();
        if id.max(self.member_count()) >= NOTHING as usize {
            return Err(Error::limit("the value has too many parts for 32-bit indices"));
        }
        let (children, attributes) = (self.children.len() as u32, self.attributes.len() as u32);
        self.drafts.push(PendingNode {
            ty,
            children,
            attributes,
            next: NOTHING,
            object: NOTHING,
            role,
        });
        Ok(id as PendingId)
    }

    /// The member as a node: an attribute gets a `$box`.
    #[inline]
    pub fn boxed(&mut self, member: Member) -> Result<PendingId> {
        match member.ty {
            None => Ok(member.bits as PendingId),
            Some(_) => self.around(name::BOX, Some(Member { name: name::FIRST, ..member })),
        }
    }

    /// Makes a `$seq` or a `$map` of the pending members from `base` on, which are rows of `width`.
    #[inline]
    pub fn close_columns(&mut self, ty: Symbol, base: usize, width: usize) -> Result<PendingId> {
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
                if let member @ Member { ty: Some(_), .. } = self.pending[index] {
                    self.pending[index] = Member::child(member.name, self.boxed(member)?);
                }
            }
        }
        Ok(())
    }

    /// Makes a `$str` or a `$bytes`.
    pub fn blob(&mut self, ty: Symbol, bytes: &[u8]) -> Result<PendingId> {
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
    ) -> Result<PendingId> {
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
    pub fn close_chain(&mut self, base: usize) -> Result<Option<PendingId>> {
        let mut next = NOTHING;
        for index in (base..self.pending.len()).rev() {
            let item = self.pending[index];
            self.check_chain_item(item).map_err(|error| error.in_item(index - base))?;
            let id = item.bits as PendingId;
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
        let (children, attributes) = self.members(item.bits as usize);
        let mut names = children.iter().map(|it| it.0).chain(attributes.iter().map(|it| it.name));
        if draft.next != NOTHING || names.any(|name| name == name::NEXT) {
            return Err(Error::unsupported(
                "an item of a `Chain` has a `next` of its own; remove that field, or use a `Vec`",
            ));
        }
        Ok(())
    }
}
