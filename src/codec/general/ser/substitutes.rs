//! What has been found out about the places where one type's `Serialize` and `Deserialize` differ.

use crate::Schema;
use crate::base::Lock;
use crate::base::prelude::*;
use crate::schema::{Id, Kind, Node};
use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// What reads back as a field's omitted value, or whether a variant's index can be trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::codec) enum Substitute {
    Undecided,
    Refused,
    /// The field can be left out, or the index is right.
    AsItIs,
    /// 0 is the empty value and 1 the next smallest. For an enum it is the variant.
    StandIn(u32),
}

pub(crate) struct Substitutes {
    /// Two coded verdicts for each part of the schema: for formats that cannot leave out a field, and
    /// for those that can.
    parts: Arc<[[AtomicU32; 2]]>,
    /// For each struct, the slot of each name that it lacks, or `None` if that field is dropped.
    names: Lock<BTreeMap<Id, BTreeMap<String, Option<usize>>>>,
}

impl Substitutes {
    pub fn new(schema: &Schema) -> Self {
        let parts: usize = schema.nodes().iter().map(|node| node.parts.len()).sum();
        Substitutes {
            parts: (0..parts).map(|_| Default::default()).collect(),
            names: Lock::default(),
        }
    }

    /// For a trial: the same for every field, and every variant's index is trusted.
    pub(in crate::codec) fn all(schema: &Schema, substitute: Substitute) -> Self {
        let all = Self::new(schema);
        for node in schema.nodes() {
            let substitute = if node.kind == Kind::Enum { Substitute::AsItIs } else { substitute };
            (0..node.parts.len()).for_each(|index| all.set(node, index, true, substitute));
        }
        all
    }

    /// Where a field of the struct `id` goes that comes under an unknown name, if that is decided.
    pub(super) fn slot_of(&self, id: Id, name: &str) -> Option<Option<usize>> {
        self.names.read().get(&id)?.get(name).copied()
    }

    pub(in crate::codec) fn set_slot_of(&self, id: Id, name: &str, slot: Option<usize>) {
        let mut names = self.names.write();
        names.entry(id).or_default().insert(name.to_owned(), slot);
    }

    /// A copy that shares the verdicts on parts with this one, and has its own verdicts on names.
    pub(in crate::codec) fn with_own_names(&self) -> Self {
        let names = self.names.read().clone();
        Substitutes { parts: self.parts.clone(), names: Lock::new(names) }
    }

    /// Takes over the verdicts of `other` on names.
    pub(in crate::codec) fn learn_names(&self, other: &Self) {
        for (&id, names) in other.names.read().iter() {
            names.iter().for_each(|(name, &slot)| self.set_slot_of(id, name, slot));
        }
    }

    fn slot(&self, node: &Node, index: usize, omits: bool) -> Option<&AtomicU32> {
        Some(&self.parts.get(node.facts.first_part + index)?[usize::from(omits)])
    }

    pub(in crate::codec) fn get(&self, node: &Node, index: usize, omits: bool) -> Substitute {
        match self.slot(node, index, omits).map_or(0, |slot| slot.load(Relaxed)) {
            0 => Substitute::Undecided,
            1 => Substitute::Refused,
            2 => Substitute::AsItIs,
            code => Substitute::StandIn(code - 3),
        }
    }

    pub(in crate::codec) fn set(
        &self,
        node: &Node,
        index: usize,
        omits: bool,
        substitute: Substitute,
    ) {
        let code = match substitute {
            Substitute::Undecided => 0,
            Substitute::Refused => 1,
            Substitute::AsItIs => 2,
            Substitute::StandIn(number) => number + 3,
        };
        self.slot(node, index, omits).inspect(|slot| slot.store(code, Relaxed));
    }
}
