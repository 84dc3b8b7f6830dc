//! Adds the types that the original never held to its table.

use super::{Place, Rewriter};
use crate::base::Stack;
use crate::icepack::builtin::{Builtin, STRING};
use crate::icepack::layout::{PlanId, Ty};
use crate::icepack::members::TypeTable;
use crate::icepack::types::ID;
use crate::icepack::{Category, Content, Type, name};
use crate::{Error, Result};

impl Rewriter<'_> {
    fn add_type(&mut self, ty: Type) -> Result<u32> {
        let mut types = self.table.tables.types.to_vec();
        types.push(ty);
        self.table = TypeTable::new(&types)?;
        self.choices.clear();
        Ok(types.len() as u32)
    }

    /// The entry for a type of the layout. If the table has one of its name, that is the one.
    pub(super) fn import(&mut self, ty: Ty) -> Result<u32> {
        let decl = &self.layout.types[ty];
        let held = self.table.find(&name::plain(&decl.name));
        // Our own files may have a class only without the fields that were left out.
        let is_whole = |&held: &u32| {
            !self.conventions.is_ours || self.table.ty(held).fields().len() >= decl.fields.len()
        };
        let alike = |held: u32| {
            self.table
                .ids()
                .filter(|&it| self.table.plain(it) == self.table.plain(held))
                .find(is_whole)
        };
        if let Some(held) = held.and_then(alike) {
            return Ok(held);
        }
        self.require_located(ty)?;
        let base = decl.base().map(|base| self.import(base)).transpose()?.unwrap_or(0);
        let (mut sizes, mut values) = (Vec::new(), Vec::new());
        for slot in decl.slots() {
            let is_value = self.layout.types[slot].is_value();
            let value = is_value.then(|| Stack::with_room(0, || self.import(slot))).transpose()?;
            sizes.push(value.and_then(|value| self.table.value_size(value)).unwrap_or(ID as u32));
            values.push(value);
        }
        let id = self.add_type(decl.to_type(base, &sizes))?;
        let values = values.into_iter().enumerate();
        self.field_types.extend(values.filter_map(|(index, value)| Some(((id, index), value?))));
        Ok(id)
    }

    /// C# reads an object as null, with no error, if it cannot find each type in its name.
    fn require_located(&self, ty: Ty) -> Result<()> {
        let mut pending = vec![ty];
        while let Some(decl) = pending.pop().map(|ty| &self.layout.types[ty]) {
            let is_held = self.table.find(&name::plain(&decl.name)).is_some();
            if decl.is_user && !is_held && !self.conventions.locates(decl) {
                let plain = name::plain(&decl.name);
                return Err(Error::unsupported(format_args!(
                    "the file never held a `{}`, and so does not say where or how C# declares it; \
                     give `Options::type_name` or `Options::namespace`, with the assembly",
                    name::shown(name::simple(&plain))
                )));
            }
            pending.extend(&decl.arguments);
        }
        Ok(())
    }

    /// The entry for a declared type that is a collection. Its name says all but the size of a value
    /// type that is not listed, which comes from `plan`.
    pub(super) fn import_collection(&mut self, spelled: &str, plan: PlanId) -> Result<Option<u32>> {
        let plain = name::plain(spelled);
        let category: fn(&[u32]) -> Category = match name::head(&plain) {
            "" => |sizes| Category::Array(sizes[0]),
            name::LIST => |sizes| Category::List(sizes[0]),
            name::SET => |sizes| Category::Set(sizes[0]),
            name::DICTIONARY => |sizes| Category::Dictionary(sizes[0], sizes[1]),
            _ => return Ok(None),
        };
        if let Some(held) = self.table.find(&plain) {
            return Ok(Some(held));
        }
        let planned = &self.layout.types[self.layout.plan(plan).ty].arguments;
        let mut sizes = Vec::new();
        for index in 0..1 + usize::from(name::head(&plain) == name::DICTIONARY) {
            let Some(spelled) = name::spelled_argument(spelled, index) else { return Ok(None) };
            let item = name::plain(&spelled);
            let is_reference = matches!(
                name::head(&item),
                "" | name::LIST | name::SET | name::DICTIONARY | STRING | name::OBJECT
            );
            let is_planned = |&&ty: &&Ty| name::plain(&self.layout.types[ty].name) == item;
            let ty = match (self.table.find(&item), planned.get(index).filter(is_planned)) {
                (Some(held), _) => Some(held),
                _ if is_reference => None,
                _ if Builtin::named(&item).is_some() => {
                    Some(self.add_type(Type::new(spelled, Category::Scalar))?)
                }
                (_, Some(&ty)) => Some(self.import(ty)?),
                _ => {
                    return Err(Error::unsupported(format_args!(
                        "the file never held a `{}`; give the Rust type that `type_name`",
                        name::shown(&item)
                    )));
                }
            };
            sizes.push(ty.and_then(|ty| self.table.value_size(ty)).unwrap_or(ID as u32));
        }
        self.add_type(Type::new(spelled, category(&sizes))).map(Some)
    }

    /// The type that a `System.Type` stands for. One that is not known is a class without fields.
    pub(super) fn type_called(&mut self, spelled: &str, place: &Place) -> Result<u32> {
        let twin =
            self.twin_object(place).and_then(|(id, _)| match self.original.object(id)?.content() {
                &Content::Type(target) => self.table.tables.own_id(target),
                _ => None,
            });
        let plain = name::plain(spelled);
        let held =
            twin.into_iter().chain(self.table.ids()).find(|&ty| self.table.ty(ty).name == spelled);
        if let Some(held) = held.or(self.table.find(&plain)) {
            return Ok(held);
        }
        let category = match &*plain {
            name::TYPE => Category::Type,
            _ if plain == STRING || Builtin::named(&plain).is_some() => Category::Scalar,
            _ => Category::Class { parent: 0, fields: Vec::new() },
        };
        self.add_type(Type::new(spelled, category))
    }
}
