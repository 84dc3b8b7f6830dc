//! Walks a document's values beside their types, and checks that the two fit.

use super::{Data, Definition, Document};
use crate::base::escape::Short;
use crate::onegui::parser::link;
use crate::onegui::shapes::{Linked, Marker, ShapeId, Shapes};
use crate::onegui::tables::{Code, DataRef, Dialect, TypeRef};
use crate::{Error, Result};
use foldhash::HashMap;

impl Document {
    /// A field or an element inside a definition. Each step of `path` is a field's name or an
    /// element's index, as in `&["slots", "0", "key"]`. Pointers are not followed.
    ///
    /// # Errors
    ///
    /// If there is no such value, or the type table is not valid.
    pub fn get(&self, data: DataRef, path: &[&str]) -> Result<&Data> {
        let (definition, steps) = self.steps(data, path)?;
        let start = &self.definitions[definition].data;
        Ok(steps.into_iter().fold(start, |data, step| &data.parts()[step]))
    }

    /// As [`Document::get`], to edit.
    ///
    /// # Errors
    ///
    /// If there is no such value, or the type table is not valid.
    pub fn get_mut(&mut self, data: DataRef, path: &[&str]) -> Result<&mut Data> {
        let (definition, steps) = self.steps(data, path)?;
        let start = &mut self.definitions[definition].data;
        Ok(steps.into_iter().fold(start, |data, step| &mut data.parts_mut()[step]))
    }

    /// Calls `visit` with each number, string, pointer and Null, in the order of the definitions:
    /// its definition, its path in there, such as `slots[0].key`, and the value. Very long paths
    /// are shortened. [`Data::target`] gives the edges of the chunk's graph.
    ///
    /// ```
    /// # let bytes = polywire::onegui::to_bytes(&(1u8, Some(2u8)))?;
    /// let document = polywire::onegui::Document::from_bytes(&bytes)?;
    /// let mut edges = Vec::new();
    /// document.for_each_leaf(|from, path, data| {
    ///     if let Some(to) = data.target() {
    ///         edges.push((document.data_number(from), path.to_owned(), document.data_number(to)));
    ///     }
    /// })?;
    /// assert_eq!(edges, [(1, "1".into(), 2)]);
    /// # Ok::<(), polywire::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If edits have left a value that does not fit its type, or a type table that is not valid.
    pub fn for_each_leaf<'a>(
        &'a self,
        mut visit: impl FnMut(DataRef, &str, &'a Data),
    ) -> Result<()> {
        let walker = Walker::new(self, Dialect::Document)?;
        (0..self.definitions.len()).try_for_each(|index| {
            walker.walk(index, |event, trail| {
                if let Event::Value(Checked { data, .. }) = event
                    && !data.code().is_compound()
                {
                    visit(DataRef::defined(index), &walker.shapes.path(trail), data);
                }
                Ok(())
            })
        })
    }

    fn steps(&self, data: DataRef, path: &[&str]) -> Result<(usize, Vec<usize>)> {
        let walker = Walker::new(self, Dialect::Document)?;
        let index = data.0.definition().filter(|&index| index < self.definitions.len());
        let index =
            index.ok_or_else(|| Error::mismatch("the data is not defined in this chunk"))?;
        let Definition { ty, data, .. } = &self.definitions[index];
        let mut checked = walker.check(walker.shape(*ty)?, data)?;
        let mut steps = Vec::new();
        for name in path {
            let (shape, parts) = (&walker.shapes[checked.shape], checked.data.parts());
            let step = match shape.code {
                Code::Object => {
                    (0..shape.count).find(|&i| walker.shapes.field_name(shape, i) == *name)
                }
                _ => name.parse().ok().filter(|&index: &u32| (index as usize) < parts.len()),
            };
            let Some(step) = step else {
                let holder = walker.shapes.label(checked.shape);
                return Err(Error::mismatch(format_args!(
                    "this {holder} has no `{}`",
                    Short(name)
                )));
            };
            checked = walker.check(walker.shapes.declared(shape, step), &parts[step as usize])?;
            steps.push(step as usize);
        }
        Ok((index, steps))
    }
}

/// A document with its types resolved.
pub(super) struct Walker<'a> {
    pub document: &'a Document,
    pub shapes: Shapes,
    pub linked: Linked,
    /// The image dialect takes fields in the order of their offsets.
    dialect: Dialect,
}

pub(super) enum Event<'a> {
    /// A leaf, or the start of a compound.
    Value(Checked<'a>),
    /// The end of a compound.
    End(ShapeId),
}

/// A value that fits its type.
#[derive(Clone, Copy)]
pub(super) struct Checked<'a> {
    pub shape: ShapeId,
    /// Whether the value named that type itself.
    pub is_typed: bool,
    /// Never [`Data::Typed`].
    pub data: &'a Data,
}

impl<'a> Walker<'a> {
    pub fn new(document: &'a Document, dialect: Dialect) -> Result<Self> {
        let Document { modules, type_imports: imports, types, .. } = document;
        let in_type = |error: Error, index: usize| error.in_item(index + 1).in_field("type");
        for (index, ty) in types.iter().enumerate() {
            if !ty.kind.refs().all(|ty| ty.0.is_within(imports.len(), types.len())) {
                return Err(in_type(foreign("TypeRef"), imports.len() + index));
            }
        }
        let linked = link(modules, dialect, imports, types);
        let (shapes, linked) = linked.map_err(|(index, error)| in_type(error, index))?;
        Ok(Walker { document, shapes, linked, dialect })
    }

