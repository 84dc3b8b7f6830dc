//! Matches the fields of a file's Objects to a schema's fields and variants, by name, once for each
//! pair of types.

use crate::onegui::shapes::{ShapeId, Shapes};
use crate::schema::{Choice, Id, Node};
use foldhash::HashMap;

pub(super) struct Bindings {
    /// For each shape, what it was last matched to. Most shapes only ever meet one node.
    recent: Vec<Recent>,
    /// The fields that the node knows, each with the node's part.
    all: HashMap<(ShapeId, Id), Vec<(u32, Choice)>>,
}

#[derive(Clone, Copy)]
struct Recent {
    node: Id,
    is_in_order: bool,
    first: Option<Choice>,
}

impl Bindings {
    pub fn new(shapes: &Shapes) -> Self {
        let unmatched = Recent { node: Id::MAX, is_in_order: false, first: None };
        Bindings { recent: vec![unmatched; shapes.len()], all: HashMap::default() }
    }

    pub fn of(
        &mut self,
        shapes: &Shapes,
        object: ShapeId,
        nodes: &[Node],
        id: Id,
    ) -> &[(u32, Choice)] {
        self.all.entry((object, id)).or_insert_with(|| {
            let find =
                |index| Some((index, nodes[id].find(shapes.field_name(&shapes[object], index))?));
            (0..shapes[object].count).filter_map(find).collect()
        })
    }

    /// Whether an Object starts with exactly the struct's fields, and does not repeat them.
    #[inline(always)]
    pub fn is_in_order(
        &mut self,
        shapes: &Shapes,
        object: ShapeId,
        nodes: &[Node],
        id: Id,
    ) -> bool {
        self.recent(shapes, object, nodes, id).is_in_order
    }

    /// The variant that an Object of one field names.
    #[inline(always)]
    pub fn variant(
        &mut self,
        shapes: &Shapes,
        object: ShapeId,
        nodes: &[Node],
        id: Id,
    ) -> Option<Choice> {
        self.recent(shapes, object, nodes, id).first
    }

    #[inline(always)]
    fn recent(&mut self, shapes: &Shapes, object: ShapeId, nodes: &[Node], id: Id) -> &Recent {
        if self.recent[object as usize].node != id {
            self.refresh(shapes, object, nodes, id);
        }
        &self.recent[object as usize]
    }

    #[inline(never)]
    fn refresh(&mut self, shapes: &Shapes, object: ShapeId, nodes: &[Node], id: Id) {
        let known = self.of(shapes, object, nodes, id);
        let pairs = known.iter().map(|(field, choice)| (*field as usize, choice.index));
        let is_in_order = pairs.eq((0..nodes[id].parts.len()).map(|index| (index, index)));
        let first = known.first().map(|(_, choice)| *choice);
        self.recent[object as usize] = Recent { node: id, is_in_order, first };
    }
}
