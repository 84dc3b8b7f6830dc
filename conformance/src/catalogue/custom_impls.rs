//! Conversions, validation, and a `Serialize` that disagrees with its `Deserialize`.

use super::{ID, RoundTrip, p, s};
use chrono::{DateTime, Utc};
use semver::Version;
use serde::{Deserialize, Deserializer, Serializer};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::marker::PhantomData;
use std::net::IpAddr;
use std::num::NonZeroU16;
use std::str::FromStr;
use url::Url;

pub(super) fn cases(c: &mut impl RoundTrip) {
    fn as_text<T: Display, S: Serializer>(value: &T, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(value)
    }
    fn from_text<'de, T: FromStr<Err: Display>, D: Deserializer<'de>>(
        input: D,
    ) -> Result<T, D::Error> {
        String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
    }
    fn uncounted_seq<S: Serializer>(items: &[u16], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(items.iter().filter(|_| true))
    }
    fn uncounted_map<S: Serializer>(
        items: &BTreeMap<String, u8>,
        out: S,
    ) -> Result<S::Ok, S::Error> {
        out.collect_map(items.iter().filter(|_| true))
    }
    fn widened<S: Serializer>(n: &u16, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_u64(u64::from(*n))
    }
    fn as_bytes<S: Serializer>(bytes: &[u8], out: S) -> Result<S::Ok, S::Error> {
        out.serialize_bytes(bytes)
    }
    fn as_slice<S: Serializer>(items: &[u8; 3], out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(items)
    }
    types! {
        // No general-purpose probe value passes this check.
        #[derive(Clone, Eq, PartialOrd, Ord)]
        #[serde(try_from = "String", into = "String")]
        struct Sku(String);
        #[derive(Clone)]
        #[serde(from = "[u8; 3]", into = "[u8; 3]")]
        struct Rgb { r: u8, g: u8, b: u8 }
        struct Product { sku: Sku, colour: Rgb, stock: u32 }
        #[serde(transparent)]
        struct Metres { value: f64, #[serde(skip)] unit: PhantomData<u8> }
        struct Textual { #[serde(serialize_with = "as_text", deserialize_with = "from_text")] big: u64, plain: u64 }
        struct Uncounted {
            #[serde(serialize_with = "uncounted_seq")] list: Vec<u16>,
            #[serde(serialize_with = "uncounted_map")] map: BTreeMap<String, u8>,
            end: u8,
        }
        struct Widened { #[serde(serialize_with = "widened")] n: u16, end: u8 }
        struct BytesAsList { #[serde(serialize_with = "as_bytes")] data: Vec<u8>, end: u8 }
        struct ListAsArray { #[serde(serialize_with = "as_slice")] data: [u8; 3], end: u8 }
        enum Step { Fetch(Url, NonZeroU16, bool), Rest }
    }
    impl TryFrom<String> for Sku {
        type Error = &'static str;
        fn try_from(text: String) -> Result<Self, Self::Error> {
            if text.starts_with("SKU-") { Ok(Sku(text)) } else { Err("not a SKU") }
        }
    }
    impl From<Sku> for String {
        fn from(sku: Sku) -> Self {
            sku.0
        }
    }
    impl From<[u8; 3]> for Rgb {
        fn from([r, g, b]: [u8; 3]) -> Self {
            Rgb { r, g, b }
        }
    }
    impl From<Rgb> for [u8; 3] {
        fn from(c: Rgb) -> Self {
            [c.r, c.g, c.b]
        }
    }
    let sku = || Sku(s("SKU-1"));
    c.case(
        "conversions/from_and_try_from",
        &Product { sku: sku(), colour: Rgb { r: 1, g: 2, b: 3 }, stock: 4 },
    );
    c.case("conversions/transparent", &vec![Metres { value: 1.25, unit: PhantomData }]);
    c.case("collect_str/number", &Textual { big: u64::MAX, plain: 1 });
    c.case(
        "unknown_length/filled",
        &Uncounted { list: vec![1, 2, 3], map: BTreeMap::from([(s("k"), 1)]), end: 9 },
    );
    c.case("shapes_disagree/integer_width", &Widened { n: 513, end: 1 });
    c.case("shapes_disagree/bytes_for_list", &BytesAsList { data: vec![1, 200], end: 2 });
    c.case("shapes_disagree/list_for_array", &ListAsArray { data: [7, 8, 9], end: 3 });

    c.case(
        "validated_in_tuple/well_known",
        &(ID, p::<DateTime<Utc>>("2020-01-02T03:04:05Z"), p::<Version>("0.1.0"), 7u8),
    );
    c.case(
        "validated_in_tuple/variant",
        &vec![Step::Fetch(p("https://example.com/"), p("3"), true), Step::Rest],
    );
    c.case("validated_in_array/custom", &[sku(), sku()]);
    c.case("validated_map_key/custom", &BTreeMap::from([(sku(), vec![1u32])]));
    c.case("validated_map_key/url", &BTreeMap::from([(p::<Url>("https://example.com/"), ID)]));
    c.case("unguessable_in_tuple/custom", &(sku(), 5u32, p::<IpAddr>("192.0.2.1")));
}
