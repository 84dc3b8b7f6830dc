//! "The save": a game's world of nested structs, enums, options and repeated strings.

#![allow(missing_docs, reason = "the names say all there is to say")]

use crate::Random;
use serde::{Deserialize, Serialize};

/// The usual size, which makes about 100,000 structs.
pub const ENTITIES: usize = 20_000;
const ENTITIES_PER_ZONE: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Save {
    pub version: u32,
    pub zones: Vec<Zone>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Zone {
    pub name: String,
    pub entities: Vec<Entity>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entity {
    pub id: u32,
    pub name: String,
    pub kind: Kind,
    pub transform: Transform,
    pub health: i32,
    pub target: Option<u32>,
    pub inventory: Vec<Item>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    Player,
    Merchant,
    Monster,
    Chest,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Transform {
    pub position: Vec3,
    pub yaw: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vec3 {
    pub x: f32,
    pub y: f32,
    pub z: f32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Item {
    Weapon { name: String, damage: u32 },
    Potion { name: String, strength: f32 },
}

/// A save of `entities` entities, each with a name of its own and up to four items, which share
/// 200 names.
pub fn generate(entities: usize) -> Save {
    let mut random = Random::new(1);
    let item_names = random.names(200);
    let zones = (0..entities).step_by(ENTITIES_PER_ZONE).map(|first| Zone {
        name: random.word(6..=14),
        entities: (first..entities.min(first + ENTITIES_PER_ZONE))
            .map(|id| entity(&mut random, id, entities, &item_names))
            .collect(),
    });
    Save { version: 3, zones: zones.collect() }
}

fn entity(random: &mut Random, id: usize, entities: usize, item_names: &[String]) -> Entity {
    let position = Vec3 { x: random.float(1e3), y: random.float(50.0), z: random.float(1e3) };
    Entity {
        id: id as u32,
        name: format!("{}_{id}", random.word(4..=10)),
        kind: random.pick(&[Kind::Player, Kind::Merchant, Kind::Monster, Kind::Chest]),
        transform: Transform { position, yaw: random.float(360.0) },
        health: random.below(1000) as i32,
        target: random.one_in(3).then(|| random.below(entities) as u32),
        inventory: (0..random.within(0..=4)).map(|_| item(random, item_names)).collect(),
    }
}

fn item(random: &mut Random, names: &[String]) -> Item {
    let name = random.pick(names);
    if random.one_in(2) {
        Item::Weapon { name, damage: random.below(200) as u32 }
    } else {
        Item::Potion { name, strength: random.float(1.0) }
    }
}
