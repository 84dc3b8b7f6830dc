//! The saves of `saves/tavern.json`, read into plain types.

use crate::{bytes, case, is_refused, is_save};
use polywire::icepack::{self, Document, Int, Options};
use polywire::{ErrorCode, Schema, Shared, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::sync::Mutex;

types! {
    enum Ground { Grass, Water, Rock }
    enum Grade { Plain, Fine, Royal }
    struct Spot { x: f32, y: f32 }
    #[serde(rename_all = "PascalCase")]
    struct Tile { ground: Ground, gold: i32, hp: i32 }
    #[serde(rename_all = "PascalCase")]
    struct Keeper { name: String, hp: i32, guild: Option<i32>, spot: Spot, grade: Grade }
    struct Scroll { #[serde(rename = "<charges>P")] charges: i32 }
    #[serde(rename_all = "PascalCase")]
    struct Lists { moods: Vec<i16>, bids: Vec<Option<i32>>, marks: Vec<char>, levels: Vec<i32>, tabs: Vec<(String, i32)> }
    #[serde(rename_all = "PascalCase")]
    struct Bag { vars: BTreeMap<String, Value> }
    #[serde(rename_all = "PascalCase")]
    struct Ware { id: String, price: i32 }
    #[serde(rename_all = "PascalCase")]
    struct Stock { counts: Vec<(Shared<Ware>, i32)>, held: Shared<Ware> }
}

#[derive(Serialize, serde::Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Guest {
    purse: i32,
    friend: Option<Shared<Mutex<Guest>>>,
    spot: Spot,
    #[serde(rename = "_born")]
    born: i64,
    name: String,
}

#[derive(Serialize, serde::Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Inn {
    day: i32,
    keeper: Keeper,
    guests: Vec<Shared<Mutex<Guest>>>,
    prices: BTreeMap<String, i32>,
}

fn save(name: &str) -> Vec<u8> {
    bytes(&case("tests/foreign/saves/tavern", name))
}

fn like(save: &[u8]) -> Options {
    let options = Options::new().like(&Document::from_bytes(save).unwrap());
    options.enum_values("Grade", Int::I32, [10, 20, 50]).allow_cycles(true)
}

#[track_caller]
fn follows_csharp<T: Serialize + DeserializeOwned>(name: &str, changes: &[fn(&mut T)]) {
    let case = case("tests/foreign/saves/tavern", name);
    let (save, edits) = (bytes(&case), case["edits"].as_array().unwrap());
    let options = like(&save);
    is_save(options.to_bytes(&options.from_bytes::<T>(&save).unwrap()), &case);
    assert_eq!(edits.len(), changes.len());
    for (edit, change) in edits.iter().zip(changes) {
        let mut value: T = options.from_bytes(&save).unwrap();
        change(&mut value);
        is_save(options.to_bytes(&value), edit);
    }
}

#[test]
fn a_narrow_enum_keeps_its_width() {
    follows_csharp::<Tile>("narrow_enum", &[|it| it.hp = 50]);
}

#[test]
fn properties_nullables_and_structs_stay_such() {
    follows_csharp::<Keeper>(
        "properties_nullable_struct",
        &[|it| it.hp = 50, |it| it.spot.y = 4.5],
    );
}

#[test]
fn a_captured_parameter_keeps_its_name() {
    follows_csharp::<Scroll>("primary_constructor", &[]);
}

#[test]
fn lists_keep_their_item_types() {
    follows_csharp::<Lists>("list_items", &[|it| it.levels[1] = 9]);
}

#[test]
fn boxed_values_keep_their_types() {
    follows_csharp::<Bag>("boxed_values", &[]);
}

#[test]
fn pairs_stay_a_dictionary() {
    follows_csharp::<Stock>(
        "class_keys",
        &[|it| {
            let cheaper = Shared::new(Ware { price: 5, ..(*it.held).clone() });
            let key = it.counts.iter_mut().find(|pair| pair.0 == it.held).unwrap();
            (key.0, it.held) = (cheaper.clone(), cheaper);
        }],
    );
}

