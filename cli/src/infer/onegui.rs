//! A schema from a chunk's type table. Its data says what the table does not: which pointers are
//! null or shared, which fields are left out, and which variants an enum has.

use super::Nodes;
use crate::failure::{Failure, Result};
use polywire::onegui::{Data, DataRef, Document, Kind, TypeRef};
use std::collections::{BTreeMap, BTreeSet};

/// A type that is nested deeper than this is left dynamic.
const MAX_DEPTH: usize = 512;

pub fn root(chunk: &Document, nodes: &mut Nodes) -> Result<usize> {
    let root = chunk.root();
    let definition = root.and_then(|root| chunk.definition(root));
    let ty = definition.ok_or_else(|| Failure::data("the chunk defines no data"))?.ty;
    let mut facts = Facts { seen: root.into_iter().collect(), ..Facts::default() };
    chunk.definitions().for_each(|(_, it)| facts.learn(chunk, it.ty, &it.data));
    let is_shared = root.is_some_and(|root| facts.shared_data.contains(&root));
    let mut builder = Builder { chunk, facts: &facts, nodes, done: BTreeMap::new(), depth: 0 };
    let node = builder.node(ty);
    Ok(if is_shared { nodes.add("shared", &[node]) } else { node })
}

#[derive(Default)]
struct Facts {
    seen: BTreeSet<DataRef>,
    shared_data: BTreeSet<DataRef>,
    /// The types of the values that several pointers lead to.
    shared: BTreeSet<TypeRef>,
    nullable: BTreeSet<TypeRef>,
    /// The types that each type of pointer leads to.
    targets: BTreeMap<TypeRef, BTreeSet<TypeRef>>,
    /// By type and index, the fields that some value leaves out.
    absent: BTreeSet<(TypeRef, usize)>,
}

impl Facts {
    fn learn(&mut self, chunk: &Document, ty: TypeRef, data: &Data) {
        match (data, chunk.ty(ty).map(|ty| &ty.kind)) {
            (Data::Typed(own, data), _) => self.learn(chunk, *own, data),
            (Data::Pointer(None), _) => _ = self.nullable.insert(ty),
            (_, Some(Kind::Object { fields, .. })) => {
                for (index, (field, data)) in fields.iter().zip(data.parts()).enumerate() {
                    if matches!(data, Data::Typed(_, data) if **data == Data::Null) {
                        self.absent.insert((ty, index));
                    }
                    self.learn(chunk, field.ty, data);
                }
            }
            (_, Some(Kind::FixedArray(item, _) | Kind::DynamicArray(item))) => {
                data.parts().iter().for_each(|data| self.learn(chunk, *item, data));
            }
            _ => {
                let Some((target, to)) =
                    data.target().and_then(|it| Some((it, chunk.definition(it)?)))
                else {
                    return;
                };
                self.targets.entry(ty).or_default().insert(to.ty);
                if !self.seen.insert(target) || matches!(data, Data::WeakPointer { .. }) {
                    self.shared.insert(to.ty);
                    self.shared_data.insert(target);
                }
            }
        }
    }
}

struct Builder<'a> {
    chunk: &'a Document,
    facts: &'a Facts,
    nodes: &'a mut Nodes,
    done: BTreeMap<TypeRef, usize>,
    depth: usize,
}

