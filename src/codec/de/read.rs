//! The deserializer that a type meets: serde's trait over a [`Reader`] and one place.

use super::Reader;
use super::found::Found;
use super::name::Name;
use crate::codec::depth::Place;
use crate::codec::packed;
use crate::codec::{Lent, Prim, Scalar, Source, Want, for_each_prim};
use crate::graph::reading::{Pointer, offer};
use crate::schema::{Kind, Node, note};
use crate::{Error, Result};
use serde::de::value::SeqDeserializer;
use serde::de::{Deserializer, Visitor};

pub(crate) struct Read<'r, 's, 'de, S: Source<'de>> {
    pub(super) reader: &'r mut Reader<'s, S>,
    pub(super) place: Place<S::At>,
}

impl<'s, 'de, S: Source<'de>> Read<'_, 's, 'de, S> {
    #[inline]
    fn node(&self) -> &'s Node {
        &self.reader.nodes[self.place.id]
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn any<V: Visitor<'de>>(self, want: Want, visitor: V) -> Result<V::Value> {
        self.aside(move |read| read.named(want, &[], visitor))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn aside<R>(self, work: impl FnOnce(Self) -> R) -> R {
        let Read { reader, place } = self;
        place.aside(move |place| work(Read { reader, place }))
    }

    /// Gives the visitor whatever is here. `names` are those of the fields that it knows.
    #[inline(never)]
    fn named<V: Visitor<'de>>(
        self,
        want: Want,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let (is_dynamic, reader) = (self.node().kind == Kind::Dynamic, self.reader);
        let (found, place) = reader.find(self.place, want)?;
        match found {
            Found::Unit if want == Want::Option => visitor.visit_none(),
            Found::Unit if want == Want::Seq && !is_dynamic => visit_byte_items(&[], visitor),
            Found::Unit => visitor.visit_unit(),
            Found::None => visitor.visit_none(),
            Found::Some => reader.within(place, |content| visitor.visit_some(content)),
            Found::Prim(prim) => {
                let scalar = reader.source.scalar(place.at, place.id, prim)?;
                converted(scalar, want, is_dynamic)?.visit(visitor)
            }
            Found::String => visit_text(reader.source.text(place.at, place.id)?, visitor),
            Found::Bytes if want == Want::Seq => {
                visit_byte_items(&reader.source.bytes(place.at, place.id)?, visitor)
            }
            Found::Bytes => visit_bytes(reader.source.bytes(place.at, place.id)?, visitor),
            Found::Items => reader.visit_items(place, visitor),
            Found::Struct if want == Want::Seq => reader.visit_items(place, visitor),
            Found::Struct => reader.visit_fields(place, names, visitor),
            Found::Map => reader.visit_entries(place, visitor),
            Found::Enum => reader.visit_variant_as_value(place, visitor),
        }
    }

    /// Steps through a pointer that the type has too, and tells the type which object it is.
    #[inline(never)]
    fn pointer(&mut self, kind: Kind) -> Result<Place<S::At>> {
        let (reader, mut place) = (&mut *self.reader, self.place);
        let inner = |place: Place<S::At>| {
            reader.nodes[place.id].parts.first().map(|part| reader.nodes[part.node].kind)
        };
        if reader.nodes[place.id].kind == Kind::Option && inner(place) == Some(kind) {
            let content = reader.source.option(place.at, place.id)?;
            let content =
                content.ok_or_else(|| Error::mismatch("there is `None` here, and no pointer"))?;
            place = reader.enter(place.depth, content, reader.nodes[place.id].inner())?;
        }
        let node = &reader.nodes[place.id];
        let pointer = match node.kind {
            Kind::Shared => Some(reader.source.shared(place.at, place.id)?),
            Kind::Weak => reader.source.weak(place.at, place.id)?,
            _ => None,
        };
        let Some((key, target)) = pointer else {
            offer(None);
            return place.again();
        };
        let target = reader.enter(place.depth, target, node.inner())?;
        offer(key.map(|key| Pointer {
            key,
            offset: reader.source.offset(place.at),
            node: place.id,
        }));
        Ok(target)
    }

    #[inline(never)]
    fn other_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.node().kind != Kind::Weak {
            return self.any(Want::Option, visitor);
        }
        // The place stays, so that a `Weak` can ask for the pointer, and any other type for a copy.
        match self.reader.source.weak(self.place.at, self.place.id)? {
            Some(_) => visitor.visit_some(Read { place: self.place.again()?, ..self }),
            None => visitor.visit_none(),
        }
    }

    #[inline(never)]
    fn other_enum<V: Visitor<'de>>(
        self,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let (found, place) = self.reader.find(self.place, Want::Enum)?;
        match found {
            Found::Enum => self.reader.visit_variant(place, variants, visitor),
            Found::Map => self.reader.visit_entry_as_variant(place, visitor),
            Found::String => Name::text(&self.reader.source.text(place.at, place.id)?)
                .deserialize_enum("", variants, visitor),
            _ => Err(Error::mismatch(format_args!(
                "there is {} here, but the type has {}",
                self.reader.nodes[place.id].describe(),
                &visitor as &dyn serde::de::Expected
            ))),
        }
    }
}

/// serde checks the range of an integer, but rounds a float without a word.
fn converted(scalar: Scalar, want: Want, is_dynamic: bool) -> Result<Scalar> {
    let Want::Prim(prim) = want else { return Ok(scalar) };
    match scalar.convert(prim) {
        Some(exact) => Ok(exact),
        None if matches!(prim, Prim::F32 | Prim::F64) && !is_dynamic => Err(Error::mismatch(
            format_args!("an {} cannot hold the {} {scalar}", prim.name(), scalar.prim().name()),
        )),
        None => Ok(scalar),
    }
}

