//! Values that leave the plainest path: a type that has changed, omitted fields, pointers, boxes.

use polywire::{Shared, Weak};
use polywire_benches::Random;
use serde::{Deserialize, Serialize};

#[derive(PartialEq, Serialize, Deserialize)]
pub struct OldAccount {
    id: u64,
    name: String,
    flags: u32,
    email: Option<String>,
    balance: i64,
    home: Place,
}

/// [`OldAccount`] after it has lost `flags`, gained `visits`, and had its fields reordered.
#[derive(PartialEq, Deserialize)]
pub struct Account {
    name: String,
    id: u64,
    #[serde(default)]
    visits: u32,
    home: Place,
    balance: i64,
    email: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Place {
    latitude: f32,
    longitude: f32,
}

impl From<&OldAccount> for Account {
    fn from(old: &OldAccount) -> Self {
        let (name, email) = (old.name.clone(), old.email.clone());
        Account { name, id: old.id, visits: 0, home: old.home, balance: old.balance, email }
    }
}

pub fn old_account(random: &mut Random) -> OldAccount {
    OldAccount {
        id: random.bits(),
        name: random.word(5..=20),
        flags: random.below(256) as u32,
        email: random.one_in(2).then(|| random.word(12..=30)),
        balance: random.below(1_000_000) as i64,
        home: Place { latitude: random.float(90.0), longitude: random.float(180.0) },
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Sparse {
    id: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    scores: Vec<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parent: Option<u32>,
    done: bool,
}

pub fn sparse(random: &mut Random) -> Sparse {
    Sparse {
        id: random.bits() as u32,
        title: random.one_in(2).then(|| random.word(5..=20)),
        scores: (0..random.below(3)).map(|_| random.bits() as u16).collect(),
        parent: random.one_in(3).then(|| random.bits() as u32),
        done: random.one_in(2),
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Link {
    height: u64,
    hash: Box<[u8; 32]>,
    parent: Box<[u8; 32]>,
}

pub fn hash(random: &mut Random) -> Box<[u8; 32]> {
    Box::new(std::array::from_fn(|_| random.bits() as u8))
}

pub fn link(random: &mut Random) -> Link {
    Link { height: random.bits(), hash: hash(random), parent: hash(random) }
}

#[derive(Serialize, Deserialize)]
pub struct Node {
    id: u32,
    parent: Weak<Node>,
    material: Shared<Material>,
    children: Vec<Shared<Node>>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Material {
    name: String,
    shine: f32,
}

/// A parent is compared by its id, since comparing its value would never end.
impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        let parent = |node: &Node| node.parent.upgrade().map(|parent| parent.id);
        (self.id, parent(self), &self.material, &self.children)
            == (other.id, parent(other), &other.material, &other.children)
    }
}

/// A tree of `nodes` nodes, which share 100 materials. Only a format that keeps identity can
/// store it with `parents`.
pub fn scene(nodes: usize, parents: bool) -> Shared<Node> {
    let random = &mut Random::new(6);
    let material =
        |_| Shared::new(Material { name: random.word(5..=12), shine: random.float(1.0) });
    let materials = (0..100).map(material).collect();
    Scene { nodes, parents, materials }.node(0, Weak::new())
}

struct Scene {
    nodes: usize,
    parents: bool,
    materials: Vec<Shared<Material>>,
}

impl Scene {
    fn node(&self, id: usize, parent: Weak<Node>) -> Shared<Node> {
        Shared::new_cyclic(|me| {
            let link = || if self.parents { me.clone() } else { Weak::new() };
            let children = 4 * id + 1..self.nodes.min(4 * id + 5);
            Node {
                id: id as u32,
                parent,
                material: self.materials[id % self.materials.len()].clone(),
                children: children.map(|child| self.node(child, link())).collect(),
            }
        })
    }
}
