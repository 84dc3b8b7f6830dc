//! The mapping: which C# type each node of a schema becomes, and where its parts lie.

mod build;
mod classes;
pub(super) mod cuts;
mod decl;
mod entries;
mod enums;
mod names;
mod registry;

use names::{FieldNames, VariantIndex};

pub(super) use decl::{Decl, DeclKind, Ty, levels};
pub(super) use entries::{Body, Entries, Entry};

use super::de::Catalog;
use super::options::Stated;
use super::types::ID;
use crate::base::word::Pair;
use crate::base::{Prim, Scalar};
use crate::schema::Choice;
use crate::{Error, Result, Schema};
use std::fmt;
use std::sync::OnceLock;

pub(super) struct Layout {
    pub types: Vec<Decl>,
    pub plans: Vec<Plan>,
    /// The plan of the root, which is a reference.
    pub root: PlanId,
    /// One for each node of the schema.
    pub outlines: Vec<Outline>,
    pub namespace: String,
    entries: OnceLock<Result<Entries>>,
    /// Only a reader needs it.
    pub catalog: OnceLock<Option<Catalog>>,
    by_plain_name: OnceLock<foldhash::HashMap<String, Ty>>,
}

pub(super) type PlanId = u32;

/// How a node is written. Options can give one node several plans.
pub(super) struct Plan {
    pub encoding: Encoding,
    /// The declared type of its slot.
    pub ty: Ty,
    /// Its fields, its item, its content or its variants.
    pub slots: Vec<PlannedSlot>,
    /// The `slots` as the writer takes them, for a body that starts at 0.
    pub places: Box<[At]>,
    /// The bytes of a record's body, or of one item.
    pub size: u32,
    /// Fields that the levels of the ancestors have again.
    pub repeats: Vec<Repeat>,
    /// The value of each variant of a C# enum.
    pub numbers: Vec<Scalar>,
    /// The type of a dynamic map whose keys are all strings.
    pub by_text: Option<Ty>,
    /// Whether this is a `List<T>` only because nothing says what else.
    pub is_guess: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encoding {
    /// Nothing is written: the slot keeps its zeros.
    Nothing,
    Scalar,
    /// A scalar behind the type id of a struct.
    Wrapped,
    Char,
    Decimal,
    Text,
    TypeName,
    /// A collection.
    Items,
    /// A class.
    Object,
    /// An array with a plan for each item.
    Row,
    /// A C# struct or the entry of a dictionary, which lies in its slot.
    Inline,
    /// A reference to the value type in the one slot.
    Boxed,
    /// A class of one field that serde does not show.
    Holder,
    /// Null, or the content.
    Optional,
    Nullable,
    Shared,
    Weak,
    /// A C# enum.
    Numbered,
    /// A slot for each variant, whose `offset` is the index of the slot of its first alias.
    Variants,
    /// A slot for each tag. That of `Some` is a `StrongBox`.
    Dynamic,
}

#[derive(Clone, Copy)]
pub(super) struct PlannedSlot {
    pub offset: u32,
    pub plan: PlanId,
}

/// A slot of the writer's heap, and how to fill it. It has the plan's encoding too, which is all that
/// most values ask of their plan.
#[derive(Clone, Copy)]
pub(super) struct At(Pair);

impl At {
    const MAX_PLANS: usize = 1 << 24;
    /// For a payload that takes no bytes.
    pub const NOTHING: At = At(Pair::new(Layout::NOTHING << 8 | Encoding::Nothing as u32, 0));

    #[inline(always)]
    pub fn slot(self) -> usize {
        self.0.high() as usize
    }

    #[inline(always)]
    pub fn plan(self) -> PlanId {
        self.0.low() >> 8
    }

    #[inline(always)]
    pub fn is(self, encoding: Encoding) -> bool {
        self.0.low() as u8 == encoding as u8
    }

    /// This slot of a body that starts at `body`.
    #[inline(always)]
    pub fn within(self, body: usize) -> At {
        At(self.0.plus_high(body as u32))
    }

    /// The same plan for another slot.
    #[inline(always)]
    pub fn moved_to(self, slot: usize) -> At {
        At(Pair::new(self.0.low(), slot as u32))
    }
}

/// An inherited field, which the writer copies to its place in an ancestor's level.
pub(super) struct Repeat {
    pub from: u32,
    pub to: u32,
    pub size: u32,
}

/// What a reader needs to know of a node, beyond the schema.
#[derive(Clone, Default)]
pub(super) struct Outline {
    /// Whether a class with `Item1` stands between the node and its slot.
    pub is_cut: bool,
    /// What the options call it, if it is a type of the user's: its name, numbered if that is taken.
    pub key: String,
    /// The last segment of its C# name, if it is a type of the user's.
    pub name: String,
    /// Fields that are written under another name than serde's.
    pub respelled: Vec<(usize, String)>,
    /// The underlying type and the values of a C# enum.
    pub numbers: Option<(Prim, Vec<i128>)>,
    pub variants: Vec<Written>,
    /// The classes that have its fields or, for an enum, that stand for its variants.
    pub classes: Vec<Ty>,
    /// Only a reader needs these two, so they are made when it first does.
    field_names: OnceLock<FieldNames>,
    variant_index: OnceLock<VariantIndex>,
}

impl Outline {
    /// `node` is the one that this outlines.
    pub fn field_names(&self, node: &crate::schema::Node) -> &FieldNames {
        self.field_names.get_or_init(|| FieldNames::new(node, &self.respelled))
    }

