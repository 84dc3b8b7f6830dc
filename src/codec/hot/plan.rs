//! A schema, compiled for the hot path: for each place that holds a value, all that is asked about
//! that value, side by side.

use crate::Schema;
use crate::base::Prim;
use crate::base::prelude::*;
use crate::schema::{Annotation, Form, Id, Kind, Name, Node, Packed};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub(crate) struct Plan {
    pub(in crate::codec) root: Step,
    /// One for each part of each node, in the schema's order.
    steps: Box<[Step]>,
}

/// The root, or a field, element, item, variant or target.
pub(crate) struct Step {
    /// That of the field or the variant.
    pub(super) name: Name,
    pub(super) id: Id,
    pub(super) op: Op,
    /// The shape, if the value can be written packed, and if it can be read so.
    pub(in crate::codec) packed: Option<Packed>,
    pub(in crate::codec) unpacked: Option<Packed>,
    /// The shape of a sequence's items, if they are packed.
    pub(super) packed_item: Option<Packed>,
    /// The number of elements of a tuple or an array, or of bytes that have a fixed length.
    pub(super) len: Option<usize>,
    /// Whether the depth is counted, or the stack looked at, on the way in.
    pub(super) is_checkpoint: bool,
    pub(super) is_recursion_point: bool,
    /// If not, the general path reads the value.
    pub(super) is_read_hot: bool,
    /// Whether `deserialize` is called at once: the value is hot, and cannot be unpacked.
    pub(super) is_read_by_parts: bool,
    /// Whether the type must be told the names of fields or variants, as their order may differ.
    pub(super) needs_names: bool,
    /// The first of its parts among the plan's steps, and their number. Two `u32` cannot overflow a
    /// 64-bit sum, so slicing by them takes one comparison.
    parts: (u32, u32),
    /// If not, the general path writes the value. Cleared once a value has surprised the hot path.
    is_written_hot: AtomicBool,
    /// Whether `serialize` is called at once: the value is hot, and cannot be copied whole.
    is_written_by_parts: AtomicBool,
    /// The enum, if this is the payload of a variant that serde does not pass as a value.
    inline_in: Option<Id>,
}

/// A [`Kind`] in one byte.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Op {
    Unit,
    Prim(Prim),
    String,
    Bytes,
    Option,
    Seq,
    Array,
    Tuple,
    Struct,
    Map,
    Enum,
    Shared,
    /// The hot path has nothing for this node.
    General,
}

impl Plan {
    /// `is_own` says whether the schema was traced from the type that the plan is for.
    pub fn new(schema: &Schema, is_own: bool) -> Self {
        let nodes = schema.nodes();
        let steps = nodes.iter().enumerate().flat_map(|(id, node)| {
            node.parts.iter().map(move |part| {
                let inline_in = (part.form != Form::Newtype).then_some(id);
                Step::new(nodes, is_own, part.name.clone(), part.node, inline_in)
            })
        });
        Plan {
            root: Step::new(nodes, is_own, Name::default(), Schema::ROOT, None),
            steps: steps.collect(),
        }
    }

    #[inline]
    pub(super) fn parts(&self, step: &Step) -> &[Step] {
        let (first, len) = (step.parts.0 as usize, step.parts.1 as usize);
        &self.steps[first..first + len]
    }

    /// The single part of an option, sequence, array, map or pointer.
    #[inline]
    pub(super) fn inner(&self, step: &Step) -> &Step {
        &self.steps[step.parts.0 as usize]
    }

    /// From now on the general path writes this step, so that a type which `Serialize` and
    /// `Deserialize` see differently does not start again in every call. The bytes are the same.
    pub(super) fn leave_to_general(&self, step: &Step) {
        match step.inline_in {
            None => step.leave_to_general(),
            Some(holder) => {
                let steps = self.steps.iter().chain([&self.root]);
                steps.filter(|step| step.id == holder).for_each(Step::leave_to_general);
            }
        }
    }
}

