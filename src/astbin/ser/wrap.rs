//! Makes a member of a complete value. What an option, a variant or a pointer becomes depends on
//! the form of its content, so each waits on a stack until that content is complete.

use super::Writer;
use super::place::Destination;
use super::tree::{Member, NOTHING, PendingId, Role};
use crate::Result;
use crate::astbin::layout::{Symbol, name};
use crate::astbin::wire::Type;

/// What a complete value is.
#[derive(Clone, Copy)]
pub(super) enum Form {
    None,
    Node(PendingId),
    Attribute(Type, u64),
}

#[derive(Clone, Copy)]
pub(super) enum Wrapper {
    Some,
    Variant(Symbol),
    Shared(u32),
}

impl Writer<'_> {
    /// Makes a complete value a member of the innermost open node.
    #[inline(always)]
    pub(super) fn put(&mut self, form: Form) -> Result<()> {
        let (name, is_bare) = (self.at.name, self.at.wrappers == 0);
        let member = match form {
            Form::Attribute(ty, bits) if is_bare => Member::attribute(name, ty, bits),
            Form::Node(draft) if is_bare => Member::child(name, draft),
            Form::Attribute(ty, bits) => return self.put_wrapped(Some(ty), bits),
            Form::Node(draft) => return self.put_wrapped(None, draft.into()),
            Form::None => return self.put_none(),
        };
        self.tree.pending.push(member);
        Ok(())
    }

    #[inline(never)]
    fn put_none(&mut self) -> Result<()> {
        self.put_inside_wrappers(Form::None)
    }

    /// Takes a form in two registers.
    #[inline(never)]
    fn put_wrapped(&mut self, ty: Option<Type>, bits: u64) -> Result<()> {
        self.put_inside_wrappers(
            ty.map_or(Form::Node(bits as PendingId), |ty| Form::Attribute(ty, bits)),
        )
    }

    #[inline(always)]
    fn put_inside_wrappers(&mut self, mut form: Form) -> Result<()> {
        for _ in 0..self.at.wrappers {
            if let Some(wrapper) = self.wrappers.pop() {
                form = self.wrap(wrapper, form)?;
            }
        }
        let Destination { name, is_field, .. } = self.at;
        let member = match form {
            Form::None if is_field && !self.settings.hints => return Ok(()),
            Form::None if is_field => Member::attribute(name::NONE, Type::String, name.into()),
            _ => self.member(name, form)?,
        };
        self.tree.pending.push(member);
        Ok(())
    }

    #[inline(always)]
    fn wrap(&mut self, wrapper: Wrapper, form: Form) -> Result<Form> {
        let draft = match form {
            Form::Node(id) => Some(self.tree.draft(id)),
            _ => None,
        };
        let ty = match (wrapper, draft) {
            (Wrapper::Some, Some(draft)) if draft.ty != name::SOME => return Ok(form),
            (Wrapper::Some, None) if !matches!(form, Form::None) => return Ok(form),
            (Wrapper::Some, _) => name::SOME,
            (Wrapper::Variant(ty), Some(draft)) if draft.role == Role::Struct && draft.ty == ty => {
                draft.role = Role::Nodeset;
                return Ok(form);
            }
            (Wrapper::Variant(ty), _) => ty,
            (Wrapper::Shared(object), Some(draft))
                if draft.ty != name::SOME && draft.object == NOTHING =>
            {
                draft.object = object;
                return Ok(form);
            }
            (Wrapper::Shared(_), _) => name::SHARED,
        };
        let content = self.member(name::FIRST, form)?;
        let node = self.tree.around(ty, Some(content))?;
        if let Wrapper::Shared(object) = wrapper {
            self.tree.draft(node).object = object;
        }
        Ok(Form::Node(node))
    }

    #[inline(always)]
    fn member(&mut self, name: Symbol, form: Form) -> Result<Member> {
        Ok(match form {
            Form::None => Member::child(name, self.tree.around(name::NONE, None)?),
            Form::Node(draft) => Member::child(name, draft),
            Form::Attribute(ty, bits) => Member::attribute(name, ty, bits),
        })
    }

    #[inline]
    pub(super) fn inside(&mut self, wrapper: Wrapper) {
        self.wrappers.push(wrapper);
        self.at.wrappers += 1;
    }
}