#[test]
fn parents_and_cycles_stay() {
    follows_csharp::<Inn>(
        "inheritance_and_cycle",
        &[
            |it| it.keeper.hp = 1,
            |it| it.guests[0].lock().unwrap().friend.as_ref().unwrap().lock().unwrap().purse = 40,
            |it| it.guests[1].lock().unwrap().spot.x = -3.0,
        ],
    );
}

#[test]
fn a_write_that_would_harm_the_save_is_refused() {
    types! {
        struct Short { #[serde(rename = "Gold")] gold: i32 }
        #[serde(rename_all = "PascalCase")]
        struct Wide { ground: Ground, gold: i64, hp: i32 }
    }
    let options = like(&save("narrow_enum"));
    is_refused(options.to_bytes(&Short { gold: 1 }), &["Ground"]);
    is_refused(
        options.to_bytes(&Wide { ground: Ground::Rock, gold: 1, hp: 1 }),
        &["Gold", "4 bytes"],
    );
    let tile = Tile { ground: Ground::Rock, gold: 1, hp: 1 };
    is_refused(options.value_type("Tiel").to_bytes(&tile), &["Tiel", "Tile"]);
}

#[test]
fn a_path_follows_references_and_checks_sizes() {
    let save = save("inheritance_and_cycle");
    let mut file = Document::from_bytes(&save).unwrap();
    let purse: i32 = file.get_path("Guests[1].Purse").unwrap();
    assert_eq!(file.get_path::<i32>("Guests[0].Friend.Purse").unwrap(), purse);
    is_refused(file.set_path("Keeper.Hp", &1i64), &["Keeper.Hp", "4 bytes"]);
    is_refused(file.set_path("Keeper.Hq", &1i32), &["Keeper", "Hq"]);
    is_refused(file.set_path("Guests[2].Purse", &1i32), &["Guests", "2"]);
    for value in [Value::U64(1), Value::String("Fine".into()), Value::None] {
        let error = file.set_path("Keeper.Grade", &value).unwrap_err();
        assert_eq!(error.code(), ErrorCode::UntypedFields, "{error}");
    }
    assert_eq!(file.to_bytes().unwrap(), save);
}

#[test]
fn a_null_root_takes_a_value_with_parts() {
    let mut file = Document::from_bytes(&icepack::to_bytes(&None::<String>).unwrap()).unwrap();
    file.set_path("", &vec!["a".to_owned()]).unwrap();
    assert_eq!(icepack::from_bytes::<Vec<String>>(&file.to_bytes().unwrap()).unwrap(), ["a"]);
}

#[test]
fn a_dangling_reference_is_not_written() {
    let save = save("list_items");
    let mut file = Options::new().schema(Schema::of::<Lists>().unwrap()).document(&save).unwrap();
    file.set_field(Document::ROOT, "Levels", 99u32.to_le_bytes()).unwrap();
    is_refused(file.to_bytes(), &["Levels", "99"]);

    let mut file = Document::from_bytes(&save).unwrap();
    is_refused(file.set_path("Tabs[0].key", &99i32).and_then(|()| file.to_bytes()), &["Tabs[0]"]);
}

#[test]
fn a_struct_is_registered_before_what_holds_it() {
    types!(
        struct Outer {
            pair: (u8, (char, i128)),
            spot: Spot,
        }
    );
    let options = icepack::Options::new().value_type("Spot");
    let program = options.csharp(&Schema::of::<Outer>().unwrap()).unwrap();
    let lines: Vec<&str> =
        program.lines().filter(|line| line.contains("register(typeof(")).collect();
    let place = |ty: &str| lines.iter().position(|line| line.contains(ty)).expect(ty);
    let first_tuple =
        lines.iter().position(|line| line.contains("Rune") && line.contains("Int128")).unwrap();
    assert!(place("Rune") < first_tuple && place("Int128") < first_tuple, "{program}");
    assert!(first_tuple < place("byte") && place("byte") < place("Outer"), "{program}");
    assert!(place("Spot") < place("Outer"), "{program}");
}
