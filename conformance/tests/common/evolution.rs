//! Bytes written by an older version of a type, read into a newer one.

use super::{Plain, fails_at, format, is_graph, name, s};
use polywire::{Format, Result, Schema};
use std::collections::BTreeMap;

/// The schema of a type, stored and loaded as a program would.
fn saved<T: Plain>() -> Result<Schema> {
    let text = serde_json::to_string(&Schema::of::<T>()?).unwrap();
    Ok(serde_json::from_str(&text).unwrap())
}

/// Reads under the old schema.
fn upgrade<Old: Plain, New: Plain>(old: &Old) -> Result<New> {
    format().schema(saved::<Old>()?).from_bytes(&format().to_bytes(old)?)
}

/// Requires `old` to read as `new`, and without its schema too where the file carries names.
#[track_caller]
fn reads_as<Old: Plain, New: Plain>(old: Old, new: New) {
    assert_eq!(upgrade::<Old, New>(&old).unwrap(), new);
    if is_graph() {
        assert_eq!(format().from_bytes::<New>(&format().to_bytes(&old).unwrap()).unwrap(), new);
    }
}

types! {
    struct Player { name: String, level: u16, score: u16, items: Vec<Item> }
    enum Item { Coin, Sword { damage: u8 }, Note(String) }
}

fn player() -> Player {
    let items = vec![Item::Note(s("hi")), Item::Coin, Item::Sword { damage: 9 }];
    Player { name: s("Ada"), level: 3, score: 40, items }
}

