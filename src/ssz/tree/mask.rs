//! Compares the long lists of a value with a tree's pages while the value is serialized.
//!
//! Encoding a state and then comparing it would write, and read again, a copy of all its
//! validators. So a serializer in front of the codec follows structs and variants through the tree.
//! It packs the items of each paged list into a small buffer, compares them there, and gives the
//! codec an empty list in their place. All else passes through, and means what it does in `to_bytes`.

use super::compare::{Compared, PageComparer};
use super::part::{Compound, Part};
use super::types::{Type, Types};
use crate::base::plain::PlainVec;
use crate::base::prelude::*;
use crate::codec::pack;
use crate::schema::{Id, Kind, Packed};
use crate::ssz::class::Class;
use crate::ssz::layout::TOO_LONG;
use crate::ssz::merkle::field_leaf;
use core::cell::RefCell;
use core::fmt::Display;
use serde::ser::{Error, SerializeSeq, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The bytes that are packed between two comparisons. In short runs, the processor fetches the
/// value and the pages at the same time.
const RUN: usize = 1024;

/// The lists that have been compared. The codec may restart and serialize a list twice, so a later
/// result replaces an earlier one.
pub(super) type Lists<'t> = RefCell<Vec<Compared<'t>>>;

/// A compound of the tree that is a paged list of packed items, or may lead to one.
#[derive(Clone, Copy)]
pub(super) struct Mask<'a, 't> {
    types: &'a Types<'t>,
    lists: &'a Lists<'t>,
    compound: &'t Compound,
    id: Id,
}

impl<'a, 't> Mask<'a, 't> {
    pub fn new(types: &'a Types<'t>, lists: &'a Lists<'t>, part: &'t Part, id: Id) -> Option<Self> {
        let Part::Compound(compound) = part else { return None };
        let mask = Mask { types, lists, compound, id };
        (matches!(types.nodes[id].kind, Kind::Struct | Kind::Enum) || mask.item().is_some())
            .then_some(mask)
    }

    fn ty(self) -> Type<'t> {
        self.types.of(self.id)
    }

    /// The mask of a field, or of the variant that the tree holds.
    fn part(self, kind: Kind, name: &str) -> Option<Self> {
        let ty = Some(self.ty()).filter(|ty| ty.node.kind == kind)?;
        let index = ty.node.find(name)?.index;
        let leaf = match kind {
            Kind::Enum => (index == self.compound.len).then_some(0)?,
            _ => field_leaf(ty.node, index),
        };
        Mask::new(self.types, self.lists, self.compound.part(ty, leaf), ty.node.parts[index].node)
    }

    /// The shape of the items, if this is a list.
    fn item(self) -> Option<Packed> {
        let node = &self.types.nodes[self.id];
        let is_paged = node.kind == Kind::Seq && self.ty().leaf_size.is_some();
        is_paged.then(|| self.types.nodes[node.inner()].facts.packed)?
    }

    fn admits(self, items: &PageComparer<'_>, item: Packed) -> bool {
        let len = (items.offset / item.size()) as u64;
        matches!(self.ty().outline.class, Class::Items(bound) if bound.allows(len))
            && (items.offset as u64) < TOO_LONG
    }

    fn keep(self, items: PageComparer<'t>, item: Packed) {
        let (len, mut lists) = (items.offset / item.size(), self.lists.borrow_mut());
        lists.retain(|known| !core::ptr::eq(known.list, self.compound));
        lists.push(Compared { list: self.compound, change: items.finish(len) });
    }

    /// Compares a `Vec` whose bytes in memory are its encoding. False if it does not fit.
    fn compare_plain(self, plain: PlainVec<'_>) -> bool {
        let Some(item) = self.item().filter(|&item| item == Packed::plain(plain.item)) else {
            return false;
        };
        let mut items = PageComparer::new(self.compound);
        items.take(plain.bytes);
        self.admits(&items, item).then(|| self.keep(items, item)).is_some()
    }

    /// Compares the items that `fill` packs into a buffer, until it no longer fills the buffer. False
    /// if an item does not fit, or there are too many.
    fn compare_runs(self, item: Packed, fill: &mut dyn FnMut(&mut [u8]) -> Option<usize>) -> bool {
        let (mut items, mut run) = (PageComparer::new(self.compound), [0; RUN]);
        let run = &mut run[..RUN - RUN % item.size()];
        // An iterator may have no end, so the length is looked at now and then.
        for number in 0_u64.. {
            let Some(filled) = fill(run) else { return false };
            items.take(&run[..filled]);
            if filled < run.len() || number % 1024 == 0 && !self.admits(&items, item) {
                break;
            }
        }
        self.admits(&items, item).then(|| self.keep(items, item)).is_some()
    }
}

/// Not generic over the serializer, so that the loop is compiled once for each type of item.
fn compare_items(
    mask: Mask<'_, '_>,
    shape: Packed,
    mut items: impl Iterator<Item: Serialize>,
) -> bool {
    mask.compare_runs(shape, &mut |run| {
        let mut filled = 0;
        while let Some(window) = run.get_mut(filled..filled + shape.size())
            && let Some(item) = items.next()
        {
            filled += pack(&item, window, shape).then_some(shape.size())?;
        }
        Some(filled)
    })
}

