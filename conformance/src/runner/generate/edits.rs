//! The ways in which a type and its value may get smaller. An edit need not keep the type legal or
//! the value fitting: the caller parses the one and fits the other.

use super::data::Data;
use super::types::{Form, Type, Types, member_name};
use std::ptr;

/// Lists are halved until they are this short, and then lose one item at a time.
const FEW: usize = 8;

/// An edit, with the index of its node in `Types::nodes` or `Data::nodes`.
#[derive(Clone, Copy)]
pub enum Edit {
    /// The options of a compatible union stay so only if the node's equal twins change with it.
    Type {
        node: usize,
        edit: TypeEdit,
        with_twins: bool,
    },
    Data(usize, DataEdit),
}

#[derive(Clone, Copy)]
pub enum TypeEdit {
    /// Becomes one of its parts. A list becomes its item, with the value of that index.
    Hoist(usize),
    /// Becomes one of the format's simplest types.
    Replace(usize),
    /// Loses a field or an option.
    Drop(usize),
    Resize(u64),
    /// Becomes its definition, or the same type without what is progressive about it.
    Unfold,
    /// Its members get the first names, so that like findings come to the same type.
    Rename,
    /// They get the first selectors, or the first positions in `active_fields`.
    Renumber,
}

#[derive(Clone, Copy)]
pub enum DataEdit {
    Reset,
    /// Loses the items or bytes from one index to another.
    Cut(usize, usize),
    /// All bytes become 0, but for a first one of this value.
    Level(u8),
}

/// Types come before values and outer nodes before inner ones, since those gain the most.
pub fn all(types: &Types, data: &Data, simplest: usize) -> Vec<Edit> {
    let mut edits = Vec::new();
    let nodes = types.nodes();
    for (node, &ty) in nodes.iter().enumerate() {
        let parts =
            if ty.form() == Form::Items { FEW.min(ty.size as usize) } else { ty.parts.len() };
        let has_members = matches!(ty.form(), Form::Fields | Form::Choice) && ty.kind != "option";
        let sizes = match &*ty.kind {
            "uint" => vec![8, ty.size / 2],
            "vector" | "list" | "bit_vector" | "bit_list" => {
                vec![1, 2, ty.size.isqrt(), ty.size / 2, ty.size.saturating_sub(1)]
            }
            _ => Vec::new(),
        };
        let own = ((0..simplest).map(TypeEdit::Replace).chain((0..parts).map(TypeEdit::Hoist)))
            .chain((0..if has_members { parts } else { 0 }).map(TypeEdit::Drop))
            .chain(sizes.into_iter().map(TypeEdit::Resize))
            .chain([TypeEdit::Unfold, TypeEdit::Rename, TypeEdit::Renumber]);
        let has_twins = nodes.iter().filter(|other| **other == ty).count() > 1;
        for with_twins in [true, false].into_iter().skip((!has_twins).into()) {
            edits.extend(own.clone().map(|edit| Edit::Type { node, edit, with_twins }));
        }
    }
    for (node, data) in data.nodes().into_iter().enumerate() {
        let len = data.bytes.len().max(data.parts.len());
        let halves = [DataEdit::Cut(len / 2, len), DataEdit::Cut(0, len / 2)];
        let singles = (0..len).rev().take(FEW).map(|index| DataEdit::Cut(index, index + 1));
        let levels = [DataEdit::Level(0), DataEdit::Level(1)];
        let own = [DataEdit::Reset].into_iter().chain(halves).chain(singles).chain(levels);
        edits.extend(own.map(|edit| Edit::Data(node, edit)));
    }
    edits
}

