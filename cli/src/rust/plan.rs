//! Decides which nodes get a definition, under which name, and what each can derive.

use super::Settings;
use super::graph::search;
use super::names::{Scope, camel_case};
use super::spelling::Spelling;
use crate::failure::{Failure, Result};
use crate::format::Format;
use crate::nodes::NodeExt;
use polywire::reflect::{Form, Kind, Node};
use std::collections::HashSet;

/// A nameless type of more nodes than this gets a definition, or sharing could make the text explode.
const LARGEST_INLINE: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Spelled out at each use.
    Inline,
    /// The fields of one variant, or the entry of a map, which its owner spells out.
    Payload,
    Alias,
    Newtype,
    /// A struct or an enum.
    Nominal,
    Skipped,
}

/// Which of the standard traits a type has, beside `Clone` and `Debug`.
#[derive(Clone, Copy, Default)]
pub struct Traits {
    pub default: bool,
    pub partial_eq: bool,
    /// All that the key of a map needs.
    pub ord: bool,
}

/// Each list has one entry for each node.
pub struct Plan<'a> {
    pub nodes: &'a [Node<'a>],
    pub spellings: Vec<Spelling>,
    pub roles: Vec<Role>,
    pub names: Vec<String>,
    pub traits: Vec<Traits>,
}

impl<'a> Plan<'a> {
    pub fn new(nodes: &'a [Node<'a>], settings: &Settings) -> Result<Self> {
        nodes.iter().copied().try_for_each(check_names)?;
        let is_ssz = settings.notation == Some(Format::Ssz);
        let spellings = nodes.iter().map(|&node| spelling(node, is_ssz)).collect::<Result<_>>()?;
        let mut plan = Plan { nodes, spellings, roles: vec![], names: vec![], traits: vec![] };
        plan.assign_roles(settings);
        plan.assign_names();
        plan.find_traits();
        Ok(plan)
    }

    /// The nodes that the spelling of `id` names. Those of a map are its key and its value.
    fn children(&self, id: usize) -> impl Iterator<Item = usize> {
        let node = self.nodes[id];
        let node = node.inner().filter(|_| node.kind() == Kind::Map).unwrap_or(node);
        node.parts().map(|part| part.node().index())
    }

    fn successors(&self, follows: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
        let parts = |id: usize| self.children(id).collect();
        (0..self.nodes.len()).map(|id| if follows(id) { parts(id) } else { Vec::new() }).collect()
    }

    fn assign_roles(&mut self, settings: &Settings) {
        let role = |(node, spelling): (&Node<'_>, &Spelling)| match spelling {
            Spelling::Nominal { .. } => Role::Nominal,
            _ if node.alias().is_empty() => Role::Inline,
            _ if settings.notation.is_some() => Role::Alias,
            _ => Role::Newtype,
        };
        self.roles = self.nodes.iter().zip(&self.spellings).map(role).collect();
        if settings.skips_root {
            self.roles[0] = Role::Skipped;
        } else if self.roles[0] == Role::Inline {
            self.roles[0] = Role::Alias;
        }
        self.find_payloads();

        // An alias cannot hold itself, and rustc expands it at each use. A newtype ends both.
        let is_expanded = |role| matches!(role, Role::Inline | Role::Alias | Role::Payload);
        let expansion = search(&self.successors(|id| is_expanded(self.roles[id])));
        let recursive: HashSet<usize> = expansion.back_edges.iter().map(|edge| edge.1).collect();
        let mut sizes = vec![1; self.nodes.len()];
        for id in expansion.order {
            let size = 1 + self.children(id).map(|child| sizes[child]).sum::<usize>();
            match self.roles[id] {
                Role::Inline | Role::Alias if recursive.contains(&id) || size > LARGEST_INLINE => {
                    self.roles[id] = Role::Newtype;
                }
                Role::Inline | Role::Alias | Role::Payload => sizes[id] = size,
                _ => {}
            }
        }
    }

    fn find_payloads(&mut self) {
        let mut uses = vec![0; self.nodes.len()];
        self.nodes
            .iter()
            .flat_map(|node| node.parts())
            .for_each(|part| uses[part.node().index()] += 1);
        for node in self.nodes {
            for part in node.parts() {
                let payload = part.node();
                let is_plain = payload.label().is_empty() && payload.annotations().len() == 0;
                // A variant with one unnamed field would be a newtype variant.
                let is_fields = part.form() == Some(Form::Struct)
                    || part.form() == Some(Form::Tuple) && payload.parts().len() != 1;
                let is_own = part.node().index() != 0 && uses[part.node().index()] == 1;
                if is_plain && is_own && (is_fields || node.kind() == Kind::Map) {
                    self.roles[part.node().index()] = Role::Payload;
                }
            }
        }
    }

    /// A type without a name is called after the place where it is first used.
    fn assign_names(&mut self) {
        let mut wanted: Vec<String> = vec![String::new(); self.nodes.len()];
        // Nodes are numbered depth first, so the first user of each comes before it.
        for (id, node) in self.nodes.iter().enumerate() {
            if !node.label().is_empty() {
                wanted[id] = camel_case(node.label().trim_start_matches("std::"), "Type");
            } else if id == 0 {
                wanted[id] = "Root".into();
            }
            for part in node.parts().filter(|part| part.node().index() > id) {
                if wanted[part.node().index()].is_empty() {
                    let step = if part.name().is_empty() { "Item" } else { part.name() };
                    wanted[part.node().index()] =
                        camel_case(&format!("{} {step}", wanted[id]), "Type");
                }
            }
        }
        // Types whose own names are legal choose first.
        let mut defined: Vec<usize> = self.definitions().collect();
        defined.sort_by_key(|&id| self.nodes[id].label() != wanted[id]);
        let mut scope = Scope::types();
        self.names = vec![String::new(); self.nodes.len()];
        for id in defined {
            self.names[id] = scope.claim(std::mem::take(&mut wanted[id]));
        }
    }

    fn find_traits(&mut self) {
        let holds_weak = self.holders_of_weak();
        self.traits = vec![Traits::default(); self.nodes.len()];
        for id in search(&self.successors(|_| true)).order {
            let node = &self.nodes[id];
            let all = |has: fn(Traits) -> bool| {
                node.parts().all(|part| has(self.traits[part.node().index()]))
            };
            let is_foreign = node.annotations().any(|(tag, _)| tag.starts_with("DotNet"));
            let default = match node.kind() {
                Kind::Option | Kind::Seq | Kind::Map | Kind::Weak => true,
                Kind::Enum => false,
                _ => !is_foreign && all(|traits| traits.default),
            };
            let ord = match node.kind() {
                Kind::F32 | Kind::F64 | Kind::Dynamic | Kind::Shared | Kind::Weak | Kind::Map => {
                    false
                }
                _ => !is_foreign && all(|traits| traits.ord),
            };
            self.traits[id] = Traits { default, partial_eq: !holds_weak[id], ord };
        }
    }

    /// A `Weak` cannot be compared, and so neither can any type that leads to one.
    fn holders_of_weak(&self) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate() {
            node.parts().for_each(|part| users[part.node().index()].push(id));
        }
        let mut holds = vec![false; self.nodes.len()];
        let mut pending: Vec<usize> =
            (0..holds.len()).filter(|&id| self.nodes[id].kind() == Kind::Weak).collect();
        while let Some(id) = pending.pop() {
            holds[id] = true;
            pending.append(&mut users[id]);
        }
        holds
    }

    pub fn is_defined(&self, id: usize) -> bool {
        matches!(self.roles[id], Role::Alias | Role::Newtype | Role::Nominal)
    }

    pub fn definitions(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&id| self.is_defined(id))
    }
}

