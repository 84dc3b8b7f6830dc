//! The user's own classes and structs: their names, their fields and their ancestors.

use super::build::{Builder, Hints, slots};
use super::decl::{self, Decl, DeclKind, Member, Ty};
use super::{Encoding, PlanId};
use crate::base::Prim;
use crate::icepack::name;
use crate::icepack::options::{As, Class};
use crate::icepack::tables::MAX_LEVELS;
use crate::schema::{Id, Kind, Node, Part};
use crate::{Error, Result};

pub(super) const CLASS: DeclKind = DeclKind::Class { parent: None, is_abstract: false };
pub(super) const ABSTRACT: DeclKind = DeclKind::Class { parent: None, is_abstract: true };

/// A class or a struct to fill in.
pub(super) struct Record<'a> {
    pub ty: Ty,
    /// The name by which the options know it.
    pub key: &'a str,
    /// The struct, the tuple or the unit whose parts are its fields.
    pub node: &'a Node,
    /// Its base class, unless the options give it another.
    pub base: Option<Ty>,
}

impl<'a> Builder<'a> {
    /// Whether the node becomes a type that the C# program declares.
    pub fn is_user(&self, id: Id) -> bool {
        let node = &self.nodes[id];
        match node.kind {
            Kind::Struct | Kind::Enum => true,
            Kind::Unit | Kind::Tuple if !node.name.is_empty() => true,
            _ => self.outlines[id].is_cut,
        }
    }

    pub fn is_class(&self, id: Id) -> bool {
        self.is_user(id)
            && self.nodes[id].kind != Kind::Enum
            && !self.stated.value_types.contains(&self.outlines[id].key)
    }

    /// Of two types with one name, the first in the schema keeps it.
    pub fn give_keys(&mut self) {
        for id in 0..self.nodes.len() {
            if self.is_user(id) && !self.nodes[id].label().is_empty() {
                self.give_key(id, self.nodes[id].label());
            }
        }
    }

    fn give_key(&mut self, id: Id, name: &str) {
        let mut key = name.to_owned();
        let number = self.last_suffixes.entry(name::identifier(name)).or_insert(1);
        while !self.taken.insert(name::identifier(&key)) {
            *number += 1;
            key = format!("{name}_{number}");
        }
        self.outlines[id].key = key;
    }

    /// Names one of the user's types, and leaves its parts for [`Builder::fill`].
    pub fn declare(&mut self, id: Id) -> Result<PlanId> {
        if self.outlines[id].key.is_empty() {
            self.give_key(id, "Unnamed");
        }
        let key = &self.outlines[id].key;
        let (encoding, kind) = match self.nodes[id].kind {
            Kind::Enum => return self.declare_enum(id),
            _ if self.outlines[id].is_cut => (Encoding::Holder, CLASS),
            _ if self.stated.value_types.contains(key) => (Encoding::Inline, DeclKind::Struct),
            _ => (Encoding::Object, CLASS),
        };
        let ty = self.add_user(id, self.registry.user(key, kind));
        let plan = self.add(encoding, ty, &[]);
        self.queue.push_back((id, plan));
        Ok(plan)
    }

    pub fn add_user(&mut self, id: Id, decl: Decl) -> Ty {
        self.outlines[id].name = name::simple(&name::plain(&decl.name)).to_owned();
        self.registry.add(decl)
    }

    pub fn fill(&mut self, id: Id, plan: PlanId) -> Result<()> {
        let (node, ty, key) = (&self.nodes[id], self.ty(plan), self.outlines[id].key.clone());
        self.plans[plan as usize].slots = if node.kind == Kind::Enum {
            self.variants(id)?
        } else if self.outlines[id].is_cut {
            let content = self.structural(id, Hints::default())?;
            let field = name::identifiers(&self.outlines[id].name, &["Item1"]).remove(0);
            self.registry.types[ty].fields = vec![Member::new(field, self.ty(content), 0)];
            slots(&[content])
        } else {
            self.outlines[id].classes.push(ty);
            slots(&self.record(id, Record { ty, key: &key, node, base: None })?)
        };
        Ok(())
    }

