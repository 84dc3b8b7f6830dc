//! Makes up values that get a visitor past one element, so that it shows the next.
//! These values, their order and the budget are stored format: a new probe could turn a dynamic
//! position static.

use super::pass::{Halt, halt};
use crate::base::for_each_prim;
use serde::de::value::BorrowedStrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, Visitor};
use std::any::TypeId;
use std::cell::{Cell, RefCell};

/// Passes spent on one element.
pub(super) const BUDGET: usize = 1024;
const MAX_DEPTH: usize = 32;
const NUMBERS: [u8; 3] = [1, 0, 2];
static BYTES: [u8; 64] = [1; 64];
const STRINGS: [&str; 12] = [
    "",
    "1",
    "a",
    "https://example.com/",
    "2001-02-03",
    "2001-02-03T04:05:06Z",
    "2001-02-03T04:05:06",
    "04:05:06",
    "1.0.0",
    "192.0.2.1",
    "a@example.com",
    "00000000-0000-0000-0000-000000000001",
];

/// The choices that make one value. It counts through all values as an odometer does, last choice first.
#[derive(Default)]
pub(super) struct Probe {
    /// The option taken at each choice, and how many there are.
    picks: RefCell<Vec<(usize, usize)>>,
    /// How many choices the current pass has made.
    made: Cell<usize>,
}

impl Probe {
    fn pick(&self, options: usize) -> usize {
        let index = self.made.replace(self.made.get() + 1);
        let mut picks = self.picks.borrow_mut();
        if index >= picks.len() {
            picks.push((0, options));
        }
        picks.get(index).map_or(0, |pick| pick.0.min(options - 1))
    }

    /// Changes the last choice that was made before the refusal. False once all are used up.
    pub fn advance(&self) -> bool {
        let mut picks = self.picks.borrow_mut();
        picks.truncate(self.made.get());
        while let Some((taken, options)) = picks.pop() {
            if taken + 1 < options {
                picks.push((taken + 1, options));
                return true;
            }
        }
        false
    }
}

/// An enum that the value being made is inside of.
struct Inside<'a> {
    visitor: TypeId,
    /// The number of choices made, up to and including this enum's variant.
    made: usize,
    outer: Option<&'a Inside<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Prober<'a> {
    probe: &'a Probe,
    depth: usize,
    inside: Option<&'a Inside<'a>>,
}

impl<'a> Prober<'a> {
    pub fn start(probe: &'a Probe) -> Self {
        probe.made.set(0);
        Prober { probe, depth: 0, inside: None }
    }

    fn deeper(self) -> Result<Self, Halt> {
        if self.depth == MAX_DEPTH { halt() } else { Ok(Prober { depth: self.depth + 1, ..self }) }
    }

    fn parts(self, left: usize) -> Result<Parts<'a>, Halt> {
        Ok(Parts { prober: self.deeper()?, left, last: None })
    }
}

macro_rules! prim {
    ($_ser:ident, $method:ident, $visit:ident, $_ty:ty, Bool) => {
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
            visitor.$visit(self.probe.pick(2) == 0)
        }
    };
    ($_ser:ident, $method:ident, $visit:ident, $_ty:ty, Char) => {
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
            visitor.$visit(['a', '1', 'A'][self.probe.pick(3)])
        }
    };
    ($_ser:ident, $method:ident, $visit:ident, $ty:ty, $_prim:ident) => {
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
            visitor.$visit(NUMBERS[self.probe.pick(NUMBERS.len())] as $ty)
        }
    };
}

