//! Gives each node its plan and its C# type. The user's own types are only named on the way, and
//! are filled in afterwards, so that recursion ends at them.

use super::decl::{DeclKind, Ty};
use super::registry::Registry;
use super::{Encoding, Layout, Outline, Plan, PlanId, PlannedSlot, cuts};
use crate::base::{Prim, Stack};
use crate::icepack::builtin::{Builtin, Leaf, STRING};
use crate::icepack::name::{self, TUPLE_ITEMS};
use crate::icepack::options::Stated;
use crate::icepack::wrappers::tag;
use crate::schema::{Id, Kind, Node, Tag};
use crate::{Error, Result, Schema};
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;
use std::sync::OnceLock;

/// A longer array of enums is a list: C# cannot read it as an array, and a tuple's name is too long.
const MAX_TUPLE_LEN: usize = 256;

/// What [`As`](crate::icepack::As) says of a field, on its way down to the node that it suits.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Hints {
    pub array: bool,
    pub set: bool,
    pub list: bool,
    pub nullable: bool,
    pub char: bool,
}

pub(super) struct Builder<'a> {
    pub nodes: &'a [Node],
    pub stated: &'a Stated,
    pub registry: Registry<'a>,
    pub plans: Vec<Plan>,
    pub outlines: Vec<Outline>,
    pub taken: HashSet<String>,
    /// For each name, the number up to which `name_2`, `name_3` and so on are known to be taken.
    pub last_suffixes: HashMap<String, usize>,
    /// The user's types that are named and not yet filled in.
    pub queue: VecDeque<(Id, PlanId)>,
    known: HashMap<(Id, Hints), PlanId>,
}

pub(super) fn run(schema: &Schema, stated: &Stated) -> Result<Layout> {
    let outline = |is_cut| Outline { is_cut, ..Outline::default() };
    let mut builder = Builder {
        nodes: schema.nodes(),
        stated,
        registry: Registry::new(stated),
        plans: Vec::new(),
        outlines: cuts::find(schema).into_iter().map(outline).collect(),
        taken: HashSet::default(),
        last_suffixes: HashMap::default(),
        queue: VecDeque::new(),
        known: HashMap::default(),
    };
    let object = builder.registry.object();
    builder.add(Encoding::Nothing, object, &[]);
    builder.give_keys();
    let root = builder.plan(Schema::ROOT, Hints::default())?;
    let root = builder.reference(root);
    while let Some((id, plan)) = builder.queue.pop_front() {
        builder.fill(id, plan).map_err(|error| schema.blame(id, error))?;
    }
    let Builder { registry, plans, outlines, .. } = builder;
    let namespace = registry.namespace().to_owned();
    Ok(Layout {
        types: registry.finish()?,
        plans,
        root,
        outlines,
        namespace,
        entries: OnceLock::new(),
        catalog: OnceLock::new(),
        by_plain_name: OnceLock::new(),
    })
}

pub(super) fn slots(plans: &[PlanId]) -> Vec<PlannedSlot> {
    plans.iter().map(|&plan| PlannedSlot { offset: 0, plan }).collect()
}

