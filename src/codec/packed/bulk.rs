//! Copies whole vectors and arrays of numbers, which serde would pass item by item.

use super::{GiveUp, Packed};
use crate::base::Prim;
use castaway::cast;
use serde::de::{Deserialize, Deserializer, Visitor};
use std::any::TypeId;

/// A std type for which every bit pattern is a value.
pub(in crate::codec) trait Plain: Copy {
    const PACKED: Packed;

    /// `output` has room for exactly `items`.
    fn store(items: &[Self], output: &mut [u8]);

    fn append(items: &[Self], output: &mut Vec<u8>);

    fn load(input: &[u8]) -> Vec<Self>;
}

macro_rules! plain_numbers {
    ($($ty:ty: $prim:ident),*) => {$(
        impl Plain for $ty {
            const PACKED: Packed = Packed::leaf(Prim::$prim);

            #[inline]
            fn store(items: &[Self], output: &mut [u8]) {
                for (slot, item) in output.as_chunks_mut().0.iter_mut().zip(items) {
                    *slot = item.to_le_bytes();
                }
            }

            #[inline]
            fn append(items: &[Self], output: &mut Vec<u8>) {
                if cfg!(target_endian = "little") {
 output.extend_from_slice(bytemuck::cast_slice(items));
} else { output.extend(items.iter().flat_map(|item| item.to_le_bytes())); }
            }

            #[inline]
            fn load(input: &[u8]) -> Vec<Self> {
                input.as_chunks().0.iter().map(|bytes| <$ty>::from_le_bytes(*bytes)).collect()
            }
        }
    )*};
}

plain_numbers!(u8: U8, u32: U32, u64: U64, i64: I64, f32: F32, f64: F64);

impl<const N: usize> Plain for [u8; N] {
    const PACKED: Packed = Packed::leaf(Prim::U8).times(N).unwrap();

    #[inline]
    fn store(items: &[Self], output: &mut [u8]) {
        output.copy_from_slice(items.as_flattened());
    }

    #[inline]
    fn append(items: &[Self], output: &mut Vec<u8>) {
        output.extend_from_slice(items.as_flattened());
    }

    #[inline]
    fn load(input: &[u8]) -> Vec<Self> {
        input.as_chunks().0.to_vec()
    }
}

/// Whether `V` is serde's own visitor for `T`. Another visitor may build a `T` too, and mean
/// something else by the items. The answer is a constant once this is inlined.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn is_visitor_of<T: Deserialize<'static>, V>() -> bool {
    struct Probe<'a>(&'a mut Option<TypeId>);

    impl<'de> Deserializer<'de> for Probe<'_> {
        type Error = GiveUp;

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, GiveUp> {
            *self.0 = Some(typeid::of::<V>());
            Err(GiveUp)
        }

        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
            unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
        }
    }

    let mut seen = None;
    T::deserialize(Probe(&mut seen)).is_err() && seen == Some(typeid::of::<V>())
}

macro_rules! plain_vectors {
    ($($variant:ident($ty:ty)),*) => {
        /// A `Vec` that is copied whole.
        pub(in crate::codec) enum PlainVector<'a> {
            $($variant(&'a [$ty])),*
        }

        impl<'a> PlainVector<'a> {
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn of<T: ?Sized>(value: &'a T) -> Option<Self> {
                $(if let Ok(items) = cast!(value, &Vec<$ty>) {
                    return Some(PlainVector::$variant(items));
                })*
                None
            }
        }

        /// What the visitor `V` would make of `run`, if it is the visitor of such a vector.
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub(in crate::codec) fn read_vec<'de, V: Visitor<'de>>(run: &[u8], item: Packed) -> Option<V::Value> {
            let mut value: Option<V::Value> = None;
            $(if let Ok(slot) = cast!(&mut value, &mut Option<Vec<$ty>>)
                && is_visitor_of::<Vec<$ty>, V>()
                && item == <$ty>::PACKED
            {
                *slot = Some(<$ty>::load(run));
            })*
            value
        }
    };
}

plain_vectors!(U8(u8), U32(u32), U64(u64), I64(i64), F32(f32), F64(f64), Hash([u8; 32]));
