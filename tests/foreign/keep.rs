//! The saves of `saves/keep.json`, whose changes add, drop and move objects.

use crate::{bytes, case, is_refused, is_save};
use polywire::icepack::{As, Class, DateTime, Decimal, Document, Guid, Int, Options, TypeName};
use polywire::{Shared, Value};
use std::collections::{BTreeMap, BTreeSet};

types! {
    enum Rank { Serf, Knight }
    struct Cell { row: i16, col: i16 }
    struct Mark {}
    struct Archer { arrows: u8, seed: i32, name: String, hp: i32, #[serde(rename = "Unit.seed")] first_seed: i32 }
    struct Rider { rank: Rank, goal: Option<Cell>, name: String, hp: i32, seed: i32 }
    struct Cook { #[serde(rename = "<salt>k__BackingField")] salt: f32, name: String, hp: i32, seed: i32 }
    enum Unit { Archer(Shared<Archer>), Rider(Rider), Cook(Cook) }
    struct Army { units: Vec<Unit>, chief: Unit, losses: Option<Vec<i32>>, posts: BTreeMap<i32, Cell> }
    struct Stores {
        orders: Vec<i32>,
        names: Vec<String>,
        keys: BTreeSet<String>,
        racks: Vec<Option<Vec<i32>>>,
        lot: (i32, String, u8, u8, u8, u8, u8, i64),
        mark: Mark,
        gold: Decimal,
        day: DateTime,
        id: Guid,
        kind: TypeName,
        any: Value,
    }
}

fn army() -> (serde_json::Value, Options, Army) {
    let case = case("tests/foreign/saves/keep", "army");
    let options = Options::new().like(&Document::from_bytes(&bytes(&case)).unwrap());
    let options = options.enum_values("Rank", Int::I8, [-1, 5]);
    let army = options.from_bytes(&bytes(&case)).unwrap();
    (case, options, army)
}

fn rider(army: &mut Army) -> &mut Rider {
    let Unit::Rider(rider) = &mut army.units[1] else { panic!("the second unit rides") };
    rider
}

#[test]
fn objects_are_numbered_as_csharp_does() {
    let changes: [fn(&mut Army); 5] = [
        |it| rider(it).name = "Cy".into(),
        |it| rider(it).goal = Some(Cell { row: 5, col: 6 }),
        |it| it.units.reverse(),
        |it| _ = it.units.remove(1),
        |it| {
            let recruit = Rider { name: "Ann".into(), rank: Rank::Serf, ..rider(it).clone() };
            it.units.push(Unit::Rider(recruit));
        },
    ];
    let (case, options, army) = army();
    is_save(options.to_bytes(&army), &case);
    for (index, change) in changes.iter().enumerate() {
        let mut army = army.clone();
        change(&mut army);
        is_save(options.to_bytes(&army), &case["edits"][index]);
    }
}

#[test]
fn a_type_that_the_file_never_held_is_not_guessed() {
    let (case, options, army) = army();
    let mut fed = army.clone();
    fed.units.push(Unit::Cook(Cook { salt: 0.5, name: "Di".into(), hp: 9, seed: 1 }));
    is_refused(options.to_bytes(&fed), &["units[2]", "type_name"]);
    let parent = Class::new("Unit").public(["name", "hp"]).private(["seed"]);
    let stated = options.clone().type_name("Cook", "Keep.Cook").parent("Cook", parent);
    is_save(stated.to_bytes(&fed), &case["edits"][5]);

    let beaten = Army { losses: Some(vec![4]), ..army };
    is_refused(options.to_bytes(&beaten), &["losses", "As::List"]);
    is_save(options.field("Army", "losses", As::List).to_bytes(&beaten), &case["edits"][6]);
}

#[test]
fn the_frameworks_types_stay_as_they_are() {
    let changes: [fn(&mut Stores); 3] =
        [|it| it.racks[1] = Some(vec![8, 9]), |it| it.lot.7 = 70, |it| it.any = Value::U64(5)];
    let case = case("tests/foreign/saves/keep", "stores");
    let options = Options::new().like(&Document::from_bytes(&bytes(&case)).unwrap());
    let stores: Stores = options.from_bytes(&bytes(&case)).unwrap();
    assert_eq!(stores.orders, [3, 4, 5]);
    is_save(options.to_bytes(&stores), &case);
    for (index, change) in changes.iter().enumerate() {
        let mut stores = stores.clone();
        change(&mut stores);
        is_save(options.to_bytes(&stores), &case["edits"][index]);
    }
}

#[test]
fn a_path_takes_text_and_structs() {
    let case = case("tests/foreign/saves/keep", "army");
    let original = Document::from_bytes(&bytes(&case)).unwrap();
    let (mut renamed, mut sent) = (original.clone(), original);
    renamed.set_path("units[1].name", &"Cy").unwrap();
    is_save(renamed.to_bytes(), &case["edits"][0]);
    let goal = Some(Cell { row: 5, col: 6 });
    sent.set_path("units[1].goal", &goal).unwrap();
    let sent = Document::from_bytes(&sent.to_bytes().unwrap()).unwrap();
    assert_eq!(sent.get_path::<Option<Cell>>("units[1].goal").unwrap(), goal);
    assert_eq!(sent.get_path::<i16>("posts[\"3\"].col").unwrap(), 4);
}
