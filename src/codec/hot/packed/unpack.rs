//! Reads a packed value from bytes that are known to be all there.

use crate::base::plain::{GiveUp, OwnLoop, PlainItem, is_visitor_of};
use crate::base::{Prim, Primitive, Scalar, for_each_prim};
use crate::codec::hot::ByRef;
use crate::schema::annotation;
use crate::schema::{Packed, Signature};
use castaway::cast;
use core::marker::PhantomData;
use serde::de::{Deserialize, DeserializeSeed, Deserializer, SeqAccess, Visitor};

/// Reads all of `window`, if the type asks for the shape `packed`, and else calls `give_up`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::codec) fn unpack<'de, T: DeserializeSeed<'de>>(
    seed: T,
    window: &'de [u8],
    packed: Packed,
    give_up: impl FnOnce() -> crate::Result<T::Value>,
) -> crate::Result<T::Value> {
    let mut unpacker = Unpacker::<false> { rest: window, signature: 0 };
    match seed.deserialize(&mut unpacker) {
        Ok(value) if unpacker.signature == packed.read => Ok(value),
        _ => give_up(),
    }
}

/// Reads a sequence whose items, of the shape `item`, fill `run`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(in crate::codec) fn unpack_run<'de, V: Visitor<'de>>(
    visitor: V,
    run: &'de [u8],
    item: Packed,
) -> Result<V::Value, GiveUp> {
    struct Run<'a, 'de, const OWN: bool> {
        rest: &'de [u8],
        item: Packed,
        /// The bytes that no item has taken in the right shape.
        unread: &'a mut usize,
    }

    impl<'de, const OWN: bool> SeqAccess<'de> for Run<'_, 'de, OWN> {
        type Error = GiveUp;

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn next_element_seed<T: DeserializeSeed<'de>>(
            &mut self,
            seed: T,
        ) -> Result<Option<T::Value>, GiveUp> {
            let Some((window, rest)) = self.rest.split_at_checked(self.item.size()) else {
                return Ok(None);
            };
            let mut unpacker = Unpacker::<OWN> { rest: window, signature: 0 };
            let value = seed.deserialize(&mut unpacker);
            // The value is not looked at here: each look would copy it.
            *self.unread -= usize::from(unpacker.signature == self.item.read) * self.item.size();
            self.rest = rest;
            value.map(Some)
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>, GiveUp> {
            self.next_element_seed(PhantomData)
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn size_hint(&self) -> Option<usize> {
            self.rest.len().checked_div(self.item.size())
        }
    }

    let mut unread = run.len();
    let value = if const { OwnLoop::is_in::<V>() } {
        visitor.visit_seq(Run::<true> { rest: run, item, unread: &mut unread })?
    } else {
        visitor.visit_seq(Run::<false> { rest: run, item, unread: &mut unread })?
    };
    if unread == 0 { Ok(value) } else { Err(GiveUp) }
}

/// `OWN` changes only the type: see [`OwnLoop`].
struct Unpacker<'de, const OWN: bool> {
    rest: &'de [u8],
    /// The signature of the value that was read last, or 0 if that failed.
    signature: u64,
}

impl<'de, const OWN: bool> Unpacker<'de, OWN> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scalar<const WIDTH: usize>(&mut self, prim: Prim) -> Option<Scalar> {
        let (bytes, rest) = self.rest.split_first_chunk::<WIDTH>()?;
        let mut wide = [0; 16];
        wide[..WIDTH].copy_from_slice(bytes);
        let scalar = Scalar::checked(prim, u128::from_le_bytes(wide))?;
        *self = Unpacker { rest, signature: Packed::leaf(prim).read };
        Some(scalar)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn parts<V: Visitor<'de>>(&mut self, len: usize, visitor: V) -> Result<V::Value, GiveUp> {
        let mut parts =
            PartUnpacker::<OWN> { rest: self.rest, left: len, signature: Signature::new() };
        let value = visitor.visit_seq(ByRef(&mut parts));
        *self = Unpacker { rest: parts.rest, signature: parts.signature.finish() };
        value
    }
}

macro_rules! unpack_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $deserialize<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GiveUp> {
            match self.scalar::<{ Prim::$prim.width() }>(Prim::$prim) {
                Some(scalar) => visitor.$visit(<$ty>::of(scalar)),
                None => Err(GiveUp),
            }
        }
    };
}

impl<'de, const OWN: bool> Deserializer<'de> for &mut Unpacker<'de, OWN> {
    type Error = GiveUp;

    for_each_prim!(unpack_prim);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, GiveUp> {
        Err(GiveUp)
    }

    serde::forward_to_deserialize_any!(str string bytes byte_buf option seq map enum identifier ignored_any);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, GiveUp> {
        self.signature = Signature::UNIT;
        visitor.visit_unit()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, GiveUp> {
        self.deserialize_unit(visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, GiveUp> {
        visitor.visit_newtype_struct(self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, GiveUp> {
        let mut value: Option<V::Value> = None;
        if const { size_of::<V::Value>() == 32 && align_of::<V::Value>() == 1 }
            && let Ok(slot) = cast!(&mut value, &mut Option<[u8; 32]>)
            && is_visitor_of::<[u8; 32]>(typeid::of::<V>())
        {
            let (hash, rest) = self.rest.split_first_chunk().ok_or(GiveUp)?;
            *slot = Some(*hash);
            *self = Unpacker { rest, signature: Packed::plain(PlainItem::Hash).read };
            return value.ok_or(GiveUp);
        }
        // One check here lets the compiler drop the check of each byte of an array.
        if self.rest.len() < len {
            return Err(GiveUp);
        }
        self.parts(len, visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, GiveUp> {
        if name == annotation::BYTE_ARRAY {
            let (bytes, rest) = self.rest.split_at_checked(len).ok_or(GiveUp)?;
            *self =
                Unpacker { rest, signature: Signature::repeat(Packed::leaf(Prim::U8).read, len) };
            return visitor.visit_bytes(bytes);
        }
        self.deserialize_tuple(len, visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, GiveUp> {
        self.parts(fields.len(), visitor)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_human_readable(&self) -> bool {
        false
    }
}

struct PartUnpacker<'de, const OWN: bool> {
    rest: &'de [u8],
    left: usize,
    signature: Signature,
}

impl<'de, const OWN: bool> PartUnpacker<'de, OWN> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, GiveUp> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        let mut unpacker = Unpacker::<OWN> { rest: self.rest, signature: 0 };
        // A failure spoils the signature, in case the visitor goes on.
        let value = seed.deserialize(&mut unpacker).inspect_err(|_| self.signature.spoil())?;
        self.rest = unpacker.rest;
        self.signature.add(unpacker.signature);
        Ok(Some(value))
    }
}

impl<'de, const OWN: bool> SeqAccess<'de> for ByRef<'_, PartUnpacker<'de, OWN>> {
    type Error = GiveUp;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, GiveUp> {
        self.0.next_element_seed(seed)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>, GiveUp> {
        self.0.next_element_seed(PhantomData)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn size_hint(&self) -> Option<usize> {
        Some(self.0.left)
    }
}
