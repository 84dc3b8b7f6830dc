//! The members of a named node, as the fields of a struct or as the entries of a map.

use super::Reader;
use super::place::{Place, What};
use crate::astbin::layout::{Shape, name};
use crate::astbin::tables::{AttributeRecord, Records};
use crate::astbin::wire::Type;
use crate::codec::Source;
use crate::schema::{Id, Kind};
use crate::{Error, Result};

/// A struct whose fields have their places in [`Reader::slots`], from `first` on.
pub(crate) struct Fields {
    pub first: usize,
    pub found: usize,
}

/// A named node read as a map: attributes first, so that an adjacent tag precedes its content.
pub(crate) struct Entries {
    node: Place,
    type_key: bool,
    attributes: Records,
    children: Records,
}

impl Reader<'_, '_> {
    /// Finds the fields of the struct `id` in a named node, or in a `$map` with string keys.
    #[inline]
    pub(super) fn fields(&mut self, at: Place, id: Id) -> Result<Fields> {
        let shape = &self.layout.shapes[id];
        let mut fields = Fields { first: self.slots.len(), found: 0 };
        self.slots.resize(fields.first + shape.members.parts.len(), None);
        match self.node_at(at) {
            Some(ty) if !name::is_reserved(ty) => {
                if self.settings.check_node_types && ty != shape.name && !at.spent {
                    let expected = self.nodes[id].label();
                    return Err(self.unexpected(at, format_args!("a `{expected}` node")));
                }
                self.fields_of_node(&mut fields, at, id, shape)?;
            }
            Some(name::MAP) => self.fields_of_map(&mut fields, at, id)?,
            _ => return Err(self.unexpected(at, "a struct's node")),
        }
        Ok(fields)
    }

    #[inline(always)]
    fn fields_of_node(
        &mut self,
        fields: &mut Fields,
        at: Place,
        id: Id,
        shape: &Shape,
    ) -> Result<()> {
        let (mut children, mut attributes) = self.tables.members(at.at);
        while let Some(child) = self.tables.next_child(&mut children) {
            let symbol = self.symbol(child.name);
            match shape.members.find(symbol) {
                Some(_) if at.chained && symbol == name::NEXT => {}
                Some(field) => self.fill(fields, id, field.index, Place::child(child, at.depth))?,
                None => {}
            }
        }
        while let Some(attribute) = self.tables.next_attribute(&mut attributes) {
            let symbol = self.symbol(attribute.name);
            if let Some(field) = shape.members.find(symbol) {
                self.fill(fields, id, field.index, Place::attribute(attribute, at.depth))?;
            } else if let Some(field) = self.none_hint(attribute) {
                let symbol = self.symbol(field);
                let field = shape.members.find(symbol).map(|field| field.index);
                if let Some(index) = field.filter(|index| self.can_be_none(id, *index)) {
                    self.fill(fields, id, index, Place::new(What::None, attribute.data, at.depth))?;
                }
            }
        }
        Ok(())
    }

    #[cold]
    fn fields_of_map(&mut self, fields: &mut Fields, at: Place, id: Id) -> Result<()> {
        let node = &self.nodes[id];
        let mut columns = self.columns(at, name::MAP)?;
        while let Some([key, value]) = self.map_entry(&mut columns)? {
            if let Some(field) = node.find(&self.text(key, id)?) {
                self.fill(fields, id, field.index, value)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn fill(&mut self, fields: &mut Fields, id: Id, index: usize, place: Place) -> Result<()> {
        fields.found += 1;
        match self.slots[fields.first + index].replace(place) {
            None => Ok(()),
            Some(_) => Err(self.repeated(id, index, place)),
        }
    }

    #[cold]
    fn repeated(&self, id: Id, index: usize, place: Place) -> Error {
        let field = &self.nodes[id].parts[index].name;
        Error::mismatch("the node has this member twice").at(self.offset_of(place)).in_field(field)
    }

    /// To a field of any other type a hint means nothing: the field is absent.
    #[inline]
    fn can_be_none(&self, id: Id, index: usize) -> bool {
        let kind = self.layout.shapes[self.nodes[id].parts[index].node].kind;
        matches!(kind, Kind::Option | Kind::Weak | Kind::Seq | Kind::Dynamic)
    }

    /// The name of the field that an attribute says is *none*, if it is such a hint.
    #[inline]
    fn none_hint(&mut self, attribute: AttributeRecord) -> Option<u32> {
        (attribute.ty == Type::String && self.symbol(attribute.name) == name::NONE)
            .then(|| self.tables.bits(Type::String, attribute.data) as u32)
    }

    pub(super) fn entries(&self, node: Place, type_key: bool) -> Entries {
        let (children, attributes) = self.tables.members(node.at);
        Entries { node, type_key, attributes, children }
    }

    pub(super) fn member_entry(&mut self, entries: &mut Entries) -> Option<[Place; 2]> {
        let Place { at: node, depth, chained, .. } = entries.node;
        let key = |name: u32| Place::new(What::Name, name as usize, depth);
        if std::mem::take(&mut entries.type_key) {
            let type_key = Place::new(What::TypeKey, self.tables.nodes[node], depth);
            return Some([type_key, key(self.tables.node_type(node))]);
        }
        while let Some(attribute) = self.tables.next_attribute(&mut entries.attributes) {
            if let Some(field) = self.none_hint(attribute) {
                return Some([key(field), Place::new(What::None, attribute.data, depth)]);
            }
            if !name::is_reserved(self.symbol(attribute.name)) {
                return Some([key(attribute.name), Place::attribute(attribute, depth)]);
            }
        }
        loop {
            let child = self.tables.next_child(&mut entries.children)?;
            let symbol = self.symbol(child.name);
            if !(name::is_reserved(symbol) || (chained && symbol == name::NEXT)) {
                return Some([key(child.name), Place::child(child, depth)]);
            }
        }
    }
}