#[inline]
fn visit_text<'de, V: Visitor<'de>>(text: Lent<'de, '_, str>, visitor: V) -> Result<V::Value> {
    match text {
        Lent::Input(text) => visitor.visit_borrowed_str(text),
        Lent::Buffer(text) => visitor.visit_str(text),
    }
}

#[inline]
fn visit_bytes<'de, V: Visitor<'de>>(bytes: Lent<'de, '_, [u8]>, visitor: V) -> Result<V::Value> {
    match bytes {
        Lent::Input(bytes) => visitor.visit_borrowed_bytes(bytes),
        Lent::Buffer(bytes) => visitor.visit_bytes(bytes),
    }
}

fn visit_byte_items<'de, V: Visitor<'de>>(bytes: &[u8], visitor: V) -> Result<V::Value> {
    SeqDeserializer::new(bytes.iter().copied()).deserialize_any(visitor)
}

macro_rules! read_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        #[inline]
        fn $deserialize<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            const PRIM: Prim = Prim::$prim;
            if self.node().kind != Kind::Prim(PRIM) {
                return self.any(Want::Prim(PRIM), visitor);
            }
            let scalar = self.reader.source.scalar(self.place.at, self.place.id, PRIM)?;
            if scalar.prim() == PRIM {
                scalar.visit(visitor)
            } else {
                converted(scalar, Want::Prim(PRIM), false)?.visit(visitor)
            }
        }
    };
}

impl<'de, S: Source<'de>> Deserializer<'de> for Read<'_, '_, 'de, S> {
    type Error = Error;

    for_each_prim!(read_prim);

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.any(Want::Any, visitor)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node().kind {
            Kind::String => {
                visit_text(self.reader.source.text(self.place.at, self.place.id)?, visitor)
            }
            _ => self.any(Want::String, visitor),
        }
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    #[inline]
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.any(Want::Any, visitor)
    }

    #[inline]
    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node().kind {
            Kind::Bytes => {
                visit_bytes(self.reader.source.bytes(self.place.at, self.place.id)?, visitor)
            }
            _ => self.any(Want::Bytes, visitor),
        }
    }

    #[inline]
    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_bytes(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let node = self.node();
        if node.kind != Kind::Option {
            return self.aside(move |read| read.other_option(visitor));
        }
        let Some(at) = self.reader.source.option(self.place.at, self.place.id)? else {
            return visitor.visit_none();
        };
        let content = self.reader.enter(self.place.depth, at, node.inner())?;
        self.reader.take(Wrapped::<V, true>(visitor), content)
    }

    #[inline]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (found, place) = self.reader.find(self.place, Want::Any)?;
        let node = &self.reader.nodes[place.id];
        match found {
            Found::Unit | Found::None => visitor.visit_unit(),
            _ if node.fixed_len() == Some(0) => {
                self.reader.source.open(place.at, place.id).and_then(|_| visitor.visit_unit())
            }
            _ => Err(Error::mismatch(format_args!(
                "there is {} here, but the type has a unit",
                node.describe()
            ))),
        }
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
        mut self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        let content = match name {
            note::SHARED => self.pointer(Kind::Shared)?,
            note::WEAK => self.pointer(Kind::Weak)?,
            note::RAW_JSON => return self.any(Want::Map, visitor),
            _ => return visitor.visit_newtype_struct(Read { place: self.place.again()?, ..self }),
        };
        self.reader.take(Wrapped::<V, false>(visitor), content)
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let (node, reader, place) = (self.node(), &mut *self.reader, self.place);
        if node.kind != Kind::Seq {
            return Read { reader, place }.any(Want::Seq, visitor);
        }
        let open = reader.source.open(place.at, place.id)?;
        if S::PACKED
            && let Some(item) = reader.nodes[node.inner()]
                .facts
                .packed
                .filter(|item| reader.packs && item.size() > 0)
            && let Some(run) = reader.source.run(&open, item.size())
        {
            return match packed::read_vec::<V>(run, item) {
                Some(vector) => Ok(vector),
                None => {
                    packed::unpack_run(visitor, run, item).map_err(|error| reader.give_up(error))
                }
            };
        }
        reader.visit_open_items(place, open, visitor)
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        match self.node().kind {
            Kind::Tuple | Kind::Array(_) => self.reader.visit_items(self.place, visitor),
            _ => self.any(Want::Seq, visitor),
        }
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
        match self.node().kind {
            Kind::Map => self.reader.visit_entries(self.place, visitor),
            _ => self.any(Want::Map, visitor),
        }
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let node = self.node();
        if node.kind != Kind::Struct || !self.reader.traced || !node.indexed {
            return self.aside(move |read| read.named(Want::Map, fields, visitor));
        }
        let open = self.reader.source.open(self.place.at, self.place.id)?;
        if self.reader.source.len(&open).is_some() && (S::OMITS || !node.facts.has_dynamic_part) {
            return self.reader.visit_all_fields(node, self.place.depth, open, visitor);
        }
        self.aside(move |read| read.reader.visit_open_fields(read.place, open, fields, visitor))
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.node().kind {
            Kind::Enum => self.reader.visit_variant(self.place, variants, visitor),
            _ => self.other_enum(variants, visitor),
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

/// The content of an option or of a newtype as a seed, so that the fast path can read it.
struct Wrapped<V, const OPTION: bool>(V);

impl<'de, V: Visitor<'de>, const OPTION: bool> serde::de::DeserializeSeed<'de>
    for Wrapped<V, OPTION>
{
    type Value = V::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, content: D) -> Result<V::Value, D::Error> {
        if OPTION { self.0.visit_some(content) } else { self.0.visit_newtype_struct(content) }
    }
}
