//! Types whose `Deserialize` is written by hand, and so takes less than a derived one does.

use super::{fails_at, format, round_trip, s};
use polywire::{Dynamic, ErrorKind, Format};
use serde::de::{self, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};
use serde::ser::{SerializeMap, SerializeSeq, SerializeTuple};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::collections::BTreeMap;
use std::fmt;

/// Implements `Deserialize` with one `deserialize_*` call and a visitor of the given methods.
macro_rules! visited {
    ($ty:ty, $call:ident($($argument:expr),*), $($method:tt)*) => {
        impl<'de> Deserialize<'de> for $ty {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                struct Own;
                impl<'de> Visitor<'de> for Own {
                    type Value = $ty;
                    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                        f.write_str(stringify!($ty))
                    }
                    $($method)*
                }
                input.$call($($argument,)* Own)
            }
        }
    };
}

fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(items: &mut A) -> Result<T, A::Error> {
    items.next_element()?.ok_or_else(|| de::Error::custom("too few items"))
}

#[test]
fn a_struct_may_take_only_a_sequence() {
    #[derive(Serialize, PartialEq, Debug)]
    struct Pair {
        id: u16,
        name: String,
    }
    visited! { Pair, deserialize_struct("Pair", &["id", "name"]),
        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Pair, A::Error> {
            Ok(Pair { id: next(&mut items)?, name: next(&mut items)? })
        }
    }
    round_trip(&vec![Pair { id: 1, name: s("a") }]);
}

#[test]
fn a_struct_may_take_only_a_map_with_string_keys() {
    #[derive(Serialize, Default, PartialEq, Debug)]
    struct Size {
        width: u32,
        height: u32,
    }
    visited! { Size, deserialize_struct("Size", &["width", "height"]),
        fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Size, A::Error> {
            let mut size = Size::default();
            while let Some(key) = fields.next_key::<String>()? {
                *if key == "width" { &mut size.width } else { &mut size.height } = fields.next_value()?;
            }
            Ok(size)
        }
    }
    round_trip(&vec![Size { width: 1, height: 2 }, Size { width: 3, height: 4 }]);
}

#[test]
fn an_enum_may_take_its_variant_only_by_name() {
    #[derive(Serialize, PartialEq, Debug)]
    enum Light {
        Off,
        Dim(u8),
    }
    visited! { Light, deserialize_enum("Light", &["Off", "Dim"]),
        fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Light, A::Error> {
            match data.variant::<String>()? {
                (name, payload) if name == "Off" => payload.unit_variant().map(|()| Light::Off),
                (_, payload) => payload.newtype_variant().map(Light::Dim),
            }
        }
    }
    round_trip(&vec![Light::Dim(3), Light::Off]);
}

#[test]
fn an_enum_may_take_its_variant_only_by_index() {
    #[derive(Serialize, PartialEq, Debug)]
    enum Gear {
        Park,
        Drive(u8),
    }
    visited! { Gear, deserialize_enum("Gear", &["Park", "Drive"]),
        fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Gear, A::Error> {
            match data.variant::<u32>()? {
                (0, payload) => payload.unit_variant().map(|()| Gear::Park),
                (_, payload) => payload.newtype_variant().map(Gear::Drive),
            }
        }
    }
    round_trip(&vec![Gear::Drive(3), Gear::Park]);
}

#[test]
fn an_array_may_be_longer_than_serdes_own() {
    #[derive(PartialEq, Debug)]
    struct Signature([u8; 96]);
    impl Serialize for Signature {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut tuple = out.serialize_tuple(96)?;
            self.0.iter().try_for_each(|byte| tuple.serialize_element(byte))?;
            tuple.end()
        }
    }
    visited! { Signature, deserialize_tuple(96),
        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Signature, A::Error> {
            let mut bytes = [0; 96];
            for byte in &mut bytes {
                *byte = next(&mut items)?;
            }
            Ok(Signature(bytes))
        }
    }
    round_trip(&(Signature(std::array::from_fn(|i| i as u8)), s("after")));
}

#[test]
fn a_sequence_may_mix_types() {
    #[derive(PartialEq, Debug)]
    struct Command(u8, Vec<String>);
    impl Serialize for Command {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut items = out.serialize_seq(None)?;
            items.serialize_element(&self.0)?;
            self.1.iter().try_for_each(|word| items.serialize_element(word))?;
            items.end()
        }
    }
    visited! { Command, deserialize_seq(),
        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Command, A::Error> {
            let mut command = Command(next(&mut items)?, Vec::new());
            while let Some(word) = items.next_element()? {
                command.1.push(word);
            }
            Ok(command)
        }
    }
    round_trip(&Command(7, vec![s("a"), s("b")]));
}

