//! Changes to files in which one type, name or level could be taken for another. The bytes are ours.

use crate::{is_refused, save};
use polywire::{Shared, Value, astbin, icepack, onegui};
use serde_bytes::ByteBuf;
use std::collections::BTreeMap;

types! {
    struct Hero { gold: i32 }
    struct Peano(Option<Box<Peano>>);
    enum Pet { Pet, Dog { age: u8 } }
}

#[test]
fn a_variant_with_its_enums_name_is_not_the_abstract_class() {
    let file = save(&vec![Pet::Dog { age: 3 }]);
    let bytes = icepack::Options::new().like(&file).to_bytes(&vec![Pet::Pet]).unwrap();
    let changed = icepack::Document::from_bytes(&bytes).unwrap();
    let class = &changed.types()[changed.object(2).unwrap().ty() as usize - 1];
    assert!(class.name().contains("Pet+Pet"), "{class:?}");
    assert_eq!(icepack::from_bytes::<Vec<Pet>>(&bytes).unwrap(), [Pet::Pet]);
}

#[test]
fn a_tuples_none_is_not_left_out() {
    types! {
        struct Pair(u8, u8);
        #[serde(rename = "Pair")]
        struct Triple(u8, u8, Option<u8>);
    }
    let (mut file, new) = (save(&vec![Pair(1, 2)]), Triple(1, 2, None));
    file.set_path("[0]", &new).unwrap();
    assert_eq!(icepack::from_bytes::<Vec<Triple>>(&file.to_bytes().unwrap()).unwrap(), [new]);
}

#[test]
fn bytes_that_replace_a_dynamic_text_are_bytes() {
    let old = onegui::to_bytes(&vec![Value::String("a".into()); 2]).unwrap();
    let mut file = onegui::Document::from_bytes(&old).unwrap();
    file.set_path("[0]", &Value::Bytes(vec![0xff])).unwrap();
    file.set_path("[1]", &ByteBuf::from(*b"b")).unwrap();
    let read: Vec<Value> = onegui::from_bytes(&file.to_bytes().unwrap()).unwrap();
    assert_eq!(read, [Value::Bytes(vec![0xff]), Value::Bytes(vec![b'b'])]);
}

#[test]
fn a_part_of_a_cycle_of_newtypes_is_not_taken_for_another_level() {
    types! {
        struct Even(Vec<Odd>);
        struct Odd(Option<Even>);
    }
    let mut file = save(&Even(vec![Odd(None)]));
    is_refused(file.set_path("[0]", &Odd(None)), &["depend on the root"]);
    is_refused(file.get_path::<Odd>("[0]"), &["depend on the root"]);
    file.set_path("", &Even(Vec::new())).unwrap();

    let (mut file, one) = (save(&vec![Peano(None)]), Peano(Some(Box::new(Peano(None)))));
    file.set_path("[0]", &one).unwrap();
    assert_eq!(file.get_path::<Peano>("[0]").unwrap(), one);
}

#[test]
fn a_shared_none_does_not_become_a_null_pointer() {
    let file = save(&vec![Shared::new(Hero { gold: 7 })]);
    let new = vec![Shared::new(None::<Hero>)];
    is_refused(icepack::Options::new().like(&file).to_bytes(&new), &["[0]", "cannot hold null"]);
}

#[test]
fn a_path_tells_a_field_from_a_type_of_its_name() {
    types! {
        #[serde(rename = "next")]
        struct Link { next: Option<u8> }
        #[serde(rename_all = "lowercase")]
        enum Sign { Text { text: u8 } }
    }
    let old = astbin::to_bytes(&(Link { next: None }, Sign::Text { text: 1 })).unwrap();
    let mut file = astbin::Document::from_bytes(&old).unwrap();
    assert_eq!(file.get_path::<Option<u8>>("[0].next").unwrap(), None);
    file.set_path("[0]", &polywire::to_value(&Link { next: Some(7) }).unwrap()).unwrap();
    file.set_path("[1].text.text", &2_u8).unwrap();
    let read: (Link, Sign) = astbin::from_bytes(&file.to_bytes().unwrap()).unwrap();
    assert_eq!(read, (Link { next: Some(7) }, Sign::Text { text: 2 }));
}

