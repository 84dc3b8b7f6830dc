//! Types of widely used crates.

use super::{ID, RoundTrip, p, s};
use chrono::{DateTime, FixedOffset, NaiveDate, NaiveTime, Utc, Weekday};
use indexmap::{IndexMap, IndexSet};
use rust_decimal::Decimal;
use semver::{Version, VersionReq};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use url::Url;
use uuid::Uuid;

pub(super) fn cases(c: &mut impl RoundTrip) {
    types! {
        struct Blobs {
            #[serde(with = "serde_bytes")] list: Vec<u8>,
            #[serde(with = "serde_bytes")] fixed: [u8; 5],
            #[serde(with = "serde_bytes")] maybe: Option<Vec<u8>>,
            plain: Vec<u8>,
        }
        struct Ids { id: Uuid, parents: Vec<Uuid>, end: u8 }
        struct Dates {
            utc: DateTime<Utc>, local: DateTime<FixedOffset>, day: NaiveDate, time: NaiveTime, weekday: Weekday,
            #[serde(with = "chrono::serde::ts_milliseconds_option")] stamp: Option<DateTime<Utc>>,
        }
        struct Release { home: Url, version: Version, needs: VersionReq, downloads: u32 }
        struct Price { amount: Decimal, tax: Option<Decimal>, units: u16 }
        struct Document { before: u8, body: Value, after: u8 }
    }
    c.case(
        "serde_bytes/fields",
        &Blobs {
            list: vec![0, 0xff, 0x80],
            fixed: *b"hello",
            maybe: Some(vec![]),
            plain: vec![1, 2],
        },
    );
    c.case("uuid/fields", &Ids { id: ID, parents: vec![Uuid::nil(), Uuid::max()], end: 1 });
    c.case(
        "chrono/fields",
        &Dates {
            utc: p("2024-02-29T23:59:59.123456789Z"),
            local: p("1969-07-20T15:17:40-05:00"),
            day: p("0001-01-01"),
            time: p("06:30:00"),
            weekday: Weekday::Sun,
            stamp: Some(p("2001-09-09T01:46:40.250Z")),
        },
    );
    c.case(
        "url_semver/fields",
        &Release {
            home: p("https://example.com/a?b=c#d"),
            version: p("1.2.3-rc.1+b5"),
            needs: p(">=0.4, <2"),
            downloads: 12,
        },
    );
    c.case(
        "decimal/fields",
        &Price { amount: p("-79228162514264337593543950.335"), tax: Some(p("0.10")), units: 2 },
    );

    #[derive(Serialize, Deserialize, Debug)]
    struct Ordered(IndexMap<String, u8>, IndexSet<i16>);
    impl PartialEq for Ordered {
        fn eq(&self, other: &Self) -> bool {
            self.0.iter().eq(&other.0) && self.1.iter().eq(&other.1)
        }
    }
    c.case(
        "indexmap/keeps_order",
        &Ordered(
            IndexMap::from([(s("z"), 1), (s("a"), 2), (s("m"), 3)]),
            IndexSet::from([5, -5, 0]),
        ),
    );

    c.case("json_value/root_null", &Value::Null);
    c.case("json_value/numbers", &json!([0, -1, u64::MAX, i64::MIN, 1.0, 0.5]));
    c.case(
        "json_value/in_struct",
        &Document { before: 1, body: json!({"a": [null, true, {}, []], "": {"b": "c"}}), after: 2 },
    );
}
