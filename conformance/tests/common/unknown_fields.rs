//! A field that is written and never read, beside one that is read and never written. They are one
//! field only under a split `rename`.

use super::{fails_at, format, round_trip, s};
use polywire::Format;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

#[test]
fn a_structs_tag_does_not_fill_a_field_that_is_never_written() {
    types! {
        #[serde(tag = "type")]
        struct Login { #[serde(skip_serializing, default)] password: String, name: String }
        #[serde(tag = "type")]
        struct Session {
            #[serde(skip_serializing, default)] token: Option<String>,
            #[serde(skip_serializing, default)] tries: u8,
            logins: Vec<Login>,
        }
    }
    let login = |name| Login { password: s(""), name: s(name) };
    let bytes = format().to_bytes_as::<Vec<Login>>(&[login("ann")][..]).unwrap();
    assert_eq!(format().from_bytes::<Vec<Login>>(&bytes).unwrap(), [login("ann")]);
    round_trip(&login("ann"));
    round_trip(&Session { token: None, tries: 0, logins: vec![login("ann"), login("bo")] });
}

#[test]
fn a_constant_or_computed_field_does_not_fill_one_that_is_silently_left_out() {
    #[derive(Deserialize, PartialEq, Debug)]
    struct Pod<const COMPUTED: bool> {
        name: String,
        node: Option<String>,
    }
    impl<const COMPUTED: bool> Serialize for Pod<COMPUTED> {
        fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
            let mut fields = out.serialize_struct("Pod", 3)?;
            fields.serialize_field("name", &self.name)?;
            self.node.iter().try_for_each(|node| fields.serialize_field("node", node))?;
            fields.serialize_field("kind", if COMPUTED { self.name.as_str() } else { "Pod" })?;
            fields.end()
        }
    }
    let nodes = || [(s("a"), Some(s("n"))), (s("b"), None), (s("c"), None)];
    round_trip(&Vec::from(nodes().map(|(name, node)| Pod::<false> { name, node })));
    round_trip(&Vec::from(nodes().map(|(name, node)| Pod::<true> { name, node })));
}

#[test]
fn a_field_that_is_never_read_does_not_fill_its_neighbour() {
    types! {
        struct Unlike { #[serde(skip_serializing, default)] cache: u32, #[serde(skip_deserializing)] shown: String }
        struct Like { id: u8, #[serde(skip_deserializing)] total: u32, #[serde(skip_serializing, default)] cache: u32 }
    }
    round_trip(&Unlike { cache: 0, shown: s("") });
    let bytes = format().to_bytes(&Like { id: 1, total: 7, cache: 0 }).unwrap();
    assert_eq!(format().from_bytes::<Like>(&bytes).unwrap(), Like { id: 1, total: 0, cache: 0 });
}

#[test]
fn a_split_rename_keeps_its_value_even_where_that_is_the_default() {
    types! {
        #[serde(rename_all(serialize = "UPPERCASE"))]
        struct Loud {
            #[serde(default)] count: u8,
            name: String,
            #[serde(default, skip_serializing_if = "Option::is_none")] note: Option<String>,
            unit: (),
        }
        #[serde(tag = "type")]
        struct Tagged { #[serde(default, rename(serialize = "ID"))] id: u32 }
    }
    round_trip(&Loud { count: 0, name: s(""), note: None, unit: () });
    round_trip(&Loud { count: 9, name: s("n"), note: Some(s("x")), unit: () });
    round_trip(&Tagged { id: 5 });
}

#[test]
fn a_split_rename_that_writes_another_type_is_refused_and_not_dropped() {
    fn as_text<S: Serializer>(number: &u32, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(number)
    }
    types! {
        struct Odd { #[serde(default, rename(serialize = "N"), serialize_with = "as_text")] n: u32 }
    }
    fails_at(format().to_bytes(&Odd { n: 3 }), "N");
}

#[test]
fn a_type_that_panics_on_a_stand_in_gets_the_next_one() {
    #[derive(Serialize, PartialEq, Debug)]
    struct Count(u8);
    impl<'de> Deserialize<'de> for Count {
        fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
            u8::deserialize(input)
                .map(|count| Count(std::num::NonZeroU8::new(count).unwrap().get()))
        }
    }
    fn one() -> Count {
        Count(1)
    }
    fn is_one(count: &Count) -> bool {
        count.0 == 1
    }
    types! {
        struct Order { id: u8, #[serde(default = "one", skip_serializing_if = "is_one")] count: Count }
    }
    round_trip(&Order { id: 3, count: one() });
}
