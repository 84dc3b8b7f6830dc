//! The deserializer that a type meets: serde's trait over a [`Reader`] and one place.

use super::Reader;
use super::found::Found;
use super::items::{Cursor, Fields, unread};
use super::name::Name;
use super::pairs::Pairs;
use super::request::{Leaf, converted};
use super::variant::Picked;
use crate::base::Primitive;
use crate::base::{Prim, Scalar, for_each_prim};
use crate::codec::ByRef;
use crate::codec::packed::{self, Packed};
use crate::schema::{Form, Kind, Node, annotation};
use crate::wire::Place;
use crate::wire::{Reference, Source, Want};
use crate::{Error, Result};
use serde::de::{DeserializeSeed, Deserializer, Expected, Visitor};

pub(crate) struct Read<'r, 's, 'de, S: Source<'de>> {
    pub(super) reader: &'r mut Reader<'s, S>,
    pub(super) place: Place<S::At>,
}

impl<'r, 's, 'de, S: Source<'de>> Read<'r, 's, 'de, S> {
    #[inline]
    fn node(&self) -> &'s Node {
        &self.reader.nodes[self.place.id]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar(self, prim: Prim, expected: &dyn Expected) -> Result<Scalar> {
        if self.node().kind != Kind::Prim(prim) {
            return self.place.out_of_line(|place| self.reader.other_scalar(place, prim, expected));
        }
        let scalar = self.reader.source.scalar(self.place.at, self.place.id, prim)?;
        if scalar.prim() == prim { Ok(scalar) } else { converted(scalar, prim, false, expected) }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn text(self, expected: &dyn Expected) -> Result<Reference<'de, 'r, str>> {
        match self.node().kind {
            Kind::String => self.reader.source.text(self.place.at, self.place.id),
            _ => self
                .place
                .out_of_line(move |place| Reader::other_text(self.reader, place, expected)),
        }
    }
}

impl<'de, S: Source<'de>> Cursor<'_, '_, 'de, S> {
    /// The bytes of all items and their shape, if the fast path can read them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(&mut self) -> Option<(&'de [u8], Packed)> {
        if self.node.kind != Kind::Seq || !self.reader.packs {
            return None;
        }
        let item =
            self.reader.nodes[self.node.inner()].facts.packed.filter(|item| item.size() > 0)?;
        Some((self.reader.source.run(self.open.as_ref()?, item.size())?, item))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn visit<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        let value = visitor.visit_seq(ByRef(&mut self));
        self.close(value.is_ok())?;
        value
    }
}

impl<'de, S: Source<'de>> Pairs<'_, '_, 'de, S> {
    #[inline(never)]
    fn visit<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        let value = visitor.visit_map(ByRef(&mut self));
        self.close(value.is_ok())?;
        value
    }
}

impl<'de> Leaf<'de, '_> {
    fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Leaf::Unit => visitor.visit_unit(),
            Leaf::Scalar(scalar) => scalar.visit(visitor),
            Leaf::Text(text) => visit_text(text, visitor),
            Leaf::Bytes(bytes) => visit_bytes(bytes, visitor),
        }
    }
}

#[inline]
fn visit_text<'de, V: Visitor<'de>>(text: Reference<'de, '_, str>, visitor: V) -> Result<V::Value> {
    match text {
        Reference::Input(text) => visitor.visit_borrowed_str(text),
        Reference::Buffer(text) => visitor.visit_str(text),
    }
}

#[inline]
fn visit_bytes<'de, V: Visitor<'de>>(
    bytes: Reference<'de, '_, [u8]>,
    visitor: V,
) -> Result<V::Value> {
    match bytes {
        Reference::Input(bytes) => visitor.visit_borrowed_bytes(bytes),
        Reference::Buffer(bytes) => visitor.visit_bytes(bytes),
    }
}

macro_rules! read_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        #[inline]
        fn $deserialize<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            let scalar = self.scalar(Prim::$prim, &visitor)?;
            visitor.$visit(<$ty>::of(scalar))
        }
    };
}

impl<'de, S: Source<'de>> Deserializer<'de> for Read<'_, '_, 'de, S> {
    type Error = Error;

    for_each_prim!(read_prim);

