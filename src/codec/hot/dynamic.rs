//! The deserializer for a value that the plan has no step for.
//!
//! It passes each request to the general path, but for `deserialize_any` at a dynamic position.
//! There the tags say everything, so it reads the value itself. Only the few types that make that
//! request, such as `serde_json::Value`, compile this code.

use super::ByRef;
use super::de::HotReader;
use crate::base::{Prim, Scalar};
use crate::codec::Backend;
use crate::codec::backend::{SourceAt, SourceOpen};
use crate::codec::general::de::converted;
use crate::erased;
use crate::schema::{Id, Kind, Tag};
use crate::wire::{Depth, Place, Source, Want};
use crate::{Error, Result};
use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

pub(super) struct HandedOver<'h, 's, 'de: 's, F: Backend> {
    pub hot: &'h mut HotReader<'s, 'de, F>,
    pub place: Place<SourceAt<'s, 'de, F>>,
}

impl<'h, 's, 'de, F: Backend> HandedOver<'h, 's, 'de, F> {
    #[inline]
    fn general(self) -> erased::Deserializer<'h, 'de> {
        erased::Deserializer(F::general().input(&mut self.hot.reader, self.place))
    }

    #[inline]
    fn is_dynamic(&self) -> bool {
        // Inside a dynamic value every place is dynamic, which the depth tells without a load.
        self.place.depth.is_inside_dynamic()
            || self.hot.reader.nodes[self.place.id].kind == Kind::Dynamic
    }

    /// The payload of a tag that holds other values.
    #[inline]
    fn payload(
        &mut self,
        at: SourceAt<'s, 'de, F>,
        tag: Tag,
    ) -> Result<Place<SourceAt<'s, 'de, F>>> {
        let reader = &self.hot.reader;
        match self.place.payload(at, tag, reader.nodes, reader.limits) {
            Ok(payload) if !reader.stack.is_low() => Ok(payload),
            _ => Err(self.hot.give_up()),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(self, at: SourceAt<'s, 'de, F>, prim: Prim) -> Result<Scalar> {
        let id = Tag::Prim(prim).payload(self.place.id, self.hot.reader.nodes);
        match self.hot.source().scalar(at, id, prim)? {
            // A file with types of its own may store another number than the tag says.
            other if other.prim() != prim => converted(other, prim, false, &prim.name()),
            scalar => Ok(scalar),
        }
    }

    #[inline(never)]
    fn rare_scalar(self, at: SourceAt<'s, 'de, F>, prim: Prim) -> Result<Scalar> {
        self.scalar(at, prim)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text<V: Visitor<'de>>(self, at: SourceAt<'s, 'de, F>, visitor: V) -> Result<V::Value> {
        let id = Tag::String.payload(self.place.id, self.hot.reader.nodes);
        self.hot.source().text(at, id)?.visit(visitor)
    }

    #[inline(never)]
    fn items<V: Visitor<'de>>(mut self, at: SourceAt<'s, 'de, F>, visitor: V) -> Result<V::Value> {
        let Place { at, id, depth } = self.payload(at, Tag::Seq)?;
        let open = self.hot.source().open_items(at, id)?;
        let mut items = Parts::new(self, open, depth, id);
        let value = visitor.visit_seq(ByRef(&mut items));
        items.close();
        value
    }

    #[inline(never)]
    fn entries<V: Visitor<'de>>(
        mut self,
        at: SourceAt<'s, 'de, F>,
        visitor: V,
    ) -> Result<V::Value> {
        let Place { at, id, depth } = self.payload(at, Tag::Map)?;
        let open = self.hot.source().open(at, id)?;
        let mut entries = Parts::new(self, open, depth, id);
        let value = visitor.visit_map(ByRef(&mut entries));
        entries.close();
        value
    }
}