#[test]
fn an_added_field_gets_its_default() {
    fn full() -> u8 {
        100
    }
    types! {
        struct New { name: String, #[serde(default = "full")] health: u8, level: u16, score: u16, items: Vec<Item>, guild: Option<String> }
    }
    let Player { name, level, score, items } = player();
    reads_as(player(), New { name, health: 100, level, score, items, guild: None });
}

#[test]
fn an_added_field_without_a_default_is_named() {
    types! {
        struct New { name: String, health: u8 }
    }
    let error = fails_at(upgrade::<_, Vec<New>>(&vec![player()]), "[0]").to_string();
    assert!(error.contains("health") && error.contains("default"), "{error}");
}

#[test]
fn a_removed_field_is_skipped() {
    types! {
        struct New { score: u16 }
        #[serde(deny_unknown_fields)]
        struct Strict { name: String, level: u16, score: u16 }
    }
    reads_as(vec![player(), player()], vec![New { score: 40 }, New { score: 40 }]);
    assert!(fails_at(upgrade::<_, Strict>(&player()), "").to_string().contains("items"));
}

#[test]
fn deny_unknown_fields_refuses_a_field_that_only_the_file_has() {
    types! {
        struct Old { a: u8, b: u8, last: Option<u8> }
        #[serde(deny_unknown_fields)]
        struct WithoutFirst { b: u8, last: Option<u8> }
        #[serde(deny_unknown_fields)]
        struct WithoutLast { a: u8, b: u8 }
        #[serde(deny_unknown_fields)]
        enum Closed { Sword {} }
    }
    #[track_caller]
    fn refuses<New: Plain>(old: impl Plain, field: &str) {
        let read = format().from_bytes::<Vec<New>>(&format().to_bytes(&vec![old]).unwrap());
        let error = fails_at(read, "[0]");
        assert!(error.to_string().contains(field) && error.offset().is_some(), "{error}");
    }
    if !is_graph() {
        let error = fails_at(upgrade::<_, WithoutLast>(&Old { a: 1, b: 2, last: None }), "");
        return assert!(error.to_string().contains("`last`"), "{error}");
    }
    for last in [Some(3), None] {
        refuses::<WithoutFirst>(Old { a: 1, b: 2, last }, "`a`");
        refuses::<WithoutLast>(Old { a: 1, b: 2, last }, "`last`");
    }
    refuses::<Closed>(Item::Sword { damage: 9 }, "`damage`");
}

#[test]
fn a_field_beyond_a_saved_schema_is_refused_only_by_the_type_of_that_schema() {
    types! {
        struct File { a: u8, b: u8 }
        #[serde(deny_unknown_fields)]
        struct Old { a: u8 }
        #[serde(deny_unknown_fields)]
        struct New { a: u16 }
    }
    if is_graph() {
        let old = format().schema(saved::<Old>().unwrap());
        let bytes = format().to_bytes(&File { a: 1, b: 2 }).unwrap();
        assert!(fails_at(old.from_bytes::<Old>(&bytes), "").to_string().contains("`b`"));
        assert_eq!(old.from_bytes::<New>(&bytes).unwrap(), New { a: 1 });
    }
}

#[test]
fn deny_unknown_fields_takes_aliases_and_fields_that_were_left_out() {
    types! {
        struct Old { size: Option<u8>, #[serde(skip_serializing_if = "Option::is_none")] unused: Option<u8> }
        #[serde(deny_unknown_fields)]
        struct New { #[serde(default)] added: u8, #[serde(alias = "size")] len: Option<u8> }
        #[serde(deny_unknown_fields)]
        enum Closed { Leaf { #[serde(rename = "a-b")] name: Option<String> }, Wrap(New) }
    }
    let wrapped = Closed::Wrap(New { added: 1, len: None });
    super::round_trip(&vec![Closed::Leaf { name: None }, wrapped]);
    if is_graph() {
        let bytes = format().to_bytes(&Old { size: Some(4), unused: None }).unwrap();
        assert_eq!(format().from_bytes::<New>(&bytes).unwrap(), New { added: 0, len: Some(4) });
    }
}

#[test]
fn a_renamed_field_is_found_by_its_alias() {
    types! {
        struct New { #[serde(alias = "name")] handle: String, #[serde(alias = "level")] rank: u16 }
    }
    reads_as(player(), New { handle: s("Ada"), rank: 3 });
}

#[test]
fn a_field_is_found_after_its_alias_is_dropped() {
    types! {
        struct Old { #[serde(alias = "colour", alias = "a")] tint: u8 }
        struct New { tint: u8 }
    }
    reads_as(Old { tint: 4 }, New { tint: 4 });
}

#[test]
fn moved_fields_of_one_size_keep_their_values() {
    types! {
        struct Old { x: u32, y: u32 }
        struct New { y: u32, x: u32 }
    }
    reads_as(Old { x: 1, y: 2 }, New { y: 2, x: 1 });
    reads_as(
        BTreeMap::from([(s("k"), vec![Old { x: 1, y: 2 }])]),
        BTreeMap::from([(s("k"), vec![New { y: 2, x: 1 }])]),
    );
}

#[test]
fn variants_may_be_added_moved_renamed_and_grow() {
    types! {
        enum New {
            Potion(u64),
            #[serde(alias = "Note")] Letter(String),
            Sword { #[serde(default)] magic: bool, damage: u8 },
            Coin,
        }
    }
    let new = vec![New::Letter(s("hi")), New::Coin, New::Sword { magic: false, damage: 9 }];
    reads_as(player().items, new);
}

#[test]
fn unit_variants_are_matched_by_name() {
    types! {
        enum Old { Red, Green }
        enum Longer { Red, Green, Blue }
        enum Moved { Blue, Green, Red }
    }
    reads_as(vec![Old::Green, Old::Red], vec![Longer::Green, Longer::Red]);
    let (old, moved) = (vec![Old::Green, Old::Red], vec![Moved::Green, Moved::Red]);
    // A C# enum is stored as a number, so only the old schema can tell its name.
    if name() == "icepack" {
        return assert_eq!(upgrade::<_, Vec<Moved>>(&old).unwrap(), moved);
    }
    reads_as(old, moved);
}

#[test]
fn a_removed_variant_is_named_or_goes_to_other() {
    types! {
        enum Strict { Note(String), Sword { damage: u8 } }
        enum Lenient { Note(String), Sword { damage: u8 }, #[serde(other)] Gone }
    }
    let error = fails_at(upgrade::<_, Vec<Strict>>(&player().items), "[1]");
    assert!(error.to_string().contains("Coin"), "{error}");
    let new = vec![Lenient::Note(s("hi")), Lenient::Gone, Lenient::Sword { damage: 9 }];
    reads_as(player().items, new);
}

#[test]
fn a_field_may_widen_or_become_optional_or_a_newtype() {
    types! {
        struct Name(String);
        struct New { name: Name, level: u64, score: Option<u16> }
        struct Narrow { level: u8 }
    }
    let new = New { name: Name(s("Ada")), level: 3, score: Some(40) };
    assert_eq!(upgrade::<_, New>(&player()).unwrap(), new);
    fails_at(upgrade::<_, Narrow>(&Player { level: 256, ..player() }), "level");
}

#[test]
fn a_retyped_field_is_refused_by_name() {
    types! {
        struct New { level: String }
    }
    fails_at(upgrade::<_, New>(&player()), "level");
}

#[test]
fn a_new_type_writes_for_an_old_reader() {
    types! {
        struct New { items: Vec<Item>, score: u64, level: u8, name: String }
    }
    let new = New { items: player().items, score: 40, level: 3, name: s("Ada") };
    let bytes = format().schema(Schema::of::<Player>().unwrap()).to_bytes(&new).unwrap();
    assert_eq!(format().from_bytes::<Player>(&bytes).unwrap(), player());
}

#[test]
fn a_value_has_the_number_type_of_its_schema_whatever_the_file_stores() {
    if !super::is_graph() {
        return;
    }
    let bytes = format().to_bytes(&300u16).unwrap();
    let read = |schema: Schema| format().schema(schema).from_bytes::<polywire::Value>(&bytes);
    assert_eq!(read(Schema::of::<u32>().unwrap()).unwrap(), 300u32.into());
    for schema in [Schema::of::<u8>(), Schema::of::<char>()] {
        assert_eq!(read(schema.unwrap()).unwrap_err().kind(), polywire::ErrorKind::Mismatch);
    }
}

#[test]
fn a_value_has_the_fixed_length_of_its_schema() {
    let saved = r#"{"version": 1, "nodes": [{"kind": "bytes", "notes": [["Length", [3]]]}]}"#;
    let untyped = format().schema(serde_json::from_str(saved).unwrap());
    let read = |len| {
        let bytes = format().to_bytes(&serde_bytes::ByteBuf::from(vec![7; len])).unwrap();
        untyped.from_bytes::<polywire::Value>(&bytes)
    };
    assert_eq!(read(3).unwrap(), polywire::Value::Bytes(vec![7; 3]));
    assert!(read(2).is_err() && read(4).is_err());
}

#[test]
fn a_list_of_numbers_is_widened_item_by_item() {
    reads_as(vec![1_u32, 2], vec![1_u64, 2]);
    reads_as(vec![1_u32, 2], vec![1_f32, 2.0]);
}

#[test]
fn a_value_is_written_under_the_schema_of_another_type() {
    types! {
        enum Maybe { Nothing, Just(u8) }
        #[serde(rename_all = "PascalCase")]
        struct Record { nothing: (), just: u8 }
    }
    let under = |schema: Result<Schema>| format().schema(schema.unwrap());
    let bytes = under(Schema::of::<Maybe>()).to_bytes(&Some(3_u8)).unwrap();
    assert_eq!(format().from_bytes::<Maybe>(&bytes).unwrap(), Maybe::Just(3));
    let bytes = under(Schema::of::<Item>()).to_bytes(&Some(Item::Coin)).unwrap();
    assert_eq!(format().from_bytes::<Item>(&bytes).unwrap(), Item::Coin);
    fails_at(under(Schema::of::<Record>()).to_bytes(&Maybe::Just(3)), "");
}
