//! Derived types beyond the catalogue: attributes in combination, and odd shapes.

use super::{equal_or_refused, fails_at, format, is_graph, round_trip, s};
use polywire::{Format, Value};
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[test]
fn omitted_fields_differ_from_item_to_item() {
    types! {
        struct Row {
            #[serde(default, skip_serializing_if = "is_default")] a: u32,
            #[serde(default, skip_serializing_if = "is_default")] b: u32,
            #[serde(default, skip_serializing_if = "is_default")] c: f64,
        }
    }
    let row = |n: u32| Row { a: n & 1, b: n & 2, c: f64::from(n & 4) };
    round_trip(&(0..8).rev().chain(0..8).map(row).collect::<Vec<_>>());
}

#[test]
fn omitted_fields_of_every_kind_get_their_default() {
    types! {
        #[derive(Default)]
        enum Mode { Fast, #[default] Safe, Custom(u8) }
        #[derive(Default)]
        struct Size { width: u16, label: String, pair: (bool, char) }
        #[derive(Default)]
        #[serde(default)]
        struct Settings {
            #[serde(skip_serializing_if = "is_default")] mode: Mode,
            #[serde(skip_serializing_if = "is_default")] size: Size,
            #[serde(skip_serializing_if = "is_default")] table: BTreeMap<u8, String>,
            #[serde(skip_serializing_if = "is_default")] key: [u8; 4],
            #[serde(skip_serializing_if = "is_default")] extra: serde_json::Value,
            #[serde(skip_serializing_if = "is_default")] next: Option<Box<Settings>>,
        }
    }
    round_trip(&Settings::default());
    let next = Some(Box::new(Settings { key: [1; 4], ..Settings::default() }));
    round_trip(&Settings { mode: Mode::Fast, next, ..Settings::default() });
}

#[test]
fn fields_are_omitted_inside_variants_and_beside_validated_ones() {
    types! {
        enum Event {
            Moved { #[serde(skip_serializing_if = "Option::is_none")] to: Option<String>, by: u8 },
            Linked { home: url::Url, #[serde(default, skip_serializing_if = "Vec::is_empty")] tags: Vec<String> },
        }
    }
    round_trip(&vec![
        Event::Moved { to: None, by: 1 },
        Event::Linked { home: "https://example.com/".parse().unwrap(), tags: vec![] },
        Event::Moved { to: Some(s("x")), by: 2 },
    ]);
}

#[test]
fn a_short_tuple_struct_is_never_garbled() {
    types! {
        struct Version(u8, #[serde(default, skip_serializing_if = "is_default")] u8);
    }
    round_trip(&Version(1, 2));
    round_trip(&Version(1, 0));
}

#[test]
fn a_tuple_struct_may_leave_out_its_last_elements() {
    fn usual() -> u16 {
        8080
    }
    fn is_usual(port: &u16) -> bool {
        *port == usual()
    }
    types! {
        struct Last(u8, #[serde(default = "usual", skip_serializing_if = "is_usual", with = "polywire::dynamic")] u16);
        struct Both(
            #[serde(default, skip_serializing_if = "Option::is_none", with = "polywire::dynamic")] Option<u8>,
            #[serde(default, skip_serializing_if = "is_default")] u8,
        );
    }
    round_trip(&Last(1, 8080));
    round_trip(&Both(None, 0));
}

#[test]
fn absent_is_never_taken_for_null() {
    fn present<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Option<u8>>, D::Error> {
        Option::deserialize(input).map(Some)
    }
    types! {
        struct Patch {
            #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
            age: Option<Option<u8>>,
        }
    }
    round_trip(&Patch { age: Some(Some(3)) });
    round_trip(&Patch { age: Some(None) });
    assert_eq!(equal_or_refused(&Patch { age: None }).is_none(), is_graph());
}

#[test]
fn an_unguessable_default_names_the_way_out_which_works() {
    fn usual() -> Vec<String> {
        vec![s("en")]
    }
    fn is_usual(languages: &Vec<String>) -> bool {
        *languages == usual()
    }
    types! {
        struct Site { #[serde(default = "usual", skip_serializing_if = "is_usual")] languages: Vec<String> }
        struct Cured { #[serde(with = "polywire::dynamic")] site: Site }
    }
    round_trip(&Cured { site: Site { languages: usual() } });
    round_trip(&Site { languages: vec![] });
    let site = Site { languages: usual() };
    if is_graph() {
        return round_trip(&site);
    }
    // The second refusal comes from the cache.
    for _ in 0..2 {
        let error = fails_at(format().to_bytes(&site), "languages");
        assert!(error.to_string().to_lowercase().contains("dynamic"), "{error}");
    }
}

#[test]
fn flatten_takes_options_enums_and_more_flatten() {
    types! {
        struct Place { ip: IpAddr, #[serde(skip_serializing_if = "Option::is_none")] port: Option<u16> }
        enum Auth { Token(String), Login { user: String } }
        struct Inner { #[serde(flatten)] place: Option<Place>, #[serde(with = "serde_bytes")] salt: Vec<u8> }
        struct Outer { id: u64, #[serde(flatten)] inner: Inner, #[serde(flatten)] auth: Auth }
    }
    let place = Some(Place { ip: [10, 0, 0, 1].into(), port: None });
    round_trip(&vec![
        Outer { id: 1, inner: Inner { place, salt: vec![0xff] }, auth: Auth::Token(s("t")) },
        Outer {
            id: u64::MAX,
            inner: Inner { place: None, salt: vec![] },
            auth: Auth::Login { user: s("") },
        },
    ]);
}

#[test]
fn tags_of_every_style_mix() {
    types! {
        enum Partly { Known(u8), Off, #[serde(untagged)] Other(String) }
        #[serde(tag = "type")]
        struct Labelled { n: u8 }
        #[serde(tag = "op", rename_all = "snake_case", rename_all_fields = "camelCase")]
        enum Op { SetValue { new_value: Partly }, #[serde(other)] Unknown }
        #[serde(tag = "t", content = "c")]
        enum Frame { Ops(Vec<Op>), Unit(()), Pair(Option<Option<u8>>, char) }
    }
    let set = |new_value| Op::SetValue { new_value };
    let ops =
        vec![set(Partly::Known(1)), set(Partly::Off), set(Partly::Other(s("x"))), Op::Unknown];
    let frames = vec![Frame::Ops(ops), Frame::Unit(()), Frame::Pair(Some(None), 'é')];
    round_trip(&(frames, Labelled { n: 4 }));
}

#[test]
fn a_skipped_variant_is_refused_and_shifts_no_other() {
    types! {
        enum Phase { #[serde(skip_deserializing)] Draft, Open, #[serde(skip_serializing)] Legacy, Shut }
        struct Ticket { phases: Vec<Phase> }
    }
    round_trip(&Ticket { phases: vec![Phase::Shut, Phase::Open] });
    for phase in [Phase::Draft, Phase::Legacy] {
        fails_at(format().to_bytes(&Ticket { phases: vec![Phase::Open, phase] }), "phases[1]");
    }
}

#[test]
fn aliases_do_not_shift_fields_of_one_type() {
    types! {
        struct Span { #[serde(alias = "begin", alias = "a")] start: u32, #[serde(alias = "z")] end: u32 }
        enum Unit { #[serde(alias = "B", alias = "Byte")] Octet, #[serde(alias = "A")] Bit, Word }
    }
    round_trip(&(vec![Span { start: 1, end: 2 }], vec![Unit::Word, Unit::Bit, Unit::Octet]));
}

#[test]
fn names_that_formats_reserve_are_only_names() {
    types! {
        #[serde(rename = "$seq")]
        struct Tricky {
            #[serde(rename = "$0")] a: u8,
            #[serde(rename = "$none")] b: Option<u8>,
            #[serde(rename = "<c>k__BackingField")] backing: u8,
            c: u8,
            #[serde(rename = "Item1")] item: Choice,
            next: Vec<Choice>,
        }
        #[serde(rename = "System.String, x[]`1+")]
        enum Choice { #[serde(rename = "a.b+c")] Dotted(u8), #[serde(rename = "c")] Tail(u8), #[serde(rename = "$some")] Some {}, #[serde(rename = "")] Blank }
    }
    let next = vec![Choice::Tail(5), Choice::Some {}, Choice::Blank];
    round_trip(&Tricky { a: 1, b: None, backing: 2, c: 3, item: Choice::Dotted(4), next });
}

#[test]
fn recursion_passes_through_any_container() {
    types! {
        #[derive(Eq, PartialOrd, Ord)]
        enum Knot {
            Pair(Box<(Knot, u8)>),
            Array(Box<[Knot; 2]>),
            Keys(BTreeMap<Knot, ()>),
            Set(BTreeSet<Knot>),
            Outcome(Box<Result<Knot, Option<Knot>>>),
            End,
        }
        struct Peano(Option<Box<Peano>>);
    }
    let keys = Knot::Keys(BTreeMap::from([(Knot::Set(BTreeSet::from([Knot::End])), ())]));
    let array = Knot::Array(Box::new([keys, Knot::Outcome(Box::new(Err(None)))]));
    round_trip(&Knot::Pair(Box::new((array, 7))));
    for depth in 0..4 {
        round_trip(&(0..depth).fold(Peano(None), |inner, _| Peano(Some(Box::new(inner)))));
    }
}

#[test]
fn one_name_with_two_lengths_is_two_types() {
    types! {
        struct Padded<T> { data: T }
        enum Only { One(Padded<[u8; 3]>) }
    }
    round_trip(&(Padded { data: [1u8; 2] }, Only::One(Padded { data: [2; 3] })));
}

#[test]
fn long_tuples_keep_their_order() {
    round_trip(&(1u8, 2u8, 3u8, 4u8, 5u8, 6u8, 7u8, s("8"), 9i64, (), Some('b'), [12u16; 9]));
}

#[test]
fn zero_size_items_keep_their_count() {
    types! {
        enum Single { Only }
    }
    round_trip(&(vec![Single::Only, Single::Only], vec![[(); 2]; 3], vec![Some(()), None]));
    round_trip(&BTreeMap::from([((), vec![vec![(); 2], vec![]])]));
}

#[test]
fn floats_keep_their_bits_wherever_they_lie() {
    let bits = [0, 1 << 63, 0x7ff8_0000_0000_0001, 0xfff8_0000_0000_0002, 1];
    let floats: Vec<_> = bits.map(|bits| Some(f64::from_bits(bits))).into();
    let read: Vec<Option<f64>> = format().from_bytes(&format().to_bytes(&floats).unwrap()).unwrap();
    assert_eq!(read.iter().map(|float| float.unwrap().to_bits()).collect::<Vec<_>>(), bits);
    round_trip(&Value::Seq(bits.map(|bits| Value::F64(f64::from_bits(bits))).into()));
}

#[test]
fn a_dynamic_position_answers_typed_requests() {
    types! {
        struct Metres(f32);
        enum Shape { Dot, Circle(Metres), Line(i8, i8), Text { text: String }, Maybe(Option<()>) }
        struct Everything {
            wide: (u128, i128),
            letter: char,
            nested: Vec<Option<Option<()>>>,
            shapes: Vec<Shape>,
            keys: BTreeMap<(u8, bool), IpAddr>,
            #[serde(with = "serde_bytes")] bytes: Vec<u8>,
        }
        struct Holder { #[serde(with = "polywire::dynamic")] all: Everything, end: IpAddr }
    }
    let ip = IpAddr::from([192, 0, 2, 1]);
    let all = Everything {
        wide: (u128::MAX, i128::MIN),
        letter: '\u{1F980}',
        nested: vec![None, Some(None), Some(Some(()))],
        shapes: vec![
            Shape::Dot,
            Shape::Circle(Metres(0.5)),
            Shape::Line(-1, 1),
            Shape::Text { text: s("Dot") },
            Shape::Maybe(None),
            Shape::Maybe(Some(())),
        ],
        keys: BTreeMap::from([((1, true), ip)]),
        bytes: vec![0, 255],
    };
    round_trip(&Holder { all, end: ip });
}

#[test]
fn a_remote_derive_is_traced_like_any_other() {
    #[derive(Serialize, Deserialize)]
    #[serde(remote = "std::cmp::Ordering")]
    enum Remote {
        Less,
        Equal,
        Greater,
    }
    types! {
        struct Sorted(#[serde(with = "Remote")] std::cmp::Ordering, u8);
    }
    round_trip(&Sorted(std::cmp::Ordering::Greater, 1));
}

#[test]
fn a_variant_without_values_is_no_stand_in() {
    types! {
        enum Never {}
        #[derive(Default)]
        enum Seat { Gone(Never), #[default] Free }
        struct Row { #[serde(default, skip_serializing_if = "is_default")] seat: Seat }
    }
    round_trip(&Row { seat: Seat::Free });
}
