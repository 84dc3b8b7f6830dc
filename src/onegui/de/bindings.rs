//! Matches the fields of a file's Objects to a schema's fields and variants, by name, once for each
//! pair of types.

use crate::onegui::shapes::{ShapeId, Shapes};
use crate::schema::{Choice, Id, Node};
use crate::wire::Memo;

pub(super) struct Bindings {
    memo: Memo<Binding>,
    /// The fields that a node knows, each with the node's part.
    fields: Vec<(u32, Choice)>,
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    /// A range of [`Bindings::fields`].
    start: usize,
    end: usize,
    /// Whether the Object starts with exactly the struct's fields, does not repeat them, and has no
    /// others that the struct would refuse.
    pub is_in_order: bool,
    /// The variant that an Object of one field names.
    pub variant: Option<Choice>,
}

impl Bindings {
    pub fn new(shapes: &Shapes) -> Self {
        Bindings { memo: Memo::new(shapes.len()), fields: Vec::new() }
    }

    pub fn fields(&self, binding: Binding) -> &[(u32, Choice)] {
        &self.fields[binding.start..binding.end]
    }

    #[inline(always)]
    pub fn of(&mut self, shapes: &Shapes, object: ShapeId, nodes: &[Node], id: Id) -> Binding {
        self.memo.recent(id, object).unwrap_or_else(|| self.other(shapes, object, &nodes[id], id))
    }

    #[inline(never)]
    fn other(&mut self, shapes: &Shapes, object: ShapeId, node: &Node, id: Id) -> Binding {
        if let Some(binding) = self.memo.get(id, object) {
            return binding;
        }
        let (shape, start) = (&shapes[object], self.fields.len());
        let find = |index| Some((index, node.find(shapes.field_name(shape, index))?));
        self.fields.extend((0..shape.count).filter_map(find));

        let known = &self.fields[start..];
        let pairs = known.iter().map(|(field, choice)| (*field as usize, choice.index));
        let is_in_order = pairs.eq((0..node.parts.len()).map(|index| (index, index)))
            && !(node.closed && known.len() < shape.count as usize);
        let variant = known.first().map(|(_, choice)| *choice);
        let binding = Binding { start, end: self.fields.len(), is_in_order, variant };
        self.memo.insert(id, object, binding);
        binding
    }
}
