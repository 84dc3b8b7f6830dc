//! Aliases and renames.

use super::{RoundTrip, s};

pub(super) fn cases(c: &mut impl RoundTrip) {
    types! {
        struct Aliased { #[serde(alias = "colour", alias = "a_tint")] color: u8, #[serde(alias = "n")] name: String, end: bool }
        enum Level { #[serde(alias = "Dbg", alias = "Verbose")] Debug, Info(u8), #[serde(alias = "Warning")] Warn { code: u8 } }
        enum Method { Get, Put(u8), #[serde(other)] Unknown }
        #[serde(rename = "odd name/\u{e9}", rename_all = "SCREAMING-KEBAB-CASE")]
        struct Renamed { first_field: u8, #[serde(rename = "")] blank: u8, #[serde(rename = "1.$ref")] r#type: u8 }
        struct Split { #[serde(rename(serialize = "out", deserialize = "in"))] value: u16, end: u8 }
        enum SplitVariant { Plain, #[serde(rename(serialize = "Sent", deserialize = "Received"))] Moved(u8) }
    }
    c.case("alias/fields", &Aliased { color: 1, name: s("x"), end: true });
    c.case("alias/variants", &vec![Level::Debug, Level::Info(1), Level::Warn { code: 2 }]);
    c.case("other_variant/all", &vec![Method::Get, Method::Put(1), Method::Unknown]);
    c.case("rename/not_identifiers", &Renamed { first_field: 1, blank: 2, r#type: 3 });
    c.case("split_rename/field", &Split { value: 300, end: 1 });
    c.case("split_rename/variant", &vec![SplitVariant::Plain, SplitVariant::Moved(4)]);
}