/// A whole value for the codec, which traces it as a `T`, and may read one back to find a stand-in.
pub(super) enum Root<'a, 't, T> {
    Masked(&'a T, Mask<'a, 't>),
    Read(T),
}

impl<T: Serialize> Serialize for Root<'_, '_, T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match self {
            Root::Masked(value, mask) => Masked(*value, *mask).serialize(output),
            Root::Read(value) => value.serialize(output),
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Root<'_, '_, T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        T::deserialize(input).map(Root::Read)
    }
}

struct Masked<'a, 't, T: ?Sized>(&'a T, Mask<'a, 't>);

impl<T: Serialize + ?Sized> Serialize for Masked<'_, '_, T> {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let Masked(value, mask) = *self;
        match PlainVec::of(value) {
            Some(plain) if mask.compare_plain(plain) => output.serialize_seq(Some(0))?.end(),
            _ => value.serialize(Masking { output, mask }),
        }
    }
}

/// A serializer, or a struct in the making, with the mask of its value.
struct Masking<'a, 't, S> {
    output: S,
    mask: Mask<'a, 't>,
}

macro_rules! pass_on {
    ($($method:ident $(<$value:ident: $bound:ident>)? ($($arg:ident: $ty:ty),*) -> $ok:ident;)*) => {$(
        fn $method $(<$value: $bound + ?Sized>)? (self, $($arg: $ty),*) -> Result<S::$ok, S::Error> {
            self.output.$method($($arg),*)
        }
    )*};
}

macro_rules! pass_on_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        pass_on!($serialize(value: $ty) -> Ok;);
    };
}

type Name = &'static str;

impl<'a, 't, S: Serializer> Serializer for Masking<'a, 't, S> {
    type Ok = S::Ok;
    type Error = S::Error;
    type SerializeSeq = S::SerializeSeq;
    type SerializeTuple = S::SerializeTuple;
    type SerializeTupleStruct = S::SerializeTupleStruct;
    type SerializeTupleVariant = S::SerializeTupleVariant;
    type SerializeMap = S::SerializeMap;
    type SerializeStruct = Masking<'a, 't, S::SerializeStruct>;
    type SerializeStructVariant = S::SerializeStructVariant;

    crate::base::for_each_prim!(pass_on_prim);

    pass_on! {
        serialize_str(value: &str) -> Ok;
        collect_str<T: Display>(value: &T) -> Ok;
        serialize_bytes(value: &[u8]) -> Ok;
        serialize_none() -> Ok;
        serialize_some<T: Serialize>(value: &T) -> Ok;
        serialize_unit() -> Ok;
        serialize_unit_struct(name: Name) -> Ok;
        serialize_unit_variant(of: Name, index: u32, name: Name) -> Ok;
        serialize_seq(len: Option<usize>) -> SerializeSeq;
        serialize_tuple(len: usize) -> SerializeTuple;
        serialize_tuple_struct(name: Name, len: usize) -> SerializeTupleStruct;
        serialize_tuple_variant(of: Name, index: u32, name: Name, len: usize) -> SerializeTupleVariant;
        serialize_map(len: Option<usize>) -> SerializeMap;
        serialize_struct_variant(of: Name, index: u32, name: Name, len: usize) -> SerializeStructVariant;
    }

    fn is_human_readable(&self) -> bool {
        self.output.is_human_readable()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        self.output.serialize_newtype_struct(name, &Masked(value, self.mask))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        of: Name,
        index: u32,
        name: Name,
        value: &T,
    ) -> Result<S::Ok, S::Error> {
        match self.mask.part(Kind::Enum, name) {
            Some(mask) => {
                self.output.serialize_newtype_variant(of, index, name, &Masked(value, mask))
            }
            None => self.output.serialize_newtype_variant(of, index, name, value),
        }
    }

    fn serialize_struct(self, name: Name, len: usize) -> Result<Self::SerializeStruct, S::Error> {
        Ok(Masking { output: self.output.serialize_struct(name, len)?, mask: self.mask })
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Result<S::Ok, S::Error> {
        let Some(shape) = self.mask.item() else { return self.output.collect_seq(items) };
        match compare_items(self.mask, shape, items.into_iter()) {
            true => self.output.serialize_seq(Some(0))?.end(),
            // The items are used up. The caller starts again without a mask.
            false => Err(S::Error::custom("the items are not of their traced, fixed shape")),
        }
    }
}

impl<S: SerializeStruct> SerializeStruct for Masking<'_, '_, S> {
    type Ok = S::Ok;
    type Error = S::Error;

    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: Name,
        value: &T,
    ) -> Result<(), S::Error> {
        match self.mask.part(Kind::Struct, name) {
            Some(mask) => self.output.serialize_field(name, &Masked(value, mask)),
            None => self.output.serialize_field(name, value),
        }
    }

    fn skip_field(&mut self, name: Name) -> Result<(), S::Error> {
        self.output.skip_field(name)
    }

    fn end(self) -> Result<S::Ok, S::Error> {
        self.output.end()
    }
}