macro_rules! forward {
    ($($method:ident($($arg:ident: $ty:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($arg: $ty,)* visitor: V) -> Result<V::Value> {
            self.general().$method($($arg,)* visitor)
        }
    )*};
}

impl<'de, F: Backend> Deserializer<'de> for HandedOver<'_, '_, 'de, F> {
    type Error = Error;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        if !self.is_dynamic() {
            return self.general().deserialize_any(visitor);
        }
        let Place { at, id, .. } = self.place;
        let (tag, at) = self.hot.source().dynamic(at, id, Want::Any)?;
        match tag {
            Tag::String => self.text(at, visitor),
            Tag::Map => self.entries(at, visitor),
            Tag::Seq => self.items(at, visitor),
            // JSON's own have a branch each, in which the width is a constant.
            Tag::Prim(Prim::U64) => self.scalar(at, Prim::U64)?.visit(visitor),
            Tag::Prim(Prim::F64) => self.scalar(at, Prim::F64)?.visit(visitor),
            Tag::Prim(Prim::Bool) => self.scalar(at, Prim::Bool)?.visit(visitor),
            Tag::Prim(prim) => self.rare_scalar(at, prim)?.visit(visitor),
            Tag::Unit => visitor.visit_unit(),
            Tag::None => visitor.visit_none(),
            Tag::Some => {
                let place = self.payload(at, tag)?;
                let value = visitor.visit_some(HandedOver { hot: &mut *self.hot, place });
                self.hot.noted(value)
            }
            Tag::Bytes => {
                let id = tag.payload(id, self.hot.reader.nodes);
                self.hot.source().bytes(at, id)?.visit(visitor)
            }
            Tag::Absent => Err(self.hot.give_up()),
        }
    }

    /// The key of a dynamic map. Anything but text there takes the general path, from the start.
    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if !self.place.depth.is_inside_dynamic() {
            return self.general().deserialize_str(visitor);
        }
        match self.hot.source().dynamic(self.place.at, self.place.id, Want::String)? {
            (Tag::String, at) => self.text(at, visitor),
            _ => Err(self.hot.give_up()),
        }
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    forward! {
        deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_bytes() deserialize_byte_buf() deserialize_option() deserialize_unit()
        deserialize_seq() deserialize_map() deserialize_identifier() deserialize_ignored_any()
        deserialize_unit_struct(name: &'static str) deserialize_newtype_struct(name: &'static str)
        deserialize_tuple(len: usize) deserialize_tuple_struct(name: &'static str, len: usize)
        deserialize_struct(name: &'static str, fields: &'static [&'static str])
        deserialize_enum(name: &'static str, variants: &'static [&'static str])
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.is_dynamic()
    }
}

/// The items of a dynamic sequence, or the entries of a dynamic map.
struct Parts<'h, 's, 'de: 's, F: Backend> {
    hot: &'h mut HotReader<'s, 'de, F>,
    open: SourceOpen<'s, 'de, F>,
    depth: Depth,
    /// The dynamic node, and that of an item or an entry.
    dynamic: Id,
    part: Id,
    next: usize,
    ended: bool,
    /// The value of the key that was given last, until it is taken.
    value: Option<SourceAt<'s, 'de, F>>,
}

impl<'h, 's, 'de, F: Backend> Parts<'h, 's, 'de, F> {
    #[inline]
    fn new(
        of: HandedOver<'h, 's, 'de, F>,
        open: SourceOpen<'s, 'de, F>,
        depth: Depth,
        id: Id,
    ) -> Self {
        let (dynamic, part) = (of.place.id, of.hot.reader.nodes[id].inner());
        Parts { hot: of.hot, open, depth, dynamic, part, next: 0, ended: false, value: None }
    }

    /// Notes whether the source had another part.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance<T>(&mut self, part: Result<Option<T>>) -> Result<Option<T>> {
        let part = self.hot.noted(part)?;
        (self.next, self.ended) = (self.next + 1, part.is_none());
        Ok(part)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<T: DeserializeSeed<'de>>(
        &mut self,
        at: SourceAt<'s, 'de, F>,
        seed: T,
    ) -> Result<T::Value> {
        let place = Place { at, id: self.dynamic, depth: self.depth };
        let value = seed.deserialize(HandedOver { hot: &mut *self.hot, place });
        self.hot.noted(value)
    }

    #[inline]
    fn left(&self) -> Option<usize> {
        Some(self.hot.reader.source.len(&self.open)?.saturating_sub(self.next))
    }

    /// Gives up if the visitor may have left a part unread.
    #[inline]
    fn close(&mut self) {
        self.hot.has_failed |= self.value.is_some() || !self.ended && self.left() != Some(0);
    }
}

impl<'de, F: Backend> SeqAccess<'de> for ByRef<'_, Parts<'_, '_, 'de, F>> {
    type Error = Error;

    #[inline]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>> {
        let Parts { hot, open, next, ended, .. } = &mut *self.0;
        let item = if *ended { Ok(None) } else { hot.source().item_at(open, *next) };
        self.0.advance(item)?.map(|at| self.0.read(at, seed)).transpose()
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.0.left()
    }
}

impl<'de, F: Backend> MapAccess<'de> for ByRef<'_, Parts<'_, '_, 'de, F>> {
    type Error = Error;

    #[inline]
    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>> {
        let Parts { hot, open, part, next, ended, value, .. } = &mut *self.0;
        if value.is_some() {
            return Err(hot.give_up());
        }
        let entry = if *ended { Ok(None) } else { hot.source().entry(open, *next, *part) };
        let Some([key, value]) = self.0.advance(entry)? else { return Ok(None) };
        self.0.value = Some(value);
        self.0.read(key, seed).map(Some)
    }

    #[inline]
    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value> {
        let Some(at) = self.0.value.take() else { return Err(self.0.hot.give_up()) };
        self.0.read(at, seed)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        self.0.left()
    }
}
