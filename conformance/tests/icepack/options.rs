//! Options that the vectors do not use, and options that contradict the schema.

use crate::{fails, type_names};
use polywire::icepack::{As, Class, Document, Int, Options, from_bytes, to_bytes};

types! {
    enum Item { Sword { name: String, damage: u8 }, Coin }
    enum Side { Left, Right }
    struct Bag { items: Vec<Item>, side: Side, mark: char, count: u8 }
}

fn bag(mark: char) -> Bag {
    let items = vec![Item::Sword { name: "Edge".into(), damage: 3 }, Item::Coin];
    Bag { items, side: Side::Right, mark, count: 2 }
}

#[test]
fn a_variant_takes_a_name_and_a_parent_of_its_own() {
    let options = Options::new()
        .namespace("")
        .type_name("Item::Sword", "Arms.Blade, Armoury")
        .parent("Item::Sword", Class::new("Named").public(["name"]));
    let bytes = options.to_bytes(&bag('x').items).unwrap();
    let file = Document::from_bytes(&bytes).unwrap();
    let blade = file.ty(file.find_type("Arms.Blade").unwrap()).unwrap();
    assert_eq!(blade.name(), "Arms.Blade, Armoury");
    assert_eq!(
        blade.fields().iter().map(|field| field.name()).collect::<Vec<_>>(),
        ["damage", "name"]
    );
    assert_eq!(file.ty(file.find_type("Item+Coin").unwrap()).unwrap().name(), "Item+Coin, App");
    assert_eq!(options.from_bytes::<Vec<Item>>(&bytes).unwrap(), bag('x').items);
}

#[test]
fn options_that_do_not_fit_are_refused() {
    let write = |options: Options| options.to_bytes(&bag('x'));
    let new = Options::new;
    fails(write(new().field("Bag", "cuont", As::Property)), "", "`cuont`");
    fails(write(new().field("Bag", "count", As::HashSet)), "count", "As::HashSet");
    fails(write(new().enum_values("Side", Int::U8, [1])), "side", "2 different values");
    fails(write(new().enum_values("Side", Int::U8, [1, 1])), "side", "2 different values");
    fails(write(new().enum_values("Side", Int::U8, [1, 256])), "side", "u8");
    fails(write(new().enum_values("Item", Int::U8, [1, 2])), "items", "has data");
    fails(write(new().parent("Bag", Class::new("Bag"))), "", "no end");
    fails(write(new().parent("Bag", Class::new("Base").public(["count", "count"]))), "", "twice");
    fails(write(new().value_type("Bag").parent("Bag", Class::new("Base"))), "", "`parent`");
}

#[test]
fn a_csharp_char_holds_one_unit() {
    let options = Options::new().field("Bag", "mark", As::Char);
    assert_eq!(from_bytes::<Bag>(&options.to_bytes(&bag('€')).unwrap()).unwrap(), bag('€'));
    fails(options.to_bytes(&bag('🦀')), "mark", "Rune");
}

#[test]
fn bare_variants_need_distinct_run_time_types() {
    types! {
        enum Twins { A(i32), B(i32) }
        enum Vague { A(Option<i32>) }
        enum Crossed { Left(Side), Side(bool), Nothing }
    }
    let bare = |name: &str| Options::new().bare_variants(name);
    fails(bare("Twins").to_bytes(&Twins::A(1)), "", "System.Int32");
    fails(bare("Vague").to_bytes(&Vague::A(None)), "A", "run-time type");

    let value = vec![Crossed::Left(Side::Right), Crossed::Side(true), Crossed::Nothing];
    let bytes = bare("Crossed").to_bytes(&value).unwrap();
    assert_eq!(type_names(&bytes)[0], "System.Collections.Generic.List`1[System.Object]");
    assert_eq!(from_bytes::<Vec<Crossed>>(&bytes).unwrap(), value);
}

#[test]
fn an_inherited_field_is_left_out_at_every_level() {
    types! {
        struct Dog { #[serde(skip_serializing_if = "Option::is_none")] name: Option<String>, legs: u8, good: bool }
    }
    let options = Options::new().parent("Dog", Class::new("Animal").public(["name", "legs"]));
    let dogs = [None, Some("Rex".into())].map(|name| Dog { name, legs: 4, good: true });
    let bytes = options.to_bytes(&dogs).unwrap();
    assert_eq!(from_bytes::<[Dog; 2]>(&bytes).unwrap(), dogs);
    let file = Document::from_bytes(&bytes).unwrap();
    let slots: Vec<_> = file.slots(2).map(|slot| slot.to_string()).collect();
    assert_eq!(slots, ["good: 01", "legs: 04", "legs: 04"]);
    fails(Options::new().value_type("Dog").to_bytes(&dogs), "[0].name", "fixed size");
}

#[test]
fn a_value_type_cannot_hold_itself() {
    types! {
        struct Endless { again: Box<Endless> }
    }
    fails(Options::new().value_type("Endless").to_bytes(&None::<Endless>), "", "holds itself");
}

#[test]
fn boxed_values_merge_by_their_bits() {
    let value =
        vec![Some((0.0f64, "a".to_owned())), Some((-0.0, "a".into())), Some((0.0, "a".into()))];
    let bytes = to_bytes(&value).unwrap();
    assert_eq!(Document::from_bytes(&bytes).unwrap().objects().len(), 4);
    let read: Vec<Option<(f64, String)>> = from_bytes(&bytes).unwrap();
    let signs: Vec<_> = read.iter().flatten().map(|pair| pair.0.is_sign_negative()).collect();
    assert_eq!(signs, [false, true, false]);
}
