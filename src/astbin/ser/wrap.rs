//! Makes a member of a complete value. What an option, a variant or a pointer becomes depends on
//! the form of its content, so each waits on a stack until that content is complete.

use super::Writer;
use super::nodes::{Head, Member, NodeRef};
use super::place::At;
use crate::Result;
use crate::astbin::layout::{Symbol, name};
use crate::astbin::wire::Type;

#[derive(Clone, Copy)]
pub(super) enum Wrapper {
    Some,
    Variant(Symbol),
    Shared(u32),
}

impl Writer<'_> {
    /// Makes an attribute a member of the innermost open node.
    #[inline(always)]
    pub(super) fn put(&mut self, at: At, ty: Type, bits: u64) -> Result<()> {
        self.put_member(at, Member::attribute(at.name(), ty, bits))
    }

    #[inline(always)]
    pub(super) fn put_node(&mut self, at: At, node: NodeRef) -> Result<()> {
        self.put_member(at, Member::child(at.name(), node))
    }

    #[inline(always)]
    fn put_member(&mut self, at: At, member: Member) -> Result<()> {
        if at.is_wrapped() || self.tree.pending.len() == self.tree.pending.capacity() {
            return self.put_slow(at, member);
        }
        self.tree.pending.push(member);
        Ok(())
    }

    #[inline(never)]
    fn put_slow(&mut self, at: At, mut member: Member) -> Result<()> {
        let mut is_wrapped = at.is_wrapped();
        while is_wrapped && let Some((wrapper, is_inside_another)) = self.wrappers.pop() {
            member =
                self.wrap(wrapper, member)?.map_or(member, |node| Member::child(at.name(), node));
            is_wrapped = is_inside_another;
        }
        self.tree.pending.push(member);
        Ok(())
    }

    /// A field that is *none* has only a hint. Anywhere else that takes a node.
    pub(super) fn put_none(&mut self, at: At) -> Result<()> {
        if at.is_field() && !at.is_wrapped() {
            let hint = Member::attribute(name::NONE, Type::String, at.name().into());
            self.tree.pending.extend(self.settings.hints.then_some(hint));
            return Ok(());
        }
        let none = self.tree.empty(name::NONE)?;
        self.put_node(at, none)
    }

    /// The node that stands for a wrapper, unless its content does.
    #[inline(always)]
    fn wrap(&mut self, wrapper: Wrapper, content: Member) -> Result<Option<NodeRef>> {
        let node = content.bits as NodeRef;
        let head = content.is_child().then(|| self.tree.nodes.head(node));
        let is_null = |head: Head| matches!(head.ty(), name::SOME | name::NONE);
        match wrapper {
            Wrapper::Some if head.is_some_and(is_null) => {
                self.tree.around(name::SOME, content).map(Some)
            }
            Wrapper::Some => Ok(None),
            Wrapper::Variant(ty)
                if head.is_some_and(|head| head.has(Head::STRUCT) && head.ty() == ty) =>
            {
                self.tree.nodes.mark(node, Head::NODESET, Head::STRUCT);
                self.tree.nodesets += 1;
                Ok(None)
            }
            Wrapper::Variant(ty) => self.tree.around(ty, content).map(Some),
            Wrapper::Shared(object) => {
                let is_own = head.is_some_and(|head| !is_null(head) && !head.has(Head::OBJECT));
                let node = if is_own { node } else { self.tree.around(name::SHARED, content)? };
                self.tree.nodes.mark(node, Head::OBJECT, 0);
                self.tree.objects.push((node, object));
                Ok(Some(node))
            }
        }
    }

    /// The place of the content of a wrapper at `at`.
    #[inline]
    pub(super) fn inside(&mut self, at: At, wrapper: Wrapper) -> At {
        self.wrappers.push((wrapper, at.is_wrapped()));
        at.wrapped()
    }
}