    /// The base classes that the options give `key`, nearest first.
    pub fn ancestors(&self, key: &str) -> impl Iterator<Item = &'a Class> + use<'a> {
        let parents = &self.stated.parents;
        std::iter::successors(parents.get(key), |class| parents.get(&class.name)).take(MAX_LEVELS)
    }

    /// Gives a class or a struct its fields and its ancestors, and returns the plan of each part.
    pub fn record(&mut self, id: Id, record: Record<'_>) -> Result<Vec<PlanId>> {
        let Record { ty, key, node, mut base } = record;
        let ancestors: Vec<&Class> = self.ancestors(key).collect();
        if ancestors.len() == MAX_LEVELS {
            return Err(Error::unsupported(format_args!("the parents of `{key}` have no end")));
        }
        if !ancestors.is_empty() && self.registry.types[ty].is_value() {
            return Err(Error::unsupported(format_args!(
                "the `value_type` `{key}` has a `parent`"
            )));
        }

        // The class that declares each part, and the parts of each class.
        let mut owners = vec![None; node.parts.len()];
        let mut levels = Vec::new();
        for class in &ancestors {
            let mut parts = Vec::new();
            for (field, is_private) in &class.fields {
                let part = part_called(node, key, field)?;
                if owners[part].replace(&*class.name).is_some() {
                    let fault = format_args!("the parents of `{key}` declare `{field}` twice");
                    return Err(Error::unsupported(fault));
                }
                parts.push((part, *is_private));
            }
            levels.push(parts);
        }
        let own = (0..node.parts.len()).filter(|&part| owners[part].is_none());
        let own: Vec<_> = own.map(|part| (part, false)).collect();

        let statements = self.statements(node, key, ancestors.iter().map(|class| &*class.name))?;
        let plan = |(index, part): (usize, &Part)| {
            let plan = hints(self.nodes, part.node, &statements[index]);
            plan.and_then(|hints| self.plan(part.node, hints)).map_err(|e| node.in_part(index, e))
        };
        let plans = node.parts.iter().enumerate().map(plan).collect::<Result<Vec<_>>>()?;

        let fields = Fields { node, plans: &plans, statements: &statements };
        let mut visible = Vec::new();
        if !ancestors.is_empty() {
            base = None;
        }
        for (class, parts) in ancestors.iter().zip(&levels).rev() {
            let level = self.registry.add(self.registry.user(&class.name, ABSTRACT));
            visible = self.level(level, base, fields.members(self, level, parts), visible);
            base = Some(level);
        }
        self.level(ty, base, fields.members(self, ty, &own), visible);

        let written = decl::levels(&self.registry.types, ty).flat_map(|level| &level.fields);
        for field in written.filter(|_| node.kind == Kind::Struct) {
            let spelled = name::member(&field.name);
            if !field.is_inherited && is_respelled(&node.parts[field.part].name, spelled) {
                self.outlines[id].respelled.push((field.part, spelled.to_owned()));
            }
        }
        Ok(plans)
    }

    /// What the options say of each part of `node`, under its own key or that of an ancestor.
    pub fn statements<'k>(
        &self,
        node: &Node,
        key: &'k str,
        ancestors: impl IntoIterator<Item = &'k str>,
    ) -> Result<Vec<Vec<As>>> {
        let mut statements = vec![Vec::new(); node.parts.len()];
        for owner in ancestors.into_iter().chain([key]) {
            for (field, declared) in self.stated.fields.get(owner).into_iter().flatten() {
                statements[part_called(node, key, field)?].push(*declared);
            }
        }
        Ok(statements)
    }

    /// Completes one class from its own fields and the inherited ones that it sees, and returns
    /// those that its children see.
    fn level(
        &mut self,
        ty: Ty,
        base: Option<Ty>,
        mut fields: Vec<Member>,
        inherited: Vec<Member>,
    ) -> Vec<Member> {
        fields.extend(inherited);
        let visible = fields.iter().filter(|field| !field.is_private);
        let visible = visible.map(|field| Member { is_inherited: true, ..field.clone() }).collect();
        let decl = &mut self.registry.types[ty];
        decl.fields = fields;
        if let DeclKind::Class { parent, .. } = &mut decl.kind {
            *parent = base;
        }
        visible
    }
}