    pub fn variant_index(&self) -> &VariantIndex {
        self.variant_index.get_or_init(|| VariantIndex::new(self))
    }
}

/// The run-time type that a variant is written as.
#[derive(Clone)]
pub(super) struct Written {
    pub plain: String,
    pub choice: Choice,
    pub is_bare: bool,
}

impl Layout {
    /// The plan for a slot that stays as it is.
    pub const NOTHING: PlanId = 0;

    pub fn new(schema: &Schema, stated: &Stated) -> Result<Self> {
        let mut layout = build::run(schema, stated)?;
        (0..layout.plans.len()).for_each(|plan| layout.place_slots(plan));
        if layout.plans.len() > At::MAX_PLANS {
            return Err(Error::too_many("Icepack", At::MAX_PLANS as u64, "types in a schema"));
        }
        for plan in 0..layout.plans.len() {
            let slots = layout.plans[plan].slots.iter();
            layout.plans[plan].places =
                slots.map(|slot| layout.at(slot.offset, slot.plan)).collect();
        }
        Ok(layout)
    }

    #[inline]
    pub fn plan(&self, id: PlanId) -> &Plan {
        &self.plans[id as usize]
    }

    #[inline]
    pub fn at(&self, slot: u32, plan: PlanId) -> At {
        At(Pair::new(plan << 8 | self.plan(plan).encoding as u32, slot))
    }

    #[inline]
    pub fn entries(&self) -> Result<&Entries> {
        self.entries.get_or_init(|| Entries::new(&self.types)).as_ref().map_err(Error::duplicate)
    }

    /// The type with this plain name. A base class is there once for each child: this is the largest.
    pub fn type_called(&self, plain: &str) -> Option<&Decl> {
        let index = self.by_plain_name.get_or_init(|| {
            let mut order: Vec<Ty> = (0..self.types.len()).collect();
            order.sort_by_key(|&ty| self.types[ty].size);
            order.into_iter().map(|ty| (super::name::plain(&self.types[ty].name), ty)).collect()
        });
        index.get(plain).map(|&ty| &self.types[ty])
    }

    fn place_slots(&mut self, plan: usize) {
        let (types, plan) = (&self.types, &mut self.plans[plan]);
        let decl = &types[plan.ty];
        plan.size = decl.size;
        let width = |ty: Ty| types[ty].slot();
        match (&plan.encoding, &decl.kind) {
            (Encoding::Nullable, _) => plan.slots[0].offset = ID as u32 + 1,
            (Encoding::Inline, DeclKind::Dictionary) => {
                plan.slots[1].offset = width(decl.arguments[0])
            }
            (Encoding::Row, _) => {
                plan.size = 0;
                for slot in &mut plan.slots {
                    slot.offset = plan.size;
                    plan.size = plan.size.saturating_add(decl.size);
                }
            }
            (Encoding::Inline, _) if !decl.arguments.is_empty() => {
                let (mut tuple, mut end) = (decl, 0);
                for own in plan.slots.chunks_mut(super::name::TUPLE_ITEMS) {
                    end += ID as u32;
                    for (slot, field) in own.iter_mut().zip(&tuple.fields) {
                        slot.offset = end;
                        end += width(field.ty);
                    }
                    tuple = tuple.fields.last().map_or(tuple, |rest| &types[rest.ty]);
                }
            }
            (Encoding::Inline | Encoding::Object, _) => {
                let mut end = if decl.is_value() { ID as u32 } else { 0 };
                let mut placed = vec![false; plan.slots.len()];
                for field in levels(types, plan.ty).flat_map(|level| &level.fields) {
                    let (slot, size) = (&mut plan.slots[field.part], width(field.ty));
                    if std::mem::replace(&mut placed[field.part], true) {
                        plan.repeats.push(Repeat { from: slot.offset, to: end, size });
                    } else {
                        slot.offset = end;
                    }
                    end += size;
                }
            }
            _ => {}
        }
    }
}

/// The layouts that one `Options` has needed. A clone starts with none.
#[derive(Default)]
pub(super) struct Layouts(OnceLock<Box<(Schema, Result<Layout>, Layouts)>>);

impl Layouts {
    pub fn get(&self, schema: &Schema, stated: &Stated) -> Result<&Layout> {
        let new = || Box::new((schema.clone(), Layout::new(schema, stated), Layouts::default()));
        let mut link = self.0.get_or_init(new);
        while link.0 != *schema {
            link = link.2.0.get_or_init(new);
        }
        link.1.as_ref().map_err(Error::duplicate)
    }
}

impl Clone for Layouts {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl fmt::Debug for Layouts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