macro_rules! forward {
    ($($method:ident => $to:ident;)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
            self.$to(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Prober<'_> {
    type Error = Halt;

    for_each_prim!(prim);
    forward! {
        deserialize_string => deserialize_str;
        deserialize_identifier => deserialize_str;
        deserialize_byte_buf => deserialize_bytes;
        deserialize_ignored_any => deserialize_unit;
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        match self.probe.pick(6) {
            0 => visitor.visit_unit(),
            1 => self.deserialize_u64(visitor),
            2 => self.deserialize_str(visitor),
            3 => self.deserialize_bool(visitor),
            4 => visitor.visit_seq(self.parts(0)?),
            _ => visitor.visit_map(self.parts(0)?),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_borrowed_str(STRINGS[self.probe.pick(STRINGS.len())])
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        let stated = crate::schema::annotation::of_bytes(std::any::type_name::<V::Value>());
        match stated.first() {
            Some(length) => visitor.visit_byte_buf(vec![0; length.args[0] as usize]),
            None => visitor.visit_borrowed_bytes(&BYTES[..self.probe.pick(BYTES.len() + 1)]),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        if self.probe.pick(2) == 0 {
            visitor.visit_none()
        } else {
            visitor.visit_some(self.deeper()?)
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Halt> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Halt> {
        visitor.visit_newtype_struct(self.deeper()?)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_seq(self.parts(self.probe.pick(2))?)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_seq(self.parts(len)?)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, Halt> {
        self.deserialize_tuple(len, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Halt> {
        visitor.visit_map(self.parts(self.probe.pick(2))?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Halt> {
        // By position, aliases do no harm. A visitor written by hand may take only names.
        if std::any::type_name::<V>().contains("__Visitor") || self.probe.pick(2) == 0 {
            visitor.visit_seq(Fields { prober: self.deeper()?, names: fields })
        } else {
            visitor.visit_map(Fields { prober: self.deeper()?, names: fields })
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Halt> {
        // The smallest value of an enum never holds that enum, so blame the variant that led here.
        let this = typeid::of::<V>();
        if let Some(again) = std::iter::successors(self.inside, |inside| inside.outer)
            .find(|inside| inside.visitor == this)
        {
            self.probe.made.set(again.made);
            return halt();
        }
        if variants.is_empty() {
            return halt();
        }
        let names = &variants[self.probe.pick(variants.len())..];
        let inside = Inside { visitor: this, made: self.probe.made.get(), outer: self.inside };
        visitor.visit_enum(Fields {
            prober: Prober { inside: Some(&inside), ..self.deeper()? },
            names,
        })
    }

    fn is_human_readable(&self) -> bool {
        false
    }
}

/// The items of a sequence, a tuple or a map.
struct Parts<'a> {
    prober: Prober<'a>,
    left: usize,
    /// The last seed's type, and the choices made before it.
    last: Option<(TypeId, usize)>,
}

impl<'de> de::SeqAccess<'de> for Parts<'_> {
    type Error = Halt;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Halt> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        // Neighbours of one type get one value, so a long array costs no more choices than one item.
        let made = &self.prober.probe.made;
        match self.last {
            Some((last, before)) if last == typeid::of::<T>() => made.set(before),
            _ => self.last = Some((typeid::of::<T>(), made.get())),
        }
        seed.deserialize(self.prober).map(Some)
    }
}

impl<'de> de::MapAccess<'de> for Parts<'_> {
    type Error = Halt;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Halt> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Halt> {
        seed.deserialize(self.prober)
    }
}

/// The fields of a struct, or the chosen variant of an enum.
struct Fields<'a> {
    prober: Prober<'a>,
    names: &'static [&'static str],
}

impl<'de> de::SeqAccess<'de> for Fields<'_> {
    type Error = Halt;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Halt> {
        self.names.split_off_first().map(|_| seed.deserialize(self.prober)).transpose()
    }
}

impl<'de> de::MapAccess<'de> for Fields<'_> {
    type Error = Halt;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Halt> {
        self.names
            .split_off_first()
            .map(|name| seed.deserialize(BorrowedStrDeserializer::new(name)))
            .transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Halt> {
        seed.deserialize(self.prober)
    }
}

impl<'de, 'a> de::EnumAccess<'de> for Fields<'a> {
    type Error = Halt;
    type Variant = Prober<'a>;

    fn variant_seed<V: DeserializeSeed<'de>>(
        self,
        seed: V,
    ) -> Result<(V::Value, Prober<'a>), Halt> {
        Ok((seed.deserialize(BorrowedStrDeserializer::<Halt>::new(self.names[0]))?, self.prober))
    }
}

impl<'de> de::VariantAccess<'de> for Prober<'_> {
    type Error = Halt;

    fn unit_variant(self) -> Result<(), Halt> {
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Halt> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Halt> {
        self.deserialize_tuple(len, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Halt> {
        self.deserialize_struct("", fields, visitor)
    }
}