#[test]
fn a_variant_is_not_taken_for_that_of_another_enum() {
    types! {
        enum Inner { Go(u8) }
        enum Outer { Stop, Nested(Inner), Go { speed: u8 } }
    }
    let (nested, go) = (Outer::Nested(Inner::Go(1)), |speed| Outer::Go { speed });
    let untyped = |speed| polywire::to_value(go(speed)).unwrap();
    let old = vec![Outer::Stop, nested.clone(), go(1)];

    let mut file = onegui::Document::from_bytes(&onegui::to_bytes(&old).unwrap()).unwrap();
    is_refused(file.set_path("[0]", &untyped(2)), &["several types"]);
    file.set_path("[0]", &go(2)).unwrap();
    file.set_path("[2]", &untyped(3)).unwrap();
    let read: Vec<Outer> = onegui::from_bytes(&file.to_bytes().unwrap()).unwrap();
    assert_eq!(read, [go(2), nested.clone(), go(3)]);

    let mut file = astbin::Document::from_bytes(&astbin::to_bytes(&old).unwrap()).unwrap();
    is_refused(file.set_path("[1]", &untyped(2)), &["what type"]);
    file.set_path("[2]", &untyped(3)).unwrap();
    let read: Vec<Outer> = astbin::from_bytes(&file.to_bytes().unwrap()).unwrap();
    assert_eq!(read, [Outer::Stop, nested, go(3)]);
}