impl Builder<'_> {
    fn node(&mut self, ty: TypeRef) -> usize {
        if let Some(&node) = self.done.get(&ty) {
            return node;
        }
        self.depth += 1;
        let node = self.make(ty).unwrap_or_else(|| self.nodes.add("dynamic", &[]));
        self.depth -= 1;
        *self.done.entry(ty).or_insert(node)
    }

    fn around(&mut self, kind: &str, inner: TypeRef) -> usize {
        let inner = self.node(inner);
        self.nodes.add(kind, &[inner])
    }

    /// `None` for what only the data describes.
    fn make(&mut self, ty: TypeRef) -> Option<usize> {
        let (chunk, facts) = (self.chunk, self.facts);
        let Some(own) = chunk.ty(ty) else {
            let (_, import) = chunk.type_imports().find(|import| import.0 == ty)?;
            let is_known = import.module == "core" && import.export != "unknown";
            return is_known.then(|| self.nodes.add(&import.export, &[]));
        };
        let name = own.name.split('#').next().filter(|_| self.depth < MAX_DEPTH)?;
        let (marker, label) = name.split_once(':').unwrap_or((name, ""));
        let leaf = match (&own.kind, marker) {
            (Kind::UInt8, "$bool") | (Kind::UInt32, "$char") | (Kind::String, "$bytes") => {
                &marker[1..]
            }
            (Kind::FixedArray(_, 2), "$i128" | "$u128") => &marker[1..],
            (Kind::Null, _) => "unit",
            (Kind::Int8, _) => "i8",
            (Kind::Int16, _) => "i16",
            (Kind::Int32, _) => "i32",
            (Kind::Int64, _) => "i64",
            (Kind::UInt8, _) => "u8",
            (Kind::UInt16, _) => "u16",
            (Kind::UInt32, _) => "u32",
            (Kind::UInt64, _) => "u64",
            (Kind::Float32, _) => "f32",
            (Kind::Float64, _) => "f64",
            (Kind::String, _) => "string",
            (Kind::Pointer(_), "$enum") => return self.variants(ty, label),
            (Kind::Pointer(inner), "$option") => return Some(self.around("option", *inner)),
            (Kind::WeakPointer(inner), _) => return Some(self.around("weak", *inner)),
            (Kind::Pointer(inner), _) => {
                let node = match facts.shared.contains(inner) {
                    true => self.around("shared", *inner),
                    false => self.node(*inner),
                };
                let is_option = facts.nullable.contains(&ty);
                return Some(if is_option { self.nodes.add("option", &[node]) } else { node });
            }
            (Kind::DynamicArray(entry), "$map") => {
                let Kind::Object { fields, .. } = &chunk.ty(*entry)?.kind else { return None };
                let [key, value] = &fields[..] else { return None };
                let [key, value] = [key.ty, value.ty].map(|ty| self.node(ty));
                return Some(self.nodes.map(key, value));
            }
            (Kind::DynamicArray(item), _) => return Some(self.around("seq", *item)),
            (Kind::FixedArray(item, len), _) => {
                let node = self.around("array", *item);
                self.nodes.0[node]["len"] = (*len).into();
                return Some(node);
            }
            (Kind::Object { fields, .. }, _) => {
                let is_tuple = marker == "$tuple";
                let node = if is_tuple {
                    self.nodes.add("tuple", &[])
                } else {
                    self.nodes.named("struct", name)
                };
                self.done.insert(ty, node);
                for (index, field) in fields.iter().enumerate() {
                    let mut part = self.node(field.ty);
                    if facts.absent.contains(&(ty, index)) && self.nodes.0[part]["kind"] != "option"
                    {
                        part = self.nodes.add("option", &[part]);
                    }
                    self.nodes.push(node, if is_tuple { "" } else { &field.name }, "", part);
                }
                return Some(node);
            }
            _ => return None,
        };
        Some(self.nodes.add(leaf, &[]))
    }

    fn variants(&mut self, ty: TypeRef, name: &str) -> Option<usize> {
        let (chunk, targets) = (self.chunk, self.facts.targets.get(&ty)?);
        let node = self.nodes.named("enum", name);
        self.done.insert(ty, node);
        let mut names = BTreeSet::new();
        for target in targets.iter().filter_map(|&target| chunk.ty(target)) {
            if let Kind::Object { fields, .. } = &target.kind
                && let [variant] = &fields[..]
                && names.insert(&variant.name)
            {
                let payload = self.node(variant.ty);
                let form = if self.nodes.0[payload]["kind"] == "unit" { "unit" } else { "newtype" };
                self.nodes.push(node, &variant.name, form, payload);
            }
        }
        Some(node)
    }
}
