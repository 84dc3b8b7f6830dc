//! Recognises a `Vec` of numbers or hashes, whose bytes can be copied at once. serde would pass it
//! item by item, which takes several times as long even where the compiler vectorises the loop.

use super::Prim;
use crate::base::prelude::*;
use castaway::cast;
use core::any::TypeId;
use serde::de::{self, Deserialize, Deserializer, Visitor};

/// An item for which every bit pattern is a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PlainItem {
    Number(Prim),
    /// `[u8; 32]`.
    Hash,
}

impl PlainItem {
    #[inline]
    pub fn size(self) -> usize {
        match self {
            PlainItem::Number(prim) => prim.width(),
            PlainItem::Hash => 32,
        }
    }
}

/// The items of a `Vec` or a slice, little-endian and end to end.
#[derive(Clone, Copy)]
pub(crate) struct PlainVec<'a> {
    pub item: PlainItem,
    pub bytes: &'a [u8],
}

impl PlainVec<'_> {
    #[inline]
    pub fn len(self) -> usize {
        self.bytes.len() / self.item.size()
    }
}

macro_rules! plain_vectors {
    ($($ty:ty: $item:expr, $load:expr;)*) => {
        impl<'a> PlainVec<'a> {
            /// The answer is a constant once this is inlined.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn of<T: ?Sized>(value: &'a T) -> Option<Self> {
                // A type that owns nothing is no `Vec`, and need not compile the casts.
                if const { cfg!(target_endian = "little") && core::mem::needs_drop::<T>() } {
                    $(if let Ok(items) = cast!(value, &Vec<$ty>) {
                        return Some(PlainVec { item: $item, bytes: bytemuck::cast_slice(items) });
                    })*
                }
                if const { cfg!(target_endian = "little") && size_of::<&T>() > size_of::<&()>() } {
                    $(if let Ok(items) = cast!(value, &[$ty]) {
                        return Some(PlainVec { item: $item, bytes: bytemuck::cast_slice(items) });
                    })*
                }
                None
            }
        }

        /// What `V` would make of a sequence, if `V` is serde's visitor for such a `Vec` and
        /// `take` has the bytes of its items.
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub(crate) fn read_vec<'de, V: Visitor<'de>>(
            take: impl FnOnce(PlainItem) -> Option<&'de [u8]>,
        ) -> Option<V::Value> {
            if const { size_of::<V>() == 0 && size_of::<V::Value>() == size_of::<Vec<u8>>() } {
                let mut value: Option<V::Value> = None;
                $(if is_visitor_of::<Vec<$ty>>(typeid::of::<V>())
                    && let Ok(slot) = cast!(&mut value, &mut Option<Vec<$ty>>)
                {
                    *slot = Some(load(take($item)?, $load));
                    return value;
                })*
            }
            None
        }
    };
}

plain_vectors! {
    u8: PlainItem::Number(Prim::U8), u8::from_le_bytes;
    u32: PlainItem::Number(Prim::U32), u32::from_le_bytes;
    u64: PlainItem::Number(Prim::U64), u64::from_le_bytes;
    i64: PlainItem::Number(Prim::I64), i64::from_le_bytes;
    f32: PlainItem::Number(Prim::F32), f32::from_le_bytes;
    f64: PlainItem::Number(Prim::F64), f64::from_le_bytes;
    [u8; 32]: PlainItem::Hash, core::convert::identity;
}

#[inline]
fn load<T, const N: usize>(bytes: &[u8], item: fn([u8; N]) -> T) -> Vec<T> {
    bytes.as_chunks().0.iter().map(|bytes| item(*bytes)).collect()
}

/// Whether `visitor` is serde's own for `T`. One that `deserialize_with` names may build a `T` too,
/// and mean something else by the items. The answer is a constant once this is inlined.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn is_visitor_of<T: Deserialize<'static>>(visitor: TypeId) -> bool {
    let mut seen = None;
    T::deserialize(VisitorSpy(&mut seen)).is_err() && seen == Some(visitor)
}

struct VisitorSpy<'a>(&'a mut Option<TypeId>);

impl<'de> Deserializer<'de> for VisitorSpy<'_> {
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

/// Marks the visitor of a long list. Its packed items get a deserializer type that no other call has,
/// and the compiler inlines what is called only once. That saves copying each item three times.
///
/// The mark is an alignment, as that is all that is known of a type when code for it is generated.
#[repr(align(64))]
pub(crate) struct OwnLoop;

impl OwnLoop {
    pub const fn is_in<V>() -> bool {
        size_of::<V>() == 0 && align_of::<V>() == align_of::<Self>()
    }
}

/// An error that says nothing, for a shortcut whose caller has a slower way. It has no size,
/// because a boxed error beside an array in a `Result` makes the compiler copy the array in pieces.
#[derive(Debug)]
pub(crate) struct GiveUp;

impl core::fmt::Display for GiveUp {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("the value is not of its traced, fixed shape")
    }
}

impl core::error::Error for GiveUp {}

impl serde::ser::Error for GiveUp {
    #[inline]
    fn custom<T: core::fmt::Display>(_: T) -> Self {
        GiveUp
    }
}

impl de::Error for GiveUp {
    #[inline]
    fn custom<T: core::fmt::Display>(_: T) -> Self {
        GiveUp
    }
}