#[test]
fn a_schema_tells_a_tuple_of_one_from_a_box() {
    types! {
        struct One(Vec<u8>, #[serde(skip)] ());
    }
    let options = icepack::Options::new().schema(polywire::Schema::of::<One>().unwrap());
    let file = options.document(&icepack::to_bytes(&One(vec![7], ())).unwrap()).unwrap();
    assert_eq!(file.get_path::<Vec<u8>>("[0]").unwrap(), [7]);
}

#[test]
fn a_key_is_not_taken_for_the_field_or_the_class_of_a_box() {
    types! {
        struct Folder(BTreeMap<String, Folder>);
    }
    let folder = |key: &str, inner| Folder([(key.into(), inner)].into());
    let empty = || Folder(BTreeMap::new());
    let options = icepack::Options::new().schema(polywire::Schema::of::<Folder>().unwrap());
    for key in ["Item1", "Folder"] {
        let mut file = options.document(&options.to_bytes(&folder(key, empty())).unwrap()).unwrap();
        assert_eq!(file.get_path::<Folder>(key).unwrap(), empty());
        file.set_path(key, &folder("new", empty())).unwrap();
        let read: Folder = options.from_bytes(&file.to_bytes().unwrap()).unwrap();
        assert_eq!(read, folder(key, folder("new", empty())));
        is_refused(file.set_path(&format!("{key}.{key}"), &empty()), &["has no"]);
    }
}

#[test]
fn a_field_is_not_taken_for_that_of_a_strong_box() {
    types! {
        #[serde(rename_all = "PascalCase")]
        struct Price { value: u8 }
    }
    type Root = Option<Option<Price>>;
    let options = icepack::Options::new().schema(polywire::Schema::of::<Root>().unwrap());
    let bytes = options.to_bytes(&Some(Some(Price { value: 1 }))).unwrap();
    let mut file = options.document(&bytes).unwrap();
    file.set_path("Value", &2_u8).unwrap();
    let read: Root = options.from_bytes(&file.to_bytes().unwrap()).unwrap();
    assert_eq!(read, Some(Some(Price { value: 2 })));
}

#[test]
fn a_schema_may_spell_a_strong_box_out() {
    types! {
        #[serde(rename_all = "PascalCase")]
        struct StrongBox { value: Hero }
    }
    let options = icepack::Options::new().schema(polywire::Schema::of::<StrongBox>().unwrap());
    let file = options.document(&icepack::to_bytes(&Some(Some(Hero { gold: 7 }))).unwrap());
    assert_eq!(file.unwrap().get_path::<i32>("Value.gold").unwrap(), 7);
}

#[test]
fn a_new_root_may_hold_the_old_one() {
    let (mut file, new) = (save(&Value::Char('a')), Value::Seq(vec![Value::Char('a')]));
    let like = icepack::Options::new().like(&file).to_bytes(&new).unwrap();
    file.set_path("", &new).unwrap();
    for bytes in [like, file.to_bytes().unwrap()] {
        assert_eq!(icepack::from_bytes::<Value>(&bytes).unwrap(), new);
    }
}

#[test]
fn a_boxed_struct_may_get_its_old_self_as_a_part() {
    types! {
        struct Link { next: Option<Box<Link>>, n: u64 }
    }
    let link = |next: Option<Link>| Link { next: next.map(Box::new), n: 1 };
    let schema = polywire::Schema::of::<Vec<Option<Link>>>().unwrap();
    let options = icepack::Options::new().value_type("Link").schema(schema);
    let mut file = options.document(&options.to_bytes(&vec![Some(link(None))]).unwrap()).unwrap();
    file.set_path("[0].next", &Some(link(None))).unwrap();
    let read: Vec<Option<Link>> = options.from_bytes(&file.to_bytes().unwrap()).unwrap();
    assert_eq!(read, [Some(link(Some(link(None))))]);
}

#[test]
fn a_change_in_a_boxed_struct_leaves_an_equal_one_alone() {
    type Root = Vec<Option<(u64, u8)>>;
    let options = icepack::Options::new().schema(polywire::Schema::of::<Root>().unwrap());
    let old: Root = vec![Some((1, 2)), Some((1, 2)), None];
    let mut file = options.document(&options.to_bytes(&old).unwrap()).unwrap();
    file.set_path("[2]", &old[0]).unwrap();
    file.set_path("[0][1]", &3_u8).unwrap();
    let read: Root = options.from_bytes(&file.to_bytes().unwrap()).unwrap();
    assert_eq!(read, [Some((1, 3)), Some((1, 2)), Some((1, 2))]);
}

#[test]
fn a_change_in_nested_boxed_structs_needs_no_schema_to_leave_equal_ones_alone() {
    type Root = Vec<Option<(u8, Option<(u64, u8)>)>>;
    let item = |outer, inner| Some((outer, Some((1, inner))));
    let old: Root = vec![item(0, 2), item(0, 2), item(9, 2)];
    let mut file = save(&old);
    is_refused(file.set_path("[1][1][1]", &300_u64), &["[1][1][1]"]);
    assert_eq!(file.to_bytes().unwrap(), icepack::to_bytes(&old).unwrap());
    file.set_path("[1][1][1]", &3_u8).unwrap();
    let read: Root = icepack::from_bytes(&file.to_bytes().unwrap()).unwrap();
    assert_eq!(read, [item(0, 2), item(0, 3), item(9, 2)]);
}

#[test]
fn a_path_goes_on_after_a_tuple_structs_item() {
    types! {
        struct Seat(u8, Hero);
    }
    let options = icepack::Options::new().schema(polywire::Schema::of::<Seat>().unwrap());
    let file = options.document(&icepack::to_bytes(&Seat(1, Hero { gold: 7 })).unwrap()).unwrap();
    assert_eq!(file.get_path::<i32>("[1].gold").unwrap(), 7);
}

#[test]
fn the_second_type_of_a_name_keeps_its_number() {
    types! {
        #[serde(rename_all = "PascalCase")]
        struct Slot<T> { slot: T }
    }
    type Root = Slot<Option<Slot<u8>>>;
    let options = icepack::Options::new().schema(polywire::Schema::of::<Root>().unwrap());
    let mut file = options.document(&icepack::to_bytes(&Root { slot: None }).unwrap()).unwrap();
    let new = Root { slot: Some(Slot { slot: 7 }) };
    file.set_path("Slot", &new.slot).unwrap();
    assert_eq!(icepack::from_bytes::<Root>(&file.to_bytes().unwrap()).unwrap(), new);
}

#[test]
fn a_variant_does_not_get_the_class_of_another_enum() {
    types! {
        enum Inner { Points(Vec<u16>) }
        enum Outer { Points(Vec<f64>), Nested(Inner) }
    }
    let (file, new) = (save(&Outer::Points(vec![0.5])), Outer::Nested(Inner::Points(vec![7])));
    let bytes = icepack::Options::new().like(&file).to_bytes(&new).unwrap();
    assert_eq!(icepack::from_bytes::<Outer>(&bytes).unwrap(), new);
}