fn spelling(node: Node<'_>, is_ssz: bool) -> Result<Spelling> {
    // `ssz::Vector<u8, N>` would have numbers in JSON, where a plain array has hex.
    if let Kind::Array(len @ 33..) = node.kind()
        && node.annotations().len() == 0
        && node.inner().is_some_and(|item| item.kind() == Kind::U8)
    {
        return Ok(Spelling::Leaf(format!("ssz::ByteVector<{len}>")));
    }
    Spelling::of(node, is_ssz).ok_or_else(|| {
        Failure::usage(format_args!(
            "no Rust type is a `{}` with the notes {:?}",
            node.kind().name(),
            node.annotations().collect::<Vec<_>>()
        ))
    })
}

/// Refuses the names that serde or the library would take for something else.
fn check_names(node: Node<'_>) -> Result<()> {
    let label = node.label();
    if label.contains("__polywire_") || label.starts_with("$serde_json::private") {
        return Err(Failure::usage(format_args!(
            "`{label}` is reserved as the name of a Rust type"
        )));
    }
    let mut seen = HashSet::new();
    let mut names = node.parts().flat_map(|part| part.aliases().chain([part.name()]));
    match names.find(|&name| !seen.insert(name)) {
        Some(name) if matches!(node.kind(), Kind::Struct | Kind::Enum) => {
            Err(Failure::usage(format_args!("the name `{name}` comes twice in `{label}`")))
        }
        _ => Ok(()),
    }
}
