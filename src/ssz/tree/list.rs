//! Edits the items of one list, vector or bitfield, whose path is followed only once.

use super::change::{Change, Edits};
use super::codec::PartCodec;
use super::cursor::{Cursor, PartType};
use super::part::Part;
use super::types::{Type, Types};
use crate::base::prelude::*;
use crate::codec::pack;
use crate::schema::Packed;
use crate::ssz::class::{Bound, Class};
use crate::ssz::path::{self, Goal};
use crate::wire::Depth;
use crate::{Error, Result};
use serde::{Deserialize, Serialize};

pub(super) struct ListEditor<'a> {
    types: Types<'a>,
    ty: Type<'a>,
    bound: Bound,
    depth: Depth,
    route: Vec<usize>,
    old_len: usize,
    /// With the items that were pushed.
    pub len: usize,
    /// The shape of an item, if one can be packed straight into the patch.
    packed: Option<Packed>,
    codec: PartCodec,
    edits: Edits,
}

impl<'a> ListEditor<'a> {
    pub fn find(types: Types<'a>, root: &Part, path: &str) -> Result<Self> {
        let mut cursor = Cursor::find(types, root, path, Goal::Bytes)?;
        cursor.part(path)?;
        let ty = cursor.enter()?;
        let Some((ty, Class::Bytes(bound) | Class::Bits(bound) | Class::Items(bound))) =
            ty.map(|ty| (ty, ty.outline.class))
        else {
            let found = ty.map_or("this".into(), |ty| ty.node.describe());
            return Err(Error::mismatch(format_args!("{found} has no items")).under(path));
        };
        let (len, item) = (types.len(cursor.entered(), ty), PartType::item_of(ty));
        let packed = match item {
            PartType::Node(item) if ty.leaf_size.is_some() && !types.setup.options.0.verifies => {
                types.nodes[item].facts.packed
            }
            _ => None,
        };
        let (codec, edits) = (PartCodec::new(types, item)?, Edits::default());
        let Cursor { depth, route, .. } = cursor;
        Ok(ListEditor { types, ty, bound, depth, route, old_len: len, len, packed, codec, edits })
    }

    #[inline]
    pub fn set<'de, P: Serialize + Deserialize<'de>>(
        &mut self,
        index: usize,
        item: &P,
    ) -> Result<()> {
        if let Some(shape) = self.packed
            && index < self.len
            && pack(item, self.edits.patch.room(index * shape.size(), shape.size()), shape)
        {
            return Ok(());
        }
        // A failed `pack` has left bytes in the patch. The encoded item comes later, and so
        // overwrites them.
        self.set_encoded(index, self.codec.encode(item))
    }

    fn set_encoded(&mut self, index: usize, bytes: Result<Vec<u8>>) -> Result<()> {
        if index >= self.len {
            return Err(path::no_item(index, self.len));
        }
        let (item, in_item) = (PartType::item_of(self.ty), |error: Error| error.in_item(index));
        let bytes = bytes.map_err(in_item)?;
        self.types.admit(&bytes, item, self.depth).map_err(in_item)?;
        if self.ty.leaf_size.is_some() && !self.ty.has_bits() {
            self.edits.patch.room(self.ty.paged_size(index), bytes.len()).copy_from_slice(&bytes);
        } else {
            let part = match item {
                PartType::Node(id) => self.types.build_own(&bytes, id),
                _ => Part::Flat(bytes.into()),
            };
            self.edits.parts.push((index, Change::Replace(part)));
        }
        Ok(())
    }

    /// The caller is to set each item that this adds.
    pub fn resize(&mut self, len: usize) -> Result<()> {
        if !self.bound.allows(len as u64) {
            let what = match self.ty.outline.class {
                Class::Bits(_) => "bits",
                Class::Bytes(_) => "bytes",
                _ => "items",
            };
            return Err(Error::mismatch(self.bound.refusal(len as u64, what)));
        }
        PartType::item_of(self.ty).require_editable()?;
        self.len = len;
        Ok(())
    }

    /// The change to the tree's root.
    pub fn finish(self) -> Option<Change> {
        let edits = Edits { len: Some(self.len), ..self.edits };
        Some(edits.into_change(self.old_len)?.under(&self.route))
    }
}

impl PartType {
    fn require_editable(self) -> Result<()> {
        match self {
            PartType::TextByte => Err(Error::unsupported("text can only be set as a whole")),
            _ => Ok(()),
        }
    }
}

impl Types<'_> {
    /// Checks what the encoder of a part cannot know: whether it may go to a place at this depth.
    pub fn admit(self, bytes: &[u8], ty: PartType, depth: Depth) -> Result<()> {
        match ty {
            PartType::Node(id) if self.setup.schema.is_deep() => {
                let (mut reader, scope) = self.reader_under(self.limits(), bytes);
                reader.check(scope, id, depth).map_err(Error::without_offset)
            }
            _ => ty.require_editable(),
        }
    }
}
