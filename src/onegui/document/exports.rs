//! Turns the chunk of a serde struct of `exports` and `imports` into a module. The two halves are written
//! in one call so that the `Shared` objects which they have in common are one definition.

use super::{Data, Definition, Document};
use crate::onegui::tables::{DataRef, Import, Kind, Type, TypeRef};
use crate::{Error, Result};
use foldhash::{HashMap, HashSet};

/// A value of the chunk, with its type.
type Part<'a> = (TypeRef, &'a Data);

impl Document {
    /// `self` comes from the serde writer: it imports nothing, and only absent fields are typed.
    pub(in crate::onegui) fn to_module(&self) -> Result<Document> {
        let Definition { ty, data, .. } = &self.definitions[0];
        let halves = self.parts((*ty, data));
        let mut imported = HashMap::default();
        for (module, exports) in self.members(halves[1])? {
            for (export, part) in self.members(exports).map_err(|error| error.in_field(&module))? {
                if let Some(target) = self.plain_target(part) {
                    imported.entry(target).or_insert(Import { module: module.clone(), export });
                }
            }
        }

        let mut module = Document { limits: self.limits, ..Document::new() };
        let mut moved = HashMap::default();
        for (name, part) in self.members(halves[0])? {
            let is_free =
                |target: &_| !imported.contains_key(target) && !moved.contains_key(target);
            // A pointer's target is exported itself, so that imports of it are that very object.
            let target = self.plain_target(part).filter(is_free);
            let (ty, data) = target.map_or(part, |target| self.part(target));
            let export = module.define(&name, ty, data.clone());
            moved.extend(target.map(|target| (target, export)));
        }

        // The table grows as pointers lead to more definitions.
        let mut next = 0;
        while let Some(definition) = module.definitions.get_mut(next) {
            let mut data = std::mem::replace(&mut definition.data, Data::Null);
            each_value(&mut data, |data| {
                let (Data::Pointer(Some(old)) | Data::WeakPointer { target: Some(old), .. }) = data
                else {
                    return;
                };
                *old = *moved.entry(*old).or_insert_with(|| match imported.get(old) {
                    Some(import) => module.import_data(&import.module, &import.export),
                    None => module.define("", self.part(*old).0, self.part(*old).1.clone()),
                });
            });
            module.definitions[next].data = data;
            next += 1;
        }
        module.take_types(&self.types);
        Ok(module)
    }

    fn part(&self, data: DataRef) -> Part<'_> {
        let definition = &self.definitions[self.data_number(data) - 1];
        (definition.ty, &definition.data)
    }

    fn type_of(&self, part: Part<'_>) -> &Type {
        &self.types[self.type_number(part.0) - 1]
    }

    fn parts<'a>(&self, compound: Part<'a>) -> Vec<Part<'a>> {
        let types: Vec<_> = self.type_of(compound).kind.refs().collect();
        types.into_iter().cycle().zip(compound.1.parts()).collect()
    }

    /// The target of a strong pointer that is no option and no enum.
    fn plain_target(&self, part: Part<'_>) -> Option<DataRef> {
        match part.1 {
            Data::Pointer(target) if self.type_of(part).name.is_empty() => *target,
            _ => None,
        }
    }

    fn followed<'a>(&'a self, part: Part<'a>) -> Part<'a> {
        let next = |part: &Part<'a>| Some(self.part(self.plain_target(*part)?));
        std::iter::successors(Some(part), next).take(self.definitions.len()).last().unwrap_or(part)
    }

    /// The fields of a struct, or the entries of a map with string keys.
    fn members<'a>(&'a self, part: Part<'a>) -> Result<Vec<(String, Part<'a>)>> {
        let part = self.followed(part);
        let Type { name, kind, .. } = self.type_of(part);
        let entry = |entry| match self.parts(entry)[..] {
            [key, value] => match self.followed(key).1 {
                Data::String(key) => Some((String::from_utf8(key.clone()).ok()?, value)),
                _ => None,
            },
            _ => None,
        };
        let members: Option<Vec<_>> = match kind {
            Kind::Null => Some(Vec::new()),
            Kind::Object { fields, .. } if !name.starts_with('$') => {
                let named = fields.iter().map(|field| field.name.clone()).zip(self.parts(part));
                Some(named.filter(|(_, part)| !matches!(part.1, Data::Typed(..))).collect())
            }
            Kind::DynamicArray(_) if !name.is_empty() => {
                self.parts(part).into_iter().map(entry).collect()
            }
            _ => None,
        };
        members.filter(|members| members.iter().all(|(name, _)| !name.is_empty())).ok_or_else(
            || {
                Error::unsupported(
                    "exports and imports are a struct, or a map whose keys are names",
                )
            },
        )
    }

    /// Copies those of `types` that the definitions need, and points their refs at the copies.
    fn take_types(&mut self, types: &[Type]) {
        let exports: HashSet<_> = self.definitions.iter().map(|data| data.name.clone()).collect();
        let mut old = Vec::new();
        let mut numbers = HashMap::default();
        let mut renumber = |old: &mut Vec<TypeRef>, ty: TypeRef| {
            *numbers.entry(ty).or_insert_with(|| {
                old.push(ty);
                TypeRef::defined(old.len() - 1)
            })
        };
        for definition in &mut self.definitions {
            definition.ty = renumber(&mut old, definition.ty);
            each_value(&mut definition.data, |data| {
                if let Data::Typed(ty, _) = data {
                    *ty = renumber(&mut old, *ty);
                }
            });
        }
        while let Some(next) = old.get(self.types.len()) {
            let mut ty = types[next.0.number(0) - 1].clone();
            ty.kind.map_refs(|ty| renumber(&mut old, ty));
            // Types and data share one namespace, in which the data would hide the type.
            while !ty.name.is_empty() && exports.contains(&ty.name) {
                ty.name = format!("{}#{}", ty.name, self.types.len() + 1);
            }
            self.types.push(ty);
        }
    }
}

/// Visits a value and all inside it, in the order of the file.
pub(super) fn each_value(data: &mut Data, mut visit: impl FnMut(&mut Data)) {
    let mut stack = vec![data];
    while let Some(data) = stack.pop() {
        visit(data);
        stack.extend(data.parts_mut().iter_mut().rev());
    }
}
