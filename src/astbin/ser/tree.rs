//! Makes nodes of members, from the leaves up. A file numbers nodes and strings from the root down,
//! and a column's last item can change how its first is stored, so no byte of it is written here.

use super::nodes::{Head, Member, NodeRef, Nodes, child};
use crate::astbin::layout::{Symbol, name};
use crate::astbin::wire::Type;
use crate::{Error, Result};

/// The most items that one node holds of one column. Two columns and `$next` then fit a count.
pub(super) const CHUNK: usize = 32_767;

pub(super) struct Tree {
    pub nodes: Nodes,
    /// The members of the nodes still open, outermost first.
    pub pending: Vec<Member>,
    /// Each node that has [`Head::NEXT`], and that child. It is called `$next` in our own nodes and
    /// `next` in the others.
    pub nexts: Vec<(NodeRef, NodeRef)>,
    /// Each node that has [`Head::OBJECT`], and that object.
    pub objects: Vec<(NodeRef, u32)>,
    /// How many nodes have [`Head::NODESET`].
    pub nodesets: usize,
}

impl Tree {
    #[inline]
    pub fn for_file_of(size: usize) -> Self {
        let (nodes, pending) = (Nodes::for_file_of(size), Vec::with_capacity(32));
        Tree { nodes, pending, nexts: Vec::new(), objects: Vec::new(), nodesets: 0 }
    }

    /// Makes a node of the pending members from `base` on.
    #[inline(always)]
    pub fn close(&mut self, head: Head, base: usize) -> Result<NodeRef> {
        let members = &self.pending[base..];
        let node = self.nodes.add(head, members, || members.iter().copied());
        self.pending.truncate(base);
        node
    }

    #[inline(never)]
    pub fn close_own(&mut self, ty: Symbol, base: usize) -> Result<NodeRef> {
        self.close(Head::new(ty, 0), base)
    }

    /// Makes a node whose one member is `$0`.
    #[inline]
    pub fn around(&mut self, ty: Symbol, content: Member) -> Result<NodeRef> {
        let content = content.renamed(name::FIRST);
        self.nodes.add(Head::new(ty, 0), &[content], || std::iter::once(content))
    }

    pub fn empty(&mut self, ty: Symbol) -> Result<NodeRef> {
        self.close_own(ty, self.pending.len())
    }

    /// The member as a node: an attribute gets a `$box`.
    #[inline]
    pub fn boxed(&mut self, member: Member) -> Result<NodeRef> {
        if member.is_child() { Ok(member.bits as NodeRef) } else { self.around(name::BOX, member) }
    }

    /// Makes one `$seq` or `$map` of the pending members from `base` on.
    #[inline]
    pub fn close_chunk(&mut self, ty: Symbol, base: usize) -> Result<NodeRef> {
        if ty == name::MAP {
            return self.close_map(base);
        }
        self.make_uniform::<1>(base)?;
        self.close_own(ty, base)
    }

    /// The keys and the values alternate, and a node has all keys first.
    fn close_map(&mut self, base: usize) -> Result<NodeRef> {
        self.make_uniform::<2>(base)?;
        self.make_uniform::<2>(base + 1)?;
        let members = &self.pending[base..];
        let column = |half: usize| members.as_chunks::<2>().0.iter().map(move |entry| entry[half]);
        let node = self.nodes.add(Head::new(name::MAP, 0), members, || column(0).chain(column(1)));
        self.pending.truncate(base);
        node
    }

    /// Boxes the attributes of the pending column that starts at `first`, if it has a child.
    #[inline(always)]
    fn make_uniform<const STEP: usize>(&mut self, first: usize) -> Result<()> {
        let rows = self.pending.get(first..).unwrap_or_default().chunks(STEP);
        let (len, children) = (rows.len(), rows.filter(|row| row[0].is_child()).count());
        if children == 0 || children == len { Ok(()) } else { self.box_attributes(first, STEP) }
    }

    fn box_attributes(&mut self, mut index: usize, step: usize) -> Result<()> {
        while let Some(&member) = self.pending.get(index) {
            self.pending[index] = Member::child(member.name(), self.boxed(member)?);
            index += step;
        }
        Ok(())
    }

    /// Makes a `$str` or a `$bytes`.
    pub fn blob(&mut self, ty: Symbol, bytes: &[u8]) -> Result<NodeRef> {
        let (first, mut base) = (self.pending.len(), self.pending.len());
        self.pending.push(Member::attribute(name::LEN, Type::Uint64, bytes.len() as u64));
        for chunk in bytes.chunks(8 * CHUNK).chain(bytes.is_empty().then_some(bytes)) {
            self.pending.extend(chunk.chunks(8).map(|piece| {
                let mut word = [0; 8];
                word[..piece.len()].copy_from_slice(piece);
                Member::attribute(name::FIRST, Type::Uint64, u64::from_le_bytes(word))
            }));
            let node = self.close_own(ty, base)?;
            self.pending.push(Member::child(name::MORE, node));
            base += 1;
        }
        Ok(self.join(first))
    }

    /// Joins the pending nodes from `base` on, of which there is at least one, and gives the first.
    pub fn join(&mut self, base: usize) -> NodeRef {
        for pair in self.pending[base..].windows(2) {
            self.nodes.mark(pair[0].bits as NodeRef, Head::NEXT, 0);
            self.nexts.push((pair[0].bits as NodeRef, pair[1].bits as NodeRef));
        }
        let first = self.pending[base].bits as NodeRef;
        self.pending.truncate(base);
        first
    }

    /// Joins the items of a `Chain`, which are the pending members from `base` on.
    pub fn close_chain(&mut self, base: usize) -> Result<Option<NodeRef>> {
        for (index, &item) in self.pending[base..].iter().enumerate().rev() {
            self.check_chain_item(item).map_err(|error| error.in_item(index))?;
        }
        Ok((base < self.pending.len()).then(|| self.join(base)))
    }

    fn check_chain_item(&self, item: Member) -> Result<()> {
        let node = item.is_child().then(|| self.nodes.get(item.bits as NodeRef));
        let Some(node) = node.filter(|node| !name::is_reserved(node.head.ty())) else {
            return Err(Error::unsupported(
                "each item of a `Chain` needs a node of its own, as a struct has; use a `Vec`",
            ));
        };
        let children = node.children.iter().map(|bytes| child(bytes).0);
        let mut names = children.chain(node.attributes.map(Member::name));
        if node.head.has(Head::NEXT) || names.any(|name| name == name::NEXT) {
            return Err(Error::unsupported(
                "an item of a `Chain` has a `next` of its own; remove that field, or use a `Vec`",
            ));
        }
        Ok(())
    }
}