impl DataEdit {
    /// `data` with this edit of `target`, which lies within it.
    pub fn apply(self, data: &Data, target: &Data) -> Data {
        let parts = data.parts.iter().map(|part| self.apply(part, target)).collect();
        let mut edited = Data { bytes: data.bytes.clone(), parts, choice: data.choice };
        match self {
            _ if !ptr::eq(data, target) => {}
            DataEdit::Reset => edited = Data::default(),
            DataEdit::Cut(start, end) if data.parts.is_empty() => {
                _ = edited.bytes.drain(start..end)
            }
            DataEdit::Cut(start, end) => _ = edited.parts.drain(start..end),
            DataEdit::Level(first) => {
                edited.bytes.fill(0);
                edited.bytes.iter_mut().take(1).for_each(|byte| *byte = first);
            }
        }
        edited
    }
}

/// An edit of one node of `types`.
pub struct Editor<'a> {
    pub types: &'a Types,
    pub target: &'a Type,
    pub edit: TypeEdit,
    pub with_twins: bool,
    pub simplest: &'a [Type],
}

impl Editor<'_> {
    pub fn types(&self) -> Types {
        let definitions =
            self.types.definitions.iter().map(|(name, ty)| (name.clone(), self.ty(ty)));
        Types::new(self.ty(&self.types.root), definitions.collect())
    }

    fn is_target(&self, ty: &Type) -> bool {
        ptr::eq(ty, self.target) || self.with_twins && ty == self.target
    }

    fn ty(&self, ty: &Type) -> Type {
        let mut edited = ty.clone();
        if !self.is_target(ty) {
            edited.parts.iter_mut().zip(&ty.parts).for_each(|(new, old)| new.ty = self.ty(&old.ty));
            return edited;
        }
        match (self.edit, &*ty.kind) {
            (TypeEdit::Hoist(_), _) if ty.form() == Form::Items => edited = ty.item().clone(),
            (TypeEdit::Hoist(index), _) => edited = ty.parts[index].ty.clone(),
            (TypeEdit::Replace(index), _) => edited = self.simplest[index].clone(),
            (TypeEdit::Drop(index), _) => _ = edited.parts.remove(index),
            (TypeEdit::Resize(size), _) => edited.size = size,
            (TypeEdit::Rename, _) => {
                let named = edited.parts.iter_mut().zip(0..).filter(|it| !it.0.name.is_empty());
                named.for_each(|(part, index)| part.name = member_name(index));
            }
            (TypeEdit::Renumber, kind) => {
                let places = u64::from(kind == "compatible_union")..;
                edited.parts.iter_mut().zip(places).for_each(|(part, place)| part.place = place);
            }
            (TypeEdit::Unfold, "named") => edited = self.types.definitions[&ty.name].clone(),
            (TypeEdit::Unfold, kind) => {
                edited.kind = kind.trim_start_matches("progressive_").into();
                edited.size = if kind.starts_with("progressive_") { FEW as u64 } else { ty.size };
            }
        }
        edited
    }

    /// `data`, which is of the type `ty`, with the same edit at each value of the node.
    pub fn data(&self, ty: &Type, data: &Data) -> Data {
        let type_of = |index: usize| match ty.form() {
            Form::Items => ty.item(),
            Form::Choice => &ty.parts[data.choice].ty,
            _ => &ty.parts[index].ty,
        };
        let mut edited = if ty.form() == Form::Named {
            self.data(&self.types.definitions[&ty.name], data)
        } else {
            let parts = (0..).zip(&data.parts).map(|(index, part)| self.data(type_of(index), part));
            Data { bytes: data.bytes.clone(), parts: parts.collect(), choice: data.choice }
        };
        match (self.edit, ty.form()) {
            _ if !self.is_target(ty) => {}
            (TypeEdit::Hoist(_), Form::Run) => {}
            (TypeEdit::Hoist(index), form) => {
                let index = if form == Form::Choice { 0 } else { index };
                edited = edited.parts.into_iter().nth(index).unwrap_or_default();
            }
            (TypeEdit::Drop(index), Form::Fields) => _ = edited.parts.remove(index),
            (TypeEdit::Drop(index), _) if index < data.choice => edited.choice -= 1,
            _ => {}
        }
        edited
    }
}
