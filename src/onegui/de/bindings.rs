//! Matches the fields of a file's Objects to a schema's fields and variants, by name, once for each
//! pair of types.

use super::Reader;
use crate::Result;
use crate::onegui::shapes::{ShapeId, Shapes};
use crate::schema::{Choice, Id, Node};
use crate::wire::{Binding, Bindings};

/// For one field of an Object, the part of the node that goes by its name.
pub(super) type BoundField = Option<Choice>;

impl<'a, 'de: 'a> Reader<'a, 'de> {
    /// The binding is whole only if the fields can also be read one after another: the Object
    /// starts with exactly the struct's fields, does not repeat them, and has no others that the
    /// struct would refuse.
    #[inline(always)]
    pub(super) fn binding(&mut self, object: ShapeId, id: Id) -> Result<Binding> {
        self.bindings.recent(id, object).map_or_else(|| self.binding_slow(object, id), Ok)
    }

    #[inline(never)]
    fn binding_slow(&mut self, object: ShapeId, id: Id) -> Result<Binding> {
        bind(&mut self.bindings, &self.shapes, object, &self.nodes[id], id)
    }
}

/// Binds an Object's fields to the parts of `node`, whose place in the schema is `id`.
pub(super) fn bind(
    bindings: &mut Bindings<'_, BoundField>,
    shapes: &Shapes,
    object: ShapeId,
    node: &Node,
    id: Id,
) -> Result<Binding> {
    bindings.get_or_bind(id, object, |fields| {
        let (shape, first) = (&shapes[object], fields.len());
        fields.extend((0..shape.count).map(|index| node.find(shapes.field_name(shape, index))));
        let Some((own, others)) = fields[first..].split_at_checked(node.parts.len()) else {
            return Ok(false);
        };
        let is_in_place = |(index, field): (usize, &BoundField)| {
            field.is_some_and(|choice| choice.index == index)
        };
        Ok(own.iter().enumerate().all(is_in_place)
            && others.iter().all(|field| field.is_none() && !node.closed))
    })
}