#[test]
fn a_key_may_pick_the_type_of_its_value() {
    #[derive(Default, PartialEq, Debug)]
    struct Headers(u64, String);
    impl Serialize for Headers {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut map = out.serialize_map(Some(2))?;
            map.serialize_entry("length", &self.0)?;
            map.serialize_key("host")?;
            map.serialize_value(&self.1)?;
            map.end()
        }
    }
    visited! { Headers, deserialize_map(),
        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Headers, A::Error> {
            let mut headers = Headers::default();
            while let Some(key) = map.next_key::<String>()? {
                match key.as_str() {
                    "length" => headers.0 = map.next_value()?,
                    _ => headers.1 = map.next_value()?,
                }
            }
            Ok(headers)
        }
    }
    round_trip(&Headers(9, s("h")));
}

#[test]
fn an_element_that_picks_the_next_type_needs_a_dynamic_position() {
    #[derive(PartialEq, Debug)]
    enum Packet {
        Count(u32),
        Text(String),
    }
    impl Serialize for Packet {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            match self {
                Packet::Count(count) => (1u8, count).serialize(out),
                Packet::Text(text) => (9u8, text).serialize(out),
            }
        }
    }
    visited! { Packet, deserialize_tuple(2),
        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Packet, A::Error> {
            match next::<u8, A>(&mut items)? {
                9 => next(&mut items).map(Packet::Text),
                _ => next(&mut items).map(Packet::Count),
            }
        }
    }
    types! {
        struct Cured(#[serde(with = "polywire::dynamic")] Packet);
    }
    // The tracer meets only the count.
    round_trip(&Packet::Count(5));
    fails_at(format().to_bytes(&Packet::Text(s("five"))), "[1]");
    for packet in [Packet::Count(5), Packet::Text(s("five"))] {
        round_trip(&Cured(packet));
    }
}

#[test]
fn a_visitor_may_take_text_in_one_form_only() {
    #[derive(Serialize, PartialEq, Eq, PartialOrd, Ord, Debug)]
    #[serde(transparent)]
    struct Word(String);
    visited! { Word, deserialize_identifier(),
        fn visit_str<E>(self, text: &str) -> Result<Word, E> {
            Ok(Word(s(text)))
        }
    }
    round_trip(&(Word(s("a")), BTreeMap::from([(Word(s("k")), 1u8)])));
}

#[test]
fn both_sides_agree_on_whether_a_position_is_human_readable() {
    #[derive(PartialEq, Debug)]
    struct Code(u16);
    impl Serialize for Code {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            if out.is_human_readable() { out.collect_str(&self.0) } else { self.0.serialize(out) }
        }
    }
    impl<'de> Deserialize<'de> for Code {
        fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            if !input.is_human_readable() {
                return u16::deserialize(input).map(Code);
            }
            String::deserialize(input)?.parse().map(Code).map_err(de::Error::custom)
        }
    }
    types! {
        #[serde(untagged)]
        enum Loose { One(Code), Many(Vec<Option<Code>>) }
        struct Both { plain: Vec<Code>, loose: Vec<Loose>, #[serde(with = "polywire::dynamic")] chosen: Code }
    }
    let loose = vec![Loose::One(Code(2)), Loose::Many(vec![Some(Code(3))])];
    round_trip(&Both { plain: vec![Code(1)], loose, chosen: Code(4) });
    assert_eq!(format().to_bytes(&Code(7)).unwrap(), format().to_bytes(&7u16).unwrap());
}

#[test]
fn a_deserialize_that_panics_on_probes_is_still_traced() {
    #[derive(Serialize, Deserialize, Clone, PartialEq, Debug)]
    #[serde(from = "u32", into = "u32")]
    struct Year(u32);
    impl From<u32> for Year {
        fn from(year: u32) -> Self {
            assert!(year > 1900);
            Year(year)
        }
    }
    impl From<Year> for u32 {
        fn from(year: Year) -> Self {
            year.0
        }
    }
    round_trip(&(Year(1999), s("after"), 3u8));
}

#[test]
fn a_failed_validation_names_its_field_and_offset() {
    types! {
        struct Order<T> { lines: Vec<Line<T>> }
        struct Line<T> { sku: String, count: T }
    }
    let lines = [3u8, 0].map(|count| Line { sku: s("a"), count }).into();
    let bytes = format().to_bytes(&Order { lines }).unwrap();
    let error =
        fails_at(format().from_bytes::<Order<std::num::NonZeroU8>>(&bytes), "lines[1].count");
    assert_eq!(bytes[error.offset().unwrap()], 0, "{error}");
}

#[test]
fn an_error_in_a_dynamic_struct_names_its_field() {
    types! {
        struct Line<T> { sku: String, count: T }
    }
    let bytes = format().to_bytes(&[Dynamic(Line { sku: s("a"), count: 0u8 })]).unwrap();
    fails_at(format().from_bytes::<[Dynamic<Line<std::num::NonZeroU8>>; 1]>(&bytes), "[0].count");
}