    /// A unit variant is its name, and any other a map of one entry.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let reader = self.reader;
        let (found, place) = reader.find(self.place, Want::Any)?;
        match found {
            Found::None => visitor.visit_none(),
            Found::Some => reader.take(Content(visitor), place),
            Found::Items => reader.items(place, &visitor)?.visit(visitor),
            Found::Struct | Found::Map => reader.pairs(place, None, &visitor)?.visit(visitor),
            Found::Enum => {
                let (choice, payload) = reader.known_variant(place)?;
                let part = &reader.nodes[place.id].parts[choice.index];
                if part.form != Form::Unit {
                    return reader.one_entry(place, choice, payload).visit(visitor);
                }
                reader.source.unit(payload.at, payload.id)?;
                Name::of_part(part, choice.index, choice.spelling, &[]).deserialize_str(visitor)
            }
            _ => reader.leaf(found, place, &visitor)?.visit(visitor),
        }
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visit_text(self.text(&visitor)?, visitor)
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (found, place) = self.reader.find(self.place, Want::Any)?;
        self.reader.leaf(found, place, &visitor)?.visit(visitor)
    }

    #[inline]
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (found, place) = match self.node().kind {
            Kind::Bytes if self.reader.byte.is_none() => (Found::Bytes, self.place),
            _ => self.reader.find(self.place, Want::Bytes)?,
        };
        match found {
            Found::Bytes => visit_bytes(self.reader.source.bytes(place.at, place.id)?, visitor),
            Found::String => visit_text(self.reader.source.text(place.at, place.id)?, visitor),
            Found::Items => self.reader.items(place, &visitor)?.visit(visitor),
            _ => Err(self.reader.unexpected(found, place, &visitor)),
        }
    }

    #[inline]
    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_bytes(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.reader.option(self.place)? {
            Some(content) => self.reader.take(Content(visitor), content),
            None => visitor.visit_none(),
        }
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.reader.unit(self.place, &visitor)?;
        visitor.visit_unit()
    }

    #[inline]
    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_unit(visitor)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        let place = match name {
            annotation::SHARED => self.reader.pointer(self.place, Kind::Shared),
            annotation::WEAK => self.reader.pointer(self.place, Kind::Weak),
            annotation::RAW_JSON => return self.deserialize_map(visitor),
            _ => self.place.again(),
        };
        visitor.visit_newtype_struct(Read { place: place?, ..self })
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let mut items = self.reader.items(self.place, &visitor)?;
        if S::PACKED
            && let Some((run, item)) = items.run()
        {
            if let Some(vector) = packed::read_vec::<V>(run, item) {
                return Ok(vector);
            }
            return match packed::unpack_run(visitor, run, item) {
                Ok(value) => Ok(value),
                Err(error) => Err(items.reader.give_up(error)),
            };
        }
        items.visit(visitor)
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.reader.items(self.place, &visitor)?.visit(visitor)
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_tuple(len, visitor)
    }

    #[inline]
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.reader.pairs(self.place, None, &visitor)?.visit(visitor)
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let (node, reader, Place { at, id, depth }) = (self.node(), self.reader, self.place);
        let is_indexed = node.kind == Kind::Struct && reader.traced && node.indexed;
        if !is_indexed && node.kind != Kind::Tuple {
            return reader.pairs(Place { at, id, depth }, Some(fields), &visitor)?.visit(visitor);
        }
        let open = reader.source.open(at, id)?;
        let may_lack_one =
            reader.source.len(&open).is_none() || !S::OMITS && node.facts.has_dynamic_part;
        if may_lack_one && is_indexed {
            return reader.open_pairs(Place { at, id, depth }, Some(open), fields).visit(visitor);
        }
        let (names, mut fields) = (fields.len(), Fields { reader, node, depth, open, next: 0 });
        // A result that is not looked at is not copied. A derived visitor reads every field that it
        // names, and in a format with identity fields may go unread.
        if node.kind == Kind::Struct && (S::IDENTITY || names == node.parts.len()) {
            return visitor.visit_seq(ByRef(&mut fields));
        }
        let value = visitor.visit_seq(ByRef(&mut fields));
        if fields.next < node.parts.len() && value.is_ok() {
            Err(unread(fields.next))
        } else {
            value
        }
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.reader.pick(self.place, &visitor)? {
            Picked::Known(node, choice, payload) => {
                visitor.visit_enum(self.reader.chosen(node, choice, payload, variants))
            }
            Picked::Other(mut other) => self.reader.visit_other(&mut other, visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.reader.ignore(self.place)?;
        visitor.visit_unit()
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        self.node().kind == Kind::Dynamic
    }
}

/// The content of an option as a seed, so that the fast path can read it.
struct Content<V>(V);

impl<'de, V: Visitor<'de>> DeserializeSeed<'de> for Content<V> {
    type Value = V::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, content: D) -> Result<V::Value, D::Error> {
        self.0.visit_some(content)
    }
}
