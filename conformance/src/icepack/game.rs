//! The types of `game_save.json`, and the options that aim them at its C# program.

use super::spelling::{Labels, Outcome, Spelled, numbered, polymorphic, records};
use indexmap::IndexMap;
use polywire::icepack::{As, Class, Decimal, Int, Options};
use polywire::{Shared, Weak};
use serde_json::Value as Json;
use std::cell::RefCell;

numbered! {
    Difficulty { Easy, Normal, Hard }
    Slot { Head, Body, MainHand }
}

polymorphic! {
    Item { Weapon(Shared<Weapon>) = "Weapon", Potion(Potion) = "Potion" }
    Entity { Player(Shared<Player>) = "Player", Monster(Shared<Monster>) = "Monster" }
    Flag {
        Real(f64) = "double", Count(i32) = "int", Switch(bool) = "bool",
        Place(Shared<RefCell<Zone>>) = "Zone", Point(Vec3) = "Vec3"
    }
}

records! {
    Vec3 { X: f32, Y: f32, Z: f32 }
    Transform { Position: Vec3, Yaw: f32 }
    Weapon { Name: String, Price: i32, Damage: i16, Durability: f32 }
    Potion { Name: String, Price: i32, Doses: u8 }
    Player {
        Id: u32, Transform: Transform, Zone: Weak<RefCell<Zone>>, Name: String, Health: i32,
        Inventory: Vec<Item>, Equipped: IndexMap<Slot, Option<Item>>, Perks: Vec<String>
    }
    Monster {
        Id: u32, Transform: Transform, Zone: Weak<RefCell<Zone>>, Species: String,
        Target: Option<Entity>, Loot: Vec<Item>
    }
    Zone { Name: String, Entities: Vec<Entity>, Exits: Vec<Weak<RefCell<Zone>>>, Explored: Vec<u8> }
    Quest { Title: String, Done: bool, Giver: Entity, Requires: Option<Shared<Quest>> }
    SaveGame {
        Version: i32, SavedAt: i64, Difficulty: Difficulty, Gold: Decimal, Player: Shared<Player>,
        Zones: Vec<Shared<RefCell<Zone>>>, Quests: Vec<Shared<Quest>>, Flags: IndexMap<String, Flag>
    }
}

pub fn options() -> Options {
    let item = Class::new("Item").private(["Name", "Price"]);
    let entity = Class::new("Entity").public(["Id", "Transform", "Zone"]);
    super::reference()
        .enum_values("Difficulty", Int::U8, [0, 1, 2])
        .value_type("Vec3")
        .value_type("Transform")
        .bare_variants("Item")
        .bare_variants("Entity")
        .bare_variants("Flag")
        .parent("Weapon", item.clone())
        .parent("Potion", item)
        .parent("Player", entity.clone())
        .parent("Monster", entity)
        .field("Item", "Name", As::Property)
        .field("Item", "Price", As::Property)
        .field("Player", "Perks", As::HashSet)
        .field("Monster", "Loot", As::Array)
        .field("Zone", "Explored", As::Array)
}