/// A name such as `Root.secret` is found by its class, and so is not looked for as `secret`.
fn is_respelled(name: &str, spelled: &str) -> bool {
    name.rsplit('.').next() != Some(spelled)
}

struct Fields<'a> {
    node: &'a Node,
    plans: &'a [PlanId],
    statements: &'a [Vec<As>],
}

impl Fields<'_> {
    /// The fields that the class `ty` declares for these parts, each private or not.
    fn members(&self, builder: &Builder<'_>, ty: Ty, parts: &[(usize, bool)]) -> Vec<Member> {
        let plain = name::plain(&builder.registry.types[ty].name);
        let owner = name::simple(&plain);
        let given: Vec<String> = parts.iter().map(|part| field_name(self.node, part.0)).collect();
        let unqualified = given.iter().map(|given| match given.split_once('.') {
            Some((class, field)) if class == owner => name::member(field),
            _ => name::member(given),
        });
        let spelled = name::identifiers(owner, &unqualified.collect::<Vec<_>>());
        let member =
            |((&(part, is_private), given), mut name): ((&(usize, bool), &String), String)| {
                let is_property =
                    self.statements[part].contains(&As::Property) || name::member(given) != given;
                if is_property {
                    name = name::backing_field(&name);
                }
                let ty = builder.ty(self.plans[part]);
                Member { is_private: is_private || is_property, ..Member::new(name, ty, part) }
            };
        parts.iter().zip(&given).zip(spelled).map(member).collect()
    }
}

fn field_name(node: &Node, part: usize) -> String {
    if node.kind == Kind::Struct { node.parts[part].name.to_string() } else { name::item(part) }
}

fn part_called(node: &Node, key: &str, field: &str) -> Result<usize> {
    (0..node.parts.len()).find(|&part| field_name(node, part) == field).ok_or_else(|| {
        Error::unsupported(format_args!("the options name a field `{field}`, which `{key}` lacks"))
    })
}

/// Checks that each statement about a field suits some type on the way down from the node `id`.
pub(super) fn hints(nodes: &[Node], id: Id, statements: &[As]) -> Result<Hints> {
    let inner = |node: &&Node| {
        let passes = matches!(node.kind, Kind::Option | Kind::Shared | Kind::Weak)
            || matches!(node.kind, Kind::Seq | Kind::Array(_));
        passes.then(|| &nodes[node.inner()])
    };
    let mut hints = Hints::default();
    for declared in statements {
        let (hint, suits): (_, fn(Kind) -> bool) = match declared {
            As::Array => {
                (&mut hints.array, |kind| matches!(kind, Kind::Seq | Kind::Array(_) | Kind::Bytes))
            }
            As::HashSet => (&mut hints.set, |kind| kind == Kind::Seq),
            As::List => (&mut hints.list, |kind| kind == Kind::Seq),
            As::Nullable => (&mut hints.nullable, |kind| kind == Kind::Option),
            As::Char => (&mut hints.char, |kind| kind == Kind::Prim(Prim::Char)),
            As::Property => continue,
        };
        let mut way = std::iter::successors(Some(&nodes[id]), inner).take(nodes.len());
        *hint = way.any(|node| suits(node.kind));
        if !*hint {
            let found = nodes[id].describe();
            return Err(Error::unsupported(format_args!(
                "`As::{declared:?}` does not suit {found}"
            )));
        }
    }
    Ok(hints)
}