#[test]
fn an_error_of_serialize_keeps_its_words_and_gains_a_path() {
    fn refuse<S: Serializer>(_: &u8, _: S) -> Result<S::Ok, S::Error> {
        Err(serde::ser::Error::custom("not today"))
    }
    types! {
        struct Secret { id: u8, #[serde(serialize_with = "refuse")] pin: u8 }
    }
    let error = fails_at(format().to_bytes(&vec![Secret { id: 1, pin: 2 }]), "[0].pin");
    assert_eq!((error.kind(), error.to_string()), (ErrorKind::Custom, s("[0].pin: not today")));
}

#[test]
fn an_impl_may_call_the_library_itself() {
    types! {
        struct Letter { to: String, #[serde(default, skip_serializing_if = "Vec::is_empty")] cc: Vec<u8> }
        struct Envelope { #[serde(serialize_with = "seal", deserialize_with = "open")] letter: Letter, stamp: u8 }
    }
    fn seal<S: Serializer>(letter: &Letter, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_bytes(&format().to_bytes(letter).map_err(serde::ser::Error::custom)?)
    }
    fn open<'de, D: Deserializer<'de>>(input: D) -> Result<Letter, D::Error> {
        format().from_bytes(&serde_bytes::ByteBuf::deserialize(input)?).map_err(de::Error::custom)
    }
    round_trip(&(Envelope { letter: Letter { to: s("x"), cc: vec![] }, stamp: 1 }, 2u8));
}

#[test]
fn a_visitor_that_stops_early_shifts_nothing_after_it() {
    #[derive(PartialEq, Debug)]
    struct First(u16);
    visited! { First, deserialize_seq(),
        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<First, A::Error> {
            next(&mut items).map(First)
        }
    }
    let bytes = format().to_bytes(&(vec![1u16, 2, 3], s("end"))).unwrap();
    match format().from_bytes::<(First, String)>(&bytes) {
        Ok(read) => assert_eq!(read, (First(1), s("end"))),
        Err(error) => assert!(error.path().starts_with("[0]"), "{error}"),
    }
}

/// A tuple of a `u8` and a `u16` that asks for a sequence, in a module of the given name.
macro_rules! run_in {
    ($module:ident) => {
        mod $module {
            use serde::de::{Deserialize, Deserializer, Error, SeqAccess, Visitor};

            #[derive(serde::Serialize, PartialEq, Debug)]
            pub struct Run(pub u8, pub u16);

            impl<'de> Deserialize<'de> for Run {
                fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                    input.deserialize_seq(Run(0, 0))
                }
            }

            impl<'de> Visitor<'de> for Run {
                type Value = Run;

                fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                    f.write_str("a run")
                }

                fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Run, A::Error> {
                    let both = items.next_element()?.zip(items.next_element()?);
                    both.map(|(a, b)| Run(a, b)).ok_or_else(|| Error::invalid_length(0, &self))
                }
            }
        }
    };
}
run_in!(text);
run_in!(menu8);

#[test]
fn the_name_of_a_module_does_not_change_the_bytes() {
    assert_eq!(
        format().to_bytes(&menu8::Run(1, 300)).unwrap(),
        format().to_bytes(&text::Run(1, 300)).unwrap()
    );
    round_trip(&menu8::Run(1, 300));
}

/// Version 1 took `menu8::Run` for a sequence of `u8`, as its name holds that word.
#[test]
fn bytes_that_were_laid_out_by_the_name_of_a_module_still_open() {
    let stored = format().to_bytes(&(vec![vec![1u8, 2], vec![19, 4]], 7u8)).unwrap();
    let read: (Vec<menu8::Run>, u8) = format().from_bytes(&stored).unwrap();
    assert_eq!(read, (vec![menu8::Run(1, 2), menu8::Run(19, 4)], 7));
}

#[test]
fn a_structs_size_hint_counts_down() {
    #[derive(Serialize, Default)]
    struct Pair {
        a: String,
        b: String,
        #[serde(skip)]
        hints: [Option<usize>; 2],
    }
    visited! { Pair, deserialize_struct("Pair", &["a", "b"]),
        fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Pair, A::Error> {
            let (first, a) = (items.size_hint(), next(&mut items)?);
            let (second, b) = (items.size_hint(), next(&mut items)?);
            Ok(Pair { a, b, hints: [first, second] })
        }
    }
    let bytes = format().to_bytes(&Pair::default()).unwrap();
    assert_eq!(format().from_bytes::<Pair>(&bytes).unwrap().hints, [Some(2), Some(1)]);
}
