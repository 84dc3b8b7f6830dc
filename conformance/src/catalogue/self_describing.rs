//! Attributes that need a self-describing format: `flatten`, `untagged` and `tag`.

use super::{ID, RoundTrip, p, s};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::net::IpAddr;
use uuid::Uuid;

pub(super) fn cases(c: &mut impl RoundTrip) {
    types! {
        struct Paging { limit: u32, cursor: Option<String> }
        struct Query { term: String, #[serde(flatten)] paging: Paging, exact: bool }
        struct Open { id: u8, #[serde(flatten)] rest: BTreeMap<String, Value> }
        enum Colour { Red, Grey(u8), Rgb(u8, u8, u8), Named { name: String } }
        #[serde(untagged)]
        enum Loose { Nothing, Number(i64), Real(f64), Word(String), Pair(u8, String), Point { x: i8, y: i8 }, Many(Vec<Loose>) }
        #[serde(tag = "kind")]
        enum Internal { Ping, Page(Paging), Paint { colours: Vec<Colour>, initial: char }, Table { rows: BTreeMap<u16, Option<Option<u8>>> } }
        #[serde(tag = "t", content = "c")]
        enum Adjacent { Stop, Wait(u32), Maybe(Option<u8>), Move(i8, i8), Say { text: String }, Then(Box<Adjacent>) }
        // These types have a text form and a compact form; serde's buffering always asks for text.
        struct Origin { ip: IpAddr, id: Uuid }
        #[serde(untagged)]
        enum Host { Address(IpAddr), Origin(Origin) }
        struct Visit { direct: IpAddr, #[serde(flatten)] origin: Origin }
    }
    c.case(
        "flatten_struct/some",
        &Query { term: s("t"), paging: Paging { limit: 10, cursor: Some(s("c")) }, exact: true },
    );
    c.case(
        "flatten_struct/none",
        &Query { term: s(""), paging: Paging { limit: 0, cursor: None }, exact: false },
    );
    c.case("flatten_map/empty", &Open { id: 1, rest: BTreeMap::new() });
    c.case(
        "flatten_map/filled",
        &Open { id: 2, rest: BTreeMap::from([(s("x"), json!([1])), (s("y"), json!(null))]) },
    );

    c.case("untagged/unit", &Loose::Nothing);
    c.case("untagged/integer", &Loose::Number(-7));
    c.case("untagged/whole_float", &Loose::Real(7.0));
    c.case("untagged/tuple", &Loose::Pair(1, s("p")));
    c.case("untagged/struct", &Loose::Point { x: 1, y: -1 });
    c.case(
        "untagged/nested",
        &Loose::Many(vec![Loose::Word(s("w")), Loose::Many(vec![]), Loose::Nothing]),
    );

    c.case("internally_tagged/unit", &Internal::Ping);
    c.case("internally_tagged/newtype", &Internal::Page(Paging { limit: 5, cursor: None }));
    c.case(
        "internally_tagged/holds_enums",
        &Internal::Paint {
            colours: vec![
                Colour::Red,
                Colour::Grey(9),
                Colour::Rgb(1, 2, 3),
                Colour::Named { name: s("teal") },
            ],
            initial: 'ß',
        },
    );
    c.case(
        "internally_tagged/integer_keys",
        &Internal::Table { rows: BTreeMap::from([(1, None), (2, Some(Some(2)))]) },
    );

    c.case("adjacently_tagged/unit", &Adjacent::Stop);
    c.case("adjacently_tagged/newtype", &Adjacent::Wait(30));
    c.case("adjacently_tagged/none", &Adjacent::Maybe(None));
    c.case("adjacently_tagged/tuple", &Adjacent::Move(-1, 2));
    c.case("adjacently_tagged/struct", &Adjacent::Say { text: s("hi") });
    c.case("adjacently_tagged/recursive", &Adjacent::Then(Box::new(Adjacent::Stop)));

    c.case("buffered_compact_form/untagged_ip", &Host::Address(p("192.0.2.7")));
    c.case(
        "buffered_compact_form/untagged_struct",
        &Host::Origin(Origin { ip: p("2001:db8::7"), id: ID }),
    );
    c.case(
        "buffered_compact_form/flatten",
        &Visit { direct: p("192.0.2.8"), origin: Origin { ip: p("192.0.2.9"), id: ID } },
    );
}
