//! The vectors are checked by value, and that check can fail.

use crate::vector;
use indexmap::IndexMap;
use polywire::icepack::from_bytes;
use polywire::{Shared, Weak};
use polywire_conformance::icepack::game::*;
use polywire_conformance::verdict::Pass;
use polywire_conformance::{icepack, vectors};
use serde_json::{Value as Json, json};
use std::cell::RefCell;

#[test]
fn every_vector_has_a_rust_type() {
    for case in vectors::cases("icepack") {
        assert_eq!(icepack::check(case), Ok(Pass::Value), "{}", case.id());
    }
}

/// Changes leaf number `*skip`, apart from labels and run-time types.
fn alter(json: &mut Json, skip: &mut usize) -> bool {
    match json {
        Json::Array(items) => items.iter_mut().any(|item| alter(item, skip)),
        Json::Object(fields) => {
            let is_data = |key: &str| !key.starts_with('$') || key == "$value";
            fields.iter_mut().any(|(key, field)| is_data(key) && alter(field, skip))
        }
        _ if *skip > 0 => {
            *skip -= 1;
            false
        }
        leaf => {
            *leaf = if leaf.is_string() { json!("77") } else { json!(99) };
            true
        }
    }
}

#[test]
fn a_change_to_any_leaf_of_a_vector_is_noticed() {
    for case in vectors::cases("icepack").filter(|case| !case.extra.contains_key("read_back")) {
        for leaf in 0.. {
            let mut altered = case.clone();
            if !altered.value.as_mut().is_some_and(|value| alter(value, &mut { leaf })) {
                break;
            }
            assert!(icepack::check(&altered).is_err(), "{}, leaf {leaf}", case.id());
        }
    }
}

fn at(x: f32, y: f32, z: f32, yaw: f32) -> Transform {
    Transform { Position: Vec3 { X: x, Y: y, Z: z }, Yaw: yaw }
}

fn weapon(name: &str, price: i32, damage: i16, durability: f32) -> Shared<Weapon> {
    Shared::new(Weapon { Name: name.into(), Price: price, Damage: damage, Durability: durability })
}

fn save() -> SaveGame {
    let zone = |name: &str, explored: [u8; 4]| {
        let (name, explored) = (name.into(), explored.into());
        Shared::new(RefCell::new(Zone {
            Name: name,
            Entities: vec![],
            Exits: vec![],
            Explored: explored,
        }))
    };
    let (cave, harbour) = (zone("Salt Cave", [1, 0, 0, 0]), zone("Harbour", [255, 255, 15, 0]));
    let cutlass = weapon("Cutlass", 120, 14, 0.75);
    let tonic = |doses| Item::Potion(Potion { Name: "Tonic".into(), Price: 15, Doses: doses });
    let player = Shared::new(Player {
        Id: 1,
        Transform: at(10.5, 0.0, -3.25, 90.0),
        Zone: Shared::downgrade(&cave),
        Name: "Zoë".into(),
        Health: 83,
        Inventory: vec![Item::Weapon(cutlass.clone()), tonic(3), tonic(1)],
        Equipped: IndexMap::from([
            (Slot::MainHand, Some(Item::Weapon(cutlass))),
            (Slot::Head, None),
        ]),
        Perks: vec!["swimmer".into(), "haggler".into()],
    });
    let crab = Shared::new(Monster {
        Id: 2,
        Transform: at(12.0, 0.0, -4.0, 270.0),
        Zone: Shared::downgrade(&cave),
        Species: "crab".into(),
        Target: Some(Entity::Player(player.clone())),
        Loot: vec![Item::Weapon(weapon("Claw", 4, 3, 1.0))],
    });
    let gull = Shared::new(Monster {
        Id: 3,
        Transform: at(0.0, 7.0, 0.0, 0.0),
        Zone: Shared::downgrade(&harbour),
        Species: "gull".into(),
        Target: None,
        Loot: vec![],
    });
    cave.borrow_mut().Entities = vec![Entity::Player(player.clone()), Entity::Monster(crab)];
    cave.borrow_mut().Exits = vec![Shared::downgrade(&harbour)];
    harbour.borrow_mut().Entities = vec![Entity::Monster(gull.clone())];
    harbour.borrow_mut().Exits = vec![Shared::downgrade(&cave)];
    let quest = |title: &str, done, requires| {
        let giver = Entity::Monster(gull.clone());
        Shared::new(Quest { Title: title.into(), Done: done, Giver: giver, Requires: requires })
    };
    let find = quest("Find the cave", true, None);
    let flags = [
        ("tide", Flag::Real(0.4)),
        ("deaths", Flag::Count(2)),
        ("intro_seen", Flag::Switch(true)),
        ("last_zone", Flag::Place(harbour.clone())),
        ("camp", Flag::Point(Vec3 { X: 1.0, Y: 2.0, Z: 3.0 })),
    ];
    SaveGame {
        Version: 3,
        SavedAt: 1_734_258_600,
        Difficulty: Difficulty::Hard,
        Gold: "249.50".parse().unwrap(),
        Player: player,
        Zones: vec![harbour, cave],
        Quests: vec![find.clone(), quest("Clear the cave", false, Some(find))],
        Flags: flags.into_iter().map(|(name, flag)| (name.into(), flag)).collect(),
    }
}

#[test]
fn a_save_built_in_rust_has_the_bytes_that_csharp_wrote() {
    assert_eq!(options().to_bytes(&save()).unwrap(), vector("game_save/game_save"));
}

#[test]
fn the_save_reads_without_options_and_is_freed() {
    let save: SaveGame = from_bytes(vector("game_save/game_save")).unwrap();
    let cave: Weak<_> = save.Player.Zone.clone();
    assert!(matches!(
        &cave.upgrade().unwrap().borrow().Entities[0],
        Entity::Player(player) if Shared::ptr_eq(player, &save.Player)
    ));
    drop(save);
    assert!(cave.upgrade().is_none());
}
