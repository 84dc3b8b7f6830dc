//! Reads a value by what the file alone says of it, which for a class is not enough.

use super::{At, Reader};
use crate::icepack::builtin::{Builtin, Leaf, Wrapped};
use crate::icepack::known::{Declared, Framework};
use crate::icepack::tables::BodyKind;
use crate::icepack::wrappers::tag;
use crate::icepack::{Decimal, Guid};
use crate::schema::{Id, Tag};
use crate::{Error, ErrorCode, Result};

impl Reader<'_, '_> {
    #[inline(never)]
    pub(super) fn tag(&mut self, mut at: At, id: Id) -> Result<(Tag, At)> {
        if at.is(Declared::FieldName) || at.is(Declared::Raw) {
            return Ok((if at.is(Declared::Raw) { Tag::Bytes } else { Tag::String }, at));
        }
        if at.is(Declared::Unknown) && matches!(at.size(), 1 | 2 | 8 | 16) {
            let size = at.size();
            let fault = format!("the file does not say what type this field of {size} bytes has");
            return Err(
                Error::unsupported(fault).cured_by(ErrorCode::UntypedFields, "give it a Rust type")
            );
        }
        match self.nullable(at)? {
            Some(Some(content)) => at = content,
            Some(None) => return Ok((Tag::Unit, at)),
            None => {}
        }
        if at.is_reference() {
            at = at.declared_as(Declared::Reference);
            if self.reference(at)? == 0 {
                return Ok((Tag::Unit, at));
            }
        }
        let found = self.find(at, id)?;
        let plain = self.known.get((found.ty as usize).wrapping_sub(1)).and_then(|known| known.tag);
        let tag = match (self.leaf(found), plain, self.framework(found)) {
            (Some(Leaf::Builtin(Builtin::Decimal) | Leaf::Wrapped(Wrapped::Guid)), ..) => {
                Tag::String
            }
            (Some(leaf), ..) => Tag::Prim(leaf.prim()),
            (_, Some(tag), _) => tag,
            (.., Some(Framework::Tuple)) if self.known(found.ty).places.is_empty() => Tag::Unit,
            (.., Some(Framework::Tuple)) => Tag::Seq,
            (.., Some(Framework::StrongBox)) => {
                return self.enter(at, found).map(|level| (Tag::Some, self.field(found, 0, level)));
            }
            _ if self.is_queue(found) => Tag::Seq,
            _ if self.raw_fields.is_some() => Tag::Map,
            _ => {
                let class = self.shown(found);
                let fault =
                    format!("the file does not say what types the fields of `{class}` have");
                return Err(Error::unsupported(fault).cured_by(
                    ErrorCode::UntypedFields,
                    "read it as a struct, give `Options::schema`, or use `Document`",
                ));
            }
        };
        Ok((tag, at))
    }

    /// A string at the root, the name of a `System.Type`, or the text of a decimal or a GUID.
    #[inline(never)]
    pub(super) fn coerce_text(&mut self, at: At, id: Id) -> Result<&str> {
        if at.is(Declared::FieldName) {
            return self.raw_name(at);
        }
        let found = self.find(at, id)?;
        if found.body_kind == BodyKind::String {
            return self.string(found.object, self.tables.object(found.object));
        }
        // The payloads of dynamic positions come after the schema's own nodes.
        let is_dynamic = id >= self.own_nodes;
        if found.body_kind == BodyKind::Type
            && (is_dynamic || self.nodes[id].annotation(tag::TYPE).is_some())
        {
            let name = &self.tables.ty(found.len).name;
            return self.visits.pay_for_copy(name.len()).map(|()| &**name);
        }
        self.text = match self.leaf(found).filter(|_| is_dynamic) {
            Some(leaf @ Leaf::Builtin(Builtin::Decimal)) => {
                Decimal::from_bits(self.value(leaf, found)?.bits()).unwrap_or_default().to_string()
            }
            Some(leaf @ Leaf::Wrapped(Wrapped::Guid)) => {
                Guid::from_bits(self.value(leaf, found)?.bits()).to_string()
            }
            _ => return Err(self.misfit(found, id)),
        };
        Ok(&self.text)
    }
}
