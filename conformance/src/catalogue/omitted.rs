//! Fields and variants that are left out, in one direction or in both.

use super::{RoundTrip, s};

pub(super) fn cases(c: &mut impl RoundTrip) {
    fn is_zero(n: &u32) -> bool {
        *n == 0
    }
    fn yes() -> bool {
        true
    }
    fn is_yes(b: &bool) -> bool {
        *b
    }
    fn usual_port() -> u16 {
        8080
    }
    fn is_usual_port(n: &u16) -> bool {
        *n == 8080
    }
    types! {
        struct Sparse {
            #[serde(skip_serializing_if = "Option::is_none")] note: Option<String>,
            #[serde(default, skip_serializing_if = "Vec::is_empty")] tags: Vec<u8>,
            #[serde(default, skip_serializing_if = "is_zero")] count: u32,
            end: u8,
        }
        // Writing a zero in place of either omitted field would change the value.
        struct Switch { #[serde(default = "yes", skip_serializing_if = "is_yes")] on: bool, end: u8 }
        struct Listen { #[serde(default = "usual_port", skip_serializing_if = "is_usual_port")] port: u16, backlog: u16 }
        struct Cached { a: u8, #[serde(skip)] cache: Vec<u8>, b: u8 }
        struct CachedTuple(u8, #[serde(skip)] u32, u8);
        struct WriteOnly { a: u8, #[serde(skip_deserializing)] derived: u16, b: u8 }
        struct ReadOnly { a: u8, #[serde(skip_serializing, default)] legacy: String, b: u8 }
        // Serialize counts the skipped variant and Deserialize does not.
        enum State { Idle, #[serde(skip)] #[allow(dead_code)] Live(u8), Done(u8), Failed(u8) }
        #[derive(Default)]
        #[serde(default, deny_unknown_fields)]
        struct Defaults { size: u8, name: String }
    }
    c.case("skip_if_empty/all_omitted", &Sparse { note: None, tags: vec![], count: 0, end: 1 });
    c.case("skip_if_empty/some_omitted", &Sparse { note: None, tags: vec![0], count: 0, end: 2 });
    c.case(
        "skip_if_empty/none_omitted",
        &Sparse { note: Some(s("n")), tags: vec![1], count: 2, end: 3 },
    );
    c.case("skip_if_true/omitted", &Switch { on: true, end: 0 });
    c.case("skip_if_true/written", &Switch { on: false, end: 1 });
    c.case("limit_skip_if_custom_default/omitted", &Listen { port: 8080, backlog: 1 });
    c.case("limit_skip_if_custom_default/written", &Listen { port: 0, backlog: 1 });
    c.case("skip_field/struct", &Cached { a: 1, cache: vec![], b: 2 });
    c.case("skip_field/tuple_struct", &CachedTuple(1, 0, 2));
    c.case("skip_one_way/not_read", &WriteOnly { a: 1, derived: 0, b: 2 });
    c.case("skip_one_way/not_written", &ReadOnly { a: 1, legacy: s(""), b: 2 });
    c.case("skip_variant/before", &State::Idle);
    c.case("skip_variant/after", &State::Done(1));
    c.case("skip_variant/last", &State::Failed(2));
    c.case("container_default/default", &Defaults::default());
    c.case("container_default/set", &Defaults { size: 1, name: s("n") });
}
