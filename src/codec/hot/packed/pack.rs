//! Writes a packed value into room that is already there.

use crate::base::plain::{GiveUp, PlainItem};
use crate::base::{Prim, Scalar, for_each_prim};
use crate::schema::{Packed, Signature};
use castaway::cast;
use serde::ser::{self, Impossible, Serialize, Serializer};

/// Fills `window` and returns true, if the value has the shape `packed`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn pack<T: Serialize + ?Sized>(value: &T, window: &mut [u8], packed: Packed) -> bool {
    matches!(put(value, window), Ok(Done { rest: [], signature }) if signature == packed.written)
}

#[inline]
fn put<'a, T: Serialize + ?Sized>(value: &T, window: &'a mut [u8]) -> Result<Done<'a>, GiveUp> {
    if let Ok(hash) = cast!(value, &[u8; 32]) {
        let (slot, rest) = window.split_first_chunk_mut().ok_or(GiveUp)?;
        *slot = *hash;
        return Ok(Done { rest, signature: Packed::plain(PlainItem::Hash).written });
    }
    value.serialize(Packer(window))
}

/// The window goes in and out by value, which keeps it in registers.
struct Packer<'a>(&'a mut [u8]);

struct Done<'a> {
    rest: &'a mut [u8],
    signature: u64,
}

struct PartPacker<'a> {
    rest: &'a mut [u8],
    signature: Signature,
}

macro_rules! pack_prim {
    ($serialize:ident, $deserialize:ident, $visit:ident, $ty:ty, $prim:ident) => {
        #[inline]
        fn $serialize(self, value: $ty) -> Result<Done<'a>, GiveUp> {
            let (slot, rest) = self.0.split_at_mut_checked(Prim::$prim.width()).ok_or(GiveUp)?;
            Scalar::from(value).store(slot, 0);
            Ok(Done { rest, signature: const { Packed::leaf(Prim::$prim).written } })
        }
    };
}

macro_rules! give_up {
    ($($method:ident $(<$value:ident>)? ($($arg:ty),*) -> $ok:ty;)*) => {$(
        #[inline]
        fn $method $(<$value: Serialize + ?Sized>)? (self, $(_: $arg),*) -> Result<$ok, GiveUp> {
            Err(GiveUp)
        }
    )*};
}

impl<'a> Serializer for Packer<'a> {
    type Ok = Done<'a>;
    type Error = GiveUp;
    type SerializeSeq = Impossible<Done<'a>, GiveUp>;
    type SerializeTuple = PartPacker<'a>;
    type SerializeTupleStruct = PartPacker<'a>;
    type SerializeTupleVariant = Impossible<Done<'a>, GiveUp>;
    type SerializeMap = Impossible<Done<'a>, GiveUp>;
    type SerializeStruct = PartPacker<'a>;
    type SerializeStructVariant = Impossible<Done<'a>, GiveUp>;

    for_each_prim!(pack_prim);

    give_up! {
        serialize_str(&str) -> Done<'a>;
        serialize_bytes(&[u8]) -> Done<'a>;
        serialize_none() -> Done<'a>;
        serialize_some<T>(&T) -> Done<'a>;
        serialize_unit_variant(&'static str, u32, &'static str) -> Done<'a>;
        serialize_newtype_variant<T>(&'static str, u32, &'static str, &T) -> Done<'a>;
        serialize_tuple_variant(&'static str, u32, &'static str, usize) -> Self::SerializeTupleVariant;
        serialize_struct_variant(&'static str, u32, &'static str, usize) -> Self::SerializeStructVariant;
        serialize_seq(Option<usize>) -> Self::SerializeSeq;
        serialize_map(Option<usize>) -> Self::SerializeMap;
    }

    #[inline]
    fn serialize_unit(self) -> Result<Done<'a>, GiveUp> {
        Ok(Done { rest: self.0, signature: Signature::UNIT })
    }

    #[inline]
    fn serialize_unit_struct(self, _: &'static str) -> Result<Done<'a>, GiveUp> {
        self.serialize_unit()
    }

    #[inline]
    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<Done<'a>, GiveUp> {
        put(value, self.0)
    }

    #[inline]
    fn serialize_tuple(self, len: usize) -> Result<PartPacker<'a>, GiveUp> {
        // One check here lets the compiler drop the check of each byte of an array.
        if self.0.len() < len {
            return Err(GiveUp);
        }
        Ok(PartPacker { rest: self.0, signature: Signature::new() })
    }

    #[inline]
    fn serialize_tuple_struct(self, _: &'static str, len: usize) -> Result<PartPacker<'a>, GiveUp> {
        self.serialize_tuple(len)
    }

    #[inline]
    fn serialize_struct(self, _: &'static str, _: usize) -> Result<PartPacker<'a>, GiveUp> {
        Ok(PartPacker { rest: self.0, signature: Signature::new() })
    }

    #[inline]
    fn is_human_readable(&self) -> bool {
        false
    }
}

impl<'a> PartPacker<'a> {
    /// A failure leaves no window and a spoilt signature, in case the caller goes on.
    #[inline]
    fn part<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<u64, GiveUp> {
        let done =
            put(value, core::mem::take(&mut self.rest)).inspect_err(|_| self.signature.spoil())?;
        self.rest = done.rest;
        Ok(done.signature)
    }

    #[inline]
    fn done(self) -> Result<Done<'a>, GiveUp> {
        Ok(Done { rest: self.rest, signature: self.signature.finish() })
    }
}

macro_rules! pack_elements {
    ($trait:ident, $method:ident) => {
        impl<'a> ser::$trait for PartPacker<'a> {
            type Ok = Done<'a>;
            type Error = GiveUp;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), GiveUp> {
                let signature = self.part(value)?;
                self.signature.add(signature);
                Ok(())
            }

            #[inline]
            fn end(self) -> Result<Done<'a>, GiveUp> {
                self.done()
            }
        }
    };
}

pack_elements!(SerializeTuple, serialize_element);
pack_elements!(SerializeTupleStruct, serialize_field);

impl<'a> ser::SerializeStruct for PartPacker<'a> {
    type Ok = Done<'a>;
    type Error = GiveUp;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<(), GiveUp> {
        let signature = self.part(value)?;
        self.signature.add(Signature::named(name, signature));
        Ok(())
    }

    #[inline]
    fn end(self) -> Result<Done<'a>, GiveUp> {
        self.done()
    }
}