impl Builder<'_> {
    pub fn add(&mut self, encoding: Encoding, ty: Ty, parts: &[PlanId]) -> PlanId {
        let (repeats, numbers, by_text) = Default::default();
        self.plans.push(Plan {
            encoding,
            ty,
            slots: slots(parts),
            places: Box::default(),
            size: 0,
            repeats,
            numbers,
            by_text,
            is_guess: false,
        });
        self.plans.len() as PlanId - 1
    }

    pub fn ty(&self, plan: PlanId) -> Ty {
        self.plans[plan as usize].ty
    }

    fn is_value(&self, plan: PlanId) -> bool {
        self.registry.types[self.ty(plan)].is_value()
    }

    pub fn can_be_null(&self, plan: PlanId) -> bool {
        matches!(
            self.plans[plan as usize].encoding,
            Encoding::Optional | Encoding::Weak | Encoding::Dynamic
        )
    }

    /// The plan for the same value in a slot that holds a reference.
    pub fn reference(&mut self, plan: PlanId) -> PlanId {
        if !self.is_value(plan) {
            return plan;
        }
        let object = self.registry.object();
        self.add(Encoding::Boxed, object, &[plan])
    }

    fn strong_box(&mut self, plan: PlanId) -> Result<PlanId> {
        let ty = self.registry.strong_box(self.ty(plan))?;
        Ok(self.add(Encoding::Holder, ty, &[plan]))
    }

    pub fn plan(&mut self, id: Id, hints: Hints) -> Result<PlanId> {
        let is_user = self.is_user(id);
        let hints = if is_user { Hints::default() } else { hints };
        if let Some(&plan) = self.known.get(&(id, hints)) {
            return Ok(plan);
        }
        let plan = match is_user {
            true => self.declare(id)?,
            false => Stack::with_room(0, || self.structural(id, hints))?,
        };
        self.known.insert((id, hints), plan);
        Ok(plan)
    }

    /// The plan of a node that becomes a type of the framework.
    pub fn structural(&mut self, id: Id, hints: Hints) -> Result<PlanId> {
        let node = &self.nodes[id];
        let below = Hints { array: false, set: false, ..hints };
        match node.kind {
            Kind::Prim(Prim::Char) if hints.char => Ok(self.leaf(Leaf::Builtin(Builtin::Char))),
            Kind::Prim(prim) => Ok(self.leaf(Leaf::of(node, prim))),
            Kind::String if node.annotation(tag::TYPE).is_some() => {
                let ty = self.registry.simple(name::TYPE, DeclKind::Type, Vec::new());
                Ok(self.add(Encoding::TypeName, ty, &[]))
            }
            Kind::String => {
                let ty = self.registry.simple(STRING, DeclKind::String, Vec::new());
                Ok(self.add(Encoding::Text, ty, &[]))
            }
            Kind::Bytes => {
                let byte = self.leaf(Leaf::Builtin(Builtin::BYTE));
                self.items(DeclKind::Array, byte)
            }
            Kind::Option => self.option(node.inner(), hints),
            Kind::Seq => {
                let kind = match hints {
                    _ if hints.array || node.annotation(tag::ARRAY).is_some() => DeclKind::Array,
                    _ if hints.set || node.annotation(tag::SET).is_some() => DeclKind::Set,
                    _ => DeclKind::List,
                };
                let is_guess =
                    kind == DeclKind::List && !hints.list && node.annotation(tag::LIST).is_none();
                let item = self.plan(node.inner(), below)?;
                let plan = self.items(kind, item)?;
                self.plans[plan as usize].is_guess = is_guess;
                Ok(plan)
            }
            Kind::Array(len) => {
                let item = self.plan(node.inner(), below)?;
                if hints.array || self.suits_array(len, item) {
                    self.items(DeclKind::Array, item)
                } else if len > MAX_TUPLE_LEN {
                    self.items(DeclKind::List, item)
                } else {
                    self.tuple(&vec![item; len])
                }
            }
            Kind::Map => self.map(node, false),
            Kind::Dynamic => self.dynamic(id),
            Kind::Shared | Kind::Weak => {
                let mut target = self.plan(node.inner(), hints)?;
                if !self.has_identity(node.inner(), target) {
                    target = self.strong_box(target)?;
                }
                let encoding =
                    if node.kind == Kind::Weak { Encoding::Weak } else { Encoding::Shared };
                Ok(self.add(encoding, self.ty(target), &[target]))
            }
            Kind::Unit | Kind::Tuple | Kind::Struct | Kind::Enum => {
                let items = node.parts.iter().map(|part| self.plan(part.node, Hints::default()));
                items.collect::<Result<Vec<_>>>().and_then(|items| self.tuple(&items))
            }
        }
    }

    fn leaf(&mut self, leaf: Leaf) -> PlanId {
        let (encoding, ty) = match leaf {
            Leaf::Wrapped(wrapped) => (Encoding::Wrapped, self.registry.wrapped(wrapped)),
            Leaf::Builtin(builtin) => {
                let encoding = match builtin {
                    Builtin::Number(_) => Encoding::Scalar,
                    Builtin::Char => Encoding::Char,
                    Builtin::Decimal => Encoding::Decimal,
                };
                (encoding, self.registry.builtin(builtin))
            }
        };
        self.add(encoding, ty, &[])
    }

    fn items(&mut self, kind: DeclKind, item: PlanId) -> Result<PlanId> {
        let ty = self.registry.collection(kind, &[self.ty(item)])?;
        Ok(self.add(Encoding::Items, ty, &[item]))
    }

    fn suits_array(&self, len: usize, item: PlanId) -> bool {
        len > TUPLE_ITEMS
            && !matches!(self.registry.types[self.ty(item)].kind, DeclKind::Enum { .. })
    }

    fn tuple(&mut self, items: &[PlanId]) -> Result<PlanId> {
        let types: Vec<Ty> = items.iter().map(|&item| self.ty(item)).collect();
        let is_uniform = types.windows(2).all(|pair| pair[0] == pair[1]);
        if is_uniform && items.first().is_some_and(|&item| self.suits_array(items.len(), item)) {
            let ty = self.registry.collection(DeclKind::Array, &types[..1])?;
            return Ok(self.add(Encoding::Row, ty, items));
        }
        let ty = self.registry.tuple(&types)?;
        Ok(self.add(Encoding::Inline, ty, items))
    }

    fn option(&mut self, inner: Id, hints: Hints) -> Result<PlanId> {
        let mut content = self.plan(inner, Hints { nullable: false, ..hints })?;
        if hints.nullable {
            if !self.is_value(content) {
                return Err(Error::unsupported("only a C# value type can be `As::Nullable`"));
            }
            let ty = self.registry.nullable(self.ty(content))?;
            return Ok(self.add(Encoding::Nullable, ty, &[content]));
        }
        if self.can_be_null(content) {
            content = self.strong_box(content)?;
        }
        let content = self.reference(content);
        Ok(self.add(Encoding::Optional, self.ty(content), &[content]))
    }

    fn map(&mut self, node: &Node, is_dynamic: bool) -> Result<PlanId> {
        let pair = &self.nodes[node.inner()].parts;
        let key = self.plan(pair[0].node, Hints::default())?;
        let value = self.plan(pair[1].node, Hints::default())?;
        let ty = self.registry.collection(DeclKind::Dictionary, &[self.ty(key), self.ty(value)])?;
        let mut by_text = None;
        if is_dynamic {
            let text = self.registry.simple(STRING, DeclKind::String, Vec::new());
            by_text =
                Some(self.registry.collection(DeclKind::Dictionary, &[text, self.ty(value)])?);
        }
        let entry = self.add(Encoding::Inline, ty, &[key, value]);
        let plan = self.add(Encoding::Items, ty, &[entry]);
        self.plans[plan as usize].by_text = by_text;
        Ok(plan)
    }

    fn dynamic(&mut self, id: Id) -> Result<PlanId> {
        let object = self.registry.object();
        let plan = self.add(Encoding::Dynamic, object, &[]);
        self.known.insert((id, Hints::default()), plan);
        let mut payloads = Vec::new();
        for (index, part) in self.nodes[id].parts.iter().enumerate() {
            let payload = match Tag::from_index(index) {
                Tag::Unit | Tag::None | Tag::Absent => Layout::NOTHING,
                Tag::Some => self.strong_box(Layout::NOTHING)?,
                Tag::Map => self.map(&self.nodes[part.node], true)?,
                _ => self.plan(part.node, Hints::default())?,
            };
            payloads.push(self.reference(payload));
        }
        self.plans[plan as usize].slots = slots(&payloads);
        Ok(plan)
    }

    /// Whether each value of the node is a new object, which a `Shared` can take as its own.
    fn has_identity(&self, id: Id, plan: PlanId) -> bool {
        match self.plans[plan as usize].encoding {
            Encoding::Items | Encoding::Object | Encoding::Row | Encoding::Holder => true,
            Encoding::Variants => self.bare_payloads(id).all(|payload| self.is_class(payload)),
            _ => false,
        }
    }
}
