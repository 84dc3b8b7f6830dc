//! Every kind of serde's data model, at its edges.

use super::{RoundTrip, s};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::marker::PhantomData;

pub(super) fn cases(c: &mut impl RoundTrip) {
    types! {
        struct Integers { a: u8, b: u16, c: u32, d: u64, e: i8, f: i16, g: i32, h: i64, i: usize }
        struct Wide { unsigned: u128, signed: i128 }
        struct Text { letters: [char; 3], owned: String, boxed: Box<str>, cow: Cow<'static, str> }
        struct Marker;
        struct NoFields {}
        struct NoElements();
        struct Empties { a: Marker, b: NoFields, c: NoElements, d: PhantomData<String>, e: [u32; 0], f: (), end: u8 }
        struct Sequences { rows: Vec<Vec<u16>>, gaps: Vec<Option<String>>, grid: [[i8; 2]; 3], names: [String; 2], bits: Vec<bool> }
        #[derive(Eq, PartialOrd, Ord)]
        enum Key { Root, Index(u8), Named { name: String } }
        enum Shape { Dot, Circle(f32), Line(i16, i16), Label { text: String, size: u8 }, Nothing(()), Bare(), Blank {} }
        enum Never {}
    }
    c.case(
        "integers/max",
        &Integers {
            a: u8::MAX,
            b: u16::MAX,
            c: u32::MAX,
            d: u64::MAX,
            e: i8::MAX,
            f: i16::MAX,
            g: i32::MAX,
            h: i64::MAX,
            i: 70_000,
        },
    );
    c.case(
        "integers/min",
        &Integers {
            a: 0,
            b: 0,
            c: 0,
            d: 0,
            e: i8::MIN,
            f: i16::MIN,
            g: i32::MIN,
            h: i64::MIN,
            i: 0,
        },
    );
    c.case("wide_integers/extreme", &Wide { unsigned: u128::MAX, signed: i128::MIN });
    c.case("wide_integers/small", &Wide { unsigned: 1, signed: -1 });

    #[derive(Serialize, Deserialize, Debug)]
    struct Floats(f32, f64);
    impl PartialEq for Floats {
        fn eq(&self, other: &Self) -> bool {
            self.0.to_bits() == other.0.to_bits() && self.1.to_bits() == other.1.to_bits()
        }
    }
    c.case("floats/plain", &Floats(0.1, -2.5e300));
    c.case("floats/negative_zero", &Floats(-0.0, -0.0));
    c.case("floats/not_finite", &Floats(f32::NEG_INFINITY, f64::NAN));

    c.case(
        "text/awkward",
        &Text {
            letters: ['\0', 'é', '\u{10FFFF}'],
            owned: s("a\0b\u{1F980}"),
            boxed: "".into(),
            cow: "\u{FEFF}x".into(),
        },
    );
    c.case("text/long", &"é".repeat(40_000));

    c.case("bare_root/unit", &());
    c.case("bare_root/bool", &true);
    c.case("bare_root/empty_string", &String::new());
    c.case("bare_root/none", &None::<u32>);
    c.case("bare_root/tuple", &(1u8, s("two"), (3.0f64,)));

    c.case(
        "zero_size/fields",
        &Empties {
            a: Marker,
            b: NoFields {},
            c: NoElements(),
            d: PhantomData,
            e: [],
            f: (),
            end: 9,
        },
    );
    c.case(
        "zero_size/counted",
        &(vec![(); 3], vec![NoFields {}, NoFields {}], BTreeMap::from([(4u8, ())])),
    );

    for (name, value) in [
        ("none", None),
        ("some_none", Some(None)),
        ("some_some_none", Some(Some(None))),
        ("full", Some(Some(Some(0u8)))),
    ] {
        c.case(&format!("nested_option/{name}"), &value);
    }
    c.case(
        "option_of_empty/some",
        &(Some(()), Some(Marker), Some(String::new()), Some(Vec::<u8>::new())),
    );
    c.case("option_of_empty/none", &(None::<()>, None::<Marker>, None::<String>, None::<Vec<u8>>));

    c.case(
        "sequences/ragged",
        &Sequences {
            rows: vec![vec![], vec![1, 2], vec![]],
            gaps: vec![None, Some(s("")), Some(s("x"))],
            grid: [[1, -1], [2, -2], [3, -3]],
            names: [s(""), s("b")],
            bits: vec![true; 9],
        },
    );
    c.case(
        "collections/ordered",
        &(BTreeSet::from([3i32, -1]), VecDeque::from([s("q")]), LinkedList::from([1u8, 2])),
    );
    c.case(
        "collections/hashed",
        &(HashMap::from([(s("a"), 1u32), (s("b"), 2), (s("c"), 3)]), HashSet::from([7u64, 8, 9])),
    );
    c.case("map_keys/tuple", &BTreeMap::from([((0i8, -1i8), s("a")), ((2, 2), s("b"))]));
    c.case(
        "map_keys/enum",
        &BTreeMap::from([(Key::Root, 0u8), (Key::Index(1), 1), (Key::Named { name: s("n") }, 2)]),
    );
    c.case("map_keys/option", &BTreeMap::from([(None, 'n'), (Some(false), 'f')]));

    c.case("enum_kinds/unit", &Shape::Dot);
    c.case("enum_kinds/newtype", &Shape::Circle(1.5));
    c.case("enum_kinds/tuple", &Shape::Line(-1, 1));
    c.case("enum_kinds/struct", &Shape::Label { text: s("hi"), size: 12 });
    c.case("enum_kinds/empty_payloads", &vec![Shape::Nothing(()), Shape::Bare(), Shape::Blank {}]);

    types! {
        enum Opcode {
            V0, V1, V2, V3, V4, V5, V6, V7, V8, V9, V10, V11, V12, V13, V14, V15,
            V16, V17, V18, V19, V20, V21, V22, V23, V24, V25, V26, V27, V28, V29, V30, V31,
            V32, V33, V34, V35, V36, V37, V38, V39, V40, V41, V42, V43, V44, V45, V46, V47,
            V48, V49, V50, V51, V52, V53, V54, V55, V56, V57, V58, V59, V60, V61, V62, V63,
            V64, V65, V66, V67, V68, V69, V70, V71, V72, V73, V74, V75, V76, V77, V78, V79,
            V80, V81, V82, V83, V84, V85, V86, V87, V88, V89, V90, V91, V92, V93, V94, V95,
            V96, V97, V98, V99, V100, V101, V102, V103, V104, V105, V106, V107, V108, V109, V110, V111,
            V112, V113, V114, V115, V116, V117, V118, V119, V120, V121, V122, V123, V124, V125, V126, V127,
            V128, V129, V130, V131, V132, V133, V134, V135, V136, V137, V138, V139, V140, V141, V142, V143,
            V144, V145, V146, V147, V148, V149, V150, V151, V152, V153, V154, V155, V156, V157, V158, V159,
            V160, V161, V162, V163, V164, V165, V166, V167, V168, V169, V170, V171, V172, V173, V174, V175,
            V176, V177, V178, V179, V180, V181, V182, V183, V184, V185, V186, V187, V188, V189, V190, V191,
            V192, V193, V194, V195, V196, V197, V198, V199, V200, V201, V202, V203, V204, V205, V206, V207,
            V208, V209, V210, V211, V212, V213, V214, V215, V216, V217, V218, V219, V220, V221, V222, V223,
            V224, V225, V226, V227, V228, V229, V230, V231, V232, V233, V234, V235, V236, V237, V238, V239,
            V240, V241, V242, V243, V244, V245, V246, V247, V248, V249, V250, V251, V252, V253, V254, V255,
            V256,
            Last(u8),
        }
    }
    c.case(
        "many_variants/around_byte_limits",
        &vec![Opcode::V0, Opcode::V127, Opcode::V128, Opcode::V255, Opcode::V256, Opcode::Last(1)],
    );
    c.case("uninhabited/unused", &(Ok::<u8, Never>(1), None::<Never>, Vec::<Never>::new()));
}