impl Step {
    fn new(nodes: &[Node], is_own: bool, name: Name, id: Id, inline_in: Option<Id>) -> Self {
        let (node, op) = (&nodes[id], Op::of(nodes, id));
        let may_be_whole = match op {
            Op::Array | Op::Tuple | Op::Struct => node.facts.packed.is_some(),
            Op::Seq => matches!(nodes[node.inner()].kind, Kind::Prim(_) | Kind::Array(32)),
            _ => false,
        };
        let (packed, unpacked) =
            (node.facts.packed, node.facts.packed.filter(|shape| is_own || !shape.has_names()));
        let is_unpacked = op != Op::Seq && may_be_whole && unpacked.is_some();
        let is_read_hot = op != Op::General
            && if is_own { node.facts.is_read_by_position } else { node.facts.has_plain_names };
        Step {
            name,
            id,
            op,
            packed,
            unpacked,
            packed_item: (op == Op::Seq).then(|| nodes[node.inner()].facts.packed).flatten(),
            len: node.fixed_len().or_else(|| {
                usize::try_from(*node.annotation(Annotation::LENGTH)?.first()?)
                    .ok()
                    .or(Some(usize::MAX))
            }),
            is_checkpoint: node.facts.is_deep,
            is_recursion_point: node.facts.is_recursion_point,
            is_read_hot,
            is_read_by_parts: is_read_hot && !is_unpacked,
            needs_names: op != Op::Tuple && !is_own,
            parts: (node.facts.first_part as u32, node.parts.len() as u32),
            is_written_hot: (op != Op::General).into(),
            is_written_by_parts: (op != Op::General && !may_be_whole).into(),
            inline_in,
        }
    }

    #[inline]
    pub(super) fn is_written_hot(&self) -> bool {
        self.is_written_hot.load(Relaxed)
    }

    #[inline]
    pub(super) fn is_written_by_parts(&self) -> bool {
        self.is_written_by_parts.load(Relaxed)
    }

    fn leave_to_general(&self) {
        self.is_written_hot.store(false, Relaxed);
        self.is_written_by_parts.store(false, Relaxed);
    }
}

impl Op {
    fn of(nodes: &[Node], id: Id) -> Op {
        let node = &nodes[id];
        match node.kind {
            Kind::Unit => Op::Unit,
            Kind::Prim(prim) => Op::Prim(prim),
            Kind::String => Op::String,
            Kind::Bytes => Op::Bytes,
            Kind::Option => Op::Option,
            Kind::Seq => Op::Seq,
            Kind::Array(_) => Op::Array,
            Kind::Tuple => Op::Tuple,
            Kind::Struct => Op::Struct,
            // The hot path takes no step for an entry, and so would miss a turn there.
            Kind::Map if !nodes[node.inner()].facts.is_recursion_point => Op::Map,
            Kind::Enum => Op::Enum,
            Kind::Shared => Op::Shared,
            Kind::Map | Kind::Dynamic | Kind::Weak => Op::General,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde::Deserialize;

    #[derive(Deserialize)]
    #[expect(dead_code)]
    struct Zoo {
        at: (f32, f32),
        extra: crate::Value,
        pet: Pet,
        annex: Option<Box<Zoo>>,
    }

    #[derive(Deserialize)]
    #[expect(dead_code)]
    enum Pet {
        Cat { lives: u8 },
        Dog(String),
    }

    fn plan() -> Plan {
        Plan::new(&Schema::of::<Zoo>().unwrap(), true)
    }

    #[test]
    fn a_step_has_its_fields_name_and_kind() {
        let plan = plan();
        let fields: Vec<_> =
            plan.parts(&plan.root).iter().map(|step| (&*step.name, step.op)).collect();
        let expected =
            [("at", Op::Tuple), ("extra", Op::General), ("pet", Op::Enum), ("annex", Op::Option)];
        assert_eq!(fields, expected);
    }

    #[test]
    fn a_packed_value_is_hot_and_whole_and_a_dynamic_one_is_general() {
        let plan = plan();
        let ways =
            |step: &Step| (step.is_read_hot, step.is_written_hot(), step.is_written_by_parts());
        let ways: Vec<_> = plan.parts(&plan.root)[..3].iter().map(ways).collect();
        assert_eq!(ways, [(true, true, false), (false, false, false), (true, true, true)]);
    }

    #[test]
    fn only_the_recursion_is_a_checkpoint() {
        let plan = plan();
        let fields = plan.parts(&plan.root);
        assert!(plan.inner(&fields[3]).is_checkpoint && plan.inner(&fields[3]).is_recursion_point);
        assert!(!fields[3].is_checkpoint && !fields[2].is_checkpoint);
    }

    #[test]
    fn a_surprise_in_a_struct_variant_leaves_its_enum_to_the_general_path() {
        let plan = plan();
        let pet = &plan.parts(&plan.root)[2];
        plan.leave_to_general(&plan.parts(pet)[1]);
        assert!(pet.is_written_hot() && !plan.parts(pet)[1].is_written_hot());
        plan.leave_to_general(&plan.parts(pet)[0]);
        assert!(!pet.is_written_hot() && plan.root.is_written_hot());
    }
}