    pub fn shape(&self, ty: TypeRef) -> Result<ShapeId> {
        let is_own = ty.0.is_within(self.document.type_imports.len(), self.document.types.len());
        if is_own { Ok(self.linked.shape(ty)) } else { Err(foreign("TypeRef")) }
    }

    /// Whether a type is that of a dynamic position: a plain Pointer to Unknown.
    pub fn is_any(&self, id: ShapeId) -> bool {
        let shape = &self.shapes[id];
        shape.code == Code::Pointer
            && shape.marker == Marker::None
            && self.shapes[shape.inner()].code == Code::Unknown
    }

    /// Checks a value against its own type, or else the `declared` one, without a look at its parts.
    pub fn check(&self, declared: ShapeId, data: &'a Data) -> Result<Checked<'a>> {
        let checked = match data {
            Data::Typed(ty, _) => {
                Checked { shape: self.shape(*ty)?, is_typed: true, data: data.untyped() }
            }
            _ => Checked { shape: declared, is_typed: false, data },
        };
        let shape = &self.shapes[checked.shape];
        let counted = matches!(shape.code, Code::Object | Code::FixedArray);
        if shape.code != data.code() {
            let (found, wanted) = (data.code(), shape.code);
            Err(Error::mismatch(format_args!(
                "the value is of kind {found}, and its type of {wanted}"
            )))
        } else if counted && data.parts().len() != shape.count as usize {
            let (found, wanted) = (data.parts().len(), shape.count);
            Err(Error::mismatch(format_args!("the value has {found} parts, and its type {wanted}")))
        } else {
            Ok(checked)
        }
    }

    /// Walks one definition depth first. `visit` also gets the compounds around the value, each
    /// with the index of the part that leads to it.
    pub fn walk(
        &self,
        definition: usize,
        mut visit: impl FnMut(Event<'a>, &[(ShapeId, u32)]) -> Result<()>,
    ) -> Result<()> {
        let mut trail = Vec::new();
        self.descend(&self.document.definitions[definition], &mut trail, &mut visit).map_err(
            |error| {
                let number = self.document.data_number(DataRef::defined(definition));
                self.shapes.locate(error, number, &trail)
            },
        )
    }

    fn descend(
        &self,
        definition: &'a Definition,
        trail: &mut Vec<(ShapeId, u32)>,
        visit: &mut impl FnMut(Event<'a>, &[(ShapeId, u32)]) -> Result<()>,
    ) -> Result<()> {
        let limits = &self.document.limits;
        let mut open: Vec<(Checked<'a>, u32)> = Vec::new();
        let mut next = Some((self.shape(definition.ty)?, &definition.data));
        loop {
            if let Some((declared, data)) = next.take() {
                let checked = self.check(declared, data)?;
                visit(Event::Value(checked), trail)?;
                if data.code().is_compound() {
                    if open.len() >= limits.depth {
                        return Err(limits.too_deep());
                    }
                    open.push((checked, 0));
                }
            }
            let Some((checked, rank)) = open.pop() else { return Ok(()) };
            trail.truncate(open.len());
            let (shape, parts) = (&self.shapes[checked.shape], checked.data.parts());
            if rank as usize == parts.len() {
                visit(Event::End(checked.shape), trail)?;
                continue;
            }
            let index = self.shapes.index_at(shape, rank, self.dialect);
            next = Some((self.shapes.declared(shape, index), &parts[index as usize]));
            open.push((checked, rank + 1));
            trail.push((checked.shape, index));
        }
    }
}

pub(super) fn foreign(handle: &str) -> Error {
    Error::mismatch(format_args!("a `{handle}` belongs to another document"))
}

/// Finds the type ref for an element of the document dialect. The parts of an imported type are
/// declared with another module's types, and their elements must name one of this chunk.
pub(super) struct OwnTypes {
    linked: Linked,
    by_origin: HashMap<ShapeId, ShapeId>,
    /// Any leaf type with the same code and marker says the same.
    by_code: HashMap<(Code, Marker), ShapeId>,
}

impl OwnTypes {
    pub fn new(shapes: &Shapes, linked: Linked) -> Self {
        let last_first = || linked.all().rev().map(|id| (&shapes[id], id));
        let leaves = last_first().filter(|(shape, _)| !shape.code.is_compound());
        OwnTypes {
            linked,
            by_origin: last_first().map(|(shape, id)| (shape.origin, id)).collect(),
            by_code: leaves.map(|(shape, id)| ((shape.code, shape.marker), id)).collect(),
        }
    }

    pub fn find(&self, shapes: &Shapes, declared: ShapeId) -> Option<TypeRef> {
        self.linked.type_ref(declared).or_else(|| {
            let shape = &shapes[declared];
            let alike = || self.by_code.get(&(shape.code, shape.marker));
            self.linked.type_ref(*self.by_origin.get(&shape.origin).or_else(alike)?)
        })
    }
}
