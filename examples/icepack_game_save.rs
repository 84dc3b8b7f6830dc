//! Reads a save that a C# game wrote, changes it, and writes it back for the game to load.
//!
//!     cargo run --example icepack_game_save [-- OUTPUT]
//!
//! The C# declarations are in `vectors/icepack/game_save.json`. These types name every field of
//! them, because whatever a Rust type leaves out is lost when it is written back.

use polywire::icepack::{self, As, Class, Decimal, Document, Int, Options};
use polywire::{Shared, Weak};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::collections::BTreeMap;

const SAVE: &[u8] = include_bytes!("game_save.icepack");

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
struct SaveGame {
    version: i32,
    saved_at: i64,
    difficulty: Difficulty,
    gold: Decimal,
    player: Shared<Player>,
    zones: Vec<Shared<Zone>>,
    quests: Vec<Shared<Quest>>,
    flags: BTreeMap<String, Flag>,
}

#[derive(Serialize, Deserialize)]
enum Difficulty {
    Easy,
    Normal,
    Hard,
}

/// What the game keeps in a `Dictionary<string, object>`.
#[derive(Serialize, Deserialize)]
enum Flag {
    Switch(bool),
    Count(i32),
    Level(f64),
    Place(Shared<Zone>),
    Point(Vec3),
}

/// A reference to the abstract class `Entity`.
#[derive(Serialize, Deserialize)]
enum Entity {
    Player(Shared<Player>),
    Monster(Shared<Monster>),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Player {
    id: u32,
    transform: Transform,
    zone: Weak<Zone>,
    name: String,
    health: i32,
    inventory: RefCell<Vec<Item>>,
    equipped: BTreeMap<Slot, Option<Item>>,
    perks: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Monster {
    id: u32,
    transform: Transform,
    zone: Weak<Zone>,
    species: String,
    target: Option<Entity>,
    loot: Vec<Item>,
}

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    Head,
    Body,
    MainHand,
}

#[derive(Serialize, Deserialize)]
enum Item {
    Weapon(Shared<Weapon>),
    Potion(Potion),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Weapon {
    name: String,
    price: i32,
    damage: i16,
    durability: f32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Potion {
    name: String,
    price: i32,
    doses: u8,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Zone {
    name: String,
    entities: Vec<Entity>,
    exits: Vec<Weak<Zone>>,
    explored: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Quest {
    title: String,
    done: bool,
    giver: Entity,
    requires: Option<Shared<Quest>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Transform {
    position: Vec3,
    yaw: f32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Vec3 {
    x: f32,
    y: f32,
    z: f32,
}

/// What the game's C# says and serde cannot. Only writing needs it.
fn game() -> Options {
    let item = Class::new("Item").private(["Name", "Price"]);
    let entity = Class::new("Entity").public(["Id", "Transform", "Zone"]);
    Options::new()
        .assembly("Game")
        .namespace("Game")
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

fn describe(when: &str, save: &SaveGame) {
    let Player { name, health, inventory, zone, .. } = &*save.player;
    let place = zone.upgrade().map_or_else(|| "no zone".to_owned(), |zone| zone.name.clone());
    let (items, gold) = (inventory.borrow().len(), save.gold);
    println!("{when}: {name} is in {place} with {health} health, {items} items and {gold} gold");
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut save: SaveGame = icepack::from_bytes(SAVE)?;
    describe("as saved", &save);

    let elixir = Potion { name: "Elixir".into(), price: 40, doses: 2 };
    save.gold = Decimal::new(save.gold.mantissa() - 4000, save.gold.scale())?;
    save.player.inventory.borrow_mut().push(Item::Potion(elixir));
    save.flags.insert("shopped".into(), Flag::Switch(true));
    let bytes = game().to_bytes(&save)?;
    describe("after shopping", &icepack::from_bytes(&bytes)?);

    // A `Document` needs no types and loses nothing, so it suits a file that you know only in part.
    let mut file = Document::from_bytes(&bytes)?;
    let player = file.reference(Document::ROOT, "Player")?;
    file.set_field(player, "Health", 100i32.to_le_bytes())?;
    let bytes = file.to_bytes()?;
    describe("after healing", &icepack::from_bytes(&bytes)?);

    if let Some(path) = std::env::args_os().nth(1) {
        std::fs::write(path, bytes)?;
    }
    Ok(())
}
